"""Norms and traces: a difference that is a squared norm, and the classical inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import Term, make
from ..deciding import at_a_glance, by_everything_known, by_z3
from ..drafts import Draft, Proof
from ..identities import combined
from ..instances import cite
from .attempt import Attempt, following, forget, occurring, raised, tidy
from .knowledge import Knowledge
from .matrices import Algebra

_MAX_TRACES = 80
_MAX_SQUARES = 24
_MAX_INSTANCES = 16


def _factors(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "mul" else (term,)


class _Traces:
    """Tells z3 how norms expand into traces of words, and what the hypotheses say of those."""

    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self.algebra = Algebra(known.search, known.goal, *known.terms("norm", "trace"))
        for _ in self.algebra.stages():
            pass
        self.seen: set[Term] = set()

    def expand(self, term: Term) -> None:
        term = raised(term, 2) if term.op == "norm" else term
        self.known.link(term, p.written(normalise(term)))
        self._relate(term)

    def _relate(self, term: Term) -> None:
        atoms = {base for part in normalise(term) for base, _ in part.factors if base.op == "trace"}
        for atom in sorted(atoms - self.seen, key=lambda x: x.rank):
            if len(self.seen) < _MAX_TRACES and atom not in self.seen:
                self.seen.add(atom)
                self._reduce(atom)

    def _reduce(self, atom: Term) -> None:
        known, letters = self.known, _factors(atom.args[0])
        words = [t.times(*letters[k:], *letters[:k]) for k in range(len(letters))]
        for word in (*words, *(make("transpose", x) for x in words)) if self.algebra.rules else ():
            value, multiples = self.algebra.reduce(self.algebra.element(word))
            rest = make("trace", self.algebra.written(value, word.shape))
            if multiples and normalise(rest) != normalise(atom):
                change = combined("trace", self.algebra.reduction(known.draft, word))
                change = known.search.restated(known.goal, atom, change.before).then(change)
                end = known.search.restated(known.goal, change.after, p.written(normalise(rest)))
                known.draft.have(change.then(end).equation, change.then(end).proof)
                self._relate(rest)
        if atom.sort.kind == "complex":
            self.expand(make("conj", atom))


def _pairs(traces: list[Term]) -> Iterator[tuple[Term, Term]]:
    """Each trace of a word, in each way, as the inner product of two matrices."""
    for part in (part for trace in traces for part in normalise(trace.args[0]) if part.word):
        letters = [letter.written() for letter in part.word]
        for k in sorted(range(1, len(letters)), key=lambda k: abs(2 * k - len(letters))):
            yield tidy(t.adjoint(t.times(*letters[:k]))), t.times(*letters[k:])
        yield make("eye", letters[0].shape[0]), t.times(*letters)


def _squares(norms: list[Term], traces: list[Term]) -> Iterator[Term]:
    """Matrices whose squared norms might be the difference of the two sides."""
    matrices = [x.args[0] for x in norms]
    pairs = [*combinations(matrices, 2), *_pairs(traces)]
    for a, b in pairs:
        for other in (b, t.adjoint(b)):
            if same_shape(a.sort.shape, other.sort.shape):
                yield from (tidy(t.minus(a, other)), tidy(t.plus(a, other)))
    yield from (x for pair in pairs for x in pair)
    words = [
        t.times(*(x.written() for x in m.word)) for a in matrices for m in normalise(a) if m.word
    ]
    for a, b in combinations(dict.fromkeys(words), 2):
        if same_shape(a.sort.shape, b.sort.shape):
            yield from (t.minus(a, b), t.plus(a, b))


def _is_length(term: Term) -> bool:
    lengths = (x.op == "norm" or (x.op == "number" and x.data > 0) for x in _factors(term))
    return all(lengths) and any(x.op == "norm" for x in _factors(term))


def by_squared_norms(search: Attempt, goal: Goal) -> Proof | None:
    shown, outer = goal.conclusion, Draft(goal)
    if shown.op in ("eq", "le", "lt") and all(map(_is_length, shown.args)):
        squared = make(
            shown.op, *(t.times(*(raised(x, 2) for x in _factors(side))) for side in shown.args)
        )
        outer.suffices(squared, lambda _: search.z3([squared], shown))
    known = Knowledge(search, outer.goal)
    norms, traces = known.terms("norm"), known.terms("trace")
    expansion = _Traces(known)
    for term in (*norms, *traces):
        expansion.expand(term)

    def linear() -> Proof | None:
        return by_z3(known.relevant(), known.goal.conclusion)

    if last := linear():
        known.draft.note("Expand into traces, which may be rotated and transposed.")
        return outer.finish(lambda _: known.finish(last))
    start = known.goal, list(known.draft.steps), set(expansion.seen)
    squares = list(islice(dict.fromkeys(_squares(norms, traces)), _MAX_SQUARES))
    for matrices in (*([x] for x in squares), squares):
        known.draft.goal, known.draft.steps, expansion.seen = (
            start[0],
            list(start[1]),
            set(start[2]),
        )
        for matrix in matrices:
            expansion.expand(make("norm", matrix))
        if last := linear():
            if len(matrices) == 1:
                words = "Expanded into traces, the two sides differ by a multiple of {}."
                known.draft.note(words, raised(make("norm", matrices[0]), 2))
            else:
                known.draft.note("Expanded into traces, the two sides differ by squared norms.")
            return outer.finish(lambda _: known.finish(last or ()))
    return None


def _split(term: Term) -> Iterator[tuple[str, Term, Term]]:
    """The laws that bound the norm of a sum or product by those of its parts, all the way down."""
    if term.op not in ("add", "mul"):
        return
    join = t.plus if term.op == "add" else t.times
    numbers = [x for x in term.args if not x.sort.shape]
    matrices = [x for x in term.args if x.sort.shape]
    if numbers:
        yield "norm_scaled", join(*numbers), join(*matrices)
        yield from _split(join(*matrices))
        return
    first, rest = matrices[0], join(*matrices[1:])
    yield "norm_triangle" if term.op == "add" else "norm_submultiplicative", first, rest
    yield from (*_split(first), *_split(rest))


def _equate_norms(known: Knowledge) -> None:
    earlier: dict[frozenset[object], Term] = {}
    for norm in known.terms("norm"):
        other = earlier.setdefault(frozenset(normalise(norm).items()), norm)
        known.link(norm, other)
        if norm.args[0].op == "eye":
            known.link(raised(norm, 2), tidy(raised(norm, 2)))


def by_norm_inequalities(search: Attempt, goal: Goal) -> Proof | None:
    """The triangle and Cauchy–Schwarz inequalities, and that the norm is submultiplicative."""
    known = Knowledge(search, goal)
    norms, traces = known.terms("norm"), known.terms("trace")
    matrices = [x.args[0] for x in norms]
    for name, a, b in islice((law for x in matrices for law in _split(x)), _MAX_INSTANCES):
        known.cite(name, **{"c" if name == "norm_scaled" else "A": a, "B": b})
    for trace in traces:
        for a, b in islice(_pairs([trace]), 3):
            known.cite("trace_cauchy_schwarz", A=a, B=b)
            for name, x, y in (*_split(a), *_split(b)):
                known.cite(name, A=x, B=y)
    for trace in known.terms("trace"):
        known.link(trace, p.written(normalise(trace)))
    _equate_norms(known)
    if proof := known.conclude():
        return proof
    for a, b in islice(combinations(matrices, 2), _MAX_INSTANCES // 2):
        if same_shape(a.sort.shape, b.sort.shape):
            known.cite("norm_triangle", A=a, B=b)
    _equate_norms(known)
    if proof := known.conclude():
        return proof
    expansion = _Traces(known)
    for term in known.terms("norm", "trace")[:_MAX_INSTANCES]:
        expansion.expand(term)
    return known.conclude()


def by_expanded_norms(search: Attempt, goal: Goal) -> Proof | None:
    """For scalar factors and hypotheses on norms, which linear arithmetic cannot follow."""
    known = Knowledge(search, goal)
    expansion = _Traces(known)
    for term in known.terms("norm", "trace"):
        expansion.expand(term)
    return known.conclude()


def by_the_trace(search: Attempt, goal: Goal) -> Proof | None:
    """A matrix with one entry is its trace."""
    left, right = goal.conclusion.args
    if left.shape != (t.ONE, t.ONE):
        return None
    draft = Draft(goal)
    known = cite(draft, "equal_by_trace", {"A": left, "B": right}, search.prove)
    return draft.finish(following(known))


def with_zero_matrices(search: Attempt, goal: Goal) -> Proof | None:
    """Use that a matrix whose norm is known to be zero is zero."""
    draft = Draft(goal)
    for norm in occurring(("norm",), *goal.hypotheses):
        (matrix,) = norm.args
        zero = t.equal(matrix, t.zero_like(matrix))
        if zero not in goal.hypotheses and at_a_glance(goal.showing(t.equal(norm, t.ZERO))):
            known = cite(draft, "norm_zero", {"A": matrix}, search.need)
            forget(draft.have(zero, by_everything_known), known)
    return draft.finish(search.prove) if draft.goal != goal else None


def by_a_zero_norm(search: Attempt, goal: Goal) -> Proof | None:
    """For A == B, show that the norm of A − B is zero."""
    left, right = goal.conclusion.args
    draft, gap = Draft(goal), t.minus(left, right)
    square = t.equal(raised(make("norm", gap), 2), t.ZERO)
    draft.note("The difference has norm zero:")
    draft.have(square, lambda g: by_squared_norms(search, g) or by_expanded_norms(search, g))
    known = cite(draft, "equal_at_distance_zero", {"A": left, "B": right}, by_everything_known)
    return draft.finish(following(known))
