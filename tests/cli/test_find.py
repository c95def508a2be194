import json

import pytest

from frobenius.proofs.claims import Claim


def found(run_cli, arguments):
    outcome = run_cli(f"find {arguments} --json")
    assert (outcome.code, outcome.stderr) == (0, "")
    return json.loads(outcome.stdout)["results"]


@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("Schur complements --most 20", "psd_schur_complement"),
        ("hoffman-wielandt", "hoffman_wielandt"),
        ("bezout", "bezout"),
        ("'det(kron(X, Y))'", "kron_det"),
        ("'psd(hadamard(P, Q))'", "psd_hadamard"),
        ("'inv(A + u*v.H)' --most 20", "woodbury"),
        ("'rank(X*Y) <= rank(X)' --var 'X: matrix(m, n)' --var 'Y: matrix(n, p)'", "rank_product"),
    ],
)
def test_a_result_is_found_by_words_or_by_shape(run_cli, query, name):
    assert name in [row["name"] for row in found(run_cli, query)]


def test_the_json_is_a_claim(run_cli):
    (row,) = found(run_cli, "psd_gram --most 1")
    claim = Claim(row["claim"], *(tuple(row[key]) for key in ("var", "given", "define")))
    assert (row["name"], claim.statement.conclusion.op) == ("psd_gram", "psd")


def test_nothing_found_and_bad_input(run_cli):
    assert run_cli("find xylophone").code == 1
    assert run_cli("find 'det(A'").code == 2
    assert run_cli("find ' '").code == 2
