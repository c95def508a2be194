"""The semidefinite and normal problems in float64, for checked arrays."""

from dataclasses import replace
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq
from scipy.linalg import eigvals_banded

from ...symbolic.matrices.entries import Array, is_sparse
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.semidefinite.diagonal_means import DiagonalMeans
from ...symbolic.semidefinite.hermitian_part import hermitian_matrix
from ...symbolic.semidefinite.normality import alignment
from ...symbolic.semidefinite.toeplitz_bounds import (
    Arithmetic,
    PsdToeplitzResult,
    shifted_approximation,
)
from ..arithmetic.float_range import (
    binary_exponent,
    float_root,
    norm,
    squared_norm,
    times_power_of_two,
)
from ..arithmetic.float_rounding import EPSILON, rounding_margin
from ..arithmetic.threads import blas_threads_for
from .constrained import floating as constrained
from .constrained.problem import Constraints, Problem, embedded, generator_parts, pose
from .toeplitz.floating import float_optimum, lifted
from .toeplitz.path import ToeplitzProblem, add_to_first

# An answer that stays zero when this much is added to M's diagonal is exactly zero.
_CLEARANCE = 1e-6
_rationals = np.frompyfunc(mpq, 1, 1)
# gmpy2's floats have the range for squares of float64.
_WIDE_FLOATS = Arithmetic(
    gmpy2.mpfr, gmpy2.sqrt, lambda n: gmpy2.cos(gmpy2.const_pi() / n), max, min
)


def float_psd(matrix: Array, *, is_rounded: bool = False) -> tuple[Result, Any]:
    """The answer, and an estimate of the largest error in its entries."""
    order = len(matrix)
    # Halving first avoids overflow, but would round the smallest numbers.
    if binary_exponent(matrix) > 0:
        hermitian = matrix / 2 + matrix.conj().T / 2
    else:
        hermitian = (matrix + matrix.conj().T) / 2
    with blas_threads_for(10 * order**3):
        doubt = EPSILON * abs(matrix - hermitian).max() if is_rounded else 0.0
        answer, removed, error = _clipped(hermitian, doubt)
    return Result(
        structured=hermitian_matrix(order, answer[np.triu_indices(order)], np.iscomplexobj(answer)),
        distance=float_root(squared_norm(matrix - hermitian) + removed),
    ), error


def _clipped(hermitian: Array, doubt: float) -> tuple[Array, Any, float]:
    """The matrix without its negative eigenvalues, the sum of their squares, and its error.

    `doubt` is the error that its entries have already.
    """
    diagonal = hermitian.diagonal().real
    if np.count_nonzero(hermitian) == np.count_nonzero(diagonal):
        kept = np.diag(np.maximum(diagonal, 0)).astype(hermitian.dtype)
        return kept, squared_norm(np.minimum(diagonal, 0)), doubt
    exponent = binary_exponent(hermitian)
    scaled = times_power_of_two(hermitian, -exponent)
    values, vectors = np.linalg.eigh(scaled)
    if values[0] >= 0 and np.linalg.eigvalsh(hermitian)[0] >= 0:
        return hermitian, 0, doubt
    error = doubt + np.ldexp(8 * EPSILON * abs(values).max(), exponent)
    if values[-1] < -len(values) * np.ldexp(error, -exponent):
        error = 0.0
    positive = values > 2 * EPSILON * abs(values).max()
    factor = vectors[:, positive] * np.sqrt(values[positive])
    kept = factor @ factor.conj().T
    diagonal = kept.diagonal().real.copy()
    # The product's own rounding takes a part of the margin.
    lift = 1.5 * rounding_margin(len(kept), values[positive].max(initial=0), diagonal.max())
    np.fill_diagonal(kept, diagonal + lift)
    removed = squared_norm(values[values < 0]) * mpq(4) ** exponent
    return times_power_of_two(kept, exponent), removed, error


def float_constrained(matrix: Array, constraints: Constraints) -> tuple[Result, Any]:
    """The answer and its error, which is infinite if the iteration did not converge."""
    problem, unit = _posed(matrix, constraints)
    with blas_threads_for(10 * problem.size**3):
        x, safe, error = constrained.float_optimum(problem)
    # The target is a mean, which has the rounding of its terms however much they cancel.
    order = len(matrix)
    is_free = (problem.sign[:, :order] != 0).reshape(-1, order, order).any(axis=0)
    error += EPSILON * (abs(matrix).max(where=is_free, initial=0) / unit) * bool(error or x.any())
    return _constrained_result(problem, x, safe, unit, matrix, constraints), gmpy2.mpfr(
        error
    ) * unit


def rounded_constrained(matrix: Array, rounded: Array, constraints: Constraints) -> Result:
    """The certified answer for M, which was `rounded`, made feasible in float64."""
    rounded = rounded.astype(matrix.dtype if rounded.dtype.kind != "c" else complex)
    if constraints.fixed is not None:
        rounded[constraints.fixed] = matrix[constraints.fixed]
    problem, unit = _posed(rounded, constraints)
    return _constrained_result(
        problem, problem.target, constrained.made_feasible(problem), unit, matrix, constraints
    )


def _posed(matrix: Array, constraints: Constraints) -> tuple[Problem, float]:
    asked = [constraints.floor, constraints.trace, constraints.diagonal]
    sizes = [matrix, *(np.atleast_1d(x) for x in asked if x is not None and np.any(x))]
    unit = 2.0 ** (max(map(binary_exponent, sizes)) - 1)
    imaginary = matrix.imag / unit if np.iscomplexobj(matrix) else None
    return pose(embedded(matrix.real / unit, imaginary), constraints, unit), unit


def _constrained_result(
    problem: Problem, x: Array, safe: Array, unit: float, matrix: Array, constraints: Constraints
) -> Result:
    """The matrix of `safe`, with the distance of x."""
    layout, order, answer = constraints.layout, len(matrix), problem.matrix(x)
    real, *imaginary = generator_parts(layout, problem.matrix(safe))
    generators = real + 1j * imaginary[0] if imaginary else real
    difference: Array = answer[:order, :order] - matrix / unit
    if imaginary:
        difference = difference + 1j * answer[order:, :order]
    scale = mpq(unit)
    if constraints.weights is not None:
        difference *= constraints.weights / constraints.least_weight
        scale *= mpq(constraints.least_weight)
    generators = times_power_of_two(generators, binary_exponent(np.array(unit)) - 1)
    return Result(
        structured=StructuredMatrix(layout, layout.shape, generators, copy=False),
        distance=float_root(scale**2 * mpq(norm(difference)) ** 2),
    )


def float_psd_toeplitz(matrix: Any, bandwidth: int) -> tuple[PsdToeplitzResult, Any]:
    """The answer, and an estimate of the largest error in its entries."""
    means = float_means(matrix, bandwidth)
    exact, scale = ToeplitzProblem.of(means)
    exponent = scale.numerator.bit_length() - scale.denominator.bit_length()
    with blas_threads_for(means.order * len(means.parameters) ** 2):
        problem, (x, error) = exact.rounded(), float_optimum(exact)
        # The means have the rounding of the entries, however much these cancel.
        error = mpq(min(error, 1.0)) + mpq(EPSILON * _largest_in_band(matrix, bandwidth)) / scale
        if not x.any() and error < _CLEARANCE / 100:
            raised = replace(exact, target=add_to_first(exact.target, mpq(_CLEARANCE)))
            error = error if float_optimum(raised)[0].any() else 0
        safe = lifted(problem, x)
    inside = squared_norm(np.sqrt(problem.weights) * (x - problem.target))
    with gmpy2.context(precision=64):
        shift = shifted_approximation(means, _WIDE_FLOATS)
    shifted = problem.target.copy()
    shifted[0] = mpq(shift.diagonal) / scale

    def first_row(parameters: Array) -> Array:
        return times_power_of_two(problem.first_row(parameters), exponent)

    return PsdToeplitzResult(
        structured=means.hermitian_toeplitz(first_row(safe)),
        distance=float_root(means.outside + means.order * scale**2 * inside),
        shift=np.float64(shift.amount),
        shifted_generators=first_row(shifted),
        shifted_distance=np.float64(shift.distance),
        upper_bound=np.float64(shift.upper_bound),
        _find_lower_bound=partial(_float_lower_bound, problem, scale, means.outside),
    ), error * scale


def _float_lower_bound(problem: ToeplitzProblem, scale: Any, outside: Any) -> np.float64:
    band = np.repeat(problem.first_row(problem.target)[:, None], problem.order, axis=1)
    eigenvalues = eigvals_banded(band, lower=True)
    return float_root(outside + scale**2 * squared_norm(eigenvalues[eigenvalues < 0]))


def _largest_in_band(matrix: Any, bandwidth: int) -> float:
    if is_sparse(matrix):
        entries = matrix.data[abs(matrix.col.astype(np.int64) - matrix.row) <= bandwidth]
    else:
        entries = np.concatenate([matrix.diagonal(k) for k in range(-bandwidth, bandwidth + 1)])
    return float(max(abs(part).max(initial=0) for part in (entries.real, entries.imag)))


def needs_exact_means(matrix: Any, means: DiagonalMeans) -> bool:
    """Whether rounding could swamp the means, or decide which normal matrix is the nearer."""
    moduli = float_means(abs(matrix), means.bandwidth)
    size = moduli.counts[1:] @ (moduli.above[0, 1:] + moduli.below[0, 1:]) ** 2
    largest, modulus = (max(abs(m.above).max(), abs(m.below).max()) for m in (means, moduli))
    return bool(abs(alignment(means)) < mpq(16 * EPSILON) * size or 10**4 * largest < modulus)


def float_means(matrix: Any, bandwidth: int) -> DiagonalMeans:
    """The means of a float array, dense or COO, each correct to about a unit of rounding."""
    order = matrix.shape[0]
    if is_sparse(matrix):
        entries, offsets = matrix.data, matrix.col.astype(np.int64) - matrix.row
        in_band = abs(offsets) <= bandwidth
    else:
        diagonals = np.arange(1 - order, order)
        entries = matrix
        offsets, in_band = (
            np.lib.stride_tricks.sliding_window_view(line, order)[::-1]
            for line in (diagonals, abs(diagonals) <= bandwidth)
        )
    kept, slots = entries[in_band], offsets[in_band] + bandwidth
    lengths = order - abs(np.arange(-bandwidth, bandwidth + 1))
    absent = lengths - np.bincount(slots, minlength=len(lengths))
    # Scale down only as far as keeps the sums finite, so that small diagonals do not underflow.
    exponent = max(0, binary_exponent(kept) - 960)
    kept = times_power_of_two(kept, -exponent)
    parts = [kept.real, kept.imag] if np.iscomplexobj(kept) else [kept]
    means, scatter = np.zeros((len(parts), len(lengths))), mpq(0)
    for mean, part in zip(means, parts, strict=True):
        deviations = part
        for _ in range(2):  # the second pass removes the rounding of the first
            mean += (np.bincount(slots, deviations, len(lengths)) - absent * mean) / lengths
            deviations = part - mean[slots]
        scatter += squared_norm(np.append(deviations, np.sqrt(absent) * mean))
    scatter = scatter * 4**exponent + squared_norm(entries[~in_band])
    return DiagonalMeans.of(order, _rationals(np.ldexp(means, exponent)), scatter)
