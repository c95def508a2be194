"""A proof without the results that it cited on the off chance. Each would have to be proved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from ...kernel.rules import RULES, Goal, Step
from ...language import terms as t
from ...language.terms import Term
from ..library import result
from ..outline import Line
from .deciding import BUDGETS, by_z3, needed
from .drafts import Proof, citations

_Part = tuple[list[Step | Line], set[Term]]  # steps, and the hypotheses that they use


def pruned(goal: Goal, proof: Proof) -> Proof:
    if not citations(proof):
        return proof
    items = iter(proof)
    kept = (*_walk(goal, items, frozenset())[0], *items)
    return tuple(_without_idle_lines(kept))


def _without_idle_lines(proof: Proof) -> Iterator[Step | Line]:
    """A result that is gone is not mentioned, and an instance only once."""
    cited, said = set(citations(proof)), set[Line]()
    skipped = inf  # the depth of a line that is left out, with those that justify it
    for item in proof:
        if isinstance(item, Line):
            if item.depth > skipped:
                continue
            plain = replace(item, depth=0)
            repeated = item.cites and item.formulas and plain in said
            skipped = item.depth if repeated else inf
            if repeated or (item.cites and cited.isdisjoint(item.cites)):
                continue
            said.add(plain)
        yield item


def _walk(goal: Goal, items: Iterator[Step | Line], cited: frozenset[Term]) -> _Part:
    """The proof of one goal. `cited` are the hypotheses that rest on a citation."""
    passed: list[tuple[Step | Line, list[_Part]]] = []
    for item in items:
        if isinstance(item, Line):
            passed.append((item, []))
            continue
        if item.rule in ("assumption", "arithmetic", "compute"):
            break
        if item.rule == "cite":
            goals = [goal.assuming(result(item.label).formula)]
        else:
            goals = RULES[item.rule](goal, *item.terms)
        sides = [_walk(side, items, cited) for side in goals[:-1]]
        passed.append((item, sides))
        if not goals:
            return _unwound(passed, [], set())
        if item.rule == "have" and (citations(tuple(sides[0][0])) or sides[0][1] & cited):
            cited |= set(map(t.anonymous, t.conjuncts(item.terms[0])))
        goal = goals[-1]
    assert isinstance(item, Step)
    if item.rule == "arithmetic" and not cited.isdisjoint(map(t.anonymous, item.terms)):
        item = _with_fewer_hypotheses(item, goal.conclusion)
    used = (goal.conclusion,) if item.rule == "assumption" else item.terms
    return _unwound(passed, [item], set(map(t.anonymous, used)))


def _with_fewer_hypotheses(step: Step, conclusion: Term) -> Step:
    fewer = needed(step.terms, conclusion, BUDGETS["linear"])
    if fewer is None or fewer == step.terms or conclusion.op == "forall":
        return step
    return Step(step.rule, fewer, "linear") if by_z3(fewer, conclusion) else step


def _unwound(
    passed: list[tuple[Step | Line, list[_Part]]], last: list[Step | Line], used: set[Term]
) -> _Part:
    backwards = last
    for item, sides in reversed(passed):
        if isinstance(item, Step) and item.rule == "have":
            if used.isdisjoint(map(t.anonymous, t.conjuncts(item.terms[0]))):
                continue
        elif isinstance(item, Step) and item.rule in ("specialise", "obtain", "detach"):
            used.add(t.anonymous(item.terms[0]))
        for steps, theirs in reversed(sides):
            backwards += reversed(steps)
            used |= theirs
        backwards.append(item)
    return backwards[::-1], used
