"""Noschese and Reichel's shifted approximation and bounds, and the result that carries them.

The formulas are written once, against an `Arithmetic` of floats, balls or SymPy numbers.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import NoExactFormError
from ..matrices.result import Result
from .diagonal_means import DiagonalMeans

# Up to these orders, the unstructured distance is quick enough to be shown unasked.
_SHOWN_FLOAT_ORDER = 1000
_SHOWN_PRECISE_ORDER = 30


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PsdToeplitzResult(Result):
    """The optimum, with Noschese and Reichel's approximation and bounds beside it.

    `shifted` is the nearest Hermitian Toeplitz matrix of the band plus `shift`·I, which makes it
    semidefinite. `lower_bound` ≤ `distance` ≤ `upper_bound` ≤ `shifted_distance`, up to rounding.
    """

    shift: Any
    shifted_generators: Any
    shifted_distance: Any
    upper_bound: Any
    _find_lower_bound: Callable[[], Any]

    @property
    def shifted(self) -> Any:
        """The shifted approximation, in the same form as `matrix`."""
        return self._with_generators(self.shifted_generators)

    @cached_property
    def lower_bound(self) -> Any:
        """The bound from the unstructured problem. It needs a whole spectrum, so it is lazy."""
        return self._find_lower_bound()

    def details(self) -> dict[str, Any]:
        shown = {name: value for name, value in super().details().items() if name[0] != "_"}
        limit = _SHOWN_PRECISE_ORDER if self.exact or self.digits else _SHOWN_FLOAT_ORDER
        if len(self.structured) <= limit:
            with suppress(NoExactFormError):
                shown["lower_bound"] = self.lower_bound
        return shown


class Arithmetic(NamedTuple):
    number: Callable[[Any], Any]  # from a gmpy2 rational or an int
    sqrt: Callable[[Any], Any]
    cos_pi_over: Callable[[int], Any]
    larger: Callable[[Any, Any], Any]
    smaller: Callable[[Any, Any], Any]


class Shift(NamedTuple):
    amount: Any
    diagonal: Any
    distance: Any
    upper_bound: Any


def shifted_approximation(means: DiagonalMeans, arithmetic: Arithmetic) -> Shift:
    """The shift of the paper's (3.2), or the sharp (4.6) if tridiagonal; Theorems 3.3 and 4.4.

    The paper has real Toeplitz input. Here its |σ + τ| is twice a modulus of the Hermitian part,
    and M's distance from the banded Toeplitz matrices is added to every distance.
    """
    number, sqrt, cos_pi_over, larger, smaller = arithmetic
    diagonal, squares = means.hermitian[0, 0], means.squared_moduli[1:]
    if means.is_complex:
        radius = 2 * sum(sqrt(number(square)) for square in squares)
    else:
        radius = number(2 * abs(means.hermitian[0, 1:]).sum())
    if means.bandwidth == 1:
        radius *= cos_pi_over(means.order + 1)
    amount = larger(radius - number(diagonal), number(0))
    distance = sqrt(number(means.outside) + means.order * (amount * amount))
    to_scalar = means.outside + means.counts[1:] @ squares + means.order * min(diagonal, 0) ** 2
    bound = smaller(distance, sqrt(number(to_scalar)))
    return Shift(amount, larger(radius, number(diagonal)), distance, bound)
