"""Where the sides of a comparison cross or come closest, as one real variable moves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from flint import acb, arb

from ...symbolic.arithmetic.flint_precision import working_precision
from ..kernel import numbers as n
from ..kernel.evaluator import Evaluator, Point
from ..kernel.numbers import Ball
from ..language import terms as t
from ..language.sorts import REAL
from ..language.statement import Statement
from ..language.terms import Term
from .algebraic import closed_forms
from .confirmation import Values
from .values import NO_VALUE, evaluated

_Curve = Callable[[arb], arb]
_PRECISION = 640
# Close together near 0, and ever wider apart. No place is a round number, which may be a pole.
_PLACES = [((k + 0.37) / 40) ** 3 + (k + 0.37) / 12 for k in range(-150, 150)]
_MOST = 8  # places for one comparison


def tangencies(statement: Statement, points: Sequence[Values]) -> Iterator[Values]:
    """The `points`, with one variable moved to a zero or an extremum of a difference of sides."""
    known = set(statement.variables)
    gaps = [
        t.minus(*x.args)
        for x in t.subterms(statement.conclusion)
        if x.op in ("eq", "le", "lt") and x.args[0].sort.is_number and x.free <= known
    ]
    gaps += [x.args[0] for x in t.subterms(statement.conclusion) if x.op == "recip"]
    for values, gap, v in product(points, gaps, statement.variables):
        if v.sort == REAL and v in gap.free and gap.free <= known:
            forms = []
            with working_precision(_PRECISION), suppress(*NO_VALUE):
                point = evaluated(values, Evaluator())
                curve = partial(_height, gap, v, point)
                allowed = partial(_allowed, statement, v, point)
                forms = [form for x in _places(curve, allowed) for form in closed_forms(x)]
            yield from ({**values, v: form} for form in forms)


def _height(gap: Term, v: Term, point: Point, x: arb) -> arb:
    with suppress(*NO_VALUE):
        evaluator = Evaluator(exactly=False, budget=5000)
        return n.enclosure(evaluator.value(gap, {**point, v: Ball(acb(x.mid()))})).real
    return arb.nan()


def _allowed(statement: Statement, v: Term, point: Point, x: arb) -> bool:
    with suppress(*NO_VALUE):
        evaluator = Evaluator(exactly=False, budget=5000)
        return evaluator.truth(t.all_of(statement.hypotheses), {**point, v: Ball(acb(x))}) >= 0
    return False


def _places(curve: _Curve, allowed: Callable[[arb], bool]) -> Iterator[arb]:
    def slope(x: arb) -> arb:
        step = arb(2) ** (-_PRECISION // 3)
        return (curve(x + step) - curve(x - step)) / step

    xs = list(map(arb, _PLACES))
    ys = list(map(curve, xs))
    brackets: list[tuple[_Curve, arb, arb]] = []
    for k in sorted(range(1, len(xs) - 1), key=lambda k: abs(_PLACES[k])):
        turning = (ys[k] - ys[k - 1]) * (ys[k + 1] - ys[k]) < 0
        if (turning or ys[k] * ys[k + 1] < 0) and any(map(allowed, xs[k - 1 : k + 2])):
            brackets.append((slope if turning else curve, xs[k], xs[k + 1]))
    for function, a, b in brackets[:_MOST]:
        at_a, at_b = function(a), function(b)
        for _ in range(30):  # the secant method
            if abs(a - b) < arb(2) ** (-_PRECISION // 2) or abs(at_b) < arb(2) ** -400:
                yield b
                break
            a, b = b, (b - at_b * (b - a) / (at_b - at_a)).mid()
            if not abs(b) < 10**6:
                break
            at_a, at_b = at_b, function(b)
