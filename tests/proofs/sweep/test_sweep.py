import asyncio
import json
import math
import os
import subprocess
import sys
import time
from fractions import Fraction

import psutil
import pytest
from distributed import Client, LocalCluster, Worker
from flint import arb
from hypothesis import given
from hypothesis import strategies as st
from sweep_questions import Logged

from frobenius.numeric.independent.min_norm import quadratic_program
from frobenius.proofs.sweep.grid import grid_points, parse_axes
from frobenius.proofs.sweep.journal import open_journal
from frobenius.proofs.sweep.question import Finding, Outcome
from frobenius.proofs.sweep.running import run_sweep
from frobenius.proofs.sweep.travaglia import SECOND, Conjecture, estimate_limits, judge_spectrum
from frobenius.symbolic.errors import InputError

HEADER = b'{"format": 1, "sweep": {"kind": "logged"}}\n'
IDENTITY = {"kind": "logged"}


def points(count):
    return [{"k": k} for k in range(count)]


def stored_points(path):
    return sorted(int(json.loads(line)["point"]["k"]) for line in path.read_text().splitlines()[1:])


def all_end(processes):
    deadline = time.monotonic() + 20
    while any(map(psutil.pid_exists, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not any(map(psutil.pid_exists, processes))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.jsonl"


@pytest.fixture
def log(tmp_path):
    return tmp_path / "visits"


@given(st.integers(1, 40).flatmap(lambda h: st.tuples(st.just(2 * h), st.integers(1, h))))
def test_the_second_eigenvalue_is_enclosed(size):
    n, r = size
    finding = Conjecture().answer({"n": n, "r": r})
    low, high = map(float, finding.values[SECOND])
    assert finding.outcome is Outcome.HOLDS and high - low < 3e-12
    assert low - 1e-11 <= quadratic_program(n, r)[:-1].max() <= high + 1e-11


@pytest.mark.parametrize(
    ("second", "outcome"),
    [
        (arb(0.9, 0.05), Outcome.HOLDS),
        (arb(0.99, 0.05), Outcome.UNDECIDED),
        (arb(1.01, 0.05), Outcome.UNDECIDED),
        (arb(1), Outcome.FAILS),
        (arb(1.1, 0.05), Outcome.FAILS),
    ],
)
def test_only_a_ball_on_one_side_of_1_decides(second, outcome):
    assert judge_spectrum([arb(0), second, arb(0.5), arb(1)]).outcome is outcome


def test_limits_are_estimated_only_for_values_that_settle():
    def finding(n):
        values = {"settling": 2 + 3 / n - 5 / n**2, "growing": math.log(n)}
        return Finding(Outcome.HOLDS, {name: (str(x), str(x)) for name, x in values.items()})

    limits = estimate_limits([({"n": n}, finding(n)) for n in (16, 32, 64, 128)])
    assert limits == {"settling": pytest.approx((2, 0), abs=1e-12)}


def test_an_interrupted_sweep_resumes_with_nothing_lost_or_repeated(path, log):
    def interrupt(done):
        if done == 7:
            raise KeyboardInterrupt

    question = Logged(log)
    with pytest.raises(KeyboardInterrupt):
        run_sweep(question, points(30), path, jobs=2, on_progress=interrupt)
    assert not any(map(psutil.pid_exists, question.processes()))
    first = stored_points(path)
    log.unlink()
    sweep = run_sweep(question, points(30), path, jobs=2)
    assert (len(first), sweep.resumed, sweep.verdict) == (7, 7, "checked")
    assert sorted(first + question.visits()) == stored_points(path) == list(range(30))


def test_one_bad_point_stops_no_other_and_is_tried_again(path, log):
    faults = ((1, "raise"), (2, "crash"), (3, "hang"), (4, "crash once"), (5, "print"))
    question = Logged(log, faults)
    sweep = run_sweep(question, points(8), path, jobs=2, timeout=1.5)
    outcomes = [finding.outcome.value for _, finding in sweep.findings]
    assert outcomes == ["holds", "error", "error", "undecided", *["holds"] * 4]
    assert sweep.verdict == "undecided" and "no luck" in sweep.findings[1][1].message
    assert not any(map(psutil.pid_exists, question.processes()))
    log.unlink()
    assert run_sweep(Logged(log, ((2, "fail"),)), points(8), path, jobs=1).verdict == "refuted"
    assert question.visits() == [1, 2, 3]


def test_a_file_cut_at_any_byte_keeps_its_whole_lines(path):
    findings = [Finding(Outcome.HOLDS, {"x": ("0.1", "0.2")}), Finding(Outcome.ERROR, {}, "λ\n")]
    with open_journal(path, IDENTITY) as journal:
        for point, finding in zip(points(2), findings, strict=True):
            journal.append(point, finding)
    whole = path.read_bytes()
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        kept = max(0, whole[: length + 1].count(b"\n") - 1)
        with open_journal(path, IDENTITY) as journal:
            assert list(map(journal.finding_at, points(2))) == [*findings[:kept], None, None][:2]
            for point, finding in zip(points(2)[kept:], findings[kept:], strict=True):
                journal.append(point, finding)
        assert path.read_bytes() == whole


def test_a_file_saved_from_an_editor_still_opens(path):
    line = b'{"point": {"k": "0"}, "outcome": "fails"}\n'
    path.write_bytes(b"\xef\xbb\xbf" + (HEADER + b" \n" + line + b"\n").replace(b"\n", b"\r\n"))
    with open_journal(path, IDENTITY) as journal:
        assert journal.finding_at({"k": 0}) == Finding(Outcome.FAILS)


def test_format_1_still_opens(path):
    path.write_bytes(HEADER + b'{"point": {"x": "1/3", "k": "2"}, "outcome": "undefined"}\n')
    with open_journal(path, IDENTITY) as journal:
        assert journal.finding_at({"k": 2, "x": Fraction(1, 3)}) == Finding(Outcome.UNDEFINED)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my thesis", "not a sweep"),
        (b"\xff\x00\n", "not a sweep"),
        (b"[1]\n", "not a sweep"),
        (HEADER.replace(b"logged", b"quarter"), "different sweep"),
        (HEADER.replace(b"1", b"2"), "format 2"),
        (HEADER + b'{"point": {"k": "0"}, "outcome": "proved"}\n', "line 2"),
        pytest.param(HEADER + b"[" * 5000 + b"\n", "line 2", id="brackets"),
        (HEADER + b'{"poi\n{"point": {"k": "0"}, "outcome": "holds"}\n', "line 2"),
    ],
)
def test_other_files_are_refused_and_left_alone(content, cause, path, log):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        run_sweep(Logged(log), points(2), path)
    assert path.read_bytes() == content


def test_two_sweeps_cannot_share_a_file(path, log):
    with open_journal(path, IDENTITY), pytest.raises(InputError, match="another sweep"):
        run_sweep(Logged(log), points(2), path)
    assert list(path.parent.iterdir()) == [path]


def test_grids_are_exact():
    axes = parse_axes(["n = 3..1:-1, 2, 7", "x=-0.1..0.25:1/10"])
    assert axes == {"n": [3, 2, 1, 7], "x": [Fraction(k, 10) for k in (-1, 0, 1, 2)]}
    assert parse_axes(["x=−1..0:.5"]) == {"x": [-1, Fraction(-1, 2), 0]}
    assert grid_points(axes)[5] == {"n": 2, "x": 0}


@pytest.mark.parametrize(
    "texts",
    [
        *(["n"], ["=1"], ["n="], ["n=1,"], ["n=a"], ["n=1/0"], ["n=2..1"], ["n=1..2:0"]),
        *(["n=1..1e99"], ["n=1", "n=2"], ["n=1..2000", "m=1..2000"], ["n=1...5"]),
    ],
)
def test_bad_grids(texts):
    with pytest.raises(InputError):
        grid_points(parse_axes(texts))


def loopback_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        silence_logs=50,
    )


def test_a_cluster_finishes_though_it_loses_a_worker(path, log):
    question = Logged(log, ((3, "crash"),), seconds=0.02)
    with loopback_cluster(2) as cluster:
        victim = cluster.workers[0].pid

        def lose_a_worker(done):
            if done == 15:
                os.kill(victim, 9)

        address = cluster.scheduler_address
        sweep = run_sweep(question, points(60), path, scheduler=address, on_progress=lose_a_worker)
        assert sweep.counts == {Outcome.HOLDS: 59, Outcome.ERROR: 1}
        assert stored_points(path) == list(range(60))
        assert all_end({victim, *question.processes()})


def test_a_worker_with_another_version_or_none_is_named(path, log):
    def other_version():
        import importlib.metadata

        importlib.metadata.version = lambda _: "0.0.1"

    def no_package():
        import sys

        sys.modules.update(dict.fromkeys(x for x in sys.modules if x.startswith("frobenius")))

    with loopback_cluster(1) as cluster, Client(cluster) as client:
        (worker,) = client.nthreads()
        for change, fault in (other_version, "has frobenius 0.0.1"), (no_package, "cannot load"):
            client.run(change)
            with pytest.raises(InputError, match=f"{worker} {fault}"):
                run_sweep(Logged(log), points(9), path, scheduler=cluster.scheduler_address)
        assert stored_points(path) == [] and list(client.nthreads()) == [worker]


def test_the_scheduler_needs_only_dask(path, log):
    script = """
import asyncio, sys
sys.modules["frobenius"] = None
from distributed import Scheduler
async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""

    async def sweep(address):
        async with Worker(address, nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"):
            grid = [{"k": Fraction(k, 2)} for k in range(3)]
            return await asyncio.to_thread(run_sweep, Logged(log), grid, path, scheduler=address)

    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as scheduler:
        try:
            address = scheduler.stdout.readline().decode().strip()
            assert asyncio.run(sweep(address)).counts == {Outcome.HOLDS: 3}
        finally:
            scheduler.kill()


def test_a_lost_scheduler_ends_the_sweep_and_loses_nothing(path, log):
    question = Logged(log, seconds=0.02)
    with loopback_cluster(1) as cluster, pytest.raises(ConnectionError, match="lost"):
        run_sweep(
            question,
            points(60),
            path,
            scheduler=cluster.scheduler_address,
            on_progress=lambda done: done == 5 and cluster.close(),
        )
    assert run_sweep(question, points(60), path, jobs=2).resumed >= 5
    assert stored_points(path) == list(range(60))
