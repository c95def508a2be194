"""Numbers as people and programs write them, read exactly."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ...symbolic.errors import InputError
from . import limits

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:(?:[eEdD]|\*\^)[+-]?[0-9]+)?"
_RATIO = rf"{DECIMAL}(?: ?//? ?{DECIMAL})?"
_REAL = re.compile(rf"(?P<sign>[+-]?) ?(?P<size>{_RATIO})(?P<percent> ?%)?")
_COMPLEX = re.compile(
    rf"(?:(?P<real>[+-]?{_RATIO}) ?(?=[+-]))?(?P<sign>\+ ?-|[+-]?) ?"
    rf"(?:(?P<size>{_RATIO})(?P<times> ?\* ?| )?)?(?P<unit>im|[ijIJ])"
)
_FORTRAN_PAIR = re.compile(rf"\( ?([+-]?{DECIMAL}) ?, ?([+-]?{DECIMAL}) ?\)")
_EXPONENT_MARK = re.compile(r"[eEdD]|\*\^")
# Here float() rounds the exact value correctly, with neither overflow nor underflow.
_TAME = r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,60})?|\.[0-9]{1,60})(?:[eE][+-]?[01]?[0-9]{1,2})?"
_UNTAMED = re.compile(rf"\0(?! *{_TAME} *(?:\0|\Z))")

_LOOKALIKES = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣－", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
    | {"＋": "+", "．": ".", "，": ",", "⁄": "/", "∕": "/", "’": "'", "“": '"', "”": '"'}
)


OTHER_MARK = {".": ",", ",": "."}
SETTLE = "pass --decimal , or --decimal . to name the decimal mark"


def _grouping(separators: str, mark: str) -> re.Pattern[str]:
    return re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+(?:[{mark}]\d+)? ?%?")


GROUPED = {mark: _grouping(other, mark) for mark, other in OTHER_MARK.items()}
_SPACED = _grouping("' ", ".,")
# Commas that separate arguments are no decimal marks.
PAIR = re.compile(r"(?:Fraction|Rational|[cC]omplex|Symbol)[(\[]|^\([^ijIJ]*,[^ijIJ]*\)$")


@dataclass(frozen=True)
class Notation:
    """A decimal mark, and whether the other mark is known to group thousands."""

    mark: str = "."
    grouped: bool = False
    spaced: bool = False

    def with_points(self, text: str) -> str:
        """`text` with decimal points and no groups."""
        if ("'" in text or (self.spaced and " " in text)) and _SPACED.fullmatch(text):
            text = text.replace("'", "").replace(" ", "")
        other = OTHER_MARK[self.mark]
        if "," in text and PAIR.search(text):
            return text
        if other in text:
            if not (self.grouped and GROUPED[self.mark].fullmatch(text)):
                if re.search(rf"[{other}]\d|\d[{other}]", text):
                    raise InputError(f"the decimal mark is taken to be '{self.mark}'; {SETTLE}")
                return text
            text = text.replace(other, "")
        return text.replace(",", ".")


def plain_characters(text: str) -> str:
    """`text` with the typographers' minus signs, digits and quotes replaced by ASCII's."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def are_tame(cells: Iterable[str]) -> bool:
    """Whether all are plain decimals of ordinary length and size, which need no other check."""
    return not _UNTAMED.search("\0" + "\0".join(cells))


def decimal(text: str) -> Fraction:
    """The exact value of a match of DECIMAL.

    >>> decimal("1.5D-01")
    Fraction(3, 20)
    """
    mantissa, *exponent = _EXPONENT_MARK.split(text)
    if len(mantissa) - ("." in mantissa) > limits.DIGITS:
        raise limits.LimitError("the number of digits", limits.DIGITS)
    if exponent and abs(float(exponent[0])) > limits.EXPONENT:
        raise limits.LimitError("the exponent", limits.EXPONENT)
    # Decimal has no cap on digits, as int() has.
    return Fraction(*Decimal("e".join([mantissa, *exponent])).as_integer_ratio())


def is_real(text: str) -> bool:
    """Whether `text` is a decimal, a fraction or a percentage."""
    return bool(_REAL.fullmatch(text))


def real(text: str) -> Fraction | None:
    """The value of a decimal, a fraction or a percentage; None for any other text."""
    if not (found := _REAL.fullmatch(text)):
        return None
    size = _ratio(found["size"])
    if found["percent"]:
        size /= 100
    return -size if found["sign"] == "-" else size


def complex_parts(text: str, units: Collection[str]) -> tuple[Fraction, Fraction] | None:
    """The real and imaginary parts of `1+2i`, `(1+2j)`, `1 + 2*I` or `(1.0,2.0)`, or else None.

    A letter that is not joined to a number is imaginary only if it is among `units`.
    """
    if pair := _FORTRAN_PAIR.fullmatch(text):
        return _signed(pair[1]), _signed(pair[2])
    inner = text[1:-1].strip() if text.startswith("(") and text.endswith(")") else text
    if not (found := _COMPLEX.fullmatch(inner)):
        return None
    if (found["times"] or not found["size"]) and found["unit"] not in units:
        return None
    size = _ratio(found["size"] or "1")
    return _signed(found["real"] or "0"), -size if "-" in found["sign"] else size


def _signed(text: str) -> Fraction:
    size = _ratio(text.lstrip("+-"))
    return -size if text.startswith("-") else size


def _ratio(text: str) -> Fraction:
    if "/" not in text:
        return decimal(text)
    top, *_, bottom = text.split("/")
    if not (denominator := decimal(bottom.strip())):
        raise InputError("it divides by zero")
    return decimal(top.strip()) / denominator
