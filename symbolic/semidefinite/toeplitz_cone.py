"""The nearest positive semidefinite Toeplitz matrix, where it has an exact form."""

from functools import partial
from math import gcd
from typing import Any

import numpy as np
import sympy

from ..arithmetic.enclosure import sign
from ..arithmetic.sympy_numbers import from_parts, rational, root
from ..errors import USE_DIGITS, NoExactFormError
from ..matrices.entries import rational_entry
from ..matrices.labels import keeps_labels
from .diagonal_means import DiagonalMeans, exact_means
from .exact import exact_projection
from .hermitian_part import HermitianPart
from .inputs import square_entries, toeplitz_bandwidth
from .nonnegative_symbols import projects_to_zero
from .toeplitz_bounds import Arithmetic, PsdToeplitzResult, shifted_approximation

_MOST_DIGITS_TO_COMPARE = 1000


@keeps_labels
def psd_toeplitz(M: Any, bandwidth: int | None = None) -> PsdToeplitzResult:
    """The Hermitian positive semidefinite Toeplitz X nearest to a rational n×n matrix M, exactly.

    X has `bandwidth` off-diagonals a side, by default n − 1, and its generators are its first row.
    There is a form if the nearest Hermitian Toeplitz matrix of the band is already semidefinite,
    if X is zero, or if the problem is tridiagonal. Otherwise this raises NoExactFormError.

    >>> result = psd_toeplitz([[0, 1, 0], [1, 0, 1], [0, 1, 0]], bandwidth=1)
    >>> result.generators, result.distance
    ([2*sqrt(2)/5, 2/5], 2*sqrt(15)/5)
    """
    matrix = square_entries(M, rational_entry)
    means = exact_means(matrix, toeplitz_bandwidth(matrix.shape[0], bandwidth))
    target = list(map(from_parts, *means.hermitian))
    row, inside = _projection(means, target)
    shift = shifted_approximation(means, _SYMPY)
    return PsdToeplitzResult(
        structured=means.hermitian_toeplitz(row),
        distance=root(rational(means.outside) + inside),
        exact=True,
        shift=shift.amount,
        shifted_generators=[shift.diagonal, *target[1:]],
        shifted_distance=shift.distance,
        upper_bound=shift.upper_bound,
        _find_lower_bound=partial(_lower_bound, means),
    )


def _projection(means: DiagonalMeans, target: list[Any]) -> tuple[list[Any], Any]:
    """The answer's first row, and its squared distance from the target."""
    zero = [sympy.S.Zero] * len(target), rational(means.counts @ means.squared_moduli)
    spacing = gcd(*np.flatnonzero(means.squared_moduli).tolist())
    if spacing == 0:
        return (target, 0) if target[0] >= 0 else zero
    if 2 * spacing > means.bandwidth:
        return _tridiagonal(means, target, spacing) or zero
    if means.is_semidefinite():
        return target, 0
    if projects_to_zero(means):
        return zero
    raise NoExactFormError(
        "psd-toeplitz has an exact form only if the problem is tridiagonal, the nearest Toeplitz "
        "matrix is already semidefinite, or the answer is shown to be zero; " + USE_DIGITS
    )


def _tridiagonal(means: DiagonalMeans, target: list[Any], k: int) -> tuple[list[Any], Any] | None:
    """The projection when k is the only multiple of k in the band, and only diagonal k is set.

    By symmetry the answer has the same pattern, so it splits into tridiagonal blocks, the largest
    of order m. The cone is then δ ≥ 2|σ|·cos(π/(m + 1)). None stands for the answer zero.
    """
    steps = -(-means.order // k) + 1
    diagonal, square = means.hermitian[0, 0], means.squared_moduli[k]
    n, count = means.order, means.counts[k]
    slope, modulus = 2 * sympy.cos(sympy.pi / steps), root(square)
    if diagonal >= 0 and sign(slope**2 - rational(diagonal**2 / square)) <= 0:
        return target, 0
    if diagonal < 0 and sign(slope**2 - rational(square * (count / (n * diagonal)) ** 2)) >= 0:
        return None
    weight = sympy.expand(count + n * slope**2)
    length = (n * slope * target[0] + count * modulus) / weight
    row = [sympy.S.Zero] * len(target)
    row[0], row[k] = sympy.expand_mul(slope * length), length * target[k] / modulus
    return row, n * count * (slope * modulus - target[0]) ** 2 / weight


def _lower_bound(means: DiagonalMeans) -> Any:
    if means.bandwidth != 1:
        return exact_projection(HermitianPart.of_toeplitz(means))[1]
    diagonal, twice = rational(means.hermitian[0, 0]), 2 * root(means.squared_moduli[1])
    angles = (sympy.pi * k / (means.order + 1) for k in range(1, means.order + 1))
    negative = (_smaller(diagonal + twice * sympy.cos(angle), sympy.S.Zero) for angle in angles)
    return root(rational(means.outside) + sympy.Add(*(value**2 for value in negative)))


def _choose(extreme: Any, a: Any, b: Any) -> Any:
    """Min or Max of two real constants. It stays unevaluated if they cannot be told apart."""
    try:
        difference = (a - b).evalf(5, maxn=_MOST_DIGITS_TO_COMPARE, strict=True)
    except sympy.PrecisionExhausted:
        return extreme(a, b, evaluate=False)
    return a if bool(difference < 0) == (extreme is sympy.Min) else b


_larger, _smaller = partial(_choose, sympy.Max), partial(_choose, sympy.Min)
_SYMPY = Arithmetic(rational, root, lambda n: sympy.cos(sympy.pi / n), _larger, _smaller)
