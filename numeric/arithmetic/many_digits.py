"""Products and eigenvectors in float64, or for object arrays at gmpy2's current precision.

Nothing here is rigorous: it only proposes answers.
"""

from collections.abc import Callable
from typing import Any

import gmpy2
import numpy as np
import scipy.linalg
from gmpy2 import mpfr

from ...symbolic.matrices.entries import Array
from .float_rounding import EPSILON

_FEW_TERMS = 10
_SMALL_ORDER = 100
_MOST_REFINEMENTS = 60


def each(convert: Callable[[Any], Any], values: Array) -> Array:
    if convert is float:
        return np.asarray(values, float)
    return np.asarray(np.frompyfunc(convert, 1, 1)(values), object)


def add_to_diagonal(matrix: Array, amount: Any) -> Array:
    """In place."""
    matrix[np.diag_indices(len(matrix))] += amount
    return matrix


def unit_of_rounding(values: Array) -> Any:
    """Of an eigendecomposition in the array's arithmetic."""
    if values.dtype != object:
        return EPSILON
    return max(1, len(values)) ** 2 * mpfr(2) ** (12 - gmpy2.get_context().precision)


def depth(value: Any) -> int:
    """−log₂ of a number, to within 1; 0 for zero."""
    return -int(gmpy2.get_exp(mpfr(value)))


def largest(values: Array) -> Any:
    return max(values.max(initial=0), -values.min(initial=0))


def length(values: Array) -> Any:
    return (values.ravel() @ values.ravel()) ** 0.5


def product(left: Array, right: Array) -> Array:
    """left·right. Long ones go through FLINT's integers, in fixed point."""
    if left.dtype != object or min(*left.shape, *right.shape) <= _FEW_TERMS:
        return np.asarray(left @ right)
    from flint import fmpz_mat

    bits = gmpy2.get_context().precision
    scales = [mpfr(2) ** (bits + depth(largest(factor))) for factor in (left, right)]
    first, second = (
        fmpz_mat(
            len(factor), factor.shape[1], list(map(int, map(gmpy2.mpz, (factor * scale).flat)))
        )
        for factor, scale in zip((left, right), scales, strict=True)
    )
    entries = np.fromiter(map(int, (first * second).entries()), object)
    return np.asarray(entries.reshape(len(left), -1) * (1 / (scales[0] * scales[1])))


def eigh(matrix: Array, guess: Array | None = None) -> tuple[Array, Array]:
    """Ascending eigenvalues, and orthonormal eigenvectors, of a symmetric matrix.

    Many digits come from refining `guess`. Eigenvalues that are well apart take a first-order
    rotation. A cluster is shifted to zero, where float64 can tell its members apart.
    """
    if matrix.dtype != object:
        if len(matrix) <= _SMALL_ORDER:
            return np.linalg.eigh(matrix)
        # SciPy's copies less, and keeps single precision.
        values, vectors = scipy.linalg.eigh(matrix.T, driver="evd", check_finite=False)
        return values, vectors
    if not len(matrix):
        return matrix.diagonal(), matrix
    rounding = len(matrix) * mpfr(2) ** (12 - gmpy2.get_context().precision)
    size = largest(matrix) or 1
    vectors, wanted = _float_eigenvectors(matrix) if guess is None else each(mpfr, guess), rounding
    for _ in range(_MOST_REFINEMENTS):
        vectors = _orthonormal(vectors, wanted)
        rotated = product(vectors.T, product(matrix, vectors))
        order = np.argsort(rotated.diagonal())
        vectors, rotated = vectors[:, order], rotated[np.ix_(order, order)]
        rotated = (rotated + rotated.T) / 2
        values = rotated.diagonal().copy()
        error = largest(add_to_diagonal(rotated, -values))
        if error <= rounding * size and wanted <= rounding:
            return values, vectors
        wanted = max(rounding, (error / size) ** 2 / 2**40)
        if error <= rounding * size:
            continue
        cluster = np.cumsum(np.append(0, np.diff(values) > 2**10 * len(values) * error))
        is_apart = cluster[:, None] != cluster
        turn = np.where(is_apart, rotated, 0) / np.where(
            is_apart, values - values[:, None], mpfr(1)
        )
        vectors = vectors + product(vectors, turn)
        for number in np.flatnonzero(np.bincount(cluster) > 1):
            members = np.flatnonzero(cluster == number)
            block = rotated[np.ix_(members, members)]
            if largest(block) > rounding * size / 2:
                add_to_diagonal(block, values[members] - values[members[0]])
                turn = _orthonormal(_float_eigenvectors(block), rounding)
                vectors[:, members] = product(vectors[:, members], turn)
    raise FloatingPointError("the eigenvectors do not settle")


def _float_eigenvectors(matrix: Array) -> Array:
    return each(mpfr, np.linalg.eigh(each(float, matrix / (largest(matrix) or 1)))[1])


def _orthonormal(vectors: Array, wanted: Any) -> Array:
    """By Newton and Schulz's iteration, which squares the defect."""
    while True:
        defect = add_to_diagonal(product(vectors.T, vectors), -1)
        if (error := largest(defect)) > wanted / 16:
            vectors = vectors - product(vectors, defect / 2)
        if len(defect) * error**2 <= wanted / 16:
            return vectors
