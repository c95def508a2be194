"""Goals about entry formulas: write them out, close the sums, and take cases on the indices."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.terms import Term, make
from ..library import result
from ..outline import NoProofError
from ..steps.attempt import (
    Attempt,
    following,
    forget,
    is_equation,
    occurring,
    replacing,
    rewrite_goal,
    tidy,
)
from ..steps.deciding import at_a_glance, by_everything_known, by_z3, nearby
from ..steps.drafts import ASSUMPTION, Draft, Proof, from_hypotheses, new_variable, quietly, silent
from ..steps.identities import Rewrite, add_instances
from ..steps.instances import cite, try_citing
from ..steps.reductions import entrywise, termwise
from .alignment import all_anchored, next_cut, sequence
from .expansion import written_out
from .patterns import mirrored
from .pieces import pinned, pruned, turning_points, without_zero_powers
from .regions import region
from .summing import Summing

_NARROW = 3  # so few values of an index are tried one by one
_MAX_CUTS = 24


def in_cases(goal: Goal, condition: Term, tactic: Callable[[Goal], Proof | None]) -> Proof | None:
    yes = tactic(goal.assuming(condition))
    return yes and Draft(goal).apply("cases", condition, by=[lambda _: yes]).finish(tactic)


def by_formulas(search: Attempt, goal: Goal) -> Proof | None:
    """For an equation of matrices, or a comparison of numbers, also under quantifiers."""
    draft = Draft(goal).introduce()
    shown = draft.goal.conclusion
    if proof := from_hypotheses(draft.goal):
        return draft.finish(proof)
    if shown.op == "and":
        by_parts = [partial(by_formulas, search)] * (len(shown.args) - 1)
        return draft.apply("split", by=by_parts).finish(partial(by_formulas, search))
    if is_equation(shown) and shown.args[0].sort.shape:
        row = new_variable(t.variable("i"), draft.goal)
        column = new_variable(t.variable("j"), draft.goal, row)
        entrywise(draft.note("Compare the entries at ({}, {}).", row, column), row, column)
    rewrite_goal(draft, partial(written_out, search))
    proof = _apart_from_zero_bases(search, draft.goal)
    if proof is None:
        return None
    cases = 1 + sum(isinstance(step, Step) and step.rule == "cases" for step in proof)
    words = f"In each of {cases} cases of the indices, it" if cases > 1 else "It"
    draft.note(f"Write out the entries and their sums. {words} follows by algebra.")
    return draft.finish(silent(proof))


def apply_lemma(search: Attempt, draft: Draft, name: str, **values: Term) -> Term | None:
    """Add an instance of a lemma, if its hypotheses hold by the entries."""
    known = try_citing(draft, name, quietly(partial(by_formulas, search)), **values)
    if known is not None:
        draft.note(f"Apply “{result(name).claim.about}”, by the entries.", cites=(name,))
    return known


def evident(search: Attempt, draft: Draft, formula: Term) -> bool:
    """Add a guess, if the entries and the quick methods confirm it."""
    with search.limited(0, routine=True):
        return draft.attempt(formula, quietly(partial(by_formulas, search)))


def _zero_base(search: Attempt, context: Goal, term: Term) -> Term | None:
    """A base that may be zero, which the laws of powers do not allow."""
    powers = (x for x in t.subterms(term) if x.op == "pow" and x.args[1].op != "number")
    bases = (x.args[0] for x in powers if x.args[0].free and x.args[0].free <= term.free)
    return next((x for x in bases if not search.holds(context, t.nonzero(x))), None)


def _apart_from_zero_bases(search: Attempt, goal: Goal) -> Proof | None:
    base = _zero_base(search, goal, goal.conclusion)
    if base is None:
        draft = Draft(goal)
        rewrite_goal(draft, Summing(search))
        return draft.finish(partial(_piece_by_piece, search))
    zero = t.equal(base, t.ZERO)
    others = _apart_from_zero_bases(search, goal.assuming(make("not", zero)))
    draft = Draft(goal.assuming(zero))
    rewrite_goal(draft, replacing(Rewrite(base, t.ZERO, ASSUMPTION)))
    rewrite_goal(draft, without_zero_powers)
    for v in (v for v in base.free if others and v.sort.is_number):
        if v is not base and draft.attempt(t.equal(v, t.ZERO), at_a_glance):
            rewrite_goal(draft, replacing(Rewrite(v, t.ZERO, ASSUMPTION)))
    at_zero = others and draft.finish(partial(_apart_from_zero_bases, search))
    return at_zero and Draft(goal).apply("cases", zero, by=[lambda _: at_zero]).finish(others or ())


def _piece_by_piece(search: Attempt, goal: Goal) -> Proof | None:
    search.check_time()
    here = region(goal)
    if not len(here.points) and by_z3(here.known, t.FALSE):
        return Draft(goal).have(t.FALSE, here.evidently).finish(following(t.FALSE))
    draft = Draft(goal)
    rewrite_goal(draft, pruned)
    shown, again = draft.goal.conclusion, partial(_piece_by_piece, search)
    if proof := from_hypotheses(draft.goal):
        return draft.finish(proof)
    for condition in turning_points(draft.goal, shown):
        if not goal.knows(condition) and not goal.knows(make("not", condition)):
            return draft.finish(in_cases(draft.goal, condition, again) or (lambda _: None))
    if rewrite_goal(draft, pinned):
        rewrite_goal(draft, pruned)
    rewrite_goal(draft, partial(mirrored, search))
    if proof := _by_algebra(search, draft.goal):
        return draft.finish(proof)
    for form, least in here.narrow_forms(draft.goal.conclusion.free, _NARROW):
        edge = make("le", form, t.number(least))
        if here.truth(edge) is None and here.shows(make("le", form, t.number(least + _NARROW))):
            return draft.finish(lambda inner: in_cases(inner, edge, again))  # noqa: B023
    if draft.goal.conclusion.height:
        aligned = Draft(draft.goal)
        with suppress(NoProofError):
            rewrite_goal(aligned, partial(all_anchored, search))
            if proof := aligned.finish(partial(_aligned, search)):
                return draft.finish(proof)
    return draft.finish(partial(_as_numbers, search))


def _by_algebra(search: Attempt, goal: Goal) -> Proof | None:
    try:
        return (
            search.identity(goal) if is_equation(goal.conclusion) else _as_an_equation(search, goal)
        )
    except NoProofError:
        return None


def _as_an_equation(search: Attempt, goal: Goal) -> Proof | None:
    draft, shown = Draft(goal), goal.conclusion
    if shown.op == "le" and draft.attempt(t.equal(*shown.args), search.identity):
        return draft.finish(following(t.equal(*shown.args)))
    return None


def _aligned(search: Attempt, goal: Goal, left: int = _MAX_CUTS) -> Proof | None:
    draft = Draft(goal)
    rewrite_goal(draft, pinned)
    while not (proof := _by_algebra(search, draft.goal)):
        cut = next_cut(search, draft.goal, draft.goal.conclusion) if left else None
        left -= 1
        if cut is None:
            return draft.finish(partial(_by_what_is_left, search))
        if isinstance(cut, Term):
            again = partial(_aligned, search, left=left)
            return draft.finish(lambda inner: in_cases(inner, cut, again))  # noqa: B023
        rewrite_goal(draft, lambda *_: cut)  # noqa: B023
    return draft.finish(proof)


def _by_what_is_left(search: Attempt, goal: Goal) -> Proof | None:
    """In an inequality, the sums that do not cancel may have a sign."""
    shown, draft = goal.conclusion, Draft(goal)
    if shown.op not in ("le", "lt"):
        return None
    gap = t.minus(*shown.args[::-1])
    known = [search.link(draft, gap, tidy(gap))]
    for total in occurring(("sum",), tidy(gap)):
        k = new_variable(total.bound[0], draft.goal, total)
        inside = draft.goal.assuming(t.index_range(total, k))
        summand = t.body_at(total, k)
        if summand.sort.kind != "complex" and search.holds(inside, make("le", t.ZERO, summand)):
            limits = dict(zip("ab", total.args, strict=False))
            cite(draft, "sum_nonnegative", {"f": sequence(total), **limits}, search.need)
    rest = make(shown.op, t.ZERO, tidy(gap))
    return draft.suffices(rest, following(rest, *known)).finish(partial(_as_numbers, search))


def _as_numbers(search: Attempt, goal: Goal) -> Proof | None:
    """What is left is for the methods of numbers, unless it still depends on a matrix."""
    draft, shown = Draft(goal), goal.conclusion
    universal = [h for h in goal.hypotheses if h.op == "forall" and h.free & shown.free]
    add_instances(draft, universal, shown)
    if proof := by_everything_known(draft.goal):
        return draft.finish(proof)
    matrices = [x for x in t.subterms(shown) if x.sort.shape]
    if any(x.op != "var" for x in matrices) or (matrices and shown.height):
        return None
    if is_equation(shown) and all(side.op == "sum" for side in shown.args):
        with suppress(NoProofError):
            termwise(draft, new_variable(t.variable("k"), draft.goal))
            return draft.finish(partial(_apart_from_zero_bases, search))
    if shown.op == "le" and not shown.height and (proof := search.z3(nearby(draft.goal), shown)):
        return draft.finish(proof)
    if search.routine:
        return draft.finish(search.condition)
    forget(draft, *(h for h in goal.hypotheses if any(x.sort.shape for x in t.subterms(h))))
    return draft.finish(search.prove)
