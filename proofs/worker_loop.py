"""The life of a child process: run jobs until the parent goes away. See `workers.py`."""

import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from ..symbolic.errors import InputError

__all__ = ["serve"]

_MEMORY = 4 << 30
_STACK, _RECURSION = 250 << 20, 20_000
_GRACE_SECONDS = 10


def _limit_resources() -> None:
    gc.set_threshold(100_000)  # terms are many and have no cycles
    sys.setrecursionlimit(_RECURSION)
    sys.set_int_max_str_digits(0)
    threading.stack_size(_STACK)
    if sys.platform != "win32":
        import resource

        for kind, limit in ((resource.RLIMIT_DATA, _MEMORY), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (limit, limit))


def _die_in(seconds: float) -> None:
    """Ends an orphan that is stuck in a library call, and so cannot see its input close."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_REAL, seconds)


def _work(jobs: SimpleQueue[tuple[str, Any, float]], output: IO[bytes]) -> None:
    def send(kind: str, content: Any = None) -> None:
        output.write(pickle.dumps((kind, content)))
        output.flush()

    while True:
        job, argument, seconds = jobs.get()
        try:
            module, _, name = job.rpartition(".")
            function = getattr(import_module(f".{module}", __package__), name)
            _die_in(seconds + _GRACE_SECONDS)
            send("started")
            for item in function(argument):
                send("item", item)
            send("done")
        except InputError as error:
            send("error", InputError(str(error)))
        except (MemoryError, RecursionError):
            send("stopped", "the work ran out of memory")
        except Exception as error:
            traceback.print_exc()
            send("error", RuntimeError(f"{type(error).__name__}: {error}"))
        _die_in(0)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    _limit_resources()
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the messages
    jobs: SimpleQueue[tuple[str, Any, float]] = SimpleQueue()
    threading.excepthook = lambda _: os._exit(1)
    threading.Thread(target=_work, args=(jobs, output), daemon=True).start()
    threading.stack_size(0)
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
