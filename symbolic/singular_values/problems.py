"""The problems as posed, and what every arithmetic knows of their minimisers.

If the columns or rows of X are orthonormal and ‖AX‖ is the same for all such X, then
‖AX − B‖² = constant − 2·Re tr(XᴴC) with C = AᴴB. With C = UΣVᴴ that is least at X = UVᴴ. For a
rotation, the last column of U is flipped if UVᴴ is a reflection.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..matrices.entries import Array, as_table, whole_number
from ..matrices.result import Result
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import ROTATION, STRUCTURES, Layout, Structure
from .real_forms import RealForm, real_forms, vanishes

_LOW_RANK = replace(STRUCTURES["general"], name="low-rank")

UNBALANCED = (
    "with more rows than columns in X, orthogonal Procrustes has local minima and no closed form "
    "unless AᴴA is a multiple of I; zero columns added to B give the square problem, which differs"
)


class Alignment(NamedTuple):
    """Minimise ‖aX − b‖ over an orthogonal or rotation layout. For `nearest`, `a` is None."""

    layout: Layout
    a: Array | None
    b: Array

    @property
    def is_rotation(self) -> bool:
        return self.layout.structure == ROTATION

    @property
    def is_tall(self) -> bool:
        return self.layout.shape[0] > self.layout.shape[1]

    @property
    def tables(self) -> dict[str, Array]:
        return {"M": self.b} if self.a is None else {"A": self.a, "B": self.b}

    def is_unique(self, *, singular: bool, repeated: bool, flipped: bool) -> bool:
        """From whether C's least singular value is zero, and whether it is repeated."""
        return not (repeated and (singular or flipped)) if self.is_rotation else not singular


class Truncation(NamedTuple):
    """Minimise ‖X − m‖ over the matrices of at most that rank."""

    layout: Layout
    m: Array
    rank: int


def pose_alignment(m: Any, structure: Structure) -> Alignment:
    """The problem of `nearest`."""
    table = as_table(m, "M")
    return Alignment(structure.at(table.shape), None, table)


def pose_low_rank(m: Any, rank: Any) -> Truncation:
    rank, table = whole_number(rank, "rank", 0), as_table(m, "M")
    return Truncation(_LOW_RANK.at(table.shape), table, min(rank, *table.shape))


def dense_result(layout: Layout, matrix: Array, **fields: Any) -> Result:
    """The result for a matrix, whose generators are its entries row by row."""
    return Result(structured=StructuredMatrix(layout, layout.shape, matrix.ravel()), **fields)


class Correlation(NamedTuple):
    """C and the constant. If `congruent`, some X, which may be a reflection, has AX = B."""

    c: RealForm
    constant: Any
    congruent: bool


def correlate(problem: Alignment, tables: list[Array]) -> Correlation:
    """From the problem's `tables`, as exact constants."""
    rows, columns = problem.layout.shape
    if problem.a is None and problem.is_rotation:  # C is the real part of M
        tables = [np.eye(rows, dtype=int).astype(object), *tables]
    *left, b = real_forms(tables, stacked=problem.is_rotation)
    c, square, fourth = b, min(rows, columns), min(rows, columns)
    for a in left:
        c, gram = a.H @ b, a.H @ a
        square, fourth = a.squared_norm(), gram.squared_norm()
        if problem.is_tall:
            if not vanishes(fourth * rows - square**2):  # equality in Cauchy–Schwarz
                raise InputError(UNBALANCED)
            square, fourth = square * columns / rows, fourth * columns / rows
    # For a square or wide X this is ‖AAᴴ − BBᴴ‖².
    mismatch = fourth + (b.tall.H @ b.tall).squared_norm() - 2 * c.squared_norm()
    return Correlation(c, square + b.squared_norm(), vanishes(mismatch))
