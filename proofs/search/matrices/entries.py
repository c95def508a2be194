"""Matrices of small literal sizes, entry by entry."""

from __future__ import annotations

from itertools import product

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term
from ..algebra.cases import by_values
from ..retrieval.laws import is_matrix_equation
from ..steps.attempt import Attempt, as_rewrite, everywhere, forget, literal, rewrite_goal, tidy
from ..steps.drafts import Draft, Proof, new_variable
from ..steps.identities import Rewrite, combined
from ..steps.reductions import entrywise

_MAX_SIZE = 4
_FORMULAS: dict[tuple[str, int | None], str] = {
    ("det", 1): "det_single",
    ("det", 2): "det_two",
    ("det", 3): "det_three",
    ("inv", 2): "inv_two",
}


def is_small(formula: Term) -> bool:
    sizes = [literal(size) for x in t.subterms(formula) for size in x.sort.shape or ()]
    return bool(sizes) and all(size is not None and size <= _MAX_SIZE for size in sizes)


def by_entries(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal).note("Write out the entries.")
    small = [h for h in goal.hypotheses if is_small(h)]
    for known in filter(is_matrix_equation, small):
        for place in product(*(range(literal(size) or 0) for size in known.args[0].shape)):
            entry = combined("entry", as_rewrite(known), *map(t.number, place))
            draft.have(entry.equation, entry.proof)
        forget(draft, known)
    if is_matrix_equation(goal.conclusion):
        row = new_variable(t.variable("i"), goal)
        entrywise(draft, row, new_variable(t.variable("j"), goal, row))
        return draft.finish(lambda inner: by_values(search, inner))

    def rule(context: Goal, term: Term) -> Rewrite | None:
        if term.op in ("trace", "norm"):
            name = "trace_diagonal" if term.op == "trace" else "norm_as_root"
            return search.lemma(context, name, A=term.args[0])
        if term.op in ("det", "inv") and any(x.op == "table" for x in t.subterms(term)):
            formula = _FORMULAS.get((term.op, literal(term.args[0].shape[0])))
            return search.lemma(context, formula, A=term.args[0]) if formula else None
        if term.op == "entry" and tidy(term) is not term:
            return search.restated(context, term, tidy(term))
        return None

    scalar = [h for h in draft.goal.hypotheses if is_small(h)]
    changed = rewrite_goal(draft, everywhere(rule), scalar)
    return draft.finish(search.prove) if changed or draft.goal != goal else None
