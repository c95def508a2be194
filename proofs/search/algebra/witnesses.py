"""Witnesses that solve an equation, one operator at a time."""

from __future__ import annotations

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import Attempt, is_equation
from ..steps.drafts import Draft, Proof

_INVERSES = {"log": "exp", "clog": "exp", "exp": "log", "recip": "recip", "conj": "conj"}
_INVERSES |= {"sin": "asin", "cos": "acos", "asin": "sin", "acos": "cos"}


def _solved(unknown: Term, side: Term, value: Term) -> Term | None:
    """What the unknown would be, if it occurs once in `side`, and that has the value."""
    if side is unknown:
        return value
    holding = [x for x in side.args if unknown in x.free]
    if len(holding) != 1 or not all(x.sort.is_number for x in side.args):
        return None
    others = [x for x in side.args if x is not holding[0]]
    if side.op == "add":
        value = t.minus(value, t.plus(*others))
    elif side.op == "mul":
        value = t.times(value, make("recip", t.times(*others)))
    elif side.op in ("sqrt", "csqrt"):
        value = t.times(value, value)
    elif side.op == "pow" and others == [t.number(2)]:
        value = make("csqrt" if holding[0].sort.kind == "complex" else "sqrt", value)
    elif side.op in _INVERSES:
        is_complex = side.op == "exp" and side.sort.kind == "complex"
        value = make("clog" if is_complex else _INVERSES[side.op], value)
    else:
        return None
    return _solved(unknown, holding[0], value)


def by_solving(search: Attempt, goal: Goal) -> Proof | None:
    (unknown,), (body,) = goal.conclusion.bound, goal.conclusion.args
    for equation in filter(is_equation, t.conjuncts(body)):
        for side, value in (equation.args, equation.args[::-1]):
            found = None if unknown in value.free else _solved(unknown, side, value)
            if found and unknown.sort.kind == "real":
                found = t.real_part(found)
            if found and found.sort.fits(unknown.sort):
                draft = (
                    Draft(goal).apply("witness", found).note("Take {}.", t.equal(unknown, found))
                )
                if proof := draft.finish(search.prove):
                    return proof
    return None
