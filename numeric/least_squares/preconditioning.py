"""Inverses of circulant and banded definite Toeplitz matrices, as operators for SciPy."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs
from scipy.sparse.linalg import LinearOperator

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, check_dense
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..arithmetic.inputs import float_matrix
from .fit import noise_level

# Solves for the columns of a matrix; with the adjoint if told so.
Solver = Callable[[Array, bool], Array]


def preconditioner(matrix: Result | StructuredMatrix) -> Any:
    """The inverse of a structured answer, as a LinearOperator for the `M=` of SciPy's solvers.

    The matrix is a circulant or skew-circulant (applied by FFT), or Toeplitz with a definite
    Hermitian part (by a banded factorisation). A singular one raises ValueError.

    >>> from frobenius import numeric
    >>> inverse = preconditioner(numeric.nearest([[3, 1], [1, 3]], "circulant"))
    >>> (inverse @ [4, 4]).tolist()
    [1.0, 1.0]
    """
    structured = matrix.structured if isinstance(matrix, Result) else matrix
    if not (
        isinstance(structured, StructuredMatrix)
        and structured.structure.constant_along == "diagonals"
        and structured.shape[0] == structured.shape[1]
    ):
        raise InputError("a preconditioner needs a square circulant or Toeplitz result")
    diagonals = float_matrix(structured.lines(), "the preconditioner", vector=True)[:, 0]
    n, name = structured.shape[0], structured.structure.name
    if name in ("circulant", "skew-circulant"):
        solve = _by_fft(diagonals[n - 1 :: -1], skew=name != "circulant")
    else:
        solve = _by_bands(diagonals)

    def apply(x: Array, *, adjoint: bool) -> Array:
        columns = np.asarray(x).reshape(n, -1)
        if diagonals.dtype.kind == "c":
            return solve(columns.astype(complex), adjoint)
        real = solve(columns.real.astype(float), adjoint).real
        return real + 1j * solve(columns.imag, adjoint).real if columns.dtype.kind == "c" else real

    forward, backward = partial(apply, adjoint=False), partial(apply, adjoint=True)
    return LinearOperator(
        (n, n), forward, backward, matmat=forward, rmatmat=backward, dtype=diagonals.dtype
    )


def _by_fft(first_column: Array, *, skew: bool) -> Solver:
    n = len(first_column)
    # Scaling by the powers of an n-th root of −1 makes a skew-circulant a circulant.
    twist = np.exp(1j * np.pi * skew * np.arange(n) / n)[:, None]
    eigenvalues = np.fft.fft(twist * first_column[:, None], axis=0)
    if abs(eigenvalues).min() <= noise_level(np.log2(n)) * abs(eigenvalues).max():
        raise InputError("the circulant is singular to rounding error, so it has no inverse")

    def solve(x: Array, adjoint: bool) -> Array:
        spectrum = np.fft.fft(twist * x, axis=0) / (eigenvalues.conj() if adjoint else eigenvalues)
        return np.asarray(np.fft.ifft(spectrum, axis=0) / twist)

    return solve


def _by_bands(diagonals: Array) -> Solver:
    n = (len(diagonals) + 1) // 2
    width = int(abs(np.flatnonzero(diagonals) - (n - 1)).max(initial=0))
    check_dense((3 * width + 1, n), "the band of the preconditioner")
    band = diagonals[n - 1 - width : n + width][::-1]  # from the top diagonal down
    pbtrf, gbtrf, gbtrs = get_lapack_funcs(("pbtrf", "gbtrf", "gbtrs"), (band,))
    hermitian = np.sign(band[width].real) * (band + band[::-1].conj())[: width + 1] / 2
    hermitian[width] -= noise_level(4 * len(band)) * abs(band).sum()
    if pbtrf(np.repeat(hermitian[:, None], n, axis=1))[1]:
        raise InputError(
            "the Toeplitz matrix is singular to rounding error or indefinite, so it cannot "
            "precondition; add a multiple of the identity first"
        )
    storage = np.repeat(np.pad(band, (width, 0))[:, None], n, axis=1)
    factors, pivots, _ = gbtrf(storage, width, width)

    def solve(x: Array, adjoint: bool) -> Array:
        return np.asarray(gbtrs(factors, width, width, x, pivots, trans=2 * adjoint)[0])

    return solve
