"""Sums and products in another order."""

from __future__ import annotations

from functools import partial

from ...kernel.normal_form import normalise
from ...kernel.provisos import is_identity
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.recurrences import summand_of, with_terms
from ..steps.attempt import Attempt, everywhere, literal, occurring, replacing, rewrite_goal
from ..steps.drafts import ASSUMPTION, Draft, Proof, new_variable
from ..steps.identities import Rewrite, combined


def with_summand(search: Attempt, context: Goal, total: Term, other: Term) -> Rewrite:
    """Two sums or products over one range, whose terms are equal by algebra."""
    if t.same(total, other):
        return Rewrite(total, other, ASSUMPTION)
    k = new_variable(total.bound[0], context, total, other)
    inside = context.assuming(t.index_range(total, k))
    each = search.restated(inside, t.body_at(total, k), t.body_at(other, k))
    return Rewrite(total, other, (Step("congruence", (k,)), *each.proof))


def _over_a_triangle(search: Attempt, context: Goal, total: Term) -> Rewrite | None:
    """By columns; as half a square if the terms are symmetric; by distance from the diagonal."""
    if total.op != "sum" or total.args[2].op != "sum" or total.sort.shape:
        return None
    (first, last, inner), (outer,) = total.args, total.bound
    (low, high, term), (index,) = inner.args, inner.bound
    offset = literal(t.minus(low, outer))
    gaps = [make("abs", t.minus(*pair)) for pair in ((outer, index), (index, outer))]
    distance = t.fresh(t.variable("d"), total, term)
    profile = with_terms(term, dict.fromkeys(gaps, distance))
    if offset is not None and offset >= 0:
        f = make("lambda", term, bound=(outer, index))
        if literal(t.minus(high, last)) == 1 == offset:
            return search.lemma(context, "sum_with_zero_term", f=summand_of(total), a=first, b=last)
        if literal(t.minus(high, last)) != 0:
            return None
        known = search.lemma(context, "sum_over_triangle", f=f, a=first, b=last, d=t.number(offset))
    elif (
        literal(t.minus(outer, high)) == 1
        and literal(t.minus(low, first)) == 0
        and is_identity(term, t.substitute(term, {outer: index, index: outer}))
    ):
        f = make("lambda", term, bound=(index, outer))
        known = search.lemma(context, "sum_over_pairs", f=f, a=first, b=last)
    elif distance in profile.free and profile.free.isdisjoint((outer, index)):
        f = make("lambda", profile, bound=(distance,))
        known = search.lemma(context, "sum_over_distances", f=f, a=first, b=last)
    else:
        return None
    return search.restated(context, total, known.before).then(known)


def by_triangles(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal).note("Change the order of summation.")
    changed = rewrite_goal(draft, everywhere(partial(_over_a_triangle, search)))
    return draft.finish(search.prove) if changed else None


def _gist(total: Term, k: Term) -> tuple[object, ...]:
    """What two sums or products share if they differ only by a shift of the index."""
    first, last = total.args[:2]
    return total.op, normalise(t.minus(last, first)), normalise(t.body_at(total, t.plus(first, k)))


def _with_signs_changed(search: Attempt, goal: Goal, total: Term) -> Rewrite:
    (first, last, factor), bound = total.args, total.bound
    f, g = (make("lambda", x, bound=bound) for x in (t.MINUS_ONE, t.negative(factor)))
    apart = search.lemma(goal, "product_of_products", f=f, g=g, a=first, b=last)
    sign = search.lemma(goal, "product_geometric", c=t.MINUS_ONE, z=t.ZERO, a=first, b=last)
    signed = combined("mul", sign, apart.after.args[1])
    made = search.restated(goal, total, apart.before).then(apart)
    return made.then(search.restated(goal, made.after, signed.before)).then(signed)


def by_reversal(search: Attempt, goal: Goal) -> Proof | None:
    """One sum or product of the goal is another, read backwards."""
    k = new_variable(t.variable("k"), goal)
    totals = [x for x in occurring(("sum", "product"), goal.conclusion) if x.sort.is_number]
    for place, total in enumerate(totals):
        first, last = total.args[:2]
        r = t.plus(first, last)
        backwards = make(total.op, first, last, t.body_at(total, t.minus(r, k)), bound=(k,))
        earlier = [_gist(x, k) for x in totals[:place] if _gist(x, k) != _gist(total, k)]
        negated = (
            make(x.op, first, last, t.negative(x.args[2]), bound=x.bound)
            for x in (total, backwards)
        )
        if total.op == "product" and any(_gist(x, k) in earlier for x in negated):
            draft = Draft(goal).note("Change the sign of each factor of {}.", total)
            rewrite_goal(draft, replacing(_with_signs_changed(search, goal, total)))
            return draft.finish(search.prove)
        if _gist(backwards, k) in earlier:
            values = {"f": summand_of(total), "a": first, "b": last, "r": r}
            known = search.lemma(goal, f"{total.op}_reversed", **values).reversed()
            draft = Draft(goal).note("Read {} backwards.", total)
            rewrite_goal(draft, replacing(search.restated(goal, total, known.before).then(known)))
            return draft.finish(search.prove)
    return None
