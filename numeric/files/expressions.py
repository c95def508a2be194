"""Formulas in cells, such as `2√3` or `Sqrt[2]*x^2`, respelled for the grammar of claims."""

import ast
import re
import unicodedata
from typing import NamedTuple

from ...symbolic.errors import InputError
from ...symbolic.grammar import plain_signs, syntax_tree
from . import limits
from .numerals import DECIMAL
from .options import shown

# Each function, with its number of arguments. The last five wrap numbers in Python's own output.
FUNCTIONS = {
    **dict.fromkeys(["sqrt", "cbrt", "exp", "log", "sin", "cos", "tan"], 1),
    **dict.fromkeys(["conjugate", "re", "im", "Abs"], 1),
    **{"Fraction": 2, "Rational": 2, "complex": 2, "float64": 1, "int64": 1},  # noqa: PIE800
}
_SYNONYMS = {"π": "pi", "Pi": "pi", "ln": "log", "abs": "Abs", "conj": "conjugate"}
_SYNONYMS |= {"Complex": "complex"}
_WOLFRAM_CALL = re.compile(
    r"\b(?:(Sqrt|Exp|Log|Sin|Cos|Tan|Conjugate|Re|Im|Complex)|(Abs|Rational))\["
)
_TOKEN = re.compile(
    rf"(?P<number>{DECIMAL})|(?<=[0-9.])(?P<unit>im|[ijIJ])\b|(?P<name>[^\W\d]\w*)"
    r"|\*\*|[-+*/(),√]|(?P<stray>\S)"
)
_VULGAR_FRACTION = re.compile("(?<![0-9])(?<![0-9] )[¼-¾⅐-⅞]")
_PYTHON_DRESSING = re.compile(r"\b(?:np|numpy|math|sympy|sp)\.|\bSymbol(?=\()")
_CHAIN_LENGTH = 500


class Formula(NamedTuple):
    """A syntax tree, and the names in it that are not functions.

    Numerals stand in it as names, so that they keep their digits. The only constant is the
    imaginary unit of `2i`, `~` is the sign √, and `or` joins the pieces of a long sum.
    """

    tree: ast.expr
    names: set[str]


def parse(text: str) -> Formula:
    """The formula in a text whose white space has been collapsed to single spaces.

    >>> sorted(parse("2*x^2 + sqrt(y)").names)
    ['x', 'y']
    """
    text = re.sub(r"Symbol\('(\w+)'[\w, =]*\)", r"Symbol(\1)", from_wolfram(text))
    text = _VULGAR_FRACTION.sub(lambda x: f"({unicodedata.normalize('NFKC', x[0])})", text)
    text = re.sub(r"(?<![\w.])([\d.]+)\*\^(?=[+-]?\d)", r"\1e", _PYTHON_DRESSING.sub("", text))
    code, words = _respelled(plain_signs(text.replace("⁄", "/")))
    try:
        tree = syntax_tree(code, 4 * limits.NESTING)
    except SyntaxError:
        raise InputError("a term or a bracket is missing") from None
    except RecursionError:
        raise limits.LimitError("the nesting", limits.NESTING) from None
    names, called = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Tuple):
            raise InputError("',' has no place in a formula")
        if isinstance(node, ast.Call):
            called.add(node.func)
            name = words[ast.unparse(node.func)]
            if len(node.args) != FUNCTIONS[name]:
                raise InputError(f"{name} cannot take {len(node.args)} argument(s)")
        elif isinstance(node, ast.Name):
            node.id = words[node.id]
            if node.id.isidentifier() and node not in called:
                names.add(node.id)
    return Formula(tree, names)


def from_wolfram(text: str) -> str:
    """A cell without Mathematica's precision marks, and with its calls spelled as ours.

    >>> from_wolfram("1.5`20*^-3*Sqrt[2]")
    '1.5*^-3*sqrt(2)'
    """
    text = re.sub(r"(?<=[\d.])`[`\d.]*", "", text).replace("\\[Pi]", "Pi")
    text, calls = _WOLFRAM_CALL.subn(lambda call: (call[2] or call[1].lower()) + "(", text)
    return text.replace("]", ")", calls)


def _respelled(text: str) -> tuple[str, dict[str, str]]:
    """`text` in Python's syntax, and the words that its names stand for.

    Python would refuse 007 and a symbol called `in`, and would take ℓ for l.
    """
    code: list[str] = []
    words: dict[str, str] = {}
    last, after_term, depth, signs, terms = "", False, 0, 0, 0
    for found in _TOKEN.finditer(text):
        token = _SYNONYMS.get(found[0], found[0])
        is_word = found.lastgroup in ("number", "name")
        if found["stray"]:
            raise InputError(f"{shown(token)} has no place in a formula")
        if found["name"] and (not token.isidentifier() or "__" in token):
            raise InputError(f"{shown(token)} cannot name a symbol")
        if not after_term:
            if token in ("*", "/", "**", ",", ")"):
                raise InputError("a term is missing")
        # 2√3 and 2pi are safe to read as products; 2x could be a slip of the hand.
        elif found["unit"] or token in ("√", "pi", "sqrt", "I"):
            code.append("*")
        elif token == "(" and last.isidentifier() and code[-1] != "1j":
            if last not in FUNCTIONS:
                raise InputError(f"{shown(last)} is not among the functions allowed")
        elif is_word or token == "(":
            raise InputError(f"an operator such as * is missing before {shown(token)}")
        elif token in ("+", "-") and (terms := terms + 1) % _CHAIN_LENGTH == 0:
            code.append("or")  # Python's parser holds only some thousand terms in one chain.
        depth += (token == "(") - (token == ")")
        signs = signs + 1 if token in ("+", "-", "√") and not after_term else 0
        if max(depth, signs) > limits.NESTING:
            raise limits.LimitError("the nesting", limits.NESTING)
        last, after_term = token, is_word or bool(found["unit"]) or token == ")"
        if is_word:
            words[token := f"w{len(words)}"] = last
        code.append("1j" if found["unit"] else token.replace("√", "~"))
    return " ".join(code), words
