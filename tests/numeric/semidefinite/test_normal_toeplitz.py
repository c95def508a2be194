import numpy as np
import pytest
import scipy.sparse
import sympy
import z3
from hypothesis import given
from hypothesis import strategies as st
from semidefinite_cases import assert_digits, square_matrices

from frobenius import numeric, symbolic
from frobenius.symbolic.errors import InputError


def a_third_kind_of_normal_matrix(n, bandwidth):
    """Whether a real normal Toeplitz band can be neither symmetric nor shifted skew-symmetric."""
    t = {k: z3.Real(f"t{k}") for k in range(-bandwidth, bandwidth + 1) if k}
    x = np.array([[t.get(j - i, z3.RealVal(0)) for j in range(n)] for i in range(n)])
    solver = z3.SolverFor("QF_NRA")
    solver.add([entry == 0 for entry in (x @ x.T - x.T @ x).flat])
    solver.add(z3.Or([t[k] != t[-k] for k in t]), z3.Or([t[k] != -t[-k] for k in t]))
    return solver.check()


@pytest.mark.parametrize("n", range(2, 9))
def test_there_are_two_kinds_up_to_half_the_order_and_more_beyond(n):
    assert a_third_kind_of_normal_matrix(n, n // 2) == z3.unsat
    if 2 < n < 6:
        assert a_third_kind_of_normal_matrix(n, n // 2 + 1) == z3.sat


def fit(matrix, bandwidth, sign):
    """Dense least squares over one of the two kinds."""
    n = len(matrix)
    basis = [np.eye(n)] + [np.eye(n, k=k) + sign * np.eye(n, k=-k) for k in range(1, bandwidth + 1)]
    design = np.reshape(basis, (len(basis), -1)).T
    return (design @ np.linalg.lstsq(design, matrix.ravel())[0]).reshape(n, n)


@given(square_matrices(7, real=True), st.integers(0, 3), st.integers(1, 200))
def test_the_answer_is_the_nearer_fit_in_every_arithmetic(matrix, bandwidth, digits):
    bandwidth = min(bandwidth, len(matrix) // 2)
    fits = [fit(matrix, bandwidth, sign) for sign in (1, -1)]
    least = min(np.linalg.norm(x - matrix) for x in fits)
    best = [x for x in fits if np.linalg.norm(x - matrix) < least + 1e-10]
    exact = symbolic.normal_toeplitz(matrix, bandwidth)
    certified = numeric.normal_toeplitz(matrix, bandwidth, digits)
    assert_digits(certified, exact.matrix.tolist(), exact.distance, digits, abs(matrix).max())
    assert exact.matrix * exact.matrix.T == exact.matrix.T * exact.matrix
    floats = (
        numeric.normal_toeplitz(m, bandwidth) for m in (matrix, scipy.sparse.csr_array(matrix))
    )
    for result in (exact, *floats):
        assert float(result.distance) == pytest.approx(least, abs=1e-13)
        assert np.array(result.matrix.tolist(), float) == pytest.approx(best[0], abs=1e-13)
        assert result.unique == certified.unique == np.allclose(best[0], best[-1])


@pytest.mark.parametrize("digits", [None, 30])
def test_a_tie_gives_both_answers(digits):
    result = numeric.normal_toeplitz(np.eye(4, k=-1), 1, digits)
    assert not result.unique
    assert result.matrix.tolist() == ((np.eye(4, k=-1) + np.eye(4, k=1)) / 2).tolist()
    assert result.other.tolist() == ((np.eye(4, k=-1) - np.eye(4, k=1)) / 2).tolist()
    assert float(result.distance) == pytest.approx(1.5**0.5)


def test_float64_decides_a_tie_that_rounding_hides():
    def matrix(last):
        return [[0, "0.1", 0, 0], [1, 0, "0.2", 0], [0, 1, 0, last], [0, 0, 1, 0]]

    assert not numeric.normal_toeplitz(matrix("-0.3"), 1).unique
    nudged = numeric.normal_toeplitz(matrix("-0.3000000000000000000001"), 1)
    assert (nudged.unique, nudged.kind, nudged.other) == (True, "shifted skew-symmetric", None)
    assert numeric.normal_toeplitz(np.array(matrix("-0.3"), float), 1).kind == "symmetric"
    assert not numeric.normal_toeplitz([[0, sympy.sqrt(2)], [0, 0]]).unique


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e150, 1e300])
@pytest.mark.parametrize("digits", [None, 20])
def test_scaling_scales_the_answer(scale, digits):
    matrix = np.random.default_rng(2).normal(size=(6, 6))
    plain, scaled = (
        numeric.normal_toeplitz(matrix),
        numeric.normal_toeplitz(scale * matrix, 3, digits),
    )
    assert np.array(scaled.generators, float) / scale == pytest.approx(plain.generators, abs=1e-15)
    assert float(scaled.distance) / scale == pytest.approx(plain.distance, rel=1e-14)
    assert (scaled.kind, scaled.unique) == (plain.kind, True)


@pytest.mark.parametrize(
    ("matrix", "bandwidth", "cause"),
    [
        (np.eye(5), 3, "at most n/2"),
        ([[1, 2], [1j, 0]], 1, "row 2, column 1.*real"),
        (scipy.sparse.csr_array([[1, 2], [1j, 0]]), 1, "row 2, column 1.*real"),
    ],
)
def test_what_the_problem_excludes_is_refused(matrix, bandwidth, cause):
    for solve in (numeric.normal_toeplitz, symbolic.normal_toeplitz):
        with pytest.raises(InputError, match=cause):
            solve(matrix, bandwidth)
