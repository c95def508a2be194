"""Answers that are tiny beside their input, or exactly zero, or at a distance of exactly zero."""

import json
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.linalg import toeplitz
from semidefinite_cases import assert_digits
from sympy import I, Matrix, Rational, cos, exp, pi, sin, sqrt

from frobenius import numeric
from frobenius.symbolic.arithmetic.enclosure import is_zero

CONES = [numeric.psd, numeric.psd_toeplitz]


def hidden(size):
    """M = X − size·zzᵀ with Xz = 0, so X is the answer in either cone."""
    answer, z = np.array(toeplitz([2, 1, -1]), dtype=object), np.array([1, -1, 1], dtype=object)
    return answer - size * np.outer(z, z), answer, 3 * size


def waves(n, *frequencies):
    return Matrix(n, n, lambda i, j: sum(cos(f * (i - j)) for f in frequencies))


@pytest.mark.parametrize("solve", CONES)
@pytest.mark.parametrize("size", [10**8, 10**20, 10**200])
def test_digits_are_those_of_the_answer(solve, size):
    matrix, answer, distance = hidden(size)
    assert_digits(solve(matrix, digits=10), answer, distance, 10, 2)
    assert_digits(solve(matrix), answer, distance, 13, 2)
    assert_digits(solve(Matrix(matrix) * pi, digits=10), answer * pi, distance * pi, 10, 6)


@pytest.mark.parametrize("solve", [*CONES, numeric.normal_toeplitz])
@pytest.mark.parametrize("unit", [1, sqrt(2)])
def test_float64_sees_through_entries_that_cancel(solve, unit):
    big = 10**30 * unit
    rows = [[3 + big, 1], [1, 3 - big]] if solve != numeric.psd else [[3, 1 + big], [1 - big, 3]]
    assert np.asarray(solve(rows).matrix) == pytest.approx(np.array([[3, 1], [1, 3]]), abs=1e-13)


@pytest.mark.parametrize("solve", CONES)
def test_a_large_float64_answer_lost_in_rounding_warns(solve):
    with pytest.warns(RuntimeWarning, match="may be off by"):
        solve(1 - 1e13 * toeplitz([1.0, -1.0] * 25))


@pytest.mark.parametrize("solve", CONES)
def test_a_plain_zero_does_not_warn(solve):
    with warnings.catch_warnings(action="error"):
        assert not solve(-toeplitz(0.5 ** np.arange(50))).generators.any()


@pytest.mark.parametrize(
    ("matrix", "bandwidth"),
    [
        (toeplitz([-4, 2, 0, 1]), 3),
        (-np.outer([1, 2, 3, -1, 5], [1, 2, 3, -1, 5]), 2),
        (toeplitz([-1.0, 0.5, 0.2] + [0] * 97), 2),
        (toeplitz([-4, 2, 0, 1]).astype(object) * pi, 3),
    ],
)
def test_a_zero_answer_is_proved(matrix, bandwidth):
    assert not any(numeric.psd_toeplitz(matrix, bandwidth, digits=10).generators)


def test_an_answer_far_below_the_digits_asked_for_is_not_zero():
    tiny = Fraction(1, 10**60)
    result = numeric.psd_toeplitz(toeplitz([-1 + tiny, -1, -1]), digits=5)
    finer = numeric.psd_toeplitz(toeplitz([-1 + tiny, -1, -1]), digits=80)
    assert 0 < result.generators[0] == pytest.approx(finer.generators[0], rel=1e-5, abs=0)


@pytest.mark.parametrize("solve", CONES)
@pytest.mark.parametrize(
    "matrix",
    [
        waves(3, 1),
        waves(12, Rational(3, 10)),
        waves(6, 1, sqrt(2)),
        waves(10, pi / 7),
        Matrix(4, 4, lambda i, j: exp(I * (i - j))),
        Matrix(toeplitz([2 * cos(pi / 11), 1] + [0] * 8)),
        Matrix([[1, sin(1) ** 2 + cos(1) ** 2], [1, 1]]),
    ],
    ids=["cos", "long", "two", "algebraic", "complex", "corank 1", "disguised"],
)
def test_singular_matrices_of_constants_are_their_own_answers(solve, matrix):
    assert_digits(solve(matrix, digits=10), matrix.tolist(), 0, 10, 1)
    assert not any(solve(-matrix, digits=10).generators)


@pytest.mark.parametrize("solve", CONES)
def test_one_just_outside_is_not(solve):
    result = solve(waves(3, 1) - sympy.eye(3) / 10**90, digits=10)
    assert 0.99e-90 < result.distance < 2e-90


def test_transcendental_terms_cancel_only_if_they_do():
    assert is_zero(cos(2) - 2 * cos(1) ** 2 + 1)
    assert not is_zero(cos(2) - 2 * cos(1) ** 2 + 1 + pi / 10**2000)


@pytest.mark.parametrize("problem", ["psd", "psd-toeplitz", "normal-toeplitz --bandwidth 1"])
def test_the_command_takes_cosines(run_cli, problem):
    rows = "1,cos(1),cos(2)\ncos(1),1,cos(1)\ncos(2),cos(1),1"
    code, stdout, _ = run_cli(f"solve {problem} - --digits 10 --json", stdin=rows)
    distance = 2**0.5 * abs(np.cos(2)) if "normal" in problem else 0
    assert (code, float(json.loads(stdout)["distance"])) == (0, pytest.approx(distance, 1e-9, 0))


def test_the_command_keeps_an_entry_beside_a_huge_one(run_cli):
    code, stdout, _ = run_cli("solve psd - --digits 10 --json", stdin="1,0\n0,-1e20")
    assert code == 0
    assert np.array(json.loads(stdout)["matrix"], float).tolist() == [[1, 0], [0, 0]]
