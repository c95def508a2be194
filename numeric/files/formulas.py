"""The SymPy value of a parsed cell. Its size is bounded first, so that it is cheap to make."""

import ast
import math
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
import sympy

from ...symbolic.arithmetic.factor_cache import repair_factor_cache
from ...symbolic.errors import InputError
from ...symbolic.grammar import chain, chain_kind
from . import limits
from .numerals import decimal

_TRANSCENDENTAL = ("exp", "log", "sin", "cos", "tan")
_ROOTS = {"sqrt": sympy.S.Half, "Invert": sympy.S.Half, "cbrt": sympy.Rational(1, 3)}

repair_factor_cache()


class _Sized(NamedTuple):
    """A value, with bounds on the digits, the degree and the number of terms of its expansion."""

    value: Any
    digits: float = 0
    degree: float = 0
    terms: int = 1


def formula_value(tree: ast.expr, units: Collection[str]) -> Any:
    """The value of `tree`, in which the names in `units` are the imaginary unit."""
    value = _evaluate(tree, units).value
    if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise InputError("it is infinite or undefined")
    return value


def with_real_symbols(matrix: Any) -> Any:
    """What a reader returned, with every symbol declared real."""

    def real(entry: Any) -> Any:
        symbols = getattr(entry, "free_symbols", ())
        swaps = {symbol: sympy.Symbol(symbol.name, real=True) for symbol in symbols}
        return entry.xreplace(swaps) if swaps else entry

    is_exact_table = isinstance(matrix, np.ndarray) and matrix.dtype == object
    return np.frompyfunc(real, 1, 1)(matrix) if is_exact_table else matrix


def _evaluate(tree: ast.expr, units: Collection[str]) -> _Sized:
    def values(operands: Iterable[ast.expr]) -> list[_Sized]:
        parts, digits = [], 0.0
        for operand in operands:
            parts.append(_evaluate(operand, units))
            _checked(digits := digits + parts[-1].digits, 0, 1)
        return parts

    match tree:
        case ast.Name(numeral) if not numeral.isidentifier():
            return _exactly_sized(sympy.Rational(decimal(numeral)))
        case ast.Name(name) if name not in units:
            return _Sized(sympy.pi if name == "pi" else sympy.Symbol(name), degree=1)
        case ast.UnaryOp(sign, operand):
            return _call(type(sign).__name__, values([operand]))
        case ast.Call(ast.Name(name), arguments):
            return _call(name, values(arguments))
        case ast.BoolOp(_, pieces):
            return _sum(values(pieces))
        case ast.BinOp(left, ast.Pow(), right):
            base, exponent = values([left, right])
            return _power(base, exponent.value)
        case ast.BinOp():
            operands, inverted = zip(*chain(tree), strict=True)
            join, invert = (_sum, _negative) if chain_kind(tree) == "add" else (_product, _inverse)
            pairs = zip(values(operands), inverted, strict=True)
            return join([invert(part) if is_inverted else part for part, is_inverted in pairs])
    return _Sized(sympy.I)


def _negative(part: _Sized) -> _Sized:
    return part._replace(value=-part.value)


def _inverse(part: _Sized) -> _Sized:
    return _power(part, sympy.S.NegativeOne)


def _call(name: str, parts: list[_Sized]) -> _Sized:
    first = parts[0]
    if name in _ROOTS:
        return _power(first, _ROOTS[name])
    if name in ("Fraction", "Rational"):
        return _product([first, _inverse(parts[1])])
    if name == "complex":
        return _sum([first, _product([_Sized(sympy.I), parts[1]])])
    if name in ("float64", "int64", "UAdd", "USub"):
        return _negative(first) if name == "USub" else first
    if name in _TRANSCENDENTAL:
        # Towers such as exp(exp(exp(9))) have no bound that is cheap to find.
        if first.value.has(sympy.E, *(getattr(sympy, other) for other in _TRANSCENDENTAL)):
            raise InputError(f"{', '.join(_TRANSCENDENTAL)} may not be nested")
        _check_radicand(first)
        if name == "exp" and _magnitude(first.value) > limits.EXPONENT:
            raise limits.LimitError("the argument of exp", limits.EXPONENT)
        return _Sized(getattr(sympy, name)(first.value), first.digits, 1, first.terms)
    if name == "conjugate":
        return first._replace(value=sympy.conjugate(first.value))
    if first.value.free_symbols and not first.value.is_Symbol:
        raise InputError(f"{name} takes a number or one symbol")  # SymPy would expand the rest.
    _check_radicand(first)
    return first._replace(value=getattr(sympy, name)(first.value))


def _sum(parts: list[_Sized]) -> _Sized:
    digits = sum(part.digits for part in parts) + math.log10(len(parts))
    size = _checked(digits, max(part.degree for part in parts), sum(part.terms for part in parts))
    return _exactly_sized(sympy.Add(*(part.value for part in parts)), size)


def _product(parts: list[_Sized]) -> _Sized:
    digits, degree = sum(part.digits for part in parts), sum(part.degree for part in parts)
    size = _checked(digits, degree, math.prod(part.terms for part in parts))
    # SymPy merges the roots of a product, and then factors the merged radicand.
    roots = [part for part in parts if _has_root(part.value)]
    if len(roots) > 1:
        _check_radicand(_Sized(None, sum(part.digits for part in roots) / 2))
    return _exactly_sized(sympy.Mul(*(part.value for part in parts)), size)


def _power(base: _Sized, exponent: Any) -> _Sized:
    if exponent.is_Symbol or (-exponent).is_Symbol:
        return _Sized(base.value**exponent, base.digits, base.degree + 1, base.terms)
    if not exponent.is_Rational:
        raise InputError("an exponent must be a rational number or one symbol")
    if abs(exponent.p) > limits.EXPONENT:
        raise limits.LimitError("the exponent", limits.EXPONENT)
    if exponent.q > limits.ROOT_INDEX:
        raise limits.LimitError("the index of the root", limits.ROOT_INDEX)
    if exponent.q > 1:
        _check_radicand(base._replace(digits=base.digits * (exponent.q - 1)))
    if exponent < 0 and base.value == 0:
        raise InputError("it divides by zero")
    times = max(1, math.ceil(abs(exponent.p) / exponent.q))
    size = _checked(
        base.digits * times, base.degree * times, math.comb(base.terms + times - 1, times)
    )
    return _exactly_sized(base.value**exponent, size)


def _has_root(value: Any) -> bool:
    return any(not power.exp.is_Integer for power in value.atoms(sympy.Pow))


def _magnitude(value: Any) -> Any:
    """The size of `value` with 1 for each symbol, term by term so that nothing cancels."""
    ones = dict.fromkeys(value.free_symbols, sympy.S.One)
    sizes = [abs(term.xreplace(ones).evalf(5)) for term in sympy.Add.make_args(value)]
    return sum(size for size in sizes if size.is_finite)


def _check_radicand(argument: _Sized) -> None:
    if argument.digits > limits.RADICAND_DIGITS:
        what = "the number of digits under a root or in a function"
        raise limits.LimitError(what, limits.RADICAND_DIGITS)


def _checked(digits: float, degree: float, terms: int) -> _Sized:
    if digits > limits.DIGITS:
        raise limits.LimitError("the number of digits", limits.DIGITS)
    if degree > limits.DEGREE:
        raise limits.LimitError("the degree", limits.DEGREE)
    if terms > limits.TERMS:
        raise limits.LimitError("the number of terms, once expanded,", limits.TERMS)
    return _Sized(None, digits, degree, terms)


def _exactly_sized(value: Any, bound: _Sized | None = None) -> _Sized:
    if bound is None or value.is_Rational:
        return _Sized(value, math.log10(max(abs(value.p), value.q)))
    return bound._replace(value=value)
