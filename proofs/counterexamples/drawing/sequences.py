"""The indices at which a statement looks at a sequence."""

from itertools import product
from math import prod
from typing import Any

from gmpy2 import mpq

from ...kernel.evaluator import Evaluator, Point
from ...kernel.polynomials import TooLargeError
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term
from ..values import NO_VALUE

_WINDOW = range(-1, 6)  # for an index whose range is infinite, or not yet known
_MAX_VISITS = 40_000


def used_indices(
    sequence: Term, formulas: tuple[Term, ...], point: Point, evaluator: Evaluator
) -> list[tuple[Any, ...]]:
    found: set[tuple[Any, ...]] = set()
    seen: set[tuple[Any, ...]] = set()

    def whole(term: Term, point: Point) -> int | None:
        try:
            return int(evaluator.value(term, point)) if term.free <= point.keys() else None
        except NO_VALUE:
            return None

    def span(first: Term, last: Term, point: Point) -> range:
        low, high = whole(first, point), whole(last, point)
        return _WINDOW if low is None or high is None else range(low, min(high, low + 10**6) + 1)

    def visit(term: Term, point: Point) -> None:
        key = (term, *map(point.get, term.free))
        if sequence not in term.free or key in seen:
            return
        seen.add(key)
        if term.op == "at" and term.args[0] is sequence:
            indices = [whole(index, point) for index in term.args[1:]]
            found.update(product(*(map(mpq, _WINDOW if k is None else [k]) for k in indices)))
        bound = [v for v in term.bound if v.sort == INTEGER]
        spans = [_WINDOW] * len(bound)
        if term.op in ("sum", "product"):
            spans = [span(term.args[0], term.args[1], point)]
        elif term.op == "matrix":
            spans = [span(t.ZERO, t.minus(size, t.ONE), point) for size in term.shape]
        elif term.op in ("forall", "exists") and (ranged := t.quantified_range(term)):
            spans = [span(ranged[0], ranged[1], point)]
        if len(seen) + prod(map(len, spans)) > _MAX_VISITS:
            raise TooLargeError("the sequence is too long")
        for values in product(*spans):
            inner = {**point, **dict(zip(bound, map(mpq, values), strict=True))} if bound else point
            for arg in term.args:
                visit(arg, inner)

    for formula in formulas:
        visit(formula, point)
    return sorted(found)
