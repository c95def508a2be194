"""The normal equations of a least-squares problem, over any ring."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.flint_arrays import from_flint, to_flint
from ..errors import InputError
from ..matrices.class_sums import IMAGINARY, REAL, class_sums
from ..matrices.entries import Array, check_dense
from ..matrices.result import LazySequence, Result
from ..matrices.structured_matrix import StructuredMatrix
from .problems import Procrustes

MOST_EXACT_UNKNOWNS = 5_000

# A matrix as its real and imaginary parts, or whole.
Parts = tuple[Array, ...]


class System(NamedTuple):
    """‖AX − B‖² = xᴴ·gram·x − 2·Re(momentsᴴ·x) + squared_norm, over the columns of x."""

    gram: Array
    moments: Array
    squared_norm: Any


@dataclass(frozen=True)
class Coordinates:
    """The unknowns: the generators, or when `split` their real and imaginary parts in turn.

    Matrices go in as Parts: two when `split`, otherwise one.
    """

    problem: Procrustes
    split: bool

    @property
    def paired(self) -> bool:
        """Whether null vectors come in pairs, one i times the other."""
        return self.split and not self.problem.layout.conjugates

    @cached_property
    def _kept(self) -> Array:
        """Which of the interleaved parts exist: a real generator has no imaginary part."""
        entry = self.problem.layout.cells[0]
        has_imaginary = np.isin(
            self.problem.slots[:, 0], entry.generator[entry.imaginary_sign != 0]
        )
        return np.flatnonzero(np.column_stack([np.ones_like(has_imaginary), has_imaginary]))

    def interleave(self, parts: Parts) -> Array:
        """One row per unknown, from parts with one row per row of the problem's slots."""
        if not self.split:
            return parts[0]
        shape = 2 * len(parts[0]), *parts[0].shape[1:]
        return np.stack(parts, axis=1).reshape(shape)[self._kept]

    @cached_property
    def weights(self) -> Array:
        """‖X‖² = Σ weight·|x|²."""
        return self.interleave((self.problem.layout.weights[self.problem.slots[:, 0]],) * 2)

    def gram(self, h: Parts) -> Array:
        """From AᴴA."""
        real = self.problem.gram(h[0], REAL, REAL)
        if not self.split:
            return real
        conjugates = self.problem.layout.conjugates
        imaginary = self.problem.gram(h[0], IMAGINARY, IMAGINARY) if conjugates else real
        mixed = -self.problem.gram(h[1], REAL, IMAGINARY)
        halves = self.interleave((real, mixed.T)), self.interleave((mixed, imaginary))
        return self.interleave((halves[0].T, halves[1].T))

    def moments(self, c: Parts) -> Array:
        """From AᴴB."""
        return self.interleave(tuple(self.problem.moments(x, part) for part, x in enumerate(c)))

    def sums(self, matrix: Parts) -> Array:
        """The weights times the unknowns of the structured matrix nearest to `matrix`."""
        layout, slots = self.problem.layout, self.problem.slots
        return self.interleave(
            tuple(class_sums(layout, x, part)[slots] for part, x in enumerate(matrix))
        )

    def generators(self, x: Array) -> Parts:
        """The generators that the unknowns `x` stand for."""
        slots = self.problem.slots
        parts = [x]
        if self.split:
            both = np.zeros((2 * len(slots), slots.shape[1]), x.dtype)
            both[self._kept] = x
            parts = [both[::2], both[1::2]]
        order = np.argsort(slots, axis=None)
        return tuple(part.ravel()[order] for part in parts)

    def nearest_member(self, x: Array, null: Array, centre: Any, matrix_type: Any) -> Array:
        """The point of x + span(null) nearest to the matrix whose `sums` are `centre`."""
        weights = self.weights.astype(object)[:, None]
        tables = null, weights * null, weights * x - centre
        basis, weighted, slope = (to_flint(table, matrix_type) for table in tables)
        step = (basis.transpose() * weighted).solve(basis.transpose() * slope)
        return np.asarray(x - from_flint(basis * step))

    def structured(self, x: Array, number: Callable[..., Any]) -> StructuredMatrix:
        """The matrix of the unknowns `x`. `number(*parts)` makes the numbers that users get."""
        values = [number(*parts) for parts in zip(*self.generators(x), strict=True)]
        layout = self.problem.layout
        return StructuredMatrix(layout, layout.shape, np.array(values, dtype=object))

    def directions(self, null: Array, number: Callable[..., Any]) -> LazySequence:
        """The free directions, from a basis of the Gram matrix's null space, one per column."""
        basis, columns = null[:, :: 1 + self.paired], self.problem.slots.shape[1]

        def direction(index: int) -> StructuredMatrix:
            unknowns = np.zeros((len(basis), columns), object)
            unknowns[:, index % columns] = basis[:, index // columns]
            return self.structured(unknowns, number)

        return LazySequence(basis.shape[1] * columns, direction)

    def result(self, x: Array, null: Array, number: Callable[..., Any], **fields: Any) -> Result:
        directions = self.directions(null, number)
        return self.problem.result(
            structured=self.structured(x, number),
            directions=directions,
            unique=not directions,
            **fields,
        )


def check_exact_size(problem: Procrustes) -> None:
    """Refuse normal equations that exact or ball arithmetic has no room for."""
    if len(problem.slots) > MOST_EXACT_UNKNOWNS:
        raise InputError(
            f"{len(problem.slots):,} coupled unknowns are past the limit of "
            f"{MOST_EXACT_UNKNOWNS:,} for exact and certified answers; use float64"
        )
    check_dense((problem.unfolded_size, 1), "the least-squares problem")


def padded(parts: Parts, split: bool) -> Parts:
    """Parts with the zero imaginary part that split coordinates need."""
    return (parts[0], np.zeros_like(parts[0])) if split and len(parts) == 1 else parts


def real_system(coordinates: Coordinates, a: Parts, b: Parts, matrix_type: Any) -> System:
    """The equations for object arrays of the real numbers that FLINT's `matrix_type` holds."""
    check_exact_size(coordinates.problem)
    a, b = padded(a, coordinates.split), padded(b, coordinates.split)
    a, b = zip(*map(coordinates.problem.unfolded, a, b), strict=True)
    left, right = (to_flint(np.vstack(parts), matrix_type) for parts in (a, b))
    adjoints = [left.transpose()]
    if coordinates.split:
        adjoints.append(to_flint(np.vstack([-a[1], a[0]]).T, matrix_type))
    return System(
        coordinates.gram(tuple(from_flint(adjoint * left) for adjoint in adjoints)),
        coordinates.moments(tuple(from_flint(adjoint * right) for adjoint in adjoints)),
        sum(part.ravel() @ part.ravel() for part in b),
    )
