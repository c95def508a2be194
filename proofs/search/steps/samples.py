"""A few points that meet the hypotheses of a goal. What is false at one is not worth a search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from random import Random

from ....symbolic.arithmetic.flint_precision import working_precision
from ...counterexamples.drawing.points import Draw
from ...counterexamples.drawing.terrain import Terrain
from ...counterexamples.values import NO_VALUE
from ...kernel.evaluator import Evaluator, Point, Truth
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.statement import Statement
from ...language.terms import Term, make

_BITS = 128
_STEPS = 12_000
_WANTED, _TRIES = 5, 6


class Samples:
    """Limited by steps and seeded, so that every machine draws the same points."""

    def __init__(self) -> None:
        self.points: dict[tuple[tuple[Term, ...], frozenset[Term]], list[Point]] = {}
        self.evaluator = Evaluator(exactly=False)
        self.refuted: dict[Goal, bool] = {}
        self.latest: list[Point] = []

    def refute(self, goal: Goal) -> bool:
        if goal not in self.refuted:
            self.refuted[goal] = self._refute(goal)
        return self.refuted[goal]

    def _refute(self, goal: Goal) -> bool:
        given = tuple(h for h in goal.hypotheses if h.free)
        variables = goal.conclusion.free.union(*(h.free for h in given))
        with working_precision(_BITS):
            if (given, variables) not in self.points:
                self.points[given, variables] = list(self._drawn(given, variables))
                self.latest = self.points[given, variables] or self.latest
            truths = (self._truth(goal.conclusion, x) for x in self.points[given, variables])
            return Truth.FALSE in truths

    def _truth(self, formula: Term, point: Point) -> Truth:
        self.evaluator.budget = _STEPS
        try:
            return self.evaluator.truth(formula, point)
        except NO_VALUE:
            return Truth.UNKNOWN

    def _drawn(self, given: tuple[Term, ...], variables: frozenset[Term]) -> Iterator[Point]:
        """Those of the last goal are tried first: most goals differ from it by consequences."""
        inside = t.subterms(*given)
        if any(x.op in ("forall", "exists") and not t.quantified_range(x) for x in inside):
            return
        if any(v.sort.kind == "boolean" for v in variables):
            return
        ordered = tuple(sorted(variables, key=lambda v: (v.sort != INTEGER, len(v.free), v.name)))
        if len({v.name for v in ordered}) < len(ordered):
            return
        terrain, random = Terrain(Statement(ordered, given, t.TRUE)), Random(0)
        sizes = {size for v in ordered for size in v.sort.shape or () if size.op == "var"}
        roomy = tuple(make("le", t.number(2), v) for v in ordered if v in sizes)
        # The simplest point is singular wherever it may be. The others are in general position.
        starts: list[tuple[Point, tuple[Term, ...], Callable[[int], int]]]
        starts = [(x, (), random.randrange) for x in self.latest]
        starts += [] if self.latest else [({}, (), lambda _: 0)]
        starts += [({}, roomy if k else (), random.randrange) for k in reversed(range(_TRIES))]
        found = 0
        for start, extra, choose in starts:
            try:
                draw = Draw(terrain, choose, 2, 4 * _STEPS)
                point = draw.extend(start, ordered, (*extra, *given), patience=300)
            except NO_VALUE:
                continue
            if point and all(self._truth(h, point) >= Truth.LIKELY for h in given):
                yield point
                if (found := found + 1) == _WANTED:
                    return
