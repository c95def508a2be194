"""From a point on the central path to its end.

At a regular optimum, Newton's method for ν = 0 converges with the factors of one point near the
end. At a degenerate one, the path is a power series in a root ν^(1/c), and only that series
gets there quickly.
"""

from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np

from ....symbolic.matrices.entries import Array
from .path import PathPoint, ToeplitzProblem, add_to_first

_TERMS_PER_CYCLE = 4


def polish(
    problem: ToeplitzProblem, near: PathPoint, x: Array, z: Array, enough: Any
) -> tuple[Array, Array, Any]:
    """Refine (x, z) towards the optimum until its error is `enough`, or stops falling.

    Residuals are computed in the arithmetic of x and z, and steps in that of `near`, so float64
    factors can yield any number of digits. Returns x, z and an estimate of the error. That takes
    in the next step too, since near a degenerate optimum a small residual says little.
    """
    best, setbacks = (x, z, np.inf), 0
    # Where eigenvalues cluster, the first steps may not gain. In float64 a new point is cheaper.
    while best[2] > enough and setbacks < (3 if x.dtype == object else 1):
        primal, dual = problem.residuals(x, z, problem.images(z))
        residual = (primal @ (primal / problem.weights) + dual @ dual / (z @ z)) ** 0.5
        if residual == 0:
            return x, z, residual
        dx, dz = near.solve(*((part / residual).astype(near.x.dtype) for part in (primal, dual)))
        error = residual * max(1, float(abs(dx).max()))
        setbacks = 0 if error < best[2] / 4 else setbacks + 1
        if error < best[2]:
            best = x, z, error
        x, z = x + dx.astype(x.dtype) * residual, z + dz.astype(z.dtype) * residual
    return best


def centre(point: PathPoint, deviation: Any) -> PathPoint:
    """Newton steps at the same ν, until the point is this close to the path or comes no closer."""
    while point.deviation > deviation:
        closer = point.step_to(point.nu)
        if closer is None or not closer.deviation < point.deviation / 4:
            break
        point = closer
    return point


@dataclass(frozen=True)
class PathSeries:
    """The path near a centred point ν₀, as a power series in s, where ν = ν₀(1 + s)^cycle."""

    cycle: int
    terms: list[tuple[Array, Array]]

    @classmethod
    def around(cls, point: PathPoint, largest_cycle: int) -> "PathSeries":
        # If z moves like ν^p, its second term in ν is (p − 1)/2 times its first.
        _, (_, first), (_, second) = _terms(point, 1, 2)
        exponent = float(1 + 2 * (first @ second) / (first @ first))
        cycle = round(1 / exponent) if 1 / (largest_cycle + 0.5) < exponent < 1 else 1
        return cls(cycle, _terms(point, cycle, _TERMS_PER_CYCLE * cycle))

    def at(self, ratio: Any) -> tuple[Array, Array]:
        """x and z where ν is `ratio` times as large."""
        s = ratio ** ((1 + 0 * ratio) / self.cycle) - 1
        x, z = self.terms[-1]
        for dx, dz in self.terms[-2::-1]:
            x, z = x * s + dx, z * s + dz
        return x, z


def _terms(point: PathPoint, cycle: int, degree: int) -> list[tuple[Array, Array]]:
    terms, images = [(point.x, point.z)], [point.images]
    for k in range(1, degree + 1):
        primal = np.zeros_like(point.x)
        dual = add_to_first(np.zeros_like(point.z), comb(cycle, k) * point.nu)
        for i in range(1, k):
            primal += images[i] @ terms[k - i][1]
            dual -= terms[k - i][0] @ images[i]
        terms.append(point.solve(primal, dual))
        images.append(point.problem.images(terms[-1][1]))
    return terms
