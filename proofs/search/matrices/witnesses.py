"""A matrix that is said to exist, guessed among the short products of those in sight."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import Term, make
from ..retrieval.laws import compound_factors, is_matrix_equation
from ..steps.attempt import Attempt
from ..steps.drafts import Draft, Proof
from .theory import theory_of

_MAX_LENGTH = 3
_MAX_GUESSES = 400


def _guesses(goal: Goal) -> Iterator[Term]:
    wanted = goal.conclusion.bound[0].sort
    formulas = (goal.conclusion, *goal.hypotheses)
    in_sight = sorted(frozenset().union(*(x.free for x in formulas)), key=lambda v: v.name)
    letters = [v for v in in_sight if v.sort.shape and not v.sort.arity]
    letters = [*compound_factors(*formulas), *letters, *map(t.adjoint, letters)]
    letters += [make("pinv", v) for v in letters if v in goal.conclusion.free]
    rows = goal.conclusion.bound[0].shape[0]
    products = [make("eye", rows)]
    for _ in range(_MAX_LENGTH + 1):
        yield from (x for x in products if x.sort.fits(wanted))
        products = [
            y if x.op == "eye" else t.times(x, y)
            for x in products
            for y in dict.fromkeys(letters)
            if same_shape(x.shape[1:], y.shape[:1])
        ]


def by_a_product(search: Attempt, goal: Goal) -> Proof | None:
    for guess in islice(_guesses(goal), _MAX_GUESSES):
        search.check_time()
        draft = Draft(goal).apply("witness", guess).note("Take {}.", guess)
        equations = list(filter(is_matrix_equation, t.conjuncts(draft.goal.conclusion)))
        if not equations or search.samples.refute(draft.goal):
            continue
        theory = theory_of(search, goal, *equations)
        if all(theory.equal(*x.args) for x in equations) and (proof := draft.finish(search.prove)):
            return proof
    return None
