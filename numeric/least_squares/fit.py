"""What every float64 route to least squares finds, and how far it can be trusted."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...symbolic.least_squares.normal_equations import Coordinates, Parts
from ...symbolic.matrices.entries import Array
from ..arithmetic.float_rounding import EPSILON

# A singular value within this factor of the threshold has hardly a digit right.
_MARGIN = 100
# Below this, a column's square is too near to underflow.
LEAST_SCALE = 2.0**-350


class Rank(NamedTuple):
    """Which singular values are `kept`, and whether any is `dropped` or `marginal`.

    `least` is the least one kept, over the size that rounding errors are relative to.
    """

    least: float = 1.0
    kept: Any = None
    dropped: bool = False
    marginal: bool = False


class Fit(NamedTuple):
    """The minimiser of least norm and orthonormal free directions, all as generators.

    Rounding perturbs the design by ε·`scales`, one for each generator or one for all.
    `free_part(matrix)` projects onto the free directions.
    """

    generators: Array
    scales: Any
    rank: Rank
    distance: float | None = None
    directions: Sequence[Array] = ()
    free_part: Callable[[Array], Array] | None = None


def noise_level(size: float) -> float:
    """The relative rounding error of a factorisation of that size."""
    return max(size, 16) * EPSILON


def numerical_rank(singular_values: Array, size: float, scale: float) -> Rank:
    """One threshold for all the singular values, whose errors are relative to `scale`."""
    kept = singular_values > noise_level(size) * scale
    least = float(singular_values[kept].min() / scale) if kept.any() else 1.0
    return Rank(least, kept, not kept.all(), least < _MARGIN * noise_level(size))


def column_scales(coordinates: Coordinates, squared_lengths: Array) -> Array:
    """The length that each generator's column of the design would have if nothing cancelled.

    `squared_lengths` are those of A's columns.
    """
    layout = coordinates.problem.layout
    if layout.structure.constant_along:
        order = -1 if layout.structure.constant_along == "diagonals" else 1
        squares = np.convolve(squared_lengths[::order], np.ones(layout.shape[1]))
    else:
        squares = np.repeat(squared_lengths, layout.shape[1])
    return np.sqrt(np.bincount(layout.cells[0].generator, squares)[: layout.count])


def parts_of(coordinates: Coordinates, matrix: Array) -> Parts:
    return (matrix.real, matrix.imag) if coordinates.split else (matrix,)


def generators_of(coordinates: Coordinates, x: Array) -> Array:
    real, *imaginary = coordinates.generators(x.reshape(-1, 1))
    return real + 1j * imaginary[0] if imaginary else real
