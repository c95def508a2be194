"""The optimum of a float64 problem, with an estimate of its error."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....symbolic.errors import InputError
from ....symbolic.matrices.entries import Array
from ...arithmetic.cholesky import dense_factor
from ...arithmetic.float_rounding import EPSILON, rounding_margin
from ...arithmetic.many_digits import add_to_diagonal, largest, length
from . import dual_newton
from .dual_newton import DualPoint
from .fixed_blocks import null_vectors
from .lagrangian import Round
from .problem import Problem

Estimate = DualPoint | Round

_STEPS_BEFORE_DOUBT = 8
_MOST_STEPS = 200
_PATIENCE = 20
_MOST_NOISE = 1e-10
_HEIGHTS = (0.5, 1e-2, 1e-4, 1e-7, 1e-10)
# How far an answer may be moved, for each 100 rows, so that LAPACK finds no eigenvalue too low.
_MOST_SAFETY_MOVE = 2e-11


def float_optimum(problem: Problem) -> tuple[Array, Array, float]:
    """The parameters of the optimum, the same made safely feasible, and their error.

    The error is infinite if the iteration did not converge.
    """
    if not len(problem.target):
        return problem.target, made_feasible(problem), 0.0
    face = _face_of_blocks(problem)
    point, error = float_point(problem, face)
    values, shortfall = point.spectrum.values, max(point.shortfall, point.spectrum.noise / 2)
    if (
        face is None
        and values[0] > point.spectrum.noise * (problem.floor > 0)
        and not point.drift()
    ):
        x = problem.with_trace(problem.target)
        if np.linalg.eigvalsh(problem.slack(x))[0] >= 0:
            return x, x, 0.0
    if (
        problem.is_cone
        and values.max(initial=-1) < -problem.size * point.spectrum.noise
        and error < np.inf
    ):
        return 0 * problem.target, 0 * problem.target, 0.0
    x, norm = point.parameters(), values.max(initial=0)
    del point  # its eigenvectors are as large as the matrix
    safe = _safely_feasible(problem, face, x, norm, shortfall)
    return x, safe, max(error, largest(safe - x))


def made_feasible(problem: Problem) -> Array:
    """The target, which is feasible but for rounding."""
    x = problem.target
    norm = largest(np.linalg.eigvalsh(problem.slack(x)))
    return _safely_feasible(problem, _face_of_blocks(problem), x, norm, EPSILON * norm)


def float_face(null: Array, rank: int | None = None) -> Array | None:
    """An orthonormal basis of what is orthogonal to the columns; None if there are none."""
    if not null.shape[1]:
        return None
    basis, values, _ = np.linalg.svd(null)
    return np.asarray(basis[:, rank or (values > 1e-8).sum() :])


def _face_of_blocks(problem: Problem) -> Array | None:
    def null_space(block: Array) -> Array | None:
        # Scaled to a unit diagonal, as each entry is rounded relative to its own size.
        scales = np.sqrt(abs(block.diagonal()) + abs(problem.floor))
        scales[scales == 0] = 1
        values, vectors = np.linalg.eigh(block / scales / scales[:, None])
        rounding = 4 * EPSILON * max(len(block), values[-1] * len(block) ** 0.5)
        null = vectors[:, values <= rounding] / scales[:, None]
        return None if values[0] < -rounding else np.linalg.qr(null)[0]

    return float_face(null_vectors(problem, null_space))


def float_point(
    problem: Problem, face: Array | None, *, is_feasible: bool = False
) -> tuple[Estimate, float]:
    """Where the iteration ends, and the error of X there. An infeasible problem is refused."""
    size = problem.offset + length(problem.with_trace(problem.target))
    for start in _methods(problem):
        residual, ratio = np.inf, 0.0
        for count, point in enumerate(_descend(start(problem, face))):
            residual, ratio = point.residual, point.residual / residual
            # A dual point that runs off takes the noise with it.
            is_lost = point.spectrum.noise > _MOST_NOISE * size
            is_doubted = not is_feasible and (is_lost or count >= _STEPS_BEFORE_DOUBT)
            if is_doubted and _separates(problem, point.dual()):
                raise problem.infeasibility()
        if residual <= 100 * point.spectrum.noise and not is_lost:
            # What is left is to the last step as the residuals are, unless they creep.
            ahead = point.drift() * (4 * ratio if ratio < 0.25 else 100)
            return point, (ahead + residual + point.spectrum.noise) / problem.size**0.5
    return point, np.inf


def _methods(problem: Problem) -> list[Any]:
    return [DualPoint.start, Round.start] if dual_newton.suits(problem) else [Round.start]


def _descend(point: Estimate | None) -> Iterator[Estimate]:
    """Until the residual is down to rounding, or has stopped falling."""
    best, waited = np.inf, 0
    for _ in range(_MOST_STEPS):
        if point is None:
            return
        yield point
        if point.residual < best / 2:
            best, waited = point.residual, 0
        waited += 8 if point.residual < 100 * point.spectrum.noise else 1
        if point.residual <= point.spectrum.enough or waited > _PATIENCE:
            return
        point = point.advanced()


def _separates(problem: Problem, dual: Array) -> bool:
    """Whether Z ⪰ 0 has ⟨X − floor·I, Z⟩ < 0 wherever the linear constraints hold."""
    centre = problem.slack(problem.with_trace(0 * problem.target))
    sums, diagonal = problem.sums(dual), problem.on_diagonal
    if problem.trace is not None:
        pull = diagonal / problem.counts
        sums -= diagonal * (sums @ pull) / (diagonal @ pull)
    # No semidefinite matrix has a norm above its trace.
    is_bounded = problem.trace is not None or not diagonal.any()
    reach = abs(centre.trace()) + length(centre) if is_bounded else 1e10 * length(centre)
    doubt = reach * length(sums / problem.counts**0.5) + 1e-9 * length(centre) * length(dual)
    return bool(np.vdot(centre, dual) < -1.01 * doubt)


def interior_point(problem: Problem, face: Array | None, size: float) -> tuple[Array, float] | None:
    """Parameters well inside the face, and a bound below their least eigenvalue there.

    They give the smallest matrix above a higher floor. Where the constraints leave its size open,
    it is about `size`. None means that the search failed.
    """
    small = replace(problem, target=0 * problem.target, weights=1.0 * problem.counts)
    centre = small.with_trace(small.target)
    slack = small.slack(centre) if centre.any() or problem.floor else problem.pinned
    diagonal = slack.diagonal()
    is_held = (problem.sign.diagonal() == 0) | (problem.trace is not None)
    if is_held.all() and diagonal.min() > 0 and np.count_nonzero(slack) == len(slack):
        return centre, diagonal.min()
    room = diagonal[is_held & (diagonal > 0)].min(initial=max(largest(slack), size) or 1.0)
    identity = np.eye(len(slack)) if face is None else face @ face.T
    for height in room * np.array(_HEIGHTS):
        trace = None if problem.trace is None else problem.trace - height * identity.trace()
        raised = replace(small, pinned=problem.pinned - height * identity, trace=trace)
        for count, point in enumerate(_descend(Round.start(raised, face))):
            # On a face, the equations that hold X there must be met too.
            if point.residual < (
                height / 4 if face is None else min(height / 4, 10 * point.spectrum.noise)
            ):
                return point.parameters(), height / 2
            if count > _PATIENCE or _separates(raised, point.dual()):
                break
    return None


def _safely_feasible(
    problem: Problem, face: Array | None, x: Array, norm: Any, shortfall: Any
) -> Array:
    """x, moved towards the interior by the few units of rounding that keep it inside.

    A thin interior would take a long move. Then only a positive floor gets one, and no longer than
    Cholesky's method needs.
    """
    size = max(largest(x), largest(problem.pinned))
    lift = shortfall + 1.5 * rounding_margin(problem.size, norm + abs(problem.floor), size)
    inside = interior_point(problem, face, size) if len(x) else None
    way, share = (inside[0] - x, min(1, lift / inside[1])) if inside else (0 * x, 0)
    if share * largest(way) > _MOST_SAFETY_MOVE * max(1, problem.size / 100) * size:
        share = 0
    while problem.floor > 0 and not dense_factor(_shaved(problem.matrix(x + share * way))):
        if share == 1 or not way.any():
            raise InputError(
                "the floor is so small that float64 cannot keep X definite under the constraints; "
                "raise it, or ask for certified digits (digits=, --digits)"
            )
        share = min(1, 4 * share + EPSILON)
    return np.asarray(x + share * way)


def _shaved(matrix: Array) -> Array:
    """Less a few units of each diagonal entry, since no two factorisations round alike."""
    return add_to_diagonal(matrix, -4 * EPSILON * len(matrix) ** 0.5 * matrix.diagonal())
