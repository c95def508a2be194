"""How soon the command answers, and how fast it reads files."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from frobenius import numeric

from .harness import Comparison, Contest


def _output(*arguments: str) -> str:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    return done.stdout


def _help() -> Contest:
    return Contest(
        ours=lambda: _output("-m", "frobenius.cli", "--help"),
        peer=lambda: _output("-c", "import typer"),
        difference=lambda ours, _: float("Commands:" not in ours),
    )


def _csv() -> Contest:
    folder = TemporaryDirectory()

    def path() -> Path:  # The folder lasts as long as this function does.
        return Path(folder.name) / "M.csv"

    np.savetxt(path(), np.random.default_rng(0).normal(size=(1000, 1000)), delimiter=",")
    return Contest(
        ours=lambda: numeric.read_matrix(path(), floats=True),
        peer=lambda: np.loadtxt(path(), delimiter=","),
        difference=lambda ours, peers: abs(ours - peers).max(),
    )


COMPARISONS = [
    Comparison("`frobenius --help`", "importing Typer alone", _help, 0, 0.4, 0.8),
    Comparison("reading a 1,000×1,000 CSV file", "NumPy `loadtxt`", _csv, 0, 0.2, 0.5),
]
SCALES = []
