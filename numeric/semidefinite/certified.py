"""The nearest semidefinite matrix to certified digits.

If X and X − B are both semidefinite, then X − B is a dual point for the projection of B, and the
duality gap is their inner product. That is checked in integers. X is proposed by Newton's
iteration for the matrix sign function, to which repeated eigenvalues make no difference.
"""

from typing import Any

import numpy as np
from flint import arb, arb_mat
from gmpy2 import mpq

from ...symbolic.errors import CertificationError
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ...symbolic.semidefinite.hermitian_part import (
    HermitianPart,
    dense_band,
    hermitian_matrix,
    is_semidefinite,
)
from ..arithmetic.certified_numbers import rational_ball
from ..arithmetic.precision import working_precision
from .gap_enclosure import Enclosure, allowed_gap

_GUARD_BITS = 64
_MOST_ATTEMPTS = 20
_MOST_NEWTON_STEPS = 100


def certified_psd(matrix: Any, digits: int) -> Result:
    part = HermitianPart.of(matrix)
    enclosure = enclose_psd(part, digits)
    structured = hermitian_matrix(part.order, enclosure.generators(digits), part.copies == 2)
    return Result(structured=structured, distance=enclosure.distance(digits), digits=digits)


def enclose_psd(part: HermitianPart, digits: int) -> Enclosure:
    """The upper triangle of a feasible X whose gap is small enough for `digits` digits."""
    target = part.symmetric
    if is_semidefinite(target):
        return Enclosure(part.upper_parts(target), part.outside)
    squared_norm = (target * target).sum()
    if is_semidefinite(-target):
        return Enclosure(part.upper_parts(0 * target), part.outside + squared_norm / part.copies)
    scale = abs(target).max()
    allowed = allowed_gap(digits, scale, scale, part.outside + squared_norm)
    depth = 0
    for attempt in range(_MOST_ATTEMPTS):
        ratio = len(target) ** 2 * scale**2 / allowed
        depth = max(2 * depth * (attempt > 1), int(ratio).bit_length() + 4)
        # A singular target costs the iteration `depth` bits, so later attempts have them to spare.
        bits = depth * (2 if attempt else 1) + _GUARD_BITS
        candidate = _propose(target / scale, depth, bits)
        if candidate is None:
            continue
        candidate *= scale
        gap = proved_gap(target, candidate, bits)
        if gap is None:
            continue
        squared_distance = part.outside + ((candidate - target) ** 2).sum() / part.copies
        allowed = allowed_gap(digits, scale, candidate.diagonal().max(), squared_distance)
        if gap <= allowed:
            return Enclosure(part.upper_parts(candidate), squared_distance, gap)
    raise CertificationError("psd: the duality gap could not be made small enough")


def proved_gap(target: Array, candidate: Array, bits: int) -> Any | None:
    """⟨X, X − B⟩ for symmetric arrays, or None unless `bits` prove both X and X − B definite."""
    dual = candidate - target
    if all(dense_band(matrix).sign(bits) > 0 for matrix in (candidate, dual)):
        return (candidate * dual).sum()
    return None


def _propose(target: Array, depth: int, bits: int) -> Array | None:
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
