"""What a hypothesis about entry formulas says of their parameters, or of single entries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER, SortError
from ...language.terms import Term
from ..algebra.elimination import solved_for
from ..outline import NoProofError
from ..steps.attempt import (
    Attempt,
    as_rewrite,
    following,
    forget,
    is_equation,
    occurring,
    rewrite_goal,
)
from ..steps.deciding import at_a_glance, by_everything_known
from ..steps.drafts import ASSUMPTION, Draft, Proof, new_variable
from ..steps.identities import combined
from ..steps.instances import clauses
from .shapes import in_closed_form, is_explicit, leaves, simplified
from .spectra import by_the_least_eigenvalue


def _corners(shown: Term, size: Term) -> list[Term]:
    indices = (v for v in shown.free - size.free if v.sort == INTEGER)
    return [t.ZERO, t.ONE, t.minus(size, t.ONE), *sorted(indices, key=lambda v: v.name)]


def _instances(draft: Draft, known: Term, place: Sequence[Term]) -> list[Term]:
    """Add an equation of matrices, or a statement about all entries, at one place."""
    if is_equation(known):
        if not at_a_glance(draft.goal.showing(t.inside(known.args[0], *place))):
            return []
        equation = combined("entry", as_rewrite(known), *place)
        draft.have(equation.equation, equation.proof)
        return [equation.equation]
    found = []
    for clause in (c for c in clauses(known) if len(c.variables) == len(place)):
        scratch = Draft(draft.goal)
        with suppress(NoProofError, SortError):
            instance = clause.derive(scratch, place, at_a_glance)
            draft.have(instance, scratch.finish(ASSUMPTION) or ())
            found.append(instance)
    return found


def _is_entrywise(known: Term) -> bool:
    return known.op == "forall" or (is_equation(known) and bool(known.args[0].sort.shape))


def _entries(term: Term) -> list[Term]:
    return [x for x in occurring(("entry",), term) if x.args[0].op == "var"]


def _places(search: Attempt, goal: Goal, known: Term) -> Iterator[tuple[Term, ...]]:
    """Where a hypothesis speaks of an entry that the conclusion does."""
    i = new_variable(t.variable("i"), goal)
    place = (i, new_variable(t.variable("j"), goal, i))
    inside = goal.assuming(
        t.inside(known.args[0] if is_equation(known) else leaves(known)[0], *place)
    )
    for index, size in zip(place, leaves(known)[0].shape, strict=True):
        inside = inside.assuming(t.between(t.ONE, index, t.minus(size, t.number(2))))
    for instance in _instances(Draft(inside), known, place):
        pairs = product(_entries(simplified(search, inside, instance)), _entries(goal.conclusion))
        for pattern, wanted in pairs:
            gaps = list(map(t.minus, pattern.args[1:], wanted.args[1:]))
            solved = (solved_for(v, gap) for v in place for gap in gaps)
            values = tuple(
                x for x in solved if x and x.sort == INTEGER and x.free.isdisjoint(place)
            )
            if pattern.args[0] is wanted.args[0] and len(values) == len(place):
                yield values


def by_matching_entries(search: Attempt, goal: Goal) -> Proof | None:
    """A relation between entries, from hypotheses on the entries of products with formulas."""
    draft = Draft(goal)
    if goal.conclusion.height or not _entries(goal.conclusion):
        return None
    for known in filter(_is_entrywise, goal.hypotheses):
        if any(x.op == "matrix" for x in leaves(known)):
            places = dict.fromkeys(_places(search, goal, known))
            found = [x for place in places for x in _instances(draft, known, place)]
            rewrite_goal(draft, partial(in_closed_form, search), dict.fromkeys(found))
    draft.note("Read the hypotheses entry by entry.")
    return draft.finish(by_everything_known)


def read_parameters(search: Attempt, draft: Draft) -> bool:
    """Replace such hypotheses by conditions on numbers."""
    before = draft.goal
    for known in (h for h in before.hypotheses if is_explicit(h)):
        if any(x.op == "var" for x in leaves(known)) or not draft.goal.knows(known):
            continue
        if known.op in ("psd", "pd") and (same := by_the_least_eigenvalue(search, draft, known)):
            draft.have(same.args[1], following(same, known))
            forget(draft, *(h for h in draft.goal.hypotheses if leaves(h)))
        elif _is_entrywise(known):
            shape = (known.args[0] if is_equation(known) else leaves(known)[0]).shape
            places = product(*(_corners(before.conclusion, size) for size in shape))
            found = [x for place in places for x in _instances(draft, known, place)]
            draft.note("Read the hypothesis at the corners.")
            rewrite_goal(draft, partial(in_closed_form, search), dict.fromkeys(found))
            forget(draft, known)
    return draft.goal != before
