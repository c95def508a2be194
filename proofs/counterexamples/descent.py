"""Walking downhill on the slack of an inequality, to where it fails by a narrow margin."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice
from math import inf
from typing import Any

from gmpy2 import mpq

from ..kernel import numbers as n
from ..kernel.evaluator import Evaluator, Point, Truth
from ..language import terms as t
from ..language.sorts import INTEGER
from ..language.statement import Statement
from ..language.terms import Term
from .confirmation import Values
from .values import NO_VALUE, coordinates, evaluated, from_coordinates, parts_of, term_of

_Place = dict[Term, list[Any]]
_STARTS = 12
_MAX_MOVES = 600
_STEPS = 400_000  # for one value
_FINEST = mpq(1, 2**24)


class _Slope:
    """One inequality as a function of the coordinates of the variables that can move."""

    def __init__(self, statement: Statement, inequality: Term, start: Values, relative: bool):
        self.hypotheses = t.all_of(statement.hypotheses)
        self.inequality, self.relative = inequality, relative
        self.values, self.start = start, evaluated(start, Evaluator())
        sizes = {x for v in start for x in v.free - {v}}
        self.moving = {
            v: coordinates(value, parts_of(v)) or []
            for v, value in self.start.items()
            if v in inequality.free - sizes and v.sort.kind != "boolean" and not v.sort.arity
        }

    def point(self, place: _Place) -> Point:
        moved = {v: from_coordinates(self.start[v], x, parts_of(v)) for v, x in place.items() if x}
        return {**self.start, **moved}

    def slack(self, place: _Place) -> float:
        evaluator, point = Evaluator(exactly=False, budget=_STEPS), self.point(place)
        with suppress(*NO_VALUE):
            if evaluator.truth(self.hypotheses, point) is Truth.TRUE:
                low, high = (
                    n.enclosure(evaluator.value(x, point)).real for x in self.inequality.args
                )
                gap = (high - low) / (abs(low) + abs(high) if self.relative else 1)
                return float(gap) if gap.is_finite() else inf
        return inf

    def descend(self) -> _Place | None:
        """Compass search, with a step for each coordinate that grows while it succeeds."""
        place, best = self.moving, self.slack(self.moving)
        steps = {(v, k): mpq(1) for v, x in place.items() for k in range(len(x))}
        for _ in range(_MAX_MOVES):
            if best < 0 or not steps:
                break
            (v, k), step = next(iter(steps.items()))
            del steps[v, k]
            for sign in (1, -1):
                moved = {**place, v: [x + sign * step * (j == k) for j, x in enumerate(place[v])]}
                if (slack := self.slack(moved)) < best:
                    place, best, steps[v, k] = moved, slack, 2 * sign * step
                    break
            else:
                if abs(step) >= (2 if v.sort == INTEGER else _FINEST):
                    steps[v, k] = step / (2 if v.sort == INTEGER else 4)
        if best >= 0:
            return None
        rounded = (
            {v: [_nearby(x, 10**digits) for x in xs] for v, xs in place.items()}
            for digits in range(9)
        )
        return next((x for x in rounded if self.slack(x) < 0), place)


def _nearby(x: Any, denominator: int) -> Any:
    return mpq(Fraction(int(x.numerator), int(x.denominator)).limit_denominator(denominator))


def descend(statement: Statement, points: Sequence[Values]) -> Values | None:
    """A point, downhill from the most promising `points`, where an inequality seems to fail."""
    for inequality in t.conjuncts(statement.conclusion):
        if inequality.op not in ("le", "lt"):
            continue
        ranked = []
        for relative in (True, False):
            slopes = [_Slope(statement, inequality, values, relative) for values in points]
            slacks = {slope: slope.slack(slope.moving) for slope in slopes}
            ranked.append(sorted((x for x in slopes if slacks[x] > 0), key=slacks.__getitem__))
        for slope in islice(chain.from_iterable(zip(*ranked, strict=False)), _STARTS):
            if place := slope.descend():
                moved = {
                    v: term_of(x, v.sort) for v, x in slope.point(place).items() if place.get(v)
                }
                return {**slope.values, **moved}
    return None


def margin(formula: Term, point: Point, evaluator: Evaluator) -> float:
    """By how much an inequality or a definiteness holds, relatively. A tie leads nowhere."""
    with suppress(*NO_VALUE):
        match formula.op, formula.args:
            case "and", parts:
                return min(margin(part, point, evaluator) for part in parts)
            case "implies", (premise, rest) if evaluator.truth(premise, point) is Truth.TRUE:
                return margin(rest, point, evaluator)
            case "le" | "lt" | "psd" | "pd", sides:
                values = [evaluator.value(side, point) for side in sides]
                if len(values) == 1:
                    values = values[0].eigenvalues
                low, high = (n.enclosure(x).real for x in (values[0], values[-1]))
                gap = float((high - low if len(sides) == 2 else low) / (abs(low) + abs(high)))
                return gap if gap > 1e-30 else inf
    return inf
