"""The commands of a proof script. docs/proof-scripts.md says what each does."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ...symbolic.errors import InputError
from ..kernel.rules import Goal
from ..language import terms as t
from ..language.sorts import INTEGER
from ..language.terms import make
from . import reductions
from .deciding import by_everything_known, by_z3
from .drafts import Draft, Proof, first_of, from_hypotheses, indented, quietly, required, silent
from .narration import application, literally, readable
from .outline import Line, NoProofError
from .script_text import Command, split_outside_brackets

if TYPE_CHECKING:
    from .scripts import Session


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
    line = application(command.text, formula, session.scope, name in session.labels, _tag(command))
    session.draft.steps.insert(position, line)
    session.label(command, formula)


def _fix(session: Session, command: Command) -> None:
    for name in split_outside_brackets(command.text):
        shown = session.focus()
        if shown.op != "forall":
            raise NoProofError("the goal is not a universal statement")
        session.draft.apply("fix", session.new(name, shown.bound[0].sort))
        if t.quantified_range(shown):
            session.draft.apply("assume")
    session.draft.note(f"Take any {command.text}.")


def _assume(session: Session, command: Command) -> None:
    shown = session.draft.goal.conclusion
    if shown.op == "eq" and shown.args[0].sort.kind == "boolean":
        raise NoProofError("the goal is an equivalence: prove each direction with `part`")
    premise = tuple(filter(None, [readable(shown.args[0])]))
    words = "Assume {}." if premise else "Assume the premise."
    session.draft.apply("assume").note(words + _tag(command), *premise)
    session.label(command, shown.args[0])


def _part(session: Session, command: Command) -> None:
    draft, shown = session.draft, session.draft.goal.conclusion
    if shown.op == "eq" and shown.args[0].sort.kind == "boolean":
        parts = [make("implies", *shown.args), make("implies", *shown.args[::-1])]
    elif shown.op == "and":
        parts = list(shown.args)
    else:
        raise NoProofError("the goal is neither a conjunction nor an equivalence")
    if command.text or command.block:
        shown_part = () if command.text else tuple(filter(None, [readable(parts[0])]))
        words = literally(command.text) or ("Show {}" if shown_part else "The next part")
        draft.note(f"{words}:{_tag(command)}", *shown_part).have(parts[0], session.block(command))
    else:
        draft.have(parts[0], quietly(session.block(command)))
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
                raise NoProofError("this is not an existential statement")
            new = session.new(each, existential.bound[0].sort)
            draft.apply("obtain", existential, new)
            existential = t.body_at(existential, new)
        session.label(command, existential)
        return
    new = session.new(name, session.scope.sort(sort) if sort else INTEGER)
    formula = session.scope.formula(text or "")
    existential = make("exists", formula, bound=(new,))
    draft.note(f"Take {name} with {{}}.{_tag(command)}", text)
    proof = session.block(command)
    draft.have(existential, proof if command.block else quietly(proof))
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


def _define(session: Session, command: Command) -> None:
    session.scope = session.scope.defining([command.text])


def _let(session: Session, command: Command) -> None:
    _define(session, command)
    session.draft.note("Let {}.", command.text)


def _defined(session: Session, command: Command) -> None:
    session.settle_definedness(session.block(command))


def _witness(session: Session, command: Command) -> None:
    for text in split_outside_brackets(command.text):
        shown = session.draft.goal.conclusion
        if shown.op != "exists":
            raise NoProofError("the goal is not an existential statement")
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
    proof = inner.finish(lambda _: by_z3(used, formula))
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
        raise NoProofError("entrywise needs an equation of matrices, and two names")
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
# These only add to what is known. The others change the goal, so definedness is settled first.
FORWARD = (_have, _use, _calc, _obtain, _name, _let, _define, _rewrite, _by, _say)
_ON_THE_GOAL = (_fix, _assume, _part, _witness, _case, _suffices, _contradiction, _induction)
COMMANDS = {
    command.__name__[1:]: command
    for command in (*FORWARD, *_ON_THE_GOAL, _termwise, _entrywise, _defined)
}
