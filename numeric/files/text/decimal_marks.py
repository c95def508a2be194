"""Whether a file's decimal mark is the point or the comma, and whether it groups thousands."""

import re
from collections.abc import Iterable

from ....symbolic.errors import InputError
from ..numerals import GROUPED, OTHER_MARK, PAIR, SETTLE, Notation
from ..options import HEAD_ROWS, Notify, Options, Row, Table, shown
from ..words import unquoted
from .lines import Lines

ONE_COLUMN_ADVICE = "if this is one column with decimal commas, pass --decimal ,"

_CUT_AT_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+(?:,\d+(?:[eE][+-]?\d+)?)?\s*")
_NO_TWO_INTEGERS = re.compile(r"-0,\d+|[+-]?\d+,0\d+")
_DECIMAL_COMMAS_IN_A_LIST = re.compile(r"[+-]?\d+,\d+(?:,? +[+-]?\d+,\d+)+")
# Nobody pads only some of their integers with zeros, so these zeros are a number's thousands.
_CUT_AT_THOUSANDS = re.compile(
    r"(?<![\w.+-])[+-]?[1-9]\d?([, ])(?:\d{3}\1)*0\d\d(?:\.\d+)?(?![\w.])"
)


def two_readings(number: int, text: str) -> InputError:
    """The error for a row such as `1,05`."""
    return InputError(
        f"row {number}: {shown(text)} could be one number or two; "
        "pass --decimal , for one, or --delimiter , for two"
    )


def could_be_one_column(table: Table) -> bool:
    """Whether every line of numbers could also be a single number with a decimal comma."""
    if table.delimiter != ",":
        return False
    first, *rest = (line for _, line in table.records[:HEAD_ROWS])
    # One column may have a title, but a first line of two cells counts like any other.
    lines = [first, *rest] if "," in first or not rest else rest
    return all(map(_CUT_AT_DECIMAL_COMMA.fullmatch, lines))


def refuse_cut_numbers(lines: Lines, table: Table, options: Options) -> None:
    """Refuse lines of `table` in which its delimiter seems to stand inside the numbers, too."""
    one_column = options.decimal is None and could_be_one_column(table)
    for number, line in lines:
        if one_column and _NO_TWO_INTEGERS.fullmatch(line):
            raise two_readings(number, line)
        found = _CUT_AT_THOUSANDS.search(re.sub('"[^"]*"', "", line))
        if found and found[1] == table.delimiter:
            name = "," if found[1] == "," else "space"
            raise InputError(
                f"row {number}: {shown(found[0])} could be one number in thousands, or several; "
                f"write it without the separator, or pass --delimiter {name} for several"
            )
    if table.delimiter == ",":
        refuse_decimal_commas_in_lists(lines)


def refuse_decimal_commas_in_lists(rows: Lines) -> None:
    """Refuse rows that are all like `1,5, 2,5`, where commas also part the entries."""
    if rows and all(_DECIMAL_COMMAS_IN_A_LIST.fullmatch(text.strip()) for _, text in rows):
        raise InputError(
            f"row {rows[0][0]}: {shown(rows[0][1].strip())} seems to have decimal commas; "
            "write them as points, or pass --delimiter , if every comma parts two entries"
        )


def find_notation(
    rows: Iterable[Row], delimiter: str | None, stated: str | None, notify: Notify
) -> Notation:
    """The notation that `rows` show. `1,234` alone shows none."""
    spaced = delimiter != ","
    if stated:
        return Notation(stated, grouped=True, spaced=True)
    shows: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    grouped = False
    for row in rows:
        for column, cell in enumerate(row.cells, 1):
            if "," not in cell and ("." not in cell or ("." in shows and cell.count(".") == 1)):
                continue
            text = unquoted(cell)
            if PAIR.search(text) or not re.search(r"[.,]\d", text):
                continue
            place = f"row {row.number}, column {column}: {shown(text)}"
            marks = re.findall("[.,]", text)
            mark = next((mark for mark in OTHER_MARK if GROUPED[mark].fullmatch(text)), None)
            if mark is None:
                shows.setdefault(marks[-1], place)
            elif len(marks) == 1:
                doubtful.setdefault(marks[0], place)
            else:
                shows.setdefault(mark, place)
                grouped = True
    if len(shows) == 2:
        raise InputError(f"{shows[',']} has a decimal comma, but {shows['.']} has a decimal point")
    mark = next(iter(shows), "," if delimiter == ";" and set(doubtful) == {","} else ".")
    if OTHER_MARK[mark] in doubtful and not grouped:
        raise InputError(f"{doubtful[OTHER_MARK[mark]]} could be a decimal or thousands; {SETTLE}")
    if not shows and doubtful and delimiter == ";":
        advice = f"if these are thousands, pass --decimal {OTHER_MARK[mark]}"
        notify(f"{doubtful[mark]} is read as a decimal; {advice}")
    return Notation(mark, grouped, spaced)
