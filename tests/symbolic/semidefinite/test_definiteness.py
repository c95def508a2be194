from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from frobenius.symbolic.semidefinite.definiteness import SymmetricBand
from frobenius.symbolic.semidefinite.hermitian_part import dense_band


@given(st.integers(1, 7), st.integers(0, 7), st.integers(0, 2**32))
@pytest.mark.parametrize("direction", [-1, 0, 1])
def test_no_precision_gives_a_wrong_sign_at_the_edge_of_the_cone(direction, n, rank, seed):
    factor = np.random.default_rng(seed).integers(-9, 10, (n, min(rank, n - 1))).astype(object)
    singular = factor @ factor.T if factor.size else np.zeros((n, n), dtype=object)
    for exponent in (3, 20, 60, 2000):
        band = dense_band(singular + np.diag([Fraction(direction, 2**exponent)] * n))
        assert {band.sign(bits) for bits in range(1, 100, 3)} <= {0, direction}
        assert band.sign(exponent + 40) == direction
        assert band.is_semidefinite() == (direction >= 0)


@given(st.integers(1, 8), st.lists(st.integers(-2, 2), max_size=3), st.integers(0, 4))
def test_a_toeplitz_band_agrees_with_the_signs_of_its_characteristic_polynomial(n, rest, diagonal):
    row = [diagonal, *rest]
    matrix = sympy.Matrix(n, n, lambda i, j: row[abs(i - j)] if abs(i - j) < len(row) else 0)
    expected = min((-matrix).charpoly().all_coeffs()) >= 0
    assert SymmetricBand(n, [row]).is_semidefinite() == expected


def test_a_zero_pivot_with_a_nonzero_row_is_indefinite():
    tiny = Fraction(1, 2**2000)
    assert not SymmetricBand(2, [[0, tiny], [1, 0]]).is_semidefinite()
