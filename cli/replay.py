"""`frobenius replay`: check certificates with the kernel alone."""

from typing import Annotated

import typer

from ..symbolic.errors import CertificationError, InputError
from .failures import FAILED, describe
from .terminal import note, print_json
from .verdict_output import AsJson, print_lines


def replay(
    certificates: Annotated[list[str], typer.Argument(metavar="CERTIFICATE...")],
    as_json: AsJson = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Reject a certificate that takes longer.")
    ] = 300.0,
    second_opinion: Annotated[
        bool, typer.Option("--second-opinion", help="Put each arithmetic step to cvc5 as well.")
    ] = False,
) -> None:
    """Check certificates with the kernel, and print what each proves.

    Exit status: 0 all are valid, 1 one is altered, invalid or contradicted by cvc5,
    2 a file is no certificate.
    """
    from ..proofs.judging import replaying
    from ..proofs.presentation.plain import Plain

    if second_opinion:
        replaying.require_cvc5()
    status, results = 0, []
    for path in certificates:
        result: dict[str, object] = {"file": path, "valid": False}
        try:
            verdict = replaying.replay(path, timeout=timeout, second_opinion=second_opinion)
        except (InputError, CertificationError) as error:
            note(f"error: {error}")
            status = max(status, describe(error)[1])
        else:
            # Not typeset: this text is exactly the term that was proved.
            exact = Plain(unicode=False)
            lines = list(exact.statement(verdict.claim))
            result |= {"valid": True, "statement": "\n".join(lines), "rests_on": verdict.rests_on}
            lines += exact.evidence(verdict)
            doubted = [x for x in verdict.opinions if x.answer != "confirmed"]
            if second_opinion:
                steps, confirmed = len(verdict.opinions), len(verdict.opinions) - len(doubted)
                result["second_opinion"] = {
                    "steps": steps,
                    "confirmed": confirmed,
                    "unconfirmed": [opinion._asdict() for opinion in doubted],
                }
                lines.append(f"Arithmetic steps that cvc5 confirms: {confirmed} of {steps}.")
                lines += (f"  {x.answer}: step {x.step} of {x.proof}: {x.goal}" for x in doubted)
            if any(opinion.answer == "contradicted" for opinion in doubted):
                result["valid"], status = False, max(status, FAILED)
            if not as_json:
                print_lines([f"{path}: {'proved' if result['valid'] else 'disputed'}", *lines])
        results.append(result)
    if as_json:
        print_json({"certificates": results})
    raise typer.Exit(status)
