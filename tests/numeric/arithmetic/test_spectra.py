"""Enclosures of spectra, on matrices built from known eigenvalues and eigenvectors."""

import numpy as np
import pytest
from flint import acb, acb_mat, arb, arb_mat, fmpq

from frobenius.numeric.arithmetic.spectra import diagonalise
from frobenius.symbolic.arithmetic.flint_arrays import adjoint, from_flint
from frobenius.symbolic.arithmetic.flint_precision import working_precision

TINY = fmpq(1, 2**100)
SPECTRA = [
    ([-3, 0, 1, 2, 7], [1] * 5),
    ([0, 0, 0, 5, 5], [3, 2]),
    ([2] * 5, [5]),
    ([1, 1, 1 + TINY**2, 1 + TINY, 3], [2, 1, 1, 1]),
    ([0, TINY**2, TINY, 1, 2**30], [1] * 5),
]


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("values", "multiplicities"), SPECTRA)
def test_the_balls_are_narrow_and_hold_the_truth(values, multiplicities, is_complex):
    kind = acb_mat if is_complex else arb_mat
    with working_precision(2000):
        # The Cayley transform of a skew-Hermitian matrix is unitary.
        parts = np.random.default_rng(0).integers(-4, 5, (2, 5, 5))
        k = kind((parts[0] + 1j * parts[1] if is_complex else parts[0]).tolist())
        identity = kind(np.eye(5).tolist())
        q = (identity + k - adjoint(k)).solve(identity - k + adjoint(k))
        h = q * kind(np.diag(np.array(values, object)).tolist()) * adjoint(q)
    with working_precision(400):
        spectrum = diagonalise(h)
        vectors, clusters, balls = spectrum.eigenvectors, spectrum.clusters, spectrum.eigenvalues
    with working_precision(2000):
        assert all(ball.contains(arb(value)) for ball, value in zip(balls, values, strict=True))
        assert list(map(len, clusters)) == multiplicities and spectrum.error < 2.0**-340
        overlaps = from_flint(acb_mat(adjoint(q) * vectors))
        for i, j in np.ndindex(5, 5):
            assert values[i] == values[j] or overlaps[i, j].contains(acb(0))
            assert overlaps[i, j].rad() < 2.0**-140
