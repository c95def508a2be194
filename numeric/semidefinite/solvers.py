"""The nearest semidefinite, semidefinite Toeplitz and normal Toeplitz matrix.

Input is checked here, and then goes one way: to `floating`, or to `certified`, which is imported
only when digits are asked for.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...symbolic.matrices.entries import SparseEntries, convert_at, is_sparse
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structures import HERMITIAN, STRUCTURES, Structure
from ...symbolic.semidefinite.inputs import (
    all_rational,
    normal_bandwidth,
    require_real,
    square_entries,
    square_order,
    toeplitz_bandwidth,
)
from ...symbolic.semidefinite.normality import NormalToeplitzResult, nearest_normal, real_means
from ...symbolic.semidefinite.toeplitz_bounds import PsdToeplitzResult
from ..arithmetic.float_range import float_root
from ..arithmetic.inputs import check_digits, float_matrix, float_sparse
from .accuracy import FLOAT_DIGITS, AnyResult, vouched_for
from .floating import float_means, float_psd, float_psd_toeplitz, needs_exact_means


def psd(M: Any, digits: int | None = None) -> Result:
    """The Hermitian positive semidefinite X nearest to any n×n matrix M, real or complex.

    X is the Hermitian part of M with its negative eigenvalues set to zero (Higham, 1988). Its
    generators are the rows of its upper triangle. In float64, the diagonal is raised by a few
    units of rounding, so that X is itself semidefinite.

    >>> result = psd([[1, 3], [3, 1]], digits=20)
    >>> [float(x) for x in result.generators], float(result.distance)
    ([2.0, 2.0, 2.0], 2.0)
    """
    if digits is not None:
        return _certified_psd(M, check_digits(digits))
    matrix = float_matrix(M, "M")
    square_order(matrix.shape)
    result, error = float_psd(matrix, is_rounded=not _is_float(M))
    return vouched_for(result, error, partial(_certified_psd, M), lambda x: float_psd(x)[0])


def psd_toeplitz(
    M: Any, bandwidth: int | None = None, digits: int | None = None
) -> PsdToeplitzResult:
    """The Hermitian positive semidefinite Toeplitz X nearest to any n×n matrix M.

    X has `bandwidth` off-diagonals a side, by default n − 1, and its generators are its first row.
    M may be complex or sparse; for a fixed band, memory is linear in n and time nearly so. In
    float64, the diagonal is raised by a few units of rounding, so that X is itself semidefinite.

    >>> result = psd_toeplitz([[1, 3], [3, 1]], digits=20)
    >>> [float(x) for x in (*result.generators, result.distance, result.shift)]
    [2.0, 2.0, 2.0, 2.0]
    """
    matrix = _floats(M) if digits is None else square_entries(M)
    bandwidth = toeplitz_bandwidth(square_order(matrix.shape), bandwidth)
    if digits is not None:
        return _certified_psd_toeplitz(matrix, bandwidth, check_digits(digits))
    return vouched_for(
        *float_psd_toeplitz(matrix, bandwidth),
        lambda digits: _certified_psd_toeplitz(square_entries(M), bandwidth, digits),
        lambda x: float_psd_toeplitz(x, bandwidth)[0],
    )


def normal_toeplitz(
    M: Any, bandwidth: int | None = None, digits: int | None = None
) -> NormalToeplitzResult:
    """The real normal Toeplitz X nearest to a real n×n matrix M, dense or sparse.

    X has `bandwidth` ≤ n/2 off-diagonals a side, by default ⌊n/2⌋. Its generators run from the
    lowest diagonal to the highest. Ties are decided exactly, in float64 too; at a tie, `other` is
    the second minimiser.

    >>> result = normal_toeplitz([[1, 3], [-1, 1]])
    >>> result.matrix.tolist(), result.kind
    ([[1.0, 2.0], [-2.0, 1.0]], 'shifted skew-symmetric')
    """
    matrix = _real_floats(M) if digits is None else square_entries(M, require_real)
    bandwidth = normal_bandwidth(square_order(matrix.shape), bandwidth)
    if digits is not None:
        from ..arithmetic.certified_numbers import certified_number, certified_root

        digits = check_digits(digits)
        number, root = (partial(f, digits) for f in (certified_number, certified_root))
        return nearest_normal(real_means(matrix, bandwidth), number, root, digits=digits)
    means = float_means(matrix, bandwidth)
    if not needs_exact_means(matrix, means):
        return nearest_normal(means, float, float_root)
    exact = square_entries(float_sparse(matrix, "M") if _is_float(M) else M, require_real)
    if all_rational(exact):
        return nearest_normal(real_means(exact, bandwidth), float, float_root)
    from ..arithmetic.certified_numbers import certified_number, certified_root

    return nearest_normal(
        real_means(exact, bandwidth),
        lambda x: float(certified_number(FLOAT_DIGITS, x)),
        lambda x: np.float64(certified_root(FLOAT_DIGITS, x)),
    )


def _certified_psd(matrix: Any, digits: int) -> Result:
    from .certified import certified_psd

    return _certified(certified_psd, square_entries(matrix), HERMITIAN, digits)


def _certified_psd_toeplitz(
    matrix: SparseEntries, bandwidth: int, digits: int
) -> PsdToeplitzResult:
    from .certified import certified_psd_toeplitz

    space = STRUCTURES["hermitian-toeplitz"].banded(bandwidth)
    return _certified(partial(certified_psd_toeplitz, bandwidth=bandwidth), matrix, space, digits)


def _certified(
    solve: Callable[[SparseEntries, int], AnyResult],
    matrix: SparseEntries,
    space: Structure,
    digits: int,
) -> AnyResult:
    """`solve`, which takes rationals, for any constants. Its cone is the PSD part of `space`."""
    if all_rational(matrix):
        return solve(matrix, digits)
    from .irrational import project_irrational  # SymPy is slow to import

    return project_irrational(solve, matrix, space, digits)


def _floats(matrix: Any) -> Any:
    return float_sparse(matrix, "M") if is_sparse(matrix) else float_matrix(matrix, "M")


def _real_floats(given: Any) -> Any:
    matrix = _floats(given)
    if matrix.dtype.kind == "c":
        for i, j in np.transpose(matrix.imag.nonzero())[:1]:
            convert_at(require_real, 1j, "M", i, j)
    return matrix.real if matrix.dtype.kind == "c" else matrix


def _is_float(matrix: Any) -> bool:
    return getattr(getattr(matrix, "dtype", None), "char", "O") in "efdFD"
