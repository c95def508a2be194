"""The three least-squares problems in exact arithmetic."""

from typing import Any

import numpy as np

from ..arithmetic.sympy_numbers import from_parts, root
from ..matrices.labels import keeps_labels
from ..matrices.result import Result
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import CURVED, as_structure
from ..singular_values.exact import exact_alignment
from ..singular_values.problems import Alignment, pose_alignment
from .generic import generic_nearest, generic_solve
from .integer_matrices import all_rational, exact_table
from .problems import Procrustes, pose_block_circulant, pose_procrustes
from .rational import RationalProblem, pose_nearest, rational_nearest


@keeps_labels
def nearest(M: Any, structure: Any, *, bandwidth: int | None = None) -> Result:
    """The structured X that minimises ‖X − M‖, in SymPy.

    `structure` is a name or a matrix of labels. Entries may hold radicals and symbols.

    >>> result = nearest([[1, 2], [3, 5]], "circulant")
    >>> result.generators, result.distance
    ([3, 5/2], sqrt(34)/2)
    """
    structure = as_structure(structure, bandwidth, curved=True)
    if structure in CURVED:
        return exact_alignment(pose_alignment(M, structure))
    problem = pose_nearest(M, structure)
    if all_rational(problem.values):
        parts, squared_distance = rational_nearest(problem)
        means = list(map(from_parts, *parts))
    else:
        means, squared_distance = generic_nearest(problem)
    structured = StructuredMatrix(problem.layout, problem.layout.shape, np.array(means, object))
    return Result(structured=structured, distance=root(squared_distance), exact=True)


@keeps_labels
def procrustes(
    A: Any, B: Any, structure: Any, *, bandwidth: int | None = None, near: Any = None
) -> Result:
    """The structured n×p matrix X that minimises ‖AX − B‖, for A m×n and B m×p, in SymPy.

    Of several minimisers it is the one nearest to `near`, or to 0. A symbol is complex unless it
    is declared real, and the answer holds wherever `result.assumes_nonzero` does.

    >>> import sympy
    >>> t = sympy.Symbol("t", real=True)
    >>> procrustes([[1, t], [0, 1]], [[1, 0], [0, 1]], "upper-toeplitz").matrix
    Matrix([
    [1, -t],
    [0,  1]])
    """
    return _solve(pose_procrustes(A, B, structure, bandwidth, near))


@keeps_labels
def block_circulant(Z: Any, W: Any, k: int, alpha: int, near: Any = None) -> Result:
    """The block α-circulant C = [C(s − αr mod k)] that minimises ‖CZ − W‖, in SymPy.

    Z and W are stacks of k blocks, with equally many columns. Of several minimisers it is the one
    nearest to `near`, or to 0. The result also has `solvable` and `blocks`.

    >>> result = block_circulant([[1], [1]], [[1], [3]], k=2, alpha=1)
    >>> result.generators, result.distance, result.unique, result.solvable
    ([1, 1], sqrt(2), False, False)
    """
    return _solve(pose_block_circulant(Z, W, k, alpha, near))


def _solve(problem: Procrustes | Alignment) -> Result:
    if isinstance(problem, Alignment):
        return exact_alignment(problem)
    problem = problem.converted(exact_table)
    if all_rational(*problem.matrices):
        integral = RationalProblem(problem)
        x, null, squared = integral.solve()
        return integral.coordinates.result(
            x, null, from_parts, distance=root(squared), solvable=not squared, exact=True
        )
    coordinates, x, null, squared, assumptions = generic_solve(problem)
    return coordinates.result(
        x,
        null,
        from_parts,
        distance=root(squared),
        solvable=squared == 0,
        exact=True,
        assumes_nonzero=assumptions,
    )
