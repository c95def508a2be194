"""Methods that need no idea: logic, algebra, arithmetic, and the routine steps of scripts."""

from functools import partial

from ...kernel.rules import Goal
from ...language import terms as t
from ..outline import Line
from .attempt import Attempt
from .auto import Auto, either, in_both_directions
from .deciding import by_everything_known, is_simple, nearby
from .drafts import Draft, Proof


def by_algebra(search: Attempt, goal: Goal) -> Proof | None:
    proof = search.identity(goal)
    return proof and (Line(0, "By algebra."), *proof)


def by_logic(_: Attempt, goal: Goal) -> Proof | None:
    proof = by_everything_known(goal)
    return proof and (Line(0, "By arithmetic."), *proof)


def by_real_arithmetic(search: Attempt, goal: Goal, whole: bool = False) -> Proof | None:
    proof = search.z3(nearby(goal), goal.conclusion, whole=whole)
    return proof and (Line(0, "By arithmetic."), *proof)


def by_routine_steps(_: Attempt, goal: Goal) -> Proof | None:
    return Auto(depth=4, stuck=[])(goal)


def by_routine_algebra(_: Attempt, goal: Goal) -> Proof | None:
    """It sums roots of unity under another sum, with cases on the outer index."""
    return Auto(depth=2, stuck=[]).equation(goal)


def both_ways(search: Attempt, goal: Goal) -> Proof | None:
    return in_both_directions(goal, search.prove, narrated=True)


def by_one_alternative(search: Attempt, goal: Goal) -> Proof | None:
    return either(goal, search.prove)


def by_instances(search: Attempt, goal: Goal) -> Proof | None:
    """Hypotheses on all numbers, at the simplest ones and at the variables in sight."""
    draft = Draft(goal)
    values = [t.ZERO, t.ONE, t.MINUS_ONE, *sorted(goal.conclusion.free, key=lambda v: v.name)]
    for known in (h for h in goal.hypotheses if h.op == "forall" and is_simple(h.args[0])):
        for value in (x for x in values if x.sort.fits(known.bound[0].sort)):
            draft.apply("specialise", known, value).note("Take {} in {}.", value, known)
    return draft.finish(partial(by_real_arithmetic, search)) if draft.goal != goal else None
