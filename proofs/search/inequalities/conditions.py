"""Side conditions: ranges, signs and denominators, by the quick methods alone."""

from __future__ import annotations

from ...kernel.rules import Goal
from ...language.terms import Term
from ..algebra.nonzero import by_factors
from ..outline import NoProofError
from ..retrieval.forms import has_matrices
from ..steps.attempt import Allowance, Attempt, Effort, following, is_equation, is_inequation
from ..steps.deciding import at_a_glance, by_computation, is_simple, nearby, related
from ..steps.drafts import Draft, Proof, each_part, from_hypotheses
from .estimates import by_estimates

_MAX_NESTING = 4


class WithConditions(Attempt):
    def __init__(self, allowance: Allowance, effort: Effort) -> None:
        super().__init__(allowance, effort)
        self.conditions: dict[Goal, Proof | None] = {}
        self.pending: list[Term] = []

    def condition(self, goal: Goal) -> Proof | None:
        if proof := from_hypotheses(goal):
            return proof
        shown = goal.conclusion
        if shown.op == "and":
            return each_part(goal, self.condition)
        if shown.op in ("forall", "implies"):
            return Draft(goal).introduce().finish(self.condition)
        goal = goal if has_matrices(shown) else _narrowed(goal)
        # A condition that leads back to itself has failed.
        if goal not in self.conditions and shown not in self.pending:
            self.pending.append(shown)
            try:
                self.conditions[goal] = self._condition(goal)
            except NoProofError:
                self.conditions[goal] = None
            finally:
                self.pending.pop()
        return self.conditions.get(goal)

    def _condition(self, goal: Goal) -> Proof | None:
        self.check_time()
        shown = goal.conclusion
        if proof := by_computation(goal) if not shown.free else at_a_glance(goal):
            return proof
        if is_simple(shown):
            proof = self.z3(nearby(goal), shown)
            if proof or all(map(is_simple, goal.hypotheses)):
                return proof
        if is_equation(shown) and (proof := self.identity(goal)):
            return proof
        if shown.op == "or":
            return self._one_of(goal)
        if is_inequation(shown) and (proof := by_factors(self, goal)):
            return proof
        return (
            by_estimates(self, goal, signs_only=True) if len(self.pending) <= _MAX_NESTING else None
        )

    def _one_of(self, goal: Goal) -> Proof | None:
        for part in goal.conclusion.args:
            if (draft := Draft(goal)).attempt(part, self.condition):
                return draft.finish(following(part))
        return None


def _narrowed(goal: Goal) -> Goal:
    """Only the hypotheses that bear on a side condition, so that its proof is found again."""
    shown = goal.conclusion
    plain = [h for h in goal.hypotheses if shown.height or not h.height]
    subjects = {v for v in shown.free if not v.sort.is_number}
    seeds = [h for h in goal.hypotheses if h.free & subjects]
    universal = [h for h in goal.hypotheses if h.op == "forall" and not is_simple(shown)]
    variables = [v for h in universal for v in h.free]
    variables += shown.free if shown.height else ()  # the limits of its sums
    return Goal((*related(plain, shown, *seeds, *variables), *universal), shown)
