"""Travaglia's minimiser for r = 1 and r = 2."""

from functools import cache
from typing import Any

import sympy
from sympy import cos, sin

from ..forms.formula import ClosedForm, Derivation
from .problem import (
    BETA,
    BETA_CONDITION,
    INDEX,
    INDEX_CONDITIONS,
    ORDER,
    beta,
    by_key,
    eigenvalue_at,
    i,
    least_norm,
    n,
    order_conditions,
    step,
)
from .sine_products import cosine, sine_product

_c, _z, _w = sympy.symbols("c z w")
_ANGLES = {_z: step, _w: step * i}


@cache
def tridiagonal() -> Derivation:
    entries, _ = least_norm(1)
    eigenvalue = sine_product(eigenvalue_at(entries, cosine(_w)), _ANGLES)
    return Derivation(
        {**by_key(entries), "eigenvalue": eigenvalue}, order_conditions(4) | INDEX_CONDITIONS
    )


def _pentadiagonal_entries() -> list[Any]:
    """In c = cos(2π/n). Each λ ≥ 0 bounds x2 above, and λ₁ ≥ 0 is the tightest: it is active."""
    entries, _ = least_norm(2, [_c])
    return [beta * sympy.apart(entry / beta, _c) for entry in entries]


@cache
def pentadiagonal() -> Derivation:
    entries = _pentadiagonal_entries()
    eigenvalue = eigenvalue_at(entries, cosine(_w)).subs(_c, cosine(_z))
    gap = sine_product(eigenvalue - eigenvalue.subs(_w, _w / _z), _ANGLES)
    # The paper writes tan(π/n) in the whole angle.
    gap = gap.subs(sin(step / 2), cos(step / 2) * sin(step) / (1 + cos(step)))
    values = by_key([entry.xreplace({_c: cos(step)}) for entry in entries])
    values |= {"eigenvalue": sine_product(eigenvalue, _ANGLES), "gap": gap}
    return Derivation(values, order_conditions(6) | INDEX_CONDITIONS)


@cache
def pentadiagonal_limit() -> Derivation:
    cosine_limit = sympy.limit(cos(step), n, sympy.oo)
    entries = [entry.subs(_c, cosine_limit) for entry in _pentadiagonal_entries()]
    return Derivation({**by_key(entries), "mu": entries[1] / (4 * entries[2])}, BETA_CONDITION)


FORMS = (
    ClosedForm(
        "min-norm-r1",
        "Minimum-norm PSD matrix, r = 1: a quarter of the periodic Laplacian",
        "Travaglia, §2",
        (ORDER, INDEX, BETA),
        tridiagonal,
    ),
    ClosedForm(
        "min-norm-r2",
        "Minimum-norm PSD matrix, r = 2: entries, eigenvalues and their gaps",
        "Travaglia, Theorem 5.1",
        (ORDER, INDEX, BETA),
        pentadiagonal,
    ),
    ClosedForm(
        "min-norm-r2-limit",
        "The entries for r = 2 as n → ∞",
        "Travaglia, Remark 5.2",
        (BETA,),
        pentadiagonal_limit,
    ),
)
