"""One formula, from its atoms to its text, with what had to be assumed."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count, product

from ...symbolic.errors import InputError
from ..language import terms as t
from ..language.printing import show_sort
from .layout import Part, both_signs
from .letters import named
from .reader import Inference, MisfitError
from .setting import Entry, Setting, free_names
from .statements import Statements
from .tex.atoms import Row, UnreadError, ambiguous, unread, walk
from .values import UNKNOWN, Value, joined

_INFERENCES: tuple[Inference, ...] = ("vectors", "matrices", "numbers")


@dataclass(frozen=True)
class Reading:
    """`setting` has gained the letters that were inferred, and their ranges."""

    text: str
    setting: Setting
    guesses: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()


def read(
    setting: Setting, whole: Row, work: Callable[[Statements], Value], infer: bool = False
) -> Reading:
    """What `work` makes of the atoms. Of the ways to infer, the first that fits stands."""
    faults: list[InputError] = []
    inferences: tuple[Inference, ...] = _INFERENCES if infer else ("",)
    for inference, greedy in product(inferences, (False, True)):
        try:
            for origin in (1, 0):
                reader = Statements(setting, whole, inference, origin)
                reader.greedy = greedy
                value = work(reader)
                if reader.notes.origins == {0, 1}:
                    raise ambiguous(whole, "numbered from 0", "from 1", "make the ranges agree")
                if 0 not in reader.notes.origins:
                    break
            return _finished(reader, setting, value)
        except RecursionError:
            raise UnreadError("the formula is nested too deeply") from None
        except InputError as error:
            faults.append(error)
            if not isinstance(error, MisfitError):
                break
    raise faults[0]


def _size_lone_identities(r: Statements, text: str, letters: set[str]) -> None:
    """Where all other matrices have one order, so has an I that meets none of them."""
    unknowns = re.findall(r"eye\((_size\d+_)\)", r.filled(text))
    if not unknowns or "block(" in text:
        return
    orders = set()
    for name in filter(r.knows, letters):
        with suppress(InputError):  # a function has no order
            orders |= {r.known(size) for size in named(r, name).sort.shape or ()} - {t.ONE}
    for unknown in unknowns if len(orders) == 1 else ():
        r.match(r.unknowns[unknown], *orders)


def _finished(r: Statements, setting: Setting, value: Value) -> Reading:
    if r.notes.unsettled:
        raise r.notes.unsettled[0][1]
    r.settle()
    taken = {x.text for x in walk(r.whole)}
    candidates = chain("nmpqrs", (f"n{k}" for k in count(1)))
    names = (x for x in candidates if x not in taken and not r.knows(x))
    for sort in r.notes.inferred.values():
        for size in sort.shape or ():
            for unknown in sorted(r.known(size).free, key=lambda x: x.name):
                if r.is_open(unknown):
                    r.match(unknown, t.variable(next(names)))
    _size_lone_identities(r, value.text, taken)
    text = r.filled(value.text)
    if UNKNOWN.search(text):
        complaint = (
            "nothing fixes the size of an I, a 0 or a range: write I_n, 0_{m \\times n} or its ends"
        )
        raise unread(r.whole, complaint)
    entries = [
        Entry(
            name,
            show_sort(r.sort(sort)),
            origin="size" if name in r.notes.stated and not r.inference else "inferred",
        )
        for name, sort in r.notes.inferred.items()
    ]
    ranges = dict.fromkeys(map(r.filled, r.notes.ranges))
    setting = replace(setting, given=(*setting.given, *ranges)) if ranges else setting
    setting = setting.adding(*entries) if entries else setting
    needs = (
        x
        for x in map(r.filled, r.notes.needs)
        if free_names(x, calls=False) <= setting.entries.keys()
    )
    return Reading(
        text, setting, tuple(dict.fromkeys(r.notes.guesses)), tuple(dict.fromkeys(needs))
    )


def read_parts(
    setting: Setting,
    parts: list[Part],
    closed: bool = False,
    infer: bool = False,
    whole: Row | None = None,
) -> Reading:
    """The statements of a display as one. A hypothesis is `closed`: its quantifiers bind."""

    def work(r: Statements) -> Value:
        return joined("and", [r.part(x, closed) for part in parts for x in both_signs(part)])

    return read(setting, whole or [atom for part in parts for atom in part.atoms], work, infer)
