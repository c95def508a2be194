"""Equations between values of asin, acos and atan."""

from __future__ import annotations

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.factoring import common_units
from ..steps.attempt import Attempt, following
from ..steps.deciding import by_computation, unknowns
from ..steps.drafts import Draft, Proof
from ..steps.instances import cite
from ..steps.knowledge import Knowledge
from .angles import INVERSES
from .estimates import by_estimates

_MAX_ADDITIONS = 100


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


def by_adding_arctangents(search: Attempt, goal: Goal) -> Proof | None:
    """A formula like Machin's. Each arctangent is taken when it leads back towards 0."""
    gap = t.minus(*goal.conclusion.args)
    weights = {x: c.data for x, c in _inverses(goal).items()}
    slopes = {x: p.rational(normalise(x.args[0])) for x in weights}
    if not weights or not all(x.op == "atan" and (slopes[x] or 0) > 0 for x in weights):
        return None
    turns = normalise(gap).get(next(iter(p.atom(t.PI))), 0)
    terms = [(slopes[x], c) for x, c in weights.items()] + [(mpq(1), mpq(4 * turns))]
    unit = abs(common_units({p.UNIT: c} for _, c in terms if c)[p.UNIT])
    if sum(abs(c) for _, c in terms) > _MAX_ADDITIONS * unit:
        return None
    draft = Draft(goal).note("Add the arctangents one by one.", cites=("atan_addition",))
    used = [search.link(draft, x, make("atan", t.number(slope))) for x, slope in slopes.items()]
    for x, y in ((t.ONE, t.times(t.number("1/4"), t.PI)), (t.ZERO, t.ZERO)):
        used.append(cite(draft, "atan_value", {"x": x, "y": y}, search.need))
    rising, falling = ([x for x, c in terms for _ in range(int(s * c / unit))] for s in (1, -1))
    reached = mpq(0)
    while pending := falling if reached > 0 else rising:
        y = pending.pop() * (-1 if reached > 0 else 1)
        before, reached = reached, (reached + y) / (1 - reached * y)
        triple = (before, y, reached) if y > 0 else (reached, -y, before)
        values = dict(zip("xyz", map(t.number, triple), strict=True))
        used.append(cite(draft, "atan_addition", values, search.need))
    return draft.finish(following(*used))
