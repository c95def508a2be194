"""What LaTeX, R, pandas, NumPy, MATLAB and XlsxWriter write, and one matrix in all arithmetics."""

import io
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
import xlsxwriter

from frobenius.numeric import write_matrix
from frobenius.numeric.files.options import Options
from frobenius.numeric.files.reading import read_file
from frobenius.symbolic.errors import InputError
from frobenius.symbolic.printing.expressions import render_definitions

VALUES = [[F(3, 2), F(-1, 4)], [3, 1000]]
ARRAY = np.array(VALUES, float)
BODY = r"1.5 & -\frac{1}{4} \\ 3 & 1000"
ARITHMETICS = [{"floats": True}, {}, {"symbols": True}, {"symbols": True, "square": True}]
a, b, x1, alpha = sympy.symbols("a b x1 alpha")


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "M").write_bytes(data.encode() if isinstance(data, str) else data)
        matrix = read_file(tmp_path / "M", Options(**options), lambda _: None).matrix
        return (matrix.toarray() if scipy.sparse.issparse(matrix) else matrix).tolist()

    return read


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def bmatrix(body):
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


ENVIRONMENTS = ["matrix", "pmatrix", "Bmatrix", "vmatrix", "smallmatrix", "bNiceMatrix"]
SAME_MATRIX = [
    *(rf"A = \begin{{{name}}}{BODY}\end{{{name}}}" for name in ENVIRONMENTS),
    rf"$$\left(\begin{{array}}{{@{{}}r|r}}{BODY}\\ \hline\end{{array}}\right).$$",
    rf"\[ M_1 := \begin{{pmatrix*}}[r]{BODY}\end{{pmatrix*}}, \] and so on",
    r"\pmatrix{ {3 \over 2} & -{1\over4} \cr 3 & 10^3 \cr}",
    "Our matrix\n" + bmatrix("\\tfrac32 & -25\\% \\\\[2pt] % 7 & 8\n\\sqrt{9} & 1\\,000"),
    bmatrix(r"\phantom{-}1{,}5 & -0{,}25 \\ \mathbf{3} & 1 \times 10^{3}"),
    r"\begin{equation}\label{a}\frac{1}{4}" + bmatrix(r"6&-1\\12&4e3") + r"\end{equation}",
    "-" + bmatrix(r"-1.5 & .25 \\ -\sqrt[3]{27} & -\num{1e3}"),
    r"\begin{tabular}{lrr}\toprule & gold & crude oil \\ \midrule"
    r" u & 1.5 & $-\frac14$ \\ v & 3 & 1000 \\ \bottomrule\end{tabular}",
    r"\bordermatrix{& a & b \cr u & 1.5 & -0.25 \cr v & 3 & 1000}",
    "     [,1]\n[1,]  1.5\n[2,]  3.0\n        [,2]\n[1,]   -0.25\n[2,] 1000.00\n",
    "> M\n     gold\nu     1.5\nvvv   3.0\n        oil\nu     -0.25\nvvv 1000.00\n",
    "     0  \\\n0  1.5   \n1  3.0   \n\n         1  \n0    -0.25  \n1  1000.00  \n\n"
    "[2 rows x 2 columns]\n",
    '2 x 2 Matrix of class "dgeMatrix"\n     [,1]    [,2]\n[1,]  1.5   -0.25\n[2,]  3.0 1000.00\n',
    "My matrix\n\ngold,oil\n1.5,-0.25\n3,1000\n,\n",
    "a,b\n1.5,-0.25\n3,1000",
    "S-P,price/kg\n1.5,-0.25\n3,1000",
    "cost cost\n1.5 -0.25\n3 1000",
    "asset,S-P,oil\nS-P,1.5,-0.25\noil,3,1000",
    "group,a,b\nred,1.5,-0.25\nred,3,1000",
    "u,1.5,-0.25\nv,3,1000",
    "oil,gold,asset\n1.5,-0.25,gold\n3,1000,oil",
    "a;b;c\n1,5;-0,25;a\n3;1000;b",
    ",x,y,species\n0,1.5,-0.25,setosa\n1,3,1000,setosa",
    saved(np.savez, M=ARRAY),
    saved(np.savez_compressed, ARRAY),
    *(
        saved(scipy.sparse.save_npz, scipy.sparse.coo_array(ARRAY).asformat(form))
        for form in ("coo", "csr", "dia")
    ),
    saved(
        scipy.io.savemat, {"Problem": {"name": "x", "id": 7, "A": scipy.sparse.csc_array(ARRAY)}}
    ),
    saved(scipy.io.savemat, {"s": {"notes": [], "t": {"A": ARRAY}}}, do_compression=True),
    saved(scipy.io.savemat, {"A": ARRAY, "settings": {"B": np.eye(3)}}),
]


@pytest.mark.parametrize("data", SAME_MATRIX, ids=range(len(SAME_MATRIX)))
def test_one_matrix_in_every_arithmetic(read, data):
    for options in ARITHMETICS:
        assert read(data, **options) == VALUES


@pytest.mark.parametrize("text", ["a,a\n1,2", "a b\nb 1", "t,1\nt^2,2\nt^3,3", "a,b\nc,d\n1,2"])
def test_a_matrix_of_symbols_is_not_cut_down_to_its_numbers(read, text):
    assert np.shape(read(text, symbols=True)) == (len(text.splitlines()), 2)
    with pytest.raises(InputError, match="labels or symbols"):
        read(text)


def test_words_after_the_numbers_are_not_taken_for_symbols_unasked(read):
    with pytest.raises(InputError, match=r"column 2.*--no-row-labels"):
        read("1,gold\n2,oil", symbols=True)
    assert read("1,gold\n2,oil", symbols=True, row_labels=False)[1] == [2, sympy.Symbol("oil")]
    assert read("1,alpha\n2,x1", symbols=True) == [[1, alpha], [2, x1]]


def test_our_own_latex_reads_back(read, tmp_path):
    root, i = sympy.sqrt(2), sympy.I
    exact = sympy.Matrix(
        [
            [-root / 3, (1 + root) ** 3 / (a - b), sympy.cos(sympy.pi / 7) ** 2, sympy.cbrt(5) * i],
            [2 * a * b**2, sympy.conjugate(alpha) / x1, sympy.exp(-a) * sympy.Abs(b), sympy.log(3)],
            [sympy.re(a) * sympy.Symbol("rate_1"), 2 - i / 3, 2 * 3**a, sympy.Symbol("a_ij")],
        ]
    )
    write_matrix(tmp_path / "X.tex", exact)
    for text in (
        (tmp_path / "X.tex").read_text(),
        render_definitions({"X": exact, "d": 1}, "latex"),
    ):
        assert (sympy.Matrix(read(text, symbols=True)) - exact).expand().is_zero_matrix
    floats = np.array([[0.1, -2.5e-30 + 1e22j], [1e300, -3j]])
    write_matrix(tmp_path / "X.tex", floats)
    found = read((tmp_path / "X.tex").read_bytes())
    assert [[complex(x.real, x.imag) for x in row] for row in found] == floats.tolist()


def test_letters_in_latex_are_factors(read):
    found = read(bmatrix(r"ab & 2d-1 & a(b+1) & \sin\alpha\cos\alpha"), symbols=True)
    d = sympy.Symbol("d")
    assert found == [[a * b, 2 * d - 1, a * (b + 1), sympy.sin(alpha) * sympy.cos(alpha)]]


def test_the_dots_of_the_matrix_package_are_zeros(read):
    head = '2 x 3 sparse Matrix of class "dgCMatrix"\n'
    for body in (
        "          \n[1,] 1 . .\n[2,] . . 2\n",
        "  a b c\n1 1 . .\n2 . . 2\n",
        "  [[ suppressing 3 column names ‘a’, ‘b’, ‘c’ ]]\n     \nu 1 .\nv . .\n   \nu .\nv 2\n",
    ):
        assert (
            read(head + body) == read((head + body).replace(" ", "\xa0")) == [[1, 0, 0], [0, 0, 2]]
        )
    assert read('1 x 2 sparse Matrix of class "ngCMatrix"\n\n[1,] | .\n') == [[1, 0]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bmatrix(r"1 & \cdots & 2"), r"row 1, column 2: \\cdots"),
        (bmatrix(r"1 & \input{/etc/passwd}"), r"row 1, column 2: \\input"),
        (bmatrix(r"1 & \\ 2 & 3"), "row 1, column 2: the cell is empty"),
        (bmatrix(r"1 & 2 \\ 3"), "row 2, column 2"),
        (bmatrix(r"2\frac{1}{2}"), "mixed number"),
        (bmatrix(r"0.\overline{3}"), "overline"),
        (bmatrix(r"\sqrt[3]{-8}"), "real or principal"),
        (bmatrix(r"\cos\pi/3"), "brackets"),
        (bmatrix(r"a_{n-1}"), "subscript"),
        (bmatrix(r"2^10"), "operator"),
        (bmatrix(r"e & e^2"), "Euler"),
        (bmatrix("{" * 5000), "nesting"),
        (bmatrix(""), "empty"),
        (bmatrix(BODY) + "^{-1}", "follows the matrix"),
        (r"\left(" + bmatrix(BODY) + r"\right)^T", "follows the matrix"),
        ("I + " + bmatrix(BODY), "before the matrix"),
        ("1 - 2" + bmatrix(BODY), "before the matrix"),
        (bmatrix(BODY) + "\n" + bmatrix(BODY), "line 2: a second matrix"),
        (r"\begin{bmatrix} 1", "end of the matrix"),
        ('3 x 2 sparse Matrix of class "dgCMatrix"\n[1,] 1 .\n[2,] . 1\n', "3×2"),
        ("     [,1]\n[1,]  1.5\n[2,]  3.0\n        [,2]\n[1,]   -0.25\n", "row 4"),
        *(
            (text, "a header .* and no rows")
            for text in (",a,b,c", ",0,1\n", "gold,oil", "T\nx;unit price")
        ),
        ("a,b,c\nd,sqrt(,f\ng,h,1", "row [12], column [12]"),
        (saved(np.savez, A=ARRAY, B=ARRAY), "'A', 'B'.*--variable"),
        (saved(np.savez, np.array([[F(1, 2)]])), "never loaded"),
        (saved(np.savez, [[1, np.nan]]), "row 1, column 2"),
        (saved(scipy.io.savemat, {"P": {"A": ARRAY, "b": ARRAY}}), "'P.A', 'P.b'.*--variable"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_what_could_be_misread_is_refused(read, data, message):
    for options in ({}, {"symbols": True}):
        with pytest.raises(InputError, match=message):
            read(data, **options)


def test_variables_in_archives_and_structs_are_picked_by_name(read):
    assert read(saved(np.savez, A=np.eye(2), B=ARRAY), variable="B") == VALUES
    data = saved(scipy.io.savemat, {"A": np.eye(2), "P": {"n": 2, "B": ARRAY}})
    assert read(data, variable="P") == read(data, variable="P.B") == VALUES
    assert read(data, variable="P.n") == [[2]]


def test_logical_sparse_matrices(read):
    mask = scipy.sparse.csc_array(ARRAY > 0)
    assert read(saved(scipy.io.savemat, {"L": mask})) == [[1, 0], [1, 1]]
    # MATLAB itself stores the values as bytes, under the tag of doubles.
    for path in Path(scipy.io.__file__).parent.glob("matlab/tests/data/logical_sparse.mat"):
        expected = scipy.io.loadmat(path, spmatrix=False)["sp_log_5_4"]
        assert read(path.read_bytes()) == expected.toarray().tolist()


def workbook(write, mode="auto"):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [2, 0])
        write(sheet)
        book.add_worksheet("about").write(0, 0, "Notes")
    return stream.getvalue()


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_formulas_that_were_never_computed(read, mode):
    for write in (
        lambda sheet: sheet.write_row(1, 0, ["=1/3", 4]),
        lambda sheet: sheet.write_array_formula("A2:B2", "{=2*A1:B1}"),
    ):
        with pytest.raises(InputError, match=r"row 2, column 1.*never computed"):
            read(workbook(write, mode))


def test_formulas_with_their_values(read):
    def write(sheet):
        sheet.write_formula("A2", "=2*A1", None, 4)
        sheet.write("B2", 5)

    for options in ARITHMETICS:
        assert read(workbook(write), **options) == [[2, 0], [4, 5]]
