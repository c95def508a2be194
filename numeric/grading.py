"""Another solver's answers to a reference set, read and graded."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ..symbolic.entries import (
    Array,
    GaussianRational,
    as_table,
    constant_entry,
    convert_all,
    exact_entry,
    rational_entry,
    whole_number,
)
from ..symbolic.errors import InputError
from .files import limits
from .files.cells import CellReader
from .files.decimal_marks import Notation
from .files.decoding import read_text, source_name
from .files.options import shown
from .files.spelling import approximate_parts
from .grades import Case, Grade, PassMark
from .inputs import check_digits
from .problems import INPUT_NAMES, MATRICES, check_problem
from .reference_sets import FORMAT

_JSON_BYTES = 128 * 2**20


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
    It may also be a solver, called on each case's inputs in order, with NumPy arrays for matrices.
    An answer passes with `min_digits` correct digits; one that is missing or malformed fails.

    >>> from frobenius.numeric import reference
    >>> cases = reference("psd", count=2, size=2)
    >>> marks = grade(cases, {"psd-1": cases["cases"][0]["matrix"]}).cases
    >>> marks[0].digits, marks[1].remark
    (30.0, 'no answer')
    """
    mark = PassMark(min_digits, max_infeasibility, any_minimiser)
    known = _in_file(cases, _cases)
    if min_digits > known[0].digits:
        raise InputError(f"the cases have only {known[0].digits} digits, not {min_digits:g}")
    if callable(answers):
        return Grades(tuple(grade_call(case, answers, mark) for case in known))
    given = _in_file(answers, lambda document: _answers(document, [case.id for case in known]))
    return Grades(tuple(grade_answer(case, given.get(case.id), mark) for case in known))


def grade_answer(case: Case, answer: Any, mark: PassMark) -> Grade:
    """The grade of whatever a solver gave."""
    if isinstance(answer, Mapping) and "real" not in answer:
        answer = answer.get("matrix")
    if answer is None:
        return case.failed("no answer")
    try:
        matrix = _matrix(getattr(answer, "matrix", answer), "the answer", case.digits)
    except InputError as error:
        return case.failed(str(error))
    # MATLAB and R write a single row or column as a flat list.
    if matrix.shape[1] == 1 and case.minimisers[0].shape == matrix.T.shape:
        matrix = matrix.T
    return case.grade(matrix, mark)


def grade_call(case: Case, solver: Callable[..., Any], mark: PassMark) -> Grade:
    """The grade of what `solver` makes of the case's inputs."""
    arguments = [_floats(value) if key in MATRICES else value for key, value in case.inputs.items()]
    try:
        answer = solver(*arguments)
    except Exception as error:
        return case.failed(f"the solver raised {type(error).__name__}: {error}")
    return grade_answer(case, answer, mark)


def _floats(matrix: Array) -> Array:
    is_complex = any(isinstance(entry, GaussianRational) for entry in matrix.flat)
    return matrix.astype(complex if is_complex else float)


def _in_file(source: Any, interpret: Callable[[Any], Any]) -> Any:
    if not isinstance(source, str | os.PathLike):
        return interpret(source)
    text = read_text(source, _JSON_BYTES)
    try:
        return interpret(_parsed(text))
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None


def _parsed(text: str) -> Any:
    def whole(digits: str) -> int | str:
        return int(digits) if len(digits) < 100 else digits

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError("an object has the same key twice")
        return found

    try:
        return json.loads(
            text, parse_float=str, parse_constant=str, parse_int=whole, object_pairs_hook=unique
        )
    except RecursionError:
        raise limits.LimitError("the nesting", limits.NESTING) from None
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _matrix(data: Any, name: str, digits: int) -> Array:
    """Rows, or {"real": rows, "imag": rows}, as Gaussian rationals."""
    reader = CellReader(Notation())

    def entry(value: Any) -> Any:
        if value is None or isinstance(value, bool):
            raise InputError(f"{json.dumps(value)} is not a number")
        exact = constant_entry(reader.value(value) if isinstance(value, str) else value)
        return exact_entry(GaussianRational(*approximate_parts(exact, digits + 5)))

    def table(rows: Any) -> Array:
        is_number = isinstance(rows, str | int | float | complex | Decimal)
        return convert_all(entry, as_table([rows] if is_number else rows, name, vector=True), name)

    if not isinstance(data, Mapping):
        return table(data)
    real = table(data.get("real"))
    imag = table(data["imag"]) if "imag" in data else np.zeros_like(real)
    if real.shape != imag.shape or any(part.imag for part in (*real.flat, *imag.flat)):
        raise InputError(f"the real and imaginary parts of {name} must be real, and of one shape")
    return convert_all(exact_entry, np.vectorize(GaussianRational, "O")(real, imag), name)


def _cases(document: Any) -> list[Case]:
    if not isinstance(document, Mapping) or not {"format", "cases"} <= document.keys():
        raise InputError("this is not a set of cases from `frobenius reference`")
    if document["format"] != FORMAT:
        raise InputError(f"format {document['format']!r:.20} needs a later release of frobenius")
    try:
        problem, digits = check_problem(document["problem"]), check_digits(document["digits"])
        cases = [_case(stored, problem, digits) for stored in document["cases"]]
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the set of cases is damaged ({type(error).__name__}: {error})") from None
    if not cases or len({case.id for case in cases}) < len(cases):
        raise InputError("the set needs at least one case, and no id twice")
    return cases


def _case(stored: Any, problem: str, digits: int) -> Case:
    name = str(stored["id"])
    inputs = {key: stored["inputs"][key] for key in INPUT_NAMES[problem]}
    for key, value in inputs.items():
        if key in MATRICES:
            inputs[key] = _matrix(value, f"{key} of {name}", digits)
        elif key != "structure":
            whole_number(value, f"{key} of {name}", 1 if key == "k" else 0)
    answers = [stored["matrix"], *[stored.get("other_matrix")] * ("other_matrix" in stored)]
    minimisers = [_matrix(answer, f"the matrix of {name}", digits) for answer in answers]
    if any(matrix.shape != _answer_shape(inputs) for matrix in minimisers):
        raise InputError(f"the shapes in {shown(name)} do not fit together")
    distance = rational_entry(stored["distance"]).real
    difficulty, unique = str(stored["difficulty"]), bool(stored["unique"])
    return Case(name, difficulty, problem, inputs, minimisers, distance, unique, digits)


def _answer_shape(inputs: Mapping[str, Any]) -> tuple[int, ...] | None:
    if "A" in inputs:
        (m, n), (rows, p) = inputs["A"].shape, inputs["B"].shape
        return (n, p) if m == rows else None
    if "Z" in inputs:
        (n, h), (m, columns) = inputs["Z"].shape, inputs["W"].shape
        return (m, n) if h == columns else None
    return tuple(inputs["M"].shape) if "M" in inputs else (inputs["n"],) * 2


def _answers(document: Any, ids: Sequence[str]) -> Mapping[str, Any]:
    """The answer to each id, from any of the layouts that `grade` allows."""
    if isinstance(document, Mapping):
        wrapped = [document[key] for key in ("answers", "cases") if key in document]
        document = wrapped[0] if wrapped else {k: v for k, v in document.items() if k != "format"}
    if isinstance(document, list | tuple):
        if all(isinstance(item, Mapping) and "id" in item for item in document):
            if len({str(item["id"]) for item in document}) < len(document):
                raise InputError("a case is answered twice")
            document = {str(item["id"]): item for item in document}
        elif len(document) == len(ids):
            document = dict(zip(ids, document, strict=True))
        else:
            raise InputError(f"there are {len(document)} answers without ids, for {len(ids)} cases")
    if not isinstance(document, Mapping):
        raise InputError("the answers must map each case's id to a matrix, or list the matrices")
    if strangers := document.keys() - set(ids):
        raise InputError(f"{shown(min(map(str, strangers)))} is not the id of any case")
    return document
