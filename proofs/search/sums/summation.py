"""Sums and products in closed form, innermost first."""

from __future__ import annotations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term, make
from ..algebra.elimination import solved_for
from ..algebra.recurrences import decided, summand_of
from ..outline import Line
from ..steps.attempt import Attempt, everywhere, rewrite_goal, tidy
from ..steps.deciding import at_a_glance
from ..steps.drafts import ASSUMPTION, Draft, Proof, new_variable, required, silent
from ..steps.identities import Rewrite, combined
from ..steps.instances import cite
from .antidifferences import geometric_antidifferences, gosper_antidifference
from .binomial_sums import binomial_sum
from .grid_products import grid_product, sum_of_logarithms
from .grid_sums import grid_sum


def by_closed_forms(search: Attempt, goal: Goal, *, gosper: bool = False) -> Proof | None:
    def rule(context: Goal, term: Term) -> Rewrite | None:
        if term.op == "product":
            return decided(search, context, term) or grid_product(search, context, term)
        if term.op != "sum" or term.sort.shape:
            return decided(search, context, term)
        return (
            _split_at_a_corner(search, context, term)
            or sum_of_logarithms(search, context, term)
            or grid_sum(search, context, term)
            or binomial_sum(search, context, term)
            or telescoped(search, context, term, gosper)
        )

    draft = Draft(goal)
    return draft.finish(search.prove) if rewrite_goal(draft, everywhere(rule)) else None


def telescoped(search: Attempt, context: Goal, total: Term, gosper: bool) -> Rewrite | None:
    first, last = total.args[:2]
    k = new_variable(total.bound[0], context, total)
    summand = t.body_at(total, k)
    parts = geometric_antidifferences(summand, k)
    if parts is None and gosper and (guess := gosper_antidifference(summand, k)):
        parts = [(summand, guess)]
    if parts is None:
        return None
    found = t.plus(*(antidifference for _, antidifference in parts))
    found = found if summand.sort.kind == "complex" else t.real_part(found)

    def each_step(goal: Goal) -> Proof | None:
        """Part by part, since clearing all the denominators at once is slow."""
        inner = Draft(goal).apply("fix", k).apply("assume")
        changes = []
        for term, own in parts:
            rise = t.minus(t.substitute(own, {k: t.plus(k, t.ONE)}), own)
            tactic = search.prove if gosper else search.identity
            proof = required(tactic, inner.goal.showing(t.equal(term, rise)))
            changes.append(Rewrite(term, rise, silent(proof)))
        whole = combined("add", t.ZERO, t.ZERO, *changes)
        start = search.restated(inner.goal, summand, whole.before)
        end = search.restated(inner.goal, whole.after, difference)
        return inner.finish(start.then(whole).then(end).proof)

    draft = Draft(context.showing(t.FALSE))
    draft.have(make("le", t.minus(first, t.ONE), last), search.need)
    antidifference = make("lambda", found, bound=(k,))
    difference = t.minus(make("at", antidifference, t.plus(k, t.ONE)), found)
    step = t.for_all([k], t.implies(t.between(first, k, last), t.equal(summand, difference)))
    draft.have(step, each_step)
    values = {"f": summand_of(total), "F": antidifference, "a": first, "b": last}
    left, right = cite(draft, "telescoping", values, search.need).args
    words = "The sum of {} telescopes, with the antidifference {}."
    note = Line(0, words, (str(summand), str(found)), ("telescoping",))
    return Rewrite(left, right, (note, *draft.steps, *ASSUMPTION))


def _corner(term: Term) -> Term | None:
    """A difference whose sign decides a term by cases."""
    if term.op == "if" and term.args[0].op in ("le", "lt"):
        return t.minus(*term.args[0].args)
    if term.op in ("min", "max"):
        return t.minus(*term.args)
    return term.args[0] if term.op == "abs" else None


def _split_at_a_corner(search: Attempt, context: Goal, total: Term) -> Rewrite | None:
    first, last, body = total.args
    (k,) = total.bound
    for term in t.subterms(body):
        gap = _corner(term) if k in term.free and term.free <= body.free else None
        point = solved_for(k, gap) if gap else None
        if gap is None or point is None or point.sort != INTEGER:
            continue
        # The point itself belongs to the side on which the condition reads the same.
        rising = normalise(gap)[next(iter(p.atom(k)))] > 0
        before = term.op == "if" and (term.args[0].op == "lt") == rising
        u = tidy(t.minus(point, t.ONE)) if before else point
        inside = t.between(t.minus(first, t.ONE), u, last)
        edges = (t.equal(u, last), t.equal(t.plus(u, t.ONE), first))
        if at_a_glance(context.showing(inside)) and not any(
            at_a_glance(context.showing(edge)) for edge in edges
        ):
            return search.lemma(context, "sum_split", f=summand_of(total), a=first, u=u, b=last)
    return None
