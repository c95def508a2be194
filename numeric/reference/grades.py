"""How good one answer is: its correct digits, its infeasibility and its excess objective."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, convert_all, exact_entry
from ...symbolic.matrices.structures import CURVED, as_structure, block_alpha_circulant
from ..problems import PROBLEMS, Problem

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
    problem: Problem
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
        # Unlike mpmath's, gmpy2's precision belongs to one thread.
        with gmpy2.context(precision=4 * self.digits + 64):
            x, truths = _precise(answer), [_precise(truth) for truth in self.minimisers]
            scale = _largest(truths[0], _precise(self.inputs.get("M", [[0]]))) or 1
            error = min(_largest(x - truth) for truth in truths) / scale
            digits = min(float(-gmpy2.log10(error)) if error else math.inf, float(self.digits))
            objective, size = self._objective(x)
            least = _number(self.distance)
            excess = (objective - least) / (size or least or 1)
            infeasibility = self._violation(answer, x) / scale
            # Below the reference's own accuracy, nothing is known.
            noise = gmpy2.mpfr(10) ** (1 - self.digits)
            infeasibility, excess = (v if abs(v) > noise else 0 for v in (infeasibility, excess))
            is_optimal = max(infeasibility, abs(excess)) <= gmpy2.mpfr(10) ** -mark.min_digits
        passed, remark = digits >= mark.min_digits, ""
        if not passed and is_optimal and not self.unique:
            structure = as_structure(self.inputs.get("structure", "general"), curved=True)
            if self.problem.least_norm and structure not in CURVED:
                passed, remark = mark.any_minimiser, "a minimiser, but not the one of least norm"
            elif len(self.minimisers) == 1 or mark.any_minimiser:
                passed, remark = True, "another minimiser"
        if mark.max_infeasibility is not None and infeasibility > mark.max_infeasibility:
            passed, remark = False, "not feasible"
        marks = max(digits, 0.0) + 0.0, float(infeasibility), float(excess)
        return Grade(self.id, self.difficulty, bool(passed), *marks, remark)

    def _objective(self, x: Array) -> tuple[Any, Any]:
        """The objective at `x`, and at zero."""
        given = {key: _precise(m) for key, m in self.problem.matrices(self.inputs).items()}
        objective, weights = self.problem.objective, given.get("weights", 1)
        fitted = given[objective.left] @ x if objective.left else x
        fitted = fitted @ given[objective.right] if objective.right else fitted
        target = given[objective.target] if objective.target else 0 * x
        return _norm(weights * (fitted - target)), _norm(weights * target)

    def _violation(self, answer: Array, x: Array) -> Any:
        """The largest distance of `answer` from any one of the sets whose meet is feasible."""
        inputs, name, n = self.inputs, self.problem.name, len(x)
        band = inputs.get("bandwidth")

        def distance(problem: str, matrix: Array = answer, **more: Any) -> Any:
            return _number(PROBLEMS[problem].solve({"M": matrix, **more}, _ROUGH_DIGITS).distance)

        if name == "procrustes":
            return distance("nearest", structure=inputs["structure"], bandwidth=band)
        if name == "block-circulant":
            k, alpha = inputs["k"], inputs["alpha"]
            blocks = block_alpha_circulant(k, alpha, (n // k, x.shape[1] // k))
            return distance("nearest", structure=blocks)
        if name == "psd-toeplitz":
            linear = distance("nearest", structure="hermitian-toeplitz", bandwidth=band)
            return max(distance("psd"), linear)
        if name == "min-norm":
            outside = as_structure("circulant", inputs["r"]).at((n, n)).grid().sign == 0
            f, beta = (-1) ** np.arange(n), _number(inputs.get("beta", 1))
            residuals = (_norm(r) / gmpy2.sqrt(n) for r in (x.sum(axis=1), x @ f - f * beta))
            return max(distance("psd"), _norm(x[outside]), *residuals)
        # Any other problem seeks the feasible matrix nearest to M, so it measures this itself.
        moved = 0
        if "fixed" in inputs:
            moved = _norm((x - _precise(inputs["M"]))[np.asarray(inputs["fixed"]) != 0])
        kept = convert_all(lambda z: z.real, answer, "the answer") if self.problem.real else answer
        others = {key: inputs[key] for key in inputs.keys() - self.problem.matrices(inputs)}
        return max(distance(name, kept, **others), _norm(x - _precise(kept)), moved)


def _number(value: Any) -> Any:
    entry = exact_entry(value)
    real, imag = (gmpy2.mpfr(gmpy2.mpq(part)) for part in (entry.real, entry.imag))
    return gmpy2.mpc(real, imag) if imag else real


def _precise(matrix: Any) -> Array:
    return convert_all(_number, np.array(matrix, dtype=object), "the matrix")


def _largest(*matrices: Array) -> Any:
    return max(abs(entry) for matrix in matrices for entry in matrix.flat)


def _norm(matrix: Array) -> Any:
    return gmpy2.sqrt(sum(abs(entry) ** 2 for entry in matrix.flat))
