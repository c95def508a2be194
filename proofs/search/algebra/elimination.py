"""Variables that the hypotheses fix, replaced by their values."""

from __future__ import annotations

from collections.abc import Iterator

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import REAL
from ...language.terms import Term
from ..steps.attempt import (
    Attempt,
    as_rewrite,
    following,
    forget,
    is_equation,
    replacing,
    rewrite_goal,
)
from ..steps.deciding import at_a_glance, by_arithmetic, is_simple
from ..steps.drafts import ASSUMPTION, Draft, Proof, new_variable
from ..steps.identities import Rewrite
from .nonzero import quotient_of


def size_variables(goal: Goal) -> frozenset[Term]:
    shapes = (x.sort.shape or () for x in t.subterms(goal.conclusion, *goal.hypotheses))
    return frozenset().union(*(size.free for shape in shapes for size in shape))


def solved_for(v: Term, gap: Term) -> Term | None:
    """The value of v at which the gap is zero, if the gap is a rational multiple of v plus that."""
    polynomial = normalise(gap)
    slope = polynomial.get(next(iter(p.atom(v))))
    value = p.written(p.subtract(p.atom(v), p.scaled(polynomial, 1 / slope))) if slope else v
    return None if v in value.free else value


def _fixed(goal: Goal) -> Iterator[tuple[Term, Term, Term]]:
    """Each equation that fixes a variable of the conclusion, the variable, and its value."""
    equations = [h for h in goal.hypotheses if is_equation(h) and h.args[0].sort.is_number]
    movable = goal.conclusion.free - size_variables(goal) if equations else frozenset()
    for known in reversed(equations):
        left, right = known.args
        if left.op == "var" and left not in right.free and right.sort.fits(left.sort):
            yield from [(known, left, right)] if left in movable else []
            continue
        variables = sorted(known.free & movable, key=lambda v: v.name) if is_simple(known) else ()
        values = [(v, x) for v in variables if (x := solved_for(v, t.minus(left, right)))]
        yield from ((known, v, x) for v, x in values if x.sort.fits(v.sort))
        # An integer that only an angle depends on may become a fraction, as p does by 2p = n·q.
        yield from ((known, v, x) for v, x in values if x.sort == REAL and _in_angles_only(v, goal))


def _in_angles_only(v: Term, goal: Goal) -> bool:
    def outside(term: Term) -> bool:
        inside = term.op in ("sin", "cos", "exp") or v not in term.free
        return term is v or (not inside and any(map(outside, term.args)))

    return not outside(goal.conclusion)


def substitute_fixed(search: Attempt, draft: Draft) -> bool:
    """Replace a variable by its value, or the base of a power by the zero that it is."""
    for known, v, value in _fixed(draft.goal):
        equation = t.equal(v, value)
        if equation is not known:
            gap = t.minus(*known.args)
            slope = t.number(normalise(gap)[next(iter(p.atom(v)))])
            link = search.link(draft, gap, t.times(slope, t.minus(v, value)))
            draft.have(equation, following(known, link))
            forget(draft, known, link)
        others = [h for h in draft.goal.hypotheses if h is not equation]
        return rewrite_goal(draft, replacing(Rewrite(v, value, ASSUMPTION)), others)
    for power in (x for x in t.subterms(draft.goal.conclusion) if x.op in ("pow", "rpow")):
        base = power.args[0]
        if base is t.ZERO or (power.op == "pow" and power.args[1].op == "number"):
            continue
        if not normalise(base):
            return rewrite_goal(draft, replacing(search.restated(draft.goal, base, t.ZERO)))
        for known in filter(is_equation, draft.goal.hypotheses):
            if known.args[1] is t.ZERO and normalise(known.args[0]) == normalise(base):
                zero = search.restated(draft.goal, base, known.args[0]).then(as_rewrite(known))
                return rewrite_goal(draft, replacing(zero))
    return False


def substitute_matrix(draft: Draft) -> bool:
    """Replace a matrix variable by the term that a hypothesis gives for it."""
    for known in draft.goal.hypotheses:
        for v, value in (known.args, known.args[::-1]) if is_equation(known) else ():
            if v.op == "var" and v.sort.shape and v not in value.free:
                given = as_rewrite(known)
                change = replacing(given if v is given.before else given.reversed())
                others = [h for h in draft.goal.hypotheses if h is not known]
                rewrite_goal(draft, change, others)
                forget(draft, known)
                return True
    return False


def name_witness(draft: Draft) -> bool:
    known = next((h for h in draft.goal.hypotheses if h.op == "exists"), None)
    if known is not None:
        forget(draft.apply("obtain", known, new_variable(known.bound[0], draft.goal)), known)
    return known is not None


def name_quotient(search: Attempt, draft: Draft) -> bool:
    """Turn a hypothesis a % b == c, with a variable modulus, into a == b·q + c."""
    for known in filter(is_equation, draft.goal.hypotheses):
        remainder, rest = known.args
        if remainder.op != "mod" or remainder.args[1].op == "number" or not is_simple(known):
            continue
        a, b = remainder.args
        if not search.holds(draft.goal, t.nonzero(b)):
            continue
        for k in (0, 1, -1, 2):
            if draft.attempt(t.equal(a, t.plus(t.times(t.number(k), b), rest)), at_a_glance):
                break
        else:
            if rest is not t.ZERO:
                continue
            if a.op == "number" and a.data:
                size = t.number(abs(a.data))
                draft.attempt(t.between(t.negative(size), b, size), by_arithmetic)
            q = quotient_of(search, draft, a, b)
            draft.note("Write {}.", t.equal(a, t.times(b, q)))
        if remainder in t.subterms(draft.goal.conclusion):
            rewrite_goal(draft, replacing(Rewrite(remainder, rest, ASSUMPTION)))
        forget(draft, known)
        return True
    return False


def after_substitution(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    changed = (
        name_witness(draft)
        or substitute_matrix(draft)
        or substitute_fixed(search, draft)
        or name_quotient(search, draft)
    )
    return draft.finish(search.prove) if changed else None
