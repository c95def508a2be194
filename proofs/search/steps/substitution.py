"""Variables that hypotheses fix, like n in n == 2*m, replaced by their values."""

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.provisos import provisos
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term
from .deciding import is_linear, is_simple
from .drafts import ASSUMPTION, Draft
from .identities import Rewrite, in_arguments


def _solutions(equation: Term, ages: tuple[Term, ...]) -> list[Rewrite]:
    left, right = equation.args
    derived = (Step("arithmetic", (equation,), "linear"),)
    found = [Rewrite(left, right, ASSUMPTION)] if left.op == "var" else []
    if left.sort == right.sort == INTEGER and is_simple(equation) and is_linear(equation):
        gap = normalise(t.minus(left, right))
        youngest_first = sorted(equation.free, key=ages.index, reverse=True)
        # An indicator like [2k = n] speaks of its index: n = 2k would put k into denominators.
        for v in youngest_first[:1] if right is t.ZERO else youngest_first:
            slope = gap.get(next(iter(p.atom(v))))
            if slope in (1, -1):
                found.append(
                    Rewrite(v, p.written(p.subtract(p.atom(v), p.scaled(gap, slope))), derived)
                )
    return found


@t.remembered
def _solved(hypotheses: tuple[Term, ...]) -> dict[Term, Rewrite]:
    equations = [h for h in hypotheses if h.op == "eq" and h.args[0].sort.kind != "boolean"]
    ages = tuple(v for h in hypotheses for v in sorted(h.free, key=lambda v: v.name))
    solved: dict[Term, Rewrite] = {}

    def depends(value: Term, v: Term) -> bool:
        return v in value.free or any(
            depends(solved[w].after, v) for w in value.free if w in solved
        )

    for equation in equations:
        for solution in _solutions(equation, ages):
            if solution.before not in solved and not depends(solution.after, solution.before):
                solved[solution.before] = solution
                break
    return solved


def fixed_variables(context: Goal) -> dict[Term, Rewrite]:
    return _solved(context.hypotheses)


def substituted(context: Goal, term: Term) -> Rewrite | None:
    """One pass. Entry formulas are left alone, so that a matrix stays the atom it was."""
    solved = fixed_variables(context)

    def change(place: Goal, inner: Term) -> Rewrite | None:
        if inner in solved:
            return solved[inner]
        if inner.op == "matrix" and not any(
            v in solved and not v.sort.is_number for v in inner.free
        ):
            return None
        if inner.op in ("forall", "exists") or inner.free.isdisjoint(solved):
            return None
        return in_arguments(place, inner, change)

    return change(context, term)


def restate_signs(draft: Draft, *terms: Term) -> None:
    """Carry what is known of the denominators of `terms` over to their substituted forms."""
    for known in (c for term in terms for c in provisos(term)):
        change = not is_simple(known) and draft.goal.knows(known) and substituted(draft.goal, known)
        if change:
            link = change.equation
            proof = (
                Step("have", (link,)),
                *change.proof,
                Step("arithmetic", (known, link), "linear"),
            )
            draft.have(change.after, proof)
