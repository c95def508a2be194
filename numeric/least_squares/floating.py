"""Structured Procrustes in float64.

The normal equations are tried first, and their answer is corrected with true residuals. They square
the condition number, so past a bound on it the stable route of `procrustes_stable` takes over.
"""

from math import sqrt
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from ...symbolic.least_squares.normal_equations import Coordinates
from ...symbolic.least_squares.problems import Procrustes
from ...symbolic.matrices.entries import Array, check_dense
from ...symbolic.matrices.result import LazySequence, Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..arithmetic.float_range import norm, normalised, plus_free_part, restored, restored_distance
from ..arithmetic.inputs import float_matrix
from .procrustes_stable import Fit, fit_by_qr, fit_mirrored, generators_of, parts_of
from .rank import warn_if_in_doubt

# Below this condition number of the Gram matrix, each correction gains about four digits or more.
_MOST_CONDITION = 1e11
_BENIGN = 1e3
_MOST_CORRECTIONS = 8
_LEAST_DIAGONAL = 2.0**-700


def float_procrustes(posed: Procrustes) -> Result:
    problem = posed.converted(float_matrix)
    layout, dtype = problem.layout, np.result_type(*problem.matrices)
    (a, a_exponent), (b, b_exponent) = (
        normalised(np.asarray(x, dtype)) for x in problem.matrices[:2]
    )
    coordinates = Coordinates(problem, layout.conjugates)

    def structured(generators: Array) -> StructuredMatrix:
        real = dtype.kind != "c" and not generators.imag.any()
        return StructuredMatrix(layout, layout.shape, generators.real if real else generators)

    if layout.structure.mirror and layout.structure.bandwidth is None:
        fit, distance = fit_mirrored(layout, a, b), None
    elif solved := _fit_by_cholesky(coordinates, a, b):
        fit, distance = Fit(solved[0]), solved[1]
    else:
        fit, distance = fit_by_qr(coordinates, a, b), None
    # Real data have a real answer; a Hermitian structure adds only rounding to it.
    x = fit.generators if dtype.kind == "c" else fit.generators.real
    if distance is None:
        distance = norm(b - a @ structured(x).toarray())
    x = restored(x, b_exponent - a_exponent)
    if fit.free_part is not None and problem.near is not None:
        x = plus_free_part(x, problem.near, fit.free_part)
        x = x if dtype.kind == "c" else x.real
    if fit.rank is not None:
        warn_if_in_doubt(fit.rank, posed, len(fit.directions))
    return Result(
        structured=structured(x),
        distance=restored_distance(distance, b_exponent),
        unique=not fit.directions,
        directions=LazySequence(len(fit.directions), lambda n: structured(fit.directions[n])),
    )


def _product(x: Array, y: Array) -> Array:
    """x·y by SciPy's BLAS, which LAPACK's calls use too: two thread pools would contend."""
    (first, flip_first), (second, flip_second) = (
        (m, True) if m.flags.f_contiguous else (m.T, False) for m in (y, x)
    )
    gemm = get_blas_funcs("gemm", (x, y))
    return np.asarray(gemm(1.0, first, second, trans_a=flip_first, trans_b=flip_second).T)


def _fit_by_cholesky(coordinates: Coordinates, a: Array, b: Array) -> tuple[Array, float] | None:
    """The generators and the distance, unless the normal equations are too ill-conditioned."""
    layout, size = coordinates.problem.layout, len(coordinates.weights)
    if not 0 < layout.count <= b.size * (1 + layout.conjugates):
        return None
    check_dense((max(size, a.shape[1]),) * 2, "the matrix of the normal equations")
    factored = _factor(coordinates.gram(parts_of(coordinates, _adjoint_square(a))))
    if factored is None:
        return None
    (solve, condition), adjoint, target = factored, a.conj().T, norm(b)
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
                return generators, sqrt(unexplained)
        residual = b - _product(a, StructuredMatrix(layout, layout.shape, generators).toarray())
        if condition * change <= target:
            break  # the step's own error, ε·condition·change, is below the rounding of B
    return generators, norm(residual)


def _adjoint_square(a: Array) -> Array:
    """AᴴA, in half the operations of a product."""
    update = get_blas_funcs("herk" if a.dtype.kind == "c" else "syrk", (a,))
    lower = update(1.0, a.T).T
    return np.asarray(lower + np.tril(lower, -1).conj().T)


def _factor(gram: Array) -> tuple[Any, float] | None:
    """A solver that also gives the size of its answer, and the condition number after scaling."""
    diagonal = gram.diagonal().real
    if diagonal.min() < _LEAST_DIAGONAL:
        return None
    scale = 1 / np.sqrt(diagonal)[:, None]
    gram *= scale
    gram *= scale.T
    if not gram.flags.f_contiguous:
        gram = gram.T.conj()
    potrf, potrs, pocon, lange = get_lapack_funcs(("potrf", "potrs", "pocon", "lange"), (gram,))
    gram_norm = lange("1", gram)
    factor, failed = potrf(gram, lower=True, overwrite_a=True, clean=False)
    reciprocal = 0.0 if failed else pocon(factor, gram_norm, uplo="L")[0]
    if reciprocal * _MOST_CONDITION < 1:
        return None

    def solve(moments: Array) -> tuple[Array, float]:
        scaled = potrs(factor, scale * moments, lower=True)[0]
        return scale * scaled, norm(scaled)

    return solve, 1 / reciprocal
