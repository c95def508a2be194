"""`frobenius library`: the proved results as a reference book."""

from pathlib import Path
from typing import Annotated

import typer

from ...symbolic.errors import InputError
from ..terminal import progress
from ..verdict_output import print_lines

_SUBJECTS = {
    "algebra": "The algebra of matrices",
    "order": "Positive definite matrices",
    "spectra": "Eigenvalues",
    "norms": "Norms and singular values",
    "nearness": "Nearest matrices and least squares",
    "structures": "Structured matrices",
    "sums": "Sums and products",
    "scalars": "Numbers and elementary functions",
    "facts": "Textbook facts",
}


def library(
    subjects: Annotated[
        list[str] | None, typer.Argument(metavar="[SUBJECT]...", help="Such as norms.")
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the results with their proofs, as one page."),
    ] = None,
) -> None:
    """List the library's subjects or their results, or write it as a searchable page."""
    from ...numeric.files.atomic import check_writable, write_text
    from ...proofs.judging.verifying import look_up_all
    from ...proofs.presentation.account import count
    from ...proofs.presentation.argument import citation
    from ...proofs.search.library import chapters
    from .page import Entry, Page, Section

    shelves: dict[str, list[tuple[str, list[str]]]] = {subject: [] for subject in _SUBJECTS}
    for stem, title, names in chapters():
        shelves.setdefault(stem.partition("/")[0], []).append((title, names))
    if unknown := [subject for subject in subjects or () if subject not in shelves]:
        raise InputError(f"{unknown[0][:80]!r} is not a subject: try {', '.join(shelves)}")
    chosen = [(x, *chapter) for x in dict.fromkeys(subjects or shelves) for chapter in shelves[x]]
    if not html and not subjects:
        for subject, shelf in shelves.items():
            results = count(sum(len(names) for _, names in shelf), "result")
            print(f"{subject:12}{_SUBJECTS.get(subject, subject)} ({results})")
    elif not html:
        for _, title, names in chosen:
            print_lines([title, *(f"  {name}: {citation(name).title}" for name in names), ""])
    else:
        check_writable(html)
        wanted = [name for *_, names in chosen for name in names]
        with progress(len(wanted)) as show:
            found = look_up_all(wanted, show)
        sections = [
            Section(_SUBJECTS.get(x, x), title, "", [Entry.of(found[name]) for name in names])
            for x, title, names in chosen
        ]
        write_text(html, Page(sections).html("The library", "library"))
