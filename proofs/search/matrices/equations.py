"""Matrix identities, from hypotheses, the Penrose equations and the cancellation of adjoints."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import Term, make
from ..outline import NoProofError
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
from ..steps.drafts import ASSUMPTION, Draft, Proof, Tactic, each_part
from ..steps.identities import Rewrite, combined
from ..steps.instances import cite
from .completion import Element, Equation, Ideal, Multiple

_MAX_GUESSES = 20


def is_matrix_equation(formula: Term) -> bool:
    return formula.op == "eq" and formula.args[0].sort.shape is not None


class Algebra(Ideal):
    """The equations of a goal and of its pseudoinverses, with their adjoints."""

    def __init__(self, search: Attempt, goal: Goal, *others: Term) -> None:
        super().__init__(search)
        given = [h for h in goal.hypotheses if is_matrix_equation(h)]
        terms = (goal.conclusion, *given, *others)
        inverses = {
            atom
            for x in occurring(("pinv",), *terms)
            for part in normalise(x)
            for atom, *_ in part.word
        }
        # Plain matrices come first in the order of words, so that rules lead to them.
        in_sight = sorted(frozenset().union(*(x.free for x in terms)), key=lambda v: v.name)
        variables = [v for v in in_sight if v.sort.shape and not v.sort.arity]
        for v in variables:
            self.element(v)
        self.tried: set[Equation] = set()
        for known in given:
            self._assume(known, lambda _: None)
        for inverse in sorted(inverses, key=lambda x: x.rank):
            self._cite(goal, "penrose", inverse.args[0])
        for u, v in product([v for v in variables if v.shape[1] is t.ONE], repeat=2):
            if same_shape(u.shape, v.shape):
                self._cite(goal, "scalar_matrix", t.times(t.adjoint(u), v))

    def _cite(self, goal: Goal, name: str, matrix: Term) -> None:
        citation = partial(cite, name=name, values={"A": matrix}, premises=self.search.need)
        for known in t.conjuncts(citation(Draft(goal))):
            self._assume(known, citation)

    def _assume(self, known: Term, citation: Callable[[Draft], object]) -> None:
        left, right = known.args

        def reason(view: tuple[str, ...], draft: Draft, term: Term) -> Proof:
            citation(draft)
            gap = combined("add", Rewrite(left, right, ASSUMPTION), t.negative(right))
            for op in view:
                gap = combined(op, gap)
            restated = partial(self.search.restated, draft.goal)
            end = restated(gap.after, t.zero_like(term))
            return restated(term, gap.before).then(gap).then(end).proof

        for view in ((), ("transpose", "conj"), ("transpose",), ("conj",)):
            gap = t.minus(left, right)
            for op in view:
                gap = make(op, gap)
            self.add(Equation(self.element(gap), gap.shape, reason=partial(reason, view)))

    def vanishes(self, term: Term) -> bool:
        return not self.reduce(self.element(term))[0]

    def _cancel(self, value: Element, shape: tuple[Term, Term]) -> None:
        """Make W = 0 a rule, if WᴴW or WWᴴ is zero."""
        term = self.written(value, shape)
        for gram in (t.times(t.adjoint(term), term), t.times(term, t.adjoint(term))):
            rest, multiples = self.reduce(self.element(gram))
            if not rest:
                self.add(Equation(value, shape, reason=partial(self._cancelled, gram, multiples)))
                return

    def _cancelled(self, gram: Term, multiples: list[Multiple], draft: Draft, term: Term) -> Proof:
        zero = self.without(draft, gram, multiples, t.zero_like(gram))
        inner = Draft(draft.goal.showing(t.equal(term, t.zero_like(term))))
        inner.have(zero.equation, zero.proof)
        trace = combined("trace", zero._replace(proof=ASSUMPTION))
        inner.have(trace.equation, trace.proof)
        norm = make("norm", term)
        links = [
            self.search.link(inner, t.times(norm, norm), trace.before),
            self.search.link(inner, trace.after, t.ZERO),
            cite(inner, "norm_zero", {"A": term}, self.search.need),
        ]
        proof = inner.finish(following(trace.equation, *links))
        if proof is None:
            raise NoProofError("an adjoint did not cancel")
        return proof

    def cancel_adjoints(self) -> None:
        """From AᴴAX = 0 to AX = 0."""
        for rule in [rule for rule in self.rules.values() if rule not in self.tried]:
            self.tried.add(rule)
            for end, kept in ((0, slice(1, None)), (-1, slice(-1))):
                if (
                    len(
                        {
                            word[end] if len(word) > 1 else k
                            for k, (word, _) in enumerate(rule.value)
                        }
                    )
                    > 1
                ):
                    continue
                value = {(word[kept], scalar): c for (word, scalar), c in rule.value.items()}
                if (word := next(iter(value))[0]) and self.reduce(value)[0]:
                    self._cancel(value, t.times(*self.spelled(word)).shape)

    def settles(self, formula: Term) -> bool:
        """Whether the rules so far show the equation. One shown by cancelling becomes a rule."""
        gap = t.minus(*formula.args)
        if value := self.reduce(self.element(gap))[0]:
            self._cancel(value, gap.shape)
        return self.vanishes(gap)

    def stages(self) -> Iterator[None]:
        for _ in super().stages():
            yield
            before = dict(self.rules)
            self.cancel_adjoints()
            if self.rules != before:
                yield

    def prove(self, goal: Goal) -> Proof | None:
        draft, (left, right) = Draft(goal), goal.conclusion.args
        zero = self.reduction(draft, t.minus(left, right))
        middle = combined("add", zero, right)
        restated = partial(self.search.restated, draft.goal)
        return draft.finish(
            restated(left, middle.before).then(middle).then(restated(middle.after, right)).proof
        )


def by_completion(search: Attempt, goal: Goal) -> Proof | None:
    algebra = Algebra(search, goal)
    if not any(algebra.settles(goal.conclusion) for _ in algebra.stages()):
        return None
    words = "the Penrose equations" if occurring(("pinv",), goal.conclusion) else "the hypotheses"
    return Draft(goal).note(f"Multiply out, with {words} and their adjoints.").finish(algebra.prove)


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
        algebra = Algebra(search, goal.showing(t.equal(matrix, matrix)), *guesses)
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
