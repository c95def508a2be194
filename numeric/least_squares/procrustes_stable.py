"""Backward-stable routes to structured Procrustes, which also find the free directions."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from scipy.linalg import qr, solve_triangular, svd, svdvals

from ...symbolic.least_squares.normal_equations import Coordinates
from ...symbolic.matrices.class_sums import IMAGINARY, REAL, fold
from ...symbolic.matrices.entries import Array, check_dense
from ...symbolic.matrices.result import LazySequence
from ...symbolic.matrices.structures import Entry, Layout
from .fit import LEAST_SCALE, Fit, column_scales, generators_of, numerical_rank, parts_of


def fit_by_qr(coordinates: Coordinates, a: Array, b: Array) -> Fit:
    """Orthogonal transformations compress the vectorised problem, which is never formed whole."""
    layout, size = coordinates.problem.layout, max(len(a), len(coordinates.weights))
    check_dense(
        (min(b.size, layout.count), sum(layout.shape) + layout.count), "the reduced problem"
    )
    r, c = _compressed(a, b)
    if layout.structure.constant_along:
        design, target = _line_equations(layout, r, c)
        blocks: Iterable[Array] = [_equations(coordinates, design, layout.cells[0], target)]
    else:
        columns = map(Entry._make, zip(*(field.T for field in layout.grid()), strict=True))
        blocks = (_equations(coordinates, r, entry, c[:, j]) for j, entry in enumerate(columns))
    design, target = _merged(blocks)
    scales = column_scales(coordinates, (abs(a) ** 2).sum(axis=0))
    divisors = coordinates.interleave((scales, scales))
    if design.shape[0] == design.shape[1] and scales.min() > LEAST_SCALE:
        # Columns of very different sizes are no sign of a low rank, and substitution ignores them.
        values = svdvals(design / divisors)
        if not (rank := numerical_rank(values, size, max(values[0], 1))).dropped:
            return Fit(generators_of(coordinates, solve_triangular(design, target)), scales, rank)
    return _fit_by_svd(coordinates, design, target, size, divisors)


def _fit_by_svd(
    coordinates: Coordinates, design: Array, target: Array, size: int, scales: Array
) -> Fit:
    # In these units the length of a vector is the norm of its matrix.
    unit = 1 / np.sqrt(coordinates.weights)
    u, values, vh = svd(design * unit, full_matrices=False)
    top = max(values[0], (scales * unit).max()) or 1.0
    rank = numerical_rank(values, size, top)
    u, values, v = u[:, rank.kept], values[rank.kept], vh[rank.kept].conj().T

    def generators(vector: Array) -> Array:
        return generators_of(coordinates, unit * vector)

    @cache
    def null() -> Array:
        return np.asarray(qr(v)[0][:, len(values) :] if len(values) else np.eye(len(v)))

    def free_part(matrix: Array) -> Array:
        vector = unit * coordinates.sums(parts_of(coordinates, matrix))[:, 0]
        return generators(vector - v @ (v.conj().T @ vector))

    directions = LazySequence(len(v) - len(values), lambda n: generators(null()[:, n]))
    x = generators(v @ (u.conj().T @ target / values))
    scales = top * np.sqrt(coordinates.problem.layout.weights)
    return Fit(x, scales, rank, None, directions, free_part)


def _compressed(design: Array, targets: Array) -> tuple[Array, Array]:
    """An upper triangular design with the same minimisers."""
    width = design.shape[1]
    both = qr(np.hstack([design, targets]), overwrite_a=True, mode="raw", check_finite=False)[1]
    return both[:width, :width], both[:width, width:]


def _merged(blocks: Iterable[Array]) -> tuple[Array, Array]:
    """Compress blocks of equations [design, target] whenever they grow well past their width."""
    pending: list[Array] = []
    for block in blocks:
        if sum(map(len, pending)) > 4 * block.shape[1]:
            pending = [np.hstack(_compressed(*np.hsplit(np.vstack(pending), [-1])))]
        pending.append(block)
    design, target = _compressed(*np.hsplit(np.vstack(pending), [-1]))
    return design, target[:, 0]


def _equations(coordinates: Coordinates, design: Array, entry: Entry, target: Array) -> Array:
    """[design, target] in the unknowns, from a design with one column for each of `entry`."""
    count = coordinates.problem.layout.count
    real = fold(design.T, entry, count, REAL)
    if not coordinates.split:
        return np.column_stack([real.T, target])
    imaginary = 1j * fold(design.T, entry, count, IMAGINARY)
    block = np.column_stack([coordinates.interleave((real, imaginary)).T, target])
    return np.vstack([block.real, block.imag])


def _line_equations(layout: Layout, r: Array, c: Array) -> tuple[Array, Array]:
    """The compressed problem for the values on X's lines, in a logarithmic number of QR steps."""
    lines = sum(layout.shape) - 1
    if layout.structure.constant_along == "diagonals":
        r = r[:, ::-1]
    return _merged(
        np.column_stack(
            [np.pad(design, ((0, 0), (start, lines - start - design.shape[1]))), target]
        )
        for start, design, target in _runs(r, c)
    )


def _runs(design: Array, targets: Array) -> Iterator[tuple[int, Array, Array]]:
    """Equations for runs of X's columns, each with the first line that it meets.

    Column j meets the lines from j on, always through the same design. So all runs of one length
    share a design too, and one QR step joins them in pairs.
    """
    length = 1
    while True:
        if targets.shape[1] % 2:
            yield (targets.shape[1] - 1) * length, design, targets[:, -1]
        if targets.shape[1] == 1:
            return
        pair = [np.pad(design, ((0, 0), pad)) for pad in ((0, length), (length, 0))]
        stacked = np.vstack([targets[:, :-1:2], targets[:, 1::2]])
        design, targets = _compressed(np.vstack(pair), stacked)
        length *= 2
