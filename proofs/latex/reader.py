"""What is known while one formula is read. The grammar is in the modules that build on this."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...symbolic.errors import InputError
from ..language import terms as t
from ..language.printing import show
from ..language.sorts import INTEGER, Sort, SortError
from ..language.terms import Term
from .algebra import Algebra
from .setting import Setting, free_names
from .tex.atoms import Atom, Row, UnreadError, unread
from .values import Value, shifted

LAST_CASE = "the last case is taken to hold wherever the others do not"
_MAX_STEPS = 200_000
# What letters that nothing declares may be taken for: the usual ones for vectors, only those that
# are plainly used as vectors, or all for numbers.
Inference = Literal["", "vectors", "matrices", "numbers"]


class MisfitError(UnreadError):
    """The sorts do not allow this reading, though they may allow another."""


class Range(NamedTuple):
    name: str
    first: Value
    last: Value

    def __str__(self) -> str:
        return f"({self.name}, {self.first.text}, {self.last.text})"


@dataclass
class Notes:
    """What was assumed in order to read a formula."""

    inferred: dict[str, Sort] = field(default_factory=dict)
    stated: set[str] = field(default_factory=set)  # of those, the ones that the formula declares
    ranges: list[str] = field(default_factory=list)  # hypotheses on inferred letters
    guesses: list[str] = field(default_factory=list)  # usual readings that a paper may not share
    needs: list[str] = field(default_factory=list)  # conditions under which it is defined
    origins: set[int] = field(default_factory=set)  # from which entries are seen to be numbered
    # Texts with two readings. The complaint stands unless their place makes the two agree.
    unsettled: list[tuple[str, UnreadError]] = field(default_factory=list)


class Reader(Algebra, ABC):
    def __init__(self, setting: Setting, whole: Row, inference: Inference, origin: int) -> None:
        super().__init__()
        self.setting, self.whole, self.inference, self.origin = setting, whole, inference, origin
        self.bound: dict[str, Sort] = {}
        self.ranges: dict[str, Range] = {}
        self.greedy = False  # whether tr(A + B)C is the trace of the product
        self.notes = Notes()
        self.covered: list[list[Value]] = []  # the conditions of cases that have no "otherwise"
        self.seen: dict[object, tuple[Row, Value]] = {}
        self._steps = 0

    @abstractmethod
    def value(self, row: Row) -> Value:
        """A statement, number, matrix or sequence."""

    @abstractmethod
    def factor(self, row: Row) -> tuple[Value, Row]:
        """The first factor of a product, and the atoms after it."""

    @abstractmethod
    def raised(self, base: Value, script: Row | None) -> Value:
        """What a superscript makes of a value."""

    @abstractmethod
    def member(self, row: Row) -> Sort | None:
        """The sort of the members of a set such as ℝⁿ."""

    def step(self) -> None:
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise UnreadError("the formula is too intricate to read")

    @contextmanager
    def at(self, where: Row | Atom) -> Iterator[None]:
        """Faults of sort get their place."""
        try:
            yield
        except SortError as error:
            complaint = re.sub(r"_size\d+_", "?", self.filled(str(error)))
            raise MisfitError(str(unread(where, complaint))) from None

    @contextmanager
    def binding(self, name: str, sort: Sort = INTEGER, span: Range | None = None) -> Iterator[None]:
        outer = self.bound, self.ranges
        self.bound = {**self.bound, name: sort}
        self.ranges = {key: x for key, x in self.ranges.items() if key != name}
        if span:
            self.ranges[name] = span
        try:
            yield
        finally:
            self.bound, self.ranges = outer

    def term(self, text: str) -> Term:
        """A text as the claim language reads it here."""
        text, local = self.filled(text), self.notes.inferred | self.bound
        variables = [t.variable(name, self.sort(sort)) for name, sort in local.items()]
        names = free_names(text).union(x.name for variable in variables for x in variable.free)
        try:
            return (
                self.setting.scope(names).declaring(*self.unknowns.values(), *variables).term(text)
            )
        except InputError as error:
            raise SortError(str(error).splitlines()[0]) from None

    def size(self, value: Value) -> Term:
        return self.term(f"zeros({self.number(value).text}, 1)").shape[0]

    def typed(self, text: str) -> Value:
        return Value(text, self.term(text).sort)

    def knows(self, name: str) -> bool:
        return name in self.bound or name in self.notes.inferred or bool(self.setting.find(name))

    def scalar(self, row: Row) -> Value:
        with self.at(row):
            return self.number(self.value(row))

    def position(self, index: Value, size: Term) -> Value:
        """The number from 0 of the entry that the author numbers `index`."""
        found = re.fullmatch(r"(\w+)(?: ([+-]) (\d+))?", index.text)
        name, offset = (found[1], int(found[2] + found[3]) if found[2] else 0) if found else ("", 0)
        from_zero = re.compile(rf"(^|and )0 <= {name}\b|\b{name} >= 0($| and)")
        if span := self.ranges.get(name):
            if not offset and self.filled(span.last.text) in self.unknowns:
                self.match(self.term(span.last.text), size)
            elif span.first.text == str(-offset):
                self.notes.origins.add(0)
            elif self.filled(shifted(span.last, offset).text) == show(self.known(size)):
                self.notes.origins.add(1)
        elif index.text == "0" or re.search(r"% \w+$", index.text):
            self.notes.origins.add(0)
        elif name in self.notes.inferred and not offset:
            self.notes.ranges.append(
                f"{self.origin} <= {name} <= {show(size)}" + " - 1" * (1 - self.origin)
            )
        elif name and not offset and any(map(from_zero.search, self.setting.given)):
            self.notes.origins.add(0)
        for free in sorted(free_names(index.text, calls=False) - self.bound.keys()):
            entry, bounded = self.setting.entries.get(free), re.compile(rf"\b{free} <|>=? {free}\b")
            stated = (
                entry and entry.origin == "stated" and t.variable(free) not in self.known(size).free
            )
            if stated and not any(map(bounded.search, self.setting.given)):
                self.notes.guesses.append(f"{free} is taken to number entries, yet has no range")
        return shifted(index, -self.origin)
