"""From a duality gap to certified digits.

Both semidefinite problems are projections onto a convex set. A feasible X with duality gap g has
‖X − X*‖² ≤ 2g, and its squared distance from M is at most 2g above the least.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, arb
from gmpy2 import mpq

from ..arithmetic.certified_numbers import certified_root, rational_ball
from ..arithmetic.precision import bits_for, to_mpmath, working_precision


def allowed_gap(digits: int, scale: Any, size: Any, squared_distance: Any) -> Any:
    """A gap small enough for `digits` digits.

    `scale` is at most twice M's largest entry, and `size` is X's. If X is the smaller and is
    clearly not zero, its entries are held to its own size.
    """
    tolerance = mpq(1, 2 ** (bits_for(digits) + 4))
    reference = size if 4 * tolerance * scale < size < scale else scale
    return min((tolerance * reference) ** 2, tolerance * squared_distance)


@dataclass(frozen=True)
class Enclosure:
    """The generators of a feasible X, its squared distance from M and its gap, all rational.

    `parts` has a row of real parts and, for a complex matrix, a row of imaginary parts.
    """

    parts: Sequence[Sequence[Any]]
    squared_distance: Any
    gap: Any = 0

    def generators(self, digits: int) -> list[Any]:
        with working_precision(bits_for(digits) + 32):
            error = arb(0, rational_ball(2 * self.gap).sqrt())
            rows = [[rational_ball(value) + error for value in row] for row in self.parts]
            balls = rows[0] if len(rows) == 1 else map(acb, *rows)
            return [to_mpmath(ball, digits) for ball in balls]

    def distance(self, digits: int) -> Any:
        return certified_root(digits, self.squared_distance - self.gap)
