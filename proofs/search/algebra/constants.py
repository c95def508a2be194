"""Algebraic numbers of too high a degree to subtract: both are one root of one polynomial."""

from __future__ import annotations

from flint import fmpz_mat, fmpz_poly

from ....symbolic.arithmetic.flint_precision import working_precision
from ...kernel.evaluator import Evaluator
from ...kernel.numbers import enclosure
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term
from ..steps.attempt import Attempt, following, raised
from ..steps.deciding import by_computation
from ..steps.drafts import Draft, Proof

_MAX_DEGREE = 16
_BITS = 1200
_MAX_COEFFICIENT_BITS = 40


def _minimal_polynomial(term: Term) -> list[int] | None:
    """A guess by lattice reduction, lowest coefficient first."""
    size = _MAX_DEGREE + 1
    with working_precision(2 * _BITS):
        value = enclosure(Evaluator().value(term, {})).real
        scaled = [(value**k * 2**_BITS).mid().floor().unique_fmpz() for k in range(size)]
        if None in scaled:
            return None
        rows = [[int(j == k) for j in range(size)] + [x] for k, x in enumerate(scaled)]
        relation = fmpz_poly(fmpz_mat(rows).lll().tolist()[0][:size])
        if relation.height_bits() > _MAX_COEFFICIENT_BITS:
            return None
        found = [factor for factor, _ in relation.factor()[1] if factor(value).contains(0)]
    return [int(c) for c in found[0].coeffs()] if found else None


def by_a_common_polynomial(search: Attempt, goal: Goal) -> Proof | None:
    x, y = goal.conclusion.args
    if not all(side.sort.is_number and side.sort.kind != "complex" for side in (x, y)):
        return None
    found = _minimal_polynomial(x)
    if not found or len(found) < 3:
        return None
    terms = [(k, t.number(c)) for k, c in enumerate(found) if c]
    values = [t.plus(*(t.times(c, raised(z, k)) for k, c in terms)) for z in (x, y)]
    slope = t.plus(
        *(t.times(c, raised(x, j), raised(y, k - 1 - j)) for k, c in terms for j in range(k))
    )
    facts = [*(t.equal(value, t.ZERO) for value in values), t.nonzero(slope)]
    draft = Draft(goal).note("Both sides are the same root of one polynomial: {}.", facts[0])
    for fact in facts:
        draft.have(fact, by_computation)
    link = search.link(draft, t.minus(*values), t.times(t.minus(x, y), slope))
    return draft.finish(following(link, *facts))
