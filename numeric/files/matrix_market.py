"""Matrix Market files: dense and coordinate, of every field and symmetry, read exactly.

SciPy's `mmread` rounds every decimal to float64, and cannot say in which entry a fault lies.
"""

import io
import re
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import SparseEntries
from . import limits, numerals
from .cells import CellReader, exact_number, tame_value
from .options import Notify, Row, shown

_FIELDS = ("real", "double", "integer", "unsigned-integer", "complex", "pattern")
_MANY = 1_000
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def is_matrix_market(text: str) -> bool:
    """Whether `text` opens with the banner."""
    return text[:1000].lstrip().lstrip("%").lstrip().lower().startswith("matrixmarket")


def read_matrix_market(text: str, notify: Notify, *, floats: bool) -> Any:
    """An array of objects, or SparseEntries for a coordinate file; `floats` as in `read_matrix`."""
    banner, *_ = text[:2000].lstrip().split("\n")
    is_vector, is_sparse, field, symmetry = _banner(banner)
    lines = _lines(text)
    if (size_line := next(lines, None)) is None:
        raise InputError("the line of sizes is missing")
    sizes = _sizes(size_line, 2 - is_vector + is_sparse)
    rows, columns = sizes[0], 1 if is_vector else sizes[1]
    if symmetry != "general" and rows != columns:
        raise InputError(f"a {symmetry} matrix must be square, but this is {rows}×{columns}")
    if is_sparse:
        limits.check_shape(rows, columns, count := sizes[-1])
        if floats and count > _MANY and not is_vector and field in _FIELDS[:3]:
            body = text.split("\n", size_line.number)[-1]
            if (quick := _plain_coordinates(body, (rows, columns), count, symmetry)) is not None:
                return quick
    else:
        limits.check_shape(rows, columns)
        triangle = rows * (rows - 1) // 2 + (0 if symmetry == "skew-symmetric" else rows)
        count = rows * columns if symmetry == "general" else triangle
    places = _dense_places(rows, columns, symmetry)
    indices = is_sparse * (2 - is_vector)
    width = indices + {"complex": 2, "pattern": 0}.get(field, 1)
    reader = CellReader(units=())
    entries: dict[tuple[int, int], Any] = {}
    for line in _promised(lines, count, width):
        i, j = _place(line, indices, (rows, columns)) if is_sparse else next(places)
        try:
            value = _value(line.cells[indices:], reader, floats)
        except InputError as error:
            raise InputError(f"line {line.number} (row {i + 1}, column {j + 1}): {error}") from None
        entries[i, j] = _added(entries[i, j], value) if (i, j) in entries else value
    if len(entries) < count:
        notify(f"entries given more than once were added up ({count - len(entries):,} repeats)")
    if symmetry != "general":
        _mirror(entries, symmetry, notify)
    if is_sparse:
        return SparseEntries((rows, columns), entries)
    rounded = all(type(value) is float for value in entries.values())
    matrix = np.zeros((rows, columns), dtype=float if entries and rounded else object)
    for place, value in entries.items():
        matrix[place] = value
    return matrix


def _plain_coordinates(body: str, shape: tuple[int, int], count: int, symmetry: str) -> Any:
    """A SciPy array, ten times as fast; or None if anything calls for a closer look."""
    from scipy.sparse import coo_array

    if symmetry not in ("general", "symmetric") or not re.match(r"\s*\d", body):
        return None
    try:
        columns = np.loadtxt(io.StringIO(body), "i8,i8,f8", comments="%", ndmin=1, unpack=True)
        i, j, values = columns[0] - 1, columns[1] - 1, columns[2]
        if len(values) != count or not 1e-250 < abs(values).max() < np.inf:
            return None
        if symmetry == "symmetric":
            off = i != j
            i, j, values = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[values, values[off]]
        matrix = coo_array((values, (i, j)), shape=shape)
    except (ValueError, OverflowError):
        return None
    matrix.sum_duplicates()
    return matrix if matrix.nnz == len(values) else None


def _banner(banner: str) -> tuple[bool, bool, str, str]:
    words = banner.lower().lstrip("% ").split()[1:]
    choices = (("matrix", "vector"), ("coordinate", "array"), _FIELDS, _SYMMETRIES)
    if len(words) != len(choices):
        raise InputError("line 1: the banner must name an object, a format, a field and a symmetry")
    for word, allowed in zip(words, choices, strict=True):
        if word not in allowed:
            raise InputError(f"line 1: {shown(word)} is none of {', '.join(allowed)}")
    if words[1:3] == ["array", "pattern"]:
        raise InputError("line 1: a pattern must be in coordinate format")
    return words[0] == "vector", words[1] == "coordinate", words[2], words[3]


def _lines(text: str) -> Iterator[Row]:
    if text.count("\n") > 2 * limits.ENTRIES:
        raise limits.LimitError("the number of lines", 2 * limits.ENTRIES)
    for number, line in enumerate(map(itemgetter(0), re.finditer(r".*\n?", text)), 1):
        if (words := line.partition("%")[0].split(maxsplit=8)) and words[0][0] != "#":
            yield Row(number, words)


def _whole_number(word: str, line: Row) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 30):
        raise InputError(f"line {line.number}: {shown(word)} is not a size or an index")
    return int(word)


def _sizes(line: Row, count: int) -> list[int]:
    if len(line.cells) != count:
        raise InputError(f"line {line.number}: {count} sizes are needed, not {len(line.cells)}")
    return [_whole_number(word, line) for word in line.cells]


def _dense_places(rows: int, columns: int, symmetry: str) -> Iterator[tuple[int, int]]:
    for j in range(columns):
        top = 0 if symmetry == "general" else j + (symmetry == "skew-symmetric")
        for i in range(top, rows):
            yield i, j


def _promised(lines: Iterator[Row], count: int, width: int) -> Iterator[Row]:
    """The `count` lines of entries, each of `width` numbers."""
    seen = 0
    for seen, (number, cells) in enumerate(lines, 1):
        if seen > count:
            raise InputError(f"line {number}: the header promises only {count:,} entries")
        if len(cells) != width:
            raise InputError(f"line {number}: {width} numbers are needed, not {len(cells)}")
        yield Row(number, cells)
    if seen < count:
        raise InputError(f"the header promises {count:,} entries, but there are {seen:,}")


def _place(line: Row, index_count: int, shape: tuple[int, int]) -> tuple[int, int]:
    i = _whole_number(line.cells[0], line)
    j = _whole_number(line.cells[1], line) if index_count == 2 else 1
    if not (1 <= i <= shape[0] and 1 <= j <= shape[1]):
        raise InputError(
            f"line {line.number}: row {i}, column {j} is outside a {shape[0]}×{shape[1]} matrix, "
            "whose indices count from 1"
        )
    return i - 1, j - 1


def _value(words: list[str], reader: CellReader, floats: bool) -> Any:
    if not words:
        return 1
    if len(words) == 1 and numerals.are_tame(words):
        return float(words[0]) if floats else tame_value(words[0])
    parts = [reader.value(word) for word in words]
    if not all(isinstance(part, int | Fraction) for part in parts):
        raise InputError(f"{shown(' '.join(words))} is not a decimal number")
    return parts[0] if len(parts) == 1 else exact_number(*map(Fraction, parts))


def _added(first: Any, second: Any) -> Any:
    real = Fraction(first.real) + Fraction(second.real)
    return exact_number(real, Fraction(first.imag) + Fraction(second.imag))


def _mirror(entries: dict[tuple[int, int], Any], symmetry: str, notify: Notify) -> None:
    odd_diagonal = False
    for (i, j), value in list(entries.items()):
        image = value
        if symmetry != "symmetric":
            real, imaginary = Fraction(value.real), Fraction(value.imag)
            image = exact_number(real if symmetry == "hermitian" else -real, -imaginary)
        if i == j:
            odd_diagonal |= image != value
        elif entries.setdefault((j, i), image) != image:
            raise InputError(
                f"row {i + 1}, column {j + 1} and its mirror image are both given, "
                f"and the two are not {symmetry}"
            )
    if odd_diagonal:
        notify(f"the diagonal is not that of a {symmetry} matrix; it is read as written")
