"""Numbers as decimal text: floats in full, certified numbers to the digits that are certified."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ...symbolic.matrices.entries import exact_entry, is_rational

# The solvers' bounds hold for five digits more than were asked for. Small entries may use three.
_SPARE_DIGITS = 3


class Spelled(NamedTuple):
    """The decimal text of a number's parts; `imag` is "" for a real number."""

    real: str
    imag: str = ""

    def joined(self, unit: str = "*I", space: str = " ") -> str:
        """The whole number; by default as `sympify` reads it."""
        if not self.imag:
            return self.real
        sign = "-" if self.imag.startswith("-") else "+"
        return f"{self.real}{space}{sign}{space}{self.imag.lstrip('-')}{unit}"


def decimal_exponent(value: Fraction | int) -> int:
    """⌊log₁₀ |value|⌋, for a value that is not 0."""
    size = abs(Fraction(value))
    exponent = math.floor(math.log10(size.numerator) - math.log10(size.denominator))
    return exponent + (size >= Fraction(10) ** (exponent + 1)) - (size < Fraction(10) ** exponent)


def rounded(value: Fraction | int, place: int) -> str:
    """`value` to the nearest multiple of 10^place, trailing zeros and all.

    >>> rounded(Fraction(1, 4), -4), rounded(Fraction(1, 3), 0), rounded(123456, 3)
    ('0.2500', '0', '1.23e+5')
    """
    if not (units := round(value / Fraction(10) ** place)):
        return "0"
    sign, digits, _ = Decimal(units).as_tuple()
    return str(Decimal((sign, digits, place))).lower()


def approximate_parts(value: Any, digits: int) -> tuple[Fraction, Fraction]:
    """The parts of any constant: exactly if they are rational, otherwise to `digits` digits."""
    if hasattr(value, "_mpc_"):
        return Fraction(exact_entry(value.real)), Fraction(exact_entry(value.imag))
    if not is_rational(entry := exact_entry(value)):
        entry = exact_entry(entry.evalf(digits + 5, maxn=20 * digits + 2000))
    return Fraction(entry.real), Fraction(entry.imag)


def largest_part(values: Iterable[Any]) -> Fraction:
    """The largest real or imaginary part among constants, in size."""
    parts = (part for value in values for part in approximate_parts(value, 5))
    return max(map(abs, parts), default=Fraction(0))


@dataclass(frozen=True)
class Accuracy:
    """Numbers certified to `digits` digits of the largest entry, `scale`, or of their own size.

    `digits` + 1 figures are written, since rounding to `digits` could err by 5·10^−digits.
    Figures that lie below the certified bound are left out.

    >>> accuracy = Accuracy(3, scale=Fraction(1))
    >>> [accuracy.spell(Fraction(1, n)).real for n in (3, 30_000, 30_000_000)]
    ['0.3333', '0.000033', '0']
    """

    digits: int
    scale: Fraction | None = None
    surplus: int = 0  # how many digits more than `digits` were certified

    def spell(self, value: Any) -> Spelled:
        real, imag = approximate_parts(value, self.digits)
        if not (size := max(abs(real), abs(imag))):
            return Spelled("0")
        place = decimal_exponent(size) - self.digits
        if self.scale:
            top = decimal_exponent(self.scale) - self.digits
            place = max(min(place, top), top - _SPARE_DIGITS - self.surplus)
        imaginary = rounded(imag, place)
        return Spelled(rounded(real, place), "" if imaginary == "0" else imaginary)


def spell_float(value: Any) -> Spelled:
    """The shortest text that reads back as the same float."""
    return Spelled(repr(float(value.real) + 0.0), repr(float(value.imag)) if value.imag else "")


def spell_terminating(value: Any) -> Spelled | None:
    """A Gaussian rational in full, or None if its decimals do not end."""
    parts = []
    for part in (Fraction(value.real), Fraction(value.imag)):
        places = part.denominator.bit_length()
        if 10**places % part.denominator:
            return None
        mantissa, mark, exponent = rounded(part, -places).partition("e")
        parts.append(mantissa.rstrip("0").rstrip(".") + mark + exponent if part else "0")
    return Spelled(parts[0], parts[1] if value.imag else "")
