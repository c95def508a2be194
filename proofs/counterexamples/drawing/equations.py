"""Hypotheses that are linear equations in a matrix or sequence, solved over the rationals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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

_MAX_UNKNOWNS = 150


@t.remembered
def has_equations(formula: Term, unknown: Term) -> bool:
    if formula.op == "eq" and formula.args[0].sort.kind != "boolean":
        return unknown in formula.free and all(is_affine(side, unknown) for side in formula.args)
    if formula.op == "forall" and (ranged := t.quantified_range(formula)):
        return has_equations(ranged[2], unknown)
    if formula.op in ("implies", "or"):
        *guards, last = formula.args
        return all(unknown not in guard.free for guard in guards) and has_equations(last, unknown)
    return formula.op == "and" and any(has_equations(part, unknown) for part in formula.args)


def _residuals(formula: Term, unknown: Term, point: Point, evaluator: Evaluator) -> Iterator[Any]:
    if not has_equations(formula, unknown):
        return
    if formula.op == "eq":
        left, right = (numbers_in(evaluator.value(side, point)) for side in formula.args)
        yield from map(n.difference, left, right)
    elif formula.op == "and":
        for part in formula.args:
            yield from _residuals(part, unknown, point, evaluator)
    elif formula.bound and (ranged := t.quantified_range(formula)):
        first, last = (int(evaluator.value(limit, point)) for limit in ranged[:2])
        for k in range(first, last + 1):
            inner = {**point, formula.bound[0]: mpq(k)}
            yield from _residuals(ranged[2], unknown, inner, evaluator)
    else:
        binding = Truth.TRUE if formula.op == "implies" else Truth.FALSE
        if all(evaluator.truth(guard, point) is binding for guard in formula.args[:-1]):
            yield from _residuals(formula.args[-1], unknown, point, evaluator)


@dataclass(frozen=True)
class Solutions:
    """Reduced equations: each pivot is a constant minus a combination of free coordinates."""

    parts: int  # coordinates an entry: 2 for a complex one
    pivots: tuple[tuple[int, Any, list[tuple[int, Any]]], ...]

    def through(self, value: Any, homogeneous: bool = False) -> Any:
        """The solution, or direction among solutions, that has the free coordinates of `value`."""
        x = coordinates(value, self.parts)
        if x is None:
            return value
        for pivot, constant, free in self.pivots:
            x[pivot] = (mpq(0) if homogeneous else constant) - sum(c * x[j] for j, c in free)
        return from_coordinates(value, x, self.parts)


def solve(
    equations: Iterable[Term], unknown: Term, like: Any, point: Point, evaluator: Evaluator
) -> Solutions | None:
    """None if the system is too large or not rational. Inconsistent rows are left out."""
    parts = parts_of(unknown)
    count = parts * len(list(numbers_in(like)))
    if not 0 < count <= _MAX_UNKNOWNS:
        return None
    formula = t.all_of(equations)
    columns = []
    for unit in range(count + 1):  # the last is zero
        value = from_coordinates(like, [mpq(j == unit) for j in range(count)], parts)
        residuals = _residuals(formula, unknown, {**point, unknown: value}, evaluator)
        column = coordinates(Grid([list(residuals)]), 2)
        if not column:
            return None
        columns.append(column)
    rows = {(*(x - row[-1] for x in row[:-1]), -row[-1]) for row in zip(*columns, strict=True)}
    exact = [[fmpq(int(x.numerator), int(x.denominator)) for x in row] for row in rows]
    system: Any = fmpq_mat(exact)
    reduced, rank = system.rref()
    pivots = []
    for row in reduced.tolist()[:rank]:
        *left, constant = (mpq(int(x.p), int(x.q)) for x in row)
        if used := [(j, c) for j, c in enumerate(left) if c]:
            pivots.append((used[0][0], constant, used[1:]))
    return Solutions(parts, tuple(pivots))
