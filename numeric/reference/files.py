"""Sets of cases and other solvers' answers, read from JSON files or from what those hold."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import (
    Array,
    GaussianRational,
    as_table,
    constant_entry,
    convert_all,
    exact_entry,
    rational_entry,
    whole_number,
)
from ..arithmetic.inputs import check_digits
from ..files.cells import CellReader
from ..files.decoding import read_text, source_name
from ..files.options import shown
from ..files.spelling import approximate_parts
from ..files.stored import check_format_number, parse_json
from ..problems import Problem, find_problem
from .grades import Case
from .sets import FORMAT

_JSON_BYTES = 128 * 2**20
_T = TypeVar("_T")


def read_cases(source: Any) -> list[Case]:
    """The cases of a set from `reference`, or of the file at that path."""
    return _in_file(source, _cases)


def read_answers(source: Any, ids: Sequence[str]) -> Mapping[str, Any]:
    """The answer to each id that has one, unchecked, from any layout that `grade` allows."""
    return _in_file(source, lambda document: _answers(document, ids))


def _in_file(source: Any, interpret: Callable[[Any], _T]) -> _T:
    if not isinstance(source, str | os.PathLike):
        return interpret(source)
    text = read_text(source, _JSON_BYTES)
    try:
        return interpret(parse_json(text))
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None


def stored_matrix(data: Any, name: str, digits: int) -> Array:
    """Rows, or {"real": rows, "imag": rows}, as Gaussian rationals."""
    reader = CellReader()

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
    check_format_number(document["format"], FORMAT)
    try:
        problem, digits = find_problem(document["problem"]), check_digits(document["digits"])
        cases = [_case(stored, problem, digits) for stored in document["cases"]]
    except KeyError as error:
        raise InputError(f"the set of cases is damaged: the key {error} is missing") from None
    except (TypeError, AttributeError):
        raise InputError("the set of cases is damaged: a value is of the wrong type") from None
    if not cases or len({case.id for case in cases}) < len(cases):
        raise InputError("the set needs at least one case, and no id twice")
    return cases


def _case(stored: Any, problem: Problem, digits: int) -> Case:
    name = str(stored["id"])
    inputs = {}
    for key, given in problem.keywords.items():
        if given in problem.options and key not in stored["inputs"]:
            continue
        value, place = stored["inputs"][key], f"{key} of {name}"
        if given.kind == "matrix":
            value = stored_matrix(value, place, digits)
        elif given.kind == "whole":
            value = whole_number(value, place, given.least)
        elif given.kind == "number":
            value = rational_entry(value)
        inputs[key] = value
    answers = [stored["matrix"], *[stored.get("other_matrix")] * ("other_matrix" in stored)]
    minimisers = [stored_matrix(answer, f"the matrix of {name}", digits) for answer in answers]
    if any(matrix.shape != problem.objective.shape(inputs) for matrix in minimisers):
        raise InputError(f"the shapes in {shown(name)} do not fit together")
    distance = rational_entry(stored["distance"]).real
    difficulty, unique = str(stored["difficulty"]), bool(stored["unique"])
    return Case(name, difficulty, problem, inputs, minimisers, distance, unique, digits)


def _answers(document: Any, ids: Sequence[str]) -> Mapping[str, Any]:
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
