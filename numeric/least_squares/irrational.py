"""Least squares with irrational entries, in balls.

Balls bound a rank from below. The number of distinct equations bounds it from above, and where the
two meet, the free directions are known and the distance may be seen to be exactly zero.
"""

from typing import Any

import numpy as np
import sympy
from flint import acb, arb, arb_mat

from ...symbolic.arithmetic.enclosure import enclose, simple_fraction
from ...symbolic.arithmetic.flint_arrays import to_flint
from ...symbolic.least_squares.generic import sympy_table
from ...symbolic.least_squares.normal_equations import Coordinates, Parts, padded, real_system
from ...symbolic.least_squares.problems import Procrustes
from ...symbolic.least_squares.rational import Solution
from ...symbolic.matrices.entries import Array
from .definite_systems import enclose_by_elimination


def enclose_solution(problem: Procrustes, bits: int) -> tuple[Coordinates, Solution] | None:
    """Balls around the solution, if they settle its rank."""
    problem = problem.converted(lambda table, _: sympy_table(table))
    a, b, *near = tables = [_parts(table, bits) for table in problem.matrices]
    coordinates = Coordinates(problem, max(map(len, tables)) > 1 or problem.layout.conjugates)
    gram, moments, squared_norm = real_system(coordinates, a, b, arb_mat)
    equations, is_consistent = _distinct_equations(problem)
    equations = equations * (1 + coordinates.split) // moments.shape[1]
    used = np.flatnonzero([not entry.is_zero() for entry in gram.diagonal()])
    pivots = used if len(used) <= equations else _pivots(gram, equations, coordinates.paired)
    free = np.setdiff1d(np.arange(len(gram)), pivots)
    square, right = gram[np.ix_(pivots, pivots)], np.hstack([moments, gram[:, free]])[pivots]
    solved = enclose_by_elimination(to_flint(square, arb_mat), right)
    if solved is None:
        return None
    x, null = np.zeros_like(moments), np.zeros((len(gram), len(free)), object)
    x[pivots], null[pivots] = solved[:, : x.shape[1]], -solved[:, x.shape[1] :]
    null[free, np.arange(len(free))] = 1
    squared = arb(squared_norm - moments.ravel() @ x.ravel())
    is_solvable = is_consistent and len(pivots) == equations
    if is_solvable or (squared.contains(0) and _has_rational_solution(coordinates, x, bits)):
        squared = arb(0)
    if len(free):
        centre = coordinates.sums(padded(near[0], coordinates.split)) if near else 0
        try:
            x = coordinates.nearest_member(x, null, centre, arb_mat)
        except ZeroDivisionError:
            return None
    return coordinates, Solution(x * arb(1), null * arb(1), squared)


def _parts(table: Array, bits: int) -> Parts:
    balls: list[acb] = [enclose(entry, bits) for entry in table.flat]
    both = np.array([[x.real for x in balls], [x.imag for x in balls]], object)
    is_real = all(x.is_zero() for x in both[1])
    return tuple(part.reshape(table.shape) for part in both[: 2 - is_real])


def _distinct_equations(problem: Procrustes) -> tuple[int, bool]:
    """How many equations are neither void nor repeated, and whether the rest agree with them."""
    a, b = problem.unfolded(problem.a, problem.b)
    targets = {(0,) * a.shape[1]: {(0,) * b.shape[1]}}
    for row, target in zip(a.tolist(), b.tolist(), strict=True):
        targets.setdefault(tuple(row), set()).add(tuple(target))
    return (len(targets) - 1) * b.shape[1], all(len(each) == 1 for each in targets.values())


def _pivots(gram: Array, count: int, paired: bool) -> Array:
    """That many unknowns whose columns seem the most independent, by pivoted elimination."""
    rest, chosen = gram * arb(1), list[int]()
    while len(chosen) < count:
        others = (j for j in range(len(gram)) if j not in chosen)
        best = max(others, key=lambda j: rest[j, j].mid())
        for j in (best, best ^ 1) if paired else (best,):
            rest = rest - np.outer(rest[j], rest[j] / rest[j, j])
            chosen.append(j)
    return np.array(sorted(chosen), int)


def _has_rational_solution(coordinates: Coordinates, x: Array, bits: int) -> bool:
    """Whether the simple fractions nearest to `x` leave no residual, as SymPy expands it."""

    def number(*parts: Any) -> Any:
        return simple_fraction(acb(*parts), bits // 4)

    if not all(arb(ball).is_finite() for ball in x.flat):
        return False
    residual = coordinates.problem.residual(coordinates.structured(x, number).toarray())
    return all(sympy.expand(entry) == 0 for entry in residual.flat)
