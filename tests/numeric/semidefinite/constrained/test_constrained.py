"""`psd` with a structure, a floor, a trace, a diagonal, fixed entries and weights."""

import json
import tracemalloc
from fractions import Fraction
from pathlib import Path
from unittest.mock import Mock

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hankel, toeplitz
from semidefinite_cases import assert_digits, precise

from frobenius import numeric
from frobenius.numeric.arithmetic.progress import listening
from frobenius.numeric.semidefinite.constrained import certified, floating
from frobenius.symbolic.errors import CertificationError, InputError

CASES = json.loads((Path(__file__).parents[3] / "cases" / "semidefinite.json").read_text())
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def rationals(rows):
    return np.frompyfunc(Fraction, 1, 1)(np.array(rows, dtype=object))


def assert_both(matrix, answer, distance, digits=40, **options):
    """The answer is known exactly, in float64 and to certified digits."""
    answer = np.array(sympy.Matrix(answer).tolist())
    size = max(abs(complex(x)) for x in answer.flat)
    assert_digits(numeric.psd(matrix, digits, **options), answer, distance, digits, size)
    result = numeric.psd(matrix, **options)
    assert abs(result.matrix - answer.astype(complex)).max() <= 1e-10 * size
    assert result.distance == pytest.approx(float(distance), rel=1e-10, abs=1e-10)


@pytest.mark.parametrize(
    "case",
    CASES,
    ids=lambda case: case["args"],
)
def test_recorded_cases(case, run_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in case["files"].items():
        Path(name).write_text(text)
    for flags, tolerance in (("", 1e-12), ("--digits 50", 1e-50)):
        code, stdout, _ = run_cli(f"solve {case['args']} {flags} --json")
        answer = json.loads(stdout)
        ours = [*np.ravel(answer["matrix"][:2]), answer["distance"]]
        theirs = [*np.ravel(case["leading_rows"]), case["distance"]]
        assert code == 0
        for a, b in zip(ours, theirs, strict=True):
            assert abs(Fraction(a) - Fraction(b)) < tolerance * max(1, Fraction(b))


PUBLISHED = {"bhwi01": 0.1505542, "tyda99r1": 1.404551}
SMALL = ["beyu11", "fing97", "high02", "mmb13", "tec03", "tyda99r2", "tyda99r3", *PUBLISHED]


@pytest.mark.parametrize("name", [*SMALL, "usgs13"])
def test_invalid_correlation_matrices(public_data, name):
    matrix = np.loadtxt(public_data / "corrinv" / f"{name}.csv", delimiter=",")
    result = numeric.correlation(matrix)
    x = np.asarray(result.matrix)
    # Optimal, since X − M is Z ⪰ 0 off the diagonal, and the diagonal that makes XZ = 0 serves.
    z = x - matrix - np.diag((x @ (x - matrix)).diagonal())
    assert abs(x @ z).max() < 1e-10 and np.linalg.eigvalsh(z)[0] > -1e-10
    assert np.linalg.eigvalsh(x)[0] >= 0 and (x.diagonal() == 1).all()
    if name in PUBLISHED:
        assert float(f"{result.distance:.7g}") == PUBLISHED[name]
    if name in SMALL:
        assert abs(np.array(numeric.correlation(matrix, 30).matrix, float) - x).max() < 1e-12


TIES = {
    None: lambda x: [],
    "toeplitz": lambda x: [x[1:, 1:] == x[:-1, :-1]],
    "hankel": lambda x: [x[1:, :-1] == x[:-1, 1:]],
    "circulant": lambda x: [x[1:, 1:] == x[:-1, :-1], x[1:, 0] == x[:-1, -1]],
    "skew-circulant": lambda x: [x[1:, 1:] == x[:-1, :-1], x[1:, 0] == -x[:-1, -1]],
    "persymmetric": lambda x: [x == x[::-1, ::-1].T],
    "centrosymmetric": lambda x: [x == x[::-1, ::-1]],
}


def by_cvxpy(matrix, structure=None, floor=0, trace=None, diagonal=None, fixed=None, weights=1):
    import cvxpy

    x = cvxpy.Variable(matrix.shape, hermitian=True)
    constraints = [x >> floor * np.eye(len(matrix)), *TIES[structure](x)]
    if trace is not None:
        constraints.append(cvxpy.trace(x) == trace)
    if diagonal is not None:
        constraints.append(cvxpy.diag(x) == diagonal)
    if fixed is not None:
        constraints.append(cvxpy.multiply(fixed, x - matrix) == 0)
    objective = cvxpy.Minimize(cvxpy.norm(cvxpy.multiply(weights, x - matrix), "fro"))
    return cvxpy.Problem(objective, constraints).solve("SCS", eps_abs=1e-9, eps_rel=1e-9)


@st.composite
def problems(draw):
    """Any mix of the options, with room inside the constraints."""
    n, random = draw(st.integers(2, 5)), np.random.default_rng(draw(st.integers(0, 2**32)))
    unit = 1j if draw(st.integers(0, 3)) == 3 else 0
    matrix = random.integers(-2, 3, (n, n)) + unit * random.integers(-2, 3, (n, n)) + 0.0
    kind = draw(st.sampled_from(["any", "rank-deficient", "feasible", "badly scaled"]))
    if kind == "rank-deficient":
        matrix = np.outer(matrix[0], matrix[0].conj())
    elif kind == "feasible":
        matrix = toeplitz([1, *[0.25] * (n - 1)])
    elif kind == "badly scaled":
        matrix *= np.outer(*[10.0 ** random.integers(-2, 2, n)] * 2)
    options = {
        "structure": draw(st.sampled_from([None, None, *TIES])),
        "floor": draw(st.sampled_from([0, 0, 0.125, 2.0**-60, -0.5])),
        **draw(st.sampled_from([{}, {"trace": n}, {"diagonal": 1}])),
    }
    if options["structure"] == "hankel":
        options["floor"] = min(options["floor"], 2.0**-60)
    elif n > 2 and draw(st.booleans()):
        matrix[0, 1] = matrix[1, 0] = 0.25
        options["fixed"] = np.zeros((n, n))
        options["fixed"][0, 1] = 1
    if draw(st.booleans()):
        options["weights"] = 2.0 ** random.integers(-2, 3, (n, n))
    return matrix, options


@given(problems())
def test_any_mix_agrees_with_cvxpy_and_keeps_its_promises(problem):
    matrix, options = problem
    result, finer = numeric.psd(matrix, **options), numeric.psd(matrix, 20, **options)
    x, expected = np.asarray(result.matrix), np.array(finer.matrix, complex)
    assert float(finer.distance) == pytest.approx(by_cvxpy(matrix, **options), rel=1e-6, abs=1e-6)
    assert abs(x - expected).max() <= 1e-10 * abs(expected).max()
    assert result.distance == pytest.approx(float(finer.distance), rel=1e-10, abs=1e-10)
    assert (x == x.conj().T).all() and all(map(np.all, TIES[options["structure"]](x)))
    assert np.linalg.eigvalsh(x)[0] >= options["floor"] - 1e-13 * abs(x).max()
    assert "diagonal" not in options or (x.diagonal() == 1).all()
    assert "fixed" not in options or x[0, 1] == 0.25
    assert x.trace() == pytest.approx(options.get("trace", x.trace()), rel=1e-14)
    if options["floor"] > 0:
        np.linalg.cholesky(x)


ONES, ALTERNATING = np.ones((4, 4), int), toeplitz([1, -1, 1, -1])


@pytest.mark.parametrize(
    ("answer", "dual", "options"),
    [
        (ONES, ALTERNATING, {"diagonal": 1}),
        (ONES, ALTERNATING, {"structure": "hankel"}),
        (ONES, np.outer([1, -2, 1, 0], [1, -2, 1, 0]), {"structure": "hankel", "trace": 4}),
        (ONES, ALTERNATING, {"structure": "toeplitz", "diagonal": 1}),
        (ONES, ALTERNATING.astype(object) * 10**30, {"diagonal": 1}),
        (ONES, ALTERNATING.astype(object) * 10**30, {"structure": "hankel"}),
        (ONES, ALTERNATING * Fraction(1, 10**40), {"diagonal": 1}),
        (ONES, 0 * ONES, {"structure": "hankel", "diagonal": 1}),
        (0 * ONES, np.outer([1, 2, 0, 1], [1, 2, 0, 1]), {"structure": "hankel"}),
    ],
)
def test_planted_optima_without_strict_complementarity(answer, dual, options):
    """X is the answer for X − Z if XZ = 0, whatever constraints X meets."""
    assert_both(answer - dual, answer, sympy.Matrix(dual).norm(), **options)


def test_a_planted_optimum_with_weights():
    weights = rationals([[1, 1000, 2, 1], [1000, 1, 5, 1], [2, 5, "1/1000", 3], [1, 1, 3, 1]])
    distance = sympy.Matrix(ALTERNATING / weights).norm()
    assert_both(ONES - ALTERNATING / weights**2, ONES, distance, weights=weights, trace=4)


def test_zero_answers_that_need_a_dual_point():
    """Neither M nor its nearest Hankel matrix is negative semidefinite."""
    wave = np.array([[0, 0, 1], [0, -2, 0], [1, 0, 0]])  # orthogonal to every Hankel matrix
    for dual in (np.outer([1, 2, 1], [1, 2, 1]), np.diag([1, 1, 2]) + toeplitz([2, 1, 0])):
        result = numeric.psd(5 * wave - dual, 20, structure="hankel")
        assert not any(result.generators)


def mask(n, *places):
    fixed = np.zeros((n, n), int)
    fixed[tuple(np.transpose(places))] = 1
    return fixed


def test_a_singular_fixed_block():
    """The first two variables are one, so their correlations with the third are averaged."""
    matrix = rationals([[1, 1, "0.2"], [1, 1, "0.8"], ["0.2", "0.8", 1]])
    answer = rationals([[1, 1, "0.5"], [1, 1, "0.5"], ["0.5", "0.5", 1]])
    assert_both(matrix, answer, Fraction(3, 5), diagonal=1, fixed=mask(3, (0, 1)))
    matrix[:2, 2] = matrix[2, :2] = 2, 4
    assert_both(matrix, ONES[:3, :3], sympy.sqrt(20), diagonal=1, fixed=mask(3, (0, 1)))


def test_a_singular_fixed_block_in_a_larger_problem():
    random = np.random.default_rng(0)
    matrix = rationals(random.integers(-9, 10, (9, 9))) / 10
    matrix[:3, :3] = rationals([[1, "0.6", "0.8"], ["0.6", 1, 0], ["0.8", 0, 1]])
    fixed = mask(9, (0, 1), (0, 2), (1, 2))
    rough, fine = (numeric.correlation(matrix, digits, fixed=fixed) for digits in (None, 30))
    assert abs(np.array(fine.matrix, float) - rough.matrix).max() < 1e-12
    assert abs(rough.matrix @ [5, -3, -4, 0, 0, 0, 0, 0, 0]).max() < 1e-12
    # On the face X = G·U·Gᵀ, with no constraint left that is singular.
    import cvxpy

    lift, u = np.vstack([[0.6, 0.8, *[0] * 6], np.eye(8)]), cvxpy.Variable((8, 8), PSD=True)
    objective = cvxpy.Minimize(cvxpy.norm(lift @ u @ lift.T - matrix.astype(float), "fro"))
    distance = cvxpy.Problem(objective, [cvxpy.diag(u) == 1, u[0, 1] == 0]).solve("CLARABEL")
    assert rough.distance == pytest.approx(distance, rel=1e-7)


@pytest.mark.parametrize(
    "options", [{"diagonal": "0.1", "floor": "0.1"}, {"trace": "0.3", "floor": "0.1"}]
)
def test_a_floor_that_leaves_one_matrix(options):
    answer = np.eye(3, dtype=int) * Fraction(1, 10)
    assert_both(ONES[:3, :3], answer, sympy.Matrix(answer - 1).norm(), **options)


def test_a_face_that_no_fixed_block_shows():
    """The entry 1/2 needs all of the trace."""
    matrix = rationals([[3, "0.5", 1], ["0.5", 0, 2], [1, 2, 1]])
    answer = rationals([["0.5", "0.5", 0], ["0.5", "0.5", 0], [0, 0, 0]])
    assert_both(
        matrix, answer, sympy.Matrix(matrix - answer).norm(), trace=1, fixed=mask(3, (0, 1))
    )
    # Angles a, b, c and a + b + c round a cycle put the four vectors in one plane.
    vectors = rationals([[1, 0], ["4/5", "3/5"], ["3/5", "4/5"], [0, 1]])
    answer, fixed = vectors @ vectors.T, mask(4, (0, 1), (1, 2), (2, 3), (0, 3))
    matrix = answer * (fixed + fixed.T)
    assert_both(matrix, answer, sympy.Matrix(matrix - answer).norm(), diagonal=1, fixed=fixed)


@pytest.mark.parametrize("newton", [certified._by_newton, lambda *_: ()], ids=["newton", "path"])
def test_an_optimum_inside_its_face(newton, monkeypatch):
    """Every other row is the same, and the one number left is the mean of M's odd antidiagonals."""
    monkeypatch.setattr(certified, "_by_newton", newton)
    matrix = hankel([1, 1, 1, 0, 1], [1, 0, 1, 0, 1])
    answer = np.where(np.add.outer(range(5), range(5)) % 2, Fraction(1, 6), 1)
    assert_both(
        matrix, answer, sympy.Matrix(matrix - answer).norm(), structure="hankel", diagonal=1
    )


def test_a_pattern_with_a_zero_on_the_diagonal():
    labels = [["a", "b", "c"], ["b", 0, "c"], ["c", "c", "a"]]
    assert_both(np.full((3, 3), 2), np.diag([2, 0, 2]), sympy.sqrt(28), structure=labels)


def test_a_complex_density_matrix():
    """The eigenvalues 2 and 0 of M become 1 and 0."""
    matrix = sympy.Matrix([[1, sympy.I], [-sympy.I, 1]])
    assert_both(matrix, matrix / 2, 1, trace=1)


def test_irrational_entries():
    cosines = sympy.Matrix(3, 3, lambda i, j: sympy.cos(i - j))
    for options in ({}, {"fixed": mask(3, (0, 1))}):
        assert_both(cosines, cosines, 0, diagonal=1, **options)
    matrix = sympy.Matrix([[1, sympy.pi], [sympy.pi, 1]])
    assert_both(matrix, ONES[:2, :2], (sympy.pi - 1) * 5, diagonal=1, weights=[[1, 3], [4, 1]])
    with pytest.raises(InputError, match="must be rational"):
        numeric.psd(matrix, 10, fixed=mask(2, (0, 1)))


def test_a_feasible_matrix_is_its_own_answer():
    matrix = toeplitz([1, 0.3, 0.1, -0.2])
    for options in ({}, {"weights": toeplitz([1, 0.7, 3.3, 2])}, {"structure": "toeplitz"}):
        result = numeric.psd(matrix, diagonal=1, floor=0.1, **options)
        assert (result.matrix.tolist(), result.distance) == (matrix.tolist(), 0)


def test_a_rounded_correlation_matrix_of_low_rank_has_a_tiny_certified_distance():
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(6, 3)))
    matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T + np.eye(6)
    with mpmath.workdps(60):
        least = min(mpmath.eigsy(mpmath.matrix(matrix.tolist()), eigvals_only=True))
    assert 0 < -least <= numeric.correlation(matrix, 20).distance <= -least * 12


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_scaling_scales_the_answer(scale):
    matrix = np.random.default_rng(1).normal(size=(4, 4))
    plain = numeric.psd(matrix, trace=2, floor=0.25)
    for digits in (None, 15):
        scaled = numeric.psd(scale * matrix, digits, trace=2 * scale, floor=0.25 * scale)
        assert np.array(scaled.generators, float) / scale == pytest.approx(plain.generators)
        assert float(scaled.distance) / scale == pytest.approx(plain.distance)


@pytest.mark.parametrize("digits", [None, 20])
def test_a_toeplitz_band_with_a_floor_takes_the_fast_path(digits, monkeypatch):
    matrix = scipy.sparse.diags_array([1.0, 0.5, 1.0], offsets=[-1, 0, 1], shape=(9, 9))
    options = {"structure": "toeplitz", "bandwidth": 1, "floor": 0.25}
    general = numeric.psd(matrix, 25, weights=np.ones((9, 9)), **options)
    monkeypatch.setattr("frobenius.numeric.semidefinite.options.Options.checked", None)
    result = numeric.psd(matrix, digits, **options)
    assert_digits(result, general.matrix.tolist(), general.distance, digits or 13, 1)


@pytest.mark.parametrize("structure", ["toeplitz", "hankel", None])
def test_middle_sizes_converge_in_float64(structure, monkeypatch):
    monkeypatch.setattr(certified, "enclose_optimum", None)
    random = np.random.default_rng(2)
    matrix = (hankel if structure == "hankel" else toeplitz)(random.uniform(-1, 1, 30))
    weights = 10 ** random.uniform(-2, 0, (30, 30))
    result = numeric.psd(matrix, structure=structure, trace=30, weights=weights)
    x = np.asarray(result.matrix)
    assert np.linalg.eigvalsh(x)[0] > -1e-12
    # No direction towards another feasible matrix leads downhill.
    for t in np.linspace(-1, 1, 41):
        v = t ** np.arange(30) if structure == "hankel" else np.exp(np.pi * 1j * t * np.arange(30))
        other = np.outer(v, v.conj()).real * 30 / np.vdot(v, v).real
        assert np.vdot(weights**2 * (x - matrix), other - x) > -1e-9


def test_a_large_correlation_matrix_takes_few_eigendecompositions_and_little_memory(monkeypatch):
    matrix = np.random.default_rng(0).uniform(-1, 1, (300, 300))
    eigh, calls = scipy.linalg.eigh, []
    monkeypatch.setattr(scipy.linalg, "eigh", lambda s, **how: calls.append(1) or eigh(s, **how))
    tracemalloc.start()
    result = numeric.correlation(matrix, floor=1e-8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.linalg.cholesky(result.matrix)
    x = np.asarray(result.matrix) - 1e-8 * np.eye(300)
    z = x - (matrix + matrix.T) / 2
    z -= np.diag((x @ z).diagonal() / x.diagonal())
    assert abs(x @ z).max() < 1e-10 and np.linalg.eigvalsh(z)[0] > -1e-10
    assert 2 <= len(calls) <= 6 and peak < 14 * matrix.nbytes


CYCLE = toeplitz([1, 0.9, 0, -0.9]), mask(4, (0, 1), (1, 2), (2, 3), (0, 3))


@pytest.mark.parametrize("digits", [None, 10])
@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        (ONES, {"diagonal": 1, "floor": 2}, "the floor 2 is above it"),
        (ONES, {"diagonal": -1}, "diagonal entry 1 of X -1, and it is negative"),
        (ONES, {"trace": 1, "floor": 0.5}, "trace is to be 1.*at least 2"),
        (ONES, {"trace": 1, "diagonal": 1}, "trace is to be 1.*make it 4"),
        (2 * ONES, {"diagonal": 1, "fixed": mask(4, (1, 2))}, "block in rows and columns 2, 3"),
        (ONES, {"floor": 0.5, "fixed": ONES}, "eigenvalue below the floor"),
        (2 * ONES, {"diagonal": 1, "fixed": np.eye(4)}, "row 1, column 1 of X 2, but the diagonal"),
        (np.tri(4), {"fixed": ONES}, "symmetry"),
        (ONES, {"bandwidth": 1, "fixed": mask(4, (0, 3))}, "row 1, column 4.*structure"),
        (ONES, {"structure": "skew-symmetric", "diagonal": 1}, "structure"),
        (CYCLE[0], {"diagonal": 1, "fixed": CYCLE[1]}, "eigenvalue below zero"),
        (ONES, {"trace": 1, "fixed": mask(4, (0, 1))}, "eigenvalue below zero"),
        ([[-3, 1 + 2j], [1 - 2j, -2]], {"trace": 2, "fixed": mask(2, (0, 1))}, "below zero"),
        (ONES, {"weights": np.eye(4)}, "weights, row 1, column 2.*positive"),
        (ONES, {"weights": 1j * ONES}, "weights, row 1, column 1.*real"),
        (ONES, {"weights": np.ones((3, 3))}, "weights must be 4×4"),
        (ONES, {"weights": np.nan * ONES}, "NaN"),
        (ONES, {"fixed": np.ones((4, 3))}, "fixed must be 4×4"),
        (ONES, {"fixed": np.nan * ONES}, "NaN"),
        (ONES, {"floor": np.nan}, "floor.*NaN"),
        (ONES, {"trace": [1, 2]}, "trace must be a number"),
        (ONES, {"diagonal": [1, 2]}, "one number or 4"),
        (ONES, {"structure": "orthogonal"}, "orthogonal"),
        (np.nan * ONES, {"diagonal": 1}, "NaN"),
    ],
)
def test_bad_input_is_refused_by_cause(matrix, options, cause, digits):
    with pytest.raises(InputError, match=cause):
        numeric.psd(matrix, digits, **options)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("correlation - --floor 2", "above"), ("psd - --trace 1 --exact", "digits")],
)
def test_the_command_refuses_with_status_2(run_cli, flags, cause):
    code, stdout, stderr = run_cli(f"solve {flags}", stdin="1,2\n2,1")
    assert (code, stdout) == (2, "") and cause in stderr


def test_running_out_of_iterations_is_no_answer(monkeypatch):
    monkeypatch.setattr(floating, "_MOST_STEPS", 2)
    monkeypatch.setattr(certified, "enclose_optimum", Mock(side_effect=CertificationError))
    for n in (5, 201):
        with pytest.raises(CertificationError):
            numeric.correlation(np.random.default_rng(0).normal(size=(n, n)))


@pytest.mark.parametrize("error", [1e-12, -1e-12])
def test_a_wrong_proposal_is_never_certified(monkeypatch, error):
    propose = certified._by_newton

    def first_made_wrong(*given):
        x, dual, shortfall = next(propose(*given))
        yield x + np.array([mpq(error), 0, 0]), dual, shortfall

    monkeypatch.setattr(certified, "_by_newton", first_made_wrong)
    monkeypatch.setattr(certified, "_by_path", lambda *_: ())
    with pytest.raises(CertificationError):
        numeric.correlation(toeplitz([1, 1, 0]), 20)


def test_progress_is_reported_up_to_the_end():
    reports = []
    with listening(lambda done, total: reports.append(done / total)):
        result = numeric.correlation(toeplitz([1, 1, 0]), 50)
    assert len(reports) > 3 and reports[0] < 0.3 and reports[-1] == 1
    assert 0.5277 < precise(result.distance) < 0.5278


def test_cholesky_accepts_a_floor_far_below_the_rounding_of_m():
    random = np.random.default_rng(0)
    for _ in range(10):
        scales = 10.0 ** random.integers(-4, 5, 4)
        matrix = random.normal(size=(4, 4)) * np.outer(scales, scales)
        np.linalg.cholesky(numeric.psd(matrix, floor=1e-9).matrix)
    with pytest.raises(InputError, match="floor is so small"):
        numeric.correlation(ONES, floor=1e-30, fixed=ONES)


def test_the_command_says_that_a_distance_is_weighted(run_cli, tmp_path):
    (tmp_path / "W.csv").write_text("1,3\n4,1")
    outcome = run_cli(
        f"solve correlation - --weights {tmp_path}/W.csv --digits 3", stdin="1,2\n2,1"
    )
    assert "‖W ∘ (X − M)‖ = 5.00" in outcome.stdout
