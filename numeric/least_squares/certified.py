"""The three least-squares problems to certified digits.

Balls answer when they show that the minimiser is unique and the distance is not zero. They cannot
show the opposite, so then the exact answer is found and rounded.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb, arb_mat

from ...symbolic.errors import CertificationError, NoExactFormError
from ...symbolic.least_squares.integer_matrices import all_rational, exact_table
from ...symbolic.least_squares.normal_equations import (
    MOST_EXACT_UNKNOWNS,
    Coordinates,
    Parts,
    System,
    real_system,
    to_flint,
)
from ...symbolic.least_squares.problems import BlockCirculantProblem, Procrustes
from ...symbolic.least_squares.rational import RationalProblem, pose_nearest, rational_nearest
from ...symbolic.matrices.entries import (
    Array,
    constant_entry,
    convert_all,
    convert_at,
    exact_entry,
    exact_sparse,
    is_rational,
)
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..arithmetic.certified_numbers import certified_number, certified_root
from ..arithmetic.precision import (
    bits_for,
    has_digits,
    is_narrow,
    largest,
    raise_precision,
    to_ball,
)
from ..arithmetic.threads import blas_threads_for
from .definite_systems import enclose_by_elimination, enclose_by_refinement

# Up to this many unknowns the dense equations are quicker than the DFT.
_FEW_UNKNOWNS = 48


def certified_nearest(m: Any, structure: Any, bandwidth: int | None, digits: int) -> Result:
    problem = pose_nearest(m, structure, bandwidth)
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
    gram = rational.system.gram
    exact_bits = sum(int(x).bit_length() for x in gram.diagonal())
    if exact_bits > bits_for(digits):

        def attempt(bits: int) -> Result | None:
            with blas_threads_for(len(gram) ** 3):
                x = enclose_by_refinement(gram, rational.gram, rational.system.moments)
            if x is None and not rational.nullity_bound:
                x = enclose_by_elimination(arb_mat(rational.gram), rational.system.moments)
            scales = rational.scale, rational.distance_scale
            return _from_balls(rational.coordinates, rational.system, x, digits, *scales)

        if result := _with_balls(attempt, digits):
            return result
    x, null, squared = rational.solve()
    return _result(rational.coordinates, x, null, squared, digits)


def _result(coordinates: Coordinates, x: Array, null: Array, squared: Any, digits: int) -> Result:
    number, distance = partial(certified_number, digits), certified_root(digits, squared)
    return coordinates.result(
        x, null, number, distance=distance, solvable=not distance, digits=digits
    )


def _constant_table(table: Array, name: str) -> Array:
    if np.can_cast(table.dtype, complex):
        return exact_table(table, name)
    return convert_all(constant_entry, exact_table(table, name), name)


def _with_balls(attempt: Callable[[int], Result | None], digits: int) -> Result | None:
    try:
        return raise_precision(attempt, digits, most_bits=2 * bits_for(digits) + 640)
    except CertificationError:
        return None


def _from_balls(
    coordinates: Coordinates,
    system: System,
    x: Array | None,
    digits: int,
    scale: Any = 1,
    distance_scale: Any = 1,
) -> Result | None:
    """The result for balls around the one solution of `system`, if they are narrow enough."""
    if x is None:
        return None
    squared = arb(system.squared_norm - system.moments.ravel() @ x.ravel()) * distance_scale**2
    if not (has_digits(squared, digits) and is_narrow(x.flat, largest(x.flat), digits)):
        return None
    return _result(coordinates, x * scale, x[:, :0], squared, digits)


def _solve_irrational(problem: Procrustes, digits: int) -> Result:
    from ...symbolic.arithmetic.enclosure import enclose
    from ...symbolic.least_squares.generic import generic_solve

    def parts(table: Array, bits: int) -> Parts:
        entries = map(exact_entry, table.flat)
        balls = [acb(to_ball(x)) if is_rational(x) else enclose(x, bits) for x in entries]
        both = np.array([[x.real for x in balls], [x.imag for x in balls]], object)
        is_real = all(x.is_zero() for x in both[1])
        return tuple(part.reshape(table.shape) for part in both[: 2 - is_real])

    def attempt(bits: int) -> Result | None:
        a, b = parts(problem.a, bits), parts(problem.b, bits)
        coordinates = Coordinates(problem, len(a) + len(b) > 2 or problem.layout.conjugates)
        system = real_system(coordinates, a, b, arb_mat)
        x = enclose_by_elimination(to_flint(system.gram, arb_mat), system.moments)
        return _from_balls(coordinates, system, x, digits)

    if result := _with_balls(attempt, digits):
        return result
    try:
        coordinates, x, null, squared, _ = generic_solve(problem)
    except NoExactFormError as error:
        raise CertificationError(
            "the rank or the distance may be degenerate, which only exact arithmetic can show, "
            "and these irrational entries are beyond it"
        ) from error
    return _result(coordinates, x, null, squared, digits)
