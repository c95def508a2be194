"""`frobenius find`: results of the library, by words or by shape."""

import json
from typing import Annotated

import typer

from .claim_options import Var, taking_minus_signs
from .failures import FAILED
from .verdict_output import AsJson, plain, print_lines

app = taking_minus_signs()


@app.callback(invoke_without_command=True)
def find(
    query: Annotated[
        list[str],
        typer.Argument(metavar="WORDS-OR-FORMULA", help="Such as Weyl, or 'det(A*B)'."),
    ],
    var: Var = None,
    most: Annotated[int, typer.Option(min=1, metavar="N", help="Show at most N results.")] = 8,
    as_json: AsJson = False,
) -> None:
    """Look up results of the library, by words or by shape."""
    from ..proofs.search.retrieval.lookup import look_for

    found = look_for(" ".join(query).strip(), var or ())
    if as_json:
        rows = [
            {
                "name": claim.id,
                "about": claim.about,
                "var": claim.declarations,
                "define": claim.definitions,
                "given": claim.given,
                "claim": claim.text,
            }
            for claim in found[:most]
        ]
        print(json.dumps({"results": rows, "total": str(len(found))}, indent=2))
    else:
        for claim in found[:most]:
            statement = (f"  {line}" for line in plain().statement(claim))
            print_lines([f"{claim.id}: {claim.about}", *statement, ""])
        if len(found) > most:
            print(f"There are {len(found)} results in all: --most shows more.")
        elif not found:
            print("The library has no such result.")
    raise typer.Exit(0 if found else FAILED)
