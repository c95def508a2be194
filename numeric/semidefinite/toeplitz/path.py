"""The central path that leads to the nearest positive semidefinite Toeplitz matrix.

Write T(x) = Σ xⱼEⱼ, W for the squared norms of the Eⱼ, and c(z)ⱼ = zᵀEⱼz. By the Fejér–Riesz
theorem a dual matrix of rank one, zzᵀ, is enough, so x is nearest to t exactly when

    W(x − t) = c(z),    T(x)z = ν·e₀,    T(x) ⪰ 0,

with ν = 0. For ν > 0 these are the conditions for a minimum of the strictly convex
½‖x − t‖² + ν²·e₀ᵀT(x)⁻¹e₀, and the duality gap is ν·z₀. A step along that path costs one
Cholesky factor of T(x) and one solve for each parameter, so a band is never filled in.

The same code runs on float64 arrays and on object arrays of gmpy2 floats.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from ....symbolic.matrices.entries import Array
from ....symbolic.semidefinite.diagonal_means import DiagonalMeans, real_columns
from ...arithmetic.cholesky import Factor, band_factor, gram_factor
from ...arithmetic.float_range import power_of_two_near

# How far steps may stray from the path. After too many stalls, it is followed again more closely.
DEVIATIONS = (1, 0.03, 0.001)
MOST_STALLS = 4
_FEW_PARAMETERS = 16
_MOST_FLOAT_STEPS = 300
_MOST_RECENTRING_STEPS = 60


@dataclass(frozen=True)
class ToeplitzProblem:
    """Hermitian Toeplitz matrices T(x), as real symmetric matrices, and the target t.

    x holds the real parts of the first row and then, if `is_complex`, the imaginary parts of its
    off-diagonal entries. A complex vector is stored as (Re z₀, Im z₀, Re z₁, …).
    """

    order: int
    bandwidth: int
    is_complex: bool
    target: Array
    weights: Array

    @classmethod
    def of(cls, means: DiagonalMeans) -> tuple["ToeplitzProblem", Any]:
        """The rational problem scaled to order 1, and the power of two that it was divided by."""
        scale = power_of_two_near(abs(means.parameters).max())
        counts = np.append(means.counts, means.counts[1:]) if means.is_complex else means.counts
        target, weights = means.parameters / scale, counts * mpq(1, means.order)
        return cls(means.order, means.bandwidth, means.is_complex, target, weights), scale

    def rounded(self) -> "ToeplitzProblem":
        """The same problem in float64."""
        return replace(self, target=self.target.astype(float), weights=self.weights.astype(float))

    @property
    def size(self) -> int:
        """The order of the real matrix."""
        return self.order * (2 if self.is_complex else 1)

    def first_row(self, x: Array) -> Array:
        """The first row of the Hermitian matrix, as far as the band reaches, for float64 x."""
        real, imaginary = x[: self.bandwidth + 1], x[self.bandwidth + 1 :]
        return real + 1j * np.append(0, imaginary) if self.is_complex else real

    def two_norm(self, x: Array) -> float:
        """The largest modulus of the symbol, to within 2%. It bounds the norm of T(x)."""
        row = self.first_row(x)
        return float(abs(np.fft.hfft(row, 16 << len(row).bit_length())).max())

    def factor(self, x: Array) -> Factor | None:
        return band_factor(real_columns(x, self.is_complex), self.size)

    def images(self, z: Array) -> Array:
        """The matrix J whose rows are the Eⱼz, so that T(x)z = Jᵀx and c(z) = Jz."""
        k, size, period = self.bandwidth, self.size, self.size // self.order
        padded = np.zeros(size + 2 * k * period, dtype=z.dtype)
        padded[k * period : k * period + size] = z
        step = padded.itemsize
        shifts = np.ndarray((2 * k + 1, size), z.dtype, padded, 0, (period * step, step))
        ahead, behind = shifts[k + 1 :], shifts[:k][::-1]
        images = np.empty((len(self.target), size), dtype=z.dtype)
        images[0] = z
        np.add(ahead, behind, out=images[1 : k + 1])
        if self.is_complex:
            np.subtract(behind[:, 1::2], ahead[:, 1::2], out=images[k + 1 :, ::2])
            np.subtract(ahead[:, ::2], behind[:, ::2], out=images[k + 1 :, 1::2])
        return images

    def residuals(self, x: Array, z: Array, images: Array) -> tuple[Array, Array]:
        """c(z) − W(x − t) and −T(x)z, which both vanish at the optimum."""
        return images @ z - self.weights * (x - self.target), -(x @ images)

    def point(self, x: Array, z: Array | None, nu: Any) -> "PathPoint | None":
        """A point near the path, or None unless T(x) is definite. z defaults to ν·T(x)⁻¹e₀."""
        factor = self.factor(x)
        if factor is None:
            return None
        if z is None:
            z = factor.backward(factor.forward(add_to_first(np.zeros(self.size, x.dtype), nu)))
            if self.is_complex:
                z[1] *= 0  # z₀ is real, and no later step would remove its rounding error
        return PathPoint(self, x, z, nu, factor)

    def start(self) -> "PathPoint":
        """A float64 point far up the path: the target, lifted well clear of singular."""
        lift = 1.3 * self.two_norm(self.target)
        unit = cast("PathPoint", self.point(add_to_first(self.target, lift), None, 1.0))
        nu = (lift / (unit.z @ unit.z)) ** 0.5
        return replace(unit, z=nu * unit.z, nu=nu)


def add_to_first(vector: Array, amount: Any) -> Array:
    """A copy with `amount` added to entry 0: v + amount·e₀, or for parameters T + amount·I."""
    result = vector.copy()
    result[0] += amount
    return result


@dataclass(frozen=True)
class PathPoint:
    problem: ToeplitzProblem
    x: Array
    z: Array
    nu: Any
    factor: Factor

    @property
    def gap(self) -> Any:
        return abs(self.nu * self.z[0])

    @property
    def rayleigh(self) -> Any:
        """zᵀT(x)z / zᵀz, which tells how near T(x) is to singular."""
        return self.gap / (self.z @ self.z)

    @cached_property
    def images(self) -> Array:
        return self.problem.images(self.z)

    @cached_property
    def residuals(self) -> tuple[Array, Array]:
        return self.problem.residuals(self.x, self.z, self.images)

    @cached_property
    def deviation(self) -> Any:
        """The squared length of Newton's step back to the path, where 1 is about too far.

        Against the gap alone, T(x) could come near to singular in a direction that z does not yet
        hold, and the path would jam there. Such a point shows as a long step in z.
        """
        primal, dual = self.residuals
        dx, whitened_dz = self._eliminate(primal, add_to_first(dual, self.nu))
        dz = self._unwhiten(whitened_dz)
        decrement = self.problem.weights * dx @ dx + 2 * (whitened_dz @ whitened_dz)
        return max(4 * decrement / self.gap, 100 * (dz @ dz) / (self.z @ self.z))

    @cached_property
    def _elimination(self) -> tuple[Array, Factor]:
        whitened = self.factor.forward(self.images.T)
        return whitened, gram_factor(self.problem.weights / 2, whitened)

    def _eliminate(self, primal: Array, dual: Array) -> tuple[Array, Array]:
        """dx and Lᵀdz, where T(x) = LLᵀ."""
        whitened, schur = self._elimination
        partial = self.factor.forward(dual)
        dx = schur.backward(schur.forward(primal / 2 + partial @ whitened))
        return dx, partial - whitened @ dx

    def _unwhiten(self, whitened_dz: Array) -> Array:
        dz = self.factor.backward(whitened_dz)
        if self.problem.is_complex:
            # Only ν fixes the phase of z, ever more weakly; on the path, z₀ is real.
            turn = dz[1] / self.z[0]
            dz[::2] += turn * self.z[1::2]
            dz[1::2] -= turn * self.z[::2]
            dz[1] *= 0
        return dz

    def solve(self, primal: Array, dual: Array) -> tuple[Array, Array]:
        """Newton's step for given residuals: W·dx − 2J·dz = primal and Jᵀdx + T·dz = dual."""
        dx, whitened_dz = self._eliminate(primal, dual)
        return dx, self._unwhiten(whitened_dz)

    def step_to(self, nu: Any) -> "PathPoint | None":
        """Aim at the path's point for `nu`. The correctors add the equations' quadratic terms."""
        primal, dual = self.residuals
        dual = add_to_first(dual, nu)
        dx, dz = self.solve(primal, dual)
        # With many parameters, a corrector costs little beside the elimination.
        for _ in range(1 if len(dx) < _FEW_PARAMETERS else 2):
            images = self.problem.images(dz)
            dx, dz = self.solve(primal + images @ dz, dual - dx @ images)
        return self.problem.point(self.x + dx, self.z + dz, nu)

    def recentred(self) -> "PathPoint":
        """Return to the path by damped Newton steps on the convex function that it minimises."""
        problem, point = self.problem, self.problem.point(self.x, None, self.nu) or self
        for _ in range(_MOST_RECENTRING_STEPS):
            primal, dual = point.residuals
            dx, _ = point.solve(primal, 0 * dual)
            decrement = primal @ dx
            if decrement < point.gap / 100 and (centred := point.step_to(self.nu)):
                return centred
            slope = problem.weights * (point.x - problem.target) @ dx
            curvature = problem.weights * dx @ dx / 2
            for length in 0.5 ** np.arange(40.0):
                trial = problem.point(point.x + length * dx, None, self.nu)
                rise = length * (slope + length * curvature) - point.gap
                if trial and rise + trial.gap < -length * decrement / 4:
                    point = trial
                    break
            else:
                break
        raise FloatingPointError("the path is lost at this precision")


def advance(point: PathPoint, stride: float, deviation: float) -> tuple[PathPoint, float]:
    """Divide ν by up to 2**stride, within `deviation`. Returns the point and the next stride.

    Raises FloatingPointError when the working precision is too low to go on.
    """
    half = 0.5 + 0 * point.nu  # in the point's arithmetic, where powers cannot underflow
    while stride > 0.05 * deviation:
        trial = point.step_to(point.nu * half**stride)
        if trial is not None and trial.deviation < deviation:
            room = 0.2 * deviation / (float(trial.deviation) + 1e-30)
            return trial, stride * min(2.5, max(0.7, room**0.2))
        stride /= 2
    return point.recentred(), 0.5


def follow(problem: ToeplitzProblem) -> Iterator[PathPoint]:
    """Points down the path of a problem scaled to order 1, as far as float64 can tell.

    If the path jams well before its end, it starts again with more careful steps.
    """
    for deviation in DEVIATIONS:
        point, stride, stalls = problem.start(), 1.5, 0
        with suppress(FloatingPointError):
            for _ in range(_MOST_FLOAT_STEPS):
                yield point
                if point.rayleigh < max(1e-16 * point.x[0], 1e-20) or stalls > MOST_STALLS:
                    break
                before = point.nu
                point, stride = advance(point, min(stride, 16), deviation)
                stalls += point.nu == before
        if point.rayleigh < 1e-12 * (1 + abs(point.x).sum()):
            return
