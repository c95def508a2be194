"""The nearest semidefinite Toeplitz matrix, with its bounds, to certified digits."""

from functools import partial
from typing import Any

import numpy as np
from flint import arb, fmpq
from gmpy2 import mpq

from ...symbolic.semidefinite.diagonal_means import DiagonalMeans
from ...symbolic.semidefinite.hermitian_part import HermitianPart
from ...symbolic.semidefinite.toeplitz_bounds import (
    Arithmetic,
    PsdToeplitzResult,
    Shift,
    shifted_approximation,
)
from ..arithmetic.certified_numbers import rational_ball
from ..arithmetic.precision import has_digits, is_narrow, raise_precision, to_mpmath
from .certified import enclose_psd
from .gap_enclosure import Enclosure, allowed_gap
from .toeplitz_certificate import enclose_optimum
from .toeplitz_path import ToeplitzProblem

_BALLS = Arithmetic(
    rational_ball,
    lambda ball: ball.nonnegative_part().sqrt(),
    lambda n: arb.cos_pi_fmpq(fmpq(1, n)),
    lambda a, b: a if a >= b else b if b >= a else a.max(b),
    lambda a, b: a if a <= b else b if b <= a else a.min(b),
)


def certified_psd_toeplitz(means: DiagonalMeans, digits: int) -> PsdToeplitzResult:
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
