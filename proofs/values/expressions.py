"""A bare expression as a term. Each `minimum` and `argmin` in it becomes a variable."""

from __future__ import annotations

import ast
from dataclasses import dataclass, replace
from itertools import count

from ...symbolic.errors import InputError
from ..claims import Claim
from ..language import terms as t
from ..language.functions import as_real
from ..language.parser import Definition, Scope
from ..language.sorts import REAL
from ..language.statement import declare
from ..language.syntax import Source, read
from ..language.terms import Term

_KINDS = ("minimum", "argmin")


@dataclass(frozen=True)
class Optimum:
    """`result` stands for `text`, which is `kind(cost, (unknown, TYPE), constraint)`."""

    kind: str
    text: str
    result: Term
    unknown: Term
    cost: Term
    constraint: Term


@dataclass(frozen=True)
class Expression:
    """`text` and `definitions` speak of the optima by the names of their results."""

    term: Term
    optima: tuple[Optimum, ...]
    scope: Scope
    text: str
    definitions: tuple[str, ...]


def read_expression(claim: Claim) -> Expression:
    """The expression `claim.text`, in the claim's variables."""
    words = " ".join([claim.text, *claim.definitions, *claim.declarations])
    names = (name for k in count(1) if (name := f"best{k}") not in words)
    calls: dict[str, tuple[Source, ast.Call]] = {}

    def lifted(source: Source) -> str:
        text = source.text.encode()
        for call in sorted(_optima_in(source.tree), key=lambda node: -node.col_offset):
            calls[name := next(names)] = source, call
            text = text[: call.col_offset] + name.encode() + text[call.end_col_offset :]
        return text.decode()

    definitions = []
    for text in claim.definitions:
        parsed = Definition.parse(text)
        plain = parsed.parameters or not _optima_in(parsed.body.tree)
        definitions.append(text if plain else f"{parsed.name} = {lifted(parsed.body)}")
    text = lifted(read(claim.text))
    scope = declare(claim.declarations, Scope(principal=True).defining(definitions))
    optima = []
    for name, (source, call) in calls.items():
        optima.append(_optimum(scope, name, source, call))
        scope = scope.declaring(optima[-1].result)
    term = scope.term(text)
    if term.sort.kind == "boolean":
        raise InputError("this is a statement, not an expression: `frobenius check` judges it")
    if term.sort.arity:
        raise InputError("this is a sequence: name one of its terms, as in a[3]")
    return Expression(term, tuple(optima), scope, text, tuple(definitions))


def _optima_in(node: ast.AST) -> list[ast.Call]:
    """Those that are not the right side of a comparison, which the language reads itself."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in _KINDS:
        return [node]
    inner = () if isinstance(node, ast.Compare) else ast.iter_child_nodes(node)
    return [call for child in inner for call in _optima_in(child)]


def _optimum(scope: Scope, name: str, source: Source, call: ast.Call) -> Optimum:
    kind = getattr(call.func, "id", "")
    match call.args, call.keywords:
        case [cost, ast.Tuple([ast.Name(letter), sort]), *constraints], []:
            unknown = t.variable(letter, scope.sort(source.segment(sort)))
        case _:
            raise source.error(call, f"write {kind}(objective, (X, TYPE), constraint)")
    unknown = t.fresh(unknown, *scope.variables.values())
    inner = replace(scope, variables={**scope.variables, letter: unknown})
    return Optimum(
        kind,
        source.segment(call).replace("real_matrix", "real matrix"),
        t.variable(name, REAL if kind == "minimum" else unknown.sort),
        unknown,
        as_real(inner.term(source.segment(cost))),
        t.all_of(inner.formula(source.segment(each)) for each in constraints),
    )
