"""The three least-squares problems, in float64 or to certified digits.

With `digits`, the input is read exactly and the answer is in mpmath. Every entry is then within
10^−digits times the largest one, and the distance has that many digits right or is exactly 0.
"""

from typing import Any

from ...symbolic.least_squares.problems import Procrustes, pose_block_circulant, pose_procrustes
from ...symbolic.matrices.labels import keeps_labels
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structures import CURVED, as_structure
from ...symbolic.singular_values.problems import Alignment, pose_alignment
from ..arithmetic.inputs import check_digits
from ..singular_values.solvers import align


@keeps_labels
def nearest(
    M: Any, structure: Any, *, bandwidth: int | None = None, digits: int | None = None
) -> Result:
    """The structured X that minimises ‖X − M‖. M may be sparse.

    `structure` is a name or a matrix of labels, and `bandwidth` counts off-diagonals a side.
    A circulant's generators are its first row.

    >>> result = nearest([[1, 2], [5, 5]], "toeplitz")
    >>> result.matrix.tolist(), round(result.distance**2, 12)
    ([[3.0, 2.0], [5.0, 3.0]], 8.0)
    """
    structure = as_structure(structure, bandwidth, curved=True)
    if structure in CURVED:
        return align(pose_alignment(M, structure), digits)
    if digits is None:
        from .floating import float_nearest

        return float_nearest(M, structure)
    from .certified import certified_nearest

    return certified_nearest(M, structure, check_digits(digits))


@keeps_labels
def procrustes(
    A: Any,
    B: Any,
    structure: Any,
    *,
    bandwidth: int | None = None,
    near: Any = None,
    digits: int | None = None,
) -> Result:
    """The structured n×p matrix X that minimises ‖AX − B‖, for A m×n and B m×p.

    Of several minimisers it is the one nearest to `near`, or to 0. In float64, NumPy's RankWarning
    says when the error may pass 10⁻⁶ of the largest entry.

    >>> result = procrustes([[1, 1], [0, 1]], [[1, 2], [0, 1]], "toeplitz", digits=30)
    >>> result.generators, result.distance
    ([mpf('0.0'), mpf('1.0'), mpf('1.0')], mpf('0.0'))
    """
    return _solve(pose_procrustes(A, B, structure, bandwidth, near), digits)


@keeps_labels
def block_circulant(
    Z: Any, W: Any, k: int, alpha: int, near: Any = None, *, digits: int | None = None
) -> Result:
    """The block α-circulant C = [C(s − αr mod k)] that minimises ‖CZ − W‖.

    Z and W are stacks of k blocks, with equally many columns. Of several minimisers it is the one
    nearest to `near`, or to 0. The result also has `solvable` and `blocks`.

    >>> result = block_circulant([[1], [1]], [[1], [3]], k=2, alpha=1)
    >>> result.matrix.tolist(), result.unique, result.solvable
    ([[1.0, 1.0], [1.0, 1.0]], False, False)
    """
    return _solve(pose_block_circulant(Z, W, k, alpha, near), digits)


def _solve(problem: Procrustes | Alignment, digits: int | None) -> Result:
    if isinstance(problem, Alignment):
        return align(problem, digits)
    if digits is None:
        from .floating import float_solve

        return float_solve(problem)
    from .certified import certified_solve

    return certified_solve(problem, check_digits(digits))
