"""Small problems run on one BLAS thread: waking a pool costs more than it saves, and on a busy
machine it costs a hundred times the work."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from threading import Lock
from typing import Any

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the pools are listed)
from threadpoolctl import ThreadpoolController

_FEW_OPERATIONS = 5e9


@cache
def _pools() -> Any:
    return ThreadpoolController()


class _OneThread:
    """The limit holds for the whole process, so the first call in sets it and the last one out
    lifts it."""

    def __init__(self) -> None:
        self._lock, self._calls = Lock(), 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._calls:
                self._limit = _pools().limit(limits=1, user_api="blas")
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._limit.restore_original_limits()


_ONE_THREAD = _OneThread()


def blas_threads_for(operations: float) -> AbstractContextManager[Any]:
    """A context for about that many floating-point operations."""
    return nullcontext() if operations > _FEW_OPERATIONS else _ONE_THREAD
