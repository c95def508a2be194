"""The checks of M and its bandwidth, which each public solver makes once."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..matrices.entries import (
    GaussianRational,
    SparseEntries,
    constant_entry,
    convert_at,
    exact_sparse,
    is_rational,
    whole_number,
)

_MOST_BAND_ENTRIES = 50_000_000
_MOST_BANDWIDTH = 1_000_000


def square_entries(matrix: Any, check: Callable[[Any], Any] = constant_entry) -> SparseEntries:
    """The nonzero exact entries of a square M, each of which has passed `check`."""
    stored = exact_sparse(matrix, "M")
    square_order(stored.shape)
    for (i, j), value in stored.entries.items():
        convert_at(check, value, "M", i, j)
    return stored


def all_rational(matrix: SparseEntries) -> bool:
    return all(map(is_rational, matrix.entries.values()))


def shifted(matrix: SparseEntries, amount: int | Fraction) -> SparseEntries:
    """M + amount·I."""
    entries = dict(matrix.entries)
    for i in range(matrix.shape[0]):
        entry = entries.get((i, i), 0)
        if isinstance(entry, GaussianRational):
            entries[i, i] = GaussianRational(entry.real + amount, entry.imag)
        else:
            entries[i, i] = entry + amount
    return SparseEntries(matrix.shape, entries)


def is_real_entry(entry: Any) -> bool:
    if is_rational(entry):
        return not entry.imag
    from ..arithmetic.enclosure import is_real

    return is_real(entry)


def require_real(value: Any) -> None:
    if not is_real_entry(constant_entry(value)):
        raise InputError(
            "normal-toeplitz is a problem for real matrices, and this entry is complex"
        )


def square_order(shape: tuple[int, ...]) -> int:
    """The order of M, which must be square."""
    if shape[0] != shape[1]:
        raise InputError(f"M must be square, but it is {shape[0]}×{shape[1]}")
    return int(shape[0])


def toeplitz_bandwidth(order: int, bandwidth: Any) -> int:
    """The number of off-diagonals a side: all of them unless `bandwidth` is smaller."""
    wanted = order if bandwidth is None else whole_number(bandwidth, "bandwidth", 0)
    count = min(wanted, order - 1)
    if order * (count + 1) > _MOST_BAND_ENTRIES:
        raise InputError(
            f"order {order:,} with {count:,} off-diagonals is past the limit of "
            f"{_MOST_BAND_ENTRIES:,} entries in half the band; give a smaller bandwidth"
        )
    return count


def normal_bandwidth(order: int, bandwidth: Any) -> int:
    """The number of off-diagonals a side: ⌊n/2⌋, unless `bandwidth` is smaller."""
    count = order // 2 if bandwidth is None else whole_number(bandwidth, "bandwidth", 0)
    if min(count, order // 2) > _MOST_BANDWIDTH:
        raise InputError(
            f"{count:,} off-diagonals are past the limit of {_MOST_BANDWIDTH:,}; "
            "give a smaller bandwidth"
        )
    if count > order // 2:
        raise InputError(
            f"normal-toeplitz needs a bandwidth of at most n/2, which is {order // 2} for this "
            f"{order}×{order} matrix, not {count}"
        )
    return count
