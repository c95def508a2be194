"""Pieces of text in the claim language with their sorts, and the sizes that are left unsaid."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..language import terms as t
from ..language.printing import show
from ..language.sorts import (
    BOOLEAN,
    INTEGER,
    NUMBER_KINDS,
    Sort,
    SortError,
    describe,
    same_shape,
)
from ..language.terms import Term

CHOICE, OR, AND, NOT, RELATION, MOD, SUM, PRODUCT, POWER, ATOM = range(10)
UNKNOWN = re.compile(r"\b_size\d+_")


class Value(NamedTuple):
    """`level` says how tightly the text holds together."""

    text: str
    sort: Sort
    level: int = ATOM

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    @property
    def shape(self) -> tuple[Term, Term]:
        if self.sort.shape is None or self.sort.arity:
            raise SortError(f"a matrix is needed, not {describe(self.sort)}")
        return self.sort.shape

    @property
    def is_matrix(self) -> bool:
        return bool(self.sort.shape) and not self.sort.arity


ZERO, ONE, TRUE = Value("0", INTEGER), Value("1", INTEGER), Value("True", BOOLEAN)


def call(name: str, sort: Sort, *arguments: Value | str) -> Value:
    listed = ", ".join(x if isinstance(x, str) else x.text for x in arguments)
    return Value(f"{name}({listed})", sort)


def widest(values: Iterable[Value], least: str = "integer") -> str:
    kinds = [least]
    for value in values:
        if value.sort.arity or value.sort == BOOLEAN:
            raise SortError(f"{value.text} is {describe(value.sort)}, not a number or matrix")
        kinds.append(value.sort.kind)
    return max(kinds, key=NUMBER_KINDS.index)


def joined(word: str, statements: Sequence[Value]) -> Value:
    """Their conjunction or disjunction."""
    statements = [x for x in statements if word == "or" or x is not TRUE]
    if len(statements) < 2:
        return statements[0] if statements else TRUE
    text = f" {word} ".join(x.at(NOT) for x in statements)
    return Value(text, BOOLEAN, AND if word == "and" else OR)


def shifted(index: Value, step: int) -> Value:
    """index + step, in which a last numeral takes up the step."""
    text = index.at(SUM)
    if text.isdigit():
        return Value(str(int(text) + step), INTEGER, ATOM if int(text) + step >= 0 else SUM)
    if found := re.fullmatch(r"(.*) ([+-]) (\d+)", text):
        text, step = found[1], step + int(found[2] + found[3])
    tail = f" {'+' if step > 0 else '-'} {abs(step)}" if step else ""
    return Value(text + tail, index.sort, ATOM if (text + tail).isidentifier() else SUM)


class Sizes:
    """Unknown sizes, such as that of I, and what the formula says about them."""

    def __init__(self) -> None:
        self.unknowns: dict[str, Term] = {}
        self._solved: dict[Term, Term] = {}
        self._open: list[tuple[Term, Term]] = []

    def new(self) -> Term:
        name = f"_size{len(self.unknowns)}_"
        return self.unknowns.setdefault(name, t.variable(name))

    def known(self, size: Term) -> Term:
        while not size.free.isdisjoint(self._solved):
            size = t.substitute(size, self._solved)
        parts = _parts("add", size)
        for part in parts:
            if part is not t.ZERO and t.negative(part) in parts:
                parts.remove(t.negative(part))
                parts.remove(part)
                return self.known(t.plus(*parts))
        return size

    def is_open(self, size: Term) -> bool:
        return any(v.name in self.unknowns for v in self.known(size).free)

    def same(self, one: Term, other: Term) -> bool:
        return same_shape((self.known(one),), (self.known(other),))

    def is_one(self, size: Term) -> bool:
        return self.same(size, t.ONE)

    def filled(self, text: str) -> str:
        """The text with the sizes that are known by now."""
        return UNKNOWN.sub(lambda x: show(self.known(self.unknowns.get(x[0], t.ONE))), text)

    def sort(self, sort: Sort) -> Sort:
        return replace(sort, shape=sort.shape and (*map(self.known, sort.shape),))  # type: ignore[arg-type]

    def match(self, one: Term, other: Term) -> bool:
        """Make them equal. False if they cannot be."""
        one, other = self.known(one), self.known(other)
        if self.same(one, other):
            return True
        for unknown, value in ((one, other), (other, one)):
            if unknown.op == "var" and self.is_open(unknown) and unknown not in value.free:
                self._solved[unknown] = value
                return True
        if not (self.is_open(one) or self.is_open(other)):
            return False
        self._open.append((one, other))
        self._cancel(one, other, in_order=False)
        return True

    def _cancel(self, one: Term, other: Term, in_order: bool) -> None:
        """Equal sums or products: what is left of them without their common parts is equal."""
        op = (one if self.is_open(one) and one.args else other).op
        if op not in ("add", "mul"):
            return
        left, right = _parts(op, one), _parts(op, other)
        for part in list(left):
            if part in right:
                left.remove(part)
                right.remove(part)
        join = t.plus if op == "add" else t.times
        for few, many in ((left, right), (right, left)):
            unknown = [x for x in few if self.is_open(x)]
            if len(unknown) == 1 and unknown[0].op == "var" and (op == "add" or len(few) == 1):
                rest = (t.negative(x) for x in few if x is not unknown[0])
                if unknown[0] not in (value := join(*many, *rest)).free:
                    self.match(unknown[0], value)
                return
        if in_order and len(left) == len(right):
            for pair in zip(left, right, strict=True):
                self.match(*pair)

    def settle(self) -> None:
        """Blocks that are still open are taken to be partitioned alike."""
        for in_order in (False, False, True, False):
            for one, other in list(self._open):
                if not self.same(one, other):
                    self._cancel(self.known(one), self.known(other), in_order)

    def require(self, one: Term, other: Term, complaint: str) -> None:
        if not self.match(one, other):
            raise SortError(
                f"{complaint}: {show(self.known(one))} is not {show(self.known(other))}"
            )


def _parts(op: str, size: Term) -> list[Term]:
    if size.op != op:
        return [] if op == "mul" and size is t.ONE else [size]
    return [part for arg in size.args for part in _parts(op, arg)]
