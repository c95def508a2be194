"""Reference sets, their grading, and the search for an input on which a solver fails."""

import copy
import json
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import sympy

from frobenius import numeric
from frobenius.numeric.problems import PROBLEMS
from frobenius.symbolic.errors import InputError

STORED = Path(__file__).parents[2] / "cases" / "reference-format-1.json"
VARIANTS = [(p, c) for p, row in PROBLEMS.items() for c in (False, True) if not (c and row.real)]


@cache
def cases(problem, complex=False):
    return numeric.reference(problem, count=6, digits=20, size=4, complex=complex)


def one_case(problem, inputs, matrix, distance, **more):
    case = {"id": "c", "difficulty": "easy", "inputs": inputs, "unique": True}
    case |= {"matrix": matrix, "distance": distance, **more}
    return {"format": 1, "problem": problem, "digits": 20, "cases": [case]}


@pytest.mark.parametrize(("problem", "complex"), VARIANTS)
def test_inputs_are_exact_in_binary64(problem, complex):
    for case in cases(problem, complex)["cases"]:
        for matrix in PROBLEMS[problem].matrices(case["inputs"]).values():
            texts = np.ravel(
                [matrix["real"], matrix["imag"]] if isinstance(matrix, dict) else matrix
            )
            assert all(Fraction(text) == Fraction(float(text)) for text in texts)


@pytest.mark.filterwarnings("ignore::numpy.exceptions.RankWarning")
@pytest.mark.parametrize(("problem", "complex"), VARIANTS)
def test_our_float_solver_passes_and_the_answers_get_full_marks(problem, complex):
    known = cases(problem, complex)
    assert numeric.grade(known, getattr(numeric, problem.replace("-", "_")))
    for mark in numeric.grade(known, known).cases:
        assert (mark.digits, mark.infeasibility, mark.excess) == (20, 0, 0)


def test_the_seed_fixes_the_cases():
    first, again, other = (numeric.reference("psd", count=2, seed=seed) for seed in (1, 1, 2))
    assert first == again and first["cases"] != other["cases"]


def test_the_difficulties_are_real():
    known = numeric.reference("procrustes", structure="toeplitz", count=9, digits=10)
    for case in known["cases"]:
        condition = np.linalg.cond(np.array(case["inputs"]["A"], float))
        assert (condition > 1e3) == (case["difficulty"] != "easy")
        assert case["unique"] == (case["difficulty"] != "degenerate")


def test_a_stored_set_of_format_1_still_opens():
    grades = numeric.grade(STORED, numeric.procrustes)
    assert grades.passed and len(grades.cases) == 3


@pytest.mark.parametrize(
    ("known", "answer", "marks"),
    [
        (
            one_case("psd", {"M": [[4, 0], [0, -3]]}, [[4, 0], [0, 0]], "3"),
            [[4, 0], [0, "-0.004"]],
            (3, 0.001, -0.004 / 5),
        ),
        (
            one_case(
                "procrustes", {"A": [[1], [0]], "B": [[3], [4]], "structure": "hankel"}, [[3]], "4"
            ),
            [[6]],
            (0, 0, 1 / 5),
        ),
        (
            one_case("min-norm", {"n": 2, "r": 1, "beta": 2}, [[1, -1], [-1, 1]], "2"),
            [[1.01, -1.01], [-1.01, 1.01]],
            (2, 0.02, 0.01),
        ),
        (
            one_case("nearest", {"M": np.eye(2), "structure": "circulant"}, np.eye(2), "0"),
            [[1.1, 0], [0, 0.9]],
            (1, 0.02**0.5, 0.1),
        ),
    ],
)
def test_marks_worked_by_hand(known, answer, marks):
    (mark,) = numeric.grade(known, [answer]).cases
    assert (mark.digits, mark.infeasibility, mark.excess) == pytest.approx(marks)
    assert not mark.passed


def test_pass_marks():
    known = one_case("psd", {"M": [[1, 0], [0, -1]]}, [[1, 0], [0, 0]], "1")
    answers = [[[1, 0], [0, -1e-9]]]
    assert numeric.grade(known, answers, min_digits=8)
    assert not numeric.grade(known, answers, min_digits=10)
    assert not numeric.grade(known, answers, max_infeasibility=0)
    with pytest.raises(InputError, match="only 20 digits"):
        numeric.grade(known, answers, min_digits=25)


def test_other_minimisers():
    inputs = {"A": [[1, 1]], "B": [[2]], "structure": "toeplitz"}
    known = one_case("procrustes", inputs, [[1], [1]], "0", unique=False)
    assert not numeric.grade(known, [[2, 0]])
    assert numeric.grade(known, [[2, 0]], any_minimiser=True)
    assert not numeric.grade(known, [[2, 1]], any_minimiser=True)
    ties = [c for c in numeric.reference("normal-toeplitz")["cases"] if "other_matrix" in c]
    known = {**cases("normal-toeplitz"), "cases": ties}
    assert numeric.grade(known, [case["other_matrix"] for case in ties])


@pytest.mark.parametrize(
    ("answer", "remark"),
    [
        ("null", "no answer"),
        ("[[NaN]]", "row 1, column 1"),
        ('[["Infinity"]]', "row 1, column 1"),
        ("[[null]]", "row 1, column 1"),
        ("[[true]]", "row 1, column 1"),
        ("[[1, 2]]", "1×2, not 1×1"),
        ("[[1], [1, 2]]", "row 2"),
        ("[[[1]]]", "row 1, column 1"),
        ('[["9**9**9**9"]]', "limit"),
        ("[]", "empty"),
        ('{"real": [[1]], "imag": [[1, 2]]}', "one shape"),
    ],
)
def test_a_malformed_answer_fails_its_case(run_cli, tmp_path, answer, remark):
    (tmp_path / "c.json").write_text(json.dumps(one_case("psd", {"M": [[1]]}, [[1]], "0")))
    code, stdout, _ = run_cli(
        "grade", tmp_path / "c.json", "-", "--json", stdin=f'{{"c": {answer}}}'
    )
    assert code == 1
    assert remark in json.loads(stdout)["cases"][0]["remark"]


@pytest.mark.parametrize(
    "answers", ["", "[[[1]]]", '{"nobody": [[1]]}', "[" * 5000, "3", '{"a": 1, "a": 2}']
)
def test_a_malformed_file_of_answers_is_bad_input(run_cli, answers):
    assert run_cli("grade", STORED, "-", stdin=answers).code == 2


@pytest.mark.parametrize("damage", [None, "x", 7, [], {}, [[1]]], ids=str)
def test_a_damaged_set_is_refused_or_graded(damage):
    known = json.loads(STORED.read_text())
    known["cases"] = known["cases"][:1]
    places = [(key,) for key in known] + [("cases", 0, key) for key in known["cases"][0]]
    places += [("cases", 0, "inputs", given.name) for given in PROBLEMS["procrustes"].inputs]
    for *path, last in places:
        holder = damaged = copy.deepcopy(known)
        for key in path:
            holder = holder[key]
        holder[last] = damage
        try:
            assert len(numeric.grade(damaged, [known["cases"][0]["matrix"]]).cases) == 1
        except InputError:
            assert last not in ("seed", "id", "difficulty")


def test_a_format_number_may_have_passed_through_another_language():
    known = one_case("psd", {"M": [["1"]]}, [["1"]], "0")
    assert all(numeric.grade(known | {"format": same}, [[[1]]]) for same in (1, 1.0, "1"))
    for other, cause in ((2, "later release"), (None, "must be a number")):
        with pytest.raises(InputError, match=cause):
            numeric.grade(known | {"format": other}, [[[1]]])


@pytest.mark.parametrize("flags", ["--count 10001", "--size 201"])
def test_the_limits_of_a_set(run_cli, flags):
    code, _, stderr = run_cli(f"reference psd {flags}")
    assert code == 2 and "past the limit" in stderr


def test_the_commands_together(run_cli, tmp_path):
    path = tmp_path / "cases.json"
    assert run_cli("reference", "psd", "--count", 3, "--seed", 5, "--out", path).code == 0
    known = json.loads(path.read_text())
    assert known == json.loads(run_cli("reference psd --count 3 --seed 5").stdout)
    rounded = [
        {"id": c["id"], "matrix": np.array(c["matrix"], float).tolist()} for c in known["cases"]
    ]
    answers = json.dumps({"answers": rounded})
    assert run_cli("grade", path, "-", stdin=answers).code == 0
    assert run_cli("grade", path, "-", "--min-digits", 20, stdin=answers).code == 1
    for bad in ("pds", "min-norm --structure hankel", "min-norm --complex", "psd --count 0"):
        assert run_cli(f"reference {bad}").code == 2


def test_falsify_finds_the_smallest_input():
    found = numeric.falsify(lambda m: scipy.linalg.circulant(m[:, 0]), "nearest", "circulant")
    assert found.inputs["M"].shape == (2, 2) and abs(found.inputs["M"]).sum() == 1


def test_falsify_reports_an_exception_and_heeds_where():
    def divide(a, b):
        return a.inv() * b if a.is_square else a.pinv() * b

    found = numeric.falsify(divide, "procrustes", [["x"]], exact=True)
    assert found.inputs["A"] == sympy.zeros(1) and "raised" in found.grade.remark
    assert not numeric.falsify(
        divide, "procrustes", [["x"]], exact=True, where=lambda a, b: any(a), examples=20
    )
    with pytest.raises(InputError, match="nothing was tested"):
        numeric.falsify(divide, "procrustes", "toeplitz", where=lambda a, b: False, examples=5)


@pytest.mark.filterwarnings("ignore::numpy.exceptions.RankWarning")
@pytest.mark.parametrize("problem", PROBLEMS)
def test_falsify_lets_a_right_solver_pass(problem):
    solver = getattr(numeric, problem.replace("-", "_"))
    fixed = {
        given.name: "hankel" for given in PROBLEMS[problem].inputs if given.kind == "structure"
    }
    assert numeric.falsify(partial(solver, **fixed), problem, examples=5, size=3, **fixed) is None
