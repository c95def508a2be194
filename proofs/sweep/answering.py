"""A point is answered in a child process, so that one that crashes or hangs harms no other."""

from collections.abc import Iterator

from ..workers import CrashedError, StoppedError, Worker
from .question import Finding, Outcome, Point, Question

# A process may be killed from outside, so a point is blamed only for a second death.
_TRIES = 2


def answer(question: Question, timeout: float | None, worker: Worker, point: Point) -> Finding:
    for _ in range(_TRIES):
        try:
            finding: Finding
            (finding,) = worker.run("sweep.answering.found", (question, point), timeout, None)
        except CrashedError as crash:
            finding = Finding(Outcome.ERROR, message=str(crash))
        except StoppedError:
            return Finding(Outcome.UNDECIDED, message=f"no answer in {timeout or 0:g} s")
        else:
            break
    return finding


def found(asked: tuple[Question, Point]) -> Iterator[Finding]:
    question, point = asked
    try:
        yield question.answer(point)
    except Exception as error:
        yield Finding(Outcome.ERROR, message=f"{type(error).__name__}: {error}")
