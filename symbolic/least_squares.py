"""The three least-squares problems in exact arithmetic."""

from contextlib import suppress
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from .generic_least_squares import generic_nearest, generic_solve
from .integer_matrices import all_rational, exact_table
from .problems import Procrustes, pose_block_circulant, pose_procrustes
from .rational_least_squares import RationalProblem, pose_nearest, rational_nearest
from .result import Result
from .structured_matrix import StructuredMatrix

# Past this size SymPy spends seconds looking for square factors.
_MOST_BITS_TO_FACTOR = 1_500


def nearest(M: Any, structure: Any, *, bandwidth: int | None = None) -> Result:
    """The structured X that minimises ‖X − M‖, in SymPy.

    `structure` is a name or a matrix of labels. Entries may hold radicals and symbols.

    >>> result = nearest([[1, 2], [3, 5]], "circulant")
    >>> result.generators, result.distance
    ([3, 5/2], sqrt(34)/2)
    """
    problem = pose_nearest(M, structure, bandwidth)
    if all_rational(problem.values):
        parts, squared_distance = rational_nearest(problem)
        means, distance = list(map(_rational, *parts)), _rational_root(squared_distance)
    else:
        means, squared_distance = generic_nearest(problem)
        distance = sympy.sqrt(squared_distance)
    structured = StructuredMatrix(problem.layout, problem.layout.shape, np.array(means, object))
    return Result(structured=structured, distance=distance, exact=True)


def procrustes(
    A: Any, B: Any, structure: Any, *, bandwidth: int | None = None, near: Any = None
) -> Result:
    """The structured n×p matrix X that minimises ‖AX − B‖, for A m×n and B m×p, in SymPy.

    Of several minimisers it is the one nearest to `near`, or to 0. A symbol is complex unless it
    is declared real, and the answer holds wherever `result.assumes_nonzero` does.

    >>> t = sympy.Symbol("t", real=True)
    >>> procrustes([[1, t], [0, 1]], [[1, 0], [0, 1]], "upper-toeplitz").matrix
    Matrix([
    [1, -t],
    [0,  1]])
    """
    return _solve(pose_procrustes(A, B, structure, bandwidth, near))


def block_circulant(Z: Any, W: Any, k: int, alpha: int, near: Any = None) -> Result:
    """The block α-circulant C = [C(s − αr mod k)] that minimises ‖CZ − W‖, in SymPy.

    Z and W are stacks of k blocks, with equally many columns. Of several minimisers it is the one
    nearest to `near`, or to 0. The result also has `solvable` and `blocks`.

    >>> result = block_circulant([[1], [1]], [[1], [3]], k=2, alpha=1)
    >>> result.generators, result.distance, result.unique, result.solvable
    ([1, 1], sqrt(2), False, False)
    """
    return _solve(pose_block_circulant(Z, W, k, alpha, near))


def _solve(problem: Procrustes) -> Result:
    problem = problem.converted(exact_table)
    if all_rational(*problem.matrices):
        rational = RationalProblem(problem)
        x, null, squared = rational.solve()
        return rational.coordinates.result(
            x, null, _rational, distance=_rational_root(squared), solvable=not squared, exact=True
        )
    coordinates, x, null, squared, assumptions = generic_solve(problem)
    return coordinates.result(
        x,
        null,
        _complex,
        distance=sympy.sqrt(squared),
        solvable=squared == 0,
        exact=True,
        assumes_nonzero=assumptions,
    )


def _complex(real: Any, imaginary: Any = 0) -> Any:
    return real + sympy.I * imaginary


def _rational(real: Any, imaginary: Any = 0) -> Any:
    if imaginary:
        return _complex(_rational(real), _rational(imaginary))
    # FLINT has cancelled already, and Python's gcd of long integers is slow.
    return sympy.Rational.from_coprime_ints(int(real.numerator), int(real.denominator))


def _rational_root(square: Any) -> Any:
    square = fmpq(square)
    if square.p.is_square() and square.q.is_square():
        return _rational(fmpq(square.p.isqrt(), square.q.isqrt()))
    if square.height_bits() <= _MOST_BITS_TO_FACTOR:
        # SymPy 1.14 fails in its factor cache on some products of two close numbers.
        with suppress(ValueError):
            return sympy.sqrt(_rational(square))
    return sympy.Pow(_rational(square), sympy.S.Half, evaluate=False)
