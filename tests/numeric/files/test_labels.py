"""Labels are kept as they are read, and are written as text that reads back."""

import csv
from fractions import Fraction as F

import openpyxl
import pytest
import sympy

from frobenius.numeric.files.options import Options
from frobenius.numeric.files.reading import read_file
from frobenius.numeric.files.writing import write_file
from frobenius.symbolic.errors import InputError

UV, XY = ("u", "v"), ("x", "y")
HOSTILE = ("=1+1", "@SUM(A1)"), ("-2+3", '+say "a,b"')


def read(path, **options):
    return read_file(path, Options(**options), lambda _: None)


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        ("1,2\n3,4", None, None),
        ("Title\nx,y\n1,2\n3,4", None, XY),
        ("u,1,2\nv,3,4", UV, None),
        (",x,y\nu,1,2\nv,3,4", UV, XY),
        ("name;x;y;\nu;1;2;\nv;3;4;", UV, XY),
        (",,x,y\n,u,1,2\n,v,3,4", UV, XY),
        ('"x" "y"\n"u" 1 2\n"v" 3 4', UV, XY),
        ("x,y,name\n1,2,u\n3,4,v", UV, XY),
        ("   x\nu  1\nv  3\n   y\nu  2\nv  4", UV, XY),
        ("     [,1] [,2]\n[1,]    1    2\n[2,]    3    4", None, None),
        ('2 x 2 Matrix of class "dgeMatrix"\n  x y\nu 1 2\nv 3 4', UV, XY),
        (",,A,B\n,,x,y\nk,u,1,2\nk,v,3,4", ("k u", "k v"), ("A x", "B y")),
    ],
)
def test_labels_are_kept(tmp_path, text, rows, columns):
    (tmp_path / "M").write_text(text)
    found = read(tmp_path / "M")
    assert found.matrix.tolist() == [[1, 2], [3, 4]]
    assert (found.row_labels, found.column_labels) == (rows, columns)


@pytest.mark.parametrize("extension", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize(
    "labels",
    [(UV, XY), (None, XY), (UV, None), HOSTILE, (("7", "0.5"), ("2019", "3")),
     (("NA", "i"), ("# 1", "Größe; %")), (("a", "a"), ("t^2", "t^2")),
     (("NA", "NaN"), ("i", "j"))],
)  # fmt: skip
def test_labelled_files_read_back(tmp_path, extension, labels):
    path = tmp_path / f"X{extension}"
    for matrix in ([[F(1, 3), -2], [10**30 + 1, 0]], [[sympy.Symbol("t"), 1], [2, 3]]):
        write_file(path, matrix, None, pytest.fail, labels)
        found = read(path, symbols=True)
        assert found.matrix.tolist() == matrix
        for side, back in zip(labels, (found.row_labels, found.column_labels), strict=True):
            assert back == side or (side is None and back == ("1", "2"))


def test_no_label_is_a_formula_and_floats_keep_every_bit(tmp_path):
    matrix = [[0.1 + 0.2, -1e-300], [1 / 3, 2.0]]
    for name in ("X.csv", "X.xlsx"):
        write_file(tmp_path / name, matrix, None, pytest.fail, HOSTILE)
    top, *rows = csv.reader((tmp_path / "X.csv").read_text().splitlines())
    assert all(label.startswith("'") for label in (*top[1:], *(row[0] for row in rows)))
    top, *rows = openpyxl.load_workbook(tmp_path / "X.xlsx").active.rows
    assert {cell.data_type for cell in (*top[1:], *(row[0] for row in rows))} == {"s"}
    assert [[cell.value for cell in row[1:]] for row in rows] == matrix


def test_labels_that_cannot_be_written(tmp_path):
    notes = []
    write_file(tmp_path / "X.npy", [[1, 2]], None, notes.append, (None, XY))
    assert "labels are left out" in notes[0]
    with pytest.raises(InputError, match="2 labels do not fit 1"):
        write_file(tmp_path / "X.csv", [[1, 2]], None, notes.append, (UV, XY))
    with pytest.raises(InputError, match="too large for a workbook"):
        write_file(tmp_path / "X.xlsx", [[10**40_000]], None, notes.append)
    assert [path.name for path in tmp_path.iterdir()] == ["X.npy"]
