"""The semidefinite problems to certified digits, for rational entries.

Both semidefinite problems are projections onto a convex set. A feasible X with duality gap g has
‖X − X*‖² ≤ 2g, and its squared distance from M is at most 2g above the least.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb, fmpq
from gmpy2 import mpq

from ...symbolic.errors import CertificationError
from ...symbolic.matrices.entries import Array, SparseEntries
from ...symbolic.matrices.result import Result
from ...symbolic.semidefinite.diagonal_means import DiagonalMeans, exact_means
from ...symbolic.semidefinite.hermitian_part import HermitianPart, dense_band, is_semidefinite
from ...symbolic.semidefinite.toeplitz_bounds import (
    Arithmetic,
    PsdToeplitzResult,
    Shift,
    shifted_approximation,
)
from ..arithmetic.certified_numbers import certified_root, rational_ball
from ..arithmetic.precision import (
    bits_for,
    has_digits,
    is_narrow,
    raise_precision,
    to_mpmath,
    working_precision,
)
from ..arithmetic.threads import blas_threads_for
from .sign_iteration import propose
from .toeplitz.certified import enclose_optimum
from .toeplitz.path import ToeplitzProblem

_GUARD_BITS = 64
_MOST_ATTEMPTS = 20
_BALLS = Arithmetic(
    rational_ball,
    lambda ball: ball.nonnegative_part().sqrt(),
    lambda n: arb.cos_pi_fmpq(fmpq(1, n)),
    lambda a, b: a if a >= b else b if b >= a else a.max(b),
    lambda a, b: a if a <= b else b if b <= a else a.min(b),
)


def allowed_gap(digits: int, scale: Any, size: Any, squared_distance: Any) -> Any:
    """A gap small enough for `digits` digits.

    `scale` is at most twice M's largest entry, and `size` is X's. If X is the smaller and is
    clearly not zero, its entries are held to its own size.
    """
    tolerance = mpq(1, 2 ** (bits_for(digits) + 4))
    reference = size if 4 * tolerance * scale < size < scale else scale
    return min((tolerance * reference) ** 2, tolerance * squared_distance)


@dataclass(frozen=True)
class Enclosure:
    """The generators of a feasible X, its squared distance from M and its gap, all rational.

    `parts` has a row of real parts and, for a complex matrix, a row of imaginary parts.
    """

    parts: Sequence[Sequence[Any]]
    squared_distance: Any
    gap: Any = 0

    def generators(self, digits: int) -> list[Any]:
        with working_precision(bits_for(digits) + 32):
            error = arb(0, rational_ball(2 * self.gap).sqrt())
            rows = [[rational_ball(value) + error for value in row] for row in self.parts]
            balls = rows[0] if len(rows) == 1 else map(acb, *rows)
            return [to_mpmath(ball, digits) for ball in balls]

    def distance(self, digits: int) -> Any:
        return certified_root(digits, self.squared_distance - self.gap)


def certified_psd(matrix: SparseEntries, digits: int) -> Result:
    part = HermitianPart.of(matrix)
    enclosure = enclose_psd(part, digits)
    structured = part.structured(enclosure.generators(digits))
    return Result(structured=structured, distance=enclosure.distance(digits), digits=digits)


def enclose_psd(part: HermitianPart, digits: int) -> Enclosure:
    """The upper triangle of a feasible X whose gap is small enough for `digits` digits."""
    target = part.symmetric
    if is_semidefinite(target):
        return Enclosure(part.upper_parts(target), part.outside)
    squared_norm = (target * target).sum()
    if is_semidefinite(-target):
        return Enclosure(part.upper_parts(0 * target), part.outside + squared_norm / part.copies)
    scale = abs(target).max()
    allowed = allowed_gap(digits, scale, scale, part.outside + squared_norm)
    depth = 0
    for attempt in range(_MOST_ATTEMPTS):
        ratio = len(target) ** 2 * scale**2 / allowed
        depth = max(2 * depth * (attempt > 1), int(ratio).bit_length() + 4)
        # A singular target costs the iteration `depth` bits, so later attempts have them to spare.
        bits = depth * (2 if attempt else 1) + _GUARD_BITS
        candidate = propose(target / scale, depth, bits)
        if candidate is None:
            continue
        candidate *= scale
        gap = proved_gap(target, candidate, bits)
        if gap is None:
            continue
        squared_distance = part.outside + ((candidate - target) ** 2).sum() / part.copies
        allowed = allowed_gap(digits, scale, candidate.diagonal().max(), squared_distance)
        if gap <= allowed:
            return Enclosure(part.upper_parts(candidate), squared_distance, gap)
    raise CertificationError("psd: the duality gap could not be made small enough")


def proved_gap(target: Array, candidate: Array, bits: int) -> Any | None:
    """⟨X, X − B⟩ for symmetric arrays, or None unless `bits` prove both X and X − B definite.

    X − B is then a dual point for the projection of B, and this is the duality gap.
    """
    dual = candidate - target
    if all(dense_band(matrix).sign(bits) > 0 for matrix in (candidate, dual)):
        return (candidate * dual).sum()
    return None


def certified_psd_toeplitz(matrix: SparseEntries, digits: int, bandwidth: int) -> PsdToeplitzResult:
    means = exact_means(matrix, bandwidth)
    with blas_threads_for(means.order * len(means.parameters) ** 2):
        enclosure = enclose_psd_toeplitz(means, digits)
    shift = _certified_shift(means, digits)
    shifted = Enclosure(means.hermitian.tolist(), means.outside).generators(digits)
    return PsdToeplitzResult(
        structured=means.hermitian_toeplitz(enclosure.generators(digits)),
        distance=enclosure.distance(digits),
        digits=digits,
        shift=shift.amount,
        shifted_generators=[shift.diagonal, *shifted[1:]],
        shifted_distance=shift.distance,
        upper_bound=shift.upper_bound,
        _find_lower_bound=partial(_lower_bound, means, digits),
    )


def enclose_psd_toeplitz(means: DiagonalMeans, digits: int) -> Enclosure:
    """A feasible first row whose gap is small enough for `digits` digits."""
    if means.is_semidefinite():
        return Enclosure(means.hermitian.tolist(), means.outside)
    if means.is_semidefinite(-1):
        squared_norm = means.counts @ means.squared_moduli
        return Enclosure((0 * means.hermitian).tolist(), means.outside + squared_norm)
    problem, scale = ToeplitzProblem.of(means)
    unit = means.order * scale**2  # of squared distances

    def allowed(diagonal: Any, inside: Any) -> Any:
        return allowed_gap(digits, scale, diagonal * scale, means.outside + unit * inside) / unit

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
    return enclose_psd(HermitianPart.of_toeplitz(means), digits).distance(digits)
