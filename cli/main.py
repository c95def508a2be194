"""The `frobenius` command."""

import signal
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .failures import BROKE_DOWN, failures_reported
from .terminal import tolerate_any_encoding

# Command: "module.attribute", a function or a Typer group. `--help` imports all these modules,
# so each must import the mathematics inside its functions.
_COMMANDS: dict[str, str] = {
    # One line a command, in the order of `--help`.
    "verify": "verify.verify",
    "explain": "explain.explain",
    "find": "find.app",
    "library": "pages.library.library",
    "check": "check.app",
    "derive": "expressions.derive.app",
    "value": "expressions.value.app",
    "replay": "replay.replay",
    "solve": "solve.app",
    "reference": "reference.reference",
    "grade": "reference.grade",
    "formula": "formula.formula",
    "sweep": "sweep.sweep",
    "figures": "figures.figures",
}


class _ReportingGroup(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name for name in _COMMANDS if name in self.commands]

    def invoke(self, ctx: Any) -> Any:
        with failures_reported():
            return super().invoke(ctx)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"frobenius {version('frobenius')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Proofs, exact formulas and certified digits for nearest structured matrices.

    Exit status: 0 success, 1 refuted or failed, 2 bad input, 3 neither proved nor refuted,
    4 the program or the machine broke down.
    """


def _application(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        cls=_ReportingGroup,
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        # Plain help loads three times as fast, and users' text is never taken for markup.
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in names:
        module, attribute = _COMMANDS[name].rsplit(".", 1)
        command = getattr(import_module(f".{module}", __package__), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command line in this process, and return its exit status."""
    named = [name for name in arguments[:1] if name in _COMMANDS]
    digit_limit = sys.get_int_max_str_digits()
    # Exact answers outgrow Python's limit; the readers have limits of their own.
    sys.set_int_max_str_digits(0)
    try:
        _application(named or _COMMANDS)(list(arguments), prog_name="frobenius")
    except SystemExit as stop:
        return int(stop.code or 0)
    finally:
        sys.set_int_max_str_digits(digit_limit)
    return 0


def main() -> None:
    """The entry point of the installed command."""
    tolerate_any_encoding()
    # A polite kill unwinds as Ctrl-C does, so that it too leaves no partial file.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        sys.excepthook(*sys.exc_info())
        sys.exit(BROKE_DOWN)  # Python's own status would be that of `refuted`
