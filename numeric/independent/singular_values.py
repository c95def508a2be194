"""Slow solvers for orthogonal, rotation and low rank, which take no SVD and no eigenvalue.

They descend in float64 from many random starts and keep the best, so they suit small problems.
"""

from itertools import combinations
from typing import Any

import numpy as np

from ...symbolic.matrices.entries import Array
from ..arithmetic.inputs import float_matrix

_STARTS, _MOST_SWEEPS = 2, 100


def rotate_in_planes(a: Any, b: Any, *, rotation: bool = False) -> Array:
    """The X with orthonormal rows or columns of least ‖AX − B‖, by plane rotations in turn.

    X is a corner of a square matrix. If X is tall, A must have orthonormal columns.
    """
    left, target = float_matrix(a, "A"), float_matrix(b, "B")
    shape = left.shape[1], target.shape[1]
    n, random = max(shape), np.random.default_rng(0)
    c = np.pad(left.conj().T @ target, [(0, n - side) for side in shape])
    c = c.real if rotation else c
    phases = [1, 1j] if np.iscomplexobj(c) else [1]

    def climbed(determinant: int) -> Array:
        x = np.linalg.qr(sum(phase * random.normal(size=(n, n)) for phase in phases))[0]
        x[0] *= determinant / np.linalg.det(x)
        for _ in range(_MOST_SWEEPS):
            before = x.copy()
            for i, j in combinations(range(n), 2):
                for phase in phases:
                    turned = np.array([phase * x[j], -np.conj(phase) * x[i]])
                    along, across = (np.vdot(y, c[[i, j]]).real for y in (x[[i, j]], turned))
                    angle = np.arctan2(across, along)
                    x[[i, j]] = np.cos(angle) * x[[i, j]] + np.sin(angle) * turned
            if len(phases) > 1:
                x *= np.exp(1j * np.angle((x.conj() * c).sum(axis=1)))[:, None]
            if np.vdot(x - before, c).real <= 1e-15 * abs(c).max():
                break
        return np.asarray(x[: shape[0], : shape[1]])

    candidates = map(climbed, ([1] if rotation else [1, -1]) * _STARTS)
    return min(candidates, key=lambda x: float(np.linalg.norm(left @ x - target)))


def alternate_factors(m: Any, rank: int) -> Array:
    """The product of two thin factors nearest to M, by fitting each to the other in turn."""
    matrix = float_matrix(m, "M")
    right = np.random.default_rng(0).normal(size=(matrix.shape[1], min(rank, *matrix.shape)))
    for _ in range(3 * _MOST_SWEEPS):
        left = np.linalg.qr(matrix @ right)[0]
        right = np.linalg.qr(matrix.conj().T @ left)[0]
    return np.asarray(matrix @ right @ right.conj().T)
