"""Norms and traces: a difference that is a squared norm, and the classical inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice, permutations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import same_shape
from ...language.terms import Term, make
from ..steps.attempt import Attempt, occurring, raised, tidy
from ..steps.deciding import by_z3
from ..steps.drafts import Draft, Proof
from ..steps.knowledge import Knowledge
from .theory import theory_of

_MAX_TRACES = 80
_MAX_SQUARES = 24
_MAX_INSTANCES = 16


def _factors(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "mul" else (term,)


class _Traces:
    """Tells z3 how norms expand into traces of words, and what the hypotheses say of those."""

    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self.theory = theory_of(known.search, known.start, *known.terms("norm", "trace"))
        self.theory.complete(9)
        self.seen: set[Term] = set()
        self.scales: list[Term] = []

    def expand_goal(self) -> None:
        """As a whole, since linear arithmetic does not multiply out a scalar factor."""
        shown = self.known.goal.conclusion
        if shown.op not in ("le", "lt"):
            return
        gap = t.minus(*shown.args)
        for part in sorted(normalise(gap), key=p.order):
            scalars = frozenset(x for x in part.factors if x[0].op == "var")
            scale = p.written_monomial(p.Monomial(factors=scalars))
            if scalars and scale not in self.scales and scale.sort.kind != "complex":
                self.scales.append(scale)
        if self.scales:
            self.expand(gap)

    def expand(self, term: Term) -> None:
        term = raised(term, 2) if term.op == "norm" else term
        self.known.link(term, p.written(normalise(term)))
        for scale in self.scales[:2] if term.op == "pow" else ():
            self.known.link(t.times(scale, term), p.written(normalise(t.times(scale, term))))
        self._relate(term)

    def _relate(self, term: Term) -> None:
        for part, c in normalise(term).items():
            # The trace of the identity is its size only because that is positive.
            if sized := {pair for pair in part.factors if pair[0].op == "if"}:
                plain = part._replace(factors=part.factors - sized)
                equation = t.equal(p.written_monomial(part, c), p.written_monomial(plain, c))
                self.known.draft.attempt(equation, self.known.search.condition)
        atoms = {base for part in normalise(term) for base, _ in part.factors if base.op == "trace"}
        for atom in sorted(atoms - self.seen, key=lambda x: x.rank):
            if len(self.seen) < _MAX_TRACES and atom not in self.seen:
                self.seen.add(atom)
                self._reduce(atom)

    def _reduce(self, atom: Term) -> None:
        for link in self.theory.trace_relations(atom):
            self.known.draft.have(link.equation, lambda _, link=link: link.proof())
            self._relate(link.after)
        if atom.sort.kind == "complex":
            self.expand(make("conj", atom))


def _pairs(traces: list[Term]) -> Iterator[tuple[Term, Term]]:
    """Each trace of a word, in each way, as the inner product of two matrices."""
    for part in (part for trace in traces for part in normalise(trace.args[0]) if part.word):
        letters = [letter.written() for letter in part.word]
        for k in sorted(range(1, len(letters)), key=lambda k: abs(2 * k - len(letters))):
            yield tidy(t.adjoint(t.times(*letters[:k]))), t.times(*letters[k:])
        for k in range(min(2, len(letters))):
            yield make("eye", letters[k].shape[0]), t.times(*letters[k:], *letters[:k])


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
    lengths = (
        x.op in ("norm", "sqrt") or (x.op == "number" and x.data > 0) for x in _factors(term)
    )
    return all(lengths)


def by_squared_norms(search: Attempt, goal: Goal) -> Proof | None:
    shown, outer = goal.conclusion, Draft(goal)
    if shown.op in ("eq", "le", "lt") and all(map(_is_length, shown.args)):
        signs = [make("le", t.ZERO, x.args[0]) for x in t.subterms(shown) if x.op == "sqrt"]
        outer.have(t.all_of(signs), search.need)
        squared = make(
            shown.op, *(t.times(*(raised(x, 2) for x in _factors(side))) for side in shown.args)
        )
        outer.suffices(squared, lambda _: search.z3([squared, *signs], shown))
    known = Knowledge(search, outer.goal)
    known.separate_matrices()
    norms, traces = known.terms("norm"), known.terms("trace")
    expansion = _Traces(known)
    expansion.expand_goal()
    for term in (*norms, *traces):
        expansion.expand(term)

    def linear() -> Proof | None:
        return by_z3(known.relevant(), known.goal.conclusion)

    if last := linear():
        known.draft.note("Expand into traces, which may be rotated and transposed.")
        return outer.finish(known.finish(last))
    start = known.goal, list(known.draft.steps), set(expansion.seen)
    if len(norms) == 1 and not traces:
        traces = sorted(expansion.seen, key=lambda x: (len(repr(x)), x.rank))[:2]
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
            return outer.finish(known.finish(last))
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
    for term in occurring(("mul",), goal.conclusion):
        for a, b in permutations([x.args[0] for x in term.args if x.op == "norm"], 2):
            if same_shape(a.shape[1:], b.shape[:1]):
                known.cite("norm_submultiplicative", A=a, B=b)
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
