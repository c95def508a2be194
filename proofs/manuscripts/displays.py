"""What one display says: its definitions, and the claims that are to be judged."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from ...symbolic.errors import InputError
from ..claims import Claim
from ..latex import declarations as d
from ..latex.fences import NORM
from ..latex.layout import Part, links
from ..latex.names import is_star, letter_name, naming_part
from ..latex.ranges import names_in
from ..latex.reader import MisfitError
from ..latex.reading import Reading, read_parts
from ..latex.setting import Entry, Setting, free_names, loosely, texts_of
from ..latex.tex import vocabulary as v
from ..latex.tex.atoms import Row, cut, split, walk


@dataclass(frozen=True)
class Link:
    """A step of a display. Without a `claim`, it has its `verdict` already."""

    line: int
    reads: str | None = None
    claim: Claim | None = None
    verdict: str = ""
    reason: str = ""
    inferred: tuple[str, ...] = ()  # declarations that no comment makes
    doubts: tuple[str, ...] = ()  # other reasons why it cannot be refuted
    needs: tuple[str, ...] = ()  # conditions for it to be defined


def unread_link(line: int, error: InputError) -> Link:
    return Link(line, verdict="unread", reason=str(error).splitlines()[0])


def _inferred(entries: list[Entry]) -> tuple[str, ...]:
    return texts_of(x for x in entries if x.origin == "inferred")[0]


def _has_value(setting: Setting, left: Row) -> bool:
    """Whether the left side of an equation means something already."""
    try:
        text = d.read_value(setting, left, infer=True).text
    except InputError:
        return False
    name = re.fullmatch(r"(\w+)(\[.*\])?", text)
    entry = name and setting.entries.get(name[1])
    return not name or text == "pi" or bool(entry and entry.origin != "inferred")


def _head(setting: Setting, left: Row, sign: str) -> Entry | None:
    """What a display defines that starts so."""
    first = left[0] if left else None
    if first is None or sign not in "=≔≡≕" or first.text in ("I", "pi"):
        return None
    starred = first.sup and is_star(first.sup[0]) and first.text.islower()
    if (first.sup or []) != naming_part(first.sup) and not starred:
        return None
    try:
        head = d.head_of(setting, left)
    except InputError:
        return None
    old = setting.find(head.name)
    if head.name == NORM or (first.kind == "word" and first.text.lower() in v.FUNCTIONS):
        return None
    if sign in "≔≕":
        return head
    taken = [setting.entries.get(x) for x in head.parameters or ()]
    if any(x and x.parameters is not None for x in taken) or (old and old.origin != "inferred"):
        return None
    return None if _has_value(setting, left) and not starred else head


def _as_sequence(head: Entry, left: Row, body: Reading) -> Entry | None:
    """H_n = … defines H for every n, if no other letter there has that subscript."""
    atom = left[0]
    rows = split(atom.sub or [], ",")
    indices = names_in(atom.sub or []) or [letter_name([x]) for x in rows[0]]
    stem = letter_name([replace(atom, sub=None)])
    entries = [body.setting.entries.get(name) for name in indices]
    if head.parameters or not (indices and stem) or stem in body.setting.entries:
        return None
    names = {x.name for x in body.setting.needed(free_names(body.text))}
    counted = all(x and x.text == "integer" and x.parameters is None for x in entries)
    tied = any(re.search(rf"_(of_)?{x}([pm]\d)?$", name) for x in indices for name in names)
    hidden = any(set(indices) & x.uses for x in body.setting.needed(names))
    if not counted or tied or hidden or not set(indices) <= names:
        return None
    listed = indices[0] if len(indices) == 1 else f"({', '.join(indices)})"
    return replace(head, name=stem, text=f"Lambda({listed}, {body.text})")


def define(setting: Setting, part: Part) -> tuple[Setting, Link] | None:
    """If this link is a definition, the setting with it. Raises InputError if it is unread."""
    sides, signs = cut(part.main, *v.RELATIONS)
    if len(sides) != 2 or any(x.sign in v.ARROWS or x.kind == "pmod" for x in part.main):
        return None
    left, right = sides[::-1] if signs[0].sign == "≕" else sides
    head = _head(setting, left, signs[0].sign)
    if head is None or len(split(right, ",")) > 1:
        return None
    body = d.body_of(setting, head, right, part.atoms, infer=True)
    entries = body.setting.needed(free_names(body.text) - set(head.parameters or ()))
    if any(loosely(x.name) == loosely(head.name) for x in entries):
        return None
    if not all(
        any(x.text == name for x in walk(right)) or name in free_names(body.text)
        for name in head.parameters or ()
    ):
        return None
    entry = _as_sequence(head, left, body) or replace(head, text=body.text)
    limited = any(not any(x.sign in ("…", "∈") for x in row) for row in part.conditions)
    doubts = (*body.guesses, *[f"{entry.name} is defined under a condition"] * limited)
    entry = replace(entry, doubts=doubts)
    kept = {x.name for x in body.setting.needed(entry.uses)}
    new = [
        x
        for name, x in body.setting.entries.items()
        if name in kept and name not in setting.entries
    ]
    defined = setting.adding(*new).stating(entry)
    if not entry.parameters:
        defined.scope([entry.name]).term(entry.name)
    inferred = _inferred(defined.needed(entry.uses))
    return defined, Link(signs[0].place.line, str(entry), verdict="definition", inferred=inferred)


def _reading(setting: Setting, parts: list[Part], whole: Row) -> Reading:
    """What was inferred earlier gives way, if the display does not fit it."""
    try:
        return read_parts(setting, parts, infer=True, whole=whole)
    except MisfitError:
        names = {letter_name([replace(x, sup=None)]) for x in walk(whole)}
        guessed = [
            x for x in setting.entries.values() if x.origin == "inferred" and x.name in names
        ]
        if guessed:
            with suppress(InputError):
                return read_parts(
                    setting.without(x.name for x in guessed), parts, infer=True, whole=whole
                )
        raise


def _claimed(setting: Setting, part: Part, whole: Row) -> Link:
    line = next((x for x in part.main if x.sign in v.RELATIONS), part.main[0]).place.line
    try:
        reading = _reading(setting, [part], whole)
        claim, entries, complete = reading.setting.claim(reading.text)
        _ = claim.statement
    except InputError as error:
        return unread_link(line, error)
    doubts = [*reading.guesses, *setting.doubts, *(x for entry in entries for x in entry.doubts)]
    if not complete:
        doubts.append("many hypotheses on other matrices of its sizes were left out")
    size = setting.entries.get(reading.text.partition(" == ")[0])
    if size and size.origin == "size":
        doubts.append(f"this may say what the size {size.name} is")
    return Link(
        line,
        reading.text,
        claim,
        inferred=_inferred(entries),
        doubts=tuple(dict.fromkeys(doubts)),
        needs=reading.needs,
    )


def read_part(setting: Setting, part: Part, assumed: bool) -> tuple[Setting, list[Link]]:
    """One statement of a display, link by link."""
    found: list[Link] = []
    conditions: list[Row] = []
    for row in reversed(part.conditions):  # "where S = …"
        with suppress(InputError):
            if made := define(setting, Part(row, [])):
                setting = made[0]
                found.append(made[1])
                continue
        conditions.insert(0, row)
    steps = links(part := Part(part.main, conditions))
    for place, step in enumerate(list(steps)):
        try:
            may_define = not place or any(x.sign == "≕" for x in step.main)
            if may_define and (made := define(setting, step)):
                setting = made[0]
                found.append(made[1])
                steps.remove(step)
        except InputError as error:
            found.append(unread_link(step.main[0].place.line, error))
            steps.remove(step)
    if assumed:
        for step in [part] if len(steps) == len(links(part)) else steps:
            reading = d.supposed(setting, [step], infer=True)
            claim, entries, _ = reading.setting.claim(reading.text)
            _ = claim.statement
            setting = replace(reading.setting, doubts=(*setting.doubts, *reading.guesses))
            line, inferred = step.main[0].place.line, _inferred(entries)
            found.append(Link(line, reading.text, verdict="assumed", inferred=inferred))
        return setting, found
    shared = setting
    if len(steps) > 1:
        with suppress(InputError):  # the whole chain says more about the shapes than one link
            shared = _reading(setting, steps, part.atoms).setting
    return setting, found + [_claimed(shared, step, part.atoms) for step in steps]
