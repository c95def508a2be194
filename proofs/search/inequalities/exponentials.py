"""Exponentials, powers and logarithms: their laws, signs, order and tangents."""

from __future__ import annotations

from itertools import combinations, permutations
from math import lcm

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.factoring import common_units
from ..steps.attempt import occurring, raised, tidy
from ..steps.knowledge import Knowledge

_MAX_POWER = 12
_MAX_COMPARED = 5


def _real(known: Knowledge, *ops: str) -> list[Term]:
    return [x for x in known.terms(*ops) if x.sort.kind != "complex"]


def open_complex_functions(known: Knowledge) -> None:
    """Euler's formula, and the principal logarithm and root."""
    for term in known.terms("exp"):
        if term.sort.kind == "complex":
            x, y = (tidy(make(op, term.args[0])) for op in ("re", "im"))
            turn = t.plus(make("cos", y), t.times(t.IMAGINARY_UNIT, make("sin", y)))
            known.link(term, turn if x is t.ZERO else t.times(make("exp", x), turn))
    for term in known.terms("clog"):
        known.cite("complex_log", z=term.args[0])
    for term in known.terms("csqrt"):
        known.cite("complex_sqrt", z=term.args[0])
        known.link(raised(term, 2), term.args[0])


def relate_exponentials(known: Knowledge) -> None:
    """Write each as a product of powers of a few."""
    terms = known.terms("pow", "rpow") + _real(known, "exp")
    units = common_units(dict(part.exponent) for x in terms for part in normalise(x))

    def product(part: Monomial) -> Term:
        factors = [p.written_monomial(part._replace(exponent=frozenset()))]
        for inner, c in sorted(part.exponent, key=lambda pair: p.order(pair[0])):
            unit = abs(units[inner]) if abs(c / units[inner]) <= _MAX_POWER else abs(c)
            base = p.written(p.monomial(exponent={inner: unit}))
            factors.append(raised(base, int(c / unit)))
            if p.lone_logarithm(inner) and unit.denominator <= _MAX_POWER:
                whole = raised(base, int(unit.denominator))
                known.link(whole, tidy(whole))
        return t.times(*factors)

    for term in terms:
        value = sorted(normalise(term).items(), key=lambda pair: p.order(pair[0]))
        known.link(term, t.plus(*(t.times(t.number(c), product(part)) for part, c in value)))
    for term in _real(known, "pow"):
        known.cite("power_signs", x=term.args[0], k=term.args[1])
    roots = [x.args[0] for x in occurring(("sqrt",), known.goal.conclusion)]
    for term in known.terms("log"):
        _expand_logarithm(known, term)
        if term.args[0] in roots:
            known.cite("log_root", x=term.args[0])
    for term in _real(known, "exp"):
        known.cite("exp_sign", x=term.args[0])


def _expand_logarithm(known: Knowledge, term: Term) -> None:
    (x,) = term.args
    known.link(term, tidy(term))
    known.cite("log_sign", x=x)
    if x.op == "pow" and known.cite("log_power", x=x.args[0], k=x.args[1]):
        _expand_logarithm(known, make("log", x.args[0]))


def compare_exponentials(known: Knowledge) -> None:
    for term in _real(known, "pow"):
        base, exponent = term.args
        if known.cite("power_as_exp", x=base, k=exponent):
            known.cite("exp_sign", x=t.times(exponent, make("log", base)))
            known.cite("log_sign", x=base)
    for x, y in combinations(_real(known, "exp")[:_MAX_COMPARED], 2):
        known.cite("exp_order", x=x.args[0], y=y.args[0])
    for x, y in combinations(known.terms("log")[:_MAX_COMPARED], 2):
        known.cite("log_order", x=x.args[0], y=y.args[0])


def exponentiate_logarithms(known: Knowledge) -> None:
    """A combination of logarithms has the sign of its exponential less 1."""
    for formula in (known.goal.conclusion, *known.relevant()):
        relation = formula.args[0] if formula.op == "not" else formula
        if relation.op not in ("eq", "le", "lt") or not relation.args[0].sort.is_number:
            continue
        gap = t.minus(*relation.args)
        weights = [c for part, c in normalise(gap).items() if p.lone_logarithm(part)]
        scale = lcm(*(int(c.denominator) for c in weights))
        if weights and gap.sort.kind != "complex" and scale * max(map(abs, weights)) <= _MAX_POWER:
            power = make("exp", t.times(t.number(scale), gap))
            known.link(power, tidy(power))
            known.cite("exp_sign", x=power.args[0])


def bound_exponentials(known: Knowledge) -> None:
    for term in known.terms("log"):
        known.cite("log_tangent", x=term.args[0])
    for term in _real(known, "exp"):
        known.cite("exp_tangent", x=term.args[0])


def bound_by_tangents(known: Knowledge) -> None:
    """Convexity: each value lies above the tangent at each other."""
    exponents = _exponents(known)[: _MAX_COMPARED - 1]
    known.link(make("exp", t.ZERO), t.ONE)
    for x, y in permutations([*exponents, t.ZERO], 2) if exponents else ():
        known.cite("exp_convex", x=x, y=y)


def _exponents(known: Knowledge) -> list[Term]:
    """The arguments of exponentials, and logarithms, which z3 is told are such arguments."""
    exponents = [x.args[0] for x in _real(known, "exp")]
    for term in known.terms("log"):
        if known.search.holds(known.start, make("lt", t.ZERO, term.args[0])):
            known.link(make("exp", term), term.args[0])
            exponents.append(term)
    return exponents


def bound_exponentials_closely(known: Knowledge) -> None:
    for x in [x for x in _exponents(known) if x.free][:2]:
        known.cite("exp_cubic_bounds", x=x)


def bound_logarithms_closely(known: Knowledge) -> None:
    for term in [x for x in known.terms("log") if x.free][:2]:
        known.cite("log_close_bounds", x=term.args[0])
