"""Real algebraic numbers, each a root of an irreducible polynomial with integer coefficients."""

from collections.abc import Sequence
from functools import reduce
from operator import add, mul
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly

from ..language.terms import Term, subterms
from .polynomials import TooLargeError

_MAX_DEGREE = 64


def polynomial(coefficients: Sequence[Any]) -> Any:
    return fmpq_poly([fmpq(int(c.numerator), int(c.denominator)) for c in coefficients])


def real_roots(coefficients: Sequence[Any]) -> list[arb]:
    """Ascending, in disjoint balls. The constant term comes first."""
    whole = polynomial(coefficients)
    if whole.degree() > _MAX_DEGREE or [k for _, k in whole.factor()[1]] != [1]:
        raise TooLargeError("a root needs an irreducible polynomial of low degree")
    # FLINT isolates the roots, and gives the real ones an imaginary part of exactly 0.
    real = (z.real for z, _ in whole.complex_roots() if z.imag.is_zero())
    return sorted(real, key=arb.mid)


def root_ball(*args: acb) -> acb:
    """`root(k, c0, c1, ...)`: the real root number k, from 0, of c0 + c1·x + ..."""
    index, *coefficients = wholes = [z.unique_fmpz() if z.is_exact() else None for z in args]
    roots = real_roots(coefficients) if None not in wholes else []
    if index is None or not 0 <= index < len(roots):
        raise TooLargeError("the root is not known")
    return acb(roots[int(index)])


def vanishes_at_root(number: Term) -> bool:
    """True only if the number is a rational function of one root, and is zero."""
    roots = [x for x in subterms(number) if x.op == "root"]
    if len(roots) != 1:
        return False
    modulus = polynomial([c.data for c in roots[0].args[1:]])
    known: dict[Term, Any] = {}

    def residue(term: Term) -> Any:
        if term not in known:
            known[term] = unreduced(term) % modulus
        return known[term]

    def unreduced(term: Term) -> Any:
        match term.op, term.args:
            case "number" | "root", _:
                return polynomial([term.data] if term.op == "number" else [0, 1])
            case "add" | "mul", args:
                return reduce(add if term.op == "add" else mul, map(residue, args))
            case "pow", (base, exponent) if 0 <= exponent.data <= 1000:
                return residue(base) ** int(exponent.data)
            case "re" | "conj", (real,):
                return residue(real)
            case "recip", (nonzero,):
                return residue(nonzero).xgcd(modulus)[1]
        raise TooLargeError("the number lies outside the field of the root")

    try:
        return bool(residue(number) == 0)
    except TooLargeError:
        return False
