"""What R and pandas print: wide tables in several pieces, and the Matrix package's dots."""

import re
from itertools import pairwise

from ....symbolic.errors import InputError
from ..options import Table
from .lines import Lines

_TITLE_LINES = 5
_BANNER = re.compile(r'(\d{1,9}) x (\d{1,9}) (?:sparse |diagonal )?[Mm]atrix of class "\w+".*')
_MARKS = {".": "0", ":": "0", "|": "1"}
_LABEL = re.compile(r"\s*\S+")
_SIZE = re.compile(r"\[(\d+) rows x \d+ columns\]")


def unwrapped(lines: Lines) -> Lines:
    """`lines`, with the pieces side by side if each has a header and the same row labels."""
    body = lines[:-1] if lines and _SIZE.fullmatch(lines[-1][1]) else lines
    starts = [k for k, (_, line) in enumerate(body) if _is_header(line)]
    if len(starts) < 2 or starts[0] > _TITLE_LINES or starts[1] == starts[0] + 1:
        return lines
    joined = body[: starts[0]]
    for start, stop in pairwise([*starts, len(body)]):
        header, *rows = piece = [line.rstrip("\\ \xa0") for _, line in body[start:stop]]
        labels = [found[0] for row in rows if (found := _LABEL.match(row))]
        cut = max(map(len, labels), default=0)
        if start == starts[0]:
            first_labels = labels
            joined += [(body[k][0], line[:cut]) for k, line in enumerate(piece, start)]
        widths = {len(line[cut:].split()) for line in piece}
        if labels != first_labels or header[:cut].strip() or len(widths) > 1:
            return lines
        for k, line in enumerate(piece, starts[0]):
            joined[k] = joined[k][0], joined[k][1] + line[cut:]
    return joined


def matrix_package_table(lines: Lines) -> Table | None:
    """The table below a line such as `3 x 3 sparse Matrix of class "dgCMatrix"`, or None."""
    for top, (_, line) in enumerate(lines[:_TITLE_LINES], 1):
        if banner := _BANNER.fullmatch(" ".join(line.split())):
            return _dotted_table(lines[top:], *map(int, banner.groups()))
    return None


def _dotted_table(lines: Lines, height: int, width: int) -> Table:
    body = [(number, line) for number, line in lines if "[[ suppressing" not in line]
    names = [name for _, line in body if _is_header(line) for name in line.split()]
    rows = [(number, line.split()) for number, line in body if not _is_header(line)]
    labels = [cells[0] for _, cells in rows[:height]]
    records: list[tuple[int, list[str]]] = [(number, []) for number, _ in rows[:height]]
    for k, (_, (label, *cells)) in enumerate(rows if height else ()):
        if label == labels[k % height]:
            records[k % height][1].extend(_MARKS.get(cell, cell) for cell in cells)
    if len(records) < height or any(len(cells) != width for _, cells in records):
        raise InputError(
            f"R has not printed just the {height}×{width} entries here; save them with writeMM"
        )
    columns = tuple(names) if len(names) == width else None
    return Table(records, may_have_labels=False, labels=(tuple(labels), columns))


def _is_header(line: str) -> bool:
    return line.startswith((" ", "\xa0")) and not re.match(r"\s*\[\d+,\]", line)
