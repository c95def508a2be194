"""Each shape in turn, on more and more values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy
from flint import arb

from ....symbolic.arithmetic.sympy_numbers import rational
from . import irrationals
from .combinations import quotients_of_powers, rational_functions, special_functions
from .families import Family, Guess, Point, is_rational
from .products import products, self_powers
from .recurrences import constant_recurrences

_COUNTS = (4, 8, 14, 24, 40)
_MODULI = {2: 8, 4: 14, 3: 14, 6: 24}  # each with the count from which it is tried


@dataclass(frozen=True)
class Guesser:
    """It takes at most `most` values of an integer, and ratios of ratios `depth` deep."""

    most: int = 14
    depth: int = 2
    squares: bool = True
    relations: bool = True
    residues: bool = True

    def solve(self, family: Family) -> Any:
        return next((guess.formula for guess in self.guesses(family)), None)

    def guesses(self, family: Family) -> Iterator[Guess]:
        if not family.variables:
            value = family.value({})
            if isinstance(value, arb):
                yield from self._irrational(family, {})
            elif value is not None:
                yield Guess(rational(value))
            return
        if (rest := family.reference()) is None:
            return
        discrete, tried = family.first in family.integers, False
        for count in (c for c in _COUNTS if c <= self.most or not discrete):
            samples = [] if tried else family.samples(rest, count)
            if not is_rational(samples):
                tried = True
                yield from self._irrational(family, rest)
            elif len(samples) == count:
                yield from self._rational(family, rest, count)
            if discrete and self.residues:
                for modulus in (m for m, least in _MODULI.items() if least <= count):
                    yield from self._by_residues(family, modulus, count * 2 // modulus)

    def _rational(self, family: Family, rest: Point, count: int) -> Iterator[Guess]:
        inner = replace(self, squares=False, relations=False)
        yield from rational_functions(family, rest, count, inner.solve)
        if family.first not in family.integers:
            return
        yield from constant_recurrences(family, rest, count, inner.solve)
        run = family.run(rest, count)
        if self.depth and count > _COUNTS[0] and run and all(y for _, y in run):
            ratios = replace(inner, most=count, depth=self.depth - 1, residues=False)
            yield from products(family, ratios.solve, inner.solve)
        if self.depth == Guesser.depth and run and count > _COUNTS[1]:
            yield from special_functions(family, rest, count, inner.solve)
            yield from quotients_of_powers(family, rest, count, inner.solve)
            reciprocals = family.mapped(lambda y, _: 1 / y if y else None)
            for formula, how in constant_recurrences(reciprocals, rest, count, inner.solve):
                yield Guess(1 / formula, how.replace("The values", "The reciprocals", 1))
            yield from self_powers(
                family, replace(inner, most=count, depth=0, residues=False).solve
            )

    def _irrational(self, family: Family, rest: Point) -> Iterator[Guess]:
        plain = replace(self, squares=False, relations=False, residues=False)
        if self.squares:
            yield from irrationals.square_roots(family, plain.solve)
            yield from irrationals.multiples_of_pi(family, plain.solve)
        if self.relations:
            yield from irrationals.quadratic_roots(family, rest, plain.solve)
            if family.variables:
                yield from irrationals.trigonometric_forms(family, rest, plain.solve)
        if self.squares and self.relations:
            yield from irrationals.square_roots(family, replace(plain, relations=True).solve)

    def _by_residues(self, family: Family, modulus: int, count: int) -> Iterator[Guess]:
        n, inner = family.first, replace(self, most=max(count, _COUNTS[1]), residues=False)
        classes: dict[Any, list[Any]] = {}
        for remainder in range(modulus):
            part = replace(
                family, function=family.value, strides={**family.strides, n: (modulus, remainder)}
            )
            if part.reference() is not None:
                if (formula := inner.solve(part)) is None:
                    return
                classes.setdefault(formula, []).append(sympy.Eq(n % modulus, remainder))
        if classes:
            *cases, (last, _) = ((x, sympy.Or(*conditions)) for x, conditions in classes.items())
            words = f"Each remainder of {n} modulo {modulus} has a formula of its own."
            yield Guess(sympy.Piecewise(*cases, (last, True)), words)
