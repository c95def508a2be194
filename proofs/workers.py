"""Work in child processes that are killed at a time limit. Their side is in `worker_loop.py`.

A job is a generator function of this package, named as "module.function" so that only the child
imports it. What it yields reaches the caller at once, and so survives the time limit.

Pools will not do: none kills a single job, and `multiprocessing.Process` runs the caller's script
again and is forbidden to Dask's workers. So only the pipes come from `multiprocessing`.
"""

from __future__ import annotations

import atexit
import math
import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Pipe
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from ..symbolic.errors import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

DEFAULT_TIMEOUT = 30.0
_MAX_TIMEOUT = 1_000_000
_MEMORY = 4 << 30
_START_SECONDS = 120  # for imports on a busy machine; not part of a job's time
_IDLE_SECONDS = 10
_WAKE_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait
_WORTH_SHARING = 8  # items of a group, below which another worker would only repeat its groundwork
_BOOT = f"import sys; sys.path[:] = sys.argv[2:]; from {__package__}.worker_loop import *; serve()"
_SETTINGS = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "PYTHONHASHSEED": "0",
    # Each context of z3 takes megabytes, which glibc would give back and fetch again every time.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}


class StoppedError(Exception):
    """The job ran out of time or memory, or its process died."""


class CrashedError(StoppedError, ChildProcessError):
    """It was not the time that stopped the job."""


def check_timeout(seconds: float, name: str = "the time limit") -> None:
    if not (isinstance(seconds, int | float) and 0 < seconds <= _MAX_TIMEOUT):
        raise InputError(f"{name} must be positive, and at most {_MAX_TIMEOUT} seconds")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _surroundings() -> object:
    """What a child inherits. An idle one serves only while this stays the same."""
    settings = {k: x for k, x in os.environ.items() if k.startswith(("FROBENIUS_", "XDG_", "HOME"))}
    return settings, list(sys.path), os.stat(".").st_ino


class Worker:
    """Runs one job at a time. After a job that did not finish, it starts a new process."""

    def __init__(self) -> None:
        self.started = self.deadline = math.inf  # of the current job, whose caller may move it
        self.surroundings: object = None
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def run(
        self, job: str, argument: Any, seconds: float | None, memory: int | None = _MEMORY
    ) -> Iterator[Any]:
        """What the job yields within `seconds`; then StoppedError, unless it has ended.

        The errors of `symbolic.errors` pass through, and any other becomes a RuntimeError.
        `memory` is in bytes, and holds only where the system can enforce it.
        """
        begun = finished = False
        try:
            self._start()
            with suppress(OSError):  # a dead process shows in its messages
                self._pipe.send((job, argument, seconds, memory))
            self.deadline = time.monotonic() + _START_SECONDS
            while not finished:
                kind, content = self._receive()
                finished = kind in ("done", "error")
                if kind == "started":
                    begun, self.started = True, time.monotonic()
                    self.deadline = self.started + (seconds or math.inf)
                elif kind == "item":
                    yield content
                    if time.monotonic() > self.deadline + _WAKE_SECONDS:  # it may never pause
                        raise StoppedError("the time ran out")
                elif kind == "error":
                    raise content
                elif kind == "stopped" and not begun:
                    raise ChildProcessError(f"a process of {sys.executable} died as it started")
                elif kind == "stopped":
                    raise CrashedError(content)
        finally:
            if not finished:
                self._kill()

    def _receive(self) -> tuple[str, Any]:
        with suppress(EOFError, OSError):
            while not self._pipe.poll(_WAKE_SECONDS):
                if time.monotonic() > self.deadline:
                    raise StoppedError("the time ran out")
            message: tuple[str, Any] = self._pipe.recv()
            return message
        return "stopped", "the work crashed, or ran out of memory"

    def _start(self) -> None:
        with self._lock:
            if self._closed:
                raise StoppedError("the work was interrupted")
            if self._process and self._process.poll() is None:
                return
            self._pipe, theirs = Pipe()
            self.surroundings = _surroundings()
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _BOOT, str(theirs.fileno()), *map(str, sys.path)],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=None if os.environ.get("FROBENIUS_TRACEBACK") else subprocess.DEVNULL,
                    env={**os.environ, **_SETTINGS},
                    **_inheriting(theirs.fileno()),
                )

    def _kill(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process:
                process.kill()
                process.wait()

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        self._closed = True
        self._kill()


def _inheriting(handle: int) -> dict[str, Any]:
    """The arguments of `Popen` that hand a child this end of a pipe, and nothing else."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        return {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    return {"pass_fds": [handle]}


# One worker waits a little for the next call, which then need not start a process.
_idle: dict[int, tuple[Worker, threading.Timer]] = {}  # by process id, which a fork changes


def _take_idle() -> Worker | None:
    worker, timer = _idle.pop(os.getpid(), (None, None))
    if timer:
        timer.cancel()
    if worker and worker.surroundings != _surroundings():
        worker.close()
        return None
    return worker


@atexit.register
def _close_idle() -> None:
    if worker := _take_idle():
        worker.close()


@contextmanager
def workers(count: int, linger: bool = True) -> Iterator[list[Worker]]:
    """Workers for the block. After Ctrl-C or a fault, all of their processes are gone."""
    team = [(linger and _take_idle()) or Worker() for _ in range(count)]
    reusable = False
    try:
        yield team
        reusable = linger
    except InputError:
        reusable = linger and count == 1
        raise
    finally:
        for worker in team[reusable:]:
            worker.close()
        if reusable:
            timer = threading.Timer(_IDLE_SECONDS, _close_idle)
            timer.daemon = True
            if _idle.setdefault(os.getpid(), (team[0], timer))[1] is timer:
                timer.start()
            else:
                team[0].close()


def stream(job: str, argument: Any, seconds: float | None) -> Iterator[Any]:
    """`Worker.run`, for a caller with one job."""
    with workers(1) as (worker,):
        yield from worker.run(job, argument, seconds)


class _Agenda(Generic[_Item]):
    """Hands out items so that a group stays with one worker, while there are others to begin."""

    def __init__(self, items: Iterable[_Item], group: Callable[[_Item], Hashable]) -> None:
        self.waiting: dict[Hashable, deque[_Item]] = {}
        for item in items:
            self.waiting.setdefault(group(item), deque()).append(item)
        self.owners: dict[Hashable, Worker] = {}
        self.lock = threading.Lock()

    def take(self, worker: Worker) -> list[_Item]:
        """One item, or none."""
        with self.lock:
            left = [name for name, queue in self.waiting.items() if queue]
            left.sort(key=lambda x: (self.owners.get(x) is not worker, -len(self.waiting[x])))
            for name in left:
                if name is None or self.owners.setdefault(name, worker) is worker:
                    return [self.waiting[name].popleft()]
            for name in left:
                if len(self.waiting[name]) > _WORTH_SHARING:
                    return [self.waiting[name].pop()]
        return []


def in_parallel(
    task: Callable[[Worker, _Item], _Result],
    items: Iterable[_Item],
    jobs: int,
    group: Callable[[_Item], Hashable] = lambda _: None,
    linger: bool = True,
) -> Generator[tuple[_Item, _Result], None, None]:
    """Each item with `task(worker, item)`, as they finish. Closing the generator ends all work.

    `task` runs in a thread of this process; its errors are raised here. Items of one `group`, other
    than None, share groundwork that a process does once.
    """
    agenda = _Agenda(items, group)
    total = sum(map(len, agenda.waiting.values()))
    arrivals: SimpleQueue[tuple[_Item, _Result] | BaseException] = SimpleQueue()

    def work(worker: Worker) -> None:
        try:
            while taken := agenda.take(worker):
                arrivals.put((taken[0], task(worker, taken[0])))
        except BaseException as error:
            arrivals.put(error)

    with workers(max(1, min(jobs, total)), linger) as team:
        try:
            for worker in team:
                threading.Thread(target=work, args=(worker,), daemon=True).start()
            while total:
                with suppress(Empty):
                    arrival = arrivals.get(timeout=_WAKE_SECONDS)
                    if isinstance(arrival, BaseException):
                        raise arrival
                    total -= 1
                    yield arrival
        finally:
            with agenda.lock:
                agenda.waiting.clear()
