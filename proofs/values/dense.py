"""Linear algebra on the kernel's matrices by FLINT's, which are many times faster.

Rational entries give rational results. Other entries give balls with no exact form, unless
`exact` asks for the kernel's own slow way, which can prove a result to be zero.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat
from gmpy2 import mpq

from ...numeric.arithmetic.eigenvalues import eigenvalues
from ...symbolic.arithmetic.flint_arrays import adjoint, to_fmpq
from ..kernel import numbers as n
from ..kernel.grids import Grid
from ..kernel.numbers import Ball, UndefinedError, UnsettledError, Value

_MOST_ALGEBRAIC_ROWS = 48
_MOST_EXACT_ROWS = 100  # past this, balls are tried first even for rational entries


def from_fmpq(x: Any) -> Any:
    return mpq(int(x.p), int(x.q))


def _is_rational(grid: Grid) -> bool:
    return not any(isinstance(x, Ball) for row in grid.rows for x in row)


def rational_form(grid: Grid, doubled: bool = False) -> Any:
    """The exact matrix, or None. A complex one is `doubled` to [[Re, −Im], [Im, Re]]."""
    if not doubled:
        return (
            fmpq_mat(*grid.shape, list(map(to_fmpq, grid.entries))) if _is_rational(grid) else None
        )
    parts: list[list[Any]] = [list(map(n.rational_parts, row)) for row in grid.rows]
    if not all(map(all, parts)):
        return None
    upper = [[x for x, _ in row] + [-y for _, y in row] for row in parts]
    lower = [[y for _, y in row] + [x for x, _ in row] for row in parts]
    return rational_form(Grid(upper + lower))


def _from_rational(matrix: Any, doubled: bool) -> Grid:
    rows = [list(map(from_fmpq, row)) for row in matrix.tolist()]
    if not doubled:
        return Grid(rows)
    height, width = len(rows) // 2, len(rows[0]) // 2
    return Grid.build(
        height, width, lambda i, j: n.complex_rational(rows[i][j], rows[height + i][j])
    )


def balls(grid: Grid, real: bool = False) -> Any:
    """An arb_mat if the matrix is known to be `real` or shows it, and else an acb_mat."""
    entries = list(map(n.enclosure, grid.entries))
    if not all(z.is_finite() for z in entries):
        raise UnsettledError
    if real or all(z.imag.is_zero() for z in entries):
        return arb_mat(*grid.shape, [z.real for z in entries])
    return acb_mat(*grid.shape, entries)


def from_balls(matrix: Any) -> Grid:
    return Grid([[Ball(acb(x)) for x in row] for row in matrix.tolist()])


def _rational_pseudoinverse(matrix: Any) -> Any:
    """With the rows of F and the columns of C bases of A's, A† = Fᵀ(CᵀAFᵀ)⁻¹Cᵀ."""
    right, left = (_row_basis(x) for x in (matrix, matrix.transpose()))
    if not right.nrows():
        return matrix.transpose()
    return right.transpose() * (left * matrix * right.transpose()).solve(left)


def _row_basis(matrix: Any) -> Any:
    reduced, rank = matrix.rref()
    return fmpq_mat(rank, matrix.ncols(), reduced.entries()[: rank * matrix.ncols()])


@dataclass(frozen=True)
class Algebra:
    """Each method raises UnsettledError where more precision, or `exact`, is needed."""

    exact: bool = False

    def _rational(self, *grids: Grid, always: bool = False) -> tuple[list[Any], bool]:
        """Exact forms of all the matrices or of none, and whether they are doubled."""
        large = any(min(grid.shape) > _MOST_EXACT_ROWS for grid in grids)
        if large and not (always or self.exact):
            return [], False
        doubled = not all(map(_is_rational, grids))
        forms = [rational_form(grid, doubled) for grid in grids]
        return [] if any(form is None for form in forms) else forms, doubled

    def product(self, left: Grid, right: Grid) -> Grid:
        forms, doubled = self._rational(left, right, always=True)
        if forms:
            return _from_rational(forms[0] * forms[1], doubled)
        return left @ right if self.exact else from_balls(balls(left) * balls(right))

    def power(self, grid: Grid, exponent: int) -> Grid:
        if exponent < 0:
            return self.power(self.inverse(grid), -exponent)
        if exponent < 2:
            return grid if exponent else grid.power(0)
        half = self.power(grid, exponent // 2)
        square = self.product(half, half)
        return self.product(square, grid) if exponent % 2 else square

    def determinant(self, grid: Grid) -> Value:
        forms, doubled = self._rational(grid)
        if forms and not doubled:
            return from_fmpq(forms[0].det())
        return grid.determinant() if self.exact else Ball(acb(balls(grid).det()))

    def inverse(self, grid: Grid) -> Grid:
        forms, doubled = self._rational(grid)
        try:
            if forms:
                return _from_rational(forms[0].inv(), doubled)
            return grid.inverse() if self.exact else from_balls(balls(grid).inv())
        except ZeroDivisionError:
            if forms:
                raise UndefinedError("a singular matrix has no inverse") from None
            raise UnsettledError from None

    def rank(self, grid: Grid) -> Value:
        forms, doubled = self._rational(grid, always=True)
        if forms:
            return mpq(forms[0].rank(), 1 + doubled)
        if self.exact:
            return grid.rank()
        n.reciprocal(self.determinant(self._gram(grid)))
        return mpq(min(grid.shape))

    def pseudoinverse(self, grid: Grid) -> Grid:
        forms, doubled = self._rational(grid)
        if forms:
            return _from_rational(_rational_pseudoinverse(forms[0]), doubled)
        if self.exact:
            return grid.pseudoinverse()
        factors = grid.adjoint(), self.inverse(self._gram(grid))  # only at full rank
        return self.product(*(factors if grid.shape[0] < grid.shape[1] else factors[::-1]))

    def _gram(self, grid: Grid) -> Grid:
        """The smaller of AAᴴ and AᴴA."""
        factors = grid, grid.adjoint()
        return self.product(*(factors if grid.shape[0] < grid.shape[1] else factors[::-1]))

    def _is_algebraic(self, grid: Grid) -> bool:
        """Whether to go by the characteristic polynomial, which is quick for short entries."""
        if self.exact or max(grid.shape) > _MOST_ALGEBRAIC_ROWS:
            return self.exact
        return _is_rational(grid) and len({x.denominator for x in grid.entries}) <= 4

    def squared_singular_values(self, grid: Grid) -> list[Value]:
        """Descending."""
        if self._is_algebraic(grid) and self._rational(grid)[0]:
            return self.eigenvalues(self._gram(grid))[::-1]
        matrix = balls(grid)
        wide = grid.shape[0] < grid.shape[1]
        gram = matrix * adjoint(matrix) if wide else adjoint(matrix) * matrix
        return self._with_zeros(eigenvalues(gram), grid)[::-1]

    def eigenvalues(self, hermitian: Grid) -> list[Value]:
        """Ascending."""
        forms, doubled = self._rational(hermitian) if self._is_algebraic(hermitian) else ([], False)
        if forms:
            return _algebraic_roots(forms[0].charpoly())[:: 1 + doubled]
        return self._with_zeros(eigenvalues(balls(hermitian)), hermitian)

    def _with_zeros(self, spectrum: list[Any], grid: Grid) -> list[Value]:
        """If as many balls hold 0 as the rank of `grid` falls short, each of them is 0."""
        doubtful, nullity = sum(x.contains(0) for x in spectrum), 0
        if doubtful and (self.exact or all(map(n.rational_parts, grid.entries))):
            nullity = len(spectrum) - self.rank(grid)
        return [mpq(0) if doubtful == nullity and x.contains(0) else Ball(acb(x)) for x in spectrum]


def _algebraic_roots(characteristic: Any) -> list[Value]:
    """The roots, all real, in ascending order. Equal ones are one object."""
    counts: Counter[Value] = Counter()
    for factor, times in characteristic.numer().factor()[1]:
        coefficients = [mpq(int(c)) for c in factor.coeffs()]
        if factor.degree() == 1:
            counts[from_fmpq(-fmpq(factor[0], factor[1]))] = times
            continue
        for k, root in enumerate(sorted((z.real for z, _ in factor.complex_roots()), key=arb.mid)):
            counts[Ball(acb(root), "root", (mpq(k), *coefficients))] = times
    roots = sorted(counts, key=lambda root: n.enclosure(root).real.mid())
    if not all(n.enclosure(x).real < n.enclosure(y).real for x, y in pairwise(roots)):
        raise UnsettledError
    return [root for root in roots for _ in range(counts[root])]
