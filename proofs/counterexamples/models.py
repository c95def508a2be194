"""Values that z3 proposes. It sees only a shadow of the formulas, so each is just a guess."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import z3
from gmpy2 import mpq

from ..kernel import numbers as n
from ..kernel.evaluator import Evaluator
from ..kernel.grids import Grid
from ..kernel.translation import Translation
from ..language import terms as t
from ..language.terms import Term, make
from .algebraic import roots_of
from .unrolling import Unrolling
from .values import NO_VALUE, Table, evaluated, term_of

_EFFORT = 150_000  # in z3's resource units, so that the proposals are the same on every machine
_MILLISECONDS = 1000
_MAX_ENTRIES = 20


def _opened(formula: Term, positive: bool, taken: list[Term]) -> Term:
    """The formula with new variables for the quantifiers that assert an existence."""
    if formula.op == ("exists" if positive else "forall"):
        taken.append(t.fresh(formula.bound[0], *taken))
        return _opened(t.body_at(formula, taken[-1]), positive, taken)
    if formula.op not in ("and", "or", "not", "implies"):
        return formula
    parts = (
        _opened(part, positive != (formula.op in ("not", "implies") and place == 0), taken)
        for place, part in enumerate(formula.args)
    )
    return make(formula.op, *parts)


def _number(value: Any) -> Term:
    if z3.is_int_value(value) or z3.is_rational_value(value):
        return t.number(value.as_string())
    nearby = n.enclosure(mpq(value.approx(30).as_string())).real
    roots = roots_of([mpq(c.as_string()) for c in value.poly()])
    return min(roots, key=lambda root: abs(root[0] - nearby).mid())[1]


def models(
    formulas: Sequence[Term], variables: Iterable[Term], count: int
) -> Iterator[dict[Term, Term]]:
    """Up to `count` different values for the numbers among `variables`, small ones first."""
    wanted = [v for v in variables if v.sort.is_number and any(v in f.free for f in formulas)]
    if not wanted:
        return
    whole = any(v.sort.kind == "integer" for v in wanted)
    translation = Translation("nonlinear" if whole else "real")
    taken = list(formulas)
    for formula in formulas:
        translation.require(translation.formula(_opened(formula, True, taken)))
    context = z3.Context()
    unknowns = {
        v: [
            (z3.Int if x.whole else z3.Real)(x.text, context)
            for x in translation.number(v)
            if x.scale
        ]
        for v in wanted
    }
    flat = [x for parts in unknowns.values() for x in parts]
    known = list(z3.parse_smt2_string(translation.text(), ctx=context))
    for limit in (4, 64, 4096, None):
        within = [z3.And(-limit <= x, x <= limit) for x in flat] if limit else []
        for _ in range(count if limit is None else (count + 2) // 3):
            solver = z3.Tactic("smt" if whole else "qfnra-nlsat", context).solver()
            solver.set(rlimit=_EFFORT, timeout=_MILLISECONDS)
            solver.add(*known, *within)
            if count == 0 or solver.check() != z3.sat:
                break
            count -= 1
            found = {x: solver.model().eval(x, model_completion=True) for x in flat}
            point = {}
            for v, (real, *imaginary) in unknowns.items():
                rest = (t.times(_number(found[x]), t.IMAGINARY_UNIT) for x in imaginary)
                point[v] = t.plus(_number(found[real]), *rest)
            yield point
            known.append(z3.Or([x != value for x, value in found.items()]))


def entry_models(
    formulas: Sequence[Term], variables: Sequence[Term], integers: Mapping[Term, Term]
) -> Iterator[dict[Term, Term]]:
    """Real values for the matrices and sequences too, at the sizes that `integers` give."""
    evaluator = Evaluator(budget=20_000)
    unrolling, point = Unrolling(evaluator, 1500, real=True), evaluated(integers, evaluator)
    with suppress(*NO_VALUE):
        unrolled = [unrolling.of(formula, point) for formula in formulas]
        entries = {key: x for key, x in unrolling.unknowns.items() if key[0] in variables}
        if len(unrolling.unknowns) > _MAX_ENTRIES:
            return
        for model in models((*unrolled, *unrolling.ranges), entries.values(), 2):
            found = {key: evaluator.value(model.get(x, t.ZERO), {}) for key, x in entries.items()}
            values = dict(integers)
            for v in dict.fromkeys(key[0] for key in found):
                shape = [int(evaluator.value(size, point)) for size in v.sort.shape or ()]
                values[v] = term_of(_assembled(v, shape, found), v.sort)
            yield values


def _assembled(v: Term, shape: list[int], entries: Mapping[Any, Any]) -> Any:
    def element(indices: Any) -> Any:
        def entry(*place: int) -> Any:
            return entries.get((v, indices, place), mpq(0))

        return Grid.build(shape[0], shape[1], entry) if shape else entry()

    if not v.sort.arity:
        return element(())
    return Table({key[1]: element(key[1]) for key in entries if key[0] is v}, element(None))
