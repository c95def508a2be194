"""What all methods share: a time limit, side conditions, and rewriting inside a goal."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import Any, NamedTuple

import z3

from ...kernel import polynomials as p
from ...kernel.arithmetic import entails
from ...kernel.normal_form import normalise
from ...kernel.provisos import is_identity, provisos
from ...kernel.rules import Goal, ProofError, Step
from ...kernel.translation import Translation
from ...language import terms as t
from ...language.sorts import SortError
from ...language.terms import Term, make
from ..outline import NoProofError
from .deciding import by_z3, is_linear, is_simple
from .drafts import ASSUMPTION, Draft, Proof, silent
from .identities import Change, Rewrite, in_arguments
from .instances import cite
from .samples import Samples

_BACKSTOP_SECONDS = 1.5
_MAX_REWRITES = 40


class OutOfTimeError(Exception):
    """Ends the whole search, where a NoProofError ends only one method."""


class SideConditionError(NoProofError):
    """A method would go on if its leads held, so cases on them may help."""


@dataclass
class Allowance:
    """What a search may spend: seconds of processor time, and work, which every machine counts
    alike. A goal, an identity or a question to z3 is one unit of it."""

    seconds: float
    work: float = inf
    turn_ends: float = inf
    start: float = field(default_factory=time.process_time)


class Effort(NamedTuple):
    z3: int  # resource units for a nonlinear question
    chain: int  # how many results of the library may stand on one another
    turn: float  # the share of the seconds that a guess about matrices may take


class Attempt(ABC):
    """One search for a proof. It `ran_short` if more effort might find one.

    `leads` are the side conditions that stayed open, `missing` those of them that held back a
    method on the present goal, and `stuck` the other goals that stayed open.
    """

    def __init__(self, allowance: Allowance, effort: Effort) -> None:
        self.allowance, self.effort = allowance, effort
        self.ran_short = self.interrupted = False
        self.leads: list[Goal] = []
        self.missing: list[Goal] = []
        self.stuck: list[Goal] = []
        self.splits: list[Term] = []  # the exceptional cases that are under way
        self.inductions = 0
        self.chain = effort.chain  # how many more results may stand on one another
        self.routine = False  # whether only the methods for side conditions are allowed
        self.samples = Samples()
        self.memory: dict[Any, Any] = {}  # what methods keep from one goal to the next

    @abstractmethod
    def prove(self, goal: Goal) -> Proof | None:
        """Every method, in turn."""

    @abstractmethod
    def condition(self, goal: Goal) -> Proof | None:
        """The quick methods, for ranges, signs and denominators."""

    def check_time(self) -> None:
        allowance = self.allowance
        allowance.work -= 1
        now = time.process_time()
        if allowance.work < 0 or now > min(
            allowance.start + allowance.seconds, allowance.turn_ends
        ):
            raise OutOfTimeError

    def tried_briefly(self, method: Method, goal: Goal) -> Proof | None:
        """So that a slow method leaves time for those after it. Not where work is the limit."""
        allowance, outer = self.allowance, self.allowance.turn_ends
        if allowance.work == inf:
            allowance.turn_ends = min(
                outer, time.process_time() + self.effort.turn * allowance.seconds
            )
        try:
            return self.tried(method, goal)
        except OutOfTimeError:
            self.ran_short = self.interrupted = True
        finally:
            allowance.turn_ends = outer
        self.check_time()
        return None

    def tried(self, method: Method, goal: Goal) -> Proof | None:
        """Whatever stops a method, it has only failed."""
        try:
            return method(self, goal)
        except SideConditionError as error:
            self.missing += error.leads
            self.leads += error.leads
        except (NoProofError, ProofError, SortError, ArithmeticError):
            pass
        return None

    @contextmanager
    def limited(self, chain: int, routine: bool = False) -> Iterator[None]:
        outer = self.chain, self.routine
        self.chain, self.routine = min(chain, self.chain), routine or self.routine
        try:
            yield
        finally:
            self.chain, self.routine = outer

    def proofs_of(self, context: Goal, premises: Sequence[Term]) -> list[Proof] | None:
        """None at the first that fails. Those in plain variables are tried first."""
        proofs: dict[Term, Proof] = {}
        doubtful = (x for x in premises if not is_simple(x) and not context.knows(x))
        if any(self.samples.refute(context.showing(x)) for x in doubtful):
            return None
        for premise in sorted(premises, key=lambda x: not is_simple(x)):
            tactic = self.condition if self.routine or is_simple(premise) else self.prove
            if (proof := tactic(context.showing(premise))) is None:
                return None
            proofs[premise] = proof
        return [proofs[x] for x in premises]

    def conditions_for(self, context: Goal, premises: Sequence[Term]) -> list[Proof] | None:
        with self.limited(self.chain, routine=True):
            return self.proofs_of(context, premises)

    def holds(self, context: Goal, formula: Term) -> bool:
        return self.condition(context.showing(formula)) is not None

    def need(self, goal: Goal) -> Proof:
        """A side condition, part by part, so that the lead is the part that fails."""
        if goal.conclusion.op != "and":
            if (proof := self.condition(goal)) is None:
                raise SideConditionError("a side condition could not be proved", (goal,))
            return silent(proof)
        parts = (self.need(goal.showing(part)) for part in goal.conclusion.args)
        return (Step("split"), *(step for part in parts for step in part))

    def identity(self, goal: Goal) -> Proof | None:
        left, right = goal.conclusion.args
        if t.same(left, right):
            return ASSUMPTION
        self.check_time()
        if not is_identity(left, right):
            return None
        conditions = t.all_of((*provisos(left), *provisos(right)))
        return (Step("identity"), *self.need(goal.showing(conditions)))

    def restated(self, context: Goal, before: Term, after: Term) -> Rewrite:
        proof = self.identity(context.showing(t.equal(before, after)))
        if proof is None:
            raise NoProofError("the two sides differ")
        return Rewrite(before, after, proof)

    def link(self, draft: Draft, left: Term, right: Term) -> Term:
        """Add an identity to the hypotheses, and return it."""
        equation = t.equal(left, right)
        draft.have(equation, lambda goal: self.restated(goal, left, right).proof)
        return equation

    def lemma(self, context: Goal, name: str, **values: Term) -> Rewrite:
        """An instance of a lemma that is one equation."""
        draft = Draft(context.showing(t.FALSE))
        left, right = cite(draft, name, values, self.need).args
        return Rewrite(left, right, (*draft.steps, *ASSUMPTION))

    def z3(self, used: Iterable[Term], conclusion: Term, *, whole: bool = False) -> Proof | None:
        """Linear arithmetic, then real; with `whole`, nonlinear arithmetic of integers too."""
        self.check_time()
        used = tuple(used)
        proof = by_z3(used, conclusion)
        if proof or all(map(is_linear, (*used, conclusion))):
            return proof
        for effort in ("real", "nonlinear")[: 1 + whole]:
            follows = _follows(used, conclusion, effort, self.effort.z3)
            if follows:
                return (Step("arithmetic", used, effort),)
            self.ran_short |= follows is None
        return None


Method = Callable[[Attempt, Goal], Proof | None]


@t.remembered
def _follows(used: tuple[Term, ...], conclusion: Term, effort: str, budget: int) -> bool | None:
    """None if z3 gives up. Most questions fail, so a solver that is already set up goes first."""
    translation, solver = Translation(effort), _standing_solver(effort)
    for formula in (*used, make("not", conclusion)):
        translation.require(translation.formula(formula))
    solver.reset()
    solver.set(rlimit=budget, timeout=int(1000 * _BACKSTOP_SECONDS))
    solver.add(z3.parse_smt2_string(translation.text(), ctx=solver.ctx))
    if (answer := solver.check()) != z3.unsat:
        return False if answer == z3.sat else None
    return entails(used, conclusion, effort, 4 * budget, 4 * _BACKSTOP_SECONDS) or None


@cache
def _standing_solver(effort: str) -> Any:
    return z3.Tactic("qfnra-nlsat" if effort == "real" else "smt", z3.Context()).solver()


def following(*used: Term) -> Callable[[Goal], Proof | None]:
    """The tactic of linear arithmetic from just these formulas, less those too trivial to keep."""
    parts = [part for formula in used for part in t.conjuncts(formula)]
    return lambda goal: by_z3(tuple(filter(goal.knows, parts)), goal.conclusion)


def tidy(term: Term) -> Term:
    """The normal form as a term, real if the term is."""
    written = p.written(normalise(term), term.sort.shape)
    return written if term.sort.shape or term.sort.kind == "complex" else t.real_part(written)


def literal(term: Term) -> int | None:
    """The value of a term whose normal form is a whole number."""
    value = p.rational(normalise(term))
    return int(value) if value is not None and value.denominator == 1 else None


def raised(base: Term, exponent: int) -> Term:
    if exponent in (0, 1):
        return base if exponent else t.ONE
    return make("pow", base, t.number(exponent))


def is_equation(formula: Term) -> bool:
    return formula.op == "eq" and formula.args[0].sort.kind != "boolean"


def is_inequation(formula: Term) -> bool:
    denied = formula.args[0] if formula.op == "not" else t.TRUE
    return denied.op == "eq" and denied.args[0].sort.is_number


def occurring(ops: Iterable[str], *terms: Term) -> list[Term]:
    """The subterms with these operators that mention no bound variable."""
    wanted, free = set(ops), frozenset().union(*(term.free for term in terms))
    return [x for x in t.subterms(*terms) if x.op in wanted and x.free <= free]


def everywhere(rule: Change) -> Change:
    """Apply a rule from the inside out, and again to what it gives."""

    def change(context: Goal, term: Term, left: int = _MAX_REWRITES) -> Rewrite | None:
        if not term.args or term.op == "matrix" or not left:
            return None
        inner = in_arguments(context, term, change)
        outer = rule(context, inner.after if inner else term)
        if outer and (again := change(context, outer.after, left - 1)):
            outer = outer.then(again)
        return inner.then(outer) if inner and outer else inner or outer

    return change


def as_rewrite(hypothesis: Term) -> Rewrite:
    left, right = hypothesis.args
    return Rewrite(left, right, ASSUMPTION)


def replacing(known: Rewrite) -> Change:
    def change(context: Goal, term: Term) -> Rewrite | None:
        if term is known.before:
            return known
        return in_arguments(context, term, change) if known.before.free <= term.free else None

    return change


def rewrite_goal(draft: Draft, change: Change, hypotheses: Iterable[Term] = ()) -> bool:
    """Rewrite the conclusion and these hypotheses, whose old forms the search then forgets."""
    before = draft.goal
    for old in hypotheses:
        if made := change(draft.goal, old):
            draft.have(made.after, _across(made, old))
            forget(draft, old)
    if made := change(draft.goal, draft.goal.conclusion):
        notes = [line for line in made.proof if not isinstance(line, Step)]
        draft.steps += notes
        draft.suffices(made.after, _across(made._replace(proof=silent(made.proof)), made.after))
    return draft.goal != before


def _across(change: Rewrite, known: Term) -> Callable[[Goal], Proof | None]:
    def tactic(goal: Goal) -> Proof | None:
        draft = Draft(goal).have(change.equation, change.proof)
        return draft.finish(following(change.equation, known))

    return tactic


def forget(draft: Draft, *hypotheses: Term) -> None:
    """A proof from fewer hypotheses is a proof still."""
    kept = tuple(h for h in draft.goal.hypotheses if h not in hypotheses)
    draft.goal = Goal(kept, draft.goal.conclusion)


def beyond_arithmetic(goal: Goal) -> list[Term]:
    """The hypotheses without quantifiers that speak of more than plain variables."""
    return [h for h in goal.hypotheses if not h.bound and not is_simple(h)]
