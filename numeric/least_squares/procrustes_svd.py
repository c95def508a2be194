"""Procrustes for the structures with about n² generators, which an SVD of A decouples."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import svd

from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import LazySequence
from ...symbolic.matrices.structures import STRUCTURES, Layout, Structure
from .class_means import complex_fold
from .fit import LEAST_SCALE, Fit, numerical_rank


def _generators(layout: Layout, matrix: Array) -> Array:
    """Those of the structured matrix nearest to `matrix`."""
    return np.asarray(complex_fold(matrix, layout.grid(), layout) / layout.weights)


def _fit_mirrored(layout: Layout, a: Array, b: Array, sign: int = 1, order: int = 1) -> Fit:
    """X = sign·Xᵀ or X = Xᴴ, by Higham's method: with A = UΣVᴴ and X = VYVᵀ or VYVᴴ, each pair
    Y[i, j], Y[j, i] is a problem of its own. Persymmetric is symmetric with columns reversed."""

    def mirrored(matrix: Array) -> Array:
        return matrix.conj().T if layout.conjugates else matrix.T

    def generators(matrix: Array) -> Array:
        return _generators(layout, matrix[:, ::order])

    n = a.shape[1]
    u, values, vh = svd(a, full_matrices=len(a) < n)
    rank = numerical_rank(values, max(a.shape), values[0])
    r, v = int(rank.kept.sum()), vh.conj().T
    sigma, c = np.zeros((n, 1)), np.zeros((n, n), b.dtype)
    sigma[:r, 0] = values[:r]
    c[:r] = sigma[:r] * (u[:, :r].conj().T @ b[:, ::order] @ mirrored(vh))
    squares = sigma**2 + sigma.T**2
    y = np.divide(c + sign * mirrored(c), squares, out=np.zeros_like(c), where=squares > 0)
    null = v[:, r:]
    # Those below the diagonal stand for imaginary parts.
    pairs = np.argwhere(np.tri(n - r, k=n if layout.conjugates else -(sign < 0)).T)

    def direction(index: int) -> Array:
        i, j = pairs[index]
        factor = 1 if i == j else np.sqrt(2) * (1 if i < j else 1j)
        return generators(null[:, [i]] @ mirrored(null[:, [j]]) * factor)

    def free_part(matrix: Array) -> Array:
        inner = null.conj().T @ matrix[:, ::order] @ mirrored(null.conj().T)
        return generators(null @ inner @ mirrored(null))

    x, directions = generators(v @ y @ mirrored(v)), LazySequence(len(pairs), direction)
    return Fit(x, values[0] or 1.0, rank, None, directions, free_part)


def _fit_blocks(layout: Layout, a: Array, b: Array) -> Fit:
    """X = Σ P·Y·Qᵀ with every Y free: one block if X is general, and if it is centrosymmetric one
    on the even vectors and one on the odd."""
    from scipy.sparse import csr_array, eye_array

    (n, p), lengths = layout.shape, np.linalg.norm(a, axis=0)
    blocks = [(eye_array(n).tocsr(), eye_array(p).tocsr())]
    if not layout.structure.is_full:
        axes, lengths = np.eye(n), np.hypot(lengths, lengths[::-1])
        halves = (axes + axes[::-1])[:, : (n + 1) // 2], (axes - axes[::-1])[:, : n // 2]
        blocks = [(csr_array(h / np.linalg.norm(h, axis=0)),) * 2 for h in halves if h.size]
    # Scaling A's columns would change which minimiser has the least norm, if there are many.
    for scales in (np.maximum(lengths, LEAST_SCALE), np.full(n, lengths.max() or 1.0)):
        factors = [svd(a / scales @ left, len(a) < left.shape[1]) for left, _ in blocks]
        values = np.concatenate([factor[1] for factor in factors])
        rank = numerical_rank(values, max(a.shape), max(values.max(), 1))
        if rank.kept.sum() == n:
            break
    x, free = np.zeros((n, p), b.dtype), list[tuple[Array, Any]]()
    counts = np.split(rank.kept, [len(factors[0][1])])
    for (left, right), (u, sigma, vh), kept in zip(blocks, factors, counts, strict=False):
        r, v = int(kept.sum()), left @ vh.conj().T
        x += v[:, :r] / sigma[:r] @ (u[:, :r].conj().T @ b @ right) @ right.T
        free.append((v[:, r:], right))
    sizes = [null.shape[1] * right.shape[1] for null, right in free]

    def direction(index: int) -> Array:
        null, right = free[index >= sizes[0]]
        i, j = divmod(index - sizes[0] * (index >= sizes[0]), right.shape[1])
        return _generators(layout, np.outer(null[:, i], right[:, [j]].toarray()))

    def free_part(matrix: Array) -> Array:
        parts = (null @ (null.conj().T @ matrix @ right) @ right.T for null, right in free)
        return _generators(layout, sum(parts, np.zeros((n, p))))

    answer, of_generators = _generators(layout, x / scales[:, None]), np.repeat(scales, p)
    directions = LazySequence(sum(sizes), direction)
    return Fit(answer, of_generators[: layout.count], rank, None, directions, free_part)


ROUTES: dict[Structure, Callable[[Layout, Array, Array], Fit]] = {
    STRUCTURES["symmetric"]: _fit_mirrored,
    STRUCTURES["hermitian"]: _fit_mirrored,
    STRUCTURES["skew-symmetric"]: partial(_fit_mirrored, sign=-1),
    STRUCTURES["persymmetric"]: partial(_fit_mirrored, order=-1),
    STRUCTURES["general"]: _fit_blocks,
    STRUCTURES["centrosymmetric"]: _fit_blocks,
}
