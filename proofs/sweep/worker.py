"""A child process: it reads a question and then points, and writes a finding for each.

Its pipes lead only to the process that started it, and it ends as soon as that one does.
"""

import os
import pickle
import queue
import sys
import threading
from typing import Any

from .question import Finding, Outcome


def _serve() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A library's print must not spoil a reply.
    sys.set_int_max_str_digits(0)
    question = pickle.load(sys.stdin.buffer)
    points: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(points,), daemon=True).start()
    reply = None  # says that the imports are over
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        point = points.get()
        try:
            reply = question.answer(point)
        except Exception as error:
            reply = Finding(Outcome.ERROR, message=f"{type(error).__name__}: {error}")


def _listen(points: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            points.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    try:
        _serve()
    except (BrokenPipeError, EOFError):
        os._exit(0)
