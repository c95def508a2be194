"""Proposals for F with F(k + 1) − F(k) = f(k). The kernel checks each."""

from __future__ import annotations

from collections.abc import Callable
from math import comb
from typing import Any

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel import sums
from ...kernel.normal_form import conjugate, multiplicands, normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...language import terms as t
from ...language.functions import FUNCTIONS, power, reciprocal
from ...language.terms import Term, make
from ..algebra.factoring import fraction
from ..algebra.real_forms import RealForms
from ..steps.attempt import raised

_MAX_DEGREE = 24
_MAX_GOSPER_SIZE = 60
_MAX_GOSPER_WEIGHT = 10


def without_divided_powers(term: Term) -> Term:
    """With b⁻ᵏ for 1/bᵏ, of which the normal form makes a power even when b is a sum."""
    if term.op == "recip" and any(x.op == "pow" for x, _ in multiplicands(term.args[0])):
        parts = multiplicands(term.args[0])
        return t.times(
            *(
                raised(make("pow", x.args[0], t.negative(x.args[1])), k)
                if x.op == "pow"
                else raised(make("recip", x), k)
                for x, k in parts
            )
        )
    if term.op in ("add", "mul", "pow"):
        return make(term.op, *map(without_divided_powers, term.args))
    return term


def progressions(summand: Polynomial, k: Term) -> dict[Monomial, dict[int, Polynomial]]:
    """The summand as a sum of c·kᵈ·g(k): for each g, the coefficient c of each degree d."""
    found: dict[Monomial, dict[int, Polynomial]] = {}
    for part in sorted(summand, key=p.order):
        inside, outside = sums.split(part, {k})
        degree = max(dict(inside.factors).get(k, 0), 0)
        row = found.setdefault(inside._replace(factors=inside.factors - {(k, degree)}), {})
        row[degree] = p.add(row.get(degree, {}), {outside: summand[part]})
    return found


def ratio_of(part: Monomial, k: Term) -> Polynomial | None:
    """g(k + 1)/g(k), if that is the same for all k."""
    if any(base.op != "pow" or k in base.args[0].free for base, _ in part.factors):
        return None
    written = without_divided_powers(p.written_monomial(part))
    following = normalise(t.substitute(written, {k: t.plus(k, t.ONE)}))
    ratio = p.multiply(following, p.inverse({part: mpq(1)}))
    return None if k in p.written(ratio).free else ratio


def _multiplier(
    row: dict[int, Polynomial], ratio: Polynomial, forms: RealForms
) -> dict[int, Polynomial]:
    """The coefficients of the polynomial Q with r·Q(k + 1) − Q(k) = Σ row[d]·kᵈ."""
    found: dict[int, Polynomial] = {}
    excess = p.subtract(ratio, p.constant(1))
    flat = p.vanishes(excess, lambda _: True)
    for d in range(max(row), -1, -1):
        carried = p.add(*(p.scaled(c, comb(j, d)) for j, c in found.items()))
        rest = p.subtract(row.get(d, {}), p.multiply(ratio, carried))
        if flat:
            found[d + 1] = p.scaled(rest, mpq(1, d + 1))
        else:
            found[d] = p.multiply(rest, forms.inverse(excess))
    return found


def geometric_antidifferences(summand: Term, k: Term) -> list[tuple[Term, Term]] | None:
    """For polynomials times powers: the parts with one denominator, each with its F.

    Sines and cosines are powers of e^(iθ).
    """
    groups: dict[frozenset[Monomial], tuple[list[Polynomial], list[Polynomial]]] = {}
    forms = RealForms()
    for part, row in progressions(normalise(without_divided_powers(summand)), k).items():
        ratio, own = ratio_of(part, k), {part: mpq(1)}
        if ratio is None or max(row) > _MAX_DEGREE:
            return None
        group = groups.setdefault(frozenset([part, *conjugate(own)]), ([], []))
        for terms, factors in zip(group, (row, _multiplier(row, ratio, forms)), strict=True):
            terms += [p.multiply(c, p.power(p.atom(k), d), own) for d, c in factors.items()]
    return [
        (
            without_divided_powers(p.written(p.add(*f))),
            without_divided_powers(forms.written(p.add(*F))),
        )
        for f, F in groups.values()
    ]


def gosper_antidifference(summand: Term, k: Term) -> Term | None:
    """For rational functions times powers, factorials and binomial coefficients."""
    inside = list(t.subterms(summand))
    known = {"number", "var", "add", "mul", "recip", "pow", "factorial", "binomial"}
    if len(inside) > _MAX_GOSPER_SIZE or any(x.op not in known for x in inside):
        return None
    top, below = fraction(normalise(summand))
    degree = sum(
        times * max(dict(part.factors).get(k, 0) for part in factor)
        for factor, times in ((top, 1), *below)
        if factor
    )
    # SymPy cannot be interrupted, and parameters slow it down steeply.
    if degree * len(summand.free) > _MAX_GOSPER_WEIGHT:
        return None
    import sympy
    from sympy.concrete.gosper import gosper_term

    symbols = {
        v: sympy.Symbol(v.name, integer=v.sort.kind == "integer") for v in (k, *summand.free)
    }
    operators: dict[str, Callable[..., Any]] = {"add": sympy.Add, "mul": sympy.Mul}
    operators |= {"pow": sympy.Pow, "recip": lambda x: 1 / x}
    operators |= {"factorial": sympy.factorial, "binomial": sympy.binomial}

    def expression(term: Term) -> Any:
        if term.op == "number":
            return sympy.Rational(int(term.data.numerator), int(term.data.denominator))
        return symbols.get(term) or operators[term.op](*map(expression, term.args))

    def term_of(x: Any) -> Term:
        if x.is_Rational:
            return t.number(mpq(x.p, x.q))
        if x.is_Symbol:
            return next(v for v, symbol in symbols.items() if symbol == x)
        args = [term_of(arg) for arg in x.args]
        if x.is_Pow and x.exp.is_Integer and x.exp < 0:
            return reciprocal(power(args[0], t.negative(args[1])))
        builders: dict[str, Callable[..., Term]] = {"Add": t.plus, "Mul": t.times, "Pow": power}
        return (FUNCTIONS | builders)[type(x).__name__](*args)

    try:
        multiplier = gosper_term(sympy.factor(expression(summand)), symbols[k])
        return (multiplier and term_of(sympy.factor(multiplier * expression(summand)))) or None
    except (sympy.PolynomialError, NotImplementedError, KeyError, StopIteration):
        return None
