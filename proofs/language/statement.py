"""A statement: typed variables, hypotheses and a conclusion."""

from __future__ import annotations

import ast
import keyword
from collections.abc import Iterable
from dataclasses import dataclass

from ...symbolic.errors import InputError
from .domains import witnessed
from .names import RESERVED
from .parser import CONSTANTS, TYPES, Scope
from .sorts import BOOLEAN
from .syntax import python_name, read
from .terms import ONE, Term, all_of, for_all, implies, make, variable

_MAX_VARIABLES = 200


@dataclass(frozen=True)
class Statement:
    """For all values of `variables` that satisfy `hypotheses`, `conclusion` holds."""

    variables: tuple[Term, ...]
    hypotheses: tuple[Term, ...]
    conclusion: Term

    def __post_init__(self) -> None:
        declared: set[Term] = set()
        for new in self.variables:
            if new.op != "var" or new.free - declared != {new}:
                raise InputError("a statement declares each variable once, sizes first")
            declared.add(new)
        if len({v.name for v in declared}) != len(declared):
            raise InputError("two variables of a statement have one name")
        for formula in (*self.hypotheses, self.conclusion):
            if formula.sort != BOOLEAN or not formula.free <= declared:
                raise InputError("a statement consists of formulas in its declared variables")

    def closed(self, conclusion: Term | None = None) -> Term:
        """The statement as one formula without free variables."""
        body = implies(all_of(self.hypotheses), conclusion or self.conclusion)
        return for_all(self.variables, body)


def declare(declarations: Iterable[str], scope: Scope) -> Scope:
    """Add the variables of lines like "n, p: integer". Undeclared sizes become integers."""
    types: dict[str, str] = {}
    for declaration in declarations:
        names, colon, sort = declaration.partition(":")
        if not colon:
            raise InputError(f"{declaration[:80]!r} has no type: write it like 'n, p: integer'")
        for name in (part.strip() for part in names.split(",")):
            reserved = python_name(name) in (*RESERVED, *keyword.kwlist)
            if not name.isidentifier() or reserved:
                raise InputError(f"{name[:80]!r} cannot be the name of a variable")
            if python_name(name) in map(python_name, types):
                raise InputError(f"{name} is declared twice")
            if len(types) == _MAX_VARIABLES:
                raise InputError(f"a claim may have at most {_MAX_VARIABLES} variables")
            types[name] = sort
    for name in sorted(types, key=lambda name: "matrix" in types[name]):
        known = {*scope.variables, *scope.definitions, *map(python_name, types), *CONSTANTS}
        try:
            tree = read(types[name]).tree
        except InputError as error:
            raise InputError(f"the type of {name} is not one of {TYPES}: {error}") from None
        sizes = [size for size in _size_names(tree) if size not in known]
        scope = scope.declaring(*map(variable, sizes))
        scope = scope.declaring(variable(name, scope.sort(types[name])))
    return scope


def _size_names(tree: ast.AST) -> list[str]:
    names, pending = [], [(tree, False)]
    while pending:
        node, in_size = pending.pop()
        if isinstance(node, ast.Name) and in_size:
            names.append(node.id)
        if isinstance(node, ast.Call):
            in_size = in_size or getattr(node.func, "id", "").endswith("matrix")
        children = node.args if isinstance(node, ast.Call) else list(ast.iter_child_nodes(node))
        pending += ((child, in_size) for child in reversed(children))
    return names


def parse_statement(scope: Scope, given: Iterable[str], conclusion: str) -> Statement:
    """The statement in the variables of `scope`. Sizes are positive: that is a hypothesis too."""
    variables = tuple(scope.variables.values())
    sizes = (size for v in variables for size in v.sort.shape or () if size.free)
    positive = (make("le", ONE, size) for size in dict.fromkeys(sizes))
    assumed = [witnessed(x) if scope.principal else x for x in map(scope.formula, given)]
    return Statement(variables, (*positive, *assumed), scope.formula(conclusion))
