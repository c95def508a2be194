"""The smallest input on which a user's solver or formula departs from the certified answer."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import ceil
from random import Random
from typing import Any

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import Array, exact_matrix, whole_number
from ...symbolic.matrices.structures import as_structure
from ..arithmetic.inputs import float_matrix
from ..problems import Problem, find_problem
from .grades import Case, Grade, PassMark
from .grading import grade_answer
from .sets import fixed_inputs

_ENTRIES = st.integers(-9, 9)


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
        fixed["structure"] = as_structure(structure, fixed.get("bandwidth"))
    elif any(given.kind == "structure" for given in row.inputs):
        raise InputError(f"{row.name} needs a structure")
    fixed |= {key: exact_matrix(matrix, key) for key, matrix in row.matrices(fixed).items()}
    digits, tried = ceil(min_digits) + 10, []

    def failure(inputs: dict[str, Any]) -> Counterexample | None:
        def arguments() -> list[Any]:  # Fresh copies, since a function may change them.
            return [_handed(value, exact) for value in inputs.values()]

        if where and not where(*arguments()):
            return None
        tried.append(True)
        result = row.solve(inputs | fixed, digits)
        truths = [result.structured, *filter(None, [getattr(result, "other", None)])]
        minimisers = [exact_matrix(truth, "X") for truth in truths]
        facts = inputs | fixed, minimisers, result.distance, result.unique, digits
        case, answer = Case(row.name, "", row, *facts), None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # NumPy would warn of each 0/0 on the way.
                answer = function(*arguments())
        except Exception as error:
            grade = case.failed(f"it raised {type(error).__name__}: {error}")
        else:
            grade = grade_answer(case, answer, mark)
        shown = dict(zip(inputs, arguments(), strict=True))
        return None if grade.passed else Counterexample(shown, answer, result, grade)

    failures: dict[str, Counterexample] = {}

    def fails(inputs: dict[str, Any]) -> bool:
        if found := failure(inputs):
            failures[repr(inputs)] = found
        return bool(found)

    search = settings(
        max_examples=whole_number(examples, "examples", 1),
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    has_one_shape = _fixed_shape(fixed) is not None
    # Hypothesis shrinks entries well and shapes badly, so the orders are tried in turn.
    for step in range(1 if has_one_shape else whole_number(size, "size", 1)):
        with suppress(NoSuchExample):
            inputs = _inputs(row, fixed, step, complex)
            return failures[repr(find(inputs, fails, settings=search, random=Random(seed)))]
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


@st.composite
def _inputs(
    draw: st.DrawFn, problem: Problem, fixed: dict[str, Any], step: int, is_complex: bool
) -> dict[str, Any]:
    def matrix(rows: int, columns: int, spare_rows: int = 0) -> Array:
        row = st.tuples(*[_ENTRIES] * (columns * (1 + is_complex)))
        parts = draw(st.lists(row, min_size=rows, max_size=rows + spare_rows))
        return np.array(parts, float).view(complex if is_complex else float)

    if problem.name == "min-norm":
        half = draw(st.integers(4 * step + 1, 4 * step + 4))
        return {"n": 2 * half, "r": draw(st.integers(1, half))}
    band = fixed.get("bandwidth", 0)
    n = step + (max(1, 2 * band) if problem.name == "normal-toeplitz" else band + 1)
    if problem.name == "block-circulant":
        height, width = (n * draw(st.integers(1, 2)) for _ in range(2))
        z, w = np.split(matrix(1, width + height, n).T, [width])
        return {"Z": z, "W": w, "k": n, "alpha": draw(st.integers(0, n - 1))}
    rows, columns = _fixed_shape(fixed) or (n, n)
    if problem.objective.left:
        return dict(zip("AB", np.hsplit(matrix(rows, rows + columns, 2), [rows]), strict=True))
    counts = [given for given in problem.inputs[1:] if given.required and given.name not in fixed]
    drawn = {given.name: draw(st.integers(given.least, rows)) for given in counts}
    return {"M": matrix(rows, columns), **drawn}
