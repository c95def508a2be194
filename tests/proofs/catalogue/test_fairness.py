"""What we say about the authors."""

import json
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from frobenius.cli.pages.report import report
from frobenius.proofs.catalogue import PAPERS, find_claim, paper
from frobenius.proofs.claim_files import parse_claim_file
from frobenius.proofs.faults import is_counted
from frobenius.proofs.presentation.errata import errata
from frobenius.proofs.verdicts import Failure, Verdict

CLAIMS = [claim for name in PAPERS for claim in paper(name).claims]
REFUTED = [claim for claim in CLAIMS if claim.expected == "refuted"]
README = " ".join((Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8").split())
CHARGES = {
    "eberle:hessian": "error",
    "eberle:thm-2.1": "error",
    "eberle:uniqueness": "missing hypothesis",
    "noschese:psd-not-toeplitz": "missing hypothesis",
    "eberle:thm-3.2-range": "misprint",
    **{f"travaglia:{x}": "misprint" for x in ("energy", "eq-4.17")},
    **{f"trench:{x}": "misprint" for x in ("eq-3", "eq-15", "thm-4-step")},
    **{f"salahub:{x}": "misprint" for x in ("eq-6", "inner-product", "eq-19", "eq-28")},
}


def test_these_are_all_the_charges():
    assert {claim.id: claim.fault for claim in CLAIMS if is_counted(claim)} == CHARGES


@pytest.mark.parametrize(
    ("name", "fault", "follows"),
    [
        ("eberle:thm-2.1-scaled", "our repair", None),
        ("eberle:ex-5.1", "transcription", None),
        ("noschese:rem-1", "clarification", None),
        ("noschese:zero-eigenvalue", "clarification", None),
        ("travaglia:lem-4.1ii", "clarification", None),
        ("trench:thm-4-choice", "misprint", "trench:thm-4-step"),
        ("salahub:eq-7", "misprint", "salahub:eq-6"),
        ("salahub:eq-9", "misprint", "salahub:eq-6"),
        ("eberle:thm-3.1", "error", "eberle:thm-2.1"),
        ("eberle:ex-5.2", "error", "eberle:thm-2.1"),
    ],
)
def test_why_a_refuted_claim_is_no_charge(name, fault, follows):
    claim = find_claim(name)
    assert (claim.expected, claim.fault, claim.follows) == ("refuted", fault, follows)


def test_nothing_that_is_not_in_a_paper_is_charged_to_it():
    ours = [claim for claim in REFUTED if "Not in the paper" in claim.place + claim.note]
    assert {claim.fault for claim in ours} == {"our repair"}


def test_the_readme_gives_the_counts_of_the_record():
    kinds = Counter(CHARGES.values())
    assert f"Of the {len(REFUTED)} refuted claims, {len(CHARGES)} count against a paper" in README
    assert (
        f"{kinds['error']} errors, {kinds['missing hypothesis']} missing hypotheses, "
        f"{kinds['misprint']} misprints"
    ) in README


def counted_in(text):
    return sum(int(number) for number in re.findall(r"\d+", text))


def test_the_errata_page_counts_the_charges_only():
    head, counted, others = errata().split("\n## ")[:3]
    assert set(re.findall(r"\[(\S+)\]\(#", counted)) == set(CHARGES)
    assert set(re.findall(r"\[(\S+)\]\(#", others)) == {x.id for x in REFUTED} - set(CHARGES)
    for name in PAPERS[:-1]:
        row = next(line for line in head.splitlines() if paper(name).title in line)
        assert counted_in(row.split("|")[2]) == sum(x.startswith(name) for x in CHARGES)


def test_the_report_counts_the_charges_only():
    files = [paper(name) for name in PAPERS[:-1]]
    verdicts = [
        [Verdict(x, "refuted", failure=Failure({})) for x in REFUTED if x in file.claims]
        for file in files
    ]
    page = report(files, verdicts)
    counted, others = (
        set(re.findall('<div><a href="#(.*?)"', listing))
        for listing in re.findall("<ol>.*?</ol>", page, re.DOTALL)
    )
    assert (counted, others) == (set(CHARGES), {x.id for x in REFUTED} - set(CHARGES))
    assert counted_in(
        " ".join(re.findall(r"Of these, counted against the paper: (.*?)\.", page))
    ) == len(CHARGES)


def test_the_table_and_the_json_count_one_slip_once(run_cli):
    command = "verify trench:thm-4-step trench:thm-4-choice --jobs 1"
    table = run_cli(command).stdout
    assert "Of these, counted against the paper: 1 misprint. Not counted: 1 consequence" in table
    assert "(follows from trench:thm-4-step, not counted again;" in table
    claims = json.loads(run_cli(f"{command} --json").stdout)["claims"]
    assert [x["id"] for x in claims if x["counted"]] == ["trench:thm-4-step"]


def test_each_source_names_the_version_read():
    assert all("we read" in paper(name).source for name in PAPERS[:-2])
    assert "author's version" in paper("trench").source
    for words in ("unpublished working draft of 21 September 2022", "6 October 2022", "f119ec6"):
        assert words in paper("salahub").source
    assert not re.search(r"\bpublished", README)
    assert all("revision" in x.note for x in REFUTED if x.id.startswith("salahub:"))


@pytest.mark.parametrize(
    ("hypothesis", "words"),
    [
        ("full_rank", "full column rank"),
        ("gcd(alpha, k) == 1", "gcd(α, k) = 1"),
        ("2*k <= n", "2k ≤ n"),
        ("sigma + tau != 0", "σ + τ ≠ 0"),
        ("plus(a) != 0", "a has a positive entry"),
    ],
)
def test_a_title_states_the_hypothesis(hypothesis, words):
    titles = [claim.about for claim in CLAIMS if hypothesis in claim.given]
    assert titles
    assert [title for title in titles if words not in title] == []


def test_a_charge_names_only_what_is_false():
    assert "unnumbered variance" in find_claim("salahub:eq-28").place
    assert "minimiser" not in find_claim("eberle:uniqueness").text
    assert "unique" not in find_claim("eberle:uniqueness").about
    assert "no symmetric tridiagonal" in find_claim("noschese:psd-not-toeplitz-corrected").about


def test_their_formula_on_our_data_does_not_give_their_example():
    """So our data may not be theirs. The printed diagonals are −0.0353 and −0.0406."""
    data = dict(x.split(" = ", 1) for x in find_claim("eberle:ex-5.1").definitions)
    a, b = (np.array(json.loads(data[name]), float) for name in "AB")
    p, sigma, q_transposed = np.linalg.svd(a, full_matrices=False)
    assert np.sum(p.T @ b * q_transposed) / np.sum(sigma**2) > 0.02


def test_the_conjecture_states_that_there_is_exactly_one_minimiser():
    """The catalogue's test proves the whole statement; `solves` is the only minimiser."""
    exists = find_claim("travaglia:conjecture").text.split("\n")[0]
    assert exists == "Exists(solves(U, r, 1), (U, real matrix(n, n)))"


ENTRY = "[[claim]]\nid = '{}'\nclaim = '1 == 2'\nexpect = 'refuted'\n{}\n"


@pytest.mark.parametrize(
    ("fault", "counted"),
    [("error", True), ("missing hypothesis", True), ("misprint", True), ("transcription", False)],
)
def test_the_stored_words_still_open(fault, counted):
    (claim,) = parse_claim_file(ENTRY.format("a", f"fault = {fault!r}"), "a").claims
    assert (claim.fault, is_counted(claim)) == (fault, counted)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("fault = 'error'", "fault = 'error'\nfollows = 'c'"),
        ("fault = 'error'", "fault = 'error'\nfollows = 'b'"),
        ("fault = 'error'", "follows = 'a'"),
        ("", "fault = 'error'\nfollows = 'a'"),
        ("fault = 'error'\nfollows = 'b'", "fault = 'error'\nfollows = 'a'"),
    ],
)
def test_a_slip_cannot_vanish_from_the_count(first, second):
    with pytest.raises(ValueError, match="follows needs"):
        parse_claim_file(ENTRY.format("a", first) + ENTRY.format("b", second), "file")
