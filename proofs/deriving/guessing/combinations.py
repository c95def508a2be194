"""Quotients of linear combinations of known functions: rational functions first of all."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import gmpy2
import sympy
from gmpy2 import mpq

from .families import Family, Guess, Point, is_rational
from .relations import first_relation

Solver = Callable[[Family], Any]  # a formula for a family, or None
SPARE = 3  # values beyond those that a shape needs


class Column(NamedTuple):
    """A function of the first variable and the rest. It may belong `below` the line."""

    formula: Any
    at: Callable[[Any, Point], Any]
    below: bool = False

    def times_power(self, variable: Any, degree: int) -> Column:
        return Column(
            self.formula * variable**degree,
            lambda x, rest: self.at(x, rest) * x**degree,
            self.below,
        )


ABOVE = Column(sympy.S.One, lambda x, _: mpq(1))
BELOW = ABOVE._replace(below=True)


def formulas_for(families: Sequence[Family], solve: Solver) -> list[Any] | None:
    found = []
    for family in families:
        if (formula := solve(family)) is None:
            return None
        found.append(formula)
    return found


def relation(columns: Sequence[Column], samples: Sequence[Any], rest: Point) -> list[Any] | None:
    table = [[c.at(x, rest) * (-y if c.below else 1) for x, y in samples] for c in columns]
    return first_relation(table)


def fitted(family: Family, columns: Sequence[Column], solve: Solver) -> Any:
    """The quotient of these columns, whose last is below the line and has the coefficient 1."""

    def coefficients(rest: Point) -> list[Any] | None:
        samples = family.samples(rest, len(columns))
        if len(samples) < len(columns) or not is_rational(samples):
            return None
        try:
            found = relation(columns, samples, rest)
        except ArithmeticError:
            return None
        return found if found and len(found) == len(columns) else None

    found = formulas_for(family.components(len(columns) - 1, coefficients, outer=True), solve)
    if found is None:
        return None
    terms = list(zip([*found, 1], columns, strict=True))
    above, below = (sum(c * x.formula for c, x in terms if x.below == side) for side in (0, 1))
    quotient = sympy.S(above) / below
    return sympy.factor(quotient) if quotient.is_rational_function() else quotient


def _quotient(
    family: Family, rest: Point, count: int, parts: Sequence[Column], most_below: int, solve: Solver
) -> Any:
    """Polynomials of least degree times the parts, of which those below the line come last."""
    layout = [
        (part, degree)
        for degree in range(count)
        for part in parts
        if not part.below or degree <= most_below
    ][: count - SPARE + 1]
    columns = [part.times_power(family.first, degree) for part, degree in layout]
    found = relation(columns, family.samples(rest, count), rest) or []
    degrees = {part: degree for (part, degree), c in zip(layout, found, strict=False) if c}
    if not any(part.below for part in degrees):
        return None
    kept = [
        part.times_power(family.first, degree)
        for part in parts
        for degree in range(degrees.get(part, -1) + 1)
    ]
    other = family.samples(beside := family.beside(rest), len(kept) + 1)
    if other and is_rational(other) and not relation(kept, other, beside):
        return None
    return fitted(family, kept, solve)


def rational_functions(family: Family, rest: Point, count: int, solve: Solver) -> Iterator[Guess]:
    for most_below in (count, 2):
        if (
            formula := _quotient(family, rest, count, [ABOVE, BELOW], most_below, solve)
        ) is not None:
            yield Guess(formula, f"The values are those of a rational function of {family.first}.")
            return


def quotients_of_powers(family: Family, rest: Point, count: int, solve: Solver) -> Iterator[Guess]:
    """Such as (1 + rⁿ)/(1 − rⁿ), which obeys no linear recurrence."""

    def power(base: Any, times: int) -> Column:
        def at(x: Any, point: Point) -> Any:
            return mpq(point.get(base, base)) ** (times * int(x))

        return Column(base ** (times * family.first), at)

    bases = [x for x in rest if x not in family.integers and not family.angles] or [2, 3]
    for base, times in product(bases, ([1], [2], [1, 2])):
        above = [ABOVE, *(power(base, k) for k in times)]
        parts = [*above, *(part._replace(below=True) for part in above)]
        if (formula := _quotient(family, rest, count, parts, count, solve)) is not None:
            yield Guess(formula, f"The values are rational in {base**family.first}.")
            return


@cache
def _harmonic(n: int, order: int) -> Any:
    return sum((mpq(1, k**order) for k in range(1, n + 1)), mpq(0))


def _special_parts(family: Family) -> list[list[Column]]:
    n = family.counter

    def column(formula: Any, at: Callable[[int], Any]) -> Column:
        return Column(formula, lambda x, _: mpq(at(int(x) // family.stride[0])))

    harmonic = column(sympy.harmonic(n), lambda k: _harmonic(k, 1))
    central = column(sympy.binomial(2 * n, n), lambda k: gmpy2.comb(2 * k, k))
    middle = column(central.formula / 4**n, lambda k: mpq(gmpy2.comb(2 * k, k), 4**k))
    two, four, sign = (column(base**n, base.__pow__) for base in (2, 4, -1))
    squares = column(sympy.harmonic(n, 2), lambda k: _harmonic(k, 2))
    doubled = column(sympy.harmonic(2 * n), lambda k: _harmonic(2 * k, 1))
    factorial = column(sympy.factorial(n), gmpy2.fac)
    reciprocal = column(1 / sympy.factorial(n), lambda k: mpq(1, gmpy2.fac(k)))
    pairs = [[ABOVE, x] for x in (harmonic, sign, two, central, middle, factorial, reciprocal)]
    triples = [[ABOVE, harmonic, x] for x in (squares, doubled)]
    both = column(factorial.formula * harmonic.formula, lambda k: gmpy2.fac(k) * _harmonic(k, 1))
    pairs += [[four, central], [factorial, both]]
    return [*pairs, *triples, [ABOVE, four, central], [two, four, central]]


def special_functions(family: Family, rest: Point, count: int, solve: Solver) -> Iterator[Guess]:
    """Harmonic numbers, factorials and central binomial coefficients, times rational functions."""
    for parts in _special_parts(family):
        for most_below in (0, count):
            formula = _quotient(family, rest, count, [*parts, BELOW], most_below, solve)
            if formula is not None:
                names = ", ".join(str(part.formula) for part in parts)
                yield Guess(formula, f"The values combine {names} with rational coefficients.")
                return
