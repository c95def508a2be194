"""Formulas in the notation that a claim's definitions bring with them."""

from __future__ import annotations

import ast
import html
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ...symbolic.errors import InputError
from ..claims import Claim
from ..language.syntax import chain_kind, python_name, read
from ..notation import ACCENTS, FONTS, OPERATORS, RELATIONS, SIGNS, Mark, Word, head, marks
from .styles import Latex, MathML, Unicode
from .tex import tex_words
from .typesetting import ATOM, BINDER, POWER, PRODUCT, RELATION, SUM, Piece, Setter

_OPENING, _CLOSING = ("(", "[", ",", ";", r"\langle"), (")", "]", ",", ";", r"\rangle")
_SLACK = 20
_LOWERED = str.maketrans("0123456789+−", "₀₁₂₃₄₅₆₇₈₉₊₋")


@dataclass(frozen=True, eq=False)
class Wording:
    """The definitions in force, by name, and the variables, which hide a word of their name."""

    definitions: Mapping[str, str] = field(default_factory=dict)
    variables: frozenset[str] = frozenset()

    @staticmethod
    def of(claim: Claim) -> Wording:
        names = (x for line in claim.declarations for x in line.partition(":")[0].split(","))
        return Wording().defining(claim.definitions).hiding(names)

    def defining(self, texts: Iterable[str]) -> Wording:
        return replace(self, definitions={**self.definitions, **{head(x)[0]: x for x in texts}})

    def hiding(self, names: Iterable[str]) -> Wording:
        return replace(self, variables=self.variables | {python_name(x.strip()) for x in names})

    def is_built_in(self, name: str) -> bool:
        return name not in self.definitions and name not in self.variables

    def definition(self, node: ast.expr) -> tuple[str, list[ast.expr]] | None:
        """The definition that this node uses, and its arguments."""
        match node:
            case ast.Name(name) if name not in self.variables:
                args: list[ast.expr] = []
            case ast.Call(ast.Name(name), args, []):
                pass
            case _:
                return None
        text = self.definitions.get(name)
        return (text, args) if text and len(head(text)[1]) == len(args) else None

    def used_in(self, text: str) -> list[str]:
        """The definitions that a formula names. Other text names none."""
        found = map(self.definition, _applications(text)) if self.definitions else ()
        return [x[0] for x in found if x]

    def needs_saying(self, definition: str) -> bool:
        """Not if the word's notation is just what it stands for."""
        if not (isinstance(definition, Word) and definition.notation):
            return True
        call, body = definition.split("=", 1)
        if len(body) > len(definition.notation) + _SLACK:  # which spares setting most of them
            return True
        inner = self.hiding(head(definition)[1])
        return len({inner.typeset(x, Unicode()).replace("·", "") for x in (call, body)}) > 1

    def typeset(self, text: str, style: Unicode, part: int | None = None) -> str:
        """With `part`, only that formula of the reading of the word that `text` applies."""
        source = read(text)
        setter = _NotationSetter(source, style, self)
        if part is not None and (found := self.definition(source.tree)):
            return setter.row(marks(reading(found[0])[part]), found[1])[0]
        return setter.at(BINDER, source.tree)


def reading(definition: str) -> list[str]:
    """Words and formulas in turn, or nothing."""
    return definition.reads.split("$") if isinstance(definition, Word) and definition.reads else []


def bound_names(node: ast.expr) -> list[str]:
    """The variables that a sum, quantifier or the like binds."""
    match node:
        case ast.Call(ast.Name("Lambda"), [names, _]):
            return [x.id for x in ast.walk(names) if isinstance(x, ast.Name)]
        case ast.Call(_, [_, *ranges]):
            firsts = (x.elts[0] for x in ranges if isinstance(x, ast.Tuple) and x.elts)
            return [x.id for x in firsts if isinstance(x, ast.Name)]
    return []


@lru_cache(maxsize=4096)
def _applications(text: str) -> list[ast.expr]:
    """The calls in a formula and the names that it does not bind, from the left."""
    try:
        pending, found = [(read(text).tree, set[str]())], []
    except InputError:
        return []
    while pending:
        node, bound = pending.pop()
        if isinstance(node, ast.Call) or (isinstance(node, ast.Name) and node.id not in bound):
            found.append(node)
        inner = bound.union(bound_names(node))
        parts = node.args if isinstance(node, ast.Call) else [*ast.iter_child_nodes(node)]
        pending += ((x, inner) for x in reversed(parts) if isinstance(x, ast.expr))
    return [*found]


@dataclass(frozen=True)
class _NotationSetter(Setter):
    wording: Wording = Wording()

    def piece(self, node: ast.expr) -> Piece:
        if bound := set(bound_names(node)) - self.wording.variables:
            return replace(self, wording=self.wording.hiding(bound)).piece(node)
        word, args = self.wording.definition(node) or ("", [])
        if isinstance(word, Word) and word.notation:
            return self.row(marks(word.notation), args)
        if parts := reading(word):
            texts = (
                self.row(marks(x), args)[0] if k % 2 else self._words(x)
                for k, x in enumerate(parts)
                if x
            )
            return "".join(texts), RELATION
        if args and isinstance(node, ast.Call):  # it may have the name of a built-in word
            return self.style.name(head(word)[0]) + self._arguments(args), ATOM
        return super().piece(node)

    def _needs_dot(self, node: ast.expr) -> bool:
        bracketed = chain_kind(node) == "add" and not self.style.read_back
        return not bracketed and super()._needs_dot(node)

    def _words(self, text: str) -> str:
        if isinstance(self.style, MathML):
            return "<mtext>{}</mtext>".format(html.escape(text).replace(" ", "\xa0"))
        return rf"\text{{{tex_words(text)}}}" if isinstance(self.style, Latex) else text

    def row(self, row: Sequence[Mark], args: list[ast.expr]) -> Piece:
        signs = ["(", *(x.text if x.kind == "sign" else "" for x in row), ")"]
        text, level, depth, factors = "", ATOM, 0, 0
        for before, mark, after in zip(signs, row, signs[2:], strict=False):
            sign = mark.text if mark.kind == "sign" else ""
            if mark.kind == "argument":
                opened = before in _OPENING or before in RELATIONS
                closed = after in _CLOSING or after in RELATIONS
                argument = args[int(mark.text) - 1]
                alone = (before, after) == ("(", ")") and len(row) > 1
                text += self.style.gap() * (not before and isinstance(argument, ast.Call))
                text += self.at(BINDER if alone else SUM if opened and closed else ATOM, argument)
                level = SUM if len(row) == 1 else level
            elif len(row) > 1 and (sign in RELATIONS | OPERATORS or sign in (",", ";")):
                text += self._sign(sign, between=True)
            else:
                text += self._mark(mark, args)
            if not depth and sign not in _OPENING:
                factors += 1
                if sign:
                    level = min(level, RELATION if sign in RELATIONS else SUM)
            depth += (sign in _OPENING) - (sign in _CLOSING)
        if factors > 1:
            level = min(level, PRODUCT)
        return text, min(level, POWER) if row and row[-1].kind == "^" else level

    def _sign(self, sign: str, between: bool = False) -> str:
        if isinstance(self.style, Latex):
            return f"{sign} " if sign[-1].isalpha() else sign
        shown = (RELATIONS | OPERATORS | SIGNS)[sign]
        return self.style.between(shown) if between else self.style.symbol(shown)

    def _mark(self, mark: Mark, args: list[ast.expr]) -> str:
        s = self.style
        match mark.kind:
            case "name" | "upright" | "number":
                return str(getattr(s, mark.kind)(mark.text))
            case "sign":
                return self._sign(mark.text)
            case "argument":
                return self.at(ATOM, args[int(mark.text) - 1])
            case "group":
                return self.row(mark.parts, args)[0]
            case "_" | "^":
                return self._scripted(mark, args)
        if isinstance(s, Latex):
            return f"{mark.kind}{{{s.name(mark.text)}}}"
        if mark.kind in FONTS:
            return s.upright(_in_font(mark.text, FONTS[mark.kind]))
        return s.name(mark.text) + s.number(ACCENTS[mark.kind])

    def _scripted(self, mark: Mark, args: list[ast.expr]) -> str:
        s, (base, script) = self.style, mark.parts
        row = script.parts if script.kind == "group" else (script,)
        below, text = self._mark(base, args), self.row(row, args)[0]
        varies = any(x.kind == "argument" for x in row)
        if s.stacked or (mark.kind == "_" and varies):
            return s.lowered(below, text) if mark.kind == "_" else s.raised(below, text)
        if mark.kind == "_" and not text.strip("0123456789+−"):
            return below + text.translate(_LOWERED)
        if row and not (text.isalnum() or len(text) == 1 or row[0].text == "("):
            text = f"({text})"
        return f"{below}_{text}" if mark.kind == "_" else s.raised(below, text)


def _in_font(letter: str, font: str) -> str:
    """Unicode had some of these letters, such as ℝ, before it had the whole alphabets."""
    name = f"{font} {'CAPITAL' if letter.isupper() else 'SMALL'} {letter.upper()}"
    try:
        return unicodedata.lookup(f"MATHEMATICAL {name}")
    except KeyError:
        return unicodedata.lookup(name)
