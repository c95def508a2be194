"""An inequality from the signs of the factors of the difference of its sides."""

from __future__ import annotations

from ...kernel import polynomials as p
from ...kernel.normal_form import conjugate, normalise
from ...kernel.polynomials import Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.factoring import factors, fraction
from ..algebra.nonzero import sine_angle, unit_between
from ..algebra.real_forms import RealForms
from ..steps.attempt import Attempt, following, raised
from ..steps.drafts import Draft, Proof

_MAX_TERMS = 60


def _real_factor(factor: Polynomial) -> Term:
    """A real term that differs from the factor by a unit; failing that, its modulus."""
    if angle := sine_angle(factor):
        return make("sin", angle)
    unit = unit_between(conjugate(factor), factor)
    if unit is None:
        return make("abs", p.written(factor))
    ((part, c),) = unit.items()
    root = p.monomial((part.turn + (c < 0) * p.HALF) / 2, p.scaled(dict(part.exponent), p.HALF))
    return t.real_part(RealForms().written(p.multiply(root, factor)))


def _real_factors(polynomial: Polynomial) -> list[tuple[Term, int]]:
    found: dict[Term, int] = {}
    for factor, k in factors(polynomial)[1:]:
        term = _real_factor(factor)
        square = normalise(raised(term, 2))
        twin = next((x for x in found if normalise(raised(x, 2)) == square), term)
        found[twin] = found.get(twin, 0) + k
    return list(found.items())


def by_signs_of_factors(search: Attempt, goal: Goal) -> Proof | None:
    gap = t.minus(*goal.conclusion.args[::-1])
    top, denominators = fraction(normalise(gap))
    if not 1 < len(top) <= _MAX_TERMS:
        return None
    above = _real_factors(top)
    bottom = p.multiply(*(p.power(*pair) for pair in denominators))
    below = _real_factors(bottom) if len(bottom) > 1 else []
    if sum(k for _, k in above) + len(below) < 2:
        return None
    upper, lower = (t.times(*(raised(*pair) for pair in x)) for x in (above, below))
    units = [unit_between(x, normalise(y)) for x, y in ((top, upper), (bottom, lower))]
    if units[0] is None or units[1] is None:
        return None
    unit = t.real_part(p.written(p.multiply(units[0], p.inverse(units[1]))))
    draft, signs = Draft(goal), []
    for factor, k in (*above, *below, (unit, 1)):
        ends = ((t.ZERO, factor), (factor, t.ZERO))
        options = [make(op, *sides) for op in ("lt", "le") for sides in ends]
        options = options if k % 2 else [t.nonzero(factor)]
        sign = next((x for x in options if draft.attempt(x, search.condition)), None)
        if sign is None and k % 2:
            return None
        signs += [sign] if sign else []
    link = search.link(draft, t.times(gap, lower), t.times(unit, upper))
    return draft.note("The signs of the factors are known in {}.", link).finish(
        following(link, *signs)
    )
