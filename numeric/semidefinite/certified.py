"""The semidefinite problems to certified digits, for rational entries.

All are projections onto a convex set. A feasible X with duality gap g has
‖X − X*‖² ≤ 2g, and its squared distance from M is at most 2g above the least. The plain projection
needs no gap: it comes from a rigorous spectrum.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from flint import acb, arb, arb_mat, fmpq
from gmpy2 import mpq

from ...symbolic.arithmetic.flint_arrays import from_flint, to_flint
from ...symbolic.errors import CertificationError
from ...symbolic.matrices.entries import Array, SparseEntries
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.semidefinite.diagonal_means import DiagonalMeans, exact_means
from ...symbolic.semidefinite.hermitian_part import (
    HermitianPart,
    dense_parts,
    is_semidefinite,
)
from ...symbolic.semidefinite.nonnegative_symbols import projects_to_zero
from ...symbolic.semidefinite.toeplitz_bounds import (
    Arithmetic,
    PsdToeplitzResult,
    Shift,
    shifted_approximation,
)
from ..arithmetic.certified_numbers import certified_root, constant_ball, rational_ball
from ..arithmetic.float_range import power_of_two_near
from ..arithmetic.many_digits import each
from ..arithmetic.precision import (
    bits_for,
    has_digits,
    is_narrow,
    largest,
    raise_precision,
    to_mpmath,
    working_precision,
)
from ..arithmetic.spectra import diagonalise
from ..arithmetic.threads import blas_threads_for
from .constrained import certified as constrained
from .constrained.problem import (
    Constraints,
    Problem,
    embedded,
    generator_parts,
    pose,
    squared_weights,
)
from .constrained.program import sum_above
from .toeplitz.certified import enclose_optimum
from .toeplitz.path import ToeplitzProblem

_MOST_DOUBLINGS = 20
_MOST_DENSE_ORDER = 300
_BALLS = Arithmetic(
    rational_ball,
    lambda ball: ball.nonnegative_part().sqrt(),
    lambda n: arb.cos_pi_fmpq(fmpq(1, n)),
    lambda a, b: a if a >= b else b if b >= a else a.max(b),
    lambda a, b: a if a <= b else b if b <= a else a.min(b),
)


def allowed_gap(digits: int, size: Any, squared_distance: Any) -> Any:
    """A gap small enough for `digits` digits of X, whose largest entry is `size`."""
    tolerance = mpq(1, 2 ** (bits_for(digits) + 4))
    return min((tolerance * size) ** 2, tolerance * squared_distance)


@dataclass(frozen=True)
class Enclosure:
    """The generators of a feasible X, its squared distance from M and its gap, all rational.

    `parts` has a row of real parts and, for a complex matrix, a row of imaginary parts.
    """

    parts: Sequence[Any]
    squared_distance: Any
    gap: Any = 0


def _numbers(parts: Sequence[Any], digits: int, gap: Any = 0) -> list[Any]:
    """From rows of real and any imaginary parts, which are rationals or narrow balls."""
    with working_precision(bits_for(digits) + 32):
        error = arb(0, rational_ball(2 * gap).sqrt())
        rows = [[constant_ball(value).real + error for value in row] for row in parts]
        return [to_mpmath(ball, digits) for ball in (map(acb, *rows) if rows[1:] else rows[0])]


def _held_to_own_size(
    enclose: Callable[[Any], Enclosure],
    is_plainly_zero: Callable[[], bool],
    is_well_inside_zero: Callable[[Any], bool],
    data: Array,
    known: Any = 0,
) -> Enclosure | None:
    """An enclosure with digits of its own, or None if X is proved to be zero.

    `enclose(least)` gives an answer below `least` only the digits of `least`. No gap shows that X
    is exactly zero, so the search has a bottom, which is set by the numbers in `data`.
    X has an entry of at least `known`.
    """
    scale = abs(data).max() or mpq(1)
    height = max(x.numerator.bit_length() + x.denominator.bit_length() for x in data / scale)
    depth, least = 16, known or scale / 2**16
    while True:
        enclosure = enclose(least)
        size = max((abs(x) for row in enclosure.parts for x in row), default=0)
        if size >= least or not enclosure.gap:
            return enclosure
        if size**2 > 8 * enclosure.gap:
            least = size / 4
            continue
        if (depth == 16 and is_plainly_zero()) or is_well_inside_zero(least):
            return None
        if depth > 256 + 4 * height:
            raise CertificationError(
                f"the answer is below 1e-{depth * 3 // 10} of M's largest entry, "
                "and could neither be told from zero nor proved to be zero"
            )
        depth *= 4
        least = scale / 2**depth


def certified_psd(matrix: SparseEntries, digits: int) -> Result:
    return _projection(HermitianPart.of(matrix), digits)


def _projection(part: HermitianPart, digits: int) -> Result:
    """Exact if M's Hermitian part B has one sign. Otherwise neither X nor the distance is zero."""
    target = part.symmetric

    def result(generators: list[Any], squared: Any) -> Result:
        distance = certified_root(digits, squared)
        return Result(structured=part.structured(generators), distance=distance, digits=digits)

    if is_semidefinite(target):
        return result(_numbers(part.upper_parts(target), digits), part.outside)
    if is_semidefinite(-target):
        squared = part.outside + (target * target).sum() / part.copies
        return result(_numbers(part.upper_parts(0 * target), digits), squared)

    def attempt(bits: int) -> Result | None:
        centres, unitary, error = spectrum = diagonalise(
            to_flint(each(rational_ball, target), arb_mat)
        )
        # max(λ, 0) has the Lipschitz constant 1, so X has the error of the spectrum.
        scaled = to_flint(from_flint(unitary) * [max(x, 0) for x in centres], arb_mat)
        x = from_flint(scaled * unitary.transpose()) + arb(0, error)
        removed = [(-value).nonnegative_part() for value in spectrum.eigenvalues]
        squared = rational_ball(part.outside) + np.dot(removed, removed) / part.copies
        if is_narrow(x.flat, largest(x.diagonal()), digits) and has_digits(squared, digits):
            return result(_numbers(part.upper_parts(x), digits), squared)
        return None

    return raise_precision(attempt, digits, most_bits=bits_for(digits) << _MOST_DOUBLINGS)


def certified_constrained(matrix: SparseEntries, digits: int, constraints: Constraints) -> Result:
    real, imaginary = dense_parts(matrix)
    given = embedded(real, imaginary if imaginary.any() else None)
    asked = (constraints.floor, constraints.trace, constraints.diagonal)
    unit = power_of_two_near(max(abs(np.ravel(x)).max() for x in (given, *asked) if x is not None))
    given = given / unit
    problem, layout = pose(given, constraints, unit), constraints.layout
    squares = squared_weights(constraints, problem.copies)

    def squared_distance(x: Array) -> Any:
        with gmpy2.context(precision=bits_for(digits) + 64):
            return sum_above(squares * (problem.matrix(x) - given) ** 2) / problem.copies

    def enclosure_of(x: Array, gap: Any = 0) -> Enclosure:
        return Enclosure(generator_parts(layout, problem.matrix(x)), squared_distance(x), gap)

    outside = squared_distance(problem.target)

    def enclose(least: Any) -> Enclosure:
        return enclosure_of(*_enclose_parameters(problem, digits, least, outside))

    def is_plainly_zero() -> bool:
        weighted = squares * given
        duals = (
            weighted + weighted.T,
            problem.spread(problem.target * problem.weights / problem.counts),
        )
        return problem.is_cone and any(is_semidefinite(-dual) for dual in duals)

    known = max(
        abs(problem.pinned).max(), problem.floor, abs(problem.trace or 0) / mpq(problem.size)
    )
    data = np.concatenate([problem.target, problem.pinned.diagonal(), [problem.floor]])
    with blas_threads_for(10 * problem.size**3):
        found = _held_to_own_size(
            enclose, is_plainly_zero, partial(_stays_zero, problem), data, known
        )
    found = found or enclosure_of(0 * problem.target)
    parts = [row * unit for row in map(np.asarray, found.parts)]
    generators = np.array(_numbers(parts, digits, found.gap * unit**2), object)
    squared = found.squared_distance * (unit * constraints.least_weight) ** 2
    structured = StructuredMatrix(layout, layout.shape, generators)
    return Result(structured=structured, distance=certified_root(digits, squared), digits=digits)


def _enclose_parameters(
    problem: Problem, digits: int, least: Any, outside: Any
) -> tuple[Array, Any]:
    def allowed(x: Array) -> Any:
        inside = sum_above(problem.weights * (x - problem.target) ** 2) / problem.copies
        return allowed_gap(digits, mpq(abs(x).max(initial=least)), outside + inside)

    return constrained.enclose_optimum(problem, allowed)


def _stays_zero(problem: Problem, lift: Any) -> bool:
    """As `_is_well_inside_zero`, where the weights can stretch a norm by up to `heaviest`."""
    if not problem.is_cone:
        return False
    heaviest = (problem.weights / problem.counts).max()
    lifted = replace(problem, target=problem.target + lift * problem.on_diagonal / problem.weights)
    x, gap = _enclose_parameters(lifted, 1, lift / heaviest, lift**2)
    return bool(4 * heaviest * max(problem.weights @ x**2, 2 * gap) <= lift**2)


def certified_psd_toeplitz(matrix: SparseEntries, digits: int, bandwidth: int) -> PsdToeplitzResult:
    means = exact_means(matrix, bandwidth)
    with blas_threads_for(means.order * len(means.parameters) ** 2):
        enclosure = enclose_psd_toeplitz(matrix, means, digits)
    shift = _certified_shift(means, digits)
    shifted = _numbers(means.hermitian.tolist(), digits)
    return PsdToeplitzResult(
        structured=means.hermitian_toeplitz(_numbers(enclosure.parts, digits, enclosure.gap)),
        distance=certified_root(digits, enclosure.squared_distance - enclosure.gap),
        digits=digits,
        shift=shift.amount,
        shifted_generators=[shift.diagonal, *shifted[1:]],
        shifted_distance=shift.distance,
        upper_bound=shift.upper_bound,
        _find_lower_bound=partial(_lower_bound, means, digits),
    )


def enclose_psd_toeplitz(matrix: SparseEntries, means: DiagonalMeans, digits: int) -> Enclosure:
    """A feasible first row whose gap is small enough for `digits` digits."""
    zero = Enclosure(
        (0 * means.hermitian).tolist(), means.outside + means.counts @ means.squared_moduli
    )
    if means.is_semidefinite(-1):
        return zero
    enclosure = _held_to_own_size(
        partial(_enclose_row, means, digits),
        partial(_is_plainly_zero, matrix, means),
        partial(_is_well_inside_zero, means),
        means.parameters,
    )
    return enclosure or zero


def _is_plainly_zero(matrix: SparseEntries, means: DiagonalMeans) -> bool:
    is_small = means.order <= _MOST_DENSE_ORDER
    return projects_to_zero(means) or (
        is_small and is_semidefinite(-HermitianPart.of(matrix).symmetric)
    )


def _is_well_inside_zero(means: DiagonalMeans, lift: Any) -> bool:
    """M's answer is zero if that of M + ηI has norm at most η, as tr X ≥ ‖X‖ in the cone."""
    above, below = means.above.copy(), means.below.copy()
    above[0, 0] = below[0, 0] = above[0, 0] + lift
    lifted = _enclose_row(replace(means, above=above, below=below), 1, lift)
    return bool(2 * means.order * lifted.parts[0][0] <= lift and 8 * lifted.gap <= lift**2)


def _enclose_row(means: DiagonalMeans, digits: int, least: Any) -> Enclosure:
    """The same, but an answer smaller than `least` has only the digits of `least`."""
    if means.is_semidefinite():
        return Enclosure(means.hermitian.tolist(), means.outside)
    problem, scale = ToeplitzProblem.of(means)
    unit = means.order * scale**2  # of squared distances

    def allowed(diagonal: Any, inside: Any) -> Any:
        size = max(diagonal * scale, least)
        return allowed_gap(digits, size, means.outside + unit * inside) / unit

    x, gap = enclose_optimum(problem, allowed)
    inside = problem.weights @ (x - problem.target) ** 2
    parts = np.insert(x, means.bandwidth + 1, mpq(0)) if means.is_complex else x
    rows = (parts * scale).reshape(means.hermitian.shape).tolist()
    return Enclosure(rows, means.outside + unit * inside, unit * gap)


def _certified_shift(means: DiagonalMeans, digits: int) -> Shift:
    def attempt(bits: int) -> Shift | None:
        shift = shifted_approximation(means, _BALLS)
        # A shift that is exactly 0 may be a difference of irrational balls.
        scale = rational_ball(means.squared_moduli.max()).sqrt() / arb(10) ** digits
        if all(
            has_digits(ball, digits) or (ball.contains(0) and is_narrow([ball], scale, digits))
            for ball in shift
        ):
            return Shift(*(to_mpmath(ball, digits) for ball in shift))
        return None

    return raise_precision(attempt, digits)


def _lower_bound(means: DiagonalMeans, digits: int) -> Any:
    return _projection(HermitianPart.of_toeplitz(means), digits).distance
