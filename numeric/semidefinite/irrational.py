"""Certified projections onto the semidefinite cones, for entries such as √2 and π.

Projection onto a convex set moves no two points further apart. So the answer for a rational matrix
within ε of M is within ε of M's, and so is its distance. Only exact arithmetic can show a distance
to be zero.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import mpmath
import numpy as np
import sympy
from flint import arb

from ...symbolic.arithmetic.enclosure import enclose, fraction, is_zero, sign
from ...symbolic.errors import CertificationError
from ...symbolic.least_squares.exact import nearest
from ...symbolic.matrices.entries import (
    GaussianRational,
    SparseEntries,
    as_table,
    exact_entry,
    is_rational,
)
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structures import Structure
from ...symbolic.semidefinite.hermitian_part import HermitianPart, dense_band
from ...symbolic.semidefinite.toeplitz_bounds import PsdToeplitzResult
from ..arithmetic.precision import GUARD_DIGITS, bits_for, is_narrow, largest, raise_precision

AnyResult = TypeVar("AnyResult", bound=Result)

_ATTEMPTS = 5
# Elimination without simplifying doubles the size of its terms at each step.
_MOST_SINGULAR_ORDER = 8


def project_irrational(
    solve: Callable[[SparseEntries, int], AnyResult],
    matrix: SparseEntries,
    space: Structure,
    digits: int,
) -> AnyResult:
    """`solve`, which takes rationals, for any constants. Its cone is the PSD part of `space`."""
    entries = {p: x for p, x in matrix.entries.items() if is_rational(x) or not is_zero(x)}
    matrix = SparseEntries(matrix.shape, entries)
    for attempt in range(_ATTEMPTS):
        bits = bits_for(digits) + (bits_for(digits) + 64 + 2 * len(entries).bit_length() << attempt)
        rounded, error = _rounded(matrix, bits + 2 * matrix.shape[0].bit_length())
        result = solve(rounded, digits)
        # No distance, shift or bound moves by more than 2n² times the error of an entry.
        least = 2 * matrix.shape[0] ** 2 * error * 10 ** (digits + GUARD_DIGITS)
        if isinstance(result, PsdToeplitzResult):
            result = _with_settled_bounds(result, least)  # type: ignore[assignment]
        if exact_entry(result.distance) >= least:
            return result
        if not attempt and _is_member(matrix, space, rounded, error):
            return replace(result, distance=mpmath.mpf(0))
    raise CertificationError("the distance is not zero, but too small to be certified")


def _rounded(matrix: SparseEntries, bits: int) -> tuple[SparseEntries, Fraction]:
    """Rational entries within about 2^−bits of the largest, and a bound on the error of each."""
    constants = {x for x in matrix.entries.values() if not is_rational(x)}
    if not constants:
        return matrix, Fraction(0)
    digits = bits * 3 // 10

    def attempt(precision: int) -> dict[Any, Any] | None:
        balls = {x: enclose(x, precision) for x in constants}
        return balls if is_narrow(balls.values(), largest(balls.values()), digits) else None

    def exact(point: arb) -> Fraction:
        return Fraction(exact_entry(fraction(point)))

    balls = raise_precision(attempt, digits)
    near = {x: GaussianRational(exact(z.real.mid()), exact(z.imag.mid())) for x, z in balls.items()}
    error = max(exact(z.real.rad()) + exact(z.imag.rad()) for z in balls.values())
    return SparseEntries(
        matrix.shape, {p: near.get(x, x) for p, x in matrix.entries.items()}
    ), error


def _with_settled_bounds(result: PsdToeplitzResult, least: Fraction) -> PsdToeplitzResult:
    """A shift or a bound too small to have its digits is 0, as an entry would be."""

    def settled(value: Any) -> Any:
        size = max(abs(exact_entry(part)) for part in (value.real, value.imag))
        return value if size >= least else mpmath.mpf(0)

    return replace(
        result,
        shift=settled(result.shift),
        shifted_generators=list(map(settled, result.shifted_generators)),
        shifted_distance=settled(result.shifted_distance),
        upper_bound=settled(result.upper_bound),
        _find_lower_bound=lambda: settled(result.lower_bound),
    )


def _is_member(
    matrix: SparseEntries, space: Structure, rounded: SparseEntries, error: Fraction
) -> bool:
    """Whether M lies in the space of Hermitian matrices, and is semidefinite."""
    if not is_zero(nearest(matrix, space).distance ** 2):
        return False
    order = matrix.shape[0]
    lowered = HermitianPart.of(rounded).symmetric
    lowered[np.diag_indices(len(lowered))] -= order * error
    if dense_band(lowered).is_semidefinite():
        return True
    if order > _MOST_SINGULAR_ORDER:
        raise CertificationError(
            "M is semidefinite and singular, or nearly so, which only exact arithmetic can show; "
            f"with irrational entries that takes an order of at most {_MOST_SINGULAR_ORDER}"
        )
    return _is_semidefinite(sympy.Matrix(as_table(matrix, "M")).tolist())


def _is_semidefinite(rows: list[list[Any]]) -> bool:
    """By elimination without division, in terms that SymPy leaves as they are."""
    add, times = partial(sympy.Add, evaluate=False), partial(sympy.Mul, evaluate=False)
    while rows:
        (pivot, *top), *rest = rows
        if (pivot_sign := sign(pivot)) < 0 or not (pivot_sign or all(map(is_zero, top))):
            return False
        rows = [
            [add(times(pivot, x), times(-1, left, y)) for x, y in zip(row, top, strict=True)]
            if pivot_sign
            else row
            for left, *row in rest
        ]
    return True
