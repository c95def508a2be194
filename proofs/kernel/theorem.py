"""Theorems, which only `prove` makes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import InitVar, dataclass
from types import MappingProxyType

from ..language import terms as t
from ..language.domains import definedness
from ..language.sorts import SortError
from ..language.statement import Statement
from ..language.terms import Term
from .facts import fact, fact_table
from .rules import RULES, Goal, ProofError, Step

_SEAL = object()
_TOOLS = {"arithmetic": "z3", "compute": "exact and ball arithmetic", "identity": "normal forms"}


@dataclass(frozen=True, eq=False)
class Theorem:
    """A closed formula, the steps that proved it, the theorems they cite, and all it rests on."""

    formula: Term
    steps: tuple[Step, ...]
    cited: Mapping[str, Theorem]
    rests_on: frozenset[str]
    decided: Mapping[int, Term]  # what each `arithmetic` step showed, by its position from 1
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only the kernel makes theorems")


def obligation(statement: Statement) -> Term:
    """What a proof must show: under the hypotheses, the conclusion is defined and true."""
    return statement.closed(t.all_of([definedness(statement.conclusion), statement.conclusion]))


def prove(formula: Term, steps: Iterable[Step], known: Mapping[str, Theorem]) -> Theorem:
    """Replay the steps, each on the first goal still open. Raises ProofError if any is left."""
    if formula.free:
        raise ProofError("a theorem has no free variables")
    steps = tuple(steps)
    goals = [Goal((), t.TRUE).showing(formula)]
    cited: dict[str, Theorem] = {}
    rests_on: set[str] = set()
    decided: dict[int, Term] = {}
    for position, step in enumerate(steps, 1):
        if not goals:
            raise ProofError(f"step {position} follows the end of the proof")
        goal = goals.pop()
        # A stored proof keeps its lemma, though a later release may have a fact of that name.
        if step.rule == "cite" and isinstance(known.get(step.label), Theorem):
            lemma = cited[step.label] = known[step.label]
            goals.append(goal.assuming(lemma.formula))
            rests_on |= lemma.rests_on
        elif step.rule == "cite" and step.label in fact_table():
            goals.append(goal.assuming(fact(step.label).closed()))
            rests_on.add(step.label)
        else:
            goals.extend(reversed(_apply(step, goal, position)))
            rests_on.update([_TOOLS[step.rule]] if step.rule in _TOOLS else [])
            if step.rule == "arithmetic":
                decided[position] = goal.conclusion
    if goals:
        raise ProofError(f"the proof ends before it shows {_brief(goals[-1])}")
    return Theorem(formula, steps, MappingProxyType(cited), frozenset(rests_on), decided, _SEAL)


def _apply(step: Step, goal: Goal, position: int) -> list[Goal]:
    try:
        if step.rule not in RULES:
            raise ProofError(f"{step.label or step.rule!r} is unknown")
        return RULES[step.rule](goal, *([step.label] if step.label else []), *step.terms)
    except (ProofError, SortError, ArithmeticError, TypeError, ValueError, AttributeError) as error:
        raise ProofError(
            f"step {position} ({step.rule}) fails on {_brief(goal)}: {error}"
        ) from None


def _brief(goal: Goal) -> str:
    return repr(goal.conclusion)[:300]
