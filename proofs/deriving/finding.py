"""The ways to a formula, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import sympy

from ...symbolic.errors import NoExactFormError
from ..counterexamples.patience import within
from ..kernel.numbers import enclosure
from ..language import terms as t
from ..language.terms import Term, make
from ..values.translation import symbol, to_sympy
from .cases import Found, guessed, settled
from .class_means import by_class_means
from .guessing.families import Guess
from .guessing.shapes import Guesser
from .problem import SPECTRAL, Problem
from .regions import Region
from .summation import by_antidifference, by_sympy
from .tidying import length

_QUICK, _THOROUGH = Guesser(most=14), Guesser(most=40)


def find(problem: Problem, seconds: float, thorough: bool = False) -> Found | None:
    """No single way may take more than `seconds` of processor time.

    The `thorough` ways are for when the others have failed.
    """
    term = problem.expression.term
    if term.sort.shape:
        return _matrix(problem, seconds, thorough)
    region = Region(problem)
    _ = region.small_tests  # which say where the expression is undefined
    if region.arrays:
        return settled(region, chain(by_class_means(problem), by_sympy(term)), _QUICK)
    if thorough:
        longer = [partial(guessed, region, _THOROUGH, wide) for wide in (False, True)]
        return _first([*longer, partial(settled, region, by_sympy(term), _QUICK)], seconds)
    summed = within(seconds, lambda: settled(region, by_antidifference(term), _QUICK))
    if summed:
        shorter = within(seconds / 4, lambda: guessed(region, _QUICK))
        return min(summed, shorter or summed, key=lambda found: length(found.formula))
    parts = list(dict.fromkeys(_hard_parts(term, problem)))
    in_parts = partial(settled, region, _in_parts(problem, parts, seconds), _QUICK)
    ways: list[Callable[[], Found | None]] = [
        partial(guessed, region, _QUICK),
        partial(settled, region, _over_determinant(problem, seconds), _QUICK),
    ]
    if parts != [term]:
        ways.insert(0 if not parts or any(x.op in SPECTRAL for x in parts) else 2, in_parts)
    return _first(ways, seconds)


def _first(ways: list[Callable[[], Found | None]], seconds: float) -> Found | None:
    return next(filter(None, (within(seconds, way) for way in ways)), None)


def _matrix(problem: Problem, seconds: float, thorough: bool) -> Found | None:
    matrix = problem.expression.term
    entries, (i, j) = problem.entry_of(matrix)
    height, width = map(to_sympy, matrix.shape)
    circulant = {j: (j - i) % width}
    if height == width and _is_unchanged(entries, {i: sympy.S.Zero, **circulant}):
        found = find(entries.with_zero(i), seconds, thorough)
        found = found and found._replace(formula=sympy.S(found.formula).xreplace(circulant))
    else:
        found = find(entries, seconds, thorough)
    return found and found._replace(
        formula=sympy.FunctionMatrix(height, width, sympy.Lambda((i, j), found.formula))
    )


def _is_unchanged(problem: Problem, moves: dict[Any, Any]) -> bool:
    """Whether the value seems to stay the same when variables are given these other values."""
    region = Region(problem)
    for point, value in [*region.small_tests, *region.large_tests()]:
        other = problem.value(
            {**point, **{x: problem.formula_at(y, point) for x, y in moves.items()}}
        )
        if other is None or not enclosure(other).overlaps(enclosure(value)):
            return False
    return True


def _hard_parts(term: Term, problem: Problem) -> Iterator[Term]:
    """The outermost sums, products, optima and functions of matrices."""
    is_optimum = any(term is optimum.result for optimum in problem.expression.optima)
    if is_optimum or term.bound or any(arg.sort.shape for arg in term.args):
        yield term
    else:
        yield from (part for arg in term.args for part in _hard_parts(arg, problem))


def _in_parts(problem: Problem, parts: list[Term], seconds: float) -> Iterator[Guess]:
    names = {part: t.variable(f"part {k}", part.sort) for k, part in enumerate(parts)}
    formulas, steps = {}, []
    for part, name in names.items():
        if not part.sort.is_number or not (found := find(problem.about(part), seconds)):
            return
        formulas[symbol(name)] = found.formula
        steps += [f"One part is {found.formula}.", *found.steps[:-1]]

    def outer(term: Term) -> Term:
        if term in names or not term.args:
            return names.get(term, term)
        return make(term.op, *map(outer, term.args))

    with suppress(NoExactFormError):
        yield Guess(to_sympy(outer(problem.expression.term)).xreplace(formulas), " ".join(steps))


def _over_determinant(problem: Problem, seconds: float) -> Iterator[Guess]:
    """By Cramer's rule, what is linear in an inverse is simpler times the determinant."""
    term = problem.expression.term
    for inverse in (x for x in problem.parts if x.op == "inv" and x.free <= term.free):
        determinant = make("det", inverse.args[0])
        below = find(problem.about(determinant), seconds)
        region = Region(problem.about(t.times(term, determinant)))
        if below and (above := guessed(region, _QUICK)):
            words = f"The determinant is {below.formula}. Times that: {above.steps[0]}"
            yield Guess(above.formula / below.formula, words)
        return
