"""When the nearest semidefinite Toeplitz matrix is zero.

It is zero exactly when the sums of the diagonals of −(M + Mᴴ)/2 in the band are the first
coefficients of a nonnegative trigonometric polynomial of degree below n.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_poly
from gmpy2 import mpq

from ..arithmetic.flint_arrays import to_fmpq
from ..matrices.entries import Array
from .diagonal_means import DiagonalMeans

# The limits keep a refusal prompt.
_MOST_DEGREE = 256
_MOST_FREE_DEGREE = 64
_POINTS_PER_DEGREE = 32


def projects_to_zero(means: DiagonalMeans) -> bool:
    """True only with an exact proof. In a band, a case on the very boundary may be missed."""
    if means.hermitian[0, 0] >= 0:
        return False
    if means.is_semidefinite(-1):
        return True
    known = means.hermitian * means.counts / (means.hermitian[0, 0] * means.order)
    if means.bandwidth > _MOST_DEGREE or abs(known).max() > 2:
        return False
    if is_nonnegative(known):
        return True
    degree = min(means.order - 1, _MOST_FREE_DEGREE)
    return degree > means.bandwidth and any(map(is_nonnegative, _completions(known, degree)))


def is_nonnegative(coefficients: Array) -> bool:
    """Whether Σ aₖ·cos kθ + bₖ·sin kθ, with rational rows a and b and with a₀ > 0, is ≥ 0.

    Its mean is positive, so it is enough that it never changes sign. With u = tan(θ/2), that
    means that no real root of the numerator has odd multiplicity.
    """
    if (_waves(coefficients.shape) @ coefficients.astype(float).ravel()).min() < -1e-9:
        return False
    u = fmpq_poly([0, 1])
    cosine, sine, numerator = fmpq_poly([1]), fmpq_poly([]), fmpq_poly([])
    for column in coefficients.T:
        numerator *= 1 + u * u
        for value, wave in zip(column, (cosine, sine), strict=False):
            numerator += wave * to_fmpq(value)
        cosine, sine = cosine * (1 - u * u) - 2 * u * sine, sine * (1 - u * u) + 2 * u * cosine
    factors: Any = numerator.numer().factor_squarefree()[1]
    # FLINT gives each real root an imaginary part that is exactly zero.
    return not any(
        root.imag.is_zero()
        for factor, multiplicity in factors
        if multiplicity % 2
        for root, _ in factor.complex_roots()
    )


def _completions(known: Array, degree: int) -> Iterator[Array]:
    """Further coefficients, from a linear program that makes the least value on a grid largest."""
    from scipy.optimize import linprog

    coefficients = np.full((len(known), degree + 1), mpq(0), dtype=object)
    coefficients[:, : known.shape[1]] = known
    free = np.broadcast_to(np.arange(degree + 1) >= known.shape[1], coefficients.shape)
    waves = _waves(coefficients.shape)
    constraints = np.column_stack([-waves[:, free.ravel()], np.ones(len(waves))])
    objective = np.append(np.zeros(free.sum()), -1)
    values = waves @ coefficients.astype(float).ravel()
    solution: Any = linprog(objective, constraints, values, bounds=(None, None))
    if solution.success:
        # On the boundary, only the right simple fractions will do.
        values = solution.x[:-1]
        coefficients[free] = [mpq(Fraction(v).limit_denominator(2 * degree + 2)) for v in values]
        yield coefficients.copy()
        coefficients[free] = [mpq(round(v * 2**30), 2**30) for v in values]
        yield coefficients


def _waves(shape: tuple[int, ...]) -> Array:
    """Columns of cos kθ on a grid, followed by sin kθ if there are two rows of coefficients."""
    rows, count = shape
    angles = np.outer(np.linspace(0, rows * np.pi, rows * _POINTS_PER_DEGREE * count), range(count))
    return np.hstack([np.cos(angles), np.sin(angles)][:rows])
