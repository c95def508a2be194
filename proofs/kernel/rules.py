"""The rules. Each takes a goal and returns the goals that are enough to show it.

The logic is total: every term has some value, even 1/0. That a claim is defined is part of what
its proof must show (see `theorem.obligation`).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from ..language import terms as t
from ..language.sorts import BOOLEAN
from ..language.terms import Term, make
from .arithmetic import entails
from .evaluator import Truth, decide
from .provisos import is_identity, provisos
from .translation import EFFORTS


class ProofError(Exception):
    """A step does not apply to its goal."""


class Step(NamedTuple):
    """One use of a rule. `label` names the result cited, or z3's effort."""

    rule: str
    terms: tuple[Term, ...] = ()
    label: str = ""


@dataclass(frozen=True)
class Goal:
    hypotheses: tuple[Term, ...]
    conclusion: Term

    def showing(self, conclusion: Term) -> Goal:
        _need(conclusion.sort == BOOLEAN, "only a statement can be shown")
        return Goal(self.hypotheses, conclusion)

    def assuming(self, formula: Term) -> Goal:
        _need(formula.sort == BOOLEAN, "only a statement can be assumed")
        parts = (part for part in t.conjuncts(formula) if part is not t.TRUE)
        return Goal(tuple(dict.fromkeys((*self.hypotheses, *parts))), self.conclusion)

    def knows(self, formula: Term) -> bool:
        return formula in self.hypotheses or t.anonymous(formula) in map(
            t.anonymous, self.hypotheses
        )

    def for_any(self, bound: Term, *unaffected: Term) -> Goal:
        """Make `bound` arbitrary. The conclusion must not use it; hypotheses that do are lost."""
        _need(bound.op == "var", "a variable is needed")
        _need(
            all(bound not in x.free for x in (self.conclusion, *unaffected)),
            "the variable is in use",
        )
        return Goal(tuple(h for h in self.hypotheses if bound not in h.free), self.conclusion)


def _need(condition: bool, complaint: str) -> None:
    if not condition:
        raise ProofError(complaint)


def _parts(formula: Term, op: str) -> tuple[Term, ...]:
    _need(formula.op == op, f"the formula is not of the form '{op}'")
    return formula.args


def _arbitrary_body(binder: Term, *variables: Term) -> Term:
    """The body of a binder at variables that range over just what its own do."""
    alike = all(old.sort.fits(new.sort) for old, new in zip(binder.bound, variables, strict=True))
    _need(alike and len(set(variables)) == len(variables), "the variables must be as general")
    return t.body_at(binder, *variables)


def assumption(goal: Goal) -> list[Goal]:
    """The conclusion is a hypothesis, or a = a, or true."""
    shown = goal.conclusion
    trivial = shown is t.TRUE or (shown.op == "eq" and t.same(*shown.args))
    _need(trivial or goal.knows(shown), "the conclusion is not among the hypotheses")
    return []


def split(goal: Goal) -> list[Goal]:
    """A conjunction, part by part."""
    return [goal.showing(part) for part in _parts(goal.conclusion, "and")]


def assume(goal: Goal) -> list[Goal]:
    """An implication: assume its premise."""
    premise, conclusion = _parts(goal.conclusion, "implies")
    return [goal.assuming(premise).showing(conclusion)]


def fix(goal: Goal, bound: Term) -> list[Goal]:
    """A universal statement: show it for an arbitrary value."""
    _parts(goal.conclusion, "forall")
    return [goal.for_any(bound).showing(_arbitrary_body(goal.conclusion, bound))]


def witness(goal: Goal, value: Term) -> list[Goal]:
    """An existential statement: show it for this value."""
    _parts(goal.conclusion, "exists")
    return [goal.showing(t.body_at(goal.conclusion, value))]


def specialise(goal: Goal, hypothesis: Term, *values: Term) -> list[Goal]:
    """A universal hypothesis holds at these values."""
    _need(goal.knows(hypothesis), "this is not a hypothesis")
    for value in values:
        _parts(hypothesis, "forall")
        hypothesis = t.body_at(hypothesis, value)
    return [goal.assuming(hypothesis)]


def obtain(goal: Goal, hypothesis: Term, bound: Term) -> list[Goal]:
    """Name the value that an existential hypothesis promises."""
    _need(goal.knows(hypothesis), "this is not a hypothesis")
    _parts(hypothesis, "exists")
    return [goal.for_any(bound, hypothesis).assuming(_arbitrary_body(hypothesis, bound))]


def detach(goal: Goal, hypothesis: Term) -> list[Goal]:
    """Show the premise of a known implication, then use its conclusion."""
    _need(goal.knows(hypothesis), "this is not a hypothesis")
    premise, conclusion = _parts(hypothesis, "implies")
    return [goal.showing(premise), goal.assuming(conclusion)]


def have(goal: Goal, formula: Term) -> list[Goal]:
    """Show a formula, then use it."""
    return [goal.showing(formula), goal.assuming(formula)]


def cases(goal: Goal, formula: Term) -> list[Goal]:
    """A formula holds, or it does not."""
    return [goal.assuming(formula), goal.assuming(make("not", formula))]


def via(goal: Goal, middle: Term) -> list[Goal]:
    """a = c, from a = b and b = c."""
    left, right = _parts(goal.conclusion, "eq")
    return [goal.showing(t.equal(left, middle)), goal.showing(t.equal(middle, right))]


def congruence(goal: Goal, *indices: Term) -> list[Goal]:
    """f(a) = f(b), from a = b: within the range of a binder, or the branch of an `if`."""
    left, right = _parts(goal.conclusion, "eq")
    alike = (left.op, len(left.args), len(left.bound)) == (right.op, len(right.args), len(indices))
    _need(alike and bool(left.args) and len(right.bound) == len(indices), "the two sides differ")
    places = [(goal, a, b) for a, b in zip(left.args, right.args, strict=True)]
    if left.op == "if":
        for k, condition in ((1, left.args[0]), (2, make("not", left.args[0]))):
            places[k] = (goal.assuming(condition), left.args[k], right.args[k])
    if indices:
        inner = reduce(Goal.for_any, indices, goal).assuming(t.index_range(left, *indices))
        places[-1] = (inner, _arbitrary_body(left, *indices), _arbitrary_body(right, *indices))
    return [place.showing(t.equal(a, b)) for place, a, b in places if not t.same(a, b)]


def identity(goal: Goal) -> list[Goal]:
    """Two numbers or matrices have one normal form. Their provisos remain to be shown."""
    left, right = _parts(goal.conclusion, "eq")
    _need(is_identity(left, right), "the two sides have different normal forms")
    return [goal.showing(t.all_of((*provisos(left), *provisos(right))))]


def arithmetic(goal: Goal, effort: str, *used: Term) -> list[Goal]:
    """z3 derives the conclusion from these hypotheses."""
    _need(effort in EFFORTS and all(map(goal.knows, used)), "this is not a hypothesis")
    _need(entails(used, goal.conclusion, effort), "z3 does not confirm the conclusion")
    return []


def compute(goal: Goal) -> list[Goal]:
    """A formula without variables is true in exact or ball arithmetic."""
    _need(not goal.conclusion.free, "the conclusion has variables")
    _need(decide(goal.conclusion, {}) is Truth.TRUE, "evaluation does not confirm the conclusion")
    return []


RULES: dict[str, Callable[..., list[Goal]]] = {
    rule.__name__: rule
    for rule in (
        assumption,
        split,
        assume,
        fix,
        witness,
        specialise,
        obtain,
        detach,
        have,
        cases,
        via,
        congruence,
        identity,
        arithmetic,
        compute,
    )
}
