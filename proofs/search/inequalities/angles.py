"""Sines and cosines: polynomials in those of a few base angles, with signs, order and bounds."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations, product

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...language import terms as t
from ...language.sorts import REAL
from ...language.terms import Term, make
from ..algebra.cases import bounds_of
from ..algebra.factoring import common_units
from ..algebra.nonzero import in_half_turns
from ..steps.attempt import following, tidy
from ..steps.deciding import at_a_glance, is_simple
from ..steps.drafts import Draft, required
from ..steps.knowledge import Knowledge

INVERSES = ("asin", "acos", "atan")
_MAX_MULTIPLE = 12
_MAX_COMPARED = 5
_HALF_TURN = next(iter(p.atom(t.PI)))

Point = tuple[Polynomial, Polynomial]  # a cosine and a sine


def angles_in(known: Knowledge) -> list[Term]:
    found = (x.args[0] for x in known.terms("sin", "cos"))
    return [x for x in dict.fromkeys(found) if x.sort.kind != "complex"]


def _over_base_angles(angles: list[Term]) -> list[list[tuple[Term, int]]]:
    """Each angle as whole multiples of base angles. Multiples of π are their own base."""
    varying = [{m: c for m, c in normalise(x).items() if m != _HALF_TURN} for x in angles]
    lines = [p.content(x)[1] if x else {} for x in varying]
    parts: list[Polynomial] = []
    for value, line in zip(varying, lines, strict=True):
        alone = all(other == line or line.keys().isdisjoint(other) for other in lines)
        if alone and len(line) > 1:
            value = p.scaled(p.atom(p.written(line)), p.content(value)[0])
        parts.append(value)
    units = common_units(parts)
    found = []
    for angle, value in zip(angles, parts, strict=True):
        bases = [
            (t.real_part(p.written({m: abs(units[m])})), int(value[m] / abs(units[m])))
            for m in units
            if m in value
        ]
        if turn := normalise(angle).get(_HALF_TURN):
            bases.append((t.times(t.number(abs(turn)), t.PI), 1 if turn > 0 else -1))
        found.append(bases)
    return found


def _multiple(point: Point, k: int) -> Point:
    """By the recurrence of the Chebyshev polynomials."""
    before: Point = (p.constant(1), {})
    now, twice = (point[0], p.scaled(point[1], 1 if k > 0 else -1)), p.scaled(point[0], 2)
    for _ in range(abs(k) - 1):
        c, s = (p.subtract(p.multiply(twice, a), b) for a, b in zip(now, before, strict=True))
        before, now = now, (c, s)
    return now


def _expanded(bases: list[tuple[Term, int]]) -> dict[str, Term]:
    c, s = p.constant(1), p.constant(0)
    meanings: dict[Term, Term] = {}
    for base, k in bases:
        point = []
        for op in ("cos", "sin"):
            name = t.variable(f"_{op}{len(meanings)}", REAL)
            meanings[name] = make(op, base)
            value = normalise(meanings[name])
            point.append(p.atom(name) if p.rational(value) is None else value)
        x, y = _multiple((point[0], point[1]), k)
        c, s = (
            p.subtract(p.multiply(c, x), p.multiply(s, y)),
            p.add(p.multiply(s, x), p.multiply(c, y)),
        )
    return {op: t.substitute(p.written(x), meanings) for op, x in (("cos", c), ("sin", s))}


def relate_angles(known: Knowledge) -> None:
    """The addition formulas and sin² + cos² = 1."""
    for term in known.terms(*INVERSES):
        known.cite(f"{term.op}_inverse", x=term.args[0])
    angles = angles_in(known)
    present = known.terms("sin", "cos")
    for angle, bases in zip(angles, _over_base_angles(angles), strict=True):
        if sum(abs(k) for _, k in bases) > _MAX_MULTIPLE:
            bases = [(angle, 1)]
        for op, value in _expanded(bases).items():
            if make(op, angle) in present:
                known.link(make(op, angle), value)
        for base in (angle, *(base for base, _ in bases)):
            if base.free or not _special_values(known, base):
                known.cite("sin_cos_circle", x=base)


def keep_angles_apart(known: Knowledge) -> None:
    """Without the addition formulas, which may hide a plain bound from z3."""
    for term in known.terms("sin", "cos"):
        if term.sort.kind != "complex":
            known.link(term, make(term.op, angle := tidy(term.args[0])))
            known.cite("sin_cos_circle", x=angle)
            known.cite("quadrant_signs", x=angle)


def halve_angles(known: Knowledge) -> None:
    for angle in angles_in(known)[:1]:
        half = tidy(t.times(t.number("1/2"), angle))
        for op, value in _expanded([(half, 2)]).items():
            known.link(make(op, angle), value)
        known.cite("sin_cos_circle", x=half)
        known.cite("quadrant_signs", x=half)


def _special_values(known: Knowledge, angle: Term) -> bool:
    """The sine and cosine of a multiple of π/4 or π/6."""
    found = 0
    for value in (make("sin", angle), make("cos", angle)):
        for square in (mpq(k, 4) for k in range(5)):
            root = tidy(make("sqrt", t.number(square)))
            for signed in (root, t.negative(root)) if square else (root,):
                if p.vanishes(normalise(t.minus(value, signed)), lambda _: False):
                    known.link(value, signed)
                    found += 1
    return found == 2


def _ends(known: Knowledge, angle: Term) -> Iterator[Term]:
    """The constants that an angle becomes at the ends of the ranges of its variables."""
    for v in sorted(angle.free, key=lambda v: v.name) if is_simple(angle) else ():
        for bound in (x for side in (0, 1) for x in bounds_of(known.goal, v, side)):
            if bound.sort.fits(REAL) and normalise(bound):
                end = tidy(t.substitute(angle, {v: bound}))
                if not end.free and end is not t.ZERO:
                    yield end


def locate_angles(known: Knowledge) -> None:
    for angle in angles_in(known):
        if angle.free or any(x.op in INVERSES for x in t.subterms(angle)):
            known.cite("quadrant_signs", x=angle)
            _bracket(known, angle)


def _bracket(known: Knowledge, angle: Term) -> None:
    """Place π·a/b between multiples of π/2, by linear arithmetic on a and b."""
    ratio = in_half_turns(angle)
    if not ratio or not ratio[1].free:
        return
    a, b = ratio
    positive = make("lt", t.ZERO, b)
    for sign in (1, -1):
        ends = (t.number(mpq(k, 2)) for k in range(-4, 5)[::sign])
        for end, op in product(ends, ("lt", "le")):
            premise = t.all_of([positive, make(op, *(a, t.times(end, b))[::sign])])
            if proof := at_a_glance(known.start.showing(premise)):
                limit = t.times(end, t.PI)
                bound = make(op, *(angle, limit)[::sign])
                draft = Draft(known.goal.showing(bound)).have(premise, proof)
                scaled = t.times(t.PI, t.minus(a, t.times(end, b)))
                link = known.search.link(draft, t.times(t.minus(angle, limit), b), scaled)
                known.draft.have(
                    bound, draft.finish(partial(required, following(premise, link))) or ()
                )
                break


def compare_angles(known: Knowledge) -> None:
    """Monotonicity, between the angles and with the ends of their ranges."""
    angles = angles_in(known)[:_MAX_COMPARED]
    pairs = [(x, y) for x, y in combinations(angles, 2) if x.free or y.free]
    ends = [(angle, end) for angle in angles for end in dict.fromkeys(_ends(known, angle))]
    for x, y in (*ends, *pairs):
        for op in ("cos", "sin"):
            if op in {term.op for term in known.terms("sin", "cos")}:
                known.cite(f"{op}_order", x=x, y=y)
    for _, end in ends:
        _special_values(known, end)


def mirror_angles(known: Knowledge) -> None:
    cosines = [x.args[0] for x in known.terms("cos") if x.free and x.sort.kind != "complex"]
    for x, y in combinations(cosines[:_MAX_COMPARED], 2):
        known.cite("cos_order", x=x, y=y)
        known.cite("cos_mirror", x=x, y=y)


def bound_angles(known: Knowledge) -> None:
    angles = [x for x in angles_in(known) if x.free]
    for angle in angles:
        known.cite("sin_cos_bounds", x=angle)
    written = t.subterms(known.goal.conclusion)
    for x, y in combinations([x for x in written if x.op in ("sin", "cos")][:3], 2):
        if x.op == y.op and x.args[0] in angles and y.args[0] in angles:
            known.cite("sin_cos_lipschitz", x=x.args[0], y=y.args[0])


def bound_tangents(known: Knowledge) -> None:
    for angle in angles_in(known):
        if angle.free and make("cos", angle) in t.subterms(known.goal.conclusion):
            known.cite("tan_above_angle", x=angle)


def bound_angles_closely(known: Knowledge) -> None:
    for angle in angles_in(known):
        if angle.free:
            known.cite("sin_cos_close_bounds", x=angle)
