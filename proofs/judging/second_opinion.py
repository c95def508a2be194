"""The questions that a proof put to z3, put to cvc5 as well."""

from collections.abc import Iterator
from functools import cache

import cvc5

from ..evidence import Opinion
from ..kernel import certificate
from ..kernel.arithmetic import question
from ..kernel.theorem import Theorem

# No one way of asking settles every nonlinear question.
_ATTEMPTS: tuple[tuple[str, dict[str, str]], ...] = (
    ("ALL", {}),
    ("QF_UFNIRA", {"nl-cov": "true", "nl-ext": "none"}),
)
_MILLISECONDS = "10000"  # for each attempt
_MAX_SHOWN = 200


def opinions(text: str) -> Iterator[dict[int, Opinion]]:
    """By their places: first all the steps of a certificate, then each with its answer."""
    valid = certificate.replay(text)
    asked = [*questions(valid.name, valid.theorem)]
    asked += questions("the example", valid.meeting) if valid.meeting else ()
    steps = dict(enumerate(asked))
    yield {place: unasked for place, (unasked, _) in steps.items()}
    for place, (unasked, smt) in steps.items():
        yield {place: unasked._replace(answer=answer_to(smt))}


def questions(name: str, theorem: Theorem) -> Iterator[tuple[Opinion, str]]:
    """Each arithmetic step of a theorem and of all that it cites, with its SMT-LIB text."""
    names, proofs = {theorem: name}, [theorem]
    for proof in proofs:
        for position, goal in proof.decided.items():
            step = proof.steps[position - 1]
            unasked = Opinion(names[proof], position, repr(goal)[:_MAX_SHOWN])
            yield unasked, question(step.terms, goal, step.label)
        for label, lemma in proof.cited.items():
            if lemma not in names:
                names[lemma] = label
                proofs.append(lemma)


@cache  # certificates share their lemmas
def answer_to(text: str) -> str:
    """A step is confirmed when its text has no model."""
    for logic, options in _ATTEMPTS:
        solver = cvc5.Solver(cvc5.TermManager())
        for option, value in {**options, "tlimit-per": _MILLISECONDS}.items():
            solver.setOption(option, value)
        parser = cvc5.InputParser(solver)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic {logic})\n{text}", "")
        while not (command := parser.nextCommand()).isNull():
            command.invoke(solver, parser.getSymbolManager())
        result = solver.checkSat()
        if not result.isUnknown():
            return "confirmed" if result.isUnsat() else "contradicted"
    return "undecided"
