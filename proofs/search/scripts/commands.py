"""The commands of a proof script. docs/proof-scripts.md says what each does."""

from __future__ import annotations

import re

from ....symbolic.errors import InputError
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import make
from ..outline import Line, NoProofError
from ..script_text import Command, split_outside_brackets
from ..steps import reductions
from ..steps.deciding import by_everything_known, by_z3
from ..steps.drafts import (
    Draft,
    Proof,
    first_of,
    from_hypotheses,
    indented,
    quietly,
    required,
    silent,
)
from .narration import application, literally, readable
from .runner import Runner


def _tag(command: Command) -> str:
    return f" ({command.label})" if command.label else ""


def _have(runner: Runner, command: Command) -> None:
    formula = runner.scope.formula(command.text)
    runner.draft.note("{}" + _tag(command), command.text).have(formula, runner.block(command))
    runner.label(command, formula)


def _use(runner: Runner, command: Command) -> None:
    name = command.text.partition("(")[0].strip()
    position = len(runner.draft.steps)
    premises = runner.block(command) if command.block or command.hints else runner.premises()
    formula = runner.instance(command.text, premises)
    line = application(command.text, formula, runner.scope, name in runner.labels, _tag(command))
    runner.draft.steps.insert(position, line)
    runner.label(command, formula)


def _fix(runner: Runner, command: Command) -> None:
    for name in split_outside_brackets(command.text):
        shown = runner.focus()
        if shown.op != "forall":
            raise NoProofError("the goal is not a universal statement")
        runner.draft.apply("fix", runner.new(name, shown.bound[0].sort))
        if t.quantified_range(shown):
            runner.draft.apply("assume")
    runner.draft.note(f"Take any {command.text}.")


def _assume(runner: Runner, command: Command) -> None:
    shown = runner.draft.goal.conclusion
    if shown.op == "eq" and shown.args[0].sort.kind == "boolean":
        raise NoProofError("the goal is an equivalence: prove each direction with `part`")
    premise = tuple(filter(None, [readable(shown.args[0])]))
    words = "Assume {}." if premise else "Assume the premise."
    runner.draft.apply("assume").note(words + _tag(command), *premise)
    runner.label(command, shown.args[0])


def _part(runner: Runner, command: Command) -> None:
    draft, shown = runner.draft, runner.draft.goal.conclusion
    if shown.op == "eq" and shown.args[0].sort.kind == "boolean":
        parts = [make("implies", *shown.args), make("implies", *shown.args[::-1])]
    elif shown.op == "and":
        parts = list(shown.args)
    else:
        raise NoProofError("the goal is neither a conjunction nor an equivalence")
    if command.text or command.block:
        shown_part = () if command.text else tuple(filter(None, [readable(parts[0])]))
        words = literally(command.text) or ("Show {}" if shown_part else "The next part")
        draft.note(f"{words}:{_tag(command)}", *shown_part).have(parts[0], runner.block(command))
    else:
        draft.have(parts[0], quietly(runner.block(command)))
    draft.suffices(t.all_of(parts[1:]), first_of(from_hypotheses, by_everything_known))
    runner.label(command, parts[0])


def _obtain(runner: Runner, command: Command) -> None:
    draft = runner.draft
    declaration, keyword, text = re.split(r"\s(with|from)\s|$", command.text + " ", maxsplit=1)
    name, _, sort = (part.strip() for part in declaration.partition(":"))
    if keyword == "from":
        existential = runner.instance(text.strip(), runner.premises())
        draft.note(f"Take {name} as ({text.partition('(')[0].strip()}) gives it.{_tag(command)}")
        for each in split_outside_brackets(name):
            if existential.op != "exists":
                raise NoProofError("this is not an existential statement")
            new = runner.new(each, existential.bound[0].sort)
            draft.apply("obtain", existential, new)
            existential = t.body_at(existential, new)
        runner.label(command, existential)
        return
    new = runner.new(name, runner.scope.sort(sort) if sort else INTEGER)
    formula = runner.scope.formula(text or "")
    existential = make("exists", formula, bound=(new,))
    draft.note(f"Take {name} with {{}}.{_tag(command)}", text)
    proof = runner.block(command)
    draft.have(existential, proof if command.block else quietly(proof))
    draft.apply("obtain", existential, new)
    runner.label(command, formula)


def _name(runner: Runner, command: Command) -> None:
    name, _, text = (part.strip() for part in command.text.partition("="))
    value = runner.scope.term(text)
    new = runner.new(name, value.sort)
    existential = make("exists", t.equal(new, value), bound=(new,))
    runner.draft.have(
        existential, lambda g: Draft(g).apply("witness", value).finish(from_hypotheses)
    )
    runner.draft.apply("obtain", existential, new).note("Write {}.", command.text)
    runner.label(command, t.equal(new, value))


def _define(runner: Runner, command: Command) -> None:
    runner.scope = runner.scope.defining([command.text])


def _let(runner: Runner, command: Command) -> None:
    _define(runner, command)
    runner.draft.note("Let {}.", command.text)


def _defined(runner: Runner, command: Command) -> None:
    runner.settle_definedness(runner.block(command))


def _witness(runner: Runner, command: Command) -> None:
    for text in split_outside_brackets(command.text):
        shown = runner.draft.goal.conclusion
        if shown.op != "exists":
            raise NoProofError("the goal is not an existential statement")
        runner.draft.apply("witness", runner.value(text, shown.bound[0].sort)).note(
            "Take {}.", text
        )


def _case(runner: Runner, command: Command) -> None:
    formula = runner.scope.formula(command.text)
    runner.draft.note("Suppose {}." + _tag(command), command.text)
    runner.draft.apply(
        "cases", formula, by=[runner.block(command, **{command.label or "this": formula})]
    )
    runner.draft.note("From here on, suppose not.")


def _suffices(runner: Runner, command: Command) -> None:
    formula = runner.scope.formula(command.text)
    proof = required(
        runner.block(command, **{command.label or "this": formula}),
        runner.draft.goal.assuming(formula),
    )
    runner.draft.note("It is enough to show {}.", command.text)
    runner.draft.steps += [x for x in proof if isinstance(x, Line)]
    runner.draft.suffices(formula, lambda _: silent(proof))


def _contradiction(runner: Runner, command: Command) -> None:
    shown = runner.draft.goal.conclusion
    denial = shown.args[0] if shown.op == "not" else make("not", shown)
    implication = make("implies", denial, t.FALSE)
    runner.draft.suffices(implication, lambda _: by_z3((implication,), shown)).apply("assume")
    runner.draft.note("Suppose the opposite." + _tag(command))
    runner.label(command, denial)


def _calc(runner: Runner, command: Command) -> None:
    inner, previous = Draft(runner.draft.goal), command.text
    links = []
    for line in command.block:
        if line.verb not in _RELATIONS:
            raise InputError(
                f"each line of a calculation starts with one of {' '.join(_RELATIONS)}"
            )
        links.append(runner.scope.formula(f"({previous}) {line.verb} ({line.text})"))
        inner.note(f"{_RELATIONS[line.verb]} {{}}", line.text).have(links[-1], runner.block(line))
        previous = line.text
    relations = {line.verb for line in command.block}
    relation = next(r for r in ("<", ">", "<=", ">=", "==") if r in relations or r == "==")
    text = f"({command.text}) {relation} ({previous})"
    formula = runner.scope.formula(text)
    used = tuple(dict.fromkeys(link for link in links if inner.goal.knows(link)))
    proof = inner.finish(lambda _: by_z3(used, formula))
    runner.draft.note("Calculate, from {}:" + _tag(command), command.text)
    runner.draft.have(formula, lambda _: proof and indented(proof))
    runner.label(command, formula)


def _termwise(runner: Runner, command: Command) -> None:
    for name in split_outside_brackets(command.text):
        reductions.termwise(runner.draft, runner.new(name))
    runner.draft.note(f"Compare the sums term by term, at {command.text}.")


def _entrywise(runner: Runner, command: Command) -> None:
    shown = runner.draft.goal.conclusion
    names = split_outside_brackets(command.text)
    if shown.op != "eq" or not shown.args[0].sort.shape or len(names) != 2:
        raise NoProofError("entrywise needs an equation of matrices, and two names")
    reductions.entrywise(runner.draft, *map(runner.new, names))
    runner.draft.note(f"Compare the entries at ({command.text}).")


def _induction(runner: Runner, command: Command) -> None:
    name, _, start = command.text.partition(" from ")
    n, first = runner.scope.term(name), runner.value(start, INTEGER)
    base: list[Proof] = []

    def base_case(goal: Goal) -> Proof:
        base.append(required(runner.block(command), goal))
        return silent(base[0])

    hypothesis = reductions.induction(runner.draft, n, first, base_case, runner.premises())
    runner.draft.note(f"Induction on {name}. It starts at {{}}:", start)
    runner.draft.steps += [x for proof in base for x in proof if isinstance(x, Line)]
    runner.draft.note(
        f"Now assume the claim for {name}, and show it for {name} + 1.{_tag(command)}"
    )
    runner.label(command, hypothesis)


def _rewrite(runner: Runner, command: Command) -> None:
    runner.standing += tuple(split_outside_brackets(command.text))


def _by(runner: Runner, command: Command) -> None:
    runner.closing = command.hints


def _say(runner: Runner, command: Command) -> None:
    pieces = command.text.split("`")
    runner.draft.note("{}".join(pieces[::2]), *pieces[1::2])


_RELATIONS = {"==": "=", "<=": "≤", "<": "<", ">=": "≥", ">": ">"}
# These only add to what is known. The others change the goal, so definedness is settled first.
_FORWARD = (_have, _use, _calc, _obtain, _name, _let, _define, _rewrite, _by, _say)
_ON_THE_GOAL = (_fix, _assume, _part, _witness, _case, _suffices, _contradiction, _induction)
_COMMANDS = {
    command.__name__[1:]: command
    for command in (*_FORWARD, *_ON_THE_GOAL, _termwise, _entrywise, _defined)
}


def obey(runner: Runner, command: Command) -> None:
    if command.verb not in _COMMANDS:
        raise InputError(f"{command.verb} is not a command: try {', '.join(_COMMANDS)}")
    if _COMMANDS[command.verb] not in (*_FORWARD, _defined):
        runner.settle_definedness()
    _COMMANDS[command.verb](runner, command)
