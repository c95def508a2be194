"""Eberle and Maciel's Algorithm 4.1: with true projections, and with Theorem 2.1 as printed."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from typing import Any

import numpy as np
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
_PAPERS_TOLERANCE = 1e-6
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


def printed_iterates(a: Any, b: Any) -> Iterator[Any]:
    """The Toeplitz iterates X, in float64, when formula (7) stands for the second projection."""
    p, singular_values, q_transposed = np.linalg.svd(np.array(a, float), full_matrices=False)
    sigma, q, n = singular_values[:, None], q_transposed.T, len(singular_values)
    shifts = [np.eye(n, k=k) for k in range(1 - n, n)]
    z = p.T @ np.array(b, float) @ q
    while True:
        symmetric = (sigma * z + (sigma * z).T) / (sigma**2 + sigma.T**2)
        c = sigma * symmetric @ q.T
        x = sum(np.sum(c * (q.T @ g)) / np.sum((sigma * q.T @ g) ** 2) * g for g in shifts)
        z = sigma * q.T @ x @ q
        yield x


def vanish_as_printed(algorithm: Algorithm = printed_iterates) -> Computed:
    """Whether on Example 5.2 the paper's rule stops near 0, and the iterates go on to 0."""
    iterates = [
        np.array(x, float) for x in islice(algorithm(*_PROBLEMS["Example 5.2"]), _MAX_STEPS)
    ]
    stops = [x for last, x in pairwise(iterates) if np.linalg.norm(x - last) <= _PAPERS_TOLERANCE]
    held = stops and abs(stops[0]).max() < 1e-5 and abs(iterates[-1]).max() < 1e-12
    return Computed(bool(held), ("Example 5.2",))
