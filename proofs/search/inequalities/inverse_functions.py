"""Equations between values of asin, acos and atan."""

from __future__ import annotations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import Attempt, following
from ..steps.deciding import by_computation, unknowns
from ..steps.drafts import Draft, Proof
from ..steps.instances import cite
from ..steps.knowledge import Knowledge
from .angles import INVERSES
from .estimates import by_estimates


def _inverses(goal: Goal) -> dict[Term, Term]:
    """Each inverse function that the difference of the sides is linear in, with its factor."""
    gap = t.minus(*goal.conclusion.args)
    found = (x for x in unknowns(gap) if x.op in INVERSES and gap.sort.kind != "complex")
    factors = {x: normalise(gap).get(next(iter(normalise(x)))) for x in found}
    return {x: t.number(c) for x, c in factors.items() if c}


def by_the_definition(search: Attempt, goal: Goal) -> Proof | None:
    """atan(x) == y, because tan(y) == x and y is in the right range."""
    inverses = _inverses(goal)
    if len(inverses) != 1:
        return None
    ((inverse, c),) = inverses.items()
    gap = t.minus(*goal.conclusion.args)
    y = t.real_part(p.written(normalise(t.minus(inverse, t.times(make("recip", c), gap)))))
    draft = Draft(goal).note("Check the definition of {}.", inverse)
    known = cite(draft, f"{inverse.op}_value", {"x": inverse.args[0], "y": y}, search.prove)
    return draft.finish(following(known, search.link(draft, gap, t.times(c, t.minus(inverse, y)))))


def by_the_sine(search: Attempt, goal: Goal) -> Proof | None:
    """Two angles less than π apart are equal if the sine of their difference is zero."""
    gap = t.minus(*goal.conclusion.args)
    if not _inverses(goal):
        return None
    known = Knowledge(search, goal)
    known.draft.note("The difference of the two sides has sine zero, and lies between −π and π.")
    inside = t.all_of([make("lt", t.negative(t.PI), gap), make("lt", gap, t.PI)])
    for formula in (t.equal(make("sin", gap), t.ZERO), *inside.args):
        if not known.draft.attempt(formula, lambda g: by_computation(g) or by_estimates(search, g)):
            return None
    known.cite("quadrant_signs", x=gap)
    return known.conclude()
