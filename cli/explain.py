"""`frobenius explain`: one claim of the papers, or one lemma, with its evidence."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from .verdict_output import (
    AllSteps,
    Format,
    Fresh,
    Timeout,
    plain,
    print_lines,
    proof_lines,
    status_against_record,
)

if TYPE_CHECKING:
    from ..proofs.claims import Claim
    from ..proofs.verdicts import Cited, Verdict


def explain(
    name: Annotated[
        str,
        typer.Argument(metavar="ID", help="A claim's id, or a lemma or fact that a proof cites."),
    ],
    all_steps: AllSteps = False,
    format: Format = "text",
    timeout: Timeout = None,
    fresh: Fresh = False,
) -> None:
    """Show a claim of the papers or a lemma, with its proof or counterexample."""
    from ..proofs.catalogue import find_claim
    from ..proofs.judging.selection import select
    from ..proofs.judging.verifying import judge_files, look_up
    from ..proofs.presentation.article import document

    claim, text = find_claim(name), _Text(format == "exact", all_steps)
    if claim is None:
        cited = look_up(name, timeout, fresh)
        print(document([cited], all_steps)) if format == "latex" else print_lines(text.cited(cited))
        return
    (file,) = select([name])
    verdicts = {verdict.id: verdict for verdict in judge_files([file], 1, timeout, fresh=fresh)[0]}
    corrections = [verdicts[claim.correction]] if claim.correction else []
    if format == "latex":
        print(document([verdicts[name], *corrections], all_steps))
    else:
        source = ", ".join(filter(None, [file.source or file.title, claim.place]))
        print_lines(text.claim(verdicts[name], source))
        for correction in corrections:
            print_lines(["", "Correction", "", *text.claim(correction, "")])
    raise typer.Exit(status_against_record(verdicts.values()))


class _Text(NamedTuple):
    exact: bool
    all_steps: bool

    def head(self, claim: "Claim", source: str) -> Iterator[str]:
        yield claim.id + (claim.about and f": {claim.about}")
        yield from [source, ""] if source else [""]
        yield from plain(self.exact).statement(claim)
        if claim.note:
            yield from ("", " ".join(claim.note.split()))
        yield ""

    def claim(self, verdict: "Verdict", source: str) -> Iterator[str]:
        from ..proofs.faults import cause

        claim = verdict.claim
        yield from self.head(claim, source)
        remark = cause(claim) if verdict.failure else ""
        if not verdict.as_expected:
            remark += f" (the verdict on record is {claim.expected})"
        yield f"Verdict: {verdict.verdict}{remark}"
        if verdict.proof:
            yield "Proof:"
            yield from proof_lines(claim, verdict.proof, self.exact, self.all_steps)
        yield from plain(self.exact).evidence(verdict)

    def cited(self, cited: "Cited") -> Iterator[str]:
        yield from self.head(cited.claim, "")
        if cited.proof is None:
            yield "A textbook fact: proofs may take it without proof."
        else:
            yield "A lemma, proved by the kernel:"
            yield from proof_lines(cited.claim, cited.proof, self.exact, self.all_steps)
