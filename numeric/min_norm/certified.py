"""The `min-norm` minimiser for β = 1, enclosed in balls by a duality gap.

Multipliers are proposed in float64 and refined. Only `distance_bound` and the spectrum it is given
have to be right: they hold for any multipliers at all.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, arb_poly, ctx, fmpq

from ...symbolic.errors import CertificationError
from ...symbolic.min_norm.constraints import Indices
from ...symbolic.min_norm.problem import MinNormResult, min_norm_result
from ...symbolic.min_norm.support import FloatFace, optimal_face, optimal_float_face
from ..arithmetic.certified_numbers import narrow_ball
from ..arithmetic.precision import bits_for, to_mpmath, working_precision

_ATTEMPTS = 4
_FLOAT_BITS = 53


@dataclass(frozen=True)
class MinNormEnclosure:
    """Balls that contain the minimiser's eigenvalues, entries and norm."""

    n: int
    r: int
    eigenvalues: list[arb]  # λ_0 … λ_{n/2}; λ_{n−k} = λ_k
    norm: arb
    _centre: list[arb]  # the spectrum of a banded circulant ...
    _radius: arb  # ... that is within this of the minimiser, in the Frobenius norm
    _precision: int

    @cached_property
    def entries(self) -> list[arb]:
        """x_0 … x_r of the first row; x_{n−j} = x_j, and the rest are zero."""
        with working_precision(self._precision):
            row = acb.dft([acb(value) for value in self._centre + self._centre[-2:0:-1]])
            error = arb(0, self._radius / arb(self.n).sqrt())
            return [value.real / self.n + error for value in row[: self.r + 1]]


def certified_min_norm(n: int, r: int, beta: Any, digits: int) -> MinNormResult:
    # The largest entry is at least 1/n, and the norm at least 1. A float's worth of bits is the
    # least, so that few digits do not pass a small eigenvalue off as active.
    bits = max(bits_for(digits), _FLOAT_BITS) + n.bit_length() + 2
    minimiser = enclose_min_norm(n, r, bits)
    with working_precision(bits + 64):
        scale = narrow_ball(digits + 1, beta).real
        entries, spectrum, (norm,) = (
            [to_mpmath(scale * ball, digits) for ball in balls]
            for balls in (minimiser.entries, minimiser.eigenvalues, [minimiser.norm])
        )
    return min_norm_result(entries, spectrum, mpmath.mpf(0), distance=norm, digits=digits)


def enclose_min_norm(n: int, r: int, bits: int) -> MinNormEnclosure:
    """Enclose the minimiser for even n, 1 ≤ r ≤ n/2 and β = 1, in balls of radius below 2^−bits.

    >>> enclosure = enclose_min_norm(12, 3, bits=100)
    >>> enclosure.entries[1].contains(fmpq(-1, 8)), enclosure.entries[1].rad() < 2.0**-100
    (True, True)
    """
    support = optimal_float_face(n, r).support
    # The bound is the root of the gap, and the gap up to n² times the error of an eigenvalue.
    accuracy = 2 * (bits + n.bit_length()) + 16
    for _ in range(_ATTEMPTS):
        precision = accuracy + 4 * n.bit_length() + 16
        with working_precision(precision):
            solve = partial(_RefinedFace, n, r, dirichlet_kernel(n, r), accuracy)
            face = optimal_face(solve, r, support)
            radius = distance_bound(face.dual_point, face.eigenvalues)
            if radius < arb(2) ** -(bits + 1):
                error = arb(0, radius)
                inner = [value + error for value in face.eigenvalues[1:-1]]
                norm = _squared_norm(face.eigenvalues).sqrt() + error
                eigenvalues = [arb(0), *inner, arb(1)]
                return MinNormEnclosure(
                    n, r, eigenvalues, norm, face.eigenvalues, radius, precision
                )
        support, accuracy = face.support, 2 * accuracy
    raise CertificationError(f"the duality gap of min-norm at n = {n}, r = {r} did not close")


def dirichlet_kernel(n: int, r: int) -> arb_poly:
    """The coefficients D(m) = Σ cos(2πjm/n), summed over the band's diagonals j, for m < n."""
    width = min(2 * r + 1, n)
    half = [
        arb.sin_pi_fmpq(fmpq(width * m, n)) / arb.sin_pi_fmpq(fmpq(m, n))
        for m in range(1, n // 2 + 1)
    ]
    return arb_poly([width, *half, *half[-2::-1]])


def dual_spectrum(n: int, kernel: arb_poly, dual_point: Mapping[int, arb]) -> Callable[[int], arb]:
    """k ↦ λ_k, for the banded circulant X(ν) with ⟨X(ν), Z⟩ = Σ ν_k λ_k(Z) for all banded Z."""
    product = arb_poly([dual_point.get(k, 0) for k in range(n // 2 + 1)]) * kernel
    # λ_k = Σ ν_l (D(k − l) + D(−k − l)) / 2n, and D has period n.
    return lambda k: (product[k] + product[k + n] + product[-k % n] + product[-k % n + n]) / (2 * n)


def distance_bound(dual_point: Mapping[int, arb], spectrum: Sequence[arb]) -> arb:
    """An upper bound on ‖X − X(ν)‖, for the minimiser X and the spectrum λ_0 … λ_{n/2} of X(ν).

    If ν_k ≥ 0 for 0 < k < n/2 then ⟨X(ν), X⟩ ≥ ν_{n/2}, and so, for any feasible Z,
    ‖X − X(ν)‖² ≤ ‖Z‖² − 2ν_{n/2} + ‖X(ν)‖². The bound is infinite or NaN where that fails.
    """
    half = len(spectrum) - 1
    if not all(weight >= 0 for k, weight in dual_point.items() if 0 < k < half):
        return arb.pos_inf()
    # Z is X(ν) − λ_0 I, plus enough of the Laplacian to be semidefinite, scaled to β = 1.
    laplacian = [arb.sin_pi_fmpq(fmpq(k, 2 * half)) ** 2 for k in range(1, half + 1)]
    shifted = [value - spectrum[0] for value in spectrum[1:]]
    lift = arb(0)
    for value, height in zip(shifted, laplacian, strict=True):
        lift = lift.max((-value / height).upper()).upper()
    lifted = [value + lift * height for value, height in zip(shifted, laplacian, strict=True)]
    feasible = _squared_norm([arb(0), *lifted]) / (lifted[-1] * lifted[-1])
    gap = feasible - 2 * dual_point.get(half, arb(0)) + _squared_norm(spectrum)
    return gap.abs_upper().sqrt().upper()


def _squared_norm(spectrum: Sequence[arb]) -> arb:
    squares = [value * value for value in spectrum]
    return 2 * sum(squares, arb(0)) - squares[0] - squares[-1]


class _RefinedFace:
    """A face to `accuracy` bits, by iterative refinement of the float64 one."""

    def __init__(self, n: int, r: int, kernel: arb_poly, accuracy: int, support: Indices) -> None:
        self.support = support
        half, indices = n // 2, support.tolist()
        coarse = FloatFace(n, r, support)
        point = {half: arb(1), **dict(zip(indices, map(arb, coarse.multipliers), strict=True))}
        noise, last_size, full = arb(2) ** -accuracy, arb.pos_inf(), ctx.prec
        # A step gains at most a float's worth of bits, so the early ones need little precision.
        for bits in count(full - accuracy + 2 * _FLOAT_BITS, _FLOAT_BITS):
            with working_precision(min(bits, full)):
                eigenvalue = dual_spectrum(n, kernel * 1, point)  # The product rounds the kernel.
                residual = [eigenvalue(k) for k in indices]
                size = max(abs(value.mid()) for value in residual)
                if bits >= full and (size < noise / n**2 or not size < last_size / 2):
                    break
                last_size = size if bits >= full else last_size
                for k, change in zip(indices, _correction(coarse, residual, size), strict=True):
                    point[k] = (point[k] - n * change).mid()
        self.multipliers = np.array([float(point[k]) for k in indices])
        scale = (1 / eigenvalue(half)).mid()
        self.dual_point = {k: scale * weight for k, weight in point.items()}
        self.eigenvalues = [scale * eigenvalue(k) for k in range(half + 1)]
        self.spectrum = np.array([float(v) if abs(v) > noise else 0.0 for v in self.eigenvalues])
        self.spectrum[support] = 0.0


def _correction(coarse: FloatFace, residual: list[arb], size: arb) -> list[arb]:
    """Solve the face's equations in float64, taking the differences of linked ones in balls."""
    if size.is_zero():
        return [size] * len(residual)
    links, differences = np.flatnonzero(coarse.constraints.linked).tolist(), residual.copy()
    for i in links:
        differences[i] -= residual[i - 1]
    solution = coarse.constraints.solve_gram(np.array([float(d / size) for d in differences]))
    step = [size * value for value in solution.tolist()]
    for i in links:
        step[i - 1] -= step[i]
    return step
