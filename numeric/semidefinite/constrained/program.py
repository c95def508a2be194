"""A rational problem on a face of the cone, and the exact duality gap that certifies its answer.

If X − floor·I has the null vectors N, it is semidefinite exactly when its principal block on
`kept` is. Those equations and the trace fix some parameters in terms of the others.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ....symbolic.errors import InputError
from ....symbolic.matrices.entries import Array
from ....symbolic.semidefinite.hermitian_part import dense_band
from ...arithmetic.many_digits import each, product
from .problem import INFEASIBLE, Problem


def echelon(rows: Array) -> tuple[Array, Array]:
    """The nonzero rows of a rational matrix's reduced echelon form, and their pivot columns."""
    if not rows.size:
        return rows[:0], np.zeros(0, int)
    from flint import fmpq, fmpq_mat

    used = np.flatnonzero((rows != 0).any(axis=0))
    entries = [fmpq(int(x.numerator), int(x.denominator)) for x in rows[:, used].flat]
    form, rank = fmpq_mat(len(rows), len(used), entries).rref()
    reduced = np.zeros((rank, rows.shape[1]), object)
    top = (mpq(int(x.p), int(x.q)) for x in form.entries()[: rank * len(used)])
    reduced[:, used] = np.fromiter(top, object).reshape(rank, len(used))
    return reduced, (reduced != 0).argmax(axis=1)


def sum_above(terms: Array) -> Any:
    """The sum of rationals ≥ 0, rounded up at gmpy2's precision: denominators would pile up."""
    with gmpy2.context(gmpy2.get_context(), round=gmpy2.RoundUp):
        return mpq(sum(map(mpfr, terms.flat), mpfr(0)))


@dataclass(frozen=True)
class Program:
    """x[pivots] = offsets − equations·x[free]. The rows of `null` are in echelon form."""

    problem: Problem
    null: Array
    kept: Array
    pivots: Array
    free: Array
    equations: Array
    offsets: Array

    @classmethod
    def on_face(cls, problem: Problem, null_vectors: Array) -> "Program":
        null, dropped = echelon(null_vectors.T)
        count, slack = len(problem.target), problem.slack(0 * problem.target)
        blocks = np.zeros((len(null), problem.size, count + 1), object)
        for block, vector in zip(blocks, null, strict=True):
            np.add.at(
                block, (np.arange(problem.size)[:, None], problem.label), problem.sign * vector
            )
            block[:, count] = -slack @ vector
        rows: Array = blocks.reshape(-1, count + 1)
        if problem.trace is not None:
            trace = [*problem.on_diagonal.tolist(), problem.trace - problem.pinned.trace()]
            rows = np.vstack([rows, np.array(trace, object)])
        rows, pivots = echelon(rows)
        if count in pivots:
            raise InputError(
                f"{INFEASIBLE}: some of them make X singular in a way that the rest forbid"
            )
        kept, free = (
            np.delete(np.arange(problem.size), dropped),
            np.delete(np.arange(count), pivots),
        )
        return cls(problem, null, kept, pivots, free, rows[:, free], rows[:, count])

    def converted(self, convert: Callable[[Any], Any]) -> "Program":
        numbers = {
            name: each(convert, getattr(self, name)) for name in ("null", "equations", "offsets")
        }
        return replace(self, problem=self.problem.converted(convert), **numbers)

    @cached_property
    def on_kept(self) -> Problem:
        """The problem's principal block."""
        block, problem = np.ix_(self.kept, self.kept), self.problem
        return replace(
            problem,
            label=problem.label[block],
            sign=problem.sign[block],
            pinned=problem.pinned[block],
        )

    def completed(self, free: Array, *, is_direction: bool = False) -> Array:
        """All parameters, from the free ones."""
        x = np.zeros(len(self.problem.target), self.problem.target.dtype)
        x[self.free] = free
        x[self.pivots] = (0 if is_direction else self.offsets) - self.equations @ free
        return x

    def reduced(self, gradient: Array) -> Array:
        """A gradient, or columns of them, with respect to the free parameters."""
        if not len(self.pivots):
            return gradient
        return np.asarray(gradient[self.free] - product(self.equations.T, gradient[self.pivots]))

    def exactly_reduced(self, gradient: Array) -> Array:
        """The same for one rational gradient."""
        return np.asarray(gradient[self.free] - self.equations.T @ gradient[self.pivots])

    def dual_on_kept(self, dual: Array) -> Array:
        """The Z on `kept` that has the same inner product with every matrix of the face."""
        if not len(self.null):
            return dual
        basis = np.eye(len(dual), dtype=int).astype(dual.dtype)[:, self.kept]
        basis[np.delete(np.arange(len(dual)), self.kept)] = -self.null[:, self.kept]
        return product(basis.T, product(dual, basis))

    def proved_gap(self, x: Array, dual: Array) -> Any | None:
        """A bound g on the duality gap, or None unless X − floor·I and Z are proved definite.

        All is rational, and x comes from `completed`. With x* the optimum and norms weighted,
        ‖x − x*‖² ≤ 2g and ‖x − t‖² − ‖x* − t‖² ≤ 2g. The equations' multipliers are chosen to
        leave no residual at the pivots.
        """
        problem, slack, bits = self.problem, self.on_kept.slack(x), gmpy2.get_context().precision
        if any(dense_band(matrix).sign(bits) <= 0 for matrix in (slack, dual)):
            return None
        gradient = problem.weights * (x - problem.target) - self.on_kept.sums(dual)
        residual = self.exactly_reduced(gradient)
        return (slack * dual).sum() + sum_above(residual**2 / problem.weights[self.free]) / 2
