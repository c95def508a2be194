"""From a table of cells to a matrix of numbers, or to a pattern of labels."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...symbolic.errors import InputError
from . import limits, numerals
from .cells import CellReader, tame_value
from .decimal_marks import Notation, find_notation
from .delimited import two_readings
from .labels import HEAD_ROWS, Layout, extent, find_layout
from .options import Notify, Options, Row, Table, listed, shown
from .words import NUMBERS, UNITS, WORDS, kind, unquoted

_CUT_AT_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+(?:,\d+(?:[eE][+-]?\d+)?)?\s*")
ONE_COLUMN_ADVICE = "if this is one column with decimal commas, pass --decimal ,"


def table_matrix(table: Table, options: Options, notify: Notify) -> tuple[NDArray[Any], Notation]:
    """The entries of `table`, and the notation that they were written in."""
    layout = _layout(table, options, notify)
    if could_be_one_column(table) and not (options.decimal or options.delimiter):
        _refuse_cut_decimals(table, layout)
    notation = find_notation(_sample(table, layout), table.delimiter, options.decimal, notify)
    units = {options.imaginary} if options.imaginary else UNITS
    reader = CellReader(notation, symbols=options.symbols, units=units)
    rows = _values(table, layout, reader, options.floats and not options.symbols, notify)
    if not options.imaginary and (letters := _units_that_are_symbols(reader)):
        reader = CellReader(notation, symbols=True, units=UNITS - letters)
        rows = _values(table, layout, reader, False, lambda _: None)
    if reader.symbols:
        notify(f"read as symbols: {listed(sorted(reader.symbols), 12)}")
    return np.array(rows), notation


def could_be_one_column(table: Table) -> bool:
    """Whether every line of numbers could also be a single number with a decimal comma."""
    if table.delimiter != ",":
        return False
    first, *rest = (line for _, line in table.records[:HEAD_ROWS])
    # One column may have a title, but a first line of two cells counts like any other.
    lines = [first, *rest] if "," in first or not rest else rest
    return all(map(_CUT_AT_DECIMAL_COMMA.fullmatch, lines))


def _refuse_cut_decimals(table: Table, layout: Layout) -> None:
    rows = list(table.rows(layout.start, min(layout.stop, HEAD_ROWS)))
    for row in rows:
        if re.fullmatch(r"-0,\d+|[+-]?\d+,0\d+", text := ",".join(row.cells).strip()):
            raise two_readings(row.number, text)


def _layout(table: Table, options: Options, notify: Notify) -> Layout:
    if not any(extent(row.cells) for row in table.rows(0, HEAD_ROWS)):
        raise InputError("it holds no entries")
    layout = find_layout(table, options, notify)
    limits.check_shape(layout.stop - layout.start, layout.right - layout.left)
    return layout


def _sample(table: Table, layout: Layout) -> Iterator[Row]:
    """The top rows, and the next that have a comma; without their labels."""
    middle = min(layout.start + HEAD_ROWS, layout.stop)
    later = (
        Row(number, table.split(record))
        for number, record in table.records[middle : layout.stop]
        if table.delimiter != "," and "," in (record if table.delimiter else "".join(record))
    )
    for row in chain(table.rows(layout.start, middle), islice(later, HEAD_ROWS)):
        yield Row(row.number, [""] * layout.left + row.cells[layout.left :])


def _units_that_are_symbols(reader: CellReader) -> set[str]:
    """Among symbols, a lone i or j is in doubt, unless it continues the alphabet: g, h, i."""
    lower = {"g", "h"} <= reader.symbols
    upper = {"G", "H"} <= reader.symbols
    doubtful = reader.lone_units - {"I"}
    if reader.symbols and doubtful and not lower:
        letter = min(doubtful)
        raise InputError(
            f"{letter!r} could be a symbol or the imaginary unit; pass --imaginary {letter} for "
            f"the unit, or --imaginary I to make {letter!r} a symbol"
        )
    return reader.lone_units & {*"ij" * lower, *"I" * upper}


def _values(
    table: Table, layout: Layout, reader: CellReader, floats: bool, notify: Notify
) -> list[NDArray[Any]]:
    """The rows. Those of plain decimals take a short cut, and are rounded if `floats` allows."""
    rows = []
    for row in _body(table, layout, notify):
        cells = row.cells
        if reader.notation.mark == ",":
            cells = [cell.replace(".", "?").replace(",", ".") for cell in cells]
        if not numerals.are_tame(cells):
            rows.append(np.array(_each(reader.value, row, table, layout), dtype=object))
        elif floats:
            rows.append(np.array(cells, dtype=np.float64))
        else:
            rows.append(np.array(list(map(tame_value, cells)), dtype=object))
    return rows


def _body(table: Table, layout: Layout, notify: Notify) -> Iterator[Row]:
    """The rows of entries, each of the full width and without its labels."""
    margin: list[int] | None = None
    for row in table.rows(layout.start, layout.stop):
        filled = extent(row.cells) if table.may_have_labels else len(row.cells)
        if not filled and table.may_have_labels:
            notify(f"skipped row {row.number}, whose cells are all empty")
            continue
        if margin is None:
            top = list(table.rows(layout.start, min(layout.start + HEAD_ROWS, layout.stop)))
            margin = [k for k in range(layout.left) if not any(_has(r, k) for r in top)]
        if (
            filled > layout.right
            or len(row.cells) < layout.right
            or any(_has(row, k) for k in margin)
        ):
            raise InputError(_ragged(row, filled, table, layout))
        yield Row(row.number, row.cells[layout.left : layout.right])


def _has(row: Row, index: int) -> bool:
    return any(map(unquoted, row.cells[index : index + 1]))


def _ragged(row: Row, filled: int, table: Table, layout: Layout) -> str:
    if filled == layout.right:
        return f"row {row.number}, column 1: the other rows start further to the right"
    column = min(filled, layout.right) + 1
    advice = (
        f"; {ONE_COLUMN_ADVICE}" if could_be_one_column(table) else _skip_advice(row, table, layout)
    )
    return (
        f"row {row.number}, column {column}: the row has {filled} "
        f"{'cell' if filled == 1 else 'cells'}, but other rows have {layout.right}{advice}"
    )


def _skip_advice(faulty: Row, table: Table, layout: Layout) -> str:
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


def _each(read: Callable[[str], Any], row: Row, table: Table, layout: Layout) -> list[Any]:
    values = []
    for column, cell in enumerate(row.cells, layout.left + 1):
        try:
            values.append(read(cell))
        except InputError as error:
            advice = _skip_advice(row, table, layout) if kind(cell) in WORDS else ""
            raise InputError(f"row {row.number}, column {column}: {error}{advice}") from None
    return values


def table_pattern(table: Table, options: Options, notify: Notify) -> list[list[Any]]:
    """The labels of `table`."""
    rows = [row for row in table.rows(0, len(table)) if extent(row.cells)]
    if not rows:
        raise InputError("it holds no labels")
    width = extent(rows[-1].cells)
    # Any word is a label here, so only an empty corner or a flag marks a header.
    top = 0
    while table.may_have_labels and _is_pattern_title(rows[top], width):
        notify(f"skipped row {rows[top].number} as a title: {shown(rows[top].cells[0])}")
        top += 1
    cornered = table.may_have_labels and len(rows) > top + 1 and not _has(rows[top], 0)
    cornered = cornered and all(_has(row, 0) for row in rows[top + 1 :])
    if options.header or (cornered and options.header is None):
        notify(f"skipped row {rows[top].number} as a header")
        top += 1
    left = int(cornered if options.row_labels is None else options.row_labels)
    if left:
        notify("skipped column 1 as row labels")
    limits.check_shape(len(rows) - top, width - left)
    body = Table(rows[top:], delimiter=None, may_have_labels=table.may_have_labels)
    layout = Layout(0, len(body), left, extent(rows[top].cells))
    labels = [_each(_label, row, body, layout) for row in _body(body, layout, notify)]
    distinct = set(chain.from_iterable(labels))
    if negated := [x for x in distinct if f"-{x}" in distinct and kind(x) not in NUMBERS]:
        pair = listed([min(negated), f"-{min(negated)}"])
        notify(f"{pair} are two unrelated labels; a pattern cannot tie an entry to its negative")
    return labels


def _is_pattern_title(row: Row, width: int) -> bool:
    first = unquoted(row.cells[0])
    return extent(row.cells) == 1 < width and len(first) > 3 and kind(first) not in NUMBERS


def _label(cell: str) -> Any:
    if not (text := unquoted(cell)):
        raise InputError("the cell is empty; write 0 for an entry that is fixed at zero")
    if len(text) > 100:
        raise limits.LimitError("the length of a label", 100)
    return text.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+", text) else text
