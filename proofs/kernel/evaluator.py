"""The value of a term at a point, in exact and ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial, reduce
from math import prod
from typing import Any

import gmpy2
from flint import acb, arb
from gmpy2 import mpq

from ...symbolic.arithmetic.flint_precision import working_precision
from ..language.domains import domain
from ..language.terms import TRUE, Term, quantified_range
from . import numbers as n
from .grids import Grid
from .numbers import Ball, UndefinedError, UnsettledError, Value
from .polynomials import MAX_BITS, TooLargeError, heed_deadline

Point = Mapping[Term, Any]
_WORTH_KEEPING = ("sum", "product", "trace", "norm", "det", "rank", "sin", "cos", "exp", "sqrt")


class Truth(IntEnum):
    """Only TRUE and FALSE are certain. LIKELY: equal to many digits, or true on some samples.

    They are certain if the formula is defined: a part that stayed open may hide that it is not.
    """

    FALSE = -2
    UNLIKELY = -1
    UNKNOWN = 0
    LIKELY = 1
    TRUE = 2


@dataclass
class Evaluator:
    """Evaluates at FLINT's current precision, in at most `budget` steps.

    `samples` proposes values for a variable that is quantified over an infinite set.
    Without `exactly`, comparisons that balls leave open are not tried in exact arithmetic.
    """

    exactly: bool = True
    budget: int = 3_000_000
    samples: Callable[[Term, Point, Evaluator], Iterable[Any]] = lambda *_: ()
    _known: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    def truth(self, formula: Term, point: Point) -> Truth:
        """Raises UndefinedError where the formula certainly has no truth value."""
        try:
            return self._truth(formula, point)
        except (UnsettledError, TooLargeError):
            return Truth.UNKNOWN

    def _truth(self, formula: Term, point: Point) -> Truth:
        match formula.op, formula.args:
            case "true" | "false", _:
                return Truth[formula.op.upper()]
            case "not", (inner,):
                return Truth(-self.truth(inner, point))
            case "and" | "or", parts:
                sign = 1 if formula.op == "and" else -1
                return Truth(sign * self._all((sign, part, point) for part in parts))
            case "implies", (premise, conclusion):
                return Truth(-self._all([(1, premise, point), (-1, conclusion, point)]))
            case "forall" | "exists", (body,):
                return self._quantified(formula, body, point)
            case "eq", (left, right) if left.sort.kind == "boolean":
                both = self.truth(left, point), self.truth(right, point)
                return Truth(min(map(abs, both)) * (1 if both[0] * both[1] > 0 else -1))
            case "eq" | "le" | "lt", sides:
                left, right = (self.value(side, point) for side in sides)
                pairs = (left.entries, right.entries) if sides[0].sort.shape else ([left], [right])
                return self._compare(formula.op, map(n.difference, *pairs))
            case "psd" | "pd", (matrix,):
                holds = self.value(matrix, point).is_positive(definite=formula.op == "pd")
            case _:
                holds = self.value(formula, point)
        return holds if isinstance(holds, Truth) else Truth.TRUE if holds else Truth.FALSE

    def _all(self, parts: Iterable[tuple[int, Term, Point]]) -> Truth:
        """A conjunction, read left to right; a sign of −1 negates its part."""
        verdict = Truth.TRUE
        for sign, part, point in parts:
            try:
                verdict = min(verdict, Truth(sign * self.truth(part, point)))
            except UndefinedError:
                if verdict is Truth.TRUE:
                    raise
                return min(verdict, Truth.UNKNOWN)
            if verdict is Truth.FALSE:
                break
        return verdict

    def _quantified(self, formula: Term, body: Term, point: Point) -> Truth:
        bound, sign = formula.bound[0], 1 if formula.op == "forall" else -1
        if ranged := quantified_range(formula):
            values, body, best = self._range(ranged[:2], point), ranged[2], Truth.TRUE
        else:
            values = list(self.samples(bound, point, self))
            best = Truth.LIKELY if values and sign == 1 else Truth.UNKNOWN
        found, condition = best, domain(body)
        for value in values:
            instance = {**point, bound: value}
            truth = self.truth(body, instance)
            if sign == -1 and truth is Truth.TRUE:  # a witness must be shown to be defined
                truth = max(self.truth(condition, instance), Truth.UNKNOWN)
            found = min(found, Truth(sign * truth))
            # A later instance of a range may yet be undefined, and with it the whole.
            if found is Truth.FALSE and (condition is TRUE or not ranged):
                break
        return Truth(sign * found)

    def _compare(self, op: str, differences: Iterable[Value]) -> Truth:
        verdict = Truth.TRUE
        for gap in differences:
            try:
                if op == "eq":
                    holds = n.is_zero(gap, self.exactly)
                else:
                    holds = n.sign(gap, self.exactly) < (op == "le")
            except UnsettledError as error:
                near = Truth.UNLIKELY if op == "lt" else Truth.LIKELY
                verdict = min(verdict, near if error.close else Truth.UNKNOWN)
            else:
                if not holds:
                    return Truth.FALSE
        return verdict

    def _spend(self, steps: int) -> None:
        if self.budget % 64 < steps:
            heed_deadline()
        self.budget -= steps
        if self.budget < 0:
            raise TooLargeError("the evaluation takes too many steps")

    def _range(self, limits: Sequence[Term], point: Point) -> list[Any]:
        first, last = (int(self.value(limit, point)) for limit in limits)
        self._spend(max(0, last - first))
        return [mpq(k) for k in range(first, last + 1)]

    def value(self, term: Term, point: Point) -> Any:
        """A number, a Grid, or for a sequence a function of the indices."""
        if term.op == "number":
            return term.data
        if term.op == "var":
            return point[term]
        self._spend(1)
        if term.sort.shape is None and term.op not in _WORTH_KEEPING:
            return self._value(term, point)
        key = (term, *(point[v] for v in term.free))
        if key not in self._known:
            self._known[key] = self._value(term, point)
        return self._known[key]

    def _value(self, term: Term, point: Point) -> Any:
        op, args = term.op, term.args

        def body(*values: Any) -> Any:
            inner = {**point, **dict(zip(term.bound, map(mpq, values), strict=True))}
            return (self.truth if term.sort.kind == "boolean" else self.value)(args[-1], inner)

        if op == "lambda":
            return body
        if term.sort.kind == "boolean" and op != "at":
            return self.truth(term, point)
        if op == "if":
            condition = self.truth(args[0], point)
            if condition not in (Truth.TRUE, Truth.FALSE):
                raise UnsettledError
            return self.value(args[1 if condition is Truth.TRUE else 2], point)
        if op in ("sum", "product"):
            values = [body(k) for k in self._range(args[:2], point)]
            if op == "product":
                return reduce(n.product, values, mpq(1))
            return self._total(values, term, point)
        if op in ("matrix", "eye", "zeros"):
            return self._grid(
                term, point, body if term.bound else lambda i, j: mpq(op == "eye" and i == j)
            )
        values = [self.value(arg, point) for arg in args]
        if op == "add":
            return self._total(values, term, point)
        if op == "mul":
            return reduce(self._product, values)
        if op == "at":
            with _of_no_consequence():  # a gap in the sample sequence, not in the claim
                return values[0](*values[1:])
        if op == "table":
            return self._grid(term, point, lambda i, j: values[2 + i * int(values[1]) + j])
        if not (args and args[0].sort.shape):
            return _of_numbers(op, *values)
        if op in ("kron", "hadamard", "beside", "above"):
            self._spend(prod(int(self.value(size, point)) for size in term.shape))
        elif op not in ("entry", "trace", "transpose", "conj", "norm"):
            self._spend(len(values[0].entries) * min(values[0].shape))
        return _of_matrix(op, *values)

    def _grid(self, term: Term, point: Point, entry: Callable[[int, int], Value]) -> Grid:
        height, width = (int(self.value(size, point)) for size in term.shape)
        self._spend(abs(height * width))
        return Grid.build(height, width, entry)

    def _total(self, values: list[Any], term: Term, point: Point) -> Any:
        if term.sort.shape is None:
            return n.total(values)
        with _of_no_consequence():  # an empty sum is defined even if its summand has no size
            return self._grid(term, point, lambda i, j: n.total(x.rows[i][j] for x in values))

    def _product(self, left: Any, right: Any) -> Any:
        if isinstance(left, Grid) and isinstance(right, Grid):
            self._spend(len(left.entries) * right.shape[1] // 4)
            return left @ right
        if isinstance(left, Grid):
            left, right = right, left
        if isinstance(right, Grid):
            return right.mapped(lambda entry: n.product(left, entry))
        return n.product(left, right)


@contextmanager
def _of_no_consequence() -> Iterator[None]:
    """What has no value in here leaves the claim open, rather than undefined."""
    try:
        yield
    except UndefinedError:
        raise UnsettledError from None


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise UndefinedError(complaint)


def _of_matrix(op: str, grid: Grid, *others: Any) -> Any:
    if op in ("entry", "eigenvalue", "singular_value"):
        indices = others if op == "entry" else others * 2
        in_range = all(0 <= k < size for k, size in zip(indices, grid.shape, strict=True))
        _require(in_range, "an index lies outside its matrix")
    match op:
        case "entry":
            return grid.rows[int(others[0])][int(others[1])]
        case "eigenvalue":
            return grid.eigenvalues[int(others[0])]
        case "singular_value":
            return _root_of_nonnegative(grid.squared_singular_values[int(others[0])])
        case "nuclear":
            return n.total(map(_root_of_nonnegative, grid.squared_singular_values))
        case "norm1":
            moduli = grid.transposed().mapped(partial(_of_numbers, "abs"))
            return reduce(partial(_of_numbers, "max"), map(n.total, moduli.rows))
        case "norm":
            square = n.total(n.product(x, n.conjugate(x)) for x in grid.entries)
            return _of_numbers("sqrt", _of_numbers("re", square))
        case "conj":
            return grid.mapped(n.conjugate)
    return _GRID_FUNCTIONS[op](grid, *others)


_GRID_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "transpose": Grid.transposed,
    "trace": Grid.trace,
    "pinv": Grid.pseudoinverse,
    "inv": Grid.inverse,
    "det": Grid.determinant,
    "rank": Grid.rank,
    "mpow": Grid.power,
    "vec": Grid.stacked,
    "hadamard": Grid.hadamard,
    "kron": Grid.kronecker,
    "beside": Grid.beside,
    "above": Grid.above,
}


def _root_of_nonnegative(square: Value) -> Value:
    if isinstance(square, Ball) and square.enclosure.real.contains(0):
        return Ball(acb(arb(0).union(square.enclosure.real.abs_upper().sqrt())))
    return _of_numbers("sqrt", square)


def _of_numbers(op: str, *args: Any) -> Value:
    x: Any = args[0] if args else None
    y: Any = args[1] if len(args) > 1 else None
    rational = not isinstance(x, Ball)
    match op:
        case "recip":
            return n.reciprocal(x)
        case "pow":
            return n.integer_power(x, y)
        case "rpow" | "cpow":
            return _general_power(op, x, y)
        case "floor" | "int":
            whole = n.floor(x)
            _require(op == "floor" or n.is_zero(n.difference(x, whole)), "an integer is needed")
            return whole
        case "mod":
            return n.difference(x, n.product(y, n.floor(n.product(x, n.reciprocal(y)))))
        case "min" | "max":
            return x if (n.sign(n.difference(x, y)) < 0) == (op == "min") else y
        case "real":
            _require(n.is_zero(_of_numbers("im", x)), "a real number is needed")
            return _of_numbers("re", x)
        case "re" | "im" | "conj" | "abs" if rational:
            return {"im": mpq(0), "abs": abs(x)}.get(op, x)
        case "abs" if x.parts:
            return _of_numbers("sqrt", n.product(x, n.conjugate(x)))
        case "gcd":
            return mpq(gmpy2.gcd(int(x), int(y)))
        case "factorial" | "binomial":
            _require(op == "binomial" or x >= 0, "a factorial of a negative number")
            count = int(x if y is None else min(y, x - y) if 0 <= y <= x else y)
            if count * (int(x).bit_length() + 1) > MAX_BITS:
                raise TooLargeError("a factorial is too large")
            return mpq(
                gmpy2.fac(count) if y is None else gmpy2.comb(int(x), count) if y >= 0 else 0
            )
        case "cfactorial":
            whole = n.floor(_of_numbers("re", x))
            if n.is_zero(n.difference(x, whole)):
                return _of_numbers("factorial", whole)
        case "csqrt" if rational:
            root = _of_numbers("sqrt", abs(x))
            return root if x >= 0 else n.product(n.apply("I"), root)
        case "sqrt":
            sign = n.sign(x)
            _require(sign >= 0, "a square root of a negative number")
            if sign == 0 or (rational and gmpy2.is_square(x.numerator * x.denominator)):
                return mpq(gmpy2.isqrt(x.numerator), gmpy2.isqrt(x.denominator)) if sign else mpq(0)
        case "log":
            _require(n.sign(x) > 0, "a logarithm of a number that is not positive")
        case "clog":
            _require(not n.is_zero(x), "a logarithm of zero")
        case "asin" | "acos":
            for end in (1, -1):
                beyond = end * n.sign(n.difference(x, mpq(end)))
                _require(beyond <= 0, f"{op} of a number outside [-1, 1]")
                if beyond == 0:
                    return n.product(mpq(end if op == "asin" else 1 - end, 2), n.apply("pi"))
    return n.apply(op, *args)


def _general_power(op: str, base: Value, exponent: Value) -> Value:
    if not isinstance(exponent, Ball) and exponent.denominator == 1:
        return n.integer_power(base, exponent)
    if n.is_zero(base):
        sign = n.sign(_of_numbers("real", exponent))
        _require(sign >= 0, "division by zero")
        return mpq(sign == 0)
    if op == "rpow" and n.sign(base) < 0:
        return n.integer_power(base, _of_numbers("int", exponent))
    return n.apply(op, base, exponent)


def decide(
    formula: Term, values: Mapping[Term, Term], precisions: Iterable[int] = (128, 1024, 8192)
) -> Truth:
    """The truth of a formula whose variables take the values of closed terms."""
    verdict = Truth.UNKNOWN
    for precision in precisions:
        with working_precision(precision):
            evaluator = Evaluator()
            try:
                verdict = evaluator.truth(formula, point_of(values, evaluator))
            except (UnsettledError, TooLargeError):
                continue
        if verdict in (Truth.TRUE, Truth.FALSE) or evaluator.budget < 0:
            break
    return verdict


def point_of(values: Mapping[Term, Term], evaluator: Evaluator) -> dict[Term, Any]:
    """Evaluate closed terms for the variables. Raises UndefinedError for a wrong type."""
    point = {bound: evaluator.value(term, {}) for bound, term in values.items()}
    for bound, term in values.items():
        sizes = [
            [evaluator.value(size, point) for size in x.sort.shape or ()] for x in (bound, term)
        ]
        alike = replace(term.sort, shape=None).fits(replace(bound.sort, shape=None))
        _require(
            alike and sizes[0] == sizes[1], f"{bound.name} has a value of another type or size"
        )
    return point
