"""The errata page of the manual, from the catalogue. `make errata` writes it."""

import re
import sys
from collections.abc import Iterator

from ...numeric.files.atomic import write_text
from ..catalogue import PAPERS, find_claim, paper
from ..claims import Claim
from . import account
from .account import Math
from .plain import Plain

_HEAD = """\
# Errata

The claims of the papers that are false as they stand, errors before misprints. `make errata`
writes this page from the catalogue, whose verdicts `frobenius verify` computes on every run.
`frobenius explain ID` shows a counterexample with both sides, the definitions that a statement
uses, and the proof of its correction. The entries of a matrix are numbered from 0.

The papers were read as text converted from PDF, and not as typeset pages. A *transcription* fault
is one that the conversion may have introduced."""


def _prose(text: str) -> str:
    return re.sub(r"([\\`*_<\[|$])", r"\\\1", " ".join(text.split()))


def _statement(claim: Claim, other: Claim) -> Iterator[str]:
    """The statement, with the definitions in which it differs from the other one."""
    plain = Plain()
    lines = [plain.sentence(account.setting(claim)), plain.sentence(["    ", Math(claim.text)])]
    lines += (plain.sentence(["where ", x]) for x in account.differing_definitions(claim, other))
    yield "\n".join(["```text", *filter(str.strip, lines), "```"])


def _entry(claim: Claim) -> Iterator[str]:
    yield f"### {claim.id}"
    place = f" ({_prose(claim.place)})" if claim.place else ""
    yield f"**{(claim.fault or 'refuted').capitalize()}**{place}. {_prose(claim.about)}"
    correction = find_claim(claim.correction or "")
    yield from _statement(claim, correction or claim)
    if claim.note:
        yield _prose(claim.note)
    if correction:
        yield f"Correction, `{correction.id}` ({correction.expected}): {_prose(correction.about)}"
        yield from _statement(correction, claim)


def errata() -> str:
    refuted = {
        name: sorted(
            (x for x in paper(name).claims if x.expected == "refuted"), key=account.gravity
        )
        for name in PAPERS
    }
    rows = (
        f"| [{x.id}](#{re.sub(r'[^a-z0-9_-]', '', x.id.lower())}) | {x.fault} | {_prose(x.about)} |"
        for x in sorted((x for claims in refuted.values() for x in claims), key=account.gravity)
    )
    blocks = [_HEAD, "\n".join(["| claim | fault | subject |", "| --- | --- | --- |", *rows])]
    for name, claims in refuted.items():
        if claims:
            blocks += [f"## {_prose(paper(name).title)}", _prose(paper(name).source)]
            blocks += (block for claim in claims for block in _entry(claim))
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    write_text(sys.argv[1], errata())
