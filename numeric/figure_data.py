"""The numbers in the papers' figures, recomputed in float64, and in the map of the conjecture."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from ..symbolic.matrices.entries import Array
from .least_squares.solvers import nearest
from .min_norm.solvers import min_norm
from .semidefinite.solvers import psd_toeplitz


class Distances(NamedTuple):
    """Squared distances from symmetric banded Toeplitz matrices, one for each value of p."""

    p: Array
    to_scalar: Array  # d₁: to the nearest multiple of I
    to_dominant: Array  # d₂ of Theorem 3.3: to the shift that makes the diagonal dominant
    to_shifted: Array  # the same, or if tridiagonal the sharper d₂ of Theorem 4.4
    true: Array  # to the nearest semidefinite Toeplitz matrix of the same band
    unstructured: Array  # to the nearest semidefinite matrix


class ConjectureMap(NamedTuple):
    """Tables with a row for each r and a column for each n. `gap` is NaN where r > n/2."""

    n: Array
    r: Array
    gap: Array  # 1 less the second largest eigenvalue
    covered: Array  # whether a feasible Fejér kernel has ‖X‖² < 3


def rings_of_twelve() -> dict[int, tuple[Array, Array]]:
    """Travaglia's Figure 6.1: for each r, the first row and the eigenvalues at n = 12."""
    results = {r: min_norm(12, r) for r in range(1, 7)}
    return {r: (result.generators, result.eigenvalues) for r, result in results.items()}


def pentadiagonal_distances(points: int = 201) -> Distances:
    """Noschese and Reichel's Figure 3.1: order 100, with the first row 0.1, 0.05, p."""
    values = np.linspace(0.04, 0.06, points)
    return Distances(values, *np.transpose([_distances(100, [0.1, 0.05, p]) for p in values]))


def tridiagonal_distances(points: int = 301) -> Distances:
    """Their Figure 4.1: order 15, with the first row p, 0.05."""
    values = np.linspace(0.02, 0.05, points)
    return Distances(values, *np.transpose([_distances(15, [p, 0.05]) for p in values]))


def _distances(order: int, band: list[float]) -> Array:
    matrix = toeplitz(np.pad(band, (0, order - len(band))))
    result = psd_toeplitz(matrix, bandwidth=len(band) - 1)
    to_scalar = nearest(matrix, "toeplitz", bandwidth=0).distance
    to_dominant = np.sqrt(order) * max(0, 2 * sum(band[1:]) - band[0])
    return np.square(
        [to_scalar, to_dominant, result.shifted_distance, result.distance, result.lower_bound]
    )


def conjecture_map(largest_order: int = 100) -> ConjectureMap:
    """How far the eigenvalue 1 of the `min-norm` minimiser stands above all others."""
    n, r = np.arange(4, largest_order + 1, 2), np.arange(1, largest_order // 2 + 1)
    allowed = 2 * r[:, None] <= n
    gap = np.full(allowed.shape, np.nan)
    for i, j in np.argwhere(allowed):
        gap[i, j] = 1 - min_norm(n[j], r[i]).eigenvalues[: n[j] // 2].max()
    # The widest kernel that fits has even order m, and ‖X‖² = n(2m² + 1)/(3m³).
    m = np.minimum(r[:, None] + 1, n // 2) // 2 * 2
    return ConjectureMap(n, r, gap, allowed & (n * (2 * m**2 + 1) < 9 * m**3))
