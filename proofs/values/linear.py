"""Terms that are linear in an unknown matrix, and equations among them, at one point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce

from gmpy2 import mpq

from ...symbolic.errors import InputError
from ..kernel import numbers as n
from ..kernel.evaluator import Evaluator, Point, Truth
from ..kernel.numbers import Ball, UndefinedError, UnsettledError, Value
from ..language import terms as t
from ..language.terms import Term
from .evaluator import imaginary_part, real_part

Form = dict[int, Value]  # the coefficient of each real unknown, and of CONSTANT
Forms = list[list[Form]]  # a number counts as a 1 × 1 matrix
CONSTANT = -1
UNSOLVED = (
    "minimum and argmin are computed for a Frobenius norm, or a power of one, under linear "
    "equations; for norm(A - X) also under psd(X), alone or in a circulant problem; and its "
    "minimum under X.H*X == eye(n) or rank(X) <= k"
)
_ONE = mpq(1)


def combination(parts: Iterable[tuple[Value, Form]]) -> Form:
    total: Form = {}
    for factor, form in parts:
        for key, c in form.items():
            term = c if factor is _ONE else n.product(factor, c)
            total[key] = n.total([total[key], term]) if key in total else term
    return {key: c for key, c in total.items() if isinstance(c, Ball) or c}


def real_forms(form: Form) -> list[Form]:
    if not any(isinstance(c, Ball) for c in form.values()):
        return [form]
    parts = ({key: part(c) for key, c in form.items()} for part in (real_part, imaginary_part))
    return [combination([(_ONE, part)]) for part in parts]


@dataclass
class LinearReader:
    evaluator: Evaluator
    unknown: Term
    shape: tuple[int, int]

    @cached_property
    def entries(self) -> Forms:
        (height, width), is_complex = self.shape, self.unknown.sort.kind == "complex"
        size = height * width
        return [
            [
                {k: _ONE} | ({size + k: n.apply("I")} if is_complex else {})
                for k in range(i * width, (i + 1) * width)
            ]
            for i in range(height)
        ]

    def forms(self, term: Term, point: Point) -> Forms:
        if self.unknown not in term.free:
            value = self.evaluator.value(term, point)
            rows = value.rows if term.sort.shape else [[value]]
            return [[{CONSTANT: x} if x != 0 else {} for x in row] for row in rows]
        if term.bound:
            return self._bound(term, point)
        match term.op, term.args:
            case "var", _:
                return self.entries
            case "add", parts:
                return _added([self.forms(part, point) for part in parts])
            case "mul" | "hadamard", parts if sum(self.unknown in x.free for x in parts) == 1:
                factors = [self.forms(part, point) for part in parts]
                return reduce(_entrywise if term.op == "hadamard" else _multiplied, factors)
            case "transpose", (inner,):
                return [list(column) for column in zip(*self.forms(inner, point), strict=True)]
            case "conj" | "re" | "im", (inner,):
                part = {"conj": n.conjugate, "re": real_part, "im": imaginary_part}[term.op]
                rows = self.forms(inner, point)
                return [[{key: part(c) for key, c in x.items()} for x in row] for row in rows]
            case "trace", (inner,):
                return _added([[[row[i]]] for i, row in enumerate(self.forms(inner, point))])
            case "entry", (inner, *place):
                rows, (i, j) = self.forms(inner, point), self._whole(place, point)
                if not (0 <= i < len(rows) and 0 <= j < len(rows[0])):
                    raise UndefinedError("an index lies outside its matrix")
                return [[rows[i][j]]]
            case "if", (condition, then, otherwise):
                return self.forms(then if self._holds(condition, point) else otherwise, point)
        raise InputError(UNSOLVED)

    def _bound(self, term: Term, point: Point) -> Forms:
        def body(*indices: int) -> Forms:
            inner = dict(zip(term.bound, map(mpq, indices), strict=True))
            return self.forms(term.args[-1], {**point, **inner})

        if term.op != "matrix" and not (term.op == "sum" and term.sort.is_number):
            raise InputError(UNSOLVED)
        first, second = self._whole(term.args[:2], point)
        if term.op == "sum":
            return _added([[[{}]], *map(body, range(first, second + 1))])
        return [[body(i, j)[0][0] for j in range(second)] for i in range(first)]

    def _whole(self, terms: Iterable[Term], point: Point) -> list[int]:
        return [int(self._known(term, point)) for term in terms]

    def _known(self, term: Term, point: Point) -> Value:
        if self.unknown in term.free:
            raise InputError(UNSOLVED)
        return self.evaluator.value(term, point)

    def _holds(self, condition: Term, point: Point) -> bool:
        truth = self._known(condition, point)
        if truth not in (Truth.TRUE, Truth.FALSE):
            raise UnsettledError
        return truth is Truth.TRUE

    def equations(self, formula: Term, point: Point) -> Iterator[Form]:
        """Real forms that all vanish exactly where the formula holds."""
        if self.unknown not in formula.free:
            yield {} if self._holds(formula, point) else {CONSTANT: _ONE}
            return
        match formula.op, formula.args:
            case "and", parts:
                for part in parts:
                    yield from self.equations(part, point)
            case "implies" | "or", (*conditions, last):
                if all(self._holds(x, point) == (formula.op == "implies") for x in conditions):
                    yield from self.equations(last, point)
            case "forall", _ if ranged := t.quantified_range(formula):
                start, end = self._whole(ranged[:2], point)
                for k in range(start, end + 1):
                    yield from self.equations(ranged[2], {**point, formula.bound[0]: mpq(k)})
            case "eq", (left, right) if left.sort.kind != "boolean":
                for row in self.forms(t.minus(left, right), point):
                    yield from (part for form in row for part in real_forms(form))
            case _:
                raise InputError(UNSOLVED)


def _added(parts: list[Forms]) -> Forms:
    return [
        [combination((_ONE, form) for form in forms) for forms in zip(*rows, strict=True)]
        for rows in zip(*parts, strict=True)
    ]


def _times(left: Form, right: Form) -> tuple[Value, Form]:
    known, other = (left, right) if left.keys() <= {CONSTANT} else (right, left)
    return (known[CONSTANT], other) if known else (_ONE, {})


def _entrywise(left: Forms, right: Forms) -> Forms:
    rows = zip(left, right, strict=True)
    return [[combination([pair]) for pair in map(_times, *both)] for both in rows]


def _multiplied(left: Forms, right: Forms) -> Forms:
    for single, other in ((left, right), (right, left)):
        if len(single) == len(single[0]) == 1:
            return [[combination([_times(single[0][0], x)]) for x in row] for row in other]
    columns = list(zip(*right, strict=True))
    return [[combination(map(_times, row, column)) for column in columns] for row in left]


@dataclass
class Subspace:
    """The solutions of some equations: the `solved` unknowns, in terms of the free ones."""

    solved: dict[int, Form] = field(default_factory=dict)

    def reduced(self, form: Form) -> Form:
        if self.solved.keys().isdisjoint(form):
            return form
        for key in self.solved.keys() & form.keys():
            self.solved[key] = self.reduced(self.solved[key])
        return combination((c, self.solved.get(key, {key: _ONE})) for key, c in form.items())

    def remainder(self, equation: Form) -> Form:
        """Empty if the equation holds throughout."""
        return {key: c for key, c in self.reduced(equation).items() if not n.is_zero(c)}

    def impose(self, equation: Form) -> None:
        if rest := self.remainder(equation):
            pivot = max(rest)
            if pivot == CONSTANT:
                raise UndefinedError("no matrix meets the constraint")
            scale = n.product(-_ONE, n.reciprocal(rest.pop(pivot)))
            self.solved[pivot] = combination([(scale, rest)])
