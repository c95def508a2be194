"""What float64 promises: an answer is accurate, or is solved again in more digits, or warns.

Errors here are estimates, relative to the answer's largest entry.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.messages import warn_caller
from .float_rounding import EPSILON
from .inputs import BEYOND_FLOAT64, float_matrix

PROMISED_ERROR = 1e-6
# Past this, a problem that is small enough is solved again in more digits.
TRUSTED_ERROR = 1e-9
# The backward error of a stable route, relative to the norm that it acts on.
ROUNDING = 8 * EPSILON
FLOAT_DIGITS = 17


def relative(error: float, size: float) -> float:
    """error/size, which is 0 where there is no error and infinite where nothing is known."""
    if not error:
        return 0.0
    return float(error) / float(size) if 0 < size < np.inf and error > 0 else np.inf


def warn_of_error(error: float, cause: str) -> None:
    """Warn the caller of the solver, if the estimated error breaks the promise."""
    if error <= PROMISED_ERROR:
        return
    size = f"{error:.0e} of the largest entry" if error < 1 else "as large as the answer, or larger"
    message = (
        f"{cause}: the estimated error is {size}; certified digits (digits=, --digits) settle it"
    )
    warn_caller(message, np.exceptions.RankWarning)


def float_numbers(values: Any) -> Array:
    """A flat list of an answer's exact or many-digit numbers, rounded."""
    try:
        return float_matrix([[0, *values]], "X")[0, 1:]
    except InputError:
        raise InputError(f"the answer is {BEYOND_FLOAT64}") from None


def in_float64(result: Result) -> Result:
    """A certified result with no free directions, rounded."""
    layout, distance = result.structured.layout, float_numbers([result.distance, 1])[0]
    structured = StructuredMatrix(layout, layout.shape, float_numbers(result.generators))
    return replace(result, structured=structured, distance=float(distance), digits=None)
