"""Checking a certificate with the kernel alone, within a time limit."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace

from ...numeric.files.decoding import read_text, source_name
from ...symbolic.errors import CertificationError, InputError
from ..claims import Claim
from ..language.printing import reads_one_way, show, show_sort
from ..language.terms import without_coercions
from ..verdicts import Verdict
from ..workers import StoppedError, check_timeout, workers

REPLAY_TIMEOUT = 300.0
_MAX_BYTES = 100 << 20


def replay(path: str | os.PathLike[str], *, timeout: float = REPLAY_TIMEOUT) -> Verdict:
    """The `proved` verdict on the statement that a certificate file holds.

    Raises CertificationError if the file was altered, does not prove its statement, or takes
    longer than `timeout` seconds; InputError if it is no certificate.
    """
    check_timeout(timeout)
    text, name = read_text(path, _MAX_BYTES), source_name(path)
    try:
        with workers(1) as (worker,):
            (outcome,) = worker.run("judging.replaying.replayed", text, timeout)
    except StoppedError as stop:
        outcome = f"it was not checked to its end: {stop}"
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if isinstance(outcome, str):
        raise CertificationError(f"{name}: {outcome}")
    return replace(outcome, certificate=text)  # type: ignore[no-any-return]


def replayed(text: str) -> Iterator[Verdict | str]:
    """The verdict, with the statement written out from its terms, or why there is none."""
    from ..kernel import certificate

    try:
        valid = certificate.replay(text)
    except certificate.RejectedCertificateError as error:
        yield str(error)
        return
    statement = valid.statement
    if not all(map(reads_one_way, (*statement.variables, statement.closed()))):
        yield "its statement uses one name for two things, and so would be misread"
        return
    claim = Claim(
        show(statement.conclusion),
        tuple(
            f"{v.name}: {show_sort(v.sort)}" for v in map(without_coercions, statement.variables)
        ),
        tuple(show(without_coercions(h)) for h in statement.hypotheses),
        id=valid.name,
    )
    yield Verdict(claim, "proved", tuple(sorted(valid.theorem.rests_on)))
