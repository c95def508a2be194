"""From a claim to a theorem: run its script, or search unaided, then let the kernel replay."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

from ..claims import Claim
from ..kernel.facts import fact_table
from ..kernel.polynomials import TooLargeError
from ..kernel.rules import Goal, ProofError, Step
from ..kernel.theorem import prove
from ..language import terms as t
from .library import Result, claim_result, lemma_names, proving, result
from .outline import FoundProof, Line, NoProofError
from .scripts.commands import obey
from .scripts.narration import with_definitions
from .scripts.runner import Runner
from .steps.attempt import OutOfTimeError
from .steps.drafts import Draft, Proof, citations
from .strategy import STRUCTURED, Unaided

_UNAIDED_SECONDS = 5  # of processor time
_Z3_BUDGETS = (150_000, 3_000_000)  # most questions fail, so the first round gives up early


def prove_claim(claim: Claim) -> FoundProof:
    """Raises NoProofError, with the goals that stayed open, when no proof is found."""
    target = claim_result(claim)
    if target.script:
        return _proof_of(target, (_scripted,))
    # Matrices given by their entries are what the search behind the scripts is made for.
    structured = any(x.op in STRUCTURED for x in t.subterms(target.formula))
    return _proof_of(target, (_scripted, _unaided) if structured else (_unaided,))


@cache
def prove_cited(name: str) -> FoundProof:
    """The proof of a lemma or catalogue claim, found once in a process."""
    target = result(name)
    is_lemma = name in lemma_names()
    return _proof_of(target, (_scripted,) if target.script or is_lemma else (_scripted, _unaided))


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """The caches hold millions of objects and next to no cycles: scanning them doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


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


def _proof_of(target: Result, searches: tuple[Callable[[Result], Proof], ...]) -> FoundProof:
    try:
        with proving(target.claim.id), _without_cycle_collection():
            proof = _first_proof(target, searches)
            cited = {x: prove_cited(x).theorem for x in citations(proof) if x not in fact_table()}
        theorem = prove(target.formula, [x for x in proof if isinstance(x, Step)], cited)
    except (TooLargeError, RecursionError):
        raise NoProofError("the terms grew too large") from None
    except ProofError as error:
        raise NoProofError(f"the kernel rejected the proof of {target.claim.id}: {error}") from None
    return FoundProof(theorem, tuple(x for x in proof if isinstance(x, Line)))
