"""From a claim to a theorem."""

from ..claims import Claim
from .outline import FoundProof, NoProofError


def prove_claim(claim: Claim) -> FoundProof:
    raise NoProofError("no proof was found")
