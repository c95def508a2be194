"""The nearest structured matrix in float64: the mean of each class of positions."""

from collections.abc import Callable
from functools import partial
from math import hypot, isfinite, sqrt
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from ...symbolic.matrices.class_sums import IMAGINARY, REAL, along_antidiagonals, fold
from ...symbolic.matrices.entries import Array, check_finite, is_sparse
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.matrices.structures import Entry, Layout, Structure
from ..arithmetic.float_range import norm, restored, restored_distance
from ..arithmetic.inputs import float_matrix, float_sparse
from .mirror_means import mirror_means

_CACHED_ENTRIES = 2**15
_STRIP = 32
_HEADROOM = 64  # bits, for sums near the top of the range

# The class sums of M − X, and ‖M − X‖.
Deviation = tuple[Array, float]


def class_means(m: Any, structure: Structure) -> Result:
    # Other structures take a step for every position anyway.
    sparse = is_sparse(m) and structure.constant_along
    matrix = float_sparse(m, "M") if sparse else float_matrix(m, "M", check=False)
    layout = structure.at(matrix.shape)
    means, distance, bounded = _project(matrix, layout)
    if not bounded:
        # Looking for NaN only now saves a pass over the matrix.
        if not sparse:
            check_finite(matrix, "M")
        means, distance, _ = _project(matrix * 2.0**-_HEADROOM, layout)
        means = restored(means, _HEADROOM)
        distance = restored_distance(distance, _HEADROOM)
    structured = StructuredMatrix(layout, layout.shape, means, copy=False)
    return Result(structured=structured, distance=distance)


def _project(matrix: Any, layout: Layout) -> tuple[Array, float, bool]:
    """The means, the distance, and whether all of them are finite."""
    if is_sparse(matrix):
        start = np.zeros_like(layout.weights, matrix.dtype)
        means, distance = _corrected(start, layout, partial(_sparse_deviation, matrix))
    elif layout.structure.mirror:
        means, distance = mirror_means(matrix, layout)
        return means, distance, isfinite(distance)
    else:
        deviation = _line_deviation if layout.structure.constant_along else _dense_deviation
        means, distance = _corrected(_members(matrix, layout), layout, partial(deviation, matrix))
    return means, distance, isfinite(distance) and bool(np.isfinite(means).all())


def _corrected(
    means: Array, layout: Layout, deviation: Callable[[StructuredMatrix], Deviation]
) -> tuple[Array, float]:
    """Correct a guess by the mean deviation from it. Pythagoras gives the distance in the same
    pass, unless that cancels; then the corrected means are the next guess."""
    for _ in range(3):
        sums, size = deviation(StructuredMatrix(layout, layout.shape, means))
        means = means + sums / layout.weights
        explained = norm(sums / np.sqrt(layout.weights)) / size if size else 0.0
        if not explained > 0.95:
            break
    return means, size * sqrt(max(1 - explained**2, 0.0))


def complex_fold(values: Array, entry: Entry, layout: Layout) -> Array:
    """`fold`, with the signs of both parts where the structure conjugates."""
    if values.dtype.kind != "c" or not layout.conjugates:
        return fold(values, entry, layout.count)
    imaginary = fold(values.imag, entry, layout.count, IMAGINARY)
    return fold(values.real, entry, layout.count, REAL) + 1j * imaginary


def _members(matrix: Array, layout: Layout) -> Array:
    """One member of each class. If M has the structure, these are its generators to the bit."""
    entry = layout.cells[0]
    chosen = np.zeros(layout.count + 1, np.int64)
    chosen[entry.generator] = np.arange(len(entry.generator))
    i, j, _ = (field[chosen[:-1]] for field in layout.structure.cells(*layout.shape))
    return complex_fold(matrix[i, j], layout.entries(i, j), layout)


def _dense_deviation(matrix: Array, x: StructuredMatrix) -> Deviation:
    entry = x.layout.cells[0]
    difference = matrix.ravel() - x.values(entry)
    return complex_fold(difference, entry, x.layout), norm(difference)


def _sparse_deviation(matrix: Any, x: StructuredMatrix) -> Deviation:
    layout = x.layout
    entry = layout.entries(matrix.row.astype(np.int64), matrix.col.astype(np.int64))
    difference = matrix.data - x.values(entry)
    zeros = layout.weights - np.bincount(entry.generator, minlength=layout.count)[: layout.count]
    sums = complex_fold(difference, entry, layout) - zeros * x.generators
    return sums, hypot(norm(difference), norm(np.sqrt(zeros) * x.generators))


def _line_deviation(matrix: Array, x: StructuredMatrix) -> Deviation:
    """One pass over M, through a buffer that stays in cache and whose columns are the lines."""
    rows = along_antidiagonals(x.layout, matrix)
    by_columns = abs(rows.strides[0]) < abs(rows.strides[1])
    if (len(rows) > rows.shape[1]) if min(rows.shape) < _STRIP else by_columns:
        rows = rows.T
    height, width = rows.shape
    step = min(max(_CACHED_ENTRIES // width, 1), height, 2 * _STRIP)
    buffer = np.zeros((step, width + step), matrix.dtype)
    sheared = as_strided(buffer, (step, width), (sum(buffer.strides), buffer.itemsize))
    expected = sliding_window_view(x.lines(), width)
    sums, size = np.zeros(height + width + step, matrix.dtype), 0.0
    for i in range(0, height, step):
        block = rows[i : i + step]
        buffer[len(block) :] = 0
        np.subtract(block, expected[i : i + step], out=sheared[: len(block)])
        sums[i : i + width + step] += buffer.sum(axis=0)
        size = hypot(size, norm(buffer))
    return complex_fold(sums[: height + width - 1], x.layout.cells[0], x.layout), size
