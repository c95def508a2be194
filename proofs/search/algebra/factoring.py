"""Normal forms as ordinary polynomials, so that FLINT can factor and divide them."""

from __future__ import annotations

from collections.abc import Iterable
from math import gcd, lcm
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.polynomials import Monomial, Polynomial
from ...language.terms import Term

_MAX_DEGREE = 64


def common_units(polynomials: Iterable[Polynomial]) -> dict[Monomial, Any]:
    """For each monomial, the greatest rational that divides all its coefficients."""
    units: dict[Monomial, Any] = {}
    for part, c in (pair for polynomial in polynomials for pair in polynomial.items()):
        old: Any = units.get(part, c)
        units[part] = mpq(gcd(old.numerator, c.numerator), lcm(old.denominator, c.denominator))
    return {part: units[part] for part in sorted(units, key=p.order)}


def fraction(polynomial: Polynomial) -> tuple[Polynomial, list[tuple[Polynomial, int]]]:
    """A numerator without reciprocals, and the powers that it is to be divided by."""
    denominators = []
    while below := [
        (base, k) for part in polynomial for base, k in part.factors if k < 0 or base.op == "recip"
    ]:
        base, k = max(below, key=lambda pair: (pair[0].op == "recip", pair[0].rank, abs(pair[1])))
        divisor = p.atom(base) if k < 0 else p.MEANING[base]
        denominators.append((divisor, abs(k)))
        if k < 0:
            polynomial = p.multiply(polynomial, p.power(divisor, -k))
            continue
        terms = []
        for part, c in polynomial.items():
            own = dict(part.factors).get(base, 0)
            rest = {part._replace(factors=part.factors - {(base, own)}): c}
            terms.append(p.multiply(rest, p.power(divisor, k - own)))
        polynomial = p.add(*terms)
    return polynomial, denominators


class Ring:
    """Polynomials in the atoms, exponentials and roots of unity of some normal forms."""

    def __init__(self, *polynomials: Polynomial) -> None:
        parts = [part for polynomial in polynomials for part in polynomial]
        self.units = common_units(dict(part.exponent) for part in parts)
        atoms = {base for part in parts for base, _ in part.factors}
        self.atoms: list[Term] = sorted(atoms, key=lambda base: base.rank)
        self.turns = lcm(*(int(part.turn.denominator) for part in parts))
        self.context = fmpq_mpoly_ctx.get(("x", 1 + len(self.units) + len(self.atoms)), "lex")

    def _degrees(self, part: Monomial) -> list[int]:
        exponent, powers = dict(part.exponent), dict(part.factors)
        return [
            int(part.turn * self.turns),
            *(int(exponent.get(inner, 0) / unit) for inner, unit in self.units.items()),
            *(powers.get(base, 0) for base in self.atoms),
        ]

    def _monomial(self, degrees: Iterable[int]) -> Polynomial:
        turn, *rest = map(int, degrees)
        exponent = {m: k * u for (m, u), k in zip(self.units.items(), rest, strict=False) if k}
        powers = dict(zip(self.atoms, rest[len(self.units) :], strict=True))
        return p.monomial(mpq(turn, self.turns), exponent, powers)

    def split(self, polynomial: Polynomial) -> tuple[Polynomial, Any]:
        """The greatest monomial factor, and the rest for FLINT."""
        rows = [self._degrees(part) for part in polynomial]
        least = [min(column) for column in zip(*rows, strict=True)]
        terms = {
            tuple(a - b for a, b in zip(row, least, strict=True)): fmpq(
                int(c.numerator), int(c.denominator)
            )
            for row, c in zip(rows, polynomial.values(), strict=True)
        }
        return self._monomial(least), self.context.from_dict(terms)

    def normal_form(self, element: Any) -> Polynomial:
        terms = element.to_dict().items()
        return p.add(*(p.scaled(self._monomial(row), mpq(int(c.p), int(c.q))) for row, c in terms))


def factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """A monomial and irreducible polynomials, with exponents, whose product is the polynomial."""
    ring = Ring(polynomial)
    monomial, rest = ring.split(polynomial)
    if rest.total_degree() > _MAX_DEGREE:
        return [(polynomial, 1)]
    size, found = rest.factor()
    first = p.scaled(monomial, mpq(int(size.p), int(size.q)))
    return [(first, 1), *((ring.normal_form(factor), int(k)) for factor, k in found)]


def quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """The exact quotient, which may divide by a monomial."""
    ring = Ring(dividend, divisor)
    (above, top), (below, bottom) = ring.split(dividend), ring.split(divisor)
    whole, remainder = divmod(top, bottom)
    if not remainder.is_zero():
        return None
    return p.multiply(above, p.inverse(below), ring.normal_form(whole))
