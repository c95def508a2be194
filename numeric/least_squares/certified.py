"""The three least-squares problems to certified digits.

Balls answer when they settle the rank, and whether the distance is zero. Otherwise the exact answer
is found and rounded.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from flint import arb, arb_mat

from ...symbolic.errors import CertificationError, NoExactFormError
from ...symbolic.least_squares.integer_matrices import all_rational, exact_table
from ...symbolic.least_squares.normal_equations import (
    MOST_EXACT_UNKNOWNS,
    Coordinates,
)
from ...symbolic.least_squares.problems import BlockCirculantProblem, Procrustes
from ...symbolic.least_squares.rational import (
    RationalProblem,
    Solution,
    pose_nearest,
    rational_nearest,
)
from ...symbolic.matrices.entries import (
    Array,
    constant_entry,
    constant_matrix,
    convert_at,
    exact_sparse,
)
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ...symbolic.matrices.structures import Structure
from ..arithmetic.certified_numbers import certified_number, certified_root
from ..arithmetic.precision import (
    bits_for,
    has_digits,
    is_narrow,
    largest,
    raise_precision,
)
from ..arithmetic.threads import blas_threads_for
from .definite_systems import enclose_by_elimination, enclose_by_refinement

# Up to this many unknowns the dense equations are quicker than the DFT.
_FEW_UNKNOWNS = 48


def certified_nearest(m: Any, structure: Structure, digits: int) -> Result:
    problem = pose_nearest(m, structure)
    if all_rational(problem.values):
        parts, squared = rational_nearest(problem)
    else:
        from ...symbolic.least_squares.generic import generic_nearest

        for (i, j), entry in exact_sparse(m, "M").entries.items():
            convert_at(constant_entry, entry, "M", i, j)
        exact, squared = generic_nearest(problem)
        parts = (np.array(exact, object),)
    means = list(map(partial(certified_number, digits), *parts))
    structured = StructuredMatrix(problem.layout, problem.layout.shape, np.array(means, object))
    return Result(structured=structured, distance=certified_root(digits, squared), digits=digits)


def certified_solve(problem: Procrustes, digits: int) -> Result:
    problem = problem.converted(_constant_table)
    if not all_rational(*problem.matrices):
        return _solve_irrational(problem, digits)
    if isinstance(problem, BlockCirculantProblem) and len(problem.slots) > _FEW_UNKNOWNS:
        from .block_circulant_balls import BallProblem

        if result := _with_balls(BallProblem(problem, digits).attempt, digits):
            return result
        if len(problem.slots) > MOST_EXACT_UNKNOWNS:
            raise CertificationError(
                "the rank or the distance may be degenerate, which only exact arithmetic can show; "
                f"that takes a Z of at most {MOST_EXACT_UNKNOWNS:,} rows"
            )
    rational = RationalProblem(problem)
    coordinates, (gram, moments, squared_norm) = rational.coordinates, rational.system

    def attempt(bits: int) -> Result | None:
        with blas_threads_for(len(gram) ** 3):
            x = enclose_by_refinement(gram, rational.gram, moments)
        if x is None and not rational.nullity_bound:
            x = enclose_by_elimination(arb_mat(rational.gram), moments)
        if x is None:
            return None
        squared = arb(squared_norm - moments.ravel() @ x.ravel()) * rational.distance_scale**2
        return _from_balls(coordinates, Solution(x * rational.scale, x[:, :0], squared), digits)

    if rational.determinant_bits > bits_for(digits) and (result := _with_balls(attempt, digits)):
        return result
    return certified_result(coordinates, *rational.solve(), digits)


def certified_result(
    coordinates: Coordinates, x: Array, null: Array, squared: Any, digits: int
) -> Result:
    number, distance = partial(certified_number, digits), certified_root(digits, squared)
    return coordinates.result(
        x, null, number, distance=distance, solvable=not distance, digits=digits
    )


def _constant_table(table: Array, name: str) -> Array:
    return (exact_table if np.can_cast(table.dtype, complex) else constant_matrix)(table, name)


def _with_balls(attempt: Callable[[int], Result | None], digits: int) -> Result | None:
    try:
        return raise_precision(attempt, digits, most_bits=2 * bits_for(digits) + 640)
    except CertificationError:
        return None


def _from_balls(coordinates: Coordinates, solution: Solution, digits: int) -> Result | None:
    """The result, if the balls are narrow enough."""
    vectors = solution.x.ravel(), *solution.null.T
    narrow = all(is_narrow(vector, largest(vector), digits) for vector in vectors)
    if narrow and has_digits(solution.squared_distance, digits):
        return certified_result(coordinates, *solution, digits)
    return None


def _solve_irrational(problem: Procrustes, digits: int) -> Result:
    from ...symbolic.least_squares.generic import generic_solve
    from .irrational import enclose_solution

    def attempt(bits: int) -> Result | None:
        found = enclose_solution(problem, bits)
        return _from_balls(*found, digits) if found else None

    if result := _with_balls(attempt, digits):
        return result
    try:
        coordinates, x, null, squared, _ = generic_solve(problem)
    except NoExactFormError as error:
        raise CertificationError(
            "the rank or the distance may be degenerate, which only exact arithmetic can show, "
            "and these irrational entries are beyond it"
        ) from error
    return certified_result(coordinates, x, null, squared, digits)
