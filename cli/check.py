"""`frobenius check`: prove or refute one typed claim."""

from pathlib import Path
from typing import Annotated

import typer

from .claim_options import Define, Given, Latex, Var, taking_minus_signs
from .terminal import note, print_json
from .verdict_output import (
    STATUS,
    AllSteps,
    AsJson,
    Format,
    Fresh,
    Timeout,
    plain,
    print_lines,
    proof_lines,
    verdict_json,
)

app = taking_minus_signs()


@app.callback(invoke_without_command=True)
def check(
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help="Such as 'sin(x) <= x', or LaTeX.")],
    var: Var = None,
    given: Given = None,
    define: Define = None,
    as_json: AsJson = False,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the proof, for `frobenius replay`.")
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="Show the proof.")] = False,
    all_steps: AllSteps = False,
    format: Format = "text",
    timeout: Timeout = None,
    fresh: Fresh = False,
    latex: Latex = False,
) -> None:
    """Prove a claim for all values, or find a counterexample.

    Exit status: 0 proved, 1 refuted, 2 bad input, 3 neither.
    """
    from ..numeric.files.atomic import check_writable, write_text
    from ..proofs.judging import verifying as judging

    if certificate:
        check_writable(certificate)
    verdict = judging.check(
        claim,
        var or (),
        given or (),
        define=define or (),
        timeout=timeout,
        fresh=fresh,
        latex=latex,
    )
    if certificate and verdict.certificate:
        write_text(certificate, verdict.certificate)
    if as_json:
        print_json(verdict_json(verdict))
    elif format == "latex":
        from ..proofs.presentation.article import document

        print(document([verdict], all_steps))
    else:
        exact = format == "exact"
        print_lines(plain(exact).brief(verdict))
        if (steps or all_steps) and verdict:
            print_lines(["Proof:", *proof_lines(verdict.claim, verdict.proof, exact, all_steps)])
    if certificate and not verdict:
        note(f"note: {certificate} was not written, since only a proof has a certificate")
    raise typer.Exit(STATUS[verdict.verdict])
