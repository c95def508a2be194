"""Arithmetic that computes with rationals and leaves all else as written.

SymPy's own constructors simplify by floating-point guesses at signs; these never guess.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy
from sympy import QQ, QQ_I, Add, ImmutableMatrix, Mul, S
from sympy.core.evalf import pure_complex
from sympy.polys.matrices import DomainMatrix

from ...arithmetic.enclosure import half_turns, is_real, is_zero, sign
from ...errors import InputError, NoExactFormError


class Gcd(sympy.Function):  # type: ignore[misc]
    """The gcd of two integers. SymPy's `gcd` takes symbols for polynomials, and answers 1."""

    @classmethod
    def eval(cls, first: Any, second: Any) -> Any:
        return sympy.gcd(first, second) if first.is_Integer and second.is_Integer else None


@lru_cache(maxsize=2**16)
def gaussian(term: Any) -> Any:
    """`term` as an element of ℚ(i), or None if it is not written as one."""
    parts = (term, S.Zero) if term.is_Rational else pure_complex(term)
    if parts is None or not all(part.is_Rational for part in parts):
        return None
    return QQ_I(*(QQ(part.p, part.q) for part in parts))


def _written(number: Any) -> Any:
    """An element of ℚ(i) in SymPy's usual form, without SymPy's slow way of reaching it."""
    real, imaginary = QQ.to_sympy(number.x), QQ.to_sympy(number.y)
    if not number.y:
        return real
    term = sympy.I if imaginary == 1 else Mul(imaginary, sympy.I, evaluate=False)
    return Add(real, term, evaluate=False) if number.x else term


def add(terms: Iterable[Any]) -> Any:
    """A sum, in which terms that are written alike are collected."""
    number = QQ_I.zero
    multiples: dict[Any, Any] = {}
    for term in terms:
        for part in Add.make_args(term):
            if (value := gaussian(part)) is None:
                multiple, rest = part.as_coeff_Mul()
                multiples[rest] = multiples.get(rest, S.Zero) + multiple
            else:
                number += value
    parts = [multiply([multiple, rest]) for rest, multiple in multiples.items() if multiple != 0]
    if not parts:
        return _written(number)
    return Add(*(Add.make_args(_written(number)) if number else ()), *parts, evaluate=False)


def subtract(first: Any, second: Any) -> Any:
    if first.is_Rational and second.is_Rational:
        return first - second
    return add([first, *(multiply([S.NegativeOne, part]) for part in Add.make_args(second))])


def multiply(factors: Iterable[Any]) -> Any:
    number, rest = QQ_I.one, []
    for factor in factors:
        for part in Mul.make_args(factor):
            if (value := gaussian(part)) is None:
                rest.append(part)
            else:
                number *= value
    coefficient = _written(number)
    if not rest or not number:
        return coefficient
    leading = () if coefficient == 1 else Mul.make_args(coefficient)
    return Mul(*leading, *rest, evaluate=False)


def power(base: Any, exponent: Any) -> Any:
    if base.is_number and exponent.is_Rational and is_zero(base):
        if exponent < 0:
            raise InputError("the formula divides by zero at these values")
        return S.Zero**exponent
    if exponent.is_Integer:
        if isinstance(base, sympy.Abs) and exponent == 2 and gaussian(base.args[0]) is not None:
            return multiply([base.args[0], conjugate(base.args[0])])
        if base.is_Rational:
            return base**exponent
        if (value := gaussian(base)) is not None:
            return _written(value ** int(exponent))
    return sympy.Pow(base, exponent, evaluate=False)


def conjugate(term: Any) -> Any:
    if (value := gaussian(term)) is None:
        return sympy.conjugate(term, evaluate=False)
    return _written(QQ_I(value.x, -value.y))


def modulus(term: Any) -> Any:
    value = gaussian(term)
    if (term.is_number and is_real(term)) if value is None else not value.y:
        return multiply([S(sign(term)), term])
    return sympy.Abs(term, evaluate=False)


def circular(function: Any, angle: Any) -> Any:
    """cos, sin or exp, computed at the quarter turns, where its value is in ℚ(i)."""
    term = function(angle, evaluate=False)
    turns = S.Zero if angle == 0 else half_turns(term)
    if turns is None or turns.q > 2:
        return term
    root = sympy.I ** (2 * turns % 4)
    return root if function is sympy.exp else root.as_real_imag()[function is sympy.sin]


def matrix_add(matrices: list[Any]) -> Any:
    return ImmutableMatrix(*matrices[0].shape, [add(e) for e in zip(*matrices, strict=True)])


def matrix_multiply(factors: list[Any]) -> Any:
    """The product of explicit matrices and scalars."""
    product, *matrices = (factor for factor in factors if factor.is_Matrix)
    for matrix in matrices:
        rows, columns = product.tolist(), matrix.T.tolist()
        product = ImmutableMatrix(
            [[add(map(multiply, zip(r, c, strict=True))) for c in columns] for r in rows]
        )
    scalars = [factor for factor in factors if not factor.is_Matrix]
    return product.applyfunc(lambda entry: multiply([*scalars, entry]))


def adjoint(matrix: Any) -> Any:
    return matrix.T.applyfunc(conjugate)


def norm(matrix: Any) -> Any:
    return power(add(power(modulus(entry), S(2)) for entry in matrix), S.Half)


@lru_cache(maxsize=256)
def pseudo_inverse(matrix: Any) -> Any:
    """With B the pivot columns of A, and C its echelon rows, A† = C*(B*AC*)⁻¹B*."""
    if any(gaussian(entry) is None for entry in matrix):
        raise NoExactFormError("a pseudo-inverse needs rational entries here; try `solve`")

    def exact(part: Any) -> Any:
        rows = [[gaussian(entry) for entry in row] for row in part.tolist()]
        return DomainMatrix(rows, part.shape, QQ_I)

    echelon, pivots = exact(matrix).rref()
    if not pivots:
        return ImmutableMatrix.zeros(matrix.cols, matrix.rows)
    left = exact(adjoint(matrix[:, list(pivots)]))
    right = echelon[: len(pivots), :].transpose().applyfunc(lambda z: QQ_I(z.x, -z.y))
    inverse = right * (left * exact(matrix) * right).inv() * left
    return ImmutableMatrix([list(map(_written, row)) for row in inverse.to_list()])
