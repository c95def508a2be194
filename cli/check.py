"""`frobenius check`: prove or refute one typed claim."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..symbolic.errors import InputError
from .terminal import note, print_json
from .verdict_output import STATUS, AsJson, Fresh, Timeout, plain, print_lines, verdict_json


class _TakingMinusSigns(TyperGroup):
    """Reads "-1 <= sin(x)" as the claim, not as an option."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [f" {word}" if re.match("-(?!-|h$)", word) else word for word in args]
        rest = super().parse_args(ctx, words)
        if extra := [*getattr(ctx, "_protected_args", ()), *rest]:
            raise InputError(f"{extra[0].strip()!r} is one word too many: put the claim in quotes")
        return rest


app = typer.Typer(
    cls=_TakingMinusSigns,
    subcommand_metavar=" ",
    context_settings={"allow_interspersed_args": True},
    rich_markup_mode=None,
)


@app.callback(invoke_without_command=True)
def check(
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help="Such as 'sin(x) <= x'.")],
    var: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'NAMES: TYPE'",
            help="Such as 'n, p: integer'. Types: integer, real, complex, matrix(m, n), "
            "real matrix(m, n), sequence(TYPE).",
        ),
    ] = None,
    given: Annotated[
        list[str] | None, typer.Option(metavar="CONDITION", help="A hypothesis, such as 'x >= 0'.")
    ] = None,
    define: Annotated[
        list[str] | None,
        typer.Option(metavar="'NAME = FORMULA'", help="An abbreviation, such as 'f(x) = x**2'."),
    ] = None,
    as_json: AsJson = False,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the proof, for `frobenius replay`.")
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="Show the steps of the proof.")] = False,
    timeout: Timeout = None,
    fresh: Fresh = False,
) -> None:
    """Prove a claim for all values, or find a counterexample.

    Exit status: 0 proved, 1 refuted, 2 bad input, 3 neither.
    """
    from ..numeric.files.atomic import check_writable, write_text
    from ..proofs.judging import verifying as judging

    if certificate:
        check_writable(certificate)
    verdict = judging.check(
        claim, var or (), given or (), define=define or (), timeout=timeout, fresh=fresh
    )
    if certificate and verdict.certificate:
        write_text(certificate, verdict.certificate)
    if as_json:
        print_json(verdict_json(verdict))
    else:
        print_lines(plain().brief(verdict))
        if steps and verdict:
            print_lines(["Proof:", *plain().proof(verdict.claim, verdict.proof)])
    if certificate and not verdict:
        note(f"note: {certificate} was not written, since only a proof has a certificate")
    raise typer.Exit(STATUS[verdict.verdict])
