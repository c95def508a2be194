"""Every structure and arithmetic of the least-squares problems, against the independent solvers."""

import json
import shlex
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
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

from frobenius import numeric, symbolic

pytestmark = pytest.mark.filterwarnings("error")

CASES = [
    case
    for case in json.loads((Path(__file__).parents[2] / "cases" / "solve.json").read_text())
    if case["args"].split()[0] in ("nearest", "procrustes", "block-circulant")
]


def assert_free_directions(case, result, nullity):
    directions = [as_complex(direction) for direction in result.free_directions]
    assert (len(directions), result.unique) == (nullity, nullity == 0)
    if not directions:
        return
    for direction in directions:
        change = case.residual(direction) - case.residual(0 * direction)
        assert abs(change).max() <= 1e-11 * abs(direction).max()
    vectors = np.reshape(directions, (nullity, -1))
    if result.structured.layout.conjugates:
        vectors = np.hstack([vectors.real, vectors.imag])
    assert np.linalg.matrix_rank(vectors) == nullity
    if not (result.exact or result.digits):
        assert np.allclose(vectors @ vectors.conj().T, np.eye(nullity))


@pytest.mark.parametrize("family", FAMILIES)
@given(random=generators())
def test_every_arithmetic_agrees_with_dense_least_squares(family, random):
    case = draw_case(family, random)
    matrix, squared_distance, nullity = case.oracle()
    digits = int(random.choice([1, 3, 17, 60]))
    exact, rounded = case.solve(symbolic), case.solve(numeric)
    certified = case.solve(numeric, digits=digits)

    assert exact.matrix == matrix
    assert exact.distance**2 == squared_distance
    assert_certified(certified, matrix, squared_distance, digits)
    expected = as_complex(matrix)
    assert abs(rounded.matrix - expected).max() <= 1e-11 * max(abs(expected).max(), 1)
    assert rounded.distance == pytest.approx(float(exact.distance), rel=1e-12, abs=1e-11)
    for result in (exact, rounded, certified if digits > 15 else exact):
        assert_free_directions(case, result, nullity)
        assert result.details() in ({}, {"solvable": squared_distance == 0})


def solve_stored(package, case, **more):
    problem, *words = shlex.split(case["args"])
    tables = {
        name: [row.split(",") for row in text.split()] for name, text in case["files"].items()
    }
    count = 1 if problem == "nearest" else 2
    options = {
        flag[2:]: int(value) if value.isdigit() else tables.get(value, value)
        for flag, value in zip(words[count::2], words[count + 1 :: 2], strict=True)
    }
    solver = getattr(package, problem.replace("-", "_"))
    return solver(*(tables[name] for name in words[:count]), **options, **more)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"])
def test_stored_cases(case):
    matrix, distance = sympy.Matrix(case["leading_rows"]), sympy.sympify(case["distance"])
    exact = solve_stored(symbolic, case)
    assert (exact.matrix[: matrix.rows, :], exact.distance**2) == (matrix, distance**2)
    for digits in (1, 50, 1200):
        certified = solve_stored(numeric, case, digits=digits)
        assert_certified(certified, exact.matrix, distance**2, digits)
    rounded, expected = solve_stored(numeric, case), as_complex(exact.matrix)
    assert abs(rounded.matrix - expected).max() <= 1e-10 * abs(expected).max()
    assert rounded.distance == pytest.approx(float(distance), rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("factor", [1e-300, 1e-150, 1e150, 1e300])
def test_scaling_the_input_scales_the_answer_and_nothing_else(family, factor):
    factor = 2.0 ** np.frexp(factor)[1]  # a power of two keeps the rank exactly
    for seed in range(3):
        case = draw_case(family, np.random.default_rng(seed))
        plain, count = case.solve(numeric), 1 if case.problem == "nearest" else 2
        case.arguments = (*(x * factor for x in case.arguments[:count]), *case.arguments[count:])
        for scaled in (case.solve(numeric), case.solve(numeric, digits=20)):
            matrix = as_complex(scaled.matrix) / (factor if count == 1 else 1)
            assert np.allclose(matrix, plain.matrix, rtol=1e-10, atol=1e-10)
            assert float(scaled.distance / factor) == pytest.approx(plain.distance, abs=1e-10)
            assert (scaled.unique, scaled.details()) == (plain.unique, plain.details())


@pytest.mark.parametrize("family", ["nearest hankel", "procrustes toeplitz", "block-circulant"])
def test_no_call_changes_its_arguments_or_the_precision(family):
    case = draw_case(family, np.random.default_rng(5))
    case.arguments = tuple(x * 1.1 if np.ndim(x) else x for x in case.arguments)
    before = [np.copy(x) for x in case.arguments], mpmath.mp.prec, flint.ctx.prec
    for result in (case.solve(numeric), case.solve(numeric, digits=40), case.solve(symbolic)):
        list(result.free_directions)
    assert all(map(np.array_equal, case.arguments, before[0]))
    assert all(x.flags.writeable for x in case.arguments if np.ndim(x))
    assert (mpmath.mp.prec, flint.ctx.prec) == before[1:]


@pytest.mark.parametrize("name", ["Longley", "Filip"])
def test_nist_regressions_to_all_certified_digits(public_data, name):
    lines = [
        line.split() for line in (public_data / "nist" / f"{name}.dat").read_text().split("\n")
    ]
    certified = [
        Fraction(w[1]) for w in lines if len(w) == 3 and w[0][1:].isdigit() and w[0][0] == "B"
    ]
    rows = [[Fraction(word) for word in words] for words in lines[60:] if words]
    design = [[1, *x] if name == "Longley" else [x[0] ** n for n in range(11)] for _, *x in rows]
    y = [row[0] for row in rows]
    result = numeric.procrustes(design, y, "toeplitz", digits=15)
    assert [Fraction(mpmath.nstr(x, 15)) for x in result.matrix] == certified
    rounded = numeric.procrustes(design, y, "toeplitz")
    tolerance = 1e-10 if name == "Longley" else 1e-6  # rounding Filip's data moves the 8th digit
    assert rounded.unique
    assert np.allclose(rounded.matrix[:, 0], np.array(certified, float), rtol=tolerance, atol=0)


@pytest.mark.parametrize("problem", ["nearest", "procrustes", "block_circulant"])
def test_float64_agrees_with_cvxpy(problem):
    import cvxpy

    random = np.random.default_rng(1)
    a, b, x = random.normal(size=(6, 6)), random.normal(size=(6, 6)), cvxpy.Variable((6, 6))
    if problem == "block_circulant":
        ours, residual = numeric.block_circulant(a, b, 3, 2), x @ a - b
        constraint = x[2:, np.roll(np.arange(6), -4)] == x[:4]
    elif problem == "procrustes":
        ours, residual = numeric.procrustes(a, b, "toeplitz"), a @ x - b
        constraint = x[1:, 1:] == x[:-1, :-1]
    else:
        ours, residual = numeric.nearest(b, "hankel"), x - b
        constraint = x[1:, :-1] == x[:-1, 1:]
    value = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum_squares(residual)), [constraint]).solve(
        "CLARABEL"
    )
    assert np.allclose(ours.matrix, x.value, atol=1e-6)
    assert ours.distance**2 == pytest.approx(value, rel=1e-7)


SQUARE = [[1, 2], [3, 4]]
BAD_CALLS = [
    ("nearest", (SQUARE, "toplitz"), {}, "Did you mean toeplitz"),
    ("nearest", ([[1, 2]], "circulant"), {}, "square, but X would be 1×2"),
    ("nearest", ([[1, 2], [3]], "hankel"), {}, "M, row 2, column 2"),
    ("nearest", (np.array([[1, 2], [np.nan, 4]]), "symmetric"), {}, "M, row 2, column 1"),
    ("nearest", (np.array([[1, np.inf], [3, 4]]), "lower-toeplitz"), {}, "M, row 1, column 2"),
    ("nearest", (SQUARE, [[1, 2, 3]]), {}, "pattern is 1×3, but X must be 2×2"),
    ("nearest", (SQUARE, SQUARE), {"bandwidth": 1}, "no bandwidth"),
    ("nearest", (SQUARE, "toeplitz"), {"bandwidth": -1}, "bandwidth must be at least 0"),
    ("procrustes", (SQUARE, [[1]], "toeplitz"), {}, "A has 2 rows and B has 1"),
    ("procrustes", (SQUARE, [[1], ["x"]], "toeplitz"), {}, "B, row 2, column 1"),
    ("procrustes", (SQUARE, SQUARE, "toeplitz"), {"near": [[1]]}, "near is 1×1"),
    ("block_circulant", (SQUARE, SQUARE, 3, 1), {}, "Z has 2 rows"),
    ("block_circulant", (SQUARE, [[1], [2]], 2, 1), {}, "Z has 2 columns and W has 1"),
    ("block_circulant", (SQUARE, SQUARE, 0, 1), {}, "k must be at least 1"),
    ("block_circulant", (SQUARE, SQUARE, 2, 0.5), {}, "alpha must be a whole number"),
]


@pytest.mark.parametrize(("problem", "arguments", "options", "message"), BAD_CALLS)
def test_bad_input_names_its_cause_in_every_arithmetic(problem, arguments, options, message):
    for package, more in ((numeric, {}), (numeric, {"digits": 20}), (symbolic, {})):
        with pytest.raises(ValueError, match=message):
            getattr(package, problem)(*arguments, **options, **more)


@pytest.mark.parametrize("digits", [0, -3, 2.5, "20", True, 10**6])
def test_bad_digits(digits):
    with pytest.raises(ValueError, match="digits"):
        numeric.nearest(SQUARE, "toeplitz", digits=digits)


@pytest.mark.parametrize("digits", [None, 20])
def test_symbols_point_to_exact_arithmetic(digits):
    with pytest.raises(ValueError, match=r"M, row 1, column 2: .*exact"):
        numeric.nearest([[1, sympy.Symbol("t")]], "toeplitz", digits=digits)
