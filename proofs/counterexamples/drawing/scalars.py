"""Numbers worth trying."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.numbers import Value
from ..values import Choose, complex_number, pick


def _rationals(text: str) -> list[Any]:
    return [mpq(word) for word in text.split()]


_PLAIN = _rationals("0 1 -1 2 -2 1/2 -1/2 3 -3 1/3 3/2 -3/2 4 5 1/4 2/3 10 -10 1/10")
_TURNS = _rationals("1 1/2 2 -1 -1/2 1/3 1/4 3/2 2/3 1/6 3/4 -2 3 4 -1/4 5/6 4/3 1/5")
_SHARES = _rationals("1/2 1/3 2/3 1/4 3/4 1/10 9/10 1/100 99/100 1/1000000 999999/1000000")
STEPS = _rationals("1 -1 1/2 -1/2 1/10 -1/10 1/100 -1/100 1/10000 -1/10000")
_SCALES = _rationals("1e2 1e-2 1e3 1e-3 1e6 1e-6 1e12 1e-12 30 1e30 1e-30")
_ON_UNIT_CIRCLE = [(0, 1), (0, -1), ("3/5", "4/5"), ("-3/5", "4/5"), ("5/13", "-12/13")]
_ENTRIES = [
    _rationals("0 1 -1 2 -2 3 -3"),
    _rationals("1 2 -1 3 -2 5 -3 4 7"),
    _rationals("0 1 -1"),
    _rationals("0 0 0 0 1 2"),
    _rationals("0 1 -1 1/2 -1/2 2 1/3 -3/2 1/10 10 -7 1/100"),
]


def real_number(
    choose: Choose, edges: Sequence[Value], constants: Sequence[Any], angles: Sequence[Any]
) -> Value:
    """A real number: plain, at or between `edges`, or with `angles` (denominators) a part of π."""

    def fraction() -> Value:
        return mpq((1 + choose(60)) * pick(choose, (1, -1)), pick(choose, (7, 10, 13, 29)))

    def beside_edge() -> Value:
        return n.total([pick(choose, edges), pick(choose, [*STEPS, *_SCALES[:8]])])

    def between_edges() -> Value:
        first = choose(len(edges) - 1)
        low, high = edges[first], edges[first + 1 + choose(len(edges) - first - 1)]
        share = pick(choose, _SHARES) if choose(2) == 0 else mpq(1 + choose(96), 97)
        return n.total([n.product(1 - share, low), n.product(share, high)])

    def part_of_pi() -> Value:
        turn = pick(choose, _TURNS) / (pick(choose, angles) if choose(3) == 2 else 1)
        return n.product(turn, n.apply("pi"))

    ways: list[Callable[[], Value]] = [lambda: pick(choose, _PLAIN)] * 2
    ways += [lambda: pick(choose, edges), beside_edge] * bool(edges)
    ways += [part_of_pi] * 2 * bool(angles) + [between_edges] * 2 * (len(edges) > 1)
    ways += [lambda: pick(choose, constants) ** pick(choose, (1, -1))] * bool(constants)
    ways += [fraction, fraction, lambda: pick(choose, _SCALES) * pick(choose, (1, -1))]
    return pick(choose, ways)()


def root_of_unity(choose: Choose, order: int) -> Value:
    turn = n.product(mpq(2 * (1 + choose(order)), order), n.apply("pi"))
    return n.apply("exp", n.product(turn, n.apply("I")))


def any_number(choose: Choose, real: Callable[[], Value]) -> Value:
    """A complex number, with parts from `real` or on the unit circle."""
    way = choose(6)
    if way == 2:
        return complex_number(*map(mpq, pick(choose, _ON_UNIT_CIRCLE)))
    if way == 5:
        return root_of_unity(choose, 3 + choose(6))
    return complex_number(mpq(0) if way == 1 else real(), real() if way else mpq(0))


def entry_source(choose: Choose, kind: str) -> Callable[[], Value]:
    """Draws the entries of one matrix or sequence, all in one style."""
    pool = pick(choose, _ENTRIES[:-1] if kind == "integer" else _ENTRIES)
    if kind == "complex" and choose(3):
        return lambda: complex_number(pick(choose, pool), pick(choose, pool))
    return lambda: pick(choose, pool)


def magnitude(value: Value) -> Any:
    """A nonnegative rational made from an entry."""
    return sum(map(abs, n.rational_parts(value) or [mpq(1)]))
