"""The kernel's evaluator, made fast for large matrices. No proof rests on it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from flint import acb, arb
from gmpy2 import mpq

from ...symbolic.errors import InputError
from ..kernel import numbers as n
from ..kernel.evaluator import Evaluator, Point, Truth
from ..kernel.grids import NOT_HERMITIAN, Grid
from ..kernel.normal_form import normalise
from ..kernel.numbers import Ball, UndefinedError, UnsettledError, Value
from ..kernel.polynomials import TooLargeError
from ..language import terms as t
from ..language.sorts import REAL
from ..language.terms import Term, make
from .dense import Algebra
from .rationals import compiled
from .stages import MOST_ENTRIES

MOST_TERMS = 1_000_000
_MOST_POWER = 100_000
_X = t.variable("x", REAL)


def square_root(square: Value) -> Value:
    """Of a number that is known not to be negative."""
    if isinstance(square, Ball) and square.enclosure.real.contains(0):
        return Ball(acb(arb(0).union(square.enclosure.real.abs_upper().sqrt())), "sqrt", (square,))
    return Evaluator().value(make("sqrt", _X), {_X: square})


def real_part(x: Value) -> Value:
    return n.apply("re", x) if isinstance(x, Ball) else x


def imaginary_part(x: Value) -> Value:
    return n.apply("im", x) if isinstance(x, Ball) and not x.enclosure.imag.is_zero() else mpq(0)


def squared_norm(entries: list[Value]) -> Value:
    return real_part(n.total(n.product(x, n.conjugate(x)) for x in entries))


@dataclass
class FastEvaluator(Evaluator):
    budget: int = 10**12
    algebra: Algebra = field(default_factory=Algebra)
    optima: dict[tuple[Any, ...], Any] = field(default_factory=dict)  # those solved so far

    def _rational(self, term: Term, point: Point) -> Any:
        """The value if plain rational arithmetic gives it, and else None."""
        function = compiled(term)
        if function and not any(isinstance(point[v], Ball) for v in term.free):
            with suppress(ArithmeticError):  # the slow way says why there is no value
                return function(point)
        return None

    def _truth(self, formula: Term, point: Point) -> Truth:
        holds = self._rational(formula, point)
        if holds is None:
            return super()._truth(formula, point)
        return Truth.TRUE if holds else Truth.FALSE

    def _value(self, term: Term, point: Point) -> Any:
        if term.sort.is_number and (rational := self._rational(term, point)) is not None:
            return rational
        algebra, args = self.algebra, term.args
        match term.op:
            case "det":
                determinant = algebra.determinant(self.value(args[0], point))
                return real_part(determinant) if _is_hermitian(args[0]) else determinant
            case "inv":
                return algebra.inverse(self.value(args[0], point))
            case "pinv":
                return algebra.pseudoinverse(self.value(args[0], point))
            case "rank":
                return algebra.rank(self.value(args[0], point))
            case "mpow":
                exponent = int(self.value(args[1], point))
                _check_limit(abs(exponent), _MOST_POWER, "the exponent of a matrix")
                return algebra.power(self.value(args[0], point), exponent)
            case "eigenvalue" | "singular_value":
                spectrum, k = self._spectrum(term, point), self.value(args[1], point)
                if not 0 <= k < len(spectrum):
                    raise UndefinedError("an index lies outside its matrix")
                return spectrum[int(k)]
            case "nuclear":
                return n.total(self._spectrum(term, point))
            case "norm":
                return square_root(squared_norm(self.value(args[0], point).entries))
            case "pow" if args[1].op == "number" and args[1].data % 2 == 0:
                root = self.value(args[0], point)
                if isinstance(root, Ball) and root.op == "sqrt":  # keeps a square rational
                    return n.integer_power(root.args[0], args[1].data / 2)
                return n.integer_power(root, args[1].data)
            case "kron" | "beside" | "above":
                self._check_size(term, point)
        return super()._value(term, point)

    def _spectrum(self, term: Term, point: Point) -> list[Value]:
        matrix, singular = term.args[0], term.op != "eigenvalue"
        grid = self.value(matrix, point)
        key = (singular, grid)
        if key not in self._known:
            if singular:
                squares = self.algebra.squared_singular_values(grid)
                self._known[key] = list(map(square_root, squares))
            elif self._is_hermitian(matrix, point):
                self._known[key] = self.algebra.eigenvalues(grid)
            else:
                raise UndefinedError(NOT_HERMITIAN)
        return list(self._known[key])

    def _is_hermitian(self, matrix: Term, point: Point) -> bool:
        if _is_hermitian(matrix):
            return True
        if matrix.op in ("inv", "pinv", "mpow"):
            with suppress(UnsettledError):
                if self._is_hermitian(matrix.args[0], point):
                    return True
        rows = self.value(matrix, point).rows
        pairs = ((x, rows[j][i]) for i, row in enumerate(rows) for j, x in enumerate(row[: i + 1]))
        return all(
            n.is_zero(n.difference(x, n.conjugate(y))) if isinstance(x, Ball) or x != y else True
            for x, y in pairs
        )

    def _check_size(self, term: Term, point: Point) -> None:
        height, width = (max(0, self.value(size, point)) for size in term.shape)
        _check_limit(int(height * width), MOST_ENTRIES, "the number of entries of a matrix")

    def _grid(self, term: Term, point: Point, entry: Callable[[int, int], Value]) -> Grid:
        self._check_size(term, point)
        function = compiled(term.args[-1]) if term.op == "matrix" else None
        if function and not any(isinstance(point[v], Ball) for v in term.free):
            inner, (row, column) = dict(point), term.bound

            def rational_entry(i: int, j: int) -> Value:
                inner[row], inner[column] = mpq(i), mpq(j)
                return function(inner)

            with suppress(ArithmeticError):
                return super()._grid(term, point, rational_entry)
        return super()._grid(term, point, entry)

    def _range(self, limits: Any, point: Point) -> list[Any]:
        first, last = (int(self.value(limit, point)) for limit in limits)
        _check_limit(last - first + 1, MOST_TERMS, "the length of a range")
        return super()._range(limits, point)

    def _product(self, left: Any, right: Any) -> Any:
        if isinstance(left, Grid) and isinstance(right, Grid):
            _check_limit(left.shape[0] * right.shape[1], MOST_ENTRIES, "the size of a product")
            return self.algebra.product(left, right)
        return super()._product(left, right)


def _check_limit(size: int, most: int, what: str) -> None:
    if size > most:
        raise InputError(f"{what} is past the limit of {most:,}")


@t.remembered
def _is_hermitian(matrix: Term) -> bool:
    """Whether the form of the term shows it."""
    try:
        return matrix.op != "table" and normalise(matrix) == normalise(t.adjoint(matrix))
    except TooLargeError:
        return False
