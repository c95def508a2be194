"""Text in the claim language as mathematics. It works on the text, so definitions stay folded."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...symbolic.errors import InputError
from ..language.syntax import Source, chain_kind, read
from .styles import Unicode

# How tightly a piece holds together. A ∑ is OPEN: it would swallow a factor on its right.
BINDER, IMPLIES, OR, AND, NOT, RELATION, MOD, SUM, OPEN, PRODUCT, POWER, ATOM = range(12)
_RELATIONS = {ast.Eq: "=", ast.NotEq: "≠", ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}
_FENCES = {"Abs": "||", "abs": "||", "norm": "‖‖", "floor": "⌊⌋", "ceiling": "⌈⌉"}
_SPELLINGS = {"trace": "tr", "re": "Re", "im": "Im", "Min": "min", "Max": "max"}
_SPELLINGS |= {name: "arc" + name[1:] for name in ("asin", "acos", "atan")}
_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")
_TENSORS = {"kron": "⊗", "hadamard": "∘"}
_NORMS = {"1": "1", "2": "2", "oo": "∞", "nuc": "*", "fro": "F"}
_SETS = {"integer": "ℤ", "real": "ℝ", "complex": "ℂ"}
_SETS |= {"matrix": "ℂ", "complex_matrix": "ℂ", "real_matrix": "ℝ"}
Piece = tuple[str, int]


def typeset(text: str, style: Unicode) -> str:
    """Raises InputError for text that is no formula."""
    source = read(text)
    return Setter(source, style).at(BINDER, source.tree)


def names_in(text: str) -> set[str]:
    """The names in a formula, a declaration or a definition. Other text has none."""
    try:
        tree = read(text.replace(":=", ",").replace(":", ",")).tree
    except InputError:
        return set()
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def typeset_declaration(text: str, style: Unicode) -> str:
    names, _, sort = text.partition(":")
    source = read(sort)
    listed = style.between(",").join(typeset(name, style) for name in names.split(","))
    return Setter(source, style).member(listed, source.tree)


@dataclass(frozen=True)
class Setter:
    source: Source
    style: Unicode

    def at(self, level: int, node: ast.expr) -> str:
        return self._within(level, self.piece(node))

    def _within(self, level: int, piece: Piece) -> str:
        return piece[0] if piece[1] >= level else self.style.fenced("(", piece[0], ")")

    def _free(self, node: ast.expr) -> str:
        return self.at(BINDER, node)

    def _listed(self, nodes: Iterable[ast.expr]) -> str:
        return self.style.between(",").join(map(self._free, nodes))

    def _script(self, node: ast.expr) -> str:
        return self.at(BINDER if self.style.stacked else ATOM, node)

    def piece(self, node: ast.expr) -> Piece:
        s = self.style
        match node:
            case ast.Constant(bool(truth)):
                return s.upright(str(truth).lower()), ATOM
            case ast.Constant():
                return self._numeral(self.source.segment(node))
            case ast.Name(name):
                return s.upright("i") if name == "I" and s.stacked else s.name(name), ATOM
            case ast.UnaryOp(ast.Not(), operand):
                return s.upright("not") + s.gap() + self.at(POWER, operand), NOT
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                text = self._grouped(OPEN, operand)
                return s.symbol("−" if isinstance(sign, ast.USub) else "+") + text, SUM
            case ast.BinOp() if chain_kind(node):
                first, rest = _unchained(node)
                return (self._sum if chain_kind(node) == "add" else self._product)(first, rest)
            case ast.BinOp(ast.Call(ast.Name(f), [x]), ast.Pow(), ast.Constant(int()) as k) if (
                f in _CIRCULAR
            ):
                return s.raised(s.upright(f), self._script(k)) + self._arguments([x]), POWER
            case ast.BinOp(left, ast.Pow(), right):
                return s.raised(self._base(left), self._script(right)), POWER
            case ast.BinOp(left, ast.Mod(), right) | ast.Call(ast.Name("Mod"), [left, right]):
                return self.at(PRODUCT, left) + s.between("mod") + self.at(POWER, right), MOD
            case ast.BinOp(left, ast.FloorDiv(), right):
                return s.fenced("⌊", self._product(left, [(ast.Div(), right)])[0], "⌋"), ATOM
            case ast.BoolOp(op, values):
                word, level = ("and", AND) if isinstance(op, ast.And) else ("or", OR)
                return s.between(word).join(self.at(NOT, value) for value in values), level
            case ast.Compare(left, ops, others):
                signs = (s.between(_RELATIONS.get(type(op), "∈")) for op in ops)
                sides = (sign + self.at(MOD, x) for sign, x in zip(signs, others, strict=True))
                return self.at(MOD, left) + "".join(sides), RELATION
            case ast.IfExp():
                return self._cases(node), OPEN if s.stacked else ATOM
            case ast.Attribute(matrix, "T" | "H" as mark):
                return s.raised(self._base(matrix), s.upright(mark)), POWER
            case ast.Subscript(indexed, index):
                indices = self._listed(_elements(index))
                if s.read_back and s.roles.get(getattr(indexed, "id", "")) != "sequence":
                    # In LaTeX, the subscripts of a matrix are numbered from 1.
                    return f"{self.at(POWER, indexed)}[{indices}]", ATOM
                twice = s.stacked and isinstance(indexed, ast.Subscript)
                base = self._arguments([indexed]) if twice else self.at(ATOM, indexed)
                return s.lowered(base, indices), ATOM
            case ast.List(rows) | ast.Call(ast.Name("Matrix"), [ast.List(rows)]):
                cells = [row.elts if isinstance(row, ast.List) else [row] for row in rows]
                return s.matrix([[self._free(cell) for cell in row] for row in cells]), ATOM
            case ast.Tuple(elements):
                return self._listed(elements), BINDER
            case ast.Call(ast.Name(name), args, []):
                return self._binder(name, args) or self._call(name, args)
        raise InputError("this is not part of the claim language")

    def _grouped(self, level: int, node: ast.expr) -> str:
        return self._within(level, self._factor(node))

    def _factor(self, node: ast.expr) -> Piece:
        """A product within a product is a term of its own, to a style that is read back."""
        text, level = self.piece(node)
        return text, min(level, SUM) if self.style.read_back and chain_kind(node) else level

    def _base(self, node: ast.expr) -> str:
        """tr(AB)² would have two readings."""
        twofold = _head(node) in ("log", "trace", "rank", "re", "im") and self.style.stacked
        return self._arguments([node]) if twofold else self.at(ATOM, node)

    def _numeral(self, digits: str) -> Piece:
        s = self.style
        found = re.fullmatch(r"([\d._]+)(?:e\+?(-?\d+))?(j?)", digits.lower())
        if not found:
            raise InputError("this is not a number")
        text = s.number(found[1].replace("_", ""))
        if found[2]:
            exponent = s.number(found[2].lstrip("-0") or "0")
            if found[2].startswith("-"):
                exponent = self._within(SUM if s.stacked else ATOM, (s.symbol("−") + exponent, SUM))
            text += s.symbol("×") + s.raised(s.number("10"), exponent)
        if found[3]:
            text += s.gap() + typeset("I", s)
        return text, PRODUCT if found[2] or found[3] else ATOM

    def _sum(self, first: ast.expr, rest: list[tuple[ast.operator, ast.expr]]) -> Piece:
        signs = (self.style.between("+" if isinstance(op, ast.Add) else "−") for op, _ in rest)
        nodes = [first, *(node for _, node in rest)]
        texts = []
        for place, node in enumerate(nodes):
            text = self.at(OPEN if place and _head(node) not in _TENSORS else SUM, node)
            # A sum reaches over the later terms that have its index.
            indices = {x for part in _open_sums(node) for x in _bound(part)}
            later = {x for part in nodes[place + 1 :] for x in _free(part)} if indices else set()
            texts.append(self._arguments([node]) if indices & later else text)
        return texts[0] + "".join(map(str.__add__, signs, texts[1:])), SUM

    def _product(self, first: ast.expr, rest: list[tuple[ast.operator, ast.expr]]) -> Piece:
        s = self.style
        match first:
            case ast.UnaryOp(ast.USub(), x) if not (s.read_back and chain_kind(x)):
                return s.symbol("−") + self._product(x, rest)[0], SUM
        factors, run = [(self.piece(first), self._needs_dot(first))], 0
        for (op, node), before in zip(rest, [first, *(x for _, x in rest)], strict=False):
            if not isinstance(op, ast.Div):
                # The argument of cos (k + 1) θ would run on.
                after_angle = s.read_back and _head(getattr(before, "left", before)) in _CIRCULAR
                factors.append((self._factor(node), after_angle or self._needs_dot(node)))
                continue
            # Each fraction takes the factors since the last one, so that the order is kept.
            run = min(run, len(factors) - 1)
            top = self._within(BINDER if s.stacked else PRODUCT, self._joined(factors[run:]))
            bottom = self.at(BINDER if s.stacked else POWER, node)
            factors[run:] = [((s.fraction(top, bottom), PRODUCT), True)]
            run = len(factors) if s.stacked else 0
        return self._joined(factors)

    def _needs_dot(self, node: ast.expr) -> bool:
        """Whether a factor could run into the one before it."""
        text = self.source.segment(node)
        long_name = isinstance(node, ast.Name) and len(Unicode().name(node.id).rstrip("₀₁₂")) > 1
        return long_name or text[0] in "0123456789."

    def _joined(self, factors: list[tuple[Piece, bool]]) -> Piece:
        if len(factors) == 1:
            return factors[0][0]
        s, text = self.style, ""
        for place, (piece, dotted) in enumerate(factors, 1):
            if text:
                text += "·" if not s.stacked else s.between("·") if dotted else s.gap()
            text += self._within(OPEN if place == len(factors) else PRODUCT, piece)
        return text, OPEN if factors[-1][0][1] == OPEN else PRODUCT

    def _cases(self, node: ast.expr) -> str:
        s, rows = self.style, []
        while isinstance(node, ast.IfExp):
            rows.append(
                [
                    self._free(node.body),
                    s.upright("if") + s.gap() * (1 + s.stacked) + self._free(node.test),
                ]
            )
            node = node.orelse
        return s.cases([*rows, [self._free(node), s.upright("otherwise")]])

    def _arguments(self, args: Iterable[ast.expr]) -> str:
        return self.style.fenced("(", self._listed(args), ")")

    def _call(self, name: str, args: list[ast.expr]) -> Piece:
        s = self.style
        if s.roles.get(name, "other") == "other" and (piece := self._matrix_word(name, args)):
            return piece
        match name, args:
            case _, [x] if name in _FENCES:
                return s.fenced(_FENCES[name][0], self._free(x), _FENCES[name][1]), ATOM
            case "sqrt", [x]:
                return s.root(self._free(x)), POWER
            case "conjugate", [x]:
                return s.conjugate(self._free(x)), ATOM
            case "pinv", [x]:
                return s.raised(self._base(x), s.symbol("†")), POWER
            case "factorial", [x]:
                return self.at(ATOM, x) + s.symbol("!"), POWER
            case "binomial", [top, bottom]:
                return s.binomial(self._free(top), self._free(bottom)), ATOM
            case "eye" | "zeros", _ if s.stacked:
                size = s.symbol("×").join(self.at(PRODUCT if args[1:] else SUM, x) for x in args)
                return s.lowered(s.name("I") if name == "eye" else s.number("0"), size), POWER
            case "psd", [x]:
                return self.at(SUM, x) + s.between("⪰") + s.number("0"), RELATION
            case "implies" | "iff", [_, _]:
                arrow = s.between("⇒" if name == "implies" else "⇔")
                return arrow.join(self.at(OR, x) for x in args), IMPLIES
        head = s.upright(_SPELLINGS[name]) if name in _SPELLINGS else s.name(name)
        return head + self._arguments(args), ATOM

    def _matrix_word(self, name: str, args: list[ast.expr]) -> Piece | None:
        """Eigenvalues and singular values are numbered from 1, as is usual."""
        s = self.style

        def taken(letter: str) -> bool:
            return any(Unicode().name(other).startswith(letter) for other in s.roles)

        match name, args:
            case "inv", [x]:
                exponent = self._within(SUM if s.stacked else ATOM, (typeset("-1", s), SUM))
                return s.raised(self._base(x), exponent), POWER
            case "kron" | "hadamard", [_, _]:
                return s.between(_TENSORS[name]).join(self.at(POWER, x) for x in args), SUM
            case "block", [ast.List() as rows]:
                return self.piece(rows)
            case "pd", [x]:
                return self.at(SUM, x) + s.between("≻") + s.number("0"), RELATION
            case "cond", [x] if not taken("κ"):
                return s.labelled(s.name("kappa"), s.number("2")) + self._arguments([x]), ATOM
            case "norm", [x, ast.Constant(2)] if s.read_back and "vector" in map(
                s.roles.get, _free(x)
            ):
                # The 2-norm of a vector is read as norm(v).
                return self._matrix_word("singular_value", [x, ast.Constant(0)])
            case "norm", [x, *order] if len(order) == 1 or (s.stacked and not order):
                sign = _NORMS.get(self.source.segment(order[0]) if order else "fro", "?")
                label = s.number(sign) if sign.isdigit() else s.symbol(sign)
                return s.labelled(s.fenced("‖", self._free(x), "‖"), label), ATOM
            case "eigenvalue" | "singular_value", [x, k] if s.stacked or name != "eigenvalue":
                letter, arrow = ("λ", "↑") if name == "eigenvalue" else ("σ", "↓" * taken("σ"))
                head = s.labelled(s.name(letter), self._successor(k))
                return (s.raised(head, s.symbol(arrow)) if arrow else head) + self._arguments(
                    [x]
                ), ATOM
        return None

    def _successor(self, index: ast.expr) -> str:
        s = self.style
        match index:
            case ast.Constant(int(k)):
                return s.number(str(k + 1))
            case ast.BinOp(left, ast.Add() | ast.Sub() as op, ast.Constant(int(k))) if k:
                k += 1 if isinstance(op, ast.Add) else -1
                sign = s.between("+" if isinstance(op, ast.Add) else "−")
                return self.at(SUM, left) + (sign + s.number(str(k))) * bool(k)
        return self.at(SUM, index) + s.between("+") + s.number("1")

    def member(self, names: str, sort: ast.expr) -> str:
        """`names` ∈ the set that a type stands for."""
        s, arity = self.style, 0
        while (
            isinstance(sort, ast.Call) and getattr(sort.func, "id", "") == "sequence" and sort.args
        ):
            sort, arity = sort.args[0], arity + 1
        match sort:
            case ast.Name(kind) if kind in _SETS:
                values = s.symbol(_SETS[kind])
            case ast.Call(ast.Name(kind), sizes) if kind in _SETS:
                shape = s.symbol("×").join(self.at(PRODUCT, size) for size in sizes)
                values = s.raised(s.symbol(_SETS[kind]), shape if s.stacked else f"({shape})")
            case _:
                values = self._free(sort)
        if not arity:
            return names + s.between("∈") + values
        indices = s.raised(s.symbol("ℤ"), s.number(str(arity))) if arity > 1 else s.symbol("ℤ")
        return names + s.between(":") + indices + s.between("→") + values

    def _range(self, limits: Sequence[ast.expr]) -> str:
        s = self.style
        if len(limits) == 2:
            return self.member(self._free(limits[0]), limits[1])
        index, first, last = map(self._free, limits)
        return index + s.between("=") + s.between(",").join([first, s.symbol("…"), last])

    def _binder(self, name: str, args: list[ast.expr]) -> Piece | None:
        s = self.style
        limits = [x.elts for x in args[1:] if isinstance(x, ast.Tuple) and len(x.elts) in (2, 3)]
        complete = bool(limits) and len(limits) == len(args) - 1
        if name in ("Sum", "Product") and complete and {len(x) for x in limits} == {3}:
            sign, equals = "∑" if name == "Sum" else "∏", s.symbol("=") if s.stacked else " = "
            heads = (
                s.large(sign, self._free(k) + equals + self._free(a), self._free(b))
                for k, a, b in reversed(limits)
            )
            # A reader ends a product at its last factor with the index, and a sum at the next sum.
            inner = chain_kind(args[0]) and (name == "Product" or _open_sums(args[0]))
            level = ATOM if s.read_back and inner else OPEN
            return "".join(heads) + self.at(level, args[0]), OPEN
        if name in ("ForAll", "Exists") and complete:
            word = s.symbol("∀" if name == "ForAll" else "∃") + s.gap()
            ranges = s.between(";").join(map(self._range, limits))
            return word + ranges + s.between(":") + self._free(args[0]), BINDER
        if name == "Matrix" and complete:
            ranges = s.between(",").join(
                self._free(x[0]) + s.symbol("<") + self.at(SUM, x[1]) for x in limits
            )
            entry = self._free(args[0])
            if s.stacked:
                return s.lowered(s.fenced("[", entry, "]"), ranges), POWER
            return f"[{entry} for {ranges}]", ATOM
        if name == "Lambda" and len(args) == 2:
            return self.at(ATOM, args[0]) + s.between("↦") + self._free(args[1]), BINDER
        if name in ("argmin", "minimum") and limits[:1] and isinstance(args[1], ast.Tuple):
            parts = [self._range(limits[0]), *(self.at(OR, x) for x in args[2:])]
            body = self._free(args[0]) + s.between("over") + parts[0]
            body += s.between("with") + s.between("and").join(parts[1:]) if parts[1:] else ""
            return s.upright("argmin" if name == "argmin" else "min") + s.fenced(
                "{", body, "}"
            ), ATOM
        return None


def _head(node: ast.expr) -> str:
    return getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""


def _open_sums(node: ast.expr) -> list[ast.Call]:
    """The sums and products that are still open at the end of a term."""
    if isinstance(node, ast.Call) and _head(node) in ("Sum", "Product") and node.args:
        return [node, *_open_sums(node.args[0])]
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.MatMult):
        return _open_sums(node.right)
    return _open_sums(node.operand) if isinstance(node, ast.UnaryOp) else []


def _bound(binder: ast.Call) -> set[str]:
    return {
        x for limits in binder.args[1:] for index in _elements(limits)[:1] for x in _free(index)
    }


def _free(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id}
    names = {name for child in ast.iter_child_nodes(node) for name in _free(child)}
    is_sum = isinstance(node, ast.Call) and _head(node) in ("Sum", "Product")
    return names - _bound(node) if is_sum else names  # type: ignore[arg-type]


def _elements(node: ast.expr) -> list[ast.expr]:
    return node.elts if isinstance(node, ast.Tuple) else [node]


def _unchained(node: ast.expr) -> tuple[ast.expr, list[tuple[ast.operator, ast.expr]]]:
    kind, rest = chain_kind(node), []
    while isinstance(node, ast.BinOp) and chain_kind(node) == kind:
        rest.append((node.op, node.right))
        node = node.left
    return node, rest[::-1]
