"""Checking a certificate with the kernel alone, within a time limit."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec

from ...numeric.files.decoding import read_text, source_name
from ...symbolic.errors import CertificationError, InputError
from ..claims import Claim
from ..evidence import Opinion
from ..language.transcript import MisreadError, transcript
from ..verdicts import Verdict
from ..workers import StoppedError, check_timeout, workers

REPLAY_TIMEOUT = 300.0
_MAX_BYTES = 100 << 20


def replay(
    path: str | os.PathLike[str], *, timeout: float = REPLAY_TIMEOUT, second_opinion: bool = False
) -> Verdict:
    """The `proved` verdict on the statement that a certificate file holds.

    With `second_opinion`, its `opinions` say what cvc5 makes of each arithmetic step. That has
    `timeout` seconds of its own, and a step that it does not reach is "undecided".

    Raises CertificationError if the file was altered, does not prove its statement, or takes
    longer than `timeout` seconds; InputError if it is no certificate.
    """
    check_timeout(timeout)
    if second_opinion:
        require_cvc5()
    text, name = read_text(path, _MAX_BYTES), source_name(path)
    opinions: dict[int, Opinion] = {}
    with workers(1) as (worker,):
        try:
            (outcome,) = worker.run("judging.replaying.replayed", text, timeout)
        except StoppedError as stop:
            raise CertificationError(f"{name}: it was not checked to its end: {stop}") from stop
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if isinstance(outcome, str):
            raise CertificationError(f"{name}: {outcome}")
        if second_opinion:
            try:
                for news in worker.run("judging.second_opinion.opinions", text, timeout):
                    opinions |= news
            except StoppedError as stop:
                if not opinions:
                    raise CertificationError(f"{name}: cvc5 was not asked: {stop}") from stop
    verdict: Verdict = replace(outcome, certificate=text, opinions=tuple(opinions.values()))
    return verdict


def require_cvc5() -> None:
    if find_spec("cvc5") is None:
        raise InputError(
            "a second opinion needs cvc5, which is an extra: "
            "pip install 'frobenius[second-opinion]'"
        )


def replayed(text: str) -> Iterator[Verdict | str]:
    """The verdict, with the statement written out from its terms, or why there is none."""
    from ..kernel import certificate

    try:
        valid = certificate.replay(text)
        claim = Claim(*transcript(valid.statement), id=valid.name)
    except certificate.RejectedCertificateError as error:
        yield str(error)
    except MisreadError as error:
        yield f"its statement would be misread: {error}"
    else:
        yield Verdict(claim, "proved", tuple(sorted(valid.theorem.rests_on)))
