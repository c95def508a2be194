"""verify, explain, check and replay, as the command line gives them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from frobenius.proofs.catalogue import PAPERS, find_claim, paper

TESTS = Path(__file__).parents[1]
CASES = json.loads((TESTS / "cases" / "check.json").read_text())
FORMAT_1 = TESTS / "proofs" / "fixtures" / "claims-format-1.toml"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["claim"][:40])
def test_users_claims_are_decided(run_cli, case):
    options = [f"--{key}={text}" for key in ("var", "given") for text in case[key]]
    code, printed, _ = run_cli("check", case["claim"], *options, "--json", "--timeout", 120)
    answer = json.loads(printed)
    assert (code, answer["verdict"]) == ((0, "proved") if case["true"] else (1, "refuted"))
    assert bool(answer["rests_on"]) == case["true"] == (answer["counterexample"] is None)
    for value in (answer["counterexample"] or {}).values():
        assert not sp.sympify(value).free_symbols


def test_the_mending_hypothesis_is_reported(run_cli):
    answer = json.loads(run_cli("check 'N/N = 1' --var 'N: real' --json").stdout)
    assert (answer["counterexample"], answer["undefined"]) == ({"N": "0"}, True)
    assert sp.sympify(answer["mended"]["given"]) == sp.Ne(sp.Symbol("N"), 0)


def test_a_claim_may_start_with_a_minus_sign(run_cli):
    assert run_cli("check --var 'h: real' '-h**2 <= 1' --given '-1 < h'").code == 0


def test_neither_proved_nor_refuted_is_status_3(run_cli, tmp_path):
    (tmp_path / "c.toml").write_text("[[claim]]\nclaim = 'Exists(x == cos(x) + 99, (x, complex))'")
    assert run_cli("verify", tmp_path / "c.toml", "--timeout", 1).code == 3


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("check 'x > 0'", "x is not declared"),
        ("check 'x >' --var 'x: real'", "syntax error"),
        ("check 'p or not p' --var 'p: boolean'", "boolean variables"),
        ("check x == 1", "in quotes"),
        ("check 'A*A == A' --var 'A: matrix(m, n)'", "cannot multiply"),
        ("check 'x > 0' --var 'x: real' --given 'x > x'", "nothing satisfies"),
        ("check '1 = 1' --timeout -1", "time limit"),
        ("check '1 = 1' --certificate no/such/folder.json", "does not exist"),
        ("check \"__import__('os').abort()\"", "no meaning"),
        ("verify trensh", "try trench"),
        ("verify thm-5.1", "travaglia:thm-5.1"),
        ("verify missing.toml", "No such file"),
        ("verify trench --jobs 0", "number of jobs"),
        ("explain trench:thm2", "trench:thm-2"),
        ("explain penros", "try penrose"),
        ("replay missing.json", "No such file"),
    ],
)
def test_bad_input(run_cli, command, cause):
    code, printed, message = run_cli(command)
    assert (code, printed) == (2, "")
    assert cause in message


def test_a_users_file(run_cli, tmp_path):
    code, printed, _ = run_cli(
        "verify", FORMAT_1, "--json", "--jobs", 1, "--certificates", tmp_path
    )
    wrong, right, _ = json.loads(printed)["claims"]
    assert code == 0
    assert (wrong["verdict"], wrong["counterexample"]) == ("refuted", {"x": "0"})
    assert (wrong["correction"], right["verdict"]) == (right["id"], "proved")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["claim-3.json", "right.json"]
    assert run_cli("replay", *tmp_path.iterdir()).code == 0


@pytest.mark.parametrize(
    ("entry", "code"),
    [
        ("claim = '1 = 2'", 1),
        ("claim = '1 = 2'\nexpect = 'refuted'", 0),
        ("claim = '1 = 1'\nexpect = 'refuted'", 1),
        ("claim = '1 = 1'\nexpect = 'checked'", 0),
        ("claim = '1 = y'", 2),
    ],
)
def test_status_of_a_file(run_cli, entry, code):
    assert run_cli("verify -", stdin=f"[[claim]]\n{entry}").code == code


def test_ids_are_only_text(run_cli, tmp_path):
    ids = ["../up", "up", "UP", "\\u001b[2J[red]"]
    text = "".join(f'[[claim]]\nid = "{name}"\nclaim = "1 = 1"\n' for name in ids)
    code, printed, _ = run_cli(
        "verify", "-", "--jobs", 1, "--certificates", tmp_path / "in", stdin=text
    )
    assert (code, "\x1b" in printed, "[red]" in printed) == (0, False, True)
    assert len({path.name.lower() for path in (tmp_path / "in").iterdir()}) == len(ids)
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_an_id_brings_its_correction(run_cli):
    code, printed, _ = run_cli("verify travaglia:eq-4.17 --json --jobs 1")
    wrong, right = json.loads(printed)["claims"]
    assert (code, wrong["verdict"], right["verdict"]) == (0, "refuted", "proved")
    assert wrong["correction"] == right["id"]


def test_explain(run_cli):
    claim = find_claim("travaglia:eq-4.17")
    code, printed, _ = run_cli("explain", claim.id)
    assert code == 0
    for part in (claim.place, claim.fault, "Counterexample", claim.correction, "1. ", "Rests on"):
        assert part in printed
    assert "textbook fact" in run_cli("explain penrose").stdout


@pytest.mark.parametrize("name", PAPERS)
def test_the_record_is_complete(name):
    for claim in paper(name).claims:
        assert claim.id.startswith(f"{name}:")
        assert claim.expected in ("proved", "refuted", "checked")
        if claim.expected == "refuted":
            assert claim.fault, claim.id
            assert find_claim(claim.correction).expected != "refuted", claim.id


@pytest.fixture
def certificate(run_cli, tmp_path):
    path = tmp_path / "c.json"
    assert run_cli("check", "x**2 + 17 > 0", "--var", "x: real", "--certificate", path).code == 0
    return path


def test_replay_prints_the_statement(run_cli, certificate):
    code, printed, _ = run_cli("replay", certificate)
    assert (code, "0 < x**2 + 17" in printed) == (0, True)


def test_replay_tells_altered_files_from_other_files(run_cli, certificate, tmp_path):
    text, other = certificate.read_text(), tmp_path / "other.json"
    for content, code in [(text.replace('"17"', '"-17"'), 1), ("[1, 2]", 2), ("", 2)]:
        other.write_text(content)
        assert run_cli("replay", certificate, other).code == code


def test_replay_refuses_a_statement_that_would_be_misread(run_cli, certificate):
    from frobenius.proofs.kernel.certificate import checksum

    content = json.loads(certificate.read_text().replace('["x",', '["I",'))
    certificate.write_text(json.dumps(content | {"sha256": checksum(content)}))
    code, _, message = run_cli("replay", certificate)
    assert (code, "misread" in message) == (1, True)


def test_replay_loads_only_the_kernel(certificate):
    script = (
        "import sys\n"
        "from frobenius.proofs.judging.replaying import replayed\n"
        f"print(next(replayed(open({str(certificate)!r}).read())).verdict, *sys.modules)"
    )
    verdict, *modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    words = {word for module in modules for word in module.split(".")[:3]}
    assert verdict == "proved"
    assert words.isdisjoint({"search", "catalogue", "counterexamples", "hypothesis", "sympy"})
