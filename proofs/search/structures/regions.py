"""Where the indices of a goal lie. Small points suggest what holds there, and z3 confirms it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from itertools import product
from typing import Any

import numpy as np

from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term, make
from ..steps.deciding import by_z3
from ..steps.drafts import Proof

_VALUES = np.arange(-10, 11, dtype=np.float32)
_MAX_POINTS = 1500
_MAX_INDICES = 6
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": lambda *xs: reduce(operator.add, xs),
    "mul": lambda *xs: reduce(operator.mul, xs),
    "and": lambda *xs: reduce(np.logical_and, xs),
    "or": lambda *xs: reduce(np.logical_or, xs),
    "implies": lambda x, y: np.logical_or(np.logical_not(x), y),
    "not": np.logical_not,
    "eq": np.equal,
    "le": np.less_equal,
    "lt": np.less,
    "if": np.where,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.mod,
    "floor": np.floor,
    "int": np.floor,
}


@t.remembered
def of_indices(term: Term) -> bool:
    """Whether a term is arithmetic in integer variables."""
    if term.op in ("var", "number"):
        return term.op == "number" or term.sort == INTEGER
    return term.op in _OPERATORS and all(map(of_indices, term.args))


class Region:
    """`known` are the hypotheses on indices, and `points` some small values that meet them."""

    def __init__(self, known: tuple[Term, ...], indices: tuple[Term, ...], points: Any) -> None:
        self.known, self.indices, self.points = known, indices, points

    def covering(self, term: Term) -> Region:
        indices, points = self.indices, self.points
        for v in sorted(term.free - set(indices), key=lambda v: v.name):
            if len(points) > _MAX_POINTS:
                points = np.random.RandomState(0).permutation(points)[:_MAX_POINTS]
            values = np.tile(_VALUES, len(points))
            points = np.column_stack([np.repeat(points, len(_VALUES), axis=0), values])
            indices = (*indices, v)
        return self if indices is self.indices else Region(self.known, indices, points)

    def _values(self, term: Term) -> Any:
        if term.op == "var":
            return self.points[:, self.indices.index(term)]
        if term.op == "number":
            return float(term.data)
        return _OPERATORS[term.op](*map(self._values, term.args))

    def values(self, term: Term) -> Any:
        """At each point. The region must cover the term."""
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._values(term), len(self.points))

    def shows(self, formula: Term) -> Proof | None:
        if formula in self.known:
            return (Step("assumption"),)
        likely = self.covering(formula).values(formula).all()
        return by_z3(self.known, formula) if likely else None

    def truth(self, formula: Term) -> bool | None:
        return True if self.shows(formula) else False if self.shows(make("not", formula)) else None

    @property
    def evidently(self) -> Proof:
        """The step for what follows from a formula that `shows` has confirmed."""
        return (Step("arithmetic", self.known, "linear"),)

    def narrow_forms(self, variables: frozenset[Term], width: int) -> Iterator[tuple[Term, int]]:
        """Sums of ± variables that seem to keep within `width` of a least value, with that value.

        The latest variable of each comes first in it, with the sign +.
        """
        places = [k for k, v in enumerate(self.indices) if v in variables][::-1][:_MAX_INDICES]
        if not places or not len(self.points):
            return
        signs = [x for x in product((0, 1, -1), repeat=len(places)) if x > (0,) * len(places)]
        signs.sort(key=np.count_nonzero)
        values = self.points[:, places] @ np.array(signs, dtype=np.float32).T
        for chosen, low, high in zip(signs, values.min(axis=0), values.max(axis=0), strict=True):
            if high - low <= width:
                pairs = zip(chosen, places, strict=True)
                parts = (t.times(t.number(c), self.indices[k]) for c, k in pairs if c)
                yield t.plus(*parts), int(low)


@lru_cache(maxsize=512)
def _region(known: tuple[Term, ...]) -> Region:
    if not known:
        return Region((), (), np.zeros((1, 0), dtype=np.float32))
    wider = _region(known[:-1]).covering(known[-1])
    return Region(known, wider.indices, wider.points[wider.values(known[-1])])


def region(context: Goal) -> Region:
    return _region(tuple(filter(of_indices, context.hypotheses)))
