"""Matrix Market, NumPy, MATLAB and Excel files, held against the libraries that write them."""

import gzip
import pickle
import zipfile
from fractions import Fraction as F

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from frobenius.numeric import read_matrix
from frobenius.symbolic.errors import InputError
from frobenius.symbolic.matrices.entries import SparseEntries, as_table

REAL = np.array([[1.5, 0.0, -3.0], [0.25, 5.0, 0.0], [0.0, 8.0, 0.1]])
COMPLEX = REAL + 2j * REAL.T
BANNER = "%%MatrixMarket matrix "


def dense(matrix):
    return as_table(matrix, "M").astype(complex)


@pytest.mark.parametrize("floats", [False, True])
@pytest.mark.parametrize("container", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("matrix", "symmetry"),
    [
        (REAL[:2], "general"),
        (REAL.astype(int), "general"),
        (COMPLEX, "general"),
        (REAL + REAL.T, "symmetric"),
        (COMPLEX + COMPLEX.T, "symmetric"),
        (REAL - REAL.T, "skew-symmetric"),
        (COMPLEX - COMPLEX.T, "skew-symmetric"),
        (COMPLEX + COMPLEX.conj().T, "hermitian"),
    ],
)
def test_matrix_market_variants(tmp_path, matrix, symmetry, container, floats):
    scipy.io.mmwrite(tmp_path / "M.mtx", container(matrix), symmetry=symmetry)
    found = read_matrix(tmp_path / "M.mtx", floats=floats)
    assert isinstance(found, SparseEntries) == (container is not np.array)
    assert (dense(found) == matrix).all()


@pytest.mark.filterwarnings("ignore:.*the diagonal is not")
def test_public_matrix_market_files(public_data):
    for path in (public_data / "mtx").glob("*.mtx"):
        if path.stem == "longdouble_array":
            assert read_matrix(path).tolist() == [[10**310]]
        else:
            assert (dense(read_matrix(path)) == dense(scipy.io.mmread(path))).all(), path.name


@pytest.mark.filterwarnings("ignore:.*skipped")
def test_public_tables(public_data):
    assert read_matrix(public_data / "series/sunspots.csv")[1].tolist() == [1701, 11]
    assert read_matrix(public_data / "series/macrodata.csv").shape == (203, 14)
    for name, shape in (("Longley", (16, 7)), ("Filip", (82, 2))):
        with pytest.raises(InputError, match="--skip-rows 60"):
            read_matrix(public_data / f"nist/{name}.dat")
        assert read_matrix(public_data / f"nist/{name}.dat", skip_rows=60).shape == shape


def test_matrix_market_is_exact_and_sparse_and_may_be_compressed(tmp_path):
    text = BANNER + "coordinate real symmetric\n100000 100000 1\n100000 1 0.1\n"
    (tmp_path / "M.MTX.GZ").write_bytes(gzip.compress(text.encode()))
    found = read_matrix(tmp_path / "M.MTX.GZ")
    assert found.entries == {(99999, 0): F(1, 10), (0, 99999): F(1, 10)}


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_the_quick_way_for_long_coordinate_files(tmp_path, symmetry):
    matrix = np.random.default_rng(0).normal(size=(50, 50))
    matrix = matrix + matrix.T
    scipy.io.mmwrite(path := tmp_path / "M.mtx", scipy.sparse.coo_array(matrix), symmetry=symmetry)
    assert (read_matrix(path, floats=True).toarray() == matrix).all()
    start = path.read_text().rstrip().rpartition("\n")[0]
    for last, message in (("50 50 nan", "row 50"), ("51 50 1", "outside"), ("", "promises")):
        path.write_text(f"{start}\n{last}")
        with pytest.raises(InputError, match=message):
            read_matrix(path, floats=True)


def test_matrix_market_vectors_and_repeats(tmp_path):
    text = "%%MatrixMarket vector coordinate real general\n2 2\n2 0.1\n2 0.2\n"
    (tmp_path / "v.mtx").write_text(text)
    with pytest.warns(UserWarning, match="added up"):
        assert read_matrix(tmp_path / "v.mtx") == SparseEntries((2, 1), {(1, 0): F(3, 10)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2 1\n1 1 5\n", "banner"),
        (BANNER + "array real\n1 1\n1\n", "banner"),
        (BANNER + "array quaternion general\n1 1\n1\n", "quaternion"),
        (BANNER + "array real general\n2 2\n1\n2\n3\n", "promises 4 entries, but there are 3"),
        (BANNER + "array real general\n1 1\n1\n2\n", "line 4"),
        (BANNER + "array real general\n2 1\n1\nnan\n", "row 2, column 1"),
        (BANNER + "array real symmetric\n2 1\n1\n", "square"),
        (BANNER + "coordinate real general\n2 2 1\n3 1 5\n", "row 3, column 1 is outside"),
        (BANNER + "coordinate real general\n2 2 1\n0 1 5\n", "count from 1"),
        (BANNER + "coordinate real general\n2 2 1\n1 1 5 6\n", "line 3"),
        (BANNER + "coordinate real symmetric\n2 2 2\n2 1 5\n1 2 6\n", "mirror"),
    ],
)
def test_matrix_market_faults(tmp_path, text, message):
    (tmp_path / "M.mtx").write_text(text)
    with pytest.raises(InputError, match=message):
        read_matrix(tmp_path / "M.mtx")


@pytest.mark.parametrize(
    "matrix",
    [REAL, COMPLEX[:2], np.asfortranarray(REAL[:2]), REAL.astype(">f4"), REAL > 0,
     np.array([[2**62 + 1]]), REAL[0]],
)  # fmt: skip
def test_npy(tmp_path, matrix):
    np.save(tmp_path / "M.npy", matrix)
    assert read_matrix(tmp_path / "M.npy").tolist() == matrix.reshape(len(matrix), -1).tolist()


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[F(1, 2)]]), "never loaded"),
        (np.zeros((2, 2, 2)), "3 dimensions"),
        (np.zeros((0, 2)), "empty"),
        (np.array([["a"]]), "not numbers"),
        (np.array([[1, 2], [np.inf, 3]]), "row 2, column 1"),
    ],
)
def test_npy_faults(tmp_path, array, message):
    np.save(tmp_path / "M.npy", array)
    with pytest.raises(InputError, match=message):
        read_matrix(tmp_path / "M.npy")


def test_a_pickle_is_not_loaded(tmp_path):
    (tmp_path / "M.npy").write_bytes(pickle.dumps(REAL))
    with pytest.raises(InputError, match="never loaded"):
        read_matrix(tmp_path / "M.npy")


@pytest.mark.parametrize("saving", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize(
    "matrix",
    [REAL[:2], COMPLEX, REAL.astype("i2"), REAL.astype("f4"), np.array([[7]], "u1"),
     scipy.sparse.csc_array(REAL[:2]), scipy.sparse.csc_array(COMPLEX),
     scipy.sparse.csc_array((2, 2))],
)  # fmt: skip
def test_mat(tmp_path, matrix, saving):
    scipy.io.savemat(tmp_path / "M.mat", {"remark": "text", "matrix": matrix}, **saving)
    assert dense(read_matrix(tmp_path / "M.mat")).tolist() == dense(matrix).tolist()


def test_mat_variables_are_picked_by_name(tmp_path):
    path = tmp_path / "M.mat"
    scipy.io.savemat(path, {"A": REAL, "B": COMPLEX, "N": [[1, np.nan]], "T": np.ones((2, 2, 2))})
    assert (read_matrix(path, variable="B") == COMPLEX).all()
    faults = {None: "'A', 'B'.*--variable", "C": "'A', 'B'", "N": "column 2", "T": "3 dimensions"}
    for variable, message in faults.items():
        with pytest.raises(InputError, match=message):
            read_matrix(path, variable=variable)


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_xlsx(tmp_path):
    rows = [["Returns"], [], [None, "x", "y"], ["u", 0.1, "−1/3"], ["v", 1e-20, 4]]
    with pytest.warns(UserWarning, match="skipped|only text"):
        found = read_matrix(save_workbook(tmp_path / "M.XLSX", about=[["Read me"]], data=rows))
    assert found.tolist() == [[F(1, 10), F(-1, 3)], [F(1, 10**20), 4]]


def test_xlsx_sheets_are_picked_by_name(tmp_path):
    path = save_workbook(tmp_path / "M.xlsx", A=[[1]], B=[[2]], C=[[1, 2], ["=A1", "=B1"]])
    assert read_matrix(path, sheet="B").tolist() == [[2]]
    for sheet, message in {None: "--sheet", "C": "row 2, column 1.*no stored value"}.items():
        with pytest.raises(InputError, match=message):
            read_matrix(path, sheet=sheet)


def test_a_decimal_comma_is_only_for_the_text_cells_of_a_workbook(tmp_path):
    path = save_workbook(tmp_path / "M.xlsx", A=[[1.234, "2,5"], ["1.234", 1.5e-9]])
    expected = [[F("1.234"), F("2.5")], [1234, F("1.5e-9")]]
    assert read_matrix(path, decimal=",").tolist() == expected


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("M.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
        ("M.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "not -v7.3"),
        ("M.h5", b"\x89HDF\r\n", "HDF5"),
        ("M.zip", None, "not an .xlsx"),
    ],
)
def test_formats_that_are_not_read_say_so(tmp_path, name, data, message):
    with zipfile.ZipFile(tmp_path / "M.zip", "w") as archive:
        archive.writestr("M.csv", "1,2")
    if data:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_matrix(tmp_path / name)


def test_paths_that_are_no_files(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match=path.name):
            read_matrix(path)
