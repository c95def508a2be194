"""The `min-norm` minimiser in float64."""

import sys
from math import sqrt
from typing import Any

from ...symbolic.errors import InputError
from ...symbolic.min_norm.problem import MinNormResult, min_norm_result
from ...symbolic.min_norm.support import optimal_float_face
from ..arithmetic.inputs import BEYOND_FLOAT64, float_matrix


def float_min_norm(n: int, r: int, exact_beta: Any) -> MinNormResult:
    out_of_range = InputError(f"beta puts the answer {BEYOND_FLOAT64}")
    try:
        beta = float(float_matrix([[exact_beta]], "beta")[0, 0].real)
    except InputError:
        raise out_of_range from None
    face = optimal_float_face(n, r)
    entries, spectrum = face.entries / face.spectrum[-1], face.spectrum / face.spectrum[-1]
    distance = beta * sqrt(2 * float(spectrum @ spectrum) - 1)
    if distance > sys.float_info.max or beta * float(entries[0]) < sys.float_info.min:
        raise out_of_range
    return min_norm_result(beta * entries, beta * spectrum, 0.0, distance=distance)
