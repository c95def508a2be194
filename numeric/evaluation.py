"""Closed forms to any number of digits, each confirmed by a ball that holds the exact value."""

from collections.abc import Callable
from math import log10
from typing import Any

import mpmath
import sympy
from flint import acb, fmpq

from ..symbolic.arithmetic.enclosure import fraction, sign
from ..symbolic.closed_forms.forms.arithmetic import subtract
from ..symbolic.closed_forms.forms.formula import Formula
from ..symbolic.closed_forms.forms.substitution import substitute
from ..symbolic.errors import InputError
from .arithmetic.certified_numbers import narrow_ball
from .arithmetic.inputs import check_digits
from .arithmetic.precision import to_mpmath


def evaluate(closed_form: Any, digits: int = 15) -> Any:
    """A formula's values by key, or one SymPy constant or matrix, as mpmath numbers.

    Real and imaginary parts each have `digits` correct digits, however much cancels, and a zero
    is exactly zero. A formula's values that still hold a symbol stay in SymPy.
    mpmath prints at its global precision, which is left alone: use `mpmath.nstr(x, digits)`.

    >>> from frobenius import symbolic
    >>> values = evaluate(symbolic.formula("min-norm-r2").subs(n=12), 30)
    >>> mpmath.nstr(values["x0"], 30)
    '0.366025403784438646763723170753'
    """
    digits = check_digits(digits)

    def number(constant: Any) -> Any:
        if constant.is_Integer:
            return mpmath.mp.make_mpf(mpmath.libmp.from_int(constant.p))
        real, imaginary = (narrow_ball(digits, part).real for part in _parts(constant))
        return to_mpmath(real if imaginary.is_zero() else acb(real, imaginary), digits)

    def convert(value: Any) -> Any:
        if isinstance(value, sympy.Tuple):
            return [convert(block) for block in value]
        if value.is_Matrix:
            return mpmath.matrix([[number(entry) for entry in row] for row in value.tolist()])
        return number(value)

    if isinstance(closed_form, Formula):
        return _converted(closed_form, convert)
    if not isinstance(closed_form, sympy.Expr | sympy.MatrixBase):
        raise InputError("evaluate takes a formula, or a SymPy expression or matrix")
    if free := closed_form.free_symbols:
        raise InputError(f"digits need a value for {', '.join(sorted(map(str, free)))}")
    return convert(substitute(closed_form, {}, explicit=True))


def rounded(formula: Formula, digits: int) -> dict[str, Any]:
    """The values for printing: SymPy floats, correctly rounded to `digits` digits."""
    digits = check_digits(digits)

    def convert(value: Any) -> Any:
        if isinstance(value, sympy.Tuple):
            return sympy.Tuple(*map(convert, value))
        if value.is_Matrix:
            return value.applyfunc(convert)
        if value.is_Integer:
            return value
        real, imaginary = (_rounded_part(part, digits) for part in _parts(value))
        return real + imaginary * sympy.I

    return _converted(formula, convert)


def _converted(formula: Formula, convert: Callable[[Any], Any]) -> dict[str, Any]:
    return {
        key: formula.exact(key) if value.free_symbols else convert(value)
        for key, value in formula.unsimplified.items()
    }


def _parts(constant: Any) -> tuple[Any, Any]:
    return sympy.re(constant, evaluate=False), sympy.im(constant, evaluate=False)


def _rounded_part(real: Any, digits: int) -> Any:
    ball = narrow_ball(digits, real).real
    if ball.is_zero():
        return sympy.S.Zero
    middle, radius = fraction(ball.mid()), fraction(ball.rad())
    low, high = (_nearest(end, digits) for end in (middle - radius, middle + radius))
    # If they differ, the ball holds the tie between them. On the tie, round away from zero.
    side = low != high and (sign(subtract(real, (low + high) / 2)) or sign(low))
    return sympy.Float(high if side > 0 else low, digits)


def _nearest(value: fmpq, digits: int) -> Any:
    size = abs(value)
    # Start below the exponent that leaves `digits` digits before the point, and climb to it.
    exponent = int((size.p.bit_length() - size.q.bit_length()) * log10(2)) - digits - 2
    while (scaled := size / fmpq(10) ** exponent) >= 10**digits:
        exponent += 1
    mantissa = int((scaled + fmpq(1, 2)).floor())
    return (mantissa if value > 0 else -mantissa) * sympy.Integer(10) ** exponent
