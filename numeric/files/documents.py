"""A result as the object that `solve --json` prints, in which every number is a string."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from ...symbolic.matrices.entries import Array, is_mpmath
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from .spelling import Accuracy, Spelled, largest_part, spell_float

JSON_ROWS = 500
_DIRECTION_ENTRIES = 250_000


def entry_accuracy(result: Result) -> Accuracy | None:
    """What is certified of the answer's entries."""
    return _own_accuracy(result.structured, result.digits)


def written(value: Any, accuracy: Accuracy | None) -> Any:
    """A float or a certified number as Spelled text; an exact one stays as it is."""
    if isinstance(value, float | complex | np.inexact):
        return spell_float(value)
    return accuracy.spell(value) if accuracy else value


def each_entry(convert: Callable[[Any], Any], entries: Array) -> Iterable[list[Any]]:
    """The rows of `entries`, converted; a structured matrix repeats few values many times."""
    known: dict[Any, Any] = {}
    for row in entries:
        if len(known) > 100_000:
            known.clear()
        yield [
            known[value] if value in known else known.setdefault(value, convert(value))
            for value in row.tolist()
        ]


def json_number(number: Any) -> str:
    """The string, for `sympify`, of what `written` returns."""
    if isinstance(number, Spelled):
        return number.joined()
    if type(number) is int and abs(number) < 10**100:
        return str(number)
    from ...symbolic.printing.expressions import json_string

    return json_string(number)


def result_fields(
    result: Result, accuracy: Accuracy | None, most: int | None = None
) -> dict[str, Any]:
    """All but the matrices of a result: flags, words, `written` numbers, and lists of them.

    With `most`, a longer list ends in an Ellipsis.
    """
    generators = result.structured.generators[:most].tolist()
    fields = {
        "generators": [written(value, accuracy) for value in generators],
        "distance": _field(result.distance, result.digits, most),
        "unique": bool(result.unique),
    }
    if len(result.directions):
        fields["free_dimension"] = len(result.directions)
    if result.assumes_nonzero:
        fields["assumes_nonzero"] = list(result.assumes_nonzero)
    details = {name: value for name, value in result.details().items() if value is not None}
    return fields | {name: _field(value, result.digits, most) for name, value in details.items()}


def _field(value: Any, digits: int | None, most: int | None, scale: Fraction | None = None) -> Any:
    if isinstance(value, np.bool_ | np.integer):
        return value.item()
    if isinstance(value, bool | int | str):
        return value
    if isinstance(value, Iterable):
        items = list(value)
        largest = largest_part(filter(is_mpmath, items))
        shown = [_field(item, digits, most, largest) for item in items[:most]]
        return shown + [...] * (len(shown) < len(items))
    return written(value, Accuracy(digits, scale) if digits and is_mpmath(value) else None)


def _json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_json(item) for item in value]
    return value if value is None or isinstance(value, bool | str) else json_number(value)


def json_rows(entries: Array, accuracy: Accuracy | None) -> list[list[str]]:
    """A dense matrix as rows of strings."""
    return list(each_entry(lambda value: json_number(written(value, accuracy)), entries))


def result_document(
    result: Result, accuracy: Accuracy | None, most_rows: int = JSON_ROWS
) -> dict[str, Any]:
    """The JSON object. Large matrices are left out, since the generators fix them."""
    structured = result.structured
    document: dict[str, Any] = {}
    if structured.shape[0] <= most_rows:
        document["matrix"] = json_rows(structured.toarray(), accuracy)
    document |= _json(result_fields(result, accuracy))
    if (
        document.get("matrix")
        and 0 < len(result.directions) * structured.size <= _DIRECTION_ENTRIES
    ):
        document["free_directions"] = [
            json_rows(direction.toarray(), _own_accuracy(direction, result.digits))
            for direction in result.directions
        ]
    document["structure"] = structured.structure.name
    document["shape"] = _json(list(structured.shape))
    document["arithmetic"] = "exact" if result.exact else "certified" if accuracy else "float64"
    if result.digits:
        document["digits"] = str(result.digits)
    return document


def _own_accuracy(matrix: StructuredMatrix, digits: int | None) -> Accuracy | None:
    return Accuracy(digits, largest_part(matrix.generators)) if digits else None
