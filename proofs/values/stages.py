"""What passes between the caller and the process that computes a value."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...symbolic.errors import InputError
from ..claims import Claim

MOST_ENTRIES = 1_000_000  # of a matrix
NO_VALUE = "{0} has no value: define it, as in '{0} = 3'"


@contextmanager
def asking_for_values() -> Iterator[None]:
    """The readers ask for the type of a free name, which would not help here."""
    try:
        yield
    except InputError as error:
        undeclared = r"(\w+) is not declared: give it a type, as in '\w+: real'"
        raise InputError(re.sub(undeclared, NO_VALUE.format(r"\1"), str(error))) from None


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
