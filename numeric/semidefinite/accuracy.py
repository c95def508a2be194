"""A float64 answer is accurate beside its own largest entry, or comes with a warning."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import gmpy2
import numpy as np

from ...symbolic.errors import CertificationError, InputError
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ...symbolic.messages import warn_caller
from ..arithmetic.accuracy import FLOAT_DIGITS

AnyResult = TypeVar("AnyResult", bound=Result)

_MOST_REDONE_ORDER, _MOST_RESCUED_ORDER = 40, 200
_REDONE_ERROR, _PROMISED_ERROR = 1e-11, 1e-9
# Where the constraints leave no room, their rounding moves the answer by a root of it.
_ROUNDED_ERROR = 1e-6


def vouched_for(
    result: AnyResult,
    error: Any,
    certified: Callable[[int], Result],
    made_feasible: Callable[[Array], Result],
) -> AnyResult:
    """`result`, whose entries have about that `error`. A small one is redone if that is too much.

    `certified(digits)` is then rounded, and `made_feasible` repairs what the rounding has broken.
    An infinite error stands for an iteration that did not converge, and is never returned.
    """
    size = gmpy2.mpfr(float(abs(result.structured.generators).max(initial=0)))
    has_failed = not gmpy2.is_finite(gmpy2.mpfr(error))
    most = _MOST_RESCUED_ORDER if has_failed else _MOST_REDONE_ORDER
    if (has_failed or error > _REDONE_ERROR * size) and len(result.structured) <= most:
        # No certificate was asked for, and constraints may clash by a rounding error.
        forgiven = (
            [CertificationError, InputError]
            if error < _ROUNDED_ERROR * size
            else [CertificationError]
        )
        with suppress(*() if has_failed else forgiven):
            precise = certified(FLOAT_DIGITS)
            rounded = np.array(
                precise.matrix, result.structured.dtype if _is_real(precise) else complex
            )
            structured = made_feasible(rounded).structured
            return replace(result, structured=structured, distance=np.float64(precise.distance))
    if has_failed:
        raise CertificationError(
            "Newton's method did not converge in float64: the constraints may leave no room, "
            "or the problem is badly scaled"
        )
    if error > _PROMISED_ERROR * size:
        warn_caller(
            f"the answer's entries, of which the largest is {float(size):.1e}, may be off by "
            f"{float(error):.0e}; certified digits have no such doubt",
            RuntimeWarning,
        )
    return result


def _is_real(result: Result) -> bool:
    return not any(x.imag for x in result.generators)
