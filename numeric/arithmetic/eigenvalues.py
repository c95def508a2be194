"""Rigorous eigenvalues of Hermitian matrices of balls, without the cost of rigorous eigenvectors.

Where a real matrix has its eigenvalues well apart, LAPACK's eigenvectors are corrected against
residuals in exact integers. Their Rayleigh quotients are then right to twice as many digits.
"""

from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpz, fmpz_mat

from ...symbolic.arithmetic.flint_arrays import from_flint, to_flint
from .spectra import diagonalise

_STEP = 46  # the bits that one correction in float64 gains
_LEAST_GAP = 2.0**-30
_MOST_BITS = 2048  # past this, the quadratic convergence of `diagonalise` wins


def eigenvalues(hermitian: Any) -> list[Any]:
    """Balls around the ascending eigenvalues of every Hermitian matrix among the balls.

    >>> eigenvalues(arb_mat([[2, 1], [1, 2]]))[1].contains(3)
    True
    """
    plain = isinstance(hermitian, arb_mat) and hermitian.nrows() > 1 and 64 < ctx.prec <= _MOST_BITS
    return (plain and _when_apart(hermitian)) or diagonalise(hermitian).eigenvalues


def _when_apart(symmetric: Any) -> list[Any] | None:
    n, bits = symmetric.nrows(), ctx.prec - 2
    upper = np.triu_indices(n)
    entries = from_flint(symmetric)[upper]
    mantissa, exponent = max(map(arb.abs_upper, entries)).man_exp()
    unit = arb(2) ** (exponent + mantissa.bit_length() - bits)
    # By Weyl's inequality, rounding to whole units moves no eigenvalue by more than this.
    moved = n * (max(map(arb.rad, entries)) + 2 * unit)
    table = np.empty((n, n), object)
    table[upper] = table.T[upper] = [(x / unit).mid().floor().unique_fmpz() for x in entries]
    rough, vectors = np.linalg.eigh(_floats(table, bits))
    if not np.diff(rough).min() > _LEAST_GAP * n:
        return None
    gaps = rough - rough[:, None]
    np.fill_diagonal(gaps, np.inf)
    matrix, step = to_flint(table, fmpz_mat), vectors * 2.0**_STEP
    columns = images = fmpz_mat(n, n)
    centres = _integers(rough, bits)
    for known in range(_STEP, 2 * bits, _STEP):  # the bits of the columns
        change = fmpz_mat(n, n, list(map(int, step.ravel().tolist())))
        columns, images = columns * 2**_STEP + change, images * 2**_STEP + matrix * change
        x, y = from_flint(columns), from_flint(images)
        if 2 * known > bits:
            lengths = (x * x).sum(axis=0)
            centres = (x * y).sum(axis=0) // lengths  # within a unit of the Rayleigh quotients
        residuals = y - x * centres
        if 2 * known > bits:
            radius = _radius(centres, (residuals * residuals).sum(axis=0) // lengths + 1)
            if radius is not None and radius * unit < 256 * moved:
                slack = arb(0, (radius * unit + moved).upper())
                return [centre * unit + slack for centre in centres]
        along = vectors.T @ _floats(residuals, bits)
        centres = centres + (_integers(along.diagonal(), bits) >> known)
        step = vectors @ (along / gaps) * 2.0**_STEP
    return None


def _integers(floats: Any, bits: int) -> Any:
    """The floats times 2^bits."""
    return np.array([fmpz(int(x * 2.0**60)) << bits >> 60 for x in floats], object)


def _floats(table: Any, bits: int) -> Any:
    """The integers over 2^bits."""
    dropped = max(0, bits - 512)
    whole = (table >> dropped if dropped else table).ravel().tolist()
    return np.ldexp(np.array(list(map(int, whole)), float), dropped - bits).reshape(table.shape)


def _radius(centres: Any, squared_residuals: Any) -> Any:
    """A unit vector with the residual ε at a centre shows an eigenvalue within ε of it. If all n
    such intervals lie apart, each holds one, and that is within ε²/gap of the Rayleigh quotient
    (Kato and Temple), where the gap reaches from the quotient to the other eigenvalues."""
    square = fmpz(max(squared_residuals))
    reach = square.isqrt() + 2
    gap = min(np.diff(centres)) - reach
    return square // gap + 2 if gap > reach else None
