"""Exact matrices for FLINT, which has no complex rationals: X + iY is held as [[X, −Y], [Y, X]].

Products carry over and the adjoint is the transpose. Irrational entries are held by SymPy instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq_mat

from ..arithmetic.flint_arrays import to_fmpq
from ..matrices.entries import Array, is_rational


@dataclass(frozen=True)
class RealForm:
    matrix: Any
    is_complex: bool

    @property
    def is_rational(self) -> bool:
        return isinstance(self.matrix, fmpq_mat)

    @property
    def H(self) -> "RealForm":
        return RealForm(self.matrix.transpose(), self.is_complex)

    def __matmul__(self, other: "RealForm") -> "RealForm":
        product = self.matrix * other.matrix
        return RealForm(product if self.is_rational else product.expand(), self.is_complex)

    @property
    def parts(self) -> list[Array]:
        """The real part, and the imaginary part if there is one."""
        table = np.array(self.matrix.tolist(), object)
        return np.vsplit(np.hsplit(table, 2)[0], 2) if self.is_complex else [table]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.parts[0].shape

    @property
    def tall(self) -> "RealForm":
        """The matrix, or its adjoint if it is wide."""
        rows, columns = self.shape
        return self if rows >= columns else self.H

    def squared_norm(self) -> Any:
        return sum(entry * entry for part in self.parts for entry in part.flat)


def real_forms(tables: Sequence[Array], *, stacked: bool = False) -> list[RealForm]:
    """Tables of exact constants, all in one kind of form. If `stacked`, X + iY becomes [X; Y]."""
    kind: Any = fmpq_mat
    if not all(is_rational(entry) for table in tables for entry in table.flat):
        from sympy import Matrix, S

        kind = Matrix

    def split(entry: Any) -> Any:
        if kind is fmpq_mat:
            return to_fmpq(entry.real), to_fmpq(entry.imag)
        return (S.One * entry).as_real_imag()

    pairs = [np.frompyfunc(split, 1, 2)(table) for table in tables]
    is_complex = any(entry != 0 for _, y in pairs for entry in y.flat)

    def form(x: Array, y: Array) -> Array:
        return (
            x if not is_complex else np.vstack([x, y]) if stacked else np.block([[x, -y], [y, x]])
        )

    return [RealForm(kind(form(*pair).tolist()), is_complex and not stacked) for pair in pairs]


def vanishes(value: Any) -> bool:
    """Whether a sum of products of a form's entries is zero."""
    if not hasattr(value, "free_symbols"):
        return bool(value == 0)
    from ..arithmetic.enclosure import is_zero

    return is_zero(value.expand())


def distinct_eigenvalues(hermitian: RealForm) -> tuple[int, bool]:
    """How many distinct eigenvalues there are, and whether 0 is one of them.

    A relation between irrational entries that SymPy misses can only make the count too high.
    """
    if hermitian.is_rational:
        polynomial = hermitian.matrix.charpoly()
        repeated = polynomial.gcd(polynomial.derivative())
        return polynomial.degree() - repeated.degree(), polynomial[0] == 0
    import sympy
    from sympy.polys.matrices import DomainMatrix

    matrix = DomainMatrix.from_Matrix(hermitian.matrix, extension=True).to_field()
    exact = sympy.Poly(matrix.charpoly(), sympy.Dummy(), domain=matrix.domain)
    return exact.sqf_part().degree(), vanishes(exact.TC())
