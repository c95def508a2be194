"""Input past a limit, and damaged input of any kind, raises InputError and nothing else."""

import contextlib
import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
import sympy  # noqa: F401  (loaded now, so that its memory is not counted below)
from hypothesis import given
from hypothesis import strategies as st

from frobenius.numeric.files import limits
from frobenius.numeric.files.options import Options
from frobenius.numeric.files.reading import read_file, read_pattern
from frobenius.symbolic.errors import InputError


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")

    def read(data, name="M", reader=read_file, **options):
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return reader(folder / name, Options(**options), lambda _: None)

    return read


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(lambda stream: np.lib.format.write_array_header_1_0(stream, header))


def mat(variables, **options):
    return saved(lambda stream: scipy.io.savemat(stream, variables, **options))


def mat_with_shape(rows, columns, padding=0):
    plain = mat({"A": np.ones((1, 1))})
    body = zlib.compress(
        plain[128:160] + struct.pack("<ii", rows, columns) + plain[168:] + bytes(padding)
    )
    return plain[:128] + struct.pack("<II", 15, len(body)) + body


def workbook(edit=lambda xml: xml):
    book = openpyxl.Workbook()
    book.active.append([1, 2.5])
    packed = io.BytesIO()
    original = zipfile.ZipFile(io.BytesIO(saved(book.save)))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in original.namelist():
            data = original.read(name)
            archive.writestr(name, edit(data) if "sheet1" in name else data)
    return packed.getvalue()


PAST_A_LIMIT = {
    "tower": "1,9**9**9**9",
    "power of a power": "1,(9^9999)^9999",
    "exponent": "1,1e999999999",
    "small exponent": "1,1e-10001",
    "long exponent": "1,1e" + "9" * 9000,
    "digits": "1," + "7" * 20_001,
    "cell": "7" * 1_000_000,
    "product": "1," + "9e9999*" * 5000 + "9",
    "brackets": "[" * 5000 + "1" + "]" * 5000,
    "braces": "{" * 5000,
    "parentheses": "1," + "(" * 5000 + "1" + ")" * 5000,
    "signs": "1," + "-" * 5000 + "1",
    "json": '{"matrix":' + "[" * 5000,
    "degree": "1,x^5000",
    "terms": "1,(a+b+c+d+e)^100",
    "radicand": "1,sqrt(10^9000+1)",
    "root": "1,2^(1/99999)",
    "exp": "1,exp(10^100)",
    "array header": "%%MatrixMarket matrix array real general\n2000000000 2000000000\n1\n",
    "sparse header": "%%MatrixMarket matrix coordinate real general\n2000000000 2 1\n1 1 1\n",
    "count": "%%MatrixMarket matrix coordinate real general\n2 2 2000000000\n1 1 1\n",
    "npy header": npy_header((2_000_000_000, 2)),
    "mat header": mat_with_shape(2_000_000_000, 2),
}


@contextlib.contextmanager
def little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 16 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_limits(read, name):
    with little_memory(), pytest.raises(InputError, match="past the limit"):
        read(PAST_A_LIMIT[name], symbols=True)


@pytest.mark.parametrize(
    ("cell", "most"),
    [
        (lambda n: "7" * n, 20_000),
        (lambda n: f"1e{n}", 10_000),
        (lambda n: f"1e-{n}", 10_000),
        (lambda n: "(" * n + "x" + ")" * n, 50),
        (lambda n: "-" * n + "x", 50),
        (lambda n: f"x^{n}", 1_000),
        (lambda n: f"2^(1/{n})", 100),
        (lambda n: f"sqrt({'9' * n})", 300),
        (lambda n: f"exp({n})", 10_000),
        (lambda n: "1/3".rjust(n), 50_000),
    ],
)
def test_a_limit_is_where_the_manual_says(read, cell, most):
    options = {"symbols": True, "delimiter": ","}
    assert read(f"1,{cell(most)}", **options).matrix.shape == (1, 2)
    with pytest.raises(InputError, match=f"limit of {most:,}"):
        read(f"1,{cell(most + 1)}", **options)


def test_the_limit_on_a_label_in_a_pattern(read):
    assert read("0," + "a" * 100, reader=read_pattern) == [["0", "a" * 100]]
    with pytest.raises(InputError, match=r"row 1, column 2.*limit of 100"):
        read("0," + "a" * 101, reader=read_pattern)


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("FILE_BYTES", "1\n" * 20_000),
        ("ENTRIES", "1,2\n" * 20_000),
        ("ENTRIES", ("1 " * 200 + "\n") * 200),
        ("LINE_LENGTH", "1 " * 20_000),
        ("LONG_NUMBER_DIGITS", "1e9999,2e9999,3e9999,4e9999"),
        ("UNPACKED_BYTES", gzip.compress(b"1\n" * 20_000)),
        ("UNPACKED_BYTES", workbook(lambda xml: xml + b" " * 40_000)),
    ],
    ids=lambda value: str(value)[:18],
)
def test_limits_on_size_when_set_low(read, monkeypatch, limit, data):
    assert read(data).matrix.size
    monkeypatch.setattr(limits, limit, 30_000 if limit != "ENTRIES" else 10_000)
    with pytest.raises(InputError, match="limit"):
        read(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy_header((5000, 5000)), "promises"),
        (mat_with_shape(1, 1, padding=30_000_000), "damaged"),
        (workbook(lambda xml: b'<!DOCTYPE a [<!ENTITY a "a">]>' + xml), "entities"),
        ("1,exp(exp(exp(99)))", "nested"),
        ("1,2^(x+10^9)", "exponent"),
    ],
    ids=["npy", "mat", "xlsx", "exp", "power"],
)
def test_small_files_that_would_fill_memory(read, data, message):
    with little_memory(), pytest.raises(InputError, match=message):
        read(data, symbols=True)


PIECES = [
    *"0129.,;\t \n\n\"'()[]{}+-*/^%#=eEDijIx|−½²√\xa0",
    *(
        "1,2\n",
        "1.5",
        "1,234",
        "nan",
        "sqrt(",
        "exp(",
        "pi",
        "1e99",
        "a b",
        "...",
        "sep=",
        "Fraction(",
    ),
]
options = st.fixed_dictionaries(
    {"symbols": st.booleans(), "floats": st.booleans(), "square": st.booleans()},
    optional={
        "header": st.booleans(),
        "row_labels": st.booleans(),
        "decimal": st.sampled_from(".,"),
        "delimiter": st.sampled_from([",", ";", "space", "tab"]),
    },
)
texts = st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text()
SAMPLES = [
    ("M.csv", b'Title\n"","x","y"\n"1",1.5,2+3i\n"2",-3e2,1/4\n'),
    ("M.m", b"A = [1 2; sqrt(3) 4];"),
    ("M.mtx", b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 3 4\n"),
    ("M.mtx", b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n"),
    ("M.npy", saved(lambda stream: np.save(stream, np.eye(2)))),
    ("M.mat", mat({"A": np.eye(2) * 1j})),
    ("M.mat", mat({"A": scipy.sparse.eye_array(2)})),
    ("M.mat", mat({"A": np.eye(2)}, do_compression=True)),
    ("M.mat", mat({"A": np.eye(2)}, format="4")),
    ("M.mat", mat({"A": scipy.sparse.eye_array(2)}, format="4")),
    ("M.mat", mat({"P": {"name": "x", "A": scipy.sparse.eye_array(2)}})),
    ("M.npz", saved(lambda stream: scipy.sparse.save_npz(stream, scipy.sparse.eye_array(2)))),
    ("M.tex", rb"A = 2\begin{bmatrix} \frac12 & \sqrt[3]{2} \\ \cos(1) & 10^{-3} \end{bmatrix}"),
    ("M.txt", b'2 x 2 sparse Matrix of class "dgCMatrix"\n  a\nu 1\nv .\n  b\nu .\nv 2\n'),
    ("M.txt", b"  a\nu 1\nv 3\n  b\nu 2\nv 4\n"),
    ("M.xlsx", workbook()),
    ("M.gz", gzip.compress(b"1,2\n3,4\n")),
]


def is_matrix_or_refused(read, data, name="M", **options):
    with contextlib.suppress(InputError):
        assert all(len(row) for row in read(data, name, read_pattern, **options))
    try:
        shape = read(data, name, **options).matrix.shape
    except InputError as error:
        return name in str(error)
    return len(shape) == 2 and min(shape) > 0


@given(st.lists(texts, min_size=10, max_size=10), options)
def test_any_text(read, batch, options):
    assert all(is_matrix_or_refused(read, text, **options) for text in batch)


@pytest.mark.parametrize(("name", "sample"), SAMPLES, ids=[name for name, _ in SAMPLES])
@given(
    st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 2), st.binary(max_size=2)), max_size=3)
)
def test_any_damage(read, name, sample, edits):
    data = bytearray(sample)
    for place, length, replacement in edits:
        data[place % len(data) : place % len(data) + length] = replacement
    assert is_matrix_or_refused(read, bytes(data), name)
