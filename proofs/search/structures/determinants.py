"""Determinants of entry formulas: by elimination, a recurrence, or a known family."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import COMPLEX, SortError
from ...language.terms import Term, make
from ..algebra.elimination import solved_for
from ..algebra.factoring import factors
from ..outline import NoProofError
from ..steps.attempt import (
    Attempt,
    as_rewrite,
    following,
    literal,
    occurring,
    replacing,
    rewrite_goal,
    tidy,
)
from ..steps.drafts import Draft, Proof, new_variable
from ..steps.instances import cite
from .formulas import apply_lemma, by_formulas, evident
from .patterns import phrase
from .shapes import Shape, band_of, eliminated, is_explicit, is_zero, power, ratio

_STEPS = {
    "above": "Take from each row the one above it",
    "below": "Take from each row the one below it",
    "left": "Take from each column the one to its left",
    "first": "Take the other rows from the first",
    "last": "Take the other rows from the last",
}


def determinant(search: Attempt, draft: Draft, matrix: Term, claimed: Term | None) -> Term | None:
    """Add an equation with det(matrix) on its left. `claimed` is a value worth trying."""
    shape = Shape(search, draft.goal, matrix)
    for method in (
        _of_rank_one_update,
        _by_elimination,
        _of_hessenberg,
        _of_exchange,
        _of_circulant,
    ):
        with suppress(NoProofError):
            if known := method(search, draft, shape, claimed):
                return known
    return None


def _concluded(draft: Draft, matrix: Term, *equations: Term) -> Term:
    known = t.equal(make("det", matrix), equations[-1].args[1])
    draft.have(known, following(*equations))
    return known


def _of_rank_one_update(search: Attempt, draft: Draft, shape: Shape, _: Term | None) -> Term | None:
    parts = shape.rank_one()
    if parts is None:
        return None
    values = {"A": shape.matrix, "u": shape.sequence(t.times(parts.c, parts.u))}
    values["v"] = shape.sequence(parts.v)
    if shape.i in parts.d.free:
        name, values["d"] = "det_diagonal_plus_rank_one", shape.sequence(parts.d)
    else:
        name, values["d"] = "det_scalar_plus_rank_one", parts.d
    return apply_lemma(search, draft, name, **values)


def _by_elimination(
    search: Attempt, draft: Draft, shape: Shape, claimed: Term | None
) -> Term | None:
    for steps in shape.reductions():
        reduced = reduce(lambda matrix, step: eliminated(matrix, *step), steps, shape.matrix)
        band = band_of(search, draft, reduced, "upper", "lower", "tridiagonal")
        if band is None:
            continue
        links, matrix = [], shape.matrix
        for name, rho in steps:
            lemma = "det_border_cleared" if name in ("first", "last") else "det_differences"
            draft.note(f"{_STEPS[name]}, with the multipliers {{}}.", rho.args[0], cites=(lemma,))
            links.append(cite(draft, lemma, {"A": matrix, "rho": rho}, search.need))
            matrix = eliminated(matrix, name, rho)
        own = Shape(search, draft.goal, reduced)
        if band == "tridiagonal":
            known = _by_recurrence(search, draft, own, claimed)
        else:
            whole = cite(draft, f"det_{band}", {"A": reduced}, search.need)
            draft.note("The matrix is triangular.", cites=(f"det_{band}",))
            links, known = (
                [*links, whole],
                _product(search, draft, whole.args[1], own.i, own.diagonal()),
            )
        if known:
            return _concluded(draft, shape.matrix, *links, known)
    return None


def _product(search: Attempt, draft: Draft, product: Term, i: Term, regular: Term) -> Term | None:
    """An equation for a product whose factors, but for the outer ones, follow one formula."""
    (a, b), k = product.args[:2], new_variable(t.variable("k"), draft.goal, product)
    f, g = make("lambda", t.body_at(product, k), bound=(k,)), make("lambda", regular, bound=(i,))
    for first, last in ((0, 0), (1, 0), (0, 1), (1, 1)):
        low, high = tidy(t.plus(a, t.number(first))), tidy(t.minus(b, t.number(last)))
        alike = phrase("ForAll(f[k] == g[k], (k, c, d))", f=f, g=g, c=low, d=high)
        proper = make("le", t.minus(low, t.ONE), high)
        if not (search.holds(draft.goal, proper) and evident(search, draft, alike)):
            continue
        values = {"f": f, "g": g, "a": a, "b": b, "c": low, "d": high}
        known = cite(draft, "product_with_ends", values, search.need)
        if i in regular.free:
            return known
        equal = cite(draft, "product_of_equal", {"z": regular, "a": low, "b": high}, search.need)
        change = replacing(as_rewrite(equal))(draft.goal, known.args[1])
        if change is None:
            return known
        whole = as_rewrite(known).then(change)
        draft.have(whole.equation, whole.proof)
        return whole.equation
    return None


def leading_minors(shape: Shape, start: int = 2) -> Callable[[Term], Term]:
    """For a tridiagonal matrix whose diagonals settle to constants: the minors from `start` on."""
    a, q = shape.diagonal(), tidy(t.times(shape.diagonal(1), shape.diagonal(-1)))
    if shape.i in a.free | q.free:
        raise NoProofError("the recurrence has no constant coefficients")
    minors = [t.ONE, shape.at(0, 0)]
    for k in range(1, start + 1):
        corner = t.times(shape.at(k, k - 1), shape.at(k - 1, k), minors[k - 1])
        minors.append(tidy(t.minus(t.times(shape.at(k, k), minors[k]), corner)))
    first, second = minors[start:]
    x = new_variable(t.variable("x", COMPLEX), shape.context, a, q)
    found = factors(normalise(t.plus(t.times(x, t.minus(x, a)), q)))
    roots = [solved_for(x, p.written(f)) for f, _ in found if x in p.written(f).free]
    if None in roots:
        raise NoProofError("the recurrence has no rational roots")
    y, z = (tidy(root or t.ZERO) for root in (roots[0], roots[-1]))

    def minor(order: Term) -> Term:
        k = t.minus(order, t.number(start))
        if y is z:
            slope = tidy(t.minus(ratio(second, y), first))
            return t.times(t.plus(first, t.times(slope, k)), power(y, k))
        weights = (
            (ratio(t.minus(second, t.times(other, first)), t.minus(root, other)), root)
            for root, other in ((y, z), (z, y))
        )
        return t.plus(*(t.times(c, power(root, k)) for c, root in weights if not is_zero(c)))

    return minor


def from_minors(shape: Shape, minor: Callable[[Term], Term]) -> Term:
    """The determinant, by a last step of the recurrence if the last row is not like the others."""
    corner, q = shape.at(-1, -1), t.times(shape.at(-1, -2), shape.at(-2, -1))
    before = (minor(t.minus(shape.n, t.number(k))) for k in (1, 2))
    value = t.minus(t.times(corner, next(before)), t.times(q, next(before)))
    return minor(shape.n) if is_zero(t.minus(value, minor(shape.n))) else value


def _minor_sequences(shape: Shape, claimed: Term | None) -> Iterator[tuple[Term, Term]]:
    """Guesses at the leading minor of order `shape.i`, and at the last one."""
    k, n = shape.i, shape.n
    if claimed is not None and len(n.free) == 1:
        (v,) = n.free
        if (size := solved_for(v, t.minus(n, k))) and size.sort == v.sort:
            with suppress(SortError):
                yield t.substitute(claimed, {v: size}), claimed
    minor = leading_minors(shape)
    early = make("if", t.equal(k, t.ONE), shape.at(0, 0), minor(k))
    yield early, claimed or from_minors(shape, minor)


def _by_recurrence(
    search: Attempt, draft: Draft, shape: Shape, claimed: Term | None
) -> Term | None:
    for minor, value in _minor_sequences(shape, claimed):
        d = make("lambda", make("if", t.equal(shape.i, shape.n), value, minor), bound=(shape.i,))
        if known := apply_lemma(search, draft, "det_continuant", A=shape.matrix, d=d):
            draft.note("The leading minor of order {} is {}.", shape.i, minor)
            found = t.equal(known.args[0], value)
            draft.have(found, following(known))
            return found
    return None


def _of_hessenberg(search: Attempt, draft: Draft, shape: Shape, _: Term | None) -> Term | None:
    """Two constant diagonals and one full line, as in a companion matrix."""
    views = ("A", "A.T", "exchange(rows(A))*A*exchange(rows(A))")
    for view in (*views, "exchange(rows(A))*A.T*exchange(rows(A))"):
        own = Shape(search, draft.goal, phrase(view, A=shape.matrix))
        a, b = own.diagonal(), own.diagonal(-1)
        if is_zero(b) or not is_zero(own.diagonal(1)) or own.i in a.free | b.free:
            continue
        if not (is_zero(own.at(0, own.j, "1 <= j <= n - 2")) and is_zero(own.above)):
            continue
        values = {"A": own.matrix, "a": a, "b": tidy(t.negative(b))}
        if known := apply_lemma(search, draft, "det_bordered_bidiagonal", **values):
            turned = cite(draft, "det_turned", {"A": shape.matrix}, search.need)
            return _concluded(draft, shape.matrix, turned, known)
    return None


def _of_circulant(search: Attempt, draft: Draft, shape: Shape, _: Term | None) -> Term | None:
    return apply_lemma(search, draft, "circulant_matrix_det", A=shape.matrix)


def _of_exchange(search: Attempt, draft: Draft, shape: Shape, _: Term | None) -> Term | None:
    exchange = phrase("exchange(rows(A))", A=shape.matrix)
    if not evident(search, draft, t.equal(shape.matrix, exchange)):
        return None
    known = cite(draft, "det_exchange", {"n": shape.n}, search.need)
    return _concluded(draft, shape.matrix, t.equal(shape.matrix, exchange), known)


def by_the_recurrence(search: Attempt, goal: Goal) -> Proof | None:
    """For an equation between the determinants of three consecutive sizes."""
    found = [x.args[0] for x in occurring(("det",), goal.conclusion) if is_explicit(x.args[0])]
    sizes = {literal(t.minus(x.shape[0], found[0].shape[0])): x for x in found}
    steps = sorted(step for step in sizes if step is not None)
    if len(found) != 3 or len(steps) != 3 or steps[2] - steps[0] != 2:
        return None
    small, middle, large = (sizes[step] for step in steps)
    values = {"n": small.shape[0], "C": small, "B": middle, "A": large}
    draft = Draft(goal)
    known = apply_lemma(search, draft, "det_three_terms", **values)
    if known is None:
        return None
    rewrite_goal(draft, replacing(as_rewrite(known)))
    return draft.finish(lambda inner: by_formulas(search, inner))
