"""The symbols of a closed form, and the values that each accepts."""

from dataclasses import dataclass
from math import prod
from typing import Any, Literal

import sympy

from ...arithmetic.enclosure import is_real
from ...errors import InputError
from ...matrices.entries import exact_entry
from .substitution import substitute

# Formulas are written out term by term; `solve` is the way for large matrices.
MOST_ENTRIES = 400
MOST_SIDE = 16
MOST_DIGITS = 1000
_SHAPES = ("a number", "a list of numbers", "a matrix", "a list of matrices")


@dataclass(frozen=True)
class Parameter:
    """A number, or an array whose `shape` names its sizes. Labels also set `K`, their greatest.

    An `optional` array may stay unset when the others are set; the keys that use it are left out.
    """

    name: str
    kind: Literal["integer", "real", "complex", "label"]
    meaning: str
    shape: tuple[str, ...] = ()
    default: Any = None
    optional: bool = False

    def read(self, value: Any) -> dict[str, Any]:
        """The exact value under this symbol's name, and the values that it implies for others."""
        sizes: dict[str, int] = {}
        nested = self._nested(value, self.shape, sizes)
        implied = {name: sympy.Integer(size) for name, size in sizes.items()}
        if len(self.shape) == 2:
            nested = sympy.ImmutableMatrix(nested)
        elif self.shape:
            nested = sympy.Tuple(
                *(map(sympy.ImmutableMatrix, nested) if self.shape[1:] else nested)
            )
        if self.kind == "label":
            labels = set(nested) - {0}
            if not labels or labels != set(range(1, len(labels) + 1)):
                raise InputError(f"{self.name} must hold the labels 1, 2, …, K with no gap, and 0")
            implied["K"] = sympy.Integer(len(labels))
        return {self.name: nested, **implied}

    def _nested(self, value: Any, shape: tuple[str, ...], sizes: dict[str, int]) -> Any:
        if len(shape) == 1 and getattr(value, "is_Matrix", False) and 1 in value.shape:
            value = list(value)
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, list | tuple | sympy.Tuple) != bool(shape):
            raise InputError(f"{self.name} must be {_SHAPES[len(self.shape)]}")
        if not shape:
            return self._number(value)
        if not value:
            raise InputError(f"{self.name} is empty")
        if sizes.setdefault(shape[0], len(value)) != len(value):
            lengths = f"the lengths {sizes[shape[0]]} and {len(value)} occur"
            raise InputError(f"{self.name} must be {' × '.join(self.shape)}, but {lengths}")
        if prod(sizes.get(name, 1) for name in self.shape) > MOST_ENTRIES:
            raise InputError(f"{self.name} has more than {MOST_ENTRIES} entries; use `solve`")
        if len(self.shape) > 1 and len(value) > MOST_SIDE:
            raise InputError(f"{self.name} has a side longer than {MOST_SIDE}; use `solve`")
        return [self._nested(part, shape[1:], sizes) for part in value]

    def _number(self, value: Any) -> Any:
        try:
            number = sympy.sympify(exact_entry(value), strict=True)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        if not number.is_number:
            raise InputError(f"{self.name} takes a number, not {number}")
        if any(max(abs(r.p), r.q) >= 10**MOST_DIGITS for r in number.atoms(sympy.Rational)):
            raise InputError(f"{self.name} has more than {MOST_DIGITS:,} digits")
        number = substitute(number, {})
        if self.kind in ("integer", "label") and not number.is_Integer:
            raise InputError(f"{self.name} must be an integer, not {number}")
        if self.kind == "real" and not is_real(number):
            raise InputError(f"{self.name} must be real, not {number}")
        return number
