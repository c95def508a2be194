from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sqrt

from frobenius import numeric, symbolic
from frobenius.numeric.evaluation import rounded
from frobenius.symbolic.errors import CertificationError, InputError
from frobenius.symbolic.printing.expressions import json_string

x = sympy.Symbol("x")
HEPTAGON = cos(2 * pi / 7) + cos(4 * pi / 7) + cos(6 * pi / 7) + Rational(1, 2)
ROOT = sympy.CRootOf(x**3 - x - 1, 0)
HIDDEN_ZEROS = [
    HEPTAGON,
    sympy.Add(
        *(sympy.im((-1) ** Rational(k, q), evaluate=False) for q in (5, 7, 9) for k in (1, -1))
    ),
    sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)),
    ROOT**3 - ROOT - 1,
    1 / (1 - sympy.exp(2 * pi * sympy.I / 9)) + 1 / (1 - sympy.exp(-2 * pi * sympy.I / 9)) - 1,
    sympy.Abs(sympy.exp(pi * sympy.I / 11) + 1, evaluate=False) - 2 * cos(pi / 22),
]


def printed(name, key, digits, **settings):
    return Decimal(json_string(rounded(symbolic.formula(name).subs(settings), digits)[key]))


@given(
    half=st.integers(3, 100) | st.integers(3, 10**60),
    i=st.integers(2, 3),
    digits=st.integers(1, 200),
)
def test_digits_survive_the_cancellation_in_a_cosine_sum(half, i, digits):
    values = numeric.evaluate(symbolic.formula("min-norm-r2").subs(n=2 * half, i=i), digits)
    with mpmath.workdps(digits + 400):
        angle = mpmath.pi / half
        x2 = 1 / (8 + 8 * mpmath.cos(angle))
        eigenvalue = 0.5 - 2 * x2 - mpmath.cos(i * angle) / 2 + 2 * x2 * mpmath.cos(2 * i * angle)
        assert abs(values["eigenvalue"] / eigenvalue - 1) < mpmath.mpf(10) ** -digits


@given(
    value=st.fractions() | st.decimals(-100, 100, places=3).map(Fraction),
    scale=st.integers(-40, 40),
    digits=st.integers(1, 4) | st.integers(1, 60),
)
def test_printed_digits_are_correctly_rounded(value, scale, digits):
    value *= Fraction(10) ** scale
    found = printed("tridiagonal-spectrum", "eigenvalue", digits, n=1, i=1, delta=value)
    if value.denominator == 1:
        assert found == value
    else:
        context = Context(prec=digits, rounding=ROUND_HALF_UP)
        assert found == context.divide(value.numerator, value.denominator)


def test_a_near_tie_goes_to_its_own_side():
    assert printed("min-norm-r2", "x0", 2, n=10**300) == Decimal("0.37")
    assert printed("min-norm-r2", "x2", 2, n=10**300) == Decimal("0.063")
    assert printed("min-norm-r2", "x1", 1, n=6) == Decimal("-0.3")


def test_thousands_of_digits():
    with mpmath.workdps(6100):
        expected = mpmath.nstr((mpmath.sqrt(3) - 1) / 2, 6000, strip_zeros=False)
    assert printed("min-norm-r2", "x0", 6000, n=12) == Decimal(expected)


@pytest.mark.parametrize("zero", HIDDEN_ZEROS, ids=range(len(HIDDEN_ZEROS)))
def test_a_hidden_zero_is_exact_and_a_tiny_number_is_not_zero(zero):
    assert numeric.evaluate(zero, 30) == 0
    with mpmath.workdps(50):
        tiny = numeric.evaluate(zero + Rational(1, 10**3000), 30)
        assert abs(tiny * mpmath.mpf(10) ** 3000 - 1) < 1e-30


@given(st.integers(1, 400))
def test_the_best_rational_approximations_are_not_taken_for_equal(k):
    """p² − 2q² = ±1, so p − q√2 is as small as a nonzero number of its height can be."""
    p, q = 1, 1
    for _ in range(k):
        p, q = p + 2 * q, p + q
    with mpmath.workdps(40):
        product = numeric.evaluate(p - q * sqrt(2), 30) * (p + q * mpmath.sqrt(2))
        assert abs(product - (p * p - 2 * q * q)) < 1e-29


def test_zero_eigenvalues_are_exact_at_a_huge_n():
    formula = symbolic.formula("min-norm-r3").subs(n=10**50)
    first = formula.exact("first_zero")
    assert numeric.evaluate(formula.subs(i=first))["eigenvalue"] == 0
    assert numeric.evaluate(formula.subs(i=first - 1))["eigenvalue"] > 0
    assert numeric.evaluate(symbolic.formula("min-norm-r2").subs(n=10**50, i=1))["gap"] == 0


def test_an_expression_that_sympy_takes_for_zero():
    c = cos(pi**2 / 2160)
    angle = sympy.acos((98 - 14 * c) / (14 * sqrt(50 - 14 * c)), evaluate=False)
    value = numeric.evaluate(sympy.sin(angle, evaluate=False))
    assert value == pytest.approx(7.6154e-4, rel=1e-4)


def test_a_zero_that_cannot_be_proved_gets_no_digits():
    with pytest.raises(CertificationError):
        numeric.evaluate(4 * sympy.atan(sympy.S.One / 5) - sympy.atan(sympy.S.One / 239) - pi / 4)
    assert numeric.evaluate(sympy.sin(1) ** 2 + cos(1) ** 2 - 1) == 0


def test_matrices_keep_their_digits_and_global_precision_is_untouched():
    before = mpmath.mp.prec, flint.ctx.prec
    matrix = numeric.evaluate(sympy.Matrix([[sqrt(2), sqrt(-3) + HEPTAGON]]), 100)
    assert (mpmath.mp.prec, flint.ctx.prec) == before
    with mpmath.workdps(120):
        assert abs(matrix[0, 0] ** 2 - 2) < 1e-100
        assert matrix[0, 1].real == 0
        assert abs(matrix[0, 1] ** 2 + 3) < 1e-100


@pytest.mark.parametrize(
    ("term", "digits", "message"),
    [
        (x + 1, 5, "value for x"),
        ("1 + 1", 5, "takes a formula"),
        (1 / HEPTAGON, 5, "divides by zero"),
        (sympy.zeta(3), 5, "zeta"),
        (pi, 0, "at least 1"),
    ],
)
def test_bad_input(term, digits, message):
    with pytest.raises(InputError, match=message):
        numeric.evaluate(term, digits)
