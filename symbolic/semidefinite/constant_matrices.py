"""Whether a Hermitian matrix of constants such as √2 and cos(1) is semidefinite, exactly."""

from functools import cache
from math import lcm
from typing import Any

import sympy

from ..arithmetic.enclosure import is_zero, sign
from ..errors import CertificationError

_MOST_TERMS = 500
_WAVES = [sympy.sin, sympy.cos, sympy.sinh, sympy.cosh]


def has_no_negative_eigenvalue(hermitian: Any) -> bool:
    """By Bareiss's elimination, with each irrational number standing as a variable.

    Every entry on the way is a minor, so the cost grows with the rank and not with the order.
    """
    order = hermitian.rows
    expanded = cache(lambda entry: sympy.expand(entry.rewrite(_WAVES, sympy.exp)))
    entries = [expanded(entry) for entry in hermitian]
    as_powers, meanings, clearing = _exponentials_as_powers(entries)
    cleared = [sympy.expand(entry.xreplace(as_powers) * clearing) for entry in entries]
    ring, flat = sympy.sring(cleared, field=True)
    rows, previous = [flat[i * order : (i + 1) * order] for i in range(order)], ring.one
    rank = 0

    @cache
    def value(minor: Any) -> Any:
        number = minor.as_expr().xreplace(meanings)
        return 0 if is_zero(number) else number

    while rows:
        (pivot, *top), *rest = rows
        if len(pivot) > _MOST_TERMS:
            raise CertificationError(
                "M is singular, or nearly so, which only exact arithmetic can show, and the minors "
                f"of its irrational entries run to more than {_MOST_TERMS} terms"
            )
        if value(pivot) == 0:
            if any(value(minor) != 0 for minor in top):
                return False
            rows = [row[1:] for row in rest]
            continue
        rank += 1
        if sign(sympy.re(value(pivot) / clearing.xreplace(meanings) ** rank, evaluate=False)) < 0:
            return False
        rows = [
            [(pivot * x - left * y).exquo(previous) for x, y in zip(row, top, strict=True)]
            for left, *row in rest
        ]
        previous = pivot
    return True


def _exponentials_as_powers(entries: list[Any]) -> tuple[dict[Any, Any], dict[Any, Any], Any]:
    """Each exp(r·a) as a power of one variable for a; what the variables mean; and a product of
    them that clears the negative powers."""
    multiples: dict[Any, dict[Any, Any]] = {}
    for exponential in set().union(*(entry.atoms(sympy.exp) for entry in entries)):
        multiple, unit = exponential.exp.as_coeff_Mul()
        multiples.setdefault(unit, {})[exponential] = multiple
    as_powers: dict[Any, Any] = {}
    meanings, clearing = {}, sympy.S.One
    for unit, family in multiples.items():
        variable, denominator = sympy.Dummy(), lcm(*(r.q for r in family.values()))
        meanings[variable] = sympy.exp(unit / denominator)
        as_powers |= {key: variable ** (r * denominator) for key, r in family.items()}
        clearing *= variable ** max(0, -min(family.values()) * denominator)
    return as_powers, meanings, clearing
