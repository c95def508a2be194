"""Enclosures of the solution of G·x = r, for a positive definite integer matrix G."""

from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from ...symbolic.arithmetic.flint_arrays import from_flint, to_flint
from ...symbolic.matrices.entries import Array

# The scaled matrix is held in fixed point, so that 64-bit integers multiply its factor exactly.
_FACTOR_BITS = 30
_ONE = 1 << 2 * _FACTOR_BITS


def least_eigenvalue_bound(fixed: Array) -> int:
    """A lower bound for every symmetric matrix within 1 of the int64 matrix `fixed`, entrywise.

    Its entries are at most 2⁶⁰. If fixed − μI = LLᵀ + E, no eigenvalue is below μ − ‖E‖. Floats
    propose μ and L, and integers find E. The bound is 0 when that shows nothing.
    """
    n, rounded = len(fixed), fixed.astype(float)
    shift = max(int(np.linalg.eigvalsh(rounded)[0] / 2), 0)
    try:
        factor = np.rint(np.linalg.cholesky(rounded - float(shift) * np.eye(n)))
    except np.linalg.LinAlgError:
        return 0
    if not (factor**2).sum(axis=1).max() < 2 * _ONE:  # else the product could overflow
        return 0
    lower = factor.astype(np.int64)
    error = fixed - shift * np.eye(n, dtype=np.int64) - np.einsum("ik,jk", lower, lower)
    return max(shift - n * (int(abs(error).max()) + 1), 0)


def enclose_by_refinement(gram: Array, exact_gram: Any, right: Array) -> Array | None:
    """Balls around x at the working precision, or None if G is too ill-conditioned for floats.

    With D the scaling to a diagonal near 1, ‖D·error‖ ≤ ‖D⁻¹·residual‖ / λ_min(D⁻¹GD⁻¹).
    """
    exponents = np.array([(int(x).bit_length() + 1) // 2 for x in gram.diagonal()])
    i, j = np.triu_indices(len(gram))
    fixed, shifts = np.empty(gram.shape, np.int64), exponents[i] + exponents[j] - 2 * _FACTOR_BITS
    fixed[i, j] = fixed[j, i] = [
        int(x >> shift if shift >= 0 else x << -shift)
        for x, shift in zip(gram[i, j].tolist(), shifts.tolist(), strict=True)
    ]
    least = least_eigenvalue_bound(fixed)
    if not least:
        return None
    inverse = np.linalg.inv(fixed / _ONE)
    unscale = np.array([[arb((1, -int(e)))] for e in exponents], object)
    matrix, target = arb_mat(exact_gram), to_flint(right, arb_mat)
    x, residual = arb_mat(*right.shape), right * unscale
    size = _largest(residual)
    goal = size * arb((1, 24 - ctx.prec))
    while size > goal:
        step = inverse @ np.array(residual * (1 / size), float)
        x = (x + to_flint(step.astype(object) * unscale * size, arb_mat)).mid()
        residual = from_flint(target - matrix * x) * unscale
        previous, size = size, _largest(residual)
        if not size * 2 < previous:
            break
    radius = size * arb(len(gram)).sqrt() * _ONE / least
    return np.asarray(from_flint(x) + unscale * (radius * arb(0, 1)))


def _largest(balls: Array) -> Any:
    return max(ball.abs_upper() for ball in balls.flat)


def enclose_by_elimination(gram: Any, right: Array) -> Array | None:
    """The same for any matrix of balls, by FLINT; None unless it is certainly invertible."""
    try:
        return from_flint(gram.solve(to_flint(right, arb_mat)))
    except ZeroDivisionError:
        return None
