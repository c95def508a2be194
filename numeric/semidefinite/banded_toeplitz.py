"""The nearest normal, and the nearest semidefinite, banded Toeplitz matrix."""

from collections.abc import Callable
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq
from scipy.linalg import eigvals_banded

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, irrational_entries, is_sparse, place
from ...symbolic.matrices.structures import STRUCTURES
from ...symbolic.semidefinite.diagonal_means import (
    DiagonalMeans,
    exact_means,
    square_order,
    toeplitz_bandwidth,
)
from ...symbolic.semidefinite.normality import (
    NOT_REAL,
    NormalToeplitzResult,
    alignment,
    nearest_normal,
    normal_bandwidth,
    real_means,
)
from ...symbolic.semidefinite.toeplitz_bounds import (
    Arithmetic,
    PsdToeplitzResult,
    shifted_approximation,
)
from ..arithmetic.float_range import binary_exponent, float_root, squared_norm, times_power_of_two
from ..arithmetic.float_rounding import EPSILON
from ..arithmetic.inputs import check_digits, float_matrix, float_sparse
from ..arithmetic.threads import blas_threads_for
from .toeplitz_float import float_optimum, lifted
from .toeplitz_path import ToeplitzProblem

_rationals = np.frompyfunc(mpq, 1, 1)
# gmpy2's floats have the range for squares of float64.
_WIDE_FLOATS = Arithmetic(
    gmpy2.mpfr, gmpy2.sqrt, lambda n: gmpy2.cos(gmpy2.const_pi() / n), max, min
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
    if digits is not None:
        from ..arithmetic.certified_numbers import certified_number, certified_root

        digits = check_digits(digits)
        number, root = (partial(f, digits) for f in (certified_number, certified_root))
        return nearest_normal(real_means(M, bandwidth), number, root, digits=digits)
    matrix = _floats(M)
    if matrix.dtype.kind == "c":
        for i, j in np.transpose(matrix.imag.nonzero())[:1]:
            raise InputError(f"{place('M', i, j)}: {NOT_REAL}")
        matrix = matrix.real
    bandwidth_at = partial(normal_bandwidth, bandwidth=bandwidth)
    means, moduli = (_float_means(m, bandwidth_at) for m in (matrix, abs(matrix)))
    size = moduli.counts[1:] @ (moduli.above[0, 1:] + moduli.below[0, 1:]) ** 2
    if abs(alignment(means)) < mpq(16 * EPSILON) * size:
        means = _exact_real_means(M, matrix, bandwidth)
    return nearest_normal(means, float, float_root)


def _exact_real_means(given: Any, rounded: Any, bandwidth: int | None) -> DiagonalMeans:
    """The means with no rounding, or if an entry is irrational, with only that of the entries."""
    is_float = getattr(getattr(given, "dtype", None), "char", "O") in "efd"
    if not is_float and not irrational_entries(given, "M"):
        return real_means(given, bandwidth)
    return real_means(float_sparse(rounded, "M"), bandwidth)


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
    bandwidth_at = partial(toeplitz_bandwidth, bandwidth=bandwidth)
    if digits is None:
        means, solve = _float_means(_floats(M), bandwidth_at), _float_psd_toeplitz
    elif irrational := irrational_entries(M, "M"):
        from .irrational_cones import project_irrational

        space = STRUCTURES["hermitian-toeplitz"].banded(bandwidth)
        for_rationals = partial(psd_toeplitz, bandwidth=bandwidth, digits=digits)
        return project_irrational(irrational, space, check_digits(digits), for_rationals)
    else:
        from .certified_toeplitz import certified_psd_toeplitz

        solve = partial(certified_psd_toeplitz, digits=check_digits(digits))
        means = exact_means(M, bandwidth_at)
    with blas_threads_for(means.order * len(means.parameters) ** 2):
        return solve(means)


def _float_psd_toeplitz(means: DiagonalMeans) -> PsdToeplitzResult:
    exact, scale = ToeplitzProblem.of(means)
    exponent = scale.numerator.bit_length() - scale.denominator.bit_length()
    problem, x = exact.rounded(), float_optimum(exact)
    inside = squared_norm(np.sqrt(problem.weights) * (x - problem.target))
    with gmpy2.context(precision=64):
        shift = shifted_approximation(means, _WIDE_FLOATS)
    shifted = problem.target.copy()
    shifted[0] = mpq(shift.diagonal) / scale

    def first_row(parameters: Array) -> Array:
        return times_power_of_two(problem.first_row(parameters), exponent)

    return PsdToeplitzResult(
        structured=means.hermitian_toeplitz(first_row(lifted(problem, x))),
        distance=float_root(means.outside + means.order * scale**2 * inside),
        shift=np.float64(shift.amount),
        shifted_generators=first_row(shifted),
        shifted_distance=np.float64(shift.distance),
        upper_bound=np.float64(shift.upper_bound),
        _find_lower_bound=partial(_float_lower_bound, problem, scale, means.outside),
    )


def _float_lower_bound(problem: ToeplitzProblem, scale: Any, outside: Any) -> np.float64:
    band = np.repeat(problem.first_row(problem.target)[:, None], problem.order, axis=1)
    eigenvalues = eigvals_banded(band, lower=True)
    return float_root(outside + scale**2 * squared_norm(eigenvalues[eigenvalues < 0]))


def _floats(matrix: Any) -> Any:
    return float_sparse(matrix, "M") if is_sparse(matrix) else float_matrix(matrix, "M")


def _float_means(matrix: Any, bandwidth_at: Callable[[int], int]) -> DiagonalMeans:
    """The means of a float array, dense or COO, each correct to about a unit of rounding."""
    order = square_order(matrix.shape)
    bandwidth = bandwidth_at(order)
    if is_sparse(matrix):
        entries, offsets = matrix.data, matrix.col.astype(np.int64) - matrix.row
        in_band = abs(offsets) <= bandwidth
    else:
        diagonals = np.arange(1 - order, order)
        entries = matrix
        offsets, in_band = (
            np.lib.stride_tricks.sliding_window_view(line, order)[::-1]
            for line in (diagonals, abs(diagonals) <= bandwidth)
        )
    kept, slots = entries[in_band], offsets[in_band] + bandwidth
    lengths = order - abs(np.arange(-bandwidth, bandwidth + 1))
    absent = lengths - np.bincount(slots, minlength=len(lengths))
    # Scale down only as far as keeps the sums finite, so that small diagonals do not underflow.
    exponent = max(0, binary_exponent(kept) - 960)
    kept = times_power_of_two(kept, -exponent)
    parts = [kept.real, kept.imag] if np.iscomplexobj(kept) else [kept]
    means, scatter = np.zeros((len(parts), len(lengths))), mpq(0)
    for mean, part in zip(means, parts, strict=True):
        deviations = part
        for _ in range(2):  # the second pass removes the rounding of the first
            mean += (np.bincount(slots, deviations, len(lengths)) - absent * mean) / lengths
            deviations = part - mean[slots]
        scatter += squared_norm(np.append(deviations, np.sqrt(absent) * mean))
    scatter = scatter * 4**exponent + squared_norm(entries[~in_band])
    return DiagonalMeans.of(order, _rationals(np.ldexp(means, exponent)), scatter)
