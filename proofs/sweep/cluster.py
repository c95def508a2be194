"""Points answered on a Dask cluster. Dask itself hands a lost worker's points to the others."""

from __future__ import annotations  # evaluated ones would tie `_portable` tasks to this package

import pickle
import threading
import uuid
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from ...symbolic.errors import InputError
from ..workers import Worker
from .answering import answer
from .question import Finding, Outcome, Point, Question

_SECONDS_TO_CONNECT = 10
_POINTS_PER_THREAD = 4

# On each of Dask's workers: a child process for each sweep and thread, and the sweeps that ended.
_children: dict[tuple[str, int], Worker] = {}
_ended: set[str] = set()


def answer_on_cluster(
    question: Question, points: Iterable[Point], address: str, timeout: float | None
) -> Generator[tuple[Point, Finding], None, None]:
    """Findings in the order they finish. With no workers, it waits for some to join."""
    client, sweep = _connect(address), uuid.uuid4().hex
    from distributed import KilledWorker, as_completed

    task = _portable(partial(_answer_in_child, sweep, question, timeout))
    waiting = iter(points)
    running: dict[str, Point] = {}
    try:
        finished = as_completed(loop=client.loop)
        while True:
            if client.status != "running":
                raise ConnectionError(f"lost the Dask scheduler at {address}")
            threads = max(1, sum(client.nthreads().values()))
            for point in islice(waiting, max(0, _POINTS_PER_THREAD * threads - len(running))):
                future = client.submit(task, point, pure=False)
                running[future.key] = point
                finished.add(future)
            if not running:
                return
            for future in finished.next_batch():
                if future.cancelled():
                    raise ConnectionError(f"lost the Dask scheduler at {address}")
                try:
                    finding = future.result()
                except KilledWorker:
                    finding = Finding(Outcome.ERROR, message="every worker that tried it was lost")
                if isinstance(finding, str):
                    raise InputError(finding)
                yield running.pop(future.key), finding
    finally:
        with suppress(OSError):
            if client.status == "running":
                client.run(_end, sweep, on_error="ignore")
        client.close()


def _portable(work: Callable[[Point], Finding]) -> Callable[[Point], Finding | str]:
    """`work` as a task that loads without this package, and says so if a worker cannot run it.

    Dask sends inner functions whole. A task that it cannot load kills the worker in silence.
    """

    def release() -> str:
        from importlib.metadata import PackageNotFoundError, version

        try:
            return version("frobenius")
        except PackageNotFoundError:
            return "(unknown version)"

    ours, pickled = release(), pickle.dumps(work)

    def task(point: Point) -> Finding | str:
        from distributed import get_worker

        try:
            loaded: Callable[[Point], Finding] = pickle.loads(pickled)
        except Exception as error:
            fault = f"cannot load frobenius ({error})"
        else:
            if (theirs := release()) == ours:
                return loaded(point)
            fault = f"has frobenius {theirs}"
        return f"the worker at {get_worker().address} {fault}; install frobenius {ours} there"

    return task


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is an extra: install frobenius[cluster]"
        ) from None
    try:
        # Given a malformed address, the client would start a cluster of its own, or hang.
        get_address_host(address)
    except ValueError as error:
        raise InputError(f"--scheduler takes an address like tcp://HOST:8786: {error}") from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


def _answer_in_child(
    sweep: str, question: Question, timeout: float | None, point: Point
) -> Finding:
    child = _children.setdefault((sweep, threading.get_ident()), Worker())
    if sweep in _ended:  # a task that starts late must not leave a process
        child.close()
    return answer(question, timeout, child, point)


def _end(sweep: str) -> None:
    _ended.add(sweep)
    for key in list(_children):
        if key[0] == sweep:
            _children.pop(key).close()
