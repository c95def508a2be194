"""Whether a rational symmetric band matrix is positive semidefinite, decided in integers."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any

from gmpy2 import isqrt, mpq


@dataclass(frozen=True)
class SymmetricBand:
    """A real symmetric matrix by its columns, each from the diagonal downwards.

    The columns repeat, so one column gives a Toeplitz matrix. All have the same length, and
    entries that fall below the last row are ignored.
    """

    order: int
    columns: Sequence[Sequence[Any]]

    def sign(self, bits: int) -> int:
        """1 if proved definite, -1 if proved not semidefinite, 0 if `bits` are too few to tell.

        The matrix is scaled to integers A and factored with every root and quotient rounded down.
        Each entry of A - LLᵀ is then below 2·max L + 3, so by Gershgorin its norm is below
        `slack`. If A - slack·I has such a factor, A is definite. If A + slack·I meets a pivot that
        is not positive, the null vector of the rows so far has vᵀAv < 0.
        """
        largest = max(abs(mpq(entry)) for column in self.columns for entry in column)
        if largest == 0:
            return 0
        width = len(self.columns[0])
        bits = max(bits, width.bit_length() + 8)  # so that slack < 4**bits and L < 2**(bits + 1)
        scale = 4**bits / largest
        integers = [[mpq(entry) * scale // 1 for entry in column] for column in self.columns]
        slack = 2 * width * (2 ** (bits + 2) + 3)
        if _has_integer_factor(integers, self.order, -slack):
            return 1
        return 0 if _has_integer_factor(integers, self.order, slack) else -1

    def is_semidefinite(self) -> bool:
        """The exact answer. Only a matrix that is singular, or all but, needs elimination in ℚ."""
        if sign := self.sign(128) or self.sign(512):
            return sign > 0
        width = len(self.columns[0])
        upcoming = (
            [mpq(entry) for entry in self.columns[j % len(self.columns)][: self.order - j]]
            for j in range(self.order)
        )
        window = deque(column for _, column in zip(range(width), upcoming, strict=False))
        while window:
            pivot, *below = window.popleft()
            if pivot < 0 or (pivot == 0 and any(below)):
                return False
            for offset, (entry, column) in enumerate(zip(below, window, strict=True)):
                if entry:
                    multiplier = entry / pivot
                    for place, value in enumerate(below[offset:]):
                        column[place] -= multiplier * value
            if column_entering := next(upcoming, None):
                window.append(column_entering)
        return True


def _has_integer_factor(columns: list[list[Any]], order: int, shift: int) -> bool:
    """Whether Cholesky's method, rounding down, runs through the matrix plus shift·I."""
    period = len(columns)
    # Each earlier row is its diagonal entry and the entries left of it, the nearest first.
    earlier: deque[tuple[Any, list[Any]]] = deque(maxlen=len(columns[0]) - 1)
    for i in range(order):
        row: list[Any] = []
        for j, (diagonal, left) in enumerate(earlier, i - len(earlier)):
            row.insert(0, (columns[j % period][i - j] - sum(map(mul, row, left))) // diagonal)
        pivot = columns[i % period][0] + shift - sum(map(mul, row, row))
        if pivot <= 0:
            return False
        earlier.append((isqrt(pivot), row))
    return True
