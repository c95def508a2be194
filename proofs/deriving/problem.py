"""An expression with its variables and hypotheses, and its values at points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from flint import arb, ctx
from gmpy2 import mpq

from ...symbolic.errors import InputError, NoExactFormError
from ..claims import Claim
from ..kernel import numbers as n
from ..kernel.evaluator import Truth
from ..kernel.numbers import UndefinedError, UnsettledError, Value
from ..kernel.polynomials import TooLargeError
from ..language import terms as t
from ..language.parser import Scope
from ..language.sorts import INTEGER
from ..language.terms import Term, make
from ..values.computing import nearby_rational
from ..values.evaluator import FastEvaluator
from ..values.expressions import Expression, Optimum, read_expression
from ..values.optima import evaluate
from ..values.translation import claim_text, symbol, to_sympy

Point = Mapping[Any, Value]  # by SymPy symbol
SPECTRAL = ("eigenvalue", "singular_value", "nuclear", "psd")
_MOST_KEPT = 200_000


@dataclass
class Problem:
    """A number for each point that meets the hypotheses. Evaluate it at a precision of `bits`."""

    expression: Expression
    variables: Mapping[Any, Term]
    hypotheses: tuple[Term, ...]
    evaluator: FastEvaluator = field(default_factory=FastEvaluator)
    _terms: dict[Any, Term] = field(default_factory=dict)
    _has_values: bool = field(default=False, init=False)

    @staticmethod
    def of(claim: Claim) -> Problem:
        expression = read_expression(claim)
        results = {optimum.result for optimum in expression.optima}
        variables = [v for v in expression.scope.variables.values() if v not in results]
        given = [part for x in claim.given for part in t.conjuncts(expression.scope.formula(x))]
        sizes = [size for v in variables for size in v.sort.shape or ()]
        given += [make("le", t.ONE, size) for size in sizes]
        return Problem(expression, {symbol(v): v for v in variables}, tuple(given))

    def about(self, term: Term) -> Problem:
        """The same for another term, which may use the optima."""
        optima = self.expression.optima
        needed = optima if any(optimum.result in term.free for optimum in optima) else ()
        return replace(self, expression=replace(self.expression, term=term, optima=needed))

    def at_minimiser(self, optimum: Optimum) -> Problem:
        result = t.variable(optimum.result.name, optimum.unknown.sort)
        optima = (replace(optimum, kind="argmin", result=result),)
        return replace(self, expression=replace(self.expression, term=result, optima=optima))

    def entry_of(self, matrix: Term) -> tuple[Problem, tuple[Any, Any]]:
        """The problem of one entry, and the two new variables that say which."""
        taken = [matrix, *self.expression.scope.variables.values()]
        row = t.fresh(t.variable("i"), *taken)
        column = t.fresh(t.variable("j"), *taken, row)
        wider = replace(
            self.about(make("entry", matrix, row, column)),
            variables={**self.variables, symbol(row): row, symbol(column): column},
            hypotheses=(*self.hypotheses, *t.conjuncts(t.inside(matrix, row, column))),
        )
        return wider, (symbol(row), symbol(column))

    def without(self, unused: frozenset[Term]) -> Problem:
        """For a term in which these variables do not occur. Their hypotheses go with them."""
        parts = (part for x in self.hypotheses for part in t.conjuncts(x))
        return replace(
            self,
            variables={x: v for x, v in self.variables.items() if v not in unused},
            hypotheses=tuple(x for x in parts if x.free.isdisjoint(unused)),
        )

    def with_zero(self, index: Any) -> Problem:
        """The same problem where one variable is 0."""
        zero = {self.variables[index]: t.ZERO}
        return replace(
            self.about(t.substitute(self.expression.term, zero)),
            variables={x: v for x, v in self.variables.items() if x != index},
            hypotheses=tuple(t.substitute(x, zero) for x in self.hypotheses),
        )

    @cached_property
    def parts(self) -> list[Term]:
        """Every term that the value rests on."""
        optima = (x for o in self.expression.optima for x in (o.unknown, o.cost, o.constraint))
        return list(t.subterms(self.expression.term, *optima))

    @property
    def bits(self) -> int:
        """Enough to know a long fraction from its digits; fewer for spectra, which cost more."""
        return 704 if any(x.op in SPECTRAL for x in self.parts) else 1280

    @cached_property
    def integers(self) -> list[Any]:
        """Sizes and limits come first."""
        sizes = [size for x in self.parts for size in x.sort.shape or ()]
        sizes += [x.args[1] for x in self.parts if x.op in ("sum", "product")]
        whole = [x for x, v in self.variables.items() if v.sort == INTEGER]
        return sorted(whole, key=lambda x: not any(self.variables[x] in s.free for s in sizes))

    def term(self, formula: Any) -> Term:
        """As the claim will read it."""
        if formula not in self._terms:
            scope = Scope(principal=True).declaring(*self.variables.values())
            self._terms[formula] = scope.term(claim_text(sympy.S(formula)))
        return self._terms[formula]

    def _named(self, point: Point) -> dict[Term, Value]:
        if len(self.evaluator._known) > _MOST_KEPT:
            self.evaluator._known.clear()
        return {self.variables[x]: value for x, value in point.items()}

    def holds(self, conditions: tuple[Term, ...], point: Point) -> bool:
        """Conditions on variables that the point lacks are passed over."""
        named = self._named(point)
        try:
            return all(
                self.evaluator.truth(x, named) is Truth.TRUE
                for x in conditions
                if x.free <= named.keys()
            )
        except UndefinedError:
            return False

    def value(self, point: Point) -> Value | None:
        """None if it cannot be settled. Raises UndefinedError."""
        try:
            value = evaluate(self.expression, self.evaluator, self._named(point))
        except (UnsettledError, TooLargeError):
            return None
        except InputError:
            if self._has_values:  # a size past a limit is then our own choice, not the user's
                return None
            raise
        self._has_values = True
        return value

    def formula_at(self, formula: Any, point: Point) -> Value | None:
        """None where it has no value."""
        try:
            return self.evaluator.value(self.term(formula), self._named(point))
        except (UndefinedError, UnsettledError, TooLargeError):
            return None

    def agrees(self, formula: Any, point: Point, value: Value) -> bool:
        own = self.formula_at(formula, point)
        if own is None or not (isinstance(own, n.Ball) or isinstance(value, n.Ball)):
            return bool(own == value)
        gap = n.enclosure(own) - n.enclosure(value)
        scale = n.enclosure(value).abs_upper().max(1) * arb(2) ** (-ctx.prec // 8)
        return bool(gap.contains(0) and gap.abs_upper() < scale)


def written(value: Value) -> Any:
    """Exactly if that is short, and else in 30 digits."""
    if isinstance(value, n.Ball):
        parts = value.enclosure.real, value.enclosure.imag
        real, imaginary = (
            sympy.Float(x.str(30, radius=False), 30) if q is None else written(q)
            for x, q in zip(parts, map(nearby_rational, parts), strict=True)
        )
        try:
            exact = to_sympy(value.term) if len(list(t.subterms(value.term))) < 8 else None
        except (TooLargeError, NoExactFormError):
            exact = None
        return real + imaginary * sympy.I if exact is None else exact
    return to_sympy(t.number(value))


def described(point: Point) -> str:
    numbers = [x for x in sorted(point, key=str) if isinstance(point[x], n.Ball | mpq)]
    return ", ".join(f"{x} = {written(point[x])}" for x in numbers)
