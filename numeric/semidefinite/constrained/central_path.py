"""A primal-dual interior-point method, for the problems on which the dual Newton method crawls.

Its steps factor a matrix with a row for each parameter, so it is for few of them. In return it
minds neither a degenerate optimum nor bad scaling, and it finds where the constraints leave no
interior. X = matrix(x) − floor·I + shift·I is definite throughout.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....symbolic.matrices.entries import Array
from ...arithmetic.cholesky import Factor, dense_factor
from ...arithmetic.many_digits import add_to_diagonal, each, largest, product
from .program import Program


@dataclass(frozen=True)
class Step:
    x: Array
    shift: Any
    primal: Array
    dual: Array


@dataclass(frozen=True)
class Iterate:
    """Methods raise FloatingPointError when the working precision is too low to go on."""

    program: Program
    x: Array
    shift: Any
    dual: Array

    @classmethod
    def start(cls, program: Program, size: Any) -> "Iterate":
        """Far inside both cones, for a problem whose entries are up to `size`."""
        problem, order = program.problem, len(program.kept)
        x = program.completed(0 * problem.target[program.free])
        shift = 4 * order * max(size, largest(program.on_kept.slack(x)))
        heaviest = (problem.weights / problem.counts).max()
        return cls(program, x, shift, np.diag(np.full(order, shift * heaviest)))

    @cached_property
    def primal(self) -> Array:
        return add_to_diagonal(self.program.on_kept.slack(self.x), self.shift)

    @cached_property
    def gap(self) -> Any:
        return (self.primal * self.dual).sum()

    @cached_property
    def _inverse_factors(self) -> list[Array]:
        identity = np.eye(len(self.dual), dtype=int).astype(self.dual.dtype)
        return [_factor(matrix).forward(identity) for matrix in (self.primal, self.dual)]

    @cached_property
    def _inverse(self) -> Array:
        return product(self._inverse_factors[0].T, self._inverse_factors[0])

    @cached_property
    def _schur(self) -> Factor:
        block, weights = self.program.on_kept, self.program.problem.weights
        matrix = np.diag(weights)
        for number, row in enumerate(matrix):
            i, j = np.nonzero(block.label == number)
            row += block.sums(product(self._inverse[:, i] * block.sign[i, j], self.dual[j]))
        return _factor(self.program.reduced(self.program.reduced(matrix).T))

    def _step(self, centre: Any, shift: Any, correction: Any = 0) -> Step:
        """Newton's step towards X·Z = centre·I, which changes the shift by `shift`."""
        program, block, problem = self.program, self.program.on_kept, self.program.problem
        aim = centre * self._inverse - correction
        right = block.sums(aim - shift * product(self._inverse, self.dual))
        right = program.reduced(right - problem.weights * (self.x - problem.target))
        x = program.completed(self._schur.backward(self._schur.forward(right)), is_direction=True)
        primal = add_to_diagonal(block.spread(x), shift)
        dual = aim - product(self._inverse, product(primal, self.dual))
        return Step(x, shift, primal, (dual + dual.T) / 2 - self.dual)

    def _crowding(self, primal: Array, dual: Array) -> Any:
        """One over the longest multiple of a change that stays in both cones."""
        crowding: Any = 0
        for factor, change in zip(self._inverse_factors, (primal, dual), strict=True):
            scaled = product(factor, product(change, factor.T))
            size = largest(scaled) or 1
            crowding = max(
                crowding, -size * float(np.linalg.eigvalsh(each(float, scaled / size))[0])
            )
        return crowding

    def _moved(self, step: Step, fraction: float) -> "Iterate":
        length = fraction / max(fraction, self._crowding(step.primal, step.dual))
        x, dual = self.x + length * step.x, self.dual + length * step.dual
        return Iterate(self.program, x, self.shift + length * step.shift, dual)

    def towards_optimum(self) -> "Iterate":
        """Mehrotra's predictor and corrector."""
        bold = self._step(0, -self.shift)
        length = 1 / max(1, self._crowding(bold.primal, bold.dual))
        left = ((self.primal + length * bold.primal) * (self.dual + length * bold.dual)).sum()
        # Too little centring would leave X with only the root of the gap's digits.
        ratio = min(1, max(abs(left / self.gap) ** 2, 1 - length, 0.02))
        correction = length * product(self._inverse, product(bold.primal, bold.dual))
        step = self._step(ratio * self.gap / len(self.dual), (ratio - 1) * self.shift, correction)
        return self._moved(step, 0.9 + 0.08 * float(length))

    def with_lower_shift(self, centre: Any, size: Any) -> "Iterate":
        """Stay near X·Z = centre·I, and lower the shift by most of what the cones allow."""
        steady, lowered = self._step(centre, 0), self._step(centre, -size)
        crowding = self._crowding(lowered.primal - steady.primal, lowered.dual - steady.dual)
        is_centred = self._crowding(steady.primal, steady.dual) < 0.9
        drop = 0.7 * size / max(crowding, size / (abs(self.shift) + size)) if is_centred else 0
        return self._moved(self._step(centre, -drop), 0.9)


def _factor(matrix: Array) -> Factor:
    if (factor := dense_factor(matrix)) is None:
        raise FloatingPointError("the path is lost at this precision")
    return factor
