"""Nearest matrices in a linear structure: the residual is orthogonal to every step within it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term
from ..steps.attempt import Attempt, following, tidy
from ..steps.deciding import at_a_glance, by_everything_known
from ..steps.drafts import Draft, Proof
from ..steps.instances import cite, try_citing
from .formulas import apply_lemma, by_formulas
from .patterns import is_square, kind_of, phrase, put_in_formulas


class _Contest(NamedTuple):
    """`comparison` sets `near`, the distance from `target` to `best`, against that to `rival`."""

    comparison: Term
    near: Term
    far: Term
    target: Term
    best: Term
    rival: Term


def _distance(side: Term) -> Term | None:
    norm = side.args[0] if side.op == "pow" and side.args[1] is t.number(2) else side
    return norm if norm.op == "norm" and norm.args[0].op == "add" else None


def _ends(norm: Term) -> list[Term]:
    """The terms of the difference, without their signs."""
    terms = norm.args[0].args
    return [x.args[-1] if x.args and x is t.negative(x.args[-1]) else x for x in terms]


def _contests(goal: Goal) -> Iterator[_Contest]:
    """That a minimiser is unique is shown from the opposite comparison."""
    shown = goal.conclusion
    unique = shown.op == "eq" and shown.args[0].op == "var" and shown.args[0].sort.shape
    for comparison in (x for x in (goal.hypotheses if unique else (shown,)) if x.op == "le"):
        near, far = map(_distance, comparison.args[:: -1 if unique else 1])
        if not (near and far) or len(_ends(near)) != len(_ends(far)):
            continue
        changed = [(a, b) for a, b in zip(_ends(near), _ends(far), strict=True) if a is not b]
        if len(changed) == 1 and changed[0][1].op == "var":
            ((best, rival),) = changed
            for target in map(tidy, (t.plus(far.args[0], rival), t.minus(rival, far.args[0]))):
                if rival not in target.free:
                    yield _Contest(comparison, near, far, target, best, rival)


def _by_patterns(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    put_in_formulas(search, draft)
    return draft.finish(partial(by_formulas, search))


def by_orthogonality(search: Attempt, goal: Goal) -> Proof | None:
    contest = next(_contests(goal), None)
    if contest is None:
        return None
    comparison, near, far, target, best, rival = contest
    on_entries = any(h.op == "forall" and rival in h.free for h in goal.hypotheses)
    if not (on_entries or any(x.op == "matrix" for x in t.subterms(best))):
        return None
    draft = Draft(goal)
    values = {"A": target, "X": best, "Y": rival}
    if kind := kind_of(draft, rival):
        symmetric = kind == "toeplitz" and draft.attempt(
            phrase("Y.T == Y", Y=rival), by_everything_known
        )
        name = f"{'symmetric_' * symmetric}{kind}_nearest_by_sums"
        known = apply_lemma(search, draft, name, **values)
    else:
        name = "nearest_by_pairs" if is_square(rival) else "nearest_by_entries"
        known = try_citing(draft, name, partial(_by_patterns, search), **values)
        draft.note("No step to a rival points along the residual.", cites=(name,))
    if known is None:
        return None
    used = [known, comparison]
    for norm, end in ((near, best), (far, rival)):
        values = {"A": norm.args[0], "B": t.minus(target, end)}
        used.append(cite(draft, "norm_up_to_sign", values, partial(_alike, search)))
    if near not in comparison.args:
        for x, y in ((near, far), (far, near)):
            used.append(cite(draft, "norm_squares", {"x": x, "y": y}, at_a_glance))
    return draft.finish(following(*used))


def _alike(search: Attempt, goal: Goal) -> Proof | None:
    """A disjunction of identities."""
    for equation in goal.conclusion.args:
        if (draft := Draft(goal)).attempt(equation, search.identity):
            return draft.finish(following(equation))
    return None
