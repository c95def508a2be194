"""`frobenius derive` and `frobenius value`."""

import json

import pytest
import sympy

SQUARES = ("derive", "Sum(k**2, (k, 1, n))", "--var", "n: integer", "--given", "n >= 0")


def test_derive_prints_json_and_a_certificate_that_replays(run_cli, tmp_path):
    outcome = run_cli(*SQUARES, "--json", "--certificate", tmp_path / "proof.json")
    answer = json.loads(outcome.stdout)
    assert (outcome.code, answer["verdict"]) == (0, "proved")
    assert sympy.sympify(answer["formula"]).subs("n", 4) == 1 + 4 + 9 + 16
    assert run_cli("check", answer["claim"], *SQUARES[2:]).code == 0
    assert run_cli("replay", tmp_path / "proof.json").code == 0


def test_derive_prints_code_that_runs(run_cli):
    names = {}
    exec(run_cli(*SQUARES, "--format", "python").stdout, names)
    assert names["closed_form"](4) == {"value": 30}


def test_derive_shows_its_steps(run_cli):
    assert {"Derivation:", "Proof:"} <= set(run_cli(*SQUARES, "--steps").stdout.splitlines())


def test_derive_keeps_its_time_limit(run_cli):
    total = "Sum(gcd(k, n), (k, 1, n))"
    outcome = run_cli("derive", total, *SQUARES[2:], "--timeout", "0.5", "--json")
    assert (outcome.code, json.loads(outcome.stdout)["formula"]) == (3, None)


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        (["-pi", "--digits", "5"], "-3.1416"),
        (["10**30/3", "--digits", "1"], "3e+29"),
        (["1 - sqrt(-4)", "--digits", "3"], "1.00 - 2.00*I"),
        (["[0, 1/3]", "--digits", "2"], [["0"], ["0.33"]]),
        ([r"\sum_{k=1}^{4} \frac{1}{k}", "--exact"], "25/12"),
    ],
)
def test_value_prints_json(run_cli, words, printed):
    assert json.loads(run_cli("value", *words, "--json").stdout) == {"value": printed}


def test_value_reads_decimals_as_they_are_written(run_cli, tmp_path):
    (path := tmp_path / "A.csv").write_text("0.1,0.2\n0.3,0.6\n")
    assert run_cli("value", "det(A)", "--read", f"A={path}") == (0, "0\n", "")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["x"], "x has no value"),
        (["1", "--digits", "0"], "digits"),
        (["1", "--digits", "3", "--exact"], "not for both"),
        (["det(A)", "--read", "A"], "NAME=FILE"),
        (["det(A)", "--read", "A=missing.csv"], "missing.csv"),
        (["det(A)", "--read", "pi=missing.csv"], "cannot be the name"),
    ],
)
def test_value_refuses_bad_input(run_cli, words, cause):
    outcome = run_cli("value", *words)
    assert outcome.code == 2 and cause in outcome.stderr
