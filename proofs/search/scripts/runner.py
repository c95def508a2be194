"""Running proof scripts, block by block."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from ....symbolic.errors import InputError
from ...kernel.rules import Goal, ProofError
from ...language import terms as t
from ...language.functions import as_integer, as_real
from ...language.parser import Scope
from ...language.sorts import INTEGER, REAL, Sort
from ...language.syntax import python_name
from ...language.terms import Term
from ..library import result
from ..outline import Line, NoProofError
from ..script_text import Command, split_outside_brackets
from ..steps.auto import Auto
from ..steps.deciding import by_everything_known, is_simple
from ..steps.drafts import (
    Draft,
    Proof,
    Tactic,
    each_part,
    first_of,
    from_hypotheses,
    indented,
    new_variable,
    quietly,
    required,
)
from ..steps.identities import side_condition
from ..steps.instances import cite, detach, specialise
from ..steps.rewriting import Rule, rules_from
from .narration import closing

Outcome = TypeVar("Outcome")


class ScriptError(NoProofError):
    """A failure whose message already names its line."""


class ScriptFaultError(InputError):
    """A script that cannot be read, with its line named."""


@dataclass
class Runner:
    """The state of one block of a script: its draft, and the names in sight."""

    draft: Draft
    scope: Scope
    obey: Callable[[Runner, Command], None]
    wider: Tactic  # for what the routine search leaves open
    labels: Mapping[str, Term] = field(default_factory=dict)
    standing: tuple[str, ...] = ()  # hints that hold to the end of the block
    closing: tuple[str, ...] = ()  # hints for the search that ends the block
    undefined: bool = False  # the conclusion is still "is defined, and is true"

    def run(self, commands: list[Command], hints: tuple[str, ...], place: str) -> Proof:
        for command in commands:
            self._at(command.place, partial(self.obey, self, command))
        place = commands[-1].place + ", at the end of its block" if commands else place
        worked = bool(commands) and commands[-1].verb != "case"
        return self._at(place, lambda: self._close(hints + self.closing, worked))

    def _at(self, place: str, action: Callable[[], Outcome]) -> Outcome:
        try:
            return action()
        except (ScriptError, ScriptFaultError):
            raise
        except NoProofError as error:
            raise ScriptError(f"{place}: {error}", error.leads or (self.draft.goal,)) from None
        except InputError as error:
            raise ScriptFaultError(f"{place}: {error}") from None
        except ProofError as error:
            raise ScriptError(f"{place}: {error}", (self.draft.goal,)) from None

    def settle_definedness(self, tactic: Tactic | None = None) -> None:
        if self.undefined:
            self.undefined = False
            unaided = quietly(first_of(side_condition, by_everything_known, self.auto(())))
            self.draft.apply("split", by=[tactic or unaided])

    def focus(self) -> Term:
        """The conclusion; of a conjunction, the one part that is not known yet."""
        goal = self.draft.goal
        if goal.conclusion.op == "and":
            known = first_of(from_hypotheses, by_everything_known)
            parts = [x for x in t.conjuncts(goal.conclusion) if not known(goal.showing(x))]
            if len(parts) == 1:
                self.draft.suffices(parts[0], lambda g: each_part(g, known))
        return self.draft.goal.conclusion

    def _close(self, hints: tuple[str, ...], worked: bool) -> Proof:
        self.settle_definedness()
        proof = required(self.auto(hints), self.draft.goal)
        if not any(isinstance(x, Line) for x in proof) and (len(proof) > 1 or not worked):
            proof = (*closing(proof, (*self.standing, *hints)), *proof)
        return required(lambda _: self.draft.finish(proof), self.draft.goal)

    def auto(self, hints: tuple[str, ...]) -> Tactic:
        """The search, leaning on the hypotheses and results named."""

        def tactic(goal: Goal) -> Proof | None:
            draft, stuck = Draft(goal), list[Goal]()
            inner = replace(self, draft=draft)
            formulas: list[Term] = []
            rules: list[Rule] = []
            names = (*self.standing, *hints)
            for name in (name for name in names if name != "entries"):
                formula = inner.instance(name.removeprefix("-"), self.premises(), eager=False)
                if from_hypotheses(draft.goal.showing(formula)):
                    formulas += [formula] if name in hints else []
                    rules += rules_from(formula, backwards=name.startswith("-"))
            named = {part for formula in formulas for part in t.conjuncts(formula)}
            hidden = frozenset(
                h for h in goal.hypotheses if named and h not in named and not is_simple(h)
            )
            search = Auto(tuple(formulas), hidden, tuple(rules), "entries" in names, stuck=stuck)
            proof = draft.finish(first_of(search, self.wider))
            if proof is None:
                raise NoProofError("the search could not close this goal", (*stuck, draft.goal))
            return proof

        return tactic

    def premises(self) -> Tactic:
        def tactic(goal: Goal) -> Proof | None:
            if goal.conclusion.op == "and":
                return first_of(side_condition, lambda g: each_part(g, tactic))(goal)
            return first_of(side_condition, Auto(), quietly(self.wider))(goal)

        return tactic

    def block(self, command: Command, **labels: Term) -> Tactic:
        def tactic(goal: Goal) -> Proof:
            visible = {**self.labels, **labels}
            inner = Runner(Draft(goal), self.scope, self.obey, self.wider, visible, self.standing)
            return indented(inner.run(command.block, command.hints, command.place))

        return tactic

    def label(self, command: Command, formula: Term) -> None:
        self.labels = {**self.labels, command.label or "this": formula, "this": formula}

    def value(self, text: str, sort: Sort) -> Term:
        term = self.scope.term(text)
        return as_integer(term) if sort == INTEGER else as_real(term) if sort == REAL else term

    def new(self, name: str, sort: Sort = INTEGER) -> Term:
        if not name.isidentifier():
            raise InputError(f"{name!r} is not a name")
        new = new_variable(t.variable(name, sort), self.draft.goal, *self.scope.variables.values())
        self.scope = replace(self.scope, variables={**self.scope.variables, python_name(name): new})
        return new

    def instance(self, text: str, premises: Tactic, eager: bool = True) -> Term:
        """Add `name(arguments)`, a hypothesis or a result. `eager`: prove all its premises."""
        name, _, rest = (part.strip() for part in text.partition("("))
        arguments = split_outside_brackets(rest[:-1])
        if name in self.labels:
            formula = self.labels[name]
            for argument in arguments:
                universal = formula
                while universal.op == "implies":
                    universal = universal.args[1]
                if universal.op != "forall":
                    raise InputError(f"{name} does not take so many values")
                value = self.value(argument, universal.bound[0].sort)
                formula = specialise(self.draft, formula, [value], premises)
            while eager and formula.op == "implies":
                formula = detach(self.draft, formula, premises)
            return formula
        variables = {v.name: v for v in result(name).statement.variables}
        given = {
            key.strip(): value.strip() for key, _, value in (a.partition("=") for a in arguments)
        }
        if unknown := given.keys() - variables.keys():
            raise InputError(
                f"{name} has no variable {', '.join(unknown)}, only {', '.join(variables)}"
            )
        values = {key: self.value(x, variables[key].sort) for key, x in given.items() if x != "_"}
        matrices_first = sorted(variables, key=lambda key: not variables[key].sort.shape)
        for key in (key for key in matrices_first if key not in given):
            sized = any(variables[key] in (variables[other].sort.shape or ()) for other in values)
            if not sized and (key in self.scope.variables or key in self.scope.definitions):
                values[key] = self.value(key, variables[key].sort)
        return cite(self.draft, name, values, premises, asked_for=True)
