"""Derived formulas, held against values that were found by brute force."""

import json
from fractions import Fraction
from math import comb
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from frobenius import numeric, proofs
from frobenius.numeric.arithmetic.precision import working_precision
from frobenius.proofs.claims import Claim
from frobenius.proofs.deriving.finding import find
from frobenius.proofs.deriving.problem import Problem
from frobenius.symbolic.errors import InputError
from frobenius.symbolic.printing.expressions import json_string

CASES = json.loads((Path(__file__).parents[2] / "cases" / "derive.json").read_text())


def formula_of(expression, var, given=(), define=()):
    """The formula alone, as it reads back from JSON."""
    problem = Problem.of(Claim(expression, tuple(var), tuple(given), tuple(define)))
    with working_precision(problem.bits):
        return sympy.sympify(
            json_string((find(problem, 40) or find(problem, 40, thorough=True)).formula)
        )


def at(formula, **values):
    return formula.subs({name: sympy.S(value) for name, value in values.items()}).doit()


def matrix(entry):
    return [f"A = Matrix({entry}, (i, n), (j, n))"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["expression"][:30])
def test_the_cases_are_found(case):
    formula = formula_of(case["expression"], case["var"], case["given"], case["define"])
    for point in case["points"]:
        true = sympy.Float(point["value"], 50)
        assert abs(at(formula, **point["at"]).evalf(50) - true) < 1e-40 * max(1, abs(true))


@settings(max_examples=8, phases=[Phase.generate])
@given(st.lists(st.integers(-3, 3), min_size=1, max_size=3), st.integers(-3, 3), st.booleans())
def test_sums_agree_with_brute_force(coefficients, base, binomial):
    polynomial = " + ".join(f"({c})*k**{d}" for d, c in enumerate(coefficients))
    summand = f"({polynomial})*({base})**k" + "*binomial(n, k)" * binomial
    formula = formula_of(f"Sum({summand}, (k, 0, n))", ["n: integer"], ["n >= 0"])
    for n in (0, 1, 2, 3, 4, 61):
        weights = [base**k * (comb(n, k) if binomial else 1) for k in range(n + 1)]
        terms = (w * c * k**d for k, w in enumerate(weights) for d, c in enumerate(coefficients))
        assert at(formula, n=n) == sum(terms)


@settings(max_examples=8, phases=[Phase.generate])
@given(*[st.integers(-3, 3)] * 4)
def test_tridiagonal_determinants_agree_with_brute_force(corner, diagonal, below, above):
    entry = f"({corner} if i == 0 else {diagonal}) if i == j else {below} if i == j + 1 else "
    define = matrix(f"{entry}{above} if j == i + 1 else 0")
    formula = formula_of("det(A)", ["n: integer"], ["n >= 1"], define)
    for n in (1, 2, 3, 8, 23):
        table = sum(
            x * np.eye(n, k=k, dtype=int) for k, x in enumerate([below, diagonal, above], -1)
        )
        table[0, 0] = corner
        true = int(sympy.Matrix(table).to_DM().det())
        assert abs(complex(at(formula, n=n).evalf(40, chop=True)) - true) <= 1e-12 * max(
            1, abs(true)
        )


@pytest.mark.parametrize(
    ("expression", "entry", "brute_force"),
    [
        ("det(A)", "1/(i + j + 1)", mpmath.det),
        ("det(A)", "(j - i) % n + 1", mpmath.det),
        ("det(A)", "i + 2 if i == j else 1", mpmath.det),
        ("norm(inv(A), oo)", "2 if i == j else -1 if abs(i - j) == 1 else 0", None),
        ("cond(A)", "2 if i == j else -1 if abs(i - j) == 1 else 0", None),
        ("inv(A)[0, 0]", "3 if i == j else -1 if abs(i - j) == 1 else 0", None),
        ("norm(A, 'nuc')", "1 if abs(i - j) == 1 else 0", None),
        ("norm(A, 2)", "i + j", None),
    ],
)
def test_each_shape_agrees_with_brute_force(expression, entry, brute_force):
    formula = formula_of(expression, ["n: integer"], ["n >= 1"], matrix(entry))
    words = {"inv": np.linalg.inv, "norm": np.linalg.norm, "cond": np.linalg.cond, "oo": np.inf}
    for n in (1, 2, 3, 6, 29):
        rows = [
            [eval(entry, {"i": Fraction(i), "j": j, "n": n}) for j in range(n)] for i in range(n)
        ]
        with mpmath.workdps(120):
            exact = mpmath.matrix(
                [[mpmath.mpf(x.numerator) / x.denominator for x in r] for r in rows]
            )
            table = np.array(rows, dtype=float)
            true = brute_force(exact) if brute_force else eval(expression, {**words, "A": table})
            assert abs(at(formula, n=n).evalf(30, chop=1e-999) - true) <= 1e-10 * abs(true)


def test_special_values_of_a_parameter_become_cases():
    formula = formula_of("Sum(cos(k*x), (k, 1, n))", ["n: integer", "x: real"], ["n >= 0"])
    assert [at(formula, n=5, x=x) for x in ("0", "-4*pi", "pi")] == [5, 5, -1]
    entry = "a + b if i == j else a if j == i + 1 else b if i == j + 1 else 0"
    formula = formula_of("det(A)", ["n: integer", "a, b: real"], ["n >= 1"], matrix(entry))
    assert at(formula, n=2, a=3, b=3) == 6 * 6 - 3 * 3


def test_small_and_negative_sizes_become_cases():
    formula = formula_of("Sum(cos(2*pi*k/n)**2, (k, 1, n))", ["n: integer"])
    assert [at(formula, n=n) for n in (-7, 0, 1, 2, 3)] == [0, 0, 1, 2, sympy.Rational(3, 2)]


def test_a_matrix_is_found_with_its_corner():
    formula = formula_of("inv(A)", ["n: integer"], ["n >= 1"], matrix("Min(i, j) + 1"))
    for n in (1, 2, 5):
        table = sympy.Matrix(n, n, lambda i, j: min(i, j) + 1)
        assert at(formula, n=n).as_explicit() * table == sympy.eye(n)


@pytest.mark.parametrize("late", [47, 10**6 + 3])
def test_a_pattern_that_ends_is_never_proved(late):
    """The values are n up to `late`, and n + 1 from there on."""
    total = f"Sum(2 if k == {late} else 1, (k, 1, n))"
    found = proofs.derive(total, "n: integer", "n >= 1", timeout=40)
    assert found.verdict != "proved" or at(found.formula, n=late + 5) == late + 6
    assert found.formula is None or late > 100 or at(found.formula, n=late + 5) == late + 6


def test_travaglias_entries_for_bandwidth_two():
    ends = "X*e == 0 and X*f == f"
    band = (
        "ForAll(implies(Min((i - j) % n, (j - i) % n) > 2, X[i, j] == 0), (i, 0, n-1), (j, 0, n-1))"
    )
    formula = formula_of(
        f"argmin(norm(X), (X, real matrix(n, n)), psd(X) and {ends} and {band})[0, 2]",
        ["n: integer"],
        ["n >= 6", "n % 2 == 0"],
        ["e = Matrix(1, (i, n), (j, 1))", "f = Matrix((-1)**i, (i, n), (j, 1))"],
    )
    assert float(at(formula, n=100)) == pytest.approx(numeric.min_norm(100, 2).generators[2])


@pytest.mark.parametrize("structure", ["circulant", "toeplitz", "hankel"])
def test_the_distance_of_any_matrix_to_a_pattern(structure):
    distance = f"minimum(norm(M - X)**2, (X, matrix(n, n)), is_{structure}(X))"
    formula = at(formula_of(distance, ["M: matrix(n, n)"]), n=3).doit()
    table = np.array([[1, 2j, 3], [-4, 5, 1 + 1j], [0, 7, -2]])
    entries = {x: table[tuple(map(int, x.indices))] for x in formula.atoms(sympy.Indexed)}
    true = numeric.nearest(table, structure).distance ** 2
    assert complex(formula.subs(entries)) == pytest.approx(true)


def test_with_no_formula_the_first_values_and_a_recurrence_are_given():
    found = proofs.derive("Sum(binomial(n, k)**3, (k, 0, n))", "n: integer", "n >= 0", timeout=900)
    franel = [sum(comb(n, k) ** 3 for k in range(n + 1)) for n in range(70)]
    assert (found.verdict, found.formula, found.claim) == ("undecided", None, None)
    assert [value for _, value in found.values] == franel[:12]
    assert found.recurrence.subs("n", 60).replace(sympy.Function("f"), franel.__getitem__) == 0


@pytest.mark.parametrize(
    ("expression", "var", "given", "cause"),
    [
        ("Sum(1/k, (k, 0, n))", "n: integer", "n >= 0", "undefined at n = 0"),
        ("trace(inv(a*eye(n)))", ["n: integer", "a: real"], "n >= 1", "undefined at a = 0"),
        ("Sum(k, (k, 0, n))", (), (), "n is not declared"),
        ("Sum(k, (k, 0, n))", "n: integer", ["n > 1", "n < 1"], "meet the hypotheses"),
        ("n == 1", "n: integer", (), "statement"),
    ],
)
def test_bad_input_names_its_cause(expression, var, given, cause):
    with pytest.raises(InputError, match=cause):
        proofs.derive(expression, var, given)


def test_code_has_words_for_what_derived_formulas_hold():
    text = "Product(factorial(k), (k, 0, n - 1))*binomial(2*n, n) + cot(pi/n) + harmonic(n)"
    entry = sympy.IndexedBase("M")[sympy.Symbol("n") - 3, 0]
    names = {}
    exec(proofs.Derivation("", sympy.sympify(text) + entry).render("python"), names)
    value = names["closed_form"](np.array([[1, 2], [300, 4]]), 4)["value"]
    assert value == pytest.approx(12 * 70 + 1 + 25 / 12 + 300)
