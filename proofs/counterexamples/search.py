"""The search for a counterexample, and the record of the instances that held."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, product
from math import inf
from random import Random
from typing import Any

from ...symbolic.arithmetic.flint_precision import working_precision
from ...symbolic.errors import InputError
from ..claims import Claim
from ..evaluation import Status, as_terms
from ..kernel.evaluator import Evaluator, Point, Truth, decide
from ..kernel.numbers import UndefinedError
from ..kernel.rules import Goal
from ..language import terms as t
from ..language.domains import definedness
from ..language.sorts import BOOLEAN, INTEGER
from ..language.terms import Term, make
from .confirmation import PRECISIONS, Counterexample, Values, allowed, examine
from .descent import descend, margin
from .drawing.landmarks import aims, deficiencies
from .drawing.points import Draw
from .drawing.resonances import resonances
from .drawing.terrain import Terrain
from .models import entry_models, models
from .patience import within
from .shrinking import Tape, replaying, shrink
from .tangencies import tangencies
from .values import NO_VALUE, Choose, plainer_values, term_of

_LARGE = (100, 128, 210, 257, 360, 1000, 10**4, 10**6, 10**9, 10**18, -100, -1000, -(10**6))
_ORDER = 4  # of the matrices in a counterexample that a reader can check by hand
_LONG = 200  # characters: a counterexample beyond this is worth replacing
_UNHURRIED: dict[str, Any] = {"steps": Evaluator.budget, "seconds": 20}


@dataclass(frozen=True)
class Trial:
    """How to draw one point: the values that are fixed, how far integers reach, the effort."""

    fixed: Values = field(default_factory=dict)
    conditions: tuple[Term, ...] = ()  # beside the hypotheses
    reach: int = 4
    steps: int = 60_000
    seconds: float = 1
    simplest: bool = False
    diagonal: bool = False
    plan: int | None = None  # which order of the variables to follow; by default any
    on_record: bool = False  # the fixed values are the author's, and stay as they are
    exactly: bool = False  # settle near-equalities in exact arithmetic too
    measured: bool = False  # note the margin by which the conclusion holds
    deciding: bool = True  # put quantifiers over infinite sets to z3


class Search:
    """Looks for counterexamples to one claim. It is seeded, but a faster machine gets further.

    `held` maps each point where the claim held to whether that was shown exactly; otherwise both
    sides agreed in 256-bit balls, or a quantifier over an infinite set was only sampled.
    At the points in `unwitnessed` an Exists was neither met nor refuted.
    Times are seconds of CPU.
    """

    def __init__(self, claim: Claim) -> None:
        self.claim, self.statement = claim, claim.statement
        if any(v.sort == BOOLEAN for v in self.statement.variables):
            raise InputError("only a lemma may have boolean variables")
        self.terrain = Terrain(self.statement)
        self.held: dict[tuple[Term, ...], bool] = {}
        self.failures: list[Counterexample] = []
        self.unwitnessed: dict[tuple[Term, ...], None] = {}
        self._margins: list[float] = []
        self._choices: list[int] = []  # that made the last failure
        self._sampled_in_hypotheses = {
            v for term in t.subterms(*self.statement.hypotheses) for v in term.bound
        }
        self._orders = {x for v in self.statement.variables for x in v.sort.shape or ()}
        self._sole_trial = [Trial(exactly=True, **_UNHURRIED)]
        self._random = Random(0)
        self._recorded = [as_terms(claim, point) for point in claim.points]

    def glance(self, again: bool = False) -> Counterexample | None:
        """A few hundredths of a second: the first points on record and the simplest, or others."""
        first = [*map(Trial, self._recorded[:2]), Trial(simplest=True, reach=1)]
        trials = [Trial(reach=2), Trial(reach=2), Trial(reach=3)] if again else first
        brief = (replace(x, steps=8000, seconds=0.05, deciding=False) for x in trials)
        return self._first(brief, 0.03) if self.statement.variables else None

    def quick(self, seconds: float = 0.4) -> Counterexample | None:
        """Small points, those that the constants suggest, and z3's."""
        small = chain([Trial(simplest=True)], (Trial(reach=2 + k // 12) for k in range(48)))
        # One unlucky point with matrices in it must not hold up the proof search.
        first = partial(self._first, each=seconds / 4 if self.terrain.has_arrays else inf)
        return (
            self._on_record()
            or first(small, seconds / 3)
            or first(self._aimed(3), seconds / 4)
            or first(self._resonant((), 60_000), seconds / 5)
            or first(self._pinned(self.terrain.integers, 8), seconds / 5)
            or first(self._proposed(self._denials(()), 3), seconds / 4)
        )

    def thorough(self, leads: Sequence[Goal] = (), seconds: float = 4) -> Counterexample | None:
        """Where a proof got stuck, long runs of integers, tangencies, and many more points."""
        exact = (Trial(reach=2 + k // 6, exactly=True) for k in range(24))
        varied = (
            Trial(reach=2 + k % 3, steps=200_000, seconds=seconds / 20, diagonal=k % 8 == 7)
            for k in range(2000)
        )
        wide = (Trial(reach=3 + k // 60, steps=300_000) for k in range(400))
        return (
            self._first(self._proposed(self._denials(leads), 8), seconds / 5)
            or self._first(varied, seconds / 2 * self.terrain.has_arrays)
            or self._first(self._aimed(40), seconds / 4)
            or self._climbing(seconds / 2)
            or self._first(self._resonant(leads, Evaluator.budget), seconds / 4)
            or self._first(self._touching(), seconds / 4)
            or self._first(self._downhill(seconds / 3), 0)
            or self._first(self._entrywise(self._denials(())), seconds / 4)
            or self._first(self._pinned(self.terrain.integers, 64, 3_000_000), seconds / 5)
            or self._first(exact, seconds / 8)
            or self._first(self._pinned([*range(100), *_LARGE], 16), seconds / 6)
            or self._first(wide, seconds / 6)
            or self._first(self._pinned(range(100, 3000), 0), seconds / 8)
        )

    def survey(self, seconds: float) -> None:
        """Go on past counterexamples, to learn where the claim holds and where it fails."""
        pinned = self._pinned([*range(-2, 14), *self.terrain.integers], 6)
        for trials in (pinned, (Trial(reach=2 + k // 16) for k in range(64))):
            for _ in self._outcomes(trials, seconds / 2):
                pass

    def example(self, seconds: float = 4) -> Values | None:
        """Values for the variables of the hypotheses, at which these are certainly true."""
        hypotheses = t.all_of(self.statement.hypotheses)
        needed = [v for v in self.statement.variables if v in hypotheses.free]
        trials = chain(
            (Trial(fixed, simplest=True) for fixed in self._recorded),
            [Trial(simplest=True, seconds=0.06)],
            (
                Trial(
                    simplest=k < 2, reach=2, diagonal=k % 3 != 1, plan=k + 1, seconds=0.03 + k / 200
                )
                for k in range(24)
            ),
            self._proposed([self.statement.hypotheses], 6),
            map(Trial, self._recorded * 5),
            self._entrywise([self.statement.hypotheses]),
            (Trial(reach=2 + k // 50, steps=300_000) for k in range(300 if needed else 0)),
        )

        def drawn() -> Iterator[Values]:
            for trial in _until(trials, seconds):
                with working_precision(PRECISIONS[0]):
                    found = self._draw(trial, self._chooser(trial), needed)
                if found:
                    yield found[0]

        def confirmed(example: Values) -> bool:
            try:
                return decide(hypotheses, example) is Truth.TRUE
            except UndefinedError:
                return False

        for values in chain(self.points(1), drawn()):
            example = {v: values[v] for v in needed}
            if within(seconds / 2, partial(confirmed, example)):
                return example
        return None

    def points(self, most: int | None = None) -> list[Values]:
        """The first points at which the claim held."""
        variables = self.statement.variables
        return [dict(zip(variables, x, strict=True)) for x in islice(self.held, most)]

    def _on_record(self) -> Counterexample | None:
        for fixed in self._recorded:
            whole = len(fixed) == len(self.statement.variables) and not self.terrain.quantifiers
            trials = [Trial(fixed, on_record=True, exactly=whole, **_UNHURRIED)] * (
                1 if whole else 8
            )
            if found := self._first(trials, 0.3):
                return found
        return None

    def _pinned(self, wholes: Iterable[int], max_size: int, steps: int = 60_000) -> Iterator[Trial]:
        integers = [v for v in self.statement.variables if v.sort == INTEGER]
        for whole in wholes:
            for v in integers:
                if v not in self.terrain.sizes or whole <= max_size:
                    yield Trial({v: t.number(whole)}, steps=steps, seconds=max(1, steps / 10**6))

    def _resonant(self, leads: Sequence[Goal], steps: int) -> Iterator[Trial]:
        formulas = [*(lead.conclusion for lead in leads), self.statement.conclusion]
        for condition in resonances(formulas, self.statement.variables):
            for simplest in (True, False):
                yield Trial({}, (condition,), 2, steps, max(0.2, steps / 10**6), simplest)

    def _downhill(self, seconds: float) -> list[Trial]:
        with working_precision(128), suppress(*NO_VALUE):
            if values := within(seconds, lambda: descend(self.statement, self.points(80))):
                return [Trial(values, **_UNHURRIED)]
        return []

    def _aimed(self, rounds: int) -> Iterator[Trial]:
        """Points that meet a premise of the conclusion, or at which it is undefined."""
        conclusion = self.statement.conclusion
        targets = [
            *aims(conclusion),
            *deficiencies(conclusion),
            *(aims(definedness(conclusion)) if self.terrain.has_arrays else ()),
        ]
        for k, conditions in product(range(rounds), list(dict.fromkeys(targets))[:12]):
            yield Trial({}, conditions, reach=2 + k % 3)

    def _entrywise(self, questions: Iterable[tuple[Term, ...]]) -> Iterator[Trial]:
        """z3's values for the entries of small matrices."""
        variables = self.statement.variables
        integers = [v for v in variables if v.sort == INTEGER]
        trials = [Trial(simplest=True), *(Trial(reach=2 + k // 6) for k in range(9))]
        drawn = (self._draw(x, self._chooser(x), integers) for x in trials)
        sizes = {tuple(found[0].values()): found[0] for found in drawn if found}
        for fixed, formulas in (
            product(sizes.values(), questions) if self.terrain.has_arrays else ()
        ):
            proposals: Any = within(1, partial(list, entry_models(formulas, variables, fixed)))
            yield from map(Trial, proposals or [fixed])

    def _climbing(self, seconds: float) -> Counterexample | None:
        """Change the choices that made a point, a few at a time, while its margin narrows.

        Unlike a move of one entry, this keeps to the hypotheses.
        """
        trial, end = Trial(reach=4, steps=200_000, seconds=0.2), time.process_time() + seconds
        random = self._random
        if not self.terrain.has_arrays:
            return None
        while time.process_time() < end:
            best, choices, stale = inf, list[int](), 0
            while stale < 60 and time.process_time() < end:
                share = 2 / len(choices) if choices and len(self._margins) > 10 else 1
                changed = (None if random.random() < share else x for x in choices)
                tape = replaying(changed, random.randrange)
                self._margins.append(inf)
                if self._attempt(replace(trial, measured=True), tape):
                    return self._smallest(trial, 0.4)
                stale = 0 if self._margins[-1] < best else stale + 1
                if self._margins[-1] <= best:
                    best, choices = self._margins[-1], tape.choices
            self._margins.clear()
            if best == inf:
                break
        return None

    def _touching(self) -> Iterator[Trial]:
        points = self.points(12)[::-3] if len(self.statement.variables) > 1 else self.points(1)
        for values in tangencies(self.statement, points):
            yield Trial(values, steps=600_000)

    def _denials(self, leads: Iterable[Goal]) -> Iterator[tuple[Term, ...]]:
        """Sets of formulas whose models may be counterexamples."""
        hypotheses, conclusion = self.statement.hypotheses, self.statement.conclusion
        for lead in islice(leads, 6):
            yield (*hypotheses, *lead.hypotheses, make("not", lead.conclusion))
        if (defined := definedness(conclusion)) is not t.TRUE:
            yield (*hypotheses, make("not", defined))
        yield (*hypotheses, make("not", conclusion))
        if not self.held:
            yield hypotheses

    def _proposed(self, questions: Iterable[tuple[Term, ...]], each: int) -> Iterator[Trial]:
        for formulas in questions:
            for model in models(formulas, self.statement.variables, each):
                yield Trial(model, steps=600_000)
                integers = {v: x for v, x in model.items() if v.sort == INTEGER}
                if 0 < len(integers) < len(self.statement.variables):
                    yield Trial(integers, steps=600_000)

    def _chooser(self, trial: Trial) -> Tape:
        return Tape((lambda _: 0) if trial.simplest else self._random.randrange)

    def _outcomes(self, trials: Iterable[Trial], seconds: float) -> Iterator[Trial]:
        """The trials that gave a counterexample."""
        for trial in _until(trials, seconds):
            if self._attempt(trial, self._chooser(trial)):
                yield trial

    def _first(
        self, trials: Iterable[Trial], seconds: float, each: float = inf
    ) -> Counterexample | None:
        if not self.statement.variables and not self.terrain.quantifiers:
            # There is one point only, and it is evaluated once, with all the effort it needs.
            trials, self._sole_trial = self._sole_trial, []
        limited = (replace(x, seconds=min(x.seconds, each)) for x in trials)
        trial = next(self._outcomes(limited, seconds), None)
        if trial is None:
            return None
        found = self.failures[-1]
        settled = len(trial.fixed) == len(self.statement.variables) and not found.witnesses
        if trial.simplest or settled:
            return min(reversed(self.failures), key=_length)
        if trial.on_record:
            return self._smallest(trial, 0.15)
        large = {v for v, x in found.values.items() if v.sort == INTEGER and x.data > 2}
        if not large.isdisjoint({*self.terrain.sizes, *trial.fixed}) or _length(found)[0] > _LONG:
            smaller = (Trial(reach=1 + k // 12, seconds=0.1) for k in range(36))
            trial = next(self._outcomes(smaller, 0.3), trial)
        if any(x.data > _ORDER for v, x in self.failures[-1].values.items() if v in self._orders):
            varied = (Trial(reach=2 + k % 3, seconds=0.1) for k in range(600))
            trial = next(self._outcomes(varied, 2), trial)
        self._smallest(trial, 0.4)
        end = time.process_time() + 0.3
        while (left := end - time.process_time()) > 0:
            plainer = map(Trial, plainer_values(min(reversed(self.failures), key=_length).values))
            if next(self._outcomes(plainer, left), None) is None:
                break
        return min(reversed(self.failures), key=_length)

    def _smallest(self, trial: Trial, seconds: float) -> Counterexample:
        shrink(partial(self._attempt, trial), self._choices, seconds)
        return min(reversed(self.failures), key=_length)

    def _draw(
        self, trial: Trial, choose: Choose, variables: Iterable[Term]
    ) -> tuple[Values, Point, Draw] | None:
        draw = Draw(
            self.terrain, choose, trial.reach, trial.steps, diagonal=trial.diagonal, plan=trial.plan
        )
        with suppress(*NO_VALUE):
            point = draw.around(
                trial.fixed, variables, (*self.statement.hypotheses, *trial.conditions)
            )
            if point is not None:
                order = (v for v in self.statement.variables if v in point)
                values = {v: trial.fixed.get(v) or term_of(point[v], v.sort) for v in order}
                return values, point, draw
        return None

    def _attempt(self, trial: Trial, choose: Tape) -> bool:
        """Draw a point and record what the claim says there. True for a counterexample."""
        with working_precision(PRECISIONS[0]):
            values, outcome = within(trial.seconds, lambda: self._judged(trial, choose)) or (
                {},
                None,
            )
        if isinstance(outcome, Counterexample):
            self.failures.append(outcome)
            self._choices = choose.choices
        elif outcome in (Truth.TRUE, Truth.LIKELY):
            self.held[tuple(values.values())] = outcome is Truth.TRUE
            self.unwitnessed.pop(tuple(values.values()), None)
        elif outcome is Truth.UNKNOWN and self.terrain.asks_for_witness and trial.deciding:
            self.unwitnessed[tuple(values.values())] = None
        return isinstance(outcome, Counterexample)

    def _judged(
        self, trial: Trial, choose: Choose
    ) -> tuple[Values, Counterexample | Status | Truth] | None:
        drawn = self._draw(trial, choose, self.statement.variables)
        if drawn is None or self.held.get(tuple(drawn[0].values())):
            return None
        values, point, draw = drawn
        try:
            seems = draw.evaluator.truth(self.statement.conclusion, point)
        except UndefinedError:
            seems = Truth.FALSE
        if seems is Truth.UNKNOWN and draw.evaluator.budget < 0:
            return None
        if trial.measured:
            self._margins[-1] = margin(self.statement.conclusion, point, draw.evaluator)
        rivals: dict[Term, list[Term]] = {}
        likely = seems >= Truth.LIKELY
        for bound, samples in draw.rivals.items():
            if trial.exactly or not likely or bound in self._sampled_in_hypotheses:
                with suppress(*NO_VALUE):
                    rivals[bound] = list(dict.fromkeys(term_of(x, bound.sort) for x in samples))
        if likely and not trial.exactly:
            met = allowed(self.statement, values, rivals, trial.deciding)
            return (values, seems) if met else None
        # More digits help only where a number is in doubt, not a quantifier.
        tries = 3 if not values else 1 if likely or (rivals and seems is Truth.UNKNOWN) else 2
        return values, examine(self.statement, values, rivals, PRECISIONS[:tries], trial.deciding)


def _until(trials: Iterable[Trial], seconds: float) -> Iterator[Trial]:
    """At least one trial, and more while the time lasts."""
    end = time.process_time() + seconds
    for trial in trials:
        yield trial
        if time.process_time() >= end:
            return


def _length(found: Counterexample) -> tuple[int, int]:
    text = repr([*found.values.values(), *found.witnesses.values()])
    return len(text), sum(int(c) for c in text if c in "123456789")


def find_counterexample(claim: Claim, seconds: float = 4) -> Counterexample | None:
    """A confirmed counterexample, if about `seconds` of search in this process find one."""
    search = Search(claim)
    return search.quick() or search.thorough((), seconds)
