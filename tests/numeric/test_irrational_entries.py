"""`psd`, `psd-toeplitz` and `normal-toeplitz` with entries such as √2 and π."""

import json

import mpmath
import pytest
import sympy
from sympy import I, Matrix, Rational, pi, sqrt

from frobenius import numeric, symbolic
from frobenius.symbolic.errors import InputError, NoExactFormError

HIDDEN_ZERO = sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6))
CONES = [numeric.psd, numeric.psd_toeplitz]


@pytest.fixture(autouse=True)
def high_precision():
    with mpmath.workdps(300):
        yield


def floats(rows):
    return mpmath.matrix(Matrix(rows).evalf(300).tolist())


def assert_answers(result, expected, given, digits):
    tolerance, distance = mpmath.mpf(10) ** -digits, mpmath.mnorm(expected - given, "f")
    assert max(map(abs, result.matrix - expected)) <= tolerance * max(map(abs, given))
    assert abs(result.distance - distance) <= tolerance * distance


@pytest.mark.parametrize("digits", [1, 60])
@pytest.mark.parametrize(
    "rows",
    [
        [[1, sqrt(2)], [sqrt(2), 1]],
        [[pi, 4 + sqrt(3) * I, 0], [1, -1, 2], [0, sympy.E, 1]],
        [[1, sqrt(2)], [sqrt(2), 2 - Rational(1, 10**70)]],
        [[-sqrt(2) / 10**150]],
    ],
)
def test_psd_clips_the_eigenvalues(rows, digits):
    m = floats(rows)
    values, vectors = mpmath.eighe((m + m.H) / 2)
    expected = vectors * mpmath.diag([max(x, 0) for x in values]) * vectors.H
    assert_answers(numeric.psd(rows, digits=digits), expected, m, digits)


def test_psd_toeplitz_scales_with_an_irrational_factor():
    rows = Matrix([[1, 3, 0, 2], [2, 0, 1, 1], [5, 1, -1, 2], [0, 1, 4, 1]])
    plain, scaled = numeric.psd_toeplitz(rows, 2, 80), numeric.psd_toeplitz(rows * pi, 2, 40)
    assert_answers(scaled, plain.matrix * mpmath.pi, floats(rows * pi), 40)
    for name in ("shift", "shifted_distance", "upper_bound", "lower_bound"):
        assert abs(getattr(scaled, name) / getattr(plain, name) - mpmath.pi) < 1e-40


@pytest.mark.parametrize("solve", CONES)
@pytest.mark.parametrize(
    "rows",
    [
        [[2, sqrt(2)], [sqrt(2) + HIDDEN_ZERO, 2]],
        [[sqrt(2), 1, 0], [1, sqrt(2), 1], [0, 1, sqrt(2)]],
        [[sqrt(2), 1 + I], [1 - I, sqrt(2)]],
        [[HIDDEN_ZERO]],
    ],
)
def test_a_member_of_the_cone_is_at_distance_exactly_zero(solve, rows):
    result = solve(rows, digits=20)
    assert result.distance == 0
    assert max(map(abs, result.matrix - floats(rows))) < 1e-20


@pytest.mark.parametrize("solve", CONES)
def test_a_near_member_is_not(solve):
    tiny = Rational(1, 10**100)
    result = solve([[sqrt(2), sqrt(2) + tiny], [sqrt(2) + tiny, sqrt(2)]], digits=10)
    assert abs(result.distance * 10**100 - 1) < 1e-10


def test_normal_toeplitz_decides_ties_and_zeros_exactly():
    skew = [[pi, sqrt(2)], [-sqrt(8), pi]]
    expected = [[pi, 3 / sqrt(2)], [-3 / sqrt(2), pi]]
    exact = symbolic.normal_toeplitz(skew)
    assert (exact.matrix, exact.distance) == (Matrix(expected), 1)
    assert_answers(numeric.normal_toeplitz(skew, digits=40), floats(expected), floats(skew), 40)
    assert not numeric.normal_toeplitz([[1, sqrt(2)], [HIDDEN_ZERO, 1]], digits=5).unique
    assert numeric.normal_toeplitz([[1, pi], [pi, 1 + HIDDEN_ZERO]], digits=5).distance == 0
    with pytest.raises(InputError, match=r"row 1, column 2.*real"):
        numeric.normal_toeplitz([[1, sqrt(-2)], [0, 1]], digits=5)


def test_what_is_refused_points_the_way():
    with pytest.raises(NoExactFormError, match="--digits"):
        symbolic.psd([[sqrt(2)]])
    with pytest.raises(InputError, match="row 1, column 1"):
        numeric.psd([[sympy.Symbol("x")]], digits=5)


@pytest.mark.parametrize("problem", ["psd", "psd-toeplitz", "normal-toeplitz"])
def test_the_command_takes_a_radical(run_cli, problem):
    code, stdout, _ = run_cli(f"solve {problem} - --digits 8 --json", stdin="0,sqrt(2)\n0,0")
    squared = 1 if problem == "normal-toeplitz" else 1.5
    assert (code, float(json.loads(stdout)["distance"]) ** 2) == (0, pytest.approx(squared, 2e-8))
