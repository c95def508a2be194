"""The exact value of a cell."""

import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...symbolic.errors import InputError
from ...symbolic.matrices.entries import GaussianRational, exact_entry, is_rational
from . import limits, numerals
from .expressions import parse
from .numerals import Notation
from .options import listed, shown
from .words import MISSING, UNITS, is_run_together, unquoted

_REMEMBERED = 100_000


def exact_number(real: Fraction, imaginary: Fraction | int = 0) -> Any:
    """real + i·imaginary, in the simplest type that holds it."""
    if imaginary:
        return GaussianRational(real, Fraction(imaginary))
    return real.numerator if real.denominator == 1 else real


def tame_value(text: str) -> int | Fraction:
    """The exact value of a cell that `are_tame` has accepted."""
    top, bottom = Decimal(text).as_integer_ratio()
    return top if bottom == 1 else Fraction(top, bottom)


class CellReader:
    """Reads the cells of one file, and records the letters that they use."""

    def __init__(
        self,
        notation: Notation | None = None,
        *,
        symbols: bool = False,
        units: Collection[str] = UNITS,
    ) -> None:
        self.notation = notation or Notation()
        self._allows_symbols, self._units = symbols, frozenset(units)
        self._known: dict[str, Any] = {}
        self._long_digits = 0
        self.symbols: set[str] = set()
        self.lone_units: set[str] = set()

    def value(self, cell: str) -> Any:
        """An int, a Fraction, a GaussianRational or a SymPy expression."""
        if (value := self._known.get(cell)) is not None:
            return value
        if len(cell) > limits.CELL_LENGTH:
            raise limits.LimitError("the length of the cell", limits.CELL_LENGTH)
        if not (text := unquoted(cell)):
            raise InputError("the cell is empty")
        try:
            value = self._read(text)
        except limits.LimitError as error:
            raise InputError(f"in {shown(text)}, {error}") from None
        except InputError as error:
            raise InputError(f"{shown(text)} is not a number: {error}") from None
        if len(self._known) < _REMEMBERED:
            self._known[cell] = value
        return value

    def _read(self, text: str) -> Any:
        text = self.notation.with_points(text)
        if (real := numerals.real(text)) is not None:
            return self._counted(real)
        if parts := numerals.complex_parts(text, self._units):
            if not numerals.complex_parts(text, ()):
                self.lone_units.add(text.rstrip(") ")[-1])
            return self._counted(*parts)
        if MISSING.fullmatch(text):
            raise InputError("every entry must be given, and finite")
        if is_run_together(text):
            raise InputError("it looks like a date, a range, or numbers run together")
        if re.fullmatch(r"\([\d.]+%?\)", text):
            raise InputError("accountants' brackets mean a minus sign; write it, or drop them")
        return self._formula(text)

    def _formula(self, text: str) -> Any:
        tree, names = parse(text)
        names -= {"pi"}
        if (symbols := names - self._units) and not self._allows_symbols:
            raise InputError(
                f"symbols ({listed(sorted(symbols))}) are read only with --exact, "
                "in the least-squares problems"
            )
        from .formulas import formula_value

        value = formula_value(tree, self._units)
        self.symbols |= symbols
        self.lone_units |= names & self._units
        if is_rational(entry := exact_entry(value)):
            return self._counted(entry.real, entry.imag)
        return value

    def _counted(self, real: Fraction, imaginary: Fraction | int = 0) -> Any:
        """Seven bytes can spell a number of 10,000 digits, so their total has a limit too."""
        for part in (real, imaginary) if imaginary else (real,):
            if (bits := part.numerator.bit_length() + part.denominator.bit_length()) > 1200:
                self._long_digits += 3 * bits // 10
                if self._long_digits > limits.LONG_NUMBER_DIGITS:
                    what = "the total of digits in very long numbers"
                    raise limits.LimitError(what, limits.LONG_NUMBER_DIGITS)
        return exact_number(real, imaginary)
