"""Exact points: whether the claim certainly fails there, and which comparison is to blame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from ...symbolic.arithmetic.flint_precision import working_precision
from ..evaluation import Status
from ..kernel.evaluator import Evaluator, Point, Truth, point_of
from ..kernel.numbers import UndefinedError
from ..language import terms as t
from ..language.domains import domain
from ..language.sorts import INTEGER
from ..language.statement import Statement
from ..language.terms import Term
from .certainty import Deciding, ExactAngles
from .values import NO_VALUE, evaluated

PRECISIONS = (256, 2048, 8192)
Values = Mapping[Term, Term]
Rivals = Mapping[Term, Sequence[Term]]


@dataclass(frozen=True)
class Counterexample:
    """The hypotheses are certainly true at `values`; the conclusion is false or undefined."""

    values: Values
    witnesses: Values  # of the quantified variables on the way to `culprit`
    culprit: Term  # the part of the conclusion that fails
    undefined: str | None  # why the conclusion has no value


def _sampling(rivals: Rivals, deciding: bool) -> Evaluator:
    def samples(bound: Term, point: Point, evaluator: Evaluator) -> Iterable[Any]:
        for rival in rivals.get(bound, ()):
            with suppress(*NO_VALUE):
                sizes = {v: t.number(point[v]) for v in bound.free - {bound} if v.sort == INTEGER}
                yield point_of({**sizes, bound: rival}, evaluator)[bound]

    return (Deciding if deciding else ExactAngles)(samples=samples)


def allowed(statement: Statement, values: Values, rivals: Rivals, deciding: bool) -> bool:
    """Whether the hypotheses are certainly true, as far as the current precision tells."""
    evaluator = _sampling(rivals, deciding)
    with suppress(*NO_VALUE):
        point = point_of(values, evaluator)
        return evaluator.truth(t.all_of(statement.hypotheses), point) is Truth.TRUE
    return False


def examine(
    statement: Statement,
    values: Values,
    rivals: Rivals,
    precisions: Iterable[int] = PRECISIONS,
    deciding: bool = True,
) -> Counterexample | Status | Truth:
    """A counterexample, EXCLUDED, or how certainly the conclusion holds (TRUE, LIKELY, UNKNOWN).

    `rivals` are closed terms to try for the variables of unbounded quantifiers. Where they
    settle nothing, z3 is asked if `deciding`.
    """
    truth = Truth.UNKNOWN
    for precision in precisions:
        with working_precision(precision):
            evaluator = _sampling(rivals, deciding)
            try:
                point = point_of(values, evaluator)
                premise = evaluator.truth(t.all_of(statement.hypotheses), point)
            except UndefinedError:
                return Status.EXCLUDED
            except NO_VALUE:
                continue
            if premise is Truth.FALSE:
                return Status.EXCLUDED
            if premise is Truth.TRUE:
                outcome = _outcome(statement.conclusion, point, evaluator)
                if isinstance(outcome, str) or outcome is Truth.FALSE:
                    evaluator.budget = Evaluator.budget
                    culprit, witnesses = _blame(statement.conclusion, point, evaluator, rivals)
                    reason = outcome if isinstance(outcome, str) else None
                    return Counterexample(values, witnesses, culprit, reason)
                if outcome is Truth.TRUE and not rivals:  # an open part may hide an undefined one
                    evaluator.budget = Evaluator.budget
                    defined = _outcome(domain(statement.conclusion), point, evaluator)
                    outcome = defined if isinstance(defined, Truth) else Truth.UNKNOWN
                truth = max(outcome, Truth.UNKNOWN)
        if truth is Truth.TRUE or evaluator.budget < 0:
            break
    return truth


def is_defined(statement: Statement, values: Values) -> bool:
    """Whether the conclusion certainly has a truth value at this point."""
    condition = Statement(statement.variables, (), domain(statement.conclusion))
    return examine(condition, values, {}, PRECISIONS[:1]) is Truth.TRUE


def _outcome(formula: Term, point: Point, evaluator: Evaluator) -> Truth | str:
    try:
        return evaluator.truth(formula, point)
    except UndefinedError as error:
        return str(error)


def _blame(
    formula: Term, point: Point, evaluator: Evaluator, rivals: Rivals
) -> tuple[Term, dict[Term, Term]]:
    """Follow a failure down through `and`, `implies` and `ForAll`."""
    branches: Iterable[tuple[Term, dict[Term, Term]]] = ()
    if formula.op in ("and", "implies"):
        parts = formula.args
        if formula.op == "implies" and _outcome(parts[0], point, evaluator) is Truth.TRUE:
            parts = parts[1:]
        branches = ((part, {}) for part in parts)
    elif formula.op == "forall":
        bound, body = formula.bound[0], formula.args[0]
        candidates: Iterable[Term] = rivals.get(bound, ())
        if ranged := t.quantified_range(formula):
            candidates, body = (), ranged[2]
            with suppress(*NO_VALUE):
                first, last = (int(evaluator.value(limit, point)) for limit in ranged[:2])
                candidates = (t.number(mpq(k)) for k in range(first, last + 1))
        branches = ((body, {bound: x}) for x in candidates)
    found = []
    for part, chosen in branches:
        with suppress(*NO_VALUE):
            inner = {**point, **evaluated(chosen, evaluator)}
            outcome = _outcome(part, inner, evaluator)
            if isinstance(outcome, str) or outcome is Truth.FALSE:
                culprit, deeper = _blame(part, inner, evaluator, rivals)
                found.append((culprit, chosen | deeper))
                # A rival that does better says more than one that only ties.
                if culprit.op != "eq" or rivals.keys().isdisjoint(chosen):
                    return found[-1]
    return found[0] if found else (formula, {})
