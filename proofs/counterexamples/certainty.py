"""Two things that the kernel's evaluator leaves open, and that a counterexample may hang on."""

from __future__ import annotations

from contextlib import suppress
from functools import reduce
from typing import Any

from gmpy2 import mpq

from ..kernel import numbers as n
from ..kernel.arithmetic import entails
from ..kernel.evaluator import Evaluator, Point, Truth
from ..kernel.numbers import Ball, Value
from ..language import terms as t
from ..language.domains import domain
from ..language.terms import Term, make
from .unrolling import Unrolling
from .values import NO_VALUE, complex_number

_EFFORT = 200_000  # in z3's resource units
_INVERSES = ("atan", "asin", "acos")


class ExactAngles(Evaluator):
    """Sines and cosines of sums of inverse angles, such as 2·atan(1/3) + π, in radicals."""

    def _value(self, term: Term, point: Point) -> Any:
        if term.op in ("sin", "cos") and term.sort.kind == "real":
            angle = self.value(term.args[0], point)
            if _has_inverse(angle):
                return n.apply("im" if term.op == "sin" else "re", _turned(angle, mpq(1)))
        return super()._value(term, point)


def _has_inverse(angle: Value, depth: int = 6) -> bool:
    if not isinstance(angle, Ball) or angle.op not in ("add", "mul") or not depth:
        return isinstance(angle, Ball) and angle.op in _INVERSES
    return any(_has_inverse(part, depth - 1) for part in angle.args)


def _turned(angle: Value, times: Any) -> Value:
    """exp(i·times·angle)."""
    match (angle.op, angle.args) if isinstance(angle, Ball) else None:
        case "add", parts:
            return reduce(n.product, (_turned(part, times) for part in parts))
        case "mul", (factor, rest) if not isinstance(factor, Ball):
            return _turned(rest, times * factor)
        case "mul", (rest, factor) if not isinstance(factor, Ball):
            return _turned(rest, times * factor)
        case op, (x,) if op in _INVERSES and times.denominator == 1:
            square = n.product(mpq(1 if op == "atan" else -1), n.product(x, x))
            root = n.apply("sqrt", n.total([mpq(1), square]))
            if op == "atan":
                unit = n.product(complex_number(mpq(1), x), n.reciprocal(root))
            else:
                unit = complex_number(root, x) if op == "asin" else complex_number(x, root)
            return n.integer_power(unit, times)
    return n.apply("exp", complex_number(mpq(0), n.product(times, angle)))


class Deciding(ExactAngles):
    """Puts a quantifier over an infinite set to z3, when the samples do not settle it."""

    def _quantified(self, formula: Term, body: Term, point: Point) -> Truth:
        sampled = super()._quantified(formula, body, point)
        if sampled in (Truth.TRUE, Truth.FALSE) or t.quantified_range(formula):
            return sampled
        free = dict(point)
        body = formula
        while body.op == formula.op and not t.quantified_range(body):
            free.pop(body.bound[0], None)
            body = body.args[0]
        # An Exists is false if its body is so throughout; a ForAll true if its body is.
        expected = make("not", body) if formula.op == "exists" else body
        sought = make("not", t.all_of([domain(body), expected]))
        with suppress(*NO_VALUE):
            unrolling = Unrolling(ExactAngles(budget=50_000))
            conditions = (unrolling.of(sought, free), *unrolling.ranges)
            whole = any(x.sort.kind == "integer" for x in unrolling.unknowns.values())
            if entails(conditions, t.FALSE, "nonlinear" if whole else "real", _EFFORT, 0.5):
                return Truth.FALSE if formula.op == "exists" else Truth.TRUE
        return sampled
