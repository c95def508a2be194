"""Linear recurrences: solved if their coefficients are constant, and else only found."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations_with_replacement
from math import prod
from typing import Any

import sympy
from gmpy2 import mpq

from ....symbolic.arithmetic.sympy_numbers import rational
from .combinations import SPARE, Column, Solver, fitted, formulas_for, relation
from .families import Family, Guess, Point, is_rational
from .relations import first_relation

_Z = sympy.Dummy("z")
# The values may be those of a recurrence, over one or two of these factors a·n + b.
_FACTORS = [(1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (2, -1), (1, 3), (2, 3)]
_DENOMINATORS = [x for k in range(3) for x in combinations_with_replacement(_FACTORS, k)]


@lru_cache(maxsize=1000)
def exactly(formula: Any) -> Callable[[Point], Any]:
    """A formula as a function of a point. It raises ArithmeticError where that is not rational."""
    symbols = list(formula.free_symbols)

    @cache
    def value(*values: Any) -> Any:
        result = formula.xreplace(dict(zip(symbols, map(rational, values), strict=True))).doit()
        if not result.is_Rational:
            raise ArithmeticError
        return mpq(result.p, result.q)

    return lambda point: value(*(point[v] for v in symbols))


def power(base: Any, exponent: Any) -> Any:
    above, below = (x.as_base_exp() for x in sympy.fraction(sympy.factor(base)))
    return above[0] ** (above[1] * exponent) * below[0] ** (-below[1] * exponent)


def _recurrence(samples: Sequence[Any], factors: Sequence[Any], most: int) -> list[Any] | None:
    if not samples or not is_rational(samples):
        return None
    values = [y * prod(a * x + b for a, b in factors) for x, y in samples]
    found = first_relation([values[k : len(values) - most + k] for k in range(most + 1)])
    return found if found and found[0] else None


def constant_recurrences(family: Family, rest: Point, count: int, solve: Solver) -> Iterator[Guess]:
    samples, n = family.run(rest, count), family.first
    for factors in _DENOMINATORS if count > 8 else _DENOMINATORS[:1]:
        if found := _recurrence(samples, factors, (count - 2) // 2):
            break
    else:
        return
    order = len(found) - 1

    def coefficients(point: Point) -> list[Any] | None:
        own = _recurrence(family.run(point, 2 * order + 1), factors, order)
        return own if own and len(own) > order else None

    other = family.run(family.beside(rest), 2 * order + 1)
    if other and not _recurrence(other, factors, order):
        return
    formulas = formulas_for(family.components(order, coefficients, outer=True), solve)
    if not formulas:
        return
    characteristic = sympy.factor(sum(c * _Z**k for k, c in enumerate([*formulas, 1])))
    powers = [x.as_base_exp() for x in sympy.Mul.make_args(characteristic) if x.has(_Z)]
    polynomials = [(sympy.Poly(factor, _Z), int(times)) for factor, times in powers]
    if any(factor.degree() > 2 for factor, _ in polynomials):
        return
    below = Column(
        sympy.Mul(*(a * n + b for a, b in factors)),
        lambda x, _: mpq(prod(a * x + b for a, b in factors)),
        below=True,
    )

    def columns(shift: int) -> list[Column]:
        return [
            *(
                solution.times_power(n, degree)
                for factor, times in polynomials
                for solution in _solutions(family, factor, shift)
                for degree in range(times)
            ),
            below,
        ]

    def terms(shift: int) -> int:
        return sum(map(bool, relation(columns(shift), samples, rest) or ()))

    shifts = (0, 1, 2, 3, -1) if any(x.degree() == 2 for x, _ in polynomials) else (0,)
    if (formula := fitted(family, columns(min(shifts, key=terms)), solve)) is not None:
        times = f", times {below.formula}," * bool(factors)
        shown = "" if family.angles else f" {characteristic.xreplace({_Z: sympy.Symbol('z')})}"
        words = f"of order {order}, whose characteristic polynomial{shown} gives the formula"
        yield Guess(formula, f"The values{times} obey a linear recurrence in {n} {words}.")


def _solutions(family: Family, factor: Any, shift: int) -> list[Column]:
    """For roots α and β: (αᵐ − βᵐ)/(α − β) and αᵐ + βᵐ, which are rational."""
    step, m = family.stride[0], family.counter
    lead, *others = factor.all_coeffs()
    total = sympy.factor(-others[0] / lead)
    total_at = exactly(total)
    if factor.degree() == 1:
        return [Column(power(total, m), lambda x, rest: total_at(rest) ** int(x // step))]
    product, m = sympy.factor(others[1] / lead), m + shift
    product_at = exactly(product)

    def lucas(first: int) -> Callable[[Any, Point], Any]:
        def at(x: Any, rest: Point) -> Any:
            s, p = total_at(rest), product_at(rest)
            now, then = mpq(first), s if first else mpq(1)
            for _ in range(int(x // step) + shift):
                now, then = then, s * then - p * now
            return now

        return at

    if polar := _polar(family, total, product):
        scale, angle = power(polar[0], m), polar[1]
        odd = scale * sympy.sin(m * angle) / (polar[0] * sympy.sin(angle))
        even = 2 * scale * sympy.cos(m * angle)
    else:
        root = sympy.sqrt(sympy.factor(total**2 - 4 * product))
        upper, lower = (sympy.together((total + side * root) / 2) ** m for side in (1, -1))
        odd, even = (upper - lower) / root, upper + lower
    return [Column(odd, lucas(0)), Column(even, lucas(2))]


def _polar(family: Family, total: Any, product: Any) -> tuple[Any, Any] | None:
    """The modulus and angle of conjugate roots, if the angle has a name."""
    modulus = sympy.powdenest(sympy.sqrt(product), force=True)
    if modulus.has(sympy.I):
        return None
    cosine = sympy.cancel(total / (2 * modulus))
    if cosine.is_number:
        angle = sympy.acos(cosine)
        return (modulus, angle) if (angle / sympy.pi).is_Rational else None
    for u, angle in family.angles.items():
        for times in range(1, 9):
            known = sympy.chebyshevt(times, (1 - u**2) / (1 + u**2))
            for sign in (1, -1):
                if cosine.free_symbols == {u} and sympy.cancel(cosine - sign * known) == 0:
                    return sign * modulus, times * angle
    return None


def polynomial_recurrence(samples: Sequence[Any], n: Any) -> Any:
    """A sum of polynomials times f(n), f(n + 1), … that is zero on consecutive samples, or None."""
    f = sympy.Function("f")
    for order in range(1, 5):
        rows = len(samples) - order
        layout = [(d, k) for d in range(rows) for k in range(order + 1)][: rows - SPARE]
        table = [[samples[r][0] ** d * samples[r + k][1] for r in range(rows)] for d, k in layout]
        if table and (found := first_relation(table)):
            terms = (
                rational(c) * n**d * f(n + k) for c, (d, k) in zip(found, layout, strict=False)
            )
            whole = sympy.Add(*terms).as_content_primitive()[1]
            return sympy.collect(whole, list(whole.atoms(f)), sympy.factor)
    return None
