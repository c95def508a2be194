"""Functions beyond their real or whole arguments, with the principal values of mpmath."""

from collections.abc import Callable
from functools import partial

from . import terms as t
from .domains import nonnegative, positive, probe, probed, whole
from .sorts import COMPLEX, INTEGER
from .terms import IMAGINARY_UNIT, ONE, ZERO, Term, make

_HALF = t.number("1/2")


@t.remembered
def _is_never_negative(x: Term) -> bool:
    """Whether a real term shows by its form that it has no negative value."""
    match x.op, x.args:
        case "number", _:
            return bool(x.data >= 0)
        case "pow", (base, k):
            return (k.op == "number" and k.data % 2 == 0) or _is_never_negative(base)
        case "add" | "mul" | "recip" | "min", parts:
            return all(map(_is_never_negative, parts))
        case "sum" | "product", (_, _, body):
            return _is_never_negative(body)
        case "max", parts:
            return any(map(_is_never_negative, parts))
    return x.op in ("pi", "abs", "exp", "sqrt", "factorial", "gcd", "norm", "singular_value")


def _stays_real(op: str, x: Term) -> bool:
    if op in ("asin", "acos"):
        return x.op in ("sin", "cos") or (x.op == "number" and abs(x.data) <= 1)
    return op == "atan" or _is_never_negative(x)


def branch(principal: bool, op: str, *args: Term) -> Term:
    """The real function `op` where it will do, and else the complex one."""
    if not args or not all(x.sort.is_number for x in args):
        return make(op, *args)  # which says what is wrong
    narrow = not (principal or all(x.op == "number" for x in args))
    if all(x.sort != COMPLEX for x in args) and (narrow or _stays_real(op, args[0])):
        return make(op, *args)
    if op == "rpow" and principal and args[1].sort == COMPLEX:
        return _power(*args)
    return COMPLEX_FUNCTIONS[op](*args)


def _power(base: Term, exponent: Term) -> Term:
    """`cpow` leaves 0 to a power that is not real undefined."""
    if base.op == "number" and base.data:
        return make("cpow", base, exponent)
    vanishes = make("and", t.equal(base, ZERO), positive(make("re", exponent)))
    return make("if", vanishes, ZERO, make("cpow", base, exponent))


def _sqrt(z: Term) -> Term:
    if z.op == "number" and z.data < 0:
        return t.times(IMAGINARY_UNIT, make("sqrt", t.negative(z)))
    return make("csqrt", z)


def _inverse(op: str, z: Term) -> Term:
    """asin z = −i·log(i·z + √(1 − z²)), and acos z = π/2 − asin z."""
    cosine = make("csqrt", t.minus(ONE, make("pow", z, t.number(2))))
    logarithm = make("clog", t.plus(t.times(IMAGINARY_UNIT, z), cosine))
    angle = t.times(t.MINUS_ONE, IMAGINARY_UNIT, logarithm)
    value = angle if op == "asin" else t.minus(t.times(t.PI, _HALF), angle)
    if z.sort == COMPLEX or z.op == "number":
        return value
    # Balls could not show that the logarithm gives a real number here.
    return make("if", t.between(t.MINUS_ONE, z, ONE), make(op, z), value)


def _atan(z: Term) -> Term:
    """i·(log(1 − i·z) − log(1 + i·z))/2"""
    turned = t.times(IMAGINARY_UNIT, z)
    below, above = make("clog", t.minus(ONE, turned)), make("clog", t.plus(ONE, turned))
    return t.times(IMAGINARY_UNIT, t.minus(below, above), _HALF)


COMPLEX_FUNCTIONS: dict[str, Callable[..., Term]] = {
    "sqrt": _sqrt,
    "log": partial(make, "clog"),
    "rpow": partial(make, "cpow"),
    "asin": partial(_inverse, "asin"),
    "acos": partial(_inverse, "acos"),
    "atan": _atan,
}


def complex_floor(z: Term) -> Term:
    if z.sort != COMPLEX:
        return make("floor", z)
    real, imaginary = (make("floor", make(part, z)) for part in ("re", "im"))
    return t.plus(real, t.times(IMAGINARY_UNIT, imaginary))


def binomial(top: Term, bottom: Term) -> Term:
    """A polynomial in the top for a whole bottom, and else a quotient of factorials."""
    if bottom.sort == INTEGER:
        j = t.fresh(t.variable("j"), top, bottom)
        falling = make("product", ZERO, t.minus(bottom, ONE), t.minus(top, j), bound=(j,))
        value = t.times(falling, make("recip", make("factorial", bottom)))
        return probed(probe(top), make("if", nonnegative(bottom), value, ZERO))
    rest = t.minus(top, bottom)
    above, *below = (make("cfactorial", x) for x in (top, bottom, rest))
    pole = make("and", whole(rest), make("lt", t.real_part(rest), ZERO))
    quotient = make("if", pole, ZERO, t.times(above, make("recip", t.times(*below))))
    return make("if", whole(bottom), binomial(top, make("floor", t.real_part(bottom))), quotient)
