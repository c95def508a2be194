"""Eberle and Maciel's Algorithm 4.1, run in rational arithmetic against the exact minimiser."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from typing import Any

import sympy

from ....numeric.independent.least_squares import alternating_projections, dense_procrustes
from ...computations import Computed

Algorithm = Callable[[Any, Any], Iterator[Any]]

_PROBLEMS = {
    "Example 5.2": (
        [[0, 1, 3, -1], [-1, 0, 0, 1], [2, 0, 0, 0], [1, -1, 0, 0]],
        [[3, -1, -1, 3], [0, 1, 0, 0], [2, 2, 2, 2], [0, 1, 1, 0]],
    ),
    "m = 3, n = 2": ([[1, 1], [0, 2], [1, 0]], [[1, 2], [-1, 0], [3, 1]]),
    "m = 4, n = 3": (
        [[2, 1, 0], [0, 1, -1], [1, 0, 3], [1, -1, 1]],
        [[1, 0, 2], [3, -1, 1], [0, 2, 1], [-2, 1, 4]],
    ),
}
_MAX_STEPS = 60
_SHRINKAGE = 1000
_EXACT_ITERATES = partial(alternating_projections, exact=True)


def reach_the_minimiser(algorithm: Algorithm = _EXACT_ITERATES) -> Computed:
    """Whether each step nears the minimiser X, until ‖A(iterate − X)‖ has shrunk 1000 times."""
    held = all(_converges(algorithm, a, b) for a, b in _PROBLEMS.values())
    return Computed(held, tuple(_PROBLEMS))


def _converges(algorithm: Algorithm, a: list[list[int]], b: list[list[int]]) -> bool:
    minimiser = dense_procrustes(a, b, "symmetric-toeplitz", exact=True).matrix
    squared_errors = (
        sum(entry**2 for entry in sympy.Matrix(a) * (iterate - minimiser))
        for iterate in islice(algorithm(a, b), _MAX_STEPS)
    )
    shrunk = sympy.Integer(1)
    for before, after in pairwise(squared_errors):
        if after >= before:
            return False
        shrunk *= after / before
        if shrunk * _SHRINKAGE**2 <= 1:
            return True
    return False
