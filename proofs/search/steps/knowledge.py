"""Facts gathered for z3 about the terms that it sees as unknowns."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy

from ...kernel.normal_form import normalise
from ...kernel.polynomials import written
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.terms import Term
from ..outline import Line, NoProofError
from .attempt import Attempt, SideConditionError, raised
from .deciding import related, unknowns
from .drafts import Draft, Proof, citations, silent
from .instances import cite

_READABLE = 160  # characters


class Knowledge:
    """A draft that only gains hypotheses. `missing` has the side conditions that held one back."""

    def __init__(self, search: Attempt, goal: Goal) -> None:
        self.search = search
        self.draft = Draft(goal)
        self.start = goal
        self.missing: list[Goal] = []
        self.instances: dict[Term, str] = {}  # with the name of the result that each is of
        self.asked: tuple[Term, ...] | None = None

    @property
    def goal(self) -> Goal:
        return self.draft.goal

    def relevant(self) -> tuple[Term, ...]:
        shown = self.goal.conclusion
        subjects = {v for v in shown.free if not v.sort.is_number}
        seeds = (h for h in self.start.hypotheses if h.free & subjects or shown is t.FALSE)
        return related(self.goal.hypotheses, shown, *seeds)

    def terms(self, *ops: str) -> list[Term]:
        """The unknowns with these operators."""
        found = (x for f in (self.goal.conclusion, *self.relevant()) for x in unknowns(f))
        return [x for x in dict.fromkeys(found) if x.op in ops]

    def _need(self, goal: Goal) -> Proof:
        return self.search.need(self.start.showing(goal.conclusion))

    def fork(self) -> Knowledge:
        other = copy(self)
        other.draft = Draft(self.goal)
        other.draft.steps = list(self.draft.steps)
        return other

    def cite(self, name: str, **values: Term) -> bool:
        """Add an instance of a result, if its hypotheses can be shown."""
        try:
            self.instances[cite(self.draft, name, values, self._need)] = name
        except NoProofError:
            return False
        return True

    def link(self, left: Term, right: Term) -> None:
        equation = t.equal(left, right)
        try:
            self.draft.have(equation, lambda _: self.search.restated(self.start, left, right).proof)
        except SideConditionError as error:
            self.missing += error.leads
        except NoProofError:
            return

    def separate_matrices(self) -> None:
        """Matrices that are known to differ are some distance apart."""
        for denial in (h.args[0] for h in self.start.hypotheses if h.op == "not"):
            if denial.op == "eq" and denial.args[0].sort.shape:
                self.cite("distance_positive", A=denial.args[0], B=denial.args[1])
                square = raised(t.make("norm", t.minus(*denial.args)), 2)
                self.link(square, written(normalise(square)))

    def conclude(self, used: Iterable[Term] | None = None) -> Proof | None:
        """Ask z3, unless nothing has been learnt since the last time."""
        known = self.relevant() if used is None else tuple(used)
        if known == self.asked:
            return None
        self.asked = known
        last = self.search.z3(known, self.goal.conclusion)
        return last and self.finish(last)

    def finish(self, last: Proof) -> Proof:
        names = citations(tuple(self.draft.steps))
        used = {x for step in last if isinstance(step, Step) for x in step.terms}
        lines = [
            Line(0, f"By “{name}”, {{}}.", (str(part),), (name,))
            for instance, name in self.instances.items()
            for part in t.conjuncts(instance)
            if name in names and used & {part, instance} and len(str(part)) <= _READABLE
        ]
        unsaid = tuple(x for x in names if all(x not in line.cites for line in lines))
        notes = [x for x in self.draft.steps if isinstance(x, Line)]
        proof = silent(self.draft.finish(last) or ())
        return (*notes, *lines, Line(0, "By arithmetic.", (), unsaid), *proof)
