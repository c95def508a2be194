"""Variables that hypotheses fix, like n in n == 2*m, replaced by their values."""

from ..kernel import polynomials as p
from ..kernel.normal_form import normalise
from ..kernel.rules import Goal, Step
from ..language import terms as t
from ..language.sorts import INTEGER
from ..language.terms import Term
from .deciding import is_linear, is_simple
from .drafts import ASSUMPTION
from .identities import Rewrite, in_arguments


def _solutions(equation: Term) -> list[Rewrite]:
    left, right = equation.args
    derived = (Step("arithmetic", (equation,), "linear"),)
    found = [Rewrite(left, right, ASSUMPTION)] if left.op == "var" else []
    if left.sort == right.sort == INTEGER and is_simple(equation) and is_linear(equation):
        gap = normalise(t.minus(left, right))
        for v in sorted(equation.free, key=lambda v: v.name, reverse=True):
            slope = gap.get(next(iter(p.atom(v))))
            if slope in (1, -1):
                found.append(
                    Rewrite(v, p.written(p.subtract(p.atom(v), p.scaled(gap, slope))), derived)
                )
    return found


@t.remembered
def _solved(equations: tuple[Term, ...]) -> dict[Term, Rewrite]:
    solved: dict[Term, Rewrite] = {}

    def depends(value: Term, v: Term) -> bool:
        return v in value.free or any(
            depends(solved[w].after, v) for w in value.free if w in solved
        )

    for equation in equations:
        for solution in _solutions(equation):
            if solution.before not in solved and not depends(solution.after, solution.before):
                solved[solution.before] = solution
                break
    return solved


def fixed_variables(context: Goal) -> dict[Term, Rewrite]:
    return _solved(
        tuple(h for h in context.hypotheses if h.op == "eq" and h.args[0].sort.kind != "boolean")
    )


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
