"""The top of a table, as the evidence for what in it is a label."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache

from .. import words
from ..options import HEAD_ROWS, Notify, Options, Row, Table
from ..words import NUMBERS, WORDS, Kind, unquoted

SYMBOLIC = (Kind.NAME, Kind.FORMULA)


def extent(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not empty."""
    count = len(cells)
    while count and cells[count - 1].strip() in ("", '""'):
        count -= 1
    return count


def filled(cells: Sequence[str]) -> list[str]:
    """The texts of the cells that are not empty."""
    return [text for text in map(unquoted, cells) if text]


def counts_from(texts: Sequence[str], *starts: int) -> bool:
    """Whether these are consecutive integers that begin at one of `starts`."""
    return any(all(text == str(k) for k, text in enumerate(texts, start)) for start in starts)


def all_quoted(cells: Sequence[str]) -> bool:
    return all(cell.strip().startswith('"') for cell in cells if cell.strip())


def _blanks_before(cells: Sequence[str]) -> int:
    return len(cells) - extent(cells[::-1])


class Survey:
    """The top `rows` that are not yet known to be labels, without their empty left `margin`.

    Most of them are `width` cells wide, and the table's entries end before its row `stop`.
    """

    def __init__(self, table: Table, options: Options, notify: Notify) -> None:
        self.table, self.options, self.notify = table, options, notify
        self.kind = cache(words.kind)
        self.is_spaced = table.delimiter == " "
        rows = [row for row in table.rows(0, HEAD_ROWS) if extent(row.cells)]
        # A title or a footnote may stand in the margin.
        wide = [row for row in rows if len(filled(row.cells)) > 1 or self.has(row.cells, NUMBERS)]
        self.margin = min(_blanks_before(row.cells) for row in wide or rows)
        self.rows = [Row(k, cells[min(self.margin, _blanks_before(cells)) :]) for k, cells in rows]
        numeric = [row for row in self.rows if self.has(row.cells, NUMBERS)]
        # A title may hold a number too, so rows that start with one have the first say.
        trusted = [row for row in numeric if not self.has(row.cells[:1], WORDS)]
        voters = (trusted if 2 * len(trusted) >= len(numeric) else numeric) or self.rows
        self.width = Counter(extent(row.cells) for row in voters).most_common(1)[0][0]
        self.headers: list[Row] = []
        self.stop = len(table)

    @property
    def header(self) -> Row | None:
        """The header that stands next to the entries."""
        return self.headers[-1] if self.headers else None

    @property
    def start(self) -> int:
        """The index in the table of the top row."""
        return self._index(self.rows[0])

    @property
    def height(self) -> int:
        return self.stop - self.start

    def has(self, cells: Sequence[str], kinds: Collection[Kind]) -> bool:
        return any(self.kind(cell) in kinds for cell in cells)

    def column(self, index: int, top: int = 0) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows[top:]]

    def drop_last_column(self) -> None:
        """Set the last column aside, and its name in each header."""
        for _, cells in self.headers:
            named = extent(cells)
            if self.is_spaced or named == self.width:
                del cells[named - 1 :]
        self.width -= 1

    def is_labelled(self) -> bool:
        """Whether the rows start with a word, to judge by the last."""
        return self.has(filled(self.rows[-1].cells)[:1], WORDS)

    def has_symbols_below(self) -> bool:
        """Whether symbols stand where no label could: in the last row, or inside a numeric one."""
        inside = min(1, self.width - 1)
        for row in self.rows[1:]:
            is_body = row is self.rows[-1] or self.has(row.cells, NUMBERS)
            if is_body and self.has(row.cells[inside:], SYMBOLIC):
                return True
        return False

    def corner(self, header: Row) -> int:
        """Over how many columns `header` leaves room, as R and pandas do over their row labels.

        It is 0 unless all other columns have a name. One name shows room for only one column.
        """
        names = len(filled(header.cells))
        room = self.width - names
        if room < 1 or (room > 1 and names < 2):
            return 0
        if not self.is_spaced:
            return room if _blanks_before(header.cells) == room else 0
        top, last = (
            self.table.records[self._index(r)][1].rstrip() for r in (header, self.rows[-1])
        )
        indent, label = len(top) - len(top.lstrip()), self.rows[-1].cells[0]
        if room > 1 and indent == room and self.is_labelled():
            return room  # Each empty cell has left its space.
        # A printed data frame aligns its names on the right, and clear of its labels.
        aligned = len(top) == len(last) and indent >= last.find(label) + len(label)
        return room if aligned and (self.is_labelled() or label.isdecimal()) else 0

    def _index(self, row: Row) -> int:
        return next(k for k, (number, _) in enumerate(self.table.records) if number == row.number)
