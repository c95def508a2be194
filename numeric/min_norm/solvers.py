"""Travaglia's semidefinite banded matrix of least norm, in float64 or to certified digits."""

import sys
from math import sqrt
from typing import Any

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import constant_entry, is_rational
from ...symbolic.min_norm.problem import MinNormResult, check_beta, check_size, min_norm_result
from ...symbolic.min_norm.support import optimal_float_face
from ..arithmetic.inputs import BEYOND_FLOAT64, check_digits, float_matrix


def min_norm(n: int, r: int, beta: Any = 1, digits: int | None = None) -> MinNormResult:
    """The n×n positive semidefinite X of least ‖X‖ with periodic band r, Xe = 0 and Xf = βf.

    Here n is even, 1 ≤ r ≤ n/2, β > 0, e = (1, …, 1) and f = (1, −1, …, 1, −1). X is a circulant;
    `generators` is its first row and `distance` is ‖X‖. With `digits`, the entries are certified
    to 10^−digits of the largest entry, and the eigenvalues to 10^−digits of β.

    >>> result = min_norm(12, 3, beta=8)
    >>> result.generators[:5].round(12).tolist(), result.active
    ([2.0, -1.0, 1.0, -1.0, 0.0], (3, 4))
    """
    n, r = check_size(n, r)
    beta = constant_entry(check_beta(beta))
    if digits is None:
        return _in_float64(n, r, beta)
    return _certified(n, r, beta, check_digits(digits))


def _in_float64(n: int, r: int, exact_beta: Any) -> MinNormResult:
    out_of_range = InputError(f"beta puts the answer {BEYOND_FLOAT64}")
    try:
        beta = float(float_matrix([[exact_beta]], "beta")[0, 0].real)
    except InputError:
        raise out_of_range from None
    face = optimal_float_face(n, r)
    entries, spectrum = face.entries / face.spectrum[-1], face.spectrum / face.spectrum[-1]
    distance = beta * sqrt(2 * float(spectrum @ spectrum) - 1)
    if distance > sys.float_info.max or beta * float(entries[0]) < sys.float_info.min:
        raise out_of_range
    return min_norm_result(beta * entries, beta * spectrum, 0.0, distance=distance)


def _certified(n: int, r: int, beta: Any, digits: int) -> MinNormResult:
    import mpmath

    from ..arithmetic.precision import bits_for, has_digits, raise_precision, to_ball, to_mpmath
    from .certified import enclose_min_norm

    # The largest entry is at least 1/n, and the norm at least 1. A float's worth of bits is the
    # least, so that few digits do not pass a small eigenvalue off as active.
    bits = max(bits_for(digits), 53) + n.bit_length() + 2
    minimiser = enclose_min_norm(n, r, bits)

    def scaled(precision: int) -> MinNormResult | None:
        if is_rational(beta):
            scale = to_ball(beta)
        else:
            from ...symbolic.arithmetic.enclosure import enclose

            scale = enclose(beta, precision).real
        if not has_digits(scale, digits + 1):
            return None
        entries, spectrum, (norm,) = (
            [to_mpmath(scale * ball, digits) for ball in balls]
            for balls in (minimiser.entries, minimiser.eigenvalues, [minimiser.norm])
        )
        return min_norm_result(entries, spectrum, mpmath.mpf(0), distance=norm, digits=digits)

    return raise_precision(scaled, digits)
