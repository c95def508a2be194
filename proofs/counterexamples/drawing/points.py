"""Points that meet the hypotheses, built one variable at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, islice
from math import prod
from typing import Any, TypeVar

from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.evaluator import Evaluator, Point
from ...kernel.grids import Grid
from ...kernel.numbers import Value
from ...kernel.polynomials import TooLargeError, heed_deadline
from ...language import terms as t
from ...language.sorts import BOOLEAN, COMPLEX, INTEGER
from ...language.terms import Term
from ..values import NO_VALUE, Choose, Table, evaluated, numbers_in, parts_of, pick, rational_parts
from . import landmarks
from .equations import Solutions, rows_of, solve
from .matrices import Kind, combination, in_two_blocks, reshapings, scaled, with_diagonal_of
from .plans import Formulas, Plan, Step, definition, plans
from .repairs import Repair, holds, single_entry, zeros_along
from .resonances import where_whole, whole_part
from .scalars import STEPS, any_number, entry_source, real_number, root_of_unity
from .sequences import used_indices
from .sketching import Sketch
from .terrain import Terrain

_MAX_ENTRIES = 5000
_Kept = TypeVar("_Kept")
_BRANCHES = 4
_SMALL = range(-20, 65)


@dataclass
class Draw:
    """One attempt at a point. Integers are among the first `reach` that the hypotheses allow."""

    terrain: Terrain
    choose: Choose
    reach: int
    steps: int
    rivals: dict[Term, list[Any]] = field(default_factory=dict)  # for quantified variables
    diagonal: bool = False  # start from diagonal matrices, which meet most hypotheses soonest
    plan: int | None = None  # which order of the variables to follow; by default any
    _patience: int = 0
    _last: dict[tuple[Any, ...], Grid] = field(default_factory=dict)  # drawn, by type and shape

    @cached_property
    def evaluator(self) -> Evaluator:
        return Sketch(exactly=False, budget=self.steps, samples=self._samples)

    def around(
        self, fixed: Mapping[Term, Term], unknowns: Iterable[Term], conditions: Formulas
    ) -> Point | None:
        """A point with these values, which are closed terms."""
        point = evaluated(fixed, self.evaluator)
        matrices = {v: point.pop(v) for v in fixed if v.sort.shape}
        if not matrices:
            return self.extend(point, unknowns, conditions)
        shapes = [
            t.equal(*pair) for v in matrices for pair in zip(v.shape, fixed[v].shape, strict=True)
        ]
        integers = dict.fromkeys(
            [*(v for v in unknowns if v.sort == INTEGER), *(v for x in shapes for v in x.free)]
        )
        sized = self.extend(point, integers, (*shapes, *conditions))
        if sized is None or not self._meets(shapes, sized):
            return None
        return self.extend({**sized, **matrices}, unknowns, conditions)

    def extend(
        self, point: Point, unknowns: Iterable[Term], conditions: Formulas, patience: int = 1500
    ) -> Point | None:
        """Add values for `unknowns` under which the conditions seem to hold."""
        missing = tuple(v for v in unknowns if v not in point)
        known = {*point, *missing}
        parts = tuple(c for whole in conditions for c in t.conjuncts(whole) if c.free <= known)
        settled = [c for c in parts if c.free.isdisjoint(missing)]
        if missing and not self._meets(settled, point):
            return None
        outer, self._patience = self._patience, patience
        options = plans(missing, parts)
        plan = self._any_of(options) if self.plan is None else options[self.plan % len(options)]
        self.terrain.spent[plan] += patience  # all of it, if the time runs out
        found = self._assign(dict(point), plan)
        self.terrain.spent[plan] -= self._patience
        self.terrain.reached[plan] += isinstance(found, dict)
        self._patience = outer
        return found if isinstance(found, dict) else None

    def _any_of(self, options: list[Plan]) -> Plan:
        """A drawn plan or, mostly, the next one that has given points at a fair cost."""
        start, terrain = self.choose(len(options)), self.terrain
        costs = [(terrain.spent[x] + 100) / (terrain.reached[x] + 1) for x in options]
        limit = max(costs) if self.choose(10) == 9 else 3 * min(costs)
        turns = (k % len(options) for k in range(start, start + len(options)))
        return next(options[k] for k in turns if costs[k] <= limit)

    def _assign(self, point: dict[Term, Any], steps: Plan) -> dict[Term, Any] | set[Term]:
        """A point, or the variables to blame for there being none."""
        if not steps:
            return point
        unknown, conditions, equations = steps[0]
        blamed = set(unknown.free).union(*(c.free for c in (*conditions, *dict(equations))))
        with suppress(*NO_VALUE):
            for value in self._candidates(steps[0], point):
                self._patience -= 1 if unknown.sort == INTEGER else 12
                if self._patience < 0 or self.evaluator.budget < 0:
                    break
                extended = {**point, unknown: value}
                if self._meets(conditions, extended):
                    found = self._assign(extended, steps[1:])
                    if isinstance(found, dict) or unknown not in found:
                        return found
                    blamed |= found
        return blamed

    def _meets(self, conditions: Iterable[Term], point: Point) -> bool:
        return all(holds(c, point, self.evaluator) for c in conditions)

    def _values(self, terms: Iterable[Term], point: Point) -> Iterator[Any]:
        for term in terms:
            if term.free <= point.keys():
                with suppress(*NO_VALUE):
                    yield self.evaluator.value(term, point)

    def _candidates(self, step: Step, point: Point) -> Iterator[Any]:
        unknown, conditions, _ = step
        defined = [x for v, x in filter(None, map(definition, conditions)) if v is unknown]
        if defined and (unknown.sort != INTEGER or defined[0].sort == INTEGER):
            return self._values(defined[:1], point)
        if unknown.sort == INTEGER:
            return self._integers(unknown, conditions, point)
        solutions = None if unknown.sort == BOOLEAN else self._solutions(step, point)
        if solutions is None:
            return iter(())
        if len(solutions.pivots) == parts_of(unknown) and unknown.sort.is_number:
            return iter([solutions.through(mpq(0))])
        if unknown.sort.is_number:
            return _distinct(map(solutions.through, self._numbers(unknown, conditions, point)))
        # Where a few values lead nowhere, a fresh start is quicker than the rest of them.
        return islice(self._arrays(step, solutions, point), _BRANCHES)

    def _solutions(self, step: Step, point: Point) -> Solutions | None:
        def rows(equation: Term, unknowns: Formulas) -> Any:
            zeros = {v: self._filled(v, point, mpq) for v in unknowns}
            return rows_of(equation, zeros, point, self.evaluator)

        def solved() -> Solutions | None:
            systems = (
                self._remembered(pair, (pair[0],), point, partial(rows, *pair))
                for pair in step.equations
            )
            return solve(chain.from_iterable(systems), step.unknown)

        formulas = tuple(dict(step.equations))
        return self._remembered((step.unknown, step.equations), formulas, point, solved)

    def _zeros(self, unknown: Term, formulas: Formulas, point: Point) -> list[Value]:
        zeros = []
        for edge in landmarks.edges(unknown, formulas):
            ends = [x for k in (0, 1) for x in self._values([edge], {**point, unknown: mpq(k)})]
            if len(ends) == 2 and edge.sort.kind in ("integer", "real", unknown.sort.kind):
                with suppress(*NO_VALUE):
                    zeros.append(n.product(ends[0], n.reciprocal(n.difference(*ends))))
        return list(dict.fromkeys(zeros))

    def _divisible(self, unknown: Term, conditions: Formulas, point: Point) -> list[Value]:
        """Values that may meet a condition a % b == 0."""
        found = []
        for ratio in filter(None, map(whole_part, conditions)):
            near = [*self._zeros(unknown, conditions, point), mpq(0)]

            def at(x: Value, ratio: Term = ratio) -> Value:
                return self.evaluator.value(ratio, {**point, unknown: x})

            found += where_whole(at, near)
        return found

    def _integers(self, unknown: Term, conditions: Formulas, point: Point) -> Iterator[Any]:
        terrain = self.terrain
        is_size = unknown in terrain.sizes
        formulas = conditions if is_size else conditions + terrain.formulas
        edges = set()
        for zero in self._zeros(unknown, formulas, point):
            with suppress(*NO_VALUE):
                edges.add(int(n.floor((rational_parts(zero) or [zero])[0])))
        around = (edge + k for edge in edges for k in range(-12, 14))
        guesses = map(rational_parts, self._divisible(unknown, conditions, point))
        divisible = {int(x[0]) for x in guesses if x and x[0].denominator == 1}
        pool = sorted({*_SMALL, *around, *terrain.integers, *divisible}, key=landmarks.simplicity)

        def allowed(values: Iterable[int]) -> Iterator[Any]:
            return (k for k in map(mpq, values) if self._meets(conditions, {**point, unknown: k}))

        beyond = allowed(pool)
        likely = list(islice(beyond, self.reach * (1 if is_size else 3)))
        if not is_size:
            likely += allowed(edge + k for edge in sorted(edges) for k in (-1, 0, 1))
            others = [int(x) for v, x in point.items() if v.sort == INTEGER]
            likely += allowed(x // k for x in others for k in (1, 2, 3, 4))
        likely = list(dict.fromkeys(likely))
        self._patience -= 10
        start = self.choose(len(likely)) if likely else 0
        yield from likely[start:] + likely[:start]
        yield from beyond

    def _numbers(self, unknown: Term, conditions: Formulas, point: Point) -> Iterator[Value]:
        terrain, choose = self.terrain, self.choose
        bounds = self._zeros(unknown, conditions, point)
        edges = self._zeros(unknown, conditions + terrain.formulas, point)
        wholes = [abs(x) for v, x in point.items() if v.sort == INTEGER and x]
        angles = [mpq(1), *wholes] if terrain.has_angles else []
        centres = list(self._values(landmarks.counterparts(unknown, terrain.formulas), point))
        if divisible := self._divisible(unknown, conditions, point):
            yield from divisible
            return
        for equation in (c for c in conditions if c.op == "eq" and c.args[0].sort.is_number):
            for power in (x for x in equation.args if x.op == "pow" and unknown.sort == COMPLEX):
                orders = (int(k) for k in self._values(power.args[1:], point) if 0 < k < 10**4)
                yield from (root_of_unity(choose, order) for order in orders)
            zeros = zeros_along(equation, lambda x: {**point, unknown: x}, self.evaluator)
            start = choose(len(zeros) or 1)
            # Real zeros alone would make every complex number with Abs(z) == 1 real.
            yield from zeros[start:] + zeros[:start] if parts_of(unknown) == 1 or choose(2) else ()
            yield from self._zeros(unknown, (equation,), point)
        for attempt in range(14):

            def real(near: list[Value] = bounds if attempt % 2 else edges + centres) -> Value:
                return real_number(choose, near, terrain.constants, angles)

            yield real() if unknown.sort.kind == "real" else any_number(choose, real)
        yield from [*bounds, n.total(n.product(x, mpq(1, len(bounds))) for x in bounds)]
        yield from (n.total([x, step]) for x in bounds or [mpq(0)] for step in STEPS[:4])

    def _remembered(
        self, purpose: Any, formulas: Formulas, point: Point, make: Callable[[], _Kept]
    ) -> _Kept:
        """`make()`, which depends on the integers and on the variables of `formulas` alone."""
        relevant = {v for v in point if v.sort.kind == "integer"}
        relevant.update(v for x in formulas for v in x.free if v in point)
        key = (purpose, frozenset((v, point[v]) for v in relevant))
        if key not in self.terrain.remembered:
            self.terrain.remembered[key] = make()
        kept: _Kept = self.terrain.remembered[key]
        return kept

    def _filled(self, unknown: Term, point: Point, entry: Callable[[], Value]) -> Any:
        sort = unknown.sort
        shape = [int(self.evaluator.value(size, point)) for size in sort.shape or ()]
        places = [()]
        if sort.arity:
            bodies = [q.args[0] for q in self.terrain.quantifiers if q.bound[0] is unknown]
            formulas = (*self.terrain.formulas, *bodies)
            find = partial(used_indices, unknown, formulas, point, self.evaluator)
            places = self._remembered(unknown, (), point, find)
        if max(1, len(places)) * prod(shape) > _MAX_ENTRIES:
            raise TooLargeError("the value has too many entries")

        def element(source: Any) -> Any:
            return Grid.build(shape[0], shape[1], lambda *_: source()) if shape else source()

        if not sort.arity:
            return element(entry)
        return Table({place: element(entry) for place in places}, element(mpq))

    def _plain_array(self, unknown: Term, point: Point) -> Any:
        """Small entries. Now and then they are those of an earlier matrix, or all but its diagonal:
        kinds made from both then have the same eigenvectors.
        """
        plain = self._filled(unknown, point, entry_source(self.choose, unknown.sort.kind))
        if isinstance(plain, Grid) and self.diagonal:
            return with_diagonal_of(scaled(plain, mpq(0)), plain)
        if isinstance(plain, Grid) and min(plain.shape) > 2 and self.choose(6) == 5:
            return in_two_blocks(plain)
        if isinstance(plain, Grid):
            earlier = self._last.setdefault((unknown.sort.kind, plain.shape), plain)
            if earlier is not plain and (way := self.choose(8)) > 5:
                return earlier if way == 6 else with_diagonal_of(earlier, plain)
        return plain

    def _arrays(self, step: Step, solutions: Solutions, point: Point) -> Iterator[Any]:
        unknown, choose = step.unknown, self.choose
        plain = self._plain_array(unknown, point)
        repair = Repair(unknown, step.conditions, point, self.evaluator, solutions, choose)
        if len(solutions.pivots) == parts_of(unknown) * len(list(numbers_in(plain))) > 0:
            only = solutions.through(plain)
            # That X.T*Y == 0 holds for Y = 0 teaches little: rather draw another X.
            forced = any(v.sort.shape and v in point for c, _ in step.equations for v in c.free)
            if any(numbers_in(only)) or not forced or choose(4) == 0:
                yield only
            return
        centres = list(self._centres(unknown, plain, point))
        if centres and choose(3) < (2 if unknown in self.rivals else 1):
            yield from filter(
                None, map(repair, self._near(pick(choose, centres), plain, solutions))
            )
        if choose(2):
            yield from (x for x in repair.square_roots() if repair.unmet(x) is None)
        seen = set()
        for kind in self._promising(step, plain):
            for value in _solutions_like(kind(plain), solutions):
                entries = tuple(n.rational_parts(x) or x for x in numbers_in(value))
                if entries not in seen:
                    seen.add(entries)
                    self._patience -= 4
                    yield from filter(None, [repair(value)])
            if self._patience < 0:
                return
        last = chain(
            filter(None, [repair.irrational]), repair.square_roots(), centres, repair.relatives
        )
        yield from (x for x in last if repair.unmet(x) is None)

    def _promising(self, step: Step, plain: Any) -> Iterator[Kind]:
        """Kinds of matrix, without most of those that have never led to a point."""
        terrain, thorough = self.terrain, self.choose(8) == 7
        kinds = reshapings(self.choose, plain, step.unknown.sort.kind == "integer")
        for kind in kinds:
            key = (step, getattr(plain, "shape", None), kind)
            if thorough or kind is kinds[0] or not 2 < terrain.tried[key] == terrain.wasted[key]:
                heed_deadline()
                terrain.tried[key] += 1
                yield kind
                terrain.wasted[key] += 1

    def _near(self, centre: Any, plain: Any, solutions: Solutions) -> Iterator[Any]:
        direction = single_entry(plain, self.choose) if self.choose(2) else plain
        direction, step = solutions.through(direction, True), pick(self.choose, STEPS)
        for share in (1, -1, mpq(1, 100), mpq(-1, 100)):
            yield combination(centre, step * share, direction)

    def _centres(self, unknown: Term, like: Any, point: Point) -> Iterator[Any]:
        """The values of the counterparts of a variable, in the form of `like`."""
        if unknown.sort.kind == "integer":
            return
        for value in self._values(landmarks.counterparts(unknown, self.terrain.formulas), point):
            with suppress(*NO_VALUE):
                if isinstance(like, Table):
                    value = Table({k: value(*k) for k in like.entries}, like.default)
                if len(list(numbers_in(value))) == len(list(numbers_in(like))):
                    yield value

    def _samples(self, bound: Term, point: Point, _: Evaluator) -> list[Any]:
        """Values for a variable that is quantified over an infinite set."""
        recorded = self.rivals.setdefault(bound, [])
        outer = {v: x for v, x in point.items() if v is not bound}
        values: list[Any] = []
        for quantifier in self.terrain.quantifiers:
            if quantifier.bound[0] is not bound or not quantifier.free <= outer.keys():
                continue
            body = quantifier.args[0]
            while body.op == quantifier.op and not t.quantified_range(body):
                body = body.args[0]
            wanted = body if quantifier.op == "exists" else t.TRUE
            if quantifier.op == "forall" and body.op == "implies":
                wanted = body.args[0]
            elif quantifier.op == "exists" and not bound.sort.arity:
                like = [x for x in t.subterms(*self.terrain.formulas) if x.sort.fits(bound.sort)]
                found = self._values(like, outer)
                values += islice((x for x in found if self._fits(body, outer, bound, x)), 1)
            for _attempt in range(1 if quantifier.op == "exists" else self.reach):
                if extended := self.extend(outer, [bound], (wanted,), 200 if values else 450):
                    values.append(extended[bound])
        recorded += values
        return values

    def _fits(self, body: Term, point: Point, bound: Term, value: Any) -> bool:
        inner = {**point, bound: value}
        return body.free <= inner.keys() and self._meets([body], inner)


def _distinct(numbers: Iterable[Value]) -> Iterator[Value]:
    seen = set()
    for x in numbers:
        if x not in seen:
            seen.add(x)
            yield x


def _solutions_like(value: Any, solutions: Solutions) -> Iterator[Any]:
    yield solutions.through(value)
    if factor := solutions.scale_for(value):
        yield solutions.through(scaled(value, factor))
