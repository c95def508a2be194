"""Goals that repeat a hypothesis, with equal terms written in another way."""

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import RULES, Goal, ProofError, Step
from ...language import terms as t
from ...language.sorts import SortError, same_shape
from ...language.terms import Term
from .deciding import at_a_glance, by_everything_known, by_z3
from .drafts import Draft, Proof, Tactic, first_of, from_hypotheses, new_variable
from .identities import Rewrite, by_identity, combined, restated


def by_congruence(goal: Goal, arguments: Tactic) -> Proof | None:
    """Both sides apply one operator, to arguments that the tactic shows to be equal."""
    indices: list[Term] = []
    for bound in goal.conclusion.args[0].bound:
        indices.append(new_variable(bound, goal, *indices))
    try:
        parts = RULES["congruence"](goal, *indices)
    except (ProofError, SortError):
        return None
    proof: Proof = (Step("congruence", tuple(indices)),)
    for part in parts:
        if (found := arguments(part)) is None:
            return None
        proof += found
    return proof


@t.remembered
def _outline(formula: Term) -> tuple[object, ...]:
    logical = (_outline(arg) for arg in formula.args if arg.sort.kind == "boolean")
    return formula.op, *logical


def _evidently_equal(goal: Goal) -> Proof | None:
    if goal.conclusion.args[0].sort.kind == "boolean":
        return by_congruence(goal, _evidently_equal)
    return first_of(from_hypotheses, at_a_glance, by_identity, _with_equal_arguments)(goal)


def _with_equal_arguments(goal: Goal) -> Proof | None:
    return by_congruence(goal, _evidently_equal)


def like_a_quantified_hypothesis(goal: Goal) -> Proof | None:
    shown = goal.conclusion
    for known in reversed(goal.hypotheses):
        if _outline(known) == _outline(shown):
            draft, link = Draft(goal), t.equal(known, shown)
            if draft.attempt(link, _evidently_equal):
                return draft.finish(by_z3((known, link), shown) or from_hypotheses)
    return None


def like_a_known_equation(goal: Goal) -> Proof | None:
    """The same equation, rearranged, follows from the hypotheses by logic."""
    left, right = goal.conclusion.args
    gap = normalise(t.minus(left, right))
    for known in (x for h in goal.hypotheses for x in _equations_in(h)):
        a, b = known.args
        if not same_shape(a.sort.shape, left.sort.shape) or known.free != goal.conclusion.free:
            continue
        sign = next((s for s in (1, -1) if p.scaled(normalise(t.minus(a, b)), s) == gap), None)
        if sign and (proof := by_everything_known(goal.showing(known))):
            # left = right ± (a − b), where a = b.
            vanishing = combined("add", Rewrite(a, b, proof), t.negative(b))
            middle = combined("add", right, combined("mul", t.number(sign), vanishing))
            start, end = restated(goal, left, middle.before), restated(goal, middle.after, right)
            return start.then(middle).then(end).proof
    return None


def _equations_in(formula: Term) -> list[Term]:
    if formula.op == "eq" and formula.args[0].sort.kind != "boolean":
        return [formula]
    connective = formula.op in ("and", "or", "implies", "eq")
    return [x for arg in formula.args if connective for x in _equations_in(arg)]
