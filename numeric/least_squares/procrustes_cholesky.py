"""Structured Procrustes by the normal equations, whose answer is corrected with true residuals.

They square the condition number, so past a bound on it `procrustes_stable` takes over.
"""

from math import sqrt
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from ...symbolic.least_squares.normal_equations import Coordinates
from ...symbolic.matrices.entries import Array, check_dense
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..arithmetic.float_range import norm
from .fit import LEAST_SCALE, Fit, Rank, column_scales, generators_of, parts_of

# Below this condition number of the Gram matrix, each correction gains about four digits or more.
_MOST_CONDITION = 1e11
_BENIGN = 1e3
_MOST_CORRECTIONS = 8


def _product(x: Array, y: Array) -> Array:
    """x·y by SciPy's BLAS, which LAPACK's calls use too: two thread pools would contend."""
    (first, flip_first), (second, flip_second) = (
        (m, True) if m.flags.f_contiguous else (m.T, False) for m in (y, x)
    )
    gemm = get_blas_funcs("gemm", (x, y))
    return np.asarray(gemm(1.0, first, second, trans_a=flip_first, trans_b=flip_second).T)


def fit_by_cholesky(coordinates: Coordinates, a: Array, b: Array) -> Fit | None:
    """The fit, unless the normal equations are too ill-conditioned."""
    layout, size = coordinates.problem.layout, len(coordinates.weights)
    if layout.count > b.size * (1 + layout.conjugates):
        return None
    check_dense((max(size, a.shape[1]),) * 2, "the matrix of the normal equations")
    square = _adjoint_square(a)
    scales = column_scales(coordinates, square.diagonal().real)
    gram = coordinates.gram(parts_of(coordinates, square))
    del square
    factored = _factor(gram, coordinates.interleave((scales, scales)))
    if factored is None:
        return None
    (solve, condition, least), adjoint, target = factored, a.conj().T, norm(b)
    x, residual, previous = np.zeros((size, 1)), b, np.inf
    for _ in range(_MOST_CORRECTIONS):
        moments = coordinates.moments(parts_of(coordinates, _product(adjoint, residual)))
        step, change = solve(moments)
        if change > previous / 2:
            break  # only rounding is left
        x, previous = x + step, change
        generators = generators_of(coordinates, x)
        if residual is b and condition <= _BENIGN:
            # A large residual limits any solver as much as the squared condition number does
            # here, and Pythagoras gives its norm without cancellation.
            unexplained = target**2 - np.vdot(moments, x).real
            if 4 * unexplained >= max(target, change) ** 2:
                return Fit(generators, scales, Rank(least), sqrt(unexplained))
        residual = b - _product(a, StructuredMatrix(layout, layout.shape, generators).toarray())
        if condition * change <= target:
            break  # the step's own error, ε·condition·change, is below the rounding of B
    return Fit(generators, scales, Rank(least), norm(residual))


def _adjoint_square(a: Array) -> Array:
    """AᴴA, in half the operations of a product."""
    update = get_blas_funcs("herk" if a.dtype.kind == "c" else "syrk", (a,))
    lower = update(1.0, a.T).T
    return np.asarray(lower + np.tril(lower, -1).conj().T)


def _factor(gram: Array, scales: Array) -> tuple[Any, float, float] | None:
    """A solver that also gives the size of its answer; and, after scaling, the condition number
    and the least singular value of the design."""
    if scales.min() < LEAST_SCALE:
        return None
    scale = 1 / scales[:, None]
    gram *= scale
    gram *= scale.T
    if not gram.flags.f_contiguous:
        gram = gram.T.conj()
    potrf, potrs, pocon, lange = get_lapack_funcs(("potrf", "potrs", "pocon", "lange"), (gram,))
    gram_norm = max(lange("1", gram), 1.0)  # less only where columns have cancelled
    factor, failed = potrf(gram, lower=True, overwrite_a=True, clean=False)
    reciprocal = 0.0 if failed else pocon(factor, gram_norm, uplo="L")[0]
    if reciprocal * _MOST_CONDITION < 1:
        return None

    def solve(moments: Array) -> tuple[Array, float]:
        scaled = potrs(factor, scale * moments, lower=True)[0]
        return scale * scaled, norm(scaled)

    return solve, 1 / reciprocal, sqrt(reciprocal * gram_norm)
