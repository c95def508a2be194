"""The smallest input on which a user's solver or formula departs from the certified answer.

Hypothesis would write a folder of its own beside the user's files, and can be told otherwise only
for the whole process. Small whole numbers are easy to draw and shrink without it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import ceil
from random import Random
from typing import Any

import numpy as np

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, exact_matrix, whole_number
from ...symbolic.matrices.structures import as_structure
from ..arithmetic.inputs import float_matrix
from ..problems import Problem, find_problem
from .grades import Case, Grade, PassMark
from .grading import grade_answer
from .inputs import Inputs
from .sets import fixed_inputs

# From the simplest on.
_ENTRIES = sorted(range(-9, 10), key=lambda entry: (abs(entry), entry < 0))
_DRAWS_PER_EXAMPLE = 20  # since `where` may reject most


@dataclass(frozen=True, eq=False)
class Counterexample:
    """The function was called with `inputs` and gave `answer`, where `expected` is right."""

    inputs: dict[str, Any]
    answer: Any
    expected: Any
    grade: Grade

    def __repr__(self) -> str:
        def text(value: Any) -> str:
            return str(value.tolist() if hasattr(value, "tolist") else value)

        lines = [f"{name} = {text(value)}" for name, value in self.inputs.items()]
        expected = float_matrix(self.expected.structured, "X")
        lines += [f"expected {text(expected)}", f"but got  {text(self.answer)}"]
        return "\n".join([*lines, self.grade.remark]).strip()


def falsify(
    function: Callable[..., Any],
    problem: str,
    structure: Any = None,
    *,
    bandwidth: int | None = None,
    where: Callable[..., Any] | None = None,
    exact: bool = False,
    complex: bool = False,
    min_digits: float = 6,
    any_minimiser: bool = False,
    size: int = 4,
    examples: int = 50,
    seed: int = 0,
    **options: Any,
) -> Counterexample | None:
    """The smallest input found on which `function` does not solve `problem`, or None.

    It is called as f(M), f(A, B), f(Z, W, k, alpha) or f(n, r), and returns the matrix. Matrices
    have small whole entries; they are NumPy's, or SymPy's if `exact`. The first `size` orders are
    tried in turn, on `examples` inputs each. `where` takes the same arguments, and says which
    inputs to try. An answer is graded as by `grade`, and an exception fails. None is no proof.
    `options` are further keywords of the problem's solver, which the function is not handed.

    >>> falsify(lambda M: (M + M.T) / 2, "psd")
    M = [[-1.0]]
    expected [[0.0]]
    but got  [[-1.0]]
    """
    row, mark = find_problem(problem), PassMark(min_digits, None, any_minimiser)
    fixed = fixed_inputs(row, complex, structure=structure, bandwidth=bandwidth, **options)
    if structure is not None:
        fixed["structure"] = as_structure(structure, fixed.get("bandwidth"), curved=True)
    elif any(given.kind == "structure" for given in row.inputs):
        raise InputError(f"{row.name} needs a structure")
    fixed |= {key: exact_matrix(matrix, key) for key, matrix in row.matrices(fixed).items()}
    digits, random = ceil(min_digits) + 10, Random(whole_number(seed, "seed"))
    examples = whole_number(examples, "examples", 1)

    def arguments(inputs: Inputs) -> list[Any]:  # Fresh copies, since a function may change them.
        return [_handed(value, exact) for value in inputs.values()]

    def is_wanted(inputs: Inputs) -> bool:
        return not where or bool(where(*arguments(inputs)))

    def failure(inputs: Inputs) -> Counterexample | None:
        result = row.solve(inputs | fixed, digits)
        truths = [result.structured, *filter(None, [getattr(result, "other", None)])]
        minimisers = [exact_matrix(truth, "X") for truth in truths]
        facts = inputs | fixed, minimisers, result.distance, result.unique, digits
        case, answer = Case(row.name, "", row, *facts), None
        try:
            with np.errstate(all="ignore"):  # NumPy would warn of each 0/0 on the way.
                answer = function(*arguments(inputs))
        except Exception as error:
            grade = case.failed(f"it raised {type(error).__name__}: {error}")
        else:
            grade = grade_answer(case, answer, mark)
        shown = dict(zip(inputs, arguments(inputs), strict=True))
        return None if grade.passed else Counterexample(shown, answer, result, grade)

    def shrunk(inputs: Inputs, found: Counterexample) -> Counterexample:
        while True:
            for simpler in filter(is_wanted, _simpler(row, inputs)):
                if again := failure(simpler):
                    inputs, found = simpler, again
                    break
            else:
                return found

    tried = False
    for step in range(1 if _fixed_shape(fixed) else whole_number(size, "size", 1)):
        count = examples * _DRAWS_PER_EXAMPLE
        drawn = (_inputs(row, fixed, step, complex, random, n == 0) for n in range(count))
        for inputs in islice(filter(is_wanted, drawn), examples):
            tried = True
            if found := failure(inputs):
                return shrunk(inputs, found)
    if not tried:
        raise InputError("`where` rejected every input, so nothing was tested")
    return None


def _fixed_shape(fixed: dict[str, Any]) -> Any:
    """The shape of X, if a pattern or a matrix among the options settles it."""
    return next(filter(None, (getattr(value, "shape", None) for value in fixed.values())), None)


def _handed(value: Any, exact: bool) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    if not exact:
        return value.copy()
    import sympy

    return sympy.Matrix(exact_matrix(value, "the input").tolist())


def _simpler(problem: Problem, inputs: Inputs) -> Iterator[Inputs]:
    """The inputs with one equation fewer, or with one entry simpler."""
    matrices, objective = problem.matrices(inputs), problem.objective
    if factor := objective.left or objective.right:
        axis = int(not objective.left)
        count = matrices[factor].shape[axis]
        for n in range(
            count if count > (matrices[factor].shape[1] if objective.left else 1) else 0
        ):
            yield inputs | {key: np.delete(matrix, n, axis) for key, matrix in matrices.items()}
    for rank, entry in enumerate(_ENTRIES):
        for key, matrix in matrices.items():
            for place in np.flatnonzero(np.isin(matrix.view(float), _ENTRIES[rank + 1 :])):
                changed = matrix.copy()
                changed.view(float).flat[place] = entry
                yield inputs | {key: changed}


def _inputs(
    problem: Problem, fixed: Inputs, step: int, is_complex: bool, random: Random, is_first: bool
) -> Inputs:
    """One draw. Few distinct entries make ties and low ranks likely; the first has only zeros."""
    entries = _ENTRIES[: 1 if is_first else random.choice([2, 3, 5, 19, 19, 19])]

    def whole(least: int, most: int) -> int:
        return least if is_first else random.randint(least, most)

    def matrix(rows: int, columns: int) -> Array:
        parts = np.array(random.choices(entries, k=rows * columns * (1 + is_complex)), float)
        return parts.view(complex if is_complex else float).reshape(rows, columns)

    if problem.name == "min-norm":
        half = 4 * step + whole(1, 4)
        return {"n": 2 * half, "r": whole(1, half)}
    band = fixed.get("bandwidth", 0)
    n = step + (max(1, 2 * band) if problem.name == "normal-toeplitz" else band + 1)
    if problem.name == "block-circulant":
        count = whole(1, n + 1)
        z, w = (matrix(n * whole(1, 2), count) for _ in range(2))
        return {"Z": z, "W": w, "k": n, "alpha": whole(0, n - 1)}
    rows, columns = _fixed_shape(fixed) or (n, n)
    if problem.objective.left:
        count = rows + whole(0, 2)
        return {"A": matrix(count, rows), "B": matrix(count, columns)}
    counts = [given for given in problem.inputs[1:] if given.required and given.name not in fixed]
    drawn = {given.name: whole(given.least, rows) for given in counts}
    return {"M": matrix(rows, columns), **drawn}
