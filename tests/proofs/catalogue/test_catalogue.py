"""The papers' claims: their verdicts, and that no proof survives a false statement."""

import os
from dataclasses import replace
from pathlib import Path

import pytest
from false_variants import VARIANTS

from frobenius.proofs.catalogue import PAPERS, find_claim, paper, underlying_paper
from frobenius.proofs.counterexamples.patience import within
from frobenius.proofs.counterexamples.search import Search, find_counterexample
from frobenius.proofs.judging.engine import judge_here
from frobenius.proofs.kernel.rules import ProofError
from frobenius.proofs.kernel.theorem import obligation, prove
from frobenius.proofs.search.outline import NoProofError
from frobenius.proofs.search.prover import prove_cited, prove_claim
from frobenius.symbolic.errors import InputError

LONG = os.environ.get("HYPOTHESIS_PROFILE") == "long"
LINES = (Path(__file__).parents[2] / "cases" / "papers.tsv").read_text().splitlines()
LABELLED = [line.split("\t") for line in LINES if not line.startswith("#")]
CLAIMS = [claim for name in PAPERS for claim in paper(name).claims]
PROVED = [claim for claim in CLAIMS if claim.expected == "proved"]


def by_paper(claims):
    """One worker takes a whole paper, and so proves its lemmas once."""
    marked = ((c, pytest.mark.xdist_group(underlying_paper(c.id))) for c in claims)
    return [pytest.param(claim, id=claim.id, marks=group) for claim, group in marked]


def test_every_labelled_claim_is_in_the_catalogue_with_its_verdict_and_fault():
    assert len(LABELLED) == 111
    for name, verdict, *fault in LABELLED:
        claim = find_claim(name)
        assert claim.expected in ({verdict, "proved"} if verdict == "checked" else {verdict}), name
        assert [claim.fault] == (fault or [None]), name


def test_only_algorithms_and_tables_are_computations():
    computed = {claim.id for claim in CLAIMS if claim.computation}
    assert computed <= {
        "travaglia:dykstra",
        "eberle:alg-4.1",
        "eberle:alg-4.1-printed",
        "beyond:r3-table",
    }


@pytest.mark.parametrize("claim", by_paper(CLAIMS))
def test_a_claim_gets_the_verdict_on_record(claim):
    verdict = judge_here(claim)
    assert verdict.verdict == claim.expected, verdict.reason
    if verdict.verdict == "refuted":
        assert claim.fault
        assert find_claim(claim.correction).expected == "proved"
    if verdict.verdict == "checked":
        assert verdict.instances


def variants_of(claim):
    return {variant.kind: variant for variant in VARIANTS if variant.id == claim.id}


# These have no range or inequality to move, or hold without any hypothesis.
BARE = {
    "travaglia:eq-5.6",
    "trench:lem-2",
    "trench:thm-4-step-corrected",
    "trench:thm-4-choice-corrected",
}
WITHOUT = {
    "constant": set(),
    "sign": set(),
    "bound": {*BARE, "trench:eq-8"},
    "hypothesis": {
        *BARE,
        "trench:class",
        "noschese:eq-5.2",
        *(f"salahub:eq-{number}" for number in (1, "9-corrected", 13, 15, 17, 18)),
        "salahub:eigenvalues",
        "salahub:inner-product-corrected",
    },
}


@pytest.mark.parametrize("kind", WITHOUT)
def test_every_proved_claim_has_a_false_variant_of_each_kind(kind):
    assert {claim.id for claim in PROVED if kind not in variants_of(claim)} == WITHOUT[kind]


def test_every_checked_claim_has_a_wrong_constant_that_the_search_must_find():
    for claim in (c for c in CLAIMS if c.expected == "checked" and c.text):
        assert not variants_of(claim)["constant"].reason


def script_proves(claim):
    """Whether the claim's own script, with all its search, gets this variant past the kernel."""

    def attempt():
        try:
            return prove_claim(claim)
        except (NoProofError, InputError):
            return None

    return within(30 if LONG else 1, attempt) is not None


@pytest.mark.parametrize("claim", by_paper(PROVED))
def test_a_proof_fails_for_false_variants_of_its_statement(claim):
    """The kernel sees every variant. The quick profile runs the script anew on the first only."""
    variants = [variant.claim for variant in variants_of(claim).values()]
    theorem = prove_cited(claim.id).theorem
    for variant in [*variants, replace(claim, text=f"not ({claim.text})")]:
        target = obligation(variant.statement)
        with pytest.raises(ProofError):
            prove(target, theorem.steps, theorem.cited)
    for variant in variants if LONG else variants[:1]:
        assert not script_proves(variant), variant


@pytest.mark.parametrize(
    "variant",
    [x for x in VARIANTS if not x.reason and (LONG or x.kind == "constant")],
    ids=lambda variant: f"{variant.id}-{variant.kind}",
)
def test_a_false_variant_has_a_counterexample(variant):
    assert Search(variant.claim).glance() or find_counterexample(variant.claim, 60)


@pytest.mark.parametrize("kind", WITHOUT)
@pytest.mark.parametrize(
    "claim", by_paper(map(find_claim, ["travaglia:lem-4.3a", "noschese:eq-4.2"]))
)
def test_a_false_variant_is_refuted_though_the_record_says_proved(claim, kind):
    assert judge_here(variants_of(claim)[kind].claim).verdict == "refuted"


def test_every_paper_counts_as_built_in_and_so_gets_time_for_its_lemmas():
    assert all(paper(name).built_in for name in PAPERS)
