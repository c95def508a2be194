"""The search over methods: in rounds of growing effort, and never twice for one goal."""

from __future__ import annotations

from contextlib import suppress

from ..kernel.rules import Goal
from .inequalities.conditions import WithConditions
from .methods import METHODS, Outlook
from .outline import Line, NoProofError
from .steps.attempt import Allowance, Effort, Method, OutOfTimeError
from .steps.deciding import by_computation
from .steps.drafts import Draft, Proof, each_part, from_hypotheses

_MAX_DEPTH = 24
# Most questions to z3 fail, so the first round gives up early.
_ROUNDS = (Effort(z3=150_000, chain=2), Effort(z3=3_000_000, chain=3))


class Search(WithConditions):
    """One round."""

    def __init__(self, allowance: Allowance, effort: Effort) -> None:
        super().__init__(allowance, effort)
        self.seen: dict[Goal, Proof | None] = {}
        self.depth = 0

    def prove(self, goal: Goal) -> Proof | None:
        self.check_time()
        if proof := from_hypotheses(goal):
            return proof
        if goal not in self.seen and self.depth < _MAX_DEPTH:
            self.seen[goal] = None
            self.depth += 1
            outer, self.missing = self.missing, []
            try:
                self.seen[goal] = self._prove(goal)
            finally:
                self.depth, self.missing = self.depth - 1, outer
        return self.seen.get(goal)

    def _prove(self, goal: Goal) -> Proof | None:
        shown = goal.conclusion
        if not shown.free and (proof := by_computation(goal)):
            return (Line(0, "By evaluation."), *proof)
        if shown.op == "and":
            return each_part(goal, self.prove)
        if shown.op in ("forall", "implies"):
            return Draft(goal).introduce().finish(self.prove)
        outlook = Outlook(self, goal)
        for row in (row for row in METHODS if row.suits(outlook)):
            setbacks = len(self.stuck)
            if proof := self.tried(row.method, goal):
                return proof
            if row.final and len(self.stuck) > setbacks:
                break
        self.stuck.append(goal)
        return None


def searched(goal: Goal, allowance: Allowance, start: Method) -> Proof:
    """Raises NoProofError, with the goals at which the search stopped."""
    leads: list[Goal] = []
    for effort in _ROUNDS:
        search = Search(allowance, effort)
        with suppress(NoProofError, OutOfTimeError):
            if proof := start(search, goal):
                return proof
        leads += (*search.leads, *search.stuck)
        if not search.ran_short:
            break
    raise NoProofError(
        "none of the methods of the search closed it", tuple(dict.fromkeys([*leads, goal]))
    )
