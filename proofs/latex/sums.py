"""Sums and products over a range."""

from __future__ import annotations

import re

from ..language.printing import show
from ..language.sorts import INTEGER, Sort
from .functions import starts_function
from .letters import mentions
from .ranges import Domain, clauses, domain, is_known, names_in
from .reader import Range, Reader
from .tex import vocabulary as v
from .tex.atoms import Atom, Row, ambiguous, cut, spelling, split, unread, walk
from .values import ATOM, CHOICE, ONE, OR, Value, call, joined, shifted

LARGE = ("∑", "∏")


def indices(r: Reader, head: Atom) -> list[str]:
    """The letters that a sum binds."""
    if not head.sub:
        raise unread(head, "a sum needs its index")
    sides, signs = cut(clauses(head.sub)[0] if clauses(head.sub) else [], *v.RELATIONS)
    relations = {x.sign for x in signs}
    if len(sides) > 2 and relations <= {"<", "≤"}:
        return [name for side in sides[1:-1] for name in names_in(side)]
    if (
        len(sides) == 2
        and relations <= {*"<≤>≥≠"}
        and names_in(sides[1])
        and not is_known(r, sides[1])
    ):
        used = [
            x
            for x in walk(r.whole)
            if x.sub and not x.sign and mentions(x.sub, {*names_in(sides[1])})
        ]
        if used and (relations != {"≠"} or spelling(sides[0]) + spelling(sides[1]) == "ij"):
            return names_in(sides[0]) + names_in(sides[1])
    return names_in(sides[0]) or names_in(sides[0][:1])


def bind_indices(r: Reader, head: Atom, within: Domain) -> None:
    names = indices(r, head)
    if not names:
        raise unread(head, "this range is not understood")
    first, *others = clauses(head.sub or [])
    if any(x.sign == "∞" for row in (head.sub, head.sup) for x in row or ()):
        raise unread(head, v.NO_ANALYSIS)
    sides = split(first, "=")
    if head.sup and len(sides) == 2:
        ends = r.scalar(sides[1]), r.scalar(head.sup)
        for name in names:
            within.bind(name, Range(name, *ends))
    elif head.sup or not within.take(first, lambda _: True):
        if any(x.sign in ("=", "∈", "∣") for x in first) or re.search("[≥>]\\d", spelling(first)):
            raise unread(head, "this range is not understood")
        # The range is that of the entries which the index picks out.
        for name in names:
            last = r.scalar(head.sup) if head.sup else Value(show(r.new()), INTEGER)
            start = ONE if head.sup else shifted(ONE, r.origin - 1)
            within.bind(name, Range(name, start, last if head.sup else shifted(last, r.origin - 1)))
        if head.sup:
            r.notes.guesses.append(f"{head.source} is taken to start at 1")
        others = others if names_in(first) else [first, *others]
    if not all(isinstance(limit, Range) for _, limit in within.limits):
        raise unread(head, v.NO_ANALYSIS)
    for condition in others:
        within.require(condition)


def _reach(r: Reader, head: Atom, names: set[str], row: Row) -> tuple[Row, Row]:
    """The body ends before another sum that has no need of the index."""
    for place, atom in enumerate(row):
        if (atom.sign in LARGE and place and not mentions(row[place:], names)) and (
            mentions(row[:place], names)
        ):
            place -= row[place - 1].sign in ("·", "/")
            return row[:place], row[place:]
    if (
        head.sign == "∏"
        and len(row) > 1
        and row[0].sign not in LARGE
        and not mentions(row[-1:], names)
    ):
        start = max(
            (k for k in range(len(row)) if mentions(row[k : k + 1], names)), default=len(row)
        )
        tail = row[start + 1 :]
        if tail and not any(
            x.kind == "word" or starts_function(r, row[k:]) for k, x in enumerate(row)
        ):
            raise ambiguous(tail, "a factor of each term", "of the whole product", "add brackets")
    return row, []


def large(r: Reader, row: Row) -> tuple[Value, Row]:
    """The sum or product that starts the row, and the atoms after it."""
    head, word = row[0], "Sum" if row[0].sign == "∑" else "Product"
    body, rest = _reach(r, head, set(indices(r, head)), row[1:])
    if not body:
        raise unread(head, "a sum needs its terms")
    with domain(r) as within:
        bind_indices(r, head, within)
        value = r.value(body)
        if word == "Product":
            if not r.is_scalar(value):
                raise unread(row, "a product of matrices over a range is not in the language")
            value = r.number(value)
        for name, limit in within.limits if not within.conditions else ():
            _settle_order(r, value, name, limit)
    if within.conditions:
        condition = joined("and", within.conditions).at(OR)
        value = Value(
            f"{value.at(OR)} if {condition} else {int(word == 'Product')}", value.sort, CHOICE
        )
    nested = value.level == ATOM and body[0].sign == head.sign and value.text.startswith(word)
    inner = value.text[len(word) + 1 : -1] if nested else value.text
    return call(word, value.sort, inner, *(str(x) for _, x in reversed(within.limits))), rest


def _settle_order(r: Reader, body: Value, name: str, span: Range | Sort) -> None:
    """The order of eigenvalues does not matter in a sum over all of them, and nothing else."""
    for text, fault in list(r.notes.unsettled):
        found = re.fullmatch(rf"eigenvalue\((.*), {name}( - 1)?\)", text)
        alone = found and not re.search(rf"\b{name}\b", body.text.replace(text, ""))
        if found and alone and isinstance(span, Range):
            size = show(r.term(found[1]).shape[0])
            if r.filled(shifted(span.last, 1 - r.origin).text) == size and span.first.text == str(
                r.origin
            ):
                r.notes.unsettled.remove((text, fault))
