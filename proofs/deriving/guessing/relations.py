"""Linear relations with rational coefficients: among columns of rationals, and among reals."""

from collections.abc import Sequence
from typing import Any

import gmpy2
from flint import arb, fmpq_mat, fmpz_mat, nmod_mat
from gmpy2 import mpq

from ....symbolic.arithmetic.flint_arrays import to_fmpq
from ...kernel.polynomials import heed_deadline
from ...values.dense import from_fmpq

_PRIME = 2**61 - 1


def first_relation(columns: Sequence[Sequence[Any]]) -> list[Any] | None:
    """The coefficients, of which the last is 1, that make the shortest run of leading columns sum
    to zero. The prime only saves the exact work where there are none."""
    heed_deadline()
    shape = len(columns), len(columns[0])
    residues = [
        int(x.numerator % _PRIME * gmpy2.invert(x.denominator % _PRIME or 1, _PRIME) % _PRIME)
        for column in columns
        for x in column
    ]
    last = _first_dependent(nmod_mat(*shape, residues, _PRIME).transpose().rref()[0])
    if last is None:
        return None
    exact = fmpq_mat([list(map(to_fmpq, column)) for column in columns[: last + 1]])
    reduced = exact.transpose().rref()[0]
    if _first_dependent(reduced) != last:
        return None
    return [*(-from_fmpq(reduced[k, last]) for k in range(last)), mpq(1)]


def _first_dependent(echelon: Any) -> int | None:
    columns = range(echelon.ncols())
    return next((k for k in columns if k >= echelon.nrows() or echelon[k, k] == 0), None)


def integer_relations(reals: Sequence[Any], bits: int) -> list[list[int]]:
    """Independent rows of integers c with Σ c·x = 0, by lattice reduction on `bits` bits.

    They must hold to half as many bits again, which rules out those that come by chance.
    """
    heed_deadline()
    count, size = len(reals), max(x.abs_upper() for x in reals)
    if not size > 0:
        return []
    scaled = [(x / size * arb(2) ** bits).mid().floor().unique_fmpz() for x in reals]
    lattice = fmpz_mat([[int(i == j) for j in range(count)] + [scaled[i]] for i in range(count)])
    rows = ([int(c) for c in row[:count]] for row in lattice.lll().tolist())
    tiny = size * arb(2) ** (-3 * bits // 2)
    return [row for row in rows if abs(sum(c * x for c, x in zip(row, reals, strict=True))) < tiny]
