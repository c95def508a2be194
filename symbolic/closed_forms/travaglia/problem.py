"""Travaglia's problem: the least ‖X‖ over PSD X of periodic band r, with Xe = 0 and Xf = βf.

The minimiser is Circ(x0, x1, …, xr, 0, …, 0, xr, …, x1). This module holds what all r share.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Eq, Mod, Symbol

from ..forms.lagrange import stationary_point
from ..forms.parameters import Parameter

n = Symbol("n", integer=True, positive=True)
i = Symbol("i", integer=True, nonnegative=True)
beta = Symbol("beta", positive=True)
step = 2 * sympy.pi / n

ORDER = Parameter("n", "integer", "the order of X")
INDEX = Parameter("i", "integer", "the index of an entry or an eigenvalue")
BETA = Parameter(
    "beta", "real", "the eigenvalue of f = (1, −1, …); 1 unless set", default=sympy.S.One
)

BETA_CONDITION = {"beta > 0": sympy.Gt(beta, 0, evaluate=False)}
INDEX_CONDITIONS = {"i ≥ 0": sympy.Ge(i, 0, evaluate=False), "i ≤ n/2": i <= n / 2}


def order_conditions(least: int) -> dict[str, Any]:
    return {"n is even": Eq(Mod(n, 2), 0), f"n ≥ {least}": n >= least, **BETA_CONDITION}


def eigenvalue_at(entries: Sequence[Any], t: Any) -> Any:
    """The eigenvalue x0 + 2·Σ xk·cos(kθ), as a polynomial in t = cos θ."""
    return sum((2 if k else 1) * x * sympy.chebyshevt(k, t) for k, x in enumerate(entries))


def least_norm(r: int, zeros: Sequence[Any] = ()) -> tuple[list[Any], list[Any]]:
    """For r < n/2, the entries of least norm with an eigenvalue 0 at each cosine of `zeros`.

    Also the multipliers of those zeros: the point is optimal if it is PSD and they are ≥ 0.
    """
    x = sympy.symbols(f"x0:{r + 1}")
    squared_norm = x[0] ** 2 + 2 * sum(entry**2 for entry in x[1:])
    constraints = [eigenvalue_at(x, 1), eigenvalue_at(x, -1) - beta]
    constraints += [eigenvalue_at(x, t) for t in zeros]
    entries, multipliers = stationary_point(squared_norm, x, constraints)
    return entries, multipliers[2:]


def by_key(entries: Sequence[Any]) -> dict[str, Any]:
    return {f"x{k}": entry for k, entry in enumerate(entries)}
