import json

import pytest
import sympy

from frobenius import symbolic


def values(run_cli, arguments):
    outcome = run_cli(f"formula {arguments} --json")
    assert (outcome.code, outcome.stderr) == (0, "")
    return {key: sympy.sympify(text) for key, text in json.loads(outcome.stdout)["values"].items()}


def test_no_name_lists_the_names(run_cli):
    names = list(symbolic.formulas())
    assert [line.split()[0] for line in run_cli("formula").stdout.splitlines()] == names
    assert json.loads(run_cli("formula --json").stdout)["names"] == names


def test_digits_with_the_index_left_free(run_cli):
    found = values(run_cli, "min-norm-r2 --set n=12 --digits 60")
    assert abs(found["x0"] - (sympy.sqrt(3) - 1) / 2).evalf(70) < 1e-60
    assert sympy.simplify(found["eigenvalue"].subs("i", 6)) == 1


def test_json_in_symbols_gives_the_same_numbers(run_cli):
    point = {"n": 9, "sigma": 2, "delta": sympy.Rational(1, 10), "tau": -5}
    general = values(run_cli, "psd-tridiagonal")["distance"].subs(point)
    settings = "--set n=9 --set sigma=2 --set delta=0.1 --set tau=-5"
    for options in ("", "--digits 40"):
        found = values(run_cli, f"psd-tridiagonal {settings} {options}")["distance"]
        assert abs((found - general).evalf(50, chop=True)) < 1e-38


@pytest.mark.parametrize("text", ["[[1,1/2],[0.25,2+i]]", "[1, 1/2; 25e-2, 2+1j]"])
def test_a_matrix_is_read_exactly(run_cli, text):
    found = values(run_cli, f"nearest-circulant --set 'M={text}'")
    assert list(found["generators"]) == [sympy.sympify("3/2 + I/2"), sympy.Rational(3, 8)]


def test_python_output_runs(run_cli):
    namespace = {}
    exec(run_cli("formula min-norm-r2 --set n=6 --set i=2 --format python").stdout, namespace)
    assert (namespace["x0"], namespace["gap"]) == (1 / 3, 1 / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("min-nrom-r2", "min-norm-r2"),
        ("procrustes", "procrustes-upper-toeplitz"),
        ("zzz", "psd-tridiagonal"),
        ("psd-tridiagonal --set detla=1", "did you mean delta"),
        ("min-norm-r2 --set n=7", "n is even"),
        ("min-norm-r2 --set n=12 --set i=7", "i ≤ n/2"),
        ("min-norm-r2 --set n", "SYMBOL=VALUE"),
        ("min-norm-r2 --set n=6 --set n=8", "twice"),
        ("min-norm-r2 --set n=9**9**9**9", "limit"),
        ("min-norm-r2 --set n=1e999999999", "limit"),
        ("min-norm-r2 --set n=1/0", "zero"),
        ("min-norm-r2 --set n=m", "takes a number"),
        ("min-norm-r2 --set 'n=exit(0)'", "not a number"),
        ("min-norm-r2 --set n=" + "[" * 5000 + "]" * 5000, "nesting"),
        ("normal-toeplitz --set sigma=1,2", "brackets"),
        ("normal-toeplitz --set sigma=[1,2", "closing"),
        ("min-norm-r2 --digits 0", "digits"),
        ("min-norm-r2 --format c", "octave"),
        ("--set n=6", "need a name"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_input_exits_2_and_names_the_cause(run_cli, arguments, message):
    outcome = run_cli(f"formula {arguments} --json")
    assert (outcome.code, outcome.stdout) == (2, "")
    assert message in outcome.stderr
