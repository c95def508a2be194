"""Normal forms written with sines and cosines again, in place of complex exponentials."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import conjugate, normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...kernel.scalars import IMAGINARY_UNIT
from ...language import terms as t
from ...language.sorts import INTEGER, REAL
from ...language.terms import Term, make
from ..steps.attempt import raised
from .nonzero import sine_angle, unit_between


def as_power(exponent: Monomial, c: Any) -> Term | None:
    """exp(c·exponent) as a whole power of a number, if it is one."""
    for base, k in exponent.factors:
        if base.op == "log" and base.args[0].op == "number" and k == 1:
            count = p.written_monomial(exponent._replace(factors=exponent.factors - {(base, 1)}), c)
            return make("pow", base.args[0], count) if count.sort == INTEGER else None
    return None


class RealForms:
    """Variables stand in for sines and cosines, which the normal form would expand again."""

    def __init__(self) -> None:
        self.stand_ins: dict[Term, Term] = {}

    def atom(self, term: Term) -> Polynomial:
        name = t.variable(f"_{len(self.stand_ins)}_", REAL)
        return p.atom(self.stand_ins.setdefault(term, name))

    def _euler(self, part: Monomial) -> Polynomial:
        turning = {m._replace(turn=mpq(0)): c for m, c in part.exponent if m.turn == p.QUARTER}
        kept = frozenset(pair for pair in part.exponent if pair[0].turn != p.QUARTER)
        rest = part._replace(exponent=kept)
        if part.turn % p.QUARTER:
            turning = p.add(turning, p.scaled(p.atom(t.PI), 2 * part.turn))
            rest = rest._replace(turn=mpq(0))
        if not turning:
            return {part: mpq(1)}
        sign = 1 if p.content(turning)[0] > 0 else -1
        angle = p.written(p.scaled(turning, sign))
        cosine, sine = (self._unless_rational(make(op, angle)) for op in ("cos", "sin"))
        turn = p.add(cosine, p.multiply(p.scaled(IMAGINARY_UNIT, sign), sine))
        return p.multiply({rest: mpq(1)}, turn)

    def _powers(self, part: Monomial) -> Polynomial:
        """2ᵏ for exp(k·log 2)."""
        for inner, c in sorted(part.exponent, key=lambda pair: p.order(pair[0])):
            if power := as_power(inner, c):
                rest = part._replace(exponent=part.exponent - {(inner, c)})
                return p.multiply(self.atom(power), self._powers(rest))
        return {part: mpq(1)}

    def _unless_rational(self, term: Term) -> Polynomial:
        value = normalise(term)
        if not value or normalise(raised(term, 2)) == p.constant(1):
            return value
        return self.atom(term)

    def written(self, polynomial: Polynomial) -> Term:
        term = p.written(p.extend(self._powers, p.extend(self._euler, polynomial)))
        return t.substitute(term, {name: x for x, name in self.stand_ins.items()})

    def inverse(self, value: Polynomial) -> Polynomial:
        """With a real denominator, which r − 1 then shares with its conjugate."""
        if angle := sine_angle(value):
            sine = make("sin", angle)
            if unit := unit_between(normalise(sine), value):
                return p.multiply(unit, self.atom(make("recip", sine)))
        if p.written(value).sort.kind != "complex" or any(
            base.sort.kind == "complex" for part in value for base, _ in part.factors
        ):
            return p.inverse(value)
        square = self.written(p.multiply(value, conjugate(value)))
        return p.multiply(conjugate(value), self.atom(make("recip", square)))
