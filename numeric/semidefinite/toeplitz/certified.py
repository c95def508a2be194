"""The nearest semidefinite Toeplitz matrix to any accuracy, proved by an exact duality gap.

Only `proved_gap` has to be right. The rest of this module searches for a pair that it accepts.
"""

from collections.abc import Callable, Iterator
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from ....symbolic.errors import CertificationError
from ....symbolic.matrices.entries import Array
from ....symbolic.semidefinite.definiteness import SymmetricBand
from ....symbolic.semidefinite.diagonal_means import real_columns
from ...arithmetic.many_digits import depth, each
from .endgame import PathSeries, centre, polish
from .path import DEVIATIONS, MOST_STALLS, PathPoint, ToeplitzProblem, add_to_first, advance, follow

_GUARD_BITS = 96
_MOST_GUARD_BITS = 2**13
_SHORT_STRIDE = 16
_LARGEST_CYCLE = 24


def proved_gap(problem: ToeplitzProblem, x: Array, z: Array, bits: int) -> Any | None:
    """The duality gap g of rational x and z, or None unless `bits` prove T(x) definite.

    With x* the optimum and norms weighted by W, ‖x − x*‖² ≤ 2g and ‖x − t‖² − ‖x* − t‖² ≤ 2g.
    """
    if SymmetricBand(problem.size, real_columns(x, problem.is_complex).tolist()).sign(bits) <= 0:
        return None
    denominator = gmpy2.lcm(*(entry.denominator for entry in z))
    integers = each(mpz, z * denominator)
    correlation = problem.images(integers) @ integers * mpq(1, denominator**2)
    residual = correlation - problem.weights * (x - problem.target)
    return residual @ (residual / problem.weights) / 2 + x @ correlation


def enclose_optimum(
    problem: ToeplitzProblem, allowed_gap: Callable[[Any, Any], Any]
) -> tuple[Array, Any]:
    """Rational x with T(x) definite, and its gap, which is at most `allowed_gap(x₀, ‖x − t‖²)`.

    The problem is rational, is scaled to order 1, and its target is not semidefinite.
    """

    def allowed_at(x: Array) -> Any:
        offset = each(mpq, x) - problem.target
        return allowed_gap(mpq(x[0]), problem.weights * offset @ offset)

    with gmpy2.context(precision=53) as context:
        for x, z in _proposals(problem, lambda x: depth(allowed_at(x))):
            gap = proved_gap(problem, each(mpq, x), each(mpq, z), context.precision)
            if gap is not None and gap <= allowed_at(x):
                return each(mpq, x), gap
    raise CertificationError("psd-toeplitz: the duality gap could not be made small enough")


def _proposals(
    problem: ToeplitzProblem, depth_wanted: Callable[[Array], int]
) -> Iterator[tuple[Array, Array]]:
    """Pairs (x, z) whose gap should be below 2**-depth, the cheapest to find first."""
    rough = problem.rounded()
    restart = rough.start()
    for point in follow(rough):
        if point.rayleigh > 1e-13:
            restart = point
        if point.rayleigh > 1e-8:
            continue
        x, z, error = polish(rough, point, point.x, point.z, 1e-15)
        if error < 1e-13 and rough.factor(add_to_first(x, 1e-12)):
            level = depth_wanted(x) + 8 + max(0, -depth(z @ z))
            _set_precision(level + _GUARD_BITS)
            lift = mpfr(2) ** -level
            x, z, error = polish(problem, point, each(mpfr, x), each(mpfr, z), lift / 2**32)
            if error < lift:
                yield add_to_first(x, lift), z
    for deviation in DEVIATIONS:
        yield from _follow_precisely(problem, restart, depth_wanted, deviation)


def _follow_precisely(
    problem: ToeplitzProblem,
    point: PathPoint,
    depth_wanted: Callable[[Array], int],
    deviation: float,
) -> Iterator[tuple[Array, Array]]:
    """Go on from a float64 point until the path jams, raising the precision as ν falls."""
    guard, stride, stalls = _GUARD_BITS, 4.0, 0
    _set_precision(2 * max(0, depth(point.nu)) + guard)
    point = _refactored(problem, point)
    steps, next_leap, patience = 0, 3, 3
    while steps < 500 + 4 * (wanted := depth_wanted(point.x)) and guard <= _MOST_GUARD_BITS:
        steps += 1
        remaining = wanted + 2 - depth(point.gap)
        if remaining <= 0:
            # Off the path, the residual adds to the gap.
            centred = centre(point, point.gap)
            yield centred.x, centred.z
        level = max(_SHORT_STRIDE, depth(point.nu))
        furthest = min(level, max(remaining, 0) + 4)
        stride = min(stride, furthest)
        try:
            if steps >= next_leap and 4 * stride < furthest:
                _set_precision(2 * (level + furthest) + guard)
                point, leapt = _leap(_refactored(problem, point), furthest, 4 * stride)
                patience = 1 if leapt else 2 * patience
                next_leap = steps + patience
            else:
                _set_precision(2 * (level + int(stride)) + guard)
                before = point.nu
                point, stride = advance(point, stride, deviation)
                stalls += point.nu == before
                if stalls > MOST_STALLS and deviation > DEVIATIONS[-1]:
                    return
        except FloatingPointError:
            guard *= 2
            _set_precision(2 * level + guard)
            point = _refactored(problem, point)


def _leap(point: PathPoint, furthest: int, shortest: float) -> tuple[PathPoint, bool]:
    """Divide ν by up to 2**furthest along the path's series, if that beats ordinary steps."""
    # z has only a root of ν left to go, so its error must be small against that.
    point = centre(point, point.nu * mpfr(4) ** -(furthest + _SHORT_STRIDE))
    series = PathSeries.around(point, _LARGEST_CYCLE)
    while furthest >= shortest:
        ratio = mpfr(2) ** -furthest
        landed = point.problem.point(*series.at(ratio), point.nu * ratio)
        if landed is not None and landed.deviation < 0.5:
            return landed, True
        furthest //= 2
    return point, False


def _refactored(problem: ToeplitzProblem, point: PathPoint) -> PathPoint:
    """The same point at the current precision."""
    precise = problem.point(each(mpfr, point.x), each(mpfr, point.z), mpfr(point.nu))
    if precise is None:
        raise CertificationError("psd-toeplitz: rounding led the path out of the cone")
    return precise


def _set_precision(bits: int) -> None:
    """Changes only the context that `enclose_optimum` has entered."""
    gmpy2.get_context().precision = bits
