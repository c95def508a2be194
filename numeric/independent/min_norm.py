"""Slow `min-norm` solvers that share no formula with the others, to hold those against."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.optimize import nnls

from ...symbolic.errors import CertificationError

Floats = NDArray[np.float64]


def eigenvalue_constraints(n: int, r: int) -> tuple[Floats, Floats]:
    """A and b of Travaglia's (3.8) and (3.9): Aλ = b says that the entries beyond r vanish."""
    outside = np.arange(r + 1, n // 2 + 1)
    angles = 2 * np.pi / n * (np.outer(outside, np.arange(1, n // 2)) % n)
    return 2 * np.cos(angles), np.where(outside % 2, 1.0, -1.0)


def quadratic_program(n: int, r: int) -> Floats:
    """The eigenvalues λ_0 … λ_{n/2} for β = 1, by Travaglia's (3.7): least ‖λ‖, λ ≥ 0, Aλ = b.

    >>> quadratic_program(6, 2).round(12).tolist()
    [0.0, 0.0, 0.5, 1.0]
    """
    matrix, right_side = eigenvalue_constraints(n, r)
    inner = np.zeros(n // 2 - 1)
    if len(right_side):
        # λ is the shortest solution plus Nz, with the least ‖z‖ that has Nz ≥ −shortest.
        # Lawson and Hanson read that z off the residual of a non-negative least-squares problem.
        shortest = np.linalg.lstsq(matrix, right_side)[0]
        null = null_space(matrix)
        stacked = np.vstack([null.T, -shortest])
        target = np.eye(len(stacked))[-1]
        residual = stacked @ nnls(stacked, target, maxiter=30 * n)[0] - target
        inner = shortest - null @ residual[:-1] / residual[-1]
    return np.concatenate([[0.0], np.maximum(inner, 0.0), [1.0]])


def dykstra(
    n: int, r: int, beta: float = 1.0, tolerance: float = 1e-13, max_cycles: int = 200_000
) -> Floats:
    """The n×n minimiser, by Dykstra's alternating projections of 0, with no use of circulants.

    It stops when a cycle moves its corrections by less than `tolerance` × β. That is no bound on
    the error: convergence is linear, and slow when n is much larger than r.

    >>> (4 * dykstra(4, 1))[0].round(9).tolist()
    [2.0, -1.0, 0.0, -1.0]
    """
    positions = np.arange(n)
    separation = np.abs(positions[:, None] - positions)
    in_band = np.minimum(separation, n - separation) <= r
    e, f = np.ones(n), (-1.0) ** positions
    on_f = np.outer(f, f) / n
    on_rest = np.eye(n) - np.outer(e, e) / n - on_f

    def with_eigenpairs(matrix: Floats) -> Floats:
        return matrix @ on_rest + beta * on_f

    def semidefinite(matrix: Floats) -> Floats:
        values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
        return (vectors * np.maximum(values, 0.0)) @ vectors.T  # type: ignore[no-any-return]

    def banded(matrix: Floats) -> Floats:
        return np.where(in_band, matrix, 0.0)

    current = np.zeros((n, n))
    corrections = np.zeros((3, n, n))
    for _ in range(max_cycles):
        before = corrections.copy()
        for index, project in enumerate((with_eigenpairs, semidefinite, banded)):
            shifted = current + corrections[index]
            current = project(shifted)
            corrections[index] = shifted - current
        if np.abs(corrections - before).max() <= tolerance * beta:
            return current
    raise CertificationError(f"Dykstra's method did not settle in {max_cycles} cycles")
