"""NumPy's .npy and .npz files. Sizes are checked first, and no pickle is loaded."""

import io
import math
import tokenize
import zipfile
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from ...symbolic.errors import InputError
from ...symbolic.warning_filter import own_warnings
from . import limits
from .options import choose

_SPARSE_PARTS = {"format", "shape", "data"}


def is_npz(data: bytes) -> bool:
    """Whether `data` is a zip archive of .npy files."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())
    return False


def read_npz(data: bytes, variable: str | None) -> Any:
    """The array named `variable` or the only one, or what `scipy.sparse.save_npz` has saved."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {m.filename[:-4]: m for m in archive.infolist() if m.filename[-4:] == ".npy"}
            limits.check_archive(archive)
            if variable is None and members.keys() > _SPARSE_PARTS:
                return _read_sparse(data)
            return read_npy(archive.read(members[choose(list(members), variable, "variable")]))
    except InputError:
        raise
    except Exception:  # zipfile, zlib, NumPy and SciPy each have errors of their own.
        raise InputError("this .npz file is damaged") from None


def _read_sparse(data: bytes) -> Any:
    from scipy.sparse import load_npz

    matrix = load_npz(io.BytesIO(data))
    rows, columns = matrix.shape
    limits.check_shape(rows, columns, matrix.data.size)
    limits.check_indices(matrix)
    return matrix.astype(np.result_type(matrix.dtype, np.int8))


def read_npy(data: bytes) -> NDArray[Any]:
    """The matrix in `data`; a vector becomes a column."""
    stream = io.BytesIO(data)
    try:
        with own_warnings("ignore"):  # NumPy remarks on files of Python 2.
            if npy_format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = npy_format.read_array_header_2_0(stream)
    except (ValueError, TypeError, LookupError, SyntaxError, RecursionError, tokenize.TokenError):
        raise InputError("the header of this .npy file is damaged") from None
    if dtype.hasobject:
        raise InputError("it holds pickled Python objects, which are never loaded")
    if dtype.kind not in "biufc":
        raise InputError(f"it holds {dtype}, not numbers")
    if len(shape) > 2:
        raise InputError(f"it has {len(shape)} dimensions, and a matrix has 2")
    rows, columns = (*shape, 1, 1)[:2]
    limits.check_shape(rows, columns)
    promised, present = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if promised != present:
        raise InputError(
            f"its header promises {promised:,} bytes of entries, but it has {present:,}"
        )
    flat = np.frombuffer(data, dtype, offset=stream.tell())
    matrix = flat.reshape((int(rows), int(columns)), order="F" if by_columns else "C")
    return matrix.astype(np.int8 if dtype.kind == "b" else dtype.newbyteorder("="), order="C")
