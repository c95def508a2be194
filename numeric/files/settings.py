"""`symbol=value` from the command line. A value is a number, or nested lists; it is never run."""

from collections.abc import Iterable
from typing import Any

from ...symbolic.errors import InputError
from .cells import CellReader
from .decimal_marks import Notation
from .delimited import split_outside_brackets
from .numerals import plain_characters
from .options import shown


def read_settings(texts: Iterable[str]) -> dict[str, Any]:
    """The exact value of each symbol.

    >>> read_settings(["n=12", "M=[1, 0.5; 2, 3]"])
    {'n': 12, 'M': [[1, Fraction(1, 2)], [2, 3]]}
    """
    settings = {}
    for text in texts:
        name, _, value = (part.strip() for part in plain_characters(text).partition("="))
        if not name or not value:
            raise InputError(f"--set takes SYMBOL=VALUE, such as n=12, not {shown(text)}")
        if name in settings:
            raise InputError(f"{shown(name)} is set twice")
        try:
            settings[name] = _value(value)
        except InputError as error:
            raise InputError(f"--set {shown(name)}: {error}") from None
    return settings


def _value(text: str) -> Any:
    text = text.strip()
    if not text.startswith("["):
        if "," in text and "(" not in text:
            raise InputError("write a list in brackets, as [1, 2], and a decimal with a point")
        return CellReader(Notation(), symbols=True).value(text)
    if not text.endswith("]"):
        raise InputError("the closing ']' is missing")
    rows = [
        [_value(cell) for cell in split_outside_brackets(row, ",")]
        for row in split_outside_brackets(text[1:-1], ";")
    ]
    return rows if len(rows) > 1 else rows[0]
