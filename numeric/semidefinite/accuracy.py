"""A float64 answer is accurate beside its own largest entry, or comes with a warning."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import gmpy2
import numpy as np

from ...symbolic.errors import CertificationError
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result

AnyResult = TypeVar("AnyResult", bound=Result)

FLOAT_DIGITS = 17
_MOST_REDONE_ORDER = 40
_REDONE_ERROR, _PROMISED_ERROR = 1e-11, 1e-9


def vouched_for(
    result: AnyResult,
    error: Any,
    certified: Callable[[int], Result],
    made_feasible: Callable[[Array], Result],
) -> AnyResult:
    """`result`, whose entries have about that `error`. A small one is redone if that is too much.

    `certified(digits)` is then rounded, and `made_feasible` repairs what the rounding has broken.
    """
    size = gmpy2.mpfr(float(abs(result.structured.generators).max(initial=0)))
    if error > _REDONE_ERROR * size and len(result.structured) <= _MOST_REDONE_ORDER:
        with suppress(CertificationError):  # no certificate was asked for
            precise = certified(FLOAT_DIGITS)
            rounded = np.array(
                precise.matrix, result.structured.dtype if _is_real(precise) else complex
            )
            structured = made_feasible(rounded).structured
            return replace(result, structured=structured, distance=np.float64(precise.distance))
    if error > _PROMISED_ERROR * size:
        warnings.warn(
            f"the answer's entries, of which the largest is {float(size):.1e}, may be off by "
            f"{float(error):.0e}; certified digits have no such doubt",
            RuntimeWarning,
            stacklevel=3,
        )
    return result


def _is_real(result: Result) -> bool:
    return not any(x.imag for x in result.generators)
