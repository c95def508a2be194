"""Results of the library and hypotheses, applied backwards from a goal and forwards to it."""

from __future__ import annotations

from collections.abc import Iterator

from ..kernel.rules import Goal
from ..language import terms as t
from ..language.terms import Term, make
from .matrices.theory import Theory, theory_of
from .retrieval.forms import CONSTRUCTIONS, gist, has_matrices, size, words
from .retrieval.index import concluding, following_from
from .retrieval.laws import Instance, Law, is_matrix_equation, laws_of
from .retrieval.matching import Matcher, Seen, identical
from .steps.attempt import Attempt, following, is_equation
from .steps.deciding import at_a_glance, is_simple
from .steps.drafts import Draft, Proof, from_hypotheses

_MAX_CANDIDATES = 12
_MAX_CONSEQUENCES = 60
_EVER_PRESENT = frozenset({"psd", "pd", "det"})


def _fits_anything(law: Law) -> bool:
    """As A == B or x <= y does."""
    shown = law.conclusion
    bare = (x.op in ("var", "zeros", "number") for x in shown.args)
    return bool(law.variables) and shown.op in ("eq", "le", "lt") and all(bare)


@t.remembered
def _in_sight(goal: Goal) -> frozenset[str]:
    return words(goal.conclusion).union(_EVER_PRESENT, *map(words, goal.hypotheses))


def _may_stray(search: Attempt) -> bool:
    """Only the first step of a chain may lead to larger terms, or other words than the goal's."""
    return not search.routine and search.chain == search.effort.chain


def _instances(search: Attempt, goal: Goal, theory: Theory) -> Iterator[Instance]:
    shown = goal.conclusion
    allowed = None if _may_stray(search) else _in_sight(goal)
    own = (law for h in goal.hypotheses if not is_simple(h) for law in laws_of(h))
    for law in (*(x for x in own if x.conclusion.op == shown.op), *concluding(shown, allowed)):
        if (law.needs - _in_sight(goal)) & CONSTRUCTIONS:
            continue
        matcher = theory.matcher(law)
        for partly in matcher.matches(law.conclusion, shown):
            found = law.completed(matcher, partly, goal.hypotheses)
            yield from filter(None, map(law.at, found))
    search.check_time()


def _cost(
    search: Attempt, goal: Goal, instance: Instance, theory: Theory
) -> tuple[int, int] | None:
    """Whether the step lengthens the chain, and how much it leaves. None if it is not worth it."""
    stated = [x for x in instance.premises if not is_simple(x)]
    left = [x for x in stated if gist(x) not in _gists(goal.hypotheses)]
    if _fits_anything(instance.law) and stated and len(left) == len(stated):
        return None
    left = [x for x in left if not (is_matrix_equation(x) and theory.vanishes(t.minus(*x.args)))]
    shown, own = goal.conclusion, size(goal.conclusion)
    strays = any(x.bound or not words(x) <= _in_sight(goal) for x in left)
    strays |= any(
        size(x) - (x.op == "not") * 2 > own or (size(x) == own and x.op == shown.op != "not")
        for x in left
        if has_matrices(x)
    )
    if (strays and not _may_stray(search)) or gist(shown) in map(gist, left):
        return None
    if any(search.samples.refute(goal.showing(x)) for x in left):
        return None
    longer = strays or any(size(x) >= own for x in left)
    return int(longer), sum(map(size, left)) + 100 * strays


@t.remembered
def _gists(hypotheses: tuple[Term, ...]) -> frozenset[object]:
    return frozenset(gist(h) for h in hypotheses if not is_simple(h))


def by_a_result(search: Attempt, goal: Goal, outright: bool = False) -> Proof | None:
    """A law whose conclusion is the goal. If `outright`, only one whose premises are routine."""
    theory = theory_of(search, goal)
    with search.limited(search.chain, routine=outright):
        found = _instances(search, goal, theory)
        rated = [(cost, x) for x in found if (cost := _cost(search, goal, x, theory))]
    for (longer, _), instance in sorted(rated, key=lambda pair: pair[0])[:_MAX_CANDIDATES]:
        if longer > search.chain:
            search.ran_short |= not search.routine
            break
        setbacks = len(search.stuck), len(search.leads)
        with search.limited(search.chain - longer, routine=outright):
            reasons = search.proofs_of(goal, instance.premises)
        # A premise that fails need not be true, so it says nothing of the claim.
        del search.stuck[setbacks[0] :], search.leads[setbacks[1] :]
        if reasons is not None:
            draft = Draft(goal).have(instance.conclusion, instance.proof(goal, reasons))
            if proof := _as_the_goal(draft, instance.conclusion, theory):
                return proof
    return None


def _as_the_goal(draft: Draft, known: Term, theory: Theory) -> Proof | None:
    shown = draft.goal.conclusion
    if proof := from_hypotheses(draft.goal):
        return draft.finish(proof)
    for stated in dict.fromkeys([known, _reversed(known)]):
        link = t.equal(stated, shown)
        if draft.attempt(link, theory.equality):
            return draft.finish(following(known, link))
    return None


def _reversed(formula: Term) -> Term:
    if formula.op == "not":
        return make("not", _reversed(formula.args[0]))
    return t.equal(*formula.args[::-1]) if is_equation(formula) else formula


def add_consequences(search: Attempt, draft: Draft) -> None:
    """Add the properties and equations that follow at once, such as psd(A) from pd(A)."""
    given = [h for h in draft.goal.hypotheses if has_matrices(h)]
    if ("saturated", *given) in search.memory:
        return
    for _ in range(3):
        start = draft.goal
        for law in following_from(given):
            for instance in _forwards(law, given, search.memory.setdefault("matched", {})):
                if len(draft.goal.hypotheses) < len(start.hypotheses) + _MAX_CONSEQUENCES:
                    _add(search, draft, instance)
        given = [h for h in draft.goal.hypotheses if has_matrices(h)]
        if draft.goal == start:
            break
    search.memory["saturated", *given] = True


def _forwards(law: Law, given: list[Term], seen: Seen) -> Iterator[Instance]:
    matcher = Matcher(law.variables, identical, seen)
    found: list[dict[Term, Term]] = [{}]
    for premise in sorted(filter(has_matrices, law.premises), key=size, reverse=True):
        alike = [h for h in given if h.op == premise.op and words(premise) <= words(h)]
        found = [more for x in found for h in alike for more in matcher.matches(premise, h, x)]
        found = found[:_MAX_CONSEQUENCES]
    for values in found:
        if not matcher.is_open(law.conclusion, values) and (instance := law.at(values)):
            yield instance


def _add(search: Attempt, draft: Draft, instance: Instance) -> None:
    goal, new = draft.goal, instance.conclusion
    if gist(new) in _gists(goal.hypotheses):
        return
    if is_matrix_equation(new) and identical(*new.args):
        return
    reasons = [_as_known(search, goal.showing(x)) for x in instance.premises]
    if all(reasons):
        draft.have(new, instance.proof(goal, [x for x in reasons if x]))


def _as_known(search: Attempt, goal: Goal) -> Proof | None:
    shown = goal.conclusion
    if proof := from_hypotheses(goal) or at_a_glance(goal):
        return proof
    plain = Theory(search, goal)
    for known in (h for h in goal.hypotheses if h.op == shown.op and h.free >= shown.free):
        if proof := _as_the_goal(Draft(goal), known, plain):
            return proof
    return None


def with_consequences(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    add_consequences(search, draft)
    return draft.finish(search.prove) if draft.goal != goal else None
