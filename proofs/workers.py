"""Child processes that can be killed at a time limit. Their side is in `worker_loop.py`.

They are plain subprocesses, so the caller's script is never imported again, and nothing is forked.
"""

from __future__ import annotations

import atexit
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from ..symbolic.errors import InputError

DEFAULT_TIMEOUT = 30.0
_MAX_TIMEOUT = 1_000_000
_START_SECONDS = 120  # for imports on a busy machine; not part of a job's time
_IDLE_SECONDS = 10
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.worker_loop import *; serve()"


class StoppedError(Exception):
    """The job ran out of time or memory, or its process died."""


def check_timeout(seconds: float) -> None:
    if not (isinstance(seconds, int | float) and 0 < seconds <= _MAX_TIMEOUT):
        raise InputError(f"the time limit must be positive, and at most {_MAX_TIMEOUT} seconds")


def _forward(stream: IO[bytes], messages: SimpleQueue[tuple[str, Any]]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))  # only ever from our own child, through a pipe
    messages.put(("stopped", "the work crashed, or ran out of memory"))


class Worker:
    """Runs one job at a time. After a job that did not finish, it starts a new process."""

    def __init__(self) -> None:
        self.started = self.deadline = (
            math.inf
        )  # of the current job; the caller may bring it forward
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._lock = threading.Lock()
        self._closed = False

    def run(self, job: str, argument: Any, seconds: float) -> Iterator[Any]:
        """What the generator "module.function" of this package yields, for at most `seconds`."""
        begun = finished = False
        try:
            self._send((job, argument, seconds))
            self.deadline = time.monotonic() + _START_SECONDS
            while not finished:
                try:
                    kind, content = self._messages.get(timeout=0.05)
                except Empty:
                    kind, content = "waiting", None
                finished = kind in ("done", "error")
                if kind == "started":
                    begun, self.started = True, time.monotonic()
                    self.deadline = self.started + seconds
                elif kind == "item":
                    yield content
                elif kind == "stopped" and not begun:
                    raise RuntimeError(f"a process of {sys.executable} could not be started")
                elif kind in ("error", "stopped"):
                    raise content if kind == "error" else StoppedError(content)
                elif not finished and time.monotonic() > self.deadline:
                    raise StoppedError("the time ran out")
        finally:
            if not finished:
                self._kill()

    def _send(self, message: tuple[str, Any, float]) -> None:
        if self._process and self._process.poll() is not None:
            self._kill()
        with self._lock:
            if self._closed:
                raise StoppedError("the work was interrupted")
            process = self._process = self._process or self._spawn()
        with suppress(OSError, ValueError):  # a dead process shows in its messages
            if process.stdin:
                pickle.dump(message, process.stdin)
                process.stdin.flush()

    def _spawn(self) -> subprocess.Popen[bytes]:
        quiet = {"HYPOTHESIS_STORAGE_DIRECTORY": os.devnull, "OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("FROBENIUS_TRACEBACK") else subprocess.DEVNULL,
            env={**os.environ, **quiet, "PYTHONHASHSEED": "0"},
        )
        self._messages = SimpleQueue()
        threading.Thread(
            target=_forward, args=(process.stdout, self._messages), daemon=True
        ).start()
        return process

    def _kill(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process:
                process.kill()
                process.wait()
                with suppress(OSError):
                    if process.stdin:
                        process.stdin.close()

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        self._closed = True
        self._kill()


# One worker waits a little for the next call, which then need not start a process.
_idle: dict[int, tuple[Worker, threading.Timer]] = {}  # by process id, which a fork changes


def _take_idle() -> Worker | None:
    worker, timer = _idle.pop(os.getpid(), (None, None))
    if timer:
        timer.cancel()
    return worker


@atexit.register
def _close_idle() -> None:
    if worker := _take_idle():
        worker.close()


@contextmanager
def workers(count: int) -> Iterator[list[Worker]]:
    """Workers for the block. After Ctrl-C or a fault, all of their processes are gone."""
    team = [_take_idle() or Worker() for _ in range(count)]
    reusable = False
    try:
        yield team
        reusable = True
    except InputError:
        reusable = count == 1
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
