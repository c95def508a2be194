"""Matrix files of every form. The contents decide the form; the extension rarely matters."""

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import as_table
from . import limits
from .decoding import decode, read_bytes, source_name
from .matrix_market import is_matrix_market, read_matrix_market
from .numerals import plain_characters
from .numpy_files import is_npz, read_npy, read_npz
from .options import Notify, Options, Table, warn
from .text.decimal_marks import ONE_COLUMN_ADVICE
from .text.delimiters import delimited_table
from .text.latex import latex_table
from .text.lines import content_lines
from .text.literals import literal_table
from .text.patterns import table_pattern
from .text.prints import matrix_package_table, unwrapped
from .text.tables import Reading as Reading
from .text.tables import read_table
from .workbook import workbook_table

Path = str | os.PathLike[str]

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook; save it as .xlsx or CSV",
    b"\x89HDF": "an HDF5 file; save the matrix as .npy, or in MATLAB with -v7",
    b"%PDF": "a PDF file",
    **{b"\x80%c" % version: "a pickle, which is never loaded" for version in range(2, 6)},
}


def read_matrix(path: Path, **options: Any) -> Any:
    """The matrix in a file, or in standard input for "-", in a form that every solver takes.

    Text and workbooks are read exactly, into an array of ints, Fractions, Gaussian rationals and
    SymPy expressions. A coordinate file stays sparse, and binary files give NumPy's own numbers.
    What is skipped as a label is told in a warning; faults and doubts raise ValueError.

    `header`, `row_labels`, `skip_rows`, `delimiter`, `decimal`, `imaginary`, `encoding`, `sheet`
    and `variable` are the flags of `frobenius solve`. `symbols=True` reads words as symbols,
    `square=True` says that the matrix is square, and `floats=True` lets plain decimals be rounded
    to float64 as they are read, which is faster.

    >>> import pathlib
    >>> _ = pathlib.Path("M.csv").write_text("0,5;1/3")
    >>> read_matrix("M.csv").tolist()
    [[Fraction(1, 2), Fraction(1, 3)]]
    """
    settings = Options(**options)
    matrix, commas, *_ = read_file(path, settings, warn)
    if commas == "either" and not settings.square:
        warn(two_columns_remark(path))
    return matrix


def two_columns_remark(path: Path) -> str:
    """What to say of a file such as `1,5`, `2,5`, if nothing else shows what its commas are."""
    return f"{source_name(path)}: read as two columns of integers; {ONE_COLUMN_ADVICE}"


def read_file(path: Path, options: Options, notify: Notify) -> Reading:
    """`read_matrix`, with its remarks sent to `notify`."""
    contents = _contents(path, options, notify, labels=False)
    if not isinstance(contents, Table | list):
        return Reading(contents)
    with _named(path, notify) as tell:
        return read_table(contents, options, tell)


def read_pattern(path: Path, options: Options, notify: Notify) -> Any:
    """The matrix of labels in a pattern file."""
    contents = _contents(path, options, notify, labels=True)
    with _named(path, notify) as tell:
        if isinstance(contents, list):
            contents = delimited_table(contents, options, labels=True)
        if isinstance(contents, Table):
            return table_pattern(contents, options, tell)
        return as_table(contents, "the pattern")


@contextmanager
def _named(path: Path, notify: Notify) -> Iterator[Notify]:
    """Put the file's name before every remark and error."""
    name = source_name(path)
    try:
        yield lambda message: notify(f"{name}: {message}")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _contents(path: Path, options: Options, notify: Notify, *, labels: bool) -> Any:
    """Lines, a Table of cells, or the matrix where the format leaves nothing to interpret."""
    data = read_bytes(path, limits.FILE_BYTES)
    name = os.fspath(path).lower().removesuffix(".gz")
    with _named(path, notify) as tell:
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data)
        if (binary := _binary_contents(data, name, options, tell)) is not None:
            return binary
    text = plain_characters(decode(data, source_name(path), options.encoding))
    del data
    with _named(path, notify) as tell:
        if is_matrix_market(text):
            return read_matrix_market(text, tell, floats=options.floats)
        # Its sizes and indices would pass for a matrix of three columns.
        if name.endswith(".mtx"):
            raise InputError("the first line of a .mtx file must be the %%MatrixMarket banner")
        lines = content_lines(text, options, tell)
        if (typeset := latex_table(lines) or matrix_package_table(lines)) is not None:
            return typeset
        literal = literal_table(lines, options, tell)
        if literal is None:
            return unwrapped(lines)
        if options.decimal == "," and not labels:
            raise InputError(
                "a matrix in brackets cannot have decimal commas; "
                "if --decimal is for another file, name that with --only-for"
            )
        return literal


def _binary_contents(data: bytes, name: str, options: Options, notify: Notify) -> Any:
    for magic, description in _UNREAD.items():
        if data.startswith(magic):
            raise InputError(f"this is {description}")
    if data.startswith(b"PK\3\4"):
        if is_npz(data):
            return _finite(read_npz(data, options.variable))
        return workbook_table(data, options, notify)
    if data.startswith(b"\x93NUMPY"):
        return _finite(read_npy(data))
    is_level_4 = name.endswith(".mat") and b"\0\0" in data[:4]
    if is_level_4 or (data.startswith(b"MATLAB") and b"MAT-file" in data[:32]):
        from .matlab import read_mat  # SciPy is slow to load.

        return _finite(read_mat(data, options.variable))
    return None


def _finite(matrix: Any) -> Any:
    stored = None if isinstance(matrix, np.ndarray) else matrix.tocoo()
    values = matrix.ravel() if stored is None else stored.data
    if (finite := np.isfinite(values)).all():
        return matrix
    k = int(finite.argmin())
    i, j = divmod(k, matrix.shape[1]) if stored is None else (stored.row[k], stored.col[k])
    raise InputError(f"row {i + 1}, column {j + 1}: {values[k]} is not a finite number")


def _gunzip(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            # Measured first, so that a bomb is refused in little memory.
            while stream.read(2**20):
                limits.check_unpacked(stream.tell())
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise InputError("this gzip file is damaged") from None
