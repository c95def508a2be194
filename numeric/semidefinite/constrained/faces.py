"""A point inside the feasible set, or the face of the cone that holds the whole set.

If a semidefinite Y is orthogonal to every X − floor·I that meets the linear constraints, then the
range of Y is in the null space of each feasible one. Y is guessed from a dual point that runs off
to infinity, and checked in rationals.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ....symbolic.errors import CertificationError
from ....symbolic.matrices.entries import Array
from ....symbolic.semidefinite.hermitian_part import dense_band, is_semidefinite
from ...arithmetic.many_digits import depth, each, largest, length
from .central_path import Iterate
from .program import Program, echelon

_FIRST_GUESS, _LAST_GUESS = 100, 1600  # in bits of the dual point's growth
_MOST_STEPS = 4000
_MOST_GUESSED_ORDER = 30
_FAR = 10**20


def exact_null_space(block: Array) -> Array | None:
    """A basis, as columns, for a rational symmetric matrix; None unless it is semidefinite."""
    if dense_band(block).sign(128) > 0:
        return block[:, :0]
    if not is_semidefinite(block):
        return None
    rows, pivots = echelon(block)
    basis = np.eye(len(block), dtype=int).astype(object)
    basis[pivots] -= rows
    return np.delete(basis, pivots, axis=1)


def interior_or_face(program: Program) -> tuple[Array, Any] | Program:
    """Parameters and a bound below their least eigenvalue, or the program on a smaller face."""
    problem, origin = program.problem, program.completed(0 * program.problem.target[program.free])
    small = replace(problem, target=0 * problem.target, weights=each(mpq, problem.counts))
    size = largest(problem.slack(origin)) or mpq(1)
    growth, next_guess = 0, _FIRST_GUESS
    gmpy2.get_context().precision = 4 * _LAST_GUESS
    point = Iterate.start(replace(program, problem=small).converted(mpfr), size)
    centre = point.gap / len(point.dual)
    for _ in range(_MOST_STEPS):
        gmpy2.get_context().precision = 3 * growth + 192
        point = point.with_lower_shift(centre, size)
        if point.shift < 0:
            return point.x, -point.shift
        # Any feasible point would have to be this far out.
        if point.shift * point.dual.trace() > _FAR * (centre + length(point.x) ** 2):
            raise problem.infeasibility()
        growth = max(growth, -depth(point.dual.trace() * size / centre))
        if growth > next_guess:
            if (vectors := _exposed(program, origin, point.dual, growth)) is not None:
                return Program.on_face(problem, np.hstack([program.null.T, vectors]))
            if (next_guess := 2 * next_guess) > _LAST_GUESS:
                break
    raise CertificationError(
        "the constraints leave no room inside the cone, and no rational face was found for them"
    )


def proves_zero(program: Program, dual: Array, gap: Any) -> bool:
    """Whether a rational Z ⪰ 0 near `dual` closes the gap of X = 0, which is feasible."""
    if len(dual) > _MOST_GUESSED_ORDER:
        return False
    problem, size = program.problem, dual.trace()
    sums = program.exactly_reduced(-problem.weights * problem.target / size)
    bits = depth(gap / size**2) // 2
    return _semidefinite_solution(program, 0 * dual, [*sums, 0], dual / size, bits) is not None


def _exposed(program: Program, origin: Array, dual: Array, growth: int) -> Array | None:
    """Rational null vectors of every feasible X − floor·I, proved so, or None."""
    zeros = [0] * (len(program.free) + 1)
    basis = _semidefinite_solution(
        program, program.on_kept.slack(origin), zeros, dual / dual.trace(), growth
    )
    if basis is None:
        return None
    vectors = np.zeros((program.problem.size, basis.shape[1]), object)
    vectors[program.kept] = basis
    return vectors


def _semidefinite_solution(
    program: Program, slack: Array, wanted: list[Any], near: Array, bits: int
) -> Array | None:
    """The range of a rational Y ⪰ 0, found from `near`, which has the trace 1.

    Its inner products with the free directions, and then with `slack`, are exactly those `wanted`.
    """
    basis, pivots = _rational_range(each(mpfr, near), bits)
    # Y = basis·S·basisᵀ, and the conditions are linear in the upper triangle of S.
    (i, j), conditions = np.triu_indices(len(pivots)), []
    for first, second in zip(basis.T[i], basis.T[j], strict=True):
        matrix = np.outer(first, second) + np.outer(second, first)
        conditions.append(
            [*program.exactly_reduced(program.on_kept.sums(matrix)), (slack * matrix).sum()]
        )
    rows, solved = echelon(np.array([*conditions, wanted], object).T)
    if not pivots or len(i) in solved:
        return None
    upper = each(mpq, near[np.ix_(pivots, pivots)][i, j]) / np.where(i == j, 2, 1)
    upper[solved] += rows[:, -1] - rows[:, :-1] @ upper
    half = np.zeros((len(pivots), len(pivots)), object)
    half[i, j] = upper
    return basis if dense_band(half + half.T).sign(2 * bits) > 0 else None


def _rational_range(dual: Array, growth: int) -> tuple[Array, list[int]]:
    """Simple fractions whose columns span the large part of Z, and the rows in which they are I."""
    rest, basis, pivots = dual, dual[:, :0], []
    while rest.diagonal().max() > mpfr(2) ** -(growth // 4):
        pivots.append(pivot := int(rest.diagonal().argmax()))
        column = rest[:, pivot] / rest[pivot, pivot]
        rest = rest - np.outer(column, rest[pivot])
        basis = np.column_stack([basis - np.outer(column, basis[pivot]), column])

    def simplest(value: Any) -> Any:
        exact = Fraction(*map(int, mpfr(value).as_integer_ratio()))
        return mpq(exact.limit_denominator(2 ** (growth // 6)))

    return each(simplest, basis), pivots
