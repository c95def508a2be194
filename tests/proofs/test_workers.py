"""The one way to run work in child processes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from frobenius import proofs
from frobenius.proofs.workers import in_parallel, stream, workers


def test_a_group_stays_with_one_worker():
    done = dict(in_parallel(lambda worker, _: worker, range(12), 3, lambda k: k % 3))
    assert sorted(done) == list(range(12))
    assert all(done[k] is done[k % 3] for k in done)


def test_an_error_in_a_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(in_parallel(lambda _, k: 1 / k, range(5), 2))


def test_a_job_that_does_not_exist_is_a_fault_and_no_hang():
    with pytest.raises(RuntimeError, match="no_such"):
        list(stream("judging.no_such.job", None, 60))


def test_checks_from_several_threads_get_their_own_verdicts():
    claims = [f"{k} % 2 == 0" for k in range(6)]
    with ThreadPoolExecutor(3) as pool:
        verdicts = [(v.claim.text, v.verdict) for v in pool.map(proofs.check, claims)]
    assert verdicts == list(zip(claims, ["proved", "refuted"] * 3, strict=True))


def test_an_idle_process_is_not_reused_with_another_cache(monkeypatch, tmp_path):
    proofs.check("1 < 2")
    monkeypatch.setenv("FROBENIUS_CACHE", str(tmp_path))
    assert proofs.check("1 < 2")
    assert list(tmp_path.rglob("*.json"))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_no_thread_of_a_child_waits_on_standard_input():
    """On Windows that hangs the import of NumPy."""
    before = set(psutil.Process().children())
    with workers(1, linger=False) as (worker,):
        assert list(worker.run("judging.engine.citable_names", None, 60))
        (child,) = set(psutil.Process().children()) - before
        assert os.readlink(f"/proc/{child.pid}/fd/0") == os.devnull


def test_a_sweep_runs_from_a_spawned_daemon_without_what_only_posix_has(tmp_path):
    (tmp_path / "script.py").write_text("""
import multiprocessing, select, selectors, sys
def sweep():
    import filelock  # libraries choose their means as they load
    sys.modules["fcntl"] = None
    del select.poll
    from frobenius.cli.main import run
    sys.exit(run("sweep conjecture --max-n 4 --jobs 1".split()))
if __name__ == "__main__":
    process = multiprocessing.get_context("spawn").Process(target=sweep, daemon=True)
    process.start()
    process.join()
    sys.exit(process.exitcode)
""")
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "") and "holds 3" in done.stdout
    assert sorted(os.listdir(tmp_path)) == ["script.py", "sweep-conjecture.jsonl"]
