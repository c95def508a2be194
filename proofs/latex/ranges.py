"""Where indices and other bound variables run: k = 1, …, n, or 1 ≤ i < j ≤ n, or x ∈ ℝ."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from ..language.printing import show_sort
from ..language.sorts import BOOLEAN, INTEGER, Sort
from .letters import find
from .names import letter_name
from .reader import Range, Reader
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, cut, spelling, split, unread
from .values import Value, call, joined, shifted


def clauses(row: Row) -> list[Row]:
    """A list of conditions. The commas of "x, y > 0" and of "k = 1, …, n" part none."""
    found: list[Row] = []
    for stretch in split(row, "quad", "\\\\", ";"):
        pieces, commas = cut(stretch, ",")
        start, waiting = len(found), Row()
        for piece, comma in zip(pieces, [None, *commas], strict=True):
            previous = found[-1] if len(found) > start else []
            lead = [comma] if comma else []
            if not piece:
                continue
            if waiting:
                piece, waiting = [*waiting, *lead, *piece], []
            elif previous and (_lists_on(previous, piece) or _shares_bounds(previous, piece)):
                previous += [*lead, *piece]
                continue
            if _is_clause(piece):
                found.append(piece)
            else:
                waiting = piece
        found += [waiting] if waiting else []
    return found


def _is_clause(row: Row) -> bool:
    return any(x.sign in (*v.RELATIONS, *v.ARROWS, ":") or x.kind == "text" for x in row) or (
        len(row) == 1 and row[0].text == "()"
    )


def _lists_on(previous: Row, piece: Row) -> bool:
    listing = letter_name(previous[:1]) or previous[0].sign in ("∀", "∃")
    ended = (
        len(previous) > 2 and any(x.sign == "…" for x in previous[:-1]) and previous[-1].sign != "…"
    )
    numeric = (
        any(x.kind == "number" or x.sign == "…" for x in piece[:1]) or previous[-1].sign == "…"
    )
    return (
        bool(listing)
        and any(x.sign == "=" for x in previous)
        and not (ended or _is_clause(piece))
        and numeric
    )


def _shares_bounds(previous: Row, piece: Row) -> bool:
    """1 ≤ i, j ≤ n."""
    before, after = (split(x, "<", "≤") for x in (previous, piece))
    if len(before) != 2 or letter_name(before[0]) or not letter_name(before[1][-1:]):
        return False
    return len(after) <= 2 and bool(letter_name(after[0])) and not piece[0].spaced


def names_in(row: Row) -> list[str]:
    """The letters of a list such as "i, j", or none."""
    names = [letter_name(x) for x in split(row, ",")]
    return names if all(names) else []


def is_known(r: Reader, row: Row) -> bool:
    return all(find(r, x[0], x[0].sub, x[0].sup) for x in split(row, ","))


@dataclass
class Domain:
    """Variables that are bound, the outermost first, and the conditions on them."""

    r: Reader
    stack: ExitStack
    limits: list[tuple[str, Range | Sort]] = field(default_factory=list)
    conditions: list[Value] = field(default_factory=list)

    def bind(self, name: str, limit: Range | Sort) -> None:
        span = limit if isinstance(limit, Range) else None
        self.stack.enter_context(
            self.r.binding(name, limit if isinstance(limit, Sort) else INTEGER, span)
        )
        self.limits.append((name, limit))

    def require(self, row: Row) -> None:
        condition = self.r.value(row)
        if condition.sort != BOOLEAN:
            raise unread(row, "a condition is needed here")
        if condition.text != "True":
            self.conditions.append(condition)

    def take(self, row: Row, binds: Callable[[Row], bool]) -> bool:
        """Whether the clause gives ranges to letters that it `binds`. They are then bound."""
        sides, signs = cut(row, *v.RELATIONS, ":")
        relations, names = "".join(x.sign for x in signs), names_in(sides[0])
        if names and binds(sides[0]) and relations in ("=", "∈", ":→"):
            whole = row[len(sides[0]) + 1 :]
            ends = span_of(self.r, sides[1])
            if sort := None if ends else self.r.member(whole):
                for name in names:
                    self.bind(name, sort)
            for name in names if ends else ():
                self.bind(name, Range(name, *ends))  # type: ignore[misc]
            return bool(ends or sort)
        middle = sides[1:-1]
        if (
            not middle
            or set(relations) - {"<", "≤"}
            or not all(names_in(x) and binds(x) for x in middle)
        ):
            return False
        first, last = self.r.scalar(sides[0]), self.r.scalar(sides[-1])
        if first.sort != INTEGER and last.sort != INTEGER:
            return False
        last = shifted(last, -(relations[-1] == "<"))
        for side, relation in zip(middle, relations, strict=False):
            first = shifted(first, relation == "<")
            for name in names_in(side):
                self.bind(name, Range(name, first, last))
            first = Value(names_in(side)[0], INTEGER)
        return True

    def quantified(self, word: str, body: Value) -> Value:
        if self.conditions:
            premise = joined("and", self.conditions)
            body = (
                joined("and", [premise, body])
                if word == "Exists"
                else call("implies", BOOLEAN, premise, body)
            )
        if not self.limits:
            return body
        texts = (
            str(x) if isinstance(x, Range) else f"({name}, {show_sort(x)})"
            for name, x in self.limits
        )
        return call(word, BOOLEAN, body, *texts)


@contextmanager
def domain(r: Reader) -> Iterator[Domain]:
    with ExitStack() as stack:
        yield Domain(r, stack)


def span_of(r: Reader, row: Row) -> tuple[Value, Value] | None:
    """The ends of "1, 2, …, n", of the same in braces, and of [n]."""
    only: Atom | None = row[0] if len(row) == 1 and row[0].text == "()" else None
    if only and only.text == "[]" and len(split(only.parts[0], ",")) == 1:
        return Value("1", INTEGER), r.scalar(only.parts[0])
    row = only.parts[0] if only and only.text == "set" else row
    halves = split(row, "…", ":")
    if len(halves) != 2:
        return None
    start, end = ([x for x in split(half, ",") if x] for half in halves)
    if not start or not end:
        return None
    first = r.scalar(start[0])
    if any(r.scalar(x).text != shifted(first, k).text for k, x in enumerate(start[1:], 1)):
        raise unread(row, "only a range in steps of 1 is read")
    if spelling(end[-1]) == "∞":
        return None
    return first, r.scalar(end[-1])
