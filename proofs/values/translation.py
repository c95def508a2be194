"""Terms as SymPy expressions, and SymPy expressions as text in the claim language."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from ...symbolic.arithmetic.sympy_numbers import rational
from ...symbolic.errors import NoExactFormError
from ..language import terms as t
from ..language.terms import Term


def _root(index: Any, *coefficients: Any) -> Any:
    polynomial = sympy.Poly(coefficients[::-1], sympy.Symbol("x"))
    return sympy.rootof(polynomial, int(index), radicals=polynomial.degree() == 2)


_SAME_NAME = ("sin", "cos", "exp", "sqrt", "log", "asin", "acos", "atan", "re", "im", "floor")
_CAPITALISED = ("add", "mul", "pow", "abs", "min", "max", "mod", "eq", "le", "lt", "and", "or")
_OPERATORS: dict[str, Callable[..., Any]] = {
    **{op: getattr(sympy, op) for op in (*_SAME_NAME, "binomial", "factorial")},
    **{op: getattr(sympy, op.title()) for op in (*_CAPITALISED, "not", "implies")},
    **dict.fromkeys(("rpow", "cpow"), sympy.Pow),
    **dict.fromkeys(("int", "real"), lambda x: x),
    "csqrt": sympy.sqrt,
    "clog": sympy.log,
    "cfactorial": sympy.factorial,
    "conj": sympy.conjugate,
    "recip": lambda x: 1 / x,
    "pi": lambda: sympy.pi,
    "I": lambda: sympy.I,
    "true": lambda: sympy.true,
    "false": lambda: sympy.false,
    "if": lambda condition, then, otherwise: sympy.Piecewise((then, condition), (otherwise, True)),
    "root": _root,
}


def symbol(variable: Term) -> Any:
    """With no assumptions, so that it is the symbol that `sympify` reads."""
    return sympy.Symbol(variable.name)


@t.remembered
def to_sympy(term: Term) -> Any:
    """Raises NoExactFormError for what SymPy has no word for, such as a function of a matrix."""
    if term.op == "number":
        return rational(term.data)
    if term.op == "var" and term.sort.is_number:
        return symbol(term)
    if term.op in ("entry", "at") and term.args[0].op == "var" and term.sort.is_number:
        return sympy.IndexedBase(term.args[0].name)[tuple(map(to_sympy, term.args[1:]))]
    if term.op == "entry" and term.args[0].op == "matrix":
        return to_sympy(t.body_at(term.args[0], *term.args[1:]))
    if term.op in ("sum", "product") and term.sort.is_number:
        first, last, body = map(to_sympy, term.args)
        return getattr(sympy, term.op.title())(body, (symbol(term.bound[0]), first, last))
    if term.op not in _OPERATORS or term.sort.shape:
        raise NoExactFormError(f"SymPy has no word for {term.op}")
    return _OPERATORS[term.op](*map(to_sympy, term.args))


class _ClaimPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Piecewise(self, cases: Any) -> str:
        *special, (last, _) = cases.args
        heads = (f"{self._print(value)} if {self._print(case)} else " for value, case in special)
        return f"({''.join(heads)}{self._print(last)})"

    def _print_Relational(self, relation: Any) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, formula: Any) -> str:
        word = f" {type(formula).__name__.lower()} "
        return f"({word.join(map(self._print, sympy.ordered(formula.args)))})"

    _print_Or = _print_And

    def _print_Not(self, formula: Any) -> str:
        return f"(not {self._print(formula.args[0])})"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_harmonic(self, number: Any) -> str:
        return str(self._print(written_out(number)))

    def _print_FunctionMatrix(self, matrix: Any) -> str:
        (i, j), entry = matrix.lamda.args
        parts = map(self._print, (entry, i, matrix.rows, j, matrix.cols))
        return "Matrix({}, ({}, {}), ({}, {}))".format(*parts)


def new_symbol(letters: str, *beside: Any) -> Any:
    """The first of the letters that none of the expressions uses, or else one with a number."""
    taken = {x.name for expression in beside for x in expression.atoms(sympy.Symbol)}
    names = [*letters, *(f"{letters[0]}{k}" for k in range(1, len(taken) + 2))]
    return sympy.Symbol(next(name for name in names if name not in taken))


def written_out(formula: Any) -> Any:
    """With sums for the harmonic numbers, for which neither claims nor code have a word."""
    k = new_symbol("kl", formula)
    return formula.replace(sympy.harmonic, lambda n, order=1: sympy.Sum(k**-order, (k, 1, n)))


def claim_text(formula: Any) -> str:
    text = str(_ClaimPrinter().doprint(formula))
    return text[1:-1] if isinstance(formula, sympy.Piecewise) else text
