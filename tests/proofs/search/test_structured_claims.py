"""Claims about entry formulas are proved with no hints, and their false neighbours are not."""

import os
from pathlib import Path

import pytest

from frobenius.proofs.claims import Claim
from frobenius.proofs.kernel.theorem import obligation
from frobenius.proofs.search import finding, prover
from frobenius.proofs.search.outline import NoProofError

SHARE = 1 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 4
FORMULAS = {
    "T(a, d, b)": "d if i == j else a if i == j + 1 else b if j == i + 1 else 0",
    "L": "1 if i >= j else 0",
    "Z": "1 if j == (i + 1) % n else 0",
    "N": "1 if j == i + 1 else 0",
    "J": "1",
    "K": "r**Abs(i - j)",
    "P": "(1 if i == 0 or i == n - 1 else 2) if i == j else -1 if Abs(i - j) == 1 else 0",
}
DEFINITIONS = [f"{name} = Matrix({entry}, (i, n), (j, n))" for name, entry in FORMULAS.items()]


def claim_of(line):
    text, *lists = [*line.split("|"), ""][:4]
    declarations, given, own = ([x.strip() for x in part.split(";") if x.strip()] for part in lists)
    return Claim(text.strip(), tuple(declarations), tuple(given), (*DEFINITIONS, *own))


TEXT = (Path(__file__).parents[2] / "cases" / "structured.txt").read_text(encoding="utf-8")
LINES = [line for line in TEXT.splitlines() if "|" in line and not line.startswith("#")]


@pytest.mark.parametrize("line", LINES[::SHARE], ids=lambda line: line[:60])
def test_true_claim_is_proved(line):
    claim = claim_of(line)
    assert prover.prove_claim(claim).theorem.formula is obligation(claim.statement)


@pytest.mark.parametrize(
    "line",
    [
        # Each is true but for a size beyond those that the search looks at, or a small one.
        "L*L.T == Matrix(Min(Min(i, j), 40) + 1, (i, n), (j, n)) | n: integer | n >= 1",
        "det(Matrix(2 if i == j == 30 else 1 if i == j else 0, (i, n), (j, n))) == 1"
        " | n: integer | n >= 1",
        "det(P) == 0 | n: integer | n >= 1",
        "trace(Z*Z) == 0 | n: integer | n >= 2",
    ],
)
def test_a_claim_with_one_exception_is_not_proved(line, monkeypatch):
    monkeypatch.setattr(finding, "_UNAIDED_SECONDS", 0.5)
    with pytest.raises(NoProofError, match="none of the methods"):
        prover.prove_claim(claim_of(line))


def test_the_outline_names_the_elimination():
    claim = claim_of("det(K) == (1 - r**2)**(n - 1) | r: real; n: integer | n >= 1")
    assert any("det_differences" in step.cites for step in prover.prove_claim(claim).outline)
