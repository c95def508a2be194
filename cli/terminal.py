"""What commands write to standard output and standard error."""

import codecs
import io
import json
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_ASCII = {
    "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "‖": "||", "…": "...", "√": "sqrt",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "∞": "oo", "±": "+-", "²": "^2",
}  # fmt: skip
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_json(document: Mapping[str, object]) -> None:
    """Print the one object of a `--json` run, in ASCII whatever the terminal's encoding."""
    print(json.dumps(document, allow_nan=False))


def note(message: str) -> None:
    """Say something on standard error. Control characters from users' files are shown, not sent."""
    print(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], message), file=sys.stderr)


def console(*, stderr: bool = False) -> "Console":
    """A Rich console that takes no text for markup; style with `rich.text.Text`."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def progress(total: int) -> Iterator[Callable[[int, str], None]]:
    """A bar on a terminal's standard error. Tell it how many are done, and a label."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import progress as p

    columns = p.SpinnerColumn(), p.BarColumn(), p.MofNCompleteColumn(), p.TimeElapsedColumn()
    label = p.TextColumn("{task.description}", markup=False)
    with p.Progress(*columns, label, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, text: bar.update(task, completed=done, description=text)


def tolerate_any_encoding() -> None:
    """Spell out the mathematics that the terminal's encoding lacks, instead of failing on it."""
    codecs.register_error("frobenius-spelling", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="frobenius-spelling")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    if name.startswith("GREEK CAPITAL LETTER"):
        return name.split()[-1].title().replace("Lamda", "Lambda")
    return _ASCII.get(character) or ascii(character)[1:-1]
