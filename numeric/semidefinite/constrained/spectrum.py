"""A symmetric S as a difference of two semidefinite matrices, and how they move with S.

Both Newton methods look for the S whose positive part is X − floor·I, and whose negative part is a
multiple of that constraint's multiplier Z. S may have many digits, but steps are found in float64.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....symbolic.matrices.entries import Array
from ...arithmetic.many_digits import eigh, length, product, unit_of_rounding

_MOST_GRADIENTS = 500


class Derivative(NamedTuple):
    """Along H, the smaller part moves by ±Q(Ω ∘ QᵀHA)Aᵀ and its transpose."""

    vectors: Array
    own: Array
    slopes: Array

    def left_factor(self, change_times_own: Array) -> Array:
        return np.asarray(self.vectors @ (self.slopes * (self.vectors.T @ change_times_own)))

    def diagonal_factors(self) -> tuple[Array, Array]:
        """L and R such that entry (i, j) moves with itself by about (LRᵀ + RLᵀ)[i, j]."""
        return self.vectors**2 @ self.slopes, self.own**2


@dataclass(frozen=True)
class Spectrum:
    """On a face of the cone, the positive part is that of S's restriction to the face."""

    matrix: Array
    values: Array
    vectors: Array
    vectors_in_face: Array
    noise: Any  # how much rounding the parts have

    @classmethod
    def of(
        cls, matrix: Array, terms: Any, face: Array | None, near: "Spectrum | None" = None
    ) -> "Spectrum":
        """`terms` is the norm of what may have cancelled in S. `face` has orthonormal columns."""
        noise = _noise(matrix, terms)
        guess = near.vectors_in_face if near else None
        if face is None:
            values, vectors = eigh(matrix, guess)
            return cls(matrix, values, vectors, vectors, noise)
        values, vectors = eigh(product(face.T, product(matrix, face)), guess)
        return cls(matrix, values, product(face, vectors), vectors, noise)

    @classmethod
    def roughly(cls, matrix: Array, terms: float) -> "Spectrum":
        """In single precision, which takes about half the time. `noise` is still float64's."""
        values, vectors = eigh(matrix.astype(np.float32))
        return cls(matrix, values, vectors, vectors, _noise(matrix, terms))

    @property
    def enough(self) -> Any:
        """A residual to stop at. It is a norm of many entries, so a large matrix affords more."""
        return min(1 + len(self.matrix) / 20, 40) * self.noise

    def extrapolated(self, matrix: Array, change: Array) -> "Spectrum | None":
        """That of `matrix`, which is S + diag(change), if first order gives its positive part.

        Only `factors` and `positive` are then accurate.
        """
        size, least = abs(change).max(), abs(self.values).min()
        if self.uses_negative or size > least / 2 or size**2 > self.enough * abs(self.values).max():
            return None
        derivative = self.derivative()
        turn = derivative.left_factor(change[:, None] * derivative.own) / self.values[self._split :]
        # The second-order term is about this, since few entries of `change` are near the largest.
        if length(change) / len(change) ** 0.5 * length(turn) > 4 * self.enough:
            return None
        vectors = np.hstack([self.vectors[:, : self._split], derivative.own + turn])
        return Spectrum(matrix, self.values, vectors, vectors, self.noise)

    @cached_property
    def _split(self) -> int:
        return int((self.values <= 0).sum())

    @property
    def uses_negative(self) -> bool:
        """Work is done on the part of the smaller rank."""
        return len(self.values) == len(self.matrix) > 2 * self._split

    @property
    def _sides(self) -> tuple[slice, slice]:
        negative, positive = slice(self._split), slice(self._split, None)
        return (negative, positive) if self.uses_negative else (positive, negative)

    def factors(self) -> tuple[Array, Array]:
        """L and R such that the smaller part is LRᵀ."""
        vectors = self.vectors[:, self._sides[0]]
        return vectors * abs(self.values[self._sides[0]]), vectors

    def positive(self) -> Array:
        left, right = self.factors()
        part = product(left, right.T)
        return np.add(part, self.matrix, out=part) if self.uses_negative else part

    def negative(self) -> Array:
        """S is `positive` less this, which is semidefinite at least on the face.

        It is no difference of large terms, whose rounding a large penalty would magnify.
        """
        own, vectors = self.vectors[:, : self._split], self.vectors
        part = product(own * -self.values[: self._split], own.T)
        if len(self.values) == len(self.matrix):
            return part
        off_face = self.matrix
        for _ in range(2):  # the second pass removes the rounding of the first
            off_face = off_face - product(product(off_face, vectors), vectors.T)
        return np.asarray(part - off_face.T - product(vectors, product(vectors.T, off_face)))

    @property
    def negative_squares(self) -> Any:
        if len(self.values) == len(self.matrix):
            return length(self.values[: self._split]) ** 2
        return length(self.negative()) ** 2

    def derivative(self, dtype: Any = float) -> Derivative:
        own, other = self._sides
        slopes = np.full((len(self.values), len(self.values[own])), 0.5, dtype)
        slopes[other] = self.values[own] / (self.values[own] - self.values[other, None])
        vectors = self.vectors.astype(dtype, copy=False)
        return Derivative(vectors, np.ascontiguousarray(vectors[:, own]), slopes)


def _noise(matrix: Array, terms: Any) -> Any:
    return 4 * unit_of_rounding(matrix) * (length(matrix) + terms)


def conjugate_gradients(apply: Callable[[Array], Array], right: Array, tolerance: float) -> Array:
    """SciPy's `cg` goes on where rounding has made the matrix indefinite, and may not descend."""
    solution, residual, search = np.zeros_like(right), right.copy(), right
    progress = residual @ residual
    enough = tolerance**2 * progress
    for _ in range(_MOST_GRADIENTS):
        image = apply(search)
        if not (curvature := search @ image) > 0:
            break
        solution += progress / curvature * search
        residual -= progress / curvature * image
        progress, before = residual @ residual, progress
        if progress < enough:
            break
        search = residual + progress / before * search
    return solution if solution.any() else right
