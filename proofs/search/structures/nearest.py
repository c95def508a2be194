"""Nearest matrices in a linear structure: the residual is orthogonal to every step within it."""

from __future__ import annotations

from functools import partial

from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import Attempt, following, tidy
from ..steps.deciding import by_everything_known
from ..steps.drafts import Draft, Proof
from ..steps.instances import cite, try_citing
from .formulas import apply_lemma, by_formulas
from .patterns import is_square, kind_of, phrase, put_in_formulas


def _distance(side: Term) -> Term | None:
    norm = side.args[0] if side.op == "pow" and side.args[1] is t.number(2) else side
    return norm if norm.op == "norm" and norm.args[0].op == "add" else None


def _ends(norm: Term) -> list[Term]:
    return [
        x.args[1] if x.op == "mul" and x.args[0] is t.MINUS_ONE and len(x.args) == 2 else x
        for x in norm.args[0].args
    ]


def _contest(goal: Goal) -> tuple[Term, Term, Term, Term] | None:
    """The comparison of two distances, and the target, the claimed minimiser and its rival."""
    shown = goal.conclusion
    unique = shown.op == "eq" and shown.args[0].op == "var" and shown.args[0].sort.shape
    for comparison in reversed(goal.hypotheses) if unique else (shown,):
        norms = list(map(_distance, comparison.args)) if comparison.op == "le" else [None]
        if None in norms:
            continue
        near, far = (norm for norm in (norms[::-1] if unique else norms) if norm)
        if len(_ends(near)) != len(_ends(far)):
            continue
        changed = [(a, b) for a, b in zip(_ends(near), _ends(far), strict=True) if a is not b]
        if len(changed) == 1 and changed[0][1].op == "var":
            ((best, rival),) = changed
            for target in (t.plus(far.args[0], rival), t.minus(rival, far.args[0])):
                if not any(
                    letter.atom is rival for part in normalise(target) for letter in part.word
                ):
                    return comparison, tidy(target), best, rival
    return None


def _by_patterns(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    put_in_formulas(search, draft)
    return draft.finish(partial(by_formulas, search))


def by_orthogonality(search: Attempt, goal: Goal) -> Proof | None:
    contest = _contest(goal)
    if contest is None:
        return None
    comparison, target, best, rival = contest
    if not any(x.op == "matrix" for x in t.subterms(best)) and not any(
        h.op == "forall" and rival in h.free for h in goal.hypotheses
    ):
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
    links = []
    for side, matrix in zip(
        comparison.args, (best, rival)[:: 1 if comparison is goal.conclusion else -1], strict=True
    ):
        own = (_distance(side) or side).args[0]
        links.append(
            try_citing(
                draft, "norm_up_to_sign", partial(_alike, search), A=own, B=t.minus(target, matrix)
            )
        )
    used = [
        x for f in (known, comparison, *links) if f for x in t.conjuncts(f) if draft.goal.knows(x)
    ]
    plain = make("le", *(_distance(side) or side for side in comparison.args))
    if plain is not comparison:
        used.append(
            cite(draft, "norm_squares", dict(zip("xy", plain.args, strict=True)), search.need)
        )
    return draft.finish(following(*used))


def _alike(search: Attempt, goal: Goal) -> Proof | None:
    """A disjunction of identities."""
    for equation in goal.conclusion.args:
        if (draft := Draft(goal)).attempt(equation, search.identity):
            return draft.finish(following(equation))
    return None
