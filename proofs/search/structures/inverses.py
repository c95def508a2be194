"""Inverses, pseudoinverses, ranks and powers of entry formulas: guessed, then multiplied out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.functions import reciprocal
from ...language.terms import Term, make
from ..outline import NoProofError
from ..steps.attempt import Attempt, following, raised, tidy
from ..steps.deciding import by_everything_known
from ..steps.drafts import Draft, Proof, new_variable
from ..steps.instances import cite
from .determinants import from_minors, leading_minors
from .formulas import apply_lemma, evident
from .patterns import is_square, phrase
from .shapes import Shape, elementary, is_explicit, is_zero, power, ratio, simplified


def _matrix(shape: Shape, formula: Term) -> Term:
    return make("matrix", shape.n, shape.n, formula, bound=(shape.i, shape.j))


def _on_the_diagonal(shape: Shape, value: Term) -> Term:
    return make("if", t.equal(shape.i, shape.j), value, t.ZERO)


def _by_sherman_morrison(search: Attempt, draft: Draft, shape: Shape) -> Term | None:
    if (parts := shape.rank_one()) is None:
        return None
    (d, c, u, v), i, j = parts, shape.i, shape.j
    terms = t.times(c, u, t.substitute(v, {j: i}), reciprocal(d))
    total = simplified(search, draft.goal, make("sum", t.ZERO, shape.last, terms, bound=(i,)))
    scale = tidy(t.times(t.substitute(d, {i: j}), t.plus(t.ONE, total)))
    if i in d.free:
        scale = t.times(t.substitute(d, {i: j}), t.plus(t.ONE, total))
    update = t.times(c, u, v, reciprocal(d), reciprocal(scale))
    return _matrix(shape, t.minus(_on_the_diagonal(shape, reciprocal(d)), update))


def _by_minors(search: Attempt, draft: Draft, shape: Shape) -> Term | None:
    """The inverse of a tridiagonal matrix, from its leading and trailing minors (Usmani)."""
    if not (is_zero(shape.below) and is_zero(shape.above)):
        return None
    turned = phrase("exchange(rows(A))*A*exchange(rows(A))", A=shape.matrix)
    leading = leading_minors(shape, 0)
    trailing = leading_minors(Shape(search, draft.goal, turned), 0)
    scale = ratio(t.ONE, tidy(from_minors(shape, leading)))

    def side(near: Term, far: Term, offset: int) -> Term:
        ends = t.times(leading(near), trailing(t.minus(shape.last, far)), scale)
        step = tidy(t.negative(shape.diagonal(offset)))
        if step is t.ZERO:
            return _on_the_diagonal(shape, ends)
        return t.times(power(step, t.minus(far, near)), ends)

    i, j = shape.i, shape.j
    return _matrix(shape, make("if", make("le", i, j), side(i, j, 1), side(j, i, -1)))


def _by_differences(search: Attempt, draft: Draft, shape: Shape) -> Term | None:
    """If E·A·F is diagonal, the inverse is F·(E·A·F)⁻¹·E."""
    down = shape.multiplier(shape.below, shape.i, -1)
    across = shape.multiplier(shape.above, shape.j, -1)
    left = [elementary("above", down, shape.n)] if down else []
    right = [elementary("left", across, shape.n)] if across else []
    reduced = t.times(*left, shape.matrix, *right)
    own = Shape(search, draft.goal, reduced)
    if not (left or right) or not all(map(is_zero, (own.below, own.above, own.diagonal(1)))):
        return None
    first, regular = (ratio(t.ONE, x) for x in (own.at(0, 0), own.diagonal()))
    pivots = make("if", t.equal(own.i, t.ZERO), first, regular)
    whole = t.times(*right, _matrix(own, _on_the_diagonal(own, pivots)), *left)
    return Shape(search, draft.goal, whole).as_tridiagonal()


def _by_the_adjoint(search: Attempt, draft: Draft, shape: Shape) -> Term | None:
    """For a matrix whose singular values are equal or zero."""
    matrix = shape.matrix
    adjoint = t.adjoint(matrix)
    above, below = (
        simplified(search, shape.context, raised(make("norm", x), 2))
        for x in (matrix, t.times(adjoint, matrix))
    )
    if above.height or below.height:
        return None
    return t.times(ratio(above, below), adjoint)


_Guess = Callable[[Attempt, Draft, Shape], Term | None]


def _guesses(search: Attempt, draft: Draft, matrix: Term, *methods: _Guess) -> Iterator[Term]:
    shape = Shape(search, draft.goal, matrix)
    for method in methods:
        with suppress(NoProofError):
            if guess := method(search, draft, shape):
                yield guess


def inverse(search: Attempt, draft: Draft, matrix: Term, claimed: Term | None) -> Term | None:
    """Add that the matrix is not singular, and an equation with its inverse on the left."""
    known = (h for h in draft.goal.hypotheses if h.op == "eq" and h.args[0].op == "inv")
    if found := next((h for h in known if t.same(h.args[0].args[0], matrix)), None):
        return found
    guesses = _guesses(search, draft, matrix, _by_sherman_morrison, _by_minors, _by_differences)
    for guess in [claimed] if claimed else guesses:
        if found := apply_lemma(search, draft, "inv_unique", A=matrix, X=guess):
            draft.note("The inverse is {}.", guess)
            return t.conjuncts(found)[1]
    return None


def pseudoinverse(search: Attempt, draft: Draft, matrix: Term, claimed: Term | None) -> Term | None:
    for guess in [claimed] if claimed else _guesses(search, draft, matrix, _by_the_adjoint):
        penrose = phrase("A*X*A == A", A=matrix, X=guess)
        if claimed or evident(search, draft, penrose):
            return apply_lemma(search, draft, "pinv_unique", A=matrix, X=guess)
    if is_square(matrix) and (known := inverse(search, draft, matrix, None)):
        same = cite(draft, "pinv_nonsingular", {"A": matrix}, search.need)
        found = t.equal(same.args[0], known.args[1])
        return found if draft.attempt(found, following(same, known)) else None
    return None


def rank_by_trace(search: Attempt, draft: Draft, matrix: Term) -> Term | None:
    known = pseudoinverse(search, draft, matrix, None)
    if known is None:
        return None
    defined = cite(draft, "rank_definition", {"A": matrix}, search.need)
    found = t.equal(defined.args[0], make("trace", t.times(matrix, known.args[1])))
    return found if draft.attempt(found, following(defined, known)) else None


def by_a_border(search: Attempt, goal: Goal) -> Proof | None:
    """A bound on the rank of a displacement, which is zero but for an outer row and column."""
    shown = goal.conclusion
    if shown.op != "le" or shown.args[0].op != "rank" or not is_explicit(shown.args[0].args[0]):
        return None
    matrix = shown.args[0].args[0]
    for r, s in product(*((t.ZERO, t.minus(size, t.ONE)) for size in matrix.shape)):
        draft = Draft(goal)
        with search.limited(0, routine=True):
            if apply_lemma(search, draft, "rank_of_border", A=matrix, r=r, s=s):
                return draft.finish(by_everything_known)
    return None


def _power_guesses(shape: Shape, k: Term) -> Iterator[Term]:
    """A matrix with one constant diagonal, or one whose square is a multiple of it."""
    if is_zero(shape.below) and is_zero(shape.above):
        for offset in (1, -1, 0):
            if not is_zero(value := shape.diagonal(offset)):
                there = t.equal(shape.j, t.plus(shape.i, t.times(t.number(offset), k)))
                yield _matrix(shape, make("if", there, power(value, k), t.ZERO))
                return
    square = Shape(shape.search, shape.context, t.times(shape.matrix, shape.matrix))
    scale = ratio(square.at(0, 0), shape.at(0, 0))
    yield t.times(power(scale, t.minus(k, t.ONE)), shape.matrix)


def matrix_power(search: Attempt, draft: Draft, whole: Term, claimed: Term | None) -> Term | None:
    matrix, exponent = whole.args
    shift = phrase("Matrix(1 if j == (i + 1) % n else 0, (i, n), (j, n))", n=matrix.shape[0])
    for name, cycle in (
        ("cyclic_shift_power", shift),
        ("cyclic_shift_power_back", t.adjoint(shift)),
    ):
        if evident(search, draft, t.equal(matrix, cycle)):
            return apply_lemma(search, draft, name, A=matrix, k=exponent)
    k = new_variable(t.variable("k"), draft.goal, whole)
    sizes = {v for x in t.subterms(matrix) for size in x.sort.shape or () for v in size.free}

    def guesses() -> Iterator[Term]:
        if claimed and exponent.op == "var" and exponent not in sizes | matrix.free:
            yield t.substitute(claimed, {exponent: k})
        yield from _power_guesses(Shape(search, draft.goal, matrix), k)

    name = "matrix_power_solved"
    if search.holds(draft.goal, make("le", t.ONE, exponent)):
        name = "matrix_power_solved_from_one"
    for guess in guesses():
        values = {"A": matrix, "B": make("lambda", guess, bound=(k,)), "p": exponent}
        if known := apply_lemma(search, draft, name, **values):
            return known
    return None
