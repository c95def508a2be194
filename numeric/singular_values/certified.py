"""Orthogonal, rotation and low rank to certified digits, from balls around an exact SVD.

Balls show that singular values differ, and the exact characteristic polynomial says how many do.
Once the two agree, the ties and zeros are known. At a tie the balls hold one true minimiser.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, arb

from ...symbolic.arithmetic.flint_arrays import adjoint, from_flint
from ...symbolic.matrices.entries import Array, constant_matrix
from ...symbolic.matrices.result import Result
from ...symbolic.matrices.structures import Layout
from ...symbolic.singular_values.problems import Alignment, Truncation, correlate, dense_result
from ...symbolic.singular_values.real_forms import RealForm, distinct_eigenvalues, real_forms
from ..arithmetic.certified_numbers import constant_ball
from ..arithmetic.precision import has_digits, is_narrow, largest, raise_precision, to_mpmath
from ..arithmetic.spectra import diagonalise


class _Decomposition(NamedTuple):
    """The squared singular values in ascending order, with exact zeros, and right singular vectors
    in the same order. `ties` are the runs of equal values."""

    squares: list[Any]
    vectors: Array
    ties: list[range]


class _TallMatrix:
    """An exact matrix, or its adjoint if it is wide."""

    def __init__(self, form: RealForm) -> None:
        self._form = form.tall
        self._gram = self._form.H @ self._form

    @cached_property
    def _distinct(self) -> tuple[int, bool]:
        return distinct_eigenvalues(self._gram)

    def balls(self) -> Any:
        return _balls(self._form)

    def decomposed(self) -> _Decomposition | None:
        """None unless the working precision tells all distinct singular values apart."""
        gram = _balls(self._gram)
        spectrum = diagonalise(gram if self._gram.is_complex else gram.real)
        squares, ties = spectrum.eigenvalues, spectrum.clusters
        if len(ties) < len(squares) or not squares[0] > 0:
            count, singular = self._distinct
            nullity = len(ties[0]) * singular
            if count != len(ties) or not all(square > 0 for square in squares[nullity:]):
                return None
            squares[:nullity] = [arb(0)] * nullity
        return _Decomposition(squares, from_flint(acb_mat(spectrum.eigenvectors)), ties)

    def result(
        self, layout: Layout, x: Any, squared: Any, unique: bool, digits: int
    ) -> Result | None:
        """The result for balls around the tall X, or None if they are too wide."""
        x = x if (x.nrows(), x.ncols()) == layout.shape else adjoint(x)
        balls = (x if self._form.is_complex else x.real).entries()
        if not (is_narrow(balls, largest(balls), digits) and has_digits(squared, digits)):
            return None
        numbers = np.array([to_mpmath(ball, digits) for ball in balls], object)
        distance = to_mpmath(squared.sqrt(), digits)
        return dense_result(layout, numbers, distance=distance, unique=unique, digits=digits)


def certified_truncation(problem: Truncation, digits: int) -> Result:
    layout, table, rank = problem
    m = _TallMatrix(*real_forms([constant_matrix(table, "M")]))
    dropped = min(layout.shape) - rank

    def attempt(bits: int) -> Result | None:
        x, squared, unique = m.balls(), arb(0), True
        if not rank:
            x, squared = x * 0, (adjoint(x) * x).trace().real
        elif dropped:
            if (svd := m.decomposed()) is None:
                return None
            squared = sum(svd.squares[:dropped], arb(0))
            if not squared.is_zero():
                kept = acb_mat(svd.vectors[:, dropped:].tolist())
                x, unique = x * kept * adjoint(kept), any(t.start == dropped for t in svd.ties)
        return m.result(layout, x, squared, unique, digits)

    return raise_precision(attempt, digits)


def certified_alignment(problem: Alignment, digits: int) -> Result:
    tables = [constant_matrix(table, name) for name, table in problem.tables.items()]
    form, constant, congruent = correlate(problem, tables)
    c = _TallMatrix(form)

    def attempt(bits: int) -> Result | None:
        if (svd := c.decomposed()) is None:
            return None
        values, right = [square.sqrt() for square in svd.squares], acb_mat(svd.vectors.tolist())
        nullity = sum(value.is_zero() for value in values)
        left = from_flint(c.balls() * right)[:, nullity:] / np.array(values[nullity:], object)
        for _ in range(nullity):
            left = np.column_stack([_perpendicular(left), left])
        x, flipped = acb_mat(left.tolist()) * adjoint(right), False
        if problem.is_rotation:
            if (determinant := x.real.det()).contains(0):
                return None
            if flipped := bool(determinant < 0):
                left[:, 0], values[0] = -left[:, 0], -values[0]
                x = acb_mat(left.tolist()) * adjoint(right)
        is_met = congruent and (nullity or not flipped)
        squared = arb(0) if is_met else constant_ball(constant).real - 2 * sum(values)
        repeated = len(svd.ties[0]) > 1
        unique = problem.is_unique(singular=nullity > 0, repeated=repeated, flipped=flipped)
        return c.result(problem.layout, x, squared, unique, digits)

    return raise_precision(attempt, digits)


def _perpendicular(columns: Array) -> Array:
    """A unit vector orthogonal to orthonormal columns: the rest of the axis they cover least."""
    covered = [sum((abs(entry).mid() ** 2 for entry in row), arb(0)).mid() for row in columns]
    j = covered.index(min(covered))
    rest = np.array([acb(int(i == j)) for i in range(len(columns))]) - columns @ columns[j].conj()
    return np.asarray(rest / rest[j].real.sqrt())


def _balls(form: RealForm) -> Any:
    parts = [np.frompyfunc(lambda x: constant_ball(x).real, 1, 1)(part) for part in form.parts]
    return acb_mat(np.frompyfunc(acb, len(parts), 1)(*parts).tolist())
