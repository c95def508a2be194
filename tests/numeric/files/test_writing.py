"""What is written reads back the same, in our readers and in other people's."""

import json
import os
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
from hypothesis import given
from hypothesis import strategies as st

from frobenius.numeric import read_matrix, write_matrix
from frobenius.numeric.files.atomic import atomic_writer, write_text
from frobenius.numeric.files.spelling import Accuracy
from frobenius.symbolic.errors import InputError
from frobenius.symbolic.matrices.entries import GaussianRational, exact_entry
from frobenius.symbolic.matrices.structured_matrix import StructuredMatrix
from frobenius.symbolic.matrices.structures import STRUCTURES

REAL = np.array([[0.1, -1 / 3, 1e-300], [2.0, 0.0, 1.7e308]])
THEIR_READERS = {
    ".csv": lambda path: np.loadtxt(path, complex, delimiter=","),
    ".tsv": lambda path: np.loadtxt(path, complex, delimiter="\t"),
    ".txt": lambda path: np.loadtxt(path, complex),
    ".mtx": scipy.io.mmread,
    ".NPY": np.load,
    ".json": lambda path: np.array(sympy.sympify(json.loads(path.read_text())["matrix"]), complex),
}


@pytest.mark.parametrize("matrix", [REAL, REAL - 1j * REAL[::-1]])
@pytest.mark.parametrize("extension", THEIR_READERS)
def test_floats_keep_every_bit(tmp_path, extension, matrix):
    write_matrix(path := tmp_path / f"X{extension}", matrix)
    assert (THEIR_READERS[extension](path) == matrix).all()
    assert (read_matrix(path).astype(complex) == matrix).all()


@pytest.mark.filterwarnings("ignore:.*read as symbols")
@pytest.mark.parametrize("extension", [".csv", ".tsv", ".txt", ".json"])
def test_exact_entries_stay_exact(tmp_path, extension):
    a, beta = sympy.symbols("a beta")
    rows = [[F(1, 3), GaussianRational(F(1, 2), F(-3, 4))], [-a + beta**2 / 2, sympy.sqrt(2) / 2]]
    write_matrix(path := tmp_path / f"X{extension}", rows)
    assert read_matrix(path, symbols=True).tolist() == rows


def test_mpmath_numbers_keep_every_bit(tmp_path):
    with mpmath.workdps(60):
        matrix = mpmath.matrix([[mpmath.pi, 100], [mpmath.mpf(2) ** -80, mpmath.sqrt(-2)]])
    write_matrix(tmp_path / "X.csv", matrix)
    expected = [[exact_entry(value) for value in row] for row in matrix.tolist()]
    assert read_matrix(tmp_path / "X.csv").tolist() == expected


def test_a_format_that_rounds_says_so(tmp_path, recwarn):
    write_matrix(tmp_path / "X.mtx", [[F(1, 10), 1200, F(1, 2**70)]])
    write_matrix(tmp_path / "X.npy", [[F(1, 4), 3]])
    assert read_matrix(tmp_path / "X.mtx").tolist() == [[F(1, 10), 1200, F(1, 2**70)]]
    assert not recwarn
    for name, error in (("X.mtx", 1e-40), ("X.npy", 1e-16)):
        with pytest.warns(UserWarning, match="rounded"):
            write_matrix(tmp_path / name, [[F(1, 3)]])
        assert abs(F(read_matrix(tmp_path / name)[0, 0]) - F(1, 3)) < error


@pytest.mark.parametrize(
    ("name", "matrix", "message"),
    [
        ("X.doc", [[1]], "extension"),
        ("absent/X.csv", [[1]], "does not exist"),
        ("X.npy", [[sympy.Symbol("a")]], "symbols"),
        ("X.npy", [[10**310]], "range of float64"),
        ("X.csv", np.array([[1, np.nan]]), "row 1, column 2"),
    ],
)
def test_refusals_leave_no_file(tmp_path, name, matrix, message):
    with pytest.raises(InputError, match=message):
        write_matrix(tmp_path / name, matrix)
    assert not os.listdir(tmp_path)


def test_sparse_and_banded_matrices_are_written_by_coordinates(tmp_path):
    banded = StructuredMatrix(STRUCTURES["toeplitz"].banded(1), (300, 300), [1.0, 2.0, 3.0])
    expected = scipy.sparse.diags_array([1.0, 2.0, 3.0], offsets=[-1, 0, 1], shape=(300, 300))
    for matrix in (banded, expected):
        write_matrix(tmp_path / "X.mtx", matrix)
        assert (scipy.io.mmread(tmp_path / "X.mtx") != expected).nnz == 0


def test_labels_stay_text(tmp_path):
    row = [sympy.Symbol("=1+1"), -sympy.Symbol("A1"), sympy.Symbol(r"\input{x}"), 1e-7]
    write_matrix(tmp_path / "X.csv", [row])
    write_matrix(tmp_path / "X.tex", [row])
    assert not any(cell[0] in "=+-@" for cell in (tmp_path / "X.csv").read_text().split(","))
    assert r"\input" not in (tmp_path / "X.tex").read_text()
    assert r"1 \cdot 10^{-7}" in (tmp_path / "X.tex").read_text()


def test_an_interruption_keeps_the_old_file(tmp_path):
    write_text(tmp_path / "X.csv", "old")
    with pytest.raises(KeyboardInterrupt), atomic_writer(tmp_path / "X.csv") as stream:
        stream.write(b"half of the new")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"X.csv": "old"}


def test_links_and_permissions_survive(tmp_path):
    (tmp_path / "own").touch(0o600)
    (tmp_path / "link").symlink_to("own")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "own").read_text() == "new"
    assert (tmp_path / "own").stat().st_mode & 0o777 == 0o600


@given(st.fractions(), st.fractions(min_value=1), st.integers(-400, 400), st.integers(1, 60))
def test_written_digits_keep_the_promise_and_show_no_noise(value, factor, power, digits):
    value *= F(10) ** power
    assert abs(F(Accuracy(digits).spell(value).real) - value) <= abs(value) / 10**digits / 2
    scale = abs(value) * factor
    assert abs(F(Accuracy(digits, scale).spell(value).real) - value) <= scale / 10**digits / 2
    assert Accuracy(digits, scale).spell(scale / 10 ** (digits + 5)).real == "0"
