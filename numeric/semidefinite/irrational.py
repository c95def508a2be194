"""Certified projections onto the semidefinite cones, for entries such as √2 and π.

Projection onto a convex set moves no two points further apart. So the answer for a rational matrix
within ε of M is within ε of M's, and so is its distance. Only exact arithmetic can show a distance,
or an answer on the edge of the cone, to be zero.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import arb

from ...symbolic.arithmetic.enclosure import enclose, fraction, is_zero
from ...symbolic.arithmetic.sympy_numbers import rational
from ...symbolic.errors import CertificationError, InputError
from ...symbolic.least_squares.exact import nearest
from ...symbolic.matrices.entries import (
    GaussianRational,
    SparseEntries,
    as_table,
    exact_entry,
    exact_sparse,
    is_rational,
)
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.matrices.structures import Structure
from ...symbolic.semidefinite.constant_matrices import has_no_negative_eigenvalue
from ...symbolic.semidefinite.hermitian_part import HermitianPart, is_semidefinite
from ...symbolic.semidefinite.inputs import shifted
from ...symbolic.semidefinite.toeplitz_bounds import PsdToeplitzResult
from ..arithmetic.precision import GUARD_DIGITS, bits_for, is_narrow, largest, raise_precision
from .accuracy import AnyResult
from .constrained.problem import Constraints

_ATTEMPTS = 6


def project_irrational(
    solve: Callable[[SparseEntries, int], AnyResult],
    matrix: SparseEntries,
    constraints: Constraints,
    digits: int,
) -> AnyResult:
    """`solve`, which takes rationals, for any constants. Its X meets the `constraints`."""
    space = constraints.layout.structure
    if constraints.fixed is not None and not all(
        is_rational(x) for p, x in matrix.entries.items() if constraints.fixed[p]
    ):
        return _own_answer(solve, matrix, constraints, digits)
    heaviest = 1 if constraints.weights is None else exact_entry(constraints.weights.max())
    lightest = exact_entry(constraints.least_weight)
    stretch = Fraction(heaviest) / lightest
    entries = {p: x for p, x in matrix.entries.items() if is_rational(x) or not is_zero(x)}
    matrix = SparseEntries(matrix.shape, entries)
    order, bits = matrix.shape[0], 2 * bits_for(digits) + 64 + 6 * matrix.shape[0].bit_length()
    for attempt in range(_ATTEMPTS):
        rounded, error = _rounded(matrix, (bits << attempt) + 2 * int(stretch).bit_length())
        result = solve(rounded, digits)
        # No entry, distance, shift or bound moves by more than 2n² times the error of an entry.
        least = 2 * order**2 * error * 10 ** (digits + GUARD_DIGITS)
        if isinstance(result, PsdToeplitzResult):
            result = _with_settled_bounds(result, least)  # type: ignore[assignment]
        if _size(result) < least * stretch:
            if not _is_cone(matrix, constraints):
                continue
            # If the answer for a matrix above M is zero, then so is M's.
            above = solve(shifted(rounded, order * error * stretch**2), digits)
            if _size(above) and not (stretch == 1 and _is_negative(matrix, space)):
                continue
            zeros = [mpmath.mpf(0)] * len(result.generators)
            layout = result.structured.layout
            result = replace(result, structured=StructuredMatrix(layout, layout.shape, zeros))
        if exact_entry(result.distance) >= least * heaviest:
            return result
        if _is_feasible(matrix, constraints):
            return replace(result, distance=mpmath.mpf(0))
    raise CertificationError("the answer or its distance is too near to zero to be certified")


def _own_answer(
    solve: Callable[..., AnyResult], matrix: SparseEntries, constraints: Constraints, digits: int
) -> AnyResult:
    """Rounding a fixed entry would change the feasible set, so only a feasible M is answered."""
    if not _is_feasible(matrix, constraints):
        raise InputError("for certified digits the fixed entries of M must be rational")
    free = Constraints(constraints.layout, constraints.floor, None, None, None, None)
    return project_irrational(partial(solve, constraints=free), matrix, free, digits)


def _is_cone(matrix: SparseEntries, constraints: Constraints) -> bool:
    fixed, diagonal = constraints.fixed, constraints.diagonal
    keeps_entries = fixed is not None and any(fixed[p] for p in matrix.entries)
    return not (constraints.floor or constraints.trace or keeps_entries or np.any(diagonal))


def _size(result: Result) -> Any:
    return max((abs(exact_entry(x.real)) for x in result.generators), default=0)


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


def _table(matrix: SparseEntries) -> Any:
    return sympy.Matrix(as_table(matrix, "M"))


def _is_feasible(matrix: SparseEntries, constraints: Constraints) -> bool:
    table = _table(matrix)
    misses = {*(table - nearest(matrix, constraints.layout.structure).matrix), *(table - table.H)}
    if constraints.trace is not None:
        misses.add(table.trace() - rational(constraints.trace))
    if constraints.diagonal is not None:
        misses.update(table[i, i] - rational(x) for i, x in enumerate(constraints.diagonal))
    floor = rational(constraints.floor) * sympy.eye(table.rows)
    return all(map(is_zero, misses)) and _is_semidefinite(table - floor)


def _is_negative(matrix: SparseEntries, space: Structure) -> bool:
    """Whether the Hermitian part of M, or of the member nearest to it, is negative semidefinite."""
    tables = _table(matrix), nearest(matrix, space).matrix
    return any(_is_semidefinite(-(table + table.H)) for table in tables)


def _is_semidefinite(hermitian: Any) -> bool:
    """Exact elimination is needed only where a rounded copy is all but singular."""
    rounded, error = _rounded(exact_sparse(hermitian, "M"), 256)

    def is_so(shift: Fraction) -> bool:
        return is_semidefinite(HermitianPart.of(shifted(rounded, shift)).symmetric)

    margin = hermitian.rows * error
    return is_so(-margin) or (is_so(margin) and has_no_negative_eigenvalue(hermitian))
