"""Points that meet the hypotheses of matrix analysis, confirmed by the interpreter in mpmath."""

from pathlib import Path

import pytest
from kernel_model import is_defined, value

from frobenius.proofs.claims import Claim, parse_claim
from frobenius.proofs.counterexamples.search import Search, find_counterexample
from frobenius.proofs.counterexamples.values import plainer_values
from frobenius.proofs.evaluation import as_terms

LINES = (Path(__file__).parent / "fixtures" / "hypotheses.txt").read_text("utf-8").splitlines()
ROWS = [[part.strip() for part in line.split("|")] for line in LINES if not line.startswith("#")]
CLAIMS = {
    name: parse_claim(text, variables.split(";"), given[0].split(";") if given else [])
    for name, variables, text, *given in ROWS
}


def point_meeting(claim, values):
    point = {v: value(x, {}) for v, x in values.items()}
    assert all(value(hypothesis, point) for hypothesis in claim.statement.hypotheses)
    return point


@pytest.mark.parametrize("name", [name for name in CLAIMS if name[0] in "+!"])
def test_an_example_is_constructed(name):
    point_meeting(CLAIMS[name], Search(CLAIMS[name]).example(30))


@pytest.mark.parametrize("name", [name for name in CLAIMS if name[0] not in "+!"])
def test_a_counterexample_is_constructed(name):
    found = find_counterexample(CLAIMS[name], 20)
    point = point_meeting(CLAIMS[name], {**found.values, **found.witnesses})
    assert not (is_defined(found.culprit, point) and value(found.culprit, point))


def test_a_hypothesis_on_a_matrix_made_from_a_sequence_is_met():
    strang = (
        "Matrix(t[(j - i) % n] if 2*((j - i) % n) <= n else t[(j - i) % n - n], (i, n), (j, n))"
    )
    claim = Claim(f"psd({strang})", ("t: sequence(real)", "n: integer"), ("psd(toeplitz(t, n))",))
    found = find_counterexample(claim, 20)
    assert not value(claim.statement.conclusion, point_meeting(claim, found.values))


def test_a_row_is_dropped_from_every_matrix_of_that_size():
    claim = parse_claim("A*b == b", ["A: matrix(n, n)", "b: matrix(n, 1)"])
    large = as_terms(claim, {"n": 2, "A": "[[1, 2], [3, 4]]", "b": "[5, 6]"})
    assert as_terms(claim, {"n": 1, "A": "[[4]]", "b": "[6]"}) in plainer_values(large)


@pytest.mark.parametrize("name", ["+svd", "+penrose", "+block-unitary"])
def test_only_instances_that_meet_the_hypotheses_are_counted(name):
    search = Search(CLAIMS[name])
    assert search.quick(0.8) is None
    assert search.held
    for values in search.points(5):
        point_meeting(CLAIMS[name], values)
