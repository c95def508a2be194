"""Normal forms taken further with what is known: cases, equations and sums that close."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...kernel import polynomials as p
from ...kernel import sums
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial
from ...kernel.provisos import provisos
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import NoProofError
from .deciding import at_a_glance, is_simple
from .identities import Rewrite, by_lemma, combined, in_arguments, restated
from .rewriting import Rule, penrose_rules, rewritten
from .substitution import substituted
from .sum_rules import SUM_RULES, SingleSum

_MAX_ROUNDS = 40
_MAX_STEPS = 3000


class Simplifier:
    """With `entries`, traces are written out as sums of entries."""

    sum_rules = SUM_RULES

    def __init__(self, rules: Sequence[Rule] = (), entries: bool = False) -> None:
        self.rules = list(rules)
        self.entries = entries
        self.steps_left = _MAX_STEPS
        self.done: dict[tuple[tuple[Term, ...], Monomial], Rewrite | None] = {}

    def simplify(self, context: Goal, term: Term) -> Rewrite | None:
        """None if nothing but the normal form applies. Raises NoProofError for a side condition."""
        total: Rewrite | None = None
        seen = {term}
        for _ in range(_MAX_ROUNDS):
            change = (
                substituted(context, term)
                or self._before_entries(context, term)
                or self._round(context, term)
            )
            if change is None or change.after in seen:
                break
            total, term = total.then(change) if total else change, change.after
            seen.add(term)
        return total

    def _before_entries(self, context: Goal, term: Term) -> Rewrite | None:
        """Equations between matrices apply only until an entry of a product is written out."""
        if not self.rules or not _has_compound_entry(term):
            return None
        if term.op == "entry":
            return in_arguments(context, term, self.simplify)
        return in_arguments(context, term, self._before_entries)

    def _round(self, context: Goal, term: Term) -> Rewrite | None:
        shape, polynomial = term.sort.shape, normalise(term)
        parts: list[Term | Rewrite] = [t.zero_like(term)]
        for part in sorted(polynomial, key=p.order):
            coefficient, change = polynomial[part], self._monomial(context, part)
            padding = [make("eye", shape[0])] if shape and not part.word else []
            parts.append(
                combined("mul", t.number(coefficient), change, *padding)
                if change
                else p.written_monomial(part, coefficient, shape)
            )
        if not any(isinstance(part, Rewrite) for part in parts):
            return None
        total = combined("add", *parts)
        return restated(context, term, total.before).then(total)

    def _monomial(self, context: Goal, part: Monomial) -> Rewrite | None:
        key = (context.hypotheses, part)
        if key not in self.done:
            self.steps_left -= 1
            if self.steps_left < 0:
                raise NoProofError("the simplifier goes round in circles")
            self.done[key] = next(filter(None, self._attempts(context, part)), None)
        return self.done[key]

    def _attempts(self, context: Goal, part: Monomial) -> Iterator[Rewrite | None]:
        """Each `before` has the monomial as its normal form."""
        written = p.written_monomial(part)
        yield substituted(context, written)
        atoms = sorted((base for base, _ in part.factors), key=lambda base: base.rank)
        conditions = [base for base in atoms if base.op == "if"]
        for indicator in conditions:
            if decided := _decided(context, indicator):
                yield combined("mul", decided, _without(part, indicator))
        if conditions:
            guarded = make(
                "if", conditions[0].args[0], _without(part, conditions[0]), t.zero_like(written)
            )
            yield in_arguments(context, guarded, self._guarded)
            return
        inverses = dict.fromkeys(x.atom for x in part.word if x.atom.op == "pinv")
        penrose = [rule for inverse in inverses for rule in penrose_rules(context, inverse)]
        yield rewritten(context, part, self.rules + penrose)
        yield self._factors(context, written)

    def _guarded(self, context: Goal, term: Term) -> Rewrite | None:
        if term.sort.kind == "boolean":
            return self._condition(context, term)
        return self._round(context, term)

    def _condition(self, context: Goal, condition: Term) -> Rewrite | None:
        if condition.op not in ("eq", "le", "lt") or not condition.args[0].sort.is_number:
            return None
        left = condition.args[0]
        # Between indices of one period, to be congruent is to be equal.
        if condition.op == "eq" and left.op == "mod":
            plain = t.equal(left.args[0], t.ZERO)
            if proof := at_a_glance(context.showing(t.equal(condition, plain))):
                return Rewrite(condition, plain, proof)
        return in_arguments(context, condition, self.simplify)

    def _factors(self, context: Goal, term: Term) -> Rewrite | None:
        """Simplify inside the factors of a written monomial."""
        if term.op == "pow" and term.args[0] is t.MINUS_ONE:
            return _decided(context, term)
        if term.op in ("mul", "recip", "transpose", "conj") or (
            term.op == "pow" and term.args[1].op == "number"
        ):
            return in_arguments(
                context, term, self._factors if term.args[0].op != "add" else self.simplify
            )
        if term.op == "sum":
            return in_arguments(context, term, self._summand) or self._sum(context, term)
        if term.op == "trace":
            return self._trace(context, term)
        if term.op == "matrix":
            return None
        decided = _decided(context, term) if term.op in ("mod", "abs", "min", "max") else None
        return decided or in_arguments(context, term, self.simplify)

    def _summand(self, context: Goal, term: Term) -> Rewrite | None:
        return (
            in_arguments(context, term, self._summand)
            if term.op == "sum"
            else self.simplify(context, term)
        )

    def _trace(self, context: Goal, trace: Term) -> Rewrite | None:
        for change in self._cyclic_changes(context, trace):
            # With A.T == A, tr(A.T·B) and tr(A·B) turn into each other: keep the earlier one.
            new = _reshuffled(trace, change.after)
            if new is None or new.rank < trace.rank or not any(self._cyclic_changes(context, new)):
                return restated(context, trace, change.before).then(change)
        return by_lemma(context, "trace_diagonal", A=trace.args[0]) if self.entries else None

    def _cyclic_changes(self, context: Goal, trace: Term) -> Iterator[Rewrite]:
        product = trace.args[0]
        letters = product.args if product.op == "mul" else (product,)
        ruled = self.rules or any(x.op == "pinv" for x in t.subterms(product))
        words = [t.times(*letters[k:], *letters[:k]) for k in range(len(letters) if ruled else 1)]
        words += [make("transpose", word) for word in words if ruled]
        return filter(
            None, (in_arguments(context, make("trace", word), self.simplify) for word in words)
        )

    def _sum(self, context: Goal, total: Term) -> Rewrite | None:
        """Bring some indices inside, and simplify the sum over those."""
        ranges, summand = sums.opened(total, context.conclusion, *context.hypotheses)
        for part, coefficient in normalise(summand).items() if len(normalise(summand)) == 1 else ():
            for inner in _inner_ranges(ranges, part, len(ranges) if self.rules else 1):
                outer = [r for r in ranges if r not in inner]
                inside, outside = sums.split(part, {index for index, _ in inner})
                inside, left, right = _trimmed(inside, outside, inner)
                place = context
                for index, last in outer:
                    place = place.assuming(t.between(t.ZERO, index, last))
                if change := self._inner_sum(
                    place, inner, inside, frozenset(index for index, _ in outer)
                ):
                    change = combined("mul", t.number(coefficient), left, change, right)
                    for index, last in reversed(outer):
                        old, new = (sums.nested([(index, last)], side) for side in change[:2])
                        change = Rewrite(old, new, (Step("congruence", (index,)), *change.proof))
                    return restated(context, total, change.before).then(change)
        return None

    def _inner_sum(
        self, context: Goal, ranges: Sequence[sums.Range], part: Monomial, outer: frozenset[Term]
    ) -> Rewrite | None:
        polynomial = normalise(sums.nested(ranges, p.written_monomial(part)))
        for whole, coefficient in polynomial.items() if len(polynomial) == 1 else ():
            if change := rewritten(context, whole, self.rules):
                return combined("mul", t.number(coefficient), change)
        if len(ranges) > 1 or part.word:
            return None
        single = SingleSum(context, *ranges[0], part, outer)
        return next(filter(None, (rule(single) for rule in self.sum_rules)), None)


@t.remembered
def _has_compound_entry(term: Term) -> bool:
    compound = term.op == "entry" and term.args[0].op not in ("var", "at", "matrix")
    return compound or (term.op != "matrix" and any(map(_has_compound_entry, term.args)))


def _reshuffled(trace: Term, new: Term) -> Term | None:
    """The trace that `new` is a multiple of, if it has the same letters."""

    def letters(term: Term) -> list[int]:
        return sorted(letter.atom.rank for part in normalise(term.args[0]) for letter in part.word)

    atoms = [base for part in normalise(new) for base, _ in part.factors]
    alike = len(atoms) == 1 and atoms[0].op == "trace" and letters(atoms[0]) == letters(trace)
    return atoms[0] if alike else None


def with_cases_decided(context: Goal, term: Term) -> Rewrite | None:
    """Take the known branch of each `if` whose other branch may divide by zero."""
    if term.op == "if" and (provisos(term.args[1]) or provisos(term.args[2])):
        for branch in term.args[1:]:
            if proof := at_a_glance(context.showing(t.equal(term, branch))):
                return Rewrite(term, branch, proof)
    if term.bound or not any(x.op == "if" for x in t.subterms(term)):
        return None
    return in_arguments(context, term, with_cases_decided)


def _without(part: Monomial, indicator: Term) -> Term:
    return p.written_monomial(part._replace(factors=part.factors - {(indicator, 1)}))


def _inner_ranges(
    ranges: Sequence[sums.Range], part: Monomial, most: int
) -> Iterator[tuple[sums.Range, ...]]:
    """The sets of indices that may be summed over first, those that touch the least first."""

    def weight(entry: sums.Range) -> int:
        return sum(base.op != "if" and entry[0] in base.free for base, _ in part.factors)

    for size in range(1, most + 1):
        for inner in sorted(
            combinations(ranges, size), key=lambda chosen: sum(map(weight, chosen))
        ):
            limits = [last for index, last in ranges if (index, last) not in inner]
            if not any(index in last.free for index, _ in inner for last in limits):
                yield inner


def _trimmed(
    inside: Monomial, outside: Monomial, ranges: Sequence[sums.Range]
) -> tuple[Monomial, Term, Term]:
    """Leave outside the letters at both ends of the word that do not depend on the indices."""
    used = [
        k for k, x in enumerate(inside.word) if any(index in x.atom.free for index, _ in ranges)
    ]
    start, end = (used[0], used[-1] + 1) if used else (0, 0)
    left = outside._replace(word=outside.word + inside.word[:start])
    right = Monomial(word=inside.word[end:])
    return (
        inside._replace(word=inside.word[start:end]),
        p.written_monomial(left),
        p.written_monomial(right),
    )


def _decided(context: Goal, term: Term) -> Rewrite | None:
    """The branch of a term by cases that the hypotheses single out."""
    x, y = term.args[0], term.args[-1]
    values = {"if": [t.ONE, t.ZERO], "min": [x, y], "max": [x, y]}.get(term.op, [])
    if term.op == "abs" and x.sort.kind != "complex":
        values = [x, t.negative(x)]
    elif term.op == "pow" and any(
        s.op == "mod" for s in t.subterms(*filter(is_simple, context.hypotheses))
    ):
        values = [t.ONE, t.MINUS_ONE]
    elif term.op == "mod":
        literal = y.op == "number" and 0 < y.data <= 4
        values = (
            [*map(t.number, range(int(y.data))), x]
            if literal
            else [x, t.plus(x, y), t.minus(x, y), t.ZERO]
        )
    for value in values:
        if proof := at_a_glance(context.showing(t.equal(term, value))):
            return Rewrite(term, value, proof)
    return None
