"""The constraints λ_k = 0 of `min-norm` in float64, stored or applied by FFT.

A point is a banded symmetric circulant in orthonormal coordinates: x_j times the root of the
number of its diagonals. A constraint that is `linked` to the one before it stands for their
difference.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.blas import dsyrk

from ..matrices.entries import check_dense

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Beyond this many constraints, conjugate gradients are faster than Cholesky's method.
_MOST_FACTORED = 400
_STRIP = 32


def eigenvalue_map(
    n: int, roots: Floats, support: Indices
) -> "StoredConstraints | FourierConstraints":
    """The linear map from a point to its eigenvalues on the support."""
    # The FFT loses a factor of about n/r in accuracy, which is worth it only on large problems.
    if n <= (64 if len(support) > _MOST_FACTORED else 8) * len(roots):
        return FourierConstraints(n, roots, support)
    return StoredConstraints(n, roots, support)


class StoredConstraints:
    """Rows and a Cholesky factor. Close indices give nearly parallel rows, and so are linked."""

    def __init__(self, n: int, roots: Floats, support: Indices) -> None:
        check_dense((len(support), len(roots)), "the matrix of active constraints")
        self.linked = np.zeros(len(support), dtype=bool)
        self.linked[1:] = 8 * len(roots) * (support[1:] - support[:-1]) < n
        offsets, steps = np.arange(len(roots)), np.arange(n)
        half_wave = np.sin(np.pi / n * np.minimum(steps, n - steps))
        wave = np.concatenate([half_wave, -half_wave])

        def sines(frequencies: Indices, phase: int = 0) -> Floats:
            angles = frequencies[:, None] * offsets
            angles += phase
            angles -= angles // (2 * n) * (2 * n)  # several times faster than %
            return wave.take(angles)

        self._rows = rows = sines(2 * support, phase=n // 2)
        if len(links := np.flatnonzero(self.linked)):
            # As a product of sines, a small difference of cosines keeps its relative accuracy.
            this, before = support[links], support[links - 1]
            rows[links] = -2 * sines(this + before) * sines(this - before)
        rows *= roots
        self._factor = cholesky(dsyrk(1.0, rows.T, trans=1), overwrite_a=True, check_finite=False)

    def apply(self, point: Floats) -> Floats:
        return self._rows @ point

    def adjoint(self, weights: Floats) -> Floats:
        return weights @ self._rows

    def solve_gram(self, right_side: Floats) -> Floats:
        return _solve_factored(self._factor, right_side)


class FourierConstraints:
    """Products by FFT. The Gram matrix is Toeplitz plus Hankel, and is formed only if small."""

    def __init__(self, n: int, roots: Floats, support: Indices) -> None:
        self._n, self._roots, self._support = n, roots, support
        self.linked = np.zeros(len(support), dtype=bool)
        self._factor = None
        if len(support) <= _MOST_FACTORED:
            kernel = np.fft.fft(roots**2 / 2, n).real
            gram = np.zeros((len(support), len(support)))
            # One triangle, in strips: large temporaries would cost more than the arithmetic.
            for start in range(0, len(support), _STRIP):
                end = start + _STRIP
                rows, columns = support[start:end, None], support[:end]
                np.add(kernel[rows + columns], kernel[rows - columns], out=gram[start:end, :end])
            self._factor = cholesky(gram.T, overwrite_a=True, check_finite=False)

    def apply(self, point: Floats) -> Floats:
        return np.fft.rfft(point * self._roots, self._n).real[self._support]

    def adjoint(self, weights: Floats) -> Floats:
        spread = np.zeros(self._n)
        spread[self._support] = weights
        return np.fft.rfft(spread).real[: len(self._roots)] * self._roots

    def solve_gram(self, right_side: Floats) -> Floats:
        if self._factor is not None:
            return _solve_factored(self._factor, right_side)
        from scipy.sparse.linalg import LinearOperator, cg

        size = len(right_side)
        gram = LinearOperator((size, size), lambda w: self.apply(self.adjoint(w)), dtype=float)
        solution: Floats
        solution, failed = cg(gram, right_side, rtol=1e-12, maxiter=2000)
        if failed:
            raise np.linalg.LinAlgError("conjugate gradients did not converge")
        return solution


def _solve_factored(factor: Floats, right_side: Floats) -> Floats:
    solution: Floats = cho_solve((factor, False), right_side, check_finite=False)
    return solution
