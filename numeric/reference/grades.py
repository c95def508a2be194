"""How good one answer is: its correct digits, its infeasibility and its excess objective."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, convert_all, exact_entry
from ...symbolic.matrices.structures import as_structure, block_alpha_circulant
from ..problems import MATRICES, solve_problem

# Infeasibility is itself a distance from the feasible set; a few digits of it are enough.
_ROUGH_DIGITS = 3


@dataclass(frozen=True)
class Grade:
    """The marks of one answer. They are None, and `remark` says why, if it could not be measured.

    `digits` is −log₁₀ of the largest error over the largest entry (of the true answer, or of M).
    `infeasibility` is the violation of the constraints in Frobenius norm, over that same entry.
    `excess` is the objective above the least, over the norm of M, B or W, or over the least norm.
    """

    id: str
    difficulty: str
    passed: bool
    digits: float | None = None
    infeasibility: float | None = None
    excess: float | None = None
    remark: str = ""


@dataclass(frozen=True)
class PassMark:
    """What an answer needs to pass."""

    min_digits: float = 6
    max_infeasibility: float | None = None
    any_minimiser: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.min_digits < math.inf:
            raise InputError(f"the least number of digits must be positive, not {self.min_digits}")
        if self.max_infeasibility is not None and not self.max_infeasibility >= 0:
            raise InputError("the most infeasibility must not be negative")


@dataclass(frozen=True)
class Case:
    """A problem with exact `inputs`, and its `minimisers` and `distance` to `digits` digits."""

    id: str
    difficulty: str
    problem: str
    inputs: Mapping[str, Any]
    minimisers: Sequence[Array]
    distance: Any
    unique: bool
    digits: int

    def failed(self, remark: str) -> Grade:
        return Grade(self.id, self.difficulty, passed=False, remark=remark)

    def grade(self, answer: Array, mark: PassMark) -> Grade:
        """The marks of an answer with rational entries."""
        if answer.shape != (shape := self.minimisers[0].shape):
            return self.failed("the answer is {}×{}, not {}×{}".format(*answer.shape, *shape))
        with mpmath.workdps(self.digits + 20):
            x, truths = _precise(answer), [_precise(truth) for truth in self.minimisers]
            scale = _largest(truths[0], _precise(self.inputs.get("M", [[0]]))) or 1
            error = min(_largest(x - truth) for truth in truths) / scale
            digits = min(float(-mpmath.log10(error)) if error else math.inf, float(self.digits))
            objective, size = self._objective(x)
            least = _precise([[self.distance]])[0, 0]
            excess = (objective - least) / (size or least or 1)
            infeasibility = self._violation(answer, x) / scale
            # Below the reference's own accuracy, nothing is known.
            noise = mpmath.mpf(10) ** (1 - self.digits)
            infeasibility, excess = (v if abs(v) > noise else 0 for v in (infeasibility, excess))
            is_optimal = max(infeasibility, abs(excess)) <= mpmath.mpf(10) ** -mark.min_digits
        passed, remark = digits >= mark.min_digits, ""
        if not passed and is_optimal and not self.unique:
            passed, remark = mark.any_minimiser, "a minimiser, but not the one of least norm"
        if mark.max_infeasibility is not None and infeasibility > mark.max_infeasibility:
            passed, remark = False, "not feasible"
        marks = max(digits, 0.0) + 0.0, float(infeasibility), float(excess)
        return Grade(self.id, self.difficulty, bool(passed), *marks, remark)

    def _objective(self, x: Array) -> tuple[Any, Any]:
        """The objective at `x`, and at zero."""
        given = {key: _precise(self.inputs[key]) for key in MATRICES if key in self.inputs}
        if self.problem == "procrustes":
            return _norm(given["A"] @ x - given["B"]), _norm(given["B"])
        if self.problem == "block-circulant":
            return _norm(x @ given["Z"] - given["W"]), _norm(given["W"])
        target = given.get("M", 0 * x)
        return _norm(x - target), _norm(target)

    def _violation(self, answer: Array, x: Array) -> Any:
        """The largest distance of `answer` from any one of the sets whose meet is feasible."""
        inputs, n = self.inputs, len(x)

        def distance(problem: str, matrix: Array = answer, **more: Any) -> Any:
            return solve_problem(problem, {"M": matrix, **more}, _ROUGH_DIGITS).distance

        band = inputs.get("bandwidth")
        if self.problem in ("nearest", "procrustes"):
            return distance("nearest", structure=inputs["structure"], bandwidth=band)
        if self.problem == "block-circulant":
            k, alpha = inputs["k"], inputs["alpha"]
            blocks = block_alpha_circulant(k, alpha, (n // k, x.shape[1] // k))
            return distance("nearest", structure=blocks)
        if self.problem == "normal-toeplitz":
            real = convert_all(lambda entry: entry.real, answer, "the answer")
            return max(distance(self.problem, real, bandwidth=band), _norm(x - _precise(real)))
        linear = [0]
        if self.problem == "psd-toeplitz":
            linear = [distance("nearest", structure="hermitian-toeplitz", bandwidth=band)]
        elif self.problem == "min-norm":
            outside = as_structure("circulant", inputs["r"]).at((n, n)).grid().sign == 0
            f, beta = (-1) ** np.arange(n), _precise([[inputs.get("beta", 1)]])[0, 0]
            residuals = (x.sum(axis=1), x @ f - f * beta)
            linear = [_norm(x[outside]), *(_norm(r) / mpmath.sqrt(n) for r in residuals)]
        return max(distance("psd"), *linear)


def _precise(matrix: Any) -> Array:
    def number(value: Any) -> Any:
        entry = exact_entry(value)
        real, imag = (mpmath.mpf(x.numerator) / x.denominator for x in (entry.real, entry.imag))
        return mpmath.mpc(real, imag) if imag else real

    return convert_all(number, np.array(matrix, dtype=object), "the matrix")


def _largest(*matrices: Array) -> Any:
    return max(abs(entry) for matrix in matrices for entry in matrix.flat)


def _norm(matrix: Array) -> Any:
    return mpmath.sqrt(mpmath.fsum(matrix.flat, absolute=True, squared=True))
