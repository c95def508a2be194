"""What follows from equations between matrices: Buchberger's completion for words, bounded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Letter, Monomial
from ...language import terms as t
from ...language.terms import Term
from ..steps.attempt import Attempt
from ..steps.drafts import ASSUMPTION, Draft, Proof
from ..steps.identities import Rewrite, combined

_MAX_LENGTH = 9
_MAX_RULES = 120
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


def _order(key: Key) -> tuple[int, str]:
    return len(key[0]), key[0]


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


class Ideal:
    """Equations kept as rules that replace their longest word."""

    def __init__(self, search: Attempt) -> None:
        self.search = search
        self.letters: list[Letter] = []
        self.rules: dict[str, Equation] = {}
        self.pairs: list[tuple[int, int, str, str, int]] = []
        self.clock = count()
        self.pairs_left = _MAX_PAIRS

    def element(self, term: Term) -> Element:
        found = {}
        for part, c in sorted(normalise(term).items(), key=lambda pair: p.order(pair[0])):
            self.letters += [x for x in dict.fromkeys(part.word) if x not in self.letters]
            word = "".join(chr(self.letters.index(x)) for x in part.word)
            found[word, part._replace(word=())] = c
        return found

    def spelled(self, word: str) -> list[Term]:
        return [self.letters[ord(x)].written() for x in word]

    def written(self, value: Element, shape: tuple[Term, Term]) -> Term:
        terms = {
            scalar._replace(word=tuple(self.letters[ord(x)] for x in word)): c
            for (word, scalar), c in value.items()
        }
        return p.written(terms, shape)

    def reduce(self, value: Element) -> tuple[Element, list[Multiple]]:
        """A remainder, and the multiples of rules that make up the rest."""
        pending, remainder, multiples = dict(value), {}, []
        while pending:
            word, scalar = key = max(pending, key=_order)
            head = next((head for head in self.rules if head in word), None)
            if head is None:
                remainder[key] = pending.pop(key)
                continue
            left, _, right = word.partition(head)
            rule = self.rules[head]
            multiples.append(
                Multiple(pending[key] / rule.value[head, p.UNIT], scalar, left, rule, right)
            )
            _add(pending, multiples[-1], -1)
        return remainder, multiples

    def add(self, equation: Equation) -> None:
        value, multiples = self.reduce(equation.value)
        if not value:
            return
        if multiples:
            parts = [m._replace(coefficient=-m.coefficient) for m in multiples]
            whole = Multiple(mpq(1), p.UNIT, "", equation, "")
            equation = Equation(value, equation.shape, [whole, *parts])
        head = max(value, key=_order)[0]
        if not head or [scalar for word, scalar in value if word == head] != [p.UNIT]:
            return
        outdated = [self.rules.pop(other) for other in list(self.rules) if head in other]
        self.rules[head] = equation
        for other in self.rules:
            for first, second in dict.fromkeys([(head, other), (other, head)]):
                for k in range(1, min(len(first), len(second))):
                    if first[-k:] == second[:k]:
                        length = len(first) + len(second) - k
                        heappush(self.pairs, (length, next(self.clock), first, second, k))
        for old in outdated:
            self.add(old)

    def stages(self) -> Iterator[None]:
        """Pause before the overlaps of each length, and at the end."""
        yield
        for length in range(3, _MAX_LENGTH + 1):
            before = dict(self.rules)
            while self.pairs and self.pairs[0][0] <= length:
                if len(self.rules) > _MAX_RULES or not self.pairs_left:
                    yield
                    return
                self._overlap(*heappop(self.pairs)[2:])
            self.search.check_time()
            if self.rules != before:
                yield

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

    def reduction(self, draft: Draft, term: Term) -> Rewrite:
        """The term equals its remainder. The equations used are added to the draft."""
        remainder, multiples = self.reduce(self.element(term))
        return self.without(draft, term, multiples, self.written(remainder, term.shape))

    def without(self, draft: Draft, term: Term, multiples: list[Multiple], rest: Term) -> Rewrite:
        if not multiples:
            return self.search.restated(draft.goal, term, rest)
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
        start = self.search.restated(draft.goal, term, total.before)
        return start.then(total).then(self.search.restated(draft.goal, total.after, rest))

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
