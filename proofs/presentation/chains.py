"""Comparisons that a proof has shown, put in a row: a ≤ b = c."""

import ast
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...symbolic.errors import InputError
from ..language.syntax import Source, read
from .wording import bound_names

_SIGNS = {ast.Eq: "=", ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}
_TURNED = {">": "<", "≥": "≤"}


class Comparison(NamedTuple):
    left: str
    sign: str
    right: str

    def rising(self) -> "Comparison":
        turned = _TURNED.get(self.sign)
        return Comparison(self.right, turned, self.left) if turned else self


def comparison(text: str) -> Comparison | None:
    try:
        source = read(text)
    except InputError:
        return None
    match source.tree:
        case ast.Compare(_, _, [ast.Call(ast.Name("argmin" | "minimum"))]):
            return None
        case ast.Compare(left, [op], [right]) if type(op) in _SIGNS:
            return Comparison(source.segment(left), _SIGNS[type(op)], source.segment(right))
    return None


def goes_on(chain: Sequence[Comparison], link: Comparison) -> bool:
    """Whether the link starts where the chain ends, and does not turn back."""
    signs = {x.sign for x in (*chain, link)}
    one_way = not (signs & {"<", "≤"} and signs & {">", "≥"})
    return one_way and _key(chain[-1].right) == _key(link.left)


def route(goal: Comparison, facts: Sequence[Comparison]) -> list[tuple[int, Comparison]]:
    """From one side of the goal to the other, each link with the place of its fact; or nothing.

    An equation is put in anywhere, and an inequality only for a whole summand. So each link is
    true if its fact is.
    """
    term, _, end = goal.rising()
    links: list[tuple[int, Comparison]] = []
    unused = {place: fact.rising() for place, fact in enumerate(facts)}
    while _key(term) != _key(end):
        moves = ((k, x) for k, fact in unused.items() for x in _put_in(read(term), fact))
        place, following = next(moves, (0, ""))
        if not following:
            return []
        links.append((place, Comparison(term, unused.pop(place).sign, following)))
        term = following
    return links


def _put_in(source: Source, fact: Comparison) -> Iterator[str]:
    summands = [source.tree, *_operands(source.tree, ast.Add)]
    for node in _unbound(source.tree) if fact.sign == "=" else summands:
        if _key(source.segment(node)) == _key(fact.left):
            bare = node in summands and not isinstance(read(fact.right).tree, ast.IfExp)
            text, new = source.text.encode(), fact.right if bare else f"({fact.right})"
            yield text[: node.col_offset].decode() + new + text[node.end_col_offset :].decode()


def _unbound(node: ast.expr) -> Iterator[ast.expr]:
    """The parts of a term that stand under no binder."""
    yield node
    parts = node.args if isinstance(node, ast.Call) else list(ast.iter_child_nodes(node))
    for part in parts if not bound_names(node) else ():
        yield from _unbound(part) if isinstance(part, ast.expr) else ()


def _operands(node: ast.expr, operator: type[ast.operator]) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, operator):
        return [*_operands(node.left, operator), *_operands(node.right, operator)]
    return [node]


def _key(text: str) -> str:
    """Alike for terms that differ in the order of summands and the grouping of factors."""
    source = read(text)

    def key(node: ast.expr) -> str:
        match node:
            case ast.BinOp(op=ast.Add()):
                return f"({'+'.join(sorted(map(key, _operands(node, ast.Add))))})"
            case ast.BinOp(op=ast.Mult()):
                return f"({'*'.join(map(key, _operands(node, ast.Mult)))})"
            case ast.Call(ast.Name(name), args):
                return f"{name}({','.join(map(key, args))})"
        return f"({' '.join(source.segment(node).split())})"

    return key(source.tree)
