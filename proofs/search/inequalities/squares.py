"""Inequalities by squaring away roots, and by sums of squares of binomials."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice, product
from operator import add, sub
from typing import Any

import z3
from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import REAL
from ...language.terms import Term, make
from ..algebra.factoring import fraction
from ..steps.attempt import Attempt, following, raised, tidy
from ..steps.deciding import is_simple, related
from ..steps.drafts import Draft, Proof

_MAX_ATOMS = 8
_MAX_MONOMIALS = 220
_MAX_CANDIDATES = 2500
_BUDGET = 3_000_000

Powers = tuple[int, ...]
Row = dict[Powers, Any]


def by_squaring(search: Attempt, goal: Goal) -> Proof | None:
    """Put the roots and moduli on one side, and compare the squares of the sides."""
    shown = goal.conclusion
    value = normalise(t.minus(*shown.args[::-1]))
    roots = {
        part: c
        for part, c in value.items()
        if any(base.op in ("sqrt", "abs") and k > 0 for base, k in part.factors)
    }
    if not roots or len(roots) > 3:
        return None
    low, high = shown.args
    if len({c > 0 for c in roots.values()}) == 1:
        parts = [roots, p.subtract(value, roots)][:: 1 if max(roots.values()) < 0 else -1]
        low, high = t.real_part(p.written(p.scaled(parts[0], -1))), t.real_part(p.written(parts[1]))
    elif "complex" in (low.sort.kind, high.sort.kind):
        return None
    draft = Draft(goal)
    signs = [make("le", t.ZERO, x) for x in ((low, high) if shown.op == "eq" else (high,))]
    if not all(draft.attempt(sign, search.condition) for sign in signs):
        return None
    link = search.link(draft, t.minus(*shown.args), t.minus(low, high))
    squares = t.minus(raised(high, 2), raised(low, 2))
    product_form = t.times(t.minus(high, low), t.plus(high, low))
    expansion = search.link(draft, product_form, tidy(squares))
    rest = make(shown.op, t.ZERO, tidy(squares))
    draft.note("Squared, this says {}.", rest).suffices(
        rest, following(*signs, link, expansion, rest)
    )
    draft.goal = Goal(goal.hypotheses, rest)
    return draft.finish(search.prove)


class _Coordinates:
    """Real polynomials as rows of coefficients. A complex variable is two real ones."""

    def __init__(self, gap: Term) -> None:
        self.parts: dict[Term, Term] = {}
        self.meanings: dict[Term, Term] = {}
        for z in (v for v in gap.free if v.sort.is_number and v.sort.kind == "complex"):
            x, y = (t.variable(f"_{op}_{z.name}", REAL) for op in ("re", "im"))
            self.parts[z] = t.plus(x, t.times(t.IMAGINARY_UNIT, y))
            self.meanings |= {x: make("re", z), y: make("im", z)}
        self.top, self.below = fraction(self.value(gap))
        self.atoms = sorted({b for part in self.top for b, _ in part.factors}, key=repr)

    def value(self, term: Term) -> Polynomial:
        return normalise(t.substitute(term, self.parts))

    def row(self, polynomial: Polynomial) -> Row | None:
        found = {}
        for part, c in polynomial.items():
            powers = dict(part.factors)
            plain = all(k > 0 and b in self.atoms and b.sort.fits(REAL) for b, k in part.factors)
            if part.turn or part.exponent or not plain:
                return None
            found[tuple(powers.get(base, 0) for base in self.atoms)] = c
        return found

    def restored(self, term: Term) -> Term:
        return t.substitute(term, self.meanings)

    def monomial(self, powers: Powers) -> Term:
        return self.restored(t.times(*map(raised, self.atoms, powers)))


def _monomials(target: Row, homogeneous: bool) -> list[Powers]:
    degrees = [sum(powers) for powers in target]
    least = min(degrees) if homogeneous else 0
    box = product(*(range(max(column) + 1) for column in zip(*target, strict=True)))
    return [x for x in islice(box, 100_000) if least <= sum(x) <= max(degrees)]


def _shifted(row: Row, powers: Powers) -> Row:
    return {tuple(map(add, powers, other)): c for other, c in row.items()}


def _candidates(
    monomials: list[Powers], signed: list[bool], limits: list[tuple[Term, Row]]
) -> Iterator[tuple[Row, tuple[Any, ...]]]:
    """Nonnegative polynomials, each with a recipe: a monomial, and a square or a hypothesis."""

    def nonnegative(powers: Powers) -> bool:
        return all(k % 2 == 0 or sign for k, sign in zip(powers, signed, strict=True))

    ends = [x for x in monomials if nonnegative(x)]
    present = set(monomials)
    yield from (({x: 1}, (x,)) for x in ends)
    for (term, row), x in product(limits, ends):
        if present.issuperset(shifted := _shifted(row, x)):
            yield shifted, (x, term)
    for u, w in combinations(ends, 2):
        if any((i + j) % 2 for i, j in zip(u, w, strict=True)):
            continue
        middle = tuple((i + j) // 2 for i, j in zip(u, w, strict=True))
        common = tuple(map(min, u, w))
        a, b = (tuple(k // 2 for k in map(sub, x, common)) for x in (u, w))
        ratios = (1, 2, mpq(1, 2)) if len(ends) < 30 else (1,)
        for c in (s * r for r in ratios for s in ((-1,) if nonnegative(middle) else (-1, 1))):
            yield {u: 1, middle: 2 * c, w: c * c}, (common, a, b, c)


def _weights(target: Row, rows: list[Row]) -> list[Any] | None:
    """Nonnegative weights with which the rows add up to the target: a linear programme."""

    def written(c: Any) -> str:
        size = f"(/ {abs(mpq(c).numerator)}.0 {mpq(c).denominator}.0)"
        return size if c >= 0 else f"(- {size})"

    columns: dict[Powers, list[str]] = {powers: [] for powers in target}
    for k, row in enumerate(rows):
        for powers, c in row.items():
            columns.setdefault(powers, []).append(f"(* {written(c)} w{k})")
    demands = [f"(>= w{k} 0.0)" for k in range(len(rows))]
    for powers, terms in columns.items():
        demands.append(f"(= (+ 0.0 0.0 {' '.join(terms)}) {written(target.get(powers, 0))})")
    declarations = "".join(f"(declare-const w{k} Real)" for k in range(len(rows)))
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set(rlimit=_BUDGET, timeout=2000)
    solver.from_string(f"{declarations}(assert (and {' '.join(demands)}))")
    if solver.check() != z3.sat:
        return None
    model = solver.model()
    values = {name.name(): model[name].as_string() for name in model.decls()}
    return [mpq(values.get(f"w{k}", 0)) for k in range(len(rows))]


def by_a_sum_of_squares(search: Attempt, goal: Goal) -> Proof | None:
    """Lagrange's identity, and the inequalities of the means and of Muirhead, are such sums."""
    gap = t.minus(*goal.conclusion.args[::-1])
    space = _Coordinates(gap)
    target = space.row(space.top)
    if not target or not 1 < len(space.atoms) <= _MAX_ATOMS:
        return None
    draft, used = Draft(goal), []

    def shown(formula: Term) -> bool:
        used.append(formula)
        return draft.attempt(formula, search.condition)

    signed = [shown(make("le", t.ZERO, space.restored(base))) for base in space.atoms]
    denominators = []
    for polynomial, k in space.below:
        divisor = t.real_part(space.restored(p.written(polynomial)))
        if shown(make("lt", divisor, t.ZERO)):
            target = {powers: c * (-1) ** k for powers, c in target.items()}
            divisor = t.negative(divisor)
        elif not shown(make("lt", t.ZERO, divisor) if k % 2 else t.nonzero(divisor)):
            return None
        denominators.append(raised(divisor, k))
    limits = []
    for known in related(filter(is_simple, goal.hypotheses), gap):
        if known.op in ("le", "lt", "eq") and known.args[0].sort.fits(REAL):
            used.append(known)
            for sides in (known.args[::-1], known.args)[: 1 + (known.op == "eq")]:
                if (row := space.row(space.value(t.minus(*sides)))) and len(row) > 1:
                    limits.append((t.minus(*sides), row))
    total = _combination(space, target, signed, limits)
    if total is None:
        return None
    link = search.link(draft, t.times(gap, *denominators), total)
    return draft.note("No term on the right is negative in {}.", link).finish(
        following(link, *used)
    )


def _combination(
    space: _Coordinates, target: Row, signed: list[bool], limits: list[tuple[Term, Row]]
) -> Term | None:
    monomials = _monomials(target, not limits)
    if len(monomials) > _MAX_MONOMIALS:
        monomials = sorted(target)
    found = list(islice(_candidates(monomials, signed, limits), _MAX_CANDIDATES))
    weights = _weights(target, [row for row, _ in found])
    if weights is None:
        return None
    terms = []
    for weight, (_, (powers, *rest)) in zip(weights, found, strict=True):
        if weight and len(rest) == 3:
            a, b, c = rest
            rest = [raised(t.plus(space.monomial(a), t.times(t.number(c), space.monomial(b))), 2)]
        if weight:
            terms.append(t.times(t.number(weight), space.monomial(powers), *rest))
    return t.plus(*terms)
