"""All that the banded Toeplitz problems need to know of a matrix: the means of its diagonals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..matrices.entries import Array, SparseEntries
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import STRUCTURES
from .definiteness import SymmetricBand


def real_columns(x: Array, is_complex: bool) -> Array:
    """The repeating columns of a Hermitian Toeplitz matrix, as `SymmetricBand` takes them.

    x holds the real parts of the first row and then any imaginary parts off the diagonal.
    A complex entry a + bi stands as the block [[a, −b], [b, a]].
    """
    if not is_complex:
        return x[None, :]
    real, imaginary = np.split(x, [(len(x) + 1) // 2])
    columns = np.zeros((2, 2 * len(real)), dtype=x.dtype)
    columns[:, ::2] = real
    columns[0, 3::2] = -imaginary
    columns[1, 1:-1:2] = imaginary
    return columns


@dataclass(frozen=True)
class DiagonalMeans:
    """The banded Toeplitz matrix nearest to M, and `scatter`, its squared distance from M.

    `above[0, k]` and `below[0, k]` are the real parts of the means of diagonals k and −k. A second
    row, present only if the means are not all real, has the imaginary parts. All are gmpy2
    rationals.
    """

    order: int
    above: Array
    below: Array
    scatter: Any

    @classmethod
    def of(cls, order: int, means: Array, scatter: Any) -> "DiagonalMeans":
        """From rows of real and any imaginary parts, that run from diagonal −K to diagonal K."""
        parts, middle = means if means[1:].any() else means[:1], means.shape[1] // 2
        return cls(order, parts[:, middle:], parts[:, middle::-1], scatter)

    @property
    def bandwidth(self) -> int:
        return int(self.above.shape[1]) - 1

    @cached_property
    def counts(self) -> Array:
        """How many entries lie k places from the diagonal."""
        n = self.order
        return np.array([n, *range(2 * n - 2, 2 * (n - self.bandwidth) - 1, -2)], dtype=object)

    @cached_property
    def hermitian(self) -> Array:
        """The first row of the Hermitian part: real parts, and imaginary parts if any are not 0."""
        real = (self.above[0] + self.below[0]) / 2
        imaginary = (self.above[1:] - self.below[1:]) / 2
        return np.vstack([real, imaginary]) if imaginary.any() else real[None, :]

    @property
    def is_complex(self) -> bool:
        return len(self.hermitian) == 2

    @cached_property
    def parameters(self) -> Array:
        """The Hermitian part, as the real vector that `real_columns` takes."""
        return np.append(self.hermitian[0], self.hermitian[1:, 1:])

    @cached_property
    def squared_moduli(self) -> Array:
        """Of the first row of the Hermitian part."""
        return np.asarray((self.hermitian * self.hermitian).sum(axis=0))

    @cached_property
    def outside(self) -> Any:
        """The squared distance from M to the Hermitian part."""
        twice_skew = np.vstack([self.above[0] - self.below[0], self.above[1:] + self.below[1:]])
        return self.scatter + self.counts @ (twice_skew * twice_skew).sum(axis=0) / 4

    def is_semidefinite(self, sign: int = 1) -> bool:
        """Whether `sign` times the Hermitian part is positive semidefinite, exactly."""
        columns = real_columns(sign * self.parameters, self.is_complex)
        width = 1 + np.flatnonzero(columns.any(axis=0)).max(initial=0)
        band = SymmetricBand(self.order * len(columns), columns[:, :width].tolist())
        return band.is_semidefinite()

    def hermitian_toeplitz(self, first_row: Any) -> StructuredMatrix:
        """A Hermitian Toeplitz matrix of this order and bandwidth."""
        name = "hermitian-toeplitz" if self.is_complex else "symmetric-toeplitz"
        shape = (self.order, self.order)
        return StructuredMatrix(STRUCTURES[name].banded(self.bandwidth), shape, first_row)


def exact_means(matrix: SparseEntries, bandwidth: int) -> DiagonalMeans:
    """The means of a square rational matrix."""
    order = matrix.shape[0]
    sums = [[mpq(0)] * (2 * bandwidth + 1) for _ in range(2)]
    squares = mpq(0)
    for (i, j), entry in matrix.entries.items():
        for row, part in zip(sums, map(mpq, (entry.real, entry.imag)), strict=True):
            squares += part * part
            if abs(j - i) <= bandwidth:
                row[bandwidth + j - i] += part
    lengths = (order - abs(np.arange(-bandwidth, bandwidth + 1))).astype(object)
    means = np.array(sums, dtype=object) / lengths
    return DiagonalMeans.of(order, means, squares - (means * means * lengths).sum())
