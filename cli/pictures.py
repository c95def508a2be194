"""Picture files."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..numeric.files.atomic import atomic_writer, check_writable
from ..symbolic.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXTENSIONS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")


def check_picture(path: str) -> str:
    """The format that `path` asks for, once it is clear that a picture can be written there."""
    if (extension := Path(path).suffix.lower()) not in _EXTENSIONS:
        raise InputError(f"{path}: the extension must be one of {', '.join(_EXTENSIONS)}")
    check_writable(path)
    return extension[1:]


def save_picture(path: str, figure: "Figure") -> None:
    """Write a figure atomically."""
    with atomic_writer(path) as stream:
        figure.savefig(stream, format=check_picture(path), dpi=120)
