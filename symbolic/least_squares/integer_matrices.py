"""Matrices of complex rationals as integer matrices with one scale."""

from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from ..matrices.entries import Array, check_finite, exact_matrix, is_rational
from .normal_equations import Parts


class IntegerMatrix(NamedTuple):
    """`scale` times object arrays of integers: the real part, and the imaginary part if any."""

    parts: Parts
    scale: Any


def exact_table(table: Array, name: str) -> Array:
    """A table of exact entries. Machine numbers are exact as they are, and stay unconverted."""
    if not np.can_cast(table.dtype, complex):
        return exact_matrix(table, name)
    check_finite(table, name)
    return table


def all_rational(*tables: Array) -> bool:
    """Whether exact tables hold only complex rationals."""
    return all(table.dtype != object or all(map(is_rational, table.flat)) for table in tables)


def integer_matrix(table: Array) -> IntegerMatrix:
    """An exact table of complex rationals, as integers."""
    if table.dtype.kind in "biu":
        return IntegerMatrix((table.astype(object) + 0,), fmpq(1))
    if table.dtype == object:
        integers, scale = _from_fractions(
            [x.real for x in table.flat], [x.imag for x in table.flat]
        )
    else:
        parts = [table.real, table.imag] if table.dtype.kind == "c" else [table]
        integers, scale = _from_floats(np.array(parts, float))
    real, *imaginary = integers.reshape(len(integers), *table.shape)
    return IntegerMatrix((real, *(part for part in imaginary if part.any())), scale)


def _from_fractions(real: list[Any], imaginary: list[Any]) -> tuple[Array, Any]:
    values = real + imaginary
    above = gcd(*(x.numerator for x in values)) or 1
    below = lcm(*{x.denominator for x in values})
    integers = [x.numerator // above * (below // x.denominator) for x in values]
    return np.array(integers, dtype=object).reshape(2, -1), fmpq(above, below)


def _from_floats(values: Array) -> tuple[Array, Any]:
    fraction, exponent = np.frexp(values)
    mantissa = np.ldexp(fraction, 53).astype(np.int64)
    nonzero = mantissa != 0
    trailing_zeros = np.frexp(mantissa & -mantissa)[1] - nonzero
    exponent = exponent - 53 + trailing_zeros
    least = int(exponent[nonzero].min()) if nonzero.any() else 0
    shifts = (exponent - least) * nonzero
    return (mantissa >> trailing_zeros).astype(object) << shifts.astype(object), fmpq(2) ** least
