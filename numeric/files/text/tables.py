"""From a table of cells to a matrix of numbers."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....symbolic.errors import InputError
from .. import limits, numerals
from ..cells import CellReader, tame_value
from ..numerals import Notation
from ..options import HEAD_ROWS, Notify, Options, Row, Table, listed, shown
from ..words import UNITS
from .decimal_marks import find_notation, refuse_cut_numbers
from .layout import Layout, entry_rows, find_layout, read_cells

_INTEGER_PAIR = re.compile(r"\([+-]?\d+, ?[+-]?\d+\),?")


def table_matrix(table: Table, options: Options, notify: Notify) -> tuple[NDArray[Any], Notation]:
    """The entries of `table`, and the notation that they were written in."""
    layout = find_layout(table, options, notify)
    limits.check_shape(layout.stop - layout.start, layout.right - layout.left)
    top = table.records[layout.start : min(layout.stop, layout.start + HEAD_ROWS)]
    if options.delimiter is None and table.delimiter in (",", " "):
        refuse_cut_numbers([(number, line.strip()) for number, line in top], table, options)
    if table.delimiter and _INTEGER_PAIR.fullmatch(pair := top[0][1].strip()):
        notify(f"{shown(pair)} is read as a complex number; for a row, drop the brackets")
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
    for row in entry_rows(table, layout, notify):
        cells = row.cells
        if reader.notation.mark == ",":
            cells = [cell.replace(".", "?").replace(",", ".") for cell in cells]
        if not numerals.are_tame(cells):
            rows.append(np.array(read_cells(reader.value, row, table, layout), dtype=object))
        elif floats:
            rows.append(np.array(cells, dtype=np.float64))
        else:
            rows.append(np.array(list(map(tame_value, cells)), dtype=object))
    return rows
