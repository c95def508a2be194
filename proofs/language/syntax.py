"""The text of a claim as a syntax tree: what claims add to the grammar, and their limits."""

import ast
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from ...symbolic.errors import InputError
from ...symbolic.grammar import chain_kind as chain_kind
from ...symbolic.grammar import plain_signs, syntax_tree

MAX_LENGTH = 20_000
MAX_NESTING = 100
MAX_DIGITS = 4_000
MAX_EXPONENT = 100_000

_PASTED = str.maketrans(
    {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "∧": " and ", "∨": " or ", "¬": " not "}
    | {"ᵀ": ".T", "ᴴ": ".H", "∞": "oo", "\ufeff": "", "\u200b": ""}
)
_REWRITES = [
    (r""", ?(['"])(nuc|fro)\1 ?\)""", r", \2)"),
    (r"(?<![<>=!])=(?!=)", "=="),
    (r"(?<=[\d)])π(?!\w)", "*pi"),
    (r"\bπ\b", "pi"),
    (r"√(?=\()", "sqrt"),
    (r"√(\d+|[^\W\d]\w*\b(?!\())", r"sqrt(\1)"),
    (r"\blambda\b", "lambda_"),
    (r"\b(real|complex) matrix\b", r"\1_matrix"),
]
_HINTS = [
    (r"\|", "write Abs(x) or norm(A)"),
    (r"!(?!=)", "write factorial(n)"),
    (r"=>|->|⇒", "write implies(p, q)"),
    (r"(\)|\b\d++(?!e-?\d|j\b)) ?(?!(and|or|if|else|in)\b)\w", "write products with *"),
]


def python_name(name: str) -> str:
    """A user's name as it appears in the syntax tree."""
    return "lambda_" if name == "lambda" else unicodedata.normalize("NFKC", name)


@dataclass(frozen=True)
class Source:
    """An expression: its tree, and the text that the tree's positions refer to."""

    text: str
    tree: ast.expr

    def error(self, node: ast.expr, complaint: str) -> InputError:
        start, end = (
            len(self.text.encode()[:offset].decode(errors="ignore"))
            for offset in (node.col_offset, node.end_col_offset)
        )
        return _pointing(self.text, start, end, complaint)

    @cached_property
    def _bytes(self) -> bytes:
        return self.text.encode()

    def segment(self, node: ast.expr) -> str:
        return self._bytes[node.col_offset : node.end_col_offset].decode()

    def literal(self, node: ast.expr) -> Fraction:
        """The exact value of a numeral, read from its digits and never through a float."""
        digits = self.segment(node).lower().replace("_", "").removesuffix("j")
        if not re.fullmatch(r"[\d.]+(e[-+]?\d+)?", digits):
            raise self.error(node, "write numbers in decimal")
        if len(digits) > MAX_DIGITS or abs(int(digits.partition("e")[2] or 0)) > MAX_DIGITS:
            raise self.error(node, f"a number may have at most {MAX_DIGITS} digits")
        return Fraction(digits)


def _pointing(text: str, start: int, end: int, complaint: str) -> InputError:
    skipped = max(0, start - 60)
    shown = text[skipped : start + 80].encode(errors="replace").decode()
    shown = "".join(c if c.isprintable() else "?" for c in shown)
    marks = "^" * max(1, min(end, skipped + len(shown)) - start)
    return InputError(f"{complaint}\n  {shown}\n  {' ' * (start - skipped)}{marks}")


@lru_cache(maxsize=4096)
def read(text: str) -> Source:
    """Parse one expression, understanding the symbols that people paste."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula may have at most {MAX_LENGTH} characters, not {len(text)}")
    text = " ".join(plain_signs(text.translate(_PASTED)).split())
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    if not text:
        raise InputError("the formula is empty")
    # Python would drop the rest of the line as a comment, and another claim would be judged.
    if stray := re.search(r"""[#'"\\\x00\ud800-\udfff]""", text):
        raise _pointing(text, stray.start(), stray.end(), "this character has no meaning here")
    if re.search(rf"(?<!\d)\d{{{MAX_DIGITS + 1}}}", text):
        raise InputError(f"a number may have at most {MAX_DIGITS} digits")
    try:
        return Source(text, syntax_tree(text, MAX_NESTING))
    except SyntaxError as error:
        start = min(error.offset or len(text), len(text)) - 1
        hints = (f" ({hint})" for sign, hint in _HINTS if re.search(sign, text))
        complaint = error.msg.partition(". Perhaps")[0].partition(";")[0] + next(hints, "")
        raise _pointing(text, start, start, f"syntax error: {complaint}") from None
    except RecursionError:
        raise InputError(f"a formula may nest at most {MAX_NESTING} levels deep") from None
