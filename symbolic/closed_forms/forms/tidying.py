"""SymPy's simplifications of a substituted formula, for display, kept where balls confirm them."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from sympy.core.relational import Relational

from ...arithmetic.enclosure import (
    enclose,
    half_turns,
    is_zero,
    narrowing,
    simple_fraction,
)
from ...errors import CertificationError
from .arithmetic import gaussian, subtract

_BITS = 512
# Tidiness is not worth a long wait.
_SPARE_BITS = 2**14
# Past this denominator cos(πp/q) is clearer than its radicals, and SymPy is slow to look.
_RADICALS_UP_TO = 12
_LEFT_ALONE = (sympy.Piecewise, sympy.Max, sympy.Min, sympy.Abs, sympy.floor, Relational)


@lru_cache(maxsize=4096)
def tidy(term: Any) -> Any:
    """`term`, as `substitute` left it, in a shorter form of the same value."""
    if isinstance(term, sympy.MatrixBase):
        return term.applyfunc(tidy)
    if not term.is_number:
        return _rebuilt(term, tidy)
    if gaussian(term) is not None:
        return term
    with suppress(CertificationError):
        if (number := _hidden_rational(term)) is not None:
            return number
    shorter = _shortest(_simplified(term))
    with suppress(CertificationError):
        if _agree(shorter, term):
            return shorter
    return term


@lru_cache(maxsize=4096)
def _simplified(constant: Any) -> Any:
    if constant.is_Pow and not constant.exp.is_Integer:
        return tidy(constant.base) ** constant.exp
    return _rebuilt(constant, _simplified)


def _rebuilt(term: Any, simplify: Callable[[Any], Any]) -> Any:
    """`term` through SymPy's own constructor, from simplified parts."""
    if not term.args or isinstance(term, sympy.CRootOf):
        return term
    parts = [simplify(part) for part in term.args]
    turns = half_turns(term)
    if isinstance(term, _LEFT_ALONE) or (turns is not None and turns.q > _RADICALS_UP_TO):
        return term.func(*parts, evaluate=False)
    if turns is not None:
        return term.func(*parts).expand(complex=True)
    if isinstance(term, sympy.sin | sympy.cos):
        return term.func(sympy.factor_terms(parts[0], clear=True), evaluate=False)
    return term.func(*parts)


def _shortest(constant: Any) -> Any:
    """A small expression in square roots, over a rational denominator unless that is longer."""
    if constant.has(sympy.Function, sympy.CRootOf) or sympy.count_ops(constant) > 60:
        return constant
    rationalised = sympy.expand(sympy.radsimp(constant))
    return (
        rationalised if sympy.count_ops(rationalised) <= sympy.count_ops(constant) + 2 else constant
    )


def _hidden_rational(constant: Any) -> Any:
    ball = enclose(constant, _BITS)
    if not ball.is_finite():
        return None
    guess = simple_fraction(ball, _BITS // 4)
    return guess if is_zero(subtract(constant, guess), _SPARE_BITS) else None


def _agree(first: Any, second: Any) -> bool:
    """Whether two constants share their first `_BITS` bits, however small they are."""
    one, other = (
        next(b for b in narrowing(term, _BITS, _SPARE_BITS) if b.rel_accuracy_bits() >= _BITS)
        for term in (first, second)
    )
    return bool(one.overlaps(other))
