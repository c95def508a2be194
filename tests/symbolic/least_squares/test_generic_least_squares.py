"""Symbols and radicals in the entries: formulas must specialise to the dense answer."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from least_squares_cases import (
    FAMILIES,
    as_complex,
    assert_certified,
    draw_case,
    generators,
)
from sympy import I, Matrix, Rational, sqrt
from sympy.solvers.diophantine.diophantine import sum_of_four_squares

from frobenius import numeric, symbolic
from frobenius.numeric.independent import least_squares as independent
from frobenius.symbolic.arithmetic.enclosure import enclose
from frobenius.symbolic.errors import NoExactFormError
from frobenius.symbolic.least_squares import generic as generic_least_squares
from frobenius.symbolic.printing import expressions as printing

T, Z = sympy.Symbol("t", real=True), sympy.Symbol("z")
POINT = {T: Rational(13, 7), Z: Rational(2, 11) + 3 * I}
SOME_FAMILIES = [
    *(f"nearest {kind}" for kind in ("skew-circulant", "hermitian-toeplitz", "pattern")),
    *(f"procrustes {kind}" for kind in ("toeplitz", "hermitian-toeplitz", "pattern")),
    "block-circulant",
]


def small_case(family, random, terms):
    """A case with one of `terms` added to an entry of each matrix."""
    while True:
        case = draw_case(family, random)
        if case.solve(numeric).structured.layout.count <= 4:
            break

    def changed(x):
        if not isinstance(x, np.ndarray) or (x is case.arguments[-1] and "pattern" in family):
            return x
        x = Matrix(x.real.astype(int)) + I * Matrix(x.imag.astype(int))
        x[int(random.integers(len(x)))] += terms[random.integers(len(terms))]
        return x

    return mapped(case, changed)


def mapped(case, change):
    options = {name: change(value) for name, value in case.options.items()}
    return type(case)(case.problem, tuple(map(change, case.arguments)), options, None)


def at_point(x):
    if not hasattr(x, "xreplace"):
        return x
    value = x.xreplace(POINT)
    return sympy.expand(value.applyfunc(sympy.radsimp) if value.is_Matrix else sympy.radsimp(value))


@pytest.mark.parametrize("family", SOME_FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_formulas_specialise_to_the_exact_answer(family, seed):
    case = small_case(family, np.random.default_rng(seed), [T, Z, 1 / (T + 1)])
    result = case.solve(symbolic)
    matrix, squared_distance, nullity = mapped(case, at_point).oracle()
    assert all(at_point(factor) != 0 for factor in result.assumes_nonzero)
    assert at_point(result.matrix) == matrix
    assert at_point(result.distance**2) == squared_distance
    assert len(result.free_directions) == nullity


@given(random=generators())
def test_radicals_agree_in_all_three_arithmetics(random):
    family = list(FAMILIES)[random.integers(len(FAMILIES))]
    case = small_case(family, random, [sqrt(2), sqrt(6) * I, 2 ** Rational(1, 3), sympy.pi])
    exact, rounded = case.solve(symbolic), case.solve(numeric, digits=30)
    assert exact.assumes_nonzero == ()
    assert_certified(rounded, exact.matrix.evalf(60), (exact.distance**2).evalf(60), 30)
    solver = getattr(independent, f"dense_{case.problem}")
    matrix, squared_distance, nullity = solver(*case.arguments, **case.options)
    assert np.allclose(as_complex(rounded.matrix), matrix, atol=1e-9)
    assert float(rounded.distance) ** 2 == pytest.approx(squared_distance, abs=1e-9)
    assert len(exact.free_directions) == len(rounded.free_directions) == nullity


def test_the_assumption_is_exactly_that_the_rank_does_not_drop():
    a, b, c, d = sympy.symbols("a b c d", real=True)
    result = symbolic.block_circulant([a, b], [c, d], k=2, alpha=1)
    assert set(result.assumes_nonzero) == {a - b, a + b}
    assert result.solvable
    assert sympy.simplify(result.matrix * Matrix([a, b])) == Matrix([c, d])


@pytest.mark.parametrize(
    "row",
    [
        [sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)],
        [sympy.cos(sympy.pi / 7) - sympy.cos(2 * sympy.pi / 7) + sympy.cos(3 * sympy.pi / 7), 0.5],
        [sympy.sin(T) ** 2 + sympy.cos(T) ** 2, 1],
    ],
)
def test_a_hidden_relation_lowers_the_rank(row):
    result = symbolic.procrustes([row, [1, 1]], [1, 2], "toeplitz")
    value = float(row[1])
    expected = independent.dense_procrustes([[value, value], [1, 1]], [1, 2], "toeplitz").matrix
    assert not result.unique
    assert np.allclose(as_complex(result.matrix.subs(T, 1)), expected)
    direction = as_complex(result.free_directions[0].subs(T, 1))
    assert abs(direction.sum()) < 1e-12 * abs(direction).max()


def test_the_distance_with_a_complex_radical_in_a_long_denominator():
    w = sqrt(-3 + I)
    a, b = (
        [[w, 1, sympy.E], [2, sqrt(5), w], [1, 0, 2 * w]],
        [[1, w, 0], [0, 1, 2], [sympy.E, 1, 1]],
    )
    exact, rounded = symbolic.procrustes(a, b, "hankel"), numeric.procrustes(a, b, "hankel")
    assert complex(enclose(exact.distance, 200)) == pytest.approx(rounded.distance)
    assert not exact.matrix.has(sympy.atan)


def test_many_unknowns_with_one_radical():
    random = np.random.default_rng(0)
    a, x = Matrix(random.integers(-3, 4, (18, 16))), Matrix(random.integers(-3, 4, 16))
    a[0, 0] += sqrt(2)
    result = symbolic.procrustes(a, a * x, "toeplitz")
    assert (result.matrix, result.distance) == (x, 0)


def test_a_tiny_radical_is_not_taken_for_zero():
    tiny = sqrt(10**200 + 1) - 10**100
    for result in (
        symbolic.procrustes([[1, 1], [1, 1 + tiny]], [0, tiny], "toeplitz"),
        numeric.procrustes([[1, 1], [1, 1 + tiny]], [0, tiny], "toeplitz", digits=20),
    ):
        assert (list(result.matrix), result.distance, result.unique) == ([-1, 1], 0, True)


def test_an_answer_too_large_to_write_points_to_digits(monkeypatch):
    monkeypatch.setattr(generic_least_squares, "MOST_WORK", 10_000)
    a = Matrix(4, 4, sympy.symbols("a:16", real=True))
    with pytest.raises(NoExactFormError, match="digits"):
        symbolic.procrustes(a, sympy.eye(4), "toeplitz")


def test_a_formula_of_megabytes_is_refused_before_it_is_built():
    a, b = (Matrix(3, 3, sympy.symbols(f"{name}:9")) for name in "ab")
    with pytest.raises(NoExactFormError, match="too large"):
        symbolic.procrustes(a, b, "toeplitz")


def test_a_long_formula_is_printed_in_full_but_not_in_the_summary():
    terms = sympy.symbols("t:210", real=True)
    result = symbolic.procrustes([[1 + T]], [[sympy.Add(*terms)]], "toeplitz")
    assert "long formula" in repr(result)
    names = {symbol.name: symbol for symbol in (T, *terms)}
    for text in (printing.render(result.matrix[0]), printing.json_string(result.matrix[0])):
        assert sympy.sympify(text, names) == result.matrix[0]


def test_a_distance_that_sympy_cannot_factor():
    square = 988879021417302770968443753202049788673333675235085717
    row = sum_of_four_squares(square)
    assert symbolic.nearest([row], [[0, 0, 0, 0]]).distance.base == square
