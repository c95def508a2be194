"""The semidefinite order, and inequalities of traces and norms, by sums of Hermitian squares."""

from __future__ import annotations

from collections.abc import Iterator

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..retrieval.forms import as_product, size
from ..retrieval.laws import atoms
from ..retrieval.matching import identical
from ..steps.attempt import Attempt, Method, following, forget, raised, tidy
from ..steps.deciding import by_everything_known, is_simple
from ..steps.drafts import Draft, Proof, indented, quietly, required
from ..steps.instances import cite
from .hermitian_squares import Decomposition, Square, margins
from .theory import Theory, theory_of


def _with_cones(search: Attempt, goal: Goal, *others: Term) -> Theory:
    return theory_of(search, goal, *others, *(h for h in goal.hypotheses if h.op in ("psd", "pd")))


def _congruence(search: Attempt, draft: Draft, square: Square) -> None:
    assert square.w is not None
    if square.p:
        cite(draft, "psd_congruence", {"A": square.p, "B": square.w}, search.need)
    else:
        cite(draft, "psd_gram", {"B": square.w}, search.need)


def by_hermitian_squares(search: Attempt, goal: Goal, longer: bool = False) -> Proof | None:
    (matrix,), theory = goal.conclusion.args, _with_cones(search, goal)
    if (squares := Decomposition(theory, matrix).find(longer)) is None:
        return None
    draft, total = Draft(goal), t.zero_like(matrix)
    cite(draft, "psd_gram", {"B": total}, search.need)
    total = t.times(t.adjoint(total), total)
    for square in squares:
        _congruence(search, draft, square)
        values = {"A": total, "a": t.ONE, "B": square.matrix, "b": square.weight}
        (total,) = cite(draft, "psd_combination", values, quietly(search.need)).args
    shown = t.plus(*(t.times(x.weight, x.matrix) for x in squares))
    draft.note("The matrix equals {}, in which each term is positive semidefinite.", shown)
    link, semidefinite = t.equal(matrix, total), make("psd", matrix)
    draft.have(link, quietly(theory.equality))
    draft.have(semidefinite, following(link, make("psd", total)))
    if goal.conclusion.op == "pd":
        _nonsingular(search, draft, theory, squares)
    return draft.finish(by_everything_known)


def _nonsingular(search: Attempt, draft: Draft, theory: Theory, squares: list[Square]) -> None:
    """At a vector that the matrix sends to zero, each of its squares vanishes."""
    (matrix,), start = draft.goal.conclusion.args, theory.context

    def injective(goal: Goal) -> Proof | None:
        inner = Draft(start.showing(goal.conclusion)).introduce()
        v, sent = inner.goal.conclusion.args[0], inner.goal.hypotheses[-1]
        form = make("trace", t.times(t.adjoint(v), sent.args[0]))
        vanishes = make("le", t.real_part(form), t.ZERO)
        inner.have(t.equal(form, t.ZERO), theory_of(search, inner.goal).equality)
        inner.have(vanishes, by_everything_known)
        forget(inner, sent, t.equal(form, t.ZERO))
        at_v = [x._replace(w=t.times(x.w, v)) for x in squares if x.w]
        _each_vanishes(search, inner, vanishes, at_v)
        return inner.finish(search.prove)

    def premise(goal: Goal) -> Proof | None:
        return injective(goal) if goal.conclusion.op == "forall" else search.need(goal)

    cite(draft, "nonsingular_by_vectors", {"A": matrix}, premise)
    cite(draft, "pd_definition", {"A": matrix}, search.need)


def _sum_of(search: Attempt, draft: Draft, number: Term, squares: list[Square]) -> list[Term]:
    """Know that the number is the sum of the squares, and that none is negative."""
    start = draft.goal
    terms = [t.times(x.weight, x.number) for x in squares]
    link = t.equal(number, t.plus(*terms))
    draft.have(link, quietly(_with_cones(search, start, link).equality))
    signs = [make("le", t.ZERO, y) for x in squares for y in (x.weight, x.number)]
    for sign in signs:
        draft.have(sign, search.need(start.showing(sign)))
    return [link, *signs]


def _is_length(term: Term) -> bool:
    own = as_product(term)
    lengths = all(x.op in ("norm", "sqrt", "singular_value") for x in own.numbers)
    return lengths and own.coefficient >= 0


def _squared(search: Attempt, context: Goal, formula: Term) -> tuple[Term, list[Term]]:
    """A comparison of lengths as one of their squares, and the signs that make the two the same."""
    if not all(map(_is_length, formula.args)):
        return formula, []
    signs = [make("le", t.ZERO, x.args[0]) for x in t.subterms(formula) if x.op == "sqrt"]
    search.need(context.showing(t.all_of(signs)))
    products = map(as_product, formula.args)
    sides = (
        t.times(t.number(x.coefficient**2), *(raised(y, 2) for y in x.numbers)) for x in products
    )
    return make(formula.op, *sides), signs


def _comparisons(search: Attempt, draft: Draft) -> list[Term]:
    """The hypotheses on norms and traces, each as a number that is known not to be negative."""
    found = []
    for known in draft.goal.hypotheses:
        if known.op in ("le", "lt", "eq") and known.args[0].sort.is_number:
            if not {x.op for x in atoms(known)} & {"norm", "trace"}:
                continue
            squared, signs = _squared(search, draft.goal, known)
            draft.have(t.all_of(signs), search.need)
            for low, high in (squared.args, squared.args[::-1])[: 1 + (known.op == "eq")]:
                bound = make("le", t.ZERO, t.real_part(t.minus(high, low)))
                if proof := search.z3((known, *signs), bound):
                    draft.have(bound, proof)
                    found.append(bound.args[1])
    return list(dict.fromkeys(found))


def by_equal_traces(search: Attempt, goal: Goal) -> Proof | None:
    """An equation between norms and traces, where a squared norm is a trace."""
    squared, signs = _squared(search, goal, goal.conclusion)
    draft, theory = Draft(goal).have(t.all_of(signs), search.need), theory_of(search, goal)
    if not theory.equal(*squared.args):
        return None
    draft.note("Expand into traces, which may be rotated and transposed.")
    draft.have(squared, theory.equality)
    return draft.finish(lambda _: search.z3([squared, *signs], goal.conclusion))


def by_traces_of_squares(search: Attempt, goal: Goal, longer: bool = False) -> Proof | None:
    """For <=, and for < where the difference has a square that cannot vanish."""
    draft, shown = Draft(goal), goal.conclusion
    squared, signs = _squared(search, goal, shown)
    draft.have(t.all_of(signs), search.need)
    gap, bounds = t.minus(*squared.args[::-1]), _comparisons(search, draft)
    squares = Decomposition(_with_cones(search, goal, *bounds), gap, bounds).find(longer)
    if squares is None:
        return None
    total = t.plus(*(t.times(x.weight, x.number) for x in squares))
    subject = "The two sides" if squared is shown else "The squares of the two sides"
    draft.note(subject + " differ by {}, in which no term is negative.", total)
    before = draft.goal
    used = _sum_of(search, draft, gap, squares)
    if shown.op == "lt":
        denial = make("not", squared)
        inner = Draft(before.showing(t.FALSE).assuming(denial))
        _each_vanishes(search, inner, make("le", gap, t.ZERO), squares)
        absurd = inner.finish(search.prove)
        if absurd is None:
            return None
        draft.apply(
            "cases",
            denial,
            by=[lambda g: Draft(g).have(t.FALSE, absurd).finish(by_everything_known)],
        )
    draft.have(squared, by_everything_known if shown.op == "lt" else following(*used))
    return draft.finish(lambda _: search.z3([squared, *signs], shown))


def _each_vanishes(search: Attempt, draft: Draft, known: Term, squares: list[Square]) -> None:
    """From Σ c·tr(WᴴPW) <= 0, which the hypotheses show at a glance, to each PW == 0."""
    start = draft.goal
    draft.have(known, by_everything_known)
    used = [known, *_sum_of(search, draft, known.args[0], squares)]
    zeros = []
    for square in squares:
        positive = make("lt", t.ZERO, square.weight)
        if square.w is None or square.q or not search.holds(start, positive):
            continue
        draft.have(positive, search.need(start.showing(positive)))
        draft.have(make("le", square.number, t.ZERO), following(positive, *used))
        if square.p:
            zero = cite(draft, "psd_kernel", {"A": square.p, "X": square.w}, search.need)
        else:
            cite(draft, "norm_zero", {"A": square.w}, search.need)
            zero = t.equal(square.w, t.zero_like(square.w))
            draft.have(zero, by_everything_known)
        zeros.append(zero)
    draft.note("A sum of squares vanishes, and so {}.", t.all_of(zeros))
    forget(
        draft, known, *(h for h in draft.goal.hypotheses if h not in (*start.hypotheses, *zeros))
    )


def with_vanishing_squares(search: Attempt, goal: Goal) -> Proof | None:
    """A hypothesis on norms or traces may say that a sum of squares is not positive."""
    draft = Draft(goal)
    bounds = _comparisons(search, draft)
    for bound in reversed(bounds):
        others = [x for x in bounds if x is not bound and normalise(t.plus(x, bound))]
        number = t.negative(bound)
        squares = Decomposition(_with_cones(search, goal, *bounds), number, others).find(False)
        if squares and any(x.w and not x.q for x in squares):
            _each_vanishes(search, draft, make("le", number, t.ZERO), squares)
            spent = (h for h in draft.goal.hypotheses if h.op in ("le", "lt", "eq"))
            forget(draft, *(h for h in spent if {x.op for x in atoms(h)} & {"norm", "trace"}))
            return draft.finish(search.prove)
    return None


def _isolations(search: Attempt, goal: Goal) -> Iterator[tuple[Term, Term, int, list[Term]]]:
    """A 2-norm or eigenvalue, the bound on it that gives the goal, its side, and signs needed."""
    shown = goal.conclusion
    gap = normalise(t.minus(*shown.args[::-1]))
    extremes = [x for x in atoms(shown) if margins(x, x)]
    for quantity in sorted(extremes, key=size, reverse=True)[:2]:
        (base,) = (x for part in normalise(quantity) for x, _ in part.factors)
        own = {part: c for part, c in gap.items() if base in dict(part.factors)}
        powers = {dict(part.factors)[base] for part in own}
        rest = p.subtract(gap, own)
        if powers not in ({1}, {2}) or base in t.subterms(p.written(rest)):
            continue
        slope = t.real_part(p.written(p.multiply(own, p.power(p.atom(base), -max(powers)))))
        for side, sign in ((1, make("lt", slope, t.ZERO)), (-1, make("lt", t.ZERO, slope))):
            bound = tidy(t.times(t.MINUS_ONE, t.real_part(p.written(rest)), make("recip", slope)))
            if margins(quantity, bound, side) and search.holds(goal, sign):
                if powers == {1}:
                    yield quantity, bound, side, [sign]
                elif quantity.op == "singular_value":
                    yield quantity, make("sqrt", bound), side, [sign, make("le", t.ZERO, bound)]


def by_the_order(search: Attempt, goal: Goal) -> Proof | None:
    """A bound on a 2-norm or an extreme eigenvalue says that some matrix is semidefinite."""
    shown = goal.conclusion
    for quantity, bound, side, signs in _isolations(search, goal):
        draft = Draft(goal).have(t.all_of(signs), search.need)
        op = "psd" if shown.op == "le" else "pd"
        formulas = [make(op, x) for x in margins(quantity, bound, side)]
        # Of the two Gram matrices, one may be a plain sum of squares and the other none.
        plans: list[tuple[Term, Method]] = [(x, by_hermitian_squares) for x in formulas]
        plans += [(x, lambda search, goal: search.prove(goal)) for x in formulas]
        with search.limited(search.chain - 1):
            proofs = ((x, search.tried(method, goal.showing(x))) for x, method in plans)
            margin, proof = next((pair for pair in proofs if pair[1]), (t.TRUE, None))
        if proof is None:
            continue
        draft.note("It is enough to show {}:", margin).have(margin, indented(proof))
        compared = make(shown.op, *(quantity, bound)[::side])
        draft.have(compared, search.need)
        if last := search.z3([compared, *signs, *filter(is_simple, goal.hypotheses)], shown):
            return draft.finish(last)
    return None


def by_the_form(search: Attempt, goal: Goal) -> Proof | None:
    """An inequality that is a quadratic form in a free column says that its matrix is psd."""
    shown, theory = goal.conclusion, theory_of(search, goal)
    squared, signs = _squared(search, goal, shown)
    gap = t.minus(*squared.args[::-1])
    columns = (v for v in shown.free if v.sort.shape and not v.sort.arity and v.shape[1] is t.ONE)
    for v in sorted(columns, key=lambda v: v.name):
        parts = [_between(v, part, c) for part, c in normalise(gap).items()]
        if not parts or not all(parts) or any(v in h.free for h in goal.hypotheses if h.op == "eq"):
            continue
        matrix = t.plus(*filter(None, parts))
        if not theory.equal(matrix, t.adjoint(matrix)):
            matrix = t.times(t.number("1/2"), t.plus(matrix, t.adjoint(matrix)))
        draft = Draft(goal).have(t.all_of(signs), search.need)
        with search.limited(search.chain - 1):
            proof = required(search.prove, goal.showing(make("psd", matrix)))
        draft.note("This is the quadratic form of {}, which is positive semidefinite:", matrix)
        draft.have(make("psd", matrix), indented(proof))
        used = _sum_of(search, draft, gap, [Square(t.ONE, v, matrix)])
        draft.have(squared, following(*used))
        return draft.finish(search.z3([squared, *signs], shown) or ())
    return None


def _between(v: Term, part: p.Monomial, c: object) -> Term | None:
    """The matrix M, free of v, for which the term is tr(vᴴMv)."""
    own = [(x, k) for x, k in part.factors if v in x.free]
    if len(own) != 1 or own[0][0].op != "trace" or own[0][1] != 1:
        return None
    scalar = p.written_monomial(part._replace(factors=part.factors - set(own)), c)
    (word,) = own[0][0].args
    for letters in (as_product(x).matrices for x in (word, make("transpose", word))):
        for k in (k for k, x in enumerate(letters) if x is v):
            first, *inner = *letters[k + 1 :], *letters[:k], make("eye", v.shape[0])
            if identical(first, t.adjoint(v)) and not any(v in x.free for x in inner):
                return t.times(scalar, *inner)
    return None


def by_two_inequalities(search: Attempt, goal: Goal) -> Proof | None:
    sides, draft = goal.conclusion.args, Draft(goal)
    bounds = make("le", *sides), make("le", *sides[::-1])
    for bound in bounds:
        with search.limited(search.chain - 1):
            if (proof := search.prove(goal.showing(bound))) is None:
                return None
        draft.note("Show {}:", bound).have(bound, proof)
    return draft.finish(following(*bounds))
