"""The grammar of formulas in cells, such as `sqrt(2)/2` or `x^2+1`. They are parsed, never run."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ...symbolic.errors import InputError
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
    rf" ?(?:(?P<number>{DECIMAL})(?P<unit>(?:im|[ijIJ])\b)?"
    r"|(?P<name>[^\W\d]\w*)|(?P<operator>\*\*|[-+*/^(),√]))"
)
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+")
_VULGAR_FRACTION = re.compile("(?<![0-9])(?<![0-9] )[¼-¾⅐-⅞]")
_PYTHON_DRESSING = re.compile(r"\b(?:np|numpy|math|sympy|sp)\.|\bSymbol(?=\()")


class Node(NamedTuple):
    """`kind` is number, unit, name, call, sum, product, negative, reciprocal or power."""

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()

    def names(self) -> Iterator[str]:
        if self.kind == "name":
            yield self.text
        for part in self.parts:
            yield from part.names()


def parse(text: str) -> Node:
    """The tree of a formula whose white space has been collapsed to single spaces.

    >>> sorted(parse("2*x^2 + sqrt(y)").names())
    ['x', 'y']
    """
    parser = _Parser(_tokens(_in_ascii_notation(from_wolfram(text))))
    tree = parser.sum()
    if parser.ahead.kind != "end":
        raise InputError(f"an operator such as * is missing before {shown(parser.ahead.text)}")
    return tree


def from_wolfram(text: str) -> str:
    """A cell without Mathematica's precision marks, and with its calls spelled as ours.

    >>> from_wolfram("1.5`20*^-3*Sqrt[2]")
    '1.5*^-3*sqrt(2)'
    """
    text = re.sub(r"(?<=[\d.])`[`\d.]*", "", text).replace("\\[Pi]", "Pi")
    text, calls = _WOLFRAM_CALL.subn(lambda call: (call[2] or call[1].lower()) + "(", text)
    return text.replace("]", ")", calls)


def _in_ascii_notation(text: str) -> str:
    def spelled(found: re.Match[str]) -> str:
        return f"({unicodedata.normalize('NFKC', found[0]).replace('−', '-').replace('⁄', '/')})"

    text = _SUPERSCRIPTS.sub(lambda found: "^" + spelled(found), text)
    text = re.sub(r"Symbol\('(\w+)'[\w, =]*\)", r"Symbol(\1)", _VULGAR_FRACTION.sub(spelled, text))
    return re.sub("[×·⋅]", "*", _PYTHON_DRESSING.sub("", text))


def _tokens(text: str) -> list[Node]:
    tokens, position = [], 0
    while position < len(text):
        if not (found := _TOKEN.match(text, position)):
            raise InputError(f"{shown(text[position:].lstrip()[:1])} has no place in a formula")
        position = found.end()
        if found["number"]:
            tokens.append(Node("number", found["number"]))
            if found["unit"]:
                tokens.append(Node("unit", found["unit"]))
        elif name := found["name"]:
            if not name.isidentifier() or "__" in name:
                raise InputError(f"{shown(name)} cannot name a symbol")
            tokens.append(Node("name", _SYNONYMS.get(name, name)))
        else:
            tokens.append(Node(found["operator"].replace("**", "^"), found["operator"]))
    return tokens


class _Parser:
    def __init__(self, tokens: list[Node]) -> None:
        self.rest = iter(tokens)
        self.ahead = next(self.rest, Node("end"))
        self.depth = 0

    def take(self) -> Node:
        token, self.ahead = self.ahead, next(self.rest, Node("end"))
        return token

    def sum(self) -> Node:
        terms = [self.product()]
        while self.ahead.kind in ("+", "-"):
            terms.append(self.product())  # The sign is read as the term's own.
        return terms[0] if len(terms) == 1 else Node("sum", parts=tuple(terms))

    def product(self) -> Node:
        factors = [self.factor()]
        while True:
            if self.ahead.kind in ("*", "/"):
                divides = self.take().kind == "/"
                factor = self.factor()
                factors.append(Node("reciprocal", parts=(factor,)) if divides else factor)
            # 2√3 and 2pi are safe to read as products; 2x could be a slip of the hand.
            elif self.ahead.kind in ("unit", "√") or self.ahead.text in ("pi", "sqrt", "I"):
                factors.append(self.factor())
            else:
                return factors[0] if len(factors) == 1 else Node("product", parts=tuple(factors))

    def factor(self) -> Node:
        if self.depth > limits.NESTING:
            raise limits.LimitError("the nesting", limits.NESTING)
        self.depth += 1
        if self.ahead.kind == "+":
            self.take()
            tree = self.factor()
        elif self.ahead.kind == "-":
            self.take()
            tree = Node("negative", parts=(self.factor(),))
        elif self.ahead.kind == "√":
            self.take()
            tree = Node("call", "sqrt", (self.factor(),))
        else:
            tree = self.atom()
            if self.ahead.kind == "^":
                self.take()
                tree = Node("power", parts=(tree, self.factor()))
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "(":
            return self.arguments(1)[0]
        if token.kind == "name" and self.ahead.kind == "(":
            if token.text not in FUNCTIONS:
                raise InputError(f"{shown(token.text)} is not among the functions allowed")
            self.take()
            return Node("call", token.text, self.arguments(FUNCTIONS[token.text]))
        if token.kind in ("number", "unit", "name"):
            return token
        raise InputError("a term is missing")

    def arguments(self, count: int) -> tuple[Node, ...]:
        arguments = []
        for closer in "," * (count - 1) + ")":
            arguments.append(self.sum())
            if self.take().kind != closer:
                raise InputError(f"{closer!r} is missing")
        return tuple(arguments)
