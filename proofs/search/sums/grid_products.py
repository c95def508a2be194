"""Products of sines, cosines and the like over a grid, from that of u − v·ω over roots of unity."""

from __future__ import annotations

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.factoring import Ring, fraction, quotient
from ..algebra.real_forms import RealForms
from ..algebra.recurrences import summand_of
from ..outline import Line, NoProofError
from ..steps.attempt import Attempt, following, raised, tidy
from ..steps.drafts import ASSUMPTION, Draft, citations, new_variable
from ..steps.identities import Rewrite, combined
from ..steps.instances import cite
from .circle import Chord, by_waves, chords, mirrors, shortfall, turns_with, wave
from .rearranging import with_summand


class _Grid:
    """The products over one range. Each method raises NoProofError where it finds no value."""

    def __init__(self, search: Attempt, context: Goal, k: Term, first: Term, last: Term) -> None:
        self.search, self.context, self.k, self.first, self.last = search, context, k, first, last

    def product(self, factor: Term) -> Term:
        return make("product", self.first, self.last, factor, bound=(self.k,))

    def lemma(self, name: str, f: Term, **values: Term) -> Rewrite:
        sequence = make("lambda", f, bound=(self.k,))
        limits = {"a": self.first, "b": self.last}
        return self.search.lemma(self.context, name, f=sequence, **(limits | values))

    def chain(self, start: Term, *changes: Rewrite) -> Rewrite:
        """The changes one after another, with algebra between them."""
        made = Rewrite(start, start, ASSUMPTION)
        for change in changes:
            made = made.then(self.search.restated(self.context, made.after, change.before))
            made = made.then(change)
        return made

    def apart(self, whole: Term, *parts: tuple[Term, Rewrite]) -> Rewrite:
        """The product of `whole`, from those of two factors of it."""
        (f, one), (g, other) = parts
        start = with_summand(self.search, self.context, *map(self.product, (whole, t.times(f, g))))
        split = self.lemma("product_of_products", f, g=make("lambda", g, bound=(self.k,)))
        return self.chain(start.before, start, split, combined("mul", one, other))

    def of_a_fraction(self, factor: Term) -> Rewrite:
        if factor.op == "abs":
            inner = combined("abs", self.of_a_fraction(factor.args[0]))
            return self.chain(
                self.product(factor), self.lemma("product_of_moduli", *factor.args), inner
            )
        top, below = fraction(normalise(factor))
        moving = [p.power(*pair) for pair in below if self.k in p.written(pair[0]).free]
        fixed = (p.power(x, -k) for x, k in below if self.k not in p.written(x).free)
        top, bottom = p.multiply(top, *fixed), p.multiply(*moving)
        if not moving:
            return self.of_a_polynomial(factor, top)
        upper, lower = p.written(top), p.written(bottom)
        inverse = make("recip", lower)
        value = combined("recip", self.of_a_polynomial(lower, bottom))
        value = self.chain(
            self.product(inverse), self.lemma("product_of_reciprocals", lower), value
        )
        return self.apart(factor, (upper, self.of_a_polynomial(upper, top)), (inverse, value))

    def of_a_polynomial(self, factor: Term, value: Polynomial) -> Rewrite:
        k, found = self.k, chords(value, self.k)
        if found is None:
            raise NoProofError("a factor is not linear in a root of unity")
        if not found:
            ((part, c),) = (by_waves(value, k) or {}).items()
            rate = p.multiply(dict(part.exponent), p.inverse(p.atom(k)))
            known = self.lemma("product_geometric", factor, c=p.written(c), z=p.written(rate))
            start = with_summand(self.search, self.context, self.product(factor), known.before)
            return start.then(known)
        chord = found[0]
        if shortfall(self.product(factor), chord.period) is not None:
            taken, known = chord.at(k), self.of_a_chord(chord)
        else:
            taken, known = self.of_mirrored_chords(chord, value)
        rest = quotient(value, taken) or {}
        others = self.of_a_polynomial(p.written(rest), rest)
        return self.apart(factor, (p.written(taken), known), (p.written(rest), others))

    def of_a_chord(self, chord: Chord) -> Rewrite:
        term = p.written(chord.at(self.k))
        total, before = self.product(term), tidy(t.minus(self.first, t.ONE))
        gap = shortfall(total, chord.period)
        if gap is None:
            raise NoProofError("the range is no period")
        if gap == 0:
            values = {"u": p.written(chord.u), "v": p.written(chord.v), "n": chord.period}
            return self.chain(total, self.lemma("roots_of_unity_product", term, **values))
        if gap < 0:
            shorter = self.over(self.first, t.minus(self.last, t.ONE)).of_a_chord(chord)
            whole = combined("mul", shorter, p.written(chord.at(self.last)))
            return self.chain(total, self.lemma("product_peel", term), whole)
        if not chord.at(before):
            bare = t.minus(t.ONE, p.written(wave(chord.period, t.minus(self.k, before))))
            known = self.lemma("roots_of_unity_chords", bare, n=chord.period)
            u = p.written(chord.u)
            parts = (
                (bare, self.chain(self.product(bare), known)),
                (u, self.of_a_polynomial(u, chord.u)),
            )
            return self.apart(term, *parts)
        longer = self.over(before, self.last)
        peeled = longer.lemma("product_peel_first", term).reversed()
        whole = self.chain(peeled.before, peeled, longer.of_a_chord(chord))
        return self.chain(total, combined("mul", make("recip", p.written(chord.at(before))), whole))

    def of_mirrored_chords(self, chord: Chord, value: Polynomial) -> tuple[Polynomial, Rewrite]:
        """Over half a period, a factor and its mirror image make up the whole."""
        for r in mirrors(self.last):
            pair = p.multiply(chord.at(self.k), chord.at(t.minus(r, self.k)))
            if quotient(value, pair) is not None:
                folded = self.lemma("product_folded", p.written(chord.at(self.k)), r=r)
                whole = self.over(self.first, t.minus(r, self.first)).of_a_chord(chord)
                middle = make("recip", tidy(folded.before.args[1]))
                known = combined("mul", middle, self.chain(folded.before, folded, whole))
                return pair, self.chain(self.product(p.written(pair)), known)
        raise NoProofError("a factor has no mirror image")

    def over(self, first: Term, last: Term) -> _Grid:
        return _Grid(self.search, self.context, self.k, tidy(first), tidy(last))

    def by_its_square(self, factor: Term) -> Rewrite:
        square = self.of_a_fraction(raised(factor, 2))
        root = _root(normalise(square.after))
        draft = Draft(self.context.showing(t.FALSE))
        draft.have(square.equation, square.proof)
        link = self.search.link(draft, square.after, raised(root, 2))
        draft.have(t.equal(square.before, raised(root, 2)), following(square.equation, link))
        values = {"f": summand_of(self.product(factor)), "a": self.first, "b": self.last, "y": root}
        left, right = cite(draft, "product_by_its_square", values, self.search.need).args
        return Rewrite(left, right, (*draft.steps, *ASSUMPTION))


def _root(square: Polynomial) -> Term:
    """With its exponentials outside the radical."""
    ((common, _),) = Ring(square).split(square)[0].items()
    outside = p.monomial(exponent=p.scaled(dict(common.exponent), mpq(1, 2)))
    inside = t.real_part(p.written(p.multiply(square, p.power(outside, -2))))
    return t.times(t.real_part(RealForms().written(outside)), make("sqrt", inside))


def grid_product(search: Attempt, context: Goal, total: Term) -> Rewrite | None:
    if not turns_with(total):
        return None
    k = new_variable(total.bound[0], context, total)
    grid, factor = _Grid(search, context, k, *total.args[:2]), t.body_at(total, k)
    top = fraction(normalise(factor.args[0] if factor.op == "abs" else factor))[0]
    found = chords(top, k)
    if found and shortfall(total, found[0].period, 2) is not None:
        if normalise(factor) == normalise(
            t.body_at(total, t.minus(t.times(t.number(2), grid.last), k))
        ):
            return grid.lemma("product_peel", factor)
        single = len(found) % 2 and factor.sort.kind != "complex"
        made = grid.by_its_square(factor) if single else grid.of_a_fraction(factor)
    else:
        made = grid.of_a_fraction(factor)
    value = tidy(made.after)
    made = grid.chain(total, made, search.restated(context, made.after, value))
    used = tuple(x for x in citations(made.proof) if x.startswith("roots_of_unity"))
    words = "Factor each term of {} over the roots of unity."
    return made._replace(proof=(Line(0, words, (str(total),), used), *made.proof))


def sum_of_logarithms(search: Attempt, context: Goal, total: Term) -> Rewrite | None:
    first, last, term = total.args
    if term.op != "log" or not turns_with(total):
        return None
    draft = Draft(context.showing(t.FALSE))
    values = {"f": make("lambda", *term.args, bound=total.bound), "a": first, "b": last}
    left, right = cite(draft, "log_of_product", values, search.need).args[1].args
    return Rewrite(left, right, (*draft.steps, *ASSUMPTION)).reversed()
