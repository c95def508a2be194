"""Why a claim is false, and whether that counts against its paper."""

from collections.abc import Iterable
from typing import NamedTuple

from .claims import Claim


class Fault(NamedTuple):
    singular: str
    plural: str
    cause: str  # completes "refuted, by …"
    counts: bool


# By the word that claim files store, the gravest first.
FAULTS = {
    "error": Fault("error", "errors", "an error in the mathematics", True),
    "missing hypothesis": Fault(
        "missing hypothesis", "missing hypotheses", "a missing hypothesis", True
    ),
    "misprint": Fault("misprint", "misprints", "a misprint", True),
    "clarification": Fault(
        "clarification",
        "clarifications",
        "leaving out a hypothesis that the context supplies",
        False,
    ),
    "transcription": Fault(
        "doubt about our copy", "doubts about our copy", "what may be a fault of our copy", False
    ),
    "our repair": Fault(
        "failed repair of ours", "failed repairs of ours", "the failure of our own repair", False
    ),
}
_REPEAT = Fault("consequence of another slip", "consequences of another slip", "", False)


def is_counted(claim: Claim) -> bool:
    """Whether a refutation of the claim counts against its paper. One slip counts once."""
    return bool(claim.fault and FAULTS[claim.fault].counts and not claim.follows)


def gravity(claim: Claim) -> tuple[bool, int]:
    """Orders refuted claims: errors first, and what is not counted last."""
    return bool(claim.fault) and not is_counted(claim), list(FAULTS).index(claim.fault or "error")


def label(claim: Claim) -> str:
    """The kind of a refuted claim, for a table."""
    if claim.follows:
        return f"follows from {claim.follows}, not counted again"
    return (
        f"{claim.fault}, not counted"
        if claim.fault and not is_counted(claim)
        else claim.fault or ""
    )


def cause(claim: Claim) -> str:
    """What follows the word "refuted"."""
    if not claim.fault:
        return ""
    if claim.follows:
        return f", by the slip of {claim.follows}; it is not counted again"
    aside = "" if is_counted(claim) else "; it is not counted against the paper"
    return f", by {FAULTS[claim.fault].cause}{aside}"


def tally(refuted: Iterable[Claim], counted: bool) -> str:
    """Such as "2 errors, 1 misprint", of the claims that are counted or of the others."""
    kinds = [
        _REPEAT if claim.follows else FAULTS[claim.fault]
        for claim in refuted
        if claim.fault and is_counted(claim) == counted
    ]
    numbers = ((kind, kinds.count(kind)) for kind in (*FAULTS.values(), _REPEAT))
    words = (f"{n} {kind.singular if n == 1 else kind.plural}" for kind, n in numbers if n)
    return ", ".join(words) or "none"


def balance(refuted: Iterable[Claim]) -> str:
    """What these refuted claims of one paper come to, or nothing if none has a fault on record."""
    claims = [claim for claim in refuted if claim.fault]
    sentences = [f"Of these, counted against the paper: {tally(claims, True)}."] if claims else []
    if not all(map(is_counted, claims)):
        sentences.append(f"Not counted: {tally(claims, False)}.")
    return " ".join(sentences)
