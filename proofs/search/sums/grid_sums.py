"""Sums of rational functions of sines and cosines over a grid, by partial fractions."""

from __future__ import annotations

from collections.abc import Iterator

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...kernel.provisos import is_identity
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.factoring import fraction, quotient
from ..algebra.recurrences import summand_of
from ..outline import Line
from ..steps.attempt import Attempt, raised, tidy
from ..steps.deciding import at_a_glance
from ..steps.drafts import citations, new_variable
from ..steps.identities import Rewrite, combined
from .circle import Chord, by_waves, chords, frequency, mirrors, shortfall, turns_with, wave
from .rearranging import with_summand

_ON_THE_GRID = ("grid_simple_pole", "grid_double_pole", "grid_triple_pole", "grid_quadruple_pole")
_OFF_THE_GRID = ("grid_resolvent", "grid_resolvent_squared")
_MAX_POLES = 4

Poles = tuple[Term, ...]  # the x of each factor 1 − x·ω of a denominator
Fraction = tuple[Polynomial, Polynomial, Poles]  # c·ωᵐ over its poles: c, m, and the poles


def _denominator(summand: Term, k: Term) -> list[Chord]:
    below = [pair for pair in fraction(normalise(summand))[1] if k in p.written(pair[0]).free]
    found = [(chords(factor, k), times) for factor, times in below]
    return [x for own, times in found for x in (own or []) * times if all(y for y, _ in found)]


def grid_sum(search: Attempt, context: Goal, total: Term) -> Rewrite | None:
    if not turns_with(total):
        return None
    first, last = total.args[:2]
    k = new_variable(total.bound[0], context, total)
    poles = _denominator(t.body_at(total, k), k)
    if len({x.period for x in poles}) != 1:
        return None
    period, values = poles[0].period, {"f": summand_of(total), "a": first, "b": last}
    gap = shortfall(total, period)
    if gap is None:
        return (
            None
            if shortfall(total, period, 2) is None
            else _unfolded(search, context, total, poles)
        )
    if gap < 0:
        return search.lemma(context, "sum_peel", **values)
    on_the_grid = [not x.at(t.minus(first, t.ONE)) for x in poles]
    if gap and not any(on_the_grid):
        return search.lemma(context, "sum_with_previous", **values)
    if gap and not all(on_the_grid):
        return None
    moved = t.body_at(total, t.plus(k, t.minus(first, t.ONE)))
    standard = make("sum", t.ONE, tidy(t.minus(period, t.number(gap))), moved, bound=(k,))
    made = _by_partial_fractions(search, context, standard, _ON_THE_GRID if gap else _OFF_THE_GRID)
    if made is None:
        return None
    change = search.restated(context, total, standard).then(made)
    words = "Split {} into partial fractions, and sum each over the roots of unity of order {}."
    used = tuple(x for x in citations(change.proof) if x in (*_ON_THE_GRID, *_OFF_THE_GRID))
    note = Line(0, words, (str(total.args[2]), str(period)), used)
    return change._replace(proof=(note, *change.proof))


def _unfolded(search: Attempt, context: Goal, total: Term, poles: list[Chord]) -> Rewrite | None:
    """A sum over half a period is half of that over the whole, if its terms are symmetric."""
    (first, last, summand), (k,) = total.args, total.bound
    values = {"f": summand_of(total), "a": first, "b": last}

    def is_mirror(r: Term) -> bool:
        return is_identity(summand, t.body_at(total, t.minus(r, k)))

    if is_mirror(t.plus(last, last)):
        return search.lemma(context, "sum_peel", **values)
    r = next(filter(is_mirror, mirrors(last)), None)
    if r is None:
        return None
    if r is mirrors(last)[1] and not all(x.at(t.plus(last, t.ONE)) for x in poles):
        regular = all(x.at(t.minus(first, t.ONE)) for x in poles)
        return search.lemma(context, "sum_reversed", **values).reversed() if regular else None
    known = search.lemma(context, "sum_folded", r=r, **values)
    paired, middle = known.before.args
    half = t.number(p.HALF)
    whole = combined("mul", half, combined("add", known, t.negative(middle)))
    change = search.restated(context, t.times(half, paired), whole.before).then(whole)
    halved = make("sum", first, last, t.times(half, paired.args[2]), bound=paired.bound)
    start = with_summand(search, context, total, halved)
    change = start.then(search.restated(context, start.after, change.before)).then(change)
    plain = t.times(half, t.minus(known.after, tidy(middle)))
    change = change.then(search.restated(context, change.after, plain))
    note = Line(0, "By symmetry, {} is half a sum over a period.", (str(total),), ("sum_folded",))
    return change._replace(proof=(note, *change.proof))


def _partial_fractions(c: Polynomial, m: Polynomial, poles: Poles) -> Iterator[Fraction]:
    """Until each has one pole, and no constant in its exponent."""
    degree = m.get(p.UNIT, 0)
    if not poles or not (degree or len(set(poles)) > 1):
        yield c, m, poles
        return
    x, one = normalise(poles[0]), p.constant(1)
    if degree > 0:  # x·ω = 1 − (1 − x·ω)
        c, m = p.multiply(c, p.inverse(x)), p.subtract(m, one)
        parts = [(c, m, poles), (p.scaled(c, -1), m, poles[1:])]
    elif degree < 0:
        parts = [(c, m, poles[1:]), (p.multiply(c, x), p.add(m, one), poles)]
    else:  # y·(1 − x·ω) − x·(1 − y·ω) = y − x
        y = normalise(poles[-1])
        c = p.multiply(c, p.inverse(p.subtract(y, x)))
        parts = [(p.multiply(c, y), m, poles[1:]), (p.scaled(p.multiply(c, x), -1), m, poles[:-1])]
    for part in parts:
        yield from _partial_fractions(*part)


def _fractions(summand: Term, k: Term) -> tuple[Term, dict[tuple[Term, Poles], Polynomial]] | None:
    """The period, and the coefficient of ωᵐ over each pole."""
    found = _denominator(summand, k)
    top, below = fraction(normalise(summand))
    ratios = [p.multiply(x.v, p.inverse(x.u)) for x in found]
    period, bottom = found[0].period, p.multiply(*(p.power(*pair) for pair in below))
    unit = quotient(bottom, p.multiply(*(x.at(k) for x in found)))
    if unit is None or len(by_waves(unit, k) or ()) != 1 or len(found) > _MAX_POLES:
        return None
    ((turning, size),) = (by_waves(unit, k) or {}).items()
    divisors = ({turning: mpq(1)}, size, *(x.u for x in found))
    parts = by_waves(p.multiply(top, *map(p.inverse, divisors)), k)
    poles = tuple(sorted(map(p.written, ratios), key=lambda x: x.rank))
    collected: dict[tuple[Term, Poles], Polynomial] = {}
    for part, weight in (parts or {}).items():
        exponent = p.multiply(frequency(part, k), normalise(period))
        if not p.is_integer(exponent) or abs(exponent.get(p.UNIT, 0)) > 2 * _MAX_POLES:
            return None
        for c, m, own in _partial_fractions(weight, exponent, poles):
            key = (p.written(m), own)
            collected[key] = p.add(collected.get(key, {}), c)
    return (period, {key: c for key, c in collected.items() if c}) if parts else None


def _by_partial_fractions(
    search: Attempt, context: Goal, total: Term, lemmas: tuple[str, ...]
) -> Rewrite | None:
    (first, last, summand), (k,) = total.args, total.bound
    found = _fractions(summand, k)
    if found is None or any(len(poles) > len(lemmas) for _, poles in found[1]):
        return None
    period, fractions = found
    terms: list[Term] = []
    known: list[Term | Rewrite] = []
    for (m, poles), c in fractions.items():
        term = p.written(wave(period, t.times(m, k)))
        if poles:
            chord = t.minus(t.ONE, t.times(poles[0], p.written(wave(period, k))))
            term = t.times(term, make("recip", raised(chord, len(poles))))
            rising = m.free and at_a_glance(context.showing(make("le", t.ZERO, m)))
            values = {"n": period, "m": m if rising else tidy(t.plus(m, period)), "x": poles[0]}
            value = search.lemma(context, lemmas[len(poles) - 1], **values)
            known.append(combined("mul", p.written(c), value))
        else:
            known.append(t.times(p.written(c), make("sum", first, last, term, bound=(k,))))
        terms.append(t.times(p.written(c), term))
    split = with_summand(
        search, context, total, make("sum", first, last, t.plus(*terms), bound=(k,))
    )
    whole = combined("add", t.ZERO, *known)
    return split.then(search.restated(context, split.after, whole.before)).then(whole)
