"""Small problems that float64 cannot be trusted with: solved exactly, and rounded."""

from dataclasses import replace
from functools import cache
from typing import Any, Self

import numpy as np
from flint import arb, fmpq, fmpz_mat, nmod_mat

from ...symbolic.arithmetic.flint_arrays import from_flint, to_flint
from ...symbolic.least_squares.integer_matrices import all_rational, exact_table
from ...symbolic.least_squares.normal_equations import real_system
from ...symbolic.least_squares.problems import Procrustes
from ...symbolic.least_squares.rational import PRIME, RationalProblem
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import LazySequence, Result
from ...symbolic.matrices.structured_matrix import StructuredMatrix
from ..arithmetic.accuracy import FLOAT_DIGITS, in_float64
from ..arithmetic.precision import is_narrow, raise_precision
from .certified import certified_result

_MOST_BITS = 6_000_000  # of the whole exact answer, which then takes about a second
_MOST_CHANGE = fmpq(1, 10**6)
_PROBES = 2


class SmallProblem(RationalProblem):
    @classmethod
    def of(cls, problem: Procrustes) -> Self | None:
        """The problem, if its entries are rational."""
        problem = problem.converted(exact_table)
        return cls(problem) if all_rational(*problem.matrices) else None

    @property
    def is_cheap(self) -> bool:
        return self.system.moments.size * self.determinant_bits <= _MOST_BITS

    def rank_hangs_on_last_bits(self) -> bool:
        """Whether changing each entry's last bit moves a largest nonzero minor by much."""
        echelon, rank = nmod_mat(self.gram, PRIME).rref()
        pivots = (from_flint(echelon)[:rank] != 0).argmax(axis=1)
        a, b = (matrix.parts for matrix in self.matrices[:2])

        def minor(gram: Array) -> Any:
            return to_flint(gram[np.ix_(pivots, pivots)], fmpz_mat).det()

        before = minor(self.system.gram) << 120 * rank
        for noise in np.random.default_rng(0).integers(-256, 256, (_PROBES, *np.shape(a))):
            nudged = tuple(np.array(a) * (2**60 + noise).astype(object))
            after = minor(real_system(self.coordinates, nudged, b, fmpz_mat).gram)
            if abs(fmpq(after, before) - 1) > _MOST_CHANGE:
                return True
        return False

    def rounded(self) -> Result:
        x, null, squared = self.solve()
        coordinates, layout = self.coordinates, self.coordinates.problem.layout
        result = certified_result(coordinates, x, null, squared, FLOAT_DIGITS)

        @cache
        def directions() -> Any:
            basis = raise_precision(lambda _: _orthonormal(null, coordinates.weights), FLOAT_DIGITS)
            return coordinates.directions(basis, complex)

        def direction(index: int) -> StructuredMatrix:
            values = directions()[index].generators.astype(complex)
            return StructuredMatrix(
                layout, layout.shape, values if values.imag.any() else values.real
            )

        return replace(
            in_float64(result), directions=LazySequence(len(result.directions), direction)
        )


def _orthonormal(columns: Array, weights: Array) -> Array | None:
    """Gram–Schmidt in balls, since an exact basis may be parallel to the accuracy of float64."""
    rows, weights = columns.T * arb(1), weights.astype(object)
    for j in range(len(rows)):
        rows[j] *= ((rows[j] * weights) @ rows[j]).rsqrt()
        rows[j + 1 :] -= np.outer(rows[j + 1 :] @ (rows[j] * weights), rows[j])
    return rows.T.astype(float) if is_narrow(rows.flat, 1, FLOAT_DIGITS) else None
