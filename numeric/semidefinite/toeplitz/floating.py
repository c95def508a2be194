"""The nearest semidefinite Toeplitz matrix to the accuracy of float64."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from gmpy2 import mpq

from ....symbolic.errors import CertificationError
from ....symbolic.matrices.entries import Array
from ...arithmetic.float_rounding import EPSILON, rounding_margin
from .certified import enclose_optimum
from .endgame import PathSeries, centre, polish
from .path import ToeplitzProblem, add_to_first, follow

# Limits on the two remedies for a degenerate optimum: rows × parameters, and rows × parameters².
_MOST_SERIES_ENTRIES = 3e5
_MOST_PRECISE_WORK = 7e4
_LARGEST_CYCLE = 7


def float_optimum(exact: ToeplitzProblem) -> tuple[Array, float]:
    """The optimum of a rational problem scaled to order 1, and an estimate of its error.

    It is semidefinite to rounding.
    """
    problem = exact.rounded()
    if not problem.target[1:].any():
        return np.maximum(problem.target, 0), 0.0
    noise = EPSILON * (4 + abs(problem.target).sum())
    if problem.factor(add_to_first(problem.target, noise)):
        return problem.target, noise
    is_small = problem.size * len(problem.target) ** 2 < _MOST_PRECISE_WORK
    best, least = problem.target, np.inf
    for x, error in _candidates(problem, noise, use_series=not is_small):
        if error < least and problem.factor(add_to_first(x, max(error, 2 * noise))):
            best, least = x, error
        if least < 4 * noise:
            break
    if least > 16 * noise and is_small:
        with suppress(CertificationError):  # no certificate was asked for
            best = enclose_optimum(exact, lambda *_: mpq(EPSILON / 16) ** 2)[0].astype(float)
            least = noise
    is_zero = abs(best) < EPSILON**2 if abs(best).max() > noise else True
    return np.where(is_zero, 0.0, best), max(least, noise)


def lifted(problem: ToeplitzProblem, x: Array) -> Array:
    """x with the diagonal raised by the few units of rounding that make T(x) safely definite."""
    if not x[1:].any():
        return np.maximum(x, 0)
    margin = rounding_margin(problem.order, problem.two_norm(x), x[0])
    lift = 0.0
    while not problem.factor(add_to_first(x, lift - margin)):
        lift = 2 * lift or 1.25 * margin
    return add_to_first(x, lift)


def _candidates(
    problem: ToeplitzProblem, noise: float, *, use_series: bool
) -> Iterator[tuple[Array, float]]:
    """Parameters, each with an estimate of its error; the cheapest to find come first."""
    checkpoints, wait_for = [], 1e-7
    for point in follow(problem):
        if point.rayleigh < wait_for:
            x, _, error = polish(problem, point, point.x, point.z, noise)
            yield x, error
            wait_for = point.rayleigh / 10
        if (
            use_series
            and 1e-13 < point.rayleigh < 1e-6
            and point.images.size < _MOST_SERIES_ENTRIES
        ):
            checkpoints.append((point.x, point.z, point.nu))
    x, _, error = polish(problem, point, point.x, point.z, noise)
    yield x, error
    # In a long band, float64 pins x down far better than z, so the last step says more than z's
    # residual does.
    dx, _ = point.solve(*point.residuals)
    yield point.x + dx, max(2 * abs(dx).sum(), point.nu / np.linalg.norm(point.z))
    for checkpoint in checkpoints[:: 1 + len(checkpoints) // 8]:
        if near := problem.point(*checkpoint):
            near = centre(near, EPSILON**2)
            end = PathSeries.around(near, _LARGEST_CYCLE).at(0.0)
            x, _, error = polish(problem, near, *end, noise)
            yield x, error
