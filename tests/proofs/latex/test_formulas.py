import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from frobenius.proofs.claims import Claim
from frobenius.proofs.language import terms as t
from frobenius.proofs.latex.formulas import typed
from frobenius.symbolic.errors import InputError

HERE = Path(__file__).parent
CASES = json.loads((HERE.parents[1] / "cases" / "latex.json").read_text(encoding="utf-8"))


def table():
    for line in (HERE / "readings.txt").read_text(encoding="utf-8").splitlines()[1:]:
        if line.startswith("var "):
            declarations = tuple(line[4:].split("; "))
        else:
            latex, kind, outcome = re.split(" ==([>!]) ", line)
            yield pytest.param(Claim(latex, declarations), kind == ">", outcome, id=latex)


@pytest.mark.parametrize(("claim", "is_read", "outcome"), list(table()))
def test_a_formula_is_read_or_refused(claim, is_read, outcome):
    if is_read:
        assert typed(claim, force=True).text == outcome
        assert typed(claim, force=True).statement
    else:
        with pytest.raises(InputError, match=outcome):
            typed(claim, force=True)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_the_cases_are_read_as_they_say(case):
    claim = typed(Claim(case["latex"], tuple(case["var"]), tuple(case["given"])))
    assert t.same(claim.statement.conclusion, claim.scope.formula(case["reads"]))


def test_declarations_hypotheses_and_definitions_may_be_latex():
    claim = Claim(
        r"\|R\| \le \phi(x)",
        (r"$A \in \mathbb{R}^{n \times n}$", r"$\omega$: real", "x: real matrix(n, 1)"),
        (r"x^T A x > 0 \ \forall x \ne 0", "omega > 0"),
        (r"$R = I - \omega A$", r"\phi(y) = y^T A y", r"$\|X\|$ = norm(X, 2)"),
    )
    read = typed(claim)
    assert read.text == "Norm(R) <= phi(x)"
    assert read.declarations == ("A: real matrix(n, n)", "omega: real", "x: real matrix(n, 1)")
    assert read.given[0] == "ForAll(implies(x != 0, trace(x.T*A*x) > 0), (x, real matrix(n, 1)))"
    assert read.definitions == (
        "R = eye(n) - omega*A",
        "phi(y) = trace(y.T*A*y)",
        "Norm(X) = norm(X, 2)",
    )


def test_a_typed_claim_does_not_import_the_reader():
    code = (
        "import sys; from frobenius.proofs.latex.formulas import Claim, typed;"
        "typed(Claim('1 < 2')); sys.exit('pylatexenc' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
