"""From gmpy2's and FLINT's rationals to SymPy's numbers."""

from itertools import islice
from typing import Any

import gmpy2
import sympy

from .factor_cache import repair_factor_cache

# Past this size SymPy spends seconds looking for square factors.
_MOST_BITS_TO_FACTOR = 1_500
# Past this it can spend minutes on the real and imaginary parts of a denominator.
_MOST_NODES = 100

repair_factor_cache()


def rational(value: Any) -> Any:
    """A rational of any library, as SymPy's."""
    # It is in lowest terms already, and Python's gcd of long integers is slow.
    return sympy.Rational.from_coprime_ints(int(value.numerator), int(value.denominator))


def in_sympy(value: Any) -> Any:
    """A rational of any library, or a SymPy expression as it is."""
    return value if isinstance(value, sympy.Expr) else rational(value)


def root(value: Any) -> Any:
    """The square root of either."""
    square = in_sympy(value)
    if not square.is_Rational:
        is_short = next(islice(sympy.preorder_traversal(square), _MOST_NODES, None), None) is None
        return sympy.Pow(square, sympy.S.Half, evaluate=is_short)
    if max(square.p, square.q).bit_length() <= _MOST_BITS_TO_FACTOR:
        return sympy.sqrt(square)
    if gmpy2.is_square(square.p) and gmpy2.is_square(square.q):
        return rational(gmpy2.mpq(gmpy2.isqrt(square.p), gmpy2.isqrt(square.q)))
    return sympy.Pow(square, sympy.S.Half, evaluate=False)


def from_parts(real: Any, imaginary: Any = 0) -> Any:
    """The number with these parts, each a rational of any library or a SymPy expression."""
    return in_sympy(real) + sympy.I * in_sympy(imaginary) if imaginary != 0 else in_sympy(real)
