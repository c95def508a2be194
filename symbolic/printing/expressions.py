"""SymPy expressions and matrices as text, LaTeX or code, and as the strings of our JSON.

Entries of matrices and lists of blocks count from 0; lists of numbers (`Indexed`) count from 1.
"""

import builtins
import keyword
import re
import sys
from collections.abc import Mapping
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set

from ..errors import InputError
from .code import LONG_SUM, PlainPrinter, decimal_digits, has_long_sum, matrix_sum, positive_first
from .languages import LANGUAGES

FORMATS = ("text", "latex", *LANGUAGES)

_LATEX_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "\n": " ",
    "\r": " ",
}
# Factors that are words would run together.
_NEXT_TO_A_WORD = re.compile(r"([\w}](?= \{?\\text\{)|\\text\{\w+\}(?= [A-Za-z])) ")
_GREEK = (greek_letters_set - {"omicron"}) | {
    *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
}


def render(expression: Any, format: str = "text") -> str:
    """One expression or matrix in one of `FORMATS`.

    Python code calls `math`, `cmath` and `numpy`; `render_definitions` adds the imports.

    >>> x = sympy.Symbol("x")
    >>> print(render(sympy.Matrix([[x**2, sympy.I / 2]]), "octave"))
    [x^2, 1i/2]
    """
    expression = sympy.sympify(expression, strict=True)
    if format == "text":
        return str(_TextPrinter().doprint(expression))
    if format == "latex":
        return _NEXT_TO_A_WORD.sub(r"\1 \\, ", _LatexPrinter(expression).doprint(expression))
    return str(_language(format)([expression]).doprint(expression))


def render_definitions(values: Mapping[str, Any], format: str = "text", name: str = "f") -> str:
    """Named values as a whole that can be pasted; a value may use the names before it.

    Code is a run of assignments, or a function called `name` when symbols are left free.

    >>> print(render_definitions({"x0": sympy.sqrt(2) / 3}, "python"))
    import math
    <BLANKLINE>
    x0 = math.sqrt(2)/3
    """
    terms = {key: sympy.sympify(value, strict=True) for key, value in values.items()}
    if format == "text":
        return "\n".join(_text_definition(key, term) for key, term in terms.items())
    if format == "latex":
        rows = (f"{latex_name(key)} &= {render(term, format)}" for key, term in terms.items())
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
    return str(_language(format)(terms.values(), [*terms, name]).program(name, terms))


def json_string(expression: Any) -> str:
    """The string that `sympify` reads back as `expression`.

    Symbolic matrices become non-commuting symbols, whose 1 is the identity; `pinv` and `norm`
    are left as undefined functions.

    >>> json_string(sympy.Symbol("beta") / sympy.Symbol("n"))
    "Symbol('beta')/n"
    """
    return str(_JsonPrinter().doprint(sympy.sympify(expression, strict=True)))


def latex_text(text: str) -> str:
    """`text` with every character that LaTeX would act on made plain."""
    return "".join(_LATEX_ESCAPES.get(character, character) for character in text)


def latex_name(name: str) -> str:
    """A name in LaTeX: a letter with an optional subscript as mathematics, all else as text."""
    match = re.fullmatch(r"([A-Za-z]+)(?:([0-9]+)|_([A-Za-z0-9]+))?", name)
    if not match or not (len(match[1]) == 1 or match[1] in _GREEK):
        return rf"\text{{{latex_text(name)}}}"
    letter = "\\" + match[1] if match[1] in _GREEK else match[1]
    subscript = match[2] or match[3]
    return f"{letter}_{{{subscript}}}" if subscript else letter


def check_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")


def _language(format: str) -> Any:
    check_format(format)
    return LANGUAGES[format]


def _text_definition(key: str, term: Any) -> str:
    """`key = term`, with one row, block or case a line."""
    if isinstance(term, sympy.Piecewise):
        lines = [
            render(value) + ("  otherwise" if case is sympy.true else f"  if {render(case)}")
            for value, case in term.args
        ]
    elif isinstance(term, sympy.MatrixBase | sympy.Tuple):
        parts = term.tolist() if isinstance(term, sympy.MatrixBase) else term
        lines = ("[" + ",\n ".join(map(_TextPrinter().doprint, parts)) + "]").split("\n")
    else:
        lines = [render(term)]
    return f"{key} = " + ("\n" + " " * (len(key) + 3)).join(lines)


class _TextPrinter(PlainPrinter):
    def _print_Indexed(self, entry: Any) -> str:
        return f"{entry.base.name}[{self.listed(entry.indices)}]"

    def _print_Adjoint(self, term: Any) -> str:
        return f"{self.atom(term.arg)}.H"

    def _print_Identity(self, term: Any) -> str:
        return f"eye({self._print(term.rows)})"

    def _print_BlockList(self, term: Any) -> str:
        return "[{} for {} in range({})]".format(*map(self._print, term.args))

    def _print_FunctionMatrix(self, term: Any) -> str:
        (i, j), entry = term.lamda.args
        if term.cols == 1 and not entry.has(j):
            return "[[{}] for {} in range({})]".format(*map(self._print, (entry, i, term.rows)))
        parts = map(self._print, (entry, j, term.cols, i, term.rows))
        return "[[{} for {} in range({})] for {} in range({})]".format(*parts)

    def _print_Relational(self, term: Any) -> str:
        return f"{self._print(term.lhs)} {term.rel_op} {self._print(term.rhs)}"

    def _print_And(self, term: Any) -> str:
        return " and ".join(self.parenthesize(part, 20) for part in term.args)

    def _print_Or(self, term: Any) -> str:
        return " or ".join(map(self._print, term.args))


class _JsonPrinter(PlainPrinter):
    def integer(self, value: int) -> str:
        """Python's parser takes very long integers only in hexadecimal."""
        digits = decimal_digits(value)
        return digits if len(digits) <= sys.int_info.default_max_str_digits else hex(value)

    def _print_Symbol(self, symbol: Any) -> str:
        name = symbol.name
        taken = keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
        return name if name.isascii() and name.isidentifier() and not taken else f"Symbol({name!r})"

    _print_Dummy = _print_Symbol

    def _print_Add(self, term: Any, order: Any = None) -> str:
        if len(term.args) > LONG_SUM:  # Python's compiler recurses once for each `+`
            return f"Add({self.listed(term.args)})"
        return str(super()._print_Add(term, order))

    def _print_MatrixBase(self, matrix: Any) -> str:
        return f"Matrix({self._print(matrix.tolist())})"

    def _print_MatrixSymbol(self, matrix: Any) -> str:
        return f"Symbol({matrix.name!r}, commutative=False)"

    def _print_MatrixElement(self, entry: Any) -> str:
        return f"IndexedBase({entry.parent.name!r})[{self.listed(entry.args[1:])}]"

    def _print_Indexed(self, entry: Any) -> str:
        return f"IndexedBase({entry.base.name!r})[{self.listed(entry.indices)}]"

    def _print_Block(self, block: Any) -> str:
        return f"Function({block.args[0].name!r}, commutative=False)({self._print(block.args[1])})"

    def _print_BlockList(self, term: Any) -> str:
        block, index, count = term.args
        return f"SeqFormula({self._print(block)}, ({self.listed([index, 0, count - 1])}))"

    def _print_Adjoint(self, term: Any) -> str:
        return f"adjoint({self._print(term.arg)})"

    def _print_Identity(self, term: Any) -> str:
        return "1"


class _LatexPrinter(LatexPrinter):  # type: ignore[misc]
    def __init__(self, term: Any) -> None:
        order = "none" if has_long_sum(term) else None
        super().__init__(
            {"imaginary_unit": "ri", "mat_str": "matrix", "full_prec": True, "order": order}
        )

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return latex_name(symbol.name)

    _print_Dummy = _print_MatrixSymbol = _print_Symbol

    def _as_ordered_terms(self, term: Any, order: Any = None) -> list[Any]:
        return positive_first(super()._as_ordered_terms(term, order))

    def _print_MatAdd(self, term: Any) -> str:
        return matrix_sum(self, term)

    def _print_Rational(self, number: Any) -> str:
        if number.q == 1:
            return decimal_digits(number.p)
        fraction = rf"\frac{{{decimal_digits(abs(number.p))}}}{{{decimal_digits(number.q)}}}"
        return f"- {fraction}" if number.p < 0 else fraction

    def _print_Adjoint(self, term: Any) -> str:
        # SymPy's dagger is the papers' sign for the pseudo-inverse.
        return self._raised(term.arg, "*")

    def _print_PseudoInverse(self, term: Any) -> str:
        return self._raised(term.args[0], r"\dagger")

    def _raised(self, matrix: Any, sign: str) -> str:
        base = self._print(matrix)
        if type(matrix).__name__ not in ("MatrixSymbol", "Block"):
            base = rf"\left({base}\right)"
        return f"{base}^{{{sign}}}"

    def _print_Identity(self, term: Any) -> str:
        return "I"

    def _print_FrobeniusNorm(self, term: Any) -> str:
        return rf"\left\|{self._print(term.args[0])}\right\|"

    def _print_Block(self, block: Any) -> str:
        return f"{self._print(block.args[0])}_{{{self._print(block.args[1])}}}"

    def _print_BlockList(self, term: Any) -> str:
        return r"\left({}\right)_{{0 \le {} < {}}}".format(*map(self._print, term.args))

    def _print_FunctionMatrix(self, term: Any) -> str:
        (i, j), entry = term.lamda.args
        ranges = [(i, term.rows)] if term.cols == 1 else [(i, term.rows), (j, term.cols)]
        below = r",\ ".join(rf"0 \le {self._print(k)} < {self._print(n)}" for k, n in ranges)
        return rf"\left[{self._print(entry)}\right]_{{{below}}}"
