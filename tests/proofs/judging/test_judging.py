"""Verdicts, and the processes that keep them within their limits."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from frobenius import proofs
from frobenius.proofs.claims import Claim, parse_claim
from frobenius.proofs.computations import Computed
from frobenius.proofs.counterexamples.search import Search, find_counterexample
from frobenius.proofs.judging import engine
from frobenius.proofs.judging import verifying as judging
from frobenius.proofs.judging.stages import Progress, Request, Stage
from frobenius.proofs.kernel.rules import Goal
from frobenius.proofs.search.outline import NoProofError
from frobenius.proofs.verdicts import Verdict
from frobenius.proofs.workers import StoppedError, Worker
from frobenius.symbolic.errors import InputError

SQUARE = parse_claim("x**2 >= 0", ["x: real"])
# Exact arithmetic in a field of this degree does not end.
ENDLESS = "(2**(1/3) + 3**(1/5) + sqrt(7) + pi + exp(1) + sin(1))**400"
ENDLESS = f"{ENDLESS}*(cos(2)**2 + sin(2)**2) == {ENDLESS}"


def without_proofs(monkeypatch, error):
    def prove_claim(*_):
        raise error

    monkeypatch.setattr("frobenius.proofs.search.prover.Prover.claim", prove_claim)
    thorough = Search.thorough
    monkeypatch.setattr(Search, "thorough", lambda self, leads, _: thorough(self, leads, 0.3))


@pytest.mark.parametrize("error", [NoProofError("stuck"), KeyError("a fault")])
def test_without_a_proof_a_true_claim_is_only_checked(monkeypatch, error):
    without_proofs(monkeypatch, error)
    verdict = engine.judge_here(SQUARE)
    assert (verdict.verdict, bool(verdict), verdict.certificate) == ("checked", False, None)
    assert len(verdict.instances) == verdict.exact_instances > 10


def test_an_open_goal_leads_to_the_counterexample(monkeypatch):
    claim = parse_claim("gcd(7*n - 1000000, 2000003) == 1", ["n: integer"], ["n >= 0"])
    lead = Goal((), claim.scope.formula("(7*n - 1000000) % 2000003 != 0"))
    assert Search(claim).quick(10) is None
    without_proofs(monkeypatch, NoProofError("stuck", (lead,)))
    first = next(x.verdict for x in engine.judgements(Request(claim)) if x.verdict.failure)
    assert (7 * int(first.counterexample["n"]) - 1000000) % 2000003 == 0


def test_the_theorem_of_another_claim_proves_nothing(monkeypatch):
    other = engine._prove(parse_claim("x**2 >= -1", ["x: real"]), False)
    monkeypatch.setattr(engine, "_prove", lambda *_: other)
    with pytest.raises(Exception, match="not what the statement asks for"):
        engine.judge_here(SQUARE)


def test_a_claim_both_proved_and_refuted_is_a_loud_fault(monkeypatch):
    found = find_counterexample(parse_claim("x**2 > 0", ["x: real"]))
    monkeypatch.setattr(Search, "glance", lambda *_, **__: found)
    with pytest.raises(engine.ContradictionError):
        engine.judge_here(SQUARE)


@pytest.mark.parametrize(
    ("var", "given", "named"),
    [
        ("x: real", ["x > 1", "x != 5", "x < 0"], "x > 1; x < 0$"),
        ("x: real", ["x**2 < 0"], r"x\*\*2 < 0"),
        ("x: integer", ["2*x == 1"], "hypothesis"),
        ("x: real", ["sin(1) > 0.9"], "sin"),
        ("x: real", ["sqrt(x) >= 0", "x < 0"], "sqrt"),
        ("A: matrix(x, x)", ["x < 1"], "sizes of matrices are positive"),
        ("A, B: matrix(x, x)", ["A*B - B*A == eye(x)"], "eye"),
    ],
)
def test_hypotheses_that_nothing_satisfies_are_an_error(var, given, named):
    with pytest.raises(InputError, match=f"nothing satisfies.*{named}"):
        engine.judge_here(parse_claim("x == x", [var], given))


def test_hypotheses_without_a_known_example_give_no_proof(monkeypatch):
    without_proofs(monkeypatch, NoProofError("stuck"))
    example = Search.example
    monkeypatch.setattr(Search, "example", lambda self, *_: example(self, 0.1))
    verdict = engine.judge_here(parse_claim("x == x", ["x: real"], ["cos(x) == x"]))
    assert verdict.verdict == "undecided"
    assert "meet the hypotheses" in verdict.reason


@pytest.mark.parametrize(
    ("computed", "verdict"),
    [
        (Computed(True, ("n = 4",)), "checked"),
        (Computed(False, ("n = 4",)), "undecided"),
        (Computed(True, ()), "undecided"),
    ],
)
def test_a_computation_is_checked_at_best(monkeypatch, computed, verdict):
    monkeypatch.setattr(engine, "compute", lambda _: computed)
    assert engine.judge_here(Claim("", computation="some.thing")).verdict == verdict


def test_verify_from_python():
    verdicts = proofs.verify(
        Path(__file__).parents[1] / "fixtures" / "claims-format-1.toml", jobs=1
    )
    assert [v.verdict for v in verdicts] == ["refuted", "proved", "proved"]
    assert all(v.as_expected for v in verdicts)
    assert verdicts[0].counterexample == {"x": "0"}
    assert json.loads(verdicts[1].certificate)["name"] == "right"


@pytest.mark.parametrize("options", [{"timeout": 0}, {"timeout": float("nan")}, {"var": [1]}])
def test_bad_arguments(options):
    with pytest.raises(InputError):
        proofs.check("1 == 1", **options)


def test_at_the_time_limit_the_best_verdict_is_kept():
    class Stuck(Worker):
        def run(self, job, request, seconds):
            self.started = time.monotonic()
            instances = ("x = 0", "x = 1")[: 1 + bool(request.no_proof)]
            stage = Stage.SEARCHING if request.no_proof else Stage.PROVING
            yield Progress(Verdict(request.claim, "checked", instances=instances), stage)
            raise StoppedError("the time ran out")

    verdict = judging.judge(Request(SQUARE), Stuck(), 30)
    assert (verdict.verdict, verdict.reason) == ("checked", "the time ran out")
    assert len(verdict.instances) == 2, "the search goes on when only the proof ran out of time"


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


def test_work_that_outlasts_its_time_is_killed(worker):
    verdict = judging.judge(Request(Claim(ENDLESS)), worker, 0.3)
    assert (verdict.verdict, verdict.reason) == ("undecided", "the time ran out")
    assert judging.judge(Request(Claim("1 == 2")), worker, 60).verdict == "refuted"


def test_a_process_that_dies_costs_only_its_claim(worker):
    before = set(psutil.Process().children())
    job = worker.run("judging.engine.judgements", Request(SQUARE), 60)
    next(job)
    (child,) = set(psutil.Process().children()) - before
    child.kill()
    with pytest.raises(StoppedError, match="crashed"):
        list(job)


def children_at_work(parent):
    for _ in range(1200):
        children = psutil.Process(parent.pid).children()
        if children and children[0].cpu_times().user > 0.2:
            return children
        time.sleep(0.05)
    pytest.fail("no work was started")


@pytest.mark.skipif(os.name != "posix", reason="signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_no_process_or_file_outlives_the_command(tmp_path, ending):
    command = [sys.executable, "-m", "frobenius.cli", "check", ENDLESS, "--certificate", "c.json"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as parent:
        children = children_at_work(parent)
        parent.send_signal(getattr(signal, ending))
        assert "Traceback" not in parent.communicate(timeout=60)[1]
    _, alive = psutil.wait_procs(children, timeout=0 if ending == "SIGINT" else 5)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert list(tmp_path.iterdir()) == []


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "from frobenius import proofs\n"
        "print(proofs.check('1 > 2').verdict, {'sympy', 'z3', 'hypothesis'} & set(sys.modules))\n"
    )
    command = [sys.executable, "-W", "error", "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("refuted set()\n", "")
    assert [path.name for path in tmp_path.iterdir()] == ["script.py"]
