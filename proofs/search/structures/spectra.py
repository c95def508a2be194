"""Eigenvalues, 2-norms and definiteness of entry formulas."""

from __future__ import annotations

from contextlib import suppress
from itertools import product

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel import sums
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import NoProofError
from ..steps.attempt import Attempt, as_rewrite, following, literal, replacing, tidy
from ..steps.deciding import at_a_glance, by_everything_known
from ..steps.drafts import Draft, Proof, from_hypotheses, new_variable, quietly
from ..steps.instances import cite, try_citing
from .determinants import determinant
from .expansion import entry
from .formulas import apply_lemma, evident
from .inverses import inverse, rank_by_trace
from .patterns import is_square, phrase
from .shapes import Shape, is_explicit, is_zero, ratio

# By what the first row adds to its diagonal entry, in multiples of the entry beside it.
_WAVES = {1: "cos((i + 1/2)*{})", 0: "sin((i + 1)*{})", -1: "sin((i + 1/2)*{})"}


def _is_hermitian(search: Attempt, draft: Draft, matrix: Term) -> bool:
    return is_square(matrix) and evident(search, draft, phrase("hermitian(A)", A=matrix))


def _of_rank_one_update(search: Attempt, draft: Draft, shape: Shape, k: Term) -> Term | None:
    parts = shape.rank_one()
    if parts is None or shape.i in parts.d.free:
        return None
    values = {"a": t.real_part(parts.d), "b": t.real_part(parts.c), "u": shape.sequence(parts.u)}
    return apply_lemma(
        search, draft, "scalar_plus_rank_one_eigenvalue", A=shape.matrix, k=k, **values
    )


def _of_tridiagonal(search: Attempt, draft: Draft, shape: Shape, k: Term) -> Term | None:
    """Constant diagonals, with ends that are fixed or free."""
    if not (is_zero(shape.below) and is_zero(shape.above)):
        return None
    matrix, d, e = shape.matrix, *(t.real_part(shape.diagonal(x)) for x in (0, 1))
    if shape.i in d.free | e.free:
        return None
    first, last = (literal(ratio(t.minus(shape.at(x, x), d), e)) for x in (0, -1))
    if first == last == 0:
        return apply_lemma(search, draft, "tridiagonal_eigenvalue", A=matrix, l=k, d=d, e=e)
    if first not in _WAVES or last not in _WAVES or first is None or last is None:
        return None
    s = t.number(1 - mpq((first == 1) + (last == 1), 2))
    m = tidy(t.plus(shape.n, t.number(1 - mpq(abs(first) + abs(last), 2))))
    text = f"Matrix({_WAVES[first].format('(j + s)*pi/m')}, (i, n), (j, n))"
    waves = phrase(text, n=shape.n, s=s, m=m)
    rising = search.holds(draft.goal, make("lt", e, t.ZERO))
    name = "cosine_spectrum" if rising else "cosine_spectrum_falling"
    return apply_lemma(search, draft, name, A=matrix, Q=waves, k=k, d=d, e=e, s=s, m=m)


def _of_the_inverse(search: Attempt, draft: Draft, shape: Shape, k: Term) -> Term | None:
    known = None if is_zero(shape.below) else inverse(search, draft, shape.matrix, None)
    if known is None:
        return None
    own = Shape(search, draft.goal, known.args[1])
    other = _of_tridiagonal(search, draft, own, tidy(t.minus(shape.last, k)))
    if other is None:
        return None
    draft.have(make("pd", shape.matrix), lambda goal: by_definiteness(search, goal))
    values = {"A": shape.matrix, "X": own.matrix, "k": k, "l": other.args[0].args[1]}
    return cite(draft, "eigenvalue_by_inverse", values | {"x": other.args[1]}, search.need)


def eigenvalue(search: Attempt, draft: Draft, matrix: Term, k: Term) -> Term | None:
    """Add an equation with the eigenvalue on its left."""
    wanted = make("eigenvalue", matrix, k)
    for earlier in draft.goal.hypotheses:
        if earlier.op == "eq" and t.same(earlier.args[0], wanted):
            return earlier
    shape = Shape(search, draft.goal, matrix)
    for method in (_of_rank_one_update, _of_tridiagonal, _of_the_inverse):
        with suppress(NoProofError):
            if known := method(search, draft, shape, k):
                return known
    return None


def _with_eigenvalues(search: Attempt, draft: Draft, known: Term) -> Term | None:
    """The equation with the values of the eigenvalues on its right."""
    change = as_rewrite(known)
    for x in (x for x in t.subterms(known.args[1]) if x.op == "eigenvalue"):
        value = eigenvalue(search, draft, *x.args)
        step = value and replacing(as_rewrite(value)._replace(before=x))(draft.goal, change.after)
        if not step:
            return None
        change = change.then(step)
    draft.have(change.equation, change.proof)
    return change.equation


def singular_value(search: Attempt, draft: Draft, matrix: Term, k: Term) -> Term | None:
    if k is t.ZERO and _is_hermitian(search, draft, matrix):
        if eigenvalue(search, draft, matrix, t.minus(matrix.shape[0], t.ONE)) is None:
            return None
        with search.limited(0, routine=True):
            positive = draft.attempt(make("psd", matrix), lambda g: by_definiteness(search, g))
        name = "psd_spectral_norm" if positive else "hermitian_spectral_norm"
        known = cite(draft, name, {"A": matrix}, search.need)
    else:
        known = cite(draft, "singular_value_as_root", {"A": matrix, "k": k}, search.need)
    return _with_eigenvalues(search, draft, known)


def by_the_least_eigenvalue(search: Attempt, draft: Draft, formula: Term) -> Term | None:
    """Add an equivalence between the formula, `psd` or `pd`, and a condition on numbers."""
    (matrix,) = formula.args
    if not _is_hermitian(search, draft, matrix):
        return None
    known = cite(draft, f"{formula.op}_by_eigenvalue", {"A": matrix}, search.need)
    return _with_eigenvalues(search, draft, known)


def _by_dominance(search: Attempt, draft: Draft, formula: Term) -> bool:
    with search.limited(0, routine=True):
        return bool(apply_lemma(search, draft, f"dominant_{formula.op}", A=formula.args[0]))


def _by_differences(search: Attempt, draft: Draft, formula: Term) -> bool:
    shape = Shape(search, draft.goal, formula.args[0])
    rho = shape.multiplier(shape.below, shape.i, -1)
    if rho is None:
        return False
    scratch = Draft(draft.goal)
    known = cite(scratch, "definite_differences", {"A": shape.matrix, "rho": rho}, search.need)
    reduced = next(x for x in t.subterms(known) if x.op == formula.op)
    scratch.note("Take from each row and column a multiple of the one before: {}.", rho.args[0])
    if not _by_dominance(search, scratch, reduced):
        return False
    draft.have(formula, lambda _: scratch.finish(following(known, reduced)))
    return True


def _as_a_gram_matrix(search: Attempt, draft: Draft, formula: Term) -> bool:
    """The entries are a sum of terms w·conj(f(i))·f(j)."""
    (matrix,) = formula.args
    shape = Shape(search, draft.goal, matrix)
    whole = normalise(entry(matrix, shape.i, shape.j))
    if formula.op == "pd" or not whole:
        return False
    k, last = new_variable(t.variable("k"), draft.goal, shape.i, shape.j), t.number(len(whole) - 1)
    totals = [x for part in whole for x, _ in part.factors if x.op == "sum" and shape.j in x.free]
    if totals and len(whole) == 1:
        last = totals[0].args[1]
        opened = p.multiply(normalise(t.body_at(totals[0], k)), _without(whole, totals[0]))
        whole = opened if len(opened) == 1 else {}
    f, w = t.ZERO, t.ZERO
    for place, part in enumerate(sorted(whole, key=p.order)):
        column, rest = sums.split(part, {shape.j})
        own = p.written_monomial(column)
        weight = t.real_part(p.written_monomial(sums.split(rest, {shape.i})[1], whole[part]))
        if shape.i in own.free:
            return False
        there = t.equal(k, t.number(place))
        f, w = (make("if", there, own, f), make("if", there, weight, w)) if place else (own, weight)
    values = {"f": make("lambda", f, bound=(k, shape.j)), "w": make("lambda", w, bound=(k,))}
    return bool(
        whole and apply_lemma(search, draft, "psd_weighted_gram", A=matrix, b=last, **values)
    )


def _without(monomial: p.Polynomial, atom: Term) -> p.Polynomial:
    return {part._replace(factors=part.factors - {(atom, 1)}): c for part, c in monomial.items()}


def _by_the_determinant(search: Attempt, draft: Draft, formula: Term) -> bool:
    (matrix,) = formula.args
    if formula.op == "psd" or not _by_dominance(search, draft, make("psd", matrix)):
        return False
    known = cite(draft, "pd_definition", {"A": matrix}, search.need)
    value = determinant(search, draft, matrix, None)
    if value is None or not draft.attempt(t.nonzero(value.args[1]), search.prove):
        return False
    return draft.attempt(
        formula, following(known, make("psd", matrix), value, t.nonzero(value.args[1]))
    )


def _by_the_symbol(search: Attempt, draft: Draft, formula: Term) -> bool:
    return formula.op == "psd" and bool(
        apply_lemma(search, draft, "circulant_psd", A=formula.args[0])
    )


def _by_the_spectrum(search: Attempt, draft: Draft, formula: Term) -> bool:
    known = by_the_least_eigenvalue(search, draft, formula)
    if known is None or not draft.attempt(known.args[1], search.prove):
        return False
    return draft.attempt(formula, following(known, known.args[1]))


def by_a_plain_eigenvector(search: Attempt, goal: Goal) -> Proof | None:
    """A 2-norm or an extreme eigenvalue that the constant or the alternating vector attains."""
    for extreme, value in (goal.conclusion.args, goal.conclusion.args[::-1]):
        if extreme.op not in ("singular_value", "eigenvalue") or value.sort.kind == "complex":
            continue
        matrix, k = extreme.args
        if not (is_explicit(matrix) and is_square(matrix)):
            continue
        for text, z in product(("1", "(-1)**i"), dict.fromkeys((value, t.negative(value)))):
            draft = Draft(goal)
            v = phrase(f"Matrix({text}, (i, rows(A)), (j, 1))", A=matrix)
            if not evident(search, draft, t.equal(t.times(matrix, v), t.times(z, v))):
                continue
            _is_hermitian(search, draft, matrix)
            apply_lemma(search, draft, "extremes_by_eigenvector", A=matrix, v=v, z=z)
            least = extreme.op == "eigenvalue" and k is t.ZERO
            draft.have(make("le", *(extreme, value)[:: -1 if least else 1]), search.prove)
            return draft.finish(by_everything_known)
        if extreme.op == "singular_value" and k is t.ZERO:
            return _by_an_entry(search, goal, extreme, value)
    return None


def _by_an_entry(search: Attempt, goal: Goal, norm: Term, value: Term) -> Proof | None:
    draft = Draft(goal)
    for k, l in product((t.ZERO, t.ONE), repeat=2):
        known = try_citing(
            draft, "entry_below_spectral_norm", at_a_glance, A=norm.args[0], k=k, l=l
        )
        if known and evident(search, draft, make("le", value, known.args[0])):
            return draft.have(make("le", norm, value), search.prove).finish(by_everything_known)
    return None


def rank(search: Attempt, draft: Draft, matrix: Term, _: Term | None) -> Term | None:
    """By the eigenvalues, if only the least is zero, or else by the pseudoinverse."""
    roomy = search.holds(draft.goal, make("lt", t.ONE, matrix.shape[0]))
    if roomy and _is_hermitian(search, draft, matrix):
        least = eigenvalue(search, draft, matrix, t.ZERO)
        second = least and is_zero(least.args[1]) and eigenvalue(search, draft, matrix, t.ONE)
        if least and second:
            values = {"A": matrix, "x": least.args[1], "y": second.args[1]}
            if known := try_citing(draft, "rank_by_eigenvalues", quietly(search.prove), **values):
                return known
    return rank_by_trace(search, draft, matrix)


def norm_of_the_inverse(search: Attempt, draft: Draft, matrix: Term) -> Term | None:
    if not _is_hermitian(search, draft, matrix) or not eigenvalue(search, draft, matrix, t.ZERO):
        return None
    if not draft.attempt(make("pd", matrix), lambda goal: by_definiteness(search, goal)):
        return None
    known = cite(draft, "pd_inverse_spectral_norm", {"A": matrix}, search.need)
    return _with_eigenvalues(search, draft, known)


def by_a_spectral_bound(search: Attempt, goal: Goal) -> Proof | None:
    """For a conclusion `norm(A, 2) <= c`."""
    (norm, bound), draft = goal.conclusion.args, Draft(goal)
    matrix = norm.args[0]
    hermitian = _is_hermitian(search, draft, matrix)
    if apply_lemma(search, draft, "spectral_norm_by_sums", A=matrix, c=bound):
        return draft.finish(by_everything_known)
    name = "hermitian_norm_below" if hermitian else "spectral_norm_below"
    known = cite(draft, name, {"A": matrix, "c": bound}, search.need)
    for part in t.conjuncts(known.args[1]):
        draft.have(part, lambda inner: by_definiteness(search, inner))
    return draft.finish(by_everything_known)


def by_definiteness(search: Attempt, goal: Goal) -> Proof | None:
    """For a conclusion `psd(A)` or `pd(A)`."""
    start, shown = Draft(goal), goal.conclusion
    if shown.op == "psd" and goal.knows(make("pd", *shown.args)):
        cite(start, "pd_basics", {"A": shown.args[0]}, search.need)
        return start.finish(from_hypotheses)
    if not _is_hermitian(search, start, shown.args[0]):
        return None
    methods = (_as_a_gram_matrix, _by_differences, _by_dominance, _by_the_determinant)
    for method in (*methods, _by_the_spectrum, _by_the_symbol):
        draft = Draft(start.goal)
        with suppress(NoProofError):
            if method(search, draft, shown):
                return start.finish(lambda _: draft.finish(from_hypotheses))  # noqa: B023
    return None
