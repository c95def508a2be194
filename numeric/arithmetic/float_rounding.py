"""The unit of rounding in float64, and the margin that keeps a rounded matrix semidefinite."""

import numpy as np

EPSILON = float(np.finfo(float).eps)


def rounding_margin(order: int, two_norm: float, largest_entry: float) -> float:
    """The least eigenvalue that a matrix needs for LAPACK to find none that is negative.

    Its errors are a few units of the norm, and add up where many entries are alike, as they
    are when the norm is far above the largest entry.
    """
    alike = two_norm / largest_entry if largest_entry > 0 else 0
    return float((3 + np.log2(order) / 2 + min(alike, order) / 8) * EPSILON * two_norm)
