"""Which of many inequalities give a nonlinear goal, when each is multiplied by some monomials.

z3's nonlinear arithmetic is lost among facts that it does not need. Here each monomial is an
unknown of linear arithmetic. The answer only selects, so complex numbers may pass for real.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...language import terms as t
from ...language.terms import Term, make
from ..steps.deciding import unsatisfiable_core

Monomial = frozenset[tuple[Term, int]]
Polynomial = dict[Monomial, Any]

_ONE: Monomial = frozenset()
_NEVER_NEGATIVE = ("abs", "sqrt", "norm", "norm1", "nuclear", "singular_value", "rank")
_MAX_ROWS = 1200
_MAX_ROUNDS = 5
_MAX_TERMS = 14


class _Row(NamedTuple):
    """`value` is related to 0 by =, >= or >, wherever the `guards` are."""

    value: Polynomial
    relation: str
    source: int  # the place of its formula; −1 if it is always true or denies the goal
    guards: tuple[_Row, ...] = ()


def _times(one: Monomial, other: Monomial, sign: int = 1) -> Monomial:
    powers = Counter(dict(one))
    powers.update({x: sign * k for x, k in other})
    return frozenset(pair for pair in powers.items() if pair[1])


@t.remembered
def _polynomial(term: Term) -> Polynomial:
    total: Polynomial = Counter()
    match term.op, term.args:
        case "number", _:
            total[_ONE] = term.data
        case "re" | "real" | "conj", (x,):
            return _polynomial(x)
        case "pow", (x, k) if k.op == "number" and 0 < abs(k.data) <= 4:
            return _polynomial(t.times(*[x if k.data > 0 else make("recip", x)] * abs(int(k.data))))
        case "add", args:
            for m, c in (pair for x in args for pair in _polynomial(x).items()):
                total[m] += c
        case "mul", (first, *others):
            for m, c in _polynomial(first).items():
                for n, d in _polynomial(t.times(*others)).items():
                    total[_times(m, n)] += c * d
        case "recip", (x,) if len(_polynomial(x)) == 1:
            return {_times(_ONE, m, -1): 1 / mpq(c) for m, c in _polynomial(x).items()}
        case _:
            total[frozenset([(term, 1)])] = 1
    return {m: c for m, c in total.items() if c}


def _rows(formula: Term, source: int) -> Iterator[_Row]:
    relations = {"eq": "=", "le": ">=", "lt": ">"}
    match formula.op, formula.args:
        case "and", parts:
            yield from (row for x in parts for row in _rows(x, source))
        case "not", (inner,) if inner.op in ("le", "lt"):
            yield from _rows(make("le" if inner.op == "lt" else "lt", *inner.args[::-1]), source)
        case "implies", (premise, conclusion):
            if len(guards := tuple(_rows(premise, source))) == len(t.conjuncts(premise)):
                yield from (row._replace(guards=guards) for row in _rows(conclusion, source))
        case op, (low, high) if op in relations and low.sort.is_number:
            if 0 < len(value := _polynomial(t.minus(high, low))) <= _MAX_TERMS:
                yield _Row(value, relations[op], source)


def _meanings(unknown: Term) -> Iterator[Term]:
    x = unknown.args[0] if unknown.args else unknown
    if unknown.op == "recip":
        yield t.equal(t.times(unknown, x), t.ONE)
    elif unknown.op in ("sqrt", "abs"):
        yield t.equal(t.times(unknown, unknown), x if unknown.op == "sqrt" else t.times(x, x))
    if unknown.op == "abs":
        yield from (make("le", y, unknown) for y in (t.real_part(x), t.negative(t.real_part(x))))


def _multiples(rows: list[_Row], wanted: list[Monomial], signs: dict[Term, str]) -> Iterator[_Row]:
    """The rows times whatever makes one of their monomials a wanted one, and so on from those."""
    seen, made = set(wanted), set()
    for _ in range(_MAX_ROUNDS):
        found = []
        for goal in wanted:
            for k, row in enumerate(rows):
                for factor in (_times(goal, m, -1) for m in row.value if _divides(m, goal)):
                    odd = [x for x, power in factor if power % 2]
                    if (k, factor) in made or (row.relation != "=" and not signs.keys() >= {*odd}):
                        continue
                    made.add((k, factor))
                    value = {_times(m, factor): c for m, c in row.value.items()}
                    weak = row.relation == ">" and any(signs.get(x) != ">" for x, _ in factor)
                    yield row._replace(value=value, relation=">=" if weak else row.relation)
                    found += [m for m in value if m not in seen]
                    seen.update(value)
                    if len(made) > _MAX_ROWS:
                        return
        wanted = found


def _divides(one: Monomial, other: Monomial) -> bool:
    """A constant divides only what has a denominator: x >= 1 then gives 1 >= 1/x."""
    powers = dict(other)
    if not one:
        return any(k < 0 for k in powers.values())
    return all(powers.get(x, 0) * k >= k * k or powers.get(x, 0) < 0 for x, k in one)


def _synonyms(rows: list[_Row]) -> tuple[dict[Term, Term], dict[int, Term]]:
    """One name for unknowns that are equal, and for each equation that says so, one of its two."""
    same: dict[Term, Term] = {}
    links: dict[int, Term] = {}
    for row in (x for x in rows if x.relation == "=" and not x.guards):
        lone = [x for m in row.value for x, k in m if len(m) == k == 1]
        if len(lone) == len(row.value) == 2 and not sum(row.value.values()):
            kept, old = sorted(
                (same.setdefault(x, x) for x in lone), key=lambda x: x.op not in _NEVER_NEGATIVE
            )
            links |= {row.source: old} if old is not kept else {}
            same = {x: kept if name is old else name for x, name in same.items()}
    return same, links


def _renamed(row: _Row, same: dict[Term, Term]) -> _Row:
    value: Polynomial = Counter()
    for m, c in row.value.items():
        value[reduce(_times, (frozenset([(same.get(x, x), k)]) for x, k in m), _ONE)] += c
    guards = tuple(_renamed(x, same) for x in row.guards)
    return row._replace(value={m: c for m, c in value.items() if c}, guards=guards)


def selected(formulas: Sequence[Term], goal: Term, budget: int) -> tuple[Term, ...] | None:
    """Some of the formulas from which the goal, a comparison, seems to follow."""
    rows = [row for k, x in enumerate(formulas) for row in _rows(x, k)]
    own = list(_rows(goal, -1))
    if len(own) != 1:
        return None
    same, links = _synonyms(rows)
    rows, own = ([_renamed(x, same) for x in some] for some in (rows, own))
    rows = [x for x in rows if x.value]
    unknowns = dict.fromkeys(x for row in (*own, *rows) for m in row.value for x, _ in m)
    ordered = sorted(unknowns, key=lambda x: x.rank)
    rows += (_renamed(row, same) for x in ordered for law in _meanings(x) for row in _rows(law, -1))
    count = len(rows) - sum(x.source < 0 for x in rows)
    signs = {x: ">=" for x in ordered if x.op in _NEVER_NEGATIVE}
    for row in (x for x in rows if x.relation != "=" and not x.guards):
        lone = [(x, k, c) for m, c in row.value.items() for x, k in m]
        if len(lone) == 1 and lone[0][1] == 1 and lone[0][2] > 0 >= row.value.get(_ONE, 0):
            strict = row.relation == ">" or _ONE in row.value or signs.get(lone[0][0]) == ">"
            signs[lone[0][0]] = ">" if strict else ">="
    signs |= {x: ">=" for x in ordered if x.op == "recip" and x not in signs}
    rows += _multiples(list(rows), list(own[0].value), signs)
    names: dict[Monomial, str] = {_ONE: "1.0"}

    def text(row: _Row) -> str:
        parts = (
            f"(* {_number(c)} {names.setdefault(m, f'm{len(names)}')})"
            for m, c in row.value.items()
        )
        held = f"({row.relation} (+ 0.0 {' '.join(parts)}) 0.0)"
        return f"(=> (and true {' '.join(map(text, row.guards))}) {held})" if row.guards else held

    lines = [f"(=> {f's{x.source}' if x.source >= 0 else 'true'} {text(x)})" for x in rows]
    lines.append(f"(not {text(own[0])})")
    for m, name in names.items():
        lines += [f"(>= {name} 0.0)"] if all(x in signs or k % 2 == 0 for x, k in m) else []
    switches = [f"s{k}" for k in range(len(formulas))]
    declared = [f"(declare-const {x} Real)" for x in list(names.values())[1:]]
    declared += (f"(declare-const {x} Bool)" for x in switches)
    core = unsatisfiable_core(
        "".join([*declared, f"(assert (and true {' '.join(lines)}))"]), switches, budget
    )
    if core is None:
        return None
    used = {
        x
        for row in (*own, *rows[:count])
        if row.source in (-1, *core)
        for m in row.value
        for x, _ in m
    }
    return tuple(
        formulas[k] for k in sorted({*core, *(k for k, x in links.items() if same[x] in used)})
    )


def _number(value: Any) -> str:
    size = f"(/ {abs(mpq(value).numerator)}.0 {mpq(value).denominator}.0)"
    return size if value > 0 else f"(- {size})"
