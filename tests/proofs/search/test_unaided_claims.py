"""The search proves true claims with no hints, and none of their false neighbours."""

import json
import os
from contextlib import suppress
from pathlib import Path

import pytest

from frobenius.proofs.claims import Claim
from frobenius.proofs.counterexamples.search import Search
from frobenius.proofs.kernel.theorem import obligation
from frobenius.proofs.search import finding, prover
from frobenius.proofs.search.outline import NoProofError

CASES = Path(__file__).parents[2] / "cases"
OUTSIDE = Path(__file__).parents[4] / "shared" / "cases" / "outside.json"
LONG = os.environ.get("HYPOTHESIS_PROFILE") == "long"
SHARE = 1 if LONG else 4  # the quick profile takes every fourth claim


def claim_of(line):
    text, *lists = line.split("|")[:3]
    declarations, given = ([x.strip() for x in part.split(";") if x.strip()] for part in lists)
    return Claim(text.strip(), tuple(declarations), tuple(given))


def neighbour_of(line):
    original, _, change = line.rpartition("|")
    old, new = change.strip().split(" -> ")
    assert old in original
    return claim_of(original.replace(old, new, 1))


def lines_of(name):
    lines = (CASES / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if "|" in line and not line.startswith("#")]


LINES, SCALARS = lines_of("unaided.txt"), lines_of("scalars.txt")
TRUE = [claim_of(line) for line in LINES[::SHARE] + SCALARS]
TRUE += [
    Claim(case["claim"], tuple(case["var"]), tuple(case["given"]))
    for case in json.loads((CASES / "check.json").read_text(encoding="utf-8"))
    if case["true"]
]
FALSE = [neighbour_of(line) for line in LINES + SCALARS if line.count("|") == 3]


@pytest.mark.parametrize("claim", TRUE, ids=lambda claim: claim.text[:60])
def test_true_claim_is_proved(claim):
    assert prover.prove_claim(claim).theorem.formula is obligation(claim.statement)


@pytest.mark.parametrize("claim", FALSE, ids=lambda claim: claim.text[:60])
def test_false_neighbour_is_not_proved(claim, monkeypatch):
    if LONG:
        search = Search(claim)
        assert search.quick() or search.thorough()
    else:
        monkeypatch.setattr(finding, "_UNAIDED_SECONDS", 0.3)
    with pytest.raises(NoProofError, match="none of the methods"):
        prover.prove_claim(claim)


@pytest.mark.skipif(not (LONG and OUTSIDE.exists()), reason="slow, and needs the shared cases")
def test_most_truths_of_other_collections_are_proved():
    truths = [x for x in json.loads(OUTSIDE.read_text(encoding="utf-8")) if x["true"]]
    proved = 0
    for case in truths:
        lists = (tuple(case[key]) for key in ("var", "given", "define"))
        with suppress(NoProofError):
            proved += bool(prover.prove_claim(Claim(case["claim"], *lists)))
    assert proved >= 0.8 * len(truths)


def test_an_open_side_condition_leads_to_the_counterexample():
    claim = claim_of("Sum(cos(2*pi*37*k/n), (k, 0, n - 1)) == 0 | n: integer | n >= 2")
    with pytest.raises(NoProofError) as failure:
        prover.prove_claim(claim)
    assert failure.value.leads[0].conclusion is claim.scope.formula("37 % n != 0")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("Sum(k*2**k, (k, 1, n)) == (n - 1)*2**(n + 1) + 2 | n: integer | n >= 0", "telescoping"),
        ("factorial(n) >= n | n: integer | n >= 1", "induction"),
        ("pinv(pinv(A)) == A | A: matrix(m, n) |", "pinv_pinv"),
    ],
)
def test_the_outline_names_the_main_step(line, name):
    outline = prover.prove_claim(claim_of(line)).outline
    assert any(name in step.cites for step in outline)
