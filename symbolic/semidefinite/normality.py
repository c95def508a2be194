"""The nearest real normal banded Toeplitz matrix.

With at most n/2 off-diagonals a side, such a matrix is symmetric, or skew-symmetric plus a
multiple of I (Noschese and Reichel, Theorem 2.1). So the answer is the nearer of two projections.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..matrices.entries import (
    Array,
    constant_entry,
    convert_at,
    exact_sparse,
    is_rational,
    whole_number,
)
from ..matrices.result import Result
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import STRUCTURES
from .diagonal_means import DiagonalMeans, exact_means, square_order

_MOST_BANDWIDTH = 1_000_000
NOT_REAL = "normal-toeplitz is a problem for real matrices, and this entry is complex"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NormalToeplitzResult(Result):
    """`kind` is "symmetric" or "shifted skew-symmetric".

    At a tie, the minimisers are two separate matrices of equal norm: `matrix` is the symmetric
    one, and `other` the shifted skew-symmetric one. Nothing between them is a minimiser.
    """

    kind: str
    other_generators: Any = None

    @property
    def other(self) -> Any:
        """The second minimiser, or None if there is only one."""
        if self.unique:
            return None
        layout = self.structured.layout
        return self._in_own_arithmetic(
            StructuredMatrix(layout, layout.shape, self.other_generators)
        )

    def details(self) -> dict[str, Any]:
        return {name: value for name, value in super().details().items() if value is not None}


def normal_toeplitz(M: Any, bandwidth: int | None = None) -> NormalToeplitzResult:
    """The real normal Toeplitz X nearest to an n×n matrix M of constants, exactly.

    X has `bandwidth` ≤ n/2 off-diagonals a side, by default ⌊n/2⌋. Its generators run from the
    lowest diagonal to the highest.

    >>> result = normal_toeplitz([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
    >>> result.generators, result.other_generators, result.distance, result.unique
    ([1/2, 0, 1/2], [1/2, 0, -1/2], 1, False)
    """
    from ..arithmetic.sympy_numbers import in_sympy, root

    return nearest_normal(real_means(M, bandwidth), in_sympy, root, exact=True)


def real_means(matrix: Any, bandwidth: Any) -> DiagonalMeans:
    """The exact means of a matrix that has to be real; in SymPy if an entry is irrational."""
    stored = exact_sparse(matrix, "M")
    for (i, j), value in stored.entries.items():
        convert_at(_require_real, value, "M", i, j)
    if all(map(is_rational, stored.entries.values())):
        return exact_means(stored, partial(normal_bandwidth, bandwidth=bandwidth))
    from ..least_squares.exact import nearest

    order = square_order(stored.shape)
    band = nearest(stored, "toeplitz", bandwidth=normal_bandwidth(order, bandwidth))
    return DiagonalMeans.of(order, np.array([band.generators]), band.distance**2)


def _require_real(value: Any) -> None:
    if is_rational(entry := constant_entry(value)):
        real = not entry.imag
    else:
        from ..arithmetic.enclosure import is_real

        real = is_real(entry)
    if not real:
        raise InputError(NOT_REAL)


def _sign(value: Any) -> int:
    if not hasattr(value, "free_symbols"):
        return int(value > 0) - int(value < 0)
    from ..arithmetic.enclosure import sign

    return sign(value)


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


def alignment(means: DiagonalMeans) -> Any:
    """2Σ(n − k)·σₖ·τₖ, which is positive if the symmetric candidate is the nearer."""
    return means.counts[1:] @ (means.above[0, 1:] * means.below[0, 1:])


def nearest_normal(
    means: DiagonalMeans,
    number: Callable[[Any], Any],
    root: Callable[[Any], Any],
    **arithmetic: Any,
) -> NormalToeplitzResult:
    """The paper's Theorem 2.1. `number` and `root` turn a mean into the caller's numbers."""
    leaning = _sign(alignment(means))
    sign = leaning or 1
    above, below = means.above[0, 1:], means.below[0, 1:]

    def generators(sign: int) -> Array:
        upper = (above + sign * below) / 2
        return np.array([number(x) for x in (*sign * upper[::-1], means.above[0, 0], *upper)])

    tied = not leaning and any(map(_sign, above + below))
    other = generators(-1) if tied else None
    structure = STRUCTURES["toeplitz"].banded(means.bandwidth)
    return NormalToeplitzResult(
        structured=StructuredMatrix(structure, (means.order, means.order), generators(sign)),
        distance=root(means.scatter + sum(means.counts[1:] * (above - sign * below) ** 2 / 4)),
        unique=not tied,
        kind="symmetric" if sign > 0 else "shifted skew-symmetric",
        other_generators=other.tolist() if other is not None and other.dtype == object else other,
        **arithmetic,
    )
