"""Moving a value that fails a condition until it meets it: by scaling, shifting or truncating."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from flint import fmpq_mat, fmpq_poly
from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.evaluator import Evaluator, Point, Truth
from ...kernel.grids import Grid
from ...kernel.numbers import Ball, UndefinedError, Value
from ...kernel.polynomials import heed_deadline
from ...kernel.roots import polynomial
from ...language import terms as t
from ...language.terms import Term
from ..algebraic import roots_of
from ..values import NO_VALUE, Choose, Table, coordinates, numbers_in, rational_parts, refilled
from .equations import Solutions
from .landmarks import relatives
from .matrices import combination, scaled, truncated

_NODES = range(1, 9)  # enough to tell a polynomial of degree 6
_FACTORS = [mpq(x) for x in ["1/2", "1/4", "1/20", "1/1000", "-1", "2", "4", "20"]]
_SHIFTS = [mpq(x) for x in ["1", "2", "4", "10", "100", "-1", "-4", "-100"]]


def holds(condition: Term, point: Point, evaluator: Evaluator) -> bool:
    heed_deadline()
    try:
        return evaluator.truth(condition, point) >= Truth.LIKELY
    except UndefinedError:
        return False


@cache
def _interpolation() -> Any:
    return fmpq_mat([[x**k for k in range(len(_NODES))] for x in _NODES]).inv()


def zeros_along(equation: Term, at: Callable[[Value], Point], evaluator: Evaluator) -> list[Value]:
    """Where an equation of numbers holds, if its sides or their squares are polynomials in x."""
    with suppress(*NO_VALUE):
        sides = [[evaluator.value(x, at(mpq(k))) for x in equation.args] for k in _NODES]
        for power in (1, 2):
            gaps = [n.difference(*(n.integer_power(x, power) for x in pair)) for pair in sides]
            if values := coordinates(Grid([gaps]), 2):
                common: Any = fmpq_poly()
                for part in (values[::2], values[1::2]):
                    exact = [*polynomial(part).coeffs(), *[0] * len(_NODES)][: len(_NODES)]
                    fitted = _interpolation() * fmpq_mat(len(_NODES), 1, exact)
                    common = common.gcd(fmpq_poly(fitted.entries()))
                if 0 < common.degree() < len(_NODES) - 1:
                    return [evaluator.value(root, {}) for _, root in roots_of(common.coeffs())]
    return []


@dataclass
class Repair:
    """For the value of one matrix or sequence. Repairs stay among the linear `solutions`."""

    unknown: Term
    conditions: tuple[Term, ...]
    point: Point
    evaluator: Evaluator
    solutions: Solutions
    choose: Choose
    tries: int = 80
    irrational: Any = None  # a repair that is kept for last, since it is slow to compute with

    def unmet(self, value: Any) -> Term | None:
        point = {**self.point, self.unknown: value}
        return next((c for c in self.conditions if not holds(c, point, self.evaluator)), None)

    def __call__(self, value: Any, behind: tuple[Term, ...] = ()) -> Any:
        """The value or one made from it that meets the conditions, or None."""
        condition = self.unmet(value)
        if condition is None:
            return value
        if condition in behind or len(behind) == 2:
            return None
        with suppress(*NO_VALUE):
            for moved in self._moves(condition, value) if self.tries > 0 else ():
                self.tries -= 1
                if not all(map(n.rational_parts, numbers_in(moved))):
                    if not self.irrational and self.unmet(moved) is None:
                        self.irrational = moved
                elif found := self(self.solutions.through(moved), (*behind, condition)):
                    return found
        return None

    @cached_property
    def relatives(self) -> list[Grid]:
        """Other matrices of the conditions, or the mean of two, that meet them."""
        found = []
        for term in relatives(self.unknown, self.conditions):
            with suppress(*NO_VALUE):
                value = self.evaluator.value(term, self.point)
                if self.unmet(value) is None:
                    found.append(value)
        return found

    def square_roots(self) -> Iterator[Grid]:
        """For X*X == S or X.H*X == S, the semidefinite root of S, if its order is 1 or 2."""
        x = self.unknown
        for square in _equated_with(x, self.conditions):
            with suppress(*NO_VALUE):
                if self.evaluator.value(x.shape[0], self.point) <= 2:
                    size = t.make("sqrt", t.real_part(t.make("det", square)))
                    size = size if self.evaluator.value(x.shape[0], self.point) == 2 else t.ZERO
                    total = t.plus(t.real_part(t.make("trace", square)), size, size)
                    shifted = t.plus(square, t.times(size, t.make("eye", x.shape[0])))
                    root = t.times(t.make("recip", t.make("sqrt", total)), shifted)
                    yield self.evaluator.value(root, self.point)

    def _moves(self, condition: Term, value: Any) -> Iterator[Any]:
        operators = {x.op for x in t.subterms(condition) if self.unknown in x.free}
        comparing = condition.op in ("eq", "le", "lt")
        if isinstance(value, Grid) and comparing and operators & {"rank", "det"}:
            yield from (truncated(value, k) for k in reversed(range(1, min(value.shape))))
        if "rank" in operators:
            return
        if condition.op == "eq" and condition.args[0].sort.kind != "boolean":
            yield from self._rescaled(condition, value, "det" in operators)
            if condition.args[0].sort.is_number and "singular_value" not in operators:
                self.tries -= len(_NODES)
                yield from self._shifted_to_zeros(condition, value)
            return
        identity = self.solutions.through(_identity(value), homogeneous=True)
        shifts = (combination(value, x, identity) for x in _SHIFTS)
        if condition.op in ("psd", "pd", "not"):
            yield from shifts
        yield from (scaled(value, x) for x in _FACTORS)
        yield from shifts
        for anchor in self.relatives[:1]:
            yield from (combination(anchor, x, value) for x in _FACTORS[:4])

    def _rescaled(self, equation: Term, value: Any, by_row: bool) -> Iterator[Any]:
        """As if one side were homogeneous in the unknown, and the other constant."""

        def size(side: Term, x: Any) -> Value:
            return next(numbers_in(self.evaluator.value(side, {**self.point, self.unknown: x})))

        for side, other in (equation.args, equation.args[::-1]):
            if self.unknown not in other.free and other.op != "zeros":
                with suppress(*NO_VALUE):
                    inverse = n.reciprocal(size(side, value))
                    growth = rational_parts(n.product(size(side, scaled(value, mpq(2))), inverse))
                    ratio = n.product(size(other, value), inverse)
                    if by_row and isinstance(value, Grid):
                        yield Grid([[n.product(ratio, x) for x in value.rows[0]], *value.rows[1:]])
                    if growth == (2, 0):
                        yield scaled(value, ratio)
                    elif growth == (4, 0) and not isinstance(ratio, Ball) and ratio > 0:
                        root = t.make("sqrt", t.number(ratio))
                        yield scaled(value, self.evaluator.value(root, {}))

    def _shifted_to_zeros(self, equation: Term, value: Any) -> Iterator[Any]:
        direction = self.solutions.through(single_entry(value, self.choose), homogeneous=True)

        def at(x: Value) -> Point:
            return {**self.point, self.unknown: combination(value, x, direction)}

        zeros = zeros_along(equation, at, self.evaluator)
        return (combination(value, x, direction) for x in zeros)


def _equated_with(x: Term, conditions: tuple[Term, ...]) -> Iterator[Term]:
    """What the square of a square matrix, or its product with its adjoint, is said to be."""
    if x.sort.shape and not x.sort.arity and x.shape[0] is x.shape[1]:
        squares = {t.times(x, x), t.times(t.adjoint(x), x), t.times(x, t.adjoint(x))}
        for sides in (c.args for c in conditions if c.op == "eq"):
            yield from (
                b
                for a, b in (sides, sides[::-1])
                if a in squares and x not in b.free and b.op not in ("eye", "zeros")
            )


def single_entry(like: Any, choose: Choose) -> Any:
    count = len(list(numbers_in(like)))
    place = count - 1 - choose(max(1, count))
    return refilled(like, (mpq(k == place) for k in range(count)))


def _identity(like: Any) -> Any:
    """Of a sequence: 1 at the index 0, which is the diagonal of its Toeplitz matrix."""
    if isinstance(like, Table):
        ones = {k: like.default if any(k) else _identity(x) for k, x in like.entries.items()}
        return Table(ones, like.default)
    return Grid.build(*like.shape, lambda i, j: mpq(i == j)) if isinstance(like, Grid) else mpq(1)
