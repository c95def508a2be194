"""Grids of exact values, as they are typed: `n=1..100`, `x=0..1:1/8`, `p=2,3,5`."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import prod

from ...numeric.files.numerals import plain_characters
from ...symbolic.errors import InputError
from .question import Point

# Every point and its finding are held in memory.
MOST_POINTS = 2_000_000

_DECIMAL = r"(?:[0-9]+(?:\.[0-9]+)?|(?<!\.)\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_NUMBER = rf"\s*([-+]?(?:[0-9]+/0*[1-9][0-9]*|{_DECIMAL}))\s*"
_VALUES = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?")


def parse_axes(texts: Sequence[str]) -> dict[str, list[int | Fraction]]:
    """The distinct values of each name. A range includes its end when a step lands on it.

    >>> parse_axes(["n=2..6:2,9", "x=0.1"])
    {'n': [2, 4, 6, 9], 'x': [Fraction(1, 10)]}
    """
    axes: dict[str, list[int | Fraction]] = {}
    for text in texts:
        name, equals, items = (part.strip() for part in plain_characters(text).partition("="))
        if not equals or not name:
            raise InputError(f"--grid {text!r} should look like n=1..100, x=0..1:1/8 or p=2,3,5")
        if name in axes:
            raise InputError(f"--grid gives {name} twice; join its values with commas")
        values: dict[Fraction, None] = {}
        for item in items.split(","):
            values.update(dict.fromkeys(_values(name, item)))
            require_size(len(values))
        axes[name] = [int(value) if value.denominator == 1 else value for value in values]
    return axes


def grid_points(axes: dict[str, list[int | Fraction]]) -> list[Point]:
    """Every combination, the last name changing fastest."""
    require_size(prod(map(len, axes.values())))
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def require_size(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"the grid has more than {MOST_POINTS:,} points; sweep it in parts")


def _values(name: str, item: str) -> list[Fraction]:
    found = _VALUES.fullmatch(item)
    if not found:
        raise InputError(
            f"--grid {name}: {item.strip()!r} is neither a number, such as 3, 0.25 or 1/3, "
            "nor a range FIRST..LAST or FIRST..LAST:STEP"
        )
    first, last, step = Fraction(found[1]), Fraction(found[2] or found[1]), Fraction(found[3] or 1)
    count = (last - first) // step + 1 if step else 0
    if count < 1:
        raise InputError(f"--grid {name}: steps of {step} do not lead from {first} to {last}")
    require_size(count)
    return [first + index * step for index in range(count)]
