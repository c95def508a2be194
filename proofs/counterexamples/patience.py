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
    done, interrupted, lock = threading.Event(), threading.Event(), threading.Lock()

    def watch(end: float) -> None:
        while not done.wait(0.02):
            with lock:
                if time.process_time() > end and not done.is_set():
                    interrupted.set()
                    raise_in_thread(thread, ctypes.py_object(_GiveUp))
                    end = time.process_time() + 0.5  # a finaliser may swallow the exception

    try:
        try:
            # An outer call's exception can kill a thread at birth, and Thread.start would wait on.
            _thread.start_new_thread(watch, (time.process_time() + seconds,))
            result = work()
        finally:
            with lock:
                done.set()
    except (_GiveUp, Exception):
        done.set()
        # Compiled code may have put an error of its own in the place of ours.
        if interrupted.is_set():
            return None
        raise
    return None if interrupted.is_set() else result
