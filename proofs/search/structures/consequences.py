"""What a hypothesis about entry formulas says of their parameters, read at the corners."""

from __future__ import annotations

from itertools import product

from ...language import terms as t
from ...language.terms import Term
from ..outline import NoProofError
from ..steps.attempt import Attempt, as_rewrite, following, forget, is_equation, rewrite_goal
from ..steps.deciding import at_a_glance
from ..steps.drafts import ASSUMPTION, Draft
from ..steps.identities import combined
from ..steps.instances import clauses
from .expansion import written_out
from .pieces import chained
from .shapes import is_explicit, leaves
from .spectra import by_the_least_eigenvalue
from .summing import Summing


def _corners(size: Term) -> list[Term]:
    return [t.ZERO, t.ONE, t.minus(size, t.ONE)]


def _entries(draft: Draft, known: Term) -> list[Term]:
    matrix, found = leaves(known)[0], []
    if is_equation(known) and known.args[0].sort.shape:
        matrix = known.args[0]
    for place in product(*map(_corners, matrix.shape)):
        if not at_a_glance(draft.goal.showing(t.inside(matrix, *place))):
            continue
        if is_equation(known):
            equation = combined("entry", as_rewrite(known), *place)
            draft.have(equation.equation, equation.proof)
            found.append(equation.equation)
        for clause in (c for c in clauses(known) if len(c.variables) == len(place)):
            scratch = Draft(draft.goal)
            try:
                found.append(clause.derive(scratch, place, at_a_glance))
            except NoProofError:
                continue
            draft.have(found[-1], scratch.finish(ASSUMPTION) or ())
    return found


def read_parameters(search: Attempt, draft: Draft) -> bool:
    """Replace such hypotheses by conditions on numbers."""
    before = draft.goal
    for known in (h for h in before.hypotheses if is_explicit(h)):
        if any(x.op == "var" for x in leaves(known)):
            continue
        if known.op in ("psd", "pd") and (same := by_the_least_eigenvalue(search, draft, known)):
            draft.have(same.args[1], following(same, known))
            forget(draft, *(h for h in draft.goal.hypotheses if leaves(h)))
        elif known.op == "forall" or (is_equation(known) and known.args[0].sort.shape):
            entries = _entries(draft.note("Read the hypothesis at the corners."), known)
            rewrite_goal(
                draft,
                lambda place, x: chained(written_out(search, place, x), Summing(search), place, x),
                entries,
            )
            forget(draft, known)
    return draft.goal != before
