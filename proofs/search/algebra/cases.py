"""Proofs by cases: on exceptions, branches, remainders and values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from math import lcm, prod

from ...kernel import polynomials as p
from ...kernel.normal_form import multiplicands, normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER, REAL
from ...language.terms import Term, make
from ..outline import Line
from ..steps.attempt import (
    Attempt,
    Method,
    everywhere,
    forget,
    is_equation,
    literal,
    occurring,
    replacing,
    rewrite_goal,
    tidy,
)
from ..steps.deciding import at_a_glance, by_z3, is_linear, is_simple
from ..steps.drafts import ASSUMPTION, Draft, Proof, indented, new_variable, required, silent
from ..steps.identities import Rewrite
from ..steps.instances import cite
from .elimination import size_variables, solved_for
from .nonzero import in_half_turns, sine_angle

_MAX_CASES = 130
_MAX_VALUES = 64
_MAX_SPLITS = 6
_WORTH_LISTING = 6
_SMALL_VALUES = 8


def _absurd(goal: Goal) -> Proof | None:
    plain = tuple(filter(is_simple, goal.hypotheses))
    return by_z3(plain, t.FALSE) and by_z3(plain, goal.conclusion)


def _case(search: Attempt, goal: Goal, formula: Term) -> Proof:
    if proof := _absurd(goal):
        return proof
    draft = Draft(goal)
    # At the edge of a range, an inequality leaves one value.
    relation = formula.args[0] if formula.op == "not" else formula
    if relation.op in ("le", "lt") and is_simple(relation):
        low, high = relation.args
        for step in map(t.number, (0, 1, -1)):
            if draft.attempt(t.equal(low, t.plus(high, step)), at_a_glance):
                break
    if formula.op == "eq" and formula.args[0].op == "sin" and formula.args[1] is t.ZERO:
        existential = cite(draft, "sin_zero_multiple", {"x": formula.args[0].args[0]}, search.need)
        forget(draft.apply("obtain", existential, new_variable(t.variable("q"), goal)), existential)
    proof = required(lambda _: draft.finish(search.prove), goal)
    return (Line(0, "If {}:", (str(formula),)), *indented(proof))


def in_two_cases(search: Attempt, goal: Goal, formula: Term) -> Proof | None:
    """The case where the formula holds comes first."""
    if not is_simple(formula) and (draft := Draft(goal)).attempt(formula, search.condition):
        return draft.finish(lambda g: _case(search, g, formula))
    draft = Draft(goal).apply("cases", formula, by=[lambda g: _case(search, g, formula)])
    return draft.finish(lambda g: _case(search, g, make("not", formula)))


def is_open(goal: Goal, formula: Term) -> bool:
    """Whether cases on the formula would tell anything new."""
    in_sight = goal.conclusion.free.union(*(h.free for h in goal.hypotheses))
    if not formula.free or not formula.free <= in_sight or formula.height:
        return False
    return not any(at_a_glance(goal.showing(x)) for x in (formula, make("not", formula)))


def _exceptions(leads: Iterable[Goal]) -> Iterator[Term]:
    """For each side condition that could not be shown, the case in which it fails."""
    for condition in (lead.conclusion for lead in leads):
        if condition.op in ("le", "lt") and is_simple(condition):
            yield make("le" if condition.op == "lt" else "lt", *condition.args[::-1])
        elif condition.op == "not" and is_equation(condition.args[0]):
            term, other = condition.args[0].args
            angle = sine_angle(normalise(t.minus(term, other)))
            if ratio := angle and in_half_turns(angle):
                yield t.equal(make("mod", *ratio), t.ZERO)
            elif angle:
                yield t.equal(make("sin", angle), t.ZERO)
            elif other is t.ZERO:
                for factor, _ in multiplicands(term):
                    yield t.equal(factor.args[0] if factor.op == "recip" else factor, t.ZERO)


def with_exceptions(search: Attempt, goal: Goal) -> Proof | None:
    """Cases on a side condition that held back an earlier method."""
    open_cases = (x for x in _exceptions(search.missing) if is_open(goal, x))
    case = next((x for x in open_cases if x not in search.splits), None)
    search.missing.clear()
    if case is None or len(search.splits) >= _MAX_SPLITS:
        return None
    # As a lead, 37 % n != 0 tells more than the sine that it came from.
    search.leads.insert(len(search.splits), goal.showing(make("not", case)))
    search.splits.append(case)
    try:
        return in_two_cases(search, goal, case)
    finally:
        search.splits.pop()


def on_a_branch(search: Attempt, goal: Goal) -> Proof | None:
    """Cases on an `if`, on a limit that is a minimum or maximum, or on a known alternative."""
    conditions = [x.args[0] for x in t.subterms(goal.conclusion) if x.op == "if"]
    limits = (x for total in occurring(("sum", "product"), goal.conclusion) for x in total.args[:2])
    conditions += [make("le", *x.args) for x in t.subterms(*limits) if x.op in ("min", "max")]
    conditions += [x for h in goal.hypotheses if h.op == "or" for x in h.args if x.op == "eq"]
    for condition in conditions:
        while condition.op in ("not", "and", "or"):
            condition = next((x for x in condition.args if is_open(goal, x)), condition.args[0])
        if is_open(goal, condition):
            return in_two_cases(search, goal, condition)
    return None


def on_a_zero_base(search: Attempt, goal: Goal) -> Proof | None:
    """The laws of powers need a base other than zero, so zero is a case of its own."""
    powers = (x for x in t.subterms(goal.conclusion) if x.op == "pow" and x.args[1].op != "number")
    for base, _ in (pair for power in powers for pair in multiplicands(power.args[0])):
        case = t.equal(base, t.ZERO)
        if is_open(goal, case) and not search.holds(goal, t.nonzero(base)):
            return in_two_cases(search, goal, case)
    return None


def _one_of(search: Attempt, draft: Draft, v: Term, values: Sequence[Term]) -> Proof | None:
    start = draft.goal

    def tactic(case: Term, _: Goal) -> Proof:
        proof = _case(search, start.assuming(case), case)
        return silent(proof) if len(values) > _WORTH_LISTING else proof

    for value in values:
        draft.apply("cases", t.equal(v, value), by=[partial(tactic, t.equal(v, value))])
    return draft.finish(_absurd)


def _periods(formulas: Iterable[Term], outermost: bool) -> dict[Term, int]:
    """For each integer variable, a period of the floors and remainders that it stands in."""
    periods: dict[Term, int] = {}
    for term in occurring(("mod", "floor", "int"), *formulas):
        if term.op == "mod" and term.args[1].op != "number":
            continue
        inner = _periods([term.args[0]], False) if outermost else {}
        value = normalise(term.args[0])
        value = p.scaled(value, 1 / term.args[1].data) if term.op == "mod" else value
        for part, c in value.items():
            plain = part.is_integer() and is_simple(p.written_monomial(part))
            for v in p.written_monomial(part).free if plain else ():
                if v.sort == INTEGER:
                    periods[v] = lcm(periods.get(v, 1), int(c.denominator), inner.get(v, 1))
    return {v: period for v, period in periods.items() if period > 1}


def by_residues(search: Attempt, goal: Goal) -> Proof | None:
    """Write n as L·m + r, in each way that the hypotheses allow."""
    periods = _periods([goal.conclusion, *filter(is_simple, goal.hypotheses)], True)
    movable = sorted(
        (periods.keys() & goal.conclusion.free) - size_variables(goal), key=lambda v: v.name
    )
    if not movable or prod(periods[v] for v in movable) > _MAX_CASES:
        return None
    v = movable[0]
    draft, period = Draft(goal), t.number(periods[v])
    m = new_variable(t.variable("m"), goal)
    bounds = t.between(t.times(period, m), v, t.plus(t.times(period, m), t.minus(period, t.ONE)))
    existential = make("exists", bounds, bound=(m,))
    quotient = make("floor", t.times(v, t.number(1 / period.data)))
    draft.have(existential, lambda g: Draft(g).apply("witness", quotient).finish(at_a_glance))
    forget(draft.apply("obtain", existential, m), existential)
    draft.note("Go through the possible remainders of {} modulo {}.", v, period)
    values = [t.plus(t.times(period, m), t.number(r)) for r in range(periods[v])]
    return _one_of(search, draft, v, values)


def by_fractional_parts(search: Attempt, goal: Goal) -> Proof | None:
    """Write a real x under a floor as m + r, with 0 ≤ r < 1, and take m out of the floors."""
    floors = occurring(("floor",), goal.conclusion)
    variables = sorted({v for x in floors for v in x.free if v.sort == REAL}, key=lambda v: v.name)
    draft = Draft(goal)
    for v in variables:
        if at_a_glance(goal.showing(t.between(t.ZERO, v, t.ONE))):
            continue
        m, r = (new_variable(t.variable(*x), draft.goal) for x in (("m", INTEGER), ("r", REAL)))
        parts = t.all_of([t.equal(v, t.plus(m, r)), make("le", t.ZERO, r), make("lt", r, t.ONE)])
        inner = make("exists", parts, bound=(r,))
        outer, whole = make("exists", inner, bound=(m,)), make("floor", v)
        witnesses = Draft(draft.goal.showing(outer)).apply("witness", whole)
        witnesses.apply("witness", t.minus(v, whole))
        draft.have(outer, witnesses.finish(partial(required, at_a_glance)) or ())
        draft.apply("obtain", outer, m).apply("obtain", inner, r).note("Write {}.", parts)
        forget(draft, outer, inner)
        rewrite_goal(draft, replacing(Rewrite(v, t.plus(m, r), ASSUMPTION)))

    def rule(context: Goal, term: Term) -> Rewrite | None:
        changes = term.op == "floor" and tidy(term) is not term
        return search.restated(context, term, tidy(term)) if changes else None

    changed = draft.goal != goal and rewrite_goal(draft, everywhere(rule))
    return draft.finish(search.prove) if changed else None


def bounds_of(goal: Goal, v: Term, side: int) -> list[Term]:
    """Terms that linear hypotheses put below (side 0) or above (side 1) the variable."""
    found = []
    for known in goal.hypotheses:
        relation = known.args[0] if known.op == "not" else known
        if relation.op not in ("le", "lt") or v not in known.free:
            continue
        gap = t.minus(*relation.args[:: 1 if known.op == "not" else -1])
        if not (is_simple(gap) and is_linear(gap)) or (value := solved_for(v, gap)) is None:
            continue
        if (normalise(gap)[next(iter(p.atom(v)))] < 0) != bool(side):
            continue
        strict = (relation.op == "lt") != (known.op == "not")
        if v.sort == INTEGER and (value.op == "number" or value.sort == INTEGER):
            sign = t.ONE if side else t.MINUS_ONE
            value = make(
                "floor", t.minus(t.times(sign, value), t.number("1/1000000" if strict else 0))
            )
            value = tidy(t.times(sign, value))
        found.append(value)
    return found


def by_values(search: Attempt, goal: Goal) -> Proof | None:
    """Go through the few values that an integer may take."""
    for v in sorted(goal.conclusion.free - size_variables(goal), key=lambda v: v.name):
        if v.sort != INTEGER:
            continue
        low, high = (
            [k for k in map(literal, bounds_of(goal, v, side)) if k is not None] for side in (0, 1)
        )
        if low and high and min(high) - max(low) < _MAX_VALUES:
            draft = Draft(goal).note("Go through the values of {}.", v)
            return _one_of(search, draft, v, [*map(t.number, range(max(low), min(high) + 1))])
    return None


def _ends(goal: Goal, v: Term) -> list[Term]:
    """The cases at the ends of an integer's range. Of an endless range, the first few values."""
    low, high = (bounds_of(goal, v, side) for side in (0, 1))
    least = [k for k in map(literal, low) if k is not None]
    if least and not high:
        return [make("lt", v, t.number(max(least) + _SMALL_VALUES))]
    return [t.equal(v, end) for end in (*low[:1], *high[:1])] if low and high else []


def apart_from_the_ends(search: Attempt, goal: Goal, method: Method) -> Proof | None:
    """An estimate may be too coarse just at the ends of a range, which then are cases."""
    for v in sorted(goal.conclusion.free - size_variables(goal), key=lambda v: v.name):
        ends = _ends(goal, v) if v.sort == INTEGER else []
        inside = goal.assuming(t.all_of(make("not", end) for end in ends))
        if ends and (proof := method(search, inside)):
            draft = Draft(goal)
            for end in ends:
                draft.apply("cases", end, by=[partial(_case, search, formula=end)])
            return draft.note("Otherwise:").finish(indented(proof))
    return None
