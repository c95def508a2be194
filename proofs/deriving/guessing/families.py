"""A function that is known only by its values, and the points at which to ask for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import sympy
from flint import arb
from gmpy2 import mpq

from ...kernel.polynomials import heed_deadline

Point = Mapping[Any, Any]  # a rational for each SymPy symbol
_REACH = 130  # how far to look for the values of an integer
_PRIMES = (7, 11, 13, 17, 19)


class Guess(NamedTuple):
    formula: Any
    how: str = ""


@dataclass(frozen=True)
class Family:
    """`function` gives a rational, a real ball, or None where it has nothing to say.

    A formula is sought in the first of the `variables`, with coefficients that are families of the
    others. Each integer is kept `margin` above the integers after it, away from the edges at which
    formulas change. `allows` judges a point that may lack some of the first variables.
    """

    variables: tuple[Any, ...]
    integers: frozenset[Any]
    function: Callable[[Point], Any]
    allows: Callable[[Point], bool] = lambda _: True
    margin: Callable[[int], int] = lambda below: below + 2
    strides: Mapping[Any, tuple[int, int]] = field(default_factory=dict)  # modulus and remainder
    angles: Mapping[Any, Any] = field(default_factory=dict)  # x, for a variable that is tan(x/2)
    _values: dict[tuple[Any, ...], Any] = field(default_factory=dict, init=False)

    @property
    def first(self) -> Any:
        return self.variables[0]

    @property
    def stride(self) -> tuple[int, int]:
        return self.strides.get(self.first, (1, 0))

    @property
    def counter(self) -> Any:
        """What goes up by 1 from one sample to the next."""
        return self.first if self.stride[0] == 1 else sympy.floor(self.first / self.stride[0])

    def value(self, point: Point) -> Any:
        key = tuple(point[v] for v in self.variables)
        if key not in self._values:
            heed_deadline()
            self._values[key] = self.function(point)
        return self._values[key]

    def mapped(self, change: Callable[[Any, Point], Any]) -> Family:
        def function(point: Point) -> Any:
            value = self.value(point)
            return None if value is None else change(value, point)

        return replace(self, function=function)

    def components(self, count: int, solve: Callable[[Point], Any], outer: bool) -> list[Family]:
        """The families of the entries of `solve(point)`. If `outer`, without the first variable."""
        whole = replace(self, variables=self.variables[outer:], function=solve)
        return [whole.mapped(lambda row, _, k=k: row[k]) for k in range(count)]  # type: ignore[misc]

    def choices(self, variable: Any, rest: Point) -> Iterator[Point]:
        """`rest` with each value of one more variable."""
        if variable in self.integers:
            below = max((int(x) for v, x in rest.items() if v in self.integers), default=0)
            start, (modulus, remainder) = self.margin(below), self.strides.get(variable, (1, 0))
            values: Any = range(start + (remainder - start) % modulus, start + _REACH, modulus)
        else:
            values = _fractions(len(rest))
        return filter(self.allows, ({**rest, variable: mpq(x)} for x in values))

    def samples(self, rest: Point, count: int) -> list[tuple[Any, Any]]:
        """Up to `count` values of the first variable, each with the function's."""
        found, misses = [], 0
        for point in self.choices(self.first, rest):
            if (value := self.value(point)) is not None:
                found.append((point[self.first], value))
            else:
                misses += 1
            if len(found) == count or misses > 30 + 2 * len(found):
                break
        return found

    def run(self, rest: Point, count: int) -> list[tuple[Any, Any]]:
        """`count` samples with no gap between them, or none."""
        found = self.samples(rest, count)
        whole = len(found) == count and found[-1][0] - found[0][0] == (count - 1) * self.stride[0]
        return found if whole else []

    def reference(self) -> Point | None:
        """Values of the other variables at which the function is likely to show its true shape."""
        candidates = islice(self._references(self.variables[:0:-1], {}), 40)
        return next((rest for rest in candidates if self.samples(rest, 1)), None)

    def beside(self, rest: Point) -> Point:
        """With each integer one higher. A shape that changes there holds only by accident."""
        return {x: value + (x in self.integers) for x, value in rest.items()}

    def _references(self, variables: tuple[Any, ...], rest: Point) -> Iterator[Point]:
        if not variables:
            yield rest
            return
        skipped = 3 if variables[0] in self.integers else 0
        for point in islice(self.choices(variables[0], rest), skipped, skipped + 6):
            yield from self._references(variables[1:], point)


def is_rational(samples: Sequence[tuple[Any, Any]]) -> bool:
    return not any(isinstance(value, arb) for _, value in samples)


@cache
def _fractions(place: int) -> list[Any]:
    """Short fractions of all sizes, the positive ones first. Each variable has its own."""
    prime = _PRIMES[place % len(_PRIMES)]
    near = [mpq(k, prime * d) for d in (1, 2, 3, 4, 5) for k in range(3, 5 * prime) if k % prime]
    scales = (1, mpq(1, 23), 29)
    return list(dict.fromkeys(sign * s * x for sign in (1, -1) for s in scales for x in near))
