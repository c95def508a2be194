"""An augmented Lagrangian method, for structures and weights.

There the dual is degenerate or badly scaled, and Newton's method on it wanders. A round minimises
the strongly convex ½‖x − t‖² + ½σ‖S₋‖², where S = matrix(x) − floor·I − Z/σ, by the semismooth
Newton method, and then sets Z = σ·S₋. As σ grows, each round gains more digits than the last.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpfr

from ....symbolic.matrices.entries import Array
from ...arithmetic.cholesky import dense_factor
from ...arithmetic.many_digits import each, length
from .problem import Problem
from .spectrum import Derivative, Spectrum, conjugate_gradients

_MOST_STEPS, _MOST_HALVINGS = 40, 30
_MOST_FACTORED = 1500
_ENTRIES_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Round:
    """x, and the S that it has with the multiplier of the round before."""

    problem: Problem
    rough: Problem  # the same in float64
    face: Array | None
    penalty: float
    earlier: Array  # the multiplier over the penalty
    x: Array
    spectrum: Spectrum
    steps: int = 0
    moved: Any = 0
    unfinished: Any = 0  # the last step, if the round was cut short

    @classmethod
    def start(cls, problem: Problem, face: Array | None) -> "Round":
        means, x = problem.weights / problem.counts, problem.with_trace(problem.target)
        spectrum, penalty = (
            Spectrum.of(problem.slack(x), problem.offset, face),
            (means.min() * means.max()) ** 0.5,
        )
        return cls(
            problem, problem, face, float(penalty), 0 * spectrum.matrix, x, spectrum
        )._minimised()

    def refined(self, problem: Problem, face: Array | None) -> "Round":
        """The same point of the same problem, which now has more digits."""
        precise = replace(self, problem=problem, face=face, earlier=each(mpfr, self.earlier))
        return precise._at(each(mpfr, self.x))

    def _at(self, x: Array) -> "Round":
        x = self.problem.with_trace(x)
        matrix = self.problem.slack(x) - self.earlier
        return replace(
            self, x=x, spectrum=Spectrum.of(matrix, self.rough.offset, self.face, self.spectrum)
        )

    @cached_property
    def _negative(self) -> Array:
        negative = self.spectrum.negative()
        return np.asarray((negative + negative.T) / 2)

    @cached_property
    def residual(self) -> Any:
        """How far X is from S's positive part."""
        return length(self._negative - self.earlier) + self.unfinished

    @property
    def shortfall(self) -> Any:
        return self.residual

    def parameters(self) -> Array:
        return self.x

    def dual(self) -> Array:
        return self.penalty * self._negative

    def drift(self) -> float:
        """How far the last round moved X."""
        return float(self.moved)

    @cached_property
    def _gradient(self) -> Array:
        problem = self.problem
        gradient = problem.weights * (self.x - problem.target) - problem.sums(self.dual())
        if problem.trace is not None:
            pull = problem.on_diagonal / problem.weights
            gradient -= problem.on_diagonal * ((pull @ gradient) / (pull @ problem.on_diagonal))
        return np.asarray(gradient)

    @cached_property
    def _value(self) -> Any:
        inside = self.problem.weights @ (self.x - self.problem.target) ** 2
        return (inside + self.penalty * length(self._negative) ** 2) / 2

    @property
    def _is_factored(self) -> bool:
        """Whether Newton's equations are solved by a factor, and not by conjugate gradients."""
        return len(self.x) <= min(max(300, 6 * self.problem.size), _MOST_FACTORED)

    def advanced(self) -> "Round":
        """The next round. The penalty grows while rounds are short, as far as float64 can solve."""
        means = self.rough.weights / self.rough.counts
        most = 1e10 * means.min()
        if not self._is_factored:
            most = min(most, (1e6 if self.x.dtype == object else 1e4) * means.max())
        most = max(most, means.max())
        penalty = min(most, self.penalty * (10 if self.steps <= 4 else 3 if self.steps <= 8 else 1))
        following = replace(
            self, penalty=float(penalty), earlier=self.dual() / float(penalty), unfinished=0
        )
        return following._at(self.x)._minimised()

    def _minimised(self) -> "Round":
        point, steps, unfinished = self, 0, 0
        while point._gradient.any():
            step, steps = point._direction(), steps + 1
            slope, size = step @ point._gradient, length(step)
            for _ in range(_MOST_HALVINGS):
                trial = point._at(point.x + step)
                gain = trial._value - point._value
                # Near the end the gain is lost in the function's rounding, but the slopes show it.
                if (
                    gain < step @ point._gradient / 10**4
                    or trial._gradient @ step <= -(step @ point._gradient) / 10
                    or size < 100 * point.spectrum.noise
                ):
                    break
                step = step / 2
            point = trial
            if -slope <= self.penalty * (point.residual**2 / 100 + point.spectrum.noise**2):
                break
            if steps == _MOST_STEPS:
                unfinished = size
                break
        moved = length(self.problem.spread(point.x - self.x))
        return replace(point, steps=steps, moved=moved, unfinished=unfinished)

    def _direction(self) -> Array:
        rough, derivative, size = self.rough, self.spectrum.derivative(), length(self._gradient)
        # The negative part moves as S does, less the positive part.
        base, factor = rough.weights + self.penalty * rough.counts, -self.penalty
        if self.spectrum.uses_negative:
            base, factor = rough.weights, self.penalty
        if self._is_factored:
            matrix = np.diag(base) + factor * _gram(rough, derivative)
            diagonal = matrix.diagonal()
        else:
            left, right = derivative.diagonal_factors()
            diagonal = base + 2 * factor * rough.sums((left @ right.T) * rough.sign)
        scales = np.maximum(diagonal, rough.weights) ** -0.5
        normal = scales * rough.on_diagonal * (rough.trace is not None)
        normal /= length(normal) or 1

        def along_trace(values: Array) -> Array:
            return np.asarray(values - np.multiply.outer(normal, normal @ values))

        def hessian(scaled: Array) -> Array:
            step = scales * scaled
            left = derivative.left_factor(rough.spread(step) @ derivative.own)
            return along_trace(
                scales * (base * step + 2 * factor * rough.sums(left @ derivative.own.T))
            )

        right = along_trace(scales * each(float, -self._gradient / size))
        if self._is_factored:
            matrix = along_trace(along_trace(matrix * scales * scales[:, None]).T) + np.outer(
                normal, normal
            )
            if lower := dense_factor(matrix):
                return np.asarray(scales * lower.backward(lower.forward(right)) * size)
        tolerance = 1e-8 if self.x.dtype == object else 1e-2
        return np.asarray(scales * conjugate_gradients(hessian, right, tolerance) * size)


def _gram(problem: Problem, derivative: Derivative) -> Array:
    """The matrix of the derivative in the parameters."""
    from scipy.sparse import csr_array

    count, size, (i, j) = len(problem.target), problem.size, np.nonzero(problem.sign)
    stacked = csr_array(
        (1.0 * problem.sign[i, j], (problem.label[i, j] * size + i, j)), (count * size, size)
    )
    gram, width = np.zeros((count, count)), max(1, _ENTRIES_AT_ONCE // (count * size))
    for start in range(0, derivative.own.shape[1], width):
        own, slopes = (part[:, start : start + width] for part in derivative[1:])
        rotated = derivative.vectors.T @ (stacked @ own).reshape(count, size, -1)
        rows = (rotated * np.sqrt(2 * slopes)).reshape(count, -1)
        gram += rows @ rows.T
    return gram
