"""Guesses at the shape of a matrix, from its formulas in the parts of a large one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...kernel.sums import split
from ...language import terms as t
from ...language.functions import reciprocal
from ...language.terms import Term, make
from ..algebra.factoring import factors, fraction, quotient
from ..outline import NoProofError
from ..steps.attempt import Attempt, raised, tidy
from ..steps.drafts import Draft, new_variable
from ..steps.identities import Rewrite
from .expansion import is_compound, written_out
from .formulas import evident
from .patterns import phrase
from .pieces import chained, turning_points
from .summing import Summing

_LARGE = 7
# Each row less a multiple of the one above or below it, each column less one of that to its left,
# and the first or last row less multiples of all the others.
_STEPS = {
    "above": "-rho[i] if j == i - 1",
    "below": "-rho[i] if j == i + 1",
    "left": "-rho[i] if j == i - 1",
    "first": "-rho[j] if i == 0",
    "last": "-rho[j] if i == n - 1",
}
_BANDS = {
    "upper": "ForAll(A[i, j] == 0, (i, 0, rows(A) - 1), (j, 0, i - 1))",
    "lower": "ForAll(A[i, j] == 0, (i, 0, rows(A) - 1), (j, i + 1, rows(A) - 1))",
    "tridiagonal": "ForAll(A[i, j] == 0 and A[j, i] == 0, (i, 2, rows(A) - 1), (j, 0, i - 2))",
}


def leaves(term: Term) -> list[Term]:
    """The matrices from which a term is built by algebra."""
    if term.sort.shape and (term.op == "matrix" or not (is_compound(term) or term.op == "sum")):
        return [term]
    return [x for arg in term.args for x in leaves(arg)]


def is_explicit(matrix: Term) -> bool:
    """Whether it is built from entry formulas and columns."""
    parts = leaves(matrix)
    known = (x.op == "matrix" or (x.op == "var" and t.ONE in x.shape) for x in parts)
    return all(known) and any(x.op == "matrix" for x in parts)


def is_zero(term: Term) -> bool:
    return p.vanishes(normalise(term), lambda _: True)


def ratio(above: Term, below: Term) -> Term:
    """The quotient, in lowest terms if the division leaves no remainder."""
    if is_zero(below):
        raise NoProofError("a pivot is zero")
    whole = t.times(above, reciprocal(below))
    top, bottom = fraction(normalise(whole))
    exact = top and quotient(top, p.multiply(p.constant(1), *(p.power(*x) for x in bottom)))
    return tidy(p.written(exact)) if exact else tidy(whole)


def power(base: Term, exponent: Term) -> Term:
    return t.ONE if base is t.ONE else make("pow", base, exponent)


def in_closed_form(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    return chained(written_out(search, context, term), Summing(search), context, term)


def simplified(search: Attempt, context: Goal, term: Term) -> Term:
    change = in_closed_form(search, context, term)
    return change.after if change else term


class RankOne(NamedTuple):
    """The matrix diag(d) + c·u·vᵀ, where d and u are terms in the row, and v in the column."""

    d: Term
    c: Term
    u: Term
    v: Term


class Shape:
    """Its terms are in the row `i` and the column `j`. Raises NoProofError if one is in pieces."""

    def __init__(self, search: Attempt, context: Goal, matrix: Term) -> None:
        self.search, self.matrix, self.n = search, matrix, matrix.shape[0]
        self.context = context.assuming(make("le", t.number(_LARGE), self.n))
        self.i = new_variable(t.variable("i"), context, matrix)
        self.j = new_variable(t.variable("j"), context, matrix, self.i)
        self.last = t.minus(self.n, t.ONE)

    def at(self, row: Term | int, column: Term | int, where: str = "True") -> Term:
        """Negative numbers count from the end."""
        places = (
            t.plus(self.n if x < 0 else t.ZERO, t.number(x)) if isinstance(x, int) else x
            for x in (row, column)
        )
        context = self.context.assuming(phrase(where, i=self.i, j=self.j, n=self.n))
        value = simplified(self.search, context, make("entry", self.matrix, *places))
        if next(turning_points(context, value), None):
            raise NoProofError("the entries come in more pieces")
        return tidy(value)

    def diagonal(self, offset: int = 0) -> Term:
        return self.at(self.i, t.plus(self.i, t.number(offset)), "3 <= i <= n - 4")

    @cached_property
    def below(self) -> Term:
        return self.at(self.i, self.j, "1 <= j and j + 3 <= i <= n - 2")

    @cached_property
    def above(self) -> Term:
        return self.at(self.i, self.j, "1 <= i and i + 3 <= j <= n - 2")

    def sequence(self, term: Term) -> Term:
        return make("lambda", term, bound=(self.j if self.j in term.free else self.i,))

    def rank_one(self) -> RankOne | None:
        if is_zero(self.below) or not is_zero(t.minus(self.below, self.above)):
            return None
        top, bottom = fraction(normalise(self.below))
        parts = [(f, k) for f, k in factors(top)] + [(f, -k) for f, k in bottom]
        sides: dict[tuple[bool, bool], list[Term]] = {}
        for polynomial, k in parts:
            for factor in _separated(polynomial, self.i, self.j):
                side = (self.i in factor.free, self.j in factor.free)
                sides.setdefault(side, []).append(raised(factor, k))
        if (True, True) in sides:
            return None
        keys = ((False, False), (True, False), (False, True))
        c, u, v = (tidy(t.times(*sides.get(key, ()))) for key in keys)
        d = tidy(t.minus(self.diagonal(), t.substitute(self.below, {self.j: self.i})))
        return RankOne(d, c, u, v)

    def multiplier(self, formula: Term, along: Term, step: int) -> Term | None:
        """The multiple of the neighbouring row or column that clears a formula, as a sequence."""
        if is_zero(formula):
            return None
        found = ratio(formula, t.substitute(formula, {along: t.plus(along, t.number(step))}))
        other = self.j if along is self.i else self.i
        if other in found.free and any(x.op == "entry" for x in t.subterms(formula)):
            return None
        return make("lambda", t.ONE if other in found.free else found, bound=(along,))

    def clearing(self, row: int) -> Term | None:
        """The multiples of the other rows that clear the first or last row of an arrow."""
        formula = self.at(row, self.i, "2 <= i <= n - 3")
        if is_zero(formula) or is_zero(self.diagonal()):
            return None
        return make("lambda", ratio(formula, self.diagonal()), bound=(self.i,))

    def reductions(self) -> Iterator[list[tuple[str, Term]]]:
        """Lists of steps for `eliminated`, each with its multipliers."""
        down = self.multiplier(self.below, self.i, -1)
        up = self.multiplier(self.above, self.i, 1)
        across = self.multiplier(self.above, self.j, -1)
        if not (down and across):
            yield []
        if not (down or across):
            arrows = (("first", self.clearing(0)), ("last", self.clearing(-1)))
            yield from ([(name, x)] for name, x in arrows if x)
        yield from ([(name, x)] for name, x in (("above", down), ("below", up)) if x)
        if down and across:
            both = eliminated(eliminated(self.matrix, "above", down), "left", across)
            arrow = Shape(self.search, self.context, both).clearing(0)
            yield [("above", down), ("left", across), *([("first", arrow)] if arrow else [])]
        elif across:
            yield [("left", across)]

    def as_tridiagonal(self) -> Term:
        """One formula for a product that is tridiagonal, and regular but for its corners."""
        i, j, regular = self.i, self.j, self.diagonal()
        diagonal = [regular]
        for corner, place in ((0, t.ZERO), (-1, self.last)):
            extra = ratio(
                t.minus(self.at(corner, corner), t.substitute(regular, {i: place})), t.ONE
            )
            diagonal += [] if is_zero(extra) else [make("if", t.equal(i, place), extra, t.ZERO)]
        formula = t.ZERO
        for offset, value in (
            (1, self.diagonal(1)),
            (-1, self.diagonal(-1)),
            (0, t.plus(*diagonal)),
        ):
            formula = make("if", t.equal(j, t.plus(i, t.number(offset))), value, formula)
        return make("matrix", self.n, self.n, formula, bound=(i, j))


def _separated(polynomial: p.Polynomial, i: Term, j: Term) -> list[Term]:
    """A monomial as its factors in i, in j and in neither."""
    if len(polynomial) != 1:
        return [p.written(polynomial)]
    ((part, c),) = polynomial.items()
    row, rest = split(part, {i})
    column, rest = split(rest, {j})
    return [p.written_monomial(row), p.written_monomial(column), p.written_monomial(rest, c)]


def elementary(name: str, multipliers: Term, n: Term) -> Term:
    text = f"Matrix(1 if i == j else {_STEPS[name]} else 0, (i, n), (j, n))"
    step = phrase(text, rho=multipliers, n=n)
    return make("transpose", step) if name == "left" else step


def eliminated(matrix: Term, name: str, multipliers: Term) -> Term:
    step = elementary(name, multipliers, matrix.shape[0])
    return t.times(matrix, step) if name == "left" else t.times(step, matrix)


def band_of(search: Attempt, draft: Draft, matrix: Term, *names: str) -> str | None:
    """The first of these bands that the matrix keeps to, which is then known."""
    holds = partial(evident, search, draft)
    return next((name for name in names if holds(phrase(_BANDS[name], A=matrix))), None)
