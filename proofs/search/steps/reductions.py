"""Steps that turn a goal about sums, matrices or all n into one about a term, entry or step."""

from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..outline import NoProofError
from .deciding import by_z3
from .drafts import Draft, Proof, Tactic, from_hypotheses, new_variable
from .identities import by_identity, side_condition
from .instances import cite, detach, specialise


def _citing(name: str, **values: Term) -> Tactic:
    def tactic(goal: Goal) -> Proof | None:
        draft = Draft(goal)
        cite(draft, name, values, side_condition)
        return draft.finish(from_hypotheses)

    return tactic


def entrywise(draft: Draft, row: Term, column: Term) -> None:
    """From A == B to A[row, column] == B[row, column]."""
    left, right = draft.goal.conclusion.args
    claim = t.equal(*(make("entry", side, row, column) for side in (left, right)))
    for index, size in ((column, left.shape[1]), (row, left.shape[0])):
        claim = t.for_all([index], t.implies(t.between(t.ZERO, index, t.minus(size, t.ONE)), claim))
    draft.suffices(claim, _citing("equal_entries", A=left, B=right))
    for index, size in zip((row, column), left.shape, strict=True):
        draft.apply("fix", index).apply("assume")
        if size is t.ONE:
            draft.have(t.equal(index, t.ZERO), side_condition)


def _outer_sums(term: Term) -> list[Term]:
    if term.op == "sum":
        return [term]
    linear = term.op in ("add", "mul", "transpose", "conj", "trace", "re", "real")
    return [found for arg in term.args if linear for found in _outer_sums(arg)]


def _summand(term: Term, index: Term) -> Term:
    """The summand of a term that is linear in its sums; of a product, the first sum is opened."""
    if term.op == "sum":
        return t.body_at(term, index)
    opened = [k for k, arg in enumerate(term.args) if _outer_sums(arg)]
    opened = opened[:1] if term.op == "mul" else opened
    args = (_summand(arg, index) if k in opened else arg for k, arg in enumerate(term.args))
    return make(term.op, *args) if opened else term


def termwise(draft: Draft, index: Term) -> None:
    """From an equation, or ≤, between sums over one range to the same between their terms."""
    shown = draft.goal.conclusion
    totals = (
        [x for side in shown.args for x in _outer_sums(side)] if shown.op in ("eq", "le") else []
    )
    if not totals:
        raise NoProofError("the goal does not compare sums", (draft.goal,))
    first, last = totals[0].args[:2]
    terms = [_summand(side, index) for side in shown.args]
    sides = [make("sum", first, last, term, bound=(index,)) for term in terms]
    links = tuple(t.equal(*pair) for pair in zip(shown.args, sides, strict=True))
    compared = make(shown.op, *sides)

    def conclude(goal: Goal) -> Proof | None:
        inner = Draft(goal)
        for link in links:
            inner.have(link, by_identity)
        used = tuple(x for x in (*links, compared) if inner.goal.knows(x))
        return inner.finish(by_z3(used, shown) or from_hypotheses)

    draft.suffices(compared, conclude)
    if shown.op == "eq" and not t.same(*terms):
        draft.apply("congruence", index)
    elif shown.op == "le":
        f, g = (make("lambda", term, bound=(index,)) for term in terms)
        each = t.for_all([index], t.implies(t.between(first, index, last), make("le", *terms)))
        draft.suffices(each, _citing("sum_monotone", f=f, g=g, a=first, b=last))
        draft.apply("fix", index).apply("assume")


def induction(draft: Draft, n: Term, start: Term, base: Tactic, premises: Tactic) -> Term:
    """Go on with the goal at n + 1, for n ≥ start. Returns the induction hypothesis."""
    goal = draft.goal
    premise = t.all_of(h for h in goal.hypotheses if n in h.free)
    claim = t.implies(premise, goal.conclusion)
    sequence = make("lambda", claim, bound=(n,))
    step = make("implies", claim, t.substitute(claim, {n: t.plus(n, t.ONE)}))
    always = t.for_all([n], make("implies", make("le", start, n), step))

    def each_step(inner_goal: Goal) -> Proof | None:
        inner = Draft(inner_goal)
        k = new_variable(n, inner_goal)
        inner.apply("fix", k).apply("assume")
        detach(inner, specialise(inner, always, [k], side_condition), side_condition)
        return inner.finish(from_hypotheses)

    def conclude(inner_goal: Goal) -> Proof | None:
        inner = Draft(inner_goal)
        at_start = Draft(inner_goal.showing(t.substitute(claim, {n: start})))
        if premise is not t.TRUE:
            at_start.apply("assume")
        inner.have(t.substitute(claim, {n: start}), lambda _: at_start.finish(base))
        k = new_variable(n, inner_goal)
        bounded = make(
            "implies", t.between(start, k, t.minus(n, t.ONE)), t.substitute(step, {n: k})
        )
        inner.have(t.for_all([k], bounded), each_step)
        cite(inner, "induction", {"P": sequence, "a": start, "b": n}, side_condition)
        if premise is not t.TRUE:
            inner.apply("detach", claim, by=[from_hypotheses])
        return inner.finish(from_hypotheses)

    draft.suffices(always, conclude)
    draft.apply("fix", n).apply("assume").apply("assume")
    if premise is t.TRUE:
        return claim
    draft.apply("assume")
    try:
        return detach(draft, claim, premises)
    except NoProofError:
        return claim
