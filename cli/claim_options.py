"""What the commands that read one formula share."""

import re
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..symbolic.errors import InputError

Var = Annotated[
    list[str] | None,
    typer.Option(
        metavar="'NAMES: TYPE'",
        help="Such as 'n, p: integer'. Types: integer, real, complex, matrix(m, n), "
        "real matrix(m, n), sequence(TYPE).",
    ),
]
Given = Annotated[
    list[str] | None, typer.Option(metavar="CONDITION", help="A hypothesis, such as 'x >= 0'.")
]
Define = Annotated[
    list[str] | None,
    typer.Option(metavar="'NAME = FORMULA'", help="An abbreviation, such as 'f(x) = x**2'."),
]
Latex = Annotated[
    bool, typer.Option("--latex", help="Read it as LaTeX, even with no backslash or $ in it.")
]


class _TakingMinusSigns(TyperGroup):
    """Reads "-1 <= sin(x)" as the claim, not as an option."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [f" {word}" if re.match("-(?!-|h$)", word) else word for word in args]
        rest = super().parse_args(ctx, words)
        if extra := [*getattr(ctx, "_protected_args", ()), *rest]:
            raise InputError(f"{extra[0].strip()!r} is one word too many: put the claim in quotes")
        return rest


def taking_minus_signs() -> typer.Typer:
    return typer.Typer(
        cls=_TakingMinusSigns,
        subcommand_metavar=" ",
        context_settings={"allow_interspersed_args": True},
        rich_markup_mode=None,
    )
