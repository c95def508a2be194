"""Printing as text, and what SymPy's code printers need in every language."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import gmpy2
import sympy
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.pretty.pretty_symbology import greek_unicode
from sympy.printing.str import StrPrinter

from ..errors import InputError

LONG_SUM = 200
ELEMENTARY = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log".split()  # noqa: SIM905
# Of the rest, SymPy prints many as calls of functions that the language does not have.
_LEFT_TO_SYMPY = (
    *(sympy.Add, sympy.Mul, sympy.Rational, sympy.Float, sympy.AlgebraicNumber, sympy.Symbol),
    *(sympy.Rel, sympy.And, sympy.Or, sympy.Not, sympy.Max, sympy.Min, sympy.KroneckerDelta),
    *(sympy.Mod, sympy.Abs, sympy.sign, sympy.floor, sympy.conjugate, sympy.re, sympy.im),
    *map(type, (sympy.pi, sympy.E, sympy.I, sympy.nan)),
    *(getattr(sympy, name) for name in ELEMENTARY),
)


def has_long_sum(term: Any) -> bool:
    """Whether SymPy would take longer to put the terms in order than to print them."""
    return any(
        isinstance(part, sympy.Add) and len(part.args) > LONG_SUM
        for part in sympy.preorder_traversal(term)
    )


def decimal_digits(value: int) -> str:
    """An integer of any length, which Python's own `str` refuses past 4,300 digits."""
    return str(gmpy2.mpz(value))


def matrix_sum(printer: Any, term: Any) -> str:
    """A sum of matrices with the subtracted ones last, as in I − UU†."""
    parts = sorted(map(printer._print, term.args), key=lambda part: part.startswith("-"))
    return " + ".join(parts).replace(" + - ", " - ").replace(" + -", " - ")


def positive_first(terms: list[Any]) -> list[Any]:
    """The terms of a sum, led by one that is added: n − h, where SymPy has −h + n."""
    lead = next((k for k, term in enumerate(terms) if not term.as_coeff_Mul()[0].is_negative), 0)
    return [terms[lead], *terms[:lead], *terms[lead + 1 :]]


class PlainPrinter(StrPrinter):  # type: ignore[misc]
    """SymPy's own syntax, with our matrix terms and every digit of every number."""

    printmethod = None

    def __init__(self) -> None:
        super().__init__({"full_prec": True})

    def doprint(self, term: Any) -> str:
        self._settings["order"] = "none" if has_long_sum(term) else None
        return str(super().doprint(term))

    def integer(self, value: int) -> str:
        return decimal_digits(value)

    def listed(self, terms: Iterable[Any]) -> str:
        return ", ".join(map(self._print, terms))

    def atom(self, term: Any) -> str:
        """`term`, bracketed unless it binds tighter than a power."""
        return str(self.parenthesize(term, PRECEDENCE["Pow"]))

    def _as_ordered_terms(self, term: Any, order: Any = None) -> list[Any]:
        return positive_first(super()._as_ordered_terms(term, order))

    def _print_Rational(self, number: Any) -> str:
        return self.integer(number.p) + ("" if number.q == 1 else f"/{self.integer(number.q)}")

    _print_Integer = _print_Rational

    def _print_AlgebraicNumber(self, number: Any) -> str:
        return self.atom(number.as_expr())

    def _print_MatrixBase(self, matrix: Any) -> str:
        return str(self._print(matrix.tolist()))

    def _print_Tuple(self, terms: Any) -> str:
        matrices = all(isinstance(term, sympy.MatrixBase) for term in terms)
        return str(self._print(list(terms)) if matrices else super()._print_Tuple(terms))

    def _print_MatAdd(self, term: Any) -> str:
        return matrix_sum(self, term)

    def _print_PseudoInverse(self, term: Any) -> str:
        return f"pinv({self._print(term.args[0])})"

    def _print_FrobeniusNorm(self, term: Any) -> str:
        return f"norm({self._print(term.args[0])})"

    def _print_Block(self, block: Any) -> str:
        return f"{self._print(block.args[0])}[{self._print(block.args[1])}]"


class CodePrinter(PlainPrinter):
    """Goes before one of SymPy's code printers, and has `spellings` for what that gets wrong.

    They lack our matrix terms, print illegal names as they are, and fail on long integers.
    """

    language: ClassVar[str]
    spellings: ClassVar[Mapping[str, str]]
    # The index of the first entry of an array.
    origin: ClassVar[int]
    in_doubles: ClassVar[bool] = True
    # Appended to a name until it is free.
    suffix: ClassVar[str]
    reserved: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, terms: Iterable[Any], keys: Iterable[str] = ()) -> None:
        super().__init__()
        kinds = (sympy.Symbol, sympy.MatrixSymbol)
        names = {symbol.name for term in terms for symbol in term.atoms(*kinds)} | set(keys)
        called = " ".join(self.spellings.values())
        used = {*re.findall(r"(?<![\w.])[A-Za-z]\w*", called), *self.reserved}
        self._names: dict[str, str] = {}
        # Names that are legal as they stand go first, so that they stay as they are.
        for name in sorted(names, key=lambda name: (self.legal(name) != name, name)):
            free = self.legal(name)
            while free in used:
                free += self.suffix
            used.add(free)
            self._names[name] = free

    def legal(self, name: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", _greek_spelt(name))
        return name if name[:1].isalpha() else f"v{name}"

    def program(self, name: str, values: Mapping[str, Any]) -> str:
        """Assignments in order, inside a function if any symbol is free."""
        free: set[str] = set()
        for position, value in enumerate(values.values()):
            names = {s.name for s in value.free_symbols if not isinstance(s, sympy.Indexed)}
            free |= names - set(list(values)[:position])
        keys = [self._names[key] for key in values]
        lines = [
            self.spell("assignment", key, self.doprint(value))
            for key, value in zip(keys, values.values(), strict=True)
        ]
        if not free:
            return "\n".join(lines)
        return self.spell(
            "function",
            self._names[name],
            ", ".join(self.spell("argument", self._names[symbol]) for symbol in sorted(free)),
            "\n".join(f"    {line}" for line in lines),
            ", ".join(keys),
            ", ".join(self.spell("result", key, self._names[key]) for key in values),
        )

    def spell(self, kind: str, *parts: Any) -> str:
        if kind not in self.spellings:
            raise InputError(f"{kind} cannot be written in {self.language}; try --format text")
        printed = (part if isinstance(part, str) else self._print(part) for part in parts)
        return self.spellings[kind].format(*printed)

    def _print(self, term: Any, **options: Any) -> str:
        if isinstance(term, sympy.MatrixBase):
            rows = (self.spell("row", self.listed(row)) for row in term.tolist())
            return self.spell("matrix", self.spellings["between rows"].join(rows))
        if not isinstance(term, sympy.Basic):
            return str(super()._print(term, **options))
        if self.in_doubles and type(term) in (sympy.Mul, sympy.Pow, sympy.Rational, sympy.Integer):
            term = _within_range(term)
        kind = type(term).__name__
        if hasattr(self, f"_code_{kind}"):
            return str(getattr(self, f"_code_{kind}")(term))
        if kind not in self.spellings and isinstance(term, _LEFT_TO_SYMPY):
            return str(super()._print(term, **options))
        return self.spell(kind, *term.args)

    _print_Mul = StrPrinter._print_Mul  # x/3, where the code printers have (1/3)*x

    def _print_Symbol(self, symbol: Any) -> str:
        return self._names[symbol.name]

    _print_Dummy = _code_MatrixSymbol = _print_Symbol

    def _code_Pow(self, term: Any) -> str:
        if term.exp == sympy.S.Half:
            return self.spell("sqrt", term.base)
        if term.exp == -1:
            return f"(1/{self.atom(term.base)})"
        return self.spell("Pow", self.atom(term.base), self.atom(term.exp))

    def _code_Piecewise(self, term: Any) -> str:
        code = self._print(sympy.nan)
        for value, case in reversed(term.args):
            code = self._print(value) if case is sympy.true else self.spell("if", case, value, code)
        return code

    def _code_Sum(self, term: Any) -> str:
        kind = "matrix Sum" if term.function.is_Matrix else type(term).__name__
        code = self._print(term.function)
        for index, first, last in term.limits:
            code = self.spell(kind, code, index, first, last, last + 1)
        return code

    _code_Product = _code_Sum

    def _code_cot(self, term: Any) -> str:
        return self.atom(sympy.cos(*term.args) / sympy.sin(*term.args))

    def _code_ComplexRootOf(self, root: Any) -> str:
        """The nearest double: a root finder in these languages would give less."""
        return self.atom(root.eval_approx(30).evalf(17))

    def _code_Tuple(self, terms: Any) -> str:
        return self.spell("list", self.listed(terms))

    def _code_Indexed(self, entry: Any) -> str:
        if len(entry.indices) == 2:  # of a matrix, which counts from 0
            return self.spell("entry", entry.base.label, *(k + self.origin for k in entry.indices))
        return self.spell("item", entry.base.label, entry.indices[0] + (self.origin - 1))

    def _code_Block(self, block: Any) -> str:
        return self.spell("Block", block.args[0], block.args[1] + self.origin)

    def _code_MatrixElement(self, entry: Any) -> str:
        return self.spell("entry", entry.parent, entry.i + self.origin, entry.j + self.origin)

    def _code_BlockList(self, term: Any) -> str:
        return self.spell("BlockList", *term.args, term.args[2] - 1)

    def _code_FunctionMatrix(self, term: Any) -> str:
        (i, j), entry = term.lamda.args
        rows, columns = term.shape
        return self.spell("FunctionMatrix", entry, i, j, rows, columns, rows - 1, columns - 1)

    def _code_Adjoint(self, term: Any) -> str:
        return self.spell("Adjoint", self.atom(term.arg))

    def _code_MatMul(self, term: Any) -> str:
        scalar, matrices = term.as_coeff_matrices()
        product = self.spellings["matrix product"].join(map(self.atom, matrices))
        if scalar in (1, -1):
            return product if scalar == 1 else f"-{product}"
        return f"{self.atom(scalar)}*{product}"


def _within_range(term: Any) -> Any:
    """A product with a rounded constant factor, if the integers in that would overflow a double."""
    constant, rest = term.as_independent(*term.free_symbols, as_Add=False)
    numbers = constant.atoms(sympy.Rational)
    if constant.is_number and any(max(abs(r.p), r.q).bit_length() > 1000 for r in numbers):
        return constant.evalf(20) * rest
    return term


def _greek_spelt(name: str) -> str:
    spelt = {letter: word for word, letter in greek_unicode.items()}
    return "".join(spelt.get(character, character) for character in name)
