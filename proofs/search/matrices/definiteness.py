"""What norms, traces and quadratic forms say about the matrices themselves."""

from __future__ import annotations

from functools import partial

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import make
from ..retrieval.laws import is_matrix_equation
from ..steps.attempt import Attempt, as_rewrite, following, forget, occurring, raised
from ..steps.deciding import at_a_glance, by_everything_known, by_z3
from ..steps.drafts import Draft, Proof, from_hypotheses, indented
from ..steps.identities import combined
from ..steps.instances import cite
from .quantities import by_quantities


def by_the_trace(search: Attempt, goal: Goal) -> Proof | None:
    """A matrix with one entry is its trace."""
    left, right = goal.conclusion.args
    if left.shape != (t.ONE, t.ONE):
        return None
    draft = Draft(goal)
    known = cite(draft, "equal_by_trace", {"A": left, "B": right}, search.prove)
    return draft.finish(following(known))


def by_the_quadratic_form(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal).note("The matrix is Hermitian, and its quadratic form is not negative:")
    with search.limited(search.chain - 1):
        known = cite(draft, "psd_introduction", {"A": goal.conclusion.args[0]}, search.prove)
    return draft.finish(following(known))


def with_zero_matrices(search: Attempt, goal: Goal) -> Proof | None:
    """Use that a matrix whose norm is known to be zero is zero."""
    draft = Draft(goal)
    for norm in occurring(("norm",), *goal.hypotheses):
        (matrix,) = norm.args
        zero = t.equal(matrix, t.zero_like(matrix))
        if zero not in goal.hypotheses and at_a_glance(goal.showing(t.equal(norm, t.ZERO))):
            known = cite(draft, "norm_zero", {"A": matrix}, search.need)
            forget(draft.have(zero, by_everything_known), known)
    return draft.finish(search.prove) if draft.goal != goal else None


def by_a_zero_norm(search: Attempt, goal: Goal) -> Proof | None:
    """For A == B, show that the norm of A − B is zero."""
    left, right = goal.conclusion.args
    draft, gap = Draft(goal), t.minus(left, right)
    square = t.equal(raised(make("norm", gap), 2), t.ZERO)
    draft.note("The difference has norm zero:")
    draft.have(square, partial(by_quantities, search))
    known = cite(draft, "equal_at_distance_zero", {"A": left, "B": right}, by_everything_known)
    return draft.finish(following(known))


def by_unequal_traces(search: Attempt, goal: Goal) -> Proof | None:
    """A contradiction from an equation of square matrices whose traces cannot be equal."""
    for known in filter(is_matrix_equation, goal.hypotheses):
        if same_shape(known.args[0].shape, known.args[0].shape[::-1]):
            traces, draft = combined("trace", as_rewrite(known)), Draft(goal)
            differ = make("not", traces.equation)
            # The equation itself would only rewrite one trace to the other.
            forget(draft.have(traces.equation, traces.proof), known, traces.equation)
            if draft.note("The traces differ: {}.", differ).attempt(differ, search.prove):
                return draft.finish(by_z3((traces.equation, differ), t.FALSE) or ())
    return None


def by_a_denied_equation(search: Attempt, goal: Goal) -> Proof | None:
    """Suppose the opposite, and show that matrices are equal which are known to differ."""
    shown = goal.conclusion
    supposed = [] if shown is t.FALSE else [shown.args[0]]
    context = goal.assuming(t.all_of(supposed))
    for denial in (h for h in goal.hypotheses if h.op == "not" and is_matrix_equation(h.args[0])):
        inner = Draft(context)
        forget(inner, denial)
        with search.limited(search.chain - 1):
            proof = search.prove(inner.goal.showing(denial.args[0]))
        if proof:
            absurd = (
                Draft(context).have(denial.args[0], indented(proof)).finish(by_everything_known)
            )
            draft = Draft(goal).note("Otherwise {}, which is false:", denial.args[0])
            if supposed:
                return draft.apply("cases", *supposed, by=[absurd or ()]).finish(from_hypotheses)
            return draft.finish(absurd or ())
    return None
