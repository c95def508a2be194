"""A formula for a whole region: a guess, tested at new points, with cases where it fails."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, combinations, islice, permutations
from typing import Any, NamedTuple

import sympy

from ...symbolic.errors import InputError
from ..kernel import numbers as n
from .guessing.families import Guess
from .guessing.shapes import Guesser
from .problem import written
from .regions import SPECIAL_ANGLES, Region, Test, UndefinedAtError
from .tidying import forms, in_angles, length

_MOST_CASES = 6
_MOST_DEPTH = 4
_SMALL_SIZES = 5  # so many of the first values of an integer may each be a case
_MOST_GUESSES = 4


class Case(NamedTuple):
    condition: Any
    fixed: Mapping[Any, Any] = {}


class Found(NamedTuple):
    """`general` is the formula away from the special cases, as it was guessed."""

    formula: Any
    general: Any
    steps: tuple[str, ...]


def guessed(region: Region, guesser: Guesser, wide: bool = False, depth: int = 0) -> Found | None:
    return settled(region, _guesses(region, guesser, wide), guesser, depth)


def _guesses(region: Region, guesser: Guesser, wide: bool) -> Iterator[Guess]:
    is_real = all(n.enclosure(value).imag.contains(0) for _, value in region.small_tests)
    is_real |= any(v.sort.kind == "complex" for v in region.problem.variables.values())
    logarithms = {u: sympy.exp(x) for u, (x, _) in region.coordinates.items()}
    for real, imaginary in zip(*(region.families(x, wide) for x in ("real", "imag")), strict=True):
        for formula, how in islice(guesser.guesses(real), _MOST_GUESSES):
            other = 0 if is_real else guesser.solve(imaginary)
            if other is not None:
                whole = in_angles(formula + sympy.I * other, real.angles).xreplace(logarithms)
                yield Guess(whole, "" if logarithms else how)


def settled(
    region: Region, guesses: Iterable[Guess], guesser: Guesser, depth: int = 0
) -> Found | None:
    """The first of the guesses that holds, once the cases are added in which it does not."""
    for guess in guesses:
        large = region.large_tests()
        if large and len(_failures(region, guess.formula, large)) == len(large):
            continue
        try:
            tests = [*region.small_tests, *large, *region.special_tests]
            formula = _with_cases(region, guess.formula, tests, guesser, depth)
        except UndefinedAtError as error:
            hint = f"\nElsewhere it seems to be {forms(guess.formula)[0]}" * (not depth)
            raise UndefinedAtError(f"{error}{hint}") from None
        if formula is not None:
            top = max((int(p[x]) for p, _ in large for x in region.integers), default=0)
            reach = f", the smallest allowed and sizes up to {top} among them" * bool(top)
            checked = f"The formula holds at {len(tests)} points{reach}."
            return Found(formula, guess.formula, tuple(filter(None, (guess.how, checked))))
    return None


def _failures(
    region: Region, formula: Any, tests: list[Test], most: int | None = None
) -> list[Test]:
    try:
        return list(islice((x for x in tests if not region.problem.agrees(formula, *x)), most))
    except InputError:  # the claim language cannot say it
        return tests


def _with_cases(region: Region, guess: Any, tests: list[Test], guesser: Guesser, depth: int) -> Any:
    def best(candidates: Iterable[Any]) -> Any:
        fewest, chosen = len(tests) + 1, None
        for formula in candidates:
            if (count := len(_failures(region, formula, tests, fewest))) < fewest:
                fewest, chosen = count, formula
            if not fewest:
                break
        return chosen

    formula = best([*forms(guess)[:12], guess])
    formula = best(chain([formula], _symmetrised(region, formula)))
    poles = list(_poles(region, formula))
    for pole in poles:
        tests = [*tests, *region.narrowed(*pole).small_tests[:12]]
    pieces: list[tuple[Any, Any]] = []
    while failing := _failures(region, formula, tests):
        if len(pieces) == _MOST_CASES or depth == _MOST_DEPTH:
            return None
        for case, covered in islice(_explanations(region, poles, tests, failing), 3):
            own = _on_case(region.narrowed(*case), covered, guesser, depth + 1)
            if own is not None and not _failures(region, own, covered):
                break
        else:
            return None
        pieces.append((own, case.condition))
        region = replace(region, conditions=(*region.conditions, region.problem.term(~case[0])))
        tests = [test for test in tests if not any(test is other for other in covered)]
    return sympy.piecewise_fold(sympy.Piecewise(*pieces, (formula, True)))


def _on_case(region: Region, covered: list[Test], guesser: Guesser, depth: int) -> Any:
    constant = written(covered[0][1])
    if not constant.has(sympy.Float) and not _failures(region, constant, covered):
        tests = [*region.small_tests, *region.large_tests(), *region.special_tests]
        if not _failures(region, constant, tests):
            return constant
    if region.integers and len(region.small_points) < 10 and not region.large_tests():
        # Finitely many integers: the last gives the formula, and the others its exceptions.
        last = {x: written(value) for x, value in region.small_points[-1].items()}
        found = guessed(region.narrowed(sympy.true, last), guesser, depth=depth)
        found = found and settled(region, [Guess(found.formula)], guesser, depth)
    else:
        found = guessed(region, guesser, depth=depth)
    return None if found is None else found.formula


def _symmetrised(region: Region, formula: Any) -> Iterator[Any]:
    """A guess is made where the parameters are positive and the indices in one order."""
    for x in region.reals:
        yield formula.xreplace({x: sympy.Abs(x)})
    yield formula.xreplace({x: sympy.Abs(x) for x in region.reals})
    for p, q in permutations(region.integers, 2):
        d = sympy.Dummy()
        by_distance = formula.xreplace({q: p + d}).replace(lambda x: x.is_Add, sympy.expand_mul)
        if not by_distance.has(p):
            yield forms(by_distance.xreplace({d: sympy.Abs(p - q)}))[0]
        yield formula.xreplace({p: sympy.Min(p, q), q: sympy.Max(p, q)})


def _poles(region: Region, formula: Any) -> Iterator[Case]:
    """Where a denominator vanishes, as far as that can be solved for a parameter."""
    bases = (x.base for x in sympy.ordered(formula.atoms(sympy.Pow)) if x.exp.is_negative)
    factors = (x.as_base_exp()[0] for b in bases for x in sympy.Mul.make_args(sympy.factor(b)))
    for factor in dict.fromkeys(factors):
        if not factor.free_symbols <= region.problem.variables.keys():
            continue
        lines = [(line, x) for x in region.reals if (line := factor.as_poly(x)) and line.degree()]
        for line, x in sorted(lines, key=lambda pair: (pair[0].degree(), length(pair[0].LC())))[:1]:
            real = region.problem.variables[x].sort.kind == "real"
            solvable = line.degree() == 1 or (line.degree() == 2 and line.domain.is_Numerical)
            for root in sympy.roots(line) if solvable else ():
                if not (real and root.has(sympy.I)):
                    simple = line.LC().is_number
                    yield Case(sympy.Eq(x, root) if simple else sympy.Eq(factor, 0), {x: root})


def _candidates(region: Region, tests: list[Test]) -> Iterator[Case]:
    for x in region.integers:
        values = sorted({written(point[x]) for point, _ in tests})
        first = [value for value in values if value >= -1][:_SMALL_SIZES]
        yield from (Case(sympy.Eq(x, value), {x: value}) for value in first)
        yield from (Case(x < value) for value in first if values[0] < 0 and value <= 1)
    for x, y in combinations(region.integers, 2):
        yield from (Case(sympy.Eq(y, x + k), {y: x + k}) for k in (0, 1, -1, 2, -2))
        yield Case(sympy.Eq(x, 2 * y), {x: 2 * y})
        for z in region.integers:
            if z not in (x, y):
                yield Case(sympy.Eq(z, x + y + 1), {z: x + y + 1})
                yield Case(x + y >= z)
        for a, b in ((x, y), (y, x)):
            yield from (Case(sympy.Eq(sympy.Mod(c * a, b, evaluate=False), 0)) for c in (1, 2))
        yield from map(Case, (x < y, x > y, x < 2 * y, x < y - 1, x > y + 1))
    for x in region.reals:
        for value in SPECIAL_ANGLES if x in region.angles else map(sympy.S, (0, 1, -1)):
            yield Case(sympy.Eq(x, value), {x: value})
        if x in region.angles:
            for value in (0, sympy.pi, sympy.pi / 2):
                yield Case(sympy.Eq(sympy.cos(x), sympy.cos(value)), {x: sympy.S(value)})
        elif region.problem.variables[x].sort.kind == "real":
            yield from map(Case, (x < 0, x > 1, x < -1, *(x < y for y in region.reals if y != x)))


def _explanations(
    region: Region, poles: list[Case], tests: list[Test], failing: list[Test]
) -> Iterator[tuple[Case, list[Test]]]:
    """Cases with the tests that they hold: first those with many failures and few others."""
    problem, failed, scored = region.problem, set(map(id, failing)), []
    for case in (*poles, *_candidates(region, tests)):
        condition = (problem.term(case.condition),)
        covered = [test for test in tests if problem.holds(condition, test[0])]
        hits = sum(id(test) in failed for test in covered)
        if hits and len(covered) < len(tests):
            scored.append(((hits**3 / len(covered) ** 2 * (2 if case.fixed else 1)), case, covered))
    for _, case, covered in sorted(scored, key=lambda row: row[0], reverse=True):
        yield case, covered
