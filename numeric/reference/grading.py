"""Another solver's answers to a reference set, graded."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import GaussianRational
from .files import read_answers, read_cases, stored_matrix
from .grades import Case, Grade, PassMark


@dataclass(frozen=True)
class Grades:
    """The grade of every case. It is true if all have passed."""

    cases: tuple[Grade, ...]

    @property
    def passed(self) -> bool:
        return all(case.passed for case in self.cases)

    def __bool__(self) -> bool:
        return self.passed


def grade(
    cases: Any,
    answers: Any,
    *,
    min_digits: float = 6,
    max_infeasibility: float | None = None,
    any_minimiser: bool = False,
) -> Grades:
    """The grades of `answers` to `cases`, a set from `reference` or the path of its file.

    `answers` maps ids to matrices, or lists the matrices in order, or is the path of such JSON.
    It may also be a solver, called on each case's inputs in order, with NumPy arrays for matrices,
    and on its options as keywords.
    An answer passes with `min_digits` correct digits; one that is missing or malformed fails.

    >>> from frobenius.numeric import reference
    >>> cases = reference("psd", count=2, size=2)
    >>> marks = grade(cases, {"psd-1": cases["cases"][0]["matrix"]}).cases
    >>> marks[0].digits, marks[1].remark
    (30.0, 'no answer')
    """
    mark = PassMark(min_digits, max_infeasibility, any_minimiser)
    known = read_cases(cases)
    if min_digits > known[0].digits:
        raise InputError(f"the cases have only {known[0].digits} digits, not {min_digits:g}")
    if callable(answers):
        return Grades(tuple(_grade_call(case, answers, mark) for case in known))
    given = read_answers(answers, [case.id for case in known])
    return Grades(tuple(grade_answer(case, given.get(case.id), mark) for case in known))


def grade_answer(case: Case, answer: Any, mark: PassMark) -> Grade:
    """The grade of whatever a solver gave."""
    if isinstance(answer, Mapping) and "real" not in answer:
        answer = answer.get("matrix")
    if answer is None:
        return case.failed("no answer")
    try:
        matrix = stored_matrix(getattr(answer, "matrix", answer), "the answer", case.digits)
    except InputError as error:
        return case.failed(str(error))
    # MATLAB and R write a single row or column as a flat list.
    if matrix.shape[1] == 1 and case.minimisers[0].shape == matrix.T.shape:
        matrix = matrix.T
    return case.grade(matrix, mark)


def _grade_call(case: Case, solver: Callable[..., Any], mark: PassMark) -> Grade:
    """The grade of what `solver` makes of the case's inputs."""
    options = {key: _in_floats(value) for key, value in case.inputs.items()}
    arguments = [options.pop(given.name) for given in case.problem.inputs]
    try:
        answer = solver(*arguments, **options)
    except Exception as error:
        return case.failed(f"the solver raised {type(error).__name__}: {error}")
    return grade_answer(case, answer, mark)


def _in_floats(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return float(value) if isinstance(value, Fraction) else value
    is_complex = any(isinstance(entry, GaussianRational) for entry in value.flat)
    return value.astype(complex if is_complex else float)
