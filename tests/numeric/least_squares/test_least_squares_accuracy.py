"""Ill-conditioned, long and sparse problems: each fast route against exact arithmetic."""

import subprocess
import sys
from fractions import Fraction
from itertools import islice

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy
from hypothesis import given
from least_squares_cases import as_complex, assert_certified, generators, integers

from frobenius import numeric, symbolic
from frobenius.numeric.arithmetic.precision import working_precision
from frobenius.numeric.independent import least_squares as independent
from frobenius.numeric.least_squares.definite_systems import (
    enclose_by_refinement,
    least_eigenvalue_bound,
)
from frobenius.symbolic.arithmetic.flint_arrays import to_flint
from frobenius.symbolic.matrices.structures import STRUCTURES

pytestmark = pytest.mark.filterwarnings("error")
EPSILON = np.finfo(float).eps


def conditioned(random, rows, columns, condition):
    left, right = (np.linalg.qr(random.normal(size=(n, columns)))[0] for n in (rows, columns))
    return left * np.geomspace(1, 1 / condition, columns) @ right.T


def error(ours, true):
    true = as_complex(true)
    return abs(ours - true).max() / abs(true).max()


@pytest.mark.parametrize("condition", [1e1, 1e3, 1e5, 1e7, 1e9, 1e11])
@pytest.mark.parametrize(("structure", "width"), [("toeplitz", 1), ("hankel", 3), ("symmetric", 9)])
def test_float64_is_as_accurate_as_a_stable_solver(condition, structure, width):
    random = np.random.default_rng(2)
    # Shifts of a smooth A are nearly dependent too, so the structure is no cure.
    points = np.linspace(-1, 1, 14)[:, None] * condition ** (-1 / 14) * 4
    a = np.exp(points * np.arange(9)) if width == 3 else conditioned(random, 14, 9, condition)
    b = a @ numeric.nearest(random.normal(size=(9, width)), structure).matrix
    true = numeric.procrustes(a, b, structure, digits=20)
    assert_certified(true, *independent.dense_procrustes(a, b, structure, exact=True)[:2], 20)
    ours = numeric.procrustes(a, b, structure)
    assert error(ours.matrix, true.matrix) <= 10 * EPSILON * np.linalg.cond(a)
    assert ours.distance <= 50 * EPSILON * np.linalg.norm(a) * np.linalg.norm(ours.matrix)


@pytest.mark.parametrize("structure", ["toeplitz", "circulant", "hermitian-toeplitz", "hankel"])
def test_the_stable_route_at_a_length_with_many_binary_digits(structure):
    random = np.random.default_rng(3)
    a = integers(random, (5, 1), True) @ integers(random, (1, 23), True)
    b = integers(random, (5, 23), True)
    ours, dense = numeric.procrustes(a, b, structure), independent.dense_procrustes(a, b, structure)
    assert error(ours.matrix, dense.matrix) < 1e-10
    assert len(ours.free_directions) == dense.nullity


def test_columns_of_wildly_different_sizes():
    random = np.random.default_rng(4)
    a, b = random.normal(size=(6, 3)) * [1e-170, 1, 1e100], random.normal(size=6)
    true = as_complex(symbolic.procrustes(a, b, "toeplitz").matrix)
    for digits in (None, 15):
        ours = numeric.procrustes(a, b, "toeplitz", digits=digits)
        assert np.allclose(as_complex(ours.matrix), true, rtol=1e-13, atol=0)


@pytest.mark.parametrize("noise", [1e-16, 1e-15, 1e-14])
def test_a_doubtful_rank_is_reported(noise):
    random = np.random.default_rng(5)
    a = np.outer(random.normal(size=6), random.normal(size=4)) + noise * random.normal(size=(6, 4))
    for structure in ("toeplitz", "symmetric"):
        with pytest.warns(np.exceptions.RankWarning, match="digits") as caught:
            numeric.procrustes(a, random.normal(size=(6, 4)), structure)
        assert caught[0].filename == __file__


def test_a_rank_that_is_low_in_decimals_is_not_in_doubt():
    result = numeric.procrustes([["0.1", "0.3"], ["0.7", "2.1"]], [1, 7], "toeplitz")
    assert np.allclose(result.matrix, [[1], [3]])


def test_frequencies_of_pure_rounding_noise_are_not_inverted():
    k = 30
    z, w = np.cos(2 * np.pi * np.arange(k) / k), np.random.default_rng(6).normal(size=k)
    with pytest.warns(np.exceptions.RankWarning):
        result = numeric.block_circulant(z, w, k, 1)
    assert len(result.free_directions) == k - 2
    assert np.allclose(result.matrix, independent.dense_block_circulant(z, w, k, 1).matrix)


@pytest.mark.parametrize("size", ["1e-300", "1e300"])
def test_an_answer_beyond_float64_points_to_digits(size):
    a, b = [[size]], [[1 / Fraction(size)]]
    for solve in (numeric.procrustes, numeric.block_circulant):
        arguments = (a, b, "toeplitz") if solve is numeric.procrustes else (a, b, 1, 1)
        with pytest.raises(ValueError, match="digits="):
            solve(*arguments)
        assert_certified(solve(*arguments, digits=20), sympy.Matrix([b[0][0] ** 2]), 0, 20)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("shape", [(150, 150), (3, 150), (150, 3), (70, 150)])
def test_nearest_in_blocks_and_from_sparse_input(structure, shape):
    shape = (shape[0],) * 2 if STRUCTURES[structure].square else shape
    random = np.random.default_rng(7)
    m = integers(random, shape, "hermitian" in structure) * (random.random(shape) < 0.05) * 1.0
    true = numeric.nearest(scipy.sparse.coo_array(m), structure, digits=17)
    for data in (m, np.asfortranarray(m), scipy.sparse.csr_array(m)):
        ours = numeric.nearest(data, structure)
        assert np.allclose(ours.generators, np.array(true.generators, complex), rtol=0, atol=1e-14)
        assert ours.distance == pytest.approx(float(true.distance), rel=1e-14)
    assert np.linalg.norm(ours.matrix - m) == pytest.approx(ours.distance, rel=1e-13)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_small_distances_do_not_cancel(structure):
    random = np.random.default_rng(8)
    m = np.array(numeric.nearest(random.normal(size=(7, 7)), structure).matrix)
    for data in (m, scipy.sparse.csr_array(m), m * 5e307):
        assert numeric.nearest(data, structure).distance == 0
    m += 1e-13 * random.normal(size=m.shape)
    true = float(symbolic.nearest(m, structure).distance)
    assert numeric.nearest(m, structure).distance == pytest.approx(true, rel=1e-13, abs=0)
    tiny = numeric.nearest([[1, 1e-200], [0, 1]], "symmetric-toeplitz").distance
    assert tiny == pytest.approx(1e-200 / np.sqrt(2), rel=1e-14, abs=0)


@pytest.mark.parametrize("structure", ["toeplitz", "hermitian-toeplitz", "persymmetric"])
@pytest.mark.parametrize("noise", [0, 1e-13, 1])
def test_balls_hold_the_exact_answer(structure, noise):
    random = np.random.default_rng(9)
    a = random.integers(-(2**40), 2**40, (9, 6)) * 2.0**-40 * (1j if noise == 1 else 1)
    b = a @ np.full((6, 6), 0.25) + noise * random.normal(size=(9, 6))
    matrix, squared_distance, _ = independent.dense_procrustes(a, b, structure, exact=True)
    assert (squared_distance == 0) == (noise == 0)
    for digits in (1, 50, 200):
        result = numeric.procrustes(a, b, structure, digits=digits)
        assert_certified(result, matrix, squared_distance, digits)


@given(random=generators())
def test_refinement_encloses_the_solution_narrowly(random):
    a = integers(random, (9, 5), False).astype(object) * (
        1 << random.integers(0, 60, 5).astype(object)
    )
    a[:5] += np.diag(abs(a).max(axis=0) * 3 + 1)
    gram, right = a.T @ a, integers(random, (5, 2), False).astype(object)
    matrix = to_flint(gram, flint.fmpz_mat)
    true = matrix.solve(to_flint(right, flint.fmpz_mat)).entries()
    with working_precision(200):
        balls = enclose_by_refinement(gram, matrix, right)
    with working_precision(1000):
        assert all(ball.contains(flint.arb(x)) for ball, x in zip(balls.flat, true, strict=True))
        assert max(ball.rad() for ball in balls.flat) <= max(map(abs, true)) * flint.arb(2) ** -100


@pytest.mark.parametrize("condition", [1, 1e3, 1e7, 1e9, 1e18])
def test_the_eigenvalue_bound_is_below_the_spectrum(condition):
    a = conditioned(np.random.default_rng(10), 6, 6, np.sqrt(condition))
    fixed = ((a.T @ a + (a.T @ a).T) * 2.0**58).astype(np.int64)
    bound = least_eigenvalue_bound(fixed)
    assert bound > 0 or condition > 1e3
    assert bound == 0 or (sympy.Matrix(fixed) - bound * sympy.eye(6)).is_positive_definite


@pytest.mark.parametrize(("alpha", "columns"), [(3, 3), (3, 2), (5, 1), (4, 5), (4, 3), (0, 2)])
@pytest.mark.parametrize("is_complex", [False, True])
def test_the_ball_dft_agrees_with_exact_arithmetic(alpha, columns, is_complex):
    random, k = np.random.default_rng(11), 26
    z, w = (integers(random, (2 * k, columns), is_complex) for _ in range(2))
    near = integers(random, (2 * k, 2 * k), is_complex)
    exact = symbolic.block_circulant(z, w, k, alpha, near)
    ours = numeric.block_circulant(z, w, k, alpha, near, digits=30)
    assert_certified(ours, exact.matrix, exact.distance**2, 30)
    assert (ours.solvable, len(ours.directions)) == (exact.solvable, len(exact.directions))
    directions = np.array([d.generators for d in ours.directions], complex)
    if len(directions):
        assert np.linalg.matrix_rank(directions) == len(directions)
        for direction in ours.directions[::17]:
            assert abs(np.asarray(direction, complex) @ z).max() < 1e-11


def test_a_long_block_circulant_with_an_empty_frequency_is_certified_exactly():
    random, k = np.random.default_rng(12), 50
    z, w = np.tile(integers(random, (25, 2), False), (2, 1)), integers(random, (k, 2), False)
    ours = numeric.block_circulant(z, w, k, 1, digits=30)
    exact = symbolic.block_circulant(z, w, k, 1)
    assert_certified(ours, exact.matrix, exact.distance**2, 30)
    assert len(ours.directions) == 25


def test_alternating_projections_reach_the_symmetric_toeplitz_minimiser():
    a, b = [[1, 1, 0], [0, 2, 1], [1, 0, 3], [1, 1, 1]], np.arange(12).reshape(4, 3)
    true = symbolic.procrustes(a, b, "symmetric-toeplitz").matrix
    exact = list(islice(independent.alternating_projections(a, b, exact=True), 4))
    gaps = [(sympy.Matrix(a) * (x - true)).norm() ** 2 for x in exact]
    assert gaps == sorted(set(gaps), reverse=True)
    rounded = list(islice(independent.alternating_projections(a, b), 60))
    assert error(rounded[3], exact[3]) < 1e-12
    assert error(rounded[-1], true) < 1e-10


def test_float64_loads_no_heavy_library():
    script = """
import sys
from frobenius import numeric
print(numeric.nearest([[1, 2], [3, 4]], "toeplitz"))
print(numeric.procrustes([[1, 2], [2, 4]], [[1], [2]], "toeplitz"))
print(numeric.block_circulant([[1], [1]], [[1], [2]], 2, 1))
sys.exit(bool({"sympy", "z3", "hypothesis", "matplotlib"} & set(sys.modules)))
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


@pytest.mark.parametrize("structure", ["symmetric", "circulant", [[1, 2], [2, 1]]])
def test_means_at_the_top_of_the_range(structure):
    for m in ([[1, 1.7], [1.5, 1]], [[1, 1], [-1, 1]]):
        plain = numeric.nearest(m, structure)
        for data in (np.multiply(m, 1e308), scipy.sparse.csr_array(m) * 1e308):
            huge = numeric.nearest(data, structure)
            assert np.allclose(huge.generators / 1e308, plain.generators)
            assert huge.distance / 1e308 == pytest.approx(plain.distance)


def test_a_sparse_matrix_whose_answer_cannot_be_stored_is_refused():
    with pytest.raises(ValueError, match="past the limit"):
        numeric.nearest(scipy.sparse.eye_array(10**5), "symmetric")
