"""The one place where errors and warnings become messages and exit statuses."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from ..symbolic.errors import CertificationError, InputError, NoExactFormError
from .terminal import note

FAILED = 1
BAD_INPUT = 2
UNDECIDED = 3
BROKE_DOWN = 4
_INTERRUPTED = 130
_PIPE_CLOSED = 141

_BAD_PATH = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)


@contextmanager
def failures_reported() -> Iterator[None]:
    """Show warnings as plain lines, and end any error with one message and its exit status."""
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            yield
            sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes once more as it exits, and would complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(_PIPE_CLOSED) from None
        except KeyboardInterrupt:
            note("interrupted")
            raise typer.Exit(_INTERRUPTED) from None
        except Exception as error:
            if _belongs_to_typer(error):
                raise
            message, status = describe(error)
            note(f"error: {message}")
            raise typer.Exit(status) from None


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    note(f"warning: {message}")


def _belongs_to_typer(error: Exception) -> bool:
    # Usage errors have no public base class that is the same in every release of Typer.
    return isinstance(error, typer.Exit | typer.Abort) or hasattr(error, "format_message")


def describe(error: Exception) -> tuple[str, int]:
    """The message and the exit status."""
    if isinstance(error, InputError):
        return str(error), BAD_INPUT
    if isinstance(error, NoExactFormError | CertificationError):
        return str(error), BROKE_DOWN if isinstance(error.__cause__, ChildProcessError) else FAILED
    if isinstance(error, MemoryError):
        return "there is not enough memory for a problem of this size", BROKE_DOWN
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        status = BAD_INPUT if isinstance(error, _BAD_PATH) else BROKE_DOWN
        return f"{place}{error.strerror or error}", status
    if os.environ.get("FROBENIUS_TRACEBACK"):
        raise error
    advice = "This is a fault in frobenius; FROBENIUS_TRACEBACK=1 shows where."
    return f"{type(error).__name__}: {error}\n{advice}", BROKE_DOWN
