"""Certified and exact values, held against mpmath, SymPy and the kernel's evaluator."""

import json
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, arb_mat
from hypothesis import given
from hypothesis import strategies as st

from frobenius import proofs
from frobenius.numeric.arithmetic.eigenvalues import eigenvalues
from frobenius.numeric.arithmetic.precision import working_precision
from frobenius.proofs.kernel.evaluator import Evaluator
from frobenius.proofs.kernel.grids import Grid
from frobenius.proofs.kernel.numbers import UndefinedError, UnsettledError, enclosure
from frobenius.proofs.language.parser import Scope
from frobenius.proofs.values.dense import Algebra
from frobenius.proofs.values.evaluator import FastEvaluator
from frobenius.symbolic.errors import CertificationError, InputError, NoExactFormError

CASES = json.loads((Path(__file__).parents[2] / "cases" / "value.json").read_text())
CYCLE = (
    "A = Matrix(2 if i == j else -1 if (i - j) % n == 1 or (j - i) % n == 1 else 0, (i, n), (j, n))"
)


def has_digits(ours, true, digits):
    with mpmath.workdps(3 * digits):
        return abs(ours - true) <= abs(true) * mpmath.mpf(10) ** -digits


def tables(entries, least=1, most=4):
    return st.integers(least, most).flatmap(
        lambda n: st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n, max_size=n)
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["expression"])
def test_hard_values_have_fifty_digits(case):
    with mpmath.workdps(70):
        true = mpmath.mpf(case["value"])
    assert has_digits(proofs.value(case["expression"], define=case["define"], digits=50), true, 50)


@given(tables(st.builds(complex, st.integers(-5, 5), st.integers(-2, 2))), st.integers(5, 60))
def test_singular_values_agree_with_mpmath_at_twice_the_digits(rows, digits):
    n = len(rows)
    ours = proofs.value(
        f"Matrix(singular_value(A*pi, i), (i, {n}), (j, 1))", read={"A": rows}, digits=digits
    )
    with mpmath.workdps(2 * digits + 20):
        true = sorted(mpmath.svd_c(mpmath.matrix(rows) * mpmath.pi, compute_uv=False), reverse=True)
    rank = np.linalg.matrix_rank(np.array(rows))
    assert all(has_digits(ours[k], true[k], digits) for k in range(rank))
    assert all(ours[k] == 0 for k in range(rank, n))


@given(tables(st.integers(-9, 9), 2, 7), st.integers(0, 80), st.sampled_from([0, 3]))
def test_eigenvalue_balls_are_narrow_and_hold_mpmaths(rows, scale, shift):
    """With a shift, the eigenvalues crowd around it as the scale shrinks."""
    table = np.array(rows, dtype=object)
    whole = table + table.T + shift * 2**scale * np.eye(len(rows), dtype=int).astype(object)
    with mpmath.workdps(150):
        true = [mpmath.nstr(x, 140) for x in mpmath.eigsy(mpmath.matrix(whole.tolist()))[0]]
    with working_precision(200):
        balls = eigenvalues(arb_mat(whole.tolist()))
    with working_precision(600):
        for ball, x in zip(balls, true, strict=True):
            assert ball.overlaps(arb(x, "1e-100"))
            assert ball.rad() < arb(2) ** (scale - 170)


def test_eigenvalue_balls_hold_for_every_matrix_among_the_balls():
    with working_precision(200):
        wide = arb(1, "1e-20")
        top = eigenvalues(arb_mat([[wide, wide], [wide, wide]]))[1]
        assert top.contains(2 + arb("1.9e-20")) and top.contains(2 - arb("1.9e-20"))


WORDS = [
    *("det(A)", "inv(A)", "pinv(A)", "rank(A)", "A**-2", "A**70", "A*A.H", "norm(A)**2", "cond(A)"),
    *("norm(A, 'nuc')", "singular_value(A, 0)", "eigenvalue(A + A.H, 0)", "eigenvalue(A, 1)"),
    *("pinv(block([[A, 2*A]]))", "Matrix(1/(i - 2*j + A[0, 0]), (i, 2), (j, 2))"),
    "Sum((k - 2)**(k - 3) % 3 if k < 2 or Abs(k - 4) == 1 else floor(k/-3), (k, 0, rank(A) + 2))",
]


@pytest.mark.parametrize("exact", [False, True])
@given(tables(st.sampled_from(["0", "1", "-2", "1/3", "I", "sqrt(2)"]), 1, 3))
def test_the_fast_evaluator_means_what_the_kernels_does(exact, rows):
    scope = Scope(principal=True).defining([f"A = {rows}".replace("'", "")])

    def outcome(evaluator, term):
        try:
            value = evaluator.value(term, {})
        except UndefinedError:
            return []
        return list(map(enclosure, value.entries if isinstance(value, Grid) else [value]))

    for term in map(scope.term, WORDS):
        with working_precision(200):
            try:
                fast = outcome(FastEvaluator(algebra=Algebra(exact)), term)
                slow = outcome(Evaluator(), term)
            except UnsettledError:
                assert "sqrt" in str(rows)
                continue
            assert all(x.overlaps(y) for x, y in zip(fast, slow, strict=True)), term


@pytest.mark.parametrize(
    "expression",
    [
        "eigenvalue(A, 0)",
        "eigenvalue(A, 2) - eigenvalue(A, 1)",
        "singular_value(Matrix(cos(i - j), (i, 4), (j, 5)), 3)",
        "eigenvalue(Matrix(I*(i - j), (i, 5), (j, 5)), 2)",
        "Sum(cos(2*pi*k/n), (k, 1, n))",
    ],
)
def test_zero_is_given_when_it_is_proved(expression):
    assert proofs.value(expression, define=["n = 14", CYCLE]) == 0


def test_a_tiny_number_is_not_zero_and_an_unproved_zero_is_a_bound():
    with mpmath.workdps(40):
        true = mpmath.exp(-20000)
    assert has_digits(proofs.value("log(exp(1) + exp(-19999)) - 1", digits=20), true, 20)
    with pytest.raises(CertificationError, match=r"bits of precision.*the value is 0 ± "):
        proofs.value("atan(1/2) + atan(1/3) - pi/4")


def test_a_tiny_imaginary_part_has_its_own_digits():
    with mpmath.workdps(40):
        true = mpmath.mpf(10) ** -200
    assert has_digits(proofs.value("exp(I/10**200)", digits=20).imag, true, 20)


def test_exact_values():
    assert proofs.value("Sum(cot(pi*k/7)**2, (k, 1, 6))", exact=True) == 10
    assert proofs.value("norm([[1, 1], [1, 0]], 2)", exact=True).equals(sympy.GoldenRatio)
    rows = [[Fraction(1, 3), 2j], [1, 5]]
    difference = (
        proofs.value("inv(A)", read={"A": rows}, exact=True)
        - sympy.Matrix([[sympy.Rational(1, 3), 2 * sympy.I], [1, 5]]).inv()
    )
    assert difference.expand().is_zero_matrix
    with pytest.raises(NoExactFormError):
        proofs.value("eigenvalue([[pi, 1], [1, 0]], 0)", exact=True)


@given(tables(st.integers(-5, 5), 2, 4))
def test_optima_agree_with_numpy(rows):
    table, n = np.array(rows, dtype=float), len(rows)
    unknown = f"(X, real matrix({n}, {n}))"

    def ours(text):
        answer = proofs.value(text, read={"A": rows})
        return np.array(answer.tolist() if hasattr(answer, "rows") else answer, dtype=float)

    basis = np.array([np.eye(n, k=k) for k in range(1 - n, n)])
    columns = (table @ basis).reshape(len(basis), -1).T
    error = columns @ np.linalg.lstsq(columns, table.T.ravel())[0] - table.T.ravel()
    squared = ours(f"minimum(norm(A*X - A.T)**2, {unknown}, is_toeplitz(X))")
    assert squared == pytest.approx(error @ error, abs=1e-9)
    spectrum = np.linalg.svd(table)[1]
    for constraint, gaps in (("unitary(X)", spectrum - 1), ("rank(X) <= 1", spectrum[1:])):
        moved = ours(f"minimum(norm(A - X)**2, {unknown}, {constraint}) + 1")
        assert moved == pytest.approx(gaps @ gaps + 1)
    values, vectors = np.linalg.eigh((table + table.T) / 2)
    nearest = vectors * values.clip(0) @ vectors.T
    ones = f"Matrix(pi, (i, {n}), (j, {n}))"  # so that no entry is zero
    moved = ours(f"argmin(norm(A - X), {unknown}, psd(X)) + {ones}")
    assert moved == pytest.approx(nearest + np.pi)


def test_a_circulant_semidefinite_problem_agrees_with_its_solver():
    from frobenius import numeric

    ends = "X*e == 0 and X*f == f"
    band = (
        "ForAll(implies(Min((i - j) % n, (j - i) % n) > 3, X[i, j] == 0), (i, 0, n-1), (j, 0, n-1))"
    )
    ours = proofs.value(
        f"argmin(norm(X), (X, real matrix(n, n)), psd(X) and {ends} and {band})[0, 2]",
        define=["n = 14", "e = Matrix(1, (i, n), (j, 1))", "f = Matrix((-1)**i, (i, n), (j, 1))"],
        digits=30,
    )
    assert has_digits(ours, numeric.min_norm(14, 3, digits=40).generators[2], 30)


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("x + 1", "x has no value"),
        (r"\sin x", "x has no value"),
        ("1/(2 - 2)", "undefined: division by zero"),
        ("inv([[1, 2], [2, 4]])", "singular"),
        ("eigenvalue([[1, 2], [3, 4]], 0)", "Hermitian"),
        ("det(eye(1001))", "past the limit"),
        ("Sum(k, (k, 1, 10**7))", "past the limit"),
        ("1 < 2", "statement"),
        ("minimum(trace(X), (X, real matrix(2, 2)))", "Frobenius norm"),
        ("argmin(norm(X*[1, 0]), (X, real matrix(2, 2)))", "more than one"),
        ("minimum(norm(X), (X, real matrix(1, 1)), X[0, 0] == 1 and X == 0)", "no matrix meets"),
    ],
)
def test_bad_input_names_its_cause(expression, cause):
    with pytest.raises(InputError, match=cause):
        proofs.value(expression)


def test_the_time_limit_holds():
    with pytest.raises(CertificationError, match="the time ran out"):
        proofs.value("det(Matrix(sin(i*j + 1), (i, 1000), (j, 1000)))", timeout=0.3)
