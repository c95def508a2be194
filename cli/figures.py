"""`frobenius figures`: the papers' figures, recomputed."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..symbolic.errors import InputError

_FORMATS = ("png", "pdf", "svg")


def figures(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Where the pictures go; it is made if need be.")
    ],
    format: Annotated[str, Option("--format", metavar="FORMAT", help="png, pdf or svg.")] = "png",
) -> None:
    """Recompute the papers' figures, and map Travaglia's conjecture."""
    from .paper_figures import FIGURES
    from .pictures import check_picture, save_picture

    if format.lower() not in _FORMATS:
        raise InputError(f"--format must be one of {', '.join(_FORMATS)}, not {format!r:.40}")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; give the name of a folder")
    folder.mkdir(parents=True, exist_ok=True)
    paths = {str(folder / f"{name}.{format.lower()}"): draw for name, draw in FIGURES.items()}
    for path in paths:
        check_picture(path)
    for path, draw in paths.items():
        save_picture(path, draw())
        print(path, flush=True)
