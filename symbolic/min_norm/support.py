"""Which eigenvalues of the `min-norm` minimiser are held at zero: a search that proves nothing.

With θ = 2π/n, the minimiser is a circulant with entries x_j = Σ ν_k cos(jkθ)/n for |j| ≤ r. The
sum runs over k = n/2 and over a *support* of indices at which the eigenvalue λ_k is zero. The
support always starts with 0. It is the right one when ν_k ≥ 0 on the rest of it and all λ_k ≥ 0.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol, TypeVar

import numpy as np

from ..errors import CertificationError
from .constraints import Floats, Indices, eigenvalue_map

# An eigenvalue within this of zero, when the largest is 1, is rounding error.
_NOISE = 8 * np.finfo(np.float64).eps


class Face(Protocol):
    """The least matrix whose eigenvalues vanish on a support, their other signs being free."""

    support: Indices
    multipliers: Floats  # ν on the support, when ν at n/2 is 1
    spectrum: Floats  # λ_0 … λ_{n/2} up to a positive factor, with exact zeros for noise


AnyFace = TypeVar("AnyFace", bound=Face)


class FloatFace:
    """A face in float64: the constraint at n/2, projected off those of the support."""

    def __init__(self, n: int, r: int, support: Indices) -> None:
        self.support = support
        offsets = np.arange(r + 1)
        roots = np.sqrt(np.where(2 * offsets % n == 0, 1.0, 2.0))
        self.constraints = constraints = eigenvalue_map(n, roots, support)
        point = np.where(offsets % 2, -roots, roots)
        self.multipliers = weights = np.zeros(len(support))
        for _ in range(2):  # The second pass wins back what the normal equations lose.
            step = constraints.solve_gram(-constraints.apply(point))
            point += constraints.adjoint(step)
            weights += step
        weights[:-1] -= (weights * constraints.linked)[1:]
        self.entries = point / roots
        self.spectrum = np.fft.hfft(self.entries, n)[: n // 2 + 1]
        self.spectrum[np.abs(self.spectrum) <= _NOISE * self.spectrum[-1]] = 0.0
        self.spectrum[support] = 0.0


def optimal_float_face(n: int, r: int) -> FloatFace:
    """The minimiser in float64, up to a positive factor."""
    return optimal_face(lambda support: FloatFace(n, r, support), r, np.array([0]))


def optimal_face(solve: Callable[[Indices], AnyFace], r: int, start: Indices) -> AnyFace:
    """Exchange indices until the signs are right, in whatever arithmetic `solve` works.

    Many indices change at once, which takes few steps but might cycle. After a cycle the steps
    are Lawson and Hanson's, which only rounding error can bring back to a support already seen.
    """
    with suppress(np.linalg.LinAlgError):
        face = _drop_negative(solve, start)
        for exchange in (_exchange_many, _exchange_one):
            seen = set()
            while (state := face.support.tobytes()) not in seen:
                if face.spectrum.min() >= 0:
                    return face
                seen.add(state)
                face = exchange(solve, r, face)
    raise CertificationError("rounding errors kept the active set of min-norm from settling")


def _drop_negative(solve: Callable[[Indices], AnyFace], support: Indices) -> AnyFace:
    while True:
        face = solve(support)
        kept = (face.multipliers >= 0) | (support == 0)
        if kept.all():
            return face
        support = support[kept]


def _exchange_many(solve: Callable[[Indices], AnyFace], r: int, face: AnyFace) -> AnyFace:
    # A dip that fills the space between two indices replaces the one with less weight. This
    # bisects towards a double root, and keeps out triples, which are very ill-conditioned.
    positives, negatives = (np.cumsum(s * face.spectrum > 0)[face.support] for s in (1, -1))
    pairs = 1 + np.flatnonzero((np.diff(positives) == 0)[1:] & (np.diff(negatives) > 0)[1:])
    kept = np.delete(face.support, pairs + (face.multipliers[pairs + 1] < face.multipliers[pairs]))
    # More than r + 1 constraints would be dependent.
    deepest = _dips(face.spectrum)[: r + 1 - len(kept)]
    try:
        return _drop_negative(solve, np.union1d(kept, deepest))
    except np.linalg.LinAlgError:
        return _exchange_one(solve, r, face)


def _dips(spectrum: Floats) -> Indices:
    """The lowest point of each run of negative eigenvalues, deepest first."""
    inner = spectrum[1:-1]
    minima = 1 + np.flatnonzero((inner < 0) & (inner <= spectrum[:-2]) & (inner <= spectrum[2:]))
    minima = minima[np.argsort(spectrum[minima])]
    runs = np.cumsum(spectrum >= 0)
    dips: Indices = minima[np.sort(np.unique(runs[minima], return_index=True)[1])]
    # A dip beside the double root at 0 closes at k = 1. Closer to that, rounding would hide it.
    dips[runs[dips] == 1] = 1
    return dips


def _exchange_one(solve: Callable[[Indices], AnyFace], r: int, face: AnyFace) -> AnyFace:
    """Add the most negative eigenvalue's index, and drop each multiplier as it reaches zero."""
    support = np.union1d(face.support, face.spectrum.argmin())
    current = np.zeros(len(support))
    current[np.isin(support, face.support)] = face.multipliers
    while True:
        face = solve(support)
        negative = 1 + np.flatnonzero(face.multipliers[1:] < 0)
        if not len(negative):
            return face
        reach = current[negative] / (current[negative] - face.multipliers[negative])
        current = np.maximum(current + reach.min() * (face.multipliers - current), 0.0)
        blocking = negative[reach.argmin()]
        support, current = np.delete(support, blocking), np.delete(current, blocking)
