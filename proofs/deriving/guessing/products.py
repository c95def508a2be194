"""Product formulas: sequences that are simpler in the ratios of their neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy
from flint import arb

from ...values.translation import new_symbol
from .combinations import Solver
from .families import Family, Guess, Point
from .recurrences import exactly, power


def products(family: Family, solve_ratio: Solver, solve: Solver) -> Iterator[Guess]:
    n, (step, remainder) = family.first, family.stride

    def ratio_at(value: Any, point: Point) -> Any:
        following = {**point, n: point[n] + step}
        after = family.value(following) if family.allows(following) else None
        if after is None or isinstance(after, arb) or isinstance(value, arb) or not value:
            return None
        return after / value

    ratio = solve_ratio(family.mapped(ratio_at))
    if not ratio or ratio.has(sympy.Piecewise):
        return
    m = sympy.Dummy("m")
    in_steps = ratio.xreplace({family.counter: m}).xreplace({n: step * m + remainder})
    closed = _product_below(in_steps, m, family).xreplace({m: family.counter})
    closed_at = exactly(closed)

    def constant(rest: Point) -> Any:
        try:
            ((x, value),) = family.samples(rest, 1)
            return value / closed_at({**rest, n: x})
        except (ArithmeticError, ValueError, TypeError):
            return None

    if factor := solve(replace(family, variables=family.variables[1:], function=constant)):
        words = f"The value at {n} + {step} is {ratio} times that at {n}."
        yield Guess(factor * closed, words)


def self_powers(family: Family, solve: Solver) -> Iterator[Guess]:
    """Multiples of nⁿ and its like, whose ratios are no simpler than they are."""
    n = family.first
    for shift in (0, 1, -1, 2):
        rest = solve(family.mapped(lambda y, x, s=shift: _over(y, x[n] + s, x[n])))  # type: ignore[misc]
        if rest is not None:
            yield Guess(rest * (n + shift) ** n, f"Over {(n + shift) ** n}, the values are {rest}.")


def _over(value: Any, base: Any, exponent: Any) -> Any:
    return None if isinstance(value, arb) or not base else value / base ** int(exponent)


def _product_below(ratio: Any, m: Any, family: Family) -> Any:
    """Up to a constant, the product of the ratio over the integers below m."""
    closed, left = sympy.S.One, sympy.S.One
    shifts: Counter[Any] = Counter()  # of the factors m + shift
    for factor in sympy.Mul.make_args(sympy.factor(ratio)):
        base, exponent = factor.as_base_exp()
        line = base.as_poly(m) if exponent.is_Integer else None
        if not factor.has(m):
            closed *= power(factor, m)
        elif not base.has(m) and not (slope := sympy.cancel(exponent / m)).has(m):
            closed *= base ** (slope * m * (m - 1) / 2)
        elif line and line.degree() == 1 and line.LC().is_number:
            closed *= power(line.LC() ** exponent, m)
            shifts[line.TC() / line.LC()] += int(exponent)
        else:
            left *= factor
    # Gauss: the factors m + s + j/d, for j from 0 to d − 1, make the factorial of a multiple of m.
    for d in (4, 3, 2, 1):
        closed *= _merged(shifts, m)
        for shift in list(shifts):
            if (times := shifts[shift]) and _denominator(shift, family) == d:
                start = shift - shift.as_coeff_Add()[0] % 1
                closed *= (sympy.factorial(d * (m + start) - 1) / d ** (d * m)) ** times
                for j in range(d):
                    shifts[start + sympy.Rational(j, d)] -= times
                closed *= _merged(shifts, m)
    left *= sympy.Mul(*((m + shift) ** times for shift, times in shifts.items()))
    if left == 1:
        return closed
    k = new_symbol("kl", ratio, *family.variables)
    edge = [
        x for x in range(4) if left.xreplace({m: sympy.S(x)}).doit() in (0, sympy.zoo, sympy.nan)
    ]
    first = max(edge, default=-1) + 1
    forms = (
        sympy.Product(sympy.factor(left.xreplace({m: k - back})), (k, first + back, m - 1 + back))
        for back in (0, 1)
    )
    return closed * min(forms, key=sympy.count_ops)


def _denominator(shift: Any, family: Family) -> int | None:
    """The least d for which d·shift is sure to be whole."""
    line = shift.as_coefficients_dict()
    if all(x == 1 or x in family.integers for x in line):
        return int(sympy.lcm([c.q for c in line.values()]))
    return None


def _merged(shifts: Counter[Any], m: Any) -> Any:
    """Merge the shifts that differ by an integer, at the cost of the function returned."""
    closed = sympy.S.One
    merged: Counter[Any] = Counter()
    for shift, times in shifts.items():
        twin = next((x for x in merged if (shift - x).is_Integer), shift)
        closed *= sympy.rf(m + twin, shift - twin) ** times
        merged[twin] += times
    shifts.clear()
    shifts.update(merged)
    return closed
