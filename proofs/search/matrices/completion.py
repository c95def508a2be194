"""What follows from equations between matrices: Buchberger's completion for words, bounded."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Letter, Monomial, Polynomial, TooLargeError
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..library import is_available
from ..steps.attempt import Attempt
from ..steps.drafts import ASSUMPTION, Draft, Proof
from ..steps.identities import Link, Rewrite, combined

_MAX_RULES = 200
_MAX_MULTIPLES = 2000
_MAX_PAIRS = 3000

Key = tuple[str, Monomial]  # a word, with one character for each letter, and a scalar
Element = dict[Key, Any]


class Multiple(NamedTuple):
    coefficient: Any
    scalar: Monomial
    left: str
    equation: Equation
    right: str


@dataclass(eq=False)
class Equation:
    """`value` is zero: as a sum of multiples of earlier equations, or for a reason of its own."""

    value: Element
    shape: tuple[Term, Term]
    multiples: list[Multiple] = field(default_factory=list)
    reason: Callable[[Draft, Term], Proof] | None = None


@t.remembered
def _weight(letter: Letter) -> int:
    """Rules lead to lighter words: from a block to its parts, from kron(A + B, C) to a sum,
    from a product of Kronecker products to one, and from inv(A*B) to a product."""
    atom, plain = letter.atom, 4 + (letter.transposed or letter.conjugated)
    if atom.bound or atom.op in ("var", "at") or not any(v.sort.shape for v in atom.free):
        return plain
    inside = [pair for x in atom.args if x.sort.shape for pair in normalise(x).items()]
    total = sum(_weight(Letter(x.atom)) for part, _ in inside for x in part.word)
    total += sum(1 + (c != 1 or bool(part.factors)) for part, c in inside)
    if atom.op in ("inv", "pinv"):
        return plain if len(inside) > 1 or atom.args[0].op == "var" else plain + total
    if atom.op == "mpow":
        total *= 4 + max(-3, min(3, int(normalise(atom.args[1]).get(p.UNIT, 0))))
    return plain + total + 4


def _add(total: Element, multiple: Multiple, sign: int) -> None:
    c, scalar, left, equation, right = multiple
    for (word, own), d in equation.value.items():
        plain = own is p.UNIT or own == p.UNIT
        for part, e in ({scalar: 1} if plain else p.multiply({own: 1}, {scalar: 1})).items():
            key = (left + word + right, part)
            if new := total.get(key, 0) + sign * c * d * e:
                total[key] = new
            else:
                total.pop(key, None)


def coefficients(value: Element) -> dict[str, Polynomial]:
    found: dict[str, Polynomial] = {}
    for (word, scalar), c in value.items():
        found.setdefault(word, {})[scalar] = c
    return found


def _without_hidden_zeros(value: Element) -> Element:
    """A coefficient may be zero only once its denominators are cleared."""
    if not any(base.op == "recip" for _, scalar in value for base, _ in scalar.factors):
        return value
    zero = {word for word, c in coefficients(value).items() if p.vanishes(c, lambda _: True)}
    return {key: c for key, c in value.items() if key[0] not in zero}


class Ideal:
    """Equations kept as rules that replace their longest word."""

    def __init__(self, search: Attempt, context: Goal) -> None:
        self.search, self.context = search, context
        self.letters: list[Letter] = []
        self.codes: dict[Letter, str] = {}
        self.sums: dict[Term, Term] = {}  # by the variables that stand for them
        self.weights: dict[str, int] = {}
        self.rules: dict[str, Equation] = {}
        self.links: dict[Term, Link] = {}  # what terms come to under the present rules
        self.pairs: list[tuple[int, int, str, str, int]] = []
        self.clock = count()
        self.pairs_left = _MAX_PAIRS

    def restated(self, before: Term, after: Term) -> Rewrite:
        return self.search.restated(self.context, before, after)

    def restatement(self, before: Term, after: Term) -> Link:
        return Link(before, after, lambda: self.restated(before, after).proof)

    def order(self, key: Key) -> tuple[int, str]:
        word = key[0]
        if word not in self.weights:
            self.weights[word] = sum(_weight(self.letters[ord(x)]) for x in word)
        return self.weights[word], word

    def _masked(self, term: Term) -> Term:
        """With a variable for each sum of matrices, since the normal form multiplies into it."""
        if not term.sort.shape or not term.height:
            return term
        if term.op in ("add", "mul", "transpose", "conj"):
            return make(term.op, *map(self._masked, term.args))
        value = normalise(term)
        if term.op != "sum" or not any(x.atom.op == "sum" for part in value for x in part.word):
            return term
        like = (v for v, x in self.sums.items() if v.sort == term.sort and normalise(x) == value)
        mask = next(like, None) or t.variable(f"_sum{len(self.sums)}", term.sort)
        self.sums.setdefault(mask, term)
        return mask

    def _unmasked(self, term: Term) -> Term:
        if term.free.isdisjoint(self.sums):
            return term
        return self.sums.get(term) or make(term.op, *map(self._unmasked, term.args))

    def element(self, term: Term) -> Element:
        found = {}
        for part, c in sorted(
            normalise(self._masked(term)).items(), key=lambda pair: p.order(pair[0])
        ):
            for letter in (x for x in part.word if x not in self.codes):
                self.codes[letter] = chr(len(self.letters))
                self.letters.append(letter)
            found["".join(map(self.codes.__getitem__, part.word)), part._replace(word=())] = c
        return found

    def spelled(self, word: str) -> list[Term]:
        return [self._unmasked(self.letters[ord(x)].written()) for x in word]

    def written(self, value: Element, shape: tuple[Term, Term]) -> Term:
        terms = {
            scalar._replace(word=tuple(self.letters[ord(x)] for x in word)): c
            for (word, scalar), c in value.items()
        }
        return self._unmasked(p.written(terms, shape))

    def reduce(self, value: Element, collapse: bool = False) -> tuple[Element, list[Multiple]]:
        """A remainder, and the multiples of rules that make up the rest.

        With `collapse`, a product with one entry becomes its trace.
        """
        pending, remainder, multiples = dict(value), {}, list[Multiple]()
        while pending:
            word, scalar = key = max(pending, key=self.order)
            head = next((head for head in self.rules if head in word), None)
            rule = self.rules[head] if head else None
            if collapse and not head and (head := self._single_entry(word)):
                rule = self._as_a_trace(head)
            if not (head and rule):
                remainder[key] = pending.pop(key)
                continue
            if len(multiples) > _MAX_MULTIPLES:
                raise TooLargeError("a reduction takes too many steps")
            left, _, right = word.partition(head)
            multiples.append(
                Multiple(pending[key] / rule.value[head, p.UNIT], scalar, left, rule, right)
            )
            _add(pending, multiples[-1], -1)
        return _without_hidden_zeros(remainder), multiples

    def _single_entry(self, word: str) -> str | None:
        start = None
        for k, letter in enumerate(self.letters[ord(x)] for x in word):
            rows, columns = letter.atom.shape[:: -1 if letter.transposed else 1]
            start = k if rows is t.ONE else start
            if columns is t.ONE and start is not None:
                return word[start : k + 1]
        return None

    def _as_a_trace(self, word: str) -> Equation | None:
        matrix = t.times(*self.spelled(word))
        number = t.times(make("trace", matrix), make("eye", t.ONE))

        def reason(draft: Draft, term: Term) -> Proof:
            known = self.search.lemma(draft.goal, "scalar_matrix", A=matrix)
            gap = combined("add", known, t.negative(number))
            end = self.restated(gap.after, t.zero_like(term))
            return self.restated(term, gap.before).then(gap).then(end).proof

        value = self.element(t.minus(matrix, number))
        return (
            Equation(value, matrix.shape, reason=reason) if is_available("scalar_matrix") else None
        )

    def _monic(self, equation: Equation, head: str) -> Equation | None:
        """The equation with no factor before its heaviest word, if that factor is not zero."""
        factor = coefficients(equation.value)[head]
        if p.rational(factor) is not None:
            return equation
        if not self.search.holds(self.context, t.nonzero(p.written(factor))):
            return None
        parts = [Multiple(c, scalar, "", equation, "") for scalar, c in p.inverse(factor).items()]
        value: Element = {}
        for part in parts:
            _add(value, part, 1)
        rest = {key: c for key, c in value.items() if key[0] != head}
        return Equation({(head, p.UNIT): mpq(1), **rest}, equation.shape, parts)

    def add(self, equation: Equation) -> None:
        value, multiples = self.reduce(equation.value)
        if not value:
            return
        if multiples:
            parts = [m._replace(coefficient=-m.coefficient) for m in multiples]
            whole = Multiple(mpq(1), p.UNIT, "", equation, "")
            equation = Equation(value, equation.shape, [whole, *parts])
        head = max(value, key=self.order)[0]
        rules = len(self.rules)
        if not head or not (monic := self._monic(equation, head)):
            return
        if monic is not equation and len(self.rules) != rules:
            self.add(monic)  # showing the factor nonzero has taught this ideal more
            return
        equation = monic
        outdated = [self.rules.pop(other) for other in list(self.rules) if head in other]
        self.rules[head] = equation
        self.links.clear()
        for other in self.rules:
            for first, second in dict.fromkeys([(head, other), (other, head)]):
                for k in range(1, min(len(first), len(second))):
                    if first[-k:] == second[:k]:
                        length = len(first) + len(second) - k
                        heappush(self.pairs, (length, next(self.clock), first, second, k))
        for old in outdated:
            self.add(old)

    def complete(self, length: int) -> bool:
        """Resolve the overlaps up to this length. Whether that changed the rules."""
        before = dict(self.rules)
        while self.pairs and self.pairs[0][0] <= length:
            if len(self.rules) > _MAX_RULES or not self.pairs_left:
                break
            if not self.pairs_left % 20:
                self.search.check_time()
            self._overlap(*heappop(self.pairs)[2:])
        return self.rules != before

    def _overlap(self, first: str, second: str, k: int) -> None:
        if first not in self.rules or second not in self.rules:
            return
        self.pairs_left -= 1
        one, other = self.rules[first], self.rules[second]
        multiples = [
            Multiple(1 / one.value[first, p.UNIT], p.UNIT, "", one, second[k:]),
            Multiple(-1 / other.value[second, p.UNIT], p.UNIT, first[:-k], other, ""),
        ]
        value: Element = {}
        for multiple in multiples:
            _add(value, multiple, 1)
        self.add(Equation(value, (one.shape[0], other.shape[1]), multiples))

    def reduction(self, term: Term, collapse: bool = False) -> Link:
        """The term equals its remainder."""
        remainder, multiples = self.reduce(self.element(term), collapse)
        rest = self.written(remainder, term.shape)

        def proof() -> Proof:
            draft = Draft(self.context.showing(t.equal(term, rest)))
            last = self.without(draft, term, multiples, rest).proof
            return (*draft.steps, *last)

        return Link(term, rest, proof)

    def without(self, draft: Draft, term: Term, multiples: list[Multiple], rest: Term) -> Rewrite:
        if not multiples:
            return self.restated(term, rest)
        parts = [
            combined(
                "mul",
                p.written_monomial(scalar, c),
                *self.spelled(left),
                self._established(draft, equation),
                *self.spelled(right),
            )
            for c, scalar, left, equation, right in multiples
        ]
        total = combined("add", rest, *parts)
        start = self.restated(term, total.before)
        return start.then(total).then(self.restated(total.after, rest))

    def _established(self, draft: Draft, equation: Equation) -> Rewrite:
        term = self.written(equation.value, equation.shape)
        known = Rewrite(term, t.zero_like(term), ASSUMPTION)
        if known.equation not in draft.goal.hypotheses:
            if equation.reason:
                proof = equation.reason(draft, term)
            else:
                proof = self.without(draft, term, equation.multiples, known.after).proof
            draft.have(known.equation, proof)
        return known
