"""Sums of binomial(n, k) times polynomials and powers, by the binomial theorem."""

from __future__ import annotations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.factoring import fraction
from ..algebra.recurrences import summand_of
from ..outline import Line
from ..steps.attempt import Attempt, literal, raised
from ..steps.drafts import new_variable
from ..steps.identities import Rewrite, combined
from .antidifferences import progressions, ratio_of, without_divided_powers

_MAX_DEGREE = 4


def binomial_sum(search: Attempt, context: Goal, total: Term) -> Rewrite | None:
    first, n = total.args[:2]
    k = new_variable(total.bound[0], context, total)
    summand, coefficient = t.body_at(total, k), make("binomial", n, k)
    if not any(x.op == "binomial" for x in t.subterms(summand)):
        return None
    rest = p.multiply(normalise(without_divided_powers(summand)), p.inverse(normalise(coefficient)))
    rows = progressions(rest, k)
    ratios = [ratio_of(part, k) for part in rows]
    if None in ratios or any(max(row) > _MAX_DEGREE for row in rows.values()):
        return None
    if literal(first) == 1:
        return search.lemma(context, "sum_with_previous", f=summand_of(total), a=first, b=n)
    if literal(first) != 0:
        return None
    parts: list[Rewrite] = []
    for ratio, (part, row) in zip(ratios, rows.items(), strict=True):
        for degree, weight in row.items():
            known = (
                _lowered(search, context, n, k, part, degree)
                if degree
                else _theorem(search, context, n, ratio or {})
            )
            parts.append(combined("mul", p.written(weight), known))
    whole = combined("add", t.ZERO, *parts)
    change = search.restated(context, total, whole.before).then(whole)
    note = Line(0, "Apply the binomial theorem to {}.", (str(total),), ("binomial_theorem",))
    return change._replace(proof=(note, *change.proof))


def _lowered(
    search: Attempt, context: Goal, n: Term, k: Term, part: Monomial, degree: int
) -> Rewrite:
    rest = t.times(raised(k, degree - 1), without_divided_powers(p.written_monomial(part)))
    return search.lemma(context, "binomial_sum_lowered", f=make("lambda", rest, bound=(k,)), n=n)


def _theorem(search: Attempt, context: Goal, n: Term, ratio: Polynomial) -> Rewrite:
    """Σ binomial(n, k)·(x/y)ᵏ."""
    top, below = fraction(ratio)
    x, y = p.written(top), p.written(p.multiply(*(p.power(*pair) for pair in below)))
    known = search.lemma(context, "binomial_theorem", x=x, y=y, n=n)
    return combined("mul", make("pow", y, t.negative(n)), known)
