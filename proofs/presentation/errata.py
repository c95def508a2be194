"""The errata page of the manual, from the catalogue. `make errata` writes it."""

import re
import sys
from collections.abc import Iterable, Iterator

from ...numeric.files.atomic import write_text
from .. import faults
from ..catalogue import PAPERS, find_claim, paper
from ..claims import Claim
from . import account
from .plain import Plain

_HEAD = """\
# Errata

The claims that are false as the catalogue states them, and which of them count against a paper.
`make errata` writes this page from the catalogue, whose verdicts `frobenius verify` computes on
every run. `frobenius explain ID` shows a counterexample with both sides, the definitions that a
statement uses, and the proof of its correction. The entries of a matrix are numbered from 0.

| kind | meaning | counted |
| --- | --- | --- |
| error | The mathematics is wrong | yes |
| missing hypothesis | A mild error: a hypothesis is needed that the context does not supply | yes |
| misprint | A slip in writing, where the text around shows what is meant | yes |
| clarification | The statement is right under a hypothesis that the context supplies | no |
| transcription | Our copy of the text or of the data may be at fault | no |
| our repair | A repair that we tried and that fails. The authors never wrote it | no |

One slip counts once: a claim that *follows from* another is listed, and not counted again. The
kinds are model-labelled. The papers were read as text converted from PDF, and not as typeset pages,
so even a misprint may not be on the printed page. Each paper's section names the version read."""


def _prose(text: str) -> str:
    return re.sub(r"([\\`*_<\[|$])", r"\\\1", " ".join(text.split()))


def _statement(claim: Claim, other: Claim) -> Iterator[str]:
    """The statement, with the definitions in which it differs from the other one."""
    shared = account.stated_words(other)
    lines = Plain().statement(claim, [x for x in account.stated_words(claim) if x not in shared])
    yield "\n".join(["```text", *lines, "```"])


def _entry(claim: Claim) -> Iterator[str]:
    yield f"### {claim.id}"
    place = f" ({_prose(claim.place)})" if claim.place else ""
    yield f"**{(faults.label(claim) or 'refuted').capitalize()}**{place}. {_prose(claim.about)}"
    correction = find_claim(claim.correction or "")
    yield from _statement(claim, correction or claim)
    if claim.note:
        yield _prose(claim.note)
    if correction:
        yield f"Correction, `{correction.id}` ({correction.expected}): {_prose(correction.about)}"
        yield from _statement(correction, claim)


def _table(heads: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, ("---",) * len(heads), *rows))


def _index(claims: Iterable[Claim]) -> str:
    rows = (
        (f"[{x.id}](#{re.sub(r'[^a-z0-9_-]', '', x.id.lower())})", faults.label(x), _prose(x.about))
        for x in sorted(claims, key=faults.gravity)
    )
    return _table(("claim", "kind", "subject"), rows)


def errata() -> str:
    refuted = {
        name: sorted((x for x in paper(name).claims if x.expected == "refuted"), key=faults.gravity)
        for name in PAPERS
    }
    counts = (
        (_prose(paper(name).title), faults.tally(claims, True), faults.tally(claims, False))
        for name, claims in refuted.items()
        if claims
    )
    everything = [x for claims in refuted.values() for x in claims]
    blocks = [
        _HEAD,
        _table(("paper", "counted against it", "not counted"), counts),
        "## Counted",
        _index(filter(faults.is_counted, everything)),
        "## Not counted",
        _index(x for x in everything if not faults.is_counted(x)),
    ]
    for name, claims in refuted.items():
        if claims:
            blocks += [f"## {_prose(paper(name).title)}", _prose(paper(name).source)]
            blocks += (block for claim in claims for block in _entry(claim))
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    write_text(sys.argv[1], errata())
