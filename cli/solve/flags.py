"""The flags of `frobenius solve`: those that problems share, and those of a row of the table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import Parameter, Signature
from typing import Annotated, Any

from typer import Argument, Option

from ...numeric.problems import Input

PATTERN = Input(
    "pattern", "matrix", "FILE", "A matrix of labels: equal ones tie entries, and 0 fixes a zero."
)


@dataclass(frozen=True)
class OutputFlags:
    exact: Annotated[
        bool, Option("--exact", help="Rationals, radicals, and formulas in your own symbols.")
    ] = False
    digits: Annotated[int | None, Option(metavar="D", help="Certify D digits.")] = None
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False
    format: Annotated[
        str,
        Option("--format", metavar="FORMAT", help="text, latex, python, mathematica or octave."),
    ] = "text"
    out: Annotated[
        str | None,
        Option(metavar="FILE", help="Write X as .csv .tsv .txt .mtx .npy .json or .tex."),
    ] = None
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the answer as .png, .pdf or .svg.")
    ] = None


@dataclass(frozen=True)
class FileFlags:
    real: Annotated[bool, Option("--real", help="With --exact, take all symbols as real.")] = False
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether a row of names comes first.")
    ] = None
    row_labels: Annotated[
        bool | None,
        Option("--row-labels/--no-row-labels", help="Whether a column of names comes first."),
    ] = None
    skip_rows: Annotated[int, Option(metavar="N", help="Skip the first N lines.")] = 0
    delimiter: Annotated[
        str | None, Option(metavar="CHAR", help="What parts the cells: a character, tab or space.")
    ] = None
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None
    imaginary: Annotated[
        str | None, Option(metavar="LETTER", help="Which one of i, j and I is not a symbol.")
    ] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1251.")] = None
    only_for: Annotated[
        str | None, Option(metavar="FILE", help="Apply the flags from --header on to one file.")
    ] = None
    sheet: Annotated[
        list[str] | None, Option(metavar="NAME", help="The sheet; repeat it for each .xlsx file.")
    ] = None
    variable: Annotated[
        list[str] | None, Option(metavar="NAME", help="The variable; repeat it for each .mat file.")
    ] = None


def parameter(given: Input) -> Parameter:
    """An input as Typer reads it. A required matrix is an argument, and all else is a flag."""
    if given.kind == "matrix" and given.required:
        place = Argument(metavar=given.metavar, help=given.help)
    else:
        place = Option(f"--{given.name.replace('_', '-')}", metavar=given.metavar, help=given.help)
    kind: Any = int if given.kind == "whole" else str
    # A pattern may stand for a required structure.
    default = Parameter.empty if given.required and given.kind != "structure" else given.default
    annotation = Annotated[kind, place]
    return Parameter(
        given.name.lower(), Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def declare(command: Callable[..., None], parameters: Sequence[Parameter]) -> None:
    """Tell Typer the parameters of a command that takes `**keywords`."""
    keywords = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in parameters]
    command.__dict__["__signature__"] = Signature(keywords)
    command.__annotations__ = {each.name: each.annotation for each in keywords}
