"""Noschese and Reichel: a real banded Toeplitz T, its distance to normality, and PSD bounds.

T has order n, the diagonal δ, and σₕ and τₕ on the h-th diagonal below and above it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import sympy
from sympy import Abs, Max, Min, Piecewise, Sum, sqrt

from ..forms.formula import ClosedForm, Derivation, positive, radical
from ..forms.generators import vector
from ..forms.lagrange import root, stationary_point
from ..forms.parameters import Parameter

n, k, _h = sympy.symbols("n k h", integer=True, positive=True)
sigma, delta, tau, shift = sympy.symbols("sigma delta tau shift", real=True)
_x, _least = sympy.symbols("x least", real=True)

ORDER = Parameter("n", "integer", "the order of T")
DIAGONAL = Parameter("delta", "real", "the diagonal of T")
_BANDS = (
    Parameter("k", "integer", "the number of off-diagonals a side"),
    Parameter("sigma", "real", "the list of subdiagonals, counted from 1", ("k",)),
    Parameter("tau", "real", "the list of superdiagonals, counted from 1", ("k",)),
)
_CONDITIONS = {**positive(k), "n ≥ 2": n >= 2, "k ≤ n/2": k <= n / 2}


class Band(NamedTuple):
    """How a term in σ, τ and h is summed, and listed, over the off-diagonals."""

    total: Callable[[Any], Any]
    listed: Callable[[Any], Any]


def _at(term: Any, h: Any) -> Any:
    lists = {symbol: sympy.IndexedBase(symbol.name, real=True)[h] for symbol in (sigma, tau)}
    return term.xreplace({**lists, _h: h})


def _column(term: Any) -> Any:
    p = sympy.Symbol("p", integer=True)
    return vector(_at(term, p + 1), p, k)


_BANDED = Band(lambda term: Sum(_at(term, _h), (_h, 1, k)), _column)
TRIDIAGONAL = Band(lambda term: term.subs(_h, 1), lambda term: term)


def misfit(below: Any, above: Any) -> Any:
    """What the h-th pair of diagonals adds to ‖X − T‖², when X has these entries there."""
    return (n - _h) * ((below - sigma) ** 2 + (above - tau) ** 2)


@cache
def projection(sign: int) -> tuple[Any, Any]:
    """The subdiagonal of the nearest symmetric (1) or shifted skew (−1) matrix, and its misfit."""
    objective = misfit(_x, sign * _x)
    (below,), _ = stationary_point(objective, [_x])
    return below, _factored(objective.subs(_x, below))


def _factored(term: Any) -> Any:
    """Factored, with n − h the right way round."""
    return (n - _h) * sympy.factor(term / (n - _h))


def normality(band: Band) -> dict[str, Any]:
    """Normal means symmetric or shifted skew-symmetric, so the nearer projection wins."""
    (symmetric, to_symmetric), (skew, to_skew) = projection(1), projection(-1)
    criterion = sympy.Symbol("criterion", real=True)
    distances = sympy.symbols("symmetric_distance skew_distance", nonnegative=True)
    return {
        "criterion": band.total(_factored((to_skew - to_symmetric) / 2)),
        "symmetric": band.listed(symmetric),
        "skew": band.listed(skew),
        "below": band.listed(Piecewise((symmetric, criterion >= 0), (skew, True))),
        "above": band.listed(Piecewise((symmetric, criterion >= 0), (-skew, True))),
        "symmetric_distance": radical(band.total(to_symmetric)),
        "skew_distance": radical(band.total(to_skew)),
        "distance": Min(*distances),
    }


def least_shift(least_eigenvalue: Any) -> Any:
    """The least γ ≥ 0 that lifts an eigenvalue to zero or more."""
    return Max(0, root(_least + shift, shift).subs(_least, least_eigenvalue))


def squared_bounds(band: Band, gamma: Any) -> tuple[Any, Any]:
    """‖X − T‖² at two PSD matrices: max(0, δ)·I, and the symmetric part of T plus γI."""
    to_zero = band.total(misfit(0, 0))
    return n * least_shift(delta) ** 2 + to_zero, n * gamma**2 + band.total(projection(1)[1])


def psd_bounds(band: Band, least_eigenvalue: Any) -> dict[str, Any]:
    diagonal, shifted = squared_bounds(band, shift)
    bounds = sympy.symbols("diagonal_bound shifted_bound", nonnegative=True)
    return {
        "shift": least_shift(least_eigenvalue),
        "shift_distance": sqrt(n) * shift,
        "diagonal_bound": radical(diagonal),
        "shifted_bound": radical(shifted),
        "upper_bound": Min(*bounds),
    }


@cache
def banded_normality() -> Derivation:
    return Derivation(normality(_BANDED), _CONDITIONS)


@cache
def banded_psd_bounds() -> Derivation:
    """No eigenvalue of the symmetric part is below its symbol, δ + 2·Σ xₕ·cos(hθ), at its least."""
    floor = delta - _BANDED.total(Abs(2 * projection(1)[0]))
    return Derivation(psd_bounds(_BANDED, floor), _CONDITIONS)


@cache
def unstructured_distance() -> Derivation:
    """With no structure to keep, each eigenvalue of the symmetric part is lifted on its own."""
    j = sympy.Symbol("j", integer=True)
    lifts = Sum(least_shift(sympy.IndexedBase("mu", real=True)[j]) ** 2, (j, 1, n))
    return Derivation(
        {"lower_bound": radical(lifts + _BANDED.total(projection(1)[1]))}, _CONDITIONS
    )


FORMS = (
    ClosedForm(
        "normal-toeplitz",
        "Nearest normal banded Toeplitz matrix: both projections, the choice and the distance",
        "Noschese and Reichel, Theorem 2.1",
        (ORDER, *_BANDS),
        banded_normality,
    ),
    ClosedForm(
        "psd-toeplitz-bounds",
        "The shift, and upper bounds on the distance to PSD banded Toeplitz matrices",
        "Noschese and Reichel, (3.2), (3.4) and Theorem 3.3",
        (ORDER, *_BANDS, DIAGONAL),
        banded_psd_bounds,
    ),
    ClosedForm(
        "psd-toeplitz-lower-bound",
        "The distance from a banded Toeplitz matrix to all PSD matrices",
        "Noschese and Reichel, (3.1)",
        (ORDER, *_BANDS, Parameter("mu", "real", "the eigenvalues of (T + Tᵀ)/2", ("n",))),
        unstructured_distance,
    ),
)
