"""Norms and least-squares data over the whole range of float64, scaled only when they need it."""

from collections.abc import Callable
from math import sqrt

import numpy as np

from ..symbolic.entries import Array
from ..symbolic.errors import InputError
from .float_scaling import binary_exponent, times_power_of_two
from .inputs import BEYOND_FLOAT64

# Sums of squares between these bounds have lost nothing to underflow or overflow.
_SAFE_SQUARES = (2.0**-200, 2.0**200)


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


def plus_free_part(x: Array, near: Array, free_part: Callable[[Array], Array]) -> Array:
    """x + free_part(near), for a linear `free_part`."""
    near, exponent = normalised(near)
    with np.errstate(over="ignore"):
        return restored(x + times_power_of_two(free_part(near), exponent), 0)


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
