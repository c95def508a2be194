"""Formulas in rational numbers as plain functions, since an entry formula is read n² times."""

from collections.abc import Callable, Mapping
from operator import add, eq, le, lt, mod, mul, not_
from typing import Any

from gmpy2 import mpq

from ..kernel.numbers import integer_power
from ..language import terms as t
from ..language.terms import Term

Function = Callable[[Mapping[Term, Any]], Any]

_UNARY: dict[str, Callable[[Any], Any]] = {
    "recip": lambda x: 1 / x,
    "abs": abs,
    "floor": lambda x: mpq(x // 1),
    "not": not_,
}
_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "add": add,
    "mul": mul,
    "mod": mod,
    "min": min,
    "max": max,
    "pow": integer_power,
    "eq": eq,
    "le": le,
    "lt": lt,
}


@t.remembered
def compiled(term: Term) -> Function | None:
    """The term's value as a function of rational variables, if it is sure to be rational.

    Where the term is undefined, the function raises an ArithmeticError.
    """
    if term.sort.shape or term.sort.arity or term.bound:
        return None
    if term.op in ("number", "true", "false"):
        constant = term.data if term.op == "number" else term.op == "true"
        return lambda _: constant
    if term.op == "var":
        return lambda point: point[term]
    parts = [part for arg in term.args if (part := compiled(arg))]
    if len(parts) < len(term.args):
        return None
    if term.op == "if":
        condition, then, otherwise = parts
        return lambda point: then(point) if condition(point) else otherwise(point)
    if term.op in _UNARY:
        function, (inner,) = _UNARY[term.op], parts
        return lambda point: function(inner(point))
    if term.op not in (*_BINARY, "and", "or") or len(parts) > 100:
        return None
    whole = parts[0]
    for part in parts[1:]:
        whole = _joined(term.op, whole, part)
    return whole


def _joined(op: str, left: Function, right: Function) -> Function:
    if op == "and":
        return lambda point: left(point) and right(point)
    if op == "or":
        return lambda point: left(point) or right(point)
    function = _BINARY[op]
    return lambda point: function(left(point), right(point))
