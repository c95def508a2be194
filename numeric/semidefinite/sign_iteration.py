"""Proposes the nearest semidefinite matrix in high precision. Nothing here is rigorous.

Repeated eigenvalues make no difference to Newton's iteration for the matrix sign function.
"""

from typing import Any

import numpy as np
from flint import arb, arb_mat
from gmpy2 import mpq

from ...symbolic.matrices.entries import Array
from ..arithmetic.certified_numbers import rational_ball
from ..arithmetic.precision import working_precision

_MOST_NEWTON_STEPS = 100


def propose(target: Array, depth: int, bits: int) -> Array | None:
    """(C + |C|)/2 + δI for C = B + δI and δ = 2**-depth. The shift keeps C invertible."""
    with working_precision(bits):
        identity = arb_mat(np.eye(len(target), dtype=int).tolist())
        lift = identity * arb(2) ** -depth
        shifted = (arb_mat(np.frompyfunc(rational_ball, 1, 1)(target).tolist()) + lift).mid()
        sign = _sign(shifted, identity, bits)
        if sign is None:
            return None
        half = (shifted + sign * shifted) / 4
        entries = (half + half.transpose() + lift).entries()
        pairs = (entry.mid().man_exp() for entry in entries)
        values = np.reshape([int(m) * mpq(2) ** int(e) for m, e in pairs], target.shape)
    return np.asarray((values + values.T) / 2)


def _sign(matrix: Any, identity: Any, bits: int) -> Any | None:
    """Newton's iteration S ← (γS + (γS)⁻¹)/2, with γ balancing the norms of the two terms."""
    for _ in range(_MOST_NEWTON_STEPS):
        try:
            inverse = matrix.solve(identity, algorithm="approx").mid()
        except ZeroDivisionError:
            return None
        inverse = (inverse + inverse.transpose()) / 2
        change = _squared_norm(matrix - inverse)
        balance = (_squared_norm(inverse) / _squared_norm(matrix)).root(4).mid()
        if change < 0.01:
            balance = arb(1)
        matrix = ((matrix * balance + inverse / balance) / 2).mid()
        if change < arb(2) ** (8 - bits):
            return matrix
    return None


def _squared_norm(matrix: Any) -> Any:
    return sum((entry * entry for entry in matrix.mid().entries()), arb(0)).mid()
