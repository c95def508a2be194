"""Points answered in child processes, so that one that crashes or hangs harms no other.

Threads would not do in any case: FLINT's precision belongs to the whole process.
"""

import os
import pickle
import select
import subprocess
import sys
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from queue import SimpleQueue
from typing import IO, Any, cast

from .question import Finding, Outcome, Point, Question

Findings = Generator[tuple[Point, Finding], None, None]

# A process may be killed from outside, so a point is blamed only for a second death.
_TRIES = 2
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def answer_locally(
    question: Question, points: Iterable[Point], jobs: int, timeout: float | None
) -> Findings:
    """Findings in the order they finish. Closing the generator ends every process."""
    pool, waiting = ProcessPool(question, timeout), iter(points)
    finished: SimpleQueue[Future[Finding]] = SimpleQueue()
    running: dict[Future[Finding], Point] = {}
    threads = ThreadPoolExecutor(jobs)
    try:
        while True:
            for point in islice(waiting, 2 * jobs - len(running)):
                future = threads.submit(pool.answer, point)
                running[future] = point
                future.add_done_callback(finished.put)
            if not running:
                return
            future = finished.get()
            yield running.pop(future), future.result()
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class ProcessPool:
    """One child process for each thread that is asking at the moment."""

    def __init__(self, question: Question, timeout: float | None) -> None:
        self._question, self._timeout = question, timeout
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._children: set[_Child] = set()
        self._closed = False

    def answer(self, point: Point) -> Finding:
        for _ in range(_TRIES):
            child = self._ready_child()
            try:
                finding: Finding = child.ask(point, self._timeout)
            except TimeoutError:
                self._discard(child)
                return Finding(Outcome.UNDECIDED, message=f"no answer in {self._timeout:g} s")
            except ChildProcessError:
                ending = self._discard(child)
            else:
                with self._lock:
                    self._idle.append(child)
                return finding
        return Finding(Outcome.ERROR, message=f"its process {ending}")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            children, idle = list(self._children), self._idle
            self._idle = []
        for child in children:
            child.end()
        # The pipes of a busy child are closed by the thread that is reading them.
        for child in idle:
            self._discard(child)

    def _ready_child(self) -> "_Child":
        for _ in range(_TRIES):
            with self._lock:
                if self._closed:
                    raise ChildProcessError("the sweep has stopped")
                if self._idle:
                    return self._idle.pop()
                child = _Child()
                self._children.add(child)
            try:
                child.ask(self._question, timeout=None)
            except ChildProcessError:
                ending = self._discard(child)
            else:
                return child
        raise ChildProcessError(f"a worker process {ending} as it started")

    def _discard(self, child: "_Child") -> str:
        with self._lock:
            self._children.discard(child)
        status = child.end()
        child.close_pipes()
        return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"


class _Child:
    # Not multiprocessing: Dask's workers are daemons, which it forbids to have children.
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **os.environ,
                **_ONE_THREAD,
                "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            },
            start_new_session=True,  # Ctrl-C goes to the parent alone, which ends its children.
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)

    def ask(self, request: object, timeout: float | None) -> Any:
        try:
            pickle.dump(request, self._requests)
            self._requests.flush()
            replies = select.poll()
            replies.register(self._replies, select.POLLIN)
            if replies.poll(None if timeout is None else 1000 * timeout):
                return pickle.load(self._replies)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            raise ChildProcessError from None
        raise TimeoutError

    def end(self) -> int:
        self._process.kill()
        return self._process.wait()

    def close_pipes(self) -> None:
        self._replies.close()
        with suppress(BrokenPipeError):
            self._requests.close()
