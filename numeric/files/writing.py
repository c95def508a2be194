"""Matrices written by extension, atomically, with every digit that the format can hold."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import (
    Array,
    as_table,
    check_dense,
    check_finite,
    convert_all,
    exact_entry,
    exact_sparse,
    is_mpmath,
    is_rational,
    is_sparse,
)
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..arithmetic.inputs import float_matrix
from .atomic import atomic_writer, check_writable
from .documents import each_entry, entry_accuracy, json_rows, result_document, written
from .options import Labels, Notify, warn
from .spelling import Accuracy, Spelled, spell_terminating
from .words import Kind, kind, quoted
from .workbook import write_workbook

FORMAT = 1
EXTENSIONS = (".csv", ".tsv", ".txt", ".mtx", ".npy", ".json", ".tex", ".xlsx")
_LABELLED = (".csv", ".tsv", ".xlsx")
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
_RUN_BY_SPREADSHEETS = ("=", "+", "-", "@")  # at the start of a cell
_JSON_FILE_ROWS = 2_000
_ENDLESS_DECIMALS = Accuracy(40)


def write_matrix(path: str | os.PathLike[str], matrix: Any) -> None:
    """Write a matrix or a solver's result as .csv, .tsv, .txt, .mtx, .npy, .json, .tex or .xlsx.

    The file appears whole or not at all. A warning tells if the format had to round the entries.

    >>> write_matrix("X.csv", [["1/3", 2]])
    >>> print(Path("X.csv").read_text())
    1/3,2
    """
    write_file(path, matrix, entry_accuracy(matrix) if isinstance(matrix, Result) else None, warn)


def has_symbols(values: Any) -> bool:
    """Whether a number, or any entry of an array, holds a symbol."""
    if isinstance(values, np.ndarray):
        return values.dtype == object and any(map(has_symbols, values.flat))
    return bool(getattr(values, "free_symbols", ()))


def check_output(path: str | os.PathLike[str], *, has_symbols: bool = False) -> str:
    """The extension of `path`, once it is clear that a matrix can be written there."""
    extension = Path(path).suffix.lower().replace(".latex", ".tex")
    if extension not in EXTENSIONS:
        raise InputError(f"{path}: the extension must be one of {', '.join(EXTENSIONS)}")
    if has_symbols and extension in (".mtx", ".npy"):
        raise InputError(f"{path}: {extension} cannot hold symbols; use .csv, .json or .tex")
    check_writable(path)
    return extension


def write_file(
    path: str | os.PathLike[str],
    matrix: Any,
    accuracy: Accuracy | None,
    notify: Notify,
    labels: Labels = (None, None),
) -> None:
    """`write_matrix`, with certified entries written to `accuracy` and remarks sent to `notify`.

    `labels` are those of the rows and of the columns; either may be None.
    """
    source = matrix.structured if isinstance(matrix, Result) else matrix
    if not isinstance(source, StructuredMatrix) and not is_sparse(source):
        source = _checked_entries(source)
    values = source.generators if isinstance(source, StructuredMatrix) else source
    extension = check_output(path, has_symbols=has_symbols(values))
    output = _Output(source, accuracy, lambda message: notify(f"{path}: {message}"))
    if any(labels) and extension not in _LABELLED:
        output.notify(f"the labels are left out; {', '.join(_LABELLED)} hold them")
    labels = _checked_labels(labels if extension in _LABELLED else (None, None), source, values)
    with atomic_writer(path) as stream:
        if extension == ".xlsx":
            write_workbook(stream, _labelled(output.rows(_cell), labels, quoted))
            return
        if extension == ".npy":
            np.save(stream, output.floats(), allow_pickle=False)
            return
        if extension == ".json" and isinstance(matrix, Result):
            lines = _json_lines(result_document(matrix, accuracy, _JSON_FILE_ROWS))
        elif extension == ".json":
            lines = _json_lines({"matrix": json_rows(output.dense(), None)})
        elif extension == ".mtx":
            lines = output.matrix_market()
        elif extension == ".tex":
            lines = output.latex()
        else:
            rows = _labelled(output.rows(_cell), labels, _quoted_label)
            lines = map(_DELIMITERS[extension].join, rows)
        stream.writelines(line.encode() + b"\n" for line in lines)


def _checked_entries(matrix: Any) -> Array:
    def entry(value: Any) -> Any:
        exact = exact_entry(value)
        if is_mpmath(value):  # Its own precision is unknown, so all of it is kept.
            return spell_terminating(exact)
        return value if isinstance(value, float | complex) else exact

    table = as_table(matrix, "the matrix", vector=True)
    if table.dtype.kind in "fc" and np.can_cast(table.dtype, complex):
        check_finite(table, "the matrix")
        return table
    return convert_all(entry, table, "the matrix")


def _json_lines(document: dict[str, Any]) -> Iterator[str]:
    yield json.dumps({"format": FORMAT, **document})


def _exact_text(number: Any, format: str) -> str:
    from ...symbolic.printing.expressions import render

    return render(number, format)


def _cell(number: Any) -> str:
    if isinstance(number, Spelled):
        return number.joined("j", "")
    text = _exact_text(number, "text").replace(" ", "")
    if has_symbols(number) and text.startswith(_RUN_BY_SPREADSHEETS):
        text = f"({text})"
    return quoted(text) if re.search(r'[,;"\s]', text) else text


def _checked_labels(labels: Labels, source: Any, values: Any) -> Labels:
    """Each on one line. Where one side alone could pass for entries, the other is numbered."""
    given = [str(label) for side in labels for label in side or ()]
    are_words = all(kind(label) in (Kind.NAME, Kind.PROSE) for label in given)
    is_clear = not given or (
        are_words and len(set(given)) == len(given) and not has_symbols(values)
    )

    def checked(side: Sequence[str] | None, size: int) -> list[str] | None:
        if side and len(side) != size:
            raise InputError(f"{len(side)} labels do not fit {size} rows or columns")
        texts = side or ([] if is_clear else range(1, size + 1))
        return [" ".join(re.sub(r"[\x00-\x1f]", " ", str(text)).split()) for text in texts] or None

    return checked(labels[0], source.shape[0]), checked(labels[1], source.shape[1])


def _quoted_label(label: str) -> str:
    return quoted("'" + label if label.startswith((*_RUN_BY_SPREADSHEETS, "'")) else label)


def _labelled(
    rows: Iterable[list[str]], labels: Labels, spell: Callable[[str], str]
) -> Iterator[list[str]]:
    side, names = labels
    if names:
        yield list(map(spell, ["", *names] if side else names))
    for k, row in enumerate(rows):
        yield [spell(side[k]), *row] if side else row


@dataclass
class _Output:
    source: Any
    accuracy: Accuracy | None
    notify: Notify

    def dense(self) -> Array:
        check_dense(self.source.shape, "the matrix (which .mtx may hold by its bands)")
        return as_table(self.source, "the matrix")

    def rows(self, text: Callable[[Any], str]) -> Iterable[list[str]]:
        return each_entry(lambda value: text(written(value, self.accuracy)), self.dense())

    def latex(self) -> Iterator[str]:
        def cell(number: Any) -> str:
            if not isinstance(number, Spelled):
                return _exact_text(number, "latex")
            return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", number.joined(r"\,\mathrm{i}"))

        # Unlike bmatrix, array needs no package and takes more than ten columns.
        yield rf"\left[\begin{{array}}{{{'c' * self.source.shape[1]}}}"
        yield " \\\\\n".join(map(" & ".join, self.rows(cell)))
        yield r"\end{array}\right]"

    def floats(self) -> Array:
        entries = self.dense()
        if entries.dtype != object:
            return entries
        numbers = convert_all(lambda x: x.joined() if isinstance(x, Spelled) else x, entries, "X")
        try:
            floats = float_matrix(numbers, "the matrix")
        except InputError:
            raise InputError(
                "the entries are beyond the range of float64, so .npy cannot hold them; "
                "use .csv, .mtx or .json"
            ) from None
        pairs = zip(numbers.flat, floats.flat, strict=True)
        if any(exact_entry(number) != exact_entry(near) for number, near in pairs):
            self.notify("rounded to float64, about 16 digits; .csv, .json and .tex hold them all")
        return floats

    def matrix_market(self) -> Iterator[str]:
        rows, columns = self.source.shape
        places, values = self.stored_entries()
        endless = []

        def spell(value: Any) -> Spelled:
            if isinstance(number := written(value, self.accuracy), Spelled):
                return number
            entry = exact_entry(number)
            if is_rational(entry) and (spelled := spell_terminating(entry)):
                return spelled
            endless.append(entry)
            return _ENDLESS_DECIMALS.spell(entry)

        (spelled,) = each_entry(spell, values[None, :])
        if endless:
            digits = _ENDLESS_DECIMALS.digits
            self.notify(f"rounded to {digits} digits; .csv, .json and .tex hold exact entries")
        field = "complex" if any(number.imag for number in spelled) else "real"
        texts = (f"{x.real} {x.imag or 0}" if field == "complex" else x.real for x in spelled)
        if places is None:
            yield f"%%MatrixMarket matrix array {field} general\n{rows} {columns}"
            yield from texts
        else:
            yield f"%%MatrixMarket matrix coordinate {field} general"
            yield f"{rows} {columns} {len(places)}"
            yield from (f"{i + 1} {j + 1} {x}" for (i, j), x in zip(places, texts, strict=True))

    def stored_entries(self) -> tuple[list[Any] | None, Array]:
        """The places and values of a sparse or large banded matrix; else its columns in a row."""
        source = self.source
        if hasattr(source, "tocoo") and source.dtype.kind in "fc":
            stored = source.tocoo()
            check_finite(stored.data[:, None], "the stored entries")
            return np.column_stack(stored.coords).tolist(), stored.data
        if is_sparse(source):
            entries = exact_sparse(source, "the matrix").entries
            return list(entries), np.array(list(entries.values()), dtype=object)
        if isinstance(source, StructuredMatrix) and source.structure.constant_along == "diagonals":
            i, j, lengths = source.structure.cells(*source.shape)
            filled = np.flatnonzero((lines := source.lines()) != 0)
            if source.shape[0] > 100 and 3 * lengths[filled].sum() < source.size:
                check_dense((int(lengths[filled].sum()), 1), "the list of nonzero entries")
                places = [(i[k] + step, j[k] + step) for k in filled for step in range(lengths[k])]
                return places, np.repeat(lines[filled], lengths[filled])
        return None, self.dense().ravel(order="F")
