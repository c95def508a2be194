"""Running proof scripts. The commands are described in docs/proof-scripts.md."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from ...symbolic.errors import InputError
from ..kernel.rules import Goal, ProofError
from ..language import terms as t
from ..language.functions import as_integer, as_real
from ..language.parser import Scope
from ..language.sorts import INTEGER, REAL, Sort
from ..language.syntax import python_name
from ..language.terms import Term, make
from . import reductions
from .auto import Auto
from .deciding import by_everything_known, by_z3, is_simple
from .drafts import (
    Draft,
    Proof,
    Tactic,
    citations,
    each_part,
    first_of,
    from_hypotheses,
    indented,
    new_variable,
    required,
    silent,
)
from .identities import side_condition
from .instances import cite, detach, specialise
from .library import result
from .outline import Line, NoProofError
from .rewriting import Rule, rules_from
from .script_text import Command, split_outside_brackets


class ScriptError(NoProofError):
    """A failure whose message already names its line."""


@dataclass
class Session:
    """The state of one block of a script: its draft, and the names in sight."""

    draft: Draft
    scope: Scope
    labels: Mapping[str, Term] = field(default_factory=dict)
    standing: tuple[str, ...] = ()  # hints that hold to the end of the block
    closing: tuple[str, ...] = ()  # hints for the search that ends the block
    undefined: bool = False  # the conclusion is still "is defined, and is true"
    finisher: Callable[[Auto], Tactic] = lambda auto: auto

    def run(self, commands: list[Command], hints: tuple[str, ...], place: str) -> Proof:
        for command in commands:
            self._at(command.place, partial(self._obey, command))
        place = commands[-1].place + ", at the end of its block" if commands else place
        return self._at(place, lambda: self._close(hints + self.closing, bool(commands)))

    def _at(self, place: str, action: Callable[[], Proof]) -> Proof:
        try:
            return action()
        except ScriptError:
            raise
        except NoProofError as error:
            raise ScriptError(f"{place}: {error}", error.leads) from None
        except (InputError, ProofError) as error:
            raise ScriptError(f"{place}: {error}", (self.draft.goal,)) from None

    def _obey(self, command: Command) -> Proof:
        if command.verb not in _COMMANDS:
            raise InputError(f"{command.verb} is not a command: try {', '.join(_COMMANDS)}")
        if command.verb not in _FORWARD:
            self._settle_definedness(command if command.verb == "defined" else None)
        _COMMANDS[command.verb](self, command)
        return ()

    def _settle_definedness(self, command: Command | None = None) -> None:
        if self.undefined:
            self.undefined = False
            unaided = first_of(side_condition, by_everything_known, self.auto(()))
            tactic = self.block(command) if command else unaided
            self.draft.apply(
                "split", by=[tactic if command else lambda g: silent(required(tactic, g))]
            )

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
        self._settle_definedness()
        proof = required(self.auto(hints), self.draft.goal)
        if not any(isinstance(x, Line) for x in proof) and (len(proof) > 1 or not worked):
            proof = (
                Line(0, _reason(proof, (*self.standing, *hints)), (), citations(proof)),
                *proof,
            )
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
            proof = draft.finish(self.finisher(search))
            if proof is None:
                raise NoProofError("the search could not close this goal", (*stuck, draft.goal))
            return proof

        return tactic

    def premises(self) -> Tactic:
        return first_of(side_condition, Auto())

    def block(self, command: Command, **labels: Term) -> Tactic:
        def tactic(goal: Goal) -> Proof:
            inner = Session(
                Draft(goal),
                self.scope,
                {**self.labels, **labels},
                self.standing,
                finisher=self.finisher,
            )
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
        """Add `name` or `name(arguments)`, a hypothesis or a result. `eager`: prove its premises."""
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
        for key in (key for key in variables if key not in given):
            sized = any(variables[key] in (variables[other].sort.shape or ()) for other in values)
            if not sized and (key in self.scope.variables or key in self.scope.definitions):
                values[key] = self.value(key, variables[key].sort)
        return cite(self.draft, name, values, premises)


def _reason(proof: Proof, hints: tuple[str, ...]) -> str:
    rules = {step.rule for step in silent(proof) if not isinstance(step, Line)}
    method = (
        "By algebra"
        if "identity" in rules
        else "By evaluation"
        if "compute" in rules
        else "By arithmetic"
    )
    method = "This is known" if rules <= {"assumption", "split"} else method
    named = [re.sub(r"^-|\(.*", "", hint) for hint in hints if hint not in ("entries", "this")]
    local = [f"({name})" for name in dict.fromkeys(named) if name not in citations(proof)]
    return method + (f", with {', '.join(local)}." if local else ".")


def _tag(command: Command) -> str:
    return f" ({command.label})" if command.label else ""


def _have(session: Session, command: Command) -> None:
    formula = session.scope.formula(command.text)
    session.draft.note("{}" + _tag(command), command.text).have(formula, session.block(command))
    session.label(command, formula)


def _use(session: Session, command: Command) -> None:
    name = command.text.partition("(")[0].strip()
    position = len(session.draft.steps)
    premises = session.block(command) if command.block or command.hints else session.premises()
    formula = session.instance(command.text, premises)
    local = name in session.labels
    session.draft.steps.insert(position, _citation_line(name, command, local))
    session.label(command, formula)


def _citation_line(name: str, command: Command, local: bool) -> Line:
    arguments = split_outside_brackets(command.text.partition("(")[2].strip()[:-1])
    values = tuple(a for a in arguments if not a.endswith("_"))
    about = f"({name})" if local else f"“{result(name).claim.about or name}”"
    words = f"Apply {about.replace('{', '(').replace('}', ')')}"
    words += (" at " if local else " with ") + ", ".join("{}" for _ in values) if values else ""
    return Line(0, words + "." + _tag(command), values, () if local else (name,))


def _fix(session: Session, command: Command) -> None:
    for name in split_outside_brackets(command.text):
        shown = session.focus()
        if shown.op != "forall":
            raise InputError("the goal is not a universal statement")
        session.draft.apply("fix", session.new(name, shown.bound[0].sort))
        if t.quantified_range(shown):
            session.draft.apply("assume")
    session.draft.note(f"Take any {command.text}.")


def _assume(session: Session, command: Command) -> None:
    shown = session.draft.goal.conclusion
    if shown.op == "eq" and shown.args[0].sort.kind == "boolean":
        raise InputError("the goal is an equivalence: prove each direction with `part`")
    session.draft.apply("assume").note("Assume the premise." + _tag(command))
    session.label(command, shown.args[0])


def _part(session: Session, command: Command) -> None:
    draft, shown = session.draft, session.draft.goal.conclusion
    if shown.op == "eq" and shown.args[0].sort.kind == "boolean":
        parts = [make("implies", *shown.args), make("implies", *shown.args[::-1])]
    elif shown.op == "and":
        parts = list(shown.args)
    else:
        raise InputError("the goal is neither a conjunction nor an equivalence")
    draft.note(f"{command.text or 'The next part of the claim'}:{_tag(command)}")
    draft.have(parts[0], session.block(command))
    draft.suffices(t.all_of(parts[1:]), first_of(from_hypotheses, by_everything_known))
    session.label(command, parts[0])


def _obtain(session: Session, command: Command) -> None:
    draft = session.draft
    declaration, keyword, text = re.split(r"\s(with|from)\s|$", command.text + " ", maxsplit=1)
    name, _, sort = (part.strip() for part in declaration.partition(":"))
    if keyword == "from":
        existential = session.instance(text.strip(), session.premises())
        draft.note(f"Take {name} as ({text.partition('(')[0].strip()}) gives it.{_tag(command)}")
        for each in split_outside_brackets(name):
            if existential.op != "exists":
                raise InputError("this is not an existential statement")
            new = session.new(each, existential.bound[0].sort)
            draft.apply("obtain", existential, new)
            existential = t.body_at(existential, new)
        session.label(command, existential)
        return
    new = session.new(name, session.scope.sort(sort) if sort else INTEGER)
    formula = session.scope.formula(text or "")
    existential = make("exists", formula, bound=(new,))
    draft.note(f"Take {name} with {{}}.{_tag(command)}", text)
    draft.have(
        existential,
        session.block(command)
        if command.block
        else lambda g: silent(session.block(command)(g) or ()),
    )
    draft.apply("obtain", existential, new)
    session.label(command, formula)


def _name(session: Session, command: Command) -> None:
    name, _, text = (part.strip() for part in command.text.partition("="))
    value = session.scope.term(text)
    new = session.new(name, value.sort)
    existential = make("exists", t.equal(new, value), bound=(new,))
    session.draft.have(
        existential, lambda g: Draft(g).apply("witness", value).finish(from_hypotheses)
    )
    session.draft.apply("obtain", existential, new).note("Write {}.", command.text)
    session.label(command, t.equal(new, value))


def _let(session: Session, command: Command) -> None:
    session.scope = session.scope.defining([command.text])
    if command.verb == "let":
        session.draft.note("Let {}.", command.text)


def _witness(session: Session, command: Command) -> None:
    for text in split_outside_brackets(command.text):
        shown = session.draft.goal.conclusion
        if shown.op != "exists":
            raise InputError("the goal is not an existential statement")
        session.draft.apply("witness", session.value(text, shown.bound[0].sort)).note(
            "Take {}.", text
        )


def _case(session: Session, command: Command) -> None:
    formula = session.scope.formula(command.text)
    session.draft.note("Suppose {}." + _tag(command), command.text)
    session.draft.apply(
        "cases", formula, by=[session.block(command, **{command.label or "this": formula})]
    )
    session.draft.note("From here on, suppose not.")


def _suffices(session: Session, command: Command) -> None:
    formula = session.scope.formula(command.text)
    proof = required(
        session.block(command, **{command.label or "this": formula}),
        session.draft.goal.assuming(formula),
    )
    session.draft.note("It is enough to show {}.", command.text)
    session.draft.steps += [x for x in proof if isinstance(x, Line)]
    session.draft.suffices(formula, lambda _: silent(proof))


def _contradiction(session: Session, command: Command) -> None:
    shown = session.draft.goal.conclusion
    denial = shown.args[0] if shown.op == "not" else make("not", shown)
    implication = make("implies", denial, t.FALSE)
    session.draft.suffices(implication, lambda _: by_z3((implication,), shown)).apply("assume")
    session.draft.note("Suppose the opposite." + _tag(command))
    session.label(command, denial)


def _calc(session: Session, command: Command) -> None:
    inner, previous = Draft(session.draft.goal), command.text
    links = []
    for line in command.block:
        if line.verb not in _RELATIONS:
            raise InputError(
                f"each line of a calculation starts with one of {' '.join(_RELATIONS)}"
            )
        links.append(session.scope.formula(f"({previous}) {line.verb} ({line.text})"))
        inner.note(f"{_RELATIONS[line.verb]} {{}}", line.text).have(links[-1], session.block(line))
        previous = line.text
    relations = {line.verb for line in command.block}
    relation = next(r for r in ("<", ">", "<=", ">=", "==") if r in relations or r == "==")
    text = f"({command.text}) {relation} ({previous})"
    formula = session.scope.formula(text)
    used = tuple(dict.fromkeys(link for link in links if inner.goal.knows(link)))
    proof = inner.finish(by_z3(used, formula) or (lambda g: None))
    session.draft.note("Calculate, from {}:" + _tag(command), command.text)
    session.draft.have(formula, lambda _: proof and indented(proof))
    session.label(command, formula)


def _termwise(session: Session, command: Command) -> None:
    for name in split_outside_brackets(command.text):
        reductions.termwise(session.draft, session.new(name))
    session.draft.note(f"Compare the sums term by term, at {command.text}.")


def _entrywise(session: Session, command: Command) -> None:
    shown = session.draft.goal.conclusion
    names = split_outside_brackets(command.text)
    if shown.op != "eq" or not shown.args[0].sort.shape or len(names) != 2:
        raise InputError("entrywise needs an equation of matrices, and two names")
    reductions.entrywise(session.draft, *map(session.new, names))
    session.draft.note(f"Compare the entries at ({command.text}).")


def _induction(session: Session, command: Command) -> None:
    name, _, start = command.text.partition(" from ")
    n, first = session.scope.term(name), session.value(start, INTEGER)
    base: list[Proof] = []

    def base_case(goal: Goal) -> Proof:
        base.append(required(session.block(command), goal))
        return silent(base[0])

    hypothesis = reductions.induction(session.draft, n, first, base_case, session.premises())
    session.draft.note(f"Induction on {name}. It starts at {{}}:", start)
    session.draft.steps += [x for proof in base for x in proof if isinstance(x, Line)]
    session.draft.note(
        f"Now assume the claim for {name}, and show it for {name} + 1.{_tag(command)}"
    )
    session.label(command, hypothesis)


def _rewrite(session: Session, command: Command) -> None:
    session.standing += tuple(split_outside_brackets(command.text))


def _by(session: Session, command: Command) -> None:
    session.closing = command.hints


def _say(session: Session, command: Command) -> None:
    pieces = command.text.split("`")
    session.draft.note("{}".join(pieces[::2]), *pieces[1::2])


_RELATIONS = {"==": "=", "<=": "≤", "<": "<", ">=": "≥", ">": ">"}
_FORWARD = {
    "have": _have,
    "use": _use,
    "obtain": _obtain,
    "name": _name,
    "let": _let,
    "define": _let,
}
_FORWARD |= {"calc": _calc, "rewrite": _rewrite, "by": _by, "say": _say}
_COMMANDS = _FORWARD | {
    "fix": _fix,
    "assume": _assume,
    "part": _part,
    "witness": _witness,
    "case": _case,
}
_COMMANDS |= {"suffices": _suffices, "contradiction": _contradiction, "induction": _induction}
_COMMANDS |= {"termwise": _termwise, "entrywise": _entrywise, "defined": lambda *_: None}
