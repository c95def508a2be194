"""MATLAB's .mat files, of level 4 and level 5 (`save -v4`, `-v6` and `-v7`).

Level 5 is read here from MathWorks' "MAT-File Format", since SciPy's compiled reader trusts the
sizes and type codes in the file: a damaged one can crash the process or fill its memory.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...symbolic.errors import InputError
from . import limits
from .options import choose

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_SPARSE, _DOUBLE, _SINGLE, _LAST_NUMERIC = 5, 6, 7, 15
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_HEADER_BYTES = 1024


class _Variable(NamedTuple):
    name: str
    flags: int
    shape: tuple[int, ...]
    capacity: int
    contents: Callable[[int], memoryview]


def read_mat(data: bytes, variable: str | None) -> Any:
    """The dense or sparse array named `variable`, or the only one."""
    try:
        if 0 in data[:4]:
            return _read_level_4(data, variable)
        if data[124:128] not in (b"\0\1IM", b"\1\0MI"):
            raise InputError("this is not a .mat file of -v4 to -v7; save it with -v7, not -v7.3")
        order = "<" if data[126:128] == b"IM" else ">"
        variables = {found.name: found for found in _variables(memoryview(data)[128:], order)}
        return _array(variables[choose(list(variables), variable, "variable")], order)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, struct.error, zlib.error):
        raise InputError("this .mat file is damaged") from None


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position + 8 <= len(data):
        code, size = struct.unpack_from(order + "II", data, position)
        if code >> 16:  # A small element shares eight bytes with its tag.
            yield code & 0xFFFF, data[position + 4 : position + 4 + min(4, code >> 16)]
            position += 8
        else:
            yield code, data[position + 8 : position + 8 + size]
            position += 8 + size + (0 if code == _COMPRESSED else -size % 8)


def _variables(data: memoryview, order: str) -> Iterator[_Variable]:
    """The numeric variables, with only their headers unpacked."""
    for code, body in _elements(data, order):
        if code not in (_MATRIX, _COMPRESSED):
            raise ValueError

        def contents(most: int, code: int = code, body: memoryview = body) -> memoryview:
            if code == _MATRIX:
                return body
            return memoryview(zlib.decompressobj().decompress(body, most + 8))[8:]

        header = (part for _, part in _elements(contents(_HEADER_BYTES), order))
        flags, capacity = struct.unpack(order + "II", next(header, b""))
        if _SPARSE <= flags & 0xFF <= _LAST_NUMERIC:
            shape = tuple(np.frombuffer(next(header, b""), order + "i4").tolist())
            if name := bytes(next(header, b"")).decode("latin-1"):
                yield _Variable(name, flags, shape, capacity, contents)


def _array(variable: _Variable, order: str) -> Any:
    if len(variable.shape) != 2:
        raise InputError(f"{variable.name!r} has {len(variable.shape)} dimensions, not 2")
    rows, columns = variable.shape
    kind = variable.flags & 0xFF
    if kind == _SPARSE:
        limits.check_sparse_shape(rows, columns, variable.capacity)
        most = 24 * variable.capacity + 8 * columns
    else:
        limits.check_shape(rows, columns)
        most = 16 * rows * columns
    # Ask for one byte more than there can be, so that zlib reaches its checksum.
    contents = variable.contents(most + _HEADER_BYTES)
    if len(contents) == most + _HEADER_BYTES:
        raise ValueError
    elements = list(zip(range(7), _elements(contents, order), strict=False))[3:]
    parts = [np.frombuffer(body, order + _TYPES[code]) for _, (code, body) in elements]
    if kind != _SPARSE:
        return _values(parts, variable.flags).reshape((rows, columns), order="F")

    from scipy.sparse import csc_array

    indices, starts = parts[0].astype(np.int64), parts[1].astype(np.int64)
    count = int(starts[-1])
    logical = variable.flags & _LOGICAL_FLAG
    values = np.ones(len(indices)) if logical else _values(parts[2:], variable.flags)
    if count < 0 or (np.diff(starts) < 0).any():
        raise ValueError
    matrix = csc_array((values[:count], indices[:count], starts), shape=(rows, columns))
    matrix.check_format(full_check=True)
    return matrix


def _values(parts: list[NDArray[Any]], flags: int) -> NDArray[Any]:
    real = parts[0]
    with np.errstate(invalid="ignore"):
        if flags & _COMPLEX_FLAG:
            if len(parts[1]) != len(real):
                raise ValueError
            values = real.astype(np.complex128)
            values.imag = parts[1]
            return values
        # MATLAB stores doubles that are whole numbers in the smallest type that holds them.
        is_float = flags & 0xFF in (_SPARSE, _DOUBLE, _SINGLE)
        return real.astype(np.float64 if is_float else real.dtype.newbyteorder("="))


def _read_level_4(data: bytes, variable: str | None) -> Any:
    from scipy.io import matlab

    with warnings.catch_warnings():
        warnings.simplefilter("error")  # SciPy only warns of a byte order that it misreads.
        try:
            listing = matlab.whosmat(io.BytesIO(data))
            found = {name: (shape, kind) for name, shape, kind in listing if kind != "char"}
            name = choose(list(found), variable, "variable")
            (rows, columns), kind = found[name]
            if kind == "sparse":
                limits.check_sparse_shape(int(rows), int(columns), 0)
            else:
                limits.check_shape(int(rows), int(columns))
            matrix = matlab.loadmat(io.BytesIO(data), variable_names=[name])[name]
        except (matlab.MatReadError, OSError, Warning) as error:
            raise ValueError from error
    return matrix.astype(np.result_type(matrix.dtype, np.float64))
