"""Rationals, narrow balls and SymPy constants as mpmath numbers with certified digits."""

from typing import Any

from flint import acb, arb, fmpq

from .precision import bits_for, has_digits, raise_precision, to_mpmath, working_precision


def rational_ball(value: Any) -> Any:
    """A rational of any library, as a ball at the working precision."""
    return arb(fmpq(int(value.numerator), int(value.denominator)))


def certified_number(digits: int, real: Any, imaginary: Any = 0) -> Any:
    """The number with these parts; an mpf if the imaginary one may be zero."""
    with working_precision(bits_for(digits) + 32):
        ball = _ball(digits, real) + _ball(digits, imaginary) * acb(0, 1)
        return to_mpmath(ball.real if ball.imag.contains(0) else ball, digits)


def certified_root(digits: int, square: Any) -> Any:
    """The square root of a number that is not negative."""
    with working_precision(bits_for(digits) + 32):
        return to_mpmath(_ball(digits, square).real.sqrt(), digits)


def _ball(digits: int, value: Any) -> Any:
    if not hasattr(value, "free_symbols"):
        return acb(value if isinstance(value, arb | fmpq | int) else rational_ball(value))
    from ...symbolic.arithmetic.enclosure import enclose, is_zero

    def attempt(bits: int) -> Any:
        ball = enclose(value, bits)
        return ball if has_digits(ball, digits) else None

    return acb(0) if is_zero(value) else raise_precision(attempt, digits)
