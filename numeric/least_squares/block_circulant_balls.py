"""Long block α-circulant problems to certified digits, by the DFT in ball arithmetic.

Balls can show that a frequency has full rank, never that it lacks it, so other problems are left to
exact arithmetic.
"""

from functools import cache
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, fmpq
from scipy.linalg import qr

from ...symbolic.arithmetic.flint_arrays import adjoint, from_flint, to_flint
from ...symbolic.least_squares.integer_matrices import IntegerMatrix, integer_matrix
from ...symbolic.least_squares.problems import BlockCirculantProblem
from ...symbolic.matrices.class_sums import class_sums
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import Result
from ..arithmetic.precision import has_digits, is_narrow, largest, raise_precision, to_mpmath
from .frequencies import Frequencies


def _balls(parts: Any, scale: Any) -> Array:
    return np.asarray(np.frompyfunc(acb, len(parts), 1)(*parts) * acb(scale))


def _dft(blocks: Array) -> Array:
    columns = [acb.dft(column) for column in blocks.reshape(len(blocks), -1).T.tolist()]
    return np.array(columns, dtype=object).T.reshape(blocks.shape)


class BallProblem:
    """A problem with complex rational entries."""

    def __init__(self, problem: BlockCirculantProblem, digits: int) -> None:
        self.digits = digits
        self.z, w, *near = matrices = [integer_matrix(table) for table in problem.matrices]
        self.frequencies = f = Frequencies(problem, all(len(m.parts) == 1 for m in matrices))
        copies = [f.copies(part) for part in w.parts]
        sums = tuple(part.sum(axis=0) for part in copies)
        self.means = IntegerMatrix(sums, w.scale / f.q)
        squares, explained = (sum((x * x).sum() for x in parts) for parts in (copies, sums))
        self.spread = (squares - fmpq(explained, f.q)) * w.scale**2
        self.near = [
            IntegerMatrix(
                tuple(f.blocks(class_sums(problem.layout, x)) for x in parts), scale / problem.k
            )
            for parts, scale in near
        ]
        self.spectrum = cache(self._spectrum)

    def _spectrum(self, bits: int) -> Array:
        return _dft(self.frequencies.joined(_balls(*self.z)))

    def attempt(self, bits: int) -> Result | None:
        """The answer, if every frequency has full rank and `bits` are enough."""
        f, spectrum = self.frequencies, self.spectrum(bits)
        targets = _dft(_balls(*self.means))
        _, rows, columns = spectrum.shape
        answers = np.zeros((f.p, targets.shape[1], rows), object)
        if self.near and rows > columns:
            answers = np.conj(_dft(np.conj(_balls(*self.near[0]))))
        squared = arb(self.spread)
        for g, multiplicity in enumerate(f.multiplicities.tolist()):
            u, v, x = (to_flint(table[g], acb_mat) for table in (spectrum, targets, answers))
            try:
                if rows >= columns:
                    x += (v - x * u) * (adjoint(u) * u).solve(adjoint(u))
                else:
                    x = v * adjoint((u * adjoint(u)).solve(u))
                    misfit = x * u - v
                    squared += (misfit * adjoint(misfit)).trace().real * multiplicity * f.q / f.p
            except ZeroDivisionError:
                return None
            answers[g] = from_flint(x)
            if multiplicity == 2:
                answers[-g] = np.conj(answers[g])
        blocks = self._numbers(_dft(answers) / f.p)
        if blocks is None or not has_digits(squared, self.digits):
            return None
        nullities = np.full(len(f.multiplicities), max(rows - columns, 0))
        return f.problem.result(
            structured=f.structured(blocks),
            distance=to_mpmath(squared.sqrt(), self.digits),
            unique=rows <= columns,
            directions=f.directions(nullities, self._wave),
            solvable=squared.is_zero(),
            digits=self.digits,
        )

    def _numbers(self, balls: Array) -> Array | None:
        values = [ball.real if self.frequencies.real else ball for ball in balls.flat]
        if not is_narrow(values, largest(values), self.digits):
            return None
        return np.array([to_mpmath(x, self.digits) for x in values], object).reshape(balls.shape)

    def _wave(self, g: int, n: int, phase: complex) -> Array:
        """The null vector that is 1 in the n-th row outside a basis of the block's rows."""
        p, basis = self.frequencies.p, self._row_basis(g)

        def attempt(bits: int) -> Array | None:
            block = self.spectrum(bits)[g]
            free = np.setdiff1d(np.arange(len(block)), basis)[n]
            square, row = to_flint(block[basis].T, acb_mat), to_flint(block[[free]].T, acb_mat)
            vector = np.zeros(len(block), object)
            vector[free], vector[basis] = 1, (-square.solve(row, nonstop=True)).entries()
            turns = [acb(fmpq(-2 * mu * g, p)).exp_pi_i() * phase for mu in range(p)]
            return self._numbers(np.outer(np.array(turns, object), vector))

        return raise_precision(attempt, self.digits)

    def _row_basis(self, g: int) -> Array:
        def attempt(bits: int) -> Array | None:
            block = self.spectrum(bits)[g]
            rounded = np.array(block / largest(block.flat), complex)
            return np.asarray(qr(rounded.T, mode="r", pivoting=True)[1][: block.shape[1]])

        return raise_precision(attempt, self.digits)
