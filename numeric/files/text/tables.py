"""From a table of cells to a matrix of numbers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....symbolic.errors import InputError
from .. import limits, numerals
from ..cells import CellReader, tame_value
from ..options import HEAD_ROWS, Notify, Options, Row, Table, listed, shown
from ..words import UNITS
from .decimal_marks import could_be_one_column, find_notation, refuse_cut_numbers
from .delimiters import delimited_table
from .layout import Layout, entry_rows, find_layout, read_cells
from .lines import Lines

_NO_LABEL = re.compile(r"|\[\d+,\]|\[,\d+\]")
_INTEGER_PAIR = re.compile(r"\([+-]?\d+, ?[+-]?\d+\),?")


class Reading(NamedTuple):
    """A matrix, what its commas tell about other files from the same hands, and its labels."""

    matrix: Any
    commas: Literal["decimal marks", "delimiters", "either"] | None = None
    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None


def read_table(source: Table | Lines, options: Options, notify: Notify) -> Reading:
    """The matrix in a table, or in lines that are still to be cut into cells.

    A file that holds a matrix of numbers means that matrix, whether or not symbols are allowed.
    """
    if options.symbols:
        notes: list[str] = []
        with suppress(InputError):
            plain = _reading(source, replace(options, symbols=False, floats=False), notes.append)
            if not options.square or len(set(plain.matrix.shape)) == 1:
                for note in notes:
                    notify(note)
                return plain
    return _reading(source, options, notify)


def _reading(source: Table | Lines, options: Options, notify: Notify) -> Reading:
    table = source if isinstance(source, Table) else delimited_table(source, options)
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
    rows, labels = _values(table, layout, reader, options.floats and not options.symbols, notify)
    if not options.imaginary and (letters := _units_that_are_symbols(reader)):
        reader = CellReader(notation, symbols=True, units=UNITS - letters)
        rows, _ = _values(table, layout, reader, False, lambda _: None)
    if reader.symbols:
        notify(f"read as symbols: {listed(sorted(reader.symbols), 12)}")
    side, names = (
        _own_labels(table.labels[0] or labels),
        _own_labels(table.labels[1] or layout.names),
    )
    reading = Reading(np.array(rows), None, side, names)
    if notation.mark == ",":
        return reading._replace(commas="decimal marks")
    if table.delimiter != ",":
        return reading
    unsettled = could_be_one_column(table) and not (options.delimiter or options.decimal)
    return reading._replace(commas="either" if unsettled else "delimiters")


def _own_labels(labels: Sequence[str] | None) -> tuple[str, ...] | None:
    """None if they are all empty, or are the [1,] and [,1] that R prints in place of names."""
    return tuple(labels) if labels and not all(map(_NO_LABEL.fullmatch, labels)) else None


def _sample(table: Table, layout: Layout) -> Iterator[Row]:
    """The top rows, and the next that have a comma; without their labels."""
    middle = min(layout.start + HEAD_ROWS, layout.stop)
    later = (
        Row(number, table.split(record))
        for number, record in table.records[middle : layout.stop]
        if table.delimiter != "," and "," in (record if table.delimiter else "".join(record))
    )
    for row in chain(table.rows(layout.start, middle), islice(later, HEAD_ROWS)):
        yield Row(
            row.number,
            [""] * layout.left
            + row.cells[layout.left : layout.right if layout.last_column else None],
        )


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
) -> tuple[list[NDArray[Any]], list[str]]:
    """The rows and their labels. Plain decimals take a short cut, and `floats` rounds them."""
    rows, labels = [], []
    for row, label in entry_rows(table, layout, notify):
        labels.append(label)
        cells = row.cells
        if reader.notation.mark == ",":
            cells = [cell.replace(".", "?").replace(",", ".") for cell in cells]
        if not numerals.are_tame(cells):
            rows.append(np.array(read_cells(reader.value, row, table, layout), dtype=object))
        elif floats:
            rows.append(np.array(cells, dtype=np.float64))
        else:
            rows.append(np.array(list(map(tame_value, cells)), dtype=object))
    return rows, labels
