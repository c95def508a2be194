import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import cvxpy
import flint
import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from hypothesis import example, given
from hypothesis import strategies as st

from frobenius import numeric, symbolic
from frobenius.numeric.arithmetic.precision import working_precision
from frobenius.numeric.independent.min_norm import dykstra, quadratic_program
from frobenius.numeric.min_norm import certified as min_norm_enclosure
from frobenius.numeric.min_norm.certified import (
    dirichlet_kernel,
    distance_bound,
    dual_spectrum,
    enclose_min_norm,
)
from frobenius.symbolic.errors import CertificationError, InputError
from frobenius.symbolic.min_norm import exact as min_norm_exact
from frobenius.symbolic.min_norm import support as min_norm_support

ALL_CASES = json.loads((Path(__file__).parents[2] / "cases" / "solve.json").read_text())
CASES = [case for case in ALL_CASES if case["args"].startswith("min-norm")]


def sizes(largest):
    halves = st.integers(1, largest // 2)
    return halves.flatmap(lambda half: st.tuples(st.just(2 * half), st.integers(1, half)))


def value(expression, digits):
    return mpmath.mpf(sympy.N(expression, digits, maxn=10 * digits)._mpf_ if expression else 0)


def worst(computed, expected):
    return max(abs(a - b) for a, b in zip(computed, expected, strict=True))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"])
def test_recorded_cases_in_every_arithmetic(case):
    _, _, n, _, r = case["args"].split()
    n, r = int(n), int(r)
    exact = symbolic.min_norm(n, r)
    with mpmath.workdps(80):
        expected = [mpmath.mpf(text) for text in [*case["leading_rows"][0], case["distance"]]]
        for result, error in (
            (numeric.min_norm(n, r), 1e-15),
            (numeric.min_norm(n, r, 1, 52), 1e-53),
        ):
            assert worst([*result.generators, result.distance], expected) < error
        assert worst([value(x, 70) for x in [*exact.generators, exact.distance]], expected) < 1e-53


def test_float64_is_the_papers_quadratic_program_at_every_small_size():
    for n in range(2, 50, 2):
        for r in range(1, n // 2 + 1):
            result, expected = numeric.min_norm(n, r), quadratic_program(n, r)
            assert worst(result.eigenvalues[: n // 2 + 1], expected) < 1e-11, (n, r)
            assert result.active == tuple(k for k in range(1, n // 2) if expected[k] < 1e-10)


@pytest.mark.parametrize(("n", "r"), [(2, 1), (8, 1), (8, 2), (12, 3), (12, 5), (12, 6), (14, 4)])
def test_float64_is_dykstras_limit(n, r):
    assert np.abs(numeric.min_norm(n, r, 3).matrix - dykstra(n, r, 3.0)).max() < 1e-10


def test_dykstra_owns_up_when_it_has_not_settled():
    with pytest.raises(CertificationError):
        dykstra(12, 2, max_cycles=5)


@pytest.mark.parametrize(("n", "r"), [(6, 2), (10, 3), (12, 3), (12, 4)])
def test_float64_agrees_with_a_semidefinite_program(n, r):
    x, i = cvxpy.Variable((n, n), PSD=True), np.arange(n)
    outside = np.minimum((i - i[:, None]) % n, (i[:, None] - i) % n) > r
    f = (-1.0) ** i
    constraints = [x[outside] == 0, x @ np.ones(n) == 0, x @ f == f]
    least = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum_squares(x)), constraints).solve("CLARABEL")
    result = numeric.min_norm(n, r)
    assert result.distance**2 == pytest.approx(least, rel=1e-6)
    assert np.abs(result.matrix - x.value).max() < 1e-4


@given(sizes(80))
def test_the_fields_describe_a_feasible_matrix(size):
    n, r = size
    result = numeric.min_norm(n, r, beta=2)
    x, f = np.asarray(result.matrix), (-1.0) ** np.arange(n)
    assert np.array_equal(x, x.T) and not x[0, r + 1 : n - r].any() and result.unique
    assert np.abs(x.sum(axis=1)).max() < 1e-13 and np.abs(x @ f - 2 * f).max() < 1e-13
    assert worst(np.linalg.eigvalsh(x), np.sort(result.eigenvalues)) < 1e-13
    assert result.eigenvalues.min() == 0
    assert result.distance == pytest.approx(np.linalg.norm(x), rel=1e-14)


@given(sizes(400))
@example((1000, 250))
@example((1000, 499))
@example((2000, 931))  # conjugate gradients
@example((6000, 2))  # nearly parallel constraints
@example((6000, 12))
def test_float64_loses_few_digits(size):
    result, reference = numeric.min_norm(*size), numeric.min_norm(*size, digits=18)
    expected = np.array(reference.generators, dtype=float)
    assert np.abs(result.generators - expected).max() < 2e-14 * expected[0]
    assert result.active == reference.active


@pytest.mark.parametrize("n", [200_000, 333_334])
def test_a_narrow_band_on_a_long_ring_keeps_its_digits(n):
    expected = 1 / (8 + 8 * np.cos(2 * np.pi / n))  # Theorem 5.1
    assert numeric.min_norm(n, 2).generators[2] == pytest.approx(expected, rel=1e-14)


def test_a_large_problem_needs_no_matrix():
    n = 100_000
    expected = (-1.0) ** np.arange(n) / n  # Theorem 4.4, for even n/2
    expected[[0, n // 2]] = 2 / n, 0
    assert np.abs(numeric.min_norm(n, n // 2 - 1).generators - expected).max() < 1e-13 / n


@given(sizes(36), st.integers(1, 1000))
@example((12, 3), 1000)
@example((12, 6), 1000)
@example((12, 5), 1000)
@example((12, 3), 1)
def test_certified_digits_are_those_of_the_exact_answer(size, digits):
    result, exact = numeric.min_norm(*size, "0.3", digits), symbolic.min_norm(*size, "0.3")
    with mpmath.workdps(digits + 30):
        unit = mpmath.mpf(10) ** -digits
        for field in ("generators", "eigenvalues"):
            expected = [value(x, digits + 30) for x in getattr(exact, field)]
            assert worst(getattr(result, field), expected) <= unit * max(expected)
        assert abs(result.distance / value(exact.distance, digits + 30) - 1) <= unit / 10
    assert result.active == exact.active


@given(sizes(36), st.integers(1, 400))
@example((12, 3), 400)
def test_enclosures_contain_the_exact_answer_and_are_narrow(size, bits):
    n, r = size
    enclosure, exact = enclose_min_norm(n, r, bits), symbolic.min_norm(n, r)
    balls = [*enclosure.entries, *enclosure.eigenvalues, enclosure.norm]
    numbers = [*exact.generators[: r + 1], *exact.eigenvalues[: n // 2 + 1], exact.distance]
    with working_precision(2000):
        for ball, number in zip(balls, numbers, strict=True):
            assert ball.overlaps(arb(str(sympy.N(number, 500, maxn=5000)), "1e-490"))
            assert ball.rad() < arb(2) ** -bits


@given(sizes(24), st.randoms(), st.integers(0, 12))
def test_the_bound_holds_for_multipliers_that_are_wrong(size, random, closeness):
    n, r = size
    face = min_norm_support.optimal_float_face(n, r)
    near = dict(zip([*face.support, n // 2], [*face.multipliers, 1], strict=True))
    point = {
        k: arb(near.get(k, 0) * n / face.spectrum[-1] + random.random() / 10**closeness)
        for k in range(n // 2 + 1)
    }
    with working_precision(200):
        spectrum = list(map(dual_spectrum(n, dirichlet_kernel(n, r), point), range(n // 2 + 1)))
        bound = distance_bound(point, spectrum)
    errors = np.array([float(value) for value in spectrum]) - quadratic_program(n, r)
    assert not bound < np.linalg.norm([*errors, *errors[1:-1]]) - 1e-12
    assert closeness < 8 or bound < 0.01


def test_a_negative_multiplier_bounds_nothing():
    point = {1: arb(-1), 2: arb(1)}
    assert not distance_bound(point, [arb(0), arb(0), arb(1)]).is_finite()


@pytest.mark.parametrize("start", [[0], [0, 2], [0, 1, 7, 8]])
def test_a_wrong_guess_of_the_active_set_is_mended(start, monkeypatch):
    expected = numeric.min_norm(20, 6, digits=40)
    guess = min_norm_support.FloatFace(20, 6, np.array(start))
    for module in (min_norm_enclosure, min_norm_exact):
        monkeypatch.setattr(module, "optimal_float_face", lambda n, r: guess)
    assert worst(numeric.min_norm(20, 6, digits=40).generators, expected.generators) < 1e-41
    assert symbolic.min_norm(20, 6).active == expected.active


def test_no_answer_is_given_on_the_wrong_face(monkeypatch):
    for module in (min_norm_enclosure, min_norm_exact):
        first_face = lambda solve, r, start: solve(np.array([0]))  # noqa: E731
        monkeypatch.setattr(module, "optimal_face", first_face)
    with pytest.raises(CertificationError):
        min_norm_enclosure.enclose_min_norm(20, 6, 10)
    with pytest.raises(ArithmeticError):
        symbolic.min_norm(20, 6)


@given(sizes(100))
def test_single_exchanges_take_over_from_a_cycle(size):
    expected = numeric.min_norm(*size).generators
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(min_norm_support, "_exchange_many", lambda solve, r, face: face)
        assert worst(numeric.min_norm(*size).generators, expected) < 1e-14


@pytest.mark.parametrize("beta", [1e150, 1e-150, 1e300, 1e-300, Fraction(1, 3), sympy.pi])
def test_float64_scales_with_beta(beta):
    result = numeric.min_norm(12, 3, beta)
    assert result.generators[:4] / float(beta) == pytest.approx([0.25, -0.125, 0.125, -0.125])
    assert result.distance / float(beta) == pytest.approx(30**0.5 / 4, rel=1e-15)
    assert result.active == (3, 4)


@pytest.mark.parametrize("beta", [sympy.S(10) ** 150, sympy.S(10) ** -5000, sympy.sqrt(2) - 1])
def test_certified_digits_scale_with_beta(beta):
    result = numeric.min_norm(12, 3, beta, digits=60)
    with mpmath.workdps(80):
        assert abs(8 * result.generators[2] / value(beta, 80) - 1) < 1e-60


@pytest.mark.parametrize("beta", ["1e400", "1e-400", 1.7e308, 5e-324])
def test_float64_refuses_what_it_cannot_hold(beta):
    with pytest.raises(InputError, match="digits"):
        numeric.min_norm(12, 3, beta)


@pytest.mark.parametrize("solve", [numeric.min_norm, symbolic.min_norm])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(((n, 1), "n ") for n in (7, 0, -4, 12.0, "12", True, None, 10**30)),
        *(((12, r), "r ") for r in (0, -1, 7, 2.5)),
        *(((12, 3, b), "beta") for b in (0, -1, 1j, "x", np.nan, np.inf, None, [1], -sympy.pi)),
    ],
)
def test_bad_arguments_are_named(solve, arguments, cause):
    with pytest.raises(InputError, match=f"^{cause}"):
        solve(*arguments)


@pytest.mark.parametrize("options", [{"digits": 0}, {"digits": 2.5}, {"beta": sympy.Symbol("b")}])
def test_bad_options(options):
    with pytest.raises(InputError):
        numeric.min_norm(12, 3, **options)


def test_precision_is_left_alone():
    before = mpmath.mp.prec, flint.ctx.prec
    numeric.min_norm(12, 4, digits=200), symbolic.min_norm(12, 4)
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_float64_loads_nothing_heavy():
    script = (
        "import sys; from frobenius import numeric; numeric.min_norm(12, 3);"
        "sys.exit(bool({'sympy', 'flint', 'mpmath', 'z3', 'hypothesis'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
