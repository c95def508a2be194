"""A user's claim, as the question of a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...symbolic.errors import InputError
from ..claims import Claim, parse_claim
from ..evaluation import Status, status_at
from ..language.sorts import INTEGER
from .grid import grid_points, parse_axes
from .question import Finding, Outcome, Point

_parsed = lru_cache(1)(parse_claim)  # the texts travel to a child with every point
_OUTCOMES = {
    Status.HOLDS: Outcome.HOLDS,
    Status.FAILS: Outcome.FAILS,
    Status.UNDEFINED: Outcome.UNDEFINED,
    Status.EXCLUDED: Outcome.EXCLUDED,
    Status.UNKNOWN: Outcome.UNDECIDED,
}


@dataclass(frozen=True)
class UsersClaim:
    """Does the statement hold at a point, if the hypotheses do?

    >>> UsersClaim("2^n > n^2", ("n: integer",), ()).answer({"n": 3}).outcome.value
    'fails'
    """

    statement: str
    variables: tuple[str, ...]
    given: tuple[str, ...]

    @property
    def _claim(self) -> Claim:
        return _parsed(self.statement, self.variables, self.given)

    def identity(self) -> dict[str, object]:
        texts = {"variables": sorted(self.variables), "given": sorted(self.given)}
        return {"kind": "claim", "statement": self.statement, **texts}

    def answer(self, point: Point) -> Finding:
        return Finding(_OUTCOMES[status_at(self._claim, point)])

    def points(self, grid: Sequence[str]) -> list[Point]:
        """The points of a typed grid, which must give each variable values of its type."""
        sorts, axes = self._claim.variables, parse_axes(grid)
        if not sorts:
            raise InputError("the claim has no variables to sweep; `frobenius check` decides it")
        for name, sort in sorts.items():
            if not sort.is_number:
                raise InputError(f"a grid holds numbers, and the variable {name} is not one")
            if name not in axes:
                raise InputError(f"{name} has no values; add, say, --grid {name}=1..10")
            fractions = (value for value in axes[name] if value.denominator != 1)
            if sort == INTEGER and (value := next(fractions, None)):
                raise InputError(f"{name} is an integer, but --grid gives it the value {value}")
        if unknown := [name for name in axes if name not in sorts]:
            raise InputError(f"--grid names {unknown[0]}, but the variables are {', '.join(sorts)}")
        return grid_points(axes)
