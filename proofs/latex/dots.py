"""Sums and products that are written with dots. The last term gives the rule, which the first
terms must bear out; if two rules fit, neither is chosen."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import combinations

from ..kernel.normal_form import normalise
from ..language import terms as t
from ..language.sorts import INTEGER, SortError
from ..language.syntax import read
from .reader import Reader
from .setting import free_names
from .tex.atoms import Row, ambiguous, unread
from .values import Value, call

_MAX_LENGTH = 300
_MAX_PLACES = 4


def _whole_parts(r: Reader, text: str) -> dict[str, list[int]]:
    """The parts that are integers, each with its places in a walk of the tree."""
    source = read(text)
    parts: dict[str, list[int]] = {}
    for place, node in enumerate(ast.walk(source.tree)):
        if isinstance(node, ast.Name | ast.BinOp | ast.Constant):
            with suppress(SortError):
                if r.term(part := source.segment(node)).sort == INTEGER:
                    parts.setdefault(part, []).append(place)
    return parts


def _rule(text: str, places: Sequence[int], index: str) -> str:
    tree = deepcopy(read(text).tree)
    chosen = [node for place, node in enumerate(ast.walk(tree)) if place in places]

    class Replacing(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return ast.Name(index) if node in chosen else self.generic_visit(node)

    plain = ast.unparse(Replacing().visit(tree)).replace(" ** ", "**")
    return plain.replace(" * ", "*").replace(" / ", "/")


def _rules(
    r: Reader, first: Sequence[Value], last: Value, index: str
) -> Iterator[tuple[object, str]]:
    """Each sum that has these terms, with what tells it from another: its length, its next term."""
    wanted = [normalise(r.term(x.text)) for x in first]
    starts = dict.fromkeys(["1", "0", "2", *_whole_parts(r, first[0].text)])
    variable = t.variable(index)
    for end, places in _whole_parts(r, last.text).items():
        if len(places) > _MAX_PLACES or (
            end.isdigit() and free_names(last.text, calls=False) & _counters(r, last)
        ):
            continue
        for chosen in (x for n in range(len(places), 0, -1) for x in combinations(places, n)):
            rule = _rule(last.text, chosen, index)
            with suppress(SortError), r.binding(index):
                general = r.term(rule)
                for start in starts:
                    values = (r.term(f"{start} + {k}") for k in range(len(first) + 2))
                    terms = [normalise(t.substitute(general, {variable: x})) for x in values]
                    length = normalise(r.term(f"{end} - ({start})"))
                    if terms[: len(first)] == wanted and length:
                        yield (length, terms), f"{rule}, ({index}, {start}, {end})"


def _counters(r: Reader, value: Value) -> set[str]:
    return {part for part in _whole_parts(r, value.text) if part.isidentifier()}


def series(
    r: Reader, word: str, first: Sequence[Value], last: Value, where: Row
) -> tuple[int, Value]:
    """How many of the `first` terms stand before the Sum or Product, and that."""
    first = [x._replace(text=r.filled(x.text)) for x in first]
    last = last._replace(text=r.filled(last.text))
    if max(len(x.text) for x in (*first[-_MAX_PLACES:], last)) > _MAX_LENGTH:
        raise unread(where, "these terms are too long for dots: write \\sum or \\prod")
    taken = {name for x in (*first, last) for name in free_names(x.text)}
    index = next(x for x in (*"kjilm", *(f"k{n}" for n in range(len(taken) + 1))) if x not in taken)
    for skipped in range(max(0, len(first) - _MAX_PLACES), len(first)):
        if skipped and skipped == len(first) - 1 and "[" not in last.text:
            break  # one term of several is too little to go by
        rules = list(_rules(r, first[skipped:], last, index))
        if others := [text for marks, text in rules if marks != rules[0][0]]:
            raise ambiguous(where, f"{word}({rules[0][1]})", f"{word}({others[0]})")
        if rules:
            return skipped, call(word, last.sort, min((text for _, text in rules), key=len))
    raise unread(
        where, "no rule is found for the terms that the dots leave out: write \\sum or \\prod"
    )
