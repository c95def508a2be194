"""What the user has said about a file, and the table that every text reader makes of it."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...symbolic.errors import InputError

Notify = Callable[[str], None]
Labels = tuple[Sequence[str] | None, Sequence[str] | None]  # of the rows, and of the columns

HEAD_ROWS = 100  # These decide a table's labels and notation.


@dataclass(frozen=True)
class Options:
    """The keywords of `read_matrix`, which describes them. None leaves the matter to the file."""

    symbols: bool = False
    floats: bool = False
    square: bool = False
    header: bool | None = None
    row_labels: bool | None = None
    skip_rows: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    imaginary: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    variable: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}")
        if self.imaginary not in (None, "i", "j", "I"):
            raise InputError(f"--imaginary must be i, j or I, not {self.imaginary!r}")
        if self.skip_rows < 0:
            raise InputError(f"--skip-rows must not be negative, but is {self.skip_rows}")


class Row(NamedTuple):
    """The cells of a row as written, and its number in the file."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Rows that are split into cells on demand, so that a large file is not held twice.

    `delimiter` is " " for any white space, and None where the format itself marks the cells.
    """

    records: Sequence[tuple[int, Any]]
    split: Callable[[Any], list[str]] = list
    delimiter: str | None = None
    may_have_labels: bool = True
    labels: Labels = (None, None)  # those that the format has set apart already

    def __len__(self) -> int:
        return len(self.records)

    def rows(self, start: int, stop: int) -> Iterator[Row]:
        for number, record in self.records[start:stop]:
            yield Row(number, self.split(record))


def warn(message: str) -> None:
    """How the library tells what the command says on standard error."""
    warnings.warn(message, stacklevel=2)


def shown(text: str) -> str:
    """Users' text as a message quotes it."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(texts: Sequence[str], most: int = 4) -> str:
    """The first few of `texts`, quoted."""
    return ", ".join([*map(shown, texts[:most]), *["..."] * (len(texts) > most)])


def choose(names: Sequence[str], wanted: str | None, what: str) -> str:
    """The sheet or variable to read: the one wanted, or the only one."""
    if wanted in names:
        return str(wanted)
    if not names:
        raise InputError(f"it has no {what} that holds a matrix")
    if wanted is not None:
        raise InputError(f"no {what} {shown(wanted)} holds a matrix; it has {listed(names, 20)}")
    if len(names) > 1:
        raise InputError(f"it has the {what}s {listed(names, 20)}; pick one with --{what}")
    return names[0]
