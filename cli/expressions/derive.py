"""`frobenius derive`: the closed form of an expression, with a verdict."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..claim_options import Define, Given, Latex, Var, taking_minus_signs
from ..terminal import note, print_json, progress
from ..verdict_output import STATUS, AsJson, print_lines, proof_lines

if TYPE_CHECKING:
    from ...proofs.deriving.derivation import Derivation

app = taking_minus_signs()


@app.callback(invoke_without_command=True)
def derive(
    expression: Annotated[
        str, typer.Argument(metavar="EXPRESSION", help="Such as 'Sum(k**2, (k, 1, n))'.")
    ],
    var: Var = None,
    given: Given = None,
    define: Define = None,
    format: Annotated[
        str, typer.Option(metavar="FORMAT", help="text, latex, python, mathematica or octave.")
    ] = "text",
    steps: Annotated[
        bool, typer.Option("--steps", help="Show how the formula was found and proved.")
    ] = False,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the proof, for `frobenius replay`.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Then give the best result reached (default 120)."),
    ] = None,
    latex: Latex = False,
    as_json: AsJson = False,
) -> None:
    """Find the closed form of a sum, a product, or a function of a family of matrices.

    Exit status: 0 proved, 2 bad input, 3 only checked, or no formula found.
    """
    from ...numeric.files.atomic import check_writable, write_text
    from ...proofs.claims import Claim
    from ...proofs.deriving.asking import derived
    from ...proofs.latex.formulas import typed
    from ...symbolic.printing.expressions import check_format

    check_format(format)
    if certificate:
        check_writable(certificate)
    asked = Claim(expression.strip(), tuple(var or ()), tuple(given or ()), tuple(define or ()))
    asked = typed(asked, force=latex, statement=False)
    if asked.latex is not None:
        note(f"Read as: {asked.text}")
    with progress(2) as show:
        found = derived(
            asked, timeout, lambda x: show(bool(x.claim), "proving" if x.claim else "guessing")
        )
    if certificate and found.proof and found.proof.certificate:
        write_text(certificate, found.proof.certificate)
    elif certificate:
        note(f"note: {certificate} was not written, since only a proof has a certificate")
    if as_json:
        print_json(_document(found) | ({} if asked.latex is None else {"reads": asked.text}))
    elif format == "text" or found.formula is None:
        print_lines(_lines(found, steps))
    else:
        print(found.render(format))  # alone, so that it can go to a file
        note("\n".join(_lines(found, steps)))
    raise typer.Exit(STATUS[found.verdict])


def _document(found: "Derivation") -> dict[str, object]:
    from ...symbolic.printing.expressions import json_string

    return {
        "formula": None if found.formula is None else json_string(found.formula),
        "claim": found.claim,
        "verdict": found.verdict,
        "rests_on": list(found.proof.rests_on if found.proof else ()),
        "reason": found.reason or None,
        "values": [{"at": point, "value": json_string(value)} for point, value in found.values],
        "recurrence": None if found.recurrence is None else json_string(found.recurrence),
    }


def _lines(found: "Derivation", steps: bool) -> Iterator[str]:
    yield found.verdict
    if found.claim is None:
        yield f"There is no formula: {found.reason}."
        if found.values:
            yield "The first values:"
            yield from (f"    {point or 'value'}: {value}" for point, value in found.values)
            if all(value.is_Integer for _, value in found.values):
                yield "For the OEIS: " + ", ".join(str(value) for _, value in found.values)
        if found.recurrence is not None:
            yield f"The values f seem to obey {found.recurrence} = 0."
        return
    yield found.claim
    if steps:
        yield "Derivation:"
        yield from (f"  {k}. {step}" for k, step in enumerate(found.steps, 1))
    if found.proof is None:
        yield from () if steps else found.steps[-1:]
        yield f"There is no proof: {found.reason}."
        return
    if steps:
        yield "Proof:"
        yield from proof_lines(found.proof.claim, found.proof.proof)
    yield f"Rests on: {', '.join(found.proof.rests_on) or 'the rules of the kernel alone'}."
