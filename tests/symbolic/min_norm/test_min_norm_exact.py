import numpy as np
import pytest
import sympy
from flint import fmpq_poly
from hypothesis import example, given
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sqrt

from frobenius import symbolic
from frobenius.numeric.independent.min_norm import quadratic_program
from frobenius.symbolic.arithmetic.cosine_field import CosineField
from frobenius.symbolic.errors import NoExactFormError


def floats(expressions):
    return np.array([float(sympy.N(x, 20, maxn=2000)) for x in expressions])


@given(st.integers(1, 24).flatmap(lambda h: st.tuples(st.just(2 * h), st.integers(1, h))))
@example((74, 2))
@example((74, 3))
def test_it_is_the_papers_quadratic_program(size):
    n, r = size
    result, inner = symbolic.min_norm(n, r), quadratic_program(n, r)
    expected = np.concatenate([inner, inner[-2:0:-1]])
    assert np.abs(floats(result.eigenvalues) - expected).max() < 1e-10
    assert np.abs(floats(result.generators) - np.fft.ifft(expected)).max() < 1e-10
    assert floats([result.distance])[0] == pytest.approx(np.linalg.norm(expected), rel=1e-10)


def test_a_degenerate_case_is_exactly_feasible():
    result = symbolic.min_norm(12, 3)
    f = sympy.Matrix([1, -1] * 6)
    assert result.matrix * f == f and not any(result.matrix * sympy.ones(12, 1))
    assert result.eigenvalues[5] == (3 + sqrt(3)) / 8
    assert result.active == (3, 4)


@pytest.mark.parametrize("n", [4, 6, 62, 64])
def test_the_widest_bands_are_rational(n):
    half = n // 2
    alternating = [Rational((-1) ** j, n) for j in range(n)]
    assert symbolic.min_norm(n, half).generators == alternating
    shift = Rational(2, n * (n - 2)) * (half % 2)  # Theorem 4.4
    expected = [Rational(2, n), *(x - shift for x in alternating[1:half]), 0]
    assert symbolic.min_norm(n, half - 1).generators[: half + 1] == expected


def test_a_short_quotient_is_preferred_to_a_long_polynomial():
    assert symbolic.min_norm(46, 2).generators[2] == 1 / (cos(pi / 23) + 1) / 8


def test_beta_may_be_a_symbol():
    b = sympy.Symbol("b")
    result = symbolic.min_norm(4, 1, b)
    assert result.generators == [b / 2, -b / 4, 0, -b / 4]
    assert result.eigenvalues == [0, b / 2, b, b / 2]


@pytest.mark.parametrize("size", [(1000, 250), (100_000, 3)])
def test_an_answer_too_large_to_write_points_to_digits(size):
    with pytest.raises(NoExactFormError, match="digits"):
        symbolic.min_norm(*size)


def test_signs_survive_cancellation():
    field = CosineField(12)
    tiny = fmpq_poly([-2, 1]) ** 401 % field.modulus  # (√3 − 2)^401, with huge coefficients
    assert float(field.approximate(tiny)) == pytest.approx((3**0.5 - 2) ** 401, rel=1e-11, abs=0)
    assert field.approximate(field.cosine(3)).is_zero()
