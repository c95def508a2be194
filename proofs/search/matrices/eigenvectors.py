"""Reduction to scalars through the spectral theorem.

A rational function of one Hermitian matrix scales each of its eigenvectors by that function of the
eigenvalue. So definiteness, invertibility and bounds on the 2-norm are questions about a number.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Letter
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import Term, make
from ..outline import NoProofError
from ..retrieval.index import is_property
from ..retrieval.laws import is_matrix_equation
from ..steps.attempt import Attempt, following, raised, tidy
from ..steps.auto import Auto
from ..steps.deciding import by_everything_known, related, unknowns
from ..steps.drafts import Draft, Proof, each_part, first_of, from_hypotheses, new_variable, quietly
from ..steps.instances import cite
from ..steps.rewriting import Rule, rules_from

Word = tuple[Letter, ...]


def _spelled(word: Word) -> Term:
    return t.times(*(letter.written() for letter in word))


def _words(matrix: Term) -> Iterator[Word]:
    """Those of a matrix, and of the matrices that it inverts."""
    for part in normalise(matrix):
        yield part.word
        for letter in part.word:
            yield from _words(letter.atom.args[0]) if letter.atom.op == "inv" else ()


def _adjoint(letter: Letter) -> Letter:
    (part,) = normalise(t.adjoint(letter.written()))
    return part.word[0]


def _is_made_of(matrix: Term, *pieces: Word) -> bool:
    """Whether its words consist of the pieces and of inverses, with real coefficients."""
    for part in normalise(matrix):
        word = part.word
        if p.written_monomial(part._replace(word=())).sort.kind == "complex":
            return False
        while word:
            first = word[0].atom
            inverse = first.op == "inv" and _is_made_of(first.args[0], *pieces)
            if not (inverse or word[: len(pieces[0])] in pieces):
                return False
            word = word[1 if inverse else len(pieces[0]) :]
    return True


def _spellings(base: Word) -> tuple[Word, ...]:
    return (base, (_adjoint(base[0]),)) if len(base) == 1 else (base,)


def _bases(matrix: Term) -> Iterator[Word]:
    """The letters, and the Gram matrices of letters, of which the matrix is a function."""
    if len(normalise(matrix)) < 2:  # the library has shorter proofs for a single product
        return
    words = list(_words(matrix))
    single = ((Letter(x.atom),) for word in words for x in word if x.atom.op != "inv")
    grams = ((x, y) for word in words for x, y in pairwise(word) if x == _adjoint(y))
    for base in dict.fromkeys((*single, *grams)):
        square = same_shape(_spelled(base).shape, matrix.shape)
        if square and _is_made_of(matrix, *_spellings(base)):
            yield base


class _Eigenvector:
    """A draft in which v is a unit eigenvector of the base, for the eigenvalue x."""

    def __init__(self, search: Attempt, goal: Goal, base: Word) -> None:
        self.search, self.outer, self.base = search, goal, base
        self.draft = Draft(goal).introduce()
        (self.scaled,) = (h for h in self.draft.goal.hypotheses[-4:] if is_matrix_equation(h))
        self.x, self.v = self.scaled.args[1].args
        self.rules: list[Rule] = rules_from(self.scaled)
        self.inverses: dict[Term, Term] = {}
        if len(base) == 1:
            adjoint = t.times(t.adjoint(_spelled(base)), self.v)
            also = t.equal(adjoint, self.scaled.args[1])
            self.draft.have(also, by_everything_known)
            self.rules += rules_from(also)

    def value(self, matrix: Term) -> Term:
        """The number by which the matrix scales v."""
        terms = []
        for part, coefficient in normalise(matrix).items():
            inverses = [x.atom for x in part.word if x.atom.op == "inv"]
            power = [self.x] * ((len(part.word) - len(inverses)) // len(self.base))
            scalar = p.written_monomial(part._replace(word=()), coefficient)
            terms.append(t.times(scalar, *power, *map(self._inverse, inverses)))
        return t.plus(*terms)

    def _by_rewriting(self, goal: Goal) -> Proof | None:
        self.search.check_time()
        return Auto(rules=tuple(self.rules), depth=0).equation(goal)

    def _cite(self, name: str, matrix: Term) -> Term:
        def premise(goal: Goal) -> Proof | None:
            shown = goal.conclusion
            if shown.op == "and":
                return each_part(goal, first_of(from_hypotheses, premise))
            if is_matrix_equation(shown):
                return self._by_rewriting(goal)
            outside = self.outer.showing(shown)
            return self.search.condition(outside) or by_eigenvectors(self.search, outside)

        return cite(self.draft, name, {"A": matrix, "v": self.v, "x": self.value(matrix)}, premise)

    def _inverse(self, inverse: Term) -> Term:
        if inverse not in self.inverses:
            existential = self._cite("inverse_eigenvector", inverse.args[0])
            y = self.inverses[inverse] = new_variable(existential.bound[0], self.draft.goal)
            self.draft.apply("obtain", existential, y)
            for known in filter(is_matrix_equation, t.conjuncts(t.body_at(existential, y))):
                self.rules += rules_from(known)
        return self.inverses[inverse]

    def _is_function(self, matrix: Term) -> bool:
        fits = same_shape(matrix.shape, _spelled(self.base).shape)
        return fits and _is_made_of(matrix, *_spellings(self.base))

    def _carry_over(self, known: Term) -> None:
        """What a hypothesis on a function of the base says of its value."""
        if is_property(known) and self._is_function(matrix := _subject(known)):
            self._cite("unit_eigenvector", matrix)
        elif is_matrix_equation(known):
            gap = t.minus(*known.args)
            if self._is_function(gap) and normalise(self.value(gap)):
                self.draft.have(t.equal(gap, t.zero_like(gap)), self.search.need)
                self._cite("unit_eigenvector", gap)

    def _relate(self, quantities: list[Term]) -> None:
        """Tell how the eigenvalue compares with the norms and eigenvalues in sight."""
        draft, need, base = self.draft, self.search.need, _spelled(self.base)
        cite(draft, "extreme_eigenvalues_say", {"A": base}, need)
        if len(self.base) == 2:
            cite(draft, "psd_gram", {"B": self.base[1].written()}, need)
        for quantity in (x for x in quantities if x.op == "singular_value"):
            matrix, index = quantity.args
            if len(self.base) == 2 and matrix is self.base[0].atom:
                cite(draft, "gram_eigenvalues", {"A": matrix, "k": index}, need)
            elif index is t.ZERO and self._is_function(matrix):
                self._cite("eigenvector_value", matrix)
                if matrix is make("inv", base) and self.search.holds(self.outer, make("pd", base)):
                    cite(draft, "pd_inverse_norm", {"A": base}, need)

    def _arithmetic(self, goal: Goal) -> Proof | None:
        """z3 is given the facts on numbers, with each unknown in one spelling."""
        draft = Draft(goal)

        def facts() -> tuple[Term, ...]:
            usable = (
                h for h in draft.goal.hypotheses if h.free.isdisjoint([self.v]) and not h.bound
            )
            return related(usable, goal.conclusion)

        spoken = (x for h in (goal.conclusion, *goal.hypotheses) for x in unknowns(h))
        for x in dict.fromkeys(x for x in spoken if x.op in ("eigenvalue", "singular_value")):
            self.search.link(draft, x, p.written(normalise(x)))
        alike: dict[object, Term] = {}
        for x in dict.fromkeys(x for h in goal.hypotheses for x in unknowns(h) if x.op == "psd"):
            other = alike.setdefault(tidy(x.args[0]), x)
            if other is not x:
                link = self.search.link(draft, x.args[0], other.args[0])
                draft.attempt(t.equal(x, other), following(link))
        return draft.finish(lambda _: self.search.z3(facts(), goal.conclusion))

    def proof(self, matrix: Term) -> Proof | None:
        """The goal asks for a number that scales v as the matrix does, and has some sign."""
        value = self.value(matrix)
        for known in self.outer.hypotheses:
            with suppress(NoProofError):
                self._carry_over(known)
        seen = (x for h in (value, *self.outer.hypotheses) if not h.bound for x in unknowns(h))
        self._relate(list(dict.fromkeys(seen)))
        scaled, sign = self.draft.apply("witness", value).goal.conclusion.args
        self.draft.have(sign, self._arithmetic).have(scaled, self._by_rewriting)
        return self.draft.finish(from_hypotheses)


def _subject(formula: Term) -> Term:
    """The matrix that is said to be definite or invertible."""
    return formula.args[0].args[0].args[0] if formula.op == "not" else formula.args[0]


def by_eigenvectors(search: Attempt, goal: Goal) -> Proof | None:
    """For psd(M), pd(M) and det(M) != 0."""
    shown = goal.conclusion
    matrix = _subject(shown)
    lemmas = ["psd_by_eigenvectors"] * (shown.op != "not")
    lemmas += ["nonsingular_by_eigenvectors"] * (shown.op != "psd")
    for base in _bases(matrix):
        hermitian, draft = _spelled(base), Draft(goal)
        if not draft.attempt(t.equal(t.adjoint(hermitian), hermitian), search.condition):
            continue

        def premise(inner: Goal, base: Word = base) -> Proof | None:
            if inner.conclusion.op == "forall":
                return _Eigenvector(search, inner, base).proof(matrix)
            if inner.conclusion.op == "and":
                return each_part(inner, first_of(from_hypotheses, premise))
            return search.need(inner)

        draft.note("On each eigenvector of {}, the matrix {} acts as a number.", hermitian, matrix)
        for name in lemmas:
            cite(draft, name, {"A": hermitian, "M": matrix}, quietly(premise))
        if shown.op == "pd":
            cite(draft, "pd_definition", {"A": matrix}, search.need)
        return draft.note("Its sign is a matter of arithmetic.").finish(by_everything_known)
    return None


def by_eigenvectors_of_a_gram_matrix(search: Attempt, goal: Goal) -> Proof | None:
    """For norm(X, 2) <= c or < c, where X.H*X or X*X.H is a function of one matrix."""
    shown = goal.conclusion
    norm, bound = shown.args
    if norm.op != "singular_value" or norm.args[1] is not t.ZERO:
        return None
    for side in (norm.args[0], t.adjoint(norm.args[0])):
        square = t.times(raised(bound, 2), make("eye", side.shape[1]))
        if any(_bases(t.minus(square, t.times(t.adjoint(side), side)))):
            draft = Draft(goal)
            name = "spectral_norm_below" if shown.op == "le" else "spectral_norm_strictly_below"
            margin = cite(draft, name, {"A": side, "c": bound}, search.need).args[1]
            draft.note("It is enough to show {}:", margin)
            draft.have(margin, lambda inner: by_eigenvectors(search, inner))
            cite(draft, "spectral_norm_adjoint", {"A": norm.args[0]}, search.need)
            return draft.finish(by_everything_known)
    return None
