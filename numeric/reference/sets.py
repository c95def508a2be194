"""Sets of cases with certified answers, as JSON for the tests of other people's solvers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, exact_entry, rational_entry, whole_number
from ...symbolic.matrices.structures import as_structure
from ..arithmetic.inputs import check_digits
from ..files.documents import each_entry, entry_accuracy
from ..files.spelling import Accuracy, Spelled, spell_terminating
from ..problems import Problem, find_problem
from .inputs import DIFFICULTIES, Draws, draw_inputs

FORMAT = 1
_MOST_CASES, _MOST_SIZE = 10_000, 200


def fixed_inputs(problem: Problem, is_complex: bool, **given: Any) -> dict[str, Any]:
    """The inputs and options that all cases share, once it is clear that the problem has them."""
    fixed = {name: value for name, value in given.items() if value is not None}
    for name, value in fixed.items():
        if name not in problem.keywords:
            raise InputError(f"{problem.name} takes no {name}")
        if problem.keywords[name].kind == "whole":
            fixed[name] = whole_number(value, name, problem.keywords[name].least)
    if is_complex and problem.real:
        raise InputError(f"{problem.name} is a real problem")
    return fixed


def reference(
    problem: str,
    *,
    count: int = 12,
    seed: int = 0,
    digits: int = 30,
    size: int = 8,
    structure: str | None = None,
    complex: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """`count` cases of a problem with answers certified to `digits` digits, ready for `json.dump`.

    Cases are in turn easy, ill-conditioned and degenerate, and of order `size`/2 to `size`. The
    same seed gives the same inputs, which are exact in binary64. Without `structure`, the cases
    of "nearest" and "procrustes" range over ten linear ones. `options` are further keywords of
    the problem's solver, which all cases share.

    >>> case = reference("min-norm", count=3, digits=5, size=2)["cases"][0]
    >>> case["inputs"]["n"], case["inputs"]["r"], case["difficulty"]
    (4, 1, 'easy')
    """
    row, digits = find_problem(problem), check_digits(digits)
    problem, fixed = row.name, fixed_inputs(row, complex, structure=structure, **options)
    if structure is not None:
        fixed["structure"] = as_structure(str(structure), curved=True).name
    if matrices := row.matrices(fixed):
        raise InputError(f"the cases differ in size, so they cannot share {', '.join(matrices)}")
    count, size = whole_number(count, "count", 1), whole_number(size, "size", 2)
    seed = whole_number(seed, "seed")
    for name, value, limit in (("count", count, _MOST_CASES), ("size", size, _MOST_SIZE)):
        if value > limit:
            raise InputError(f"{name} is past the limit of {limit:,}")
    cases = []
    for number in range(count):
        difficulty = DIFFICULTIES[number % len(DIFFICULTIES)]
        draws = Draws(f"{problem} {seed} {number}", difficulty, size, complex)
        case = _solved(row, draw_inputs(row, draws, fixed), digits)
        cases.append({"id": f"{problem}-{number + 1}", "difficulty": difficulty, **case})
    return {"format": FORMAT, "problem": problem, "seed": seed, "digits": digits, "cases": cases}


def _solved(problem: Problem, inputs: dict[str, Any], digits: int) -> dict[str, Any]:
    result = problem.solve(inputs, digits)
    accuracy = entry_accuracy(result) or Accuracy(digits)
    is_complex = any(matrix.dtype.kind == "c" for matrix in problem.matrices(inputs).values())

    def stored(matrix: Array, spell: Callable[[Any], Any]) -> Any:
        rows: list[list[Spelled]] = list(each_entry(spell, matrix))
        real = [[number.real for number in row] for row in rows]
        imag = [[number.imag or "0" for number in row] for row in rows]
        return {"real": real, "imag": imag} if is_complex else real

    def in_full(value: Any) -> Spelled | None:
        return spell_terminating(exact_entry(value))

    def stored_input(name: str, value: Any) -> Any:
        if problem.keywords[name].kind == "matrix":
            return stored(value, in_full)
        if isinstance(value, int) or problem.keywords[name].kind != "number":
            return value
        number = rational_entry(value)
        return (in_full(number) or Spelled(str(number))).real

    case = {
        "inputs": {name: stored_input(name, value) for name, value in inputs.items()},
        "matrix": stored(result.structured.toarray(), accuracy.spell),
        "distance": Accuracy(digits).spell(result.distance).real,
        "unique": bool(result.unique),
    }
    if (other := getattr(result, "other", None)) is not None:
        case["other_matrix"] = stored(np.array(other), accuracy.spell)
    return case
