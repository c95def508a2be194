"""Hypotheses on the entries of a matrix variable, turned into a formula for it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ....symbolic.errors import InputError
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.parser import Scope
from ...language.sorts import INTEGER, Sort, SortError, same_shape
from ...language.terms import Term, make
from ..outline import NoProofError
from ..steps.attempt import Attempt, as_rewrite, forget, is_equation, replacing, rewrite_goal, tidy
from ..steps.deciding import at_a_glance, by_everything_known
from ..steps.drafts import ASSUMPTION, Draft, Proof, from_hypotheses, new_variable
from ..steps.identities import Rewrite, add_instances, combined, in_arguments
from ..steps.instances import Clause, cite, clauses
from ..steps.reductions import entrywise
from .expansion import written_out
from .regions import of_indices

KINDS = ("circulant", "toeplitz", "hankel")


@t.remembered
def phrase(text: str, **values: Term) -> Term:
    """A term of the claim language, with these terms for its variables."""
    stand_ins = {
        name: t.fresh(t.variable(f"{name}_", value.sort), *values.values())
        for name, value in values.items()
    }
    try:
        term = Scope(stand_ins).term(text)
    except InputError as error:
        raise SortError(str(error)) from None
    return t.substitute(term, {v: values[name] for name, v in stand_ins.items()})


def is_square(matrix: Term) -> bool:
    return same_shape(matrix.shape[:1], matrix.shape[1:])


def _on_entries(goal: Goal, matrix: Term) -> list[Term]:
    return [h for h in goal.hypotheses if h.op == "forall" and matrix in h.free]


def _from_another_spelling(goal: Goal) -> Proof | None:
    draft = Draft(goal).introduce()
    shown = draft.goal.conclusion
    known = _on_entries(goal, shown.args[0].args[0])
    add_instances(draft, known, shown)
    for each in (c for h in known for c in clauses(h) if len(c.variables) == 4):
        places = [x for side in shown.args for x in side.args[1:]]
        for values in (places, places[::2] + places[1::2]):
            scratch = Draft(draft.goal)
            with suppress(NoProofError, SortError):
                instance = each.derive(scratch, values, at_a_glance, eager=False)
                draft.have(instance, scratch.finish(ASSUMPTION) or ())
    return draft.finish(by_everything_known)


def kind_of(draft: Draft, matrix: Term) -> str | None:
    """The word for what the hypotheses say of a square matrix, which is then known in that word."""
    equations = (c.conclusion for h in _on_entries(draft.goal, matrix) for c in clauses(h))
    if is_square(matrix) and any(
        x.op == "eq" and all(side.op == "entry" for side in x.args) for x in equations
    ):
        for kind in KINDS:
            if draft.attempt(phrase(f"is_{kind}(A)", A=matrix), _from_another_spelling):
                return kind
    return None


def _by_its_kind(search: Attempt, draft: Draft, matrix: Term) -> Term | None:
    known = _on_entries(draft.goal, matrix)
    if (kind := kind_of(draft, matrix)) is None:
        return None
    lemma = "circulant_by_first_row" if kind == "circulant" else f"{kind}_by_border"
    built = cite(draft, lemma, {"A": matrix}, search.need)
    formula, k = built.args[1], new_variable(t.variable("k"), draft.goal)
    border = {
        "circulant": "A[0, k]",
        "toeplitz": "A[0, k] if k >= 0 else A[-k, 0]",
        "hankel": "A[0, k] if k <= n - 1 else A[k - n + 1, n - 1]",
    }[kind]
    c = new_variable(t.variable(kind[0], Sort(matrix.sort.kind, None, 1)), draft.goal)
    n = formula.shape[0]
    equation = t.equal(matrix, phrase(f"{kind}(c, n)", c=c, n=n))
    witness = make("lambda", phrase(border, A=matrix, k=k, n=n), bound=(k,))
    some = make("exists", equation, bound=(c,))
    draft.have(some, lambda goal: Draft(goal).apply("witness", witness).finish(from_hypotheses))
    draft.apply("obtain", some, c).note("Write {}.", equation)
    spent = (h for h in known if _only_compares_entries(h))
    forget(draft, some, built, phrase(f"is_{kind}(A)", A=matrix), *spent)
    return equation


def _only_compares_entries(known: Term) -> bool:
    sides = [side for c in clauses(known) for side in c.conclusion.args]
    return all(x.op == "entry" for x in sides) and not _is_mirror(sides)


def _is_mirror(sides: list[Term]) -> bool:
    return len(sides) == 2 and sides[0].args[1:] == sides[1].args[:0:-1]


def _premises(clause: Clause) -> Iterator[Term]:
    formula = clause.formula
    for turn in clause.path:
        if formula.op == "implies":
            yield formula.args[0]
        formula = formula.args[turn]


def _by_a_clause(search: Attempt, draft: Draft, matrix: Term, clause: Clause) -> Term | None:
    """From `ForAll(A[p, q] == value, ...)`: the value where it applies, and A[i, j] elsewhere."""
    if not is_equation(clause.conclusion) or any(v.sort != INTEGER for v in clause.variables):
        return None
    place, value = sorted(clause.conclusion.args, key=lambda side: matrix not in side.free)
    if place.op != "entry" or place.args[0] is not matrix or matrix in value.free:
        return None
    i = new_variable(t.variable("i"), draft.goal, *clause.variables)
    j = new_variable(t.variable("j"), draft.goal, i, *clause.variables)
    pairs = list(zip(place.args[1:], (i, j), strict=True))
    chosen = {index: v for index, v in reversed(pairs) if index in clause.variables}
    if len(chosen) < len(clause.variables) or not value.sort.fits(place.sort):
        return None
    there = (t.equal(index, v) for index, v in pairs if chosen.get(index) is not v)
    guard = t.substitute(t.all_of([*_premises(clause), *there]), chosen)
    if not of_indices(guard):
        return None
    body = make("if", guard, t.substitute(value, chosen), make("entry", matrix, i, j))
    formula = make("matrix", *matrix.shape, body, bound=(i, j))

    def where_it_applies(goal: Goal) -> Proof | None:
        inner = Draft(goal)
        clause.derive(inner, [chosen[v] for v in clause.variables], search.need)
        return inner.finish(by_everything_known)

    def by_entries(goal: Goal) -> Proof | None:
        inner = Draft(goal)
        entrywise(inner, i, j)
        rewrite_goal(inner, partial(written_out, search))
        return inner.apply("cases", guard, by=[where_it_applies]).finish(by_everything_known)

    draft.have(t.equal(matrix, formula), by_entries)
    return t.equal(matrix, formula)


def put_in_formulas(search: Attempt, draft: Draft) -> bool:
    """Replace the matrix variables of the conclusion by what is known of their entries."""
    before = draft.goal.conclusion
    for matrix in sorted((v for v in before.free if v.sort.shape), key=lambda v: v.name):
        if matrix.sort.arity or not _on_entries(draft.goal, matrix):
            continue
        if equation := _by_its_kind(search, draft, matrix):
            others = [h for h in draft.goal.hypotheses if h is not equation]
            rewrite_goal(draft, replacing(as_rewrite(equation)), others)
            forget(draft, equation)
        for known in _on_entries(draft.goal, matrix):
            for clause in clauses(known):
                if equation := _by_a_clause(search, draft, matrix, clause):
                    rewrite_goal(draft, replacing(as_rewrite(equation)))
                    forget(draft, equation, known)
    return draft.goal.conclusion is not before


def mirrored(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    """One of the two entries for each pair that a symmetric, Hermitian or skew matrix links."""
    laws: dict[Term, Rewrite] = {}
    for known in (h for h in context.hypotheses if is_equation(h) and h.args[0].sort.shape):
        for law in (as_rewrite(known), as_rewrite(known).reversed()):
            words = [[part.word for part in normalise(side)] for side in law[:2]]
            if all(len(side) == 1 and len(side[0]) == 1 for side in words):
                one, other = (side[0][0] for side in words)
                if one.atom is other.atom and not one.transposed and other.transposed:
                    laws[one.atom] = law

    def change(place: Goal, inner: Term) -> Rewrite | None:
        if inner.op != "entry" or inner.args[0] not in laws:
            return None if inner.sort.shape else in_arguments(place, inner, change)
        matrix, i, j = inner.args
        if tidy(i).rank < tidy(j).rank:
            return None
        law = combined("entry", laws[matrix], i, j)
        (sign,) = normalise(laws[matrix].before).values()
        law = combined("mul", t.number(1 / sign), law)
        # On the diagonal, the entry is the mean of itself and its mirror image.
        if tidy(i) is tidy(j):
            law = combined("mul", t.number("1/2"), combined("add", inner, law))
        if normalise(law.before) != normalise(inner):
            return None
        start = search.restated(place, inner, law.before).then(law)
        return start.then(search.restated(place, law.after, tidy(law.after)))

    return change(context, term) if laws else None
