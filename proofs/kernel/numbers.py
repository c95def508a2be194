"""Concrete numbers: rationals, or balls that remember an exact expression for themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from math import lcm, prod
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx, fmpq
from flint.types._gr import gr_complex_qqbar_ctx
from gmpy2 import mpq

from ..language import terms as t
from ..language.terms import Term, make
from . import polynomials as p
from .normal_form import normalise
from .polynomials import MAX_BITS, Polynomial, TooLargeError
from .roots import root_ball, vanishes_at_root

Value = Any  # an mpq or a Ball
Pair = tuple[Any, Any]
_MAX_DEGREE = 200


class UndefinedError(ArithmeticError):
    """A term certainly has no value at this point."""


class UnsettledError(ArithmeticError):
    """Neither balls nor exact arithmetic could tell. `close`: the number is zero to many digits."""

    def __init__(self, close: bool = False) -> None:
        self.close = close


def _real(function: Callable[[arb], arb]) -> Callable[[acb], acb]:
    return lambda z: acb(function(z.real))


_BALL_FUNCTIONS: dict[str, Callable[..., acb]] = {
    "pi": acb.pi,
    "I": lambda: acb(0, 1),
    "add": lambda *terms: reduce(add, terms),
    "mul": lambda *factors: reduce(mul, factors),
    "recip": lambda z: 1 / z,
    **dict.fromkeys(("pow", "rpow", "cpow"), pow),
    **{name: getattr(acb, name) for name in ("sin", "cos", "exp")},
    **{name: _real(getattr(arb, name)) for name in ("sqrt", "log", "asin", "acos", "atan")},
    "root": root_ball,
    "csqrt": acb.sqrt,
    "clog": acb.log,
    "cfactorial": lambda z: (z + 1).gamma(),
    "conj": acb.conjugate,
    "re": lambda z: acb(z.real),
    "im": lambda z: acb(z.imag),
    "abs": lambda z: acb(abs(z)),
}


@dataclass(eq=False)
class Ball:
    """An enclosure of `op` applied to `args`. Without an `op` only the enclosure is known."""

    enclosure: acb
    op: str = ""
    args: tuple[Value, ...] = ()
    parts: Pair | None = None  # real and imaginary, when both are known to be rational

    @cached_property
    def term(self) -> Term:
        if not self.op:
            raise TooLargeError("no exact form is known")
        return make(self.op, *(a.term if isinstance(a, Ball) else t.number(a) for a in self.args))


def enclosure(value: Value) -> acb:
    if isinstance(value, Ball):
        return value.enclosure
    return acb(fmpq(int(value.numerator), int(value.denominator)))


def rational_parts(value: Value) -> Pair | None:
    return value.parts if isinstance(value, Ball) else (value, mpq(0))


def complex_rational(x: Any, y: Any) -> Value:
    if not y:
        return mpq(x)
    unit = Ball(acb(0, 1), "I")
    imaginary = Ball(enclosure(y) * unit.enclosure, "mul", (y, unit))
    return Ball(enclosure(x) + imaginary.enclosure, "add", (x, imaginary), (x, y))


_COMPLEX_RATIONAL: dict[str, Callable[..., Pair]] = {
    "I": lambda: (mpq(0), mpq(1)),
    "add": lambda *terms: (sum(x for x, _ in terms), sum(y for _, y in terms)),
    "mul": lambda z, w: (z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]),
    "recip": lambda z: (z[0] / (z[0] ** 2 + z[1] ** 2), -z[1] / (z[0] ** 2 + z[1] ** 2)),
    "conj": lambda z: (z[0], -z[1]),
    "re": lambda z: (z[0], 0),
    "im": lambda z: (z[1], 0),
}


def apply(op: str, *args: Value) -> Value:
    """A function of numbers that lie in its domain. Complex rationals stay exact."""
    if op in _COMPLEX_RATIONAL and all(parts := list(map(rational_parts, args))):
        return complex_rational(*_COMPLEX_RATIONAL[op](*parts))
    return Ball(_BALL_FUNCTIONS[op](*map(enclosure, args)), op, args)


def total(values: Iterable[Value]) -> Value:
    rational, balls = mpq(0), []
    for value in values:
        if isinstance(value, Ball):
            balls.append(value)
        else:
            rational += value
    balls += [rational] if rational or not balls else []
    return apply("add", *balls) if len(balls) > 1 else balls[0]


def product(left: Value, right: Value) -> Value:
    if not isinstance(left, Ball) and not isinstance(right, Ball):
        return left * right
    for factor, other in ((left, right), (right, left)):
        if factor in (0, 1):
            return other if factor else factor
    return apply("mul", left, right)


def difference(left: Value, right: Value) -> Value:
    return mpq(0) if left is right else total([left, product(mpq(-1), right)])


def conjugate(value: Value) -> Value:
    return apply("conj", value) if isinstance(value, Ball) else value


def reciprocal(value: Value) -> Value:
    if is_zero(value):
        raise UndefinedError("division by zero")
    return apply("recip", value) if isinstance(value, Ball) else 1 / value


def integer_power(base: Value, exponent: Any) -> Value:
    if exponent < 0:
        return integer_power(reciprocal(base), -exponent)
    if isinstance(base, Ball):
        if base.parts and exponent <= _MAX_DEGREE:
            return reduce(product, [base] * int(exponent), mpq(1))
        return apply("pow", base, exponent) if exponent else mpq(1)
    if exponent > 2 and base in (-1, 0, 1):
        exponent = 2 + exponent % 2
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * exponent > MAX_BITS:
        raise TooLargeError("a power is too large")
    return base ** int(exponent)


def is_zero(value: Value, exactly: bool = True) -> bool:
    """Raises UnsettledError rather than guess. Without `exactly`, only the ball is asked."""
    return bool(_away_from_zero(value, exactly) is None) if isinstance(value, Ball) else not value


def sign(value: Value, exactly: bool = True) -> int:
    """The sign of a real number."""
    if not isinstance(value, Ball):
        return int(value > 0) - int(value < 0)
    ball = _away_from_zero(value, exactly)
    if ball is None:
        return 0
    if ball.real.contains(0):
        raise UnsettledError
    return 1 if ball.real > 0 else -1


def floor(value: Value) -> Any:
    if not isinstance(value, Ball):
        return mpq(value // 1)
    ball = value.enclosure.real
    if not (ball.rad() < 0.25 and abs(ball) < arb(2) ** MAX_BITS):
        raise UnsettledError
    nearest = mpq(int((ball.mid() + 0.5).mid().floor().unique_fmpz() or 0))
    if not abs(ball - enclosure(nearest).real) < 1:
        raise UnsettledError
    return nearest - (sign(difference(value, nearest)) < 0)


def _away_from_zero(value: Ball, exactly: bool) -> acb | None:
    """An enclosure that leaves out zero, or None when the number is zero."""
    ball = value.enclosure
    if ball.is_finite() and not ball.contains(0):
        return ball
    if ball.is_zero():
        return None
    try:
        if exactly:
            # Every denominator was shown not to be zero when the value was made.
            exact = normalise(value.term)
            if p.vanishes(exact, lambda _: True) or vanishes_at_root(value.term):
                return None
            simplified = _enclosure_of(p.written(exact))
            if simplified.is_finite() and not simplified.contains(0):
                return simplified
            if _degree(exact) <= _MAX_DEGREE and _algebraic(exact).is_zero() is True:
                return None
    except (TooLargeError, RecursionError):
        pass
    raise UnsettledError(close=bool(abs(ball) < arb(2) ** (-ctx.prec // 2)))


@t.remembered
def _enclosure_at(term: Term, precision: int) -> acb:
    if term.op == "number":
        return enclosure(term.data)
    return _BALL_FUNCTIONS[term.op](*(_enclosure_at(arg, precision) for arg in term.args))


def _enclosure_of(term: Term) -> acb:
    return _enclosure_at(term, ctx.prec)


def _radicals(polynomial: Polynomial, roots: dict[Term, int]) -> int:
    """The order of the roots of unity used; `roots` collects the index of each radical."""
    order = 1
    for part in polynomial:
        found = [(p.lone_logarithm(inner), c.denominator) for inner, c in part.exponent]
        found += [(base, 1 if base.op == "recip" else 2) for base, _ in part.factors]
        for base, index in found:
            if base is None or base not in p.MEANING:
                raise TooLargeError("the number may not be algebraic")
            roots[base] = lcm(roots.get(base, 1), index)
            order = lcm(order, _radicals(p.MEANING[base], roots))
        if any(base.op == "log" for base, _ in part.factors):
            raise TooLargeError("the number may not be algebraic")
        order = lcm(order, part.turn.denominator)
    return order


def _degree(polynomial: Polynomial) -> int:
    """Roughly the degree of an algebraic number."""
    roots: dict[Term, int] = {}
    return max(1, _radicals(polynomial, roots) // 2) * prod(roots.values())


_ALGEBRAIC = gr_complex_qqbar_ctx.new()


def _algebraic(polynomial: Polynomial) -> Any:
    """The same number among FLINT's exact algebraic numbers."""

    def exact(value: Any) -> Any:
        return _ALGEBRAIC(int(value.numerator)) / _ALGEBRAIC(int(value.denominator))

    result = _ALGEBRAIC(0)
    for part, c in polynomial.items():
        value = exact(c) * _ALGEBRAIC(-1) ** exact(2 * part.turn)
        for inner, k in part.exponent:
            value *= _algebraic(p.MEANING[next(iter(inner.factors))[0]]) ** exact(k)
        for base, k in part.factors:
            inner_value = _algebraic(p.MEANING[base])
            value *= (1 / inner_value if base.op == "recip" else inner_value.sqrt()) ** k
        result += value
    return result
