"""From a claim to a theorem: run its script, or search unaided, then let the kernel replay."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from ..claims import Claim
from ..kernel.facts import fact_table
from ..kernel.polynomials import TooLargeError
from ..kernel.rules import Goal, ProofError, Step
from ..kernel.theorem import prove
from ..language import terms as t
from .drafts import Draft, citations
from .library import Result, claim_result, proving, result
from .outline import FoundProof, Line, NoProofError
from .scripts import Session


def prove_claim(claim: Claim) -> FoundProof:
    """Raises NoProofError, with the goals that stayed open, when no proof is found."""
    return _proof_of(claim_result(claim))


@cache
def prove_cited(name: str) -> FoundProof:
    """The proof of a lemma or catalogue claim, found once in a process."""
    return _proof_of(result(name))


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


def _proof_of(target: Result) -> FoundProof:
    statement, scope = target.statement, target.claim.scope
    draft = Draft(Goal((), target.formula))
    for v in statement.variables:
        draft.apply("fix", v)
    if t.all_of(statement.hypotheses) is not t.TRUE and draft.goal.conclusion.op == "implies":
        draft.apply("assume")
    labels = {label: scope.formula(text) for label, text in target.labels.items()}
    undefined = not t.same(draft.goal.conclusion, statement.conclusion)
    try:
        with proving(target.claim.id), _without_cycle_collection():
            session = Session(draft, scope, labels, undefined=undefined)
            proof = session.run(target.script or [], (), target.claim.id)
            cited = {x: prove_cited(x).theorem for x in citations(proof) if x not in fact_table()}
        theorem = prove(target.formula, [x for x in proof if isinstance(x, Step)], cited)
    except (TooLargeError, RecursionError):
        raise NoProofError("the terms grew too large") from None
    except ProofError as error:
        raise NoProofError(f"the kernel rejected the proof of {target.claim.id}: {error}") from None
    return FoundProof(theorem, tuple(x for x in proof if isinstance(x, Line)))
