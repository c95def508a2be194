"""Irrational values, by integer relations: roots of quadratics, and trigonometric forms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice, product
from math import gcd
from typing import Any

import sympy
from flint import arb, ctx, fmpz
from gmpy2 import mpq

from ....symbolic.arithmetic.flint_arrays import to_fmpq
from ...values.computing import nearby_rational
from .combinations import Solver, formulas_for
from .families import Family, Guess, Point
from .recurrences import exactly
from .relations import integer_relations

_BITS_A_TERM = 60
_REACH = 24  # sizes, among which to find those where a cosine has a high degree
# A term is the value or 1, times powers of the cosine and the sine: (value, cosine, sine).
_Terms = Sequence[tuple[int, int, int]]
_TRIGONOMETRIC: list[_Terms] = [
    [(value, *powers) for value in (0, 1) for powers in each]
    for each in ([(0, 0), (1, 0)], [(0, 0), (1, 0), (0, 1)], [(0, 0), (1, 0), (2, 0)])
]


class _MisfitError(Exception):
    """A value has no relation of the kind that the first ones had."""


def ball(value: Any) -> Any:
    return value if isinstance(value, arb) else arb(to_fmpq(value))


def recognised(value: Any) -> Any:
    """A ball as a rational, if it seems to be one."""
    guess = nearby_rational(value) if isinstance(value, arb) else value
    return value if guess is None else guess


def square_roots(family: Family, solve: Solver) -> Iterator[Guess]:
    square = solve(family.mapped(lambda x, _: recognised(x * x)))
    if square is not None and (sign := solve(family.mapped(lambda x, _: _sign(x)))) is not None:
        yield Guess(sign * root_of(square), f"The squares of the values follow {square}.")


def _sign(value: Any) -> Any:
    return mpq(1) if value > 0 else mpq(-1) if value < 0 else None


def root_of(square: Any) -> Any:
    """With the square factors taken out, as if they were positive."""
    outside, inside = [], []
    for factor in sympy.Mul.make_args(sympy.factor(square)):
        base, exponent = factor.as_base_exp()
        if base.is_positive:
            outside.append(sympy.sqrt(base) ** exponent)
        elif exponent.is_Integer:
            outside.append(base ** int(exponent / 2))
            inside.append(base ** (exponent - 2 * int(exponent / 2)))
        else:
            whole = (exponent / 2).as_coeff_Mul()[0].is_Integer
            (outside if whole else inside).append(base ** (exponent / (1 + whole)))
    number, rest = sympy.Mul(*outside).as_coeff_Mul()
    surds = [x for x in sympy.Mul.make_args(rest) if x.is_number]
    together = sympy.Mul(*surds) ** 2 * sympy.Mul(*inside)
    return number * rest / sympy.Mul(*surds) * sympy.sqrt(together)


def multiples_of_pi(family: Family, solve: Solver) -> Iterator[Guess]:
    factor = solve(family.mapped(lambda x, _: recognised(ball(x) / arb.pi())))
    if factor is not None:
        yield Guess(factor * sympy.pi, "The values are rational multiples of π.")


def quadratic_roots(family: Family, rest: Point, solve: Solver) -> Iterator[Guess]:
    def parts(point: Point) -> list[Any] | None:
        """The x and y of x ± √y, and the sign."""
        value = family.value(point)
        if not isinstance(value, arb):
            return None
        for c, b, a in integer_relations([arb(1), value, value**2], ctx.prec // 2):
            centre = mpq(-b, 2 * a) if a else mpq(0)
            return [centre, centre**2 - mpq(c, a), _sign(value - ball(centre))] if a else None
        return None

    samples = family.samples(rest, 8) if family.variables else []
    if any(isinstance(y, arb) and not parts({**rest, family.first: x}) for x, y in samples):
        return
    if found := formulas_for(family.components(3, parts, outer=False), solve):
        formula = found[0] + found[2] * root_of(found[1])
        yield Guess(formula, "Integer relations show each value to be a root of a quadratic.")


@cache
def _turns(*sizes: Any) -> list[tuple[Any, Any]]:
    """Angles over π, as numerator and denominator. Those with an index come first."""
    if not sizes:
        return []
    n, above = sizes[0], [sympy.S(k) for k in (1, 2, 3, 4)]
    for k in sizes[1:]:
        above += [a * k + b for a in (1, 2) for b in range(-1, 2 * a + 1)]
        above += [2 * sympy.floor((k + 1) / 2), 2 * sympy.floor(k / 2) + 1]
        above += [2 * sympy.floor((n - k) / 2)]
    below = [a * n + b for a in (1, 2, 4) for b in range(-a, 2 * a + 1) if a < 4 or b % 2 == 0]
    pairs = [
        (x, y) for x, y in product(above, below) if gcd(x.primitive()[0], y.primitive()[0]) < 2
    ]
    return sorted(pairs, key=lambda pair: (pair[0].is_number, pair[0].has(sympy.floor)))


def _turn_at(turn: tuple[Any, Any], point: Point) -> Any:
    return exactly(turn[0])(point) / exactly(turn[1])(point)


def _relations(value: Any, turn: Any, terms: _Terms) -> list[list[int]]:
    sine, cosine = arb.sin_cos_pi_fmpq(to_fmpq(turn))
    reals = [ball(value) ** a * cosine**b * sine**c for a, b, c in terms]
    return integer_relations(reals, _BITS_A_TERM * max(4, len(terms)))


def _is_telling(turn: Any, terms: _Terms) -> bool:
    """Whether the cosine has so high a degree that a relation among the terms is no accident."""
    order = int((turn / 2).denominator)
    return bool(fmpz(order).euler_phi() // 2 >= len(terms))


def trigonometric_forms(family: Family, rest: Point, solve: Solver) -> Iterator[Guess]:
    turns = _turns(*(v for v in family.variables if v in family.integers))
    # Two angles may agree at all odd indices, so the second line of points has the next index.
    lines = [
        [x for x in islice(family.choices(family.first, each), _REACH) if x[family.first] > 8]
        for each in (rest, family.beside(rest))
    ]
    for terms, turn in product(_TRIGONOMETRIC, turns):
        supports = []
        for k, line in enumerate(lines):
            telling = (x for x in line if _is_telling(_turn_at(turn, x), terms))
            point = next(islice(telling, k, None), None)
            value = point and family.value(point)
            found = isinstance(value, arb) and _relations(value, _turn_at(turn, point or {}), terms)
            if not found:
                break
            supports.append(min(found, key=lambda row: sum(map(bool, row))))
        if len(supports) < 2:
            continue
        used = [term for term, *cs in zip(terms, *supports, strict=True) if any(cs)]
        if used[-1][0] and (formula := _fitted(family, turn, used, solve)) is not None:
            angle = sympy.pi * turn[0] / turn[1]
            words = f"Integer relations tie each value to the cosine and sine of {angle}."
            yield Guess(formula, words)


def _fitted(family: Family, turn: Any, terms: _Terms, solve: Solver) -> Any:
    turn_at, angle = partial(_turn_at, turn), sympy.pi * turn[0] / turn[1]

    def coefficients(point: Point) -> list[Any] | None:
        if not _is_telling(turn_at(point), terms) or (value := family.value(point)) is None:
            return None
        found = _relations(value, turn_at(point), terms)
        if not found and isinstance(value, arb):
            raise _MisfitError
        if len(found) != 1 or not found[0][-1]:
            return None
        return [mpq(c, found[0][-1]) for c in found[0]]

    try:
        found = formulas_for(family.components(len(terms) - 1, coefficients, outer=False), solve)
    except _MisfitError:
        return None
    if found is None:
        return None
    cosine, sine = sympy.cos(angle), sympy.sin(angle)
    above, below = (
        sum(
            x * cosine**b * sine**c
            for x, (a, b, c) in zip([*found, 1], terms, strict=True)
            if a == side
        )
        for side in (0, 1)
    )
    return -sympy.S(above) / below
