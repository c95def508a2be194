"""The nearest semidefinite, semidefinite Toeplitz and normal Toeplitz matrix.

Input is checked here, and then goes one way: to `floating`, or to `certified`, which is imported
only when digits are asked for.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...symbolic.matrices.entries import SparseEntries, convert_at, exact_entry, is_sparse
from ...symbolic.matrices.labels import keeps_labels
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.matrices.structures import HERMITIAN, STRUCTURES, Structure
from ...symbolic.semidefinite.inputs import (
    all_rational,
    is_real_entry,
    normal_bandwidth,
    require_real,
    shifted,
    square_entries,
    square_order,
    toeplitz_bandwidth,
)
from ...symbolic.semidefinite.normality import NormalToeplitzResult, nearest_normal, real_means
from ...symbolic.semidefinite.toeplitz_bounds import PsdToeplitzResult
from ..arithmetic.accuracy import FLOAT_DIGITS
from ..arithmetic.float_range import float_root
from ..arithmetic.float_rounding import EPSILON
from ..arithmetic.inputs import check_digits, float_matrix, float_sparse
from .accuracy import AnyResult, vouched_for
from .constrained.problem import Constraints
from .floating import (
    float_constrained,
    float_means,
    float_psd,
    float_psd_toeplitz,
    needs_exact_means,
    rounded_constrained,
)
from .options import Options

_TOEPLITZ_SPACES = ("symmetric-toeplitz", "hermitian-toeplitz")


@keeps_labels
def psd(
    M: Any,
    digits: int | None = None,
    *,
    structure: Any = None,
    bandwidth: int | None = None,
    floor: Any = None,
    trace: Any = None,
    diagonal: Any = None,
    fixed: Any = None,
    weights: Any = None,
) -> Result:
    """The Hermitian positive semidefinite X nearest to any n×n matrix M, real or complex.

    X can be held to a `structure`, which is a name or a pattern, and a `bandwidth`; to
    X − `floor`·I ⪰ 0; to a `trace`; to a `diagonal`, one number or n; and to M's entries where the
    mask `fixed` is not zero. With positive `weights` W, the distance is ‖W ∘ (X − M)‖.

    With none of these, X is the Hermitian part of M with its negative eigenvalues set to zero
    (Higham, 1988). Without a structure, its generators are the rows of its upper triangle. In
    float64, X is moved into the cone by a few units of rounding, so that it is itself semidefinite.

    >>> result = psd([[1, 3], [3, 1]], digits=20)
    >>> [float(x) for x in result.generators], float(result.distance)
    ([2.0, 2.0, 2.0], 2.0)
    >>> [float(x) for x in psd([[1, 3], [3, 1]], digits=20, trace=1).generators]
    [0.5, 0.5, 0.5]
    """
    options = Options(structure, bandwidth, floor, trace, diagonal, fixed, weights)
    space, least = options.space(is_complex=True), options.checked_floor(exact=digits is not None)
    if options.has_only_a_floor and space.name in _TOEPLITZ_SPACES and least >= 0:
        matrix = _floats(M) if digits is None else square_entries(M)
        if space.name == "hermitian-toeplitz" or _is_real(matrix):
            return _toeplitz_above(M, matrix, options, digits)
    is_plain = options.has_only_a_floor and not least and space == HERMITIAN
    if digits is not None:
        return _certified_psd(M, None if is_plain else options, check_digits(digits))
    matrix = float_matrix(M, "M")
    order = square_order(matrix.shape)
    if is_plain:
        result, error = float_psd(matrix, is_rounded=not _is_float(M))
        return vouched_for(
            result, error, partial(_certified_psd, M, None), lambda x: float_psd(x)[0]
        )
    constraints = options.checked(order, is_complex=np.iscomplexobj(matrix), exact=False)
    return vouched_for(
        *float_constrained(matrix, constraints),
        partial(_certified_psd, M, options),
        partial(rounded_constrained, matrix, constraints=constraints),
    )


@keeps_labels
def correlation(
    M: Any, digits: int | None = None, *, floor: Any = None, fixed: Any = None, weights: Any = None
) -> Result:
    """The correlation matrix nearest to M, which is `psd` with a diagonal of ones.

    >>> [float(x) for x in correlation([[2, 3], [3, 0]], digits=20, floor="1/4").generators]
    [1.0, 0.75, 1.0]
    """
    return psd(M, digits, diagonal=1, floor=floor, fixed=fixed, weights=weights)


@keeps_labels
def psd_toeplitz(
    M: Any, bandwidth: int | None = None, digits: int | None = None
) -> PsdToeplitzResult:
    """The Hermitian positive semidefinite Toeplitz X nearest to any n×n matrix M.

    X has `bandwidth` off-diagonals a side, by default n − 1, and its generators are its first row.
    M may be complex or sparse; for a fixed band, memory is linear in n and time nearly so. In
    float64, the diagonal is raised by a few units of rounding, so that X is itself semidefinite.

    >>> result = psd_toeplitz([[1, 3], [3, 1]], digits=20)
    >>> [float(x) for x in (*result.generators, result.distance, result.shift)]
    [2.0, 2.0, 2.0, 2.0]
    """
    matrix = _floats(M) if digits is None else square_entries(M)
    bandwidth = toeplitz_bandwidth(square_order(matrix.shape), bandwidth)
    if digits is not None:
        return _certified_psd_toeplitz(matrix, bandwidth, check_digits(digits))
    return vouched_for(
        *float_psd_toeplitz(matrix, bandwidth),
        lambda digits: _certified_psd_toeplitz(square_entries(M), bandwidth, digits),
        lambda x: float_psd_toeplitz(x, bandwidth)[0],
    )


@keeps_labels
def normal_toeplitz(
    M: Any, bandwidth: int | None = None, digits: int | None = None
) -> NormalToeplitzResult:
    """The real normal Toeplitz X nearest to a real n×n matrix M, dense or sparse.

    X has `bandwidth` ≤ n/2 off-diagonals a side, by default ⌊n/2⌋. Its generators run from the
    lowest diagonal to the highest. Ties are decided exactly, in float64 too; at a tie, `other` is
    the second minimiser.

    >>> result = normal_toeplitz([[1, 3], [-1, 1]])
    >>> result.matrix.tolist(), result.kind
    ([[1.0, 2.0], [-2.0, 1.0]], 'shifted skew-symmetric')
    """
    matrix = _real_floats(M) if digits is None else square_entries(M, require_real)
    bandwidth = normal_bandwidth(square_order(matrix.shape), bandwidth)
    if digits is not None:
        from ..arithmetic.certified_numbers import certified_number, certified_root

        digits = check_digits(digits)
        number, root = (partial(f, digits) for f in (certified_number, certified_root))
        return nearest_normal(real_means(matrix, bandwidth), number, root, digits=digits)
    means = float_means(matrix, bandwidth)
    if not needs_exact_means(matrix, means):
        return nearest_normal(means, float, float_root)
    exact = square_entries(float_sparse(matrix, "M") if _is_float(M) else M, require_real)
    if all_rational(exact):
        return nearest_normal(real_means(exact, bandwidth), float, float_root)
    from ..arithmetic.certified_numbers import certified_number, certified_root

    return nearest_normal(
        real_means(exact, bandwidth),
        lambda x: float(certified_number(FLOAT_DIGITS, x)),
        lambda x: np.float64(certified_root(FLOAT_DIGITS, x)),
    )


def _toeplitz_above(M: Any, matrix: Any, options: Options, digits: int | None) -> Result:
    """floor·I plus the answer of `psd_toeplitz` for M − floor·I, which stays sparse if M is."""
    bandwidth = options.space(is_complex=True).bandwidth
    floor = options.checked_floor(exact=digits is not None)

    def raised(result: Result, diagonal: Any) -> Result:
        generators = [diagonal, *result.generators[1:]]
        structured = StructuredMatrix(result.structured.layout, matrix.shape, generators)
        return Result(structured=structured, distance=result.distance, digits=result.digits)

    def in_floats(given: Any) -> Result:
        from scipy.sparse import eye_array

        result = psd_toeplitz(given - floor * eye_array(square_order(matrix.shape)), bandwidth)
        return raised(result, result.generators[0] + floor)

    if not floor:
        result = psd_toeplitz(M, bandwidth, digits)
        return raised(result, result.generators[0])
    if digits is None:
        return vouched_for(
            in_floats(matrix),
            EPSILON * abs(matrix).max(),
            lambda digits: _toeplitz_above(M, square_entries(M), options, digits),
            in_floats,
        )
    from ..arithmetic.certified_numbers import certified_number

    result = psd_toeplitz(shifted(matrix, -exact_entry(floor)), bandwidth, digits)
    return raised(result, certified_number(digits, exact_entry(result.generators[0]) + floor))


def _certified_psd(M: Any, options: Options | None, digits: int) -> Result:
    from .certified import certified_constrained, certified_psd

    matrix = square_entries(M)
    if options is None:
        return _certified(certified_psd, matrix, _cone(HERMITIAN, matrix), digits)
    constraints = options.checked(matrix.shape[0], is_complex=not _is_real(matrix), exact=True)
    return _certified(
        partial(certified_constrained, constraints=constraints), matrix, constraints, digits
    )


def _certified_psd_toeplitz(
    matrix: SparseEntries, bandwidth: int, digits: int
) -> PsdToeplitzResult:
    from .certified import certified_psd_toeplitz

    cone = _cone(STRUCTURES["hermitian-toeplitz"].banded(bandwidth), matrix)
    return _certified(partial(certified_psd_toeplitz, bandwidth=bandwidth), matrix, cone, digits)


def _cone(space: Structure, matrix: SparseEntries) -> Constraints:
    return Constraints(space.at(matrix.shape), 0, None, None, None, None)


def _certified(
    solve: Callable[[SparseEntries, int], AnyResult],
    matrix: SparseEntries,
    constraints: Constraints,
    digits: int,
) -> AnyResult:
    """`solve`, which takes rationals, for any constants."""
    if all_rational(matrix):
        return solve(matrix, digits)
    from .irrational import project_irrational  # SymPy is slow to import

    return project_irrational(solve, matrix, constraints, digits)


def _floats(matrix: Any) -> Any:
    return float_sparse(matrix, "M") if is_sparse(matrix) else float_matrix(matrix, "M")


def _real_floats(given: Any) -> Any:
    matrix = _floats(given)
    if matrix.dtype.kind == "c":
        for i, j in np.transpose(matrix.imag.nonzero())[:1]:
            convert_at(require_real, 1j, "M", i, j)
    return matrix.real if matrix.dtype.kind == "c" else matrix


def _is_real(matrix: Any) -> bool:
    if isinstance(matrix, SparseEntries):
        return all(map(is_real_entry, matrix.entries.values()))
    return not np.iscomplexobj(matrix)


def _is_float(matrix: Any) -> bool:
    return getattr(getattr(matrix, "dtype", None), "char", "O") in "efdFD"
