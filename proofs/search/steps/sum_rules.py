"""Ways to simplify a sum over one index, whose summand is a monomial that depends on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from .deciding import at_a_glance
from .identities import Rewrite, by_lemma


@dataclass(frozen=True)
class SingleSum:
    """The sum of `summand`, a number, for `index` from 0 to `last`, inside sums over `outer`."""

    context: Goal
    index: Term
    last: Term
    summand: Monomial
    outer: frozenset[Term] = frozenset()

    @property
    def length(self) -> Polynomial:
        return normalise(t.plus(self.last, t.ONE))

    def sequence(self, part: Monomial) -> Term:
        return make("lambda", p.written_monomial(part), bound=(self.index,))

    def without(self, *atoms: Term) -> Monomial:
        return self.summand._replace(factors=self.summand.factors - {(x, 1) for x in atoms})

    def cut_offs(self) -> list[tuple[Term, int, Term]]:
        """Each indicator of u ≤ index (slope 1) or index ≤ u (slope −1), its slope, and u."""
        found = []
        for base, _ in sorted(self.summand.factors, key=lambda pair: pair[0].rank):
            if (
                base.op == "if"
                and base.args[0].op == "le"
                and (line := self.as_line(base.args[0].args[1]))
            ):
                found.append((base, line[0], t.negative(line[1]) if line[0] == 1 else line[1]))
        return found

    def as_line(self, term: Term) -> tuple[int, Term] | None:
        """(s, a) when the term is s·index + a, with s = ±1 and an integer a."""
        whole = normalise(term)
        slope = whole.get(next(iter(p.atom(self.index))), 0)
        rest = p.subtract(whole, p.scaled(p.atom(self.index), slope))
        if slope in (1, -1) and p.is_integer(rest) and self.index not in p.written(rest).free:
            return int(slope), p.written(rest)
        return None


def _roots_of_unity(total: SingleSum) -> Rewrite | None:
    if total.summand.factors or not total.length:
        return None
    per_turn = p.inverse(p.multiply(p.scaled(p.PI_I, 2), p.atom(total.index)))
    frequency = p.multiply(dict(total.summand.exponent), per_turn, total.length)
    if not p.is_integer(frequency) or total.index in p.written(frequency).free:
        return None
    return by_lemma(
        total.context, "roots_of_unity_sum", n=p.written(total.length), a=p.written(frequency)
    )


def _narrower_range(total: SingleSum) -> Rewrite | None:
    """An indicator that cuts the range short becomes a limit."""
    # A limit that moves with an outer index would pin the order of summation.
    only_counts = not total.without(*(base for base, _, _ in total.cut_offs())).factors
    for base, slope, limit in total.cut_offs():
        within = make("le", t.ZERO, limit) if slope == 1 else make("le", limit, total.last)
        if (only_counts or limit.free.isdisjoint(total.outer)) and at_a_glance(
            total.context.showing(within)
        ):
            name, rest = (
                "sum_from" if slope == 1 else "sum_up_to",
                total.sequence(total.without(base)),
            )
            return by_lemma(total.context, name, f=rest, a=t.ZERO, b=total.last, u=limit)
    return None


def _along_diagonals(total: SingleSum) -> Rewrite | None:
    """Sum over j − i in place of j, where a band of indicators confines it."""
    for (below, up, first), (above, down, last) in permutations(total.cut_offs(), 2):
        width = p.written(normalise(t.minus(last, first)))
        rest = total.without(below, above)
        if (up, down) != (1, -1) or width.free & total.outer or not first.free & total.outer:
            continue
        values = total.without(*(base for base, _, _ in total.cut_offs()))._replace(
            exponent=frozenset()
        )
        for name, start, sign in (
            ("sum_window", first, t.ONE),
            ("sum_window_reversed", last, t.MINUS_ONE),
        ):
            moved = t.substitute(
                p.written_monomial(values), {total.index: t.plus(start, t.times(sign, total.index))}
            )
            indices = [x.args[1] for x in t.subterms(p.written(normalise(moved))) if x.op == "at"]
            rising = all((total.as_line(index) or (1,))[0] == 1 for index in indices)
            if indices and rising and not any(index.free & total.outer for index in indices):
                return by_lemma(
                    total.context,
                    name,
                    f=total.sequence(rest),
                    a=t.ZERO,
                    b=total.last,
                    c=first,
                    d=last,
                )
    return None


def _around_the_circle(total: SingleSum) -> Rewrite | None:
    """Shift a whole period, so that (±k + a) % n becomes k."""
    atoms = sorted((base for base, _ in total.summand.factors), key=lambda base: base.rank)
    periodic = [
        x for x in t.subterms(*atoms) if x.op == "mod" and normalise(x.args[1]) == total.length
    ]
    equations = [base for base in atoms if base.op == "if" and base.args[0].op == "eq"]
    for remainder in periodic:
        line = remainder.free <= t.plus(total.last, *atoms).free and total.as_line(
            remainder.args[0]
        )
        in_row = len(atoms) == 1 and atoms[0].op == "entry" and atoms[0].args[1] is remainder
        pinned = in_row or remainder in t.subterms(*equations)
        if line and (
            pinned or not any(_occurs_outside(total.index, base, periodic) for base in atoms)
        ):
            slope, offset = line
            name, shift = (
                ("sum_rotated", t.negative(offset)) if slope == 1 else ("sum_reflected", offset)
            )
            found = by_lemma(
                total.context, name, f=total.sequence(total.summand), n=remainder.args[1], a=shift
            )
            return found and found.reversed()
    return None


def _occurs_outside(index: Term, term: Term, excused: list[Term]) -> bool:
    if term in excused or index not in term.free:
        return False
    return term is index or any(_occurs_outside(index, arg, excused) for arg in term.args)


SUM_RULES: list[Callable[[SingleSum], Rewrite | None]] = [
    _roots_of_unity,
    _narrower_range,
    _along_diagonals,
    _around_the_circle,
]
