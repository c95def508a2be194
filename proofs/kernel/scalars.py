"""Scalar functions on polynomials. `provisos.py` lists where each law here holds."""

from typing import Any

from flint import fmpz
from gmpy2 import mpq

from ..language import terms as t
from ..language.sorts import Sort
from ..language.terms import Term, make
from . import polynomials as p
from .polynomials import HALF, PI_I, Monomial, Polynomial

IMAGINARY_UNIT = p.monomial(p.QUARTER)


def written_as(polynomial: Polynomial, sort: Sort) -> Term:
    """A term of the given sort, for a polynomial whose values are known to be of that sort."""
    term = p.written(polynomial, sort.shape)
    if sort.shape or sort.kind == "complex" or term.sort.fits(sort):
        return term
    return t.real_part(term) if sort.kind == "real" else make("int", t.real_part(term))


def _real(polynomial: Polynomial) -> Term:
    return t.real_part(p.written(polynomial))


def _without_remainders(polynomial: Polynomial, divisor: Term | None = None) -> Polynomial:
    """Write a % b as a − b·⌊a/b⌋: for every b, or for the given one."""

    def image(part: Monomial) -> Polynomial:
        remainders = [base for base, k in part.factors if base.op == "mod" and k == 1]
        for base in sorted(remainders, key=lambda base: base.rank):
            if divisor in (None, base.args[1]):
                rest = {part._replace(factors=part.factors - {(base, 1)}): 1}
                return p.extend(image, p.multiply(rest, p.MEANING[base]))
        return {part: 1}

    return p.extend(image, polynomial)


def exponential(exponent: Polynomial) -> Polynomial:
    return p.monomial(exponent=_without_remainders(exponent))  # so that whole turns drop out


def cosine(angle: Polynomial) -> Polynomial:
    turned = p.multiply(IMAGINARY_UNIT, angle)
    return p.scaled(p.add(exponential(turned), exponential(p.scaled(turned, -1))), HALF)


def sine(angle: Polynomial) -> Polynomial:
    return cosine(p.subtract(angle, p.scaled(p.atom(t.PI), HALF)))


def logarithm(argument: Polynomial) -> Polynomial:
    """The logarithm of a positive number."""
    if len(argument) == 1:
        ((part, c),) = argument.items()
        exponent = dict(part.exponent)
        if c > 0 and not (part.turn or part.factors) and p.written(exponent).sort.kind != "complex":
            return p.add(exponent, _logarithm(c.numerator, 1), _logarithm(c.denominator, -1))
    return p.atom(make("log", _real(argument)), argument)


def _logarithm(whole: Any, sign: int) -> Polynomial:
    factors = [(int(q), sign * k) for q, k in fmpz(int(whole)).factor_smooth(16)]
    return p.add(
        *(p.scaled(p.atom(make("log", t.number(q)), p.constant(q)), k) for q, k in factors)
    )


def rational_logarithm(value: Any) -> Polynomial:
    """The principal logarithm of a rational number other than 0."""
    return p.add(logarithm(p.constant(abs(value))), PI_I if value < 0 else {})


def square_root(square: Polynomial) -> Polynomial:
    """The square root of a number that is not negative."""
    if not square:
        return {}
    size = abs(p.content(square)[0])
    rest = p.scaled(square, 1 / size)
    root = rest if p.rational(rest) == 1 else p.atom(make("sqrt", _real(rest)), rest)
    return p.multiply(exponential(p.scaled(rational_logarithm(size), HALF)), root)


def integer_power(base: Polynomial, exponent: Polynomial) -> Polynomial:
    """A power whose exponent is an integer polynomial, and whose base is 0 or nowhere 0."""
    literal = int(exponent.get(p.UNIT, 0))
    if not base:
        return zero_indicator(exponent)
    if p.rational(exponent) is not None:
        return p.power(base, literal)
    size, primitive = p.content(base)
    symbolic = {part: c for part, c in exponent.items() if part != p.UNIT}
    angle, bases = rational_logarithm(size), [(p.written(primitive), 1)]
    if len(primitive) == 1:
        (part,) = primitive
        angle = p.add(angle, p.scaled(PI_I, 2 * part.turn), dict(part.exponent))
        bases = list(part.factors)
    powers = [
        p.power(_power_atom(atom, part), k * int(c))
        for atom, k in bases
        for part, c in symbolic.items()
    ]
    return p.multiply(p.power(base, literal), exponential(p.multiply(angle, symbolic)), *powers)


def _power_atom(base: Term, exponent: Monomial) -> Polynomial:
    if base.op == "recip" and base in p.MEANING:
        return p.inverse(integer_power(p.MEANING[base], {exponent: mpq(1)}))
    return p.atom(make("pow", base, p.written_monomial(exponent)))


def _integer_part(polynomial: Polynomial) -> Polynomial:
    return {m: c - c % 1 for m, c in polynomial.items() if m.is_integer() and c // 1}


def floor(argument: Polynomial) -> Polynomial:
    whole = _integer_part(argument)
    rest = p.subtract(argument, whole)
    return p.add(whole, {} if p.rational(rest) is not None else p.atom(make("floor", _real(rest))))


def remainder(dividend: Polynomial, modulus: Polynomial) -> Polynomial:
    """a % b for b other than 0, with multiples of b taken out of a."""
    divisor, reciprocal = _real(modulus), p.inverse(modulus)
    dividend = _without_remainders(dividend, divisor) if p.is_integer(dividend) else dividend
    multiple = p.multiply(modulus, _integer_part(p.multiply(dividend, reciprocal)))
    dividend = p.subtract(dividend, multiple)
    quotient = floor(p.multiply(dividend, reciprocal))
    value = p.subtract(dividend, p.multiply(modulus, quotient))
    if p.rational(quotient) is not None:
        return value
    return p.atom(make("mod", _real(dividend), divisor), value)


def indicator(condition: Term) -> Polynomial:
    return p.atom(make("if", condition, t.ONE, t.ZERO))


def zero_indicator(value: Polynomial) -> Polynomial:
    """1 where the value is zero, 0 elsewhere."""
    if p.rational(value) is not None:
        return p.constant(0 if value else 1)
    return indicator(t.equal(p.written(p.content(value)[1]), t.ZERO))


def sign_indicator(value: Polynomial, strict: bool = False) -> Polynomial:
    """1 where the real value is positive (or zero, unless `strict`), 0 elsewhere."""
    if strict and p.is_integer(value):
        value, strict = p.subtract(value, p.constant(1)), False
    literal = p.rational(value)
    if literal is not None:
        return p.constant(int(literal > 0 or (literal == 0 and not strict)))
    primitive = p.scaled(value, 1 / abs(p.content(value)[0]))
    return indicator(make("lt" if strict else "le", t.ZERO, _real(primitive)))
