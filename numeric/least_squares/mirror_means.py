"""The nearest symmetric or persymmetric matrix in float64: the mean of M and its mirror image."""

from math import hypot, sqrt

import numpy as np

from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.structures import Layout
from ..arithmetic.float_range import norm

_STRIP = 32
_TILE = 512


def mirror_means(matrix: Array, layout: Layout) -> tuple[Array, float]:
    """The generators and the distance. Only if the distance is finite are the generators right."""
    image = layout.structure.reflected(matrix)
    if abs(matrix.strides[0]) < abs(matrix.strides[1]):  # Both have the same answer.
        matrix, image = image, matrix
    means = np.empty(layout.count, matrix.dtype)
    fill = _fill_whole if layout.structure.bandwidth is None else _fill_band
    try:
        with np.errstate(over="raise"):  # which saves a pass over the means
            return means, fill(means, matrix, image, layout)
    except FloatingPointError:
        return means, np.inf


def _fill_whole(means: Array, matrix: Array, image: Array, layout: Layout) -> float:
    """By strips of rows, each beside its image, which is transposed tile by tile in cache."""
    n, filled, size = len(matrix), 0, 0.0
    symmetric = layout.structure.mirror == "diagonal"
    buffer = np.empty(_STRIP * n, matrix.dtype)
    for i in range(0, n, _STRIP):
        place = slice(i, i + _STRIP), slice(i, None) if symmetric else slice(n - i)
        own, source, first = matrix[place], image[place], filled
        other = buffer[: own.size].reshape(own.shape)
        for j in range(0, n - i, _TILE):
            other[:, j : j + _TILE] = source[:, j : j + _TILE]
        for t in range(len(own)):
            length = n - i - t
            row = t, slice(t, None) if symmetric else slice(length)
            np.add(own[row], other[row], means[filled : filled + length])
            filled += length
        means[first:filled] *= 0.5
        other -= own
        # The square on the mirror holds each of its pairs twice.
        other[:, slice(_STRIP) if symmetric else slice(-_STRIP, None)] *= sqrt(0.5)
        size = hypot(size, norm(other))
    return size * sqrt(0.5)


def _fill_band(means: Array, matrix: Array, image: Array, layout: Layout) -> float:
    n, filled, size = len(matrix), 0, 0.0
    symmetric, bandwidth = layout.structure.mirror == "diagonal", layout.structure.bandwidth or 0
    for i in range(n):
        start, row = max(i - bandwidth, 0), matrix[i].copy()
        band = slice(start, min(i + bandwidth + 1, n))
        mean = (row[band] + image[i, band]) / 2
        row[band] = (row[band] - image[i, band]) / 2
        size = hypot(size, norm(row))
        own = mean[i - start :] if symmetric else mean[: max(n - i - start, 0)]
        means[filled : filled + len(own)] = own
        filled += len(own)
    return size
