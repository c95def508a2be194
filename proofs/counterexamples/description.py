"""A counterexample for readers: tidy values, and the two sides of the comparison that fails."""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from flint import arb, ctx

from ..claims import Claim
from ..kernel import numbers as n
from ..kernel.evaluator import Point, Truth
from ..kernel.grids import Grid
from ..kernel.normal_form import normalise
from ..kernel.numbers import Ball, Value
from ..kernel.polynomials import written
from ..language import terms as t
from ..language.printing import show, show_for_sympy
from ..language.syntax import read
from ..language.terms import Term
from ..verdicts import Failure, Quantity
from .confirmation import Counterexample, examine
from .gaussian import GaussianEvaluator
from .landmarks import counterparts
from .patience import within
from .sequences import used_indices
from .values import NO_VALUE, Table, guessed_form, table_term, term_of

_PRECISION = 512
_DIGITS = 12
_MAX_NUMBER, _MAX_PART, _MAX_ENTRIES = 60, 240, 36  # what is still worth reading


def describe(claim: Claim, found: Counterexample) -> tuple[dict[str, str], Failure]:
    """The values as SymPy reads them, and the account of the failure."""
    with ctx.workprec(_PRECISION):
        tidied = within(3, lambda: _tidied(claim, found))
        found = tidied or found
        sides = within(3, lambda: _sides(claim, found)) or {}
    named: dict[str, Term] = {}
    numbers_first = sorted(found.values.items(), key=lambda pair: not pair[0].sort.is_number)
    for v, value in (*numbers_first, *found.witnesses.items()):
        named[t.fresh(v, *map(t.variable, named)).name] = _reindexed(value, claim)
    whole = found.culprit is claim.statement.conclusion or (_rival(found) and not found.undefined)
    part = None if whole else show(found.culprit)
    if part and len(part) > _MAX_PART:
        part = ""
    values = {name: show(value) for name, value in named.items()}
    failure = Failure(values, found.undefined, part, sides)
    return {name: show_for_sympy(value) for name, value in named.items()}, failure


def _reindexed(value: Term, claim: Claim) -> Term:
    """A sequence, with indices that are not named like a variable of the claim."""
    free = [t.variable(name) for name in "kjlmpqrs" if name not in claim.variables]
    indices = tuple(free[: len(value.bound)])
    if value.op != "lambda" or len(indices) < len(value.bound):
        return value
    return t.make("lambda", t.body_at(value, *indices), bound=indices)


def _point(values: Mapping[Term, Term], evaluator: GaussianEvaluator) -> Point:
    return {v: evaluator.value(x, {}) for v, x in values.items()}


def _tidied(claim: Claim, found: Counterexample) -> Counterexample | None:
    """The same point with matrices and sequences written out, if it is confirmed again."""
    statement, evaluator = claim.statement, GaussianEvaluator()
    formulas = (*statement.hypotheses, statement.conclusion)
    with suppress(*NO_VALUE):
        point, values = _point(found.values, evaluator), {}
        for v, value in point.items():
            if v.sort.arity:
                shape = [int(evaluator.value(size, point)) for size in v.sort.shape or ()]
                zero: Any = t.ZERO.data
                if shape:
                    zero = Grid.build(shape[0], shape[1], lambda *_: t.ZERO.data)
                places = used_indices(v, formulas, point, evaluator)
                value = Table({place: value(*place) for place in places}, zero)
            values[v] = term_of(value, v.sort)
            if v.sort.is_number:
                forms = (values[v], found.values[v], written(normalise(values[v])))
                fitting = (x for x in forms if x.sort.fits(v.sort))
                values[v] = min(fitting, key=lambda x: len(show(x)))
        if values != found.values:
            again = examine(statement, values, {v: [x] for v, x in found.witnesses.items()})
            return again if isinstance(again, Counterexample) else None
    return None


def _rival(found: Counterexample) -> Term | None:
    """The variable of an `argmin`, if the failure is that its value beats the claimed one."""
    if found.culprit.op != "le":
        return None
    least, objective = found.culprit.args
    for v in reversed(list(found.witnesses)):
        for claimed in counterparts(v, (found.culprit,)) if objective is not v else ():
            if t.same(t.substitute(objective, {v: claimed}), least):
                return v
    return None


def _sides(claim: Claim, found: Counterexample) -> dict[str, Quantity]:
    comparison, where = found.culprit, ""
    values = {**found.values, **found.witnesses}
    ranged = comparison.op == "exists" and t.quantified_range(comparison)
    if ranged and ranged[0].op == "number":
        index, comparison = comparison.bound[0], ranged[2]
        values[index], where = ranged[0], f"at {index.name} = {show(ranged[0])}, "
    unequal = comparison.op == "not"
    comparison = comparison.args[0] if unequal else comparison
    if found.undefined or comparison.op not in ("eq", "le", "lt", "psd"):
        return {}
    evaluator, sides = GaussianEvaluator(), {}
    texts = " ".join([claim.text, *claim.definitions])
    with suppress(*NO_VALUE):
        point = _point(values, evaluator)
        if comparison.args[0].sort.kind == "boolean":
            truths = {
                f"{where}{x} side": evaluator.truth(y, point)
                for x, y in zip(("left", "right"), comparison.args, strict=True)
            }
            certain = (Truth.TRUE, Truth.FALSE)
            return {k: Quantity(x.name.title(), None) for k, x in truths.items() if x in certain}
        pair = [evaluator.value(side, point) for side in comparison.args]
        if comparison.op == "psd":
            return {"the matrix": _quantity(pair[0])} if _is_small(pair[0]) else {}
        match read(claim.text).tree:  # a >= b is stored as b <= a
            case ast.Compare(_, [ast.Gt() | ast.GtE()]):
                pair.reverse()
        if not all(map(_is_small, pair)):
            gaps = map(n.difference, pair[0].entries, pair[1].entries)
            place = next((k for k, x in enumerate(gaps) if not n.enclosure(x).contains(0)), 0)
            where += "at entry ({}, {}), ".format(*divmod(place, pair[0].shape[1]))
            pair = [grid.entries[place] for grid in pair]
        captions = f"{where}left side", f"{where}right side"
        if comparison.op == "eq" and comparison.args[0] in found.witnesses and "argmin" in texts:
            captions = f"{comparison.args[0].name}, which is as good,", "the claimed minimiser"
        if rival := _rival(found):
            captions = "the objective at the claimed minimiser", f"the objective at {rival.name}"
        sides = dict(zip(captions, map(_quantity, pair), strict=True))
        if not unequal and not isinstance(pair[0], Grid):
            gap = n.difference(*pair)
            if abs(n.enclosure(gap)) < abs(n.enclosure(pair[0])) / 10**4:
                sides["their difference"] = _quantity(gap)
    return sides


def _is_small(value: Any) -> bool:
    return not isinstance(value, Grid) or len(value.entries) <= _MAX_ENTRIES


def _exact(value: Value) -> Term | None:
    """A short form of the number, shown to be equal to it."""
    guess = guessed_form(value)
    if guess is None or len(show(guess)) > _MAX_NUMBER:
        return None

    def confirmed() -> bool:
        with suppress(*NO_VALUE):
            return n.is_zero(n.difference(value, GaussianEvaluator().value(guess, {})))
        return False

    return guess if not isinstance(value, Ball) or within(0.3, confirmed) else None


def _decimal(value: Value) -> str:
    def part(x: arb) -> str:
        return "0" if x.contains(0) else x.str(_DIGITS, radius=False)

    ball = n.enclosure(value)
    if not (ball.is_finite() and ball.rad() < max(abs(ball).lower(), arb(1)) / 10**30):
        raise n.UnsettledError
    real, imaginary = part(ball.real), part(ball.imag)
    return real if imaginary == "0" else f"{real} + {imaginary}*I".replace("+ -", "- ")


def _quantity(value: Any) -> Quantity:
    if not isinstance(value, Grid):
        exact = _exact(value)
        text = show(exact) if exact else None
        obvious = text and re.fullmatch(r"-?\d+|-?\d{1,2}/\d{1,2}|[-+*\d I]+", text)
        return Quantity(text, None if obvious else _decimal(value))
    forms = {}
    for entry in value.entries:
        if (form := _exact(entry)) is None:
            rows = (f"[{', '.join(map(_decimal, row))}]" for row in value.rows)
            return Quantity(None, f"Matrix([{', '.join(rows)}])")
        forms[entry] = form
    return Quantity(show(table_term(value, forms.__getitem__)), None)
