import json
import math
import os
import pty
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from frobenius import numeric

COMMAND = [sys.executable, "-m", "frobenius.cli", "sweep"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_conjecture_is_checked_and_a_larger_grid_reuses_it(run_cli):
    assert run_cli("sweep conjecture --max-n 10 --jobs 1").code == 0
    outcome = run_cli("sweep conjecture --max-n 21 --jobs 1 --json")
    report = json.loads(outcome.stdout)
    assert (outcome.code, report["verdict"], report["resumed"]) == (0, "checked", "15")
    assert report["points"] == report["counts"]["holds"] == "55"
    closest = report["largest_second_eigenvalue"]
    low, high = map(float, closest["values"]["second_eigenvalue"])
    assert closest["point"] == {"n": "20", "r": "1"} and low < math.cos(math.pi / 20) ** 2 < high
    assert run_cli("sweep quarter --out sweep-conjecture.jsonl").code == 2


def test_the_quarter_band_and_its_estimates(run_cli):
    report = json.loads(run_cli("sweep quarter --min-n 64 --max-n 600 --jobs 1 --json").stdout)
    assert [row["point"]["n"] for row in report["rows"]] == ["64", "128", "256", "512"]
    result, values = numeric.min_norm(512, 128), report["rows"][-1]["values"]
    x = 512 * result.generators
    expected = [result.distance, result.eigenvalues[255], x[0], x[64], x[128]]
    assert [float(low) for low, _ in values.values()] == pytest.approx(expected, abs=1e-11)
    far = numeric.min_norm(2**16, 2**14).distance
    assert float(report["estimated_limits"]["norm"]["estimate"]) == pytest.approx(far, abs=1e-4)
    assert "trace" not in report["estimated_limits"]


@pytest.mark.parametrize(
    ("arguments", "code", "verdict", "counterexample"),
    [
        ("'2^n > n^2' --var 'n: integer' --grid n=0..9", 1, "refuted", {"n": "2"}),
        ("'2^n > n^2' --var 'n: integer' --grid n=0..9 --given 'n > 4'", 0, "checked", None),
        ("'-h/h < 0' --var 'h: real' --grid h=-1..1:1/3", 1, "refuted", {"h": "0"}),
    ],
)
def test_a_users_claim(arguments, code, verdict, counterexample, run_cli):
    outcome = run_cli(f"sweep claim {arguments} --jobs 1 --json")
    report = json.loads(outcome.stdout)
    assert outcome.code == code
    assert (report["verdict"], report["counterexample"]) == (verdict, counterexample)


def test_a_point_that_outlasts_its_time_is_no_pass(run_cli):
    outcome = run_cli("sweep quarter --min-n 65536 --max-n 65536 --timeout 0.01 --json")
    assert (outcome.code, json.loads(outcome.stdout)["verdict"]) == (3, "undecided")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("conjecture --max-n 1", "no positive even n"),
        ("conjecture --max-n 1000000000", "points"),
        ("conjecture --jobs 0", "--jobs"),
        ("conjecture --timeout nan", "--timeout"),
        ("conjecture --out .", "regular file"),
        ("conjecture --out missing/file", "missing"),
        ("conjecture --jobs 2 --scheduler tcp://127.0.0.1:1", "--jobs"),
        ("quarter --min-n 6", "multiple of 4"),
        ("quarter --max-n 100000000", "limit"),
        ("claim 'n >' --var 'n: integer' --grid n=1", "n >"),
        ("claim 'n > 0' --var 'n: integer'", "n has no values"),
        ("claim 'n > 0' --var 'n: integer' --grid n=1/2", "integer"),
        ("claim 'n > 0' --var 'n: integer' --grid n=1 --grid m=1", "names m"),
        ("claim 'A == A' --var 'A: matrix(2, 2)' --grid A=1", "numbers"),
        ("claim '1 > 0'", "no variables"),
    ],
)
def test_bad_input_is_named_and_leaves_no_file(arguments, cause, run_cli):
    outcome = run_cli(f"sweep {arguments}")
    assert outcome.code == 2 and cause in outcome.stderr
    assert not os.listdir()


def test_a_grid_that_the_hypotheses_exclude_is_no_pass(run_cli):
    assert run_cli("sweep claim 'n > 0' --var 'n: integer' --given 'n > 5' --grid n=1").code == 2


def test_a_missing_dask_is_explained(run_cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run_cli("sweep conjecture --scheduler tcp://127.0.0.1:1")
    assert outcome.code == 2 and "frobenius[cluster]" in outcome.stderr


@pytest.mark.parametrize("address", ["", "foo://", "127.0.0.1"])
def test_a_malformed_address(address, run_cli):
    outcome = run_cli("sweep", "conjecture", "--scheduler", address)
    assert outcome.code == 2 and "tcp://HOST" in outcome.stderr


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_sweep_leaves_its_results_and_no_process(stop, code, run_cli):
    file, deadline = Path("sweep-conjecture.jsonl"), time.monotonic() + 120
    with subprocess.Popen(
        [*COMMAND, "conjecture", "--jobs", "2"],
        stderr=subprocess.PIPE,
        # A background job starts with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as sweep:
        while not file.exists() or file.read_text().count("\n") < 30:
            assert time.monotonic() < deadline
            time.sleep(0.02)
        children = psutil.Process(sweep.pid).children()
        sweep.send_signal(stop)
        assert b"Traceback" not in sweep.stderr.read() and sweep.wait() == code
    while any(map(is_running, children)):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert len(children) == 2
    assert int(json.loads(run_cli("sweep conjecture --max-n 8 --json").stdout)["resumed"]) >= 9


def test_a_terminal_shows_progress_beside_clean_json():
    terminal, its_other_end = pty.openpty()
    done = subprocess.run(
        [*COMMAND, "conjecture", "--max-n", "6", "--jobs", "1", "--json"],
        stdout=subprocess.PIPE,
        stderr=its_other_end,
        env={**os.environ, "TERM": "xterm"},
    )
    shown = os.read(terminal, 1 << 16)
    os.close(terminal), os.close(its_other_end)
    assert b"/6" in shown and json.loads(done.stdout)["points"] == "6"
