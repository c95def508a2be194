"""Proofs under construction. A proof is its steps in order, mixed with lines for the reader."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...kernel.rules import RULES, Goal, Step
from ...language import terms as t
from ...language.terms import Term
from ..outline import Line, NoProofError

Proof = tuple[Step | Line, ...]
Tactic = Callable[[Goal], Proof | None]
ASSUMPTION: Proof = (Step("assumption"),)


def new_variable(like: Term, goal: Goal, *others: Term) -> Term:
    """A variable that is free nowhere in the goal."""
    named = t.variable("k", like.sort) if like.name.startswith("_") else like
    return t.fresh(named, goal.conclusion, *goal.hypotheses, *others)


def indented(proof: Proof) -> Proof:
    return tuple(replace(x, depth=x.depth + 1) if isinstance(x, Line) else x for x in proof)


def silent(proof: Proof) -> Proof:
    """The proof without its lines for the reader."""
    return tuple(x for x in proof if isinstance(x, Step))


def quietly(tactic: Tactic) -> Tactic:
    return lambda goal: silent(required(tactic, goal))


def citations(proof: Proof) -> tuple[str, ...]:
    return tuple(dict.fromkeys(x.label for x in proof if isinstance(x, Step) and x.rule == "cite"))


def required(tactic: Tactic, goal: Goal) -> Proof:
    proof = tactic(goal)
    if proof is None:
        raise NoProofError("a step could not be proved", (goal,))
    return proof


def from_hypotheses(goal: Goal) -> Proof | None:
    """The conclusion is known, or each of its conjuncts is."""
    shown = goal.conclusion
    if shown is t.TRUE or (shown.op == "eq" and t.same(*shown.args)) or goal.knows(shown):
        return ASSUMPTION
    return each_part(goal, from_hypotheses) if shown.op == "and" else None


def each_part(goal: Goal, tactic: Tactic) -> Proof | None:
    proof: Proof = (Step("split"),)
    for part in goal.conclusion.args:
        found = tactic(goal.showing(part))
        if found is None:
            return None
        proof += found
    return proof


class Draft:
    """The steps so far, and the one goal that they leave open."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.steps: list[Step | Line] = []
        self.ending: Proof = ()  # the steps that follow the proof of the open goal

    def apply(self, rule: str, *terms: Term, by: Iterable[Tactic | Proof] = ()) -> Draft:
        """Use a rule. The tactics `by` close its subgoals in turn, and the last one stays open."""
        *earlier, last = RULES[rule](self.goal, *terms)
        sides = zip(by, earlier, strict=True)
        proofs = [required(x, goal) if callable(x) else x for x, goal in sides]
        self.steps += [Step(rule, terms), *(x for proof in proofs for x in proof)]
        self.goal = last
        return self

    def have(self, formula: Term, proof: Tactic | Proof) -> Draft:
        """Add a hypothesis. Raises NoProofError, and changes nothing, if the tactic fails."""
        if from_hypotheses(self.goal.showing(formula)):
            return self
        return self.apply("have", formula, by=[proof])

    def suffices(self, formula: Term, conclude: Tactic) -> Draft:
        """Go on with `formula`, from which `conclude` proves the present conclusion."""
        self.ending = required(conclude, self.goal.assuming(formula)) + self.ending
        self.steps.append(Step("have", (formula,)))
        self.goal = self.goal.showing(formula)
        return self

    def attempt(self, formula: Term, tactic: Tactic) -> bool:
        try:
            self.have(formula, tactic)
        except NoProofError:
            return False
        return True

    def note(self, words: str, *formulas: Term | str, cites: tuple[str, ...] = ()) -> Draft:
        self.steps.append(Line(0, words, tuple(map(str, formulas)), cites))
        return self

    def introduce(self) -> Draft:
        """Fix the universal variables of the conclusion, and assume its premises."""
        while (shown := self.goal.conclusion).op in ("forall", "implies"):
            if shown.op == "forall":
                self.apply("fix", new_variable(shown.bound[0], self.goal))
            else:
                self.apply("assume")
        return self

    def finish(self, tactic: Tactic | Proof) -> Proof | None:
        proof = tactic(self.goal) if callable(tactic) else tactic
        return None if proof is None else (*self.steps, *proof, *self.ending)


def first_of(*tactics: Tactic) -> Tactic:
    """Try tactics in turn. One that raises NoProofError has failed, like one that gives None."""

    def attempt(goal: Goal) -> Proof | None:
        for tactic in tactics:
            try:
                proof = tactic(goal)
            except NoProofError:
                continue
            if proof is not None:
                return proof
        return None

    return attempt
