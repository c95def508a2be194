"""The one way to silence a library's warnings, or to make errors of them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import RLock
from typing import Literal

# The filters are one global, which two threads must not set and restore out of order.
_LOCK = RLock()
_IS_INSIDE = ContextVar("is_inside", default=False)


class _MatchingInside(type):
    def __subclasscheck__(cls, subclass: type) -> bool:
        return _IS_INSIDE.get()


class _OwnWarning(Warning, metaclass=_MatchingInside):
    """To a filter, any warning from inside the block, and none from another thread."""


@contextmanager
def own_warnings(action: Literal["ignore", "error"]) -> Iterator[None]:
    """What becomes of this thread's warnings inside the block."""
    with _LOCK, warnings.catch_warnings(action=action, category=_OwnWarning):
        token = _IS_INSIDE.set(True)
        try:
            yield
        finally:
            _IS_INSIDE.reset(token)
