"""The nearest matrix of low rank, and the way in for the orthogonal and rotation structures."""

from typing import Any

from ...symbolic.matrices.labels import keeps_labels
from ...symbolic.matrices.result import Result
from ...symbolic.singular_values.problems import Alignment, pose_low_rank
from ..arithmetic.inputs import check_digits


@keeps_labels
def low_rank(M: Any, rank: int, *, digits: int | None = None) -> Result:
    """The X of at most that rank that minimises ‖X − M‖: the truncated SVD of any m×n matrix.

    It is unique unless the last singular value kept equals the first one dropped, and is not 0.

    >>> result = low_rank([[2, 1], [1, 2]], 1, digits=20)
    >>> [float(x) for x in result.generators], float(result.distance), result.unique
    ([1.5, 1.5, 1.5, 1.5], 1.0, True)
    """
    problem = pose_low_rank(M, rank)
    if digits is None:
        from .floating import float_truncation

        return float_truncation(problem)
    from .certified import certified_truncation

    return certified_truncation(problem, check_digits(digits))


def align(problem: Alignment, digits: int | None) -> Result:
    if digits is None:
        from .floating import float_alignment

        return float_alignment(problem)
    from .certified import certified_alignment

    return certified_alignment(problem, check_digits(digits))
