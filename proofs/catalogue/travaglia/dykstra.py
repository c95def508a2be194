"""Dykstra's method on full matrices, held against certified enclosures of the minimiser."""

from collections.abc import Callable

import numpy as np
from flint import arb

from ....numeric.arithmetic.precision import working_precision
from ....numeric.independent.min_norm import Floats, dykstra
from ....numeric.min_norm.certified import enclose_min_norm
from ....symbolic.errors import CertificationError
from ...computations import Computed

Method = Callable[[int, int], Floats]

# At (12, 3) and at r = n/2 some zero eigenvalue has a zero multiplier.
_SIZES = ((4, 1), (4, 2), (6, 2), (8, 2), (8, 3), (8, 4), (10, 3), (12, 3), (12, 4), (12, 5))
_ENCLOSURE_BITS = 64
_TOLERANCE = 2.0**-34


def reaches_the_minimiser(method: Method = dykstra) -> Computed:
    """Whether every entry of the last iterate is certainly within 2⁻³⁴ of the minimiser's."""
    held = all(_reaches(method, n, r) for n, r in _SIZES)
    return Computed(held, tuple(f"n = {n}, r = {r}" for n, r in _SIZES))


def _reaches(method: Method, n: int, r: int) -> bool:
    try:
        iterate = method(n, r)
    except CertificationError:
        return False
    row = enclose_min_norm(n, r, _ENCLOSURE_BITS).entries + [arb(0)] * (n // 2 - r)
    with working_precision(_ENCLOSURE_BITS):
        return all(
            abs(arb(float(iterate[i, j])) - row[min((j - i) % n, (i - j) % n)]) < _TOLERANCE
            for i, j in np.ndindex(n, n)
        )
