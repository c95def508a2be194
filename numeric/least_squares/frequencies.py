"""The block α-circulant problem as one small problem per frequency, after Trench.

With q = gcd(α, k) and p = k/q, the block rows of C repeat with period p. Joining q blocks of C side
by side into C′, and of Z on top of each other into Z′, makes block row r of CZ the correlation
Σ C′(μ)·Z′(μ + u) at u = (α/q)·r mod p. The DFT of length p turns that into F·Ẑ′ at each frequency,
where F is the conjugate of the DFT of the conjugate of C′.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import gcd

import numpy as np

from ...symbolic.least_squares.problems import BlockCirculantProblem
from ...symbolic.matrices.entries import Array
from ...symbolic.matrices.result import LazySequence
from ...symbolic.matrices.structured_matrix import StructuredMatrix


@dataclass(frozen=True)
class Frequencies:
    """The rearrangements of one problem. With `real` data, frequencies past p/2 mirror the rest."""

    problem: BlockCirculantProblem
    real: bool

    @property
    def q(self) -> int:
        return gcd(self.problem.alpha, self.problem.k)

    @property
    def p(self) -> int:
        return self.problem.k // self.q

    @property
    def multiplicities(self) -> Array:
        """For how many frequencies each of the independent ones stands."""
        if not self.real:
            return np.ones(self.p, np.int64)
        return np.where(2 * np.arange(self.p // 2 + 1) % self.p, 2, 1)

    def joined(self, z: Array) -> Array:
        """The blocks Z′."""
        return z.reshape(self.p, -1, z.shape[1])

    def copies(self, w: Array) -> Array:
        """W's blocks by copy and by u. The q copies all face the same block of CZ."""
        rows = np.argsort(self.problem.alpha // self.q * np.arange(self.p) % self.p)
        return w.reshape(self.q, self.p, -1, w.shape[1])[:, rows]

    def blocks(self, generators: Array) -> Array:
        """The blocks C′."""
        height = len(self.problem.b) // self.problem.k
        separate = generators.reshape(self.p, self.q, height, -1)
        return separate.swapaxes(1, 2).reshape(self.p, height, -1)

    def generators(self, blocks: Array) -> Array:
        """The reverse of `blocks`."""
        return blocks.reshape(*blocks.shape[:2], self.q, -1).swapaxes(1, 2).ravel()

    def structured(self, blocks: Array) -> StructuredMatrix:
        """C, from the blocks C′."""
        layout = self.problem.layout
        return StructuredMatrix(layout, layout.shape, self.generators(blocks))

    def directions(
        self, nullities: Array, wave: Callable[[int, int, complex], Array]
    ) -> LazySequence:
        """The free directions, given the dimension of each frequency's left null space.

        `wave(g, n, phase)` is phase·exp(−2πiμg/p) times null vector n of frequency g, with a row
        for each μ; its real part if the data are real.
        """
        height = len(self.problem.b) // self.problem.k
        counts = nullities * self.multiplicities
        ends = np.cumsum(counts)

        def direction(index: int) -> StructuredMatrix:
            index, row = divmod(index, height)
            g = int(np.searchsorted(ends, index, side="right"))
            quarter_turns, n = divmod(int(index - ends[g] + counts[g]), int(nullities[g]))
            values = wave(g, n, 1j**quarter_turns)
            blocks = np.zeros((self.p, height, values.shape[1]), values.dtype)
            blocks[:, row] = values
            return self.structured(blocks)

        return LazySequence(int(ends[-1]) * height, direction)
