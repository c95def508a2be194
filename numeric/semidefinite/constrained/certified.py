"""The optimum of a rational problem to any accuracy.

Only `Program.proved_gap` and the proofs of faces have to be right. This module searches for a pair
that the gap accepts: a nearly feasible x is moved a little towards a point of the interior.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ....symbolic.errors import CertificationError, InputError
from ....symbolic.matrices.entries import Array
from ....symbolic.semidefinite.hermitian_part import is_semidefinite
from ...arithmetic.many_digits import add_to_diagonal, depth, each, eigh, largest, length, product
from ...arithmetic.progress import report_progress
from .central_path import Iterate
from .faces import exact_null_space, interior_or_face, proves_zero
from .fixed_blocks import null_vectors
from .floating import Estimate, float_face, float_point, interior_point
from .problem import INFEASIBLE, Problem
from .program import Program

MOST_PATH_PARAMETERS = 700
_GUARD_BITS = 128
_SAFETY = 2**24
_MOST_SLOW_STEPS = 25
_MOST_FAILURES = 6

AllowedGap = Callable[[Array], Any]


class _Proposal(NamedTuple):
    x: Array
    dual: Array  # on the kept rows
    shortfall: Any  # of the least eigenvalue


class _Inside(NamedTuple):
    x: Array
    margin: Any


def enclose_optimum(problem: Problem, allowed_gap: AllowedGap) -> tuple[Array, Any]:
    """Feasible rational parameters x and their gap, which is at most `allowed_gap(x)`."""
    program = Program.on_face(problem, null_vectors(problem, exact_null_space))
    with gmpy2.context(precision=_GUARD_BITS), np.errstate(all="ignore"):
        while True:
            if (x := _plain_answer(program)) is not None:
                return x, 0
            found = _find_inside(program)
            if not isinstance(found, Program):
                break
            program = found
        inside = _Inside(program.completed(each(mpq, found[0][program.free])), mpq(found[1]))

        def wanted(x: Array, dual_size: Any) -> Any:
            """The shortfall that the gap can afford."""
            cost = (dual_size + length(problem.weights * (x - problem.target))) * length(
                inside.x - x
            )
            allowed = allowed_gap(x)
            return allowed / (_SAFETY * (cost / inside.margin + dual_size + allowed**0.5))

        proposals = chain(_by_newton(program, wanted), _by_path(program, wanted, allowed_gap))
        for x, dual, shortfall in proposals:
            share = min(1, mpq(mpfr(shortfall * _SAFETY / 64 / inside.margin, 2)))
            mixed = (x + share * (inside.x - x))[program.free]
            x = program.completed(each(mpq, mixed))
            dual = each(mpq, (dual + dual.T) / 2)
            size = sum(map(largest, (dual, x, problem.pinned, problem.target)), abs(problem.floor))
            lift = size / 2 ** (gmpy2.get_context().precision - 48)
            gap = program.proved_gap(x, add_to_diagonal(dual, lift))
            if gap is not None and gap <= allowed_gap(x):
                if (
                    problem.is_cone
                    and largest(x) ** 2 <= 8 * gap
                    and proves_zero(program, dual, gap)
                ):
                    return 0 * x, 0
                return x, gap
    raise CertificationError("psd: the duality gap could not be made small enough")


def _plain_answer(program: Program) -> Array | None:
    """The only point that meets the equations, or the target if it is feasible."""
    problem = program.problem
    nearest = problem.with_trace(problem.target)
    x = program.completed(nearest[program.free])
    if len(program.free) and (x != nearest).any():
        return None
    if not len(program.kept) or is_semidefinite(program.on_kept.slack(x)):
        return x
    if not len(program.free):
        raise InputError(f"{INFEASIBLE}: they leave one matrix, and it has too low an eigenvalue")
    return None


def _find_inside(program: Program) -> tuple[Array, Any] | Program:
    rough = program.converted(float)
    with suppress(np.linalg.LinAlgError):
        face = float_face(rough.null.T, len(rough.null))
        if found := interior_point(rough.problem, face, largest(rough.problem.target)):
            x = program.completed(each(mpq, found[0][program.free]))
            margin = np.linalg.eigvalsh(each(float, program.on_kept.slack(x)))[0] / 2
            if margin > 0 and is_semidefinite(
                add_to_diagonal(program.on_kept.slack(x), -mpq(margin))
            ):
                return x, margin
    if len(program.problem.target) > MOST_PATH_PARAMETERS:
        float_point(
            rough.problem, float_face(rough.null.T, len(rough.null))
        )  # to refuse the infeasible
        raise CertificationError(
            f"psd: no point was found inside the constraints, {_too_many(program)}"
        )
    try:
        return interior_or_face(program)
    except FloatingPointError:
        raise CertificationError("psd: no point was found inside the constraints") from None


def _too_many(program: Program) -> str:
    return (
        f"and {len(program.problem.target):,} free entries are past the limit of "
        f"{MOST_PATH_PARAMETERS} for the slower method"
    )


def _by_newton(program: Program, wanted: Callable[[Array, Any], Any]) -> Iterator[_Proposal]:
    """Refine the float64 answer, for as long as that is quick."""
    rough, context = program.converted(float), gmpy2.get_context()
    patience: float = _MOST_SLOW_STEPS * (1 if len(rough.free) <= MOST_PATH_PARAMETERS // 10 else 4)
    with suppress(FloatingPointError, np.linalg.LinAlgError):
        point: Estimate | None
        point, _ = float_point(
            rough.problem, float_face(rough.null.T, len(rough.null)), is_feasible=True
        )
        best, bits = mpfr("inf"), 0
        while point is not None and patience > 0:
            residual, x, dual = (
                mpfr(max(point.residual, point.spectrum.noise)),
                point.parameters(),
                point.dual(),
            )
            goal = wanted(each(mpfr, x), mpfr(length(dual))) or residual**2
            report_progress(depth(residual), depth(goal))
            if is_proposed := bits and residual <= goal:
                yield _Proposal(x, program.dual_on_kept(dual), residual)
                patience -= _MOST_SLOW_STEPS / 2
            if (needed := max(0, min(2 * depth(residual), depth(goal))) + _GUARD_BITS) > bits:
                context.precision = bits = needed + 32
                precise = program.converted(mpfr)
                point = point.refined(precise.problem, _face(precise.null))
            patience -= 1 if residual > best / 8 else 0.1 * (residual > best / 2**10)
            best = min(best, residual)
            if point.residual > point.spectrum.noise or (is_proposed and point.residual):
                point = point.advanced()


def _face(null: Array) -> Array | None:
    return eigh(product(null.T, null))[1][:, : -len(null)] if len(null) else None


def _by_path(
    program: Program, wanted: Callable[[Array, Any], Any], allowed_gap: AllowedGap
) -> Iterator[_Proposal]:
    """Follow the central path, raising the precision as the gap falls."""
    if len(program.problem.target) > MOST_PATH_PARAMETERS:
        raise CertificationError(
            f"psd: Newton's method stalls at this optimum, {_too_many(program)}"
        )
    context, weights = gmpy2.get_context(), program.problem.weights
    guard = _GUARD_BITS + 2 * abs(depth(weights.max()))
    context.precision = bits = guard
    point = Iterate.start(program.converted(mpfr), largest(program.problem.target))
    first, failures, steps = point.gap, 0, 0
    while failures < _MOST_FAILURES and steps < 200 + 2 * depth(point.gap / first):
        steps += 1
        if (needed := 2 * max(0, depth(point.gap / first)) + guard) > bits:
            context.precision = bits = needed + 64
            precise = program.converted(mpfr)
            point = replace(point, program=precise, x=precise.completed(point.x[program.free]))
        try:
            point = point.towards_optimum()
        except FloatingPointError:
            guard, failures = 2 * guard, failures + 1
            continue
        margin = 4 * 2 ** (16 * failures)
        allowed = allowed_gap(point.x) / margin
        report_progress(depth(point.gap), depth(allowed))
        if point.gap <= allowed and point.shift * margin <= wanted(point.x, length(point.dual)):
            yield _Proposal(point.x, point.dual, point.shift)
            failures += 1
