"""All that the unstructured semidefinite problem needs to know of a matrix: its Hermitian part."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..matrices.entries import Array, SparseEntries, check_dense, check_exact_count
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import HERMITIAN, STRUCTURES
from .definiteness import SymmetricBand
from .diagonal_means import DiagonalMeans


def hermitian_matrix(order: int, upper_triangle: Any, is_complex: bool) -> StructuredMatrix:
    """A Hermitian matrix from the rows of its upper triangle, end to end."""
    structure = HERMITIAN if is_complex else STRUCTURES["symmetric"]
    return StructuredMatrix(structure, (order, order), upper_triangle)


def is_semidefinite(symmetric: Array) -> bool:
    """Whether a dense symmetric array of rationals is positive semidefinite, exactly."""
    return dense_band(symmetric).is_semidefinite()


def dense_band(symmetric: Array) -> SymmetricBand:
    """A dense symmetric array, as a band of full width."""
    rows = symmetric.tolist()
    return SymmetricBand(len(rows), [row[j:] + [0] * j for j, row in enumerate(rows)])


def dense_parts(matrix: SparseEntries) -> Array:
    """The real and the imaginary parts of a rational matrix, in gmpy2's numbers."""
    check_exact_count(matrix.shape[0] ** 2, "entries of M")
    parts = np.full((2, *matrix.shape), mpq(0), dtype=object)
    for (i, j), entry in matrix.entries.items():
        parts[:, i, j] = mpq(entry.real), mpq(entry.imag)
    return parts


@dataclass(frozen=True)
class HermitianPart:
    """(M + Mᴴ)/2 as a real symmetric array of rationals, and its squared distance from M.

    A + Bi stands as [[A, −B], [B, A]], which has each eigenvalue twice.
    """

    order: int
    symmetric: Array
    outside: Any

    @classmethod
    def of(cls, matrix: SparseEntries) -> "HermitianPart":
        """From a square rational matrix."""
        return cls._of_parts(*dense_parts(matrix))

    @classmethod
    def of_toeplitz(cls, means: DiagonalMeans) -> "HermitianPart":
        """The Hermitian banded Toeplitz matrix nearest to M, with its distance from M."""
        check_dense((means.order, means.order), "the matrix")
        rows = np.full((2, means.order), mpq(0), dtype=object)
        rows[: len(means.hermitian), : means.bandwidth + 1] = means.hermitian
        offsets = np.arange(means.order) - np.arange(means.order)[:, None]
        real, imaginary = rows[:, abs(offsets)]
        part = cls._of_parts(real, imaginary * np.sign(offsets).astype(object))
        return cls(part.order, part.symmetric, means.outside)

    @classmethod
    def _of_parts(cls, real: Array, imaginary: Array) -> "HermitianPart":
        a, b = (real + real.T) / 2, (imaginary - imaginary.T) / 2
        outside = ((real - a) ** 2 + (imaginary - b) ** 2).sum()
        return cls(len(real), np.block([[a, -b], [b, a]]) if b.any() else a, outside)

    @property
    def copies(self) -> int:
        """How many times each eigenvalue stands: 2 for a complex matrix, otherwise 1."""
        return len(self.symmetric) // self.order

    def structured(self, upper_triangle: Any) -> StructuredMatrix:
        return hermitian_matrix(self.order, upper_triangle, self.copies == 2)

    def upper_parts(self, symmetric: Array) -> list[list[Any]]:
        """The upper triangle that an array like `symmetric` stands for: real, imaginary parts."""
        i, j = np.triu_indices(self.order)
        if self.copies == 1:
            return [symmetric[i, j].tolist()]
        return [symmetric[i, j].tolist(), np.where(i < j, symmetric[self.order + i, j], 0).tolist()]
