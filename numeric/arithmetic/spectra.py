"""Rigorous eigenvalues and eigenvectors of Hermitian matrices of balls, at any multiplicities.

Floats and refinement propose a diagonalisation. Only the bounds at the end of `diagonalise` and in
`Spectrum` have to be right. Matrices are arb_mat or acb_mat, at the working precision.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, ctx

from ...symbolic.arithmetic.flint_arrays import adjoint, from_flint

# Diagonal entries this many times further apart than all the rest is large can be corrected apart.
_WELL_APART = 2**20


class Spectrum(NamedTuple):
    """‖H − U·diag(centres)·Uᴴ‖ ≤ `error`, for some exactly unitary U among the balls `unitary`.

    The norm is Frobenius's, and the centres are exact and ascend. So f(H) is within L·error of
    U·f(centres)·Uᴴ for every f with the Lipschitz constant L.
    """

    centres: list[Any]
    unitary: Any
    error: Any

    @property
    def eigenvalues(self) -> list[Any]:
        """Balls around the eigenvalues in ascending order, by Weyl's inequality."""
        return [centre + arb(0, self.error) for centre in self.centres]

    @property
    def clusters(self) -> list[range]:
        """The runs of eigenvalues that the balls do not tell apart."""
        return _runs(self.centres, 2 * self.error)

    @property
    def eigenvectors(self) -> Any:
        """Balls around a unitary matrix whose columns in each cluster span its invariant subspace.

        Projecting U's columns onto those subspaces moves them by at most error/gap (Davis and
        Kahan), and making them orthonormal again by no more than that.
        """
        radius = arb(0)
        for run in self.clusters[1:]:
            gap = self.centres[run.start] - self.centres[run.start - 1] - self.error
            radius = radius.max(2 * self.error / gap)
        return _widened(self.unitary, radius)


def diagonalise(hermitian: Any) -> Spectrum:
    """A Spectrum that holds for every Hermitian matrix among the balls.

    >>> from flint import arb_mat
    >>> spectrum = diagonalise(arb_mat([[2, 1, 1], [1, 2, 1], [1, 1, 2]]))
    >>> spectrum.clusters, spectrum.eigenvalues[2].contains(4)
    ([range(0, 2), range(2, 3)], True)
    """
    kind, n = type(hermitian), hermitian.nrows()
    identity = kind(np.eye(n, dtype=int).tolist())
    vectors, rotated, previous = identity, hermitian.mid(), arb.pos_inf()
    noise = _norm(rotated.entries()) * n * arb(2) ** (4 - ctx.prec)
    while noise < (off := _norm(from_flint(rotated)[~np.eye(n, dtype=bool)])) < previous / 2:
        step = _unitary(_correction(rotated, off), identity)
        vectors, previous = (vectors * step).mid(), off
        rotated = (adjoint(step) * rotated * step).mid()
    diagonal = [entry.real for entry in from_flint(rotated).diagonal()]
    order = sorted(range(n), key=diagonal.__getitem__)
    centres, columns = [diagonal[i] for i in order], from_flint(vectors)[:, order]

    vectors, scaled = kind(columns.tolist()), kind((columns * np.array(centres)).tolist())
    # The unitary factor of `vectors` is this near to it, since |σ − 1| ≤ |σ² − 1|.
    drift = _norm((adjoint(vectors) * vectors - identity).entries())
    error = _norm((hermitian - scaled * adjoint(vectors)).entries())
    error += max(abs(centres[0]), abs(centres[-1])) * drift * (2 + drift)
    return Spectrum(centres, _widened(vectors, drift), error.upper())


def _norm(balls: Any) -> Any:
    """An exact upper bound on the Frobenius norm."""
    return sum((ball.abs_upper() ** 2 for ball in balls), arb(0)).upper().sqrt().upper()


def _widened(matrix: Any, radius: Any) -> Any:
    slack = arb(0, radius.upper())
    both = acb(slack, slack) if isinstance(matrix, acb_mat) else slack
    return type(matrix)((from_flint(matrix) + both).tolist())


def _runs(ascending: list[Any], apart: Any) -> list[range]:
    cuts = [i for i in range(1, len(ascending)) if ascending[i] - ascending[i - 1] > apart]
    return [range(*ends) for ends in pairwise([0, *cuts, len(ascending)])]


def _correction(matrix: Any, off: Any) -> Any:
    """Nearly the eigenvectors of a matrix whose part off the diagonal has the norm `off`: by
    first-order perturbation between clusters of the diagonal, and by LAPACK within each."""
    kind, table = type(matrix), from_flint(matrix)
    diagonal = np.array([entry.real for entry in table.diagonal()])
    order = np.argsort(diagonal, kind="stable")
    between, within = (np.eye(len(table), dtype=int).astype(object) for _ in range(2))
    for run in _runs(diagonal[order].tolist(), _WELL_APART * off):
        own, others = order[run], np.delete(order, run)
        gaps = diagonal[own] - diagonal[others, None]
        between[np.ix_(others, own)] = table[np.ix_(others, own)] / gaps
        block = (table[np.ix_(own, own)] - np.diag([diagonal[own[0]]] * len(own))) / off
        rounded = block.astype(complex if kind is acb_mat else float)
        within[np.ix_(own, own)] = np.linalg.eigh(rounded)[1].astype(object)
    return (kind(between.tolist()) * kind(within.tolist())).mid()


def _unitary(matrix: Any, identity: Any) -> Any:
    """The unitary factor of a nearly unitary matrix, by the Newton–Schulz iteration."""
    for _ in range(ctx.prec.bit_length()):
        defect = (identity - adjoint(matrix) * matrix).mid()
        matrix = (matrix + matrix * defect / 2).mid()
        if _norm(defect.entries()) < arb(2) ** (-ctx.prec // 2):
            break
    return matrix
