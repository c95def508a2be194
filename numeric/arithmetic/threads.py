"""Small problems run on one BLAS thread: waking a pool costs more than it saves, and on a busy
machine it costs a hundred times the work."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the pools are listed)
from threadpoolctl import ThreadpoolController

_FEW_OPERATIONS = 5e9


@cache
def _pools() -> Any:
    return ThreadpoolController()


def blas_threads_for(operations: float) -> AbstractContextManager[Any]:
    """A context for about that many floating-point operations."""
    if operations > _FEW_OPERATIONS:
        return nullcontext()
    limit: AbstractContextManager[Any] = _pools().limit(limits=1, user_api="blas")
    return limit
