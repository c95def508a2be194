"""Binomial sums by creative telescoping (Wilf and Zeilberger), with boundary terms.

Binomial coefficients that are neighbours in Pascal's triangle are written as multiples of one
below them all. That divides only by row numbers, so it holds at the edges of the triangle too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial, reduce
from typing import Any, NamedTuple

from ...kernel import polynomials as p
from ...kernel.normal_form import multiplicands, normalise
from ...kernel.provisos import is_identity
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import COMPLEX
from ...language.terms import Term, make
from ..algebra.factoring import Ring, fraction, quotient
from ..algebra.recurrences import summand_of
from ..library import result
from ..steps.attempt import (
    Attempt,
    as_rewrite,
    beyond_arithmetic,
    everywhere,
    forget,
    literal,
    occurring,
    raised,
    replacing,
    rewrite_goal,
    tidy,
)
from ..steps.deciding import at_a_glance
from ..steps.drafts import ASSUMPTION, Draft, Proof, each_part, new_variable, quietly
from ..steps.identities import Rewrite, combined
from ..steps.instances import cite
from .induction import by_a_known_equation, by_induction, counters

_MAX_BINOMIALS = 4
_SPARE_DEGREES = 3
_KNOWN = {"number", "var", "add", "mul", "recip", "pow", "binomial"}


class Certificate(NamedTuple):
    """after·F(n + 1, k) + before·F(n, k) = G(k + 1) − G(k)."""

    after: Term
    before: Term
    G: Term


def _binomials(*terms: Term) -> list[Term]:
    return occurring(("binomial",), *terms)


def _way_down(term: Term, others: Iterable[Term]) -> str | None:
    """The lemma that leads towards the coefficient below all its neighbours."""
    gaps = (
        [literal(t.minus(*pair)) for pair in zip(x.args, term.args, strict=True)] for x in others
    )
    near = [(n, r) for n, r in gaps if n is not None and r is not None]
    if any(r > 0 for _, r in near):
        return "binomial_from_below_right"
    return "binomial_from_below" if any(n > r for n, r in near) else None


def _lowered(term: Term, others: list[Term]) -> Term:
    """What `_lower` makes of the term, without the proof."""
    if term.op == "binomial" and (name := _way_down(term, others)):
        statement = result(name).statement
        values = dict(zip(statement.variables, term.args, strict=True))
        first, *rest = t.substitute(statement.conclusion.args[1], values).args
        return t.times(_lowered(first, others), *rest)
    if term.op in ("add", "mul", "pow", "recip"):
        return make(term.op, *(_lowered(x, others) for x in term.args))
    return term


def _lower(search: Attempt, others: list[Term], context: Goal, term: Term) -> Rewrite | None:
    name = term.op == "binomial" and _way_down(term, others)
    return search.lemma(context, name, n=term.args[0], r=term.args[1]) if name else None


def _at_an_edge(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    if term.op != "binomial":
        return None
    n, r = term.args
    outside = make("or", make("lt", r, t.ZERO), t.between(t.ZERO, n, t.minus(r, t.ONE)))
    if literal(r) == 0:
        known = search.lemma(context, "binomial_first", n=n)
    elif at_a_glance(context.showing(outside)):
        known = search.lemma(context, "binomial_outside", n=n, r=r)
    elif literal(t.minus(n, r)) == 0:
        known = search.lemma(context, "binomial_diagonal", n=n)
    else:
        return None
    return search.restated(context, term, known.before).then(known)


def by_neighbours(search: Attempt, goal: Goal) -> Proof | None:
    """An identity between binomial coefficients that are neighbours, or at an edge."""
    for edges in (False, True):
        draft = Draft(goal).note("Compare neighbours in Pascal's triangle.")
        if edges and not rewrite_goal(draft, everywhere(partial(_at_an_edge, search))):
            break
        if proof := search.tried(partial(_by_lowering, draft), goal):
            return proof
    return None


def _by_lowering(draft: Draft, search: Attempt, _: Goal) -> Proof | None:
    others = _binomials(draft.goal.conclusion)
    if not is_identity(*(_lowered(side, others) for side in draft.goal.conclusion.args)):
        return None
    rewrite_goal(draft, everywhere(partial(_lower, search, others)))
    return draft.finish(search.identity)


def _common_term(summands: tuple[Term, Term], k: Term) -> tuple[Term, int]:
    """A term of which both are polynomial multiples, and a bound for the degree of G over it."""
    others = _binomials(*summands)
    parts = [multiplicands(_lowered(x, others)) for x in summands]
    kept = Counter[Term]()
    for side, own in enumerate(parts):
        counts = Counter[Term]()
        for x, times in own:
            if k in x.free and (x.op == "recip" or (side and x.op in ("binomial", "pow"))):
                counts[tidy(x) if x.op == "recip" else x] += times
        kept |= counts
    degree = sum(times for x, times in parts[1] if k in x.free)
    return t.times(*(raised(*pair) for pair in kept.items())), degree + _SPARE_DEGREES


def certificate(now: Term, later: Term, k: Term) -> Certificate | None:
    common, degree = _common_term((now, later), k)
    unknown = [t.variable(f"_u{j}_", COMPLEX) for j in range(degree + 3)]
    *coefficients, before, after = unknown
    x = t.plus(*(t.times(u, raised(k, j)) for j, u in enumerate(reversed(coefficients))))
    G = t.times(x, common)
    rise = t.minus(t.substitute(G, {k: t.plus(k, t.ONE)}), G)
    gap = t.minus(t.plus(t.times(after, later), t.times(before, now)), rise)
    equation = fraction(normalise(_lowered(gap, _binomials(gap))))[0]
    solution = _solved(equation, k, unknown)
    if solution is None:
        return None
    values = dict(zip(unknown, solution, strict=True))
    top, kept = normalise(t.substitute(x, values)), []
    # A denominator that cancels may vanish just beyond the range.
    for factor in common.args if common.op == "mul" else (common,):
        divisor = fraction(normalise(factor))[1]
        whole = quotient(top, p.multiply(*(p.power(*x) for x in divisor))) if top else None
        if whole and divisor and not _binomials(factor):
            top = p.multiply(whole, fraction(normalise(factor))[0])
        else:
            kept.append(factor)
    return Certificate(values[after], values[before], t.times(p.written(top), *kept))


def _solved(equation: p.Polynomial, k: Term, unknown: list[Term]) -> list[Term] | None:
    """Values free of k that satisfy an equation linear in them, the last one not zero."""
    ring = Ring(equation, *map(p.atom, (k, *unknown)))
    place = {x: 1 + len(ring.units) + j for j, x in enumerate(ring.atoms)}
    by_degree: dict[int, dict[tuple[int, ...], Any]] = {}
    for row, c in ring.split(equation)[1].to_dict().items():
        by_degree.setdefault(row[place[k]], {})[(*row[: place[k]], 0, *row[place[k] + 1 :])] = c
    rows = [ring.context.from_dict(by_degree[d]) for d in sorted(by_degree)]
    values = [ring.context.gen(place[u]) for u in unknown]
    while rows:
        pivot = rows.pop()
        j = next((place[u] for u in unknown if pivot.derivative(place[u])), None)
        if j is not None:
            size = pivot.derivative(j)
            rows = [
                _primitive([x * size - x.derivative(j) * pivot], unknown, place)[0] for x in rows
            ]
            values = [x * size - x.derivative(j) * pivot for x in values]
    values = [x.derivative(place[unknown[-1]]) for x in values]
    if values[-1].is_zero():
        return None
    reduced = list(map(ring.normal_form, _primitive(values, [], place)))
    found = [p.written(p.scaled(x, 1 / p.content(reduced[-1])[0])) for x in reduced]
    return None if any(k in x.free for x in found) else found


def _primitive(elements: list[Any], unknown: list[Term], place: dict[Term, int]) -> list[Any]:
    """Divided by the common factor of their coefficients."""
    parts = [x.derivative(place[u]) for x in elements for u in unknown] or elements
    divisor = reduce(lambda x, y: x.gcd(y), parts)
    return elements if divisor.is_zero() else [x / divisor for x in elements]


def _step(
    total: Term, n: Term, k: Term, found: Certificate, search: Attempt, goal: Goal
) -> Proof | None:
    first, last = total.args[:2]
    later = t.substitute(total, {n: t.plus(n, t.ONE)})
    terms = (t.times(found.after, t.body_at(later, k)), t.times(found.before, t.body_at(total, k)))
    f, F = (make("lambda", x, bound=(k,)) for x in (t.plus(*terms), found.G))

    draft = Draft(goal).note(
        "The sum of {} telescopes, with the antidifference {}.",
        f.args[0],
        found.G,
        cites=("telescoping",),
    )
    values = {"f": f, "F": F, "a": first, "b": last}
    used = [cite(draft, "telescoping", values, partial(_premises, search))]
    whole, boundary = later, t.ZERO
    if last is not later.args[1]:
        values = {"f": summand_of(later), "a": first, "b": later.args[1]}
        used.append(cite(draft, "sum_peel", values, search.need))
        whole, boundary = used[-1].args[1], t.body_at(later, later.args[1])
    inverse = make("recip", found.after)
    value = t.minus(boundary, t.times(inverse, found.before, total))
    by_sum = combined("add", combined("mul", inverse, as_rewrite(used[0])), value)
    start = as_rewrite(used[1]) if used[1:] else Rewrite(later, later, ASSUMPTION)
    change = start.then(search.restated(draft.goal, whole, by_sum.before)).then(by_sum)
    rewrite_goal(draft, replacing(change))
    forget(draft, *used)
    return draft.finish(partial(by_a_known_equation, search, then=_closing))


def _closing(search: Attempt, goal: Goal) -> Proof | None:
    return by_neighbours(search, goal) or search.prove(goal)


def within_the_triangle(search: Attempt, goal: Goal) -> Proof | None:
    """A sum drops the terms whose binomial coefficient lies outside Pascal's triangle."""
    for total in occurring(("sum",), goal.conclusion):
        (first, last, term), (k,) = total.args, total.bound
        for n, r in (x.args for x, _ in multiplicands(term) if x.op == "binomial"):
            if r is k and k not in n.free:
                name, u, inside = "sum_to_last_nonzero", n, t.between(first, n, last)
            elif n is k and k not in r.free:
                name, u, inside = "sum_from_first_nonzero", r, t.between(first, r, last)
            else:
                continue
            edge = t.equal(u, last if u is n else first)
            if at_a_glance(goal.showing(inside)) and not at_a_glance(goal.showing(edge)):
                draft = Draft(goal).note("Leave out the terms that are zero.")
                values = {"f": summand_of(total), "a": first, "u": u, "b": last}
                known = cite(draft, name, values, partial(_premises, search))
                rewrite_goal(draft, replacing(as_rewrite(known)._replace(before=total)))
                forget(draft, known)
                return draft.finish(search.prove)
    return None


def _premises(search: Attempt, goal: Goal) -> Proof | None:
    if goal.conclusion.op == "and":
        return each_part(goal, partial(_premises, search))
    if goal.conclusion.op != "forall":
        return search.need(goal)
    return Draft(goal).introduce().finish(quietly(partial(by_neighbours, search)))


def by_creative_telescoping(search: Attempt, goal: Goal) -> Proof | None:
    """Induction, in which a telescoping sum ties the sum at n + 1 to that at n."""
    totals = occurring(("sum",), goal.conclusion)
    if len(totals) != 1 or any(x.op == "sum" for x in t.subterms(*beyond_arithmetic(goal))):
        return None
    (total,) = totals
    k = new_variable(total.bound[0], goal)
    (first, last), now = total.args[:2], t.body_at(total, k)
    if not 0 < len(_binomials(now)) <= _MAX_BINOMIALS or any(
        x.op not in _KNOWN for x in t.subterms(now)
    ):
        return None
    for n in counters(goal.conclusion):
        onwards = {n: t.plus(n, t.ONE)}
        if (
            n in first.free
            or n not in now.free
            or literal(t.minus(t.substitute(last, onwards), last)) not in (0, 1)
        ):
            continue
        if found := certificate(now, t.substitute(now, onwards), k):
            method = partial(by_induction, n=n, step=partial(_step, total, n, k, found))
            if proof := search.tried(method, goal):
                return proof
    return None
