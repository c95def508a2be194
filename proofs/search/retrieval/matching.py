"""Values for the variables of a pattern at which it equals a term, by the laws of a ring.

It tries the likely ways only, and a match is a guess until the kernel has seen its proof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, pairwise, product

from ...kernel.normal_form import normalise
from ...language import terms as t
from ...language.sorts import INTEGER, NUMBER_KINDS, SortError, same_shape
from ...language.terms import Term, make
from ..steps.attempt import tidy
from .forms import Product, addends, as_product, flipped, gist, joined, products, scaled, total

Values = dict[Term, Term]
Pairs = list[tuple[Term, Term]]
Equality = Callable[[Term, Term], bool]
Seen = dict[object, list[Values]]  # many laws share a pattern

_MAX_STEPS = 400
_MAX_GROUPED = 4
_TURNS = ("transpose", "conj")
_LOCAL = "·"  # starts the name of a variable that is bound in both the pattern and the term


def identical(left: Term, right: Term) -> bool:
    return same_shape(left.sort.shape, right.sort.shape) and normalise(left) == normalise(right)


class Matcher:
    """`equal` says whether two numbers or matrices are equal, and may know more than the ring."""

    def __init__(self, variables: Iterable[Term], equal: Equality, seen: Seen) -> None:
        self.variables, self.equal, self.seen = frozenset(variables), equal, seen
        self.steps = 0

    def matches(self, pattern: Term, term: Term, values: Values | None = None) -> list[Values]:
        own = pattern.free & self.variables
        given = {v: x for v, x in (values or {}).items() if v in own}
        if (key := (pattern, term, own, frozenset(given.items()))) not in self.seen:
            self.seen[key] = self._matches(pattern, term, given)
        return [(values or {}) | found for found in self.seen[key]]

    def _matches(self, pattern: Term, term: Term, values: Values) -> list[Values]:
        self.steps = _MAX_STEPS
        found: dict[object, Values] = {}
        for solution in self._solved([(pattern, term)], values):
            own = {v: x for v, x in solution.items() if v in self.variables}
            found.setdefault(frozenset((v, gist(x)) for v, x in own.items()), own)
        return list(found.values())

    def is_open(self, pattern: Term, values: Values) -> bool:
        return any(v not in values for v in pattern.free & self.variables)

    def _solved(self, pairs: Pairs, values: Values) -> Iterator[Values]:
        self.steps -= 1
        if not pairs:
            yield values
        elif self.steps > 0:
            first = min(pairs, key=lambda pair: self._delay(pair[0], values))
            rest = [pair for pair in pairs if pair is not first]
            try:
                ways = list(self._ways(*first, values))
            except SortError:
                return
            for more, bound in ways:
                yield from self._solved(more + rest, values | bound)

    def _delay(self, pattern: Term, values: Values) -> int:
        """What leaves few choices goes first."""
        if pattern.op == "var" or not self.is_open(pattern, values):
            return 0
        if pattern.sort == INTEGER and pattern.op != "rank":
            return 5
        inner = pattern.args[0].op if pattern.op in ("transpose", "conj") else pattern.op
        return {"mul": 2, "add": 3, "at": 4, "entry": 4}.get(inner, 1)

    def _ways(self, pattern: Term, term: Term, values: Values) -> Iterator[tuple[Pairs, Values]]:
        """Each way to go on: what must still match, and the variables that get a value."""
        if _species(pattern) != _species(term):
            return
        is_value = pattern.sort.kind != "boolean" and not pattern.sort.arity
        if pattern in values and pattern.sort.arity:
            yield from [([], {})] if t.same(values[pattern], term) else []
        elif is_value and (pattern in values or not self.is_open(pattern, values)):
            instance = values.get(pattern) or t.substitute(pattern, values)
            yield from [([], {})] if instance is term or self.equal(instance, term) else []
        elif pattern.op == "var":
            yield from self._variable(pattern, term)
        elif pattern.bound:
            yield from _binders(pattern, term)
        elif pattern.op in ("at", "entry") and pattern.args[0] in self.variables - values.keys():
            yield from ((pairs, {}) for pairs in _alike(pattern, term))
            yield from self._abstractions(pattern, term, values)
        else:
            yield from ((pairs, {}) for pairs in self._parts(pattern, term, values))

    def _variable(self, v: Term, term: Term) -> Iterator[tuple[Pairs, Values]]:
        if v not in self.variables:
            yield from [([], {})] if v is term else []
            return
        if _is_wider(term, v) and not term.sort.arity:
            term = tidy(term)
        if not _is_wider(term, v) and not any(x.name[0] == _LOCAL for x in term.free):
            yield _sizes(v, term), {v: term}

    def _abstractions(
        self, pattern: Term, term: Term, values: Values
    ) -> Iterator[tuple[Pairs, Values]]:
        """The sequence or matrix whose element at the pattern's bound indices is the term."""
        head, *indices = pattern.args
        own_sizes = head.shape if pattern.op == "entry" else ()
        if any(self.is_open(x, values) for x in (*indices, *own_sizes)):
            return
        names: list[Term] = []
        for index in (t.substitute(x, values) for x in indices):
            names.append(t.fresh(t.variable("k"), term, *values.values(), *names))
            if any(x.name[0] == _LOCAL for x in index.free):
                term = _replaced(term, index, names[-1])
            elif pattern.op == "at" or head.shape[len(names) - 1] is not t.ONE:
                return
        sizes = [t.substitute(x, values) for x in own_sizes]
        whole = make("matrix" if sizes else "lambda", *sizes, term, bound=tuple(names))
        yield from self._variable(head, whole)

    def _parts(self, pattern: Term, term: Term, values: Values) -> Iterator[Pairs]:
        match pattern.op, pattern.args:
            case "transpose" | "conj", (inner,):
                yield [(inner, flipped(pattern.op, term))]
            case "re" | "real", (inner,):
                yield [(inner, term.args[0] if term.op in ("re", "real") else term)]
            case "add", _:
                yield from self._sums(pattern, term, values)
            case "mul", _:
                yield from self._products(pattern, term, values)
            case "eye" | "zeros", _:
                if normalise(term) == normalise(pattern):
                    yield _sizes(pattern, term)
            case _:
                yield from _alike(pattern, term)

    def _is_loose(self, pattern: Term, values: Values) -> bool:
        """Whether the pattern may stand for several terms or factors."""
        own = as_product(pattern)
        for factor in own.matrices or own.numbers:
            while factor.op in ("transpose", "conj", "at", "entry"):
                factor = factor.args[0]
            if factor.op != "var" or factor not in self.variables or factor in values:
                return False
        return len(own.matrices if pattern.sort.shape else own.numbers) == 1

    def _sums(self, pattern: Term, term: Term, values: Values) -> Iterator[Pairs]:
        parts = addends(pattern)
        first = min(parts, key=lambda x: (self.is_open(x, values), self._is_loose(x, values)))
        rest = total([x for k, x in enumerate(parts) if k != parts.index(first)], pattern)
        if not self.is_open(first, values):
            known = t.substitute(first, values)
            kept = list(addends(term))
            if found := next((x for x in kept if self.equal(known, x)), None):
                kept.remove(found)
                yield [(rest, total(kept, term))]
            elif same_shape(known.sort.shape, term.sort.shape):
                left = t.minus(term, known)
                if not term.sort.shape or len(normalise(left)) <= len(normalise(term)):
                    yield [(rest, tidy(left))]
            return
        loose, negative = self._is_loose(first, values), as_product(first).coefficient < 0
        for written in dict.fromkeys([addends(term), addends(tidy(term))]):
            places = range(len(written))
            counts = range(1, len(written) if loose and len(written) <= _MAX_GROUPED else 2)
            for chosen in (x for count in counts for x in combinations(places, count)):
                part = total([written[k] for k in chosen], term)
                others = total([written[k] for k in places if k not in chosen], term)
                signs = {as_product(written[k]).coefficient < 0 for k in chosen}
                if len(written) > 1 and (not negative or signs == {True}):
                    ones = self._with_factor_one(first, part, values)
                    for some, more in product(ones, self._with_factor_one(rest, others, values)):
                        yield some + more

    def _with_factor_one(self, pattern: Term, term: Term, values: Values) -> Iterator[Pairs]:
        """In a sum, a*A stands for a matrix without a factor too."""
        yield [(pattern, term)]
        own = as_product(pattern)
        free = own.numbers and all(x in self.variables and x not in values for x in own.numbers)
        if pattern.sort.shape and free and as_product(term).scalar is t.ONE:
            plain = joined(own._replace(numbers=()), pattern)
            yield [(plain, term), *((x, t.ONE) for x in own.numbers)]

    def _products(self, pattern: Term, term: Term, values: Values) -> Iterator[Pairs]:
        own = as_product(pattern)
        if not own.coefficient:
            return
        if own.coefficient != 1:
            yield [
                (joined(own._replace(coefficient=1), pattern), scaled(term, 1 / own.coefficient))
            ]
        elif len(own.numbers) + len(own.matrices) == 1 and bool(own.matrices) == _species(term)[1]:
            yield [((*own.numbers, *own.matrices)[0], term)]
        elif not pattern.sort.shape:
            yield from self._commuting(own.numbers, as_product(term), values)
        else:
            for other in products(term):
                yield from self._in_order(own, other, _sizes(pattern, term), values)

    def _commuting(self, own: tuple[Term, ...], other: Product, values: Values) -> Iterator[Pairs]:
        first = min(own, key=lambda x: (self.is_open(x, values), self._is_loose(x, values)))
        rest = t.times(*(x for k, x in enumerate(own) if k != own.index(first)))
        factors = [x for x in (t.number(other.coefficient), *other.numbers) if x is not t.ONE]
        for k, factor in enumerate(factors):
            yield [(first, factor), (rest, t.times(*factors[:k], *factors[k + 1 :]))]

    def _in_order(
        self, own: Product, other: Product, sizes: Pairs, values: Values
    ) -> Iterator[Pairs]:
        if own.numbers and other.scalar is t.ONE:
            return
        scalars = [(own.scalar, other.scalar)] if own.numbers else []
        if not (own.matrices and other.matrices):
            yield from [scalars + sizes] if scalars and own.matrices == other.matrices else []
            return
        count = len(other.matrices)
        for cuts in combinations(range(1, count), len(own.matrices) - 1):
            groups = [t.times(*other.matrices[a:b]) for a, b in pairwise((0, *cuts, count))]
            if scalars or other.scalar is t.ONE:
                yield [*zip(own.matrices, groups, strict=True), *scalars]
                continue
            # A factor that the pattern lacks goes with one of its variables.
            for k in (k for k, x in enumerate(own.matrices) if self._is_loose(x, values)):
                taken = [*groups[:k], t.times(other.scalar, groups[k]), *groups[k + 1 :]]
                yield list(zip(own.matrices, taken, strict=True))


def _species(term: Term) -> tuple[bool, bool, int]:
    return term.sort.kind == "boolean", bool(term.sort.shape), term.sort.arity


def _is_wider(term: Term, v: Term) -> bool:
    kinds = ("boolean", *NUMBER_KINDS)
    return kinds.index(term.sort.kind) > kinds.index(v.sort.kind)


def _sizes(pattern: Term, term: Term) -> Pairs:
    return list(zip(pattern.sort.shape or (), term.sort.shape or (), strict=True))


def _replaced(term: Term, old: Term, new: Term) -> Term:
    if old.op == "var":
        return t.substitute(term, {old: new})
    if term is old or (term.sort == INTEGER and identical(term, old)):
        return new
    if term.bound or not old.free <= term.free:
        return term
    return make(term.op, *(_replaced(x, old, new) for x in term.args))


def _binders(pattern: Term, term: Term) -> Iterator[tuple[Pairs, Values]]:
    if term.op != pattern.op or len(term.bound) != len(pattern.bound):
        return
    bound = list(zip(pattern.bound, term.bound, strict=True))
    kinds = [[(v.sort.kind, v.sort.arity, not v.sort.shape) for v in pair] for pair in bound]
    if all(own == other for own, other in kinds):
        local = {own: t.variable(_LOCAL + own.name, other.sort) for own, other in bound}
        parts = (*term.args[:-1], t.body_at(term, *local.values()))
        sizes = [pair for own, other in bound for pair in _sizes(own, other)]
        yield [*sizes, *zip(pattern.args, parts, strict=True)], local


def _alike(pattern: Term, term: Term) -> Iterator[Pairs]:
    """The same operator, on arguments that match."""
    if term.op != pattern.op and term.op in ("mul", "add", "transpose", "conj", "real", "re"):
        term = term.args[0] if term.op == "real" else tidy(term)
    if term.op != pattern.op or not 0 < len(term.args) == len(pattern.args):
        return
    turned = pattern.args[0].op in _TURNS and pattern.op not in ("eq", "norm1", "entry")
    factors = (x for part in addends(term.args[0]) for x in as_product(part).matrices)
    if turned and pattern.args[0].sort.shape and not any(x.op in _TURNS for x in factors):
        return  # det(A.T) does match det(B), but to no purpose
    for args in _restatements(term):
        yield list(zip(pattern.args, args, strict=True))


def _restatements(term: Term) -> Iterator[tuple[Term, ...]]:
    """Other arguments for which the operator gives the same."""
    yield term.args
    if term.op in ("eq", "min", "max"):
        yield term.args[::-1]
    elif term.op in ("norm", "abs") and term.args[0].op == "add":
        yield (scaled(term.args[0], -1),)
    elif term.op == "trace":
        own = as_product(term.args[0])
        for k in range(1, len(own.matrices)):
            yield (t.times(own.scalar, *own.matrices[k:], *own.matrices[:k]),)
