from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from closed_form_cases import CASES, assert_agrees
from hypothesis import given
from hypothesis import strategies as st

from frobenius import numeric, symbolic
from frobenius.symbolic.errors import InputError, NoExactFormError


def test_every_formula_has_an_independent_solver():
    assert CASES.keys() == symbolic.formulas().keys()


@pytest.mark.parametrize("name", CASES)
@given(random=st.randoms(use_true_random=False), exact=st.booleans())
def test_formula_agrees_with_an_independent_solver(name, random, exact):
    case = CASES[name](random)
    formula = symbolic.formula(name).subs(case.settings)
    assert_agrees(formula.values if exact else numeric.evaluate(formula, 20), case)


def test_r3_agrees_with_the_certified_solver_for_every_even_n_up_to_200():
    counts = set()
    for n in range(8, 201, 2):
        values = numeric.evaluate(symbolic.formula("min-norm-r3").subs(n=n), 40)
        certified = numeric.min_norm(n=n, r=3, digits=40).generators
        with mpmath.workdps(60):
            assert all(abs(values[f"x{k}"] - certified[k]) < 1e-39 for k in range(4)), n
        counts.add(int(values["last_zero"] - values["first_zero"]) + 1)
    assert counts == {1, 2}


@pytest.mark.parametrize("half", range(4, 13))
def test_an_r3_case_is_refused_unless_it_gives_the_optimum(half):
    optimum = numeric.evaluate(symbolic.formula("min-norm-r3").subs(n=2 * half), 20)
    accepted = 0
    for name in ("min-norm-r3-one-zero", "min-norm-r3-two-zeros"):
        for j in range(half + 1):
            try:
                values = numeric.evaluate(symbolic.formula(name).subs(n=2 * half, j=j), 20)
            except InputError:
                continue
            accepted += 1
            assert all(abs(values[f"x{k}"] - optimum[f"x{k}"]) < 1e-15 for k in range(4))
    assert accepted


@pytest.mark.parametrize(("r", "rate"), [(2, 2), (3, 1)])
def test_entries_reach_their_limits_as_a_power_of_n(r, rate):
    n = 10**40
    limit = numeric.evaluate(symbolic.formula(f"min-norm-r{r}-limit"), 90)
    entries = numeric.evaluate(symbolic.formula(f"min-norm-r{r}").subs(n=n), 90)
    assert all(abs(limit[key] - entries[key]) * n**rate < 2 for key in limit.keys() - {"mu"})


@pytest.mark.parametrize(
    ("name", "keys", "symbols"),
    [
        ("min-norm-r2", {"x0", "x1", "x2", "eigenvalue", "gap"}, {"n", "i"}),
        ("min-norm-r3-limit", {"x0", "x1", "x2", "x3"}, set()),
        ("psd-tridiagonal", {"distance"}, {"n", "sigma", "delta", "tau"}),
    ],
)
def test_the_promised_keys_stand_alone_in_the_promised_symbols(name, keys, symbols):
    values = symbolic.formula(name).values
    assert {str(s) for key in keys for s in values[key].free_symbols} == symbols


@pytest.mark.parametrize(("nudge", "inside"), [(0, True), (1, True), (-1, False)])
def test_a_case_is_chosen_rightly_a_hair_from_its_edge(nudge, inside):
    delta = 2 * sympy.cos(sympy.pi / 7) + sympy.Rational(nudge, 10**400)
    formula = symbolic.formula("psd-tridiagonal").subs(n=6, sigma=1, tau=1, delta=delta)
    assert (formula.values["distance"] == 0) == inside
    distance = numeric.evaluate(formula)["distance"]
    assert distance == 0 if inside else mpmath.mpf("1e-400") < distance < mpmath.mpf("2e-400")


def test_settings_accumulate_and_leave_the_formula_as_it_was():
    formula = symbolic.formula("min-norm-r2")
    n = formula.values["x0"].free_symbols.pop()
    assert formula.subs({n: 6}).subs(i=2, beta="0.1").values["gap"] == Fraction(1, 20)
    assert formula.values["x0"].free_symbols == {n}
    assert formula._repr_latex_() == f"$${formula.render('latex')}$$"


def test_keys_that_need_an_optional_array_are_left_out():
    values = symbolic.formula("block-circulant").subs(alpha=1, U=[[[2]]] * 2, V=[[[1]]] * 2).values
    assert values.keys() == {"least_norm", "residual", "norm", "distance", "generators"}
    assert [block[0] for block in values["generators"]] == [Fraction(1, 2), 0]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("min-norm-r2", {"n": 7}, "n is even"),
        ("min-norm-r2", {"n": 4}, "n ≥ 6"),
        ("min-norm-r2", {"n": -6}, "n ≥ 6"),
        ("min-norm-r2", {"i": -1}, "i ≥ 0"),
        ("min-norm-r2", {"n": 12, "i": 7}, "i ≤ n/2"),
        ("min-norm-r2", {"beta": 0}, "beta > 0"),
        ("min-norm-r2", {"n": 6.5}, "integer"),
        ("min-norm-r2", {"n": [6]}, "must be a number"),
        ("min-norm-r2", {"n": sympy.Symbol("m")}, "takes a number"),
        ("min-norm-r2", {"n": 10**1000}, "1,000 digits"),
        ("min-norm-r2", {"n": "__import__('os')"}, "not a number"),
        ("min-norm-almost-full-odd", {"n": 8}, "n/2 is odd"),
        ("min-norm-fejer", {"n": 8, "m": 6}, "m ≤ n/2"),
        ("psd-tridiagonal", {"delta": 1j}, "must be real"),
        ("psd-tridiagonal", {"delta": float("nan")}, "finite"),
        ("psd-tridiagonal", {"sigm": 1}, "did you mean sigma"),
        ("tridiagonal-spectrum", {"i": 0}, "i ≥ 1"),
        ("normal-toeplitz", {"sigma": [1, 2], "tau": [1]}, "makes k = 1"),
        ("normal-toeplitz", {"sigma": [1, 2], "n": 3}, "k ≤ n/2"),
        ("normal-toeplitz", {"sigma": [1, 2]}, "set tau too"),
        ("nearest-circulant", {"M": [[1, 2]]}, "n × n"),
        ("nearest-toeplitz", {"M": [[1, 2], [3]]}, "lengths 2 and 1"),
        ("nearest-toeplitz", {"M": np.eye(17)}, "longer than 16"),
        ("normal-toeplitz", {"sigma": np.ones(401)}, "400 entries"),
        ("nearest-toeplitz", {"M": []}, "empty"),
        ("nearest-pattern", {"P": [[1, 3]]}, "no gap"),
        ("block-circulant", {"k": 4, "alpha": 2}, r"gcd\(alpha, k\) = 1"),
        ("block-circulant", {"U": [[[1]]] * 2, "V": [[[1]]] * 2}, "set alpha too"),
        ("block-circulant-gcd", {"alpha": 0, "U": [[[1], [1]]], "V": [[[1]]] * 2}, "any-w"),
    ],
)
def test_bad_settings_are_named(name, settings, message):
    with pytest.raises(InputError, match=message):
        symbolic.formula(name).subs(settings).render()


def test_a_pseudo_inverse_of_irrationals_is_refused():
    with pytest.raises(NoExactFormError):
        symbolic.formula("procrustes-toeplitz").subs(A=[[sympy.pi]], B=[[1]]).render()
