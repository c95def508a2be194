"""Proof scripts as trees of commands, by indentation."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ...symbolic.errors import InputError


@dataclass
class Command:
    """`verb text [as label] [by hints]`, and the indented commands below it."""

    place: str
    verb: str
    text: str
    label: str = ""
    hints: tuple[str, ...] = ()
    block: list[Command] = field(default_factory=list)


def split_outside_brackets(text: str, separator: str = ",") -> list[str]:
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def _command(place: str, line: str) -> Command:
    verb, _, text = line.partition(" ")
    if verb in ("lemma", "say"):
        return Command(place, verb, text)
    text, *hints = re.split(r"(?:^|\s)by\s", line if verb == "by" else text, maxsplit=1)
    text, *label = re.split(r"(?:^|\s)as\s", text, maxsplit=1)
    named = split_outside_brackets("".join(hints))
    return Command(place, verb, text.strip(), "".join(label).strip(), tuple(named))


def parse_script(text: str, origin: str, first_line: int = 1) -> list[Command]:
    """A line goes on while a bracket is open, or after a backslash; `#` starts a comment."""
    top: list[Command] = []
    open_blocks: list[tuple[int, list[Command]]] = [(-1, top)]
    pending, start, indent = "", 0, 0
    for number, raw in enumerate(text.splitlines(), first_line):
        line = raw.partition("#")[0].rstrip()
        if not pending:
            start, indent = number, len(line) - len(line.lstrip())
        pending = f"{pending} {line.strip().removesuffix(chr(92))}".strip()
        unclosed = sum(map(pending.count, "([")) > sum(map(pending.count, ")]"))
        if not pending or unclosed or line.endswith("\\"):
            continue
        while open_blocks[-1][0] >= indent:
            open_blocks.pop()
        command = _command(f"{origin}, line {start}", pending)
        open_blocks[-1][1].append(command)
        open_blocks.append((indent, command.block))
        pending = ""
    if pending:
        raise InputError(f"{origin}, line {start}: a bracket is never closed")
    return top
