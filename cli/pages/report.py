"""The reports on files of claims and on a manuscript. Each opens with what fails."""

from collections.abc import Sequence

from ...proofs import faults
from ...proofs.claim_files import ClaimFile
from ...proofs.manuscripts.rows import Row
from ...proofs.presentation import account
from ...proofs.presentation.essay import essay
from ...proofs.verdicts import Verdict
from .page import Entry, Page, Section, cited_sections


def report(claim_files: Sequence[ClaimFile], verdicts: Sequence[Sequence[Verdict]]) -> str:
    """The page for these verdicts, which are given file by file."""
    sections = []
    for file, part in zip(claim_files, verdicts, strict=True):
        entries = {
            x.id: Entry(x.id, x.verdict, [x], x.claim.place, citable=file.built_in) for x in part
        }
        for verdict in part:
            entries[verdict.id].correction = entries.get(verdict.claim.correction or "")
        counts = faults.balance(x.claim for x in part if x.failure and file.built_in)
        remark = ". ".join(filter(None, [file.source, counts]))
        sections.append(
            Section(file.name, file.title, remark, [*entries.values()], file.definitions)
        )
    everything = [entry for section in sections for entry in section.entries]
    page = Page([*sections, *cited_sections(everything)])
    findings = [x for x in everything if x.results[0].failure or not x.results[0].as_expected]
    findings.sort(key=lambda x: (x.verdict != "refuted", faults.gravity(x.results[0].claim)))
    uncounted = [
        x for x in findings if x.verdict == "refuted" and faults.gravity(x.results[0].claim)[0]
    ]
    proved = {x.id for section in page.sections for x in section.entries if x.verdict == "proved"}
    many = f"Verdicts on {account.count(len(everything), 'claim')}"
    return page.html(
        many if sections[1:] else sections[0].title,
        "claims",
        findings=[x for x in findings if x not in uncounted],
        uncounted=uncounted,
        of_papers=any(file.built_in for file in claim_files),
        # The account vouches for each result that it links to.
        with_essay=essay().cited <= proved & page.links.keys(),
    )


def manuscript_report(title: str, rows: Sequence[Row]) -> str:
    """The page for the displays of a paper, which are given in its order."""
    entries = []
    for row in rows:
        judged = [link for link in row.links if link.claim.text]
        remarks = [*dict.fromkeys(x.reason for x in row.links if not x.claim.text and x.reason)]
        remarks += [f"Read as: {row.reads}"] if row.reads and not judged else []
        remarks += [f"Inferred: {'; '.join(row.inferred)}"] if row.inferred else []
        entries.append(Entry(row.id, row.verdict, judged, row.label or "", row.source, remarks))
    section = Section("displays", "Every display", "In the order of the paper.", entries)
    findings = [x for x in entries if x.verdict in ("refuted", "doubtful")]
    return Page([section, *cited_sections(entries)]).html(title, "manuscript", findings=findings)
