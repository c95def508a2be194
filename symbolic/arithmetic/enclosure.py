"""Constants decided by FLINT's balls, never by SymPy's evaluation.

A ball that excludes zero gives a sign. A ball around zero proves an algebraic number zero once it
is narrower than any nonzero number of that degree and height can be (Liouville's inequality).
Any other number is zero only if its terms cancel, as those of cos(2) − 2·cos(1)² + 1 do.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import islice
from math import lcm, prod
from typing import Any, NamedTuple

import sympy
from flint import acb, arb, fmpq, fmpz, fmpz_poly

from ..errors import CertificationError, InputError
from .flint_precision import working_precision

# How far precision may rise above what the answer itself needs.
SPARE_BITS = 2**18
# Larger terms and powers take too long to multiply out.
_MOST_NODES, _MOST_POWER = 5000, 32

_METHODS = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log")


def enclose(constant: Any, bits: int) -> acb:
    """A ball that contains `constant`, computed with `bits` of precision."""
    balls: dict[Any, acb] = {}

    def ball(term: Any) -> acb:
        if term not in balls:
            balls[term] = _ball(term, ball)
        return balls[term]

    with working_precision(bits):
        return ball(constant)


def narrowing(constant: Any, bits: int = 64, spare: int = SPARE_BITS) -> Iterator[acb]:
    """Balls around `constant` at doubling precision. Running out of them is an error."""
    limit = bits + spare
    while bits <= 2 * limit:
        yield enclose(constant, bits)
        bits *= 2
    raise CertificationError(
        f"{limit} bits do not settle a value: it is undefined, or too near to zero or to a tie"
    )


def is_zero(constant: Any, spare: int = SPARE_BITS) -> bool:
    if constant.is_Rational:
        return bool(constant == 0)
    separation = None
    for attempt, ball in enumerate(narrowing(constant, spare=spare)):
        if not ball.contains(0):
            return False
        separation = separation or _separation(constant)
        if ball.is_zero() or (separation and ball.abs_upper() < arb((1, -separation))):
            break
        if attempt == 4 and not separation and ball.is_finite() and _cancels(constant, spare):
            break
    return True


def _cancels(constant: Any, spare: int) -> bool:
    """Whether, in exponentials, each product of transcendental numbers has the coefficient 0."""
    if next(islice(sympy.preorder_traversal(constant), _MOST_NODES, None), None) is not None:
        return False
    if any(
        abs(power.exp) > _MOST_POWER for power in constant.atoms(sympy.Pow) if power.exp.is_Rational
    ):
        return False
    waves = [getattr(sympy, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")]
    numerator, _ = constant.doit().rewrite(waves, sympy.exp).as_numer_denom()
    coefficients: dict[Any, Any] = {}
    for term in sympy.Add.make_args(sympy.expand(numerator)):
        algebraic, others = sympy.sift(
            sympy.Mul.make_args(term), lambda factor: _separation(factor) is not None, binary=True
        )
        product = sympy.Mul(*others)
        coefficients[product] = coefficients.get(product, 0) + sympy.Mul(*algebraic)
    return all(is_zero(coefficient, spare) for coefficient in coefficients.values())


def sign(constant: Any) -> int:
    """The sign of a real constant."""
    if constant.is_Rational:
        return int(constant.p > 0) - int(constant.p < 0)
    if is_zero(constant):
        return 0
    if not is_real(constant):
        raise InputError("a complex number has no sign")
    return next(1 if b.real > 0 else -1 for b in narrowing(constant) if not b.real.contains(0))


def is_real(constant: Any) -> bool:
    return is_zero(sympy.im(constant, evaluate=False))


def floor(constant: Any) -> int:
    """The integer part of a real constant."""
    ball = next(ball.real for ball in narrowing(constant) if ball.real.rad() < 0.25)
    nearest = int((fraction(ball.mid()) + fmpq(1, 2)).floor())
    return nearest - (sign(sympy.Add(constant, -nearest, evaluate=False)) < 0)


def fraction(point: arb) -> fmpq:
    """The exact value of a ball's midpoint or radius."""
    mantissa, exponent = point.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def simple_fraction(ball: acb, bits: int) -> Any:
    """The complex rational nearest to a finite ball's midpoint, with denominators up to 2^bits."""
    middles = (fraction(part.mid()) for part in (ball.real, ball.imag))
    real, imaginary = (Fraction(int(q.p), int(q.q)).limit_denominator(2**bits) for q in middles)
    return sympy.Rational(real) + sympy.Rational(imaginary) * sympy.I


def half_turns(term: Any) -> Any:
    """The rational r in cos(πr), sin(πr) or exp(iπr); None for any other term."""
    if term.func not in (sympy.cos, sympy.sin, sympy.exp):
        return None
    factors = sympy.Mul.make_args(term.args[0])
    unit = {sympy.pi, sympy.I} if term.func is sympy.exp else {sympy.pi}
    others = [factor for factor in factors if not factor.is_Rational]
    if len(others) != len(unit) or set(others) != unit:
        return None
    return prod((factor for factor in factors if factor.is_Rational), start=sympy.S.One)


def _ball(term: Any, ball: Any) -> acb:
    kind = type(term).__name__
    if term.is_Rational:
        return acb(fmpq(term.p, term.q))
    if kind in ("Pi", "ImaginaryUnit", "Exp1"):
        return acb.pi() if kind == "Pi" else acb(0, 1) if kind == "ImaginaryUnit" else acb(1).exp()
    if kind == "ComplexRootOf" and term.is_real:
        polynomial = fmpz_poly([int(c) for c in reversed(term.poly.all_coeffs())])
        # FLINT, like SymPy, lists the real roots first and in ascending order.
        return acb(polynomial.complex_roots()[term.index][0])
    if (turns := half_turns(term)) is not None:
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(turns.p, turns.q))
        return acb(cosine, sine) if kind == "exp" else acb(cosine if kind == "cos" else sine)
    if kind not in (*_METHODS, "Add", "Mul", "Pow", "Abs", "re", "im", "conjugate"):
        raise InputError(f"digits cannot be computed for {kind}")
    first, *rest = map(ball, term.args)
    if kind in ("Add", "Mul"):
        return acb(sum(rest, first) if kind == "Add" else prod(rest, start=first))
    if kind == "Pow":
        exponent = term.exp
        return acb(
            first.root(exponent.q) ** exponent.p if exponent.is_Rational else first ** rest[0]
        )
    if kind in ("Abs", "re", "im"):
        return acb(abs(first) if kind == "Abs" else first.real if kind == "re" else first.imag)
    return acb(getattr(first, kind)())


class _Height(NamedTuple):
    """A number α/(dβ): α and β are algebraic integers, whose conjugates these bound."""

    above: int
    d: int
    below: int = 1

    def plus(self, other: "_Height") -> "_Height":
        d = lcm(self.d, other.d)
        above = self.above * other.below * (d // self.d) + other.above * self.below * (d // other.d)
        return _Height(above, d, self.below * other.below)

    def times(self, other: "_Height") -> "_Height":
        return _Height(self.above * other.above, self.d * other.d, self.below * other.below)

    def power(self, p: int, q: int) -> "_Height":
        # The q-th root is γ/(dβ), where γ^q = α(dβ)^(q − 1).
        above = int(fmpz(self.above * (self.d * self.below) ** (q - 1)).root(q)) + (q > 1)
        root = (
            _Height(above, self.d, self.below) if p >= 0 else _Height(self.d * self.below, 1, above)
        )
        return _Height(*(part ** abs(p) for part in root))


class _NotAlgebraicError(Exception):
    pass


class _Field:
    """Gathers a number field that holds every part of a constant, with each part's height."""

    def __init__(self) -> None:
        self.order = 4  # of its roots of unity
        self.radicals: dict[Any, int] = {}
        self.conjugated = False
        self._heights: dict[Any, _Height] = {}

    def degree(self) -> int:
        radicals = prod(self.radicals.values())
        cyclotomic = int(fmpz(self.order).euler_phi()) if self.order < 2**32 else self.order
        return cyclotomic * radicals * (radicals if self.conjugated else 1)

    def height(self, term: Any) -> _Height:
        if term not in self._heights:
            self._heights[term] = self._measure(term)
        return self._heights[term]

    def _measure(self, term: Any) -> _Height:
        kind = type(term).__name__
        if term.is_Rational:
            return _Height(abs(term.p), term.q)
        if kind == "ImaginaryUnit":
            return _Height(1, 1)
        if (turns := half_turns(term)) is not None:
            self.order = lcm(self.order, 2 * turns.q)
            return _Height(1, 1) if kind == "exp" else _Height(2, 2)
        if kind == "ComplexRootOf":
            sizes = [abs(int(c)) for c in term.poly.all_coeffs()]
            self.radicals[term] = len(sizes) - 1
            return _Height(sizes[0] + max(sizes), sizes[0])
        if kind in ("Add", "Mul"):
            combine = _Height.plus if kind == "Add" else _Height.times
            return reduce(combine, map(self.height, term.args))
        if kind == "Pow" and term.exp.is_Rational and term.base == -1:
            self.order = lcm(self.order, 2 * term.exp.q)
            return _Height(1, 1)
        if kind == "Pow" and term.exp.is_Rational:
            base, exponent = term.args
            if isinstance(base, sympy.Abs) and exponent.is_even:
                # |z|² is z times its conjugate, with no square root.
                self.conjugated, base = True, base.args[0]
            self.radicals[base, exponent.q] = exponent.q
            return self.height(base).power(exponent.p, exponent.q)
        if kind in ("conjugate", "re", "im", "Abs"):
            self.conjugated = True
            inner = self.height(term.args[0])
            if kind == "conjugate":
                return inner
            if kind == "Abs":
                self.radicals[term] = 2
                return inner.times(inner).power(1, 2)
            return inner.plus(inner).times(_Height(1, 2))
        raise _NotAlgebraicError


def _separation(constant: Any) -> int | None:
    """A number B such that `constant` is zero or at least 2^−B in size, if it is algebraic."""
    field = _Field()
    try:
        above, d, below = field.height(constant)
    except _NotAlgebraicError:
        return None
    # The conjugates of a nonzero algebraic integer have a product of at least 1.
    return (field.degree() - 1) * above.bit_length() + (d * below).bit_length()
