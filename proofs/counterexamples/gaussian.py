"""Pseudoinverses of complex rational matrices, without the nested quotients of elimination."""

from functools import lru_cache, reduce
from typing import Any

from gmpy2 import mpq

from ..kernel.evaluator import Evaluator, Point
from ..kernel.grids import Grid
from ..kernel.numbers import Ball, Value
from ..language.terms import Term
from .values import complex_number

Pair = tuple[Any, Any]


def _product(z: Pair, w: Pair) -> Pair:
    return z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]


@lru_cache(maxsize=1 << 14)
def _exact_parts(value: Value) -> Pair | None:
    """The real and imaginary part of a number that was built from rationals and I alone."""
    if not isinstance(value, Ball):
        return value, mpq(0)
    parts = [pair for pair in map(_exact_parts, value.args) if pair]
    match value.op if len(parts) == len(value.args) else "", parts:
        case "I", _:
            return mpq(0), mpq(1)
        case "add", _:
            return sum(x for x, _ in parts), sum(y for _, y in parts)
        case "mul", _:
            return reduce(_product, parts)
        case "conj", [(x, y)]:
            return x, -y
        case "recip", [(x, y)]:
            return x / (x * x + y * y), -y / (x * x + y * y)
    return None


class GaussianEvaluator(Evaluator):
    """Uses that X + iY ↦ [[X, −Y], [Y, X]] keeps products and adjoints, and so pseudoinverses."""

    def _value(self, term: Term, point: Point) -> Any:
        if term.op != "pinv" or term.sort.kind != "complex":
            return super()._value(term, point)
        grid = self.value(term.args[0], point)
        rows = [[pair for pair in map(_exact_parts, row) if pair] for row in grid.rows]
        height, width = grid.shape
        if any(len(row) < width for row in rows):
            return super()._value(term, point)
        upper = [[x for x, _ in row] + [-y for _, y in row] for row in rows]
        lower = [[y for _, y in row] + [x for x, _ in row] for row in rows]
        inverse = Grid(upper + lower).pseudoinverse().rows
        return Grid.build(
            width, height, lambda i, j: complex_number(inverse[i][j], inverse[width + i][j])
        )
