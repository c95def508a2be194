"""The ways to write one formula, the shortest first. A form may fail where another holds."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, product
from typing import Any

import sympy
from sympy.simplify.fu import TR8

from ..kernel.polynomials import heed_deadline
from ..values.translation import claim_text

_MOST_OPERATIONS = 400  # past this, SymPy may take minutes
_WIDTHS = {"(": 1, ")": 0, "*": 0, "^": 2, "-": 4, "/": 6}  # on paper, where others take 3


def length(formula: Any) -> int:
    text = claim_text(formula).replace("**", "^").replace(" ", "")
    for word in ("factorial", "binomial", "sqrt", "floor", "sin", "cos", "tan", "cot"):
        text = text.replace(word, "f")
    text = re.sub(r"(?<![\^\d])\d+\*(?=\(?-?\d+\)?\^)", r"\g<0>..", text)  # as in 2*2**n
    text = text.replace("-(-1)^", "-..(-1)^")
    return sum(_WIDTHS.get(character, 3) for character in text)


def forms(formula: Any) -> list[Any]:
    formula = sympy.piecewise_fold(formula)
    if isinstance(formula, sympy.Piecewise):
        pieces = [[(_without_floors(y, case), case) for y in forms(x)] for x, case in formula.args]
        return [sympy.Piecewise(*(x[min(k, len(x) - 1)] for x in pieces)) for k in range(8)]
    if sympy.count_ops(formula) > _MOST_OPERATIONS or formula.has(sympy.Indexed):
        return [formula]
    found = [formula]
    negative = (x for x in formula.atoms(sympy.Pow) if x.base.is_negative and _is_opaque(x))
    signed = formula.xreplace({x: (-1) ** x.exp * (-x.base) ** x.exp for x in negative})
    for variant in dict.fromkeys(
        (formula, signed, *_trigonometric(formula), *_with_binomials(signed))
    ):
        heed_deadline()
        factored = _factored(variant)
        arranged = (factored, _multiplied_out(factored), *_absorbed(factored))
        arranged += (_collected(variant), variant)
        found += map(_polished, dict.fromkeys([*arranged, _opaque(sympy.expand, variant)]))
    return sorted(dict.fromkeys(x for x in found if not x.has(sympy.nan, sympy.zoo)), key=length)


def _without_floors(formula: Any, case: Any) -> Any:
    """Where n is even, 2·⌊n/2⌋ is n."""
    if not (isinstance(case, sympy.Eq) and isinstance(case.lhs, sympy.Mod)):
        return formula
    n, modulus = case.lhs.args
    ratios = {x: x / sympy.floor(n / modulus) / modulus for x in formula.atoms(sympy.Mul)}
    return formula.xreplace({x: k * (n - case.rhs) for x, k in ratios.items() if k.is_Integer})


def regrouped(formula: Any) -> Any:
    """SymPy turns (n - 1)/2 into n/2 - 1/2 whenever it rebuilds it, as it does in a new process."""
    if isinstance(formula, sympy.Piecewise):
        return sympy.Piecewise(*((regrouped(x), case) for x, case in formula.args))
    if formula.is_Add:
        return min(formula, _product(*formula.primitive()), key=length)
    return formula


def _is_opaque(x: Any) -> bool:
    varying_power = x.is_Pow and not x.exp.is_Integer and not x.is_number
    return bool(varying_power or x.is_Function or isinstance(x, sympy.Product | sympy.Sum))


def _opaque(change: Callable[[Any], Any], formula: Any) -> Any:
    """A change that leaves alone what stands in functions and in varying powers."""
    names = {x: sympy.Dummy() for x in sympy.preorder_traversal(formula) if _is_opaque(x)}
    return change(formula.xreplace(names)).xreplace({name: x for x, name in names.items()})


def _factored(formula: Any) -> Any:
    """So that r**(2*n) is the square of r**n, unless the bases are too involved for that."""
    simple = all(x.base.is_Atom for x in formula.atoms(sympy.Pow) if not x.exp.is_Integer)
    if simple and not formula.has(sympy.Function, sympy.Product):
        return sympy.factor(formula)
    return _opaque(sympy.factor, formula)


def _absorbed(factored: Any) -> Iterator[Any]:
    """A varying power of a product takes in further factors like its base."""
    for factor in sympy.Mul.make_args(factored):
        base, exponent = factor.as_base_exp()
        if base.is_Mul and not exponent.is_number:
            base = min(base, base.expand(), key=length)
            for shift in (0, -1, 1, -2, 2):
                rest = _opaque(sympy.factor, factored / factor / base**shift)
                yield rest * base ** (exponent + shift)


def _multiplied_out(factored: Any) -> Any:
    """With two factors as one, where that is as short as r**2 - 1."""
    number, factors = factored.as_coeff_mul()
    for left, right in combinations([x for x in factors if x.as_base_exp()[0].is_Add], 2):
        (a, j), (b, k) = left.as_base_exp(), right.as_base_exp()
        if j == k and len(sympy.Add.make_args(both := _opaque(sympy.expand, a * b))) == 2:
            rest = (x for x in factors if x not in (left, right))
            return _multiplied_out(_product(number, both**k, *rest))
    return factored


def _collected(formula: Any) -> Any:
    def collect(plain: Any) -> Any:
        above, below = sympy.fraction(sympy.together(plain))
        names = sorted(above.atoms(sympy.Dummy), key=str)
        terms = above.as_poly(*names) if names else None
        if terms is None:
            return plain
        powers = (sympy.Mul(*map(pow, names, exponents)) for exponents in terms.monoms())
        return sum(sympy.factor(c / below) * x for c, x in zip(terms.coeffs(), powers, strict=True))

    return _opaque(collect, formula)


def _polished(formula: Any) -> Any:
    """Each product with its powers joined, and its sign and number moved where they cost least."""
    if formula.is_Add:
        return sympy.Add(*map(_polished, formula.args))
    if formula.func in (sympy.sin, sympy.cos, sympy.tan, sympy.cot):
        angle = formula.args[0]
        top, bottom = sympy.fraction(sympy.together(angle))
        return formula.func(min(angle, sympy.factor(angle), top / bottom.expand(), key=length))
    if formula.is_Pow and formula.base == -1:
        terms = sympy.Add.make_args(formula.exp)
        return formula.base ** sum(x for x in terms if not x.as_coeff_Mul()[0].is_even)
    if formula.is_Pow and formula.base.func is sympy.cot and formula.exp.is_negative:
        return _polished(sympy.tan(*formula.base.args)) ** -formula.exp
    if formula.is_Pow and formula.base.is_Mul and not formula.exp.is_Integer:
        return _multiplied_out(_polished(formula.base)) ** formula.exp
    if formula.is_Pow:
        return _polished(formula.base) ** formula.exp
    if not formula.is_Mul:
        return formula
    number, factors = formula.as_coeff_mul()
    factors = sympy.Mul.make_args(sympy.powsimp(sympy.Mul(*map(_polished, factors)), combine="exp"))
    best = _product(number, *factors)
    for factor in factors:
        number, rest = best.as_coeff_mul()
        if factor in rest:
            others = [x for x in rest if x != factor]
            moved = (_product(number * c, x, *others) for c, x in _rescaled(factor))
            best = min([best, *moved], key=length)
    return best


def _product(number: Any, *factors: Any) -> Any:
    """SymPy would multiply a number into a sum."""
    rest = sympy.Mul(*factors)
    spread = rest.is_Add and abs(number) != 1
    return sympy.Mul(number, rest, evaluate=False) if spread else number * rest


def _rescaled(factor: Any) -> Iterator[tuple[Any, Any]]:
    """Pairs whose product is the factor."""
    base, exponent = factor.as_base_exp()
    if base == -1 and not exponent.is_number:
        yield from ((-1, base ** (exponent + shift)) for shift in (-1, 1))
    elif base.is_Integer and not exponent.is_number:
        for shift in (1, -1, 2, -2, 3, -3):
            yield base**-shift, base ** (exponent + shift)
    elif base.is_Add and exponent.is_Integer:
        yield (-1) ** exponent, (-base) ** exponent


def _trigonometric(formula: Any) -> Iterator[Any]:
    waves = formula.atoms(sympy.sin, sympy.cos)
    angles = {x.args[0] for x in waves}
    if len(angles) == 1:
        (angle,) = angles
        half = sympy.cancel(angle / 2)
        cosine, sine, u = sympy.cos(angle), sympy.sin(angle), sympy.Dummy()
        yield formula.xreplace({cosine: sine * sympy.cot(angle)})
        yield TR8(_opaque(sympy.expand, formula))
        yield formula.xreplace({cosine: 1 - 2 * sympy.sin(half) ** 2})
        yield formula.xreplace({cosine: 2 * sympy.cos(half) ** 2 - 1})
        tangent = formula.xreplace({cosine: (1 - u**2) / (1 + u**2), sine: 2 * u / (1 + u**2)})
        yield _factored(tangent).xreplace({u: sympy.tan(half)})
        yield _factored(tangent.xreplace({u: 1 / u})).xreplace({u: sympy.cot(half)})
    elif angles and sympy.count_ops(formula) < 100:
        above, below = sympy.fraction(sympy.together(formula))
        yield TR8(_opaque(sympy.expand, above)) / below
        if sympy.count_ops(formula) < 40:
            yield sympy.trigsimp(formula)


def _with_binomials(formula: Any) -> Iterator[Any]:
    """Factorials that differ by a constant as one, and then as binomial coefficients."""
    groups: dict[Any, list[Any]] = {}
    for x in sympy.ordered(formula.atoms(sympy.factorial)):
        groups.setdefault(x.args[0].expand().as_coeff_Add()[1], []).append(x)
    if not 0 < len(groups) <= 5 or formula.has(sympy.Product):
        return
    shifts = (0, 1, -1, 2) if len(groups) <= 3 else (0, 1)
    found = []
    for chosen in product(shifts, repeat=len(groups)):
        heed_deadline()
        tops = [stem + shift for stem, shift in zip(groups, chosen, strict=True)]
        renamed = {
            x: sympy.factorial(top) * sympy.rf(top + 1, (x.args[0] - top).expand())
            for top, group in zip(tops, groups.values(), strict=True)
            for x in group
        }
        found.append(_factored(formula.xreplace(renamed)))
    for plain in sorted(found, key=length)[:5]:
        yield plain
        tops = [x.args[0] for x in sympy.ordered(plain.atoms(sympy.factorial))]
        for top, bottom in product(tops, tops):
            if top - bottom in tops:
                parts = sympy.factorial(bottom) * sympy.factorial(top - bottom)
                yield plain.xreplace({sympy.factorial(top): sympy.binomial(top, bottom) * parts})


def in_angles(formula: Any, angles: Mapping[Any, Any]) -> Any:
    """With sines and cosines of x in place of each stand-in u = tan(x/2)."""
    for u, angle in angles.items():
        formula = _in_angle(formula, u, angle)
    return formula


def _in_angle(formula: Any, u: Any, angle: Any) -> Any:
    if not formula.has(u):
        return formula
    if not formula.is_rational_function(u):
        return formula.func(*(_in_angle(arg, u, angle) for arg in formula.args))
    sine, cosine = sympy.sin(angle / 2), sympy.cos(angle / 2)
    whole = sympy.S.One
    for factor in sympy.Mul.make_args(_opaque(sympy.factor, formula)):
        base, exponent = factor.as_base_exp()
        if base.has(u):
            polynomial = sympy.Poly(base, u)
            degree = polynomial.degree()
            waves = (c * TR8(sine**k * cosine ** (degree - k)) for (k,), c in polynomial.terms())
            base = _opaque(sympy.expand, sympy.Add(*waves)) / cosine**degree
        whole *= base**exponent
    doubled = whole.xreplace({cosine: sympy.sin(angle) / (2 * sine)})
    return min(whole, doubled, key=length)
