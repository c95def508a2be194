"""Sets of cases with certified answers, as JSON for the tests of other people's solvers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, exact_entry, whole_number
from ...symbolic.matrices.structures import as_structure
from ..arithmetic.inputs import check_digits
from ..files.documents import each_entry, entry_accuracy
from ..files.spelling import Accuracy, Spelled, spell_terminating
from ..problems import MATRICES, check_problem, solve_problem
from .inputs import DIFFICULTIES, INPUTS, Draws

FORMAT = 1
_MOST_CASES, _MOST_SIZE = 10_000, 200


def check_variant(problem: str, structure: Any, is_complex: bool) -> None:
    """Refuse a structure, or complex input, where the problem has none."""
    if structure is not None and problem not in ("nearest", "procrustes"):
        raise InputError(f"{problem} takes no structure")
    if is_complex and problem in ("normal-toeplitz", "min-norm"):
        raise InputError(f"{problem} is a real problem")


def reference(
    problem: str,
    *,
    count: int = 12,
    seed: int = 0,
    digits: int = 30,
    size: int = 8,
    structure: str | None = None,
    complex: bool = False,
) -> dict[str, Any]:
    """`count` cases of a problem with answers certified to `digits` digits, ready for `json.dump`.

    Cases are in turn easy, ill-conditioned and degenerate, and of order `size`/2 to `size`. The
    same seed gives the same inputs, which are exact in binary64. Without `structure`, the cases
    of "nearest" and "procrustes" range over all structures.

    >>> case = reference("min-norm", count=3, digits=5, size=2)["cases"][0]
    >>> case["inputs"]["n"], case["inputs"]["r"], case["difficulty"]
    (4, 1, 'easy')
    """
    problem, digits = check_problem(problem), check_digits(digits)
    check_variant(problem, structure, complex)
    structure = None if structure is None else as_structure(str(structure)).name
    count, size = whole_number(count, "count", 1), whole_number(size, "size", 2)
    seed = whole_number(seed, "seed")
    for name, value, limit in (("count", count, _MOST_CASES), ("size", size, _MOST_SIZE)):
        if value > limit:
            raise InputError(f"{name} is past the limit of {limit:,}")
    cases = []
    for number in range(count):
        difficulty = DIFFICULTIES[number % len(DIFFICULTIES)]
        draws = Draws(f"{problem} {seed} {number}", difficulty, size, complex)
        case = _solved(problem, INPUTS[problem](draws, structure), digits)
        cases.append({"id": f"{problem}-{number + 1}", "difficulty": difficulty, **case})
    return {"format": FORMAT, "problem": problem, "seed": seed, "digits": digits, "cases": cases}


def _solved(problem: str, inputs: dict[str, Any], digits: int) -> dict[str, Any]:
    result = solve_problem(problem, inputs, digits)
    accuracy = entry_accuracy(result, inputs.get("M")) or Accuracy(digits)
    is_complex = any(inputs[key].dtype.kind == "c" for key in MATRICES if key in inputs)

    def stored(matrix: Array, spell: Callable[[Any], Any]) -> Any:
        rows: list[list[Spelled]] = list(each_entry(spell, matrix))
        real = [[number.real for number in row] for row in rows]
        imag = [[number.imag or "0" for number in row] for row in rows]
        return {"real": real, "imag": imag} if is_complex else real

    def in_full(value: Any) -> Spelled | None:
        return spell_terminating(exact_entry(value))

    case = {
        "inputs": {k: stored(v, in_full) if k in MATRICES else v for k, v in inputs.items()},
        "matrix": stored(result.structured.toarray(), accuracy.spell),
        "distance": Accuracy(digits).spell(result.distance).real,
        "unique": bool(result.unique),
    }
    if (other := getattr(result, "other", None)) is not None:
        case["other_matrix"] = stored(np.array(other), accuracy.spell)
    return case
