"""What a cell looks like, before its value is asked for: a number, a word, or neither."""

import ast
import re
from enum import Enum, auto

from ...symbolic.errors import InputError
from . import limits
from .expressions import FUNCTIONS, parse
from .numerals import is_real

UNITS = frozenset("ijI")
GREEK = frozenset(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
    "upsilon phi chi psi omega".split()
)
MISSING = re.compile(
    r"[+-]?(?:nan|inf|infinity|∞|1\.#\w+)|na|n/a|null|none|missing|true|false|-+|\*{3,}|\?|\.+|…"
    r"|#(?:n/a|nv|div/0!|value!|wert!|ref!|num!|name\?|null!|#+)",
    re.IGNORECASE,
)
# Dates, times and ranges are not arithmetic; nor are R's [1,] and [,1], and pandas' (0, 1].
_DIGIT_LABEL = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ T][\d:.Z+-]+)?|\d{1,4}-\d{1,4}|\d+(?::\d\d)+"
    r"|\[\d+,\]|\[,\d+\]|#\d+|\d+[:)]|\(-?[\d.]+, ?-?[\d.]+\]|\[-?[\d.]+, ?-?[\d.]+\)"
)
_GROUPED = re.compile(r"[+-]?(?:\d{1,3}(?:[.,' ]\d{3})+|\d*)(?:[.,]\d+)?(?:[eEdD][+-]?\d+)? ?%?")
# 1.5kg, 1.0f, 1.5Q+00, 1_000, 1½ and 0x1F. Whole numbers with a letter, such as 3M, make labels.
_DRESSED_NUMBER = re.compile(
    r"[+-]?(?:\d+[.,]\d+(?: ?[^\W\d]{1,3}|[fFqQ][+-]?\d+|_\w+)|\d+(?:_\d{3})+|\d+ ?[¼-¾⅐-⅞]"
    r"|0x[\da-fA-F]+)"
)
_ARITHMETIC_OF_DIGITS = re.compile(r"(?=.*[\d.][+-][\d.])[\d.eEdD+-]*")
_PROSE = re.compile(r"[^\d+*^=(-](?:[^+*^=(\[]|(?<= )[(\[])*")


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    CONSTANT = auto()  # i, j, I or pi alone: a number, or a label among other labels
    MISSING = auto()  # NaN and its kin
    DAMAGED = auto()  # meant for a number, so never a label
    NAME = auto()  # a label or a symbol
    FORMULA = auto()
    PROSE = auto()  # a label, and never a symbol
    OTHER = auto()  # a label, or a formula with a mistake


WORDS = frozenset({Kind.NAME, Kind.FORMULA, Kind.PROSE, Kind.OTHER})
NUMBERS = frozenset({Kind.NUMBER, Kind.DAMAGED})


def quoted(text: str) -> str:
    """`text` as CSV quotes it."""
    return '"' + text.replace('"', '""') + '"'


def unquoted(cell: str) -> str:
    """The text of a cell, without quotes or a spreadsheet's guards, and with single spaces."""
    text = cell.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('""', '"').strip()
    if len(text) > 2 and text.startswith('="') and text[-1] == '"':
        text = text[2:-1]
    elif text.startswith("'"):
        text = text[1:].removesuffix("'")
    return " ".join(text.split())


def is_run_together(text: str) -> bool:
    """Whether this is a date, a range or Fortran's `1.5-100`, none of which is a difference."""
    return bool(_DIGIT_LABEL.fullmatch(text) or _ARITHMETIC_OF_DIGITS.fullmatch(text))


def kind(cell: str) -> Kind:
    """The kind of a cell as written, whichever its decimal mark.

    >>> [kind(cell).name for cell in ("1,5", "x", "x^2", "unit price", "1.2.3")]
    ['NUMBER', 'NAME', 'FORMULA', 'PROSE', 'DAMAGED']
    """
    if len(cell) > limits.CELL_LENGTH:
        return Kind.DAMAGED
    if not (text := unquoted(cell)):
        return Kind.BLANK
    if is_real(text):
        return Kind.NUMBER
    if MISSING.fullmatch(text):
        return Kind.MISSING
    if _DIGIT_LABEL.fullmatch(text):
        return Kind.PROSE
    if text in UNITS or text in ("pi", "Pi", "π"):
        return Kind.CONSTANT
    has_digits = bool(re.search(r"\d", text))
    if has_digits and _GROUPED.fullmatch(text):
        return Kind.NUMBER
    for spelling in (text, text.replace(",", "."), "complex" + text):
        try:
            tree, names = parse(spelling)
        except limits.LimitError:
            return Kind.DAMAGED
        except InputError:
            continue
        if spelling.startswith("complex") and not text.startswith(("(", "complex")):
            continue
        if names <= UNITS | {"pi"}:
            return Kind.NUMBER
        return Kind.NAME if isinstance(tree, ast.Name) else Kind.FORMULA
    if _DRESSED_NUMBER.fullmatch(text) or (has_digits and not re.search(r"[^\W\deEdDijO]", text)):
        return Kind.DAMAGED
    return Kind.PROSE if _PROSE.fullmatch(text) else Kind.OTHER


def looks_symbolic(cell: str) -> bool:
    """Whether this is written as mathematics is: with single letters, or Greek ones by name."""
    words = re.findall(r"[^\W\d_]{2,}", re.sub(r"_\w+", "", cell))
    known = all(word.lower() in GREEK or word in FUNCTIONS for word in words)
    return known and kind(cell) in (Kind.NAME, Kind.FORMULA)
