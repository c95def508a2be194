"""Terms that are rational in a root of unity e^(2πik/N), as sines and cosines over a grid are."""

from __future__ import annotations

from typing import NamedTuple

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel import sums
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...language import terms as t
from ...language.terms import Term
from ..algebra.factoring import factors
from ..steps.attempt import literal

_MAX_TERMS = 60


class Chord(NamedTuple):
    """u − v·e^(2πik/period), where u and v are free of k."""

    u: Polynomial
    v: Polynomial
    period: Term

    def at(self, k: Term) -> Polynomial:
        return p.subtract(self.u, p.multiply(self.v, wave(self.period, k)))


def wave(period: Term, k: Term) -> Polynomial:
    angle = p.multiply(p.scaled(p.PI_I, 2), normalise(k), p.inverse(normalise(period)))
    return p.monomial(exponent=angle)


def turns_with(total: Term) -> bool:
    """Whether the index of a sum or product stands in an angle that its length divides."""
    waves = (x for x in t.subterms(total.args[2]) if x.op in ("sin", "cos", "exp"))
    sizes = total.args[0].free | total.args[1].free
    return any(total.bound[0] in x.free and x.free & sizes and t.PI in t.subterms(x) for x in waves)


def by_waves(polynomial: Polynomial, k: Term) -> dict[Monomial, Polynomial] | None:
    """The coefficient of each exponential of k, if k stands nowhere else."""
    found: dict[Monomial, Polynomial] = {}
    for part in sorted(polynomial, key=p.order):
        inside, outside = sums.split(part, {k})
        if inside.factors:
            return None
        found[inside] = p.add(found.get(inside, {}), {outside: polynomial[part]})
    return found


def frequency(part: Monomial, k: Term) -> Polynomial:
    """The c of e^(2πick)."""
    return p.multiply(dict(part.exponent), p.inverse(p.multiply(p.scaled(p.PI_I, 2), p.atom(k))))


def _chord(factor: Polynomial, k: Term) -> Chord | None:
    parts = by_waves(factor, k) or {}
    if len(parts) != 2:
        return None
    (one, u), (other, v) = parts.items()
    period = p.inverse(p.subtract(frequency(other, k), frequency(one, k)))
    if not p.is_integer(period) or k in p.written(period).free:
        return None
    if p.content(period)[0] < 0:
        u, v, period = v, u, p.scaled(period, -1)
    return Chord(u, p.scaled(v, -1), p.written(period))


def chords(polynomial: Polynomial, k: Term) -> list[Chord] | None:
    """The factors that depend on k, but for an exponential, each as often as it divides."""
    if not 0 < len(polynomial) <= _MAX_TERMS or by_waves(polynomial, k) is None:
        return None
    # Else the sine of πk/n would split into two factors of twice its period.
    level = p.multiply(polynomial, p.inverse({min(polynomial, key=p.order): mpq(1)}))
    found = []
    for factor, times in factors(level):
        if len(by_waves(factor, k) or ()) > 1:
            if (chord := _chord(factor, k)) is None:
                return None
            found += [chord] * times
    return found


def shortfall(total: Term, period: Term, copies: int = 1) -> int | None:
    """By how many terms some copies of the range fall short of the period, if by few."""
    first, last = total.args[:2]
    length = t.times(t.number(copies), t.plus(t.minus(last, first), t.ONE))
    gap = literal(t.minus(period, length))
    return gap if gap is not None and -2 <= gap <= copies else None


def mirrors(last: Term) -> list[Term]:
    """The r for which k ↦ r − k continues a range beyond its last index."""
    return [p.written(normalise(t.plus(last, last, t.number(d)))) for d in (1, 2)]
