"""The steps of a proof: from the claim's script, or by the unaided search."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress

from ..kernel.rules import Goal
from ..language import terms as t
from .library import Result
from .outline import NoProofError
from .scripts.commands import obey
from .scripts.narration import with_definitions
from .scripts.runner import Runner
from .steps.attempt import OutOfTimeError
from .steps.drafts import Draft, Proof
from .strategy import STRUCTURED, Unaided

_UNAIDED_SECONDS = 5  # of processor time
_Z3_BUDGETS = (150_000, 3_000_000)  # most questions fail, so the first round gives up early


def find_proof(target: Result) -> Proof:
    """Results are cited by their statements alone: proving them is the caller's work."""
    if target.script or target.kind == "lemma":
        return _scripted(target)
    # Matrices given by their entries are what the search behind the scripts is made for.
    structured = target.kind == "paper" or any(
        x.op in STRUCTURED for x in t.subterms(target.formula)
    )
    return _first_proof(target, (_scripted, _unaided) if structured else (_unaided,))


def _opened(target: Result) -> tuple[Draft, bool]:
    """The goal under its hypotheses, and whether it still asks that the claim be defined."""
    statement = target.statement
    draft = Draft(Goal((), target.formula))
    for v in statement.variables:
        draft.apply("fix", v)
    if t.all_of(statement.hypotheses) is not t.TRUE and draft.goal.conclusion.op == "implies":
        draft.apply("assume")
    return draft, not t.same(draft.goal.conclusion, statement.conclusion)


def _scripted(target: Result) -> Proof:
    (draft, undefined), scope = _opened(target), target.claim.scope
    labels = {label: scope.formula(text) for label, text in target.labels.items()}
    runner = Runner(draft, scope, obey, labels, undefined=undefined)
    script = target.script or []
    proof = runner.run(script, (), target.claim.id)
    return with_definitions(proof, [line.text for line in script if line.verb == "define"])


def _unaided(target: Result) -> Proof:
    deadline = time.process_time() + _UNAIDED_SECONDS
    leads: list[Goal] = []
    for budget in _Z3_BUDGETS:
        (draft, undefined), search = _opened(target), Unaided(deadline, budget)
        with suppress(NoProofError, OutOfTimeError):
            if undefined:
                draft.apply("split", by=[search.defined])
            if proof := draft.finish(search.prove):
                return proof
        leads += (*search.leads, *search.stuck, draft.goal)
        if not search.ran_short:
            break
    raise NoProofError("none of the methods of the search closed it", tuple(dict.fromkeys(leads)))


def _first_proof(target: Result, searches: tuple[Callable[[Result], Proof], ...]) -> Proof:
    """If all searches fail, the first says why, and the others add their leads."""
    failures: list[NoProofError] = []
    for search in searches:
        try:
            return search(target)
        except NoProofError as error:
            failures.append(error)
    failures[0].leads = tuple(lead for failure in failures for lead in failure.leads)
    raise failures[0]
