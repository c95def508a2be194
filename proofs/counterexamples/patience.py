"""Giving up on one point. Exact arithmetic on an unlucky one can outlast the whole search."""

import _thread
import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


class _GiveUp(BaseException):
    pass


def within(seconds: float, work: Callable[[], _Result]) -> _Result | None:
    """What `work` returns, or None once it has used `seconds` of CPU.

    It is stopped by an exception at an arbitrary place, so it must not change anything.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    # Only bare locks will do: an Event is Python code, and keeps its lock if it is interrupted.
    running, interrupting = threading.Lock(), threading.Lock()
    interrupted = False

    def watch(end: float) -> None:
        nonlocal interrupted
        while not running.acquire(timeout=0.02):
            with interrupting:
                if time.process_time() > end and running.locked():
                    interrupted = True
                    raise_in_thread(thread, ctypes.py_object(_GiveUp))
                    end = time.process_time() + 0.5  # a finaliser may swallow the exception

    try:
        try:
            with running:
                # An outer call may kill the thread at birth, and Thread.start would wait for it.
                _thread.start_new_thread(watch, (time.process_time() + seconds,))
                result = work()
        finally:
            with interrupting:
                pass  # An interruption that is under way must land here, not in the caller.
    except (_GiveUp, Exception):
        # Compiled code may have put an error of its own in the place of ours.
        if interrupted:
            return None
        raise
    return None if interrupted else result
