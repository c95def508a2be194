"""What `replay` prints says what was proved, and cvc5 has its say."""

import json
from pathlib import Path

import pytest

from frobenius.proofs.claims import Claim
from frobenius.proofs.evidence import Opinion
from frobenius.proofs.judging import replaying, second_opinion
from frobenius.proofs.judging.engine import judgements
from frobenius.proofs.judging.stages import Request
from frobenius.proofs.kernel.arithmetic import question
from frobenius.proofs.kernel.certificate import checksum
from frobenius.proofs.language import terms as t
from frobenius.proofs.language.names import told_apart
from frobenius.proofs.language.parser import Scope
from frobenius.proofs.language.sorts import REAL
from frobenius.proofs.language.statement import Statement, declare
from frobenius.proofs.language.transcript import MisreadError, transcript

FORGED = Path(__file__).parent / "fixtures"
STORED = Path(__file__).parents[1] / "kernel" / "fixtures" / "cosines-format-1.json"


def printed(text):
    return next(replaying.replayed(text))


def renamed(old, new):
    text = (FORGED / "invisible-name.json").read_text(encoding="utf-8")
    content = json.loads(text.replace(json.dumps(old), json.dumps(new)))
    return json.dumps(content | {"sha256": checksum(content)})


@pytest.mark.parametrize("name", ["root-hypothesis", "bound-pi"])
def test_a_statement_that_would_be_misread_is_refused(name):
    assert "misread" in printed((FORGED / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ["x\u034f", "x\ufe0f", "\u0445", "\U0001d465", "\u05d0", "x·x"])
def test_names_that_look_alike_are_printed_apart(name):
    claim = printed(renamed("x\u034f", name)).claim
    assert claim.text.isascii()
    assert len(claim.statement.conclusion.args[0].free) == 2


def test_names_that_mislead_nobody_keep_their_spelling():
    names = ["α", "x", "ρ_1", "длина", "größe", "变量"]
    assert told_apart(names) == {name: name for name in names}
    assert len(set(told_apart(["x\u034f", "x_u034f", "x"]).values())) == 3


@pytest.mark.parametrize("name", ["pi", "π", "I", "True", "\U0001d43c"])
def test_no_bound_variable_passes_for_a_constant(name):
    formula = t.make(
        "exists", t.equal(t.variable(name, REAL), t.ONE), bound=(t.variable(name, REAL),)
    )
    try:
        text, _, _ = transcript(Statement((), (), formula))
    except MisreadError:
        return
    assert t.same(Scope().formula(text), formula)


@pytest.mark.parametrize(
    "hypothesis",
    ["log(x) == 0", "1/x == 0", "not Exists(0/y == x, (y, real))", "Sum(x/k, (k, 0, 2)) == 1"],
)
def test_a_hypothesis_must_say_where_it_is_defined(hypothesis):
    scope = declare(["x: real"], Scope())
    statement = Statement((scope.term("x"),), (scope.formula(hypothesis),), t.TRUE)
    with pytest.raises(MisreadError, match="defined"):
        transcript(statement)


@pytest.mark.parametrize(
    "claim",
    [
        Claim("sqrt(x)**2 == x", ("x: real",)),
        Claim("x == 4", ("x: real",), ("sqrt(x) == 2",)),
        Claim("Exists(1/k == 1, (k, 0, 1))"),
        Claim("trace(A*eye(n/2)) == trace(A)", ("n: integer", "A: matrix(n/2, n/2)")),
        Claim("rows(A/x) == m", ("A: matrix(m, n)", "x: real"), ("x > 0",)),
    ],
    ids=lambda claim: claim.text,
)
def test_the_printed_statement_is_proved_again_and_prints_the_same(claim):
    def replayed(claim):
        *_, last = judgements(Request(claim, certificate=True))
        return printed(last.verdict.certificate).claim

    first = replayed(claim)
    second = replayed(first)
    assert (first.text, first.declarations) == (second.text, second.declarations)
    assert set(first.given) <= set(second.given)


def test_cvc5_confirms_the_steps_of_a_proof_and_of_its_lemmas(run_cli):
    content = json.loads(STORED.read_text())
    steps = [step for proof in (content, *content["lemmas"]) for step in proof["steps"]]
    count = sum(step[0] == "arithmetic" for step in steps)
    code, output, _ = run_cli("replay", STORED, "--second-opinion", "--json")
    (result,) = json.loads(output)["certificates"]
    assert code == 0
    assert result["second_opinion"] == {"steps": count, "confirmed": count, "unconfirmed": []}


@pytest.mark.parametrize(("goal", "answer"), [("x*x > 1", "confirmed"), ("x > 2", "contradicted")])
def test_cvc5_answers_for_itself(goal, answer):
    scope = declare(["x: real"], Scope())
    text = question((scope.formula("x > 1"),), scope.formula(goal), "real")
    assert second_opinion.answer_to(text) == answer


@pytest.mark.parametrize(("answer", "status"), [("undecided", 0), ("contradicted", 1)])
def test_a_step_that_is_not_confirmed_is_named(run_cli, monkeypatch, answer, status):
    verdict = printed(STORED.read_text())
    opinions = (Opinion("a", 1, "n > 0", "confirmed"), Opinion("b", 7, "n > 1", answer))
    doubted = type(verdict)(verdict.claim, "proved", opinions=opinions)
    monkeypatch.setattr(replaying, "replay", lambda *_, **__: doubted)
    code, output, _ = run_cli("replay", STORED, "--second-opinion")
    assert code == status
    assert f"1 of 2.\n  {answer}: step 7 of b: n > 1" in output


def test_without_cvc5_the_command_says_how_to_install_it(run_cli, monkeypatch):
    monkeypatch.setattr(replaying, "find_spec", lambda _: None)
    code, _, message = run_cli("replay", STORED, "--second-opinion")
    assert (code, "pip install 'frobenius[second-opinion]'" in message) == (2, True)
