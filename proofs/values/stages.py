"""What passes between the caller and the process that computes a value."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..claims import Claim

MOST_ENTRIES = 1_000_000  # of a matrix


class Question(NamedTuple):
    claim: Claim  # its text is the expression
    matrices: Mapping[str, list[list[Any]]]  # exact entries
    digits: int | None  # None asks for the exact value


class Stage(NamedTuple):
    """`done` rounds are over, of at most `rounds`. `known` is the best enclosure, in words."""

    done: int
    rounds: int
    bits: int
    known: str = ""
    answer: Any = None  # a number, or rows of them
