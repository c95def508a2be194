"""Orthogonal, rotation and low rank, against stored answers and solvers that take no SVD."""

import json
from functools import partial
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from least_squares_cases import as_complex, assert_certified, generators, integers

from frobenius import numeric, symbolic
from frobenius.numeric.independent.singular_values import alternate_factors, rotate_in_planes
from frobenius.symbolic.errors import InputError, NoExactFormError

pytestmark = pytest.mark.filterwarnings("error")
CASES = json.loads((Path(__file__).parents[2] / "cases" / "singular-values.json").read_text())


@pytest.mark.parametrize(("flag", "tolerance"), [("", 1e-10), ("--digits 50", 1e-50)])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"])
def test_stored_cases(run_cli, tmp_path, monkeypatch, case, flag, tolerance):
    monkeypatch.chdir(tmp_path)
    for name, text in case["files"].items():
        Path(name).write_text(text)
    answer = json.loads(run_cli(f"solve {case['args']} {flag} --json").stdout)
    true = sympy.Matrix(sympy.sympify(case["leading_rows"], rational=True))
    exact = sympy.Matrix([list(map(sympy.Rational, row)) for row in answer["matrix"][: true.rows]])
    assert max(abs(exact - true)) <= tolerance * max(abs(true))
    assert (
        abs(sympy.Rational(answer["distance"]) / sympy.Rational(case["distance"]) - 1) < tolerance
    )


def awkward(random, shape, is_complex):
    """A matrix that is generic, of low rank, badly scaled, or has orthonormal rows or columns."""
    kind = random.integers(5)
    m = integers(random, shape, is_complex, int(random.integers(min(shape))) if kind == 0 else None)
    if kind == 1:
        return m * 2.0 ** random.integers(-50, 50, shape[1])
    if kind == 2:
        return random.permutation(np.eye(*shape)) * random.choice([1, -1], shape[1])
    return m


def answers(problem, *arguments):
    found = [getattr(numeric, problem)(*arguments, digits=digits) for digits in (30, None)]
    try:
        exact = getattr(symbolic, problem)(*arguments) if np.size(arguments[0]) <= 9 else None
    except NoExactFormError:
        exact = None
    if exact and exact.unique and abs(np.asarray(arguments[0])).max() < 1000:
        assert_certified(found[0], exact.matrix, exact.distance**2, 30)
    found += [exact] * bool(exact)
    assert len({result.unique for result in found}) == 1
    matrices = [as_complex(result.matrix) for result in found]
    assert (
        not found[0].unique or abs(matrices[1] - matrices[0]).max() <= 1e-8 * abs(matrices[0]).max()
    )
    return zip(matrices, (float(result.distance) for result in found), strict=True)


@pytest.mark.parametrize("structure", ["orthogonal", "rotation"])
@pytest.mark.parametrize("problem", ["nearest", "procrustes"])
@given(random=generators())
def test_alignments_agree_with_plane_rotations(problem, structure, random):
    n, p = random.integers(1, 5, 2).tolist()
    p = n if structure == "rotation" else p if problem == "nearest" else max(n, p)
    is_complex, a = random.random() < 0.4, np.eye(n)
    if problem == "procrustes":
        a = awkward(random, (int(random.integers(1, 6)), n), is_complex)
    b = awkward(random, (len(a), p), is_complex)
    if random.random() < 0.2:
        b = a @ random.permutation(np.eye(n, p))
    best = np.linalg.norm(a @ rotate_in_planes(a, b, rotation=structure == "rotation") - b)
    slack = np.linalg.norm(a) + np.linalg.norm(b)
    for x, distance in answers(problem, *([a] * (problem == "procrustes")), b, structure):
        assert np.allclose(x @ x.conj().T if n <= p else x.conj().T @ x, np.eye(min(n, p)))
        assert structure != "rotation" or (np.isclose(np.linalg.det(x), 1) and not x.imag.any())
        assert abs(np.linalg.norm(a @ x - b) - distance) <= 1e-13 * slack
        assert best - 1e-5 * slack <= distance <= best + 1e-13 * slack


@given(random=generators())
def test_low_rank_agrees_with_alternating_factors(random):
    m = awkward(random, tuple(random.integers(1, 6, 2).tolist()), random.random() < 0.4)
    rank, slack = int(random.integers(0, 5)), np.linalg.norm(m)
    best = np.linalg.norm(alternate_factors(m, rank) - m)
    for x, distance in answers("low_rank", m, rank):
        assert np.linalg.matrix_rank(x, rtol=1e-13) <= rank
        assert abs(np.linalg.norm(x - m) - distance) <= 1e-13 * slack
        assert best - 1e-5 * slack <= distance <= best + 1e-13 * slack


TURN = sympy.Matrix([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
TINY = sympy.Rational(1, 10**80)


@pytest.mark.parametrize(
    ("values", "goal", "unique", "squared"),
    [
        ((1, 1, 1), "orthogonal", True, 0),
        ((1, 1, 1 + TINY), "rotation", True, TINY**2),
        ((2, 1, 0), "orthogonal", False, 2),
        ((2, 1, TINY), "orthogonal", True, 1 + (1 - TINY) ** 2),
        ((2, 1, 0), "rotation", True, 2),
        ((2, 0, 0), "rotation", False, 3),
        ((0, 0, 0), "rotation", False, 3),
        ((1, 1, -1), "rotation", False, 4),
        ((2, 2, -1), "rotation", True, 6),
        ((3, 2, 2), 2, False, 4),
        ((3, 2, 2), 1, True, 8),
        ((3, 2 + TINY, 2), 2, True, 4),
        ((1, TINY, TINY), 2, False, TINY**2),
        ((3, 0, 0), 2, True, 0),
        ((1, 1, 1), 0, True, 3),
    ],
)
def test_ties_and_zeros_are_decided_exactly(values, goal, unique, squared):
    m = TURN * sympy.diag(*values) * TURN
    name = "nearest" if isinstance(goal, str) else "low_rank"
    exact, certified = getattr(symbolic, name)(m, goal), getattr(numeric, name)(m, goal, digits=40)
    assert exact.unique == certified.unique == unique
    assert (
        exact.distance**2
        == squared
        == sympy.expand(((exact.matrix - m).T * (exact.matrix - m)).trace())
    )
    with mpmath.workdps(200):
        x, distance = certified.matrix, mpmath.sqrt(mpmath.mpf(sympy.N(squared, 200)))
        assert abs(certified.distance - distance) <= 1e-40 * distance
        assert abs(mpmath.mnorm(x - mpmath.matrix(m.evalf(200).tolist()), "f") - distance) < 1e-39
        assert abs(mpmath.det(x)) < 1e-39 or mpmath.mnorm(x.T * x - mpmath.eye(3), 1) < 1e-39


def test_irrational_entries():
    root = sympy.sqrt(2) / 2
    turn = [[root, -root, 0], [root, root, 0], [0, 0, 1]]
    assert numeric.nearest(turn, "rotation", digits=20).distance == 0
    assert not numeric.low_rank(turn, 1, digits=20).unique
    assert numeric.low_rank([[1, sympy.pi], [sympy.pi, sympy.pi**2]], 1, digits=20).distance == 0
    m = [[sympy.sin(1), sympy.I * sympy.pi], [sympy.E, 2]]
    certified = numeric.nearest(m, "orthogonal", digits=20)
    assert np.allclose(as_complex(certified.matrix), rotate_in_planes(np.eye(2), m), atol=1e-6)


@pytest.mark.parametrize("digits", [None, 20])
def test_a_tall_answer_needs_orthogonal_columns_of_one_length(digits):
    a, b = np.array([[1, 1], [1, -1], [0, 0]]), np.array([[3], [1], [2]])
    result = numeric.procrustes(a, b, "orthogonal", digits=digits)
    assert np.allclose(as_complex(result.matrix), np.array([[2], [1]]) / np.sqrt(5))
    assert float(result.distance) == pytest.approx(np.sqrt(16 - 4 * np.sqrt(5)))
    with pytest.raises(InputError, match="no closed form"):
        numeric.procrustes(a * [1, 2], b, "orthogonal", digits=digits)


def test_large_problems_warn_only_near_a_tie():
    m = np.random.default_rng(0).normal(size=(120, 100)) * 1e200
    q = np.array(numeric.nearest(m, "orthogonal").matrix)
    assert np.allclose(q.T @ q, np.eye(100)) and numeric.low_rank(m, 30).unique
    with pytest.warns(np.exceptions.RankWarning, match="not unique"):
        assert not numeric.low_rank(np.eye(100), 30).unique


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("nearest - --structure rotation", "square"),
        ("nearest - --structure orthogonal --bandwidth 1", "no bandwidth"),
        ("low-rank - --rank -1", "rank must be at least 0"),
        ("low-rank -", "--rank"),
    ],
)
def test_bad_input(run_cli, command, message):
    code, _, stderr = run_cli(f"solve {command}", stdin="1,2,3\n4,5,6")
    assert code == 2 and message in stderr


@pytest.mark.parametrize("structure", ["orthogonal", "rotation"])
@pytest.mark.parametrize("problem", ["nearest", "procrustes"])
def test_reference_sets_and_falsify_accept_any_minimiser_at_a_tie(problem, structure):
    def theirs(*given, rotation=structure == "rotation"):
        *a, b = (x for x in given if not isinstance(x, str))
        return rotate_in_planes(*(a or [np.eye(len(b))]), b, rotation=rotation)

    cases = numeric.reference(problem, structure=structure, count=9, size=3, digits=12)
    assert numeric.grade(cases, getattr(numeric, problem))
    assert numeric.grade(cases | {"cases": cases["cases"][2::3]}, theirs, min_digits=4)
    found = numeric.falsify(partial(theirs, rotation=structure != "rotation"), problem, structure)
    assert found.answer.shape == (1, 1)
