"""The one way to set FLINT's precision."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from flint import ctx

# The precision is one global, which two threads must not set and restore out of order.
_LOCK = RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT's precision inside the block; the caller's is back afterwards."""
    with _LOCK, ctx.workprec(bits):
        yield
