"""Concrete matrices, with entries from `numbers.py`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from flint import acb, arb, fmpq, fmpq_mat
from gmpy2 import mpq

from . import numbers as n
from .numbers import Ball, UndefinedError, UnsettledError, Value
from .polynomials import TooLargeError

NOT_HERMITIAN = "eigenvalue needs a Hermitian matrix"
_MAX_POWER = 10_000


@dataclass(eq=False)
class Grid:
    rows: list[list[Value]]

    @staticmethod
    def build(height: int, width: int, entry: Callable[[int, int], Value]) -> Grid:
        if min(height, width) < 1:
            raise UndefinedError("the sizes of a matrix must be positive")
        return Grid([[entry(i, j) for j in range(width)] for i in range(height)])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def entries(self) -> list[Value]:
        return [value for row in self.rows for value in row]

    def mapped(self, function: Callable[[Value], Value]) -> Grid:
        return Grid([list(map(function, row)) for row in self.rows])

    def transposed(self) -> Grid:
        return Grid([list(column) for column in zip(*self.rows, strict=True)])

    def adjoint(self) -> Grid:
        return self.transposed().mapped(n.conjugate)

    def __matmul__(self, other: Grid) -> Grid:
        columns = other.transposed().rows
        return Grid([[n.total(map(n.product, row, c)) for c in columns] for row in self.rows])

    def trace(self) -> Value:
        return n.total(row[i] for i, row in enumerate(self.rows))

    def stacked(self) -> Grid:
        return Grid([[value] for value in self.transposed().entries])

    def hadamard(self, other: Grid) -> Grid:
        return Grid.build(*self.shape, lambda i, j: n.product(self.rows[i][j], other.rows[i][j]))

    def kronecker(self, other: Grid) -> Grid:
        pairs = product(self.rows, other.rows)
        return Grid([[n.product(x, y) for x in upper for y in lower] for upper, lower in pairs])

    def beside(self, other: Grid) -> Grid:
        return Grid([left + right for left, right in zip(self.rows, other.rows, strict=True)])

    def above(self, other: Grid) -> Grid:
        return Grid(self.rows + other.rows)

    def power(self, exponent: Any) -> Grid:
        if exponent < 0:
            return self.inverse().power(-exponent)
        if exponent > _MAX_POWER:
            raise TooLargeError("a power is too large")
        if not exponent:
            return Grid.build(*self.shape, lambda i, j: mpq(i == j))
        half = self.power(exponent // 2)
        return half @ half @ self if exponent % 2 else half @ half

    def determinant(self) -> Value:
        """By elimination. The last entry is no pivot, so it need not be told from zero."""
        total, rows = mpq(1), list(self.rows)
        while len(rows) > 1:
            place = _pivot(rows, 0)
            if place is None:
                return mpq(0)
            total = n.product(total, n.product(mpq(-1) ** place, rows[place][0]))
            pivot_row = _normalised(rows.pop(place), 0)
            rows = [_eliminated(row, pivot_row, 0)[1:] for row in rows]
        return n.product(total, rows[0][0])

    def rank(self) -> Value:
        return mpq(len(_row_reduced(self.rows)[1]))

    def inverse(self) -> Grid:
        size = len(self.rows)
        solved, pivots = _row_reduced(self.beside(self.power(0)).rows)
        if pivots[-1] >= size:
            raise UndefinedError("a singular matrix has no inverse")
        return Grid([row[size:] for row in solved])

    def is_hermitian(self) -> bool:
        return all(map(n.is_zero, map(n.difference, self.entries, self.adjoint().entries)))

    def is_positive(self, definite: bool = False) -> bool:
        """By symmetric elimination: no pivot is negative, and a zero pivot has a zero row."""
        if not self.is_hermitian():
            return False
        rows = self.rows
        while rows:
            sign = n.sign(n.apply("re", rows[0][0]) if isinstance(rows[0][0], Ball) else rows[0][0])
            if sign < 0 or (sign == 0 and (definite or not all(map(n.is_zero, rows[0])))):
                return False
            pivot_row = _normalised(rows[0], 0) if sign else rows[0]
            rows = [_eliminated(row, pivot_row, 0)[1:] for row in rows[1:]]
        return True

    def pseudoinverse(self) -> Grid:
        """With A = CF of full rank factors, A† = F*(C*AF*)⁻¹C*."""
        reduced, pivots = _row_reduced(self.rows)
        if not pivots:
            return self.transposed().mapped(lambda _: mpq(0))
        left = Grid([[row[j] for j in pivots] for row in self.rows]).adjoint()
        right = Grid(reduced).adjoint()
        solved, _ = _row_reduced((left @ self @ right).beside(left).rows)
        return right @ Grid([row[len(pivots) :] for row in solved])

    @cached_property
    def squared_singular_values(self) -> list[Value]:
        """Descending, and as many as the shorter side."""
        height, width = self.shape
        gram = self @ self.adjoint() if height < width else self.adjoint() @ self
        return gram._spectrum()[::-1]

    @cached_property
    def eigenvalues(self) -> list[Value]:
        if not self.is_hermitian():
            raise UndefinedError(NOT_HERMITIAN)
        return self._spectrum()

    def _spectrum(self) -> list[Value]:
        """Ascending. Those of the midpoint matrix, widened by Weyl's inequality."""
        balls = [value.enclosure for value in self.entries if n.rational_parts(value) is None]
        if not all(ball.is_finite() for ball in balls):
            raise UnsettledError
        error = sum((ball.real.rad() + ball.imag.rad() for ball in balls), arb(0))
        # [[Re, −Im], [Im, Re]] is real and symmetric, and has each eigenvalue twice.
        real, imaginary = (self._midpoints(part) for part in ("real", "imag"))
        real, imaginary = (real + real.transpose()) / 2, (imaginary - imaginary.transpose()) / 2
        halves = [(real, -imaginary), (imaginary, real)]
        doubled = [a + b for x, y in halves for a, b in zip(x.tolist(), y.tolist(), strict=True)]
        roots: list[Value] = []
        characteristic: Any = fmpq_mat(doubled).charpoly()
        for factor, count in characteristic.factor()[1]:
            if factor.degree() == 1 and not balls:
                root = -factor[0] / factor[1]
                roots += [mpq(int(root.p), int(root.q))] * count
            else:
                roots += [Ball(acb(z.real)) for z, _ in factor.complex_roots()] * count
        roots.sort(key=lambda root: n.enclosure(root).real.mid())
        for lower, upper in pairwise(roots):
            if n.sign(n.difference(upper, lower), exactly=False) < 0:
                raise UnsettledError
        return [
            Ball(root.enclosure + arb(0, error.upper())) if balls else root for root in roots[::2]
        ]

    def _midpoints(self, part: str) -> Any:
        def midpoint(value: Value) -> fmpq:
            if parts := n.rational_parts(value):
                exact = parts[part == "imag"]
                return fmpq(int(exact.numerator), int(exact.denominator))
            mantissa, exponent = getattr(value.enclosure, part).mid().man_exp()
            return fmpq(mantissa) * fmpq(2) ** int(exponent)

        return fmpq_mat(self.mapped(midpoint).rows)


def _pivot(rows: list[list[Value]], column: int) -> int | None:
    """A row whose entry in this column is not zero. Exact arithmetic is asked last."""
    for exactly in (False, True):
        for place, row in enumerate(rows):
            with suppress(*() if exactly else (UnsettledError,)):
                if not n.is_zero(row[column], exactly):
                    return place
    return None


def _normalised(row: list[Value], column: int) -> list[Value]:
    scale = n.reciprocal(row[column])
    return [mpq(1) if j == column else n.product(scale, x) for j, x in enumerate(row)]


def _eliminated(row: list[Value], pivot_row: list[Value], column: int) -> list[Value]:
    return [n.difference(x, n.product(row[column], y)) for x, y in zip(row, pivot_row, strict=True)]


def _row_reduced(rows: list[list[Value]]) -> tuple[list[list[Value]], list[int]]:
    """The nonzero rows of the reduced echelon form, and their pivot columns."""
    done: list[list[Value]] = []
    pivots = []
    rows = list(rows)
    for column in range(len(rows[0])):
        found = _pivot(rows, column)
        if found is not None:
            pivot_row = _normalised(rows.pop(found), column)
            done = [*(_eliminated(row, pivot_row, column) for row in done), pivot_row]
            rows = [_eliminated(row, pivot_row, column) for row in rows]
            pivots.append(column)
    return done, pivots
