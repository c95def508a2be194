"""`frobenius verify`: a verdict on every claim of the papers, or of users' files."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..symbolic.errors import InputError
from . import manuscripts
from .terminal import console, note, print_json, progress
from .verdict_output import (
    AsJson,
    Fresh,
    Timeout,
    plain,
    print_lines,
    status_against_record,
    verdict_json,
    visible,
)

if TYPE_CHECKING:
    from ..proofs.claim_files import ClaimFile
    from ..proofs.verdicts import Verdict

_COLOURS = {"proved": "green", "refuted": "red", "checked": "yellow", "undecided": "magenta"}


def verify(
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER|ID|FILE]...",
            help="A paper such as trench, an id such as trench:thm-2, a TOML file of claims, "
            "or a manuscript in LaTeX. By default, all papers.",
        ),
    ] = None,
    as_json: AsJson = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a report, as one page.")
    ] = None,
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a certificate for each proof.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use; by default, one a core.")
    ] = None,
    timeout: Timeout = None,
    fresh: Fresh = False,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of files not in Unicode, such as cp1251.")
    ] = None,
    folder: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Another folder from which a manuscript may read files."),
    ] = None,
) -> None:
    """Judge every claim of the papers or of your own files, or every display of a manuscript.

    Exit status: 0 if each claim got the verdict expected of it (by default, proved), 3 if the
    others are only checked or undecided, else 1. For a manuscript: 1 if a display is refuted, 0 if
    each is proved or has nothing to judge, else 3.
    """
    from ..numeric.files.atomic import check_writable, write_text
    from ..proofs.judging.selection import manuscript_among, select
    from ..proofs.judging.verifying import judge_displays, judge_files
    from ..proofs.presentation.account import summary

    def notify(message: str) -> None:
        note(f"note: {message}")

    manuscript, files = None, []
    if path := manuscript_among(targets or ()):
        from ..proofs.manuscripts.manuscript import read_manuscript

        manuscript = read_manuscript(path, folder or (), encoding, notify)
    else:
        files = select(targets or (), encoding, notify)
    if certificates:
        if certificates.exists() and not certificates.is_dir():
            raise InputError(f"{certificates}: this is a file; give the name of a folder")
        certificates.mkdir(parents=True, exist_ok=True)
    if html:
        if html.suffix.lower() in (".tex", ".ltx", ".sty"):
            raise InputError(f"{html}: the report is HTML, and never replaces a file of TeX")
        check_writable(html)
    wanted = {"certificate": bool(certificates), "citations": bool(html), "fresh": fresh}
    with progress(manuscript.claims if manuscript else sum(len(x.claims) for x in files)) as show:
        done = count(1)

        def advance(verdict: "Verdict") -> None:
            show(next(done), visible(verdict.id))

        rows = judge_displays(manuscript, jobs, timeout, advance, **wanted) if manuscript else []
        parts = judge_files(files, jobs, timeout, advance, **wanted) if files else []
    verdicts = [verdict for part in parts for verdict in part]
    verdicts += (link for row in rows for link in row.links)
    for name, text in _certificate_files(verdicts) if certificates else ():
        write_text(Path(certificates or "", name), text)
    if manuscript:
        if html:
            from .pages.report import manuscript_report

            write_text(html, manuscript_report(manuscript.name, rows))
        if as_json:
            print_json({"claims": list(map(manuscripts.row_json, rows))})
        else:
            print_lines(manuscripts.lines(manuscript.name, rows, manuscript.comments))
        raise typer.Exit(manuscripts.status(rows))
    if html:
        from .pages.report import report

        write_text(html, report(files, parts))
    if as_json:
        print_json({"claims": list(map(_json, verdicts))})
    else:
        for file, part in zip(files, parts, strict=True):
            _print_file(file, part)
        print(summary(verdicts))
    raise typer.Exit(status_against_record(verdicts))


def _certificate_files(verdicts: list["Verdict"]) -> Iterator[tuple[str, str]]:
    """Names that stay inside the folder and differ on every file system, with their contents."""
    taken: set[str] = set()
    for verdict in verdicts:
        if verdict.certificate:
            stem = name = re.sub(r"[^\w.-]+", "-", verdict.id).strip(".-")[:60] or "claim"
            for copy in range(2, len(taken) + 3):
                if name.lower() not in taken:
                    break
                name = f"{stem}-{copy}"
            taken.add(name.lower())
            yield f"{name}.json", verdict.certificate


def _json(verdict: "Verdict") -> dict[str, object]:
    from ..proofs.faults import is_counted

    claim = verdict.claim
    record = {
        "correction": claim.correction,
        "fault": claim.fault,
        "follows": claim.follows,
        "counted": verdict.verdict == "refuted" and is_counted(claim),
        "expected": claim.expected,
    }
    return {"id": claim.id, **verdict_json(verdict), **record, "as_expected": verdict.as_expected}


def _remark(verdict: "Verdict") -> str:
    from ..proofs.faults import label

    claim = verdict.claim
    words = [" ".join(claim.about.split()) or claim.text[:200]]
    if verdict.failure and (claim.fault or claim.correction):
        fixed = claim.correction and f"corrected in {claim.correction}"
        words.append(f"({'; '.join(filter(None, [label(claim), fixed]))})")
    if claim.latex is not None and claim.about:
        words.append(f"(read as {claim.text})")
    return " ".join(words)


def _print_file(file: "ClaimFile", verdicts: list["Verdict"]) -> None:
    from rich.table import Table
    from rich.text import Text

    from ..proofs.faults import balance

    screen = console()
    if not screen.is_terminal:
        screen.width = 10_000  # one line a claim, for grep
    table = Table("claim", "verdict", "about", box=None, pad_edge=False)
    for column in table.columns[:2]:
        column.no_wrap = True
    for verdict in verdicts:
        word = Text(verdict.verdict, _COLOURS[verdict.verdict])
        word.append("" if verdict.as_expected else " !", "bold")
        table.add_row(Text(visible(verdict.id)), word, Text(visible(_remark(verdict))))
    with screen.capture() as captured:
        screen.print(Text(visible(file.title), "bold"), table, sep="\n")
        if file.built_in and (counts := balance(v.claim for v in verdicts if v.failure)):
            screen.print(Text(counts))
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")
    for verdict in (verdict for verdict in verdicts if not verdict.as_expected):
        head = f"! {verdict.id} is {verdict.verdict}, not {verdict.claim.expected or 'proved'}"
        print_lines([head, *(f"  {line}" for line in plain().evidence(verdict)), ""])
