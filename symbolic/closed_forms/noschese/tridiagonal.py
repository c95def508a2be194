"""A real tridiagonal Toeplitz T = (σ, δ, τ): its spectrum, and the nearest PSD one."""

from functools import cache
from typing import Any

import sympy
from sympy import Abs, Min, Piecewise, cos, sin, sqrt

from ..forms.formula import ClosedForm, Derivation, positive, radical
from ..forms.lagrange import root, stationary_point
from ..forms.parameters import Parameter
from .banded import (
    DIAGONAL,
    ORDER,
    TRIDIAGONAL,
    delta,
    least_shift,
    misfit,
    n,
    normality,
    projection,
    psd_bounds,
    sigma,
    squared_bounds,
    tau,
)

_i = sympy.Symbol("i", integer=True, positive=True)
_BELOW = Parameter("sigma", "real", "the subdiagonal of T")
_ABOVE = Parameter("tau", "real", "the superdiagonal of T")
_TWO_OR_MORE = {"n ≥ 2": n >= 2}
_COSINE = cos(sympy.pi / (n + 1))


@cache
def _eigenvalue() -> Any:
    """From the eigenvector vⱼ = ρʲ·sin(jθ), which must vanish at j = 0 and at j = n + 1."""
    rho, theta, phase, value, spread = sympy.symbols("rho theta phase value spread")
    row = sigma * sin(phase - theta) / rho + (delta - value) * sin(phase)
    row = sympy.expand(row + tau * rho * sin(phase + theta), trig=True)
    parts = [sympy.cancel(row.coeff(cos(phase)) / sin(theta)), row.coeff(sin(phase))]
    (solution,) = sympy.solve(parts, [sigma, value], dict=True)
    # The two signs of ρ give the same eigenvalues, in opposite orders.
    _, size = sympy.solve(tau * (solution[sigma].subs(rho, spread / tau) - sigma), spread)
    angle = root((n + 1) * theta - _i * sympy.pi, theta)
    return solution[value].subs({rho: size / tau, theta: angle})


def _symmetric_eigenvalue() -> Any:
    mean = sympy.Dummy(real=True)
    return (
        _eigenvalue().subs({sigma: mean, tau: mean}).subs(2 * Abs(mean), Abs(2 * projection(1)[0]))
    )


def _least_eigenvalue() -> Any:
    """Of the symmetric part: i = n, whose cosine is minus that of i = 1."""
    return _symmetric_eigenvalue().subs(_i, 1).subs(_COSINE, -_COSINE)


@cache
def spectrum() -> Derivation:
    values = {"eigenvalue": _eigenvalue(), "symmetric_eigenvalue": _symmetric_eigenvalue()}
    return Derivation(values, positive(n, _i) | {"i ≤ n": _i <= n})


@cache
def tridiagonal_normality() -> Derivation:
    return Derivation(normality(TRIDIAGONAL), _TWO_OR_MORE)


@cache
def tridiagonal_psd_bounds() -> Derivation:
    return Derivation(psd_bounds(TRIDIAGONAL, _least_eigenvalue()), _TWO_OR_MORE)


@cache
def zero_diagonal_bounds() -> Derivation:
    """The spectrum of the symmetric part is symmetric: half its squared norm is negative."""
    skew_part = TRIDIAGONAL.total(projection(1)[1])
    whole = TRIDIAGONAL.total(misfit(0, 0))
    symmetric_part = sympy.factor(whole - skew_part)
    values = {
        "symmetric_lower_bound": sqrt(symmetric_part / 2),
        "symmetric_upper_bound": sqrt(symmetric_part),
        "shift_distance": -sqrt(n) * _least_eigenvalue().subs(delta, 0),
        "lower_bound": radical(sympy.factor(symmetric_part / 2 + skew_part)),
        "upper_bound": radical(whole),
    }
    return Derivation(values, positive(n))


@cache
def nearest_psd() -> Derivation:
    """X = (e, d, e) is PSD exactly in the wedge d ≥ 2c|e|, where c = cos(π/(n + 1)).

    The optimal e has the sign of σ + τ, so the wedge has one edge that matters. The nearest point
    is inside (the edge's multiplier is ≤ 0), at the apex (the edge's e is ≤ 0), or on that edge.
    """
    d, e, c, s = sympy.symbols("d e c s", real=True)
    skew_part = TRIDIAGONAL.total(projection(1)[1])
    whole = n * (d - delta) ** 2 + TRIDIAGONAL.total(misfit(e, e))
    objective = sympy.expand((whole - skew_part).subs(sigma, s - tau))
    edge = _least_eigenvalue().subs({_COSINE: c, Abs(sigma + tau): 2 * e, delta: d})

    inside, _ = stationary_point(objective, [d, e])
    on_edge, (multiplier,) = stationary_point(objective, [d, e], [edge])
    apex, _ = stationary_point(objective, [d, e], [edge, edge.subs(e, -e)])
    is_inside = delta >= sympy.factor(root(multiplier, delta))
    at_apex = sympy.collect(sympy.numer(sympy.together(on_edge[1])), s) <= 0

    def cases(inner: Any, tip: Any, rim: Any) -> Any:
        back = {s: Abs(sigma + tau), c: _COSINE}
        return Piecewise((inner, is_inside), (tip, at_apex), (rim, True)).xreplace(back)

    def squared_distance(point: list[Any]) -> Any:
        return sympy.factor(objective.subs(dict(zip((d, e), point, strict=True)))) + skew_part

    distance, bound = sympy.symbols("distance upper_bound", nonnegative=True)
    values = {
        "diagonal": cases(inside[0], apex[0], on_edge[0]),
        "off_diagonal": sympy.sign(sigma + tau) * cases(inside[1], apex[1], on_edge[1]),
        "distance": cases(
            radical(squared_distance(inside)),
            radical(whole.subs({d: apex[0], e: apex[1]})),
            radical(squared_distance(on_edge)),
        ),
        "upper_bound": radical(Min(*squared_bounds(TRIDIAGONAL, least_shift(_least_eigenvalue())))),
        "excess": bound - distance,
    }
    return Derivation(values, _TWO_OR_MORE)


_ENTRIES = (ORDER, _BELOW, DIAGONAL, _ABOVE)
FORMS = (
    ClosedForm(
        "tridiagonal-spectrum",
        "The eigenvalues of a tridiagonal Toeplitz matrix, and of its symmetric part",
        "Noschese and Reichel, §4",
        (*_ENTRIES, Parameter("i", "integer", "the index of an eigenvalue")),
        spectrum,
    ),
    ClosedForm(
        "normal-tridiagonal",
        "Nearest normal tridiagonal Toeplitz matrix, and the distance",
        "Noschese and Reichel, Corollary 2.2",
        (ORDER, _BELOW, _ABOVE),
        tridiagonal_normality,
    ),
    ClosedForm(
        "psd-tridiagonal",
        "Nearest PSD tridiagonal Toeplitz matrix, its distance, and the excess of Theorem 4.4",
        "Noschese and Reichel's problem of §4; not in the paper",
        _ENTRIES,
        nearest_psd,
    ),
    ClosedForm(
        "psd-tridiagonal-bounds",
        "The sharp shift, and upper bounds on the distance to PSD tridiagonal Toeplitz matrices",
        "Noschese and Reichel, (4.6) and Theorem 4.4",
        _ENTRIES,
        tridiagonal_psd_bounds,
    ),
    ClosedForm(
        "psd-tridiagonal-zero-diagonal",
        "Lower and upper bounds on that distance when the diagonal is zero",
        "Noschese and Reichel, Proposition 4.1, (4.1), (4.2) and Theorem 4.3",
        (ORDER, _BELOW, _ABOVE),
        zero_diagonal_bounds,
    ),
)
