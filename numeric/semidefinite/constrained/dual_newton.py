"""Qi and Sun's semismooth Newton method on the dual, for few constraints and equal weights.

With T the target and J·y the multipliers of the linear constraints, S = T − floor·I − J·y. If Z is
its negative part, the convex function ½‖y‖² − ½‖Z‖² has the gradient y − JᵀZ, which is how far the
positive part misses the constraints. A step costs one eigendecomposition and a few products.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpfr

from ....symbolic.matrices.entries import Array
from ...arithmetic.many_digits import add_to_diagonal, each, largest, length, product
from .problem import Problem
from .spectrum import Spectrum, conjugate_gradients

_MOST_SHORTENINGS = 25
# From a residual this large beside S, the next point needs only single precision.
_FAR = 2e-3


class _Constraints:
    """J and its adjoint. y is a matrix orthogonal to the free directions, and one for the trace."""

    is_large = False  # whether single precision pays, where few digits are needed

    def __init__(self, problem: Problem) -> None:
        self.problem, self.count = problem, problem.size**2 + 1
        self.start = problem.slack(problem.with_trace(problem.target))
        pull = problem.on_diagonal / problem.weights
        self._pull = 0 * pull if problem.trace is None else pull / (pull**2 @ problem.counts) ** 0.5

    def _spread(self, y: Array) -> Array:
        matrix = y[:-1].reshape(self.start.shape)
        return (
            matrix
            if self.problem.trace is None
            else matrix + self.problem.spread(y[-1] * self._pull)
        )

    def shifted(self, y: Array) -> Array:
        return np.asarray(self.start - self._spread(y))

    def times(self, y: Array, vectors: Array) -> Array:
        return product(self._spread(y), vectors)

    def gather(self, matrix: Array) -> Array:
        sums = self.problem.sums(matrix)
        return np.append(
            matrix - self.problem.spread(sums / self.problem.counts), self._pull @ sums
        )

    def gather_product(self, left: Array, right: Array) -> Array:
        """Jᵀ of the symmetric part of left·rightᵀ."""
        matrix = product(left, right.T)
        return self.gather((matrix + matrix.T) / 2)

    def own_entries(self, left: Array, right: Array) -> Array:
        """An entry of the same for each of y's. Tied ones get their mean, to keep y orthogonal."""
        problem, matrix = self.problem, left @ right.T
        matrix = (matrix + matrix.T) / 2
        means = problem.spread(problem.sums(matrix * problem.sign) / problem.counts)
        return np.append(np.where(problem.sign, abs(means), matrix), matrix.diagonal().mean())


class _Diagonal(_Constraints):
    """Only the diagonal is constrained, as in a correlation matrix, and J·y is diag(y)."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.count = problem, problem.size
        self.start, self.is_large = problem.slack(problem.target), problem.size > 100

    def shifted(self, y: Array) -> Array:
        return add_to_diagonal(self.start.copy(), -y)

    def times(self, y: Array, vectors: Array) -> Array:
        return np.asarray(y.astype(vectors.dtype)[:, None] * vectors)

    def gather(self, matrix: Array) -> Array:
        return matrix.diagonal()

    def gather_product(self, left: Array, right: Array) -> Array:
        if left.dtype == object:
            return np.asarray((left * right).sum(axis=1))
        return np.asarray(np.einsum("ij,ij->i", left, right), float)

    own_entries = gather_product


def suits(problem: Problem) -> bool:
    """Whether the weights are equal and most entries are free and untied."""
    is_even = (problem.weights == problem.counts).all()
    return bool(
        is_even
        and 0
        < problem.size * (problem.size - problem.copies)
        < 3 * problem.copies * len(problem.target)
    )


@dataclass(frozen=True)
class DualPoint:
    constraints: _Constraints
    rough: _Constraints  # the same in float64
    face: Array | None
    y: Array
    spectrum: Spectrum
    step: Any = 0  # the one that led here

    @classmethod
    def start(cls, problem: Problem, face: Array | None) -> "DualPoint":
        order = problem.size // problem.copies
        is_diagonal = not problem.sign.diagonal().any() and (
            len(problem.target) == problem.copies * order * (order - 1) // 2
        )
        constraints = (_Diagonal if is_diagonal else _Constraints)(problem)
        y, matrix = np.zeros(constraints.count), constraints.start
        if constraints.is_large and face is None:
            point = cls(constraints, constraints, face, y, Spectrum.roughly(matrix, 0.0))
            if point.residual > _FAR / 10 * length(matrix):
                return point._with_right_trace()
        return cls(constraints, constraints, face, y, Spectrum.of(matrix, problem.offset, face))

    def _moved(self, step: Array) -> "DualPoint":
        y = self.y + step
        matrix = self.constraints.shifted(y)
        if self.rough.is_large and self.face is None and y.dtype != object:
            if self.residual > _FAR * length(matrix):
                spectrum = Spectrum.roughly(matrix, length(y))
                return replace(self, y=y, spectrum=spectrum, step=step)._with_right_trace()
            if self.spectrum.values.dtype == float and (
                last := self.spectrum.extrapolated(matrix, -step)
            ):
                point = replace(self, y=y, spectrum=last, step=step)
                if point.residual <= last.enough:
                    return point
        spectrum = Spectrum.of(matrix, length(y), self.face, self.spectrum)
        return replace(self, y=y, spectrum=spectrum, step=step)

    def _with_right_trace(self) -> "DualPoint":
        """The best point along y = (1, …, 1), which needs no new eigenvectors."""
        spectrum = self.spectrum
        sums = np.cumsum(spectrum.values[::-1], dtype=float) - self.rough.start.trace()
        shift = float((sums / np.arange(1, len(sums) + 1)).max())
        matrix = add_to_diagonal(spectrum.matrix.copy(), -shift)
        return replace(
            self,
            y=self.y + shift,
            spectrum=replace(spectrum, matrix=matrix, values=spectrum.values - shift),
        )

    def refined(self, problem: Problem, face: Array | None) -> "DualPoint":
        """The same point of the same problem, which now has more digits."""
        constraints, y = type(self.constraints)(problem), each(mpfr, self.y)
        if not isinstance(constraints, _Diagonal):
            y[:-1] = constraints.gather(y[:-1].reshape(constraints.start.shape))[:-1]
        return DualPoint(
            constraints,
            self.rough,
            face,
            y,
            Spectrum.of(constraints.shifted(y), length(y), face, self.spectrum),
        )

    @cached_property
    def _gradient(self) -> Array:
        constraints = self.constraints
        part = constraints.gather_product(*self.spectrum.factors())
        return np.asarray(
            (self.y if self.spectrum.uses_negative else constraints.gather(constraints.start))
            - part
        )

    @cached_property
    def residual(self) -> Any:
        return length(self._gradient)

    @property
    def shortfall(self) -> Any:
        """A bound on how far the least eigenvalue of `parameters` is below the floor."""
        return largest(self._gradient) if isinstance(self.rough, _Diagonal) else self.residual

    @cached_property
    def _value(self) -> Any:
        return (self.y @ self.y - self.spectrum.negative_squares) / 2

    def parameters(self) -> Array:
        problem = self.constraints.problem
        sums = problem.sums(self.spectrum.positive()) + problem.floor * problem.on_diagonal
        return problem.with_trace(sums / problem.counts)

    def dual(self) -> Array:
        return self.spectrum.negative()

    def drift(self) -> float:
        """Roughly how far the last step moved X."""
        if self.spectrum.uses_negative or not np.any(self.step):
            return float(np.linalg.norm(self.step))
        vectors, own, slopes = self.spectrum.derivative(
            np.float32 if self.rough.is_large else float
        )
        return 2 * float(length(slopes * (vectors.T @ self.rough.times(self.step, own))))

    def _direction(self) -> Array:
        """Newton's step, damped as much as the residual, since the Hessian may be singular."""
        rough, uses_negative = self.rough, self.spectrum.uses_negative
        closeness = float(self.residual / (length(self.y) + self.residual))
        damping = max(closeness / 1000, 1e-13)
        tolerance = max(
            min(10 * closeness, 0.003), 1e-11, float(self.spectrum.enough / self.residual / 4)
        )
        derivative = self.spectrum.derivative(
            np.float32 if self.rough.is_large and tolerance > 5e-7 else float
        )
        diagonal = 2 * rough.own_entries(*derivative.diagonal_factors())
        diagonal = 1 - diagonal if uses_negative else diagonal
        scales = (np.maximum(diagonal, 1e-3 * max(diagonal.mean(), 0)) + damping) ** -0.5

        def hessian(scaled: Array) -> Array:
            step = scales * scaled
            left = derivative.left_factor(rough.times(step, derivative.own))
            part = 2 * rough.gather_product(left, derivative.own)
            return np.asarray(scales * (damping * step + (step - part if uses_negative else part)))

        right = scales * each(float, -self._gradient / self.residual)
        step = scales * conjugate_gradients(hessian, right, tolerance) * self.residual
        if not isinstance(rough, _Diagonal):
            # Rounding must not take y out of its subspace.
            matrix = step[:-1].reshape(rough.start.shape)
            step[:-1] = self.constraints.gather((matrix + matrix.T) / 2)[:-1]
        return np.asarray(step)

    def advanced(self) -> "DualPoint | None":
        """One step on, or None if none gains."""
        step = self._direction()
        for _ in range(_MOST_SHORTENINGS):
            trial = self._moved(step)
            slope = step @ self._gradient
            # Near the end the gain is lost in the function's rounding, but the slopes show it.
            if (
                trial.residual <= trial.spectrum.enough
                or trial._value < self._value + slope / 10**4
                or trial._gradient @ step <= 0
                or (trial.residual < self.residual / 2 and trial._gradient @ step < -slope / 2)
            ):
                return trial
            step = step / 3
        return None
