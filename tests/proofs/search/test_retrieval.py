"""Matching, the index, pruning, and what the search reports."""

import json

import pytest

from frobenius.proofs.claims import Claim
from frobenius.proofs.judging.engine import judge_here, judgements
from frobenius.proofs.judging.stages import Request
from frobenius.proofs.kernel.certificate import RejectedCertificateError, checksum, replay
from frobenius.proofs.language.parser import Scope
from frobenius.proofs.language.statement import declare
from frobenius.proofs.language.terms import substitute
from frobenius.proofs.search import finding, library
from frobenius.proofs.search.outline import NoProofError
from frobenius.proofs.search.prover import prove_claim
from frobenius.proofs.search.retrieval import index
from frobenius.proofs.search.retrieval.matching import Matcher, identical

PATTERNS = declare(["A, B: matrix(n, n)", "R: real matrix(n, n)", "c: complex"], Scope())
TERMS = declare(["X, Y, Z: matrix(m, m)", "S: real matrix(m, m)", "W: matrix(m, k)"], Scope())


def matches(pattern, term):
    matcher = Matcher(PATTERNS.variables.values(), identical, {})
    return matcher.matches(PATTERNS.term(pattern), TERMS.term(term))


@pytest.mark.parametrize(
    ("pattern", "term"),
    [
        ("B.H*A*B", "(X*Y).H*Z*X*Y"),
        ("B.H*A*B", "X.H*Y*X + X.H*Z*X"),
        ("B.H*B", "S*S.T"),
        ("det(eye(n) + A*B)", "det(eye(m) - 2*X*Y)"),
        ("trace(B.H*A*B)", "trace(Y*X*X.H)"),
        ("A + c*eye(n)", "eye(m) + X*Y"),
        ("norm(A - B)", "norm(X - Y - Z)"),
        ("det(R)", "det(S*S)"),
    ],
)
def test_a_match_equals_the_term(pattern, term):
    found = matches(pattern, term)
    assert found
    for values in found:
        assert identical(substitute(PATTERNS.term(pattern), values), TERMS.term(term))


@pytest.mark.parametrize(
    ("pattern", "term"),
    [("B.H*B", "X.T*X"), ("det(R)", "det(X)"), ("norm(A)", "norm(W)"), ("A*B*A", "X*Y*Z")],
)
def test_types_sizes_and_repeated_variables_must_agree(pattern, term):
    assert not matches(pattern, term)


def test_a_lookup_parses_few_results():
    index.concluding(TERMS.formula("psd(X)"))
    library.result.cache_clear()
    names = {law.name for law in index.concluding(TERMS.formula("psd(hadamard(X, Y))"))}
    assert "psd_hadamard" in names
    assert library.result.cache_info().currsize < len(library.lemma_names()) / 10


def test_a_lemma_cannot_retrieve_itself_or_what_follows_it():
    with library.proving("psd_hadamard"):
        names = {law.name for law in index.concluding(TERMS.formula("psd(hadamard(X, Y))"))}
        assert library.is_available("psd_gram")
        assert not library.is_available("pd_hadamard")
    assert "psd_hadamard" not in names


def test_a_proof_cites_only_what_it_uses():
    claim = Claim("rank(A*B) <= rank(B) + 1", ("A, B: matrix(n, n)",), ("pd(A)", "pd(B)"))
    theorem = prove_claim(claim).theorem
    assert [name[:5] for name in theorem.cited] == ["rank_"]
    assert not any(step.label == "pd_definition" for step in theorem.steps)


def test_the_outline_shows_the_squares():
    claim = Claim("psd(A*A - 2*A + 3*eye(n))", ("A: matrix(n, n)",), ("A.H == A",))
    assert any(line.formulas for line in prove_claim(claim).outline)


def test_the_reason_names_the_open_subgoal(monkeypatch):
    monkeypatch.setattr(finding, "_UNAIDED_SECONDS", 3)
    claim = Claim("trace(A.T) == trace(A) and rank(A) == n", ("A: real matrix(n, n)",))
    with pytest.raises(NoProofError, match=r"it stopped at rank\(A\) == n$"):
        prove_claim(claim)


def test_a_step_of_a_script_gets_the_library():
    script = "have det(A + B) != 0"
    claim = Claim("det(B + A) != 0", ("A, B: matrix(n, n)",), ("pd(A)", "psd(B)"), script=script)
    assert prove_claim(claim).theorem.cited


@pytest.mark.parametrize(
    "claim",
    [
        Claim("a >= 0", ("a: real",), ("ForAll(a + x**2 >= 0, (x, real))",)),
        Claim(
            "psd(A)",
            ("A: real matrix(n, n)",),
            ("A.T == A", "ForAll(trace(v.T*A*v) >= 0, (v, real matrix(n, 1)))"),
        ),
    ],
    ids=lambda claim: claim.text,
)
def test_a_hypothesis_may_quantify_over_an_infinite_set(claim):
    assert judge_here(claim).verdict == "proved"


def test_the_proof_of_an_example_is_replayed():
    claim = Claim("a >= 0", ("a: real",), ("ForAll(a + x**2 >= 0, (x, real))",))
    *_, last = judgements(Request(claim, certificate=True))
    assert replay(last.verdict.certificate).meeting
    for change in (lambda x: x.pop("meeting"), lambda x: x["meeting"]["steps"].pop()):
        content = json.loads(last.verdict.certificate)
        change(content)
        with pytest.raises(RejectedCertificateError):
            replay(json.dumps({**content, "sha256": checksum(content)}))
