"""What a verdict holds, as plain data. Formulas are text in the claim language."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .claims import Claim


class ProofLine(NamedTuple):
    """`words`, with each {} filled by a formula. A deeper line justifies the line above."""

    depth: int
    words: str
    formulas: tuple[str, ...]
    cites: tuple[str, ...]


class Cited(NamedTuple):
    """A result that a proof uses. A textbook fact has no `proof`."""

    claim: Claim
    proof: tuple[ProofLine, ...] | None


class Quantity(NamedTuple):
    """A number or matrix: exactly, if that is short, and in decimals, if that says more."""

    exact: str | None
    decimal: str | None


@dataclass(frozen=True)
class Failure:
    """How a claim fails at its counterexample."""

    values: Mapping[str, str]
    undefined: str | None = None  # why the statement has no value there
    part: str | None = None  # what fails, unless it is the whole statement; empty if too long
    sides: Mapping[str, Quantity] = field(default_factory=dict)  # by caption


class Mend(NamedTuple):
    """A further hypothesis, also as SymPy reads it, and the claim's verdict under it."""

    given: str
    sympy: str
    verdict: str


class Opinion(NamedTuple):
    """What cvc5 says of an arithmetic step: "confirmed", "undecided" or "contradicted"."""

    proof: str  # the name of the certificate, or of one of its lemmas
    step: int
    goal: str
    answer: str = "undecided"


@dataclass(frozen=True, repr=False)
class Judgement:
    """The content of a `Verdict`, which describes the fields."""

    claim: Claim
    verdict: str
    rests_on: tuple[str, ...] = ()
    proof: tuple[ProofLine, ...] = ()
    cited: tuple[Cited, ...] = ()
    certificate: str | None = None
    counterexample: Mapping[str, str] | None = None
    failure: Failure | None = None
    mend: Mend | None = None
    instances: tuple[str, ...] = ()
    exact_instances: int = 0
    sampled: bool = False
    reason: str = ""
    opinions: tuple[Opinion, ...] = ()

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def as_expected(self) -> bool:
        """Whether this is the verdict on record (by default `proved`), or a proof for a check."""
        wanted = self.claim.expected or "proved"
        return self.verdict == wanted or (self.verdict, wanted) == ("proved", "checked")

    def __bool__(self) -> bool:
        return self.verdict == "proved"
