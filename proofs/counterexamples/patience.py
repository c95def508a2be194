"""Giving up on one point. Exact arithmetic on an unlucky one can outlast the whole search."""

import time
from collections.abc import Callable
from typing import TypeVar

from ..kernel.polynomials import DEADLINE, PastDeadline, heed_deadline

_Result = TypeVar("_Result")


def within(seconds: float, work: Callable[[], _Result]) -> _Result | None:
    """What `work` returns, or None once it has used `seconds` of this thread's processor time.

    It stops only where it calls `heed_deadline`, as the kernel's arithmetic does. A call into
    another library must bound its own work.
    """
    heed_deadline()
    end = time.thread_time() + seconds
    outer = DEADLINE.set(min(end, DEADLINE.get() or end))
    try:
        result = work()
    except (PastDeadline, Exception) as error:
        # Compiled code may have put an error of its own in the place of ours.
        if isinstance(error, PastDeadline) or time.thread_time() > end:
            return None
        raise
    finally:
        DEADLINE.reset(outer)
    return result if time.thread_time() <= end else None
