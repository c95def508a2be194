"""Working precision for ball arithmetic, and the way from balls to certified mpmath numbers."""

from collections.abc import Callable, Iterable
from math import ceil, log2
from typing import Any, TypeVar

import mpmath
from flint import acb, arb

from ...symbolic.arithmetic.flint_precision import working_precision as working_precision
from ...symbolic.errors import CertificationError

T = TypeVar("T")

# Balls are this many digits narrower than promised, so that printing keeps the promise.
GUARD_DIGITS = 5
_EXTRA_BITS = 1 << 16


def bits_for(digits: int) -> int:
    """The bits that hold `digits` digits and the guard digits."""
    return ceil((digits + GUARD_DIGITS) * log2(10))


def raise_precision(
    attempt: Callable[[int], T | None], digits: int, *, most_bits: int | None = None
) -> T:
    """Call `attempt(bits)` at that precision, doubling it until the answer is not None."""
    bits = bits_for(digits) + 64
    limit = most_bits or 4 * bits + _EXTRA_BITS
    while True:
        with working_precision(bits):
            answer = attempt(bits)
        if answer is not None:
            return answer
        if bits >= limit:
            raise CertificationError(
                f"{digits} digits could not be certified with {bits:,} bits of working precision"
            )
        bits = min(2 * bits, limit)


def largest(balls: Iterable[Any]) -> Any:
    """An exact lower bound on the largest modulus."""
    return max((ball.abs_lower() for ball in balls), default=arb(0))


def is_narrow(balls: Iterable[Any], scale: Any, digits: int) -> bool:
    """Whether every radius is certainly at most `scale`·10^−(digits + guard digits)."""
    allowed = arb(scale).abs_lower() / arb(2) ** bits_for(digits)
    return all(ball.is_finite() and ball.rad() <= allowed for ball in balls)


def has_digits(ball: Any, digits: int) -> bool:
    """Whether a ball is exactly 0, or fixes its value to `digits` digits and the guard digits."""
    return is_narrow([ball], ball.abs_lower(), digits)


def to_mpmath(ball: Any, digits: int) -> Any:
    """A narrow ball's midpoint as an mpf or mpc, whatever mpmath's precision is.

    A part that may be zero becomes 0, which at most doubles its error.

    >>> with working_precision(200):
    ...     mpmath.nstr(to_mpmath(arb(2).sqrt(), 30), 30)
    '1.41421356237309504880168872421'
    """

    def raw(part: Any) -> Any:
        mantissa, exponent = (0, 0) if part.contains(0) else part.mid().man_exp()
        return mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits_for(digits) + 8, "n")

    if isinstance(ball, acb):
        return mpmath.mp.make_mpc((raw(ball.real), raw(ball.imag)))
    return mpmath.mp.make_mpf(raw(ball))
