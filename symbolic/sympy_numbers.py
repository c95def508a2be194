"""From gmpy2's and FLINT's rationals to SymPy's numbers."""

from typing import Any

import sympy


def rational(value: Any) -> Any:
    """Anything with a numerator and a denominator, as a SymPy rational."""
    return sympy.Rational(int(value.numerator), int(value.denominator))


def root(value: Any) -> Any:
    """The square root of a rational."""
    return sympy.sqrt(rational(value))


def from_parts(rows: Any) -> list[Any]:
    """Complex numbers from a row of SymPy real parts and, if there is one, of imaginary parts."""
    return [
        sympy.Add(real, *(sympy.I * y for y in rest)) for real, *rest in zip(*rows, strict=True)
    ]
