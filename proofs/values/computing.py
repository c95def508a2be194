"""A value at rising precision, in this process and with no time limit. See `asking.py` for that."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb, arb, ctx
from gmpy2 import mpq

from ...numeric.arithmetic.precision import bits_for, has_digits, to_mpmath, working_precision
from ...symbolic.errors import InputError, NoExactFormError
from ...symbolic.matrices.entries import is_rational
from ..counterexamples.patience import within
from ..kernel import numbers as n
from ..kernel.grids import Grid
from ..kernel.numbers import Ball, UndefinedError, UnsettledError, Value
from ..kernel.polynomials import TooLargeError
from ..language import terms as t
from ..language.parser import Scope
from ..language.syntax import python_name
from ..language.terms import Term
from .dense import Algebra
from .evaluator import FastEvaluator, imaginary_part, real_part
from .expressions import Expression, read_expression
from .optima import evaluate
from .stages import NO_VALUE, Question, Stage, asking_for_values

_SPARE_BITS = 1 << 16
_EXACT_ROUND = 2  # the doublings of the precision after which exact arithmetic gets its turn
_EXACT_SECONDS = 20
_CHANCE_BITS = 64
_MOST_OPERATIONS = 60  # of an exact value that SymPy is asked to shorten


def stages(question: Question) -> Iterator[Stage]:
    """What is known before each round. The last one has the answer, if there is one."""
    expression = _closed(question)
    named = expression.scope.variables
    data = {named[python_name(name)]: rows for name, rows in question.matrices.items()}
    first = bits_for(question.digits or 30) + 64
    rounds = ((4 * first + _SPARE_BITS) // first).bit_length()
    known = ""
    for done in range(rounds):
        yield Stage(done, rounds, first << done, known)
        with working_precision(first << done):
            try:
                answer, bound = _round(expression, data, question.digits, done == _EXACT_ROUND)
            except UndefinedError as error:
                raise InputError(f"the expression is undefined: {error}") from None
            except TooLargeError as error:
                raise InputError(f"a size is past the limit: {error}") from None
        known = bound or known
        if answer is not None:
            yield Stage(rounds, rounds, first << done, answer=answer)
            return
    yield Stage(rounds, rounds, first << rounds - 1, known)


def _closed(question: Question) -> Expression:
    with asking_for_values():
        expression = read_expression(question.claim)
    known = {*question.matrices, *(optimum.result.name for optimum in expression.optima)}
    for variable in expression.scope.variables.values():  # those that LaTeX leaves free
        if variable.name not in known:
            raise InputError(NO_VALUE.format(variable.name))
    return expression


def _entry(entry: Any) -> Value:
    if is_rational(entry):
        return n.complex_rational(mpq(entry.real), mpq(entry.imag))
    from .translation import claim_text

    return FastEvaluator().value(Scope(principal=True).term(claim_text(entry)), {})


def _round(
    expression: Expression, data: Mapping[Term, Any], digits: int | None, exact: bool
) -> tuple[Any, str]:
    """The answer, or None and what is known of the first number that falls short."""
    real = expression.term.sort.kind != "complex"

    def attempt(exact: bool) -> tuple[Any, str]:
        try:
            point = {v: Grid(rows).mapped(_entry) for v, rows in data.items()}
            result = evaluate(expression, FastEvaluator(algebra=Algebra(exact)), point)
            numbers = []
            grid = result if isinstance(result, Grid) else Grid([[result]])
            for k, x in enumerate(grid.entries):
                numbers.append(_certified(x, digits, real, exact) if digits else _exactly(x))
                if numbers[-1] is None:
                    place = "entry [{}, {}]".format(*divmod(k, grid.shape[1]))
                    return None, _bound(place if grid is result else "the value", x, real)
        except UnsettledError:
            return None, ""
        table = Grid.build(*grid.shape, lambda i, j: numbers[i * grid.shape[1] + j]).rows
        return table if grid is result else numbers[0], ""

    if not digits:
        return attempt(True)
    return (exact and within(_EXACT_SECONDS, lambda: attempt(True))) or attempt(False)


def _certified(number: Value, digits: int, real: bool, exactly: bool) -> Any:
    """An mpf or mpc, each of whose parts has its digits or is proved to be 0; or None."""
    parts = []
    for part in (real_part(number), mpq(0) if real else imaginary_part(number)):
        ball = n.enclosure(part).real
        with suppress(UnsettledError):
            if exactly and ball.contains(0) and n.is_zero(part):
                ball = arb(0)
        if not has_digits(ball, digits):
            return None
        parts.append(ball)
    return to_mpmath(parts[0] if parts[1].is_zero() else acb(*parts), digits)


def _bound(name: str, number: Value, real: bool) -> str:
    whole = n.enclosure(number)
    if not whole.is_finite():
        return ""

    def interval(ball: Any) -> str:
        if ball.contains(0):
            size = to_mpmath((ball.abs_upper() * 1.06).mid(), 3)  # so that it is rounded up
            return f"0 ± {mpmath.nstr(size, 2)}"
        return str(ball.str(60)).strip("[]").replace("+/-", "±")

    if real or whole.imag.is_zero():
        return f"{name} is {interval(whole.real)}"
    return f"{name} is ({interval(whole.real)}) + ({interval(whole.imag)})*I"


def nearby_rational(ball: Any) -> Any:
    """The rational in a real ball, if one is so short that it can hardly be there by chance."""
    far = arb(2) ** (8 * ctx.prec)
    if ball.contains(0):
        return mpq(0) if ball.rad() < arb(2) ** (-ctx.prec // 2) else None
    if not 1 / far < abs(ball) < far:
        return None
    middle, radius = (
        int(m) * mpq(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    if not radius:
        return middle
    room = radius.denominator.bit_length() - radius.numerator.bit_length()
    if room < _CHANCE_BITS:
        return None
    exact = Fraction(int(middle.numerator), int(middle.denominator))
    guess = mpq(exact.limit_denominator(1 << (room - _CHANCE_BITS) // 2))
    return guess if abs(guess - middle) <= radius else None


def _exactly(number: Value) -> Any:
    import sympy

    from .translation import to_sympy

    if not isinstance(number, Ball):
        return to_sympy(t.number(number))
    parts = [nearby_rational(x) for x in (number.enclosure.real, number.enclosure.imag)]
    with suppress(UnsettledError):
        if None not in parts and n.is_zero(n.difference(number, n.complex_rational(*parts))):
            number = n.complex_rational(*parts)
    try:
        formula = to_sympy(number.term if isinstance(number, Ball) else t.number(number))
    except TooLargeError:
        raise NoExactFormError("no exact form is known: ask for --digits instead") from None
    if sympy.count_ops(formula) > _MOST_OPERATIONS:
        return formula
    return min(formula, formula.expand(), sympy.radsimp(formula).expand(), key=sympy.count_ops)
