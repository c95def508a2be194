"""How a defined word is written and read. A notation is a little LaTeX, with #1, #2, … in it."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from ..symbolic.errors import InputError

_MAX_LENGTH = 400
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_GREEK += " upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
RELATIONS = {x: x for x in "=<>"} | {r"\in": "∈", r"\le": "≤", r"\ge": "≥", r"\ne": "≠"}
OPERATORS = {"+": "+", "-": "−", r"\cap": "∩", r"\times": "×", r"\cdot": "·"}
SIGNS = {x: x for x in "()[],;|/"} | {r"\|": "‖", "*": "∗", r"\dagger": "†"}
SIGNS |= {r"\langle": "⟨", r"\rangle": "⟩"}
FONTS = {r"\mathbf": "BOLD", r"\mathcal": "SCRIPT", r"\mathbb": "DOUBLE-STRUCK"}
ACCENTS = {r"\bar": "\u0304", r"\hat": "\u0302", r"\tilde": "\u0303"}
_TOKEN = re.compile(r"\\mathrm\{[A-Za-z]+\}|\\[A-Za-z]+|\\.|#\d|\d+|\S", re.ASCII)


class Word(str):
    """A definition, which is its text, and how readers are shown the word that it defines.

    `notation` is a formula. `reads` is words with formulas between dollars, for a word that is a
    statement. `about` says what the word is. None of them has a bearing on a verdict.
    """

    notation = reads = about = ""


class Mark(NamedTuple):
    """A piece of a notation. `kind` is a script's sign, a command, or one of the words below."""

    kind: str  # "name", "number", "upright", "argument", "sign" or "group"
    text: str = ""
    parts: tuple[Mark, ...] = ()


@lru_cache(maxsize=4096)
def head(definition: str) -> tuple[str, tuple[str, ...]]:
    """The name that a definition gives, and its parameters."""
    name, *parameters = re.findall(r"\w+", definition.partition("=")[0]) or [""]
    return name, tuple(parameters)


def word(definition: str, notation: str = "", reads: str = "", about: str = "") -> Word:
    """Raises InputError unless every parameter shows: else two terms would be written alike."""
    name, parameters = head(definition)
    wanted = {f"#{k}" for k in range(1, len(parameters) + 1)}
    if reads.count("$") % 2:
        raise InputError(f"the reading of {name} has a dollar too many")
    for text, formulas in ((notation, [notation]), (reads, reads.split("$")[1::2])):
        if len(text) > _MAX_LENGTH:
            raise InputError(f"a notation may have at most {_MAX_LENGTH} characters")
        for formula in formulas:
            marks(formula)
        if text and set(re.findall(r"#\d", " ".join(formulas))) != wanted:
            places = ", ".join(sorted(wanted)) or "no #"
            raise InputError(f"{text!r} must have {places} in it, for the parameters of {name}")
    made = Word(definition)
    made.notation, made.reads, made.about = notation, reads, about
    return made


@lru_cache(maxsize=1024)
def marks(notation: str) -> tuple[Mark, ...]:
    tokens = [*_TOKEN.findall(notation), "}"][::-1]
    try:
        found = _row(tokens)
    except IndexError:
        tokens.append("}")
    if tokens:
        raise InputError(f"the notation {notation!r} lacks a brace or an argument")
    return found


def _row(tokens: list[str]) -> tuple[Mark, ...]:
    row: list[Mark] = []
    while tokens[-1] != "}":
        if tokens[-1] in "_^":
            row.append(Mark(tokens.pop(), "", (row.pop(), _mark(tokens))))
        else:
            row.append(_mark(tokens))
    tokens.pop()
    return tuple(row)


def _mark(tokens: list[str]) -> Mark:
    token = tokens.pop()
    if token == "{":
        row = _row(tokens)
        return (
            row[0] if row[:1] and row[0].kind == "name" and not row[1:] else Mark("group", "", row)
        )
    if token in FONTS or token in ACCENTS:
        letter = _mark(tokens)
        if letter.kind != "name" or (token in FONTS and len(letter.text) > 1):
            raise InputError(f"in a notation, {token} takes one letter")
        return Mark(token, letter.text)
    if token in RELATIONS | OPERATORS | SIGNS:
        return Mark("sign", token)
    if found := re.fullmatch(r"\\mathrm\{(\w+)\}|#(\d)|(\d+)", token, re.ASCII):
        place = found.lastindex or 1
        return Mark(("upright", "argument", "number")[place - 1], found[place])
    if re.fullmatch("[A-Za-z]", token) or token[1:] in _GREEK.split():
        return Mark("name", token.removeprefix("\\"))
    known = ", ".join([r"\mathrm", *FONTS, *ACCENTS])
    raise InputError(f"a notation cannot have {token!r}: it takes letters, scripts, signs, {known}")
