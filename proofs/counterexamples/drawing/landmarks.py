"""What the form of a statement says about where to look."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations
from math import isqrt
from typing import Any

from gmpy2 import mpq

from ...language import terms as t
from ...language.terms import Term, make

_COMPARISONS = ("eq", "le", "lt")
_SINGULAR_AT_ZERO = ("recip", "sqrt", "csqrt", "log", "clog", "abs", "factorial", "rpow", "pow")
_LINEAR = (
    "add",
    "transpose",
    "conj",
    "re",
    "im",
    "real",
    "trace",
    "table",
    "beside",
    "above",
    "vec",
)
_INVERSES = {"sin": "asin", "cos": "acos", "exp": "log", "log": "exp"}
_MAX_TRIAL_DIVISOR = 20_000


@t.remembered
def is_affine(term: Term, unknowns: frozenset[Term]) -> bool:
    """Whether a number or matrix is affine, over the reals, in all `unknowns` at once."""
    involved = [arg for arg in term.args if unknowns & arg.free]
    if term in unknowns or not unknowns & term.free:
        return True
    match term.op:
        case "mul" | "hadamard" | "kron":
            allowed = len(involved) == 1
        case "entry" | "at":
            allowed = involved == [term.args[0]]
        case "sum" | "matrix":
            allowed = involved == [term.args[-1]]
        case op:
            allowed = op in _LINEAR or (op == "if" and not unknowns & term.args[0].free)
    return allowed and all(is_affine(arg, unknowns) for arg in involved)


@lru_cache(maxsize=4096)
def edges(unknown: Term, formulas: tuple[Term, ...]) -> tuple[Term, ...]:
    """Numbers, affine in `unknown`, at whose zeros a comparison turns or an operator fails."""
    found: list[Term] = []
    for term in t.subterms(*formulas):
        if unknown in term.free and term.args and term.args[0].sort.is_number:
            if term.op in (*_COMPARISONS, "min", "max"):
                found += (t.minus(*term.args), *_inverted(*term.args), *_inverted(*term.args[::-1]))
            elif term.op in _SINGULAR_AT_ZERO:
                found.append(term.args[0])
    alone = frozenset([unknown])
    return tuple(x for x in dict.fromkeys(found) if unknown in x.free and is_affine(x, alone))


def _inverted(side: Term, other: Term) -> list[Term]:
    """u − asin(c), for sin(u) against c, and the like."""
    if side.op not in _INVERSES or "complex" in (side.sort.kind, other.sort.kind):
        return []
    inverse = make(_INVERSES[side.op], other)
    mirrored = {"sin": [t.minus(t.PI, inverse)], "cos": [t.negative(inverse)]}.get(side.op, [])
    return [t.minus(side.args[0], x) for x in (inverse, *mirrored)]


def constants(formulas: Iterable[Term]) -> list[Any]:
    """The sizes of the rationals in the formulas, with the coefficients that products amount to."""
    found = set()
    for term in t.subterms(*formulas):
        if term.op == "number":
            found.add(abs(term.data))
        elif term.op == "mul":
            found.add(abs(_coefficient(term)))
    return sorted(x for x in found if x and max(x.numerator, x.denominator) < 10**60)


def _coefficient(term: Term) -> Any:
    product = term.data if term.op == "number" else mpq(1)
    for factor in term.args if term.op == "mul" else ():
        product *= _coefficient(factor)
    return product


def suggested_integers(rationals: Iterable[Any]) -> list[int]:
    """Numerators and denominators, their divisors, small multiples and neighbours."""
    wholes = {int(part) for x in rationals for part in (x.numerator, x.denominator)}
    found = set()
    for whole in sorted(wholes)[-12:]:
        trials = range(1, min(isqrt(whole), _MAX_TRIAL_DIVISOR) + 1)
        divisors = sorted({x for d in trials if whole % d == 0 for x in (d, whole // d)})
        for divisor in {*divisors[:24], *divisors[-4:]}:
            found |= {divisor - 1, divisor, divisor + 1}
        found |= {whole - 2, whole + 2, 2 * whole, 2 * whole + 1, 3 * whole, 4 * whole, -whole}
        found |= {isqrt(whole), isqrt(whole) + 1, whole**2, whole**2 + 1}
    return sorted(found, key=simplicity)


def simplicity(whole: int) -> tuple[int, bool]:
    """Orders 0, 1, 2, −1, 3, 4, −2, …"""
    return (whole if whole >= 0 else -2 * whole), whole < 0


def sizes(formulas: Iterable[Term], variables: Iterable[Term]) -> frozenset[Term]:
    """The integers that the size of a matrix, or the used length of a sequence, grows with."""
    found: set[Term] = set()
    for term in t.subterms(*formulas, *variables):
        extents: tuple[Term, ...] = term.sort.shape or ()
        if term.op in ("sum", "product") and any(v.sort.arity or v.sort.shape for v in term.free):
            extents += term.args[:2]
        found.update(v for extent in extents for v in extent.free)
    return frozenset(found)


@lru_cache(maxsize=4096)
def counterparts(unknown: Term, formulas: tuple[Term, ...]) -> tuple[Term, ...]:
    """Terms that `unknown` is equated with or competes against, such as a claimed minimiser."""
    found = [
        match
        for term in t.subterms(*formulas)
        if term.op in _COMPARISONS and unknown in term.free
        for pattern, other in (term.args, term.args[::-1])
        if unknown not in other.free
        for match in _matches(pattern, other, unknown)
    ]
    return tuple(x for x in dict.fromkeys(found) if x.sort.fits(unknown.sort))


@lru_cache(maxsize=4096)
def relatives(unknown: Term, conditions: tuple[Term, ...]) -> tuple[Term, ...]:
    """The other matrices of the conditions, with their means, adjoints and inverses."""
    parts = (x for x in t.subterms(*conditions) if x.sort.shape and not x.sort.arity)
    known = {v for c in conditions for v in c.free} - {unknown}
    others = [x for x in parts if x.free <= known]
    forms = (y for x in others for y in (x, t.adjoint(x), make("pinv", x), t.negative(x)))
    alike = [x for x in others if x.sort.fits(unknown.sort)]
    means = (t.times(t.number("1/2"), t.plus(*pair)) for pair in combinations(alike[:4], 2))
    return tuple(x for x in (*means, *forms) if x.sort.fits(unknown.sort))[:20]


def aims(conclusion: Term) -> Iterator[tuple[Term, ...]]:
    """Conditions that chance seldom meets, and under which the conclusion may well fail."""
    match conclusion.op, conclusion.args:
        case "and", parts:
            yield from (aim for part in parts for aim in aims(part))
        case "implies", (premise, rest):
            yield from ((premise, *aim) for aim in ((), *aims(rest)))
        case "or", (*first, last):
            denied = tuple(x.args[0] if x.op == "not" else make("not", x) for x in first)
            yield from ((*denied, *aim) for aim in ((), *aims(last)))
        case "eq", (left, right) if left.sort.kind == "boolean":
            yield from aims(t.all_of([t.implies(left, right), t.implies(right, left)]))
        case "not", (inner,):
            yield (inner,)
        case "lt", sides if any(x.sort.shape or x.sort.arity for x in conclusion.free):
            yield (t.equal(*sides),)
        case "pd", (matrix,):
            yield (t.equal(make("det", matrix), t.ZERO),)


def deficiencies(conclusion: Term) -> Iterator[tuple[Term, ...]]:
    """That a matrix whose rank or pseudoinverse is taken lacks full rank."""
    for term in t.subterms(conclusion):
        if term.op in ("pinv", "rank") and term.free <= conclusion.free:
            matrix = term.args[0]
            square = matrix.shape[0] is matrix.shape[1]
            lacking = (make("det", matrix), t.ZERO) if square else (make("rank", matrix), t.ONE)
            yield t.equal(*lacking), make("le", t.number(2), make("min", *matrix.shape))


def _matches(pattern: Term, term: Term, unknown: Term) -> Iterator[Term]:
    if pattern is unknown:
        yield term
    elif pattern.op == "at" and pattern.args[0] is unknown:
        indices = pattern.args[1:]
        if all(index.op == "var" for index in indices) and len(set(indices)) == len(indices):
            yield make("lambda", term, bound=indices)
    elif unknown in pattern.free and (pattern.op, len(pattern.args)) == (term.op, len(term.args)):
        for inner, other in zip(pattern.args, term.args, strict=True):
            yield from _matches(inner, other, unknown)
