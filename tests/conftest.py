import io
import os
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

# Test workers already fill the cores; BLAS pools on top of them only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=20, derandomize=True, **common)
settings.register_profile("long", max_examples=500, derandomize=False, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session", autouse=True)
def temporary_cache(tmp_path_factory):
    """Each run searches afresh, unless FROBENIUS_CACHE names a cache. Its processes share one."""
    base = tmp_path_factory.getbasetemp()
    run = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ.setdefault("FROBENIUS_CACHE", str(run / "cache"))


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's data files, which is kept outside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are absent")
    return folder


class Outcome(NamedTuple):
    code: int
    stdout: str
    stderr: str


@pytest.fixture(scope="session")
def run_cli():
    """Run `frobenius` in this process: `run_cli("solve psd -", stdin="1")`, or word by word."""
    from frobenius.cli.main import run

    def run_command(*words, stdin=""):
        one_line = len(words) == 1 and isinstance(words[0], str)
        arguments = shlex.split(words[0]) if one_line else [str(word) for word in words]
        data = stdin.encode() if isinstance(stdin, str) else stdin
        stdout, stderr = io.StringIO(), io.StringIO()
        with pytest.MonkeyPatch.context() as patch, redirect_stdout(stdout):
            # A crash must fail the test, not pass for exit status 1.
            patch.setenv("FROBENIUS_TRACEBACK", "1")
            patch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
            with redirect_stderr(stderr):
                code = run(arguments)
        return Outcome(code, stdout.getvalue(), stderr.getvalue())

    return run_command
