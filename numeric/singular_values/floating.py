"""Orthogonal, rotation and low rank in float64, by the SVD.

The answer is as well determined as the gap between the singular values that it tells apart.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg import svd

from ...symbolic.errors import CertificationError, InputError
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ...symbolic.singular_values.problems import UNBALANCED, Alignment, Truncation, dense_result
from ..arithmetic.accuracy import (
    FLOAT_DIGITS,
    ROUNDING,
    TRUSTED_ERROR,
    in_float64,
    relative,
    warn_of_error,
)
from ..arithmetic.float_range import norm, normalised, restored, restored_distance, shifted
from ..arithmetic.inputs import float_matrix
from ..arithmetic.threads import blas_threads_for

_MOST_SIDE_TO_CERTIFY, _MOST_ENTRIES_TO_CERTIFY = 40, 20_000
_CAUSE = "within rounding error, the minimiser is not unique or nearly so"


def float_truncation(problem: Truncation) -> Result:
    layout, table, k = problem
    matrix = float_matrix(table, "M")
    if k == min(matrix.shape):
        return dense_result(layout, matrix, distance=0.0)
    m, exponent = normalised(matrix)
    with blas_threads_for(10 * m.size * min(m.shape)), np.errstate(all="ignore"):
        u, values, vh = svd(m, full_matrices=False, check_finite=False)
        x = u[:, :k] * values[:k] @ vh[:k]
        noise, gap = ROUNDING * values[0], values[k - 1] - values[k] if k else np.inf
        error = relative(values[k] * min(2, relative(noise, gap)), abs(x).max())
    if (error > TRUSTED_ERROR or gap < noise) and _is_small(min(m.shape), m.size):
        from .certified import certified_truncation

        with suppress(CertificationError):
            return in_float64(certified_truncation(problem, FLOAT_DIGITS))
    warn_of_error(error, _CAUSE)
    return dense_result(
        layout,
        restored(x, exponent),
        distance=restored_distance(norm(values[k:]), exponent),
        unique=bool(gap > noise or values[k] <= noise),
    )


def float_alignment(problem: Alignment) -> Result:
    *left, (b, exponent) = (normalised(float_matrix(t, key)) for key, t in problem.tables.items())
    side, size = min(problem.layout.shape), sum(t.size for t in problem.tables.values())
    with blas_threads_for(10 * size * side), np.errstate(all="ignore"):
        c, scale = b, 0.0
        for a, _ in left:
            if problem.is_tall:
                _check_balanced(a)
            c, scale = a.conj().T @ b, _longest_column(a) * _longest_column(b)
        u, values, vh = svd(c.real if problem.is_rotation else c, full_matrices=False)
        x, noise = u @ vh, ROUNDING * (values[0] + scale)
        gap = values[-1]
        if problem.is_rotation and np.linalg.det(x) < 0:
            x, gap = x - 2 * np.outer(u[:, -1], vh[-1]), -gap
        # Real square answers can turn only in planes, unless the sign of det C is in doubt.
        is_planar = x.dtype.kind != "c" and x.shape == (side, side) and gap > noise
        if problem.is_rotation or is_planar:
            gap = (gap + values[-2]) / 2 if side > 1 else np.inf
        error = relative(noise, gap * abs(x).max()) if gap < np.inf else 0.0
        fitted, own = (left[0][0] @ x, left[0][1]) if left else (x, 0)
        top = max(own, exponent)
        distance = norm(shifted(fitted, own - top) - shifted(b, exponent - top))
    if error > TRUSTED_ERROR and _is_small(side, size):
        from .certified import certified_alignment

        # A may have orthogonal columns only to rounding error.
        with suppress(CertificationError, InputError):
            return in_float64(certified_alignment(problem, FLOAT_DIGITS))
    warn_of_error(error, _CAUSE)
    return dense_result(
        problem.layout, x, distance=restored_distance(distance, top), unique=bool(gap > noise)
    )


def _is_small(side: int, entries: int) -> bool:
    return side <= _MOST_SIDE_TO_CERTIFY and entries <= _MOST_ENTRIES_TO_CERTIFY


def _longest_column(matrix: Array) -> float:
    return float(np.linalg.norm(matrix, axis=0).max())


def _check_balanced(a: Array) -> None:
    gram = a.conj().T @ a
    if abs(gram - gram[0, 0] * np.eye(len(gram))).max() > ROUNDING * len(gram) * abs(gram[0, 0]):
        raise InputError(UNBALANCED)
