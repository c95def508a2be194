"""Which singular values count as zero in float64, and when that is in doubt."""

import warnings
from typing import NamedTuple

import numpy as np

from ...symbolic.least_squares.problems import Procrustes
from ...symbolic.matrices.entries import Array
from ..arithmetic.float_rounding import EPSILON

# A singular value within this factor of the threshold has hardly a digit right.
_MARGIN = 100
_MOST_UNKNOWNS_TO_CONFIRM = 400
_MOST_ENTRIES_TO_CONFIRM = 200_000


class Rank(NamedTuple):
    """Which singular values are `kept`, whether any is `dropped` and whether any is `marginal`."""

    kept: Array
    dropped: bool
    marginal: bool


def noise_level(size: float) -> float:
    """The relative rounding error of a factorisation of that size."""
    return max(size, 16) * EPSILON


def numerical_rank(singular_values: Array, size: float) -> Rank:
    """One threshold for all the singular values, relative to the largest."""
    threshold = noise_level(size) * singular_values.max(initial=0)
    kept = singular_values > threshold
    return Rank(kept, not kept.all(), bool((singular_values[kept] < _MARGIN * threshold).any()))


def warn_if_in_doubt(rank: Rank, problem: Procrustes, freedom: int) -> None:
    """Warn, unless the rank is clear or exact arithmetic finds as many free directions."""
    if rank.marginal:
        cause = "a singular value is barely above rounding error, so few digits may be right"
    elif rank.dropped and _exact_freedom(problem) != freedom:
        cause = "singular values no larger than rounding error were taken as zero"
    else:
        return
    warnings.warn(
        f"the rank is in doubt: {cause}; certified digits (digits=, --digits) settle it",
        np.exceptions.RankWarning,
        stacklevel=4,
    )


def _exact_freedom(problem: Procrustes) -> int | None:
    """The number of free directions, where it is cheap to find."""
    entries = problem.unfolded_size + problem.layout.shape[0] * problem.layout.shape[1]
    if len(problem.slots) > _MOST_UNKNOWNS_TO_CONFIRM or entries > _MOST_ENTRIES_TO_CONFIRM:
        return None
    from ...symbolic.least_squares.integer_matrices import all_rational, exact_table
    from ...symbolic.least_squares.rational import RationalProblem

    problem = problem.converted(exact_table)
    return RationalProblem(problem).freedom_bound if all_rational(*problem.matrices) else None
