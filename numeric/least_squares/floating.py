"""The least-squares problems in float64: a fast route, an estimate of its error, and a remedy."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...symbolic.least_squares.normal_equations import Coordinates
from ...symbolic.least_squares.problems import BlockCirculantProblem, Procrustes
from ...symbolic.matrices.entries import Array, SparseEntries
from ...symbolic.matrices.result import LazySequence, Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.matrices.structures import Layout, Structure
from ..arithmetic.accuracy import (
    FLOAT_DIGITS,
    ROUNDING,
    TRUSTED_ERROR,
    in_float64,
    relative,
    warn_of_error,
)
from ..arithmetic.float_range import norm, normalised, restored, restored_distance, shifted
from ..arithmetic.inputs import float_matrix
from ..arithmetic.threads import blas_threads_for
from .block_circulant_float import fit_by_fft
from .class_means import class_means
from .fit import Fit, Rank, noise_level
from .procrustes_cholesky import fit_by_cholesky
from .procrustes_stable import fit_by_qr
from .procrustes_svd import ROUTES

_MOST_ENTRIES_TO_SUM_EXACTLY = 1_000_000
_MOST_UNKNOWNS_TO_CONFIRM = 400
_MOST_ENTRIES_TO_CONFIRM = 200_000
# A distance below this share of ‖B‖ is promised only the absolute error of that share.
_SMALL_DISTANCE = 1e-3


def float_nearest(m: Any, structure: Structure) -> Result:
    with blas_threads_for(0), np.errstate(all="ignore"):  # memory is the limit, at any size
        result = class_means(m, structure)
    means, error = result.structured.generators, ROUNDING * result.distance
    # The mean of two floats is rounded once. Elsewhere a few means mostly show enough.
    if structure.mirror and getattr(m, "dtype", None) in (float, complex):
        return result
    if not means.size or any(error <= TRUSTED_ERROR * _largest(x) for x in (means[:64], means)):
        return result
    stored = len(m.entries) if isinstance(m, SparseEntries) else getattr(m, "nnz", None)
    if (stored or result.structured.size) + len(means) <= _MOST_ENTRIES_TO_SUM_EXACTLY:
        from .certified import certified_nearest

        return in_float64(certified_nearest(m, structure, FLOAT_DIGITS))
    warn_of_error(relative(error, _largest(means)), "the entries of M cancel")
    return result


def float_solve(posed: Procrustes) -> Result:
    problem, layout = posed.converted(float_matrix), posed.layout
    real = np.result_type(*problem.matrices).kind != "c"
    with np.errstate(all="ignore"):
        (a, a_exponent), (b, b_exponent) = map(normalised, problem.matrices[:2])
        fit, exponent = _fit(replace(problem, a=a, b=b), real), b_exponent - a_exponent
        # Real data have a real answer; a Hermitian structure adds only rounding to it.
        x = fit.generators.real if real else fit.generators
        distance, target = fit.distance, norm(b)
        if distance is None:
            with blas_threads_for(a.size * b.shape[1]):
                distance = norm(b - a @ StructuredMatrix(layout, layout.shape, x).toarray())
        # Wedin's bound to first order, for a design whose columns are divided by their scales.
        size, least = target + norm(fit.scales * x), fit.rank.least
        error = (size + distance / least) / least / np.min(fit.scales, initial=np.inf)
        whole, error = shifted(x, exponent), np.ldexp(error if target else 0.0, exponent)
        free = None
        if fit.directions and fit.free_part and problem.near is not None:
            near, near_exponent = normalised(problem.near)
            free = shifted(fit.free_part(near), near_exponent)
            whole = whole + (free.real if real else free)
            error += norm(problem.near) / least
        error = ROUNDING * max(
            relative(error, _largest(whole)),
            relative(size, max(distance, _SMALL_DISTANCE * target)),
        )
    if (fit.rank.dropped or error > TRUSTED_ERROR) and (result := _settled(posed, fit, error)):
        return result
    return problem.result(
        structured=_structured(
            layout, restored(x, exponent) if free is None else restored(whole, 0)
        ),
        distance=restored_distance(distance, b_exponent),
        unique=not fit.directions,
        directions=LazySequence(
            len(fit.directions), lambda n: _structured(layout, fit.directions[n], real=real)
        ),
        solvable=bool(distance <= noise_level(max(a.shape[1], 4) * np.log2(2 * len(a))) * size),
    )


def _fit(problem: Procrustes, real: bool) -> Fit:
    layout = problem.layout
    if isinstance(problem, BlockCirculantProblem):
        with blas_threads_for((problem.a.size / problem.k) ** 1.5):  # of one frequency
            return fit_by_fft(problem, real)
    if not layout.count:
        return Fit(np.zeros(0), np.zeros(0), Rank())
    a, b = (np.asarray(x, float if real else complex) for x in (problem.a, problem.b))
    work = a.size * sum(layout.shape)
    if route := ROUTES.get(layout.structure):
        with blas_threads_for(10 * work):
            return route(layout, a, b)
    with blas_threads_for(work + layout.count**3):
        coordinates = Coordinates(problem, layout.conjugates)
        return fit_by_cholesky(coordinates, a, b) or fit_by_qr(coordinates, a, b)


def _settled(posed: Procrustes, fit: Fit, error: float) -> Result | None:
    """The exact answer, rounded, if `fit` needs it and it is cheap; else any warning due."""
    exact, is_rank_known = None, not fit.rank.dropped
    entries = posed.unfolded_size + posed.layout.shape[0] * posed.layout.shape[1]
    if len(posed.slots) <= _MOST_UNKNOWNS_TO_CONFIRM and entries <= _MOST_ENTRIES_TO_CONFIRM:
        from .rounded_exact import SmallProblem

        exact = SmallProblem.of(posed)
    if exact and not is_rank_known:
        is_rank_known = exact.freedom_bound == len(fit.directions)
    if is_rank_known and error <= TRUSTED_ERROR:
        return None
    in_doubt = fit.rank.marginal or not is_rank_known
    # Bad scaling hides a rank from float64. But a rank that the last bits of the entries decide
    # is most likely their own rounding error, and inverting that would serve nobody.
    if exact and exact.is_cheap and not (in_doubt and exact.rank_hangs_on_last_bits()):
        return exact.rounded()
    if is_rank_known:
        warn_of_error(error, "the problem is ill-conditioned or badly scaled")
    else:
        cause = "the rank is in doubt, and singular values within rounding error were taken as zero"
        warn_of_error(np.inf, cause)
    return None


def _structured(layout: Layout, generators: Array, *, real: bool = False) -> StructuredMatrix:
    is_real = real and not generators.imag.any()
    return StructuredMatrix(layout, layout.shape, generators.real if is_real else generators)


def _largest(values: Array) -> float:
    return float(abs(values).max(initial=0))
