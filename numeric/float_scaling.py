"""Keeping float64 work clear of overflow and underflow, and its answers clear of indefiniteness."""

from typing import Any

import gmpy2
import numpy as np
from scipy.linalg import norm

from ..symbolic.entries import Array
from ..symbolic.errors import InputError
from .inputs import BEYOND_FLOAT64

EPSILON = float(np.finfo(float).eps)


def rounding_margin(order: int, two_norm: float, largest_entry: float) -> float:
    """The least eigenvalue that a matrix needs for LAPACK to find none that is negative.

    Its errors are a few units of the norm, and add up where many entries are alike, as they
    are when the norm is far above the largest entry.
    """
    alike = two_norm / largest_entry if largest_entry > 0 else 0
    return float((3 + np.log2(order) / 2 + min(alike, order) / 8) * EPSILON * two_norm)


def binary_exponent(values: Array) -> int:
    """The least e such that all real and imaginary parts are below 2**e."""
    largest = max(abs(part).max(initial=0) for part in (values.real, values.imag))
    return int(np.frexp(largest)[1])


def times_power_of_two(values: Array, exponent: int) -> Array:
    """values·2**exponent, real or complex. An answer that overflows is refused."""
    with np.errstate(over="ignore", under="ignore"):
        parts = np.ldexp(np.ascontiguousarray(values).view(float), exponent)
    if not np.isfinite(parts).all():
        raise InputError(f"the answer is {BEYOND_FLOAT64}")
    return np.asarray(parts.view(values.dtype))


def squared_norm(values: Array) -> Any:
    """Σ|v|² to the accuracy of float64, as a rational, which cannot overflow or underflow."""
    exponent = binary_exponent(values)
    length = norm(times_power_of_two(values, -exponent).ravel(), check_finite=False)
    return (gmpy2.mpq(float(length)) * gmpy2.mpq(2) ** exponent) ** 2


def float_root(square: Any) -> np.float64:
    """The square root of a rational. One that overflows is refused."""
    with gmpy2.context(precision=64):
        value = np.float64(float(gmpy2.sqrt(gmpy2.mpfr(square))))
    if not np.isfinite(value):
        raise InputError(f"the distance is {BEYOND_FLOAT64}")
    return value
