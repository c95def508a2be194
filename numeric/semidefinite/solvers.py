"""The nearest positive semidefinite matrix."""

from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...symbolic.matrices.entries import Array, irrational_entries
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structures import HERMITIAN
from ...symbolic.semidefinite.diagonal_means import square_order
from ...symbolic.semidefinite.hermitian_part import hermitian_matrix
from ..arithmetic.float_range import binary_exponent, float_root, squared_norm, times_power_of_two
from ..arithmetic.float_rounding import EPSILON, rounding_margin
from ..arithmetic.inputs import check_digits, float_matrix
from ..arithmetic.threads import blas_threads_for


def psd(M: Any, digits: int | None = None) -> Result:
    """The Hermitian positive semidefinite X nearest to any n×n matrix M, real or complex.

    X is the Hermitian part of M with its negative eigenvalues set to zero (Higham, 1988). Its
    generators are the rows of its upper triangle. In float64, the diagonal is raised by a few
    units of rounding, so that X is itself semidefinite.

    >>> result = psd([[1, 3], [3, 1]], digits=20)
    >>> [float(x) for x in result.generators], float(result.distance)
    ([2.0, 2.0, 2.0], 2.0)
    """
    if digits is not None:
        from .certified import certified_psd

        digits = check_digits(digits)
        solve = partial(certified_psd, digits=digits)
        if irrational := irrational_entries(M, "M"):
            from .irrational_cones import project_irrational

            return project_irrational(irrational, HERMITIAN, digits, solve)
        return solve(M)
    matrix = float_matrix(M, "M")
    order = square_order(matrix.shape)
    # Halving first avoids overflow, but would round the smallest numbers.
    if binary_exponent(matrix) > 0:
        hermitian = matrix / 2 + matrix.conj().T / 2
    else:
        hermitian = (matrix + matrix.conj().T) / 2
    with blas_threads_for(10 * order**3):
        answer, removed = _clipped(hermitian)
    return Result(
        structured=hermitian_matrix(order, answer[np.triu_indices(order)], np.iscomplexobj(answer)),
        distance=float_root(squared_norm(matrix - hermitian) + removed),
    )


def _clipped(hermitian: Array) -> tuple[Array, Any]:
    """The matrix without its negative eigenvalues, and the sum of their squares."""
    diagonal = hermitian.diagonal().real
    if np.count_nonzero(hermitian) == np.count_nonzero(diagonal):
        kept = np.diag(np.maximum(diagonal, 0)).astype(hermitian.dtype)
        return kept, squared_norm(np.minimum(diagonal, 0))
    exponent = binary_exponent(hermitian)
    scaled = times_power_of_two(hermitian, -exponent)
    values, vectors = np.linalg.eigh(scaled)
    if values[0] >= 0 and np.linalg.eigvalsh(hermitian)[0] >= 0:
        return hermitian, 0
    positive = values > 2 * EPSILON * abs(values).max()
    factor = vectors[:, positive] * np.sqrt(values[positive])
    kept = factor @ factor.conj().T
    diagonal = kept.diagonal().real.copy()
    # The product's own rounding takes a part of the margin.
    lift = 1.5 * rounding_margin(len(kept), values[positive].max(initial=0), diagonal.max())
    np.fill_diagonal(kept, diagonal + lift)
    return times_power_of_two(kept, exponent), squared_norm(values[values < 0]) * mpq(4) ** exponent
