from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from semidefinite_cases import (
    assert_digits,
    assert_float_answer,
    cvxpy_distance,
    recorded,
    square_matrices,
)

from frobenius import numeric, symbolic
from frobenius.numeric.arithmetic import spectra
from frobenius.numeric.semidefinite import certified as certified_psd
from frobenius.symbolic.errors import CertificationError, InputError, NoExactFormError

TINY = Fraction(1, 10**300)


def with_spectrum(values):
    """A rational matrix with these eigenvalues, by a Householder reflection."""
    v = np.array([Fraction(k + 1) for k in range(len(values))])
    q = np.eye(len(v), dtype=int) - 2 * np.outer(v, v) / (v @ v)
    return q * np.array(values, dtype=object) @ q


@pytest.mark.parametrize(("rows", "options", "answer", "distance"), list(recorded("psd")))
def test_recorded_cases(rows, options, answer, distance):
    assert_digits(numeric.psd(rows), answer, distance, 14, 6)
    assert_digits(numeric.psd(rows, digits=50), answer, distance, 50, 1)
    assert_digits(symbolic.psd(rows), answer, distance, 50, 1)


@pytest.mark.parametrize(
    ("name", "distance"),
    [
        ("high02", 0.414213562),
        ("tec03", 0.0277586941),
        ("fing97", 0.0382915733),
        ("usgs13", 0.0502441765),
    ],
)
def test_invalid_correlation_matrices(public_data, name, distance):
    matrix = np.loadtxt(public_data / "corrinv" / f"{name}.csv", delimiter=",")
    result = numeric.psd(matrix)
    assert float(f"{result.distance:.9g}") == distance
    assert_float_answer(result, numeric.psd(matrix, digits=15), matrix)


@given(square_matrices())
def test_float64_agrees_with_cvxpy_and_is_semidefinite(matrix):
    result = numeric.psd(matrix)
    assert result.distance == pytest.approx(cvxpy_distance(matrix), abs=1e-6)
    assert_float_answer(result, numeric.psd(matrix, digits=20), matrix)


@given(square_matrices(4), st.integers(1, 80))
def test_certified_digits_hold_the_exact_answer(matrix, digits):
    exact = symbolic.psd(matrix)
    result = numeric.psd(matrix, digits=digits)
    assert_digits(result, exact.matrix.tolist(), exact.distance, digits, abs(matrix).max())


@pytest.mark.parametrize("digits", [1, 50, 1000])
@pytest.mark.parametrize(
    "values",
    [
        [3, 3, -2, -2, -2],
        [1, 0, 0, -1],
        [2, 1, 0, 0],
        [0, -1, -1],
        [1, 0, -TINY],
        [1, TINY, -TINY, -1],
        [TINY, -1],
        [-5],
    ],
    ids=["repeated", "singular", "feasible", "zero", "near", "close", "small", "scalar"],
)
def test_degenerate_spectra(values, digits):
    answer = with_spectrum([max(value, 0) for value in values])
    distance = sympy.sqrt(sum(min(value, 0) ** 2 for value in values))
    result = numeric.psd(with_spectrum(values), digits=digits)
    assert_digits(result, answer, distance, digits, max(map(abs, values)) / Fraction(len(values)))


def test_exact_answer_with_repeated_and_zero_eigenvalues():
    result = symbolic.psd(with_spectrum([3, 3, 0, -2, -2]))
    assert result.matrix == sympy.Matrix(with_spectrum([3, 3, 0, 0, 0]))
    assert result.distance == sympy.sqrt(8)


def test_a_factor_of_one_sign_needs_no_roots():
    negative = -sympy.Matrix(10, 10, lambda i, j: min(i, j) + 1) - sympy.diag(*range(10))
    result = symbolic.psd(sympy.diag(negative, 7))
    assert result.matrix == sympy.diag(sympy.zeros(10), 7)
    assert result.distance == negative.norm()


@pytest.mark.parametrize("n", [12, 120])
def test_no_exact_form_points_to_digits(n):
    with pytest.raises(NoExactFormError, match="--digits"):
        symbolic.psd(np.random.default_rng(0).normal(size=(n, n)))


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e150, 1e300])
@pytest.mark.parametrize("digits", [None, 20])
def test_scaling_scales_the_answer(scale, digits):
    matrix = np.random.default_rng(1).normal(size=(4, 4, 2)) @ [1, 1j]
    plain, scaled = numeric.psd(matrix), numeric.psd(scale * matrix, digits)
    assert np.array(scaled.generators, complex) / scale == pytest.approx(
        plain.generators, abs=1e-13
    )
    assert float(scaled.distance) / scale == pytest.approx(plain.distance, rel=1e-14)


@pytest.mark.parametrize("n", [3, 50, 400])
def test_float64_stays_semidefinite_where_lapack_rounds_worst(n):
    matrix = np.full((n, n), 0.7) - 1e-3 * np.eye(n)
    assert np.linalg.eigvalsh(np.asarray(numeric.psd(matrix).matrix))[0] >= 0


def test_float64_leaves_definite_and_diagonal_matrices_unrounded():
    definite = numeric.psd([[2.1, 0.3], [0.3, 1.7]])
    assert (definite.matrix.tolist(), definite.distance) == ([[2.1, 0.3], [0.3, 1.7]], 0)
    assert numeric.psd(np.diag([3, -1e-200])).matrix.tolist() == [[3, 0], [0, 0]]
    assert numeric.psd(np.diag([3, -1e-200])).distance == 1e-200


def test_a_wrong_proposal_is_never_certified(monkeypatch):
    propose = spectra._unitary
    monkeypatch.setattr(certified_psd, "_MOST_DOUBLINGS", 3)
    for error in (1e-12, -1e-12):
        wrong = lambda *given, error=error: propose(*given) * (1 + error)  # noqa: E731
        monkeypatch.setattr(spectra, "_unitary", wrong)
        with pytest.raises(CertificationError):
            numeric.psd([[1, 3], [3, 2]], digits=20)


@pytest.mark.parametrize("solve", [numeric.psd, numeric.psd_toeplitz, numeric.normal_toeplitz])
@pytest.mark.parametrize("digits", [None, 30])
def test_nothing_of_the_callers_is_changed(solve, digits):
    matrix = np.array([[1.0, 3, 0], [2, 1, 5], [-4, 0, 1]])
    before = matrix.tolist(), mpmath.mp.prec, flint.ctx.prec, gmpy2.get_context().precision
    solve(matrix, digits=digits)
    assert before == (
        matrix.tolist(),
        mpmath.mp.prec,
        flint.ctx.prec,
        gmpy2.get_context().precision,
    )


@pytest.mark.parametrize("problem", ["psd", "psd_toeplitz", "normal_toeplitz"])
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2, 3], [4, 5, 6]], "square.*2×3"),
        ([[1, 2], [float("nan"), 4]], "row 2, column 1"),
        ([[1, sympy.Symbol("a")], [3, 4]], "row 1, column 2"),
        ([], "empty"),
    ],
)
def test_bad_matrices_are_refused_by_cause(problem, matrix, cause):
    for package, options in [(numeric, {}), (numeric, {"digits": 5}), (symbolic, {})]:
        with pytest.raises(InputError, match=cause):
            getattr(package, problem)(matrix, **options)
