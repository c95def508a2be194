"""Text as people save it reads as the clean file does, or is refused with the cause."""

from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from frobenius import numeric
from frobenius.numeric.files.options import Options
from frobenius.numeric.files.reading import read_file, read_pattern
from frobenius.symbolic.errors import InputError
from frobenius.symbolic.matrices.entries import GaussianRational as G

CLEAN = "1.5,-2,0.1\n4,0.25,-6.5\n7,8,9\n"
VALUES = [[F(3, 2), -2, F(1, 10)], [4, F(1, 4), F(-13, 2)], [7, 8, 9]]
ROWS = CLEAN.split()
a, b, c, d, x = sympy.symbols("a b c d x")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "M.CSV"

    def read(data, reader=read_file, **options):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        notes = []
        found = reader(path, Options(**options), notes.append)
        return (found.matrix.tolist() if reader is read_file else found), " ".join(notes)

    return read


def labelled(labels, delimiter=","):
    rows = (f"{label},{row}\n" for label, row in zip(labels, ROWS, strict=True))
    return "".join(rows).replace(",", delimiter)


UNLABELLED = {
    "clean": CLEAN,
    "no last newline": CLEAN.strip(),
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": ("# Größe\n" + CLEAN.replace("-", "–")).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligning tabs": "1.5\t\t-2\t0.1\n4\t0.25\t\t-6.5\n7\t\t8\t\t9\n",
    "spaces": "  1.5  -2    0.1\n  4    0.25 -6.5\n  7\t8 9  \n",
    "padded commas": CLEAN.replace(",", " , "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '"1,5",-2,"0,1"\n4,"0,25","-6,5"\n7,8,9',
    "all quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in ROWS),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing delimiters": CLEAN.replace("\n", ",\n") + ",,,\n",
    "margin": ",,,\n" + labelled(["", "", ""]),
    "comments": "# made today\n\n% by hand\n1.5,-2,0.1  # first\n\n4,0.25,-6.5\n// last\n7,8,9\n\n",
    "unicode minus": CLEAN.replace("-", "−"),
    "fortran": "1.5D+00 -2.0D+00 1.0d-01\n4. .25E0 -0.65E+01\n7 +8 9",
    "fractions": "3/2,-2,1/10\n4,1/4,-13/2\n7,16/2,9",
    "percent": "150%,-2,10 %\n4,25%,-6.5\n7,8,9",
    "matlab rows": CLEAN.replace(",", " ").replace("\n", ";\n"),
    "matlab": "[1.5 -2 0.1; 4 0.25 -6.5; 7 8 9]",
    "matlab script": "M = [1.5, -2, ...\n 0.1 % first\n 4 0.25 -6.5;\n 7 8 9];\n",
    "python": "[[1.5, -2, 0.1], [4, 0.25, -6.5], [7, 8, 9]]",
    "python tuples": "((1.5, -2, 0.1), (4, 0.25, -6.5), (7, 8, 9))",
    "python rows": "[1.5, -2, 0.1]\n[4, 0.25, -6.5]\n[7, 8, 9]\n",
    "python fractions": "[[Fraction(3, 2), -2, np.float64(0.1)], [4, 1/4, -6.5], [7, 8, 9],]",
    "numpy repr": "array([[ 1.5, -2. , 0.1],\n [4., 0.25,\n -6.5],\n [7., 8., 9.]], dtype=float32)",
    "numpy print": "[[ 1.5  -2.    0.1 ]\n [ 4.    0.25\n  -6.5 ]\n [ 7.    8.    9.  ]]",
    "sympy": "Matrix([\n[3/2, -2, 1/10],\n[4, 1/4, -13/2],\n[7, 8, 9]])",
    "mathematica": "m={{3/2, -2, 1.*^-1}, {4, 0.25`20., -13/2}, {7, 2^3, Sqrt[81]}} // MatrixForm",
    "mathematica export": "(* Created with the Wolfram Language *)\n{{3/2, -2, 1. 10^-1},\n"
    " {4, 1/4, -13/2}, {7, 8, 9}}",
    "mathematica output": "Out[3]= MatrixForm[{{1.5, -2, 0.1}, {4, 0.25, -6.5}, {7, 8, 9}}]",
    "mathematica csv": '"3/2",-2,1.`20.*^-1\n"Abs[-4]","Rational[1, 4]",-6.5\n7,8,"Sqrt[81]"',
    "rows of tuples": "".join(f"({row})\n" for row in ROWS),
    "comment after quotes": '1.5,-2,"0.1"\n"4",0.25,-6.5 # second\n7,8,9',
    "code fence": f"```csv\n{CLEAN}```\n",
    **{f"line end {end!a}": CLEAN.replace(",", " ").replace("\n", end) for end in "\v\f\x85\u2028"},
    "json": '{"format": 1, "matrix": [["3/2", -2, 0.1], [4, 0.25, "-6.5"], [7, 8, 9]]}',
}
LABELLED = {
    "title": ("Covariance of returns\n" + CLEAN, "Covariance"),
    "padded title": ("Returns,,\n,,\n" + CLEAN, "Returns"),
    "title with a number": ("Table 1\n" + CLEAN.replace(",", " "), "Table"),
    "header": ("x,y,z\n" + CLEAN, "'x'"),
    "title and header": ("Report, 2024\n\nx,y,z\n" + CLEAN, "Report"),
    "header on two lines": ('"unit\nprice",y,z\n' + CLEAN, "unit price"),
    "code page header": (("Größe;Maß;é\n" + CLEAN.replace(",", ";")).encode("cp1252"), "Größe"),
    "footnote": (CLEAN + "Source: our own data\n", "Source"),
    "row labels": (labelled("uvw"), "'u'"),
    "labels i and j": (",h,i,j\n" + labelled("hij"), "'h'"),
    "dates": (labelled(["2024-01-05", "2024-01-06", "2024-01-07"]), "2024-01-05"),
    "pandas": (",0,1,2\n" + labelled("012"), "row labels"),
    "pandas names": (",x,y,z\n" + labelled("012"), "row labels"),
    "pandas twice": ("Unnamed: 0,x,y,z\n" + labelled("012"), "row labels"),
    "pandas print": ("   0 1 2\n" + labelled("012", "  "), "row labels"),
    "R csv": ('"","V1","V2","V3"\n' + labelled(['"1"', '"2"', '"3"']), "V1"),
    "R table": ('"V1" "V2" "V3"\n' + labelled(['"1"', '"2"', '"3"'], " "), "V1"),
    "R print": ("     [,1] [,2] [,3]\n[1,] 1.5 -2 0.1\n[2,] 4 0.25 -6.5\n[3,] 7 8 9\n", "[1,]"),
    "MATLAB display": ("M =\n\n" + CLEAN.replace(",", "   "), "'M'"),
    "markdown": (
        "|x|y|z|\n|---|---|---|\n" + "".join(f"|{r}|\n" for r in ROWS).replace(",", "|"),
        "'x'",
    ),
    "markdown with numbered columns": (
        "||0|1|2|\n|:--|--:|--:|--:|\n"
        + "".join(f"|{row}|\n" for row in labelled("uvw").split()).replace(",", "|"),
        "row labels",
    ),
    "R subset": ('"x" "y" "z"\n' + labelled(['"3"', '"7"', '"4"'], " "), "'3', '7', '4'"),
    "R numbered names": ('"1" "2" "3"\n' + labelled(['"1"', '"2"', '"3"'], " "), "header"),
    "pandas subset": (",0,1,2\n" + labelled("592"), "'5', '9', '2'"),
    "pandas years": (",2019,2020,2021\n" + labelled("uvw"), "'2019'"),
    "pandas intervals": (",0,1,2\n" + labelled([f'"({k}, 9]"' for k in range(3)]), "(0, 9]"),
    "pandas thrice": (",Unnamed: 0,x,y,z\n" + labelled(["0,0", "1,1", "2,2"]), "column 2"),
    "pandas two levels": (",,x,y,z\n" + labelled(["u,1", "u,2", "v,1"]), "column 2"),
    "pandas two headers": (",A,A,B\n,x,y,x\nk,,,\n" + labelled("uvw"), "'k'"),
    "pandas print of a subset": (
        "     x     y    z\n5  1.5 -2.00  0.1\n9  4.0  0.25 -6.5\n2  7.0  8.00  9.0\n",
        "'5', '9', '2'",
    ),
    "title in the margin": ("Data\n,,0,1,2\n" + labelled([",0", ",1", ",2"]), "column 2"),
    "pandas in a margin": (",,0,1,2\n" + labelled([",0", ",1", ",2"]), "column 2"),
    "all at once": (
        ("Größen\n;x;y;z\n" + labelled("uvw", ";").replace(".", ",").replace("-", "−"))
        .replace("\n", "\r\n")
        .encode("utf-16"),
        "Größen",
    ),
    "a country called NA": (",US,NA,NA\n" + labelled("uvw"), "'US'"),
    "source with a year": (CLEAN + "Source: ONS, table 4, 2020\n", "Source"),
    "MATLAB size": ("M =\n\n  3×3 single matrix\n\n" + CLEAN.replace(",", "   "), "3×3"),
    "title over a literal": ("import numpy as np\nM = np." + UNLABELLED["numpy repr"], "import"),
    "rule": (CLEAN + "---,---,---\n", "row 4"),
    "commented row": ("# 1,2,3\n" + CLEAN, "# 1,2,3"),
}


@pytest.mark.parametrize("symbols", [False, True])
@pytest.mark.parametrize("form", UNLABELLED)
def test_forms_without_labels(read, form, symbols):
    assert read(UNLABELLED[form], symbols=symbols) == (VALUES, "")


@pytest.mark.parametrize("form", LABELLED)
def test_what_is_skipped_is_said(read, form):
    text, said = LABELLED[form]
    for options in ({}, {"symbols": True, "square": True}):
        values, notes = read(text, **options)
        assert values == VALUES
        assert said in notes


@pytest.mark.parametrize("form", [*UNLABELLED, *LABELLED])
def test_floats_are_the_rounded_values(read, form):
    values, _ = read(UNLABELLED.get(form) or LABELLED[form][0], floats=True)
    assert np.array(values, float).tolist() == np.array(VALUES, float).tolist()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1+2i,3-4j,2*I,-i", [[G(1, 2), G(3, -4), G(0, 2), G(0, -1)]]),
        (" (1.5e+00+2.0e+00j)  (3+-4j)", [[G(F(3, 2), 2), G(3, -4)]]),
        ("1.0 + 2.0i   3.0 - 1.0i", [[G(1, 2), G(3, -1)]]),
        ("(1.0,2.0) (3.0,-1.0)", [[G(1, 2), G(3, -1)]]),
        ("[[1. +2.j 3.5-1.j]]", [[G(1, 2), G(F(7, 2), -1)]]),
        ("{{1 + 2 I, I/2, -I}}", [[G(1, 2), G(0, F(1, 2)), G(0, -1)]]),
        ("1/2+3/4i;1,5-2,5j", [[G(F(1, 2), F(3, 4)), G(F(3, 2), F(-5, 2))]]),
        ("[1 - 2, 3 -4]", [[-1, 3, -4]]),
        ("1E310,1e-400", [[10**310, F(1, 10**400)]]),
        ("0." + "3" * 5000, [[F(10**5000 // 3, 10**5000)]]),
        ("2^-3,1.5×10⁻³,½,-2^2,2^3^2", [[F(1, 8), F(3, 2000), F(1, 2), -4, 512]]),
        ('"1,234.5","2,000"', [[F(2469, 2), 2000]]),
        ("1.234,5;2.000;1 000,25", [[F(2469, 2), 2000, F(4001, 4)]]),
        ("1'234.5;2", [[F(2469, 2), 2]]),
        ("1,2\n3,4", [[1, 2], [3, 4]]),
        ("0,1,2\n1,0,1\n2,1,0", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        ("7", [[7]]),
        ("[1,2]\n[3,4]", [[1, 2], [3, 4]]),
        ("001,020,300", [[1, 20, 300]]),
        ("Pi,1\n2,3", [[sympy.pi, 1], [2, 3]]),
        ("My own values\n1\n2", [[1], [2]]),
        ("1;2\n" * 150 + "0,5;3", [[1, 2]] * 150 + [[F(1, 2), 3]]),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str) else "",
)
def test_numbers_are_exact(read, text, values):
    assert read(text)[0] == values
    if "E310" in text:
        assert read(text, floats=True)[0] == values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a,b\nc,d", [[a, b], [c, d]]),
        ("a b\nb 1", [[a, b], [b, 1]]),
        (
            "x^2+1,sqrt(2)/2\n2√3,a*I",
            [[x**2 + 1, sympy.sqrt(2) / 2], [2 * sympy.sqrt(3), a * sympy.I]],
        ),
        ("[a + b  -c; 1 cos(pi/5)]", [[a + b, -c], [1, sympy.cos(sympy.pi / 5)]]),
        ("{{2 a, Sqrt[b]}, {E, a b}}", [[2 * a, sympy.sqrt(b)], [sympy.E, a * b]]),
        ("E,1\nlambda,S", [[sympy.Symbol("E"), 1], list(sympy.symbols("lambda S"))]),
        ("a,b,c\nd,e,f\ng,h,i", sympy.Matrix(3, 3, sympy.symbols("a:i")).tolist()),
        ("a,a\n1,2", [[a, a], [1, 2]]),
    ],
)
def test_symbols_and_radicals(read, text, values):
    found, notes = read(text, symbols=True)
    assert found == values
    assert "read as symbols" in notes


@pytest.mark.parametrize(
    ("text", "given", "flag", "settled", "values"),
    [
        (
            "1,a\n2,i",
            {"symbols": True},
            "--imaginary i",
            {"imaginary": "i"},
            [[1, a], [2, G(0, 1)]],
        ),
        ("0,1\n5,6\n7,8", {"square": True}, "--header", {"header": True}, [[5, 6], [7, 8]]),
        ("0,5,6\n1,7,8", {"square": True}, "--row-labels", {"row_labels": True}, [[5, 6], [7, 8]]),
        ("id,x\n1,5\n2,6", {}, "--row-labels", {"row_labels": True}, [[5], [6]]),
        ("land,2019,2020\nUK,1,2", {}, "--header", {"header": True}, [[1, 2]]),
        (
            "My matrix\n1 5 6\n2 7 8",
            {},
            "--no-row-labels",
            {"row_labels": False},
            [[1, 5, 6], [2, 7, 8]],
        ),
        ("1,234\t5\n6\t7", {}, "--decimal", {"decimal": "."}, [[1234, 5], [6, 7]]),
        ("1,2;\n3,4;", {}, "--delimiter ,", {"delimiter": ","}, [[1, 2], [3, 4]]),
        ("0,1,2\n5.0,6.0,7.0", {}, "--header", {"header": True}, [[5, 6, 7]]),
        ("1.234;2,5", {}, "--decimal", {"decimal": ","}, [[1234, F(5, 2)]]),
        ("1,5\n2\n3,25", {}, "--decimal ,", {"decimal": ","}, [[F(3, 2)], [2], [F(13, 4)]]),
        ("1,05\n-0,5", {}, "--decimal ,", {"decimal": ","}, [[F(21, 20)], [F(-1, 2)]]),
        ("1\xa0234 5", {}, "--decimal", {"decimal": ","}, [[1234, 5]]),
        ("1,000,2\n3,4,5", {}, "--delimiter ,", {"delimiter": ","}, [[1, 0, 2], [3, 4, 5]]),
        ("1 050\n2 500", {}, "--delimiter space", {"delimiter": "space"}, [[1, 50], [2, 500]]),
        ("1,5, 2,5", {}, "--delimiter ,", {"delimiter": ","}, [[1, 5, 2, 5]]),
        ("[1,5 2,5]", {}, "--delimiter ,", {"delimiter": ","}, [[1, 5, 2, 5]]),
        ("1 1/2\t2", {}, "--delimiter space", {"delimiter": "space"}, [[1, F(1, 2), 2]]),
        ("x,y\n3,1,2\n7,3,4", {}, "--row-labels", {"row_labels": True}, [[1, 2], [3, 4]]),
        ("ABC,1,2\n7203,3,4", {}, "--row-labels", {"row_labels": True}, [[1, 2], [3, 4]]),
        (",Data\n1.5,2", {}, "--no-row-labels", {"row_labels": False}, [[F(3, 2), 2]]),
        (",x,y\n0.5,1,2", {}, "--row-labels", {"row_labels": True}, [[1, 2]]),
        ("0.5Y,1.5Y\n1,2", {}, "--header", {"header": True}, [[1, 2]]),
        (",A,A\n,0,1\n0,5,6", {}, "--skip-rows 1 --h", {"skip_rows": 1, "header": True}, [[5, 6]]),
        ("2 2\n1 2 3\n4 5 6", {}, "--skip-rows 1", {"skip_rows": 1}, [[1, 2, 3], [4, 5, 6]]),
        ("Table 1\n1 2\n3 4", {}, "--skip-rows 1", {"skip_rows": 1}, [[1, 2], [3, 4]]),
    ],
)
def test_doubts_name_the_flag_that_settles_them(read, text, given, flag, settled, values):
    with pytest.raises(InputError, match=flag):
        read(text, **given)
    assert read(text, **given, **settled)[0] == values


@pytest.mark.parametrize(
    ("text", "said", "labelled", "flag", "whole"),
    [
        ("a,b\n1,2\n3,4", "header", [[1, 2], [3, 4]], "header", [[a, b], [1, 2], [3, 4]]),
        ("a,b\n1,2", "header", [[1, 2]], "header", [[a, b], [1, 2]]),
        ("a,1\nb,2", "row labels", [[1], [2]], "row_labels", [[a, 1], [b, 2]]),
    ],
)
def test_words_beside_numbers_are_labels_unless_a_flag_says_no(
    read, text, said, labelled, flag, whole
):
    values, notes = read(text, symbols=True)
    assert values == labelled and said in notes
    assert read(text, symbols=True, **{flag: True})[0] == labelled
    assert read(text, symbols=True, **{flag: False})[0] == whole


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3", "row 2, column 2"),
        ("A =\n\n   1.0e+03 *\n\n 1.5 2\n 3 4", "row 3.*MATLAB"),
        (" Columns 1 through 2\n1 2\n Columns 3 through 4\n3 4", "row 1.*MATLAB"),
        ("1,2\n3,4,5\n6,7", "row 2, column 3"),
        ("1,2,3\n4,,6", "row 2, column 2: the cell is empty"),
        ("1\t2\t3\n4\t\t6\n7\t8\t9", "row 2, column 2"),
        (",2,3\n4,5,6\n7,8,9", "row 1, column 1"),
        ("x,y,z\n1,2,\n3,4,", "row 2, column 3"),
        ("1,2\n3,NaN", "row 2, column 2: 'NaN'"),
        ("nan,nan\n1,2", "row 1, column 1"),
        ("inf,1\ninf,2", "row 1, column 1"),
        ("#N/A,2\n3,4", "row 1, column 1"),
        ("1,2\n#DIV/0!,4\n5,6", "row 2, column 1"),
        ("1 2 #N/A\n3 4 #N/A", "row 1, column 3"),
        ("1 - 3\n4 5 6", "row 1, column 2"),
        ("1O,2\n3,4", "row 1, column 1"),
        ("x,2\n3,4", "row 1, column 1.*--exact"),
        ("1.2.3\n4\n5", "row 1, column 1"),
        ("$1,2\n$3,4", "row 1, column 1"),
        ("1,2\nx,y\n3,4", "row 2, column 1"),
        ("1,2\n3,4\nx,y", "row 3, column 1"),
        ("1,2\n3,4\nTotal,6", "row 3, column 1"),
        ("1,2024-01-05", "row 1, column 2.*date"),
        ("1,1.5-100", "row 1, column 2"),
        ("1,(2.5)", "row 1, column 2.*brackets"),
        ("1,1/0", "row 1, column 2.*zero"),
        ("1,log(0)", "row 1, column 2.*infinite"),
        ("1.5;2,5", "decimal comma.*decimal point"),
        ("1.0e+03 *\n1 2\n3 4", "row 1"),
        ("[1 2; 3]", "row 2, column 2"),
        ("[1 2; 3 4]'", "follows the matrix"),
        ("[[1, 2], [3, 4]", "missing"),
        ("[[1 ... 2]\n [3 ... 4]]", "row 1, column 2"),
        ("[[[1, 2]], [[3, 4]]]", "row 1, column 1"),
        ("# name: A\n# type: sparse matrix\n1 1 5", "Octave"),
        ("# name: A\n# type: matrix\n1 2\n# name: B\n# type: matrix\n3 4", "row 5.*second"),
        ("   (1,1)    5\n   (2,2)    7", "row 1.*sparse"),
        ("  (0, 1)\t-2.5", "row 1.*sparse"),
        ("1 1/2,2\n2 1/2,4", r"row 1.*1\+1/2"),
        ("1.0 2.0\n****** ******", "row 2"),
        ("***,***\n1.0,2.0", "row 1, column 1"),
        *(
            (f"{cell},2\n{cell},4", "row 1, column 1")
            for cell in ("1.0f", "1_000", "1.5Q+00", "1½")
        ),
        ("1.5 kg,2.5 kg\n3,4", "row 1, column 1"),
        ("1,2\n−3".encode() + b"\xe9,4", "line 2, character 3: the byte 0xE9"),
        ("\ufeffx,y\r\n".encode() + b"\xff", "line 2, character 1: the byte 0xFF"),
        ("é,ü\n1,".encode() + b"\xa02", "line 2, character 3"),
        ("1,2\n3,4".encode("utf-16")[:-1], "line 2, character 3"),
        ("", "no entries"),
        ("# nothing\n", "no entries"),
        ("a,b\nc,d", "row 1, column 1.*--exact"),
        ("n,x,y\nu,,2\nv,3,4", "row 2, column 2"),
        ("n,x,y\nu,,\nv,3,4", "row 2, column 2"),
        ("u,,2\nv,3,4\nw,5,6", "row 1, column 2"),
        ("u 2\nv 3 4\nw 5 6", "row 1, column 3"),
        ("u,NA,NA\nv,3,4", "row 1, column 2"),
        ("u,1\nv,2\nTotal,3", "row 3.*--row-labels"),
        ("1,__import__('os').system('true')", "row 1, column 2"),
        (b"\x00\x01\x02\xff", "binary"),
    ],
)
def test_faults_name_their_place(read, text, message):
    for floats in (False, True):
        with pytest.raises(InputError, match=rf"M\.CSV: .*{message}"):
            read(text, floats=floats)


@pytest.mark.parametrize(
    "text",
    ["a,b,0\nb,a,c", "a b 0\nb a c", "[a b 0; b a c]", "# ties\nOur pattern\na;b;0\nb;a;c",
     ",x,y,z\nu,a,b,0\nv,b,a,c", '[["a", "b", 0], ["b", "a", "c"]]'],
)  # fmt: skip
def test_patterns_keep_their_words(read, text):
    assert read(text, read_pattern)[0] == [["a", "b", "0"], ["b", "a", "c"]]


@pytest.mark.parametrize(
    ("text", "values", "advice"),
    [
        ("0\n1.5\n2.5", [[0], [1.5], [2.5]], "--header"),
        ("2 2\n1 2\n3 4", [[2, 2], [1, 2], [3, 4]], "--header"),
        ("x y\n5 1 2\n9 3 4", [[5, 1, 2], [9, 3, 4]], "--row-labels"),
        ("(1, 2)\n(3, 4)", [[G(1, 2)], [G(3, 4)]], "complex"),
    ],
)
def test_a_slight_doubt_is_remarked_on(read, text, values, advice):
    found, notes = read(text)
    assert found == values and advice in notes


def test_an_indented_title_takes_no_column(read):
    assert read(",Data\n1,2\n3,4", square=True)[0] == [[1, 2], [3, 4]]
    assert read("  Our data\nu 1 2 3\nv 4 5 6")[0] == [[1, 2, 3], [4, 5, 6]]
    assert read("  My matrix\n1.5 2.5 3.5\n4.5 5.5 6.5")[0] == [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]]
    assert read("  My matrix\n1  20  3000\n4  50  6000\n7  80  9000", square=True)[0][0][0] == 1


def test_a_decimal_comma_makes_no_thousands_in_a_literal(read):
    with pytest.raises(InputError, match="--only-for"):
        read("[1.234 2]", decimal=",")


@pytest.mark.parametrize("encoding", ["cp1250", "cp1251", "cp850", "mac-roman", "shift-jis"])
def test_labels_in_other_code_pages(read, encoding):
    header = "".join(filter(lambda x: x.encode(encoding, "ignore"), "aüßцена価格,b,c\n"))
    assert read((header + CLEAN).encode(encoding))[0] == VALUES
    assert header.split(",")[0] in read((header + CLEAN).encode(encoding), encoding=encoding)[1]


def test_a_ragged_pattern_is_refused(read):
    with pytest.raises(InputError, match="row 2, column 2"):
        read("a,b\nc\nd,e", read_pattern)


def test_the_library_warns_of_what_it_skips(tmp_path):
    (tmp_path / "M.csv").write_text("x,y\n1,2\n")
    with pytest.warns(UserWarning, match="row 1 as a header"):
        assert numeric.read_matrix(tmp_path / "M.csv").tolist() == [[1, 2]]


@given(
    st.integers(1, 4).flatmap(
        lambda width: st.lists(
            st.lists(st.decimals(-9999, 9999, places=2), min_size=width, max_size=width),
            min_size=1,
            max_size=5,
        )
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", "."), ("\t", ",")]),
    st.booleans(),
)
def test_no_row_of_numbers_is_dropped_or_changed(read, rows, marks, header):
    delimiter, mark = marks
    lines = [[f"c{k}" for k in range(len(rows[0]))]] * header + rows
    text = "\n".join(delimiter.join(str(x).replace(".", mark) for x in line) for line in lines)
    stated = {"decimal": mark} if len(rows[0]) == 1 else {}
    assert read(text, **stated)[0] == [[F(x) for x in row] for row in rows]


def test_a_header_over_dates_is_no_row_of_symbols(read):
    text = "date,a,b\n2020-01-01,1,2\n2020-01-02,3,4"
    assert read(text, symbols=True, square=True)[0] == [[1, 2], [3, 4]]
