"""Travaglia's semidefinite banded matrix of least norm, in float64 or to certified digits."""

from typing import Any

from ...symbolic.matrices.entries import constant_entry
from ...symbolic.min_norm.problem import MinNormResult, check_beta, check_size
from ..arithmetic.inputs import check_digits
from .floating import float_min_norm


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
        return float_min_norm(n, r, beta)
    from .certified import certified_min_norm

    return certified_min_norm(n, r, beta, check_digits(digits))
