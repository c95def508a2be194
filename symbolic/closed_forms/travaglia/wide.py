"""Travaglia's minimiser for r = n/2 and r = n/2 − 1, and Fejér's feasible point for wide bands.

These are solved for the eigenvalues: ‖X‖² = Σ λⱼ², and xᵢ = Σ λⱼ·uʲ/n with u = exp(2π√−1·i/n).
"""

from functools import cache
from typing import Any

import sympy
from sympy import Eq, Mod, Piecewise, S

from ..forms.formula import ClosedForm, Derivation, radical
from ..forms.lagrange import root, stationary_point
from ..forms.parameters import Parameter
from .problem import BETA, INDEX, INDEX_CONDITIONS, ORDER, beta, i, n, order_conditions

_m = sympy.Symbol("m", integer=True, positive=True)
_q = sympy.Symbol("q", integer=True)
_y, _height = sympy.symbols("y height", real=True)


@cache
def full_band() -> Derivation:
    """No equation ties the free eigenvalues, so each minimises its own square."""
    (free,), _ = stationary_point(_y**2, [_y])
    eigenvalue = Piecewise((beta, Eq(i, n / 2)), (free, True))
    # That leaves the one term j = n/2, where uʲ = (−1)ⁱ.
    entry = eigenvalue.subs(i, n / 2) * (-1) ** i / n
    return Derivation(
        {"entry": entry, "eigenvalue": eigenvalue}, order_conditions(4) | INDEX_CONDITIONS
    )


def _class_sum(parity: int, u: Any) -> Any:
    """Σ uʲ over 0 ≤ j < n of one parity, for an n-th root of unity u that is 1, −1 or a symbol."""
    ratio = sympy.Dummy()
    geometric = sympy.summation(ratio**_q, (_q, 0, _m - 1))
    total = geometric.subs(ratio**_m, 1).subs(ratio, u**2).subs(_m, n / 2)
    return u**parity * (total if u.is_number else total.args[-1].expr)


@cache
def almost_full_band(half_parity: int) -> Derivation:
    """The one equation is x_{n/2} = 0, that is, Σ (−1)ʲ·λⱼ = 0. n/2 has the parity given."""
    # Under that equation's multiplier ν, an eigenvalue is the positive part of ν·(−1)ʲ/2:
    # one height on one parity. To cancel λ_{n/2}, it is the parity that n/2 does not have.
    parity = 1 - half_parity

    def entry(u: Any, alternating: Any) -> Any:
        class_without_zero = _class_sum(parity, u) - (1 if parity == 0 else 0)
        return (beta * alternating + _height * class_without_zero) / n

    height = root(entry(S.NegativeOne, (-1) ** half_parity), _height)
    inner = entry(sympy.Symbol("u"), (-1) ** i).subs(_height, height)
    values = {
        "entry": Piecewise(
            (entry(S.One, 1).subs(_height, height).cancel(), Eq(i, 0)),
            (0, Eq(i, n / 2)),
            (beta * sympy.expand_mul(inner * n / beta) / n, True),
        ),
        "eigenvalue": Piecewise(
            (beta, Eq(i, n / 2)), (0, Eq(i, 0)), (height, Eq(Mod(i, 2), parity)), (0, True)
        ),
    }
    wording = "n/2 is odd" if half_parity else "n/2 is even"
    conditions = order_conditions(4) | {wording: Eq(Mod(n, 4), 2 * half_parity)}
    return Derivation(values, conditions | INDEX_CONDITIONS)


@cache
def fejer_kernel() -> Derivation:
    """The autocorrelation of m alternating ones, scaled so that λ_{n/2} = β.

    An autocorrelation is PSD, and λ₀ = 0 because an even number of alternating ones sum to 0.
    """
    overlap = _height * sympy.summation(1, (_q, i, _m - 1))

    def over_the_band(term: Any) -> Any:
        return term.subs(i, 0) + 2 * sympy.summation(term, (i, 1, _m - 1))

    size = overlap.subs(_height, root(over_the_band(overlap) - beta, _height))
    squared_norm = sympy.factor(n * over_the_band(sympy.expand(size**2)) / beta**2)
    values = {
        "entry": Piecewise(((-1) ** i * size, i < _m), (0, True)),
        "norm": beta * radical(squared_norm),
    }
    conditions = {"m is even": Eq(Mod(_m, 2), 0), "m ≥ 2": _m >= 2, "m ≤ n/2": _m <= n / 2}
    return Derivation(values, order_conditions(4) | conditions | INDEX_CONDITIONS)


FORMS = (
    ClosedForm(
        "min-norm-almost-full-even",
        "Minimum-norm PSD matrix, r = n/2 − 1 with n/2 even",
        "Travaglia, Theorem 4.4A",
        (ORDER, INDEX, BETA),
        lambda: almost_full_band(0),
    ),
    ClosedForm(
        "min-norm-almost-full-odd",
        "Minimum-norm PSD matrix, r = n/2 − 1 with n/2 odd",
        "Travaglia, Theorem 4.4B",
        (ORDER, INDEX, BETA),
        lambda: almost_full_band(1),
    ),
    ClosedForm(
        "min-norm-full",
        "Minimum-norm PSD matrix, r = n/2",
        "Travaglia, Corollary 3.4",
        (ORDER, INDEX, BETA),
        full_band,
    ),
    ClosedForm(
        "min-norm-fejer",
        "The Fejér kernel of order m: feasible for r ≥ m − 1, so its norm bounds the minimum",
        "Travaglia's problem (1.2); not in the paper",
        (ORDER, Parameter("m", "integer", "the order of the kernel"), INDEX, BETA),
        fejer_kernel,
    ),
)
