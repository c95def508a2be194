"""With irrational entries too, a distance of exactly 0 and free directions are ordinary."""

import mpmath
import numpy as np
import pytest
import sympy
from least_squares_cases import as_complex

from frobenius import numeric
from frobenius.numeric.independent import least_squares as independent


def sines(rows, columns, is_complex=False):
    def entry(i, j):
        n = (i * columns + j + 1) ** 2
        return sympy.sin(n) + int(is_complex) * sympy.I * sympy.log(n + 1)

    return sympy.Matrix(rows, columns, entry)


def assert_solvable(result, dense):
    assert result.distance == 0 and len(result.directions) == dense.nullity
    assert np.allclose(as_complex(result.matrix), dense.matrix, rtol=0, atol=1e-10)


def test_a_square_system_of_sines():
    z = [sympy.sin(n) for n in range(1, 8)]
    result = numeric.block_circulant(z, range(1, 8), 7, 1, digits=20)
    assert mpmath.nstr(result.generators[0], 20) == "12.983788156719758325"
    assert result.distance == 0 and result.solvable


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("alpha", "width"), [(3, 1), (2, 1), (1, 2)])
def test_block_circulants_with_no_more_equations_than_unknowns(alpha, width, is_complex):
    z, w = sines(8 * width, 1, is_complex), np.tile(np.arange(8), 2)
    near = np.arange(128 * width).reshape(16, -1) % 5
    result = numeric.block_circulant(z, w, 8, alpha, near, digits=20)
    assert_solvable(result, independent.dense_block_circulant(z, w, 8, alpha, near=near))
    for direction in result.free_directions:
        assert abs(as_complex(direction) @ as_complex(z)).max() < 1e-10


def test_a_wide_procrustes_problem():
    a, b = sines(3, 9), [[1, 2], [3, 4], [5, 7]]
    result = numeric.procrustes(a, b, "hankel", digits=20)
    assert_solvable(result, independent.dense_procrustes(a, b, "hankel"))


def test_a_tall_problem_with_a_rational_solution_and_one_that_just_misses():
    a, x = sines(9, 7), sympy.Matrix(range(7)) / 3
    result = numeric.procrustes(a, a * x, "toeplitz", digits=20)
    assert_solvable(result, independent.dense_procrustes(a, a * x, "toeplitz"))
    missed = a * x + sympy.eye(9, 1) / 10**60
    assert 0 < numeric.procrustes(a, missed, "toeplitz", digits=5).distance < 1e-60
