"""Sums over the positions that share a generator, for arrays of any number type.

With E(p) the matrix of generator p, these are the inner products ⟨E(p), C⟩ and ⟨E(p), H·E(q)⟩.
A `part` of REAL or IMAGINARY picks the signs of E.
"""

import numpy as np

from .entries import Array
from .structures import Entry, Layout

REAL, IMAGINARY = 0, 1


def signs(entry: Entry, part: int) -> Array:
    return np.asarray(entry.imaginary_sign if part == IMAGINARY else entry.sign)


def fold(values: Array, entry: Entry, count: int, part: int = REAL) -> Array:
    """Add `values`, which stand at `entry` along their leading axes, into one sum per generator."""
    sign = signs(entry, part)
    if len(values) == count and np.array_equal(entry.generator, np.arange(count)) and all(sign > 0):
        return values
    sums = np.zeros((count, *values.shape[sign.ndim :]), values.dtype)
    np.add.at(sums, entry.generator[sign > 0], values[sign > 0])
    np.subtract.at(sums, entry.generator[sign < 0], values[sign < 0])
    return sums


def along_antidiagonals(layout: Layout, matrix: Array, axes: int | tuple[int, ...] = 0) -> Array:
    """X's rows in the order that puts position (i, j) on the line i + j."""
    return np.flip(matrix, axes) if layout.structure.constant_along == "diagonals" else matrix


def antidiagonal_sums(matrix: Array) -> Array:
    rows = matrix if len(matrix) <= matrix.shape[1] else matrix.T
    sums = np.zeros(sum(matrix.shape) - 1, matrix.dtype)
    for i, row in enumerate(rows):
        sums[i : i + len(row)] += row
    return sums


def class_sums(layout: Layout, matrix: Array, part: int = REAL) -> Array:
    """⟨E(p), matrix⟩ for every generator p."""
    if layout.structure.constant_along is None:
        return fold(matrix, layout.grid(), layout.count, part)
    lines = antidiagonal_sums(along_antidiagonals(layout, matrix))
    return fold(lines, layout.cells[0], layout.count, part)


def gram_matrix(layout: Layout, h: Array, left: int = REAL, right: int = REAL) -> Array:
    """⟨E(p), h·E(q)⟩ for all generators p and q."""
    if layout.structure.constant_along is None:
        return _gram_by_columns(layout, h, left, right)
    lines, entry = _shifted_sum(along_antidiagonals(layout, h, (0, 1)), layout), layout.cells[0]
    return fold(fold(lines, entry, layout.count, left).T, entry, layout.count, right).T


def _shifted_sum(h: Array, layout: Layout) -> Array:
    """The sum of one copy of h per column of X, each a step further down the diagonal.

    Rows go in groups as tall as X is wide. Then every sum along a diagonal starts or ends with its
    group and needs no subtraction, so small entries of h survive next to large ones.
    """
    n, copies = layout.shape
    size = n + copies - 1
    total = np.zeros((size, size), h.dtype)
    for start in range(0, n, copies):
        rows = h[start : start + copies]
        heads, tails = np.zeros((2, size + copies), h.dtype)
        for t in range(copies):
            window = heads[copies - 1 - t :]
            if t < len(rows):
                window[:n] += rows[t]
            total[start + t, : n + t] += window[: n + t]
        for t in range(len(rows) - 1, 0, -1):
            tails[copies - 1 - t : size - t] += rows[t]
            total[start + t + copies - 1, t:] += tails[: size - t]
    return total


def _gram_by_columns(layout: Layout, h: Array, left: int, right: int) -> Array:
    gram = np.zeros((layout.count,) * 2, h.dtype)
    for column in map(Entry._make, zip(*(field.T for field in layout.grid()), strict=True)):
        (free,) = np.nonzero(column.sign)
        sign = np.outer(signs(column, left)[free], signs(column, right)[free])
        np.add.at(gram, np.ix_(*[column.generator[free]] * 2), sign * h[np.ix_(free, free)])
    return gram
