"""A counterexample for readers: tidy values, and the two sides of the comparison that fails."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from flint import arb

from ...symbolic.arithmetic.flint_precision import working_precision
from ..claims import Claim
from ..evidence import Failure, Quantity
from ..kernel import numbers as n
from ..kernel.evaluator import Truth
from ..kernel.grids import Grid
from ..kernel.normal_form import normalise
from ..kernel.numbers import Ball, Value
from ..kernel.polynomials import written
from ..language import terms as t
from ..language.printing import show, show_for_sympy
from ..language.terms import Term
from .certainty import ExactAngles
from .confirmation import Counterexample, examine
from .drawing.sequences import used_indices
from .patience import within
from .values import NO_VALUE, Table, evaluated, guessed_form, table_term, term_of
from .wording import Wording

_PRECISION = 512
_DIGITS = 12
_MAX_NUMBER, _MAX_PART, _MAX_ENTRIES = 60, 240, 36  # what is still worth reading


def describe(claim: Claim, found: Counterexample) -> tuple[dict[str, str], Failure]:
    """The values as SymPy reads them, and the account of the failure."""
    wording = Wording(claim)
    with working_precision(_PRECISION):
        tidied = within(3, lambda: _tidied(claim, found))
        found = tidied or found
        sides = {} if found.undefined else within(3, lambda: _sides(found, wording)) or {}
    named: dict[str, Term] = {}
    numbers_first = sorted(found.values.items(), key=lambda pair: not pair[0].sort.is_number)
    for v, value in (*numbers_first, *found.witnesses.items()):
        named[t.fresh(v, *map(t.variable, named)).name] = _reindexed(value, claim)
    beaten = found.culprit.op == "le" and wording.of_rivals(found.culprit) and not found.undefined
    whole = beaten or found.culprit is claim.statement.conclusion
    part = None if whole else wording.text(found.culprit)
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


def _tidied(claim: Claim, found: Counterexample) -> Counterexample | None:
    """The same point with matrices and sequences written out, if it is confirmed again."""
    statement, evaluator = claim.statement, ExactAngles()
    formulas = (*statement.hypotheses, statement.conclusion)
    with suppress(*NO_VALUE):
        point, values = evaluated(found.values, evaluator), {}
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
            if isinstance(again, Counterexample) and again.undefined == found.undefined:
                return again
    return None


def _comparison(culprit: Term) -> Term:
    """The comparison under a negation, or in the body of an Exists over a range."""
    if culprit.op == "exists" and (ranged := t.quantified_range(culprit)):
        culprit = ranged[2]
    return culprit.args[0] if culprit.op == "not" else culprit


def _sides(found: Counterexample, wording: Wording) -> dict[str, Quantity]:
    comparison, where, evaluator = _comparison(found.culprit), "", ExactAngles()
    sides: dict[str, Quantity] = {}
    with suppress(*NO_VALUE):
        point = evaluated({**found.values, **found.witnesses}, evaluator)
        if found.culprit.op == "exists" and (ranged := t.quantified_range(found.culprit)):
            index = found.culprit.bound[0]
            first, last = (evaluator.value(limit, point) for limit in ranged[:2])
            if last < first:
                empty = f"the range of {index.name} is empty: its lower end"
                return {empty: _quantity(first), "its upper end": _quantity(last)}
            point[index], where = first, f"at {index.name} = {first}, "
        if comparison.op not in ("eq", "le", "lt", "psd", "pd"):
            return {}
        if comparison.args[0].sort.kind == "boolean":
            truths = {
                f"{where}{x} side": evaluator.truth(y, point)
                for x, y in zip(("left", "right"), comparison.args, strict=True)
            }
            certain = (Truth.TRUE, Truth.FALSE)
            return {k: Quantity(x.name.title(), None) for k, x in truths.items() if x in certain}
        pair = [evaluator.value(side, point) for side in wording.sides(comparison)]
        if len(pair) == 1:
            return {f"{where}the matrix": _quantity(pair[0])} if _is_small(pair[0]) else {}
        if not all(map(_is_small, pair)):
            gaps = map(n.difference, pair[0].entries, pair[1].entries)
            place = next((k for k, x in enumerate(gaps) if not n.enclosure(x).contains(0)), 0)
            where += "at entry ({}, {}), ".format(*divmod(place, pair[0].shape[1]))
            pair = [grid.entries[place] for grid in pair]
        captions = wording.of_rivals(comparison) or ("left side", "right side")
        sides = {where + x: _quantity(y) for x, y in zip(captions, pair, strict=True)}
        if not isinstance(pair[0], Grid):
            gap = n.enclosure(n.difference(*pair))
            if abs(gap) < abs(n.enclosure(pair[0])) / 10**4 and not gap.contains(0):
                sides["their difference"] = _quantity(n.difference(*pair))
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
            return n.is_zero(n.difference(value, ExactAngles().value(guess, {})))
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
