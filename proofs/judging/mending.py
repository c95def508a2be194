"""The hypothesis that a claim lacks, when it fails only at an edge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, permutations

from ...symbolic.arithmetic.flint_precision import working_precision
from ...symbolic.errors import InputError
from ..claims import Claim
from ..counterexamples.confirmation import PRECISIONS, Counterexample, Values
from ..counterexamples.search import Search
from ..counterexamples.values import NO_VALUE
from ..kernel.evaluator import Evaluator, Truth
from ..language import terms as t
from ..language.domains import definedness
from ..language.printing import show
from ..language.sorts import INTEGER
from ..language.terms import Term

_ROUNDS = 6
_KEPT = 0.6  # the share of the good points that a hypothesis must leave: else it is no edge
_MAX_LENGTH = 100
_SIGNS = ("{} >= 0", "{} > 0", "{} <= 0", "{} < 0", "{} >= 1", "{} > 1", "{} <= 1", "{} < 1")
_REAL_RANGES = (*_SIGNS, "{} >= -1", "{} > -1", "-1 <= {} <= 1", "-1 < {} < 1", "0 <= {} <= 1")
_ANGLE_RANGES = ("0 <= {} <= pi", "-pi/2 <= {} <= pi/2", "-pi/2 < {} < pi/2")
_INTEGER_RELATIONS = ("2*{} != {}", "{} % {} != 0", "2*{} % {} != 0", "gcd({}, {}) == 1")


def mended_claim(search: Search) -> Search | None:
    """A search, so far without a find, on the claim of `search` with one more hypothesis."""
    claim, variables = search.claim, search.statement.variables
    if not any(v.sort.is_number for v in variables):
        return None
    search.survey(0.3)
    good = search.points()
    bad = list(search.failures)
    for _ in range(_ROUNDS):
        given = _separating(claim, _candidates(search, bad), good, [x.values for x in bad])
        if given is None:
            return None
        trial = Search(replace(claim, given=(*claim.given, given), points=()))
        trial.survey(0.3)
        if not (trial.failures or trial.quick()):
            return trial if trial.held else None
        bad += trial.failures
        good += trial.points()
    return None


def _bare(condition: Term) -> Iterator[Term]:
    """a·b ≠ 0 as a ≠ 0 and b ≠ 0, and likewise for powers."""
    equation = condition.args[0] if condition.op == "not" else condition
    if condition.op == "not" and equation.op == "eq" and equation.args[1] is t.ZERO:
        product = equation.args[0]
        if product.op in ("mul", "pow"):
            for factor in product.args[: 1 if product.op == "pow" else None]:
                yield from _bare(t.nonzero(factor))
            return
    yield condition


def _candidates(search: Search, bad: list[Counterexample]) -> Iterator[str]:
    """Hypotheses, the most telling first."""
    numbers = [v for v in search.statement.variables if v.sort.is_number]
    ordered = [v for v in numbers if v.sort.kind != "complex"]
    for v in numbers:
        seen = list(dict.fromkeys(x.values[v] for x in bad))
        if v.sort == INTEGER:
            seen.sort(key=lambda x: x.data)
            yield f"{v.name} >= {seen[-1].data + 1}"
        if len(seen) <= 3:
            yield " and ".join(f"{v.name} != {show(x)}" for x in seen)
        if v.sort == INTEGER:
            yield from (
                f"{v.name} % 2 == 0",
                f"{v.name} % 2 == 1",
                f"{v.name} <= {seen[0].data - 1}",
            )
            yield from (f"{v.name} % {k} != 0" for k in (3, 4))
            multiples = (k * c for c in search.terrain.constants if c > 4 for k in (1, 2))
            yield from (f"{c} % {v.name} != 0" for c in multiples if c.denominator == 1)
    for v in ordered:
        ranges = _REAL_RANGES + _ANGLE_RANGES * search.terrain.has_angles
        yield from (form.format(v.name) for form in ranges if v.sort != INTEGER)
    for u, v in permutations(ordered[:6], 2):
        forms: tuple[str, ...] = ("{} != {}", "{} <= {}", "{} < {}")
        forms += _INTEGER_RELATIONS * (u.sort == v.sort == INTEGER)
        yield from (form.format(u.name, v.name) for form in forms)


def _where(condition: Term, points: list[Values]) -> frozenset[int]:
    evaluator, places = Evaluator(budget=200_000), set()
    for place, values in enumerate(points):
        with suppress(*NO_VALUE), working_precision(PRECISIONS[0]):
            point = {v: evaluator.value(values[v], {}) for v in condition.free}
            if evaluator.truth(condition, point) is Truth.TRUE:
                places.add(place)
    return frozenset(places)


def _separating(
    claim: Claim, candidates: Iterable[str], good: list[Values], bad: list[Values]
) -> str | None:
    """One or two hypotheses that leave out every bad point, and the fewest good ones."""
    domain = [x for c in t.conjuncts(definedness(claim.statement.conclusion)) for x in _bare(c)]
    needed = [_readable(c) for c in dict.fromkeys(domain) if len(_where(c, bad)) < len(bad)]
    lets_in: dict[str, tuple[frozenset[int], frozenset[int]]] = {}
    for text in (" and ".join(needed), *candidates):
        with suppress(InputError):
            condition = claim.scope.formula(text)
            admitted = _where(condition, bad)
            if len(text) <= _MAX_LENGTH and len(admitted) < len(bad):
                kept = _where(condition, good)
                varied = (len({good[k][v] for k in kept}) > 2 for v in condition.free)
                if len(kept) >= _KEPT * len(good) and all(varied):
                    lets_in[text] = kept, admitted
    options = {text: kept for text, (kept, admitted) in lets_in.items() if not admitted}
    for (one, a), (other, b) in combinations(() if options else lets_in.items(), 2):
        if a[1].isdisjoint(b[1]) and len(a[0] & b[0]) >= _KEPT * len(good):
            options[f"{one} and {other}"] = a[0] & b[0]
    return max(options, key=lambda text: len(options[text]), default=None)


def _readable(condition: Term) -> str:
    """0 <= x as x >= 0."""
    if condition.op in ("le", "lt") and condition.args[0].op == "number":
        relation = ">=" if condition.op == "le" else ">"
        return f"{show(condition.args[1])} {relation} {show(condition.args[0])}"
    return f"({show(condition)})" if condition.op == "or" else show(condition)
