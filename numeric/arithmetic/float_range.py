"""Scaling by powers of two, and norms, that keep float64 work clear of overflow and underflow."""

from math import sqrt
from typing import Any

import gmpy2
import numpy as np
import scipy.linalg

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array
from .inputs import BEYOND_FLOAT64

# Sums of squares between these bounds have lost nothing to underflow or overflow.
_SAFE_SQUARES = (2.0**-200, 2.0**200)


def binary_exponent(values: Array) -> int:
    """The least e such that all real and imaginary parts are below 2**e."""
    largest = max(abs(part).max(initial=0) for part in (values.real, values.imag))
    return int(np.frexp(largest)[1])


def power_of_two_near(size: Any) -> Any:
    """A rational power of two within a factor of 2 of a rational, or 1 for zero."""
    exponent = size.numerator.bit_length() - size.denominator.bit_length() if size else 0
    return gmpy2.mpq(2) ** exponent


def shifted(values: Array, exponent: int) -> Array:
    """values·2**exponent, real or complex."""
    with np.errstate(over="ignore", under="ignore"):
        parts = np.ldexp(np.ascontiguousarray(values).view(float), exponent)
    return np.asarray(parts.view(values.dtype))


def times_power_of_two(values: Array, exponent: int) -> Array:
    """The same, but an answer that overflows is refused."""
    if not np.isfinite(result := shifted(values, exponent)).all():
        raise InputError(f"the answer is {BEYOND_FLOAT64}")
    return result


def _squares(values: Array) -> float:
    flat = values.ravel("K")
    return float(np.vdot(flat, flat).real)


def normalised(values: Array) -> tuple[Array, int]:
    """x of moderate size and e, with values = x·2^e."""
    if _SAFE_SQUARES[0] < _squares(values) < _SAFE_SQUARES[1] or not values.any():
        return values, 0
    exponent = binary_exponent(values)
    return times_power_of_two(values, -exponent), exponent


def restored(values: Array, exponent: int) -> Array:
    """values·2^exponent, unless that overflows or the whole of it underflows."""
    result = times_power_of_two(values, exponent)
    if values.any() and not result.any():
        raise InputError(f"the answer is {BEYOND_FLOAT64}")
    return result


def restored_distance(distance: float, exponent: int) -> float:
    """distance·2^exponent. It may underflow, as it may be mere rounding error."""
    return float(times_power_of_two(np.array([distance]), exponent)[0])


def norm(values: Array) -> float:
    """The Frobenius norm, over the whole range of float64; infinite if an entry is not finite."""
    squares = _squares(values)
    if _SAFE_SQUARES[0] < squares < _SAFE_SQUARES[1]:
        return sqrt(squares)
    if not np.isfinite(values).all():
        return np.inf
    x, exponent = normalised(values)
    with np.errstate(over="ignore"):
        return float(np.ldexp(sqrt(_squares(x)), exponent))


def squared_norm(values: Array) -> Any:
    """Σ|v|² to the accuracy of float64, as a rational, which cannot overflow or underflow."""
    exponent = binary_exponent(values)
    length = scipy.linalg.norm(times_power_of_two(values, -exponent).ravel(), check_finite=False)
    return (gmpy2.mpq(float(length)) * gmpy2.mpq(2) ** exponent) ** 2


def float_root(square: Any) -> np.float64:
    """The square root of a rational. One that overflows is refused."""
    with gmpy2.context(precision=64):
        value = np.float64(float(gmpy2.sqrt(gmpy2.mpfr(square))))
    if not np.isfinite(value):
        raise InputError(f"the distance is {BEYOND_FLOAT64}")
    return value
