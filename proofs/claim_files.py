"""Files of claims, in TOML. The papers' catalogues and users' own files have one format."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..numeric.files.decoding import decode, read_bytes, source_name
from ..numeric.files.options import Notify, warn
from ..numeric.files.stored import check_format_number
from ..symbolic.errors import InputError
from .claims import Claim
from .faults import FAULTS
from .language.syntax import MAX_DIGITS
from .latex.formulas import typed
from .notation import word

FORMAT = 1
_MAX_BYTES = 4 << 20
VERDICTS = ("proved", "refuted", "checked", "undecided")
_SLOW_TO_PARSE = re.compile(
    rf"""(?<![\d_])[\d_]{{{MAX_DIGITS + 1}}}|(?:\. *+[\w"'-]++ *+){{100}}"""
)
_FILE_KEYS = ("format", "title", "source", "define", "claim")
_TEXT_KEYS = {"about": "about", "place": "place", "note": "note", "expect": "expected"}
_TEXT_KEYS |= {
    "fault": "fault",
    "follows": "follows",
    "correction": "correction",
    "proof": "script",
}
_WORD_KEYS = ("is", "notation", "reads", "about")
_CLAIM_KEYS = ("id", "claim", "var", "given", "define", "try", *_TEXT_KEYS)


@dataclass(frozen=True)
class ClaimFile:
    name: str
    title: str
    source: str
    claims: tuple[Claim, ...]
    definitions: tuple[str, ...] = ()
    built_in: bool = False


def _only(keys: Iterable[str], known: tuple[str, ...]) -> None:
    for key in keys:
        if key not in known:
            nearest = difflib.get_close_matches(key, known, 1) or known
            raise InputError(f"unknown key {key!r}: try {', '.join(nearest)}")


def _text(table: dict[str, Any], key: str) -> str:
    if not isinstance(table.get(key, ""), str):
        raise InputError(f"{key} must be text, in quotes")
    return str(table.get(key, ""))


def _texts(table: dict[str, Any], key: str) -> tuple[str, ...]:
    value = table.get(key, [])
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{key} must be a list of texts, in quotes")
    return tuple(texts)


def _definitions(table: dict[str, Any]) -> tuple[str, ...]:
    """Each is a text, or a table that gives its notation too."""
    value = table.get("define", [])
    entries = value if isinstance(value, list) else [value]
    return _texts({"define": [_word(x) if isinstance(x, dict) else x for x in entries]}, "define")


def _word(table: dict[str, Any]) -> str:
    _only(table, _WORD_KEYS)
    if "is" not in table:
        raise InputError('the definition is missing: write {is = "f(x) = ...", notation = ...}')
    return word(*(_text(table, key) for key in _WORD_KEYS))


def _formula(value: object) -> str:
    return f"[{', '.join(map(_formula, value))}]" if isinstance(value, list) else str(value)


def _claim(entry: dict[str, Any], name: str, shared: tuple[str, ...], built_in: bool) -> Claim:
    _only(entry, (*_CLAIM_KEYS, "computation") if built_in else _CLAIM_KEYS)
    if "claim" not in entry and "computation" not in entry:
        raise InputError('the statement is missing: write claim = "..."')
    for key, allowed in (("expect", VERDICTS), ("fault", tuple(FAULTS))):
        if entry.get(key, allowed[0]) not in allowed:
            raise InputError(f"{key} must be one of: {', '.join(allowed)}")
    points = entry.get("try", [])
    if not isinstance(points, list) or not all(isinstance(point, dict) for point in points):
        raise InputError('try must be a list of points, like [{n = 4, x = "1/2"}]')
    fields: dict[str, Any] = {
        new: _text(entry, key) for key, new in _TEXT_KEYS.items() if key in entry
    }
    claim = Claim(
        _text(entry, "claim"),
        _texts(entry, "var"),
        _texts(entry, "given"),
        shared + _definitions(entry),
        id=name,
        points=tuple({key: _formula(value) for key, value in point.items()} for point in points),
        computation=entry.get("computation"),
        **fields,
    )
    return typed(claim)


def _toml(text: str) -> dict[str, Any]:
    if _SLOW_TO_PARSE.search(text):
        raise InputError(f"a number has over {MAX_DIGITS} digits, or a key too many parts")
    try:
        return tomllib.loads(text.replace("\xa0", " "), parse_float=str)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        shown = "\n  " + text.split("\n")[int(line[1]) - 1][:100] if line else ""
        raise InputError(f"this is not valid TOML: {error}{shown}") from None


def parse_claim_file(text: str, name: str, built_in: bool = False) -> ClaimFile:
    """Only a `built_in` catalogue may name computations, since they are code."""
    place = name
    try:
        table = _toml(text)
        _only(table, _FILE_KEYS)
        check_format_number(table.get("format", FORMAT), FORMAT)
        entries = table.get("claim")
        if not (
            entries and isinstance(entries, list) and all(isinstance(e, dict) for e in entries)
        ):
            raise InputError("there are no claims: start each with the line [[claim]]")
        title, source, shared = (
            _text(table, "title"),
            _text(table, "source"),
            _definitions(table),
        )
        claims: dict[str, Claim] = {}
        for position, entry in enumerate(entries, 1):
            place = f"{name}, claim {position}"
            claim = _claim(entry, _text(entry, "id") or f"claim-{position}", shared, built_in)
            if claims.setdefault(claim.id, claim) is not claim:
                raise InputError(f"the id {claim.id!r} is used twice")
        for claim in claims.values():
            place = f"{name}, {claim.id}"
            if not built_in and claim.correction not in (None, *claims.keys() - {claim.id}):
                raise InputError("correction must be the id of another claim of this file")
            if claim.follows is not None:
                origin = claims.get(claim.follows)
                if not (claim.fault and origin and origin.fault and origin.follows is None):
                    raise InputError(
                        "follows needs a fault, and the id of a claim of this file "
                        "that has a fault and follows no other"
                    )
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: {error}") from None
    return ClaimFile(name, title or name, source, tuple(claims.values()), shared, built_in)


def read_claim_file(path: str, encoding: str | None = None, notify: Notify = warn) -> ClaimFile:
    """`notify` hears of it if the encoding has to be assumed."""
    name = source_name(path)
    return parse_claim_file(decode(read_bytes(path, _MAX_BYTES), name, encoding, notify), name)
