"""Travaglia's minimiser for r = 3, which the paper leaves open.

The eigenvalues are a cubic in t = cos θ with the roots 1, a and b. It is negative between a and b,
so no cosine of the grid may lie there: either a is on the grid and b falls short of the next
point, or both are neighbours on it.
"""

from functools import cache
from typing import Any

import sympy
from sympy import Eq, Piecewise, cos

from ..forms.formula import ClosedForm, Derivation
from ..forms.lagrange import root
from ..forms.parameters import Parameter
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

_a, _b, _t, _u, _v = sympy.symbols("a b t u v", real=True)
_j, _first, _last = sympy.symbols("j first_zero last_zero", integer=True)

_ZERO = Parameter("j", "integer", "the index of the first zero eigenvalue after λ₀")
_CASE_CONDITIONS = {**order_conditions(8), "j ≥ 1": _j >= 1}


@cache
def _one_zero() -> tuple[list[Any], list[Any]]:
    return least_norm(3, [_a])


@cache
def _two_zeros() -> tuple[list[Any], list[Any]]:
    return least_norm(3, [_a, _b])


@cache
def free_root(a: Any) -> Any:
    """The root b that gives the least norm when only the root `a` is imposed."""
    cubic = eigenvalue_at(_one_zero()[0], _t)
    b = root(sympy.cancel(cubic / ((1 - _t) * (_t - _a))), _t)
    return sympy.factor(b).xreplace({_a: a})


@cache
def double_root() -> Any:
    """Where a and b meet as the grid fills in: the one real fixed point of `free_root`."""
    (fixed,) = sympy.real_roots(sympy.factor(free_root(_t) - _t).as_numer_denom()[0])
    return fixed


def _with_roots() -> dict[str, Any]:
    entries, _ = _two_zeros()
    eigenvalue = sympy.factor(eigenvalue_at(entries, _t)).xreplace({_t: cos(step * i)})
    return {**by_key(entries), "eigenvalue": eigenvalue}


@cache
def heptadiagonal() -> Derivation:
    """The neighbours u ≥ v of the double root are both zeros, unless one's free root is nearer."""
    values = {
        "j": sympy.floor(sympy.acos(double_root(), evaluate=False) / step, evaluate=False),
        "u": cos(step * _j),
        "v": cos(step * (_j + 1)),
        "first_zero": Piecewise((_j + 1, free_root(_v) < _u), (_j, True)),
        "last_zero": Piecewise((_j, free_root(_u) > _v), (_j + 1, True)),
        "a": cos(step * _first),
        "b": Piecewise((free_root(_a), Eq(_first, _last)), (cos(step * _last), True)),
    }
    return Derivation(values | _with_roots(), order_conditions(8) | INDEX_CONDITIONS)


@cache
def one_zero() -> Derivation:
    entries, (multiplier,) = _one_zero()
    a = cos(step * _j)
    optimal = sympy.And(
        (multiplier / beta).xreplace({_a: a}) >= 0,
        free_root(a) >= cos(step * (_j + 1)),
        free_root(a) <= cos(step * (_j - 1)),
    )
    conditions = {"j < n/2": _j < n / 2, "the optimum is the one that zeroes λⱼ alone": optimal}
    return Derivation({"a": a, **by_key(entries)}, _CASE_CONDITIONS | conditions)


@cache
def two_zeros() -> Derivation:
    entries, multipliers = _two_zeros()
    roots = {_a: cos(step * _j), _b: cos(step * (_j + 1))}
    optimal = sympy.And(*((m / beta).xreplace(roots) >= 0 for m in multipliers))
    conditions = {"j + 1 < n/2": _j + 1 < n / 2, "the optimum zeroes λⱼ and λⱼ₊₁": optimal}
    values = {"a": roots[_a], "b": roots[_b], **by_key(entries)}
    return Derivation(values, _CASE_CONDITIONS | conditions)


@cache
def heptadiagonal_limit() -> Derivation:
    """Each entry is reduced to a quadratic in the double root."""
    minimal = double_root().poly.as_expr(_t)
    entries = []
    for entry in _two_zeros()[0]:
        above, below = sympy.cancel(entry.subs({_a: _t, _b: _t}) / beta).as_numer_denom()
        quadratic = sympy.rem(above * sympy.invert(below, minimal), minimal)
        entries.append(beta * sympy.expand(quadratic).xreplace({_t: double_root()}))
    return Derivation(by_key(entries), BETA_CONDITION)


_SOURCE = "Travaglia's problem (1.2); not in the paper"
FORMS = (
    ClosedForm(
        "min-norm-r3",
        "Minimum-norm PSD matrix, r = 3: the rule for its zero eigenvalues, and its entries",
        _SOURCE,
        (ORDER, INDEX, BETA),
        heptadiagonal,
    ),
    ClosedForm(
        "min-norm-r3-one-zero",
        "The entries for r = 3 when one eigenvalue λⱼ is zero",
        _SOURCE,
        (ORDER, _ZERO, BETA),
        one_zero,
    ),
    ClosedForm(
        "min-norm-r3-two-zeros",
        "The entries for r = 3 when the neighbours λⱼ and λⱼ₊₁ are zero",
        _SOURCE,
        (ORDER, _ZERO, BETA),
        two_zeros,
    ),
    ClosedForm(
        "min-norm-r3-limit",
        "The entries for r = 3 as n → ∞, which are cubic irrationals",
        _SOURCE,
        (BETA,),
        heptadiagonal_limit,
    ),
)
