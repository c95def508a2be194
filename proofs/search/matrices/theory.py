"""The equations that hold between the matrices of a goal: its hypotheses, and the library's laws
for each inverse, pseudoinverse, block, power or other compound factor in sight."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import product

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.provisos import is_identity
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER, same_shape
from ...language.terms import Term, make
from ..retrieval.forms import as_product, has_matrices, size, words
from ..retrieval.index import speaking_of
from ..retrieval.laws import Instance, Law, compound_factors, is_matrix_equation, laws_of
from ..retrieval.matching import Matcher, Seen, identical
from ..steps.analogy import by_congruence
from ..steps.attempt import Attempt, OutOfTimeError, tidy
from ..steps.deciding import at_a_glance
from ..steps.drafts import ASSUMPTION, Draft, Proof, from_hypotheses
from ..steps.identities import Link, Rewrite, combined, linked, unchanged
from .completion import Equation, Ideal

_MAX_LAWS = 160
_MAX_NESTING = 4
_ROUTINE_LENGTH = 5  # of the overlaps that are always resolved
_ADJOINTS: tuple[tuple[str, ...], ...] = ((), ("transpose", "conj"))
_FIXED = ("var", "at", "entry", "table", "if", "eye", "zeros")


class Theory(Ideal):
    def __init__(self, search: Attempt, context: Goal) -> None:
        super().__init__(search, context)
        self.written_as: dict[Term, Term] = {}  # each compound letter, as it was first written
        self.scanned: set[str] = set()
        self.known: list[tuple[Term, Callable[[], Proof]]] = []
        self.words = frozenset().union(*map(words, context.hypotheses))
        self.matched: Seen = {}
        self.views = _ADJOINTS
        self.laws_left = _MAX_LAWS
        self.universal = [
            law
            for h in context.hypotheses
            if h.op == "forall" and has_matrices(h)
            for law in laws_of(h)
            if law.is_about_matrices
        ]

    def start(self) -> None:
        given = list(filter(is_matrix_equation, self.context.hypotheses))
        in_sight = frozenset().union(*(h.free for h in given))
        for v in sorted(in_sight, key=lambda v: v.name):
            if v.sort.shape and not v.sort.arity:
                self.element(v)
        for known in given:
            self.assume(known, lambda: ASSUMPTION)
        self.learn(*given)

    def matcher(self, law: Law) -> Matcher:
        return Matcher(law.variables, self.equal, self.matched)

    def fork(self) -> Theory:
        other = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set) and value is not self.matched:
                setattr(other, name, copy(value))
        return other

    def assume(self, known: Term, proof: Callable[[], Proof]) -> None:
        self.known.append((known, proof))
        for view in self.views:
            self._add_view(known, proof, view)

    def _add_view(self, known: Term, proof: Callable[[], Proof], view: tuple[str, ...]) -> None:
        left, right = known.args

        def reason(draft: Draft, term: Term) -> Proof:
            draft.have(known, lambda _: proof())
            gap = combined("add", Rewrite(left, right, ASSUMPTION), t.negative(right))
            for op in view:
                gap = combined(op, gap)
            end = self.restated(gap.after, t.zero_like(term))
            return self.restated(term, gap.before).then(gap).then(end).proof

        gap = t.minus(left, right)
        for op in view:
            gap = make(op, gap)
        self.add(Equation(self.element(gap), gap.shape, reason=reason))

    def learn(self, *terms: Term, depth: int = 0) -> None:
        """Take in what the library says of the compound factors and the products in the terms."""
        before = dict(self.written_as), set(self.scanned)
        try:
            self._learn(terms, depth)
        except OutOfTimeError:  # what was begun must be begun again
            self.written_as, self.scanned = before
            raise

    def _learn(self, terms: tuple[Term, ...], depth: int) -> None:
        inside = _matrices_in(*terms)
        if self.views is _ADJOINTS and any(map(is_half_adjoint, inside)):
            self.views = (*_ADJOINTS, ("transpose",), ("conj",))
            for known, proof in list(self.known):
                for view in self.views[2:]:
                    self._add_view(known, proof, view)
        new = [x for x in reversed(compound_factors(*terms)) if self._is_new(x, enter=True)]
        for factor in new:
            self._with_simpler_arguments(factor, depth)
            own = ((law, x) for law in self.universal for x in law.terms if x.op == factor.op)
            for law, pattern in (*speaking_of(factor, self.words), *own):
                self._apply_to_factor(law, pattern, factor, depth)
        for matrix in inside if self.written_as or self.universal else ():
            while self._apply_to_products(matrix, depth):
                pass
        if not depth:
            self.complete(_ROUTINE_LENGTH)

    def _is_new(self, factor: Term, enter: bool = False) -> bool:
        letters = [x.atom for part in normalise(factor) for x in part.word]
        unseen = [x for x in letters if x not in self.written_as and x.op != "var"]
        if enter:
            self.written_as |= {x: factor if len(letters) == 1 else x for x in unseen}
        return bool(unseen)

    def _with_simpler_arguments(self, factor: Term, depth: int) -> None:
        if not factor.bound and factor.op not in _FIXED and depth < _MAX_NESTING:
            link = linked(factor.op, *map(self.simplified, factor.args))
            if not identical(link.before, link.after):
                self.assume(link.equation, link.proof)
                self.learn(link.after, depth=depth + 1)

    def _apply_to_factor(self, law: Law, pattern: Term, factor: Term, depth: int) -> None:
        """Take the instances that bring in only smaller factors."""
        matcher, present = self.matcher(law), list(self.written_as.values())
        for partly in matcher.matches(pattern, factor) if pattern in law.leading else ():
            found = law.completed(matcher, partly, self.context.hypotheses, present)
            for instance in filter(None, map(law.at, found)):
                new = filter(self._is_new, compound_factors(instance.conclusion))
                if all(size(x) < size(factor) or _is_constant(x) for x in new):
                    self._take(instance, depth)

    def _apply_to_products(self, matrix: Term, depth: int) -> bool:
        """Laws that make a few neighbouring factors of the remainder into something lighter."""
        taken = False
        for word, _ in self.reduce(self.element(matrix))[0]:
            parts = (word[k : k + n] for n in (1, 2, 3) for k in range(len(word) - n + 1))
            for part in (x for x in parts if x not in self.scanned):
                self.scanned.add(part)
                for instance in self._instances_at(part):
                    gap = self.element(t.minus(*instance.conclusion.args))
                    new = filter(self._is_new, compound_factors(instance.conclusion))
                    merges = len(part) > 1 and any(x.op in ("inv", "pinv") for x in new)
                    if gap and max(gap, key=self.order)[0] == part and not merges:
                        taken |= self._take(instance, depth)
        return taken

    def _instances_at(self, word: str) -> Iterator[Instance]:
        letters = [self.letters[ord(x)] for x in word]
        factors = [self.written_as.get(x.atom, x.atom) for x in letters]
        whole = t.times(
            *(x._replace(atom=y).written() for x, y in zip(letters, factors, strict=True))
        )
        laws = (law for x in factors if x.op != "var" for law, _ in speaking_of(x, self.words))
        for law in dict.fromkeys([*laws, *self.universal]):
            matcher = self.matcher(law)
            for side in law.conclusion.args:
                fits = 0 < len(as_product(side).matrices) <= len(word) and side.op != "add"
                if fits and (words(side) or not law.name) and words(side) <= words(whole):
                    for partly in matcher.matches(side, whole):
                        found = law.completed(matcher, partly, self.context.hypotheses)
                        yield from filter(None, map(law.at, found))

    def _take(self, instance: Instance, depth: int) -> bool:
        known = instance.conclusion
        if self.laws_left <= 0 or depth >= _MAX_NESTING or self.vanishes(t.minus(*known.args)):
            return False
        if any(x.op == "if" for x in known.args):
            return False
        if (reasons := self.search.conditions_for(self.context, instance.premises)) is None:
            return False
        self.laws_left -= 1
        self.assume(known, partial(instance.proof, self.context, reasons))
        self.learn(known, depth=depth + 1)
        return True

    def vanishes(self, term: Term) -> bool:
        return not self.reduce(self.element(term))[0]

    def equal(self, left: Term, right: Term) -> bool:
        if not same_shape(left.sort.shape, right.sort.shape):
            return False
        if normalise(left) == normalise(right):
            return True
        if has_matrices(left) or has_matrices(right):
            return not normalise(self._difference(left, right).after)
        plain = left.sort == right.sort == INTEGER and "min" in (
            x.op for x in t.subterms(left, right)
        )
        return plain and bool(at_a_glance(self.context.showing(t.equal(left, right))))

    def _difference(self, left: Term, right: Term) -> Link:
        gap = t.minus(left, right)
        rooted = "sqrt" in words(tidy(gap)) - words(gap)
        return self.simplified(gap) if gap.sort.shape or rooted else self.expanded(gap)

    def equality(self, goal: Goal) -> Proof | None:
        """The proof of what `equal` says, also under quantifiers and in formulas."""
        left, right = goal.conclusion.args
        if proof := from_hypotheses(goal):
            return proof
        if left.sort.kind == "boolean" or left.sort.arity:
            return by_congruence(goal, self.equality)
        if proof := self.search.identity(goal) or at_a_glance(goal):
            return proof
        gap, zero = self._difference(left, right), t.zero_like(left)
        if is_identity(gap.after, zero):
            return self.from_difference(
                goal.conclusion, gap.then(self.restatement(gap.after, zero))
            )
        return by_congruence(goal, self.equality)

    def from_difference(self, equation: Term, zero: Link) -> Proof:
        left, right = equation.args
        middle = combined("add", zero.rewrite(), right)
        return (
            self.restated(left, middle.before)
            .then(middle)
            .then(self.restated(middle.after, right))
            .proof
        )

    def tidied(self, term: Term) -> Link:
        """The normal form. Taking its real part would bring back the conjugates of traces."""
        return self.restatement(term, p.written(normalise(term), term.sort.shape))

    def expanded(self, term: Term) -> Link:
        """A number as a polynomial in simplified quantities; a norm is the root of a trace."""
        return self.tidied(term).then(self.simplified).then(self.tidied)

    def simplified(self, term: Term) -> Link:
        """A matrix reduced by the equations; in a number, each matrix reduced."""
        if term not in self.links:
            self.links[term] = self._simplified(term)
        return self.links[term]

    def _simplified(self, term: Term) -> Link:
        if term.sort.shape:
            return self.reduction(term, collapse=True).then(self._in_numbers)
        for branch in term.args[1:] if term.op == "if" else ():
            if proof := at_a_glance(self.context.showing(t.equal(term, branch))):
                return Link(term, branch, partial(tuple, proof))
        if term.bound or term.op in _FIXED or not (has_matrices(term) or _has_cases(term)):
            return (
                unchanged(term) if term.sort != INTEGER or term.op == "var" else self.tidied(term)
            )
        if term.op == "trace":
            return self._trace(term)
        return linked(term.op, *map(self.simplified, term.args))

    def _in_numbers(self, term: Term) -> Link:
        """The coefficients of a matrix that is written out."""
        if not term.sort.shape:
            return self.simplified(term)
        if term.op not in ("add", "mul"):
            return unchanged(term)
        return linked(term.op, *map(self._in_numbers, term.args))

    def _trace(self, trace: Term) -> Link:
        if p.written(normalise(trace)) is not trace:
            return self.tidied(trace).then(self.simplified)
        for link in self.trace_relations(trace):
            others = (x for x in t.subterms(link.after) if x.op == "trace")
            if all(self._least_turn(x) < self._least_turn(trace) for x in others):
                return link.then(self.simplified)
        return unchanged(trace)

    def _turns(self, trace: Term) -> list[Term]:
        letters = as_product(trace.args[0]).matrices
        turns = [t.times(*letters[k:], *letters[:k]) for k in range(len(letters))]
        both = [*turns, *(make("transpose", x) for x in turns)]
        return [x for x in both if not is_half_adjoint(x)] or both

    def _least_turn(self, trace: Term) -> tuple[int, str]:
        return min(
            (self.order(key) for x in self._turns(trace) for key in self.element(x)),
            default=(0, ""),
        )

    def trace_relations(self, trace: Term) -> Iterator[Link]:
        """What the trace of a word equals, by the equations that apply to some turn of the word."""
        for word in self._turns(trace):
            link = linked("trace", self.reduction(word, collapse=True))
            if normalise(link.after) != normalise(trace):
                yield self.restatement(trace, link.before).then(link).then(self.tidied)

    def product_relations(self, one: Term, other: Term) -> Iterator[Link]:
        """The same for two traces of words with one entry, which are multiplied as matrices."""
        singles = ([x for x in self._turns(y) if x.shape[0] is t.ONE] for y in (one, other))
        for first, second in product(*singles):
            joined = t.times(first, second)
            if self.reduce(self.element(joined))[1]:
                number = self.reduction(first, collapse=True).reversed()
                start = linked("trace", linked("mul", number, unchanged(second)))
                if identical(start.before, t.times(one, other)):
                    end = linked("trace", self.reduction(joined, collapse=True))
                    link = self.restatement(t.times(one, other), start.before).then(start)
                    yield link.then(end).then(self.expanded)


def _matrices_in(*terms: Term) -> list[Term]:
    """The largest sums and products of matrices, with those inside their compound factors."""
    found: list[Term] = []

    def walk(term: Term, within: bool) -> None:
        is_matrix = bool(term.sort.shape) and not term.sort.arity
        found.extend([term] if is_matrix and not within else [])
        for arg in () if term.bound else term.args:
            walk(arg, is_matrix and term.op in ("add", "mul", "transpose", "conj"))

    for term in terms:
        walk(term, False)
    return list(dict.fromkeys(found))


def is_half_adjoint(matrix: Term) -> bool:
    """Whether a complex factor is only transposed, or only conjugated."""
    letters: Iterator[p.Letter] = (x for part in normalise(matrix) for x in part.word)
    return any(x.atom.sort.kind == "complex" and x.transposed != x.conjugated for x in letters)


@t.remembered
def _has_cases(term: Term) -> bool:
    return any(x.op == "if" for x in t.subterms(term))


def _is_constant(factor: Term) -> bool:
    return factor.op in ("beside", "above") and all(v.sort == INTEGER for v in factor.free)


def theory_of(search: Attempt, goal: Goal, *others: Term) -> Theory:
    """Made once for the hypotheses, and once more for each set of compound factors."""
    terms = (goal.conclusion, *others)
    factors = frozenset(compound_factors(*terms))
    for key in (("theory", goal.hypotheses, frozenset()), ("theory", goal.hypotheses, factors)):
        # It is kept before it is filled, since the premises of its laws may ask for it.
        if key not in search.memory and key[2]:
            search.memory[key] = search.memory["theory", goal.hypotheses, frozenset()].fork()
        elif key not in search.memory:
            search.memory[key] = Theory(search, goal.showing(t.FALSE))
            try:
                search.memory[key].start()
            except OutOfTimeError:
                for stale in [x for x in search.memory if x[:2] == key[:2]]:
                    del search.memory[stale]
                raise
    theory: Theory = search.memory[key]
    theory.learn(*terms)
    return theory
