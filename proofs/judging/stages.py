"""What passes between the caller and the process that judges a claim."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from ..claims import Claim
from ..verdicts import Verdict


@dataclass(frozen=True)
class Request:
    claim: Claim
    certificate: bool = False
    citations: bool = False  # whether the lemmas of a proof are wanted with it
    fresh: bool = False  # whether to search even for what the cache holds
    no_proof: str = ""  # why not to look for a proof again


class Stage(Enum):
    SEARCHING = auto()
    PROVING = auto()
    MENDING = auto()


class Progress(NamedTuple):
    """The best verdict so far, and the stage that the work now enters."""

    verdict: Verdict
    stage: Stage = Stage.SEARCHING
