"""The cache saves the search and nothing else: the kernel replays whatever it holds."""

import json
from dataclasses import replace

import pytest

from frobenius.proofs import cache
from frobenius.proofs.claims import Claim
from frobenius.proofs.search import finding, kept, library, prover
from frobenius.proofs.search.library import claim_result
from frobenius.proofs.search.outline import NoProofError
from frobenius.proofs.search.prover import Prover

TRUE = Claim("f(x) >= 2", ("x: real",), ("x > 0",), ("f(x) = x + 1/x",), script="have x > 0")
FALSE = replace(TRUE, text="f(x) >= 3")
CITING = Claim("norm(A - B) > 0", ("A, B: matrix(m, n)",), ("A != B",))


@pytest.fixture(autouse=True)
def searched(monkeypatch, tmp_path):
    """The names that were searched for, with an empty cache."""
    names, find = [], finding.find_proof
    monkeypatch.setenv("FROBENIUS_CACHE", str(tmp_path))
    monkeypatch.setattr(prover, "_proved", {})
    monkeypatch.setattr(finding, "find_proof", lambda x: names.append(x.claim.id) or find(x))
    return names


def key(claim):
    return kept._key(claim_result(claim))


def test_a_kept_proof_and_its_lemmas_need_no_search_unless_one_is_asked_for(searched):
    first, once = Prover().claim(CITING), list(searched)
    assert len(once) > 1
    prover._proved.clear()
    second = Prover().claim(CITING)
    assert searched == once
    assert (second.theorem.steps, second.outline) == (first.theorem.steps, first.outline)
    assert second.theorem.rests_on == first.theorem.rests_on
    Prover(fresh=True).claim(CITING)
    assert searched == once * 2


@pytest.mark.parametrize(
    ("change", "searches"),
    [
        ({"definitions": (*TRUE.definitions, "g(x) = x"), "id": "other"}, 1),
        ({"definitions": ("f(x) = x + 2/x",)}, 2),
        ({"script": "have x >= 0"}, 2),
        ({"given": ("x > 1",)}, 2),
    ],
)
def test_the_search_runs_on_what_changed(searched, change, searches):
    Prover().claim(TRUE)
    Prover().claim(replace(TRUE, **change))
    assert len(searched) == searches


def test_a_change_to_a_cited_result_renews_the_proof(searched, monkeypatch):
    Prover().claim(CITING)

    def retitled(name):
        cited = library.result(name)
        return replace(cited, claim=replace(cited.claim, about="Another title"))

    monkeypatch.setattr(kept, "result", retitled)
    Prover().claim(CITING)
    assert searched.count("claim") == 2


@pytest.mark.parametrize(
    "forgery",
    [{}, {"steps": []}, {"steps": [["assumption", ""]]}, {"steps": [["cite", "claim"]]}],
)
def test_a_planted_proof_proves_nothing(forgery):
    Prover().claim(TRUE)
    cache.keep(key(FALSE), cache.recall(key(TRUE)) | forgery)
    assert cache.recall(key(FALSE))
    with pytest.raises(NoProofError):
        Prover().claim(FALSE)


@pytest.mark.parametrize("part", ["steps", "terms", "outline", "cites"])
@pytest.mark.parametrize("junk", [None, 7, [[1]], {"no_such_lemma": 1}])
def test_a_malformed_entry_is_replaced(searched, part, junk):
    proof = Prover().claim(TRUE)
    cache.keep(key(TRUE), cache.recall(key(TRUE)) | {part: junk})
    assert Prover().claim(TRUE).outline == Prover().claim(TRUE).outline == proof.outline
    assert len(searched) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda x: x[:50], lambda x: "[" * 10**5, lambda x: "", lambda x: x.replace("x", "y")],
)
def test_a_damaged_file_costs_a_search(searched, tmp_path, damage):
    proof = Prover().claim(TRUE)
    (file,) = tmp_path.rglob("*.json")
    assert json.loads(file.read_text())["format"] == 1
    file.write_text(damage(file.read_text()))
    assert Prover().claim(TRUE).outline == proof.outline
    assert len(searched) == 2


def test_a_cache_that_cannot_be_written_is_no_error(searched, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FROBENIUS_CACHE", str(tmp_path / "file"))
    assert Prover().claim(TRUE).outline == Prover().claim(TRUE).outline
    assert len(searched) == 2


def test_the_cache_stays_bounded(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "_FILES_PER_FOLDER", 1)
    for k in range(400):
        cache.keep(k, k)
    assert 100 < len(list(tmp_path.rglob("*.json"))) <= 256


def test_only_the_lemmas_in_use_are_parsed(searched):
    library._command.cache_clear()
    library.result.cache_clear()
    Prover().claim(CITING)
    assert len(searched) - 1 <= library._command.cache_info().currsize < 30


def test_every_script_file_parses():
    for file in library._script_files():
        commands = library.parse_script(file.text, file.place)
        assert commands == [file.command(x.start()) for x in library._HEAD.finditer(file.text)]
