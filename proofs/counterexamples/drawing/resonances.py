"""Where angles are multiples of π: there sums of waves stop cancelling, and sines vanish."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import reduce
from typing import Any

from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.normal_form import normalise
from ...kernel.numbers import Ball, Value
from ...kernel.polynomials import TooLargeError, written
from ...language import terms as t
from ...language.terms import Term, make
from ..values import NO_VALUE

_MAX_FREQUENCIES = 60
_MAX_POWER = 40
_MULTIPLES = [k * sign for k in range(1, 49) for sign in (1, -1)]


def _simplified(term: Term) -> Term:
    return written(normalise(term))


def _half_turns(term: Term) -> Term | None:
    """The angle of a wave, in units of π."""
    if term.op in ("sin", "cos"):
        return t.times(term.args[0], make("recip", t.PI))
    if term.op == "exp" and t.IMAGINARY_UNIT in t.subterms(term):
        return t.times(term.args[0], t.MINUS_ONE, t.IMAGINARY_UNIT, make("recip", t.PI))
    return term.args[1] if term.op == "pow" and term.args[0] is t.MINUS_ONE else None


def _added(left: list[Term], right: list[Term]) -> list[Term]:
    sums = dict.fromkeys(_simplified(t.plus(a, b)) for a in left for b in right)
    return list(sums)[:_MAX_FREQUENCIES]


def _frequencies(term: Term, index: Term) -> list[Term]:
    """The waves in `index` that a term expands into."""
    if index not in term.free:
        return [t.ZERO]
    if (angle := _half_turns(term)) is not None:
        step = t.minus(t.substitute(angle, {index: t.plus(index, t.ONE)}), angle)
        return _added([t.ZERO], [step, t.negative(step)] if term.op in ("sin", "cos") else [step])
    parts = [_frequencies(arg, index) for arg in term.args]
    if term.op == "pow" and term.args[1].op == "number" and term.args[1].data > 0:
        return reduce(_added, parts[:1] * min(int(term.args[1].data), _MAX_POWER))
    if term.op == "conj":
        return _added([t.ZERO], list(map(t.negative, parts[0])))
    if term.op == "mul":
        return reduce(_added, parts)
    return list(dict.fromkeys(x for part in parts for x in part)) or [t.ZERO]


def resonances(formulas: Iterable[Term], variables: Iterable[Term]) -> Iterator[Term]:
    """Conditions on the variables, each saying that some angle is a multiple of π or 2π."""
    known, seen = set(variables), set()
    terms = list(t.subterms(*formulas))
    for scale, sums in (("1/2", True), (1, False), (2, False), (1, True)):
        for term in terms:
            with suppress(TooLargeError):
                angles = [_half_turns(term) or t.ZERO] if not sums else []
                if sums and term.op == "sum":
                    angles = _frequencies(term.args[-1], term.bound[0])
                for angle in angles:
                    indices = {v: t.ONE for v in angle.free - known if v.sort.is_number}
                    turns = _simplified(t.times(t.number(scale), t.substitute(angle, indices)))
                    if turns.free and turns.free <= known and turns not in seen:
                        seen |= {turns, _simplified(t.negative(turns))}
                        yield t.equal(make("mod", t.real_part(turns), t.ONE), t.ZERO)


def whole_part(condition: Term) -> Term | None:
    """a/b, of a condition a % b == 0."""
    if condition.op != "eq" or condition.args[0].op != "mod" or condition.args[1] is not t.ZERO:
        return None
    dividend, divisor = condition.args[0].args
    return dividend if divisor is t.ONE else t.times(dividend, make("recip", divisor))


def where_whole(function: Callable[[Value], Value], near: Iterable[Value]) -> list[Value]:
    """Guesses at where a function is an integer, as if it or its reciprocal were affine."""
    found: list[Value] = []
    with suppress(*NO_VALUE):
        origin = mpq(1009)  # an unlikely pole
        a, b, c = (function(origin + k) for k in range(3))
        rational = not any(isinstance(x, Ball) for x in (a, b, c))
        wanted: list[Any] = []
        if rational and a + c != 2 * b and a * b * c:
            a, b, wanted = 1 / a, 1 / b, [mpq(1, k) for k in _MULTIPLES]
        else:
            for place in near:
                wanted += (n.floor(function(place)) + k for k in (1, 0, 2, -1))
        slope = n.reciprocal(n.difference(b, a))
        found += (n.total([origin, n.product(n.difference(y, a), slope)]) for y in wanted)
    return found
