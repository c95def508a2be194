"""Questions to z3 about order, integers and propositional logic."""

from functools import cache
from threading import Lock
from typing import Any

import z3

from ..language import terms as t
from ..language.terms import Term
from .translation import Translation

# In z3's resource units, which unlike seconds are the same on every machine.
REPLAY_BUDGET = 200_000_000


def _for_arbitrary_values(goal: Term, in_use: list[Term]) -> Term:
    """Drop the universal quantifiers of a goal, in favour of new variables."""
    if goal.op == "forall":
        in_use.append(t.fresh(goal.bound[0], *in_use))
        return _for_arbitrary_values(t.body_at(goal, in_use[-1]), in_use)
    if goal.op == "and":
        return t.make("and", *(_for_arbitrary_values(part, in_use) for part in goal.args))
    if goal.op == "implies":
        return t.make("implies", goal.args[0], _for_arbitrary_values(goal.args[1], in_use))
    return goal


def question(hypotheses: tuple[Term, ...], goal: Term, effort: str) -> str:
    """SMT-LIB text that has no model only if the goal follows."""
    translation = Translation(effort)
    denial = t.make("not", _for_arbitrary_values(goal, [goal, *hypotheses]))
    for formula in (*hypotheses, denial):
        translation.require(translation.formula(formula))
    return translation.text()


@cache
def _linear_solver() -> Any:
    return z3.SimpleSolver(ctx=z3.Context())


_settled: dict[tuple[Any, ...], bool] = {}
_ASKING = Lock()  # threads share the linear solver, and would see each other's hypotheses


def entails(
    hypotheses: tuple[Term, ...],
    goal: Term,
    effort: str,
    budget: int = REPLAY_BUDGET,
    seconds: float = 600,
) -> bool:
    """True only if z3 shows that the goal follows."""
    key = (hypotheses, goal, effort)
    if key in _settled:
        return _settled[key]
    text = question(hypotheses, goal, effort)
    with _ASKING:
        answer = _answer(text, effort, budget, seconds)
    if answer != z3.unknown:
        _settled[key] = answer == z3.unsat
    return bool(answer == z3.unsat)


def _answer(text: str, effort: str, budget: int, seconds: float) -> Any:
    if effort == "linear":
        solver = _linear_solver()
    else:
        # A new context makes the answer independent of earlier questions.
        solver = z3.Tactic("qfnra-nlsat" if effort == "real" else "smt", z3.Context()).solver()
    solver.set(rlimit=budget, timeout=int(1000 * seconds))
    # Cleared before use, not after: an interrupted question must leave nothing behind.
    solver.pop(solver.num_scopes())
    solver.push()
    solver.add(z3.parse_smt2_string(text, ctx=solver.ctx))
    return solver.check()
