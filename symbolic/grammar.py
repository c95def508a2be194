"""The one grammar of formulas, in claims and in the cells of files. Nothing is ever run.

It is Python's, with the signs that people paste. The kernel trusts this module.
"""

import ast
import re

from .warning_filter import own_warnings

_SIGNS = str.maketrans({"−": "-", "–": "-", "^": "**", "÷": "/"} | dict.fromkeys("·⋅×∗", "*"))
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")


def plain_signs(text: str) -> str:
    """`text` with Python's signs of arithmetic.

    >>> plain_signs("2·x⁻¹ − y^2")
    '2*x**(-1) - y**2'
    """
    text = text.translate(_SIGNS)
    return re.sub(
        "[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+", lambda raised: f"**({raised[0].translate(_SUPERSCRIPTS)})", text
    )


def syntax_tree(text: str, nesting: int) -> ast.expr:
    """Raises SyntaxError, or RecursionError if the tree is more than `nesting` levels deep."""
    try:
        with own_warnings("ignore"):
            tree = ast.parse(text, mode="eval").body
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise RecursionError from None
        raise
    except MemoryError:  # Python's parser says so when its stack is full.
        raise RecursionError from None
    if _depth(tree) > nesting:
        raise RecursionError
    return tree


def chain_kind(node: ast.AST) -> str | None:
    """Which flat chain, of sums or of products, an operation belongs to."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return "add"
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.MatMult | ast.Div):
        return "mul"
    return None


def chain(node: ast.expr) -> list[tuple[ast.expr, bool]]:
    """The operands of a flat chain from the left, and whether each is subtracted or divides."""
    kind, operands = chain_kind(node), []
    while isinstance(node, ast.BinOp) and chain_kind(node) == kind:
        operands.append((node.right, isinstance(node.op, ast.Sub | ast.Div)))
        node = node.left
    return [(node, False), *reversed(operands)]


def _depth(tree: ast.expr) -> int:
    deepest, pending = 0, [(tree, 1)]
    while pending:
        node, depth = pending.pop()
        deepest = max(deepest, depth)
        for child in ast.iter_child_nodes(node):
            continues = isinstance(node, ast.BinOp) and child is node.left
            flat = continues and chain_kind(node) and chain_kind(node) == chain_kind(child)
            if isinstance(child, ast.expr):
                pending.append((child, depth if flat else depth + 1))
    return deepest
