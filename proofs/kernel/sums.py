"""Finite sums of polynomials: linearity, the order of summation, and sums over a single point.

A sum in normal form is an atom: nested sums, each from 0, over one monomial that cannot be split.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby, islice, permutations, product

from gmpy2 import mpq

from ..language import terms as t
from ..language.terms import Term, make
from . import polynomials as p
from .polynomials import Monomial, Polynomial
from .scalars import sign_indicator

Range = tuple[Term, Term]  # an index, and its last value
Normalise = Callable[[Term], Polynomial]
_MAX_ORDERS = 24


def nested(ranges: Iterable[Range], body: Term) -> Term:
    for index, last in reversed(list(ranges)):
        body = make("sum", t.ZERO, last, body, bound=(index,))
    return body


def opened(total: Term, *avoided: Term) -> tuple[tuple[Range, ...], Term]:
    """The ranges and the summand of a sum in normal form, with fresh indices."""
    ranges: list[Range] = []
    avoided = (total, *avoided)
    while total.op == "sum" and total.args[0] is t.ZERO:
        index = t.fresh(t.variable("t"), *avoided, *(index for index, _ in ranges))
        ranges.append((index, total.args[1]))
        total = t.body_at(total, index)
    return tuple(ranges), total


def count(last: Polynomial) -> Polynomial:
    """How many integers there are from 0 to `last`."""
    return p.multiply(sign_indicator(last), p.add(last, p.constant(1)))


def summed(ranges: tuple[Range, ...], summand: Polynomial, normalise: Normalise) -> Polynomial:
    """The sum over `ranges`, outermost first."""
    return p.extend(lambda part: _summed(ranges, part, normalise), summand)


@t.remembered
def _summed(ranges: tuple[Range, ...], part: Monomial, normalise: Normalise) -> Polynomial:
    for simplified in (_flattened, _without_range_conditions, _at_one_point, _counted):
        if simpler := simplified(ranges, part, normalise):
            return summed(*simpler, normalise)
    if not ranges:
        return {part: mpq(1)}
    linked = _linked(ranges, part)
    inside, outside = split(part, linked)
    total = _atom(tuple(r for r in ranges if r[0] in linked), inside, normalise)
    others = tuple(r for r in ranges if r[0] not in linked)
    return p.multiply(total, _summed(others, outside, normalise))


Simpler = tuple[tuple[Range, ...], Polynomial] | None


def _by_rank(part: Monomial) -> list[tuple[Term, int]]:
    return sorted(part.factors, key=lambda pair: pair[0].rank)


def _flattened(ranges: tuple[Range, ...], part: Monomial, normalise: Normalise) -> Simpler:
    """Move the sums inside a monomial to its outside."""
    indices = {index for index, _ in ranges}
    in_use = (p.written_monomial(part), *chain(*ranges))
    for base, k in _by_rank(part):
        if base.op == "sum" and k > 0 and base.free & indices:
            more, summand = opened(base, *in_use)
            rest = p.monomial(part.turn, dict(part.exponent), {**dict(part.factors), base: k - 1})
            word = {Monomial(word=part.word): mpq(1)}
            return ranges + more, p.multiply(rest, normalise(summand), word)
    for position, letter in enumerate(part.word):
        if letter.atom.op == "sum" and (len(part.word) > 1 or letter.atom.free & indices):
            more, summand = opened(letter.atom, *in_use)
            before = {part._replace(word=part.word[:position]): mpq(1)}
            after = {Monomial(word=part.word[position + 1 :]): mpq(1)}
            return ranges + more, p.multiply(before, normalise(summand), after)
    return None


def _in_range(index: Polynomial, last: Polynomial) -> Polynomial:
    return p.multiply(sign_indicator(index), sign_indicator(p.subtract(last, index)))


def _without_range_conditions(
    ranges: tuple[Range, ...], part: Monomial, normalise: Normalise
) -> Simpler:
    """Drop indicators that only repeat the range of an index."""
    conditions = (_in_range(p.atom(index), normalise(last)) for index, last in ranges)
    repeated = part.factors & {pair for c in conditions for m in c for pair in m.factors}
    return (ranges, {part._replace(factors=part.factors - repeated): mpq(1)}) if repeated else None


def _innermost(ranges: tuple[Range, ...]) -> Iterator[tuple[Term, Term, tuple[Range, ...]]]:
    """Each index that could be summed over first, its last value, and the other ranges."""
    for index, last in reversed(ranges):
        if not any(index in limit.free for _, limit in ranges):
            yield index, last, tuple(r for r in ranges if r[0] is not index)


def _at_one_point(ranges: tuple[Range, ...], part: Monomial, normalise: Normalise) -> Simpler:
    """Σ [k = u]·f(k) = [u is in range]·f(u)."""
    conditions = [base.args[0] for base, _ in _by_rank(part) if base.op == "if"]
    zeros = [normalise(c.args[0]) for c in conditions if c.op == "eq" and c.args[1] is t.ZERO]
    for (index, last, others), zero in product(_innermost(ranges), zeros):
        slope = zero.get(next(iter(p.atom(index))))
        point = p.subtract(p.atom(index), p.scaled(zero, 1 / slope)) if slope else None
        if point is not None and p.is_integer(point) and index not in p.written(point).free:
            value = normalise(t.substitute(p.written_monomial(part), {index: p.written(point)}))
            return others, p.multiply(_in_range(point, normalise(last)), value)
    return None


def _counted(ranges: tuple[Range, ...], part: Monomial, normalise: Normalise) -> Simpler:
    """Sum over an index that does not occur."""
    for index, last, others in _innermost(ranges):
        if index not in p.written_monomial(part).free:
            return others, p.multiply(count(normalise(last)), {part: mpq(1)})
    return None


def _linked(ranges: tuple[Range, ...], part: Monomial) -> set[Term]:
    """The indices that cannot be summed apart from the first."""
    links = [base.free for base, _ in part.factors]
    links += [p.written_monomial(inner).free for inner, _ in part.exponent]
    links += [frozenset().union(*(letter.atom.free for letter in part.word))]
    links += [last.free | {index} for index, last in ranges]
    indices, linked = {index for index, _ in ranges}, {ranges[0][0]}
    for _ in ranges:
        linked = linked.union(*(link & indices for link in links if link & linked))
    return linked


def split(part: Monomial, indices: set[Term]) -> tuple[Monomial, Monomial]:
    """The factor of a monomial that depends on `indices`, and the one that does not."""
    exponent = frozenset(e for e in part.exponent if p.written_monomial(e[0]).free & indices)
    factors = frozenset(pair for pair in part.factors if pair[0].free & indices)
    word = part.word if any(letter.atom.free & indices for letter in part.word) else ()
    rest = (part.exponent - exponent, part.factors - factors, () if word else part.word)
    return Monomial(mpq(0), exponent, factors, word), Monomial(part.turn, *rest)


def _atom(ranges: tuple[Range, ...], part: Monomial, normalise: Normalise) -> Polynomial:
    """Order and name the indices in a standard way. Every choice gives the same number."""
    summand = p.written_monomial(part)
    names = t.standard_variables([index for index, _ in ranges], nested(ranges, summand))
    candidates = []
    for ordered in islice(_orders(ranges, summand), _MAX_ORDERS):
        renaming = {index: name for (index, _), name in zip(ordered, names, strict=True)}
        renamed = [(renaming[index], t.substitute(last, renaming)) for index, last in ordered]
        total: list[Polynomial] = []
        for inner, c in normalise(t.substitute(summand, renaming)).items():
            body = p.written_monomial(inner._replace(turn=mpq(0)), 1, summand.sort.shape)
            total.append(p.multiply({Monomial(inner.turn): c}, p.atom(nested(renamed, body))))
        candidates.append(p.add(*total))
    return min(candidates, key=lambda total: sorted(map(p.order, total)))


def _orders(ranges: tuple[Range, ...], summand: Term) -> Iterator[tuple[Range, ...]]:
    indices = frozenset(index for index, _ in ranges)
    if len(ranges) == 1 or any(last.free & indices for _, last in ranges):
        return iter([ranges])

    def role(entry: Range) -> tuple[int, int]:
        return entry[1].rank, _outline(summand, entry[0], indices)

    ties = [
        list(islice(permutations(tie), _MAX_ORDERS))
        for _, tie in groupby(sorted(ranges, key=role), role)
    ]
    return (tuple(chain(*choice)) for choice in product(*ties))


def _outline(term: Term, index: Term, indices: frozenset[Term]) -> int:
    """A hash of where `index` occurs, blind to the names of indices and to coefficients."""
    if term in indices:
        return 1 if term is index else 2
    if term.free.isdisjoint(indices):
        return 0 if term.op == "number" else term.rank
    parts = [_outline(arg, index, indices) for arg in term.args]
    if term.op in ("add", "mul"):
        parts = sorted(filter(None, parts))
    return parts[0] if len(parts) == 1 else hash(tuple(parts))
