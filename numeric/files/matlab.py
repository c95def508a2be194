"""MATLAB's .mat files, of level 4 and level 5 (`save -v4`, `-v6` and `-v7`), read by SciPy.

SciPy's compiled reader of level 5 trusts the sizes and type codes in the file: a damaged one can
crash the process or fill its memory. So the variable is found and checked here, by MathWorks'
"MAT-File Format", and SciPy gets a file that holds nothing else.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.io import matlab

from ...symbolic.errors import InputError
from ...symbolic.warning_filter import own_warnings
from . import limits
from .options import choose

_TEXT, _INTEGERS, _FLAGS, _MATRIX, _COMPRESSED = 1, 5, 6, 14, 15
_NUMBER_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
_STRUCT, _SPARSE, _SINGLE, _LAST_NUMERIC = 2, 5, 7, 15
_COMPLEX_FLAG = 0x800
_HEADER_BYTES = 1024


class _Element(NamedTuple):
    code: int
    body: memoryview
    order: str

    def parts(self, most: int = _HEADER_BYTES) -> Iterator["_Element"]:
        """The elements in this one, of which at most `most` bytes are unpacked."""
        data, position = self.body, 0
        if self.code == _COMPRESSED:
            data = memoryview(zlib.decompressobj().decompress(data, most + 8))[8:]
            if len(data) == most > _HEADER_BYTES:  # zlib has not reached its checksum.
                raise ValueError
        while position + 8 <= len(data):
            code, size = struct.unpack_from(self.order + "II", data, position)
            start, position = position + 8, position + 8
            if code >> 16:  # A small element shares eight bytes with its tag.
                code, size, start = code & 0xFFFF, min(4, code >> 16), start - 4
            else:
                position += size + (0 if code == _COMPRESSED else -size % 8)
            yield _Element(code, data[start : start + size], self.order)

    def integers(self) -> list[int]:
        return list(map(int, np.frombuffer(self.body, self.order + "i4")))

    def packed(self) -> bytes:
        tag = struct.pack(self.order + "II", self.code, len(self.body))
        return b"".join([tag, self.body, bytes(-len(self.body) % 8)])


def read_mat(data: bytes, variable: str | None) -> Any:
    """The dense or sparse array named `variable`, or the only one."""
    try:
        return _read_level_4(data, variable) if 0 in data[:4] else _read_level_5(data, variable)
    except InputError:
        raise
    except Exception:  # SciPy, NumPy, struct and zlib each have errors of their own.
        raise InputError("this .mat file is damaged") from None


def _read_level_4(data: bytes, variable: str | None) -> Any:
    with own_warnings("error"):  # SciPy only warns of a byte order it misreads.
        listing = matlab.whosmat(io.BytesIO(data))
        found = {name: (shape, kind) for name, shape, kind in listing if kind != "char"}
        name = choose(list(found), variable, "variable")
        (rows, columns), kind = found[name]
        limits.check_shape(int(rows), int(columns), 0 if kind == "sparse" else None)
        return _load(data, name, is_float=True)


def _read_level_5(data: bytes, variable: str | None) -> Any:
    if data[124:128] not in (b"\0\1IM", b"\1\0MI"):
        raise InputError("this is not a .mat file of -v4 to -v7; save it with -v7, not -v7.3")
    whole = _Element(_MATRIX, memoryview(data)[128:], "<" if data[126:128] == b"IM" else ">")
    found = {_name(part): part for part in whole.parts() if _is_numeric(part)}
    found.pop("", None)  # MATLAB's own data
    if not found or variable not in (None, *found):
        for part in whole.parts():
            found |= _fields(part, _name(part)) if _class(part) == _STRUCT else {}
        inside = [name for name in found if variable is None or name.startswith(f"{variable}.")]
        matrices = [name for name in inside if math.prod(_shape(found[name])) > 1] or inside
        if matrices:
            found, variable = {name: found[name] for name in matrices}, None
    name = choose(list(found), variable, "variable")
    flags, sizes = islice(found[name].parts(), 2)
    if len(shape := _shape(found[name])) != 2:
        raise InputError(f"{name!r} has {len(shape)} dimensions, not 2")
    (rows, columns), (bits, capacity) = shape, flags.integers()
    is_sparse = bits & 0xFF == _SPARSE
    limits.check_shape(rows, columns, capacity if is_sparse else None)
    most = 24 * max(capacity, 1) + 8 * columns if is_sparse else 16 * rows * columns
    count = 1 + 2 * is_sparse + bool(bits & _COMPLEX_FLAG)
    arrays = list(islice(found[name].parts(most + _HEADER_BYTES), 3, 3 + count))
    if sum(array.code in _NUMBER_TYPES for array in arrays) < count:
        raise ValueError
    title = _Element(_TEXT, memoryview(b"M"), whole.order)
    parts = [flags._replace(code=_FLAGS), sizes._replace(code=_INTEGERS), title, *arrays]
    checked = whole._replace(body=memoryview(b"".join(part.packed() for part in parts)))
    return _load(data[:128] + checked.packed(), "M", is_float=bits & 0xFF <= _SINGLE)


def _fields(record: _Element, name: str) -> dict[str, _Element]:
    """The arrays in a struct that is no array of structs, under names such as `Problem.A`."""
    if name.count(".") > limits.NESTING:
        raise limits.LimitError("the nesting", limits.NESTING)
    if _shape(record) != [1, 1]:
        return {}
    if record.code == _COMPRESSED:  # Its first tag states its size.
        tag = zlib.decompressobj().decompress(record.body, 8)
        limits.check_unpacked(struct.unpack(record.order + "II", tag)[1])
    parts = record.parts(limits.UNPACKED_BYTES)
    length, names = islice(parts, 3, 5)
    (step,), found = length.integers(), {}
    for start, part in zip(range(0, len(names.body), step), parts, strict=False):
        field = bytes(names.body[start : start + step]).partition(b"\0")[0].decode("latin-1")
        if _is_numeric(part):
            found[f"{name}.{field}"] = part
        elif _class(part) == _STRUCT:
            found |= _fields(part, f"{name}.{field}")
    return found


def _shape(variable: _Element) -> list[int]:
    return next(islice(variable.parts(), 1, None)).integers()


def _class(variable: _Element) -> int:
    if variable.code not in (_MATRIX, _COMPRESSED):
        raise ValueError
    return next(variable.parts()).integers()[0] & 0xFF if len(variable.body) else 0


def _is_numeric(variable: _Element) -> bool:
    return _SPARSE <= _class(variable) <= _LAST_NUMERIC


def _name(variable: _Element) -> str:
    return bytes(next(islice(variable.parts(), 2, None)).body).decode("latin-1")


def _load(data: bytes, name: str, *, is_float: bool) -> Any:
    with np.errstate(invalid="ignore"):
        matrix = matlab.loadmat(io.BytesIO(data), variable_names=[name], spmatrix=False)[name]
        limits.check_indices(matrix)
        # MATLAB stores doubles that are whole numbers in the smallest type that holds them.
        widened = is_float or matrix.dtype.kind == "c"
        return matrix.astype(np.result_type(matrix.dtype, np.float64 if widened else matrix.dtype))
