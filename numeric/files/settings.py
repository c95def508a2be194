"""Values from the command line, such as `symbol=value`: numbers or nested lists, never run."""

from collections.abc import Iterable
from typing import Any

from ...symbolic.errors import InputError
from .cells import CellReader
from .numerals import plain_characters
from .options import shown
from .text.splitting import split_outside_brackets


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


def read_number(text: str, *, symbols: bool) -> Any:
    """The exact value of a number or a formula, written as in a cell of a file."""
    return CellReader(symbols=symbols).value(plain_characters(text))


def _value(text: str) -> Any:
    text = text.strip()
    if not text.startswith("["):
        if "," in text and "(" not in text:
            raise InputError("write a list in brackets, as [1, 2], and a decimal with a point")
        return read_number(text, symbols=True)
    if not text.endswith("]"):
        raise InputError("the closing ']' is missing")
    rows = [
        [_value(cell) for cell in split_outside_brackets(row, ",")]
        for row in split_outside_brackets(text[1:-1], ";")
    ]
    return rows if len(rows) > 1 else rows[0]
