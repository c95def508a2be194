"""A matrix as a sum of terms c·WᴴPW, and a number as a sum of terms c·tr(WᴴPWQ), where c is not
negative and P and Q are known to be positive semidefinite, up to the equations of a theory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from ...kernel import polynomials as p
from ...kernel.normal_form import conjugate, normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import Term, make
from ..retrieval.forms import words as operators
from ..retrieval.laws import atoms, compound_factors
from ..steps.attempt import raised, tidy
from ..steps.deciding import is_simple
from .completion import Element
from .theory import Theory, is_half_adjoint

_MAX_ENTRIES = 9000
_OVERLAPS = 7
_SHORT = 5
_MAX_MULTIPLIERS = 7


class Square(NamedTuple):
    """`weight`·WᴴPW or `weight`·tr(WᴴPWQ). P and Q are None for the identity.

    Where W is None, P is a number that is known not to be negative, and stands for the whole.
    """

    weight: Term
    w: Term | None
    p: Term | None = None
    q: Term | None = None

    @property
    def matrix(self) -> Term:
        assert self.w is not None
        return t.times(t.adjoint(self.w), *filter(None, [self.p]), self.w)

    @property
    def number(self) -> Term:
        if self.w is None or not (self.p or self.q):
            return raised(make("norm", self.w), 2) if self.w else self.p or t.ONE
        return t.real_part(make("trace", t.times(self.matrix, *filter(None, [self.q]))))


class _Word(NamedTuple):
    spelling: str
    rows: Term
    columns: Term


class Decomposition:
    """`bounds` are numbers that are not negative, for a `target` that is a number."""

    def __init__(self, theory: Theory, target: Term, bounds: Iterable[Term] = ()) -> None:
        self.theory, self.target, self.bounds = theory, target, list(bounds)
        self.traced = not target.sort.shape
        theory.complete(_OVERLAPS)
        self.values: dict[_Word, Element] = {}
        self.cones = self._cones()
        self.goal, self.divisor = self._cleared(self._element(target))

    def _holds(self, formula: Term) -> bool:
        return self.theory.search.holds(self.theory.context, formula)

    def _element(self, term: Term) -> Element:
        if term.sort.shape:
            return self.theory.element(self.theory.simplified(term).after)
        return {("", part): c for part, c in normalise(self.theory.expanded(term).after).items()}

    def _cleared(self, goal: Element) -> tuple[Element, Term]:
        """Without the denominators that are sums, and their product, which is positive."""
        divisor = t.ONE
        found = {base for _, scalar in goal for base, _ in scalar.factors if base.op == "recip"}
        for base in sorted(found, key=lambda x: x.rank):
            below = p.MEANING[base]
            most = max(dict(scalar.factors).get(base, 0) for _, scalar in goal)
            most += most % 2 and not self._holds(make("lt", t.ZERO, _real(below)))
            parts = []
            for (word, scalar), c in goal.items():
                k = dict(scalar.factors).get(base, 0)
                rest = {scalar._replace(factors=scalar.factors - {(base, k)}): c}
                parts.append(
                    _times({(word, p.UNIT): 1}, p.multiply(rest, p.power(below, most - k)))
                )
            goal, divisor = _total(parts), t.times(divisor, raised(_real(below), most))
        return goal, divisor

    def _cones(self) -> list[Term]:
        """The matrices in sight that are known to be positive semidefinite."""
        hypotheses = self.theory.context.hypotheses
        given = [h.args[0] for h in hypotheses if h.op in ("psd", "pd")]
        factors = compound_factors(self.target, *given)
        guesses = [x for x in factors if same_shape(x.shape, x.shape[::-1])]
        guesses = [x for x in guesses if x.op not in ("beside", "above")]
        own = atoms(self.target) if self.traced else atoms(make("trace", self.target))
        own += tuple(x for x in t.subterms(self.target) if x.op in ("singular_value", "eigenvalue"))
        guesses += (x for quantity in own for x in margins(quantity, quantity))
        for low, high in (h.args for h in hypotheses if h.op in ("le", "lt")):
            guesses += self._around(low, high)
            guesses += margins(low, high, 1) if low not in own else ()
            guesses += margins(high, low, -1) if high not in own else ()
        given += (x for x in dict.fromkeys(guesses) if self._holds(make("psd", x)))
        distinct = {frozenset(self._element(x).items()): x for x in reversed(given)}
        return [x for value, x in distinct.items() if any(word for (word, _), _ in value)][::-1]

    def _around(self, quantity: Term, bound: Term) -> list[Term]:
        """A Hermitian matrix lies between a bound on its 2-norm and the negative of it."""
        if quantity.op != "singular_value" or normalise(quantity.args[1]):
            return []
        matrix = quantity.args[0]
        if not same_shape(matrix.shape, matrix.shape[::-1]):
            return []
        level = t.times(bound, make("eye", matrix.shape[0]))
        hermitian = self.theory.equal(t.adjoint(matrix), matrix)
        return [t.minus(level, matrix), t.plus(level, matrix)] if hermitian else []

    def _with_products(self) -> list[Term]:
        """Commuting factors that are positive semidefinite have a product that is."""
        pairs = (x for x in combinations(self.cones, 2) if same_shape(x[0].shape, x[1].shape))
        found = (t.times(a, b) for a, b in pairs if self.theory.equal(t.times(a, b), t.times(b, a)))
        return [*self.cones, *(x for x in found if self._holds(make("psd", x)))]

    def _scalars(self) -> tuple[list[Term], list[Polynomial]]:
        """The weights, which are not negative, and the factors that a W may have."""
        elements = (self.goal, *map(self._element, (*self.cones, *self.bounds)))
        found = dict.fromkeys(self._plain(scalar) for x in elements for _, scalar in x)
        bases = sorted({base for part in found for base, _ in part.factors}, key=lambda x: x.rank)
        numbers = [_real(p.atom(x)) for x in bases]
        weights = [x for x in numbers if self._holds(make("le", t.ZERO, x))]
        below = {base for part in found for base, k in part.factors if k < 0 and self.bounds}
        weights += [
            make("recip", _real(p.atom(x)))
            for x in bases
            if x in below and _real(p.atom(x)) in weights
        ]
        in_sight = frozenset().union(*(x.free for x in bases if x.op == "var"))
        for known in self.theory.context.hypotheses:
            if known.op in ("le", "lt") and is_simple(known) and known.free <= in_sight:
                weights.append(tidy(t.minus(*known.args[::-1])))
        weights = [x for x in dict.fromkeys(weights) if x.free]
        weights += (t.times(a, b) for a, b in combinations(list(weights), 2))
        halves = (p.monomial(powers={b: k // 2 for b, k in part.factors}) for part in found)
        factors = [p.constant(1), *halves, *map(p.atom, bases)]
        distinct = {frozenset(x.items()): x for x in factors}
        return [t.ONE, *weights][:_MAX_MULTIPLIERS], list(distinct.values())

    def _plain(self, scalar: Monomial) -> Monomial:
        """Without the trace that stands for a word."""
        kept = (x for x in scalar.factors if not (self.traced and x[0].op == "trace" and x[1] > 0))
        return Monomial(factors=frozenset(kept))

    def _word(self, spelling: str) -> _Word:
        letters = self.theory.spelled(spelling)
        return _Word(spelling, letters[0].shape[0], letters[-1].shape[1])

    def _adjoint(self, spelling: str) -> str:
        letters = (self.theory.element(t.adjoint(x)) for x in self.theory.spelled(spelling))
        return "".join(word for letter in letters for word, _ in letter)[::-1]

    def _spellings(self) -> list[str]:
        if not self.traced:
            return [word for x in (self.theory.element(self.target), self.goal) for word, _ in x]
        forms = (tidy(self.target), self.theory.expanded(self.target).after)
        traces = (x.args[0] for x in t.subterms(*forms) if x.op == "trace")
        upright = (make("transpose", x) if is_half_adjoint(x) else x for x in traces)
        return [word for x in upright for word, _ in self.theory.element(x)]

    def _words(self, longer: bool) -> list[_Word]:
        """The ends of the target's words, or for a trace their halves; and if `longer`, pairs."""
        spellings = [x for word in self._spellings() for x in (word, self._adjoint(word))]
        if self.traced:
            parts = [part for x in spellings for part in _arcs(x, longer or len(x) <= _SHORT)]
            parts += self._under_norms()
        else:
            parts = [x[k:] for x in spellings for k in range(len(x))]
        if longer:
            known = (
                *self.theory.rules,
                *(word for x in self.cones for word, _ in self.theory.element(x)),
            )
            letters = dict.fromkeys(
                x for word in (*spellings, *known) for x in word + self._adjoint(word)
            )
            ends = [x for x in dict.fromkeys([*letters, *parts]) if len(x) == 1]
            letters = {x: None for x in letters if not is_half_adjoint(self.theory.spelled(x)[0])}
            parts += letters
            parts += (
                a + b for a, b in product(letters, ends) if _follows(self._word(a), self._word(b))
            )
        return self._spanned(parts)

    def _spanned(self, parts: list[str]) -> list[_Word]:
        reduced = (self.theory.reduce({(x, p.UNIT): 1}, True)[0] for x in dict.fromkeys(parts))
        words = [
            self._word(x) for x in dict.fromkeys(x for value in reduced for x, _ in value) if x
        ]
        if self.traced:
            sizes = dict.fromkeys(size for x in words for size in x[1:])
            return [*(_Word("", n, n) for n in sizes), *words]
        n = self.target.shape[0]
        return [_Word("", n, n), *(x for x in words if same_shape((x.columns,), (n,)))]

    def _value(self, word: _Word) -> Element:
        if word not in self.values:
            self.theory.search.check_time()
            matrix = t.times(*self.theory.spelled(word.spelling), make("eye", word.columns))
            self.values[word] = self._element(make("trace", matrix) if self.traced else matrix)
        return self.values[word]

    def _sandwich(
        self, one: _Word, inner: Term | None, other: _Word, outer: Term | None
    ) -> Element:
        start, n = self._adjoint(one.spelling), other.columns
        elements = [self.theory.element(x) if x else {("", p.UNIT): 1} for x in (inner, outer)]
        return _total(
            _times(
                self._value(_Word(start + a + other.spelling + b, n, n)), p.multiply({s: c}, {r: d})
            )
            for ((a, s), c), ((b, r), d) in product(*(x.items() for x in elements))
        )

    def _blocks(
        self, words: list[_Word], cones: list[Term]
    ) -> Iterator[tuple[Term | None, Term | None, list[_Word]]]:
        shapes: list[list[_Word]] = []
        for word in words:
            alike = next((x for x in shapes if same_shape(x[0][1:], word[1:])), None)
            shapes.append([word]) if alike is None else alike.append(word)
        choices = [None, *cones]
        for (k, inner), alike in product(enumerate(choices), shapes):
            for outer in choices[: k + 1] if self.traced else [None]:
                sizes = [
                    x.shape[0] if x else size
                    for x, size in zip((inner, outer), alike[0][1:], strict=True)
                ]
                if same_shape(tuple(sizes), alike[0][1:]):
                    yield inner, outer, alike

    def find(self, longer: bool) -> list[Square] | None:
        """The fewer words it may use, the plainer are the squares."""
        if not all(_is_within_reach(scalar) for _, scalar in self.goal if self.traced):
            return None
        own = self._spanned(self._under_norms()) if self.traced and not longer else []
        plain = self._among(own, self.cones) if own else None
        return plain or self._among(
            self._words(longer), self._with_products() if longer else self.cones
        )

    def _under_norms(self) -> list[str]:
        norms = (x.args[0] for x in t.subterms(self.target, *self.bounds) if x.op == "norm")
        return [word for x in norms for word, _ in self.theory.element(x) if word]

    def _among(self, basis_words: list[_Word], cones: list[Term]) -> list[Square] | None:
        from .gram import Entries, squares  # NumPy is slow to load

        weights, factors = self._scalars()
        blocks = list(self._blocks(basis_words, cones))
        while (
            sum((len(x[2]) * len(factors)) ** 2 for x in blocks) * len(weights) > 2 * _MAX_ENTRIES
        ):
            if len(factors) == 1:
                return None
            factors.pop()
        rows: list[tuple[Square, Term]] = []
        entries: Entries = {}
        for inner, outer, words in blocks:
            self.theory.search.check_time()
            between = {(a, b): self._sandwich(a, inner, b, outer) for a, b in product(words, words)}
            for weight in weights:
                basis = list(enumerate(product(words, factors), len(rows)))
                rows += ((Square(weight, None, inner, outer), self._written(*x)) for _, x in basis)
                for one, other in combinations_with_replacement(basis, 2):
                    entries[one[0], other[0]] = _total(
                        _times(between[a, b], p.multiply(normalise(weight), conjugate(s), r))
                        for (_, (a, s)), (_, (b, r)) in ((one, other), (other, one))[
                            : 1 + (one is not other)
                        ]
                    )
        for bound, weight in product([t.ONE, *self.bounds] if self.traced else (), weights):
            entries[len(rows), len(rows)] = _times(self._element(bound), normalise(weight))
            rows.append((Square(weight, None, bound), t.ONE))
        if (found := squares(entries, self.goal)) is None:
            return None
        return [self._square(c, [(rows[k], x) for k, x in row.items()]) for c, row in found]

    def _written(self, word: _Word, factor: Polynomial) -> Term:
        return t.times(
            p.written(factor), *(self.theory.spelled(word.spelling) or [make("eye", word.rows)])
        )

    def _square(self, c: object, parts: list[tuple[tuple[Square, Term], object]]) -> Square:
        like, w = parts[0][0][0], t.plus(*(t.times(t.number(x), row[1]) for row, x in parts))
        below = [] if self.divisor is t.ONE else [make("recip", self.divisor)]
        return like._replace(
            weight=t.times(t.number(c), like.weight, *below), w=w if w.sort.shape else None
        )


def margins(quantity: Term, bound: Term, side: int = 0) -> list[Term]:
    """What is positive semidefinite if the bound lies above (side 1) or below (side −1) a 2-norm
    or an extreme eigenvalue."""
    if quantity.op not in ("singular_value", "eigenvalue"):
        return []
    matrix, index = quantity.args
    if quantity.op == "singular_value" and not normalise(index) and side >= 0:
        grams = (t.times(t.adjoint(matrix), matrix), t.times(matrix, t.adjoint(matrix)))
        return [t.minus(t.times(raised(bound, 2), make("eye", x.shape[0])), x) for x in grams]
    level = t.times(bound, make("eye", matrix.shape[0]))
    if quantity.op == "eigenvalue" and not normalise(index) and side <= 0:
        return [t.minus(matrix, level)]
    last = quantity.op == "eigenvalue" and same_shape((t.plus(index, t.ONE),), matrix.shape[:1])
    return [t.minus(level, matrix)] if last and side >= 0 else []


def _is_within_reach(scalar: Monomial) -> bool:
    """A square gives one trace, or several of words through a column."""
    traces = [(x, k) for x, k in scalar.factors if "trace" in operators(x)]
    several = sum(abs(k) for _, k in traces) > 1
    columns = any(t.ONE in (y.sort.shape or ()) for x, _ in traces for y in t.subterms(x))
    return all(x.op in ("trace", "recip") for x, _ in traces) and (columns or not several)


def _arcs(word: str, every: bool) -> Iterator[str]:
    """The halves of a word that is read round a circle, or `every` part that is no longer."""
    for length in range(1 if every else len(word) // 2, (len(word) + 3) // 2):
        yield from ((word + word)[k : k + length] for k in range(len(word)))


def _follows(one: _Word, other: _Word) -> bool:
    return same_shape((one.columns,), (other.rows,))


def _real(polynomial: Polynomial) -> Term:
    return t.real_part(p.written(polynomial))


def _times(value: Element, factor: Polynomial) -> Element:
    if p.rational(factor) == 1:
        return value
    parts = ((word, p.multiply({scalar: c}, factor)) for (word, scalar), c in value.items())
    return _total({(word, scalar): c for scalar, c in x.items()} for word, x in parts)


def _total(parts: Iterable[Element]) -> Element:
    total: Element = {}
    for part in parts:
        for key, c in part.items():
            total[key] = total.get(key, 0) + c
    return {key: c for key, c in total.items() if c}
