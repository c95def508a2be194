"""Seeded inputs for every problem, from easy through ill-conditioned to degenerate.

Entries are short binary fractions, so that they are exact in binary64, and every sum and product
that makes them is exact on every machine.
"""

from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.matrices.structures import CURVED, STRUCTURES, as_structure
from ..problems import Input, Problem

DIFFICULTIES = ("easy", "ill-conditioned", "degenerate")
EASY, ILL_CONDITIONED, DEGENERATE = DIFFICULTIES
# A seed gives the same cases in every release, so later structures have to be asked for by name.
_MIXED_STRUCTURES = list(STRUCTURES)[:10]

Inputs = dict[str, Any]


class Draws:
    """The random choices for one case. Its matrices have at most about `size` columns."""

    def __init__(self, seed: str, difficulty: str, size: int, is_complex: bool) -> None:
        self._random = Random(seed)
        self.difficulty, self.size, self.is_complex = difficulty, size, is_complex

    def integer(self, least: int, most: int) -> int:
        # Of Random's methods, only random() is promised to stay the same in every Python.
        return least + int(self._random.random() * (most - least + 1))

    def pick(self, *choices: Any) -> Any:
        return choices[self.integer(0, len(choices) - 1)]

    def order(self) -> int:
        return self.integer(max(2, self.size // 2), self.size)

    def dense(self, rows: int, columns: int) -> Array:
        """Nonzero multiples of 1/4, up to 4 in size."""
        count = rows * columns * (1 + self.is_complex)
        parts = np.array([self.pick(-1, 1) * self.integer(1, 16) / 4 for _ in range(count)])
        return parts.view(complex if self.is_complex else float).reshape(rows, columns)

    def member(self, structure: Any, shape: tuple[int, int]) -> Array:
        layout = as_structure(structure).at(shape)
        return StructuredMatrix(layout, shape, self.dense(1, layout.count)[0]).toarray()

    def graded(self, degenerate: Array) -> Array:
        """Any matrix if the case is easy, else `degenerate`, or one close to it."""
        noise = self.dense(*degenerate.shape)
        if self.difficulty == ILL_CONDITIONED:
            # Close enough to defeat the normal equations, but not a stable float64 solver.
            return np.asarray(degenerate + noise * 2.0 ** -self.integer(12, 22))
        return noise if self.difficulty == EASY else degenerate


def _structure(draws: Draws, fixed: Inputs) -> str:
    return str(fixed.get("structure") or draws.pick(*_MIXED_STRUCTURES))


def _nearest(draws: Draws, fixed: Inputs) -> Inputs:
    structure, n = _structure(draws, fixed), draws.order()
    scale = 2.0 ** draws.pick(0, 0, -60, 60) if draws.difficulty != EASY else 1
    return {"M": scale * draws.graded(draws.member(structure, (n, n))), "structure": structure}


def _procrustes(draws: Draws, fixed: Inputs) -> Inputs:
    structure, n = _structure(draws, fixed), draws.order()
    m = n + draws.integer(0, 3)
    # Equal columns leave free directions in every structure but the triangular ones.
    row = draws.pick(np.ones((1, n)), np.ones((1, n)), draws.dense(1, n))
    if structure in ("upper-toeplitz", "lower-toeplitz"):
        row[0, 0 if structure == "upper-toeplitz" else -1] = 0
    a, b = draws.graded(draws.dense(m, 1) @ row), draws.dense(m, n)
    if draws.pick(True, False, False):
        b = a @ draws.member(structure, (n, n))
    return {"A": a, "B": b, "structure": structure}


def _block_circulant(draws: Draws, fixed: Inputs) -> Inputs:
    k, height, width = draws.order(), draws.integer(1, 2), draws.integer(1, 2)
    alphas = [a for a in range(k) if (np.gcd(a, k) > 1) == (draws.difficulty == DEGENERATE)]
    columns = k * width + draws.integer(0, 1)
    z = draws.graded(np.tile(draws.dense(width, columns), (k, 1)))
    return {"Z": z, "W": draws.dense(k * height, columns), "k": k, "alpha": draws.pick(*alphas)}


def _psd(draws: Draws, fixed: Inputs) -> Inputs:
    n = draws.order()
    factor = draws.dense(n, draws.integer(1, n - 1))
    singular = factor @ factor.conj().T
    repeated = np.ones((n, n)) - np.eye(n)
    return {"M": draws.graded(draws.pick(singular, singular, -singular, repeated))}


def _correlation(draws: Draws, fixed: Inputs) -> Inputs:
    n = draws.order()
    # Few distinct rows of unit length make a correlation matrix of low rank.
    units = [(1, 0, 0, 0), (0, 1, 0, 0), (0.5, 0.5, 0.5, 0.5), (0.5, -0.5, 0.5, -0.5)]
    factor = np.array([draws.pick(-1, 1) * np.array(draws.pick(*units)) for _ in range(n)])
    singular = factor @ factor.T
    m = draws.graded(draws.pick(singular, 2 * singular, -np.ones((n, n))))
    m = (m + m.conj().T) / (4 if draws.difficulty == EASY else 2)
    np.fill_diagonal(m, 1)
    return {"M": m}


def _normal_toeplitz(draws: Draws, fixed: Inputs) -> Inputs:
    n = draws.order()
    # A triangular matrix is as near to a symmetric as to a skew-symmetric one.
    tie = draws.member("upper-toeplitz", (n, n))
    degenerate = draws.pick(tie, tie, tie + tie.T)
    return {"M": draws.graded(degenerate), "bandwidth": draws.integer(1, n // 2)}


def _psd_toeplitz(draws: Draws, fixed: Inputs) -> Inputs:
    n = draws.order()
    offsets = np.subtract.outer(np.arange(n), np.arange(n))
    wave = np.array(draws.pick([1.0], [1.0, -1.0], [1.0, 0.0, -1.0, 0.0], [2.0, -1.0, -1.0]))
    singular = wave[offsets % len(wave)]
    m = draws.graded(draws.pick(singular, singular - np.eye(n), singular + np.sign(offsets)))
    if draws.difficulty == EASY:
        m = m + draws.member("hermitian-toeplitz", (n, n)) + 2 * np.eye(n)
    return {"M": m, "bandwidth": draws.pick(n - 1, n - 1, draws.integer(1, n - 1))}


def _min_norm(draws: Draws, fixed: Inputs) -> Inputs:
    half = draws.order() * (3 if draws.difficulty == ILL_CONDITIONED else 1)
    if draws.difficulty == DEGENERATE:
        half, r = draws.pick((6, 3), (half, half), (half, half - 1))
    else:
        r = (
            draws.integer(1, half - 1)
            if draws.difficulty == EASY
            else draws.integer(half // 2, half - 2)
        )
    return {"n": 2 * half, "r": r, "beta": draws.pick(1, 1, 2, 5)}


_OWN_INPUTS: dict[str, Callable[[Draws, Inputs], Inputs]] = {
    "nearest": _nearest,
    "procrustes": _procrustes,
    "block-circulant": _block_circulant,
    "psd": _psd,
    "correlation": _correlation,
    "normal-toeplitz": _normal_toeplitz,
    "psd-toeplitz": _psd_toeplitz,
    "min-norm": _min_norm,
}


def _any_inputs(problem: Problem, draws: Draws) -> Inputs:
    """Square matrices that are singular, or have repeated singular values, where degenerate."""
    n = draws.order()

    def value(given: Input) -> Any:
        if given.kind == "structure":
            return _structure(draws, {})
        if given.kind != "matrix":
            return draws.integer(max(given.least, 1), n - 1)
        if given.name != problem.objective.target:
            return draws.dense(n, n)
        factor = draws.dense(n, draws.integer(1, n - 1))
        return draws.graded(draws.pick(factor @ factor.conj().T, np.ones((n, n)) - np.eye(n)))

    return {given.name: value(given) for given in problem.inputs}


def draw_inputs(problem: Problem, draws: Draws, fixed: Inputs) -> Inputs:
    """One case's inputs, in the solver's order. A problem need not have a way of its own."""
    own = _OWN_INPUTS.get(problem.name)
    if any(fixed.get("structure") == structure.name for structure in CURVED):
        own = None
    return (own(draws, fixed) if own else _any_inputs(problem, draws)) | fixed
