"""The papers' claims: their verdicts, and that no proof survives a false statement."""

import os
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest
from mutants import mutants

from frobenius.proofs.catalogue import PAPERS, find_claim, paper, underlying_paper
from frobenius.proofs.counterexamples.patience import within
from frobenius.proofs.counterexamples.search import Search
from frobenius.proofs.engine import judge_here
from frobenius.proofs.kernel.rules import ProofError
from frobenius.proofs.kernel.theorem import obligation, prove
from frobenius.proofs.search.outline import NoProofError
from frobenius.proofs.search.prover import prove_cited, prove_claim
from frobenius.symbolic.errors import InputError

LONG = os.environ.get("HYPOTHESIS_PROFILE") == "long"
LINES = (Path(__file__).parents[1] / "cases" / "papers.tsv").read_text().splitlines()
LABELLED = [line.split("\t") for line in LINES if not line.startswith("#")]
KINDS = ("constant", "sign", "bound", "hypothesis")
CLAIMS = [claim for name in PAPERS for claim in paper(name).claims]


def by_paper(claims):
    """One worker takes a whole paper, and so proves its lemmas once."""
    marked = ((c, pytest.mark.xdist_group(underlying_paper(c.id))) for c in claims)
    return [pytest.param(claim, id=claim.id, marks=group) for claim, group in marked]


def test_every_labelled_claim_is_in_the_catalogue_with_its_verdict_and_fault():
    assert len(LABELLED) == 103
    for name, verdict, *fault in LABELLED:
        claim = find_claim(name)
        assert claim.expected in ({verdict, "proved"} if verdict == "checked" else {verdict}), name
        assert [claim.fault] == (fault or [None]), name


def test_only_algorithms_and_tables_are_computations():
    computed = {claim.id for claim in CLAIMS if claim.computation}
    assert computed <= {"travaglia:dykstra", "eberle:alg-4.1", "beyond:r3-table"}


@pytest.mark.parametrize("claim", by_paper(CLAIMS))
def test_a_claim_gets_the_verdict_on_record(claim):
    verdict = judge_here(claim)
    assert verdict.verdict == claim.expected, verdict.reason
    if verdict.verdict == "refuted":
        assert claim.fault
        assert find_claim(claim.correction).expected == "proved"
    if verdict.verdict == "checked":
        assert verdict.instances


def false_variants(claim, kind, tries, seconds):
    """The variants of one kind that have a confirmed counterexample."""
    for variant in islice(mutants(claim)[kind], tries):
        try:
            search = Search(variant)
        except InputError:
            continue
        if search.glance() or search.quick(seconds):
            yield variant


def script_proves(claim):
    """Whether the claim's own script, with all its search, gets this variant past the kernel."""

    def attempt():
        try:
            return prove_claim(claim)
        except (NoProofError, InputError):
            return None

    return within(5 if LONG else 0.3, attempt) is not None


@pytest.mark.parametrize("claim", by_paper(c for c in CLAIMS if c.expected == "proved"))
def test_a_proof_fails_for_false_variants_of_its_statement(claim):
    """The quick profile changes a constant and one more thing in turn; the long one, all four."""
    if LONG:
        variants = [v for kind in KINDS for v in false_variants(claim, kind, 4, 0.3)]
    else:
        kinds = (KINDS[0], KINDS[1 + CLAIMS.index(claim) % 3])
        variants = [v for k in kinds for v in islice(false_variants(claim, k, 2, 0.04), 1)]
    # The denial is false because the claim is a theorem, even where evaluation cannot tell.
    variants.append(replace(claim, text=f"not ({claim.text})"))
    theorem = prove_cited(claim.id).theorem
    for variant in variants:
        with pytest.raises(ProofError):
            prove(obligation(variant.statement), theorem.steps, theorem.cited)
    for variant in variants if LONG else variants[:1]:
        assert not script_proves(variant), variant.text


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "claim", by_paper(map(find_claim, ["travaglia:lem-4.3a", "noschese:eq-4.2"]))
)
def test_each_kind_of_change_gives_a_variant_that_is_refuted(claim, kind):
    variant = next(false_variants(claim, kind, 6, 2))
    assert judge_here(replace(variant, expected="refuted")).verdict == "refuted"


@pytest.mark.parametrize("claim", by_paper(c for c in CLAIMS if c.expected == "checked" and c.text))
def test_a_checked_claim_is_refuted_once_a_constant_is_wrong(claim):
    assert next(false_variants(claim, "constant", 10, 2), None)


def test_every_paper_counts_as_built_in_and_so_gets_time_for_its_lemmas():
    assert all(paper(name).built_in for name in PAPERS)
