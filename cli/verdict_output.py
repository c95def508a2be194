"""What the commands on claims share: options, JSON, and lines for the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .failures import FAILED, UNDECIDED

if TYPE_CHECKING:
    from ..proofs.claims import Claim
    from ..proofs.evidence import ProofLine
    from ..proofs.presentation.plain import Plain
    from ..proofs.verdicts import Verdict

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Timeout = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS",
        help="After this long on a claim, give the best verdict reached. "
        "By default 30, and 180 for the papers' claims.",
    ),
]
Fresh = Annotated[
    bool, typer.Option("--fresh", help="Search for every proof again, whatever the cache holds.")
]
AllSteps = Annotated[
    bool, typer.Option("--all-steps", help="Show routine algebra and side conditions too.")
]
Format = Annotated[
    Literal["text", "exact", "latex"],
    typer.Option(
        help="text reads as a paper does; exact is the claim language, with numbered steps; "
        "latex is a theorem and its proof."
    ),
]
STATUS = {"proved": 0, "refuted": FAILED, "checked": UNDECIDED, "undecided": UNDECIDED}


def status_against_record(verdicts: Iterable["Verdict"]) -> int:
    surprises = {verdict.verdict for verdict in verdicts if not verdict.as_expected}
    return FAILED if surprises & {"proved", "refuted"} else UNDECIDED if surprises else 0


def verdict_json(verdict: "Verdict") -> dict[str, object]:
    mend, failure = verdict.mend, verdict.failure
    return {
        "verdict": verdict.verdict,
        **({} if verdict.claim.latex is None else {"reads": verdict.claim.text}),
        "rests_on": list(verdict.rests_on),
        "counterexample": verdict.counterexample,
        "undefined": bool(failure and failure.undefined),
        "mended": mend and {"given": mend.sympy, "verdict": mend.verdict},
        "instances": str(len(verdict.instances)),
        "exact_instances": str(verdict.exact_instances),
        "reason": verdict.reason or None,
    }


def plain(exact: bool = False) -> "Plain":
    """Typeset formulas where the terminal can show them."""
    from ..proofs.presentation.plain import Plain

    encoding = getattr(sys.stdout, "encoding", None) or "utf"
    return Plain(unicode=not exact and encoding.lower().startswith("utf"))


def proof_lines(
    claim: "Claim", proof: Sequence["ProofLine"], exact: bool = False, all_steps: bool = False
) -> Iterator[str]:
    from ..proofs.presentation.textbook import textbook_lines

    text = plain(exact)
    return textbook_lines(claim, proof, all_steps) if text.unicode else text.proof(claim, proof)


def visible(text: str) -> str:
    """Users' text with its control characters shown, not sent."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def print_lines(lines: Iterable[str]) -> None:
    """Long lines are folded for a terminal, and left whole for a program."""
    width = shutil.get_terminal_size().columns
    for line in map(visible, lines):
        if sys.stdout.isatty() and len(line) > width:
            indent = " " * min(
                width // 2, len(line) - len(line.lstrip()) + 4 * line.startswith(" ")
            )
            line = textwrap.fill(line, width, subsequent_indent=indent, break_on_hyphens=False)
        print(line)
