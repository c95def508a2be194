"""The verdict on each display. What an earlier run found is kept, under the claim's text."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path

from ...symbolic.errors import InputError
from ..cache import digest, keep, recall
from ..claims import Claim
from ..verdicts import Mend, Verdict
from ..workers import Worker, in_parallel
from .displays import Link
from .manuscript import Display, Manuscript

# From the worst to the best.
SETTLED = ("proved", "assumed", "definition", "skipped")
VERDICTS = ("refuted", "doubtful", "unread", "undecided", "checked", *SETTLED)
Judge = Callable[[Worker, Claim], Verdict]


@dataclass(frozen=True, repr=False)
class Row(Verdict):
    """The verdict on a display, which is that on the worst of its `links`, or on one link.

    `reads` is the text in the claim language. `inferred` are the declarations that no comment
    makes, and `advice` the comments that the author may add.
    """

    line: int = 0
    label: str | None = None
    source: str = ""
    reads: str | None = None
    inferred: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    links: tuple[Row, ...] = ()

    @property
    def as_expected(self) -> bool:
        return self.verdict in SETTLED

    def __repr__(self) -> str:
        return f"{self.id} {self.verdict}: {self.reads or self.reason}".removesuffix(": ")


@cache
def _release() -> str:
    """Changes with the search and the library, which may then find what they did not."""
    files = (x for x in Path(__file__).parents[1].rglob("*") if x.suffix in (".py", ".proofs"))
    return digest(sorted((x.name, x.stat().st_size) for x in files))


def _judged(judge: Judge, worker: Worker, claim: Claim, seconds: float, fresh: bool) -> Verdict:
    """A kept proof is replayed, and a kept counterexample confirmed. Nothing else is done twice."""
    texts = [claim.text, claim.declarations, claim.given, claim.definitions]
    key = ["display", _release(), seconds, *texts]
    kept = {} if fresh else recall(key)
    with suppress(LookupError, TypeError, InputError):
        if kept["verdict"] in ("checked", "undecided"):
            return Verdict(claim, **{**kept, "instances": tuple(kept["instances"])})
        found = judge(worker, replace(claim, points=(kept["point"],), expected="refuted"))
        mend = kept["mend"] and Mend(*kept["mend"])
        if found.failure:
            return replace(found, claim=replace(found.claim, points=(), expected=None), mend=mend)
    try:
        verdict = judge(worker, claim)
    except InputError as error:  # such as hypotheses that nothing satisfies
        return Verdict(claim, "undecided", reason=str(error))
    if verdict.failure:
        keep(
            key, {"verdict": "refuted", "point": dict(verdict.failure.values), "mend": verdict.mend}
        )
    elif verdict.verdict != "proved":
        names = ("verdict", "instances", "exact_instances", "sampled", "reason")
        keep(key, {name: getattr(verdict, name) for name in names})
    return verdict


def _link_row(name: str, link: Link, verdict: Verdict | None) -> Row:
    if verdict is None:
        verdict = Verdict(Claim("", id=name), link.verdict, reason=link.reason)
    row = Row(**{x.name: getattr(verdict, x.name) for x in fields(verdict)})
    row = replace(row, line=link.line, reads=link.reads, inferred=link.inferred)
    if not row.failure:
        return row
    advice = [f"var {'; '.join(link.inferred)}"] if link.inferred else []
    if row.mend:
        advice.append(f"given {row.mend.given}")
    elif row.failure.undefined:
        advice += (f"given {condition}" for condition in link.needs)
    row = replace(row, advice=tuple(f"% frobenius {x}" for x in advice))
    names = [x.partition(":")[0] for x in link.inferred]
    doubts = [*[f"no comment declares {', '.join(names)}"] * bool(names), *link.doubts]
    return replace(row, verdict="doubtful", reason="; ".join(doubts)) if doubts else row


def _link_id(display: Display, place: int) -> str:
    return display.id + f".{place + 1}" * (len(display.links) > 1)


def judge_manuscript(
    manuscript: Manuscript,
    judge: Judge,
    jobs: int,
    seconds: float,
    fresh: bool,
    on_verdict: Callable[[Verdict], None],
) -> list[Row]:
    displays = manuscript.displays
    claims = {
        (k, j): replace(link.claim, id=_link_id(display, j))
        for k, display in enumerate(displays)
        for j, link in enumerate(display.links)
        if link.claim
    }

    def judged(worker: Worker, place: tuple[int, int]) -> Verdict:
        return _judged(judge, worker, claims[place], seconds, fresh)

    verdicts = {}
    with closing(in_parallel(judged, claims, jobs)) as outcomes:
        for place, verdict in outcomes:
            verdicts[place] = verdict
            on_verdict(verdict)
    rows = []
    for k, display in enumerate(displays):
        steps = enumerate(display.links)
        links = tuple(_link_row(_link_id(display, j), x, verdicts.get((k, j))) for j, x in steps)
        worst = min(links, key=lambda link: VERDICTS.index(link.verdict))
        rows.append(
            replace(
                worst,
                claim=replace(worst.claim, id=display.id),
                label=display.label,
                source=display.source,
                reads="; ".join(link.reads for link in links if link.reads) or None,
                inferred=tuple(dict.fromkeys(x for link in links for x in link.inferred)),
                links=links,
            )
        )
    return rows
