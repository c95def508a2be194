"""The checks of what `psd` may ask of X."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import (
    Array,
    as_table,
    constant_entry,
    convert_all,
    is_rational,
    place,
)
from ...symbolic.matrices.structures import HERMITIAN, STRUCTURES, Structure, as_structure
from ..arithmetic.inputs import float_matrix
from .constrained.problem import Constraints

_MOST_WEIGHT_RATIO = 1e100


@dataclass(frozen=True)
class Options:
    """The keywords of `psd`, as given."""

    structure: Any
    bandwidth: Any
    floor: Any
    trace: Any
    diagonal: Any
    fixed: Any
    weights: Any

    @property
    def has_only_a_floor(self) -> bool:
        """Beside the structure."""
        return all(x is None for x in (self.trace, self.diagonal, self.fixed, self.weights))

    def space(self, *, is_complex: bool) -> Structure:
        """The structure that names X's generators. X is real if M is."""
        structure = as_structure(
            HERMITIAN if self.structure is None else self.structure, self.bandwidth
        )
        if structure.name in ("hermitian", "general"):
            return (HERMITIAN if is_complex else STRUCTURES["symmetric"]).banded(
                structure.bandwidth
            )
        if structure.name in ("toeplitz", "hermitian-toeplitz"):
            name = "hermitian-toeplitz" if is_complex else "symmetric-toeplitz"
            return STRUCTURES[name].banded(structure.bandwidth)
        return structure

    def checked_floor(self, *, exact: bool) -> Any:
        return _number(0 if self.floor is None else self.floor, "floor", exact)

    def checked(self, order: int, *, is_complex: bool, exact: bool) -> Constraints:
        """With rational numbers if `exact`, and otherwise in float64."""
        return Constraints(
            self.space(is_complex=is_complex).at((order, order)),
            self.checked_floor(exact=exact),
            None if self.trace is None else _number(self.trace, "trace", exact),
            None if self.diagonal is None else _diagonal(self.diagonal, order, exact),
            None if self.fixed is None else _mask(self.fixed, order),
            None if self.weights is None else _weights(self.weights, order, exact),
        )


def _rational(value: Any) -> Any:
    if not is_rational(entry := constant_entry(value)):
        raise InputError(f"for certified digits this must be rational, and {entry} is not")
    if entry.imag:
        raise InputError("this must be real")
    return mpq(Fraction(entry.real))


def _reals(data: Any, name: str, exact: bool) -> Array:
    if exact:
        return convert_all(_rational, as_table(data, name, vector=True), name)
    values = float_matrix(data, name, vector=True)
    for i, j in np.argwhere(values.imag)[:1] if values.dtype.kind == "c" else ():
        raise InputError(f"{place(name, i, j)}: this must be real")
    return values.real


def _number(value: Any, name: str, exact: bool) -> Any:
    if np.ndim(value) or isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value!r:.40}")
    try:
        return _reals([[np.asarray(value, object).item()]], name, exact).item()
    except InputError as error:
        raise InputError(str(error).replace(place(name, 0, 0), name)) from None


def _diagonal(given: Any, order: int, exact: bool) -> Array:
    if not np.iterable(given) or isinstance(given, str):
        return np.full(order, _number(given, "diagonal", exact))
    values = _reals(given, "diagonal", exact)
    if values.size != order or 1 not in values.shape:
        raise InputError(f"diagonal must be one number or {order}, but it has {values.size}")
    return values.ravel()


def _like_matrix(table: Array, name: str, order: int) -> Array:
    if table.shape != (order, order):
        rows, columns = table.shape
        raise InputError(f"{name} must be {order}×{order} like M, but it is {rows}×{columns}")
    return table


def _mask(given: Any, order: int) -> Array:
    table = as_table(given, "fixed", vector=True)
    is_plain = table.dtype.kind in "biufc"
    values = (
        float_matrix(table, "fixed") if is_plain else convert_all(constant_entry, table, "fixed")
    )
    return np.asarray(_like_matrix(values, "fixed", order) != 0)


def _weights(given: Any, order: int, exact: bool) -> Array:
    weights = _like_matrix(_reals(given, "weights", exact), "weights", order)
    for i, j in np.argwhere(weights <= 0)[:1]:
        raise InputError(
            f"{place('weights', i, j)}: a weight must be positive, not {weights[i, j]}"
        )
    if not exact and weights.max() / _MOST_WEIGHT_RATIO > weights.min():
        raise InputError(
            f"the weights differ by a factor above {_MOST_WEIGHT_RATIO:.0e}, too much for float64; "
            "ask for certified digits (digits=, --digits)"
        )
    return weights
