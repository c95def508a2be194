"""`frobenius solve`, from files to what it prints and writes."""

import csv
import json
import os
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.io
import sympy

from frobenius.numeric import read_matrix

CASES = json.loads((Path(__file__).parents[1] / "cases" / "solve.json").read_text())
M = "2,3,0\n3,1,1/2\n0,1,-1\n"
a = sympy.Symbol("a")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("M.csv").write_text(M)


@pytest.fixture
def solve(run_cli):
    def solve(command, stdin="", **files):
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text)
        code, stdout, stderr = run_cli(f"solve {command} --json", stdin=stdin)
        assert code == 0, stderr
        return json.loads(stdout)

    return solve


def value(text):
    assert isinstance(text, str)
    return sympy.sympify(text).evalf(70)


def solved_case(solve, case, flag):
    files = {name.removesuffix(".csv"): text for name, text in case["files"].items()}
    answer = solve(f"{case['args']} {flag}", **files)
    expected = sympy.sympify(case["leading_rows"], rational=True)
    rows = zip(answer["matrix"], [list(map(str, row)) for row in expected], strict=False)
    return answer, [pair for row, right in rows for pair in zip(row, right, strict=True)]


@pytest.mark.parametrize(("flag", "tolerance"), [("", 1e-8), ("--digits 50", 1e-50)])
@pytest.mark.parametrize("case", CASES, ids=[case["args"] for case in CASES])
def test_cases(solve, case, flag, tolerance):
    answer, pairs = solved_case(solve, case, flag)
    target = read_matrix("M.csv").astype(complex) if "M.csv" in case["files"] else 0
    scale = np.max(np.abs(target)) or max(abs(value(right)) for _, right in pairs)
    assert max(abs(value(got) - value(right)) for got, right in pairs) <= tolerance * scale
    distance = value(case["distance"])
    slack = distance if flag else max(distance, 1)
    assert abs(value(answer["distance"]) - distance) <= tolerance * slack


@pytest.mark.parametrize("case", [c for c in CASES if c["exact"]], ids=lambda case: case["args"])
def test_exact_cases(solve, case):
    answer, pairs = solved_case(solve, case, "--exact")
    assert all(sympy.sympify(got) == sympy.sympify(right) for got, right in pairs)
    assert sympy.sympify(answer["distance"]) ** 2 == sympy.sympify(case["distance"]) ** 2


def test_no_digit_is_printed_below_the_certified_bound(solve):
    answer = solve("psd T.csv --digits 5", T="1,1e-7,0\n1e-7,-1,1e-3\n0,1e-3,1e-30\n")
    precise = solve("psd T.csv --digits 60")
    for got, right in zip(answer["generators"], precise["generators"], strict=True):
        last_place = 10.0 ** sympy.Integer(Decimal(got).as_tuple().exponent)
        assert abs(value(got) - value(right)) <= min(0.6 * last_place, 1e-5)
    assert "0" in answer["generators"] and "0" not in precise["generators"]


def test_small_coefficients_keep_their_own_digits(solve):
    answer = solve(
        "procrustes A.csv B.csv --structure toeplitz --digits 5", A="3,0\n0,3", B="1e6\n1e-6"
    )
    assert answer["matrix"] == [["333333"], ["3.33333e-7"]]


def test_symbols_named_like_sympys_own_objects(solve):
    answer = solve("nearest S.csv --structure circulant --exact --real", S="E,S\nlambda,gamma\n")
    e, s, lam, gamma = sympy.symbols("E S lambda gamma")
    assert sympy.expand(sympy.Matrix(sympy.sympify(answer["generators"]))) == sympy.Matrix(
        [e / 2 + gamma / 2, s / 2 + lam / 2]
    )


def test_symbols_are_complex_unless_declared_real(solve):
    command = "procrustes A.csv B.csv --structure toeplitz --exact --no-header"
    general = sympy.sympify(solve(command, A="a\n1\n", B="1\n0\n")["generators"][0])
    real = sympy.sympify(solve(command + " --real")["generators"][0])
    assert sympy.simplify(general.subs(a, 2 * sympy.I)) == -2 * sympy.I / 5
    assert sympy.simplify(real - a / (a**2 + 1)) == 0


def test_patterns_and_standard_input(solve):
    answer = solve("nearest - --pattern P.csv --exact", stdin="1 2\n4 8\n", P="x,0\ny,x\n")
    assert answer["matrix"] == [["9/2", "0"], ["4", "9/2"]]


@pytest.mark.parametrize("flag", ["", "--exact", "--digits 20"])
def test_free_directions_and_near(solve, flag):
    command = f"procrustes A.csv B.csv --structure toeplitz {flag}"
    answer = solve(command, A="1,1\n", B="2\n", N="5\n0\n")
    (direction,) = np.array(sympy.sympify(answer["free_directions"]), float)
    assert not answer["unique"] and direction[0] == pytest.approx(-direction[1]) and direction.any()
    near = np.array(sympy.sympify(solve(command + " --near N.csv")["matrix"]), float)
    assert near.ravel() == pytest.approx([3.5, -1.5])


def test_fields_of_particular_problems(solve):
    assert solve("block-circulant Z.csv Z.csv --k 2 --alpha 1", Z="1\n2\n")["solvable"] is True
    answer = solve("min-norm --n 12 --r 3 --beta 0.1 --exact")
    assert answer["active"] == ["3", "4"] and answer["eigenvalues"][6] == "1/10"
    answer = solve("psd-toeplitz M.csv --digits 10")
    chain = [value(answer[key]) for key in ("lower_bound", "distance", "upper_bound")]
    assert chain == sorted(chain)


def test_large_sparse_input_stays_sparse_and_the_matrix_is_left_out(solve):
    n = 3000
    scipy.io.mmwrite("T.mtx", scipy.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(n, n)))
    answer = solve("psd-toeplitz T.mtx --bandwidth 1 --out X.mtx")
    diagonal, beside = map(float, answer["generators"])
    assert "matrix" not in answer
    assert diagonal == pytest.approx(2 * beside * np.cos(np.pi / (n + 1)))
    assert scipy.io.mmread("X.mtx").nnz == 3 * n - 2


@pytest.mark.parametrize("name", ["X.csv", "X.mtx", "X.json"])
def test_out_holds_every_certified_digit(solve, name):
    answer = solve(f"psd M.csv --digits 60 --out {name}")
    assert read_matrix(name).tolist() == [list(map(Fraction, row)) for row in answer["matrix"]]
    assert name != "X.json" or json.loads(Path(name).read_text()) == {"format": 1, **answer}


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_a_signal_in_the_midst_of_writing_keeps_the_old_file(stop):
    Path("X.csv").write_text("old")
    script = f"""
import os, signal
from frobenius.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
os.fsync = lambda _: signal.raise_signal(signal.{stop})
main()
"""
    command = [sys.executable, "-c", script, "solve", "psd", "M.csv", "--out", "X.csv"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "interrupted\n")
    assert (sorted(os.listdir()), Path("X.csv").read_text()) == (["M.csv", "X.csv"], "old")


def test_npy_says_that_it_rounds(run_cli):
    assert "rounded to float64" in run_cli("solve psd M.csv --digits 30 --out X.npy").stderr
    assert np.linalg.eigvalsh(np.load("X.npy"))[0] == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("flag", ["", "--exact", "--digits 25"])
def test_python_format_runs_and_text_shows_the_same(run_cli, flag):
    command = f"solve nearest M.csv --structure circulant {flag}"
    names = {}
    exec(run_cli(command + " --format python").stdout, names)
    assert names["X"][0] == pytest.approx([2 / 3, 7 / 6, 4 / 3])
    lines = run_cli(command).stdout.splitlines()
    assert [float(Fraction(word)) for word in lines[1].split()] == pytest.approx(names["X"][0])
    assert float(value(lines[4].split(" = ")[1])) == pytest.approx(names["distance"])


def test_long_entries_are_listed_by_their_places(run_cli, solve):
    matrix = solve("nearest M.csv --structure skew-circulant --digits 80")["matrix"]
    lines = run_cli("solve nearest M.csv --structure skew-circulant --digits 80").stdout
    assert all(f"X[1,{j + 1}] = {matrix[0][j]}\n" in lines for j in range(3))


def test_two_variables_of_one_mat_file(solve):
    scipy.io.savemat("d.mat", {"A": [[2.0]], "B": [[6.0]]})
    answer = solve("procrustes d.mat d.mat --structure toeplitz --variable A --variable B --exact")
    assert answer["matrix"] == [["3"]]


def test_decimal_commas_in_one_file_put_the_other_in_doubt(run_cli, solve):
    command = "procrustes A.csv B.csv --structure toeplitz --exact"
    answer = solve(command + " --decimal ,", A="0,5;0\n0;1\n", B="1,5\n2,5\n")
    assert answer["matrix"] == [["3"], ["5/2"]]
    assert "--decimal ," in run_cli("solve " + command).stderr
    assert solve(command + " --delimiter , --only-for B.csv")["shape"] == ["2", "2"]


def test_labels_are_named_on_standard_error_only(run_cli, solve):
    code, stdout, stderr = run_cli("solve psd - --json", stdin="[red]x\x1b,y,z\n" + M)
    assert (code, json.loads(stdout)) == (0, solve("psd M.csv"))
    assert "[red]x" in stderr and "\x1b" not in stderr


@pytest.mark.parametrize(
    ("command", "stdin", "message"),
    [
        ("psd absent.csv", "", "absent.csv"),
        ("psd -", "1,2\n3,nan", "standard input: row 2, column 2"),
        ("psd -", "1,2,3\n4,5,6", "standard input: .*2×3"),
        ("psd -", "1,2\n3,1E310", "standard input: row 2, column 2.*--digits"),
        ("normal-toeplitz -", "1,2\n3i,4", "standard input: row 2, column 1"),
        ("procrustes M.csv - --structure toeplitz", "1\n2", "A is M.csv, B is standard input"),
        ("procrustes - - --structure toeplitz", "1", "only one"),
        ("nearest M.csv", "", "--structure"),
        ("nearest M.csv --structure toplitz", "", "toeplitz"),
        ("nearest M.csv --structure toeplitz --pattern M.csv", "", "either"),
        ("nearest M.csv --pattern -", "a,b\nb,a", "2×2"),
        ("psd M.csv --exact --digits 5", "", "not both"),
        ("psd M.csv --digits 0", "", "digits"),
        ("psd M.csv --format maple", "", "octave"),
        ("psd M.csv --sheet A", "", "--sheet"),
        ("psd absent.csv --out X.doc", "", "extension"),
        ("psd absent.csv --out no/X.csv", "", "folder"),
        ("psd absent.csv --plot X.csv", "", "extension"),
        ("nearest - --structure hankel --exact --out X.npy", "1,a\nb,2", "symbols"),
        ("nearest - --structure hankel --exact --plot X.png", "1,a\nb,2", "symbols"),
        ("min-norm --n 7 --r 2", "", "even"),
        ("min-norm --n 8 --r 2 --beta 9**9**9**9", "", "--beta.*limit"),
        ("min-norm --n eight --r 2", "", "--n"),
    ],
)
def test_bad_input(run_cli, command, stdin, message):
    code, stdout, stderr = run_cli(f"solve {command}", stdin=stdin)
    assert (code, stdout, os.listdir()) == (2, "", ["M.csv"])
    assert re.search(message, stderr), stderr


def test_a_number_beyond_float64_is_solved_to_digits(solve):
    with mpmath.workdps(30):
        assert mpmath.mpf(solve("psd - --digits 9", "1E310")["matrix"][0][0]) == mpmath.mpf("1e310")


@pytest.mark.parametrize(
    "command",
    [
        "psd M.csv --digits 5",
        "min-norm --n 8 --r 2 --exact",
        "procrustes M.csv M.csv --pattern M.csv",
    ],
)
def test_plots_are_written(solve, command):
    solve(f"{command} --plot X.svg")
    assert Path("X.svg").read_text().count("<image") >= 2


def test_a_plot_shows_an_eigenvalue_that_is_barely_negative(solve, monkeypatch):
    figures = []
    monkeypatch.setattr("frobenius.cli.solve.plot.save_picture", lambda _, f: figures.append(f))
    solve("psd D.csv --plot X.png", D="9,0,0\n0,5,0\n0,0,-0.001")
    (axes,) = (axes for axes in figures[0].axes if axes.get_label() == "spectra")
    heights = axes.transData.transform([(1, -0.001), (1, 0), (1, 9)])[:, 1]
    assert heights[1] - heights[0] > (heights[2] - heights[0]) / 20


def test_a_float64_solve_loads_no_heavy_library():
    Path("C.csv").write_text("x,y\n1+2i,1/3\n-i,4\n")
    script = """
import sys
from frobenius.cli.main import run
for command in ("nearest C.csv --structure toeplitz --out X.csv", "psd C.csv --json",
                "procrustes M.csv M.csv --structure hankel", "normal-toeplitz M.csv",
                "block-circulant M.csv M.csv --k 3 --alpha 1", "psd-toeplitz M.csv",
                "min-norm --n 8 --r 2"):
    assert run(["solve", *command.split()]) == 0
sys.exit(" ".join({"sympy", "z3", "hypothesis", "matplotlib"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("nearest B.csv --structure toeplitz", True),
        ("procrustes spaces.csv B.csv --structure toeplitz", True),
        ("procrustes commas.csv B.csv --structure toeplitz", False),
        ("nearest B.csv --structure toeplitz --delimiter ,", False),
        ("nearest named.csv --structure toeplitz", False),
        ("psd B.csv", False),
    ],
)
def test_commas_between_integers_are_remarked_on_unless_something_settles_them(
    run_cli, command, said
):
    files = {
        "B": "1,5\n2,5",
        "spaces": "1 0\n0 1",
        "commas": "1.5,0\n0,1",
        "named": "x,y\n1,5\n3,5",
    }
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text)
    code, stdout, stderr = run_cli(f"solve {command} --json")
    assert (code, json.loads(stdout)["shape"]) == (0, ["2", "2"])
    assert ("--decimal ," in stderr) == said
    with pytest.warns(UserWarning, match="two columns"):
        read_matrix("B.csv")


def test_a_minus_sign_in_a_pattern_ties_nothing_and_says_so(run_cli):
    Path("P.csv").write_text("0,a,0\n-a,0,0\n0,0,0")
    code, stdout, stderr = run_cli("solve nearest M.csv --pattern P.csv --exact --json")
    assert (code, json.loads(stdout)["generators"]) == (0, ["3", "3"])
    assert "'a', '-a' are two unrelated labels" in stderr


def test_a_plot_beyond_float64_is_refused_and_the_answer_kept(run_cli):
    code, stdout, stderr = run_cli("solve psd - --digits 3 --json --plot X.png", stdin="1e400")
    assert (code, Decimal(json.loads(stdout)["matrix"][0][0])) == (2, Decimal("1e400"))
    assert "cannot be drawn" in stderr


def test_the_help_of_every_problem_loads_no_numpy():
    script = """
import sys
from frobenius.cli.main import run
from frobenius.numeric.problems import PROBLEMS
for command in (["reference"], *(["solve", name] for name in PROBLEMS)):
    assert run([*command, "--help"]) == 0
sys.exit("numpy" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.parametrize("flag", ["", "--exact", "--digits 5"])
def test_a_labelled_file_gives_a_labelled_file(solve, flag):
    files = {"A": ",u,v\nx,1,0\ny,0,1\nz,0,0\n", "B": ",gold\nx,3\ny,4\nz,5\n"}
    solve(f"procrustes A.csv B.csv --structure general {flag} --out X.csv", **files)
    header, *rows = csv.reader(Path("X.csv").read_text().split())
    assert header == ["", "gold"]
    assert [(label, float(x)) for label, x in rows] == [("u", 3), ("v", 4)]


def test_labels_in_different_orders_get_a_message(run_cli):
    code, _, stderr = run_cli("solve psd -", stdin=",oil,gold\ngold,1,2\noil,2,1\n")
    assert code == 0 and "different orders ('gold' and 'oil' at place 1)" in stderr
