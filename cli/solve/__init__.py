"""`frobenius solve`: a command for each row of the table of problems."""

from dataclasses import fields
from inspect import signature
from typing import Any

import typer

from ...numeric.problems import PROBLEMS, Problem
from .flags import PATTERN, FileFlags, OutputFlags, declare, parameter

app = typer.Typer(
    help="Solve your own problem in float64, exactly or to any digits.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


def _add_command(problem: Problem) -> None:
    own = list(problem.keywords.values())
    own += [PATTERN] * ("structure" in problem.keywords)
    groups: list[Any] = [OutputFlags, FileFlags] if problem.objective.target else [OutputFlags]

    def command(**values: Any) -> None:
        from .run import solve

        stated = {given.name: values[given.name.lower()] for given in own}
        flags = (group(**{f.name: values[f.name] for f in fields(group)}) for group in groups)
        solve(problem, {key: value for key, value in stated.items() if value is not None}, *flags)

    shared = [flag for group in groups for flag in signature(group).parameters.values()]
    declare(command, [*map(parameter, own), *shared])
    app.command(problem.name, help=problem.summary)(command)


for _problem in PROBLEMS.values():
    _add_command(_problem)
