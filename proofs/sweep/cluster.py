"""Points answered on a Dask cluster. Dask itself hands a lost worker's points to the others."""

import uuid
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any

from ...symbolic.errors import InputError
from .processes import Findings, ProcessPool
from .question import Finding, Outcome, Point, Question

_SECONDS_TO_CONNECT = 10
_POINTS_PER_THREAD = 4

# On each worker, the child processes of each sweep.
_pools: dict[str, ProcessPool] = {}


def answer_on_cluster(
    question: Question, points: Iterable[Point], address: str, timeout: float | None
) -> Findings:
    """Findings in the order they finish. With no workers, it waits for some to join."""
    client, sweep = _connect(address), uuid.uuid4().hex
    from distributed import KilledWorker, as_completed

    waiting = iter(points)
    running: dict[str, Point] = {}
    try:
        finished = as_completed(loop=client.loop)
        while True:
            if client.status != "running":
                raise ConnectionError(f"lost the Dask scheduler at {address}")
            threads = max(1, sum(client.nthreads().values()))
            for point in islice(waiting, max(0, _POINTS_PER_THREAD * threads - len(running))):
                future = client.submit(_answer, sweep, question, timeout, point, pure=False)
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
                yield running.pop(future.key), finding
    finally:
        with suppress(OSError):
            if client.status == "running":
                client.run(_close, sweep, question, on_error="ignore")
        client.close()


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


def _answer(sweep: str, question: Question, timeout: float | None, point: Point) -> Finding:
    return _pools.setdefault(sweep, ProcessPool(question, timeout)).answer(point)


def _close(sweep: str, question: Question) -> None:
    # The closed pool stays, so that a task that starts late cannot open another.
    _pools.setdefault(sweep, ProcessPool(question, None)).close()
