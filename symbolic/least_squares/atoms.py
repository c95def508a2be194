"""SymPy expressions as quotients of FLINT's polynomials in their atoms.

An atom is a symbol, its conjugate, i, a radical, or any other term that is not built by field
operations. A radical's power is reduced to its base. Other relations between atoms stay hidden from
the polynomials, so whether a value is zero is decided apart, with balls.
"""

import itertools
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, reduce
from math import lcm, prod
from operator import mod
from random import Random
from typing import Any

import numpy as np
import sympy
from flint import acb, fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpz

from ..arithmetic.enclosure import enclose, is_zero
from ..arithmetic.flint_arrays import from_flint
from ..arithmetic.flint_precision import working_precision
from ..errors import CertificationError, InputError, NoExactFormError
from ..matrices.entries import Array

SAMPLE_BITS = 512
_SPARE_BITS = 2**15
_MOST_TERMS_TO_FACTOR = 2_000
_MOST_TERMS_TO_SIMPLIFY = 200
_SHORT_DENOMINATOR = 32


def conjugate(term: Any) -> Any:
    """The conjugate, with roots of complex numbers as roots, where SymPy brings in arctangents."""
    if term.is_Add or term.is_Mul:
        return term.func(*map(conjugate, term.args))
    if term.is_Pow and term.exp.is_Rational and (term.exp.is_Integer or _is_off_axis(term.base)):
        return conjugate(term.base) ** term.exp
    return term.conjugate()


def _is_off_axis(term: Any) -> bool:
    """Whether it is certainly not real, and so not on a root's branch cut."""
    with suppress(InputError):
        return not enclose(term, SAMPLE_BITS).imag.contains(0)
    return False


def _radicals(term: Any) -> list[tuple[Any, Any]]:
    """The pairs (base, fractional exponent) whose product `term` is; none if it is no radical."""
    if term is sympy.I:
        return [(sympy.S.NegativeOne, sympy.S.Half)]
    if not (term.is_Pow and term.exp.is_Rational and not term.exp.is_Integer):
        return []
    if term.base.is_Integer and term.base > 0:
        factors = fmpz(term.base.p).factor_smooth(15)
        return [(sympy.Integer(int(prime)), int(count) * term.exp) for prime, count in factors]
    return [(term.base, term.exp)]


class AtomRing:
    """The polynomials in the atoms of some expressions."""

    def __init__(self, expressions: Iterable[Any]) -> None:
        self._indices: dict[Any, int] = {}  # of each base's root; inner radicals come first
        self._others: dict[Any, None] = {}
        for expression in expressions:
            self._collect(expression)
        bases = list(reversed(self._indices))
        self.atoms = [base ** sympy.Rational(1, self._indices[base]) for base in bases]
        self.atoms += list(self._others)
        # In this order a radical's power leads its relation, so division reduces it.
        self._ring = fmpq_mpoly_ctx.get(("t", max(len(self.atoms), 1)), "lex")
        self.one = self._ring.constant(1)
        self._roots = dict(zip(bases, self._ring.gens(), strict=False))
        self._variables = dict(zip(self._others, self._ring.gens()[len(bases) :], strict=False))
        self._relations = []
        for base, root in self._roots.items():
            above, below = self.quotient(base)
            if below.is_constant():
                self._relations.append(root ** self._indices[base] * below - above)

    def _collect(self, term: Any) -> None:
        if radicals := _radicals(term):
            for base, exponent in radicals:
                self._collect(base)
                self._indices[base] = lcm(self._indices.get(base, 1), exponent.q)
        elif term.is_Add or term.is_Mul or (term.is_Pow and term.exp.is_Integer):
            for argument in term.args:
                self._collect(argument)
        elif not term.is_Rational:
            self._others[term] = None

    def quotient(self, term: Any) -> tuple[Any, Any]:
        """The numerator and denominator of a collected expression."""
        if term.is_Rational:
            return self.one * fmpq(term.p, term.q), self.one
        if term in self._variables:
            return self._variables[term], self.one
        if term.is_Add:
            numerators, below = self._over_one_denominator(term.args)
            return sum(numerators), below
        if radicals := _radicals(term):
            powers = [((self._roots[b], self.one), e * self._indices[b]) for b, e in radicals]
        else:
            factors = [(f, 1) for f in term.args] if term.is_Mul else [term.args]
            powers = [(self.quotient(base), exponent) for base, exponent in factors]
        above, below = (
            prod(pair[side ^ bool(e < 0)] ** abs(int(e)) for pair, e in powers) for side in (0, 1)
        )
        return above, below

    def _over_one_denominator(self, terms: Iterable[Any]) -> tuple[list[Any], Any]:
        quotients = [self.quotient(term) for term in terms]
        common = reduce(lambda x, y: x * (y / x.gcd(y)), (q[1] for q in quotients), self.one)
        return [above * (common / below) for above, below in quotients], common

    def numerators(self, table: Array) -> tuple[Array, Any]:
        """An array of collected expressions as polynomials over one denominator."""
        above, below = self._over_one_denominator(table.flat)
        return self.reduced(np.fromiter(above, object).reshape(table.shape)), self.normal(below)

    def normal(self, polynomial: Any) -> Any:
        """The polynomial with no radical raised as high as its index."""
        return reduce(mod, self._relations, self.one * polynomial)

    def reduced(self, polynomials: Array) -> Array:
        """The same for each of an array."""
        return np.asarray(np.frompyfunc(self.normal, 1, 1)(polynomials))

    def product(self, left: Array, right: Array) -> Array:
        """The reduced matrix product. With few monomials, FLINT multiplies their coefficients."""
        monomials = [{m for p in side.flat for m in p.monoms()} for side in (left, right)]
        if len(monomials[0]) * len(monomials[1]) >= len(right):
            return self.reduced(left @ right)
        total = np.zeros((len(left), right.shape[1]), dtype=object)
        lefts, rights = map(self._by_monomial, (left, right), monomials)
        for (s, a), (t, b) in itertools.product(lefts, rights):
            total += from_flint(a * b) * boxed(self.normal(s * t))
        return self.reduced(total)

    def _by_monomial(self, table: Array, monomials: set[Any]) -> list[tuple[Any, Any]]:
        """Each monomial with the rational matrix of its coefficients."""
        rows = table.tolist()
        return [
            (self._ring.from_dict({m: 1}), fmpq_mat([[p[m] for p in row] for row in rows]))
            for m in monomials
        ]

    def expression(self, polynomial: Any) -> Any:
        """A polynomial in SymPy."""
        return sympy.Add(
            *(
                sympy.Mul(
                    sympy.Rational(int(c.p), int(c.q)),
                    *(atom ** int(e) for atom, e in zip(self.atoms, powers, strict=False) if e),
                )
                for powers, c in polynomial.terms()
            )
        )

    def fraction(self, above: Any, below: Any) -> Any:
        """above/below in SymPy, in lowest terms."""
        above, below = self._rationalised(self.normal(above), self.normal(below))
        common = above.gcd(below)
        above, below = above / common, below / common
        if below.is_constant():
            return self.expression(above / below)
        bottom = _content(below)
        top = abs(_content(above)) * (1 if bottom > 0 else -1)
        factor = self.expression(self.one * (top / bottom))
        return sympy.Mul(factor, self.expression(above / top), 1 / self.expression(below / bottom))

    def _rationalised(self, above: Any, below: Any) -> tuple[Any, Any]:
        """A constant denominator loses its square roots, unless that makes it long."""
        for base, root in self._roots.items():
            if self._indices[base] == 2 and self._is_constant(below):
                flipped = below.compose(*(-t if t == root else t for t in self._ring.gens()))
                if flipped != below and not self.at_sample(flipped).contains(0):
                    norm = self.normal(below * flipped)
                    if len(norm) <= max(len(below), _SHORT_DENOMINATOR):
                        above, below = self.normal(above * flipped), norm
        return above, below

    def _is_constant(self, polynomial: Any) -> bool:
        used = zip(polynomial.degrees(), self._sample, strict=False)
        return all(is_constant for degree, (_, is_constant) in used if degree > 0)

    @cached_property
    def _sample(self) -> list[tuple[Any, bool]]:
        """Each atom's ball at one generic point, and whether that is its only value."""
        random = Random(0)
        symbols = sorted(set().union(*(atom.free_symbols for atom in self.atoms)), key=str)
        point = {s: _generic_value(s, random) for s in symbols if isinstance(s, sympy.Symbol)}
        sample = []
        for atom in self.atoms:
            try:
                with sympy.evaluate(False):
                    constant = atom.xreplace(point)
                sample.append((enclose(constant, SAMPLE_BITS), not atom.free_symbols))
            except (InputError, TypeError):  # an unknown function is as good as a symbol
                sample.append((acb(random.random()), False))
        return sample

    def at_sample(self, polynomial: Any) -> Any:
        """A ball around the polynomial's value at a generic point."""
        balls = [ball for ball, _ in self._sample]
        with working_precision(SAMPLE_BITS):
            terms = (
                prod((x ** int(e) for x, e in zip(balls, powers, strict=False) if e), start=acb(c))
                for powers, c in polynomial.terms()
            )
            return sum(terms, acb(0))

    def vanishes(self, polynomial: Any) -> bool:
        """Whether a reduced polynomial is zero for all values of the symbols."""
        if polynomial.is_zero() or not self.at_sample(polynomial).contains(0):
            return bool(polynomial.is_zero())
        value = self.expression(polynomial)
        if self._is_constant(polynomial):
            with suppress(CertificationError):
                return is_zero(value, _SPARE_BITS)
        # Here the balls agree with zero already; SymPy is only asked for the reason.
        if sympy.expand(value) == 0 or (
            len(polynomial) <= _MOST_TERMS_TO_SIMPLIFY and sympy.simplify(value) == 0
        ):
            return True
        raise NoExactFormError(
            "a hidden relation between the entries leaves the rank or the distance undecided; "
            "write them in independent symbols, or ask for numbers in float64"
        )

    def assumptions(self, polynomial: Any) -> tuple[Any, ...]:
        """The factors of a nonzero polynomial that may vanish for some values of the symbols."""
        factors = [polynomial]
        if len(polynomial) <= _MOST_TERMS_TO_FACTOR:
            factors = [factor for factor, _ in polynomial.factor()[1]]
        values = [self.expression(f / _content(f)) for f in factors if not self._is_constant(f)]
        return tuple(v for v in values if len(v.args) > 20 or v.is_zero is not False)


def boxed(polynomial: Any) -> Array:
    """An array of one polynomial, for broadcasting: NumPy takes a bare one for a sequence."""
    return np.fromiter([polynomial], object)


def _content(polynomial: Any) -> Any:
    """The rational factor that leaves coprime integer coefficients, the first of them positive."""
    coefficients = polynomial.coeffs() or [fmpq(1)]
    return abs(reduce(fmpq.gcd, coefficients)) * (1 if coefficients[0] > 0 else -1)


def _generic_value(symbol: Any, random: Random) -> Any:
    size, other = (sympy.Rational(random.getrandbits(40) + 1, 2**39) for _ in range(2))
    if symbol.is_integer:
        size = sympy.Integer(random.randrange(100, 1000))
    if symbol.is_real:
        return -size if symbol.is_nonpositive else size
    return other * sympy.I + (0 if symbol.is_imaginary else size)
