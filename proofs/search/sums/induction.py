"""Induction on an upper limit or an exponent, with the claim itself as the hypothesis."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...kernel.provisos import is_identity
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term, make
from ..algebra.cases import bounds_of, by_values
from ..algebra.factoring import quotient
from ..outline import Line
from ..steps.attempt import (
    Attempt,
    Method,
    SideConditionError,
    beyond_arithmetic,
    following,
    forget,
    is_equation,
    literal,
    tidy,
)
from ..steps.deciding import at_a_glance
from ..steps.drafts import Draft, Proof, indented, required, silent
from ..steps.reductions import induction

_EARLY_VALUES = 4
_MAX_INDUCTIONS = 2
_COUNTED = {"sum": (1, 0), "product": (1, 0), "pow": (1,), "factorial": (0,), "binomial": (1, 0)}

Induction = Callable[..., Proof | None]  # of a search, a goal and a variable n


def counters(formula: Term) -> list[Term]:
    """The integer variables that count terms or factors, the likeliest first."""
    inside = sorted(t.subterms(formula), key=lambda x: not x.bound)
    limits = [x.args[k] for x in inside for k in _COUNTED.get(x.op, ())]
    limits += [x.args[0] for x in inside if x.op == "sin" and formula.op != "eq"]
    limits += [x.args[1] for x in inside if x.op == "at"]
    found = (v for x in limits for v in sorted(x.free & formula.free, key=lambda v: v.name))
    return [v for v in dict.fromkeys(found) if v.sort == INTEGER and _steps_evenly(formula, v)]


def _steps_evenly(formula: Term, n: Term) -> bool:
    """Whether the angles at n + 1 have anything to do with those at n."""
    angles = [x.args[0] for x in t.subterms(formula) if x.op in ("sin", "cos", "exp")]
    below = [x for x in t.subterms(*angles) if x.op == "recip" and x.args[0].op != "pow"]
    sizes = [size for x in t.subterms(formula) for size in x.sort.shape or ()]
    return not any(n in x.free for x in (*below, *sizes))


def _start(goal: Goal, n: Term) -> Term:
    bounds = [x for x in bounds_of(goal, n, 0) if x.sort == INTEGER]
    numbers = [k for k in map(literal, bounds) if k is not None]
    symbolic = [x for x in bounds if x.free]
    for start in (*symbolic, *map(t.number, (*sorted(numbers, reverse=True), 1, 0))):
        if at_a_glance(goal.showing(make("le", start, n))):
            return start
    raise SideConditionError("the induction has no start", (goal.showing(make("le", t.ZERO, n)),))


def by_induction(search: Attempt, goal: Goal, n: Term, step: Method | None = None) -> Proof | None:
    start, draft = _start(goal, n), Draft(goal)
    # An equation that defines another variable by n has done its work.
    spent = (h for h in goal.hypotheses if h.op == "eq" and h.args[0].op == "var")
    forget(draft, *(h for h in spent if h.args[0] not in goal.conclusion.free))
    base: list[Proof] = []

    def steps(inner: Goal) -> list[Term]:
        return [h for h in inner.hypotheses if h.bound == (n,) and h not in goal.hypotheses]

    def base_case(inner: Goal) -> Proof:
        kept = tuple(h for h in inner.hypotheses if n not in h.free and h not in steps(inner))
        base.append(required(search.prove, Goal(kept, inner.conclusion)))
        return silent(base[0])

    hypothesis = induction(draft, n, start, base_case, search.condition)
    forget(draft, *(h for h in draft.goal.hypotheses if h.op == "implies" and h is not hypothesis))
    draft.note("Induction on {}. It starts at {}:", n, start, cites=("induction",))
    draft.steps += [x for proof in base for x in indented(proof) if isinstance(x, Line)]
    draft.note("Now assume the claim for {}, and show it for {}:", n, t.plus(n, t.ONE))
    tactic = partial(step, search) if step else search.prove
    return draft.finish(lambda g: indented(required(tactic, g)))


def _from_later_on(method: Induction, search: Attempt, goal: Goal, n: Term) -> Proof | None:
    """The step of an inequality often works only from some point on."""
    start = literal(_start(goal, n))
    if start is None:
        return None
    early = make("le", n, t.number(start + _EARLY_VALUES))
    proof = method(search, goal.assuming(make("not", early)), n)
    return proof and Draft(goal).apply("cases", early, by=[partial(by_values, search)]).finish(
        proof
    )


def _by_a_sharper_bound(search: Attempt, goal: Goal, n: Term) -> Proof | None:
    """A constant bound for a sum gives the step no room. Leave room for the tail of the series."""
    total, bound = goal.conclusion.args
    if total.op != "sum" or n in bound.free or total.args[1] is not n:
        return None
    term = t.body_at(total, n)
    decays = any(x.op in ("pow", "factorial") and x.args[-1].free for x in t.subterms(term))
    for size in map(t.number, ("1", "2", "1/2", "3")):
        tail = t.times(size, t.ONE if decays else n, term)
        sharper, room = make("le", total, t.minus(bound, tail)), make("lt", t.ZERO, tail)
        draft = Draft(goal).have(room, search.need).note("Show more: {}.", sharper)
        if draft.attempt(
            sharper, lambda g: by_induction(search, Goal(goal.hypotheses, g.conclusion), n)
        ):
            return draft.finish(following(sharper, room))
    return None


def by_some_induction(search: Attempt, goal: Goal) -> Proof | None:
    """Within a step, only a goal that no longer needs the hypothesis starts another."""
    methods: list[Induction] = [by_induction]
    if goal.conclusion.op in ("le", "lt") and not search.inductions:
        methods += (partial(_from_later_on, x) for x in (_by_a_sharper_bound, by_induction))
    candidates = counters(goal.conclusion)[:2] if search.inductions < _MAX_INDUCTIONS else []
    if search.inductions:
        candidates = [
            n for n in candidates if not any(n in h.free for h in beyond_arithmetic(goal))
        ]
    search.inductions += 1
    try:
        attempts = (partial(method, n=n) for n in candidates for method in methods)
        return next(filter(None, (search.tried(x, goal) for x in attempts)), None)
    finally:
        search.inductions -= 1


def _coefficient(polynomial: Polynomial, atom: Term) -> Polynomial:
    parts = ((m, c) for m, c in polynomial.items() if (atom, 1) in m.factors)
    return {m._replace(factors=m.factors - {(atom, 1)}): c for m, c in parts}


def _remainders(goal: Goal) -> Iterator[tuple[Term, Term, Term]]:
    """A known equation, a multiple of its gap that cancels an opaque term, and what is left."""
    gap = t.minus(*goal.conclusion.args)
    own = normalise(gap)
    for known in reversed(beyond_arithmetic(goal)):
        if not is_equation(known) or not known.args[0].sort.is_number:
            continue
        other = t.minus(*known.args)
        atoms = {base for part in normalise(other) for base, _ in part.factors}
        opaque = (x for x in atoms if x.op in ("sum", "product", "at", "factorial", "pow"))
        for atom in sorted(opaque, key=lambda x: (-x.height, x.rank)):
            above, below = _coefficient(own, atom), _coefficient(normalise(other), atom)
            if above and below:
                ratio = quotient(above, below) or p.multiply(above, p.inverse(below))
                multiple = t.times(p.written(ratio), other)
                yield known, multiple, t.minus(gap, multiple)
                break


def by_a_known_equation(search: Attempt, goal: Goal, then: Method | None = None) -> Proof | None:
    """Subtract a multiple of a hypothesis, such as that of an induction."""
    for known, multiple, rest in _remainders(goal):
        draft = Draft(goal).note("Use {}.", known)
        gap = t.minus(*goal.conclusion.args)
        if is_identity(gap, multiple):
            link = search.link(draft, gap, multiple)
            return draft.note("The rest is algebra.").finish(following(known, link))
        left = t.equal(tidy(rest), t.ZERO)
        link = search.link(draft, gap, t.plus(multiple, left.args[0]))
        draft.note("It remains to show {}.", left).suffices(left, following(known, link, left))
        forget(draft, known, link)
        return draft.finish(partial(then, search) if then else search.prove)
    return None
