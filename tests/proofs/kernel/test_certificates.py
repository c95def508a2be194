"""Certificates replay in any process and release, and no altered one proves anything false."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_model import is_defined, value
from kernel_terms import point_at, random_values, sampled

from frobenius.proofs.claims import Claim
from frobenius.proofs.kernel.certificate import (
    MAX_CHARACTERS,
    Certificate,
    RejectedCertificateError,
    checksum,
    replay,
)
from frobenius.proofs.language import terms as t
from frobenius.proofs.search.prover import prove_claim
from frobenius.symbolic.errors import InputError

FIXTURES = Path(__file__).parent / "fixtures"
# The stored files stand for those that users keep: never write them again.
STORED = {
    "cosines": Claim("Sum(cos(2*pi*k/n), (k, 0, n - 1)) == 0", ("n: integer",), ("n >= 2",)),
    "penrose": Claim("trace(A*pinv(A)*A*A.H) == norm(A)**2", ("A: matrix(m, n)",)),
}
SMALL = Claim("x + 49/x >= 14*y", ("x, y: real",), ("x > 0", "y <= 1"), id="small")
CITING = STORED["penrose"]


@cache
def written(claim):
    example = {v: t.ONE for v in claim.statement.variables if v.sort.is_number}
    return Certificate(claim.id, claim.statement, prove_claim(claim).theorem, example).to_json()


def sealed(content):
    return json.dumps(content | {"sha256": checksum(content)})


def row(content, *entries):
    """The place of a term in the table, which is added if it is new."""
    if list(entries) not in content["terms"]:
        content["terms"].append(list(entries))
    return content["terms"].index(list(entries))


@pytest.mark.parametrize("claim", [SMALL, CITING])
def test_round_trip(claim):
    certificate = replay(written(claim))
    assert (certificate.name, certificate.statement) == (claim.id, claim.statement)
    assert certificate.to_json() == written(claim)


@pytest.mark.parametrize("name", STORED)
def test_a_stored_certificate_of_format_1_still_replays(name):
    statement = replay((FIXTURES / f"{name}-format-1.json").read_text()).statement
    assert t.same(statement.closed(), STORED[name].statement.closed())


def test_replay_in_a_fresh_process_with_other_hashes(tmp_path):
    (tmp_path / "new.json").write_text(written(CITING))
    script = (
        "import sys; from frobenius.proofs.kernel.certificate import replay\n"
        "print(*(len(replay(open(path).read()).theorem.steps) for path in sys.argv[1:]))"
    )
    paths = [tmp_path / "new.json", *FIXTURES.glob("*.json")]
    printed = subprocess.check_output(
        [sys.executable, "-O", "-c", script, *paths], env=os.environ | {"PYTHONHASHSEED": "4321"}
    )
    assert list(map(int, printed.split())) == [
        len(json.loads(x.read_text())["steps"]) for x in paths
    ]


def changed_constant(content):
    content["terms"][row(content, "number", "14", [], [])][1] = "15"


def strict_conclusion(content):
    content["conclusion"] = row(content, "lt", *content["terms"][content["conclusion"]][1:])


def false_conclusion(content):
    content["conclusion"] = row(content, "false", None, [], [])


def dropped_hypothesis(content):
    content["hypotheses"].pop()


def dropped_variable(content):
    content["variables"].pop()


def dropped_step(content):
    content["steps"].pop()


def step_after_the_end(content):
    content["steps"].append(["assumption", ""])


def reordered_steps(content):
    content["steps"].reverse()


def unsatisfied_example(content):
    content["example"][0][1] = row(content, "number", "-5", [], [])


def undefined_example(content):
    content["example"][0][1] = row(
        content, "recip", None, [], [row(content, "number", "0", [], [])]
    )


def example_of_another_type(content):
    content["example"][0][1] = row(content, "I", None, [], [])


def missing_example(content):
    content["example"] = []


def with_lemma(name, steps, cites=()):
    """False, from a lemma that says False."""

    def forge(content):
        false_conclusion(content)
        lemma = {"name": name, "formula": content["conclusion"], "steps": steps, "cites": cites}
        proof = [["cite", name], ["arithmetic", "linear", content["conclusion"]]]
        content.update(lemmas=[lemma], cites=[0], steps=proof)

    return forge


def true_lemma_named_like_a_fact(content):
    with_lemma("induction", [["assumption", ""]])(content)
    content["lemmas"][0]["formula"] = row(content, "true", None, [], [])


def contradictory_hypotheses(content):
    """The proof is valid, but it is of nothing."""
    false_conclusion(content)
    content.update(hypotheses=[content["conclusion"]], steps=[["arithmetic", "linear"]])


@pytest.mark.parametrize(
    "alter",
    [
        changed_constant,
        strict_conclusion,
        false_conclusion,
        dropped_hypothesis,
        dropped_variable,
        dropped_step,
        step_after_the_end,
        reordered_steps,
        unsatisfied_example,
        undefined_example,
        example_of_another_type,
        missing_example,
        contradictory_hypotheses,
        true_lemma_named_like_a_fact,
        with_lemma("unproved", []),
        with_lemma("circular", [["cite", "circular"], ["assumption", ""]], [0]),
        with_lemma("penrose", [["cite", "penrose"], ["assumption", ""]]),
    ],
)
def test_an_altered_certificate_is_rejected_even_with_a_new_checksum(alter):
    content = json.loads(written(SMALL))
    replay(sealed(content))
    alter(content)
    with pytest.raises(RejectedCertificateError, match="checksum"):
        replay(json.dumps(content))
    with pytest.raises(RejectedCertificateError, match=r"not valid|malformed"):
        replay(sealed(content))


def test_the_proof_of_each_lemma_is_replayed():
    text = (FIXTURES / "cosines-format-1.json").read_text()
    for place in (0, -1):
        content = json.loads(text)
        content["lemmas"][place]["steps"].pop()
        with pytest.raises(RejectedCertificateError, match="not valid"):
            replay(sealed(content))


def test_reordered_hypotheses_are_another_statement_with_the_same_meaning():
    content = json.loads(written(SMALL))
    content["hypotheses"].reverse()
    with pytest.raises(RejectedCertificateError, match="checksum"):
        replay(json.dumps(content))
    with suppress(RejectedCertificateError):
        assert replay(sealed(content)).statement.hypotheses == SMALL.statement.hypotheses[::-1]


JUNK = [None, True, -1, 0, 1, 2, 7, 10**30, 0.5, "", "1", "-3", "1/0", "le", "lt", "eq", "var"]
JUNK += ["sum", "lambda", "at", "table", "cite", "compute", "integer", "boolean", [], [0], [[]], {}]


def damage(random, node):
    """Change, drop, repeat or swap one entry somewhere in a JSON value."""
    key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], list | dict) and node[key] and random.random() < 0.85:
        damage(random, node[key])
    elif (how := random.random()) < 0.6 or isinstance(node, dict):
        node[key] = json.loads(json.dumps(random.choice(JUNK)))
    elif how < 0.8:
        del node[key]
    else:
        node.insert(random.randrange(len(node)), node[key])


def test_a_damaged_certificate_is_an_input_error_or_still_proves_something_true():
    def check(random):
        content = json.loads(written(SMALL))
        for _ in range(random.randint(1, 2)):
            damage(random, random.choice([content, content["terms"] or content]))
            if not isinstance(content["terms"], list):
                break
        try:
            statement = replay(sealed(content)).statement
        except InputError:
            return "rejected"
        for _ in range(10):
            point = point_at(random_values(random, statement.variables))
            if value(t.all_of(statement.hypotheses), point):
                assert is_defined(statement.conclusion, point), content
                assert value(statement.conclusion, point), content
        return "accepted"

    assert sampled(check, 20)["rejected"] > 0.5


FIELDS = st.dictionaries(st.sampled_from(["kind", "format", "sha256"]), st.sampled_from(JUNK))


@given((FIELDS | st.sampled_from(JUNK)).map(json.dumps), st.integers(0, 500))
def test_other_json_and_cut_files_are_input_errors(text, length):
    for wrong in (text, written(SMALL).rstrip()[: -1 - length]):
        with pytest.raises(InputError):
            replay(wrong)


ONE = ["number", "1", [], []]
INDEX = ["var", ["k", "integer", 0], [], []]


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([ONE, *(["add", None, [], [k, k]] for k in range(100))], "too large"),
        ([ONE, *(["abs", None, [], [k]] for k in range(5000))], "too deep"),
        ([INDEX, ["lambda", None, [0], [0]], ["at", None, [], [1, 0]]], "Lambda"),
        ([["number", "9" * 4_000_000, [], []]], "too long"),
        ([["number", "1e999999999", [], []]], "malformed"),
        ([["var", ["f", "real", 10**9], [], []]], "variable is malformed"),
        ([["var", ["not", "real", 0], [], []]], "variable is malformed"),
        ([["abs", None, [], [0]]], "malformed"),
    ],
)
def test_hostile_terms_are_refused_as_they_are_read(rows, complaint):
    with pytest.raises(RejectedCertificateError, match=complaint):
        replay(sealed(json.loads(written(SMALL)) | {"terms": rows}))


def test_hostile_files_are_refused():
    later = sealed(json.loads(written(SMALL)) | {"format": 2})
    cases = {
        "[" * 10**6: "not a certificate",
        " " * (MAX_CHARACTERS + 1): "at most",
        later: "later",
        sealed(json.loads(written(SMALL)) | {"format": "1"}): "whole number",
    }
    for text, complaint in cases.items():
        with pytest.raises(InputError, match=complaint):
            replay(text)
