"""Sums, products and factorials whose limits differ by a constant, brought to the same limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import NoProofError
from ..steps.attempt import Attempt, beyond_arithmetic, everywhere, literal, rewrite_goal, tidy
from ..steps.deciding import at_a_glance, by_computation, is_simple
from ..steps.drafts import Draft, Proof, new_variable
from ..steps.identities import Rewrite

_MAX_SHIFT = 8
_MAX_WRITTEN_OUT = 24


def summand_of(total: Term) -> Term:
    return make("lambda", total.args[2], bound=total.bound)


def with_terms(term: Term, values: Mapping[Term, Term]) -> Term:
    """With these values for some of its parts, outside binders."""
    if term in values or term.bound or not term.args or term.op == "var":
        return values.get(term, term)
    return make(term.op, *(with_terms(arg, values) for arg in term.args))


def _is_zero_power(term: Term) -> bool:
    return term.args[0] is t.ZERO and term.args[1].op != "number"


def _is_point(term: Term) -> bool:
    return term.op == "if" and term.args[0].op == "eq"


def by_deciding(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    changed = rewrite_goal(draft, everywhere(partial(decided, search)), beyond_arithmetic(goal))
    return draft.finish(search.prove) if changed else None


def decided(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    """The value that the hypotheses give to a term by cases, or to an empty sum or product."""
    if term.op in ("sum", "product") and not term.sort.shape:
        first, last = term.args[:2]
        if at_a_glance(context.showing(make("lt", last, first))):
            return search.lemma(context, f"{term.op}_empty", f=summand_of(term), a=first, b=last)
    if term.op == "rpow" and term.args[0] is t.ZERO:
        zero = by_computation(context.showing(t.equal(term, t.ZERO)))
        return Rewrite(term, t.ZERO, zero) if zero else None
    if term.op == "pow" and _is_zero_power(term):
        indicator = make("if", t.equal(term.args[1], t.ZERO), t.ONE, t.ZERO)
        return search.restated(context, term, indicator)
    if (
        term.op == "sum"
        and any(map(_is_point, t.subterms(term)))
        and tidy(term).height < term.height
    ):
        return search.restated(context, term, tidy(term))
    values = list(term.args[-2:]) if term.op in ("if", "min", "max") else []
    if term.op == "abs" and term.args[0].sort.kind != "complex" and is_simple(term):
        values = [term.args[0], t.negative(term.args[0])]
    for value in values:
        if proof := at_a_glance(context.showing(t.equal(term, value))):
            return Rewrite(term, value, proof)
    return None


def _offset(limit: Term) -> tuple[Term, Any]:
    """The limit less its constant term, and that constant."""
    polynomial = dict(normalise(limit))
    constant = polynomial.pop(p.UNIT, 0)
    return p.written(polynomial), constant


def _excess(limit: Term, others: Iterable[Term], sign: int = 1) -> int:
    """How far the limit lies beyond the innermost of those that differ from it by a constant."""
    stem, own = _offset(limit)
    gaps = [sign * (own - c) for other, c in map(_offset, others) if other is stem]
    return int(max((gap for gap in gaps if gap <= _MAX_SHIFT), default=0))


def _peeled(search: Attempt, context: Goal, total: Term, alike: list[Term]) -> Rewrite | None:
    first, last = total.args[:2]
    values = {"f": summand_of(total), "a": first, "b": last}
    length = literal(t.minus(last, first))
    if length is not None and length < _MAX_WRITTEN_OUT:
        points = (t.body_at(total, tidy(t.plus(first, t.number(k)))) for k in range(length + 1))
        return search.restated(context, total, (t.plus if total.op == "sum" else t.times)(*points))
    if _excess(last, (x.args[1] for x in alike)) > 0:
        return search.lemma(context, f"{total.op}_peel", **values)
    related = [x for x in alike if _same_summand(context, x, total)]
    if _excess(first, (x.args[0] for x in related), -1) > 0:
        return search.lemma(context, f"{total.op}_peel_first", **values)
    return None


def _same_summand(context: Goal, one: Term, other: Term) -> bool:
    k = new_variable(one.bound[0], context, one, other)
    return normalise(t.body_at(one, k)) == normalise(t.body_at(other, k))


def _binomial(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    n, r = term.args
    if (size := literal(r)) is not None and 0 <= size < _MAX_WRITTEN_OUT:
        return search.lemma(context, "binomial_falling", n=n, r=r)
    outside = make("or", make("lt", r, t.ZERO), t.between(t.ZERO, n, t.minus(r, t.ONE)))
    name = "binomial_outside" if at_a_glance(context.showing(outside)) else "binomial_factorials"
    return search.lemma(context, name, n=n, r=r)


def by_common_limits(search: Attempt, goal: Goal) -> Proof | None:
    """Binomial coefficients become factorials; then larger limits give up their last terms."""
    draft = Draft(goal)
    for op in ("binomial", "sum", "product", "factorial"):
        _align(search, draft, op)
    if draft.goal == goal:
        return None
    if draft.goal.conclusion is not goal.conclusion:
        draft.note("This comes to {}.", draft.goal.conclusion)
    return draft.finish(search.prove)


def _align(search: Attempt, draft: Draft, op: str) -> None:
    known = beyond_arithmetic(draft.goal)
    in_sight = draft.goal.conclusion.free.union(*(h.free for h in known))
    inside = t.subterms(draft.goal.conclusion, *known)
    alike = [x for x in inside if x.op == op and not x.sort.shape]

    def rule(context: Goal, term: Term) -> Rewrite | None:
        if term.op != op or term.sort.shape:
            return None
        if term.bound:
            return decided(search, context, term) or _peeled(search, context, term, alike)
        if not term.free <= in_sight:
            return None
        if op == "binomial":
            return _binomial(search, context, term)
        if (size := literal(term.args[0])) is not None:
            return _small_factorial(search, context, term, size)
        if _excess(term.args[0], (x.args[0] for x in alike)) > 0:
            return search.lemma(context, "factorial_step", n=term.args[0])
        return None

    if alike:
        rewrite_goal(draft, everywhere(rule), known)


def _small_factorial(search: Attempt, context: Goal, term: Term, size: int) -> Rewrite | None:
    if not 0 <= size <= _MAX_WRITTEN_OUT:
        return None
    plain = make("factorial", t.number(size))
    value = tidy(t.times(*map(t.number, range(1, size + 1))))
    proof = by_computation(context.showing(t.equal(plain, value)))
    if proof is None:
        raise NoProofError("a factorial could not be computed")
    return search.restated(context, term, plain).then(Rewrite(plain, value, proof))
