"""The arguments and the result of `min-norm`, in every arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..matrices.entries import Array, exact_entry, is_rational, whole_number
from ..matrices.result import Result
from ..matrices.structured_matrix import StructuredMatrix
from ..matrices.structures import STRUCTURES

_MOST_ORDER = 10_000_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MinNormResult(Result):
    """A circulant, whose `generators` are its whole first row x_0 … x_{n−1}.

    `eigenvalues[k]` is λ_k = Σ x_j cos(2πjk/n), for k < n. `active` lists the k with 0 < k < n/2
    at which λ_k is zero: exactly in exact arithmetic, otherwise to the accuracy of the answer.
    """

    eigenvalues: Any
    active: tuple[int, ...]


def check_size(n: Any, r: Any) -> tuple[int, int]:
    n, r = whole_number(n, "n", 2), whole_number(r, "r", 1)
    if n > _MOST_ORDER:
        raise InputError(f"n is past the limit of {_MOST_ORDER:,}")
    if n % 2:
        raise InputError(f"n must be even, so that f = (1, −1, …, 1, −1) closes up; it is {n}")
    if r > n // 2:
        raise InputError(f"r must be at most n/2 = {n // 2}, where the band is full")
    return n, r


def check_beta(beta: Any) -> Any:
    """β as an exact entry. One with symbols is taken to be positive unless it cannot be."""
    try:
        entry = exact_entry(beta)
    except InputError as error:
        raise InputError(f"beta: {error}") from None
    if is_rational(entry):
        positive = isinstance(entry, int | Fraction) and entry > 0
    elif entry.is_number:
        from ..arithmetic.enclosure import is_real, sign

        positive = is_real(entry) and sign(entry) > 0
    else:
        positive = entry.is_positive is not False
    if isinstance(beta, bool) or not positive:
        raise InputError("beta must be a positive real number")
    return entry


def min_norm_result(
    entries: Sequence[Any] | Array, spectrum: Sequence[Any] | Array, zero: Any, **fields: Any
) -> MinNormResult:
    """The result with the entries x_0 … x_r and the eigenvalues λ_0 … λ_{n/2}."""
    half = len(spectrum) - 1
    kind = float if isinstance(zero, float) else object
    row = np.full(half + 1, zero, dtype=kind)
    row[: len(entries)] = entries
    row, eigenvalues = (np.concatenate([v, v[-2:0:-1]]) for v in (row, np.array(spectrum, kind)))
    return MinNormResult(
        structured=StructuredMatrix(STRUCTURES["circulant"], (2 * half, 2 * half), row),
        eigenvalues=eigenvalues if kind is float else eigenvalues.tolist(),
        active=tuple((1 + np.flatnonzero(eigenvalues[1:half] == zero)).tolist()),
        **fields,
    )
