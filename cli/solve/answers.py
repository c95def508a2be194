"""A solver's result for a reader: as text, or as LaTeX or code to paste."""

from typing import Any

import numpy as np

from ...numeric.files.documents import JSON_ROWS, each_entry, result_fields, written
from ...numeric.files.spelling import Accuracy, Spelled
from ...numeric.problems import Problem
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..terminal import note

_WIDTH, _SIDE, _LISTED, _FLOAT_DIGITS = 120, 24, 40, 10


def print_answer(problem: Problem, result: Result, accuracy: Accuracy | None) -> None:
    """The matrix if it fits on a screen, else its generators; then the distance and the rest."""
    structured = result.structured
    rows, columns = structured.shape
    arithmetic = f"certified to {result.digits} digits" if accuracy else "float64"
    kind = problem.answer.format(structure=structured.structure.name)
    print(f"X: {rows}×{columns} {kind}, {'exact' if result.exact else arithmetic}")
    print("\n".join(_grid(structured, accuracy) or _generators(structured, accuracy)))
    fields = result_fields(result, accuracy, most=_LISTED)
    print(f"distance ‖{problem.objective.residual}‖ = {_text(fields.pop('distance'))}")
    print(f"unique: {_uniqueness(result)}")
    for name, value in fields.items():
        if name not in ("generators", "unique", "free_dimension"):
            print(_field(name.replace("_", " "), value))
    if len(result.directions) <= 3:
        for number, direction in enumerate(result.directions, 1):
            if grid := _grid(direction, Accuracy(result.digits) if result.digits else None):
                print(f"free direction {number}:", *grid, sep="\n")


def _uniqueness(result: Result) -> str:
    if result.unique:
        return "yes"
    if not (count := len(result.directions)):
        return "no"
    return f"no; {count} free direction{'s' * (count > 1)} can be added at no cost"


def _text(value: Any, *, brief: bool = False) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Spelled):
        if brief:
            value = Spelled(*(part and f"{float(part):.{_FLOAT_DIGITS}g}" for part in value))
        return str(value.joined("i", ""))
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, list):
        return "[" + ", ".join(map(_text, value)) + "]"
    if value is ...:
        return "…"
    from ...symbolic.printing.expressions import render

    return render(value)


def _field(name: str, value: Any) -> str:
    text = _text(value)
    if not isinstance(value, list) or len(name + text) <= _WIDTH:
        return f"{name}: {text}"
    lines = [f"{name}:", " "]
    for item in map(_text, value):
        if len(lines[-1] + item) >= _WIDTH and lines[-1] != " ":
            lines.append(" ")
        lines[-1] += f" {item},"
    return "\n".join(lines).removesuffix(",")


def _grid(matrix: StructuredMatrix, accuracy: Accuracy | None) -> list[str]:
    if max(matrix.shape) > _SIDE:
        return []
    brief = matrix.dtype != object
    cells = list(each_entry(lambda x: _text(written(x, accuracy), brief=brief), matrix.toarray()))
    widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
    if sum(widths) > _WIDTH and len(widths) > 1:
        return []
    return ["".join(map(str.rjust, row, widths)) for row in cells]


def _generators(matrix: StructuredMatrix, accuracy: Accuracy | None) -> list[str]:
    """Each generator at the first place where it stands unchanged."""
    i, j, _ = matrix.structure.cells(*matrix.shape)
    entry, _ = matrix.layout.cells
    plain = np.flatnonzero((entry.sign == 1) & (entry.imaginary_sign != -1))
    plain = plain[entry.generator[plain] < _LISTED]
    plain = plain[np.lexsort((j[plain], i[plain]))]
    numbers, firsts = np.unique(entry.generator[plain], return_index=True)
    lines = [
        f"  X[{i[k] + 1},{j[k] + 1}] = {_text(written(matrix.generators[number], accuracy))}"
        for number, k in zip(numbers, plain[firsts], strict=True)
    ]
    if (more := len(matrix.generators) - len(lines)) > 0:
        lines.append(f"  … and {more:,} more generators; --out and --json give them all")
    return [*lines, "  (the structure fixes the other entries)"]


def print_code(problem: Problem, result: Result, accuracy: Accuracy | None, format: str) -> None:
    """X and the distance in one of the formats of `frobenius formula`."""
    import sympy

    from ...symbolic.printing.expressions import render_definitions

    def term(number: Any) -> Any:
        if not isinstance(number, Spelled):
            return number
        # An empty precision keeps the digits as they are written.
        real, imag = (0 if part in ("", "0") else sympy.Float(part, "") for part in number)
        return real + imag * sympy.I

    fields = result_fields(result, accuracy)
    values: dict[str, Any] = {}
    if len(result.structured) <= JSON_ROWS:
        rows = each_entry(lambda x: term(written(x, accuracy)), result.structured.toarray())
        values["X"] = sympy.Matrix(list(rows))
    else:
        values["generators"] = sympy.Matrix([list(map(term, fields["generators"]))])
    values["distance"] = term(fields["distance"])
    print(render_definitions(values, format, problem.name.replace("-", "_")))
    if not result.unique:
        note("note: the minimiser is not unique; --json gives the others")
    if result.assumes_nonzero:
        note(f"note: this assumes that none of these is zero: {_text([*result.assumes_nonzero])}")
