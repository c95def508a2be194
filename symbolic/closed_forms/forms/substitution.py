"""Putting values into a formula, with every case, sign and integer part decided rigorously."""

from collections.abc import Callable, Mapping
from functools import cache, cmp_to_key
from typing import Any

import sympy
from sympy import ImmutableMatrix, S
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom
from sympy.matrices.expressions.matexpr import MatrixElement

from ...arithmetic.enclosure import floor, is_zero, sign
from ...errors import InputError
from . import arithmetic
from .matrix_terms import Block, BlockList, FrobeniusNorm, PseudoInverse

_MOST_TERMS = 100_000

_SCALAR: Mapping[Any, Callable[..., Any]] = {
    sympy.Add: lambda *terms: arithmetic.add(terms),
    sympy.Mul: lambda *factors: arithmetic.multiply(factors),
    sympy.Pow: arithmetic.power,
    sympy.Abs: arithmetic.modulus,
    sympy.conjugate: arithmetic.conjugate,
}
_MATRIX: Mapping[Any, Callable[..., Any]] = {
    sympy.Add: lambda *terms: arithmetic.matrix_add(list(terms)),
    sympy.MatAdd: lambda *terms: arithmetic.matrix_add(list(terms)),
    sympy.Mul: lambda *factors: arithmetic.matrix_multiply(list(factors)),
    sympy.MatMul: lambda *factors: arithmetic.matrix_multiply(list(factors)),
    sympy.Adjoint: arithmetic.adjoint,
    PseudoInverse: arithmetic.pseudo_inverse,
    FrobeniusNorm: arithmetic.norm,
}


def substitute(term: Any, values: Mapping[str, Any], *, explicit: bool = False) -> Any:
    """`term` with `values` in place of the symbols so named. Only rationals are combined.

    With `explicit`, sums and matrices are written out, so all that sizes them must have a value.
    """

    def put(part: Any) -> Any:
        return substitute(part, values, explicit=explicit)

    def each(part: Any, index: Any, first: Any, last: Any) -> list[Any]:
        start, stop = _whole(put(first)), _whole(put(last)) + 1
        if not 0 <= stop - start <= _MOST_TERMS:
            raise InputError(f"a sum must run upwards, over at most {_MOST_TERMS} terms")
        bound = ({**values, index.name: S(value)} for value in range(start, stop))
        return [substitute(part, inner, explicit=True) for inner in bound]

    if isinstance(term, sympy.Symbol | sympy.MatrixSymbol) and term.name in values:
        return values[term.name]
    if isinstance(term, sympy.Float):
        return sympy.Rational(term)
    if isinstance(term, sympy.MatrixBase):
        return ImmutableMatrix(term).applyfunc(put)
    if not term.args or isinstance(term, sympy.CRootOf):
        return term
    if isinstance(term, sympy.Piecewise):
        return _cases(term, put)
    if explicit:
        if isinstance(term, sympy.Indexed):
            return values[term.base.name][_whole(put(term.indices[0])) - 1]
        if isinstance(term, Block):
            return put(term.args[0])[_whole(put(term.args[1]))]
        if isinstance(term, MatrixElement):
            return put(term.parent)[_whole(put(term.i)), _whole(put(term.j))]
        if isinstance(term, sympy.Identity):
            return ImmutableMatrix.eye(_whole(put(term.rows)))
        if isinstance(term, BlockList):
            return sympy.Tuple(*each(term.args[0], term.args[1], S.Zero, term.args[2] - 1))
        if isinstance(term, sympy.FunctionMatrix):
            (i, j), entry = term.lamda.args
            rows = each(BlockList(entry, j, term.cols), i, S.Zero, term.rows - 1)
            return ImmutableMatrix([list(row) for row in rows])
        if isinstance(term, sympy.Sum):
            *inner, outer = term.limits
            summand = sympy.Sum(term.function, *inner) if inner else term.function
            return _apply(sympy.Add, each(summand, *outer))
    return _apply(term.func, [put(part) for part in term.args])


def _whole(index: Any) -> int:
    if not index.is_Integer:
        names = sorted(symbol.name for symbol in index.free_symbols)
        raise InputError(f"set {' and '.join(names)} too" if names else "an index is not whole")
    return int(index)


def _cases(term: Any, put: Callable[[Any], Any]) -> Any:
    """Only the cases that may apply are evaluated: the others may be undefined."""
    cases = []
    for value, condition in term.args:
        holds = put(condition)
        if holds is not S.false:
            cases.append((put(value), holds))
        if holds is S.true:
            break
    if not cases:
        raise InputError("no case of the formula applies at these values")
    return cases[0][0] if cases[0][1] is S.true else sympy.Piecewise(*cases, evaluate=False)


def _apply(function: Any, parts: list[Any]) -> Any:
    if function is sympy.And and all(isinstance(part, BooleanAtom) for part in parts):
        return S.true if all(parts) else S.false
    if function in _MATRIX and any(isinstance(part, sympy.MatrixBase) for part in parts):
        return _MATRIX[function](*parts)
    if function in _SCALAR and all(part.is_commutative for part in parts):
        return _SCALAR[function](*parts)
    if function in (sympy.cos, sympy.sin, sympy.exp):
        return arithmetic.circular(function, *parts)
    if all(getattr(part, "is_number", False) for part in parts):
        decided = _decide(function, parts)
        if decided is not None:
            return decided
    if issubclass(function, sympy.Function | sympy.Max | sympy.Min | Relational):
        return function(*parts, evaluate=False)
    return function(*parts)


def _decide(function: Any, numbers: list[Any]) -> Any:
    """The value of a function that has jumps or cases; None for any other."""
    if function in (sympy.Eq, sympy.Ne, sympy.KroneckerDelta):
        return _against_zero(function, 0 if is_zero(arithmetic.subtract(*numbers)) else 1)
    if issubclass(function, Relational):
        return _against_zero(function, _compare(*numbers))
    if function in (sympy.Max, sympy.Min):
        return (max if function is sympy.Max else min)(numbers, key=cmp_to_key(_compare))
    if function in (sympy.sign, sympy.floor):
        return S((sign if function is sympy.sign else floor)(*numbers))
    if function in (sympy.Mod, arithmetic.Gcd) and all(number.is_Rational for number in numbers):
        return function(*numbers)
    return None


@cache
def _against_zero(relation: Any, side: int) -> Any:
    return relation(S(side), S.Zero)


def _compare(first: Any, second: Any) -> int:
    return sign(arithmetic.subtract(first, second))
