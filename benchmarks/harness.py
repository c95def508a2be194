"""What a benchmark is, and how it is measured.

Each other module of this folder covers one problem. It lists its rows in `COMPARISONS` and its
lines on scale in `SCALES`, and imports its peers inside the functions that need them, so that they
add nothing to the memory measured.
"""

import os
import platform
import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any

MEMORY_LIMIT = 2**30
_SECONDS_PER_TIMING = 2.0
_MOST_RUNS = 200

Work = Callable[[], Any]


@dataclass(frozen=True)
class Contest:
    """Two ways to one answer. `difference(ours, peers)` is the relative gap between the answers."""

    ours: Work
    peer: Work
    difference: Callable[[Any, Any], float]


@dataclass(frozen=True)
class Comparison:
    """A row of the table. `prepare` builds the input, untimed. The targets are speed ratios."""

    work: str
    peer: str
    prepare: Callable[[], Contest]
    tolerance: float
    at_least: float
    aim: float


@dataclass(frozen=True)
class Scale:
    """A line on scale. `prepare(size)` builds the input, untimed, and returns the work.

    `check(answer)` says whether the answer is right; it runs after memory is read.
    """

    work: str
    size: int
    prepare: Callable[[int], Work]
    check: Callable[[Any], bool] | None = None


def best_time(work: Work) -> tuple[float, Any]:
    """The least time of as many runs as fit in two seconds (at least one), and the answer."""
    times: list[float] = []
    while sum(times) < _SECONDS_PER_TIMING and len(times) < _MOST_RUNS:
        answer = None  # the last answer must not count towards the next run's memory
        start = perf_counter()
        answer = work()
        times.append(perf_counter() - start)
    return min(times), answer


def measure_scale(module: str, index: int, size: int) -> tuple[float, int, bool]:
    """Seconds, peak bytes and correctness of `module.SCALES[index]`, in a fresh process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure_here, module, index, size).result()


def _measure_here(module: str, index: int, size: int) -> tuple[float, int, bool]:
    scale = import_module(module).SCALES[index]
    seconds, answer = best_time(scale.prepare(size))
    return seconds, _peak_bytes(), scale.check is None or bool(scale.check(answer))


def _linux_field(file: str, name: str) -> str | None:
    text = Path(file).read_text() if Path(file).exists() else ""
    match = re.search(rf"^{name}\s*:\s*(.+)$", text, re.MULTILINE)
    return match[1] if match else None


def _peak_bytes() -> int:
    # On Linux a child inherits its parent's ru_maxrss, but not its VmHWM.
    if peak := _linux_field("/proc/self/status", "VmHWM"):
        return int(peak.split()[0]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def hardware() -> str:
    """The machine and the libraries, in one line."""
    processor = _linux_field("/proc/cpuinfo", "model name") or platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    libraries = ("numpy", "scipy", "python-flint", "mpmath", "sympy", "cvxpy")
    versions = ", ".join(f"{name} {version(name)}" for name in libraries)
    threads = os.environ.get("OPENBLAS_NUM_THREADS", "default")
    return (
        f"{processor}, {cores} cores, {platform.system()}, BLAS threads: {threads}; "
        f"Python {platform.python_version()}, {versions}"
    )
