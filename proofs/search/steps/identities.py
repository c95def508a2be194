"""Equations by normal form, with their side conditions, and how equations combine."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.provisos import is_identity, provisos
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.functions import as_integer, as_real
from ...language.sorts import INTEGER, REAL, SortError
from ...language.terms import Term, make
from ..outline import NoProofError
from .background import add_background
from .deciding import (
    at_a_glance,
    by_arithmetic,
    by_computation,
    by_z3,
    is_linear,
    is_simple,
    related,
    with_any_effort,
)
from .drafts import (
    ASSUMPTION,
    Draft,
    Proof,
    each_part,
    first_of,
    from_hypotheses,
    new_variable,
    required,
)
from .instances import clauses, try_citing


def side_condition(goal: Goal) -> Proof | None:
    """Ranges, signs and denominators: what a reader would not stop for."""
    shown = goal.conclusion
    if proof := from_hypotheses(goal):
        return proof
    if shown.op == "and":
        return (is_simple(shown) and at_a_glance(goal)) or each_part(goal, side_condition)
    if shown.op in ("forall", "implies"):
        return Draft(goal).introduce().finish(side_condition)
    if shown.op == "eq":
        return at_a_glance(goal) or first_of(by_identity, _if_simple, by_computation)(goal)
    if proof := _if_simple(goal):
        return proof
    return (
        at_a_glance(goal)
        or by_computation(goal)
        or _like_a_known_sign(goal)
        or _with_background(goal)
    )


def _if_simple(goal: Goal) -> Proof | None:
    return by_arithmetic(goal) if is_simple(goal.conclusion) else None


def _gap(formula: Term) -> Term | None:
    """The difference that a comparison or inequation speaks of."""
    relation = formula.args[0] if formula.op == "not" else formula
    if relation.op in ("eq", "le", "lt") and relation.args[0].sort.is_number:
        return t.minus(*relation.args)
    return None


def _like_a_known_sign(goal: Goal) -> Proof | None:
    """The same comparison is known, written in another way."""
    gap = _gap(goal.conclusion)
    if gap is None or not normalise(gap):
        return None
    size, primitive = p.content(normalise(gap))
    for known in (h for h in goal.hypotheses if h.op != "eq"):
        plain = _gap(known)
        if plain is None:
            continue
        is_root = any(x.op in ("norm", "sqrt", "abs") for x in (plain, *plain.args))
        for other in (plain, t.times(plain, plain))[: 1 + is_root]:
            other_size, other_primitive = p.content(normalise(other) or p.constant(1))
            link = t.equal(gap, t.times(t.number(size / other_size), other))
            if other_primitive == primitive and goal.conclusion not in provisos(link):
                draft, last = Draft(goal), by_z3((known, link), goal.conclusion)
                if last and draft.attempt(link, by_identity):
                    return draft.finish(last)
    return None


def _with_background(goal: Goal) -> Proof | None:
    draft = Draft(goal)
    add_background(draft, goal.conclusion)
    add_instances(
        draft, [h for h in goal.hypotheses if h.op == "forall"], goal.conclusion, equations=False
    )
    shown = goal.conclusion
    used = related(draft.goal.hypotheses, shown)
    indices = is_simple(shown) and is_linear(shown) and all(v.sort == INTEGER for v in shown.free)
    return draft.finish(lambda _: by_z3(used, shown) if indices else with_any_effort(used, shown))


def add_instances(
    draft: Draft, formulas: list[Term], *targets: Term, equations: bool = True
) -> None:
    """Add universal hypotheses at the indices and variables of the targets."""
    in_sight = frozenset().union(*(target.free for target in targets))
    tried = set()
    for clause in (c for formula in formulas for c in clauses(formula) if c.variables):
        subjects = {v for v in clause.conclusion.free if not v.sort.is_number} - set(
            clause.variables
        )
        if (subjects and subjects.isdisjoint(in_sight)) or (
            clause.conclusion.op == "eq" and not equations
        ):
            continue
        for values in clause.candidates(clause.conclusion, *targets):
            if (key := (clause.formula, clause.variables, values)) not in tried:
                tried.add(key)
                scratch = Draft(draft.goal)
                try:
                    instance = clause.derive(scratch, values, _in_range, eager=False)
                    draft.have(
                        instance,
                        (
                            *scratch.steps,
                            *required(from_hypotheses, scratch.goal.showing(instance)),
                        ),
                    )
                except (NoProofError, SortError):
                    continue


def _in_range(goal: Goal) -> Proof | None:
    return from_hypotheses(goal) or at_a_glance(goal)


def by_identity(goal: Goal) -> Proof | None:
    """Both sides have one normal form. Raises NoProofError if a side condition stays open."""
    left, right = goal.conclusion.args
    if t.same(left, right):
        return ASSUMPTION
    if left.sort.kind == "boolean" or not is_identity(left, right):
        return None
    proof = side_condition(remaining := Draft(goal).apply("identity").goal)
    if proof is None:
        parts = (remaining.showing(part) for part in t.conjuncts(remaining.conclusion))
        failed = tuple(part for part in parts if not side_condition(part))
        raise NoProofError("a side condition could not be proved", failed)
    return (Step("identity"), *proof)


def have_provisos(draft: Draft, *terms: Term) -> None:
    """Settle side conditions as written, while z3 can still see their shape."""
    for condition in (c for term in terms for c in provisos(term)):
        if not all(is_simple(clause.conclusion) for clause in clauses(condition)):
            draft.attempt(condition, side_condition)


class Rewrite(NamedTuple):
    """An equation with its proof."""

    before: Term
    after: Term
    proof: Proof

    def then(self, other: Rewrite) -> Rewrite:
        return Rewrite(
            self.before, other.after, (Step("via", (self.after,)), *self.proof, *other.proof)
        )

    @property
    def equation(self) -> Term:
        return t.equal(self.before, self.after)

    def reversed(self) -> Rewrite:
        flipped = Step("arithmetic", (self.equation,), "linear")
        return Rewrite(
            self.after, self.before, (Step("have", (self.equation,)), *self.proof, flipped)
        )


class Link(NamedTuple):
    """An equation whose proof is built only if it is asked for."""

    before: Term
    after: Term
    proof: Callable[[], Proof]

    @property
    def equation(self) -> Term:
        return t.equal(self.before, self.after)

    def rewrite(self) -> Rewrite:
        unchanged = self.before is self.after
        return Rewrite(self.before, self.after, ASSUMPTION if unchanged else self.proof())

    def reversed(self) -> Link:
        return Link(self.after, self.before, lambda: self.rewrite().reversed().proof)

    def then(self, further: Link | Callable[[Term], Link]) -> Link:
        other = further if isinstance(further, Link) else further(self.after)
        if self.before is self.after or other.before is other.after:
            return other if self.before is self.after else self
        return Link(self.before, other.after, lambda: self.rewrite().then(other.rewrite()).proof)


def unchanged(term: Term) -> Link:
    return Link(term, term, lambda: ASSUMPTION)


def linked(op: str, *parts: Link) -> Link:
    """An operator applied to the two sides of each link."""
    before, after = make(op, *(x.before for x in parts)), make(op, *(x.after for x in parts))
    return Link(before, after, lambda: combined(op, *(x.rewrite() for x in parts)).proof)


def restated(context: Goal, before: Term, after: Term) -> Rewrite:
    """An identity. Raises NoProofError if it is none."""
    return Rewrite(before, after, required(by_identity, context.showing(t.equal(before, after))))


def combined(op: str, *parts: Term | Rewrite) -> Rewrite:
    """An operator applied to terms, some of which are rewritten."""
    before = make(op, *(x.before if isinstance(x, Rewrite) else x for x in parts))
    after = make(op, *(x.after if isinstance(x, Rewrite) else x for x in parts))
    changes = [x for x in parts if isinstance(x, Rewrite) and not t.same(x.before, x.after)]
    return Rewrite(
        before, after, (Step("congruence"), *(step for x in changes for step in x.proof))
    )


Change = Callable[[Goal, Term], Rewrite | None]


def in_arguments(context: Goal, term: Term, change: Change) -> Rewrite | None:
    """Rewrite the arguments of a term, each under what is known there. Sizes stay as they are."""
    indices: list[Term] = []
    for bound in term.bound:
        indices.append(new_variable(bound, context, term, *indices))
    args = [*term.args[:-1], t.body_at(term, *indices)] if indices else list(term.args)
    places = [context] * len(args)
    if indices:
        places[-1] = context.assuming(t.index_range(term, *indices))
    elif term.op == "if":
        places[1:] = context.assuming(args[0]), context.assuming(make("not", args[0]))
    fixed = {"matrix": 2, "table": 2, "zeros": 2, "eye": 1, "at": 1}.get(term.op, 0)
    changes = {k: change(places[k], args[k]) for k in range(fixed, len(args))}
    made = {k: x for k, x in changes.items() if x and not t.same(x.before, x.after)}
    if not made:
        return None
    try:
        after = make(
            term.op,
            *(made[k].after if k in made else x for k, x in enumerate(args)),
            bound=tuple(indices),
        )
    except SortError:
        made = {k: _in_same_sort(x) for k, x in made.items()}
        after = make(
            term.op,
            *(made[k].after if k in made else x for k, x in enumerate(args)),
            bound=tuple(indices),
        )
    proofs = (step for x in made.values() if not t.same(x.before, x.after) for step in x.proof)
    return Rewrite(term, after, (Step("congruence", tuple(indices)), *proofs))


def _in_same_sort(rewrite: Rewrite) -> Rewrite:
    cast = {INTEGER: as_integer, REAL: as_real}.get(rewrite.before.sort)
    if cast is None or cast(rewrite.after) is rewrite.after:
        return rewrite
    known = rewrite.equation
    proof = (Step("have", (known,)), *rewrite.proof, Step("arithmetic", (known,), "linear"))
    return Rewrite(rewrite.before, cast(rewrite.after), proof)


def from_difference(context: Goal, left: Term, right: Term, zero: Rewrite) -> Proof:
    """left = right, given left − right = 0."""
    middle = combined("add", zero, right)
    return (
        restated(context, left, middle.before)
        .then(middle)
        .then(restated(context, middle.after, right))
        .proof
    )


def by_lemma(context: Goal, name: str, **values: Term) -> Rewrite | None:
    """An instance of a lemma that is one equation."""
    draft = Draft(context.showing(t.FALSE))
    equation = try_citing(draft, name, side_condition, **values)
    if equation is None:
        return None
    left, right = equation.args
    return Rewrite(left, right, (*draft.steps, *ASSUMPTION))
