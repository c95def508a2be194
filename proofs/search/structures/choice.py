"""Which method a goal about structured matrices calls for."""

from __future__ import annotations

from functools import partial
from time import process_time

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import Line
from ..steps.attempt import (
    Attempt,
    following,
    forget,
    is_equation,
    is_inequation,
    raised,
    rewrite_goal,
)
from ..steps.deciding import at_a_glance, by_everything_known
from ..steps.drafts import ASSUMPTION, Draft, Proof, first_of, from_hypotheses, silent
from ..steps.identities import Rewrite, in_arguments
from ..steps.instances import try_citing
from . import inverses, spectra
from .consequences import by_matching_entries, read_parameters
from .determinants import by_the_recurrence, determinant
from .expansion import is_compound
from .formulas import apply_lemma, by_formulas
from .nearest import by_orthogonality
from .patterns import put_in_formulas
from .pieces import chained
from .shapes import is_explicit, leaves
from .summing import Summing

_TURN = 0.4  # of the time for the whole search
_OF_A_MATRIX = {
    "det": determinant,
    "inv": inverses.inverse,
    "pinv": inverses.pseudoinverse,
    "rank": spectra.rank,
}
_INDEXED = {"eigenvalue": spectra.eigenvalue, "singular_value": spectra.singular_value}


def by_structure(search: Attempt, goal: Goal) -> Proof | None:
    if not leaves(goal.conclusion):
        draft = Draft(goal)
        return draft.finish(search.prove) if read_parameters(search, draft) else None
    if not search.routine and _is_all_formulas(goal.conclusion):
        # No other method is made for these goals, so a short turn would only be work lost.
        allowance = search.allowance
        allowance.turn_ends = max(allowance.turn_ends, process_time() + _TURN * allowance.seconds)
    methods = (by_orthogonality, by_matching_entries, _by_formulas_for_variables)
    return first_of(*(partial(method, search) for method in methods))(goal)


def add_claimed_inverses(search: Attempt, draft: Draft) -> None:
    """A claim that names an inverse is proved before it is known to be defined."""
    for part in t.conjuncts(draft.goal.conclusion):
        for side, other in (part.args, part.args[::-1]) if is_equation(part) else ():
            if side.op == "inv" and is_explicit(side.args[0]) and _is_plain(other):
                inverses.inverse(search, draft, side.args[0], other)


def _is_all_formulas(term: Term) -> bool:
    """Whether it has entry formulas, and at most one matrix variable."""
    variables = [v for v in term.free if v.sort.shape]
    return len(variables) < 2 and any(x.op == "matrix" for x in t.subterms(term))


def _is_plain(term: Term) -> bool:
    return all(x.op in ("matrix", "var", "at") for x in leaves(term))


def _by_formulas_for_variables(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    put_in_formulas(search, draft)
    shown = draft.goal.conclusion
    entries = any(x.op == "entry" and is_compound(x.args[0]) for x in t.subterms(shown))
    if not (entries or any(x.op == "matrix" for x in t.subterms(shown))):
        return None
    methods = (
        by_the_recurrence,
        inverses.by_a_border,
        _by_values,
        _by_entries,
        _by_a_bound,
        _by_contradiction,
    )
    return draft.finish(first_of(*(partial(method, search) for method in methods)))


def _is_norm_of_an_inverse(term: Term) -> bool:
    inverted = term.op == "singular_value" and term.args[0].op == "inv"
    return inverted and term.args[1] is t.ZERO and is_explicit(term.args[0].args[0])


def _value(search: Attempt, draft: Draft, term: Term, claimed: Term | None) -> Term | None:
    """Add an equation for a function of an entry formula."""
    if term.op == "mpow":
        return inverses.matrix_power(search, draft, term, claimed)
    if _is_norm_of_an_inverse(term):
        return spectra.norm_of_the_inverse(search, draft, term.args[0].args[0])
    if term.op in _INDEXED:
        return _INDEXED[term.op](search, draft, *term.args)
    return _OF_A_MATRIX[term.op](search, draft, term.args[0], claimed)


def _by_values(search: Attempt, goal: Goal) -> Proof | None:
    """Replace determinants, inverses, eigenvalues and the like by their formulas."""
    shown = goal.conclusion
    sides = shown.args if is_equation(shown) else ()
    claims = {a: b for a, b in zip(sides, sides[::-1], strict=True) if _is_plain(b)}
    notes: list[Line] = []

    def outermost(context: Goal, term: Term) -> Rewrite | None:
        wanted = term.op in ("mpow", *_OF_A_MATRIX, *_INDEXED) and is_explicit(term.args[0])
        if not (wanted or _is_norm_of_an_inverse(term)):
            return None
        inner = Draft(context.showing(t.equal(term, term)))
        known = _value(search, inner, term, claims.get(term))
        if known is None:
            return None
        notes.extend(x for x in inner.steps if isinstance(x, Line))
        return Rewrite(term, known.args[1], (*silent(tuple(inner.steps)), *ASSUMPTION))

    def change(context: Goal, term: Term) -> Rewrite | None:
        if term.op == "matrix" or not any(x.op == "matrix" for x in t.subterms(term)):
            return None
        if _is_norm_of_an_inverse(term) and (found := outermost(context, term)):
            return found
        return chained(in_arguments(context, term, change), outermost, context, term)

    draft = Draft(goal)
    if not rewrite_goal(draft, change):
        return None
    draft.steps += notes
    if not leaves(draft.goal.conclusion) and not rewrite_goal(draft, Summing(search)):
        forget(draft, *(h for h in goal.hypotheses if is_explicit(h)))
    return draft.finish(search.prove)


def _by_a_bound(search: Attempt, goal: Goal) -> Proof | None:
    """Definiteness, and the norms that are a greatest value."""
    shown, draft = goal.conclusion, Draft(goal)
    if shown.op in ("psd", "pd"):
        return spectra.by_definiteness(search, goal) if _is_plain(shown.args[0]) else None
    if shown.op not in ("eq", "le"):
        return None
    if _measures(shown) & {"singular_value", "eigenvalue"} and shown.op == "eq":
        return spectra.by_a_plain_eigenvector(search, goal)
    if shown.op == "le" and (top := shown.args[0]).op == "eigenvalue" and is_explicit(top.args[0]):
        values = {"A": top.args[0], "k": top.args[1], "c": shown.args[1]}
        apply_lemma(search, draft, "eigenvalue_by_sums", **values)
        return draft.finish(by_everything_known)
    for norm, bound in (shown.args, shown.args[::-1]):
        if norm.op not in ("norm1", "singular_value") or not is_explicit(norm.args[0]):
            continue
        values, above = {"A": norm.args[0], "c": bound}, shown.op == "eq" or norm is shown.args[0]
        if norm.op == "singular_value":
            return spectra.by_a_spectral_bound(search, goal) if above else None
        if above and not apply_lemma(search, draft, "one_norm_below", **values):
            return None
        size = norm.args[0].shape[1]
        for j in (t.ZERO, t.minus(size, t.ONE), t.ONE, t.number(2)):
            if proof := by_everything_known(draft.goal):
                return draft.finish(proof)
            if column := try_citing(draft, "one_norm_column", search.need, A=norm.args[0], j=j):
                draft.attempt(make("le", bound, column.args[0]), partial(by_formulas, search))
        return draft.finish(by_everything_known)
    return None


def _by_contradiction(search: Attempt, goal: Goal) -> Proof | None:
    if goal.conclusion.op != "not":
        return None
    draft = Draft(goal).apply("cases", goal.conclusion, by=[from_hypotheses])
    draft.have(goal.conclusion.args[0], by_everything_known).note("Suppose the opposite.")
    draft.suffices(t.FALSE, following(t.FALSE))
    forget(draft, make("not", goal.conclusion))
    return draft.finish(search.prove) if read_parameters(search, draft) else None


def _measures(term: Term) -> set[str]:
    """The operators that turn matrices into numbers or truths."""
    inside = t.subterms(term)
    return {x.op for x in inside if not x.sort.shape and x.args and x.args[0].sort.shape}


def _by_squares(search: Attempt, goal: Goal) -> Proof | None:
    """Two multiples of norms compare as their squares do."""

    def squared(side: Term) -> Term:
        return t.times(*(raised(x, 2) for x in (side.args if side.op == "mul" else (side,))))

    shown, draft = goal.conclusion, Draft(goal)
    signs = [t.make("le", t.ZERO, side) for side in shown.args]
    for sign in signs:
        draft.have(sign, first_of(at_a_glance, search.need))
    squares = t.make(shown.op, *map(squared, shown.args))
    known = tuple(x for x in (*signs, squares) if draft.goal.assuming(squares).knows(x))
    draft.suffices(squares, lambda _: search.z3(known, shown)).note("Compare the squares.")
    return draft.finish(lambda inner: by_formulas(search, inner))


def _by_entries(search: Attempt, goal: Goal) -> Proof | None:
    shown = goal.conclusion
    if not (_measures(shown) <= {"eq", "entry", "trace", "norm"} and _is_plain(shown)):
        return None
    sides = shown.args if shown.op in ("le", "lt") or is_equation(shown) else ()
    factors = (x for side in sides for x in (side.args if side.op == "mul" else (side,)))
    if any(x.op == "norm" for x in factors):
        return _by_squares(search, goal)
    return by_formulas(search, goal) if sides or is_inequation(shown) else None
