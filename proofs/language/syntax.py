"""Text to a Python syntax tree, within limits. Nothing is ever compiled or run."""

import ast
import re
import unicodedata
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from ...symbolic.errors import InputError

MAX_LENGTH = 20_000
MAX_NESTING = 100
MAX_DIGITS = 4_000
MAX_EXPONENT = 100_000

_PASTED = str.maketrans(
    {"−": "-", "–": "-", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "^": "**"}
    | {"·": "*", "⋅": "*", "×": "*", "∗": "*", "÷": "/", "∧": " and ", "∨": " or ", "¬": " not "}
    | {"ᵀ": ".T", "ᴴ": ".H", "\ufeff": "", "\u200b": ""}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_REWRITES = [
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
    text = " ".join(text.translate(_PASTED).split())
    text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: "**" + m[0].translate(_SUPERSCRIPTS), text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    if not text:
        raise InputError("the formula is empty")
    # Python would drop the rest of the line as a comment, and another claim would be judged.
    if stray := re.search(r"""[#'"\\\x00\ud800-\udfff]""", text):
        raise _pointing(text, stray.start(), stray.end(), "this character has no meaning here")
    if re.search(rf"(?<!\d)\d{{{MAX_DIGITS + 1}}}", text):
        raise InputError(f"a number may have at most {MAX_DIGITS} digits")
    too_deep = InputError(f"a formula may nest at most {MAX_NESTING} levels deep")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise too_deep from None
        start = min(error.offset or len(text), len(text)) - 1
        hints = (f" ({hint})" for sign, hint in _HINTS if re.search(sign, text))
        complaint = error.msg.partition(". Perhaps")[0].partition(";")[0] + next(hints, "")
        raise _pointing(text, start, start, f"syntax error: {complaint}") from None
    except (RecursionError, MemoryError):
        raise too_deep from None
    if _depth(tree) > MAX_NESTING:
        raise too_deep
    return Source(text, tree)


def chain_kind(node: ast.AST) -> str | None:
    """Which flat chain, of sums or of products, an operation belongs to."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return "add"
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.MatMult | ast.Div):
        return "mul"
    return None


def _depth(tree: ast.expr) -> int:
    deepest = 0
    pending: list[tuple[ast.AST, int]] = [(tree, 1)]
    while pending:
        node, depth = pending.pop()
        deepest = max(deepest, depth)
        for child in ast.iter_child_nodes(node):
            continues = isinstance(node, ast.BinOp) and child is node.left
            flat = continues and chain_kind(node) and chain_kind(node) == chain_kind(child)
            if isinstance(child, ast.expr):
                pending.append((child, depth if flat else depth + 1))
    return deepest
