"""The limits of the matrix readers. All lie well above real use, and bound time and memory."""

from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from ...symbolic.errors import InputError

FILE_BYTES = 512 * 2**20
UNPACKED_BYTES = 128 * 2**20  # of a zip or a gzip file
ENTRIES = 50_000_000
SPARSE_SIDE = 10_000_000
LINE_LENGTH = 16 * 2**20
CELL_LENGTH = 50_000
LABEL_LENGTH = 100  # in a pattern
DIGITS = 20_000
EXPONENT = 10_000
LONG_NUMBER_DIGITS = 50_000_000  # in all, once exponents are written out
NESTING = 50
DEGREE = 1_000
TERMS = 10_000
ROOT_INDEX = 100
RADICAND_DIGITS = 300


class LimitError(InputError):
    """Input that is well formed, but past a limit."""

    def __init__(self, what: str, limit: int) -> None:
        super().__init__(f"{what} is past the limit of {limit:,}")


def check_shape(rows: int, columns: int, stored: int | None = None) -> None:
    """Refuse no entries or too many, before they are allocated. A sparse matrix has `stored`."""
    if rows < 1 or columns < 1:
        raise InputError(f"the matrix is empty ({rows}×{columns})")
    if stored is not None and max(rows, columns) > SPARSE_SIDE:
        raise LimitError(f"the side of a sparse matrix ({rows:,}×{columns:,})", SPARSE_SIDE)
    if (count := rows * columns if stored is None else stored) > ENTRIES:
        raise LimitError(f"the number of entries ({count:,})", ENTRIES)


def check_indices(matrix: Any) -> None:
    """Raise ValueError for a compressed sparse matrix on which SciPy would read out of bounds."""
    if hasattr(matrix, "indptr"):
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError
        matrix.check_format(full_check=True)


def check_unpacked(size: int) -> None:
    """Refuse a compression bomb."""
    if size > UNPACKED_BYTES:
        raise LimitError("the unpacked size in bytes", UNPACKED_BYTES)


def check_archive(archive: ZipFile) -> None:
    """The same for a zip archive. zipfile inflates no more of a member than its stated size."""
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in archive.infolist()):
        raise InputError("this archive is packed in a way that Excel and NumPy do not use")
