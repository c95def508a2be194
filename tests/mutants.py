"""Variants of a claim that differ from it in one place."""

import ast
import copy
from dataclasses import replace

from frobenius.proofs.language.parser import Definition
from frobenius.proofs.language.syntax import read

BINDERS = ("Sum", "Product", "ForAll", "Exists")


def _constant(node, parent):
    # Sizes and indices would mostly give a claim that cannot be read, or is merely undefined.
    plain = isinstance(parent, ast.BinOp | ast.Compare | ast.IfExp | ast.UnaryOp | ast.List)
    if isinstance(node, ast.Constant) and type(node.value) in (int, float) and plain:
        return ast.Constant(node.value + 1)
    return None


def _sign(node, _):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        other = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
        return ast.BinOp(node.left, other, node.right)
    if isinstance(node, ast.Compare):
        negated = ast.UnaryOp(ast.USub(), node.left)
        return ast.Compare(negated, node.ops, node.comparators)
    return None


def _bound(node, parent):
    is_range = isinstance(parent, ast.Call) and getattr(parent.func, "id", "") in BINDERS
    if is_range and isinstance(node, ast.Tuple) and len(node.elts) == 3:
        index, first, last = node.elts
        return ast.Tuple([index, ast.BinOp(first, ast.Add(), ast.Constant(1)), last])
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.LtE | ast.GtE):
        strict = ast.Lt() if isinstance(node.ops[0], ast.LtE) else ast.Gt()
        return ast.Compare(node.left, [strict, *node.ops[1:]], node.comparators)
    return None


def _factor(node, _):
    """The implied coefficient 1 of a left side becomes 2."""
    if isinstance(node, ast.Compare):
        doubled = ast.BinOp(ast.Constant(2), ast.Mult(), node.left)
        return ast.Compare(doubled, node.ops, node.comparators)
    return None


def _changed(tree, change):
    for position, _ in enumerate(ast.walk(ast.Expression(tree))):
        root = ast.Expression(copy.deepcopy(tree))
        parent = list(ast.walk(root))[position]
        for field, value in ast.iter_fields(parent):
            children = value if isinstance(value, list) else [value]
            for k, child in enumerate(children):
                if isinstance(child, ast.AST) and (new := change(child, parent)):
                    edited = [*children[:k], new, *children[k + 1 :]]
                    setattr(parent, field, edited if isinstance(value, list) else new)
                    yield ast.unparse(root)
                    setattr(parent, field, value)


def _in_use(claim):
    """The positions of the definitions that the statement uses, the nearest first."""
    defined = {Definition.parse(text).name: k for k, text in enumerate(claim.definitions)}
    trees, used = [read(claim.text).tree], []
    for tree in trees:
        for name in (node.id for node in ast.walk(tree) if isinstance(node, ast.Name)):
            if name in defined and name not in claim.variables and defined[name] not in used:
                used.append(defined[name])
                trees.append(Definition.parse(claim.definitions[defined[name]]).body.tree)
    return used


def _edited(claim, *changes):
    for change in changes:
        for text in _changed(read(claim.text).tree, change):
            yield replace(claim, text=text)
    for k in _in_use(claim):
        head, _, body = claim.definitions[k].partition("=")
        for change in changes:
            for text in _changed(read(body).tree, change):
                definitions = (
                    *claim.definitions[:k],
                    f"{head}= {text}",
                    *claim.definitions[k + 1 :],
                )
                yield replace(claim, definitions=definitions)


def _with_a_hypothesis_dropped(claim):
    for k in range(len(claim.given)):
        yield replace(claim, given=(*claim.given[:k], "True", *claim.given[k + 1 :]))


def mutants(claim):
    """For each kind of change, the variants. They keep the claim's id, and so its proof script."""
    return {
        "constant": _edited(claim, _factor, _constant),
        "sign": _edited(claim, _sign),
        "bound": _edited(claim, _bound),
        "hypothesis": _with_a_hypothesis_dropped(claim),
    }
