"""Inequalities between sums, from inequalities between their terms."""

from __future__ import annotations

from ...kernel.normal_form import multiplicands, normalise
from ...kernel.provisos import is_identity
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.recurrences import summand_of, with_terms
from ..steps.attempt import Attempt, following, forget, occurring, raised, tidy
from ..steps.deciding import by_everything_known, unknowns
from ..steps.drafts import Draft, Proof, each_part, first_of, from_hypotheses, new_variable, quietly
from ..steps.instances import cite, clauses, try_citing
from ..steps.knowledge import Knowledge
from ..steps.reductions import termwise


def _real_sums(known: Knowledge, *ops: str) -> list[Term]:
    return [x for x in known.terms(*ops) if x.sort.is_number and x.sort.kind != "complex"]


def signs_of_sums(known: Knowledge) -> None:
    for total in _real_sums(known, "sum", "product"):
        values = {"f": summand_of(total), "a": total.args[0], "b": total.args[1]}
        if not known.cite(f"{total.op}_positive", **values) and total.op == "sum":
            known.cite("sum_nonnegative", **values)


def cauchy_schwarz(known: Knowledge) -> None:
    for total in _real_sums(known, "sum")[:3]:
        first, last, body = total.args
        parts = [raised(*pair) for pair in multiplicands(body)]
        squared = raised(total, 2) in t.subterms(known.goal.conclusion)
        if squared or len(parts) > 1:
            f, g = (make("lambda", x, bound=total.bound) for x in (parts[0], t.times(*parts[1:])))
            known.cite("sum_cauchy_schwarz", f=f, g=g, a=first, b=last)
    for total in _real_sums(known, "sum"):
        known.link(total, tidy(total))


def _as_one_sum(goal: Goal) -> tuple[Term, Term] | None:
    """The difference of the sides as one sum and a rest, if its sums share their range."""
    totals = [x for x in unknowns(goal.conclusion) if x.op == "sum" and x.sort.is_number]
    if not totals:
        return None
    k, gap = new_variable(t.variable("k"), goal), t.minus(*goal.conclusion.args)
    rest = with_terms(gap, dict.fromkeys(totals, t.ZERO))
    term = t.minus(with_terms(gap, {x: t.body_at(x, k) for x in totals}), rest)
    total = make("sum", *totals[0].args[:2], term, bound=(k,))
    return (total, rest) if is_identity(gap, t.plus(total, rest)) else None


def by_reflection(search: Attempt, goal: Goal) -> Proof | None:
    """A sum is zero if its terms cancel in pairs, from the two ends."""
    found = _as_one_sum(goal)
    if found is None or normalise(found[1]):
        return None
    total = found[0]
    first, last, term = total.args
    mirrored = t.body_at(total, t.minus(t.plus(first, last), *total.bound))
    if not is_identity(term, t.negative(mirrored)):
        return None
    draft = Draft(goal).note("The terms cancel in pairs, from the two ends of the range.")
    values = {"f": summand_of(total), "a": first, "b": last}
    known = cite(draft, "sum_antisymmetric", values, search.need)
    return draft.finish(following(known, search.link(draft, t.minus(*goal.conclusion.args), total)))


def by_terms(search: Attempt, goal: Goal) -> Proof | None:
    """Spread what stands outside the sums evenly over their common range."""
    shown, found = goal.conclusion, _as_one_sum(goal)
    compared = sum(x.op == "sum" for x in unknowns(shown)) > 1
    told = any(h.op == "forall" for h in goal.hypotheses)
    if found is None or (shown.op == "eq" and not (compared or told)):
        return None
    total, rest = found
    (first, last, term), (k,) = total.args, total.bound
    gap, whole = t.minus(*shown.args), t.plus(total, rest)
    draft = Draft(goal).note("Compare the sums term by term.")
    if shown.op != "lt" and not normalise(rest):
        termwise(draft, k)
        return draft.finish(search.prove)
    if shown.op == "eq":
        return None
    draft.have(make("le", first, last), search.need)
    name = "sum_below_mean" if shown.op == "le" else "sum_strictly_below_mean"
    values = {"f": make("lambda", term, bound=(k,)), "r": rest, "a": first, "b": last}
    known = cite(draft, name, values, first_of(from_hypotheses, search.prove))
    return draft.finish(following(known, search.link(draft, gap, whole)))


def by_the_triangle(search: Attempt, goal: Goal) -> Proof | None:
    """For |Σ f| ≤ c, show Σ |f| ≤ c."""
    left, right = goal.conclusion.args
    if left.op != "abs" or left.args[0].op != "sum":
        return None
    total, draft = left.args[0], Draft(goal).note("Apply the triangle inequality.")
    values = {"f": summand_of(total), "a": total.args[0], "b": total.args[1]}
    known = cite(draft, "sum_triangle", values, search.need)
    rest = make(goal.conclusion.op, known.args[1], right)
    return draft.suffices(rest, following(known, rest)).finish(search.prove)


def by_the_mean(search: Attempt, goal: Goal) -> Proof | None:
    """An inequality holds at some index if it holds when summed over all."""
    span = t.quantified_range(goal.conclusion)
    if span is None or span[2].op != "le":
        return None
    (first, last, shown), bound = span, goal.conclusion.bound
    f = make("lambda", t.minus(*shown.args[::-1]), bound=bound)
    draft = Draft(goal).note("It suffices that the inequality holds on average.")
    known = cite(draft, "term_above_mean", {"f": f, "a": first, "b": last}, search.prove)
    k = new_variable(bound[0], draft.goal)
    return draft.apply("obtain", known, k).apply("witness", k).finish(by_everything_known)


def by_a_majorant(search: Attempt, goal: Goal) -> Proof | None:
    """For |Σ f·u| ≤ c, where a hypothesis bounds |u| by m: show m·Σ |f| ≤ c."""
    left, right = goal.conclusion.args
    if left.op != "abs" or left.args[0].op != "sum":
        return None
    total, k = left.args[0], new_variable(t.variable("k"), goal)
    (first, last), parts = total.args[:2], [raised(*x) for x in multiplicands(t.body_at(total, k))]
    u = t.times(*(x for x in parts if occurring(("at", "entry"), x)))
    rest = [x for x in parts if not occurring(("at", "entry"), x)]
    told = (c for h in goal.hypotheses for c in clauses(h) if len(c.variables) == 1)
    bounds = (c.conclusion.args for c in told if c.conclusion.op in ("le", "lt"))
    m = next((y for x, y in bounds if x.op == "abs" and y.free <= goal.conclusion.free), None)
    if m is None or not rest:
        return None
    inside = goal.assuming(t.between(first, k, last))
    majorant = t.times(*(_size(search, inside, x) for x in rest))

    def premises(inner: Goal) -> Proof | None:
        if inner.conclusion.op == "and":
            return each_part(inner, premises)
        draft = Draft(inner).introduce()
        for power in occurring(("pow",), draft.goal.conclusion):
            try_citing(draft, "modulus_of_power", search.need, z=power.args[0], k=power.args[1])
        return draft.finish(quietly(search.prove))

    terms = {"f": t.times(*rest), "u": u, "g": majorant}
    values = {name: make("lambda", x, bound=(k,)) for name, x in terms.items()}
    draft = Draft(goal).note("Bound each term by {}.", t.times(m, majorant))
    known = cite(draft, "sum_by_majorant", values | {"m": m, "a": first, "b": last}, premises)
    link, smaller = (
        search.link(draft, left, known.args[0]),
        make(goal.conclusion.op, known.args[1], right),
    )
    draft.suffices(smaller, following(known, link, smaller))
    forget(draft, known, link)
    draft.attempt(make("le", t.ZERO, m), search.prove)
    return draft.finish(search.prove)


def _size(search: Attempt, context: Goal, factor: Term) -> Term:
    """Its modulus, in a form that can be summed."""
    if factor.sort.kind != "complex" and search.holds(context, make("le", t.ZERO, factor)):
        return factor
    base, *exponent = factor.args if factor.op == "pow" else (factor,)
    return make("pow", make("abs", base), *exponent) if exponent else make("abs", base)
