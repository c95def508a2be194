"""No float64 answer misses its stated accuracy in silence, however badly the input is scaled.

BADLY_SCALED_PROBLEMS=5000 runs the whole trial, and `-s` shows its counts.
"""

import os
import warnings
from collections import Counter

import numpy as np
import pytest
from least_squares_cases import FAMILIES, as_complex, draw_case

from frobenius import numeric, symbolic
from frobenius.numeric.least_squares.rounded_exact import SmallProblem

COUNT = int(os.environ.get("BADLY_SCALED_PROBLEMS", 100))
pytestmark = pytest.mark.filterwarnings("error")


def badly_scaled(seed):
    """A random case whose rows, columns or entries span 30 orders of magnitude."""
    random = np.random.default_rng(seed)
    kind = random.choice(["procrustes", "block", "nearest"], p=[0.7, 0.2, 0.1])
    case = draw_case(random.choice([f for f in FAMILIES if f.startswith(kind)]), random)
    # Powers of two keep a low rank exactly, and powers of ten keep it to rounding error.
    base, most = (2.0, 50) if random.random() < 0.5 else (10.0, 15)

    def scaled(matrix):
        m, n = matrix.shape
        shapes = [[(m, 1)], [(1, n)], [(m, 1), (1, n)], [(m, n)]][random.integers(4)]
        return matrix * base ** sum(random.integers(-most, most + 1, shape) for shape in shapes)

    first, *rest = case.arguments
    first = scaled(first)
    if kind == "procrustes" and random.random() < 0.4:  # solvable, but for rounding
        x = random.integers(-4, 5, (first.shape[1], rest[0].shape[1]))
        rest[0] = first @ numeric.nearest(x, rest[1], bandwidth=case.options["bandwidth"]).matrix
    elif kind != "nearest" and random.random() < 0.7:
        rest[0] = scaled(rest[0])
    if case.options.get("near") is not None and random.random() < 0.5:
        case.options["near"] = scaled(case.options["near"])
    case.arguments = (first, *rest)
    return case


@pytest.mark.parametrize("as_if_large", [False, True])
def test_badly_scaled_problems_are_accurate_or_warn(as_if_large, monkeypatch):
    if as_if_large:  # Nothing is solved again exactly, so the estimate alone must tell.
        monkeypatch.setattr(SmallProblem, "is_cheap", False)
    counts, worst = Counter(), 0
    for seed in range(COUNT):
        case = badly_scaled(seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", np.exceptions.RankWarning)
            ours = case.solve(numeric)
        counts["warned" if caught else "silent"] += 1
        if caught:
            assert "estimated error" in str(caught[0].message)
            continue
        exact = case.solve(symbolic)
        true, distance = as_complex(exact.matrix), float(exact.distance**2) ** 0.5
        error = abs(ours.matrix - true).max()
        target = np.linalg.norm(case.arguments[case.problem != "nearest"])
        assert error <= 1e-6 * abs(true).max(), seed
        assert abs(ours.distance - distance) <= 1e-6 * distance + 1e-9 * target, seed
        assert len(ours.directions) == len(exact.directions), seed
        worst = max(worst, error and error / abs(true).max())
    print(counts, f"largest silent error {worst:.1e}")
    assert counts["warned"] < COUNT * (0.7 if as_if_large else 0.2)


@pytest.mark.parametrize("structure", ["toeplitz", "hermitian-toeplitz", "symmetric", "circulant"])
@pytest.mark.parametrize("solvable", [False, True])
def test_a_large_well_conditioned_problem_gets_no_warning(structure, solvable):
    random = np.random.default_rng(0)
    a = random.normal(size=(500, 420)) * np.geomspace(1, 1e-2, 420) * 1e20
    x = np.array(numeric.nearest(random.normal(size=(420, 420)), structure).matrix)
    b = a @ x + (not solvable) * 1e20 * random.normal(size=a.shape)
    result = numeric.procrustes(a, b, structure)
    assert not solvable or np.allclose(result.matrix, x, rtol=0, atol=1e-10)


def test_a_large_ill_conditioned_problem_warns_of_an_error_no_less_than_the_true_one():
    random = np.random.default_rng(1)
    a = random.integers(-9, 10, (450, 420)) * 1.0
    a[:, 0] = a[:, 1] + 2.0**-32 * a[:, 0]
    x = random.integers(-9, 10, (420, 1))
    with pytest.warns(np.exceptions.RankWarning, match="estimated error is .e-") as caught:
        result = numeric.procrustes(a, a @ x, "toeplitz")
    estimate = float(str(caught[0].message).split("error is ")[1].split()[0])
    assert abs(result.matrix - x).max() / 9 <= estimate


@pytest.mark.parametrize(
    ("a", "generators"),
    [
        ([[-2, 3e5, 1e10], [-1, -1e5, 5e10]], [4, 1, 3, 1, 1]),
        ([[7e11, 2e5, 3], [1e11, -4e5, -1]], [2, -1, 5, 3, -4]),
    ],
)
def test_a_small_column_beside_large_ones_keeps_its_generator(a, generators):
    b = a @ np.array([generators[i : i + 3] for i in range(3)])
    result = numeric.procrustes(a, b, "hankel")
    assert result.unique and result.generators == pytest.approx(generators, rel=1e-9)


@pytest.mark.parametrize("last", [("1e12", "3e12"), ("-2e14", "5e14")])
def test_a_solvable_system_of_low_rank_has_distance_zero(last):
    a = [["1", "0.000002", "-3e-12", last[0]], ["-1", "-0.000002", "3e-12", last[1]]]
    result = numeric.procrustes(a, [0, -3], "lower-toeplitz")
    assert result.distance == 0
    assert np.allclose(np.array(a, float) @ result.matrix, [[0], [-3]], rtol=0, atol=1e-12)
    directions = np.array([np.ravel(direction) for direction in result.free_directions])
    assert np.allclose(directions @ directions.T, np.eye(2))
    assert np.allclose(directions @ np.ravel(result.matrix), 0)


@pytest.mark.parametrize("middle", [3e300, -7e180])
def test_entries_at_both_ends_of_the_range(middle):
    near = [[-2, 2, 0], [-1, -1, 3], [0, -2, -3]]
    given = [[2e-20, middle, 1e-20]], [[0, 1, -2]], "symmetric-toeplitz"
    true = as_complex(symbolic.procrustes(*given, near=near).matrix)
    with np.errstate(all="raise"):
        ours = numeric.procrustes(*given, near=near)
    assert np.allclose(ours.matrix, true, rtol=1e-12, atol=1e-300) and abs(true[0, 2]) > 1e19


@pytest.mark.parametrize("large", [1e20, -3e40])
def test_a_mean_that_is_tiny_beside_its_entries(large):
    result = numeric.nearest(np.diag([large, 3, -large]), "toeplitz")
    assert result.matrix[0, 0] == 1
