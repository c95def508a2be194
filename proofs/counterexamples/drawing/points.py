"""Points that meet the hypotheses, built one variable at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.evaluator import Evaluator, Point, Truth
from ...kernel.grids import Grid
from ...kernel.numbers import UndefinedError, Value
from ...kernel.polynomials import TooLargeError
from ...language import terms as t
from ...language.sorts import BOOLEAN, COMPLEX, INTEGER
from ...language.terms import Term
from ..values import NO_VALUE, Choose, Table, evaluated, numbers_in, pick, rational_parts
from . import landmarks
from .equations import has_equations, solve
from .matrices import combination, reshapings
from .resonances import where_whole, whole_part
from .scalars import STEPS, any_number, entry_source, parabola_zeros, real_number, root_of_unity
from .sequences import used_indices
from .terrain import Formulas, Terrain, definition, schedule

_MAX_ENTRIES = 5000
_SMALL = range(-20, 65)


@dataclass
class Draw:
    """One attempt at a point. Integers are among the first `reach` that the hypotheses allow."""

    terrain: Terrain
    choose: Choose
    reach: int
    steps: int
    rivals: dict[Term, list[Any]] = field(default_factory=dict)  # for quantified variables
    _patience: int = 0

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(exactly=False, budget=self.steps, samples=self._samples)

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
        found = self._assign(dict(point), schedule(missing, parts))
        self._patience = outer
        return found if isinstance(found, dict) else None

    def _assign(
        self, point: dict[Term, Any], steps: list[tuple[Term, Formulas]]
    ) -> dict[Term, Any] | set[Term]:
        """A point, or the variables to blame for there being none."""
        if not steps:
            return point
        unknown, conditions = steps[0]
        blamed = set(unknown.free).union(*(c.free for c in conditions))
        with suppress(*NO_VALUE):
            for value in self._candidates(unknown, conditions, point):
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
        try:
            return all(self.evaluator.truth(c, point) >= Truth.LIKELY for c in conditions)
        except UndefinedError:
            return False

    def _values(self, terms: Iterable[Term], point: Point) -> Iterator[Any]:
        for term in terms:
            if term.free <= point.keys():
                with suppress(*NO_VALUE):
                    yield self.evaluator.value(term, point)

    def _candidates(self, unknown: Term, conditions: Formulas, point: Point) -> Iterator[Any]:
        defined = [x for v, x in filter(None, map(definition, conditions)) if v is unknown]
        if defined and (unknown.sort != INTEGER or defined[0].sort == INTEGER):
            return self._values(defined[:1], point)
        if unknown.sort == INTEGER:
            return self._integers(unknown, conditions, point)
        if unknown.sort.is_number:
            return self._numbers(unknown, conditions, point)
        return iter(()) if unknown.sort == BOOLEAN else self._arrays(unknown, conditions, point)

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
            at = ({**point, unknown: mpq(k)} for k in (-1, 0, 1))
            gaps = [x for inner in at for x in self._values([t.minus(*equation.args)], inner)]
            if len(gaps) == 3 and unknown.sort.kind == "real":
                yield from parabola_zeros(choose, *gaps)
            for power in (x for x in equation.args if x.op == "pow" and unknown.sort == COMPLEX):
                orders = (int(k) for k in self._values(power.args[1:], point) if 0 < k < 10**4)
                yield from (root_of_unity(choose, order) for order in orders)
            yield from self._zeros(unknown, (equation,), point)
        for attempt in range(14):

            def real(near: list[Value] = bounds if attempt % 2 else edges + centres) -> Value:
                return real_number(choose, near, terrain.constants, angles)

            yield real() if unknown.sort.kind == "real" else any_number(choose, real)
        yield from [*bounds, n.total(n.product(x, mpq(1, len(bounds))) for x in bounds)]

    def _remembered(self, purpose: Term, formulas: Formulas, point: Point, make: Any) -> Any:
        relevant = {v for x in (purpose, *formulas) for v in x.free if v in point}
        if formulas is self.terrain.formulas:
            relevant = {v for v in point if v.sort.kind == "integer"}
        key = (purpose, formulas, frozenset((v, point[v]) for v in relevant))
        if key not in self.terrain.remembered:
            self.terrain.remembered[key] = make()
        return self.terrain.remembered[key]

    def _plain_array(self, unknown: Term, point: Point) -> Any:
        sort, formulas = unknown.sort, self.terrain.formulas
        shape = [int(self.evaluator.value(size, point)) for size in sort.shape or ()]
        places = [()]
        if sort.arity:
            bodies = [q.args[0] for q in self.terrain.quantifiers if q.bound[0] is unknown]
            places = self._remembered(
                unknown,
                formulas,
                point,
                lambda: used_indices(unknown, (*formulas, *bodies), point, self.evaluator),
            )
        if max(1, len(places)) * (shape[0] * shape[1] if shape else 1) > _MAX_ENTRIES:
            raise TooLargeError("the value has too many entries")
        entry = entry_source(self.choose, sort.kind)

        def element(source: Any) -> Any:
            return Grid.build(shape[0], shape[1], lambda *_: source()) if shape else source()

        if not sort.arity:
            return element(entry)
        return Table({place: element(entry) for place in places}, element(mpq))

    def _arrays(self, unknown: Term, conditions: Formulas, point: Point) -> Iterator[Any]:
        plain = self._plain_array(unknown, point)
        equations = tuple(c for c in conditions if has_equations(c, unknown))
        solutions = None
        if equations:
            solutions = self._remembered(
                unknown,
                equations,
                point,
                lambda: solve(equations, unknown, plain, point, self.evaluator),
            )
        centres = list(self._centres(unknown, plain, point))
        first = bool(centres) and self.choose(3) < (2 if unknown in self.rivals else 1)
        if first:
            centre = pick(self.choose, centres)
            direction = solutions.through(plain, homogeneous=True) if solutions else plain
            step = pick(self.choose, STEPS)
            for share in (1, -1, mpq(1, 100), mpq(-1, 100)):
                yield combination(centre, step * share, direction)
        for kind in reshapings(self.choose, plain, unknown.sort.kind == "integer"):
            yield solutions.through(kind(plain)) if solutions else kind(plain)
        yield from centres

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
