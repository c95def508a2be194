"""Hypotheses that are linear equations in several variables at once, solved over the rationals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.evaluator import Evaluator, Point, Truth
from ...kernel.grids import Grid
from ...language import terms as t
from ...language.terms import Term
from ..values import coordinates, from_coordinates, numbers_in, parts_of
from .landmarks import is_affine

_MAX_UNKNOWNS = 200
# A coefficient for each coordinate (a variable and a place in it), and under None the right side.
Row = dict[tuple[Term, int] | None, Any]


@t.remembered
def has_equations(formula: Term, unknowns: frozenset[Term]) -> bool:
    if formula.op == "eq" and formula.args[0].sort.kind != "boolean":
        return bool(unknowns & formula.free) and all(is_affine(x, unknowns) for x in formula.args)
    if formula.op == "forall" and (ranged := t.quantified_range(formula)):
        return has_equations(ranged[2], unknowns)
    if formula.op in ("implies", "or"):
        *guards, last = formula.args
        return not any(unknowns & x.free for x in guards) and has_equations(last, unknowns)
    return formula.op == "and" and any(has_equations(part, unknowns) for part in formula.args)


def _residuals(
    formula: Term, unknowns: frozenset[Term], point: Point, evaluator: Evaluator
) -> Iterator[Any]:
    if not has_equations(formula, unknowns):
        return
    if formula.op == "eq":
        left, right = (numbers_in(evaluator.value(side, point)) for side in formula.args)
        yield from map(n.difference, left, right)
    elif formula.op == "and":
        for part in formula.args:
            yield from _residuals(part, unknowns, point, evaluator)
    elif formula.bound and (ranged := t.quantified_range(formula)):
        first, last = (int(evaluator.value(limit, point)) for limit in ranged[:2])
        for k in range(first, last + 1):
            inner = {**point, formula.bound[0]: mpq(k)}
            yield from _residuals(ranged[2], unknowns, inner, evaluator)
    else:
        binding = Truth.TRUE if formula.op == "implies" else Truth.FALSE
        if all(evaluator.truth(guard, point) is binding for guard in formula.args[:-1]):
            yield from _residuals(formula.args[-1], unknowns, point, evaluator)


def rows_of(
    equation: Term, zeros: Mapping[Term, Any], point: Point, evaluator: Evaluator
) -> list[Row]:
    """The equation in the coordinates of the variables of `zeros`. No rows, if it is irrational."""

    def column(changed: Point) -> list[Any] | None:
        found = _residuals(equation, frozenset(zeros), {**point, **zeros, **changed}, evaluator)
        return coordinates(Grid([list(found)]), 2)

    origin = column({})
    counts = {v: parts_of(v) * len(list(numbers_in(zero))) for v, zero in zeros.items()}
    if not origin or sum(counts.values()) > _MAX_UNKNOWNS:
        return []
    rows: list[Row] = [{None: -x} if x else {} for x in origin]
    for v, count in counts.items():
        for place in range(count):
            unit = from_coordinates(zeros[v], [mpq(k == place) for k in range(count)], parts_of(v))
            if (moved := column({v: unit})) is None:
                return []
            for row, x, y in zip(rows, moved, origin, strict=True):
                if x != y:
                    row[v, place] = x - y
    return list(filter(None, rows))


@dataclass(frozen=True)
class Solutions:
    """Reduced equations: each pivot is a constant minus a combination of free coordinates."""

    parts: int  # coordinates an entry: 2 for a complex one
    pivots: tuple[tuple[int, Any, list[tuple[int, Any]]], ...]

    def through(self, value: Any, homogeneous: bool = False) -> Any:
        """The solution, or direction among solutions, that has the free coordinates of `value`."""
        x = coordinates(value, self.parts) if self.pivots else None
        if x is None:
            return value
        for pivot, constant, free in self.pivots:
            x[pivot] = (mpq(0) if homogeneous else constant) - sum(c * x[j] for j, c in free)
        return from_coordinates(value, x, self.parts)

    def scale_for(self, value: Any) -> Any:
        """The factor with which `value` meets an inhomogeneous equation, such as trace(X) == 1."""
        for pivot, constant, free in self.pivots:
            if constant and free and (x := coordinates(value, self.parts)):
                total = x[pivot] + sum(c * x[j] for j, c in free)
                return constant / total if total else None
        return None


def solve(rows: Iterable[Row], unknown: Term) -> Solutions | None:
    """The values of `unknown` that some values of the other variables complete to a solution."""
    rows = list(rows)
    places = dict.fromkeys(place for row in rows for place in row if place)
    own = sorted((place for place in places if place[0] is unknown), key=lambda place: place[1])
    columns = [*(place for place in places if place[0] is not unknown), *own, None]
    system: Any = fmpq_mat(len(rows), len(columns))
    numbers = {place: j for j, place in enumerate(columns)}
    for i, row in enumerate(rows):
        for place, x in row.items():
            system[i, numbers[place]] = fmpq(int(x.numerator), int(x.denominator))
    reduced, rank = system.rref()
    pivots = []
    for line in reduced.tolist()[:rank]:
        row = {place: mpq(int(x.p), int(x.q)) for place, x in zip(columns, line, strict=True) if x}
        pivot, *free = row
        if pivot is None:
            return None
        if pivot[0] is unknown:
            pivots.append((pivot[1], row.get(None, mpq(0)), [(x[1], row[x]) for x in free if x]))
    return Solutions(parts_of(unknown), tuple(pivots))
