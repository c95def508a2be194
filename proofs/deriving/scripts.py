"""Proof scripts that hand the prover a guessed matrix: an inverse, a minimiser, or LU factors.

Such a matrix is hard to find, but easy to check by multiplying out. The kernel checks every step.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import sympy

from ...symbolic.errors import InputError
from ..counterexamples.patience import within
from ..language import terms as t
from ..language.printing import show
from ..language.terms import Term, make
from ..values.expressions import Optimum
from ..values.optima import split_cost
from ..values.translation import claim_text, new_symbol
from .cases import guessed
from .class_means import target_of
from .finding import find
from .guessing.shapes import Guesser
from .problem import Problem
from .regions import Region


class _NoGuessError(Exception):
    pass


@dataclass
class _Writer:
    problem: Problem
    formula: Any
    seconds: float

    def names(self, letters: str) -> list[str]:
        scope = self.problem.expression.scope
        taken = {*scope.variables, *scope.definitions, *(x.unknown.name for x in self.optima)}
        choices = ((f"{letter}{k or ''}" for k in count()) for letter in letters)
        return [next(name for name in each if name not in taken) for each in choices]

    @property
    def optima(self) -> tuple[Optimum, ...]:
        return self.problem.expression.optima

    def guess(self, problem: Problem, whole: bool = False) -> Any:
        try:
            if whole:  # its parts have sizes that are no variables
                found = within(self.seconds, lambda: guessed(Region(problem), Guesser()))
            else:
                found = find(problem, self.seconds)
        except InputError:  # it is undefined somewhere
            found = None
        if found is None:
            raise _NoGuessError
        return found.formula

    def matrix(self, term: Term) -> str:
        return claim_text(self.guess(self.problem.about(term)))

    def inverse(self, term: Term) -> Iterator[str]:
        (name,) = self.names("G")
        yield f"let {name} = {self.matrix(term)}"
        yield f"use inv_unique(A={show(term.args[0])}, X={name}) as inverse"
        yield from self._with_the_matrix(term, name, "inverse")

    def pseudoinverse(self, term: Term) -> Iterator[str]:
        matrix, (name, left, right) = term.args[0], self.names("GPQ")
        yield f"let {name} = {self.matrix(term)}"
        yield f"let {left} = {self.matrix(t.times(matrix, term))}"
        yield f"let {right} = {self.matrix(t.times(term, matrix))}"
        yield f"use pinv_by_projectors(A={show(matrix)}, X={name}, P={left}, Q={right}) as inverse"
        yield from self._with_the_matrix(term, name, "inverse")

    def _with_the_matrix(self, term: Term, name: str, label: str) -> Iterator[str]:
        whole = show(self.problem.expression.term)
        written, formula = whole.replace(show(term), name), claim_text(self.formula)
        yield f"have ({written}) == ({formula})"
        yield f"have ({whole}) == ({written}) by {label}"

    def factors(self, term: Term) -> Iterator[str]:
        """Gaussian elimination, whose entries are quotients of minors."""
        matrix, (lower, upper) = term.args[0], self.names("LU")
        entries, (i, j) = self.problem.entry_of(matrix)
        row, column = entries.variables[i], entries.variables[j]
        if matrix.op != "matrix":
            raise _NoGuessError
        formula = t.body_at(matrix, row, column)
        # The factors of a larger matrix extend those of a smaller one, unless its size enters.
        entries = entries.without(matrix.free - formula.free)
        above, below = (
            self.guess(entries.about(_eliminated(formula, *place, place[0] is column)), whole=True)
            for place in ((row, column), (column, row))
        )
        k, size = new_symbol("kl", above, *entries.variables), show(matrix.shape[0])
        pivot = claim_text(sympy.S(above).subs({i: k, j: k}))
        for name, entry in ((lower, below), (upper, above)):
            yield f"let {name} = Matrix({claim_text(entry)}, ({i}, {size}), ({j}, {size}))"
        yield f"use det_by_factors(A={show(matrix)}, L={lower}, U={upper}, p=Lambda({k}, {pivot}))"
        product = f"Product({pivot}, ({k}, 0, {size} - 1))"
        if matrix.shape[0].op == "var" and matrix.shape[0] not in formula.free:
            minor = claim_text(self.formula.subs(sympy.Symbol(size), k + 1))
            minors = f"Lambda({k}, 1 if {k} == -1 else {minor})"
            yield f"use product_by_ratios(f=Lambda({k}, {pivot}), F={minors}, a=0, b={size} - 1)"
        yield f"have {product} == ({claim_text(self.formula)})"

    def minimiser(self, optimum: Optimum) -> Iterator[str]:
        (name, rival), unknown = self.names("GY"), optimum.unknown
        is_whole = self.problem.expression.term is optimum.result
        if optimum.kind == "minimum" and not is_whole:
            raise _NoGuessError
        yield f"let {name} = {claim_text(self.guess(self.problem.at_minimiser(optimum)))}"
        if optimum.kind == "argmin":
            yield f"have {name} == {optimum.text}"
            yield f"witness {name}" * (not is_whole)
            return
        best = {unknown: t.variable(name, unknown.sort)}
        least, feasible = (t.substitute(x, best) for x in (optimum.cost, optimum.constraint))
        lowest = t.for_all(
            [unknown], t.implies(optimum.constraint, make("le", least, optimum.cost))
        )
        yield f"have {show(lowest)} as lowest"
        yield f"have {show(least)} == ({claim_text(self.formula)})"
        yield f"part It is a lower bound\n  fix {rival}"
        yield "  assume" * (optimum.constraint is not t.TRUE)
        yield f"  use lowest({rival})\nwitness {name}\nhave {show(feasible)}"

    def semidefinite(self, optimum: Optimum) -> Iterator[str]:
        """For a bipartite matrix, whose spectrum is symmetric."""
        target = target_of(split_cost(optimum.cost, optimum.unknown)[0], optimum.unknown)
        if target is None:
            raise _NoGuessError
        (i, j), size = self.names("ij"), show(target.shape[0])
        signs = f"Matrix((-1)**{i} if {i} == {j} else 0, ({i}, {size}), ({j}, {size}))"
        yield f"use nearest_psd_balanced(A={show(target)}, Q={signs}, x={claim_text(self.formula)})"


def _eliminated(formula: Term, i: Term, j: Term, normalised: bool) -> Term:
    """Entry (i, j) of the upper factor: the minor on the rows up to i, and the columns below i and
    j, over the leading minor before it; if `normalised`, over the one that ends at i."""
    row, column = (t.fresh(t.variable(name), formula, i, j) for name in "rc")

    def minor(last_row: Term, last_column: Term) -> Term:
        picked = make("if", make("lt", column, last_row), column, last_column)
        size = t.plus(last_row, t.ONE)
        entry = t.substitute(formula, {i: row, j: picked})
        return make("det", make("matrix", size, size, entry, bound=(row, column)))

    before = t.minus(i, t.ONE)
    below = (
        minor(i, i) if normalised else make("if", t.equal(i, t.ZERO), t.ONE, minor(before, before))
    )
    return t.times(minor(i, j), make("recip", below))


def scripts(problem: Problem, formula: Any, seconds: float) -> Iterator[tuple[str | None, float]]:
    """Scripts, each with the time that it is worth. None stands for the search without one.

    Each guess may take `seconds`.
    """
    writer, term = _Writer(problem, formula, seconds), problem.expression.term
    plans: list[tuple[Callable[[Any], Iterator[str]], Any]] = []
    for optimum in writer.optima[:1]:
        is_cone = optimum.constraint.op == "psd"
        plans.append((writer.semidefinite if is_cone else writer.minimiser, optimum))
    for part in t.subterms(term):
        if part.op in ("inv", "pinv") and part is not term and part.free <= term.free:
            plans.append((writer.inverse if part.op == "inv" else writer.pseudoinverse, part))
    if term.op == "det":
        plans.append((writer.factors, term))
    is_bare = any(term is x.result and x.kind == "argmin" for x in writer.optima)
    if plans and (is_bare or not writer.optima):
        yield None, seconds / 3
    for write, subject in plans:
        try:
            yield "\n".join(write(subject)), 2 * seconds
        except (_NoGuessError, InputError):
            continue
    yield None, 2 * seconds
