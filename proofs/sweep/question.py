"""What a sweep asks, and what it records at one point."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Protocol

Point = Mapping[str, int | Fraction]


class Outcome(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDEFINED = "undefined"
    EXCLUDED = "excluded"  # the hypotheses are false there
    UNDECIDED = "undecided"
    ERROR = "error"

    @property
    def refutes(self) -> bool:
        return self in (Outcome.FAILS, Outcome.UNDEFINED)

    @property
    def is_final(self) -> bool:
        """False where another try, with more time or memory, might say more."""
        return self not in (Outcome.UNDECIDED, Outcome.ERROR)


@dataclass(frozen=True)
class Finding:
    """The outcome at one point, with decimal lower and upper bounds on each named value."""

    outcome: Outcome
    values: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    message: str = ""


class Question(Protocol):
    """It is pickled, and answered in other processes."""

    def identity(self) -> dict[str, object]:
        """JSON that is equal for two questions only if their findings are interchangeable."""

    def answer(self, point: Point) -> Finding: ...


def spelled(point: Point) -> dict[str, str]:
    """A point as it is stored and shown."""
    return {name: str(value) for name, value in point.items()}
