"""A sweep from start to verdict."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...symbolic.errors import InputError
from ..workers import available_cores, check_timeout, in_parallel
from .answering import answer
from .cluster import answer_on_cluster
from .journal import open_journal
from .question import Finding, Outcome, Point, Question


@dataclass(frozen=True)
class Sweep:
    """The finding at every point of a grid, in the grid's order."""

    findings: list[tuple[Point, Finding]]
    resumed: int  # how many of them were already in the file

    @property
    def counts(self) -> Counter[Outcome]:
        return Counter(finding.outcome for _, finding in self.findings)

    @property
    def verdict(self) -> str:
        """Never `proved`: a sweep says nothing of points off its grid."""
        counts = self.counts
        if any(outcome.refutes for outcome in counts):
            return "refuted"
        return "checked" if all(outcome.is_final for outcome in counts) else "undecided"


def run_sweep(
    question: Question,
    points: Sequence[Point],
    path: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_progress: Callable[[int], None] = lambda done: None,
) -> Sweep:
    """Answer the question at each of the distinct points that the file has not yet settled.

    `timeout` is in seconds for one point. `on_progress` is told how many points are done.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs counts local processes, so it cannot go with --scheduler")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    if timeout is not None:
        check_timeout(timeout, "--timeout")
    with open_journal(path, question.identity()) as journal:
        settled = {
            index: finding
            for index, finding in enumerate(map(journal.finding_at, points))
            if finding and finding.outcome.is_final
        }
        remaining = [point for index, point in enumerate(points) if index not in settled]
        on_progress(len(settled))
        if scheduler is None:
            task = partial(answer, question, timeout)
            answers = in_parallel(task, remaining, jobs or available_cores(), linger=False)
        else:
            answers = answer_on_cluster(question, remaining, scheduler, timeout)
        with closing(answers):
            for done, (point, finding) in enumerate(answers, start=len(settled) + 1):
                journal.append(point, finding)
                on_progress(done)
        unanswered = Finding(Outcome.ERROR, message="no answer came back")
        sweep = Sweep([(p, journal.finding_at(p) or unanswered) for p in points], len(settled))
    if sweep.counts[Outcome.EXCLUDED] == len(points):
        raise InputError("no point of the grid satisfies the hypotheses")
    return sweep
