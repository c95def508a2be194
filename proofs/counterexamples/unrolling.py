"""A formula at fixed sizes, written out as one about single numbers, which z3 can read.

It only forgets: a part that is not written out becomes an unknown. So values that make the
formula true make its unrolled form true too.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations, product
from typing import Any

from gmpy2 import mpq

from ..kernel.evaluator import Evaluator, Point, Truth
from ..kernel.grids import Grid
from ..kernel.numbers import Ball
from ..kernel.polynomials import TooLargeError
from ..language import terms as t
from ..language.domains import definedness
from ..language.sorts import Sort
from ..language.terms import Term, make
from .values import NO_VALUE

Rows = list[list[Term]]
_MAX_ORDER = 4  # of a determinant


@dataclass
class Unrolling:
    """`unknowns` are keyed by a term, the values that it depends on, and the place of an entry."""

    evaluator: Evaluator
    budget: int = 3000
    real: bool = False  # take complex unknowns to be real: good for a guess, not for a denial
    unknowns: dict[tuple[Term, tuple[Any, ...], tuple[int, ...]], Term] = field(
        default_factory=dict
    )
    ranges: list[Term] = field(default_factory=list)  # of the sines and exponentials met

    def of(self, term: Term, point: Point) -> Any:
        """A formula, a number or the rows of a matrix, in the variables that `point` lacks."""
        self._spend(1)
        with suppress(*NO_VALUE):
            if term.free <= point.keys():
                found = self._known(term, point)
            else:
                found = self._binder(term, point) if term.bound else self._operator(term, point)
            if found is not None:
                return found
        self._spend(0)
        return self._unknown(term, term, tuple(point.get(v) for v in term.free), point)

    def _spend(self, steps: int) -> None:
        self.budget -= steps
        if self.budget < 0:
            raise TooLargeError("the formula is too long to write out")

    def _known(self, term: Term, point: Point) -> Any:
        def exact(value: Any) -> Term:
            number = value.term if isinstance(value, Ball) else t.number(value)
            return number if term.sort.kind == "complex" else t.real_part(number)

        if term.sort.kind == "boolean":
            truth = self.evaluator.truth(term, point)
            return {Truth.TRUE: t.TRUE, Truth.FALSE: t.FALSE}.get(truth)
        value = self.evaluator.value(term, point)
        return _mapped(exact, value.rows) if isinstance(value, Grid) else exact(value)

    def _unknown(self, like: Term, name: Term, values: tuple[Any, ...], point: Point) -> Any:
        def entry(*place: int) -> Term:
            self._spend(1)
            kind = "real" if self.real and like.sort.kind == "complex" else like.sort.kind
            new = t.variable(f"#{len(self.unknowns)}", Sort(kind))
            return self.unknowns.setdefault((name, values, place), new)

        if not like.sort.shape:
            return entry()
        height, width = self._integers(like.shape, point)
        return [[entry(i, j) for j in range(width)] for i in range(height)]

    def _integers(self, terms: Iterable[Term], point: Point) -> tuple[int, ...]:
        if not all(x.free <= point.keys() for x in terms):
            raise TooLargeError("a size or an index is unknown")
        return tuple(int(self.evaluator.value(x, point)) for x in terms)

    def _binder(self, term: Term, point: Point) -> Any:
        def at(body: Term, *indices: int) -> Any:
            return self.of(body, {**point, **dict(zip(term.bound, map(mpq, indices), strict=True))})

        body = term.args[-1]
        if term.op == "matrix":
            height, width = self._integers(term.shape, point)
            return [[at(body, i, j) for j in range(width)] for i in range(height)] or None
        if term.op in ("sum", "product"):
            first, last = self._integers(term.args[:2], point)
            parts = [at(body, k) for k in range(first, last + 1)]
            if term.op == "product":
                return t.times(*parts)
            return _sum(parts) if parts or not term.sort.shape else None
        if term.op != "lambda" and (ranged := t.quantified_range(term)):
            first, last = self._integers(ranged[:2], point)
            body = t.all_of([definedness(ranged[2]), ranged[2]])
            parts = [at(body, k) for k in range(first, last + 1)]
            return t.all_of(parts) if term.op == "forall" else _any(parts)
        return None

    def _operator(self, term: Term, point: Point) -> Any:
        op, args = term.op, term.args
        if op == "at" and args[0].op == "var" and args[0] not in point:
            return self._unknown(term, args[0], self._integers(args[1:], point), point)
        if op == "var":
            return self._unknown(term, term, (), point)
        if op == "at":
            return None
        if op == "entry":
            (i, j), rows = self._integers(args[1:], point), self.of(args[0], point)
            return rows[i][j] if 0 <= i < len(rows) and 0 <= j < len(rows[0]) else None
        parts = [self.of(arg, point) for arg in args]
        if term.sort.shape or any(arg.sort.shape for arg in args):
            return _of_matrices(op, parts)
        found = make(op, *parts, data=term.data)
        if op in ("exp", "sin", "cos") and found.sort.kind == "real":
            positive = make("lt", t.ZERO, found)
            self.ranges.append(positive if op == "exp" else t.between(t.MINUS_ONE, found, t.ONE))
        return found


def _mapped(function: Any, *matrices: Rows) -> Rows:
    return [list(map(function, *rows)) for rows in zip(*matrices, strict=True)]


def _entries(rows: Rows) -> list[Term]:
    return [x for row in rows for x in row]


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def _conjugate(x: Term) -> Term:
    return make("conj", x) if x.sort.kind == "complex" else x


def _any(formulas: list[Term]) -> Term:
    return make("or", t.FALSE, t.FALSE, *formulas)


def _sum(parts: list[Any]) -> Any:
    return _mapped(t.plus, *parts) if parts and isinstance(parts[0], list) else t.plus(*parts)


def _product(left: Any, right: Any) -> Any:
    if isinstance(left, list) and isinstance(right, list):
        return [[t.plus(*map(t.times, row, c)) for c in _transposed(right)] for row in left]
    if isinstance(left, list):
        left, right = right, left
    if isinstance(right, list):
        return _mapped(lambda x: t.times(left, x), right)
    return t.times(left, right)


def _minor(rows: Rows, kept: tuple[int, ...], columns: tuple[int, ...]) -> Term:
    if len(kept) > _MAX_ORDER:
        raise TooLargeError("the determinant is too long to write out")
    terms = (
        t.times(t.number((-1) ** k), rows[kept[0]][j], _minor(rows, kept[1:], rest))
        for k, j in enumerate(columns)
        for rest in [columns[:k] + columns[k + 1 :]]
    )
    return t.plus(*terms) if kept else t.ONE


def _inverse(rows: Rows) -> Rows:
    everything = tuple(range(len(rows)))
    others = [everything[:k] + everything[k + 1 :] for k in everything]
    scale = make("recip", _minor(rows, everything, everything))
    return [
        [
            t.times(t.number((-1) ** (i + j)), _minor(rows, others[j], others[i]), scale)
            for j in everything
        ]
        for i in everything
    ]


def _rank(rows: Rows) -> Term:
    """The number of orders in which some minor is not zero."""
    shape, orders = (len(rows), len(rows[0])), []
    if max(shape) > _MAX_ORDER:
        raise TooLargeError("the minors are too many to write out")
    for order in range(1, min(shape) + 1):
        pairs = product(*(combinations(range(size), order) for size in shape))
        orders.append(_any([t.nonzero(_minor(rows, *pair)) for pair in pairs]))
    return t.plus(*(make("if", some, t.ONE, t.ZERO) for some in orders))


def _of_matrices(op: str, parts: list[Any]) -> Any:
    first = parts[0]
    match op:
        case "add":
            return _sum(parts)
        case "mul":
            return reduce(_product, parts)
        case "table":
            width = int(parts[1].data)
            return [parts[k : k + width] for k in range(2, len(parts), width)]
        case "transpose":
            return _transposed(first)
        case "conj":
            return _mapped(_conjugate, first)
        case "eq":
            return t.all_of(_entries(_mapped(t.equal, *parts)))
        case "trace":
            return t.plus(*(row[i] for i, row in enumerate(first)))
        case "norm":
            square = t.plus(*(t.times(x, _conjugate(x)) for x in _entries(first)))
            return make("sqrt", t.real_part(square))
        case "hadamard":
            return _mapped(t.times, *parts)
        case "kron":
            return [[t.times(x, y) for x in a for y in b] for a in first for b in parts[1]]
        case "beside":
            return [a + b for a, b in zip(*parts, strict=True)]
        case "above":
            return first + parts[1]
        case "vec":
            return [[x] for x in _entries(_transposed(first))]
        case "det":
            return _minor(first, tuple(range(len(first))), tuple(range(len(first))))
        case "inv":
            return _inverse(first)
        case "rank":
            return _rank(first)
        case "singular_value" if parts[1] is t.ZERO and 1 in (len(first), len(first[0])):
            return _of_matrices("norm", [first])
        case "psd" | "pd":
            orders = range(1, len(first) + 1)
            subsets = (s for k in orders for s in combinations(range(len(first)), k))
            order = "le" if op == "psd" else "lt"
            if len(first) > _MAX_ORDER:
                return None
            signs = [make(order, t.ZERO, t.real_part(_minor(first, s, s))) for s in subsets]
            adjoint = _mapped(_conjugate, _transposed(first))
            return t.all_of([_of_matrices("eq", [first, adjoint]), *signs])
    return None
