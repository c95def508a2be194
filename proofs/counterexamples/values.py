"""The evaluator's values as closed terms, which are what counterexamples are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from flint import arb, ctx
from gmpy2 import mpq

from ..kernel import numbers as n
from ..kernel.evaluator import Evaluator
from ..kernel.grids import Grid
from ..kernel.numbers import Ball, UndefinedError, UnsettledError, Value
from ..kernel.polynomials import TooLargeError
from ..language import terms as t
from ..language.sorts import Sort
from ..language.terms import Term, make

# Picks from range(count), by chance or as the shrinker says. Lower picks give simpler values.
Choose = Callable[[int], int]
NO_VALUE = (UndefinedError, UnsettledError, TooLargeError)
_Option = TypeVar("_Option")


def pick(choose: Choose, options: Sequence[_Option]) -> _Option:
    return options[choose(len(options))]


@dataclass(eq=False)
class Table:
    """A sequence: `entries` at finitely many indices, and `default` at all others."""

    entries: dict[tuple[Any, ...], Any]
    default: Any

    def __call__(self, *indices: Any) -> Any:
        return self.entries.get(indices, self.default)


def evaluated(values: Mapping[Term, Term], evaluator: Evaluator) -> dict[Term, Any]:
    return {v: evaluator.value(x, {}) for v, x in values.items()}


def complex_number(real: Value, imaginary: Value) -> Value:
    return n.total([real, n.product(imaginary, n.apply("I"))]) if imaginary else real


def _nearly_rational(x: arb) -> Any:
    if not (x.is_finite() and abs(x) < arb(2) ** ctx.prec):
        return None
    tolerance = arb(2) ** (-3 * ctx.prec // 4)
    if abs(x) < tolerance:
        return mpq(0)
    if not x.rad() < tolerance:
        return None
    mantissa, exponent = x.mid().man_exp()
    exact = Fraction(int(mantissa)) * Fraction(2) ** int(exponent)
    guess = mpq(exact.limit_denominator(2 ** (ctx.prec // 4)))
    return guess if abs(x - n.enclosure(guess).real) < tolerance else None


def rational_parts(value: Value) -> tuple[Any, Any] | None:
    """The real and imaginary part, if both look rational. A guess, never a proof."""
    if exact := n.rational_parts(value):
        return exact
    real, imaginary = map(_nearly_rational, (value.enclosure.real, value.enclosure.imag))
    return None if real is None or imaginary is None else (real, imaginary)


def _multiple(c: Any, term: Term) -> Term:
    return t.times(t.number(c.numerator), term, t.number(mpq(1, c.denominator)))


def _guess(x: arb) -> Term | None:
    if (rational := _nearly_rational(x)) is not None:
        return t.number(rational)
    if turns := _nearly_rational(x / arb.pi()):
        return _multiple(turns, t.PI)
    if square := _nearly_rational(x * x):
        radicand, factor = square.numerator * square.denominator, mpq(1, square.denominator)
        for k in range(2, 1000):
            while radicand % (k * k) == 0:
                radicand, factor = radicand // (k * k), factor * k
        return _multiple(factor if x > 0 else -factor, make("sqrt", t.number(radicand)))
    return None


def guessed_form(value: Value) -> Term | None:
    """A short term that agrees with the number to many digits."""
    if not isinstance(value, Ball):
        return t.number(value)
    real, imaginary = _guess(value.enclosure.real), _guess(value.enclosure.imag)
    if real is None or imaginary is None:
        return None
    if imaginary.op == "number":
        return t.plus(
            real, _multiple(imaginary.data, t.IMAGINARY_UNIT) if imaginary.data else t.ZERO
        )
    return t.plus(real, t.times(imaginary, t.IMAGINARY_UNIT))


def table_term(grid: Grid, entry: Callable[[Value], Term]) -> Term:
    return make("table", *map(t.number, grid.shape), *map(entry, grid.entries))


def term_of(value: Any, sort: Sort) -> Term:
    """A closed term for a value. It is checked afresh, so a wrong guess costs only the point."""
    if isinstance(value, Table):
        return _sequence_term(value, sort)
    if isinstance(value, Grid):
        return table_term(value, lambda entry: term_of(entry, sort))
    if sort.kind == "boolean":
        return t.TRUE if value else t.FALSE
    term = guessed_form(value) or value.term
    return term if sort.kind == "complex" else t.real_part(term)


def _sequence_term(table: Table, sort: Sort) -> Term:
    names = ["k"] if sort.arity == 1 else [f"k{place + 1}" for place in range(sort.arity)]
    indices = tuple(map(t.variable, names))
    body = default = term_of(table.default, sort)
    for place in sorted(table.entries, reverse=True):
        value = term_of(table.entries[place], sort)
        here = t.all_of(map(t.equal, indices, map(t.number, place)))
        if value is not default:
            truth = sort.kind == "boolean"
            body = make("or", here, body) if truth else make("if", here, value, body)
    return make("lambda", body, bound=indices)


def _smaller(values: Mapping[Term, Term]) -> Iterator[dict[Term, Term]]:
    """Without one row or column, in every matrix that has some size."""
    tables = {v: x for v, x in values.items() if x.op == "table"}
    for size in dict.fromkeys(x for v in tables for x in v.shape if x in values):
        count = int(values[size].data)
        for gone in reversed(range(count if count > 1 else 0)):
            smaller = {**values, size: t.number(count - 1)}
            for v, table in tables.items():
                rows, columns = (
                    [k for k in range(int(x.data)) if k != gone or name is not size]
                    for name, x in zip(v.shape, table.shape, strict=True)
                )
                width = int(table.shape[1].data)
                kept = Grid([[table.args[2 + i * width + j] for j in columns] for i in rows])
                smaller[v] = table_term(kept, lambda entry: entry)
            yield smaller


def plainer_values(values: Mapping[Term, Term]) -> Iterator[dict[Term, Term]]:
    """The point with smaller matrices, a plainer number, or some entries turned into 0 or ±1."""
    yield from _smaller(values)
    for v, value in values.items():
        if v.sort.is_number and v.sort.kind != "integer":
            shorter = (
                x for x in map(t.number, (0, 1, -1, 2, "1/2")) if len(repr(x)) < len(repr(value))
            )
            yield from ({**values, v: x} for x in shorter)
        shape, entries = value.args[:2], value.args[2:] if value.op == "table" else ()
        signs = [t.MINUS_ONE if x.op == "number" and x.data < 0 else t.ONE for x in entries]
        alike = [[k for k, y in enumerate(entries) if y in (x, t.negative(x))] for x in entries]
        for places in dict.fromkeys(map(tuple, [*alike, *([k] for k in range(len(entries)))])):
            for plain in ([t.ZERO] * len(entries), signs):
                changed = [k for k in places if entries[k] not in (t.ZERO, plain[k])]
                if changed:
                    new = (plain[k] if k in changed else x for k, x in enumerate(entries))
                    yield {**values, v: make("table", *shape, *new)}


def coordinates(value: Any, parts: int) -> list[Any] | None:
    """The entries as rationals, if they look so. With 2 `parts`, imaginary parts come too."""
    pairs = list(map(rational_parts, numbers_in(value)))
    return None if None in pairs else [x for pair in pairs if pair for x in pair[:parts]]


def from_coordinates(like: Any, x: list[Any], parts: int) -> Any:
    return refilled(like, iter(x) if parts == 1 else map(n.complex_rational, x[::2], x[1::2]))


def parts_of(variable: Term) -> int:
    return 2 if variable.sort.kind == "complex" else 1


def numbers_in(value: Any) -> Iterator[Value]:
    """The entries of a number, matrix or table, in order."""
    if isinstance(value, Table):
        for element in value.entries.values():
            yield from numbers_in(element)
    else:
        yield from value.entries if isinstance(value, Grid) else [value]


def refilled(like: Any, numbers: Iterator[Value]) -> Any:
    """A value of the form of `like`, with these entries."""
    if isinstance(like, Table):
        return Table({k: refilled(x, numbers) for k, x in like.entries.items()}, like.default)
    return like.mapped(lambda _: next(numbers)) if isinstance(like, Grid) else next(numbers)
