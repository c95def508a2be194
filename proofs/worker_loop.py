"""The life of a child process: run jobs until the parent goes away. See `workers.py`."""

import faulthandler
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

from ..symbolic.errors import CertificationError, InputError, NoExactFormError

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

__all__ = ["serve"]

_STACK, _RECURSION = 250 << 20, 20_000
_GRACE_SECONDS = 10
_PASSED_ON = (InputError, NoExactFormError, CertificationError)


def _limit_memory(size: int | None) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            _, most = resource.getrlimit(resource.RLIMIT_DATA)
            resource.setrlimit(resource.RLIMIT_DATA, (size or most, most))


def _run(request: bytes, pipe: Connection) -> None:
    job, argument, seconds, memory = pickle.loads(request)  # only ever from our own parent
    module, _, name = job.rpartition(".")
    function = getattr(import_module(f".{module}", __package__), name)
    _limit_memory(memory)
    if seconds:
        # Ends an orphan that is stuck in a library call, and so cannot see its pipe close.
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True)
    pipe.send(("started", None))
    for item in function(argument):
        pipe.send(("item", item))


def _work(requests: SimpleQueue[bytes], pipe: Connection) -> None:
    while True:
        try:
            _run(requests.get(), pipe)
            pipe.send(("done", None))
        except _PASSED_ON as error:
            kind = next(kind for kind in _PASSED_ON if isinstance(error, kind))
            pipe.send(("error", kind(str(error))))
        except (MemoryError, RecursionError):
            pipe.send(("stopped", "the work ran out of memory"))
        except Exception as error:
            traceback.print_exc()
            pipe.send(("error", RuntimeError(f"{type(error).__name__}: {error}")))
        faulthandler.cancel_dump_traceback_later()


def serve() -> None:
    """Jobs run in a thread, which unlike the main one can be given a deep stack."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    gc.set_threshold(100_000)  # terms are many and have no cycles
    sys.setrecursionlimit(_RECURSION)
    sys.set_int_max_str_digits(0)
    pipe = Connection(int(sys.argv[1]))
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.excepthook = lambda _: os._exit(1)
    threading.stack_size(_STACK)
    threading.Thread(target=_work, args=(requests, pipe), daemon=True).start()
    threading.stack_size(0)
    try:
        while True:
            requests.put(pipe.recv_bytes())
    finally:
        os._exit(0)
