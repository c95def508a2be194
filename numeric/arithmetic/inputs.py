"""Users' matrices as float64 or complex128 arrays."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import (
    Array,
    SparseEntries,
    as_table,
    check_extent,
    check_finite,
    constant_entry,
    convert_all,
    convert_at,
    exact_entry,
    is_rational,
    is_sparse,
    place,
    whole_number,
)

MOST_DIGITS = 100_000
BEYOND_FLOAT64 = "beyond the range of float64; ask for certified digits (digits=, --digits)"


def check_digits(digits: Any) -> int:
    """The number of certified digits asked for, checked."""
    count = whole_number(digits, "digits", 1)
    if count > MOST_DIGITS:
        raise InputError(f"digits is past the limit of {MOST_DIGITS:,}")
    return count


def _rounded(value: Any) -> complex:
    if type(value) is float and value - value == 0:
        return value
    entry = constant_entry(value)
    try:
        number = complex(entry if is_rational(entry) else entry.evalf(25, maxn=2000))
    except OverflowError:
        number = complex("inf")
    except TypeError:
        raise InputError(f"{entry} has no numerical value") from None
    if number - number != 0:
        raise InputError(f"the entry is {BEYOND_FLOAT64}")
    return number


def _all_rounded(table: Array, name: str) -> Array:
    if set(map(type, table.flat)) <= {int, float, Fraction}:
        with suppress(OverflowError):
            if np.isfinite(rounded := table.astype(float)).all():
                return rounded
    return convert_all(_rounded, table, name)


def _narrowed(rounded: Array, originals: Any, name: str) -> Array:
    """Rounded entries, as real numbers if they all are."""
    values = rounded.astype(complex)
    # Underflow in some entries is ordinary rounding, but in all of them it loses the matrix.
    if abs(values).max(initial=0) < np.finfo(float).tiny and any(
        exact_entry(a) != exact_entry(b) for a, b in zip(originals, values.flat, strict=True)
    ):
        raise InputError(f"the entries of {name} are {BEYOND_FLOAT64}")
    return values if values.imag.any() else values.real.copy()


def float_matrix(data: Any, name: str, *, vector: bool = False, check: bool = True) -> Array:
    """A 2-D float64 or complex128 array. It may be `data` itself, so it is read-only.

    With `vector`, 1-D data is a column. Without `check`, the caller sees to `check_finite`.

    >>> float_matrix([["1/4", 2]], "M").tolist()
    [[0.25, 2.0]]
    """
    if isinstance(data, SparseEntries):
        data = float_sparse(data, name)
    table = as_table(data, name, vector=vector)
    target = complex if table.dtype.kind == "c" else float
    if np.can_cast(table.dtype, target):
        matrix = np.asarray(table, target).view()
        if check:
            check_finite(matrix, name)
    else:
        matrix = _narrowed(_all_rounded(table, name), table.flat, name)
    matrix.flags.writeable = False
    return matrix


def float_sparse(data: Any, name: str) -> Any:
    """Any matrix as a new SciPy COO array with no duplicates. Sparse input is never made dense."""
    from scipy.sparse import coo_array

    if not is_sparse(data):
        return coo_array(float_matrix(data, name))
    check_extent(data.shape, name)
    if isinstance(data, SparseEntries):
        stored = data.entries
        rounded = [convert_at(_rounded, value, name, i, j) for (i, j), value in stored.items()]
        positions = np.array(list(stored), dtype=np.int64).reshape(-1, 2)
        values = _narrowed(np.array(rounded), stored.values(), name)
        return coo_array((values, tuple(positions.T)), shape=data.shape)
    with np.errstate(over="ignore"):
        matrix = coo_array(data.astype(complex if data.dtype.kind == "c" else float, copy=True))
    matrix.sum_duplicates()
    for n in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        where = place(name, matrix.row[n], matrix.col[n])
        raise InputError(f"{where}: {matrix.data[n]} is not a finite number (NaN or infinity)")
    return matrix
