"""The seven problems, by the names that commands and stored files use."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from .. import numeric, symbolic
from ..symbolic.errors import InputError
from ..symbolic.matrices.result import Result

# Each problem's inputs, in the order of its solver's arguments.
INPUT_NAMES = {
    "nearest": ("M", "structure"),
    "procrustes": ("A", "B", "structure"),
    "block-circulant": ("Z", "W", "k", "alpha"),
    "psd": ("M",),
    "normal-toeplitz": ("M", "bandwidth"),
    "psd-toeplitz": ("M", "bandwidth"),
    "min-norm": ("n", "r", "beta"),
}
MATRICES = ("M", "A", "B", "Z", "W")


def check_problem(problem: Any) -> str:
    """The name of one of the seven problems."""
    name = str(problem).replace("_", "-")
    if name not in INPUT_NAMES:
        close = get_close_matches(name, INPUT_NAMES, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(
            f"unknown problem {name!r:.40}.{hint} The problems are {', '.join(INPUT_NAMES)}"
        )
    return name


def solve_problem(
    problem: str, inputs: Mapping[str, Any], digits: int | None = None, *, exact: bool = False
) -> Result:
    """The answer in float64, to `digits` digits, or `exact`."""
    solver = getattr(symbolic if exact else numeric, problem.replace("-", "_"))
    keywords = {key: value for key, value in inputs.items() if key not in MATRICES}
    if not exact:
        keywords["digits"] = digits
    result: Result = solver(*(inputs[key] for key in MATRICES if key in inputs), **keywords)
    return result
