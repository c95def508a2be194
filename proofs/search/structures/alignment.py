"""Sums of unknown sequences, reindexed and cut so that equal ones look alike."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import Any

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import Attempt, literal, replacing, tidy
from ..steps.drafts import new_variable
from ..steps.identities import Rewrite, combined, in_arguments
from .expansion import Placeholders
from .regions import of_indices, region

_INDEX = t.variable("_index")


def sequence(total: Term) -> Term:
    return make("lambda", total.args[2], bound=total.bound)


def slope_of(term: Term, k: Term) -> Any:
    return normalise(term).get(next(iter(p.atom(k))), 0)


def is_anchor(term: Term) -> bool:
    return term.op in ("at", "entry")


def _anchors(term: Term, k: Term) -> frozenset[Term]:
    return frozenset(x for x in t.subterms(term) if is_anchor(x) and k in x.free)


def _signature(anchors: frozenset[Term], k: Term, value: Term) -> tuple[int, ...]:
    return tuple(sorted(tidy(t.substitute(x, {k: value})).rank for x in anchors))


def _moves(anchors: frozenset[Term], k: Term, bound: frozenset[Term]) -> list[tuple[int, Term]]:
    """The (s, c) for which k ↦ s·k + c makes an index plain k, and the anchors their least."""
    found: dict[tuple[int, Term], tuple[int, ...]] = {}
    for index in (x for anchor in sorted(anchors, key=lambda x: x.rank) for x in anchor.args[1:]):
        slope = slope_of(index, k)
        shift = tidy(t.minus(k, t.times(t.number(slope), index)))
        if slope in (1, -1) and k not in shift.free and shift.free <= bound:
            value = t.plus(t.times(t.number(slope), _INDEX), shift)
            found[int(slope), shift] = _signature(anchors, k, value)
    return [move for move, signature in found.items() if signature == min(found.values())]


def _moved(search: Attempt, context: Goal, total: Term, slope: int, shift: Term) -> Rewrite:
    (first, last), k = total.args[:2], new_variable(total.bound[0], context, total, shift)
    hidden = Placeholders(context, total, k)
    f = hidden(sequence(total))
    moved = make("at", f, t.plus(t.times(t.number(slope), k), shift))
    limits = (t.minus(first, shift), t.minus(last, shift))
    if slope < 0:
        limits = (t.minus(shift, last), t.minus(shift, first))
    index = k if slope > 0 else make("add", first, last, t.negative(k))
    before = make("sum", first, last, make("at", f, index), bound=(k,))
    step = hidden.identity(search, before, make("sum", *map(tidy, limits), moved, bound=(k,)))
    if slope > 0:
        return step._replace(before=total)
    backwards = search.lemma(context, "sum_reversed", f=sequence(total), a=first, b=last)
    return backwards.reversed().then(step)._replace(before=total)


def anchored(search: Attempt, context: Goal, total: Term, averaged: bool = True) -> Rewrite | None:
    """A sum for each set of anchors, in its standard indexing. Two such are `averaged`."""
    k = new_variable(total.bound[0], context, total)
    groups: dict[frozenset[Term], p.Polynomial] = {}
    summand = normalise(t.body_at(total, k))
    for part in sorted(summand, key=p.order):
        groups.setdefault(_anchors(p.written_monomial(part), k), {})[part] = summand[part]
    if not any(groups):
        return None
    changes: list[Term | Rewrite] = []
    for anchors, polynomial in groups.items():
        moves = _moves(anchors, k, total.free)[: None if averaged else 1]
        share = p.written(p.scaled(polynomial, mpq(1, max(1, len(moves)))))
        own = make("sum", *total.args[:2], share, bound=(k,))
        for move in moves or [(1, t.ZERO)]:
            changes.append(own if move == (1, t.ZERO) else _moved(search, context, own, *move))
    if len(changes) == 1:
        (only,) = changes
        start = search.restated(context, total, only.before if isinstance(only, Rewrite) else only)
        return start.then(only) if isinstance(only, Rewrite) else start
    whole = combined("add", *changes)
    return search.restated(context, total, whole.before).then(whole)


def all_anchored(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    def change(place: Goal, inner: Term) -> Rewrite | None:
        if inner.sort.shape or not inner.height:
            return None
        if inner.op == "sum":
            return anchored(search, place, inner)
        return in_arguments(place, inner, change)

    return change(context, term)


def _outermost_sums(term: Term) -> Iterator[Term]:
    if term.op == "sum" and not term.sort.shape:
        yield term
    elif not term.bound and not term.sort.shape:
        for arg in term.args:
            yield from _outermost_sums(arg)


def next_cut(search: Attempt, context: Goal, term: Term) -> Rewrite | Term | None:
    """Cut a sum where a like one starts or ends, or name the condition that must be known first."""
    totals = list(dict.fromkeys(_outermost_sums(term)))
    kinds = {x: _signature(_anchors(t.body_at(x, _INDEX), _INDEX), _INDEX, _INDEX) for x in totals}
    here = region(context)
    for total, other in permutations(totals, 2):
        first, last = total.args[:2]
        short = literal(t.minus(last, first)) is not None
        if short or set(kinds[total]) != set(kinds[other]):
            continue
        for u in (tidy(t.minus(other.args[0], t.ONE)), other.args[1]):
            if 0 in (literal(t.minus(u, last)), literal(t.minus(t.plus(u, t.ONE), first))):
                continue
            ends = make("le", t.minus(first, t.ONE), u), make("le", u, last)
            if not all(map(of_indices, ends)):
                continue
            if here.shows(make("lt", u, first)) or here.shows(make("le", last, u)):
                continue
            if open_end := next((x for x in ends if not here.shows(x)), None):
                return open_end
            cut = search.lemma(context, "sum_split", f=sequence(total), a=first, u=u, b=last)
            return replacing(cut._replace(before=total))(context, term)
    return None
