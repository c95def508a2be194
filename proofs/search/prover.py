"""From a claim to a theorem: take its steps from the cache or the search, and replay them."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...symbolic.errors import InputError
from ..claims import Claim
from ..kernel.facts import fact_table
from ..kernel.polynomials import TooLargeError
from ..kernel.rules import ProofError, Step
from ..kernel.theorem import prove
from ..language.statement import Statement
from ..language.terms import Term
from .kept import keep_proof, kept_proof
from .library import CircleError, Result, claim_result, proving, result
from .outline import FoundProof, Line, NoProofError

_proved: dict[tuple[str, bool], FoundProof] = {}  # by name, and whether the search was fresh


def prove_claim(claim: Claim) -> FoundProof:
    """Search for a proof. Raises NoProofError, with the goals that stayed open, if it fails."""
    return Prover().search(claim_result(claim))


def prove_cited(name: str) -> FoundProof:
    return Prover().cited(name)


class Prover:
    """Proves a claim and all that it cites. If `fresh`, it takes no proof from the cache."""

    def __init__(self, fresh: bool = False) -> None:
        self.fresh = fresh
        # Else a broken lemma would be searched twice for every level of lemmas above it.
        self._failures: dict[str, Exception] = {}

    def claim(self, claim: Claim) -> FoundProof:
        return self._kept_or_found(claim_result(claim))

    def formula(self, closed: Term) -> FoundProof:
        """The proof of a formula without free variables, as it stands."""
        claim = Claim(str(closed), id="a formula")
        return self._kept_or_found(Result(claim, Statement((), (), closed), closed, [], {}, "user"))

    def cited(self, name: str) -> FoundProof:
        """The proof of a lemma or catalogue claim, replayed once in a process."""
        if name in self._failures:
            raise self._failures[name]
        if (name, self.fresh) not in _proved:
            try:
                _proved[name, self.fresh] = self._kept_or_found(result(name))
            except CircleError:
                raise  # the fault may lie with the kept proof that asked
            except (NoProofError, InputError) as error:
                self._failures[name] = error
                raise
        return _proved[name, self.fresh]

    def search(self, target: Result) -> FoundProof:
        """A new proof of `target` itself, whatever the cache holds."""
        from .finding import find_proof  # slow to load, and a kept proof needs none of it

        name = target.claim.id
        try:
            with proving(name), _without_cycle_collection():
                proof = self._replayed(target, find_proof(target))
            keep_proof(target, proof)
        except (TooLargeError, RecursionError):
            raise NoProofError("the terms grew too large") from None
        except ProofError as error:
            raise NoProofError(f"the kernel rejected the proof of {name}: {error}") from None
        return proof

    def _kept_or_found(self, target: Result) -> FoundProof:
        # Whatever is wrong with a kept proof, the search then gives the answer.
        with suppress(Exception), proving(target.claim.id), _without_cycle_collection():
            if not self.fresh and (kept := kept_proof(target)):
                return self._replayed(target, kept)
        return self.search(target)

    def _replayed(self, target: Result, proof: tuple[Step | Line, ...]) -> FoundProof:
        steps = [x for x in proof if isinstance(x, Step)]
        names = (x.label for x in steps if x.rule == "cite" and x.label not in fact_table())
        theorem = prove(target.formula, steps, {x: self.cited(x).theorem for x in names})
        return FoundProof(theorem, tuple(x for x in proof if isinstance(x, Line)))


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
