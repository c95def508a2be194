"""The search over methods: in rounds of growing effort, and never twice for one goal."""

from __future__ import annotations

import textwrap
from contextlib import suppress

from ..kernel.rules import Goal
from ..language import terms as t
from .inequalities.conditions import WithConditions
from .methods import METHODS, Outlook
from .outline import Line, NoProofError
from .retrieval.forms import has_matrices
from .retrieval.index import is_property
from .retrieval.laws import is_matrix_equation
from .steps.attempt import Allowance, Effort, Method, OutOfTimeError
from .steps.deciding import by_computation, is_simple
from .steps.drafts import Draft, Proof, each_part, from_hypotheses
from .steps.pruning import pruned

_MAX_DEPTH = 24
_MAX_SHOWN = 300
# Most questions to z3 fail, so the first round gives up early.
_ROUNDS = (Effort(150_000, 2, 0.06), Effort(3_000_000, 3, 0.2), Effort(3_000_000, 3, 1))


class Search(WithConditions):
    def __init__(self, allowance: Allowance, effort: Effort) -> None:
        super().__init__(allowance, effort)
        self.proved: dict[Goal, Proof] = {}
        self.failed: dict[tuple[Goal, bool], int] = {}  # with how long a chain
        self.open: list[Goal] = []
        self.guessing = False  # whether a method on the way here may have lost something
        self.stopped: Goal | None = None  # the last open goal that was reached without that

    def try_harder(self, effort: Effort) -> None:
        """What was proved or learnt is kept, and what failed gets another chance."""
        self.effort, self.chain = effort, effort.chain
        self.ran_short = self.interrupted = False
        self.failed.clear()
        self.conditions = {goal: proof for goal, proof in self.conditions.items() if proof}
        self.leads, self.stuck = [], []

    def prove(self, goal: Goal) -> Proof | None:
        self.check_time()
        if proof := from_hypotheses(goal) or self.proved.get(goal):
            return proof
        hopeless = self.failed.get((goal, self.routine), -2) >= self.chain
        if hopeless or goal in self.open or len(self.open) >= _MAX_DEPTH or self.chain < 0:
            return None
        whole = goal.conclusion.op not in ("and", "forall", "implies")
        if whole and has_matrices(goal.conclusion) and self.samples.refute(goal):
            self.failed[goal, self.routine] = self.effort.chain
            self.stopped = self.stopped if self.guessing or self.routine else goal
            self.stuck += [] if self.routine else [goal]
            return None
        self.open.append(goal)
        outer, self.missing = self.missing, []
        stopped, guessing = self.stopped, self.guessing
        self.stopped = stopped if guessing or self.routine else goal
        try:
            proof = self._prove(goal)
        finally:
            self.missing, self.guessing = outer, guessing
            self.open.pop()
        if proof:
            self.proved[goal], self.stopped = proof, stopped
        else:
            self.failed[goal, self.routine] = self.chain
        return proof

    def condition(self, goal: Goal) -> Proof | None:
        shown = goal.conclusion
        if not has_matrices(shown) or shown.op in ("and", "forall", "implies", "or"):
            return super().condition(goal)
        of_numbers = not (is_property(shown) or is_matrix_equation(shown))
        if self.samples.refute(goal):
            return None
        with self.limited(self.chain, routine=True):
            return self.prove(goal) or (super().condition(goal) if of_numbers else None)

    def _prove(self, goal: Goal) -> Proof | None:
        shown = goal.conclusion
        if not shown.free and (proof := by_computation(goal)):
            return (Line(0, "By evaluation."), *proof)
        if shown.op == "and":
            return each_part(goal, self.prove)
        if shown.op in ("forall", "implies"):
            return Draft(goal).introduce().finish(self.prove)
        outlook, guessing = Outlook(self, goal), self.guessing
        for row in (
            row for row in METHODS if (row.routine or not self.routine) and row.suits(outlook)
        ):
            setbacks, self.guessing = len(self.stuck), guessing or not row.final
            tried = self.tried_briefly if outlook.matrices and not row.final else self.tried
            if proof := tried(row.method, goal):
                return proof
            if row.final and len(self.stuck) > setbacks:
                break
        self.stuck += [] if self.routine else [goal]
        return None


def searched(goal: Goal, allowance: Allowance, start: Method) -> Proof:
    """Raises NoProofError, with the goals at which the search stopped."""
    leads: list[Goal] = []
    search = Search(allowance, _ROUNDS[0])
    for effort in _ROUNDS:
        search.try_harder(effort)
        with suppress(NoProofError, OutOfTimeError):
            if proof := start(search, goal):
                return pruned(goal, proof)
        leads += (*search.leads, *search.stuck)
        if not (search.ran_short if effort is _ROUNDS[0] else search.interrupted):
            break
    message = "none of the methods of the search closed it"
    if search.stopped and search.stopped.conclusion is not goal.conclusion:
        message += f"; it stopped at {_shown(search.stopped, goal)}"
    raise NoProofError(message, tuple(dict.fromkeys([*leads, goal])))


def _shown(subgoal: Goal, goal: Goal) -> str:
    cases = [h for h in subgoal.hypotheses if h not in goal.hypotheses and is_simple(h)]
    text = str(subgoal.conclusion) + (f", where {t.all_of(cases)}" if cases else "")
    return textwrap.shorten(text, _MAX_SHOWN, placeholder=" ...")
