"""Terms in pieces: `if`, and `Abs`, `Min`, `Max` and `%` of indices."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...kernel.provisos import provisos
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import replacing, tidy
from ..steps.deciding import at_a_glance
from ..steps.drafts import ASSUMPTION, Proof
from ..steps.identities import Change, Rewrite, in_arguments
from .regions import Region, of_indices, region

TRIVIALLY: Proof = (Step("arithmetic", (), "linear"),)
_CORNERS = ("abs", "min", "max", "mod")
_QUOTIENTS = range(-2, 3)  # those of which z3 is told
_ROOMY = 4  # from this modulus on, a small offset adds at most one to a quotient


def chained(first: Rewrite | None, change: Change, context: Goal, term: Term) -> Rewrite | None:
    """Go on from a rewrite of the term, if there is one."""
    second = change(context, first.after if first else term)
    return first.then(second) if first and second else first or second


def in_branches(context: Goal, term: Term, condition: Term, change: Change) -> Rewrite:
    """The term as an `if`, changed apart where the condition holds and where it does not."""
    split = Rewrite(term, make("if", condition, term, term), TRIVIALLY)
    inside = in_arguments(
        context, split.after, lambda place, x: change(place, x) if x is term else None
    )
    return split.then(inside) if inside else split


@t.remembered
def _has_pieces(term: Term) -> bool:
    if term.sort.shape or term.sort.arity or term.op in ("forall", "exists"):
        return False
    own = term.op in ("if", "sum", *_CORNERS) or term is t.ZERO
    return own or any(map(_has_pieces, term.args))


def pruned(context: Goal, term: Term) -> Rewrite | None:
    """Take the pieces that the hypotheses single out, and drop what is zero."""
    if not term.args or not _has_pieces(term):
        return None
    if term.op == "if" and (taken := _branch(context, term)):
        return chained(taken, pruned, context, term)
    inner = in_arguments(context, term, pruned)
    return chained(inner, _outermost, context, term)


def _branch(context: Goal, term: Term) -> Rewrite | None:
    """The known branch, or else nested `if`s for a compound condition."""
    condition, then, otherwise = term.args
    if of_indices(condition):
        here = region(context)
        if (truth := here.truth(condition)) is not None:
            return Rewrite(term, then if truth else otherwise, here.evidently)
    elif condition.op not in ("and", "or", "not"):
        for known, branch in ((condition, then), (make("not", condition), otherwise)):
            if at_a_glance(context.showing(known)):
                return Rewrite(
                    term, branch, at_a_glance(context.showing(t.equal(term, branch))) or ()
                )
    if condition.op == "not":
        return Rewrite(term, make("if", condition.args[0], otherwise, then), TRIVIALLY)
    if condition.op in ("and", "or"):
        first, *others = condition.args
        rest = make("if", make(condition.op, *others) if others[1:] else others[0], then, otherwise)
        sides = (rest, otherwise) if condition.op == "and" else (then, rest)
        return Rewrite(term, make("if", first, *sides), TRIVIALLY)
    return None


def _outermost(context: Goal, term: Term) -> Rewrite | None:
    op, args = term.op, term.args
    if op == "if" and args[1] is args[2]:
        return Rewrite(term, args[1], TRIVIALLY)
    if op == "add" and t.ZERO in args:
        return Rewrite(term, t.plus(*args), TRIVIALLY)
    squared = op == "pow" and args[1] is t.number(2) and args[0] is t.ZERO
    if squared or (op in ("mul", "conj", "re", "im", "abs") and t.ZERO in args):
        return Rewrite(term, t.ZERO, TRIVIALLY)
    if op == "sum" and args[2] is t.ZERO and not provisos(term):
        return Rewrite(term, t.ZERO, (Step("identity"), *ASSUMPTION))
    if op in _CORNERS and of_indices(term):
        here = region(context)
        for value in _pieces(term):
            if proof := here.shows(t.equal(term, value)):
                return Rewrite(term, value, proof)
    return None


def _pieces(corner: Term) -> list[Term]:
    x, y = corner.args[0], corner.args[-1]
    if corner.op == "mod":
        return [t.plus(x, t.times(t.number(-q), y)) if q else x for q in _QUOTIENTS]
    return [x, t.negative(x) if corner.op == "abs" else y]


def _turning_point(here: Region, corner: Term) -> Term | None:
    x, y = corner.args[0], corner.args[-1]
    if corner.op != "mod":
        return make("le", t.ZERO, x) if corner.op == "abs" else make("le", x, y)
    here = here.covering(corner)
    moduli = here.values(y)
    if not len(moduli) or moduli.min() < 1:
        return None
    quotients = here.values(x) // moduli
    wild = (quotients < _QUOTIENTS[0]) | (quotients > _QUOTIENTS[-1])
    if wild.any():
        small = y.free and moduli[wild].max() < _ROOMY
        return make("le", y, t.number(int(moduli.min()))) if small else None
    return make("lt", x, t.times(t.number(int(quotients.min()) + 1), y))


def turning_points(context: Goal, term: Term) -> Iterator[Term]:
    """The open conditions that a pruned term turns on, outer ones first, but not those in sums."""
    if not _has_pieces(term):
        return
    for arg in term.args[: 2 if term.bound else 1 if term.op == "if" else None]:
        yield from turning_points(context, arg)
    if term.op == "if":
        if not term.args[0].height:
            yield term.args[0]
        for branch in term.args[1:]:
            yield from turning_points(context, branch)
    elif term.op in _CORNERS and of_indices(term):
        condition = _turning_point(region(context), term)
        if condition is not None and region(context).truth(condition) is None:
            yield condition


def pinned(context: Goal, term: Term, done: frozenset[Term] = frozenset()) -> Rewrite | None:
    """Replace the indices that the region fixes in terms of the others."""
    here = region(context)
    for form, value in here.narrow_forms(term.free - done, 0):
        v = form.args[0] if form.op == "add" else form
        solved = tidy(t.plus(v, t.minus(t.number(value), form)))
        if proof := here.shows(t.equal(v, solved)):
            change = replacing(Rewrite(v, solved, proof))(context, term)
            return chained(change, partial(pinned, done=done | {v}), context, term)
    return None


def cancelled(context: Goal, term: Term) -> Rewrite | None:
    """Without the indices that only seem to occur, as i does in (i + k) − i."""
    if term.sort.shape or not term.args:
        return None
    if term.op == "add" and of_indices(term) and not provisos(term):
        plain = tidy(term)
        if plain.free < term.free:
            return Rewrite(term, plain, (Step("identity"), *ASSUMPTION))
    return in_arguments(context, term, cancelled)


def without_zero_powers(context: Goal, term: Term) -> Rewrite | None:
    """0**k as an `if`."""
    inner = in_arguments(context, term, without_zero_powers)
    power = inner.after if inner else term
    if power.op != "pow" or power.args[0] is not t.ZERO or provisos(power):
        return inner
    indicator = make("if", t.equal(power.args[1], t.ZERO), t.ONE, t.ZERO)
    outer = Rewrite(power, indicator, (Step("identity"), *ASSUMPTION))
    return inner.then(outer) if inner else outer
