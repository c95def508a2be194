"""Errors and warnings that several solvers give."""

import sys
import warnings
from collections.abc import Mapping
from difflib import get_close_matches
from typing import TypeVar

from .errors import InputError

_Item = TypeVar("_Item")


def look_up(kind: str, wanted: str, known: Mapping[str, _Item]) -> _Item:
    """The item of that name, in any case and with any of - _ and space between its words."""
    name = wanted.strip().lower().replace("_", "-").replace(" ", "-")
    if name in known:
        return known[name]
    close = get_close_matches(name, known, cutoff=0.5)
    hint = f" Did you mean {' or '.join(close)}?" if close else ""
    raise InputError(f"unknown {kind} {wanted!r:.40}.{hint} The {kind}s are {', '.join(known)}")


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points at the nearest caller outside this library."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("frobenius."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
