"""From a table of cells to a pattern, whose entries are any words."""

import re
from itertools import chain

from ....symbolic.errors import InputError
from .. import limits
from ..options import Notify, Options, Row, Table, listed, shown
from ..words import NUMBERS, kind, unquoted
from .layout import Layout, entry_rows, read_cells
from .survey import extent, filled


def table_pattern(table: Table, options: Options, notify: Notify) -> list[list[str]]:
    """The labels of `table`."""
    rows = [row for row in table.rows(0, len(table)) if extent(row.cells)]
    if not rows:
        raise InputError("it holds no labels")
    width = extent(rows[-1].cells)
    # Any word is a label here, so only an empty corner or a flag marks a header.
    top = 0
    while table.may_have_labels and _is_title(rows[top], width):
        notify(f"skipped row {rows[top].number} as a title: {shown(rows[top].cells[0])}")
        top += 1
    corner, *side = (filled(row.cells[:1]) for row in rows[top:])
    cornered = table.may_have_labels and not corner and bool(side) and all(side)
    if options.header or (cornered and options.header is None):
        notify(f"skipped row {rows[top].number} as a header")
        top += 1
    left = int(cornered if options.row_labels is None else options.row_labels)
    if left:
        notify("skipped column 1 as row labels")
    limits.check_shape(len(rows) - top, width - left)
    body = Table(rows[top:], delimiter=None, may_have_labels=table.may_have_labels)
    layout = Layout(0, len(body), left, extent(rows[top].cells))
    labels = [read_cells(_label, row, body, layout) for row, _ in entry_rows(body, layout, notify)]
    distinct = set(chain.from_iterable(labels))
    if negated := [x for x in distinct if f"-{x}" in distinct and kind(x) not in NUMBERS]:
        pair = listed([min(negated), f"-{min(negated)}"])
        notify(f"{pair} are two unrelated labels; a pattern cannot tie an entry to its negative")
    return labels


def _is_title(row: Row, width: int) -> bool:
    first = unquoted(row.cells[0])
    return extent(row.cells) == 1 < width and len(first) > 3 and kind(first) not in NUMBERS


def _label(cell: str) -> str:
    if not (text := unquoted(cell)):
        raise InputError("the cell is empty; write 0 for an entry that is fixed at zero")
    if len(text) > limits.LABEL_LENGTH:
        raise limits.LimitError("the length of a label", limits.LABEL_LENGTH)
    return text.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+", text) else text
