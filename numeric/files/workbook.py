"""Excel's .xlsx files. A cell's number is the shortest decimal that gives its float."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from decimal import Decimal
from itertools import islice
from typing import Any, BinaryIO

from ...symbolic.errors import InputError
from ...symbolic.warning_filter import own_warnings
from . import limits
from .numerals import plain_characters
from .options import HEAD_ROWS, Notify, Options, Table, choose
from .words import NUMBERS, kind, quoted

_Rows = dict[int, list[str]]

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH = 2**20, 2**14, 32_767
_UNCOMPUTED = re.compile(
    rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:Completed|OnSave)=["'](?:0|false)"""
)


def workbook_table(data: bytes, options: Options, notify: Notify) -> Table:
    """The cells of the sheet that `options` names, or of the only one that holds numbers."""
    import openpyxl

    mark = options.decimal or "."
    try:
        is_uncomputed = _check_archive(data)
        with own_warnings("ignore"):  # They concern styles and charts.
            with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
                sheets = filled = [sheet for sheet in book.worksheets if any(_rows(sheet))]
                if options.sheet is None and len(filled) > 1:
                    sheets = [s for s in filled if _may_hold_entries(s)] or filled
                name = choose([sheet.title for sheet in sheets], options.sheet, "sheet")
                rows = dict(_rows(book[name], mark))
                has_text_edges = _has_text_edges(book[name])
            if any(cell.startswith("=") for cells in rows.values() for cell in cells):
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                with closing(book):
                    rows = _computed(rows, dict(_rows(book[name], mark)), is_uncomputed)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise InputError(f"this workbook is damaged ({type(error).__name__})") from None
    if len(sheets) < len(filled):
        notify(f"read the sheet {name!r}, since the others hold only text")
    for number, cells in rows.items() if has_text_edges else ():
        edge = len(cells) if number == 1 else 1  # As in CSV, quotes mark labels such as 2019.
        cells[:edge] = map(quoted, cells[:edge])
    width = max(map(len, rows.values()), default=0)
    records = [row for row in rows.items() if row[0] > options.skip_rows]
    return Table(records, lambda cells: cells + [""] * (width - len(cells)))


def write_workbook(stream: BinaryIO, rows: Iterable[list[str]]) -> None:
    """One sheet, from cells as CSV has them. What is quoted, or is no float's decimal, is text."""
    import openpyxl

    book = openpyxl.Workbook()
    for number, cells in enumerate(rows, 1):
        if (
            number > _SHEET_ROWS
            or len(cells) > _SHEET_COLUMNS
            or max(map(len, cells)) > _CELL_LENGTH
        ):
            raise InputError("the matrix or an entry is too large for a workbook; use .csv")
        for column, text in enumerate(cells, 1):
            value = text[1:-1].replace('""', '"') if text.startswith('"') else text
            if value:
                # Left to itself, openpyxl rounds to 16 digits, and takes =1+1 for a formula.
                cell = book.worksheets[0].cell(number, column, value)
                cell.data_type = "n" if _is_float(text) else "s"
    book.save(stream)


def _is_float(text: str) -> bool:
    return bool(re.fullmatch(r"-?[\d.]+(e[+-]\d+)?", text)) and Decimal(
        repr(float(text))
    ) == Decimal(text)


def _has_text_edges(sheet: Any) -> bool:
    """Whether text runs along the top and down the side, from an empty corner."""
    top, *others = islice(sheet.iter_rows(values_only=True), HEAD_ROWS)
    edges = [*top[1:], *(row[0] if row else None for row in others)]
    return len(top) > 1 and top[0] is None and all(isinstance(value, str) for value in edges)


def _may_hold_entries(sheet: Any) -> bool:
    cells = (cell for _, row in _rows(sheet) for cell in row)
    return any(cell.startswith("=") or kind(cell) in NUMBERS for cell in cells)


def _check_archive(data: bytes) -> bool:
    """Refuse what is no workbook. Tell whether it asks for its formulas to be computed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_archive(archive)
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("this archive is not an .xlsx workbook or an .npz file")
        for member in archive.infolist():
            with archive.open(member) as stream:
                if b"<!DOCTYPE" in stream.read(2**16).replace(b"\0", b""):
                    raise InputError("this workbook declares XML entities, which are not read")
        # openpyxl reports fullCalcOnLoad for every workbook, whether or not the file has it.
        books = (name for name in archive.namelist() if re.fullmatch(r"xl/workbook\d*\.xml", name))
        return any(_UNCOMPUTED.search(archive.read(name)) for name in books)


def _rows(sheet: Any, mark: str = ".") -> Iterator[tuple[int, list[str]]]:
    """Numbers get the decimal `mark` of the text cells, or 1.234 would pass for thousands."""
    sheet.reset_dimensions()  # Many programs write them wrongly, and rows would be lost.
    count = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if (count := count + len(values)) > limits.ENTRIES:
            raise limits.LimitError("the number of entries", limits.ENTRIES)
        if number > _SHEET_ROWS:
            raise limits.LimitError("the number of rows", _SHEET_ROWS)
        if values.count(None) < len(values):
            yield number, [_text(value, mark) for value in values]


def _text(value: Any, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return str(value).replace(".", mark)
    return "=" if type(value).__name__.endswith("Formula") else plain_characters(str(value))


def _computed(written: _Rows, values: _Rows, is_uncomputed: bool) -> _Rows:
    """The values of the cells. Programs that cannot compute store 0 for a formula, or nothing."""
    for number, cells in written.items():
        for column, cell in enumerate(cells):
            value = "".join(values.get(number, [])[column : column + 1])
            if cell.startswith("=") and (not value or (is_uncomputed and value == "0")):
                raise InputError(
                    f"row {number}, column {column + 1}: the formula was never computed, so it "
                    "has no stored value; recalculate the workbook in a spreadsheet program, "
                    "and save it"
                )
    return values
