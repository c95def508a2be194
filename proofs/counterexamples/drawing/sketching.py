"""The evaluator of the search. It is not trusted, so it may take short cuts."""

from collections.abc import Iterable
from operator import mul
from typing import Any

from ...kernel import numbers as n
from ...kernel.evaluator import Evaluator, Point, Truth
from ...kernel.grids import Grid
from ...kernel.numbers import Ball, Value
from ...language.terms import Term


def is_rational(numbers: Iterable[Value]) -> bool:
    return Ball not in map(type, numbers)


def times(left: Grid, right: Grid) -> Grid:
    """The product, several times faster if all entries are real or complex rationals."""
    if is_rational(left.entries) and is_rational(right.entries):
        columns = list(zip(*right.rows, strict=True))
        return Grid([[sum(map(mul, row, c)) for c in columns] for row in left.rows])
    if not all(map(n.rational_parts, left.entries + right.entries)):
        return left @ right
    a, b, c, d = (_part(grid, k) for grid in (left, right) for k in (0, 1))
    real = times(a.beside(b.mapped(lambda x: -x)), c.above(d))
    imaginary = times(a.beside(b), d.above(c))
    rows = zip(real.rows, imaginary.rows, strict=True)
    return Grid([list(map(n.complex_rational, *pair)) for pair in rows])


def _part(grid: Grid, which: int) -> Grid:
    return grid.mapped(lambda x: (n.rational_parts(x) or ())[which])


class Sketch(Evaluator):
    def _product(self, left: Any, right: Any) -> Any:
        if isinstance(left, Grid) and isinstance(right, Grid):
            self._spend(len(left.entries) * right.shape[1] // 4)
            return times(left, right)
        return super()._product(left, right)

    def _truth(self, formula: Term, point: Point) -> Truth:
        if formula.op == "eq" and formula.args[0].sort.shape:
            grids = (self.value(side, point) for side in formula.args)
            left, right = (list(map(n.rational_parts, grid.entries)) for grid in grids)
            if all(left) and all(right):
                return Truth.TRUE if left == right else Truth.FALSE
        return super()._truth(formula, point)
