"""The ring in which identities are decided.

A monomial is  e^(2πi·turn) · e^exponent · (commuting atoms to integer powers) · (word of matrices).
Atoms are terms that the ring does not look into. Polynomials are never changed once built.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from math import gcd, lcm
from time import thread_time
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from flint import fmpz
from gmpy2 import mpq

from ..language import terms as t
from ..language.terms import Term, make, remembered

HALF, QUARTER = mpq(1, 2), mpq(1, 4)
MAX_BITS = 4_000_000
_MAX_PRODUCTS = 500_000
_MAX_POWER = 200_000
_MAX_GAUSS_PRIME = 200


class TooLargeError(ArithmeticError):
    """A computation was given up for its size. Nothing follows from that."""


class PastDeadline(BaseException):
    """No Exception, so that nothing takes it for an answer on its way to whoever set DEADLINE."""


DEADLINE: ContextVar[float | None] = ContextVar("deadline", default=None)  # as `thread_time`


def heed_deadline() -> None:
    if (end := DEADLINE.get()) is not None and thread_time() > end:
        raise PastDeadline


class Letter(NamedTuple):
    atom: Term
    transposed: bool = False
    conjugated: bool = False

    def written(self) -> Term:
        term = make("transpose", self.atom) if self.transposed else self.atom
        return make("conj", term) if self.conjugated else term


class Monomial(NamedTuple):
    turn: Any = mpq(0)  # in [0, 1/2)
    exponent: frozenset[tuple[Monomial, Any]] = frozenset()
    factors: frozenset[tuple[Term, int]] = frozenset()
    word: tuple[Letter, ...] = ()

    def is_integer(self) -> bool:
        whole = all(atom.sort.kind == "integer" and k > 0 for atom, k in self.factors)
        return whole and not (self.turn or self.exponent or self.word)


Polynomial = dict[Monomial, Any]
UNIT = Monomial()
PI_I: Polynomial = {Monomial(QUARTER, factors=frozenset([(t.PI, 1)])): mpq(1)}
# What an atom stands for: the square of a root or modulus, or the argument of 1/· or log.
MEANING: WeakKeyDictionary[Term, Polynomial] = WeakKeyDictionary()
_ROOTS = ("sqrt", "csqrt", "abs")


def constant(value: Any) -> Polynomial:
    return {UNIT: mpq(value)} if value else {}


def rational(polynomial: Polynomial) -> Any:
    """The value of a rational constant, and None for anything else."""
    return polynomial.get(UNIT, mpq(0)) if polynomial.keys() <= {UNIT} else None


def atom(term: Term, meaning: Polynomial | None = None) -> Polynomial:
    if meaning is not None:
        MEANING[term] = meaning
    if term.sort.shape:
        return {Monomial(word=(Letter(term),)): mpq(1)}
    return {Monomial(factors=frozenset([(term, 1)])): mpq(1)}


def is_integer(polynomial: Polynomial) -> bool:
    return all(m.is_integer() and c.denominator == 1 for m, c in polynomial.items())


def add(*parts: Polynomial) -> Polynomial:
    return _collected(pair for part in parts for pair in part.items())


def _collected(pairs: Iterable[tuple[Monomial, Any]]) -> Polynomial:
    heed_deadline()
    total: Polynomial = {}
    for monomial, coefficient in pairs:
        total[monomial] = total.get(monomial, 0) + coefficient
    return {monomial: c for monomial, c in total.items() if c}


def scaled(polynomial: Polynomial, factor: Any) -> Polynomial:
    return {m: c * factor for m, c in polynomial.items()} if factor else {}


def subtract(left: Polynomial, right: Polynomial) -> Polynomial:
    return add(left, scaled(right, -1))


def extend(image: Callable[[Monomial], Polynomial], polynomial: Polynomial) -> Polynomial:
    """The linear map that sends each monomial to its `image`."""
    return add(*(scaled(image(monomial), c) for monomial, c in polynomial.items()))


def multiply(*parts: Polynomial) -> Polynomial:
    total = parts[0] if parts else constant(1)
    for part in parts[1:]:
        if len(total) * len(part) > _MAX_PRODUCTS:
            raise TooLargeError("a product has too many terms")
        total = _collected(
            (monomial, c * d * e)
            for left, c in total.items()
            for right, d in part.items()
            for monomial, e in _product(left, right).items()
        )
    return total


@remembered
def _product(left: Monomial, right: Monomial) -> Polynomial:
    powers = Counter(dict(left.factors))
    powers.update(dict(right.factors))
    exponent = _collected([*left.exponent, *right.exponent])
    return monomial(left.turn + right.turn, exponent, powers, left.word + right.word)


def power(base: Polynomial, exponent: int) -> Polynomial:
    """A power with a literal exponent. For a negative one the base must not be zero."""
    if abs(exponent) > _MAX_POWER:
        raise TooLargeError("an exponent is too large")
    if exponent < 0:
        return power(inverse(base), -exponent)
    if exponent <= 1:
        return base if exponent else constant(1)
    half = power(base, exponent // 2)
    if any((c.numerator * c.denominator).bit_length() > MAX_BITS for c in half.values()):
        raise TooLargeError("a power is too large")
    return multiply(half, half, base) if exponent % 2 else multiply(half, half)


def inverse(polynomial: Polynomial) -> Polynomial:
    """The reciprocal of a polynomial that is not zero."""
    if len(polynomial) > 1:
        size, primitive = content(polynomial)
        return scaled(atom(make("recip", written(primitive)), primitive), 1 / size)

    def inverted(m: Monomial) -> Polynomial:
        powers = {base: -k for base, k in m.factors}
        return monomial(-m.turn, scaled(dict(m.exponent), -1), powers)

    return extend(inverted, {m: 1 / c for m, c in polynomial.items()})


def monomial(
    turn: Any = 0,
    exponent: Polynomial | None = None,
    powers: Mapping[Term, int] | None = None,
    word: tuple[Letter, ...] = (),
) -> Polynomial:
    """A monomial, reduced by the relations between its parts."""
    extra: list[Polynomial] = []
    reduced: Polynomial = {}
    for part, c in (exponent or {}).items():
        others = part.factors - {(t.PI, 1)}
        half_turns = part.turn == QUARTER and others != part.factors
        if half_turns and Monomial(0, part.exponent, others).is_integer():
            turn, c = (turn, c % 2) if others else (turn + c / 2, 0)  # e^(2πi·integer) = 1
        elif logarithm := lone_logarithm(part):
            extra.append(power(MEANING[logarithm], int(c // 1)))  # e^(log x) = x
            c %= 1
        if c:
            reduced[part] = c
    kept: dict[Term, int] = {}
    for base, k in (powers or {}).items():
        if base.op == "if":
            k = min(abs(k), 1)  # an indicator is 0 or 1, and 1 if it is divided by
        elif base.op in _ROOTS and k // 2:
            extra.append(power(MEANING[base], k // 2))
            k %= 2
        elif base.op == "recip" and k < 0:
            extra.append(power(MEANING[base], -k))
            k = 0
        elif base.op == "sum" and k < 0:  # it never cancels: see `provisos`
            extra.append(power(atom(make("recip", base), atom(base)), -k))
            k = 0
        if k:
            kept[base] = k
    extra.extend(_cancelled(kept))
    factors = frozenset((base, k) for base, k in kept.items() if k)
    plain = Monomial(mpq(turn) % HALF, frozenset(reduced.items()), factors, word)
    extra = [part for part in extra if rational(part) != 1]
    return multiply({plain: mpq(1 if mpq(turn) % 1 < HALF else -1)}, *extra)


def lone_logarithm(part: Monomial) -> Term | None:
    for base, k in part.factors:
        if base.op == "log" and k == 1 and part == Monomial(factors=frozenset([(base, 1)])):
            return base
    return None


def _cancelled(powers: dict[Term, int]) -> list[Polynomial]:
    """Use p·(1/p) = 1 once: take the leading term of p, and 1/p, out of `powers`."""
    for base in sorted((b for b in powers if b.op == "recip"), key=lambda b: b.rank):
        denominator = MEANING[base]
        head = max(denominator, key=order)
        if all(map(_is_plain, denominator)) and all(powers.get(b, 0) >= k for b, k in head.factors):
            for divisor, k in (*head.factors, (base, 1)):
                powers[divisor] -= k
            tail = {m: c for m, c in denominator.items() if m != head}
            remainder = subtract(constant(1), multiply(tail, atom(base)))
            return [scaled(remainder, 1 / denominator[head])]
    return []


def _is_plain(part: Monomial) -> bool:
    inert = all(k > 0 and b.op in ("var", "pi", "at", "floor", "mod") for b, k in part.factors)
    return inert and not (part.turn or part.exponent)


@remembered
def order(part: Monomial) -> tuple[Any, ...]:
    """A graded order of monomials that is the same in every process."""
    powers = sorted(((base.rank, k) for base, k in part.factors), reverse=True)
    exponent = sorted((order(m), c) for m, c in part.exponent)
    word = [(letter.atom.rank, *letter[1:]) for letter in part.word]
    return len(word), word, sum(k for _, k in powers), powers, exponent, part.turn


def content(polynomial: Polynomial) -> tuple[Any, Polynomial]:
    """c and p/c, where p/c has coprime integer coefficients and the leading one is positive."""
    numerator = gcd(*(c.numerator for c in polynomial.values()))
    size = mpq(numerator, lcm(*(c.denominator for c in polynomial.values())))
    size = size if polynomial[max(polynomial, key=order)] > 0 else -size
    return size, scaled(polynomial, 1 / size)


def written(polynomial: Polynomial, shape: tuple[Term, Term] | None = None) -> Term:
    """The polynomial as a term; `shape` is its shape when it is a matrix."""
    if not polynomial:
        return make("zeros", *shape) if shape else t.ZERO
    parts = sorted(polynomial, key=order, reverse=True)
    return t.plus(*(written_monomial(part, polynomial[part], shape) for part in parts))


@remembered
def written_monomial(part: Monomial, c: Any = 1, shape: tuple[Term, Term] | None = None) -> Term:
    factors = [t.number(c), t.IMAGINARY_UNIT if part.turn == QUARTER else t.ONE]
    exponent = scaled(PI_I, 0 if part.turn == QUARTER else 2 * part.turn)
    for inner, k in sorted(part.exponent, key=lambda pair: order(pair[0])):
        count = Monomial(inner.turn - QUARTER, inner.exponent, inner.factors - {(t.PI, 1)})
        logarithm = lone_logarithm(inner)
        if k == 1 and (t.PI, 1) in inner.factors and count.is_integer():
            factors.append(make("pow", t.MINUS_ONE, written_monomial(count)))
        elif k == HALF and logarithm and logarithm.args[0].op == "number":
            factors.append(make("sqrt", *logarithm.args))
        else:
            exponent = add(exponent, {inner: k})
    factors += [make("exp", written(exponent))] if exponent else []
    for base, k in sorted(part.factors, key=lambda pair: (pair[1] < 0, pair[0].rank)):
        raised = base if abs(k) == 1 else make("pow", base, t.number(abs(k)))
        factors.append(raised if k > 0 else make("recip", raised))
    factors += [letter.written() for letter in part.word]
    return t.times(*factors, *([make("eye", shape[0])] if shape and not part.word else []))


def vanishes(polynomial: Polynomial, is_nonzero: Callable[[Term], bool]) -> bool:
    """Whether a polynomial is zero. `is_nonzero` says which reciprocal atoms may be cleared."""
    while polynomial := extend(_in_basis, polynomial):
        atoms = {base for part in polynomial for base, _ in part.factors}
        reciprocals = [base for base in atoms if base.op == "recip" and is_nonzero(base)]
        if not reciprocals:
            return False
        polynomial = _cleared(polynomial, max(reciprocals, key=lambda base: base.rank))
    return True


def _cleared(polynomial: Polynomial, reciprocal: Term) -> Polynomial:
    by_power: dict[int, Polynomial] = {}
    for part, c in polynomial.items():
        k = dict(part.factors).get(reciprocal, 0)
        by_power.setdefault(k, {})[part._replace(factors=part.factors - {(reciprocal, k)})] = c
    denominator, top = MEANING[reciprocal], max(by_power)
    return add(*(multiply(rest, power(denominator, top - k)) for k, rest in by_power.items()))


def _in_basis(part: Monomial) -> Polynomial:
    """Write a % b by its floor, √p as a Gauss sum, and roots of unity in a cyclotomic basis."""
    for base, n in part.factors:
        if base.op == "mod" and n > 0:
            rest = {part._replace(factors=part.factors - {(base, n)}): mpq(1)}
            return extend(_in_basis, multiply(rest, power(MEANING[base], n)))
    for inner, k in part.exponent:
        logarithm = lone_logarithm(inner)
        p = rational(MEANING[logarithm]) if logarithm and k == HALF else None
        if p and p.denominator == 1 and p < _MAX_GAUSS_PRIME and fmpz(int(p)).is_prime():
            shift = QUARTER if p % 4 == 3 else 0
            turns = (
                [mpq(1, 8), mpq(-1, 8)] if p == 2 else [a * a / p - shift for a in range(int(p))]
            )
            rest = {part._replace(exponent=part.exponent - {(inner, k)}): mpq(1)}
            return extend(_in_basis, multiply(rest, add(*map(monomial, turns))))
    if part.turn.denominator > _MAX_PRODUCTS:
        raise TooLargeError("a root of unity has too high an order")
    denominator = int(part.turn.denominator)
    for prime, multiplicity in fmpz(denominator).factor():
        p, q = int(prime), int(prime**multiplicity)
        share = part.turn.numerator * pow(denominator // q, -1, q) % q
        if p > 2 and share * p >= (p - 1) * q:  # the p-th roots of unity sum to zero
            others = add(*(monomial(part.turn - mpq(a, p)) for a in range(1, p)))
            rest = {part._replace(turn=mpq(0)): mpq(-1)}
            return extend(_in_basis, multiply(rest, others))
    return {part: mpq(1)}
