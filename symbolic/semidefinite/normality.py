"""The nearest real normal banded Toeplitz matrix.

With at most n/2 off-diagonals a side, such a matrix is symmetric, or skew-symmetric plus a
multiple of I (Noschese and Reichel, Theorem 2.1). So the answer is the nearer of two projections.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..matrices.entries import Array, SparseEntries
from ..matrices.labels import keeps_labels
from ..matrices.result import Result
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import STRUCTURES
from .diagonal_means import DiagonalMeans, exact_means
from .inputs import all_rational, normal_bandwidth, require_real, square_entries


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
        return None if self.unique else self._with_generators(self.other_generators)

    def details(self) -> dict[str, Any]:
        return {name: value for name, value in super().details().items() if value is not None}


@keeps_labels
def normal_toeplitz(M: Any, bandwidth: int | None = None) -> NormalToeplitzResult:
    """The real normal Toeplitz X nearest to an n×n matrix M of constants, exactly.

    X has `bandwidth` ≤ n/2 off-diagonals a side, by default ⌊n/2⌋. Its generators run from the
    lowest diagonal to the highest.

    >>> result = normal_toeplitz([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
    >>> result.generators, result.other_generators, result.distance, result.unique
    ([1/2, 0, 1/2], [1/2, 0, -1/2], 1, False)
    """
    from ..arithmetic.sympy_numbers import in_sympy, root

    matrix = square_entries(M, require_real)
    means = real_means(matrix, normal_bandwidth(matrix.shape[0], bandwidth))
    return nearest_normal(means, in_sympy, root, exact=True)


def real_means(matrix: SparseEntries, bandwidth: int) -> DiagonalMeans:
    """The exact means of a real matrix; in SymPy if an entry is irrational."""
    if all_rational(matrix):
        return exact_means(matrix, bandwidth)
    from ..least_squares.exact import nearest

    band = nearest(matrix, "toeplitz", bandwidth=bandwidth)
    return DiagonalMeans.of(matrix.shape[0], np.array([band.generators]), band.distance**2)


def _sign(value: Any) -> int:
    if not hasattr(value, "free_symbols"):
        return int(value > 0) - int(value < 0)
    from ..arithmetic.enclosure import sign

    return sign(value)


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
