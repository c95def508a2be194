"""Least squares over the complex rationals, in FLINT's exact matrices."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat

from ..arithmetic.flint_arrays import from_flint, to_flint
from ..matrices.class_sums import fold
from ..matrices.entries import (
    Array,
    as_table,
    check_exact_count,
    check_fillable,
    exact_sparse,
    is_sparse,
)
from ..matrices.structures import Entry, Layout, Structure
from .integer_matrices import exact_table, integer_matrix
from .normal_equations import Coordinates, Parts, padded, real_system
from .problems import Procrustes

PRIME = 2**61 - 1


class Solution(NamedTuple):
    """The unknowns, a basis of the Gram matrix's null space in columns, and the least ‖AX − B‖²."""

    x: Array
    null: Array
    squared_distance: Any


class RationalProblem:
    """A problem with complex rational entries, as normal equations in integers.

    The unknowns are `scale` times the solution of `system`, and distances `distance_scale` times.
    """

    def __init__(self, problem: Procrustes) -> None:
        a, b, *near = self.matrices = [integer_matrix(table) for table in problem.matrices]
        is_complex = any(len(matrix.parts) == 2 for matrix in (a, b, *near))
        self.coordinates = Coordinates(problem, is_complex or problem.layout.conjugates)
        self.system = real_system(self.coordinates, a.parts, b.parts, fmpz_mat)
        self.scale, self.distance_scale = b.scale / a.scale, b.scale

    @cached_property
    def gram(self) -> Any:
        return to_flint(self.system.gram, fmpz_mat)

    @cached_property
    def nullity_bound(self) -> int:
        """At least the nullity of the Gram matrix, and equal to it but for one prime's bad luck."""
        return int(self.gram.nrows() - nmod_mat(self.gram, PRIME).rank())

    @property
    def determinant_bits(self) -> int:
        """About how long the numbers of the exact answer are."""
        return sum(int(x).bit_length() for x in self.system.gram.diagonal())

    @property
    def freedom_bound(self) -> int:
        """The same bound on the number of free directions."""
        return int(
            self.nullity_bound // (1 + self.coordinates.paired) * self.system.moments.shape[1]
        )

    def solve(self) -> Solution:
        moments = self.system.moments
        if self.nullity_bound:
            y, null = self._solve_singular()
        else:
            y = from_flint(self.gram.solve(to_flint(moments, fmpz_mat)))
            null = np.zeros((len(y), 0), object)
        excess = self.system.squared_norm - moments.ravel() @ y.ravel()
        x = y * self.scale
        if null.size:
            split, near = self.coordinates.split, self.matrices[2:]
            centre = sum(self.coordinates.sums(padded(m.parts, split)) * m.scale for m in near)
            x = self.coordinates.nearest_member(x, null, centre, fmpq_mat)
        return Solution(x, null, excess * self.distance_scale**2)

    def _solve_singular(self) -> tuple[Array, Array]:
        """One solution, and a basis of the null space."""
        size = len(self.system.gram)
        augmented = np.hstack([self.system.gram, self.system.moments])
        echelon, denominator, rank = to_flint(augmented, fmpz_mat).rref()
        rows = from_flint(fmpq_mat(echelon) / denominator)[:rank]
        pivots = (rows != 0).argmax(axis=1)
        free = np.setdiff1d(np.arange(size), pivots)
        y, null = np.zeros_like(self.system.moments), np.zeros((size, len(free)), object)
        y[pivots], null[pivots] = rows[:, size:], -rows[:, free]
        null[free, np.arange(len(free))] = 1
        return y, null


class StoredEntries(NamedTuple):
    """The exact entries of M that may be nonzero, and what the structure has in their places."""

    layout: Layout
    entry: Entry
    values: Array


def pose_nearest(m: Any, structure: Structure) -> StoredEntries:
    if not is_sparse(m):
        values = exact_table(as_table(m, "M"), "M")
        layout = structure.at(values.shape)
        return StoredEntries(layout, layout.grid(), values)
    sparse = exact_sparse(m, "M")
    layout, stored = structure.at(sparse.shape), sparse.entries or {(0, 0): 0}
    if not structure.constant_along:
        check_fillable(sparse.shape, "M")
    check_exact_count(layout.count, "generators")
    entry = layout.entries(*np.transpose(list(stored)))
    return StoredEntries(layout, entry, np.fromiter(stored.values(), object))


def rational_nearest(problem: StoredEntries) -> tuple[Parts, Any]:
    """The class means, and ‖M‖² less their share of it."""
    layout, entry, values = problem
    parts, scale = integer_matrix(values)
    sums = [fold(x, entry, layout.count, part) for part, x in enumerate(parts)]
    means = [x * fmpq(1) / layout.weights.astype(object) for x in sums]
    excess = sum(x.ravel() @ x.ravel() for x in parts) - sum(map(np.dot, sums, means))
    return tuple(x * scale for x in means), excess * scale**2
