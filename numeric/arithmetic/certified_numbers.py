"""Rationals, narrow balls and SymPy constants as mpmath numbers with certified digits."""

from typing import Any

from flint import acb, arb, ctx, fmpq

from ...symbolic.arithmetic.flint_arrays import to_fmpq
from .precision import bits_for, has_digits, to_mpmath, working_precision


def rational_ball(value: Any) -> Any:
    """A rational of any library, as a ball at the working precision."""
    return arb(to_fmpq(value))


def certified_number(digits: int, real: Any, imaginary: Any = 0) -> Any:
    """The number with these parts; an mpf if the imaginary one may be zero."""
    with working_precision(bits_for(digits) + 32):
        ball = narrow_ball(digits, real) + narrow_ball(digits, imaginary) * acb(0, 1)
        return to_mpmath(ball.real if ball.imag.contains(0) else ball, digits)


def certified_root(digits: int, square: Any) -> Any:
    """The square root of a number that is not negative."""
    with working_precision(bits_for(digits) + 32):
        return to_mpmath(narrow_ball(digits, square).real.sqrt(), digits)


def constant_ball(value: Any) -> Any:
    """A real ball, a rational or a SymPy constant as a complex ball at the working precision."""
    if not hasattr(value, "free_symbols"):
        return acb(value if isinstance(value, arb | fmpq | int) else rational_ball(value))
    from ...symbolic.arithmetic.enclosure import enclose

    return enclose(value, ctx.prec)


def narrow_ball(digits: int, value: Any) -> Any:
    """The same, but for a SymPy constant exactly zero or narrow enough to fix `digits` digits."""
    if not hasattr(value, "free_symbols"):
        return constant_ball(value)
    from ...symbolic.arithmetic.enclosure import is_zero, narrowing

    balls = [acb(0)] if is_zero(value) else narrowing(value, bits_for(digits) + 64)
    return next(ball for ball in balls if has_digits(ball, digits))
