"""How soon a verdict comes: beside importing SymPy, and beside the first release."""

import compileall
import io
import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from .harness import Comparison, Contest

_FIRST_RELEASE = "b1f49b5"  # which searched for every proof in every run


def _output(folder: TemporaryDirectory[str], *arguments: str) -> str:
    """Python's output in `folder`, which also holds the cache."""
    environment = {**os.environ, "FROBENIUS_CACHE": folder.name}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=folder.name, env=environment, text=True)


def _trivial() -> Contest:
    folder = TemporaryDirectory()
    check = ("-m", "frobenius.cli", "check", "x**2 >= 0", "--var", "x: real", "--fresh")
    return Contest(
        ours=lambda: _output(folder, *check),
        peer=lambda: _output(folder, "-c", "import sympy"),
        difference=lambda ours, _: float(not ours.startswith("proved")),
    )


def _second_run(verdicts: Callable[[str], set[object]], *words: str) -> Contest:
    ours, first = TemporaryDirectory(), TemporaryDirectory()
    archive = ["git", "archive", "--format=zip", "--prefix=frobenius/", _FIRST_RELEASE]
    source = subprocess.check_output(archive, cwd=Path(__file__).parents[1])
    zipfile.ZipFile(io.BytesIO(source)).extractall(first.name)
    Path(first.name, "frobenius", "__init__.py").touch()  # so that it hides the installed package
    compileall.compile_dir(first.name, quiet=1)
    command = ("-m", "frobenius.cli", *words)
    _output(ours, *command)
    return Contest(
        ours=lambda: _output(ours, *command),
        peer=lambda: _output(first, *command),
        difference=lambda now, then: len(verdicts(then) - verdicts(now)) + (not verdicts(then)),
    )


def _explained(text: str) -> set[object]:
    return {line for line in text.splitlines() if line.startswith("Verdict:")}


def _verified(text: str) -> set[object]:
    return {(claim["id"], claim["verdict"] == "refuted") for claim in json.loads(text)["claims"]}


_explain = partial(_second_run, _explained, "explain", "travaglia:conjecture")
_verify = partial(_second_run, _verified, "verify", "--json")
COMPARISONS = [
    Comparison("`check` of x² ≥ 0, searched afresh", "importing SymPy", _trivial, 0, 1 / 1.5, 1),
    Comparison("`explain` of the conjecture, second run", "the first release", _explain, 0, 10, 10),
    Comparison("`verify`, second run", "the first release", _verify, 0, 3, 3),
]
