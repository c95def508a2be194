import tracemalloc
from fractions import Fraction
from functools import partial
from unittest.mock import Mock

import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from semidefinite_cases import (
    assert_digits,
    assert_float_answer,
    cvxpy_distance,
    precise,
    recorded,
    square_matrices,
)

from frobenius import numeric, symbolic
from frobenius.numeric.semidefinite.toeplitz import certified as toeplitz_certificate
from frobenius.numeric.semidefinite.toeplitz import floating as toeplitz_float
from frobenius.numeric.semidefinite.toeplitz import path as toeplitz_path
from frobenius.numeric.semidefinite.toeplitz.path import ToeplitzProblem, follow
from frobenius.symbolic.errors import CertificationError, InputError, NoExactFormError
from frobenius.symbolic.semidefinite.diagonal_means import exact_means
from frobenius.symbolic.semidefinite.inputs import square_entries

bandwidths = st.integers(0, 6)


def band(row, n):
    offsets = range(1 - len(row), len(row))
    return scipy.sparse.diags_array([*np.conj(row[:0:-1]), *row], offsets=offsets, shape=(n, n))


def planted(row, null_vector):
    """M = X − zzᵀ with X semidefinite and Xz = 0. Its projection is X, at distance ‖z‖²."""
    answer, z = toeplitz(np.array(row, dtype=object).tolist()), np.array(null_vector, dtype=object)
    assert not (answer @ z).any()
    return answer - np.outer(z, z), answer, z @ z


TINY = Fraction(1, 10**60)
PLANTED = {
    "one null vector": planted([2, 1, -1], [1, -1, 1]),
    "many null vectors": planted([1] * 6, [3, -4, 0, 2, 0, -1]),
    "no strict complementarity": planted([1] * 4, [1, -1, 1, -1]),
    "zero, on the boundary": planted([0] * 5, [1] * 5),
    "zero, with a double root": planted([0] * 3, [1, 2, 1]),
    "tiny distance": planted([1] * 4, [2 * TINY, -3 * TINY, 0, TINY]),
    "feasible and singular": planted([2, 1, -1, -2, -1], [0] * 5),
    "scalar": planted([0], [3]),
}


@pytest.mark.parametrize(("rows", "options", "answer", "distance"), list(recorded("psd-toeplitz")))
def test_recorded_cases(rows, options, answer, distance):
    scale = max(abs(Fraction(entry)) for row in rows for entry in row)
    assert_digits(numeric.psd_toeplitz(rows, **options), answer, distance, 14, scale)
    assert_digits(numeric.psd_toeplitz(rows, **options, digits=50), answer, distance, 50, scale)
    if options["bandwidth"] < 4:
        assert_digits(symbolic.psd_toeplitz(rows, **options), answer, distance, 50, scale)


@given(square_matrices(), bandwidths)
def test_float64_agrees_with_cvxpy_and_is_semidefinite(matrix, bandwidth):
    result = numeric.psd_toeplitz(matrix, bandwidth)
    assert result.distance == pytest.approx(cvxpy_distance(matrix, bandwidth), abs=1e-6)
    assert_float_answer(result, numeric.psd_toeplitz(matrix, bandwidth, digits=20), matrix)


@given(square_matrices(8), bandwidths, st.integers(1, 40))
def test_certified_digits_hold_a_far_more_precise_answer(matrix, bandwidth, digits):
    result, finer = (numeric.psd_toeplitz(matrix, bandwidth, d) for d in (digits, 3 * digits + 30))
    assert_digits(result, finer.matrix.tolist(), finer.distance, digits, abs(matrix).max())


@given(square_matrices(9), st.integers(0, 1), st.integers(1, 80))
def test_certified_digits_hold_the_exact_tridiagonal_answer(matrix, bandwidth, digits):
    exact = symbolic.psd_toeplitz(matrix, bandwidth)
    result = numeric.psd_toeplitz(matrix, bandwidth, digits)
    assert_digits(result, exact.matrix.tolist(), exact.distance, digits, abs(matrix).max())
    with mpmath.workdps(digits + 30):
        for name in ("shift", "shifted_distance", "lower_bound", "upper_bound"):
            ours, theirs = (precise(getattr(r, name)) for r in (result, exact))
            assert abs(ours - theirs) <= mpmath.mpf(10) ** -digits * (abs(theirs) + 1e-20)


@pytest.mark.parametrize("digits", [1, 50, 1000])
@pytest.mark.parametrize("name", PLANTED)
def test_degenerate_cases_to_certified_digits(name, digits):
    matrix, answer, distance = PLANTED[name]
    result = numeric.psd_toeplitz(matrix, digits=digits)
    assert_digits(result, answer.tolist(), distance, digits, abs(matrix).max())


@pytest.mark.parametrize("name", PLANTED)
def test_degenerate_cases_in_float64(name):
    matrix, answer, distance = PLANTED[name]
    result = numeric.psd_toeplitz(matrix)
    assert np.asarray(result.matrix) == pytest.approx(answer.astype(float), abs=2e-14)
    assert result.distance == pytest.approx(float(distance), abs=2e-14)
    assert np.linalg.eigvalsh(np.asarray(result.matrix))[0] >= 0


def planted_in_sympy(row, null_vector):
    """The same with complex rationals, which are given as text."""
    row, z = sympy.Matrix(sympy.sympify(row)), sympy.Matrix(sympy.sympify(null_vector))
    answer = sympy.Matrix(toeplitz(list(row.conjugate()), list(row)))
    assert (answer * z).expand().is_zero_matrix
    return (answer - z * z.H).expand(), answer, (z.H * z).expand()[0]


@pytest.mark.parametrize(
    ("row", "null_vector"),
    [
        ("[0, 0, 0, 0]", "[5, 2 + I, 1 - 2*I, 4 - 3*I]"),
        ("[2, 2*I, -2, -2*I, 2]", "[1, 2*I, 0, 2*I, -1]"),
        ("[8, 12/5, -128/25, -468/125, 392/625, -948/3125, -15488/15625]", "[5, 4, 3, 8, 3, 4, 5]"),
    ],
)
def test_many_digits_of_a_degenerate_optimum_take_few_factorisations(monkeypatch, row, null_vector):
    matrix, answer, distance = planted_in_sympy(row, null_vector)
    factor = Mock(wraps=toeplitz_path.band_factor)
    monkeypatch.setattr(toeplitz_path, "band_factor", factor)
    result = numeric.psd_toeplitz(matrix, digits=400)
    assert_digits(result, answer.tolist(), distance, 400, 1)
    assert factor.call_count < 250


def test_a_path_that_jams_beside_a_degenerate_optimum_is_followed_again():
    matrix, answer, _ = planted_in_sympy(
        "[4, (9 + 17*I)/5, (-46 + 72*I)/25, (-351 + 7*I)/125, (-956 - 1008*I)/625]",
        "[1, (7 + 9*I)/5, -1 + 3*I, (-11 + 3*I)/5, (-4 - 3*I)/5]",
    )
    result = numeric.psd_toeplitz(np.array(matrix / 10**150, complex))
    assert np.asarray(result.matrix) * 1e150 == pytest.approx(np.array(answer, complex), abs=1e-12)


def test_float64_does_without_a_certificate(monkeypatch):
    monkeypatch.setattr(toeplitz_float, "enclose_optimum", Mock(side_effect=CertificationError))
    matrix, answer, _ = PLANTED["zero, with a double root"]
    assert abs(numeric.psd_toeplitz(matrix).matrix - answer).max() < 1e-7
    assert toeplitz_float.enclose_optimum.called


def test_a_large_degenerate_case_in_float64():
    matrix, answer, _ = planted([1] * 60, [1, -1] * 30)
    assert abs(numeric.psd_toeplitz(matrix.astype(float)).matrix - answer).max() < 1e-10


def test_a_rounded_covariance_of_low_rank_has_a_tiny_certified_distance():
    matrix = toeplitz(np.cos(0.3 * np.arange(12)))
    result = numeric.psd_toeplitz(matrix, digits=30)
    with mpmath.workdps(80):
        least = min(mpmath.eigsy(mpmath.matrix(matrix.tolist()), eigvals_only=True))
        assert 0 < -least <= result.distance <= -least * mpmath.sqrt(12)
    assert_float_answer(numeric.psd_toeplitz(matrix), result, matrix)


@given(square_matrices(7), bandwidths)
def test_the_bounds_hold_and_the_shifted_matrix_is_what_they_say(matrix, bandwidth):
    result = numeric.psd_toeplitz(matrix, bandwidth)
    chain = [result.lower_bound, result.distance, result.upper_bound, result.shifted_distance]
    assert (np.diff(chain) >= -1e-12).all()
    shifted = np.asarray(result.shifted)
    assert np.linalg.eigvalsh(shifted)[0] >= -1e-12
    assert np.linalg.norm(shifted - matrix) == pytest.approx(result.shifted_distance, abs=1e-12)
    nearest = np.asarray(numeric.nearest(matrix, "hermitian-toeplitz", bandwidth=bandwidth).matrix)
    assert shifted - nearest == pytest.approx(result.shift * np.eye(len(matrix)), abs=1e-12)
    certified = numeric.psd_toeplitz(matrix, bandwidth, digits=15)
    assert np.array(certified.shifted.tolist(), complex) == pytest.approx(shifted, abs=1e-12)
    for name in ("lower_bound", "upper_bound"):
        assert float(getattr(certified, name)) == pytest.approx(getattr(result, name), abs=1e-12)


def test_the_papers_examples_3_and_4():
    downshift = symbolic.psd_toeplitz(np.eye(5, k=-1), 1)
    assert downshift.shifted_generators == [sympy.cos(sympy.pi / 6), sympy.Rational(1, 2)]
    assert (downshift.lower_bound**2, downshift.upper_bound**2) == (3, 4)
    assert round(numeric.psd_toeplitz(band([0.03, 0.05], 15), 1).upper_bound ** 2, 4) == 0.0695


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e150, 1e300])
@pytest.mark.parametrize("digits", [None, 20])
def test_scaling_scales_the_answer(scale, digits):
    matrix = np.random.default_rng(1).normal(size=(6, 6, 2)) @ [1, 1j] + 0.3 * np.eye(6)
    plain, scaled = numeric.psd_toeplitz(matrix, 4), numeric.psd_toeplitz(scale * matrix, 4, digits)
    assert plain.distance > plain.lower_bound
    assert np.array(scaled.generators, complex) / scale == pytest.approx(
        plain.generators, abs=1e-14
    )
    for name in ("distance", "shift", "lower_bound", "upper_bound"):
        assert float(getattr(scaled, name)) / scale == pytest.approx(
            getattr(plain, name), rel=1e-14
        )


@given(square_matrices(), bandwidths, st.sampled_from([None, 20]))
def test_sparse_input_gives_the_dense_answer(matrix, bandwidth, digits):
    dense, sparse = (
        numeric.psd_toeplitz(m, bandwidth, digits) for m in (matrix, scipy.sparse.csr_array(matrix))
    )
    assert_float_answer(numeric.psd_toeplitz(matrix, bandwidth), sparse, matrix)
    assert float(sparse.distance) == pytest.approx(float(dense.distance), abs=1e-13)


@pytest.mark.parametrize("row", [[0.5, 1.1, -0.7, 0.3, 0.9, -0.4], [0.2, 1 - 0.5j, 0.7j]])
def test_a_long_band_to_float64_and_to_certified_digits(row):
    result, certified = (numeric.psd_toeplitz(band(row, 400), len(row) - 1, d) for d in (None, 20))
    assert_float_answer(result, certified, band(row, 400).toarray())


def test_a_very_long_band_is_accurate_in_little_memory():
    """With one diagonal set there is a closed form, which the float64 solver does not use."""
    matrix = band([0.25, 0, 0, 1.0], 20_000)
    tracemalloc.start()
    result = numeric.psd_toeplitz(matrix, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    exact = symbolic.psd_toeplitz(matrix, 5)
    assert result.generators == pytest.approx(np.array(exact.generators, float), abs=1e-12)
    assert peak < 50e6


def test_the_path_does_not_jam_where_a_second_frequency_becomes_active():
    means = exact_means(square_entries(band([0.5, 1.1, -0.7, 0.3, 0.9, -0.4], 6)), 5)
    long = type(means)(20_000, means.above, means.below, 0)
    points = [point.rayleigh for point in follow(ToeplitzProblem.of(long)[0].rounded())]
    assert points[-1] < 1e-14
    assert len(points) < 80


def test_the_sunspot_autocovariance_is_repaired(public_data):
    series = np.loadtxt(public_data / "series" / "sunspots.csv", delimiter=",", skiprows=1)[:, 1]
    series -= series.mean()
    matrix = toeplitz([np.mean(series[k:] * series[: len(series) - k]) for k in range(200)])
    assert np.linalg.eigvalsh(matrix)[0] < -1
    result = numeric.psd_toeplitz(matrix)
    assert_float_answer(result, numeric.psd_toeplitz(matrix, digits=15), matrix)
    assert result.distance == pytest.approx(np.linalg.norm(result.matrix - matrix), rel=1e-12)
    assert numeric.psd(matrix).distance < result.distance < result.upper_bound


@given(st.integers(2, 6), st.booleans(), st.integers(0, 2**32))
def test_the_gap_of_any_pair_bounds_its_error(n, is_complex, seed):
    """Far from the optimum too, so that a slip of sign or weight in the certificate shows."""
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(n, n, 2)) @ [1, 1j * is_complex]
    problem, scale = ToeplitzProblem.of(exact_means(square_entries(matrix), n - 1))
    optimum = numeric.psd_toeplitz(matrix)
    for _, point in zip(range(7), follow(problem.rounded()), strict=False):
        x, z = (np.array([mpq(v) for v in values.tolist()]) for values in (point.x, point.z))
        allowed = float(2 * n * scale**2 * toeplitz_certificate.proved_gap(problem, x, z, 200))
        candidate = toeplitz(problem.first_row(point.x) * float(scale)).T
        assert np.linalg.norm(candidate - optimum.matrix) ** 2 <= allowed + 1e-12
        assert np.linalg.norm(candidate - matrix) ** 2 - optimum.distance**2 <= allowed + 1e-12


@pytest.mark.parametrize("error", [1e-12, -1e-12])
def test_a_wrong_proposal_is_never_certified(monkeypatch, error):
    def first_made_wrong(proposals, *given):
        x, z = next(proposals(*given))
        yield x + np.array([error, 0, 0]), z

    wrong = partial(first_made_wrong, toeplitz_certificate._proposals)
    monkeypatch.setattr(toeplitz_certificate, "_proposals", wrong)
    with pytest.raises(CertificationError):
        numeric.psd_toeplitz(toeplitz([1, 3, -2]), digits=20)


def test_float64_warns_if_the_path_ends_early(monkeypatch):
    monkeypatch.setattr(toeplitz_float, "follow", lambda problem: [problem.start()])
    with pytest.warns(RuntimeWarning, match="may be off"):
        numeric.psd_toeplitz(toeplitz(np.random.default_rng(0).normal(size=60)))


@pytest.mark.parametrize(
    ("matrix", "bandwidth"),
    [
        (-np.ones((4, 4)), 2),
        (-np.ones((30, 30)), 3),
        (PLANTED["zero, with a double root"][0], None),
        (-np.outer([1, 1j, 2], [1, -1j, 2]), None),
        (toeplitz([-4, 2, 0, 1]), None),
    ],
)
def test_exactly_zero_answers(matrix, bandwidth):
    result = symbolic.psd_toeplitz(matrix, bandwidth)
    assert not any(result.generators)
    assert float(result.distance) == pytest.approx(np.linalg.norm(matrix.astype(complex)))


@given(square_matrices(5), st.integers(2, 4), st.integers(0, 3))
def test_an_exact_answer_is_right_or_points_to_digits(matrix, bandwidth, lowered):
    matrix = matrix - lowered * np.eye(len(matrix))
    result = numeric.psd_toeplitz(matrix, bandwidth, digits=30)
    try:
        exact = symbolic.psd_toeplitz(matrix, bandwidth)
    except NoExactFormError as error:
        assert "--digits" in str(error)
        assert result.distance > result.lower_bound
    else:
        assert_digits(result, exact.matrix.tolist(), exact.distance, 30, abs(matrix).max())


def test_an_answer_just_short_of_zero_is_not_called_zero():
    matrix = toeplitz([-1 + TINY, -1, -1])
    with pytest.raises(NoExactFormError):
        symbolic.psd_toeplitz(matrix)
    assert 0 < numeric.psd_toeplitz(matrix, digits=80).generators[0] < 1e-59


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"bandwidth": -1}, "at least 0"), ({"bandwidth": 1.5}, "whole"), ({"digits": 0}, "digits")],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        numeric.psd_toeplitz(np.eye(3), **options)


def test_a_huge_sparse_matrix_needs_a_bandwidth():
    with pytest.raises(InputError, match="smaller bandwidth"):
        numeric.psd_toeplitz(scipy.sparse.eye_array(100_000))
