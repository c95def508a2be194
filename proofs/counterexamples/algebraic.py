"""Closed terms for the real roots of a polynomial, and for a number known only by its digits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import arb, ctx, fmpz_mat
from gmpy2 import mpq

from ..kernel.roots import polynomial, real_roots
from ..language import terms as t
from ..language.terms import Term, make

_MAX_DEGREE = 6
_MAX_COEFFICIENT = 10**6


def roots_of(coefficients: Sequence[Any]) -> list[tuple[arb, Term]]:
    """The real roots, each as a ball and as its plainest term. The constant term comes first."""
    found = []
    for factor, _ in polynomial(coefficients).numer().factor()[1]:
        whole = [mpq(int(c)) for c in factor.coeffs()]
        found += [(x, _root(whole, k, x)) for k, x in enumerate(real_roots(whole))]
    return found


def _root(coefficients: list[Any], index: int, ball: arb) -> Term:
    constant, *middle, leading = coefficients
    if not middle:
        return t.number(-constant / leading)
    if len(middle) == 1:
        vertex = -middle[0] / (2 * leading)
        root = make("sqrt", t.number(vertex**2 - constant / leading))
        return t.plus(t.number(vertex), root if index else t.negative(root))
    if any(middle):
        return make("root", t.number(index), *map(t.number, coefficients))
    root = make("rpow", t.number(abs(constant / leading)), t.number(mpq(1, len(middle) + 1)))
    return root if ball > 0 else t.negative(root)


def _recognised(x: arb) -> Term | None:
    """A root of a polynomial with small coefficients, found by lattice reduction."""
    bits = ctx.prec // 2
    if not abs(x) < _MAX_COEFFICIENT:
        return None
    scaled = [(x**k * 2**bits).mid().floor().unique_fmpz() or 0 for k in range(_MAX_DEGREE + 1)]
    rows = [[int(j == k) for j in range(len(scaled))] + [y] for k, y in enumerate(scaled)]
    lattice: Any = fmpz_mat(rows)
    relation = [int(c) for c in lattice.lll().tolist()[0][:-1]]
    if max(map(abs, relation)) > _MAX_COEFFICIENT:
        return None
    near = (root for ball, root in roots_of(relation) if abs(ball - x) < arb(2) ** (-bits // 2))
    return next(near, None)


def closed_forms(x: arb) -> Iterator[Term]:
    """Terms that agree with x to many digits: algebraic numbers, and simple functions of them."""
    if y := _recognised(x):
        yield y
    elif y := _recognised(x / arb.pi()):
        yield t.times(y, t.PI)
    elif y := _recognised(x.exp()) if abs(x) < 10 else None:
        yield make("log", y)
    elif y := _recognised(abs(x).log()):
        yield make("exp", y) if x > 0 else t.negative(make("exp", y))
    else:
        for parts in (1, 2, 3, 4, 6):
            if y := _recognised((x / parts).tan()):
                turns = t.number(round(float(x / parts / arb.pi())))
                angle = t.plus(make("atan", y), t.times(turns, t.PI) if turns.data else t.ZERO)
                yield t.times(t.number(parts), angle)
