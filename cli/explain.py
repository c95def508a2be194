"""`frobenius explain`: one claim of the papers, or one lemma, with its evidence."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from .verdict_output import Fresh, Timeout, plain, print_lines, status_against_record

if TYPE_CHECKING:
    from ..proofs.claims import Claim
    from ..proofs.verdicts import Cited, Verdict


def explain(
    name: Annotated[
        str,
        typer.Argument(metavar="ID", help="A claim's id, or a lemma or fact that a proof cites."),
    ],
    timeout: Timeout = None,
    fresh: Fresh = False,
) -> None:
    """Show a claim of the papers, with its proof or counterexample."""
    from ..proofs.catalogue import find_claim
    from ..proofs.judging.selection import select
    from ..proofs.judging.verifying import judge_files, look_up

    claim = find_claim(name)
    if claim is None:
        print_lines(_cited(look_up(name, timeout, fresh)))
        return
    (file,) = select([name])
    verdicts = {verdict.id: verdict for verdict in judge_files([file], 1, timeout, fresh=fresh)[0]}
    source = ", ".join(filter(None, [file.source or file.title, claim.place]))
    print_lines(_claim(verdicts[name], source))
    if claim.correction:
        print_lines(["", "Correction", "", *_claim(verdicts[claim.correction], "")])
    raise typer.Exit(status_against_record(verdicts.values()))


def _head(claim: "Claim", source: str) -> Iterator[str]:
    yield claim.id + (claim.about and f": {claim.about}")
    yield from [source, ""] if source else [""]
    yield from plain().statement(claim)
    if claim.note:
        yield from ("", " ".join(claim.note.split()))
    yield ""


def _claim(verdict: "Verdict", source: str) -> Iterator[str]:
    from ..proofs.faults import cause

    claim = verdict.claim
    yield from _head(claim, source)
    remark = cause(claim) if verdict.failure else ""
    if not verdict.as_expected:
        remark += f" (the verdict on record is {claim.expected})"
    yield f"Verdict: {verdict.verdict}{remark}"
    if verdict.proof:
        yield from ("Proof:", *plain().proof(claim, verdict.proof))
    yield from plain().evidence(verdict)


def _cited(cited: "Cited") -> Iterator[str]:
    yield from _head(cited.claim, "")
    if cited.proof is None:
        yield "A textbook fact: proofs may take it without proof."
    else:
        yield from ("A lemma, proved by the kernel:", *plain().proof(cited.claim, cited.proof))
