"""`frobenius replay`: check certificates with the kernel alone."""

from typing import Annotated

import typer

from ..symbolic.errors import CertificationError, InputError
from .failures import BAD_INPUT, FAILED
from .terminal import note, print_json
from .verdict_output import AsJson, print_lines


def replay(
    certificates: Annotated[list[str], typer.Argument(metavar="CERTIFICATE...")],
    as_json: AsJson = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Reject a certificate that takes longer.")
    ] = 300.0,
) -> None:
    """Check certificates with the kernel, and print what each proves.

    Exit status: 0 all are valid, 1 one is altered or invalid, 2 a file is no certificate.
    """
    from ..proofs.judging import replaying
    from ..proofs.presentation.plain import Plain

    status, results = 0, []
    for path in certificates:
        result: dict[str, object] = {"file": path, "valid": False}
        try:
            verdict = replaying.replay(path, timeout=timeout)
        except (InputError, CertificationError) as error:
            note(f"error: {error}")
            status = max(status, BAD_INPUT if isinstance(error, InputError) else FAILED)
        else:
            # Not typeset: this text is exactly the term that was proved.
            exact = Plain(unicode=False)
            lines = list(exact.statement(verdict.claim))
            result |= {"valid": True, "statement": "\n".join(lines), "rests_on": verdict.rests_on}
            if not as_json:
                print_lines([f"{path}: proved", *lines, *exact.evidence(verdict)])
        results.append(result)
    if as_json:
        print_json({"certificates": results})
    raise typer.Exit(status)
