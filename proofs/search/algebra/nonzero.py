"""Denominators: a term is not zero because its factors are not, or a multiple of it is not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import conjugate, normalise
from ...kernel.polynomials import Polynomial
from ...kernel.rules import Goal
from ...kernel.scalars import IMAGINARY_UNIT
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import Attempt, following, forget, occurring, raised, tidy
from ..steps.deciding import at_a_glance, is_simple, related
from ..steps.drafts import Draft, Proof, first_of, new_variable, required
from ..steps.instances import cite
from .factoring import factors, fraction, quotient

_MAX_TERMS = 40


def by_factors(search: Attempt, goal: Goal) -> Proof | None:
    """For a conclusion a != b."""
    left, right = goal.conclusion.args[0].args
    term = left if right is t.ZERO else t.minus(left, right)
    if not 0 < len(normalise(term)) <= _MAX_TERMS:
        return None
    methods = (_as_written, _divides_a_hypothesis, _as_a_sine, _factorised, _by_moduli)
    angle = sine_angle(normalise(term))
    if angle and in_half_turns(angle) and all(map(is_simple, goal.hypotheses)):
        # This is a question of divisibility, to which no other method has anything to add.
        return required(partial(_as_a_sine, search, term), goal)
    return first_of(*(partial(method, search, term) for method in methods))(goal)


def _as_written(search: Attempt, term: Term, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    if term.op == "mul":
        values = {"z": term.args[0], "w": t.times(*term.args[1:])}
        known = cite(draft, "product_nonzero", values, search.need)
        return draft.finish(following(known, search.link(draft, known.args[0].args[0], term)))
    if term.op == "exp":
        known = cite(draft, "exp_nonzero", {"z": term.args[0]}, search.need)
    elif term.op == "pow":
        known = cite(draft, "power_nonzero", dict(zip("zk", term.args, strict=True)), search.need)
    elif term.op == "factorial":
        known = cite(draft, "factorial_positive", {"n": term.args[0]}, search.need)
    elif term.op in ("recip", "abs", "conj"):
        known = t.nonzero(term.args[0])
        return draft.have(known, search.need).finish(lambda _: search.z3([known], goal.conclusion))
    else:
        return None
    return draft.finish(following(known))


def _known_nonzero(goal: Goal) -> Iterator[tuple[Term, Term]]:
    for known in goal.hypotheses:
        relation = known.args[0] if known.op == "not" else known
        strict = relation.op in (("eq", "le") if known.op == "not" else ("lt",))
        if strict and relation.args[0].sort.is_number:
            yield known, t.minus(*relation.args)


def _divides_a_hypothesis(search: Attempt, term: Term, goal: Goal) -> Proof | None:
    own = normalise(term)
    for known, multiple in _known_nonzero(goal):
        value = normalise(multiple)
        if not value or multiple.free.isdisjoint(term.free) or len(value) < min(2, len(own)):
            continue
        for divisor, polynomial in ((term, own), (make("conj", term), conjugate(own))):
            rest = quotient(value, polynomial)
            if rest and all(k > 0 for part in rest for _, k in part.factors):
                draft = Draft(goal)
                link = search.link(draft, multiple, t.times(divisor, p.written(rest)))
                return draft.finish(following(known, link))
    return None


def sine_angle(polynomial: Polynomial) -> Term | None:
    """A real θ such that the polynomial is sin θ times a monomial."""
    if len(polynomial) != 2:
        return None
    (first, c), (second, d) = sorted(polynomial.items(), key=lambda pair: p.order(pair[0]))
    if abs(c) != abs(d) or first.factors != second.factors:
        return None
    turn = (second.turn - first.turn + (p.HALF if c == d else 0)) % 1
    exponent = p.subtract(dict(second.exponent), dict(first.exponent))
    half = p.scaled(p.multiply(exponent, IMAGINARY_UNIT), mpq(-1, 2))
    angle = p.add(half, p.scaled(p.atom(t.PI), turn))
    if half and p.content(half)[0] < 0:
        angle = p.subtract(p.scaled(p.atom(t.PI), bool(turn)), angle)
    return p.written(angle) if p.written(angle).sort.kind != "complex" else None


def in_half_turns(angle: Term) -> tuple[Term, Term] | None:
    """Integers a and b such that the angle is π·a/b."""
    top, below = fraction(normalise(t.times(angle, make("recip", t.PI))))
    if not top:
        return None
    size, top = p.content(top)
    top = p.scaled(top, size.numerator)
    bottom = p.multiply(p.constant(size.denominator), *(p.power(*pair) for pair in below))
    whole = p.is_integer(top) and p.is_integer(bottom)
    return (p.written(top), p.written(bottom)) if whole else None


def _as_a_sine(search: Attempt, term: Term, goal: Goal) -> Proof | None:
    angle = sine_angle(normalise(term))
    if angle is None:
        return None
    draft = Draft(goal)
    turns = tidy(t.times(angle, make("recip", t.PI)))
    if ratio := in_half_turns(angle):
        a, b = ratio
        draft.have(t.nonzero(make("mod", a, b)), partial(_indivisible, search))
        known = cite(draft, "sin_of_fraction", {"a": a, "b": b}, search.need)
    elif occurring(("floor",), *goal.hypotheses) and draft.attempt(
        make("not", t.equal(make("floor", turns), turns)), at_a_glance
    ):
        known = cite(draft, "sin_zeros", {"x": turns}, search.need)
    elif any(x.op == "mod" and x.free & angle.free for x in t.subterms(*goal.hypotheses)):
        draft.have(t.nonzero(make("mod", angle, t.PI)), partial(_indivisible, search))
        known = cite(draft, "sin_off_multiples", {"x": angle}, search.need)
    else:
        known = _between_zeros(search, draft, angle)
    sine = known.args[0].args[0]
    unit = unit_between(normalise(sine), normalise(term))
    if unit is None:
        return None
    return draft.finish(following(known, search.link(draft, sine, t.times(term, p.written(unit)))))


def unit_between(one: Polynomial, other: Polynomial) -> Polynomial | None:
    """The monomial u with one = u·other."""
    head = max(other, key=p.order)
    units = (p.multiply({part: c}, p.inverse({head: other[head]})) for part, c in one.items())
    return next((unit for unit in units if p.multiply(unit, other) == one), None)


def _between_zeros(search: Attempt, draft: Draft, angle: Term) -> Term:
    """Know that the sine is not zero, from the range of the angle."""
    zeros = [t.times(t.number(k), t.PI) for k in range(-2, 3)]
    inside = [make("lt", t.times(t.number(-3), t.PI), angle)]
    inside += [make("lt", angle, t.times(t.number(3), t.PI))]
    formula = t.all_of([*inside, *(make("not", t.equal(angle, zero)) for zero in zeros)])
    used = related(filter(is_simple, draft.goal.hypotheses), angle)
    draft.have(formula, lambda _: search.z3(used, formula))
    return cite(draft, "sin_between_zeros", {"x": angle}, following(formula))


def _indivisible(search: Attempt, goal: Goal) -> Proof | None:
    """For a conclusion a % b != 0: show that a == b·q is absurd."""
    if proof := at_a_glance(goal):
        return proof
    a, b = goal.conclusion.args[0].args[0].args
    draft = Draft(goal).apply("cases", goal.conclusion, by=[at_a_glance])
    q = quotient_of(search, draft, a, b)
    gap = t.minus(a, t.times(b, q))
    search.link(draft, t.times(b, q), tidy(t.times(b, q)))
    for k in range(-2, 3):
        multiple = t.times(b, t.minus(q, t.number(k)))
        search.link(draft, multiple, t.minus(t.times(b, q), t.times(t.number(k), b)))
    for other in (x for x in t.subterms(*goal.hypotheses) if x.op == "mod"):
        value, modulus = other.args
        # Modulo an odd number, half of its successor is the inverse of 2.
        half = t.times(t.number("1/2"), t.plus(modulus, t.ONE))
        sizes = (*map(t.number, ("1", "2", "1/2")), half, raised(half, 2))
        for c in (*sizes, *map(t.negative, sizes)) if modulus.op != "number" else ():
            rest = normalise(t.minus(value, t.times(c, gap)))
            w = rest and quotient(rest, normalise(modulus))
            if w is not None and p.is_integer(w):
                multiple = t.times(modulus, p.written(w))
                search.link(draft, t.minus(value, multiple), t.times(c, gap))
                values = {"a": value, "b": modulus, "q": p.written(w)}
                cite(draft, "remainder_of_multiple", values, None)
    for common in occurring(("gcd",), *goal.hypotheses):
        for factor, n in (common.args, common.args[::-1]):
            cofactors = [quotient(normalise(x), normalise(y)) for x, y in ((a, factor), (b, n))]
            if all(x and p.is_integer(x) for x in cofactors):
                c, d = (p.written(x or {}) for x in cofactors)
                search.link(draft, gap, t.minus(t.times(c, factor), t.times(n, t.times(d, q))))
                cite(
                    draft,
                    "coprime_divisor",
                    {"n": n, "a": factor, "c": c, "q": t.times(d, q)},
                    None,
                )
    used = related(filter(is_simple, draft.goal.hypotheses), gap)
    return draft.finish(lambda _: search.z3(used, goal.conclusion, whole=not a.free))


def quotient_of(search: Attempt, draft: Draft, a: Term, b: Term) -> Term:
    """A new integer q with a == b·q, where a % b == 0 is known."""
    existential = cite(draft, "exact_quotient", {"a": a, "b": b}, search.need)
    q = new_variable(t.variable("q"), draft.goal)
    forget(draft.apply("obtain", existential, q), existential)
    return q


def _factorised(search: Attempt, term: Term, goal: Goal) -> Proof | None:
    top, below = fraction(normalise(term))
    if not top:
        return None
    found = [(f, k) for f, k in factors(top) if p.rational(f) != 1]
    proper = [k for f, k in found if len(f) > 1 or next(iter(f)).factors]
    product = t.times(*(raised(p.written(f), k) for f, k in found))
    if (sum(proper) < 2 and not below and len(top) > 1) or product is term:
        return None
    draft = Draft(goal).have(t.nonzero(product), search.need)
    cleared = t.times(term, *(raised(p.written(f), k) for f, k in below))
    return draft.finish(following(t.nonzero(product), search.link(draft, product, cleared)))


def _by_moduli(search: Attempt, term: Term, goal: Goal) -> Proof | None:
    """Two numbers of different moduli do not cancel."""
    if len(normalise(term)) != 2 or term.sort.kind != "complex":
        return None
    parts = [p.written({part: c}) for part, c in normalise(term).items()]
    squares = [tidy(raised(make("abs", part), 2)) for part in parts]
    if squares[0] is squares[1]:
        return None
    draft, gap = Draft(goal), t.minus(*squares)
    draft.have(t.nonzero(gap), search.need)
    mixed = t.minus(t.times(term, make("conj", parts[0])), t.times(make("conj", term), parts[1]))
    return draft.finish(following(t.nonzero(gap), search.link(draft, gap, mixed)))
