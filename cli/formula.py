"""`frobenius formula`: list the closed forms, or print one."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..symbolic.errors import InputError
from .terminal import note, print_json

if TYPE_CHECKING:
    from ..symbolic.closed_forms.forms.formula import Formula


def formula(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list the names.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="SYMBOL=VALUE",
            help="Give a symbol an exact value: n=12, delta=0.1, sigma=[1,1/2], M=[[1,2],[3,4]].",
        ),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(metavar="D", help="Print numbers, correctly rounded to D digits.")
    ] = None,
    format: Annotated[
        str, typer.Option(metavar="FORMAT", help="text, latex, python, mathematica or octave.")
    ] = "text",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Print a closed form, exactly or to any number of digits."""
    from ..numeric.evaluation import rounded
    from ..numeric.files.settings import read_settings
    from ..symbolic.closed_forms import registry
    from ..symbolic.printing import expressions as printing

    printing.check_format(format)
    if name is None:
        if settings or digits is not None:
            raise InputError("--set and --digits need a name; `frobenius formula` lists them")
        _list(registry.formulas(), as_json)
        return
    chosen = registry.formula(name).subs(read_settings(settings or []))
    values = chosen.values if digits is None else rounded(chosen, digits)
    if as_json:
        print_json({"values": {key: printing.json_string(value) for key, value in values.items()}})
        return
    if format == "text":
        _introduce(chosen, values)
    print(printing.render_definitions(values, format, name))
    if digits is not None and (exact := [key for key, v in values.items() if v.free_symbols]):
        note(f"note: for the digits of {', '.join(exact)}, set {', '.join(_free(chosen, values))}")


def _list(summaries: dict[str, str], as_json: bool) -> None:
    if as_json:
        print_json({"names": list(summaries), "summaries": summaries})
        return
    width = max(map(len, summaries))
    for name, summary in summaries.items():
        print(f"{name:{width}}  {summary}")


def _free(chosen: "Formula", values: dict[str, Any]) -> list[str]:
    names = {str(symbol) for value in values.values() for symbol in value.free_symbols}
    return [name for name in chosen.symbols if name in names]


def _introduce(chosen: "Formula", values: dict[str, Any]) -> None:
    print(f"{chosen.summary} ({chosen.source})")
    if free := _free(chosen, values):
        for name in free:
            print(f"  {name}: {chosen.symbols[name]}")
        print(f"  provided that {'; '.join(chosen.conditions)}")
    print()
