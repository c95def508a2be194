"""Syntax trees to terms."""

from __future__ import annotations

import ast
import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NoReturn

from ...symbolic.errors import InputError
from . import terms as t
from .domains import guarded, parts_read, probe, probed
from .functions import (
    FUNCTIONS,
    MAX_BITS,
    PRINCIPAL_FUNCTIONS,
    alike,
    as_integer,
    as_real,
    bits,
    power,
    reciprocal,
)
from .sorts import BOOLEAN, COMPLEX, INTEGER, REAL, Sort, SortError, describe
from .syntax import Source, chain_kind, python_name, read
from .terms import Term, make
from .words import ABBREVIATIONS, NORMS, WORDS, block, check_parameter

CONSTANTS = {"pi": t.PI, "I": t.IMAGINARY_UNIT, "True": t.TRUE, "False": t.FALSE}
TYPES = "integer, real, complex, matrix(m, n), real matrix(m, n) and sequence(TYPE)"
_PLAIN_SORTS = {"integer": INTEGER, "real": REAL, "complex": COMPLEX, "boolean": BOOLEAN}
_MATRIX_KINDS = {"matrix": "complex", "complex_matrix": "complex", "real_matrix": "real"}
_BINDERS = ("Sum", "Product", "ForAll", "Exists", "Matrix", "Lambda")
_MAX_NODES = 200_000
_MAX_DEPTH = 120
_MAX_WRITTEN_SIZE, _MAX_WRITTEN_DEPTH = 1_000_000, 200  # with every definition written out
_ELSEWHERE = {"e": "exp(1)", "E": "exp(1)", "i": "I", "j": "I", "Pi": "pi", "PI": "pi", "ln": "log"}
_ELSEWHERE |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "tr": "trace"}
_ELSEWHERE |= {"Eq": "==", "Ne": "!=", "Rational": "a/b", "transpose": "A.T", "conj": "conjugate"}
_ANALYSIS = ("oo", "Limit", "limit", "Integral", "integrate", "Derivative", "diff")
_NO_ANALYSIS = "limits, integrals, derivatives and infinite sums are not in the language yet"


@t.remembered
def _extent(term: Term) -> tuple[int, int]:
    """The size and depth of a term as a tree, in which shared parts count each time."""
    sizes, depths = zip((0, 0), *map(_extent, term.args), strict=True)
    return 1 + sum(sizes), 1 + max(depths)


@dataclass(frozen=True)
class Definition:
    """An abbreviation, `name(parameters) = body`, that is expanded wherever it is used."""

    name: str
    parameters: tuple[str, ...]
    body: Source

    @staticmethod
    def parse(text: str) -> Definition:
        head, separator, body = text.partition("=")
        source = read(head)
        call = source.tree
        names = [call.func, *call.args] if isinstance(call, ast.Call) else [call]
        words = [node.id for node in names if isinstance(node, ast.Name)]
        if not separator or len(set(words)) != len(names):
            raise source.error(call, "a definition reads `name = ...` or `name(a, b) = ...`")
        if words[0] in (*CONSTANTS, *FUNCTIONS, *_BINDERS, "argmin", "minimum"):
            raise source.error(call, f"{words[0]} is built in, and cannot be defined again")
        return Definition(words[0], tuple(words[1:]), read(body))


_ABBREVIATIONS = {d.name: d for d in map(Definition.parse, ABBREVIATIONS)}


@dataclass(frozen=True)
class Scope:
    """The variables and definitions that a formula may use, and which reading it gets.

    The `principal` reading is what a text means. The narrow one is undefined in more places, and
    says the same in all others: its functions of real numbers are real, and the body of an
    `Exists` and the cost of an `argmin` must be defined throughout. It is easier to reason about.
    """

    variables: Mapping[str, Term] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    principal: bool = False

    def declaring(self, *variables: Term) -> Scope:
        named = {python_name(v.name): v for v in variables}
        return replace(self, variables={**self.variables, **named})

    def defining(self, texts: Iterable[str]) -> Scope:
        named = {d.name: d for d in map(Definition.parse, texts)}
        return replace(self, definitions={**self.definitions, **named})

    def term(self, text: str) -> Term:
        source = read(text)
        return _Reader(self, source, asserted=_asserted(source.tree)).whole(source.tree)

    def formula(self, text: str) -> Term:
        term = self.term(text)
        if term.sort != BOOLEAN:
            source = read(text)
            complaint = f"this is {describe(term.sort)}, not a statement: compare it with something"
            raise source.error(source.tree, complaint)
        return term

    def sort(self, text: str) -> Sort:
        source = read(text)
        reader = _Reader(self, source)
        sort = reader.sort(source.tree)
        if reader.unused:
            raise source.error(source.tree, "this size leaves out a part that may be undefined")
        return sort


@dataclass(frozen=True)
class _Reader:
    scope: Scope
    source: Source
    local: Mapping[str, Term] = field(default_factory=dict)
    depth: int = 0
    nodes_read: list[int] = field(default_factory=lambda: [0])
    # Parts that left no trace in the term, such as the A of rows(A), each with its probe.
    unused: list[tuple[Term, Term]] = field(default_factory=list)
    asserted: Sequence[ast.expr] = ()

    def whole(self, node: ast.expr) -> Term:
        return self._restored(len(self.unused), self.term(node))

    def _restored(self, start: int, term: Term) -> Term:
        """The term, undefined wherever one of the parts that it left unused is."""
        probes = t.all_of(formula for _, formula in self.unused[start:])
        del self.unused[start:]
        return probed(probes, term)

    def _using(self, term: Term, *parts: Term) -> Term:
        """A term that was made from `parts`. A Lambda is read only where it is indexed."""
        for part in parts:
            partial = not part.sort.arity and probe(part) is not t.TRUE
            if partial and part not in parts_read(term, always=False):
                self.unused.append((part, probe(part)))
        return term

    def _given(self, condition: Term, node: ast.expr) -> Term:
        """A branch, whose unused parts are read only under its condition."""
        start = len(self.unused)
        term = self.term(node)
        self.unused[start:] = [(x, t.implies(condition, p)) for x, p in self.unused[start:]]
        return term

    @property
    def _functions(self) -> dict[str, Callable[..., Term]]:
        return PRINCIPAL_FUNCTIONS if self.scope.principal else FUNCTIONS

    def term(self, node: ast.expr) -> Term:
        self.nodes_read[0] += 1
        if self.nodes_read[0] > _MAX_NODES or self.depth > _MAX_DEPTH:
            raise InputError("the definitions are circular, or expand to too large a formula")
        try:
            start, shared = len(self.unused), (self.nodes_read, self.unused, self.asserted)
            term = _Reader(self.scope, self.source, self.local, self.depth + 1, *shared)._term(node)
            if len(self.unused) > start:
                read = parts_read(term, always=True)
                self.unused[start:] = [pair for pair in self.unused[start:] if pair[0] not in read]
            if term.sort.kind == "boolean":
                term = self._restored(start, term)
            size, depth = _extent(term)
        except SortError as error:
            raise self.source.error(node, str(error)[:400]) from None
        except RecursionError:
            raise InputError("the formula is nested too deeply") from None
        if size > _MAX_WRITTEN_SIZE or depth > _MAX_WRITTEN_DEPTH:
            limits = f"{_MAX_WRITTEN_SIZE} parts and {_MAX_WRITTEN_DEPTH} levels"
            raise self.source.error(node, f"written out, a formula may have at most {limits}")
        return term

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(bool(truth)):
                return CONSTANTS[str(truth)]
            case ast.Constant(int() | float()):
                return t.number(self.source.literal(node))
            case ast.Constant(complex()):
                return t.times(t.number(self.source.literal(node)), t.IMAGINARY_UNIT)
            case ast.Name(name):
                return self._name(node, name)
            case ast.UnaryOp(ast.USub(), operand):
                return t.negative(self.term(operand))
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.term(operand)
            case ast.UnaryOp(ast.Not(), operand):
                return make("not", self.term(operand))
            case ast.BinOp() if chain_kind(node):
                return self._chain(node)
            case ast.BinOp(left, ast.Pow(), right):
                return power(self.term(left), self.term(right), self.scope.principal)
            case ast.BinOp(left, ast.Mod(), right):
                return FUNCTIONS["Mod"](self.term(left), self.term(right))
            case ast.BinOp(left, ast.FloorDiv(), right):
                quotient = t.times(self.term(left), reciprocal(self.term(right)))
                return self._functions["floor"](quotient)
            case ast.BoolOp(op, values):
                return make("and" if isinstance(op, ast.And) else "or", *map(self.term, values))
            case ast.Compare(
                left, [ast.Eq() | ast.In() as op], [ast.Call(ast.Name(kind)) as call]
            ) if kind in ("argmin", "minimum"):
                return self._optimality(self.term(left), op, kind, call, node in self.asserted)
            case ast.Compare(left, ops, others):
                pairs = pairwise(map(self.term, [left, *others]))
                return t.all_of(_compare(op, *pair) for op, pair in zip(ops, pairs, strict=True))
            case ast.IfExp(condition, then, otherwise):
                test = self.term(condition)
                branches = self._given(test, then), self._given(make("not", test), otherwise)
                return make("if", test, *alike(*branches))
            case ast.Attribute(matrix, "T"):
                return make("transpose", self.term(matrix))
            case ast.Attribute(matrix, "H"):
                return t.adjoint(self.term(matrix))
            case ast.Subscript(indexed, index):
                indices = index.elts if isinstance(index, ast.Tuple) else [index]
                places = [as_integer(self.term(i)) for i in indices]
                return self._using(_subscript(self.term(indexed), places), *places)
            case ast.List(rows) | ast.Call(ast.Name("Matrix"), [ast.List(rows)], []):
                return self._table(rows)
            case ast.Call(ast.Name(name), [body, *ranges], []) if name in _BINDERS and ranges:
                return self._binder(name, body, ranges)
            case ast.Call(ast.Name("norm"), [matrix, order], []):
                written = self.source.segment(order)
                if written not in NORMS or self._is_users(written):
                    raise SortError("the norms of a matrix are 1, 2, oo, 'nuc' and 'fro'")
                return NORMS[written](self.term(matrix))
            case ast.Call(ast.Name("block"), [ast.List(rows)], []) if not self._is_users("block"):
                return block([list(map(self.term, row)) for row in _cells(rows)])
            case ast.Call(ast.Name(name)) if name in _ANALYSIS and not self._is_users(name):
                raise SortError(_NO_ANALYSIS)
            case ast.Call(ast.Name(name), args, []):
                return self._call(node, name, [self.term(arg) for arg in args])
        raise self.source.error(node, "this is not part of the claim language")

    def _is_users(self, name: str) -> bool:
        return name in self.local or name in self.scope.variables or name in self.scope.definitions

    def _name(self, node: ast.expr, name: str) -> Term:
        for names in (self.local, self.scope.variables, CONSTANTS):
            if name in names:
                return names[name]
        if name in self.scope.definitions:
            return self._call(node, name, [])
        if name in _ANALYSIS:
            raise SortError(_NO_ANALYSIS)
        if name in FUNCTIONS:
            raise SortError(f"{name} is not declared, and as a function needs brackets: {name}(x)")
        name = "lambda" if name == "lambda_" else name
        hint = f", or write {_ELSEWHERE[name]}" if name in _ELSEWHERE else ""
        raise SortError(f"{name} is not declared: give it a type, as in '{name}: real'{hint}")

    def _call(self, node: ast.expr, name: str, args: list[Term]) -> Term:
        if definition := self.scope.definitions.get(name):
            asserted = _asserted(definition.body.tree) if node in self.asserted else ()
            return self._using(replace(self, asserted=asserted)._expanded(definition, args), *args)
        functions = self._functions if self._is_users(name) else self._functions | WORDS
        if name in _ABBREVIATIONS and not self._is_users(name):
            return self._abbreviated(_ABBREVIATIONS[name], args)
        if name in (*_BINDERS, "argmin", "minimum"):
            raise SortError(f"{name} needs a range; argmin and minimum stand right of ==")
        if name not in functions:
            known = [*functions, *_ABBREVIATIONS, *_BINDERS, *self.scope.definitions]
            nearest = _ELSEWHERE.get(name) or " or ".join(difflib.get_close_matches(name, known))
            if name == "block" and not self._is_users(name):
                raise SortError("write block([[A, B], [C, D]])")
            if name in (*self.local, *self.scope.variables, *CONSTANTS):
                nearest = f"{name}*(...) for a product, or {name}[...] for an entry"
            raise SortError(f"{name} is not a function" + (nearest and f": try {nearest}"))
        try:
            value = functions[name](*args)
            return self._using(value, *args) if name in ("rows", "cols") else value
        except TypeError:
            raise self.source.error(node, f"{name} cannot take {len(args)} argument(s)") from None

    def _expanded(self, definition: Definition, args: list[Term]) -> Term:
        if len(args) != len(definition.parameters):
            raise SortError(f"{definition.name} takes {len(definition.parameters)} argument(s)")
        local = dict(zip(definition.parameters, args, strict=True))
        return replace(self, source=definition.body, local=local).term(definition.body.tree)

    def _abbreviated(self, word: Definition, args: list[Term]) -> Term:
        """No name of the user's reaches into the word, and its faults show where it is used."""
        for parameter, value in zip(word.parameters, args, strict=False):
            check_parameter(word.name, parameter, value)
        sizes = dict(zip("mn", args[0].sort.shape or (), strict=False)) if args else {}
        self._using(t.TRUE, *args)  # a range that is empty reads none of them
        try:
            return replace(self, scope=Scope(sizes), unused=[])._expanded(word, args)
        except InputError as error:
            raise SortError(f"in {word.name}: {str(error).splitlines()[0]}") from None

    def _chain(self, node: ast.expr) -> Term:
        kind = chain_kind(node)
        parts = []
        while isinstance(node, ast.BinOp) and chain_kind(node) == kind:
            part = self.term(node.right)
            if isinstance(node.op, ast.Sub | ast.Div):
                part = t.negative(part) if kind == "add" else reciprocal(part)
            parts.append(part)
            node = node.left
        parts = [self.term(node), *reversed(parts)]
        if any(part.sort.kind == "boolean" or part.sort.arity for part in parts):
            raise SortError("arithmetic needs numbers or matrices")
        if all(part.op == "number" for part in parts):
            total = parts[0].data
            for part in parts[1:]:
                total = total + part.data if kind == "add" else total * part.data
                if bits(total) > MAX_BITS:
                    raise SortError(f"a number may have at most {MAX_BITS} bits")
            return t.number(total)
        return t.plus(*alike(*parts)) if kind == "add" else t.times(*parts)

    def _table(self, rows: Sequence[ast.expr]) -> Term:
        cells = _cells(rows)
        if len({len(row) for row in cells}) != 1:
            raise SortError("a matrix needs rows of one length")
        entries = (self.term(cell) for row in cells for cell in row)
        return make("table", t.number(len(cells)), t.number(len(cells[0])), *entries)

    def sort(self, node: ast.expr) -> Sort:
        match node:
            case ast.Name(name) if name in _PLAIN_SORTS:
                return _PLAIN_SORTS[name]
            case ast.Call(ast.Name(name), [rows, columns], []) if name in _MATRIX_KINDS:
                shape = (as_integer(self.term(rows)), as_integer(self.term(columns)))
                if any(s.sort != INTEGER or (s.op == "number" and s.data < 1) for s in shape):
                    raise self.source.error(node, "the sizes of a matrix are positive integers")
                return Sort(_MATRIX_KINDS[name], shape)
            case ast.Call(ast.Name("sequence"), [element], []):
                inner = self.sort(element)
                return replace(inner, arity=inner.arity + 1)
        raise self.source.error(node, f"this is not a type: the types are {TYPES}")

    def _bind(self, node: ast.expr, sort: Sort = INTEGER) -> tuple[Term, _Reader]:
        if not isinstance(node, ast.Name) or node.id in CONSTANTS:
            raise self.source.error(node, "a name for the bound variable is needed here")
        in_sight = (*self.local.values(), *self.scope.variables.values())
        bound = t.fresh(t.variable(node.id, sort), *in_sight)
        return bound, replace(self, local={**self.local, node.id: bound})

    def _binder(self, name: str, body: ast.expr, ranges: list[ast.expr]) -> Term:
        if name == "Lambda":
            indices = body.elts if isinstance(body, ast.Tuple) else [body]
            return self._indexed("lambda", indices, ranges[-1]) if len(ranges) == 1 else _bad(name)
        limits = [node.elts if isinstance(node, ast.Tuple) else _bad(name) for node in ranges]
        if name == "Matrix":
            if [len(limit) for limit in limits] != [2, 2]:
                _bad(name)
            sizes = [as_integer(self.term(size)) for _, size in limits]
            return self._indexed("matrix", [index for index, _ in limits], body, *sizes)
        # As in SymPy, the first range of a sum is the innermost.
        return self._nested(name, body, limits[::-1] if name in ("Sum", "Product") else limits)

    def _indexed(self, op: str, indices: list[ast.expr], body: ast.expr, *sizes: Term) -> Term:
        reader, bound = self, []
        for index in indices:
            new, reader = reader._bind(index)
            bound.append(new)
        return make(op, *sizes, reader.whole(body), bound=tuple(bound))

    def _within(self, name: str, body: ast.expr, limits: list[list[ast.expr]]) -> Term:
        """What a binder binds in. A value at which that is undefined is no witness."""
        start = len(self.unused)
        term = self._restored(
            start, self._nested(name, body, limits) if limits else self.term(body)
        )
        return guarded(term) if name == "Exists" and self.scope.principal else term

    def _nested(self, name: str, body: ast.expr, limits: list[list[ast.expr]]) -> Term:
        if self.depth + len(limits) > _MAX_DEPTH:
            raise SortError(f"{name} has too many ranges")
        quantifier = name in ("ForAll", "Exists")
        match limits[0]:
            case [index, sort] if quantifier:
                bound, reader = self._bind(index, self.sort(sort))
                return make(name.lower(), reader._within(name, body, limits[1:]), bound=(bound,))
            case [index, start, end]:
                low, high = as_integer(self.term(start)), as_integer(self.term(end))
                bound, reader = self._bind(index)
                inner = reader._within(name, body, limits[1:])
                if not quantifier:
                    return make(name.lower(), low, high, inner, bound=(bound,))
                join = "implies" if name == "ForAll" else "and"
                in_range = make(join, t.between(low, bound, high), inner)
                return make(name.lower(), in_range, bound=(bound,))
        return _bad(name)

    def _optimality(
        self, left: Term, op: ast.cmpop, kind: str, call: ast.Call, asserted: bool
    ) -> Term:
        """What `== argmin`, `in argmin` and `== minimum` say, computed from the problem itself."""
        match call.args, call.keywords:
            case [cost, ast.Tuple([name, sort]), *constraints], [] if (
                kind == "argmin" or isinstance(op, ast.Eq)
            ):
                rival, reader = self._bind(name, self.sort(sort))
            case _:
                raise SortError(f"write `... == {kind}(objective, (X, TYPE), constraint)`")
        objective = as_real(reader.whole(cost))
        feasible = t.all_of(map(reader.term, constraints))
        # Where it is true it has read its left side, as a value or through its cost.
        if not (asserted and (isinstance(op, ast.Eq) or rival in parts_read(objective, True))):
            self._using(t.TRUE, left)
        if self.scope.principal:  # a value without a cost is no rival
            feasible = guarded(t.all_of([feasible, probe(objective)]))
        if kind == "minimum":
            below = t.for_all([rival], t.implies(feasible, make("le", as_real(left), objective)))
            attained = t.all_of([feasible, t.equal(objective, left)])
            return make("and", below, make("exists", attained, bound=(rival,)))
        left = alike(left, rival)[0]
        if self.scope.principal and rival.sort != COMPLEX:
            left = as_real(left)
        if not left.sort.fits(rival.sort):
            raise SortError(f"the minimiser must be of the type of {rival.name}")
        least = t.substitute(objective, {rival: left})
        beaten = [make("le", least, objective)]
        if isinstance(op, ast.Eq):
            beaten.append(t.implies(make("le", objective, least), t.equal(rival, left)))
        optimal = t.for_all([rival], t.implies(feasible, t.all_of(beaten)))
        return t.all_of([t.substitute(feasible, {rival: left}), optimal])


def _asserted(node: ast.expr) -> list[ast.expr]:
    """The parts of a statement that make it fail alike when they are false and when undefined."""
    match node:
        case ast.BoolOp(ast.And(), parts):
            return [inner for part in parts for inner in _asserted(part)]
        case ast.Call(ast.Name("implies"), [_, part]) | ast.Call(ast.Name("ForAll"), [part, *_]):
            return _asserted(part)
    return [node]


def _cells(rows: Sequence[ast.expr]) -> list[list[ast.expr]]:
    return [row.elts if isinstance(row, ast.List) else [row] for row in rows]


def _bad(name: str) -> NoReturn:
    forms = {"Matrix": "entry, (i, rows), (j, columns)", "Lambda": "k, value"}
    raise SortError(f"write {name}({forms.get(name, 'formula, (k, first, last)')})")


def _subscript(indexed: Term, indices: list[Term]) -> Term:
    if indexed.sort.arity:
        for_now, later = indices[: indexed.sort.arity], indices[indexed.sort.arity :]
        element = make("at", indexed, *for_now)
        return _subscript(element, later) if later else element
    if len(indices) == 1 and indexed.sort.shape and indexed.shape[1] is t.ONE:
        indices = [*indices, t.ZERO]
    return make("entry", indexed, *indices)


def _compare(op: ast.cmpop, left: Term, right: Term) -> Term:
    if isinstance(op, ast.Eq | ast.NotEq):
        equation = t.equal(*alike(left, right))
        return equation if isinstance(op, ast.Eq) else make("not", equation)
    if not isinstance(op, ast.Lt | ast.LtE | ast.Gt | ast.GtE):
        raise SortError("this comparison is not part of the claim language")
    if not (left.sort.is_number and right.sort.is_number):
        raise SortError(f"cannot order {describe(left.sort)} and {describe(right.sort)}")
    lower, upper = (left, right) if isinstance(op, ast.Lt | ast.LtE) else (right, left)
    return make("lt" if isinstance(op, ast.Lt | ast.Gt) else "le", as_real(lower), as_real(upper))
