"""The steps of a proof: from the claim's script, or by the unaided search."""

from __future__ import annotations

from collections.abc import Callable

from ..kernel.rules import Goal
from ..language import terms as t
from .algebra.elimination import substitute_matrix
from .chaining import add_consequences
from .library import Result
from .outline import NoProofError
from .retrieval.forms import has_matrices
from .retrieval.index import is_property
from .retrieval.laws import is_matrix_equation
from .scripts.commands import obey
from .scripts.narration import with_definitions
from .scripts.runner import Runner
from .steps.attempt import Allowance, Attempt
from .steps.drafts import Draft, Proof, Tactic, first_of, quietly
from .steps.instances import clauses
from .strategy import searched
from .structures.choice import add_claimed_inverses

_UNAIDED_SECONDS = 12  # of processor time
# A step of a script is limited by work, so that its proof is found on every machine.
_STEP_WORK, _STEP_SECONDS = 40_000, 60


def find_proof(target: Result) -> Proof:
    """Results are cited by their statements alone: proving them is the caller's work."""
    if target.script or target.kind == "lemma":
        return _scripted(target, _step)
    routine = target.kind == "paper"
    return _first_proof(target, (_scripted, _unaided) if routine else (_unaided,))


def _opened(target: Result) -> tuple[Draft, bool]:
    """The goal under its hypotheses, and whether it still asks that the claim be defined."""
    statement = target.statement
    draft = Draft(Goal((), target.formula))
    for v in statement.variables:
        draft.apply("fix", v)
    if t.all_of(statement.hypotheses) is not t.TRUE and draft.goal.conclusion.op == "implies":
        draft.apply("assume")
    return draft, not t.same(draft.goal.conclusion, statement.conclusion)


def _scripted(target: Result, wider: Tactic = lambda _: None) -> Proof:
    (draft, undefined), scope = _opened(target), target.claim.scope
    labels = {label: scope.formula(text) for label, text in target.labels.items()}
    runner = Runner(draft, scope, obey, wider, labels, undefined=undefined)
    script = target.script or []
    proof = runner.run(script, (), target.claim.id)
    return with_definitions(proof, [line.text for line in script if line.verb == "define"])


def _unaided(target: Result) -> Proof:
    draft, undefined = _opened(target)

    def start(search: Attempt, goal: Goal) -> Proof | None:
        inner = Draft(goal)
        while substitute_matrix(inner):
            pass
        add_consequences(search, inner)
        if undefined:
            add_claimed_inverses(search, inner)
            # A reader is not shown that the claim is defined.
            defined = quietly(first_of(search.condition, search.prove))
            for part in t.conjuncts(inner.goal.conclusion.args[0]):
                if is_property(part) or is_matrix_equation(part):
                    inner.have(part, defined)
            # What is needed under several premises is shown once.
            needs = (x.conclusion for x in clauses(inner.goal.conclusion.args[0]))
            for part in dict.fromkeys(x for x in needs if x.op == "not" and has_matrices(x)):
                if part.free <= goal.conclusion.free:
                    inner.attempt(part, quietly(search.condition))
            inner.apply("split", by=[defined])
        return inner.finish(search.prove)

    return (
        draft.finish(
            searched(
                draft.goal,
                Allowance(_UNAIDED_SECONDS if target.statement.variables else _UNAIDED_SECONDS / 2),
                start,
            )
        )
        or ()
    )


def _step(goal: Goal) -> Proof:
    """A step of a script that the routine search leaves open."""
    allowance = Allowance(_STEP_SECONDS, _STEP_WORK)
    return searched(goal, allowance, lambda search, goal: search.prove(goal))


def _first_proof(target: Result, searches: tuple[Callable[[Result], Proof], ...]) -> Proof:
    """If all searches fail, the first says why, and the others add their leads."""
    failures: list[NoProofError] = []
    for search in searches:
        try:
            return search(target)
        except NoProofError as error:
            failures.append(error)
    failures[0].leads = tuple(lead for failure in failures for lead in failure.leads)
    raise failures[0]
