"""Least and greatest values. The language states what they are, but has no term for them."""

from __future__ import annotations

from dataclasses import replace

from ..language.printing import show_sort
from ..language.sorts import BOOLEAN, INTEGER, REAL, Sort
from .letters import find, named
from .ranges import Domain, clauses, domain, names_in
from .reader import Range, Reader
from .setting import free_names
from .sums import bind_indices
from .tex.atoms import Atom, Row, split, unread, walk
from .values import RELATION, SUM, Value, call, joined


def is_optimum(row: Row) -> bool:
    words = [x.text for x in row[:2] if x.kind == "word"]
    if words[:1] == ["arg"] and len(words) == 2:
        return row[1].text in ("min", "max")
    over = len(row) == 2 and row[1].text == "set" and any(x.text == "over" for x in row[1].parts[0])
    return (
        bool(row)
        and row[0].kind == "word"
        and row[0].text in ("min", "max", "argmin", "argmax")
        and bool(row[0].sub or over)
    )


def _problem(r: Reader, row: Row, sort: Sort | None) -> tuple[str, Domain, Value]:
    """What is sought, the variable with its constraints, and the cost. `sort` is the default."""
    if row[0].text == "arg":
        row = [replace(row[1], text=f"arg{row[1].text}"), *row[2:]]
    head, cost = row[0], row[1:]
    if head.sub:
        first, *others = clauses(head.sub) or [[]]
    else:
        inner = cost[0].parts[0] if cost and cost[0].parts else []
        words = {x.text: k for k, x in reversed(list(enumerate(inner))) if x.kind == "text"}
        over, end = words.get("over", 0), words.get("with", len(inner))
        cost, first, others = inner[:over], inner[over + 1 : end], [inner[end + 1 :]]
    with domain(r) as within:
        if not within.take(first, lambda _: True):
            letters = {find(r, x) or x.text for x in walk(first) if x.kind == "letter"}
            if len(letters) != 1:
                raise unread(head, "say first which letter varies, as in x \\in \\mathbb{R}^n")
            (name,) = letters
            if r.knows(name) or sort:
                within.bind(name, named(r, name).sort if r.knows(name) or not sort else sort)
                others = others if names_in(first) else [first, *others]
            else:
                bind_indices(r, replace(head, sub=first), within)
        for condition in filter(None, others):
            within.require(condition)
        return head.text, within, r.scalar(cost)


def optimum(r: Reader, claimed: Row, relation: str, row: Row) -> Value:
    """That `claimed` is the least value, the only minimiser, or (with ∈) a minimiser."""
    left, is_point = r.value(claimed), row[0].text.startswith("arg")
    sought, within, cost = _problem(r, row, r.sort(left.sort) if is_point else None)
    if len(within.limits) != 1:
        raise unread(row[0], "only one variable may vary here")
    ((name, limit),), conditions = within.limits, within.conditions
    if isinstance(limit, Range):
        text = f"{limit.first.at(SUM)} <= {name} <= {limit.last.at(SUM)}"
        limit, conditions = INTEGER, [Value(text, BOOLEAN, RELATION), *conditions]
    left = left if is_point else r.number(left)
    if sought.endswith("max"):
        cost = r.sum([("-", cost)])
        left = left if is_point else r.sum([("-", left)])
    constraint = [joined("and", conditions)] if conditions else []
    problem = call(
        "argmin" if is_point else "minimum",
        REAL,
        cost,
        f"({name}, {show_sort(limit)})",
        *constraint,
    )
    sign = "in" if relation == "∈" else "=="
    return Value(f"{left.at(SUM)} {sign} {problem.text}", BOOLEAN, RELATION)


def bounded(r: Reader, sides: list[Row], sign: Atom) -> Value:
    """A maximum is small if every value is, and large if some value is."""
    place = 0 if is_optimum(sides[0]) else 1
    if sides[place][0].text.startswith("arg") or len(split(sides[place], "+", "-")) > 1:
        raise unread(sides[place], "put brackets round what is maximised or minimised")
    other = r.scalar(sides[1 - place])
    sought, within, cost = _problem(r, sides[place], None)
    if any(name in free_names(other.text) for name, _ in within.limits):
        raise unread(sides[place], "give this variable a letter of its own")
    low, high = (cost, other) if (sign.sign in "<≤") == (place == 0) else (other, cost)
    text = f"{low.at(SUM)} {'<' if sign.sign in '<>' else '<='} {high.at(SUM)}"
    every = (low is cost) == (sought == "max")
    return within.quantified("ForAll" if every else "Exists", Value(text, BOOLEAN, RELATION))
