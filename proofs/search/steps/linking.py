"""Arithmetic, after z3 has been told how the unknowns of a goal are related."""

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import NoProofError
from .background import add_background
from .deciding import by_everything_known, by_z3, is_simple, related, unknowns, with_any_effort
from .drafts import Draft, Proof
from .identities import Rewrite, add_instances, by_identity, combined, have_provisos, restated
from .simplifier import Simplifier
from .substitution import restate_signs

_EXPANDED = ("sum", "trace", "norm", "entry", "at")


def by_linked_arithmetic(
    goal: Goal, hints: tuple[Term, ...], hidden: frozenset[Term], simplifier: Simplifier
) -> Proof | None:
    """Uses the `hints`, and those hypotheses related to the goal that are not `hidden`."""
    named = {part for hint in hints for part in t.conjuncts(hint)}
    draft = Draft(goal)

    def visible() -> list[Term]:
        return [h for h in draft.goal.hypotheses if h not in hidden]

    def attempt() -> Proof | None:
        return with_any_effort(related(visible(), goal.conclusion, *named), goal.conclusion)

    if _link_matrices(draft, goal.conclusion, *goal.hypotheses) and (
        proof := by_everything_known(draft.goal)
    ):
        return draft.finish(proof)
    if proof := attempt():
        return draft.finish(proof)
    ground = [h for h in visible() if not h.bound and not is_simple(h)]
    add_instances(draft, visible(), goal.conclusion, *(ground if hints else ()))
    _link(draft, simplifier, goal.conclusion, *visible())
    if proof := by_z3(related(visible(), goal.conclusion, *named), goal.conclusion):
        return draft.finish(proof)
    add_background(draft, goal.conclusion, *(h for h in ground if h in named))
    return draft.finish(lambda _: attempt())


def _link_matrices(draft: Draft, *formulas: Term) -> bool:
    """Equate matrices that differ only in how they are written. Returns whether there were any."""
    earlier: dict[object, Term] = {}
    before = draft.goal
    for matrix in dict.fromkeys(x for f in formulas for x in unknowns(f) if x.sort.shape):
        other = earlier.setdefault((matrix.shape, frozenset(normalise(matrix).items())), matrix)
        if other is not matrix:
            draft.attempt(t.equal(matrix, other), by_identity)
    return draft.goal is not before


def _link(draft: Draft, simplifier: Simplifier, *formulas: Term) -> None:
    """Equate each unknown with its simplified form, or with an earlier one that is a multiple."""
    earlier: dict[frozenset[object], tuple[Rewrite, Polynomial]] = {}
    for unknown in dict.fromkeys(x for formula in formulas for x in unknowns(formula)):
        if not unknown.sort.is_number or (unknown.op == "var"):
            continue
        term = make("mul", unknown, unknown) if unknown.op == "norm" else unknown
        try:
            have_provisos(draft, term)
            restate_signs(draft, term)
            change = simplifier.simplify(draft.goal, term) or restated(draft.goal, term, term)
            value = normalise(change.after)
            key = frozenset((p.content(value)[1] if value else {}).items())
            other, other_value = earlier.setdefault(key, (change, value))
            if unknown.op in _EXPANDED or not any(part.exponent for part in value):
                link = change.then(restated(draft.goal, change.after, p.written(value)))
            elif other is not change:
                ratio = t.number(p.content(value)[0] / p.content(other_value)[0])
                back = combined("mul", ratio, other.reversed())
                link = change.then(restated(draft.goal, change.after, back.before)).then(back)
            else:
                continue
            draft.have(link.equation, link.proof)
        except NoProofError:
            continue
