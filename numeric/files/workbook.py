"""Excel's .xlsx files. A cell's number is the shortest decimal that gives its float."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ...symbolic.errors import InputError
from . import limits
from .numerals import plain_characters
from .options import Notify, Options, Table, choose
from .words import NUMBERS, Kind, kind

_SHEET_ROWS = 2**20


def workbook_table(data: bytes, options: Options, notify: Notify) -> Table:
    """The cells of the sheet that `options` names, or of the only one that holds numbers."""
    import openpyxl

    mark = options.decimal or "."
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and charts.
            with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
                sheets = filled = [sheet for sheet in book.worksheets if any(_rows(sheet))]
                if options.sheet is None and len(filled) > 1:
                    sheets = [s for s in filled if _may_hold_entries(s, options.symbols)] or filled
                name = choose([sheet.title for sheet in sheets], options.sheet, "sheet")
                rows = dict(_rows(book[name], mark))
            if any(cell.startswith("=") for cells in rows.values() for cell in cells):
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                with closing(book):
                    rows = _computed(rows, dict(_rows(book[name], mark)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise InputError(f"this workbook is damaged ({type(error).__name__})") from None
    if len(sheets) < len(filled):
        notify(f"read the sheet {name!r}, since the others hold only text")
    width = max(map(len, rows.values()), default=0)
    records = [row for row in rows.items() if row[0] > options.skip_rows]
    return Table(records, lambda cells: cells + [""] * (width - len(cells)))


def _may_hold_entries(sheet: Any, symbols: bool) -> bool:
    kinds = NUMBERS | {Kind.NAME, Kind.FORMULA} if symbols else NUMBERS
    cells = (cell for _, row in _rows(sheet) for cell in row)
    return any(cell.startswith("=") or kind(cell) in kinds for cell in cells)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        # zipfile gives no more of a member than its stated size.
        limits.check_unpacked(sum(member.file_size for member in members))
        if not any(member.filename.startswith("xl/") for member in members):
            raise InputError(
                "this archive is not an .xlsx workbook; save one as .xlsx, CSV or .npy"
            )
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("this workbook is packed in a way that Excel does not use")
            with archive.open(member) as stream:
                if b"<!DOCTYPE" in stream.read(2**16).replace(b"\0", b""):
                    raise InputError("this workbook declares XML entities, which are not read")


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


def _computed(written: dict[int, list[str]], values: dict[int, list[str]]) -> dict[int, list[str]]:
    for number, cells in written.items():
        for column, cell in enumerate(cells):
            if cell.startswith("=") and not any(values.get(number, [])[column : column + 1]):
                raise InputError(
                    f"row {number}, column {column + 1}: the formula has no stored value; "
                    "open the workbook in a spreadsheet program and save it"
                )
    return values
