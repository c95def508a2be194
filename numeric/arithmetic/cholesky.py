"""Cholesky factors of real symmetric matrices, in float64 or in gmpy2's floats.

An array of dtype object holds gmpy2 numbers, and is worked on at gmpy2's current precision.
Nothing here is rigorous: these factors only propose answers.
"""

from dataclasses import dataclass
from operator import mul
from typing import Any, Protocol

import gmpy2
import numpy as np
from scipy.linalg import lapack

from ...symbolic.matrices.entries import Array

# A solution that decays along a long band would sink into subnormal numbers, which are slow.
_FLOOR = 1e-100


class Factor(Protocol):
    """The lower triangular L of a matrix LLᵀ."""

    def forward(self, right: Array) -> Array:
        """L⁻¹ times a vector or a matrix."""

    def backward(self, right: Array) -> Array:
        """L⁻ᵀ times a vector."""


@dataclass(frozen=True)
class _DenseFactor:
    lower: Array

    def forward(self, right: Array) -> Array:
        return np.asarray(lapack.dtrtrs(self.lower, right, lower=1)[0])

    def backward(self, right: Array) -> Array:
        return np.asarray(lapack.dtrtrs(self.lower, right, lower=1, trans=1)[0])


@dataclass(frozen=True)
class _BandFactor:
    band: Array

    def forward(self, right: Array) -> Array:
        return np.asarray(lapack.dtbtrs(self.band, right + _FLOOR, uplo="L", overwrite_b=1)[0])

    def backward(self, right: Array) -> Array:
        return np.asarray(lapack.dtbtrs(self.band, right, uplo="L", trans="T")[0])


@dataclass(frozen=True)
class _PreciseFactor:
    diagonal: list[Any]
    left: list[list[Any]]  # of the diagonal in each row, the nearest first

    def forward(self, right: Array) -> Array:
        if right.ndim == 2:
            return np.column_stack([self.forward(column) for column in right.T])
        solution: list[Any] = []
        for value, diagonal, left in zip(right.tolist(), self.diagonal, self.left, strict=True):
            solution.append((value - sum(map(mul, left, reversed(solution)))) / diagonal)
        return np.fromiter(solution, dtype=object)

    def backward(self, right: Array) -> Array:
        solution = right.tolist()
        for i in reversed(range(len(solution))):
            value = solution[i] = solution[i] / self.diagonal[i]
            for offset, entry in enumerate(self.left[i], 1):
                solution[i - offset] -= entry * value
        return np.fromiter(solution, dtype=object)


def band_factor(columns: Array, order: int) -> Factor | None:
    """The factor of a band matrix laid out as in `SymmetricBand`; None if it is not definite."""
    period, width = columns.shape
    if columns.dtype == object:
        return _precise_factor(columns, order)
    if 3 * width < order:
        band, failed = lapack.dpbtrf(
            np.tile(columns, (order // period, 1)).T, lower=1, overwrite_ab=1
        )
        return None if failed else _BandFactor(band)
    # Read with rows one shorter, each column moves to start on the diagonal.
    sheared = np.zeros((order // period, period, order + 1))
    sheared[:, :, :width] = columns
    dense = sheared.ravel()[: order * order].reshape(order, order).T
    lower, failed = lapack.dpotrf(dense, lower=1, clean=0, overwrite_a=1)
    return None if failed else _DenseFactor(lower)


def dense_factor(matrix: Array) -> Factor | None:
    """The same for a dense matrix, of which the upper triangle is read."""
    if matrix.dtype != object:
        lower, failed = lapack.dpotrf(matrix.T, lower=1, clean=0)
        return None if failed else _DenseFactor(lower)
    return _precise_factor(
        np.array([np.roll(row, -j) for j, row in enumerate(matrix)]), len(matrix)
    )


def gram_factor(diagonal: Array, tall: Array) -> Factor:
    """The factor of diag(diagonal) + tallᵀ·tall, for a positive diagonal."""
    size = len(diagonal)
    if tall.dtype == object:
        gram = np.diag(diagonal)
        for j in range(size):
            gram[j, j:] += tall[:, j] @ tall[:, j:]
        if (factor := dense_factor(gram)) is None:
            raise FloatingPointError("the diagonal is lost to rounding at this precision")
        return factor
    gram = tall.T @ tall
    if gram.trace() > 1e12 * diagonal.min():
        # The sum would lose the diagonal to rounding.
        stacked = np.vstack([tall, np.diag(np.sqrt(diagonal))])
        return _DenseFactor(np.asfortranarray(lapack.dgeqrf(stacked)[0][:size].T))
    gram.flat[:: size + 1] += diagonal
    return _DenseFactor(lapack.dpotrf(gram.T, lower=1, clean=0, overwrite_a=1)[0])


def _precise_factor(columns: Array, order: int) -> Factor | None:
    period, width = columns.shape
    entries = columns.tolist()
    factor = _PreciseFactor([], [])
    for i in range(order):
        row: list[Any] = []
        for j in range(max(0, i + 1 - width), i):
            entry = entries[j % period][i - j] - sum(map(mul, row, factor.left[j]))
            row.insert(0, entry / factor.diagonal[j])
        pivot = entries[i % period][0] - sum(map(mul, row, row))
        if not pivot > 0:
            return None
        factor.diagonal.append(gmpy2.sqrt(pivot))
        factor.left.append(row)
    return factor
