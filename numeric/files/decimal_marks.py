"""Whether a file's decimal mark is the point or the comma, and whether it groups thousands."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...symbolic.errors import InputError
from .options import Notify, Row, shown
from .words import unquoted

_OTHER = {".": ",", ",": "."}
_SETTLE = "pass --decimal , or --decimal . to name the decimal mark"


def _grouping(separators: str, mark: str) -> re.Pattern[str]:
    return re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+(?:[{mark}]\d+)? ?%?")


_GROUPED = {mark: _grouping(other, mark) for mark, other in _OTHER.items()}
_SPACED = _grouping("' ", ".,")
# Commas that separate arguments are no decimal marks.
_PAIR = re.compile(r"(?:Fraction|Rational|[cC]omplex|Symbol)\(|^\([^ijIJ]*,[^ijIJ]*\)$")


@dataclass(frozen=True)
class Notation:
    """A decimal mark, and whether the other mark is known to group thousands."""

    mark: str = "."
    grouped: bool = False
    spaced: bool = False

    def with_points(self, text: str) -> str:
        """`text` with decimal points and no groups."""
        if ("'" in text or (self.spaced and " " in text)) and _SPACED.fullmatch(text):
            text = text.replace("'", "").replace(" ", "")
        other = _OTHER[self.mark]
        if "," in text and _PAIR.search(text):
            return text
        if other in text:
            if not (self.grouped and _GROUPED[self.mark].fullmatch(text)):
                if re.search(rf"[{other}]\d|\d[{other}]", text):
                    raise InputError(f"the decimal mark is taken to be '{self.mark}'; {_SETTLE}")
                return text
            text = text.replace(other, "")
        return text.replace(",", ".")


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
            if _PAIR.search(text) or not re.search(r"[.,]\d", text):
                continue
            place = f"row {row.number}, column {column}: {shown(text)}"
            marks = re.findall("[.,]", text)
            mark = next((mark for mark in _OTHER if _GROUPED[mark].fullmatch(text)), None)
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
    if _OTHER[mark] in doubtful and not grouped:
        raise InputError(f"{doubtful[_OTHER[mark]]} could be a decimal or thousands; {_SETTLE}")
    if not shows and doubtful and delimiter == ";":
        advice = f"if these are thousands, pass --decimal {_OTHER[mark]}"
        notify(f"{doubtful[mark]} is read as a decimal; {advice}")
    return Notation(mark, grouped, spaced)
