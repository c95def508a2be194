"""From an expression to a formula and its verdict, in this process and with no time limit."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy

from ...numeric.arithmetic.precision import working_precision
from ...symbolic.errors import InputError
from ..claims import Claim
from ..counterexamples.patience import within
from ..judging.engine import judgements
from ..judging.stages import Request
from ..kernel.numbers import Ball
from ..search.prover import Prover
from .cases import guessed
from .derivation import Derivation
from .equations import equation
from .finding import find
from .guessing.families import is_rational
from .guessing.recurrences import polynomial_recurrence
from .guessing.shapes import Guesser
from .problem import Problem, described, written
from .regions import Region
from .scripts import scripts
from .tidying import regrouped

_FIRST_VALUES = 12
_RECURRENCE_VALUES = 40


def derivations(task: tuple[Claim, float]) -> Iterator[Derivation]:
    """The best result so far for the expression that is the claim's text, in so many seconds."""
    asked, share = task[0], task[1] / 8
    problem = Problem.of(asked)
    term = problem.expression.term
    region = Region(problem.entry_of(term)[0] if term.sort.shape else problem)
    with working_precision(problem.bits):
        tests = region.small_tests
        if not tests and not region.small_points:
            raise InputError("no small values were found that meet the hypotheses")
        shown = [] if region.arrays else tests[:_FIRST_VALUES]
        values = tuple((described(point), written(x)) for point, x in shown)
        best = Derivation(asked.text, reason="the time ran out", values=values)
        yield best
        found = find(problem, share)
        if found is None:
            best = replace(
                best,
                values=within(share / 4, partial(_first_values, region)) or values,
                recurrence=within(share / 4, partial(_recurrence, region)),
            )
            yield best
            found = find(problem, share, thorough=True)
        if found is None:
            yield replace(best, reason="none of the shapes fits the values")
            return
    formula = regrouped(found.formula)
    claim = equation(asked, problem.expression, formula)
    guess = replace(best, formula=formula, claim=claim.text, verdict="checked", steps=found.steps)
    yield guess
    request = Request(
        claim, certificate=True, no_proof="none of the methods of the search closed it"
    )
    for script, seconds in _at_precision(problem.bits, scripts(problem, formula, share)):
        if within(seconds, partial(_is_proved, replace(claim, script=script))):
            request = Request(replace(claim, script=script), certificate=True)
            break
    for verdict, _ in judgements(request):
        if verdict.verdict == "refuted":
            point = ", ".join(f"{x} = {y}" for x, y in (verdict.counterexample or {}).items())
            if verdict.failure and verdict.failure.undefined:
                reason = f"{claim.text} has no value at {point}: {verdict.failure.undefined}"
            else:
                reason = f"the guess {claim.text} fails at {point}"
            yield replace(best, reason=reason)
            return
        if verdict:
            yield replace(guess, verdict="proved", reason="", proof=verdict)
        else:
            yield replace(guess, reason=request.no_proof or verdict.reason)


def _at_precision(bits: int, attempts: Iterator[Any]) -> Iterator[Any]:
    """Scripts are guessed at the precision of the values, and the prover keeps its own."""
    while True:
        with working_precision(bits):
            attempt = next(attempts, None)
        if attempt is None:
            return
        yield attempt


def _is_proved(claim: Claim) -> bool:
    with suppress(Exception):  # a fault of the search may cost a proof, but never the formula
        return bool(Prover().claim(claim))
    return False


def _first_values(region: Region) -> tuple[tuple[str, Any], ...]:
    """As formulas in the parameters."""
    values = []
    for point in region.small_points[:_FIRST_VALUES] if region.reals else ():
        fixed = {x: written(value) for x, value in point.items()}
        found = within(1, partial(guessed, region.narrowed(sympy.true, fixed), Guesser()))
        if not found:
            break
        values.append((described(point), found.formula))
    return tuple(values) if len(values) > 2 else ()


def _recurrence(region: Region) -> Any:
    if len(region.problem.variables) != 1 or not region.integers:
        return None
    if any(isinstance(x, Ball) and not x.enclosure.imag.contains(0) for _, x in region.small_tests):
        return None
    family = next(region.families("real", wide=False))
    samples = family.run({}, _RECURRENCE_VALUES)
    return polynomial_recurrence(samples, family.first) if is_rational(samples) else None
