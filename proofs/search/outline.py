"""What a search gives back: a theorem with an outline for readers, or the reason it stopped."""

from __future__ import annotations

from dataclasses import dataclass

from ..kernel.rules import Goal
from ..kernel.theorem import Theorem


@dataclass(frozen=True)
class Line:
    """One step of a proof as a reader sees it: `words`, with each {} filled by a formula.

    Formulas are text in the claim language. A line of greater `depth` justifies the line above.
    """

    depth: int
    words: str
    formulas: tuple[str, ...] = ()
    cites: tuple[str, ...] = ()  # names of facts, lemmas and claims


@dataclass(frozen=True)
class FoundProof:
    theorem: Theorem
    outline: tuple[Line, ...]


class NoProofError(Exception):
    """No proof was found. `leads` are goals that stayed open: where they fail, the claim may."""

    def __init__(self, message: str, leads: tuple[Goal, ...] = ()) -> None:
        super().__init__(message)
        self.leads = leads
