"""The labels of an answer's rows and columns, from those of the data frames or files given."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from ..messages import warn_caller
from .result import Labels, Result

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer", bound=Result)

# What the rows and the columns of each input run along. Any other input is shaped like X.
_LIKE_X = ("rows", "columns")
_AXES = {
    "A": ("equations", "rows"),
    "B": ("equations", "columns"),
    "Z": ("columns", "equations"),
    "W": ("rows", "equations"),
}


def answer_labels(given: Mapping[str, Labels], notify: Callable[[str], None]) -> Labels:
    """X's labels, from each input's. Entries are paired by position, and `notify` is told where
    the labels say that they should not be."""
    first: dict[str, tuple[str, Any]] = {}

    def compare(one: tuple[str, Any], other: tuple[str, Any]) -> None:
        ours, theirs = list(one[1]), list(other[1])
        if ours != theirs and Counter(ours) == Counter(theirs):
            n = next(n for n, label in enumerate(ours) if label != theirs[n])
            notify(
                f"{one[0]} and {other[0]} have the same labels in different orders "
                f"({ours[n]!r:.40} and {theirs[n]!r:.40} at place {n + 1}); "
                "entries are taken by position, so put them in one order"
            )

    for name, both in given.items():
        for axis, side, labels in zip(_AXES.get(name, _LIKE_X), _LIKE_X, both, strict=True):
            if labels is not None:
                found = f"the {side} of {name}", labels
                compare(first.setdefault(axis, found), found)
    if "rows" in first and "columns" in first:
        compare(first["rows"], first["columns"])
    rows, columns = (first[axis][1] if axis in first else None for axis in _LIKE_X)
    return rows, columns


def keeps_labels(solver: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Let a public solver's result carry the labels of its arguments from pandas."""

    @wraps(solver)
    def labelled(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        result = solver(*arguments, **keywords)
        if not any(map(_labels_of, (*arguments, *keywords.values()))):
            return result
        named = signature(solver).bind(*arguments, **keywords).arguments
        given = {name: labels for name, value in named.items() if (labels := _labels_of(value))}
        return replace(result, labels=answer_labels(given, warn_caller))

    return labelled


def _labels_of(value: Any) -> Labels | None:
    """Those of a data frame, or of a series, which is a column. pandas is never imported."""
    if not hasattr(value, "iloc"):
        return None
    if value.ndim == 2:
        return value.index, value.columns
    return value.index, None if value.name is None else [value.name]
