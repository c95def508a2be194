"""A part of a problem's domain: as families to guess from, and as points to test at."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import islice, permutations, product
from math import lcm
from random import Random
from typing import Any

import sympy
from gmpy2 import mpq

from ...symbolic.errors import InputError, NoExactFormError
from ..kernel import numbers as n
from ..kernel.grids import Grid
from ..kernel.numbers import UndefinedError, Value
from ..language.sorts import Sort
from ..language.terms import Term
from ..values.translation import to_sympy
from .guessing.families import Family
from .guessing.irrationals import recognised
from .problem import Point, Problem, described

Test = tuple[Point, Value]
_MOST_SMALL_POINTS = 200
_LEAST_TESTS, _TEST_SECONDS = 30, 1
_SPECIAL = [sympy.S(x) for x in (0, 1, -1, 2, -2)] + [sympy.Rational(x, 2) for x in (1, -1)]
SPECIAL_ANGLES = [sympy.pi * x for x in _SPECIAL]


class UndefinedAtError(InputError):
    """The expression has no value at a point that the hypotheses allow."""


def _in_time(tests: Iterator[Test]) -> list[Test]:
    """All of them, unless they are slow to compute."""
    kept, end = [], time.thread_time() + _TEST_SECONDS
    for test in tests:
        kept.append(test)
        if len(kept) >= _LEAST_TESTS and time.thread_time() > end:
            break
    return kept


@dataclass
class Region:
    """Where the `conditions` hold, and the `fixed` variables are these formulas in the others."""

    problem: Problem
    fixed: Mapping[Any, Any] = field(default_factory=dict)
    conditions: tuple[Term, ...] = ()
    reached: int = 0  # the largest integer that a guess has used

    def narrowed(self, condition: Any, fixed: Mapping[Any, Any]) -> Region:
        known = {x: sympy.S(value).subs(fixed) for x, value in self.fixed.items()}
        return Region(
            self.problem, {**known, **fixed}, (*self.conditions, self.problem.term(condition))
        )

    @cached_property
    def integers(self) -> list[Any]:
        return [x for x in self.problem.integers if x not in self.fixed]

    @cached_property
    def reals(self) -> list[Any]:
        """The complex variables too."""
        others = (*self.fixed, *self.integers, *self.arrays)
        return [x for x in self.problem.variables if x not in others]

    @cached_property
    def arrays(self) -> list[Any]:
        """Matrices and sequences. They can be drawn at random, but no guess can speak of them."""
        return [x for x, v in self.problem.variables.items() if not v.sort.is_number]

    def completed(self, point: Point) -> Point | None:
        """With the fixed variables that it determines. None if it lies outside."""
        whole = dict(point)
        for x, formula in self.fixed.items():
            if formula.free_symbols <= point.keys():
                whole[x] = self.problem.formula_at(formula, point)
                if whole[x] is None or (x in self.problem.integers and whole[x].denominator > 1):
                    return None
        inside = self.problem.holds((*self.problem.hypotheses, *self.conditions), whole)
        return whole if inside else None

    @cached_property
    def angles(self) -> dict[Any, Any]:
        """For each variable in a sine or cosine, the angle of which all its uses are multiples."""
        found: dict[Any, int] = {}
        for part in self.problem.parts:
            if part.op in ("sin", "cos") or (part.op == "exp" and part.sort.kind == "complex"):
                with suppress(NoExactFormError):
                    for term in sympy.Add.make_args(to_sympy(part.args[0]).expand()):
                        for x in term.free_symbols & set(self.reals):
                            found[x] = lcm(found.get(x, 1), term.as_coeff_Mul()[0].q)
        return {x: x / d for x, d in found.items()}

    @cached_property
    def coordinates(self) -> dict[Any, tuple[Any, Any]]:
        """Stand-ins in which the values are rational, each with its x, and x as a function."""
        found = {}
        exponents = [part.args[0] for part in self.problem.parts if part.op == "exp"]
        for x in self.reals:
            u = sympy.Dummy(f"u_{x}")
            if x in self.angles:
                found[u] = x, 2 * x / self.angles[x] * sympy.atan(x)
            elif any(self.problem.variables[x] in exponent.free for exponent in exponents):
                found[u] = x, sympy.log(x)
        return found

    def families(self, part: str, wide: bool) -> Iterator[Family]:
        """The real or imaginary part, for each order of the integers."""
        stand_ins = {x: u for u, (x, _) in self.coordinates.items()}
        meanings: dict[tuple[Any, Any], Value] = {}

        def actual(point: Point) -> Point | None:
            plain = {x: value for x, value in point.items() if x not in self.coordinates}
            for u, (x, meaning) in self.coordinates.items():
                if u in point:
                    if (u, point[u]) not in meanings:
                        meanings[u, point[u]] = self.problem.formula_at(meaning, {x: point[u]})
                    plain[x] = meanings[u, point[u]]
            return None if None in plain.values() else self.completed(plain)

        def function(point: Point) -> Any:
            self.reached = max([self.reached, *(int(point[x]) for x in self.integers)])
            with suppress(UndefinedError):
                if (whole := actual(point)) is not None:
                    value = self.problem.value(whole)
                    if value is not None and (parts := n.rational_parts(value)):
                        return parts[part == "imag"]
                    return value and recognised(getattr(value.enclosure, part))
            return None

        for order in islice(permutations(self.integers), 0 if self.arrays else 6):
            yield Family(
                (*order, *(stand_ins.get(x, x) for x in self.reals)),
                frozenset(order),
                function,
                lambda point: actual(point) is not None,
                lambda below: 2 * below + 6 if wide else below + 3,
                angles={stand_ins[x]: angle for x, angle in self.angles.items()},
            )

    def _small_integers(self) -> Iterator[Point]:
        """Those nearest to 0 first."""
        count = len(self.integers)
        for reach in range({0: 1, 1: 130, 2: 45, 3: 14}.get(count, 6)):
            for values in product(range(-min(reach, 4), reach + 1), repeat=count):
                point = dict(zip(self.integers, map(mpq, values), strict=True))
                if max(map(abs, values), default=0) == reach and self.completed(point) is not None:
                    yield point

    def _drawn(self, point: Point, chance: Random) -> Point | None:
        """The point with values of its other variables that no guess has used."""
        for _ in range(60):
            whole = dict(point)
            with suppress(UndefinedError):  # a size below 1
                for x in (x for x in (*self.reals, *self.arrays) if x not in point):
                    whole[x] = self._random(self.problem.variables[x].sort, point, chance)
                if (found := self.completed(whole)) is not None:
                    return found
        return None

    def _random(self, sort: Sort, point: Point, chance: Random) -> Any:
        if sort.arity:
            return cache(lambda *_: self._random(replace(sort, arity=0), point, chance))
        if sort.shape:
            sizes = self.completed(point) or point
            height, width = (
                int(self.problem.formula_at(to_sympy(x), sizes) or 0) for x in sort.shape
            )
            return Grid.build(
                height, width, lambda *_: self._random(Sort(sort.kind), point, chance)
            )
        if sort.kind in ("integer", "boolean"):
            return mpq(chance.randint(-9, 9))
        scale = chance.choice([1, 1, 4, 4, 4, 40, mpq(1, 20)])
        real, imaginary = (scale * mpq(chance.randint(-99, 99) * 2 + 1, 202) for _ in range(2))
        return n.complex_rational(real, imaginary if sort.kind == "complex" else 0)

    def _tests(self, points: Iterator[Point | None]) -> Iterator[Test]:
        for point in (point for point in points if point is not None):
            try:
                if (value := self.problem.value(point)) is not None:
                    yield point, value
            except UndefinedError as error:
                place = f" at {described(point)}" * bool(point)
                raise UndefinedAtError(f"the expression is undefined{place}: {error}") from None

    @cached_property
    def small_points(self) -> list[Point]:
        most = 14 if len(self.integers) == 1 else _MOST_SMALL_POINTS
        return list(islice(self._small_integers(), most))

    @cached_property
    def small_tests(self) -> list[Test]:
        """At the smallest integers, with parameters at random."""
        chance = Random(0)
        rounds = 1 if not self.reals else 1 + 30 // max(1, len(self.small_points))
        return _in_time(self._tests(self._drawn(x, chance) for x in self.small_points * rounds))

    @cached_property
    def special_tests(self) -> list[Test]:
        """At parameters like 0 and 1."""
        chance, points = Random(1), self.small_points[:: 1 + len(self.small_points) // 7]
        settings = [
            {x: self.problem.formula_at(value, {})}
            for x in self.reals
            for value in (SPECIAL_ANGLES if x in self.angles else _SPECIAL)
        ]
        settings += [dict.fromkeys(self.reals, mpq(k)) for k in (0, 1) if len(self.reals) > 1]
        allowed = [each for each in settings if self.completed(each) is not None]
        return list(self._tests(self._drawn({**x, **y}, chance) for x in points for y in allowed))

    def large_tests(self) -> list[Test]:
        """At sizes beyond those that a guess has used, and around the numbers of the expression."""
        chance, top = Random(2), max(self.reached, 14)
        marks = {
            int(x.data) for x in self.problem.parts if x.op == "number" and top < x.data <= 100
        }
        sizes = [
            *range(top + 1, top + 7),
            *(x + step for x in sorted(marks)[:3] for step in (0, 2)),
        ]

        def point_at(size: int) -> Point | None:
            for _ in range(60 if self.integers else 0):
                values = [size, *(chance.randint(0, size) for _ in self.integers[1:])]
                chance.shuffle(values)
                point = dict(zip(self.integers, map(mpq, values), strict=True))
                if self.completed(point) is not None:
                    return self._drawn(point, chance)
            return None

        return list(self._tests(map(point_at, sizes * (4 if len(self.integers) > 1 else 1))))
