"""Matrix identities, from hypotheses, the Penrose equations and the cancellation of adjoints."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice, product

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import Line
from ..retrieval.forms import size
from ..retrieval.laws import atoms, compound_factors, is_matrix_equation
from ..steps.attempt import (
    Attempt,
    as_rewrite,
    following,
    forget,
    occurring,
    replacing,
    rewrite_goal,
)
from ..steps.deciding import by_everything_known
from ..steps.drafts import Draft, Proof, Tactic, each_part, indented, required
from ..steps.identities import Link, linked, unchanged
from ..steps.instances import cite
from .completion import Equation, coefficients
from .theory import Theory, theory_of

_MAX_GUESSES = 20
_MAX_TERMS = 12
_LENGTH_PER_LAW = 3  # a longer chain of laws allows longer overlaps
_MAX_DENOMINATORS = 3


class _Algebra:
    """Shows that matrices are zero, by what a theory's equations give in one or more steps."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.tried: set[Equation] = set()

    def stages(self) -> Iterator[None]:
        """Pause each time that there are new rules."""
        yield
        for length in range(5, _LENGTH_PER_LAW * (self.theory.search.effort.chain + 1) + 1):
            if self.theory.complete(length):
                yield
            before = dict(self.theory.rules)
            self._cancel_adjoints()
            if self.theory.rules != before:
                self.theory.complete(length)
                yield

    def _cancel(self, term: Term) -> None:
        """Make W = 0 a rule, if WᴴW or WWᴴ is zero."""
        theory = self.theory
        if len(normalise(term)) > _MAX_TERMS:
            return
        for gram in (t.times(t.adjoint(term), term), t.times(term, t.adjoint(term))):
            if theory.vanishes(gram):
                zero = partial(self._cancelled, term, theory.reduction(gram))
                theory.assume(t.equal(term, t.zero_like(term)), zero)
                return

    def _cancelled(self, term: Term, gram: Link) -> Proof:
        search, trace, norm = self.theory.search, linked("trace", gram), make("norm", term)
        draft = Draft(self.theory.context.showing(t.equal(term, t.zero_like(term))))
        links = [
            search.link(
                draft.have(trace.equation, trace.proof()), t.times(norm, norm), trace.before
            ),
            search.link(draft, trace.after, t.ZERO),
            cite(draft, "norm_zero", {"A": term}, search.need),
        ]
        return required(lambda _: draft.finish(following(trace.equation, *links)), draft.goal)

    def _cancel_adjoints(self) -> None:
        """From AᴴAX = 0 to AX = 0."""
        theory = self.theory
        for rule in [rule for rule in theory.rules.values() if rule not in self.tried]:
            self.tried.add(rule)
            spellings = [word for word, _ in rule.value]
            for end, kept in ((0, slice(1, None)), (-1, slice(-1))):
                if min(map(len, spellings)) > 1 and len({word[end] for word in spellings}) == 1:
                    value = {(word[kept], scalar): c for (word, scalar), c in rule.value.items()}
                    if theory.reduce(value)[0]:
                        shape = t.times(*theory.spelled(spellings[0][kept])).shape
                        self._cancel(theory.written(value, shape))

    def zero(self, term: Term, denominators: int = _MAX_DENOMINATORS) -> Link | None:
        """The term is zero: reduced, or multiplied by what it divides by, or by its adjoint."""
        theory = self.theory
        rest = theory.simplified(term)
        if not theory.reduce(theory.element(rest.after))[0]:
            return rest.then(theory.reduction)
        if denominators == _MAX_DENOMINATORS:
            self._cancel(rest.after)
            if theory.vanishes(rest.after):
                return rest.then(theory.reduction)
        for side in (1, -1) if denominators else ():
            ends = (part.word[::side][0] for part in normalise(rest.after) if part.word)
            inverses = [x for x in dict.fromkeys(ends) if x.atom.op == "inv"]
            for letter in sorted(inverses, key=lambda x: -size(x.atom))[:1]:
                inverse, matrix = (
                    letter.written(),
                    letter._replace(atom=letter.atom.args[0]).written(),
                )
                unit = theory.reduction(t.times(*(inverse, matrix)[::side]))
                product = t.times(*(matrix, rest.after)[::side])
                if unit.after.op == "eye" and (inner := self.zero(product, denominators - 1)):
                    grown = linked("mul", *(unit.reversed(), unchanged(rest.after))[::side])
                    gone = linked("mul", *(unchanged(inverse), inner)[::side])
                    start = rest.then(theory.restatement(rest.after, grown.before)).then(grown)
                    middle = theory.restatement(grown.after, gone.before)
                    return start.then(middle).then(gone).then(theory.tidied)
        return None

    def by_coefficients(self, term: Term) -> Link | None:
        """What is left of the term has only coefficients that the hypotheses make zero."""
        theory, rest = self.theory, self.theory.simplified(term)
        parts = []
        factors = coefficients(theory.element(rest.after))
        if any(p.rational(c) is not None for c in factors.values()):
            return None
        for word, c in factors.items():
            proof = theory.search.prove(theory.context.showing(t.equal(p.written(c), t.ZERO)))
            if proof is None:
                return None
            matrix = t.times(*theory.spelled(word)) if word else make("eye", term.shape[0])
            zero = Link(p.written(c), t.ZERO, partial(tuple, proof))
            parts.append(linked("mul", zero, unchanged(matrix)))
        total = linked("add", unchanged(t.zero_like(term)), *parts)
        return (
            rest.then(theory.restatement(rest.after, total.before)).then(total).then(theory.tidied)
        )

    def settles(self, formula: Term) -> bool:
        return self.zero(t.minus(*formula.args)) is not None

    def prove(self, goal: Goal) -> Proof | None:
        zero = self.zero(t.minus(*goal.conclusion.args))
        return zero and self.theory.from_difference(goal.conclusion, zero)


def _with_hidden_inverses(goal: Goal) -> list[Term]:
    """The inverses and pseudoinverses through which hypotheses on det and rank can act."""
    measured = (x for h in goal.hypotheses if not h.bound for x in atoms(h) if not x.sort.shape)
    names = {"det": "inv", "rank": "pinv"}
    return [make(names[x.op], x.args[0]) for x in measured if x.op in names]


def by_completion(
    search: Attempt, goal: Goal, hidden: bool = False, quickly: bool = False
) -> Proof | None:
    extra = _with_hidden_inverses(goal) if hidden else []
    if hidden and set(extra) <= set(compound_factors(goal.conclusion)):
        return None
    algebra, gap = _Algebra(theory_of(search, goal, *extra)), t.minus(*goal.conclusion.args)
    stages = islice(algebra.stages(), 1 if quickly else None)
    zero = next(filter(None, (algebra.zero(gap) for _ in stages)), None)
    if not zero and (search.routine or not quickly):
        zero = algebra.by_coefficients(gap)
    if not zero:
        return None
    proof = algebra.theory.from_difference(goal.conclusion, zero)
    return (Line(0, "Multiply out, with what is known and its adjoints."), *indented(proof))


def _penrose_equations(matrix: Term, x: Term) -> list[Term]:
    return [
        t.equal(t.times(matrix, x, matrix), matrix),
        t.equal(t.times(x, matrix, x), x),
        *(t.equal(t.adjoint(y), y) for y in (t.times(matrix, x), t.times(x, matrix))),
    ]


def _as_pseudoinverse(draft: Draft, matrix: Term, x: Term, tactic: Tactic) -> Term:
    def equations(goal: Goal) -> Proof | None:
        if goal.conclusion.op == "and":
            return each_part(goal, equations)
        return tactic(goal) if is_matrix_equation(goal.conclusion) else by_everything_known(goal)

    known = cite(draft, "pinv_unique", {"A": matrix, "X": x}, equations)
    draft.note("{}, since that meets the four Penrose equations.", known, cites=("pinv_unique",))
    return known


def _guesses(search: Attempt, goal: Goal, matrix: Term) -> Iterator[Term]:
    """What the pseudoinverse of a product might be: those of its factors, in reverse order."""
    value = normalise(matrix)
    if len(value) == 1:
        ((part, c),) = value.items()
        scalar = p.written_monomial(part._replace(word=()), c)
        choices = []
        for letter in reversed(part.word):
            inverse = letter.atom.args[0] if letter.atom.op == "pinv" else make("pinv", letter.atom)
            choices.append([letter._replace(atom=inverse).written(), t.adjoint(letter.written())])
        if scalar is not t.ONE:
            search.need(goal.showing(t.nonzero(scalar)))
        scale = t.ONE if scalar is t.ONE else make("recip", scalar)
        for factors in islice(product(*choices), _MAX_GUESSES) if choices else ():
            yield t.times(scale, *factors)
        if not choices:
            yield t.times(scale, make("eye", matrix.shape[0]))
    yield t.adjoint(matrix)


def _is_compound(inverse: Term) -> bool:
    return inverse.args[0].op != "var"


def with_simpler_pseudoinverses(search: Attempt, goal: Goal) -> Proof | None:
    """Replace the pseudoinverse of a product, an adjoint or a pseudoinverse, innermost first."""
    draft = Draft(goal)
    for inverse in filter(_is_compound, reversed(occurring(("pinv",), goal.conclusion))):
        (matrix,) = inverse.args
        guesses = [x for x in _guesses(search, goal, matrix) if normalise(x) != normalise(inverse)]
        algebra = _Algebra(theory_of(search, goal.showing(t.equal(matrix, matrix)), *guesses))
        for _ in algebra.stages():
            for x in guesses:
                if all(map(algebra.settles, _penrose_equations(matrix, x))):
                    known = _as_pseudoinverse(draft, matrix, x, algebra.prove)
                    given = [h for h in goal.hypotheses if inverse in t.subterms(h)]
                    rewrite_goal(draft, replacing(as_rewrite(known)), given)
                    extra = set(draft.goal.hypotheses) - set(goal.hypotheses)
                    forget(draft, *(extra if not given else [known]))
                    return draft.finish(search.prove)
    return None


def by_uniqueness(search: Attempt, goal: Goal) -> Proof | None:
    """For pinv(A) == X, check the Penrose equations of X."""
    for side, other in (goal.conclusion.args, goal.conclusion.args[::-1]):
        if side.op == "pinv" and side not in t.subterms(other):
            draft = Draft(goal)
            known = _as_pseudoinverse(draft, side.args[0], other, search.prove)
            return draft.finish(following(known))
    return None
