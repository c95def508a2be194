"""Every failure ends in one message and its exit status, never in a traceback."""

import errno
import os
import signal
import subprocess
import sys
import warnings

import pytest
import typer

from frobenius.cli.failures import failures_reported
from frobenius.symbolic.errors import CertificationError, InputError, NoExactFormError

COMMAND = [sys.executable, "-m", "frobenius.cli"]


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (InputError("[bold]x[/bold]"), 2, "[bold]x[/bold]"),
        (NoExactFormError("no form"), 1, "no form"),
        (CertificationError("no bound"), 1, "no bound"),
        (FileNotFoundError(errno.ENOENT, "absent", "M.csv"), 2, "M.csv: absent"),
        (OSError(errno.ENOSPC, "full"), 4, "full"),
        (MemoryError(), 4, "memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (ZeroDivisionError("oops"), 4, "a fault in frobenius"),
    ],
)
def test_errors_become_statuses(capsys, monkeypatch, error, status, words):
    monkeypatch.delenv("FROBENIUS_TRACEBACK", raising=False)
    with pytest.raises(typer.Exit) as stop, failures_reported():
        raise error
    printed = capsys.readouterr()
    assert (stop.value.exit_code, printed.out) == (status, "")
    assert words in printed.err


@pytest.mark.parametrize("traceback", ["", "1"])
@pytest.mark.parametrize("broken", ["cli.check", "proofs.judging.verifying"])
def test_a_crash_is_never_taken_for_a_refutation(broken, traceback):
    script = f"import sys; sys.modules['frobenius.{broken}'] = None; import frobenius.cli.main as m"
    command = [sys.executable, "-c", f"{script}; m.main()", "check", "1 == 1"]
    environment = {**os.environ, "FROBENIUS_TRACEBACK": traceback}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout) == (4, "") and broken in done.stderr


def test_warnings_are_plain_lines(capsys):
    with failures_reported():
        warnings.warn("rank in doubt", stacklevel=1)
    assert capsys.readouterr().err == "warning: rank in doubt\n"


def test_version_and_unknown_commands(run_cli):
    assert run_cli("--version").stdout.startswith("frobenius 0.")
    code, _, stderr = run_cli("slove")
    assert code == 2 and "solve" in stderr


def test_help_loads_no_mathematics_and_needs_no_unicode():
    script = """
import sys
from frobenius.cli.main import run, tolerate_any_encoding
tolerate_any_encoding()
assert run(["--help"]) == run(["solve", "--help"]) == 0
sys.exit(" ".join({"numpy", "sympy", "mpmath", "rich", "z3"} & set(sys.modules)) or 0)
"""
    environment = {**os.environ, "PYTHONIOENCODING": "latin-1"}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment)
    assert done.returncode == 0, done.stderr
    assert b"||X - M||" in done.stdout


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", "nearest", "-", "--structure", "hankel"]
    done = subprocess.run(command, input=b"1", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_file(tmp_path, stop):
    os.mkfifo(source := tmp_path / "M.csv")
    command = [*COMMAND, "solve", "psd", source, "--out", tmp_path / "X.csv"]

    def heed_interrupts():  # A shell's background jobs ignore them, and so would their children.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    process = subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed_interrupts)
    with open(source, "w"):  # This returns once the command is reading.
        process.send_signal(stop)
    _, stderr = process.communicate(timeout=60)
    assert (process.returncode, stderr, os.listdir(tmp_path)) == (130, b"interrupted\n", ["M.csv"])
