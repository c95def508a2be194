"""Stationary points of convex quadratics, which are their minimisers."""

from collections.abc import Sequence
from typing import Any

import sympy


def stationary_point(
    objective: Any, unknowns: Sequence[Any], constraints: Sequence[Any] = ()
) -> tuple[list[Any], list[Any]]:
    """The minimiser of `objective` where every constraint is zero, and the multipliers.

    It also minimises subject to `constraint >= 0` wherever that constraint's multiplier is >= 0.
    """
    multipliers = [sympy.Dummy() for _ in constraints]
    lagrangian = objective - sum(m * c for m, c in zip(multipliers, constraints, strict=True))
    variables = [*unknowns, *multipliers]
    (solution,) = sympy.linsolve([lagrangian.diff(v).expand() for v in variables], variables)
    point = [sympy.factor(value) for value in solution]
    return point[: len(unknowns)], point[len(unknowns) :]


def root(equation: Any, unknown: Any) -> Any:
    """The only solution of `equation = 0`."""
    (solution,) = sympy.solve(equation, unknown)
    return solution
