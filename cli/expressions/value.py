"""`frobenius value`: an expression, exactly or to certified digits."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...symbolic.errors import InputError
from ..claim_options import Define, Latex, taking_minus_signs
from ..terminal import note, print_json, progress
from ..verdict_output import AsJson

if TYPE_CHECKING:
    from ...proofs.values.stages import Stage

app = taking_minus_signs()


@app.callback(invoke_without_command=True)
def value(
    expression: Annotated[
        str, typer.Argument(metavar="EXPRESSION", help="Such as 'eigenvalue(A, 0)'.")
    ],
    define: Define = None,
    read: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FILE", help="Take a matrix from a file.")
    ] = None,
    digits: Annotated[
        int | None, typer.Option(metavar="D", help="Certified digits of each number (default 15).")
    ] = None,
    exact: Annotated[bool, typer.Option("--exact", help="Give the exact value.")] = False,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Then say what bound is known (default 300)."),
    ] = None,
    latex: Latex = False,
    as_json: AsJson = False,
) -> None:
    """Evaluate an expression exactly, or to any number of certified digits.

    Exit status: 0 success, 1 the digits could not be certified, 2 bad input.
    """
    from ...proofs.values.asking import asked, computed

    question = asked(expression, define or (), _files(read or []), digits, exact, latex)
    if question.claim.latex is not None:
        note(f"Read as: {question.claim.text}")
    with ExitStack() as stack:
        bars: list[Callable[[int, str], None]] = []

        def show(stage: "Stage") -> None:
            if not bars:
                bars.append(stack.enter_context(progress(stage.rounds)))
            bars[0](stage.done, f"at {stage.bits:,} bits" + (stage.known and f": {stage.known}"))

        answer = computed(question, timeout, show)
    if not isinstance(answer, list):
        text = _spelled(answer, question.digits)
        print_json({"value": text}) if as_json else print(text)
        return
    rows = [[_spelled(x, question.digits) for x in row] for row in answer]
    if as_json:
        print_json({"value": rows})
    else:
        print("[" + ",\n ".join(f"[{', '.join(row)}]" for row in rows) + "]")


def _files(pairs: list[str]) -> dict[str, str]:
    files: dict[str, str] = {}
    for pair in pairs:
        name, _, path = (part.strip() for part in pair.partition("="))
        if not path:
            raise InputError(f"--read takes NAME=FILE, not {pair[:80]!r}")
        if name in files:
            raise InputError(f"{name} is read twice")
        files[name] = path
    return files


def _spelled(number: Any, digits: int | None) -> str:
    if digits is None:
        return str(number)
    from mpmath import nstr

    real, imaginary = (
        str(nstr(part, digits, strip_zeros=False)).replace(".e", "e").removesuffix(".")
        if part
        else ""
        for part in (number.real, number.imag)
    )
    if real and imaginary:
        return f"{real} + {imaginary}*I".replace("+ -", "- ")
    return f"{imaginary}*I" if imaginary else real or "0"
