"""In which order to draw the variables, so that each hypothesis is easy to meet in its turn.

A variable in which the equations are linear comes last, and is solved for.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial, reduce
from itertools import permutations
from random import Random
from typing import NamedTuple

from ...language import terms as t
from ...language.sorts import INTEGER, SortError
from ...language.terms import Term, make
from .equations import has_equations
from .landmarks import is_affine

Formulas = tuple[Term, ...]
_OF_A_MATRIX = ("psd", "pd", "det", "rank", "norm", "singular_value", "eigenvalue", "mul")
_SHUFFLES = 3


class Step(NamedTuple):
    unknown: Term
    conditions: Formulas  # that its value settles
    equations: tuple[tuple[Term, Formulas], ...]  # that bear on it, each with its linear unknowns


Plan = tuple[Step, ...]


@lru_cache(maxsize=1024)
def plans(unknowns: Formulas, conditions: Formulas) -> list[Plan]:
    """Different plans, the most promising first."""
    conditions = _with_consequences(unknowns, conditions)
    problems = dict.fromkeys([(unknowns, conditions), _with_named_parts(unknowns, conditions)])
    found = (
        _steps(_order(variables, formulas, variant), formulas)
        for variant in range(2 + _SHUFFLES * any(map(_is_equation, conditions)))
        for variables, formulas in problems
    )
    return list(dict.fromkeys(found))


def definition(condition: Term) -> tuple[Term, Term] | None:
    """The variable and the value of a condition `X == value`."""
    for unknown, value in (condition.args, condition.args[::-1]) if condition.op == "eq" else ():
        if unknown.op == "var" and unknown not in value.free:
            return unknown, value
    return None


def _definitions(unknowns: Formulas, conditions: Formulas) -> dict[Term, Term]:
    """A second or a circular definition is only a test."""
    found: dict[Term, Term] = {}
    needs: dict[Term, set[Term]] = {}  # however indirectly
    for v, x in filter(None, map(definition, conditions)):
        used = set(x.free).union(*(needs.get(other, ()) for other in x.free))
        if v in unknowns and v not in used and v not in found:
            needs = {key: old | used if v in old else old for key, old in needs.items()}
            found[v], needs[v] = x, used
    return found


def _with_consequences(unknowns: Formulas, conditions: Formulas) -> Formulas:
    """What the conditions imply about fewer variables, or in linear form, comes before them."""
    definitions = _definitions(unknowns, conditions)
    found: list[Term] = []
    for condition in conditions:
        for v, x in (*definitions.items(), *definitions.items()):
            with suppress(SortError):
                if v.sort.shape and definition(condition) != (v, x):
                    condition = t.substitute(condition, {v: x})
        found += (*_consequences(condition), condition)
    definite = [c.args[0] for c in found if c.op in ("psd", "pd")]
    for left, right in permutations(definite, 2):
        with suppress(SortError):
            if t.equal(make("trace", both := t.times(left, right)), t.ZERO) in found:
                found.insert(0, t.equal(both, t.zero_like(both)))
    return tuple(dict.fromkeys([*found, *conditions]))


def _consequences(condition: Term) -> Iterator[Term]:
    match condition.op, condition.args:
        case "psd" | "pd", (matrix,):
            yield t.equal(t.adjoint(matrix), matrix)
            yield from _room_for(matrix.shape[0], matrix) if condition.op == "pd" else ()
            if matrix.op == "above" and all(row.op == "beside" for row in matrix.args):
                for k, row in enumerate(matrix.args):
                    with suppress(SortError):
                        yield make(condition.op, row.args[k])
        case "not", (inner,) if inner.op == "eq" and inner.args[1] is t.ZERO:
            if inner.args[0].op == "det":
                yield from _room_for(inner.args[0].args[0].shape[0], inner.args[0].args[0])
        case "eq", sides:
            for side, other in (sides, sides[::-1]):
                yield from (t.equal(x, other) for x in _as_one_product(side))
                if other.op == "eye":
                    yield from _room_for(other.shape[0], side)
                elif side.op == "rank" and other.sort == INTEGER:
                    yield from _room_for(other, side.args[0])
                elif side.op == "norm" and other is t.ZERO:
                    yield t.equal(side.args[0], t.zero_like(side.args[0]))


def _as_one_product(total: Term) -> Iterator[Term]:
    """K.H*K + L.H*L as M.H*M, with K above L in M; and likewise with the adjoints on the right."""
    if total.op == "add" and all(x.op == "mul" and len(x.args) == 2 for x in total.args):
        for place, joint in ((1, "above"), (0, "beside")):
            blocks = [x.args[place] for x in total.args]
            plain = all(x.op == "var" and x.sort.shape for x in blocks)
            if plain and [x.args[1 - place] for x in total.args] == list(map(t.adjoint, blocks)):
                whole = reduce(partial(make, joint), blocks)
                yield t.times(*(t.adjoint(whole), whole)[:: 1 if place else -1])


def _room_for(rank: Term, matrix: Term) -> Iterator[Term]:
    """No factor of a product has a side shorter than its rank."""
    for factor in matrix.args if matrix.op == "mul" else (matrix,):
        yield from (make("le", rank, x) for x in factor.sort.shape or () if x is not rank)


def _with_named_parts(unknowns: Formulas, conditions: Formulas) -> tuple[Formulas, Formulas]:
    """psd(A - B) as psd(Z) and A - B - Z == 0: then Z is drawn first, and can be of any kind."""
    free = [
        v for v in unknowns if v.sort != INTEGER and v not in _definitions(unknowns, conditions)
    ]
    names: dict[Term, Term] = {}
    for condition in conditions:
        hard = condition.op in ("psd", "pd", "le", "lt") or (
            condition.op == "eq" and not any(has_equations(condition, frozenset([v])) for v in free)
        )
        for term in t.subterms(condition) if hard else ():
            for part in (
                term.args if term.op in _OF_A_MATRIX and term.free <= condition.free else ()
            ):
                compound = part.sort.shape and part.op in ("add", "above", "beside", "matrix")
                if compound and any(
                    v in part.free and is_affine(part, frozenset([v])) for v in free
                ):
                    names.setdefault(part, t.variable(f"#{len(names)}", part.sort))

    def named(term: Term) -> Term:
        if term in names or term.bound or not term.args:
            return names.get(term, term)
        return make(term.op, *map(named, term.args), data=term.data)

    links = (t.equal(t.minus(part, z), t.zero_like(z)) for part, z in names.items())
    renamed = (c if definition(c) else named(c) for c in conditions)
    return (*names.values(), *unknowns), (*renamed, *links)


@t.remembered
def _is_equation(condition: Term) -> bool:
    if condition.op in ("forall", "implies"):
        return _is_equation(condition.args[-1])
    return condition.op == "eq" or (
        condition.op == "and" and any(map(_is_equation, condition.args))
    )


def _order(unknowns: Formulas, conditions: Formulas, variant: int) -> list[Term]:
    """Integers first. The rest is ordered from the end, by what is easiest to solve for."""
    definitions, random = _definitions(unknowns, conditions), Random(variant)
    waiting = [v for v in unknowns if v.sort != INTEGER and v not in definitions]
    left = [c for c in conditions if c.free.isdisjoint(v for v in definitions if v.sort.shape)]

    def difficulty(v: Term) -> tuple[float, ...]:
        equations = [c for c in left if v in c.free and _is_equation(c)]
        shared = [c for c in equations if len(c.free.intersection(waiting)) > 1]
        nonlinear = sum(not has_equations(c, frozenset([v])) for c in equations) if shared else 0
        named = v.name.startswith("#")
        if variant > 1:
            return named, nonlinear + 2 * random.random()
        column = bool(shared) and t.ONE in (v.sort.shape or ())
        number = v.sort.is_number != (variant == 1)
        # What is solved for cannot be chosen, so it should have few other conditions to meet.
        others = sum(v in c.free and c not in shared for c in left) if shared else 0
        return named, nonlinear, number, column, others, v.sort.arity, -unknowns.index(v)

    ends: list[Term] = []
    while waiting:
        ends.insert(0, min(waiting, key=difficulty))
        waiting.remove(ends[0])
        left = [c for c in left if ends[0] not in c.free]
    waiting = [*(v for v in unknowns if v.sort == INTEGER and v not in definitions), *ends]
    waiting += definitions
    order = []
    while waiting:
        ready = [v for v in waiting if v.free.intersection(waiting) == {v}]
        determined = [
            v for v in ready if v in definitions and definitions[v].free.isdisjoint(waiting)
        ]
        order.append((determined or ready)[0])
        waiting.remove(order[-1])
    return order


def _steps(order: list[Term], conditions: Formulas) -> Plan:
    steps = []
    for place, unknown in enumerate(order):
        later = order[place + 1 :]
        settled = (c for c in conditions if unknown in c.free and c.free.isdisjoint(later))
        linear = {}
        for c in conditions if unknown.sort != INTEGER else ():
            unset = tuple(v for v in order[place:] if v in c.free)
            if all(v.sort != INTEGER for v in unset) and has_equations(c, frozenset(unset)):
                linear[c] = unset
        linked = {unknown}
        for _ in later:
            linked.update(v for unset in linear.values() if linked & set(unset) for v in unset)
        equations = (pair for pair in linear.items() if linked & set(pair[1]))
        steps.append(Step(unknown, tuple(settled), tuple(equations)))
    return tuple(steps)
