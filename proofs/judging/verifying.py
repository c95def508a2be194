"""Verdicts within a time limit: on one typed claim, on the papers, and on files of claims."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from ...symbolic.errors import CertificationError, InputError
from ..catalogue import underlying_paper
from ..claim_files import ClaimFile
from ..claims import Claim, texts
from ..latex.formulas import typed
from ..verdicts import Cited, Verdict
from ..workers import (
    DEFAULT_TIMEOUT,
    StoppedError,
    Worker,
    available_cores,
    check_timeout,
    in_parallel,
    stream,
    workers,
)
from .selection import manuscript_among, select, unknown_name
from .stages import Progress, Request, Stage

if TYPE_CHECKING:  # the reader of LaTeX is imported only for a manuscript
    from ..manuscripts.manuscript import Manuscript
    from ..manuscripts.rows import Row

_PROOF_SHARE = 0.8  # of the time; the rest is for the longer search for a counterexample
# The first claim of a paper that a process meets pays for all the lemmas under it.
_CATALOGUE_TIMEOUT = 180.0
_MENDING_SECONDS = 6
_MAX_JOBS = 64
_DEFAULT_JOBS = 8  # at most: there are fewer papers


def judge(request: Request, worker: Worker, timeout: float) -> Verdict:
    """The best verdict that the worker reaches in time."""
    progress = Progress(Verdict(request.claim, "undecided"))
    try:
        for progress in worker.run("judging.engine.judgements", request, timeout):
            worker.deadline = worker.started + timeout
            if progress.stage is Stage.PROVING:
                worker.deadline = worker.started + _PROOF_SHARE * timeout
            elif progress.stage is Stage.MENDING:
                worker.deadline = min(worker.deadline, time.monotonic() + _MENDING_SECONDS)
    except StoppedError as stop:
        if progress.verdict.verdict in ("proved", "refuted"):
            return progress.verdict
        best = replace(progress.verdict, reason=str(stop))
        left = worker.started + timeout - time.monotonic()
        if progress.stage is Stage.PROVING and left > 1:
            again = judge(replace(request, no_proof=str(stop)), worker, left)
            return best if again.verdict == "undecided" else again
        return best
    return progress.verdict


def check(
    claim: str,
    var: str | Iterable[str] = (),
    given: str | Iterable[str] = (),
    *,
    define: str | Iterable[str] = (),
    timeout: float | None = None,
    fresh: bool = False,
    latex: bool = False,
) -> Verdict:
    """Prove or refute `claim` for all values of the variables `var` that meet the `given`.

    Raises InputError for a claim that cannot be read, and for hypotheses that nothing satisfies.
    After `timeout` seconds, by default 30, the best verdict reached is returned. With `fresh`,
    no proof is taken from the cache. A text with a backslash or a $ is LaTeX, and with `latex` the
    claim is so in any case; `verdict.claim.text` says how it was read.

    >>> check("x + 1/x >= 2", "x: real", "x > 0").verdict
    'proved'
    >>> check("sqrt(x**2) == x", "x: real").counterexample
    {'x': '-1'}
    """
    timeout = _limit(timeout, built_in=False)
    (text,) = texts([claim], "the claim")
    written = Claim(text, texts(var, "var"), texts(given, "given"), texts(define, "define"))
    request = Request(typed(written, force=latex), certificate=True, fresh=fresh)
    with workers(1) as (worker,):
        return judge(request, worker, timeout)


def verify(
    *targets: str | os.PathLike[str],
    jobs: int | None = None,
    timeout: float | None = None,
    fresh: bool = False,
    encoding: str | None = None,
    folders: Iterable[str | os.PathLike[str]] = (),
) -> list[Verdict]:
    """The verdict on each claim of the papers, ids or claim files named; by default, all papers.

    A manuscript, PAPER.tex, gets one for each display. Its files are read only from its own folder
    and from `folders`.

    `jobs` processes work at once, and each claim has `timeout` seconds: by default 30, and 180 for
    the papers' claims. With `fresh`, no proof is taken from the cache. A file that is not in
    Unicode needs its `encoding`; without it, a warning says that Windows-1252 was assumed.

    >>> [(v.verdict, v.as_expected) for v in verify("travaglia:eq-5.6")]
    [('proved', True)]
    """
    if path := manuscript_among(targets):
        from ..manuscripts.manuscript import read_manuscript

        manuscript = read_manuscript(path, folders, encoding)
        return [*judge_displays(manuscript, jobs, timeout, certificate=True, fresh=fresh)]
    parts = judge_files(select(targets, encoding), jobs, timeout, certificate=True, fresh=fresh)
    return [verdict for part in parts for verdict in part]


def _limit(timeout: float | None, built_in: bool) -> float:
    if timeout is None:
        return _CATALOGUE_TIMEOUT if built_in else DEFAULT_TIMEOUT
    check_timeout(timeout)
    return timeout


def _jobs(jobs: int | None, default: int) -> int:
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= _MAX_JOBS):
        raise InputError(f"the number of jobs must be from 1 to {_MAX_JOBS}")
    return jobs or default


def judge_displays(
    manuscript: Manuscript,
    jobs: int | None = None,
    timeout: float | None = None,
    on_verdict: Callable[[Verdict], None] = lambda _: None,
    *,
    certificate: bool = False,
    citations: bool = False,
    fresh: bool = False,
) -> list[Row]:
    """A row for each display. `on_verdict` hears of each of their claims."""
    from ..manuscripts.rows import judge_manuscript

    seconds, jobs = _limit(timeout, built_in=False), _jobs(jobs, min(_MAX_JOBS, available_cores()))

    def judged(worker: Worker, claim: Claim) -> Verdict:
        return judge(Request(claim, certificate, citations, fresh), worker, seconds)

    return judge_manuscript(manuscript, judged, jobs, seconds, fresh, on_verdict)


def judge_files(
    files: Sequence[ClaimFile],
    jobs: int | None = None,
    timeout: float | None = None,
    on_verdict: Callable[[Verdict], None] = lambda _: None,
    *,
    certificate: bool = False,
    citations: bool = False,
    fresh: bool = False,
) -> list[list[Verdict]]:
    """The verdicts, file by file. One InputError at the end names every claim that has a fault."""
    limits = [_limit(timeout, file.built_in) for file in files]
    jobs = _jobs(jobs, min(_DEFAULT_JOBS, available_cores()))
    places = [(k, j) for k, file in enumerate(files) for j in range(len(file.claims))]

    def paper(place: tuple[int, int]) -> str | None:
        """A paper stays with one worker, which then proves its lemmas once."""
        file = files[place[0]]
        return underlying_paper(file.claims[place[1]].id) if file.built_in else None

    def judged(worker: Worker, place: tuple[int, int]) -> Verdict | str:
        file, claim = files[place[0]], files[place[0]].claims[place[1]]
        try:
            return judge(Request(claim, certificate, citations, fresh), worker, limits[place[0]])
        except InputError as error:
            return f"{file.name}, {claim.id}: {error}"
        except Exception as error:
            raise RuntimeError(f"{file.name}, {claim.id}: {error}") from error

    verdicts, faults = {}, {}
    with closing(in_parallel(judged, places, jobs, paper)) as outcomes:
        for place, outcome in outcomes:
            if isinstance(outcome, str):
                faults[place] = outcome
            else:
                verdicts[place] = outcome
                on_verdict(outcome)
    if faults:
        raise InputError("\n".join(faults[place] for place in sorted(faults)))
    return [[verdicts[k, j] for j in range(len(file.claims))] for k, file in enumerate(files)]


def look_up(name: str, timeout: float | None = None, fresh: bool = False) -> Cited:
    """A lemma with its proof, or a textbook fact."""
    timeout = _limit(timeout, built_in=True)
    try:
        found: list[Cited] = list(stream("judging.engine.cited_result", (name, fresh), timeout))
        if not found:
            raise unknown_name(name, *stream("judging.engine.citable_names", None, timeout))
    except StoppedError as stop:
        raise CertificationError(f"{name} was not proved: {stop}") from stop
    return found[0]


def look_up_all(names: Sequence[str], on_result: Callable[[int, str], None]) -> dict[str, Cited]:
    """Many lemmas, in one process: they share most of what lies beneath them."""
    found: dict[str, Cited] = {}
    with workers(1) as (worker,):
        for name in names:
            try:
                (found[name],) = worker.run(
                    "judging.engine.cited_result", (name, False), _CATALOGUE_TIMEOUT
                )
            except StoppedError as stop:
                raise CertificationError(f"{name} was not proved: {stop}") from stop
            on_result(len(found), name)
    return found
