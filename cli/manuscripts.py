"""What `frobenius verify PAPER.tex` prints."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from .failures import FAILED, UNDECIDED
from .verdict_output import plain, verdict_json

if TYPE_CHECKING:
    from ..proofs.manuscripts.rows import Row

_MAX_REMARK = 160
_FAILING = ("refuted", "doubtful")


def status(rows: Sequence["Row"]) -> int:
    if any(row.verdict == "refuted" for row in rows):
        return FAILED
    return 0 if all(row.as_expected for row in rows) else UNDECIDED


def row_json(row: "Row") -> dict[str, object]:
    def common(each: "Row") -> dict[str, object]:
        said = {"reads": each.reads, "inferred": each.inferred, "advice": each.advice}
        return {**verdict_json(each), **said}

    links = [{"line": str(link.line), **common(link)} for link in row.links]
    return {
        "id": row.id,
        "label": row.label,
        **common(row),
        **({"links": links} if links[1:] else {}),
    }


def _place(row: "Row") -> str:
    return f"{row.id} ({row.label})" if row.label else row.id


def _details(row: "Row") -> Iterator[str]:
    for place, link in enumerate(row.links, 1):
        if link.verdict in _FAILING:
            step = f", step {place} on line {link.line}" * (len(row.links) > 1)
            yield f"{_place(row)}{step} is {link.verdict}"
            yield f"  Read as: {link.reads}"
            yield from (f"  {x}" for x in plain().statement(link.claim))
            yield from (f"  {x}" for x in plain().evidence(replace(link, reason="")))
            if link.verdict == "doubtful":
                yield f"  The prose may save it, since {link.reason}."
            if link.advice:
                yield "  If that is what you mean, put before the display:"
                yield from (f"    {x}" for x in link.advice)
            yield ""


def _next_steps(counts: Counter[str], comments: int) -> Iterator[str]:
    if not comments and counts.total():
        yield "No comment declares a letter, so every type was inferred."
    if counts["doubtful"]:
        yield (
            "For a doubtful display, add the comments shown and the hypotheses of your prose, as "
            "`% frobenius given ...`. If it is a hypothesis itself, say `% frobenius assume`."
        )
    if counts["unread"]:
        yield "Leave an unread display out with `% frobenius skip` on the line before it."


def lines(name: str, rows: Sequence["Row"], comments: int) -> Iterator[str]:
    """The displays that fail, a line for each display, and what to do next."""
    from ..proofs.manuscripts.rows import VERDICTS
    from ..proofs.presentation.account import count

    for row in rows:
        yield from _details(row)
    places = list(map(_place, rows))
    width = max(map(len, places), default=0)
    for place, row in zip(places, rows, strict=True):
        remark = (row.reason if row.verdict in ("unread", "undecided") else "") or row.reads or ""
        if row.verdict != "unread" and len(remark) > _MAX_REMARK:
            remark = remark[: _MAX_REMARK - 3] + "..."
        inferred = f"  [inferred {'; '.join(row.inferred)}]" if row.inferred else ""
        yield f"{place:{width}}  {row.verdict:10}  {remark}{inferred}".rstrip()
    counts = Counter(row.verdict for row in rows)
    tally = ", ".join(f"{counts[word]} {word}" for word in VERDICTS if counts[word])
    yield from [""] * bool(rows)
    yield f"{name} has {count(len(rows), 'display')}{tally and ': '}{tally}."
    yield from _next_steps(counts, comments)
