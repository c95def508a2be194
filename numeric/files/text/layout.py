"""Where a table's entries lie, among its titles, header, row labels and footnotes.

Whatever is skipped is said, and what could be read in two ways is refused. The top of the table
decides; a row further down that does not fit is an error there.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ....symbolic.errors import InputError
from ..options import HEAD_ROWS, Notify, Options, Row, Table
from ..words import NUMBERS, WORDS, Kind, kind
from .decimal_marks import ONE_COLUMN_ADVICE, could_be_one_column
from .label_columns import skip_label_columns
from .label_rows import skip_footnotes, skip_headings
from .survey import Survey, extent, filled


class Layout(NamedTuple):
    """The entries are rows `start` to `stop` of the table, and columns `left` to `right`."""

    start: int
    stop: int
    left: int
    right: int


def find_layout(table: Table, options: Options, notify: Notify) -> Layout:
    """The place of the entries in `table`."""
    if not any(extent(row.cells) for row in table.rows(0, HEAD_ROWS)):
        raise InputError("it holds no entries")
    if not table.may_have_labels:
        return Layout(0, len(table), 0, len(next(table.rows(0, 1)).cells))
    survey = Survey(table, options, notify)
    values = (*NUMBERS, Kind.CONSTANT)
    if not options.symbols and not any(survey.has(row.cells, values) for row in survey.rows):
        return Layout(0, len(table), 0, survey.margin + survey.width)  # Nothing to be a label of.
    skip_footnotes(survey)
    skip_headings(survey)
    left = skip_label_columns(survey)
    return Layout(survey.start, survey.stop, survey.margin + left, survey.margin + survey.width)


def entry_rows(table: Table, layout: Layout, notify: Notify) -> Iterator[Row]:
    """The rows of entries, each of the full width and without its labels."""
    top = list(table.rows(layout.start, min(layout.start + HEAD_ROWS, layout.stop)))
    margin = [k for k in range(layout.left) if not any(filled(r.cells[k : k + 1]) for r in top)]
    for row in table.rows(layout.start, layout.stop):
        width = extent(row.cells) if table.may_have_labels else len(row.cells)
        if not width and table.may_have_labels:
            notify(f"skipped row {row.number}, whose cells are all empty")
        elif width > layout.right or len(row.cells) < layout.right:
            raise InputError(_ragged(row, width, table, layout))
        elif filled([row.cells[k] for k in margin]):
            raise InputError(
                f"row {row.number}, column 1: the other rows start further to the right"
            )
        else:
            yield Row(row.number, row.cells[layout.left : layout.right])


def read_cells(read: Callable[[str], Any], row: Row, table: Table, layout: Layout) -> list[Any]:
    """What `read` makes of each cell of one of the `entry_rows`. An error gains its place."""
    values = []
    for column, cell in enumerate(row.cells, layout.left + 1):
        try:
            values.append(read(cell))
        except InputError as error:
            advice = _label_advice(row, column, table, layout)
            raise InputError(f"row {row.number}, column {column}: {error}{advice}") from None
    return values


def _ragged(row: Row, width: int, table: Table, layout: Layout) -> str:
    one_column = could_be_one_column(table)
    advice = f"; {ONE_COLUMN_ADVICE}" if one_column else _preamble_advice(row, table, layout)
    return (
        f"row {row.number}, column {min(width, layout.right) + 1}: the row has {width} "
        f"{'cell' if width == 1 else 'cells'}, but other rows have {layout.right}{advice}"
    )


def _label_advice(faulty: Row, column: int, table: Table, layout: Layout) -> str:
    """Where a faulty cell may be a label, the flags that would skip it."""
    kinds = list(map(kind, faulty.cells[: column - layout.left + 1]))
    found = kinds[column - layout.left - 1]
    if not table.may_have_labels or found not in (*WORDS, Kind.DAMAGED):
        return ""
    advice = _preamble_advice(faulty, table, layout) if found in WORDS else ""
    (last,) = table.rows(layout.stop - 1, layout.stop)
    is_above_numbers = kind("".join(last.cells[column - 1 : column])) == Kind.NUMBER
    if not advice and is_above_numbers and faulty.number == table.records[0][0]:
        advice = f"; if row {faulty.number} is a header, pass --header"
    if column == 1 and Kind.NUMBER in kinds:
        advice += "; if column 1 labels the rows, pass --row-labels"
    return advice


def _preamble_advice(faulty: Row, table: Table, layout: Layout) -> str:
    """Where the fault is in a preamble, the flag that skips it."""
    if not table.may_have_labels:
        return ""
    rows = list(table.rows(layout.start, min(layout.stop, layout.start + 2 * HEAD_ROWS)))
    clean = 0
    for row in reversed(rows):
        if len(row.cells) != len(rows[-1].cells) or any(kind(c) in WORDS for c in row.cells[:20]):
            break
        clean += 1
    is_top = faulty.number == rows[0].number
    if not clean or not is_top or rows[-clean].number <= faulty.number:
        return ""
    skipped = rows[-clean].number - 1
    return f"; if the matrix starts at row {skipped + 1}, pass --skip-rows {skipped}"
