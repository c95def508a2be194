"""Trigonometric expressions as products of sines and cosines, in which nothing cancels."""

from collections.abc import Mapping
from typing import Any

import sympy


def cosine(phase: Any) -> Any:
    """cos θ, from `phase` = exp(iθ)."""
    return (phase + 1 / phase) / 2


def sine_product(rational: Any, angles: Mapping[Any, Any]) -> Any:
    """A rational function of phases z = exp(i·angles[z]), all of whose factors are u ± v.

    Such a factor is √(uv) times 2cos or 2i·sin of half the angle of u/v.
    """

    def angle(monomial: Any) -> Any:
        return sum(sympy.degree(monomial, z) * theta for z, theta in angles.items())

    product, leftover = sympy.S.One, sympy.S.Zero
    for factor, power in sympy.factor(rational).as_powers_dict().items():
        if not factor.has(*angles):
            product *= factor**power
        elif factor in angles:
            leftover += power * angles[factor]
        else:
            (first, u), (second, v) = (term.as_coeff_Mul() for term in factor.args)
            half = sympy.factor((angle(u) - angle(v)) / 2)
            wave = {first: sympy.cos(half), -first: sympy.I * sympy.sin(half)}[second]
            product *= (2 * first * wave) ** power
            leftover += power * (angle(u) + angle(v)) / 2
    return product * sympy.exp(sympy.I * sympy.expand(leftover))
