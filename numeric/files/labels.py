"""Where a table's entries lie, among its titles, header, row labels and footnotes.

Whatever is skipped is said, and what could be read in two ways is refused. The top of the table
decides; a row further down that does not fit is an error there.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...symbolic.errors import InputError
from . import words
from .options import Notify, Options, Row, Table, listed
from .words import NUMBERS, WORDS, Kind, unquoted

HEAD_ROWS = 100
_VALUES = (*NUMBERS, Kind.CONSTANT)
_SYMBOLIC = (Kind.NAME, Kind.FORMULA)
_RULE = re.compile(r"(?=.*[-=_*]{3})[-=_*\s:+|]*")
_COUNTER_NAME = re.compile(r"#|id|idx|index|no\.?|nr\.?|obs|row|rownames?", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt):?", re.IGNORECASE)
_AUTOMATIC_NAME = re.compile(r"[A-Za-z]+\d+|\[,\d+\]|\d+")
_HEADER_FLAGS = "pass --header to skip it, or --no-header to read it as entries"
_LABEL_FLAGS = "pass --row-labels to skip it, or --no-row-labels to read it as entries"


class Layout(NamedTuple):
    """The entries are rows `start` to `stop` of the table, and columns `left` to `right`."""

    start: int
    stop: int
    left: int
    right: int


def extent(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not empty."""
    count = len(cells)
    while count and cells[count - 1].strip() in ("", '""'):
        count -= 1
    return count


def find_layout(table: Table, options: Options, notify: Notify) -> Layout:
    """The place of the entries in `table`, which has at least one cell that is not empty."""
    if not table.may_have_labels:
        return Layout(0, len(table), 0, len(next(table.rows(0, 1)).cells))
    return _Survey(table, options, notify).layout()


def _texts(cells: Sequence[str]) -> list[str]:
    return [text for text in map(unquoted, cells) if text]


def _counts_from(texts: Sequence[str], *starts: int) -> bool:
    return any(all(text == str(k) for k, text in enumerate(texts, start)) for start in starts)


def _all_quoted(cells: Sequence[str]) -> bool:
    return all(cell.strip().startswith('"') for cell in cells if cell.strip())


class _Survey:
    def __init__(self, table: Table, options: Options, notify: Notify) -> None:
        self.table, self.options, self.notify = table, options, notify
        self.kind = lru_cache(maxsize=None)(words.kind)
        self.rows = [row for row in table.rows(0, HEAD_ROWS) if extent(row.cells)]
        numeric = [row for row in self.rows if self.has(row.cells, NUMBERS)]
        # A title may hold a number too, so rows that start with one have the first say.
        trusted = [row for row in numeric if not self.has(row.cells[:1], WORDS)]
        voters = (trusted if 2 * len(trusted) >= len(numeric) else numeric) or self.rows
        self.width = Counter(extent(row.cells) for row in voters).most_common(1)[0][0]
        self.header: Row | None = None
        self.stop = len(table)
        self.height = 0

    def has(self, cells: Sequence[str], kinds: frozenset[Kind] | tuple[Kind, ...]) -> bool:
        return any(self.kind(cell) in kinds for cell in cells)

    def column(self, index: int, top: int = 0) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows[top:]]

    def layout(self) -> Layout:
        if not self.options.symbols and not any(self.has(row.cells, _VALUES) for row in self.rows):
            return Layout(0, self.stop, 0, self.width)  # Nothing here is a label of anything.
        self.skip_footnotes()
        while len(self.rows) > 1 and (role := self.role_of_top_row()):
            row = self.rows.pop(0)
            if role != "rule":
                self.notify(f"skipped row {row.number} as a {role}: {listed(_texts(row.cells))}")
            if role == "header":
                self.header = row
                if len(row.cells) == len(self.rows[0].cells):
                    self.width = max(self.width, extent(row.cells))
        left, labelled = 0, False
        while left < self.width - 1:
            names = _texts(self.column(left))
            named = self.header and _texts(self.header.cells[left : left + 1])
            if names or (named and self.table.delimiter != " "):
                if not self.is_label_column(left, labelled):
                    break
                self.notify(f"skipped column {left + 1} as row labels: {listed(names)}")
                labelled = True
            left += 1
        if labelled and self.options.row_labels is None:
            self.refuse_totals()
        return Layout(self.index_of(self.rows[0]), self.stop, left, self.width)

    def refuse_totals(self) -> None:
        (row,) = self.table.rows(self.stop - 1, self.stop)
        if _TOTAL.fullmatch(label := "".join(_texts(row.cells)[:1])):
            raise InputError(
                f"row {row.number} ({label!r}) may sum up the others; delete it, "
                "or pass --row-labels to read it as entries"
            )

    def index_of(self, row: Row) -> int:
        return next(k for k, (number, _) in enumerate(self.table.records) if number == row.number)

    def skip_footnotes(self) -> None:
        for row in reversed(list(self.table.rows(max(1, self.stop - 20), self.stop))):
            texts = _texts(row.cells)
            if texts and not _RULE.fullmatch("".join(texts)):
                prose = self.kind(texts[0]) == Kind.PROSE and not self.has(texts, NUMBERS)
                if not (prose and self.width > 1 and len(texts) != self.width):
                    break
                self.notify(f"skipped row {row.number} as a footnote: {listed(texts)}")
            self.stop -= 1
        last = self.table.records[self.stop - 1][0]
        self.rows = [row for row in self.rows if row.number <= last] or self.rows[:1]

    def role_of_top_row(self) -> str | None:
        """Whether the top row is a rule, a title or a header; None if it holds entries."""
        row = self.rows[0]
        texts = _texts(row.cells)
        self.height = self.stop - self.index_of(row)
        if _RULE.fullmatch("".join(texts)) and not set(texts) <= {"-", "--"}:
            return "rule"
        if self.header and self.is_labelled() and _texts(row.cells[:1]) == texts:
            return None  # A labelled row whose entries are missing.
        if self.is_title(row, texts):
            return "title"
        if self.options.header is False or (self.header and self.options.header):
            return None
        if self.options.header:
            return "header"
        if self.has(texts, NUMBERS):
            return "header" if not self.header and self.is_numeric_header(row, texts) else None
        if len(texts) > 1 and all(self.kind(text) == Kind.MISSING for text in texts[1:]):
            return None
        if not self.has(texts, WORDS):
            if texts == ["i", "j"]:
                raise InputError(f"row {row.number} ('i', 'j') may be a header; {_HEADER_FLAGS}")
            return None
        return "header" if not self.options.symbols or self.is_header_of_names(row) else None

    def is_title(self, row: Row, texts: list[str]) -> bool:
        if texts and texts[-1].endswith((":", "=")) and not self.has(texts[-1:], NUMBERS):
            return not self.has(texts[:1], NUMBERS) or "×" in texts[0]
        if not self.has(texts[:1], WORDS):
            return False
        if numbers := sum(self.kind(text) in NUMBERS for text in texts):
            return self.is_title_with_numbers(row, numbers)
        fits = len(texts) == self.width
        if self.table.delimiter != " " and len(texts) == len(self.rows[1].cells) > self.width:
            return False  # It heads a column that is empty.
        if fits or (len(texts) == self.width - 1 and not self.is_followed_by_header()):
            return False
        return (
            not self.options.symbols or self.has(texts, (Kind.PROSE,)) or not self.symbols_below()
        )

    def is_title_with_numbers(self, row: Row, numbers: int) -> bool:
        """Such as "Table 1". It must not be a row of entries with one fault."""
        count = len(_texts(row.cells))
        if self.header or 2 * numbers > count or (self.options.symbols and self.symbols_below()):
            return False
        if self.is_followed_by_header() and extent(row.cells) != self.width:
            return True
        if self.table.delimiter == " " and 2 * numbers < count:
            return not self.is_labelled() or count > self.width + 1
        return not self.is_labelled() and extent(row.cells) not in (self.width, self.width + 1)

    def is_labelled(self) -> bool:
        return self.has(_texts(self.rows[-1].cells)[:1], WORDS)

    def is_followed_by_header(self) -> bool:
        below = self.rows[1].cells
        return self.has(below, WORDS) and not self.has(below, NUMBERS) and not self.symbols_below()

    def symbols_below(self) -> bool:
        """Whether symbols stand where no label could: in the last row, or inside a numeric one."""
        inside = min(1, self.width - 1)
        for row in self.rows[1:]:
            is_body = row is self.rows[-1] or self.has(row.cells, NUMBERS)
            if is_body and self.has(row.cells[inside:], _SYMBOLIC):
                return True
        return False

    def is_header_of_names(self, row: Row) -> bool:
        """The top row has only words, and symbols are allowed."""
        texts = _texts(row.cells)
        if self.has(texts, (Kind.PROSE,)):
            return True
        if _all_quoted(row.cells) and not _all_quoted(self.rows[-1].cells):
            return True
        if len(texts) == self.width - 1 and (
            not unquoted(row.cells[0]) or not self.symbols_below()
        ):
            return True
        if self.symbols_below() or self.has(texts, (Kind.FORMULA,)) or len(set(texts)) < len(texts):
            return False
        side = self.column(0, top=1)
        if not self.has(side, _SYMBOLIC):
            columns = self.width - self.has(side, (Kind.PROSE,))  # less one of labels
            if self.options.square and self.height - columns in (0, 1):
                return self.height > columns
        elif self.has(side, NUMBERS) or self.height == 2:
            return False
        raise InputError(
            f"row {row.number} ({listed(texts)}) could be a header or symbols; {_HEADER_FLAGS}"
        )

    def is_numeric_header(self, row: Row, texts: list[str]) -> bool:
        """pandas and R number their columns. Only beside its row labels is that beyond doubt."""
        side = _texts(self.column(0, top=1))
        words_beside = bool(side) and not self.has(side, NUMBERS)
        doubt = f"row {row.number} ({listed(texts)}) may be a header of numbers; {_HEADER_FLAGS}"
        cornered = not unquoted(row.cells[0]) or (self.table.delimiter == " " and bool(side))
        if cornered and len(texts) == self.width - 1 and len(side) == len(self.rows) - 1:
            labelled = words_beside or _counts_from(side, 0, 1)
            if labelled and _counts_from(texts, 0, *[1] * (len(texts) > 1)):
                if self.table.delimiter != " " or texts[0] == "0":
                    return True
            elif texts[: len(side)] == side and len(side) > 1 and self.table.delimiter != " ":
                return True
            if self.table.delimiter != " ":
                raise InputError(f"row {row.number}, column 1 is empty. Or {doubt}")
        if len(texts) != self.width:
            return False
        names = texts[1:] if words_beside else texts
        quoted = _all_quoted(row.cells) and not any("," in text for text in texts)
        if quoted and not any(_all_quoted(below.cells) for below in self.rows[1:]):
            raise InputError(doubt)
        years = all(re.fullmatch(r"(?:19|20)\d\d", name) for name in names)
        years = years and bool(names) and _counts_from(names, int(names[0]))
        if len(names) > 1 and (years or _counts_from(names, 0, 1)):
            one_too_many = self.height == len(names) + 1
            decimals = all(
                "." in cell for row in self.rows[1:] for cell in row.cells[-len(names) :]
            )
            like_pandas = names[0] == "0" and len(names) > 2 and (one_too_many or decimals)
            if like_pandas or (one_too_many and self.options.square) or (years and words_beside):
                raise InputError(doubt)
            if self.height != len(names) and (names[0] != "1" or decimals):
                self.notify(
                    f"row {row.number} is read as entries; if it is a header, pass --header"
                )
        return False

    def is_label_column(self, index: int, after_labels: bool) -> bool:
        if self.options.row_labels is not None:
            return self.options.row_labels and not after_labels
        cells = self.column(index)
        texts = _texts(cells)
        if not texts:
            return False
        self.height = self.stop - self.index_of(self.rows[0])
        doubt = f"column {index + 1} ({listed(texts)}) could be row labels; {_LABEL_FLAGS}"
        names = _texts(self.header.cells[index:]) if self.header else []
        unnamed = bool(names) and len(names) == self.width - index - 1
        if unnamed and self.header and not _texts(self.header.cells[index : index + 1]):
            return True
        if self.has(cells, WORDS) and not self.has(cells, NUMBERS):
            return not self.options.symbols or unnamed or self.are_labels_names(index, doubt)
        if after_labels or not _counts_from(texts, 0, 1):
            return False
        if _all_quoted(cells) and not _all_quoted(self.rows[0].cells):
            return True
        if names[:1] == ["Unnamed: 0"] or (unnamed and all(map(_AUTOMATIC_NAME.fullmatch, names))):
            return True
        one_too_many = self.width - index == self.height + 1 and self.height > 1
        if unnamed and self.header and (self.table.delimiter == " " or len(names) > 1):
            if self.options.square and self.width - index == self.height:
                return False
            if _all_quoted(self.header.cells) or (self.options.square and one_too_many):
                return True
            raise InputError(doubt)
        if (names and _COUNTER_NAME.fullmatch(names[0])) or (one_too_many and self.options.square):
            raise InputError(doubt)
        if one_too_many and texts[0] == "0":
            self.notify(
                f"column {index + 1} is read as entries; if it counts rows, pass --row-labels"
            )
        return False

    def are_labels_names(self, index: int, doubt: str) -> bool:
        """The column has only words, and symbols are allowed."""
        cells = self.column(index)
        if self.has(cells, (Kind.PROSE,)):
            return True
        if _all_quoted(cells) and not _all_quoted(self.rows[0].cells):
            return True
        inside = [cell for row in self.rows for cell in row.cells[index + 1 :]]
        repeats = len(set(_texts(cells))) < len(cells)
        if repeats or self.has(cells, (Kind.FORMULA,)) or self.has(inside, _SYMBOLIC):
            return False
        if self.options.square and self.width - index - self.height in (0, 1):
            return self.width - index > self.height
        raise InputError(doubt.replace("row labels;", "row labels or symbols;"))
