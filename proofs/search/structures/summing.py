"""Sums of terms in pieces: cut at the turning points, then closed or reordered, innermost first."""

from __future__ import annotations

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Polynomial
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.sorts import INTEGER
from ...language.terms import Term, make
from ..algebra.elimination import solved_for
from ..algebra.nonzero import in_half_turns
from ..steps.attempt import Attempt, SideConditionError, literal, tidy
from ..steps.drafts import new_variable, silent
from ..steps.identities import Rewrite, combined, in_arguments
from ..sums.antidifferences import progressions, ratio_of, without_divided_powers
from ..sums.summation import telescoped
from .alignment import anchored, is_anchor, sequence, slope_of
from .expansion import Placeholders
from .pieces import cancelled, chained, in_branches, pinned, pruned, turning_points
from .regions import of_indices, region

_MAX_WRITTEN_OUT = 4


def _over(total: Term, k: Term, summand: Term) -> Term:
    return make("sum", *total.args[:2], summand, bound=(k,))


def _has_sum(term: Term, k: Term | None = None) -> bool:
    if term.sort.shape or (k is not None and k not in term.free):
        return False
    return term.op == "sum" or any(_has_sum(arg, k) for arg in term.args)


class Summing:
    """A change that leaves only the sums that have no closed form."""

    def __init__(self, search: Attempt) -> None:
        self.search = search

    def __call__(self, context: Goal, term: Term) -> Rewrite | None:
        return chained(pruned(context, term), self._sums, context, term)

    def _sums(self, context: Goal, term: Term) -> Rewrite | None:
        if not _has_sum(term):
            return None
        inner = in_arguments(context, term, self._sums)
        return chained(inner, self._single if term.op == "sum" else pruned, context, term)

    def _each(self, context: Goal, term: Term) -> Rewrite | None:
        """The outermost sums, whose summands have been dealt with."""
        if term.op == "sum":
            return self._single(context, term)
        inner = in_arguments(context, term, self._each) if _has_sum(term) else None
        return chained(inner, pruned, context, term)

    def _single(self, context: Goal, total: Term) -> Rewrite | None:
        self.search.check_time()
        plain = chained(pruned(context, total), cancelled, context, total)
        return chained(plain, self._pruned_sum, context, total)

    def _pruned_sum(self, context: Goal, total: Term) -> Rewrite | None:
        if total.op != "sum":
            return None
        first, last = total.args[:2]
        k = new_variable(total.bound[0], context, total)
        summand, inside = t.body_at(total, k), context.assuming(t.between(first, k, last))
        length = literal(t.minus(last, first))
        if length is not None and length < _MAX_WRITTEN_OUT:
            hidden = Placeholders(context, total, k)
            f = hidden(sequence(total))
            terms = (make("at", f, t.plus(first, t.number(x))) for x in range(length + 1))
            step = hidden.identity(self.search, _over(total, k, make("at", f, k)), t.plus(*terms))
            return chained(step, pruned, context, total)
        if not of_indices(proper := make("le", t.minus(first, t.ONE), last)):
            return None
        if region(context).shows(make("lt", last, first)):
            return self.search.lemma(context, "sum_empty", f=sequence(total), a=first, b=last)
        if not region(context).shows(proper):
            return in_branches(context, total, proper, self._single)
        turns = list(turning_points(inside, summand))
        if turns and (apart := self._distributed(context, total, k)):
            return chained(apart, self._each, context, total)
        for condition in turns:
            if k not in condition.free:
                return in_branches(context, total, condition, self._single)
            if cut := self._cut(context, total, k, condition):
                return cut
        if turns:
            return None
        if _has_sum(summand, k):
            return self._reordered(context, total, k)
        return self._closed(context, total, k)

    def _distributed(self, context: Goal, total: Term, k: Term) -> Rewrite | None:
        """Over the terms of a summand, which then are cut at their own turning points only."""
        hidden = Placeholders(context, total, k)

        def parts(term: Term) -> tuple[Term, list[Term]]:
            if term.op == "add":
                pairs = list(map(parts, term.args))
                return make("add", *(x for x, _ in pairs)), [y for _, ys in pairs for y in ys]
            if term.op == "re":
                whole, inner = parts(term.args[0])
                return make("re", whole), [make("re", x) for x in inner]
            part = make("at", hidden(make("lambda", term, bound=(k,))), k)
            return part, [part]

        whole, terms = parts(t.body_at(total, k))
        if len(terms) < 2:
            return None
        apart = t.plus(*(_over(total, k, term) for term in terms))
        return hidden.identity(self.search, _over(total, k, whole), apart)

    def _cut(self, context: Goal, total: Term, k: Term, condition: Term) -> Rewrite | None:
        if condition.op not in ("eq", "le", "lt") or not of_indices(condition):
            return None
        first, last = total.args[:2]
        gap = t.minus(*condition.args)
        u = solved_for(k, gap)
        if u is None or u.sort != INTEGER:
            return None
        if condition.op == "eq":
            return self._but_one(context, total, k, u)
        # The point itself belongs to the side on which the condition reads the same.
        if (condition.op == "lt") == (slope_of(gap, k) > 0):
            u = tidy(t.minus(u, t.ONE))
        for within in (make("le", t.minus(first, t.ONE), u), make("le", u, last)):
            if region(context).truth(within) is None:
                return in_branches(context, total, within, self._single)
        cut = self.search.lemma(context, "sum_split", f=sequence(total), a=first, u=u, b=last)
        return chained(cut, self._each, context, total)

    def _but_one(self, context: Goal, total: Term, k: Term, u: Term) -> Rewrite | None:
        """The sum by the formula that holds away from u, and a correction at u."""
        first, last = total.args[:2]
        summand, inside = t.body_at(total, k), context.assuming(t.between(first, k, last))
        apart = in_branches(inside, summand, t.equal(k, u), pruned)
        if summand in apart.after.args[1:]:
            return None
        f, g = (make("lambda", x, bound=(k,)) for x in apart.after.args[1:])
        step = self.search.lemma(context, "sum_but_one", f=f, g=g, a=first, b=last, u=u)
        if not t.same(total, step.before):
            step = Rewrite(total, step.before, (Step("congruence", (k,)), *apart.proof)).then(step)
        return chained(step._replace(before=total), self._each, context, total)

    def _closed(self, context: Goal, total: Term, k: Term) -> Rewrite | None:
        summand = t.body_at(total, k)
        if signed := self._signed(context, total):
            return chained(signed, self._single, context, total)
        rows = progressions(normalise(without_divided_powers(summand)), k)
        ratios = {part: ratio_of(part, k) for part in rows}
        if any(ratio is None for ratio in ratios.values()):
            plain = (rows[part] for part, ratio in ratios.items() if ratio == p.constant(1))
            return self._polynomial_part(context, total, k, next(plain, {}))
        for part, ratio in ratios.items():
            turn = _in_turns(ratio or {})
            if turn is None:
                continue
            resonant = t.equal(make("mod", *turn), t.ZERO)
            truth = region(context).truth(resonant) if of_indices(resonant) else False
            if (full := self._full_period(context, total, k, rows, part, turn)) is not None:
                return full
            if truth is None:
                return in_branches(context, total, resonant, self._single)
            if truth:
                return self._resonant(context, total, turn)
        try:
            closed = telescoped(self.search, context, total, False)
        except SideConditionError as error:
            self.search.missing += error.leads
            return None
        return closed and closed._replace(proof=silent(closed.proof))

    def _polynomial_part(
        self, context: Goal, total: Term, k: Term, row: dict[int, Polynomial]
    ) -> Rewrite | None:
        if not row:
            return None
        own = p.add(*(p.multiply(c, p.power(p.atom(k), d)) for d, c in row.items()))
        others = p.subtract(normalise(t.body_at(total, k)), own)
        closed = self._closed(context, _over(total, k, p.written(own)), k)
        if closed is None:
            return None
        whole = combined("add", closed, _over(total, k, p.written(others)))
        return self.search.restated(context, total, whole.before).then(whole)

    def _full_period(
        self,
        context: Goal,
        total: Term,
        k: Term,
        rows: dict[p.Monomial, dict[int, Polynomial]],
        part: p.Monomial,
        turn: tuple[Term, Term],
    ) -> Rewrite | None:
        """Take out a wave that the sum follows through whole turns."""
        (first, last), (a, n) = total.args[:2], turn
        if normalise(first) or normalise(t.minus(t.plus(last, t.ONE), n)) or set(rows[part]) != {0}:
            return None
        wave = self.search.lemma(context, "roots_of_unity_sum", n=n, a=a)
        weight = p.written(rows[part][0])
        others = p.subtract(normalise(t.body_at(total, k)), p.multiply(rows[part][0], {part: 1}))
        whole = combined("add", combined("mul", weight, wave), _over(total, k, p.written(others)))
        step = self.search.restated(context, total, whole.before).then(whole)
        return chained(step, self._each, context, total)

    def _resonant(self, context: Goal, total: Term, turn: tuple[Term, Term]) -> Rewrite | None:
        """A ratio is 1, which shows once the region is narrow enough to fix an index."""
        if fixed := pinned(context, total):
            return chained(fixed, self._single, context, total)
        condition = next(turning_points(context, make("mod", *turn)), None)
        return in_branches(context, total, condition, self._single) if condition else None

    def _signed(self, context: Goal, term: Term) -> Rewrite | None:
        """Without the moduli of real terms whose sign is known."""
        if term.sort.shape or not any(x.op == "abs" for x in t.subterms(term)):
            return None
        if term.op != "abs" or term.args[0].sort.kind == "complex":
            return in_arguments(context, term, self._signed)
        for value in (term.args[0], t.negative(term.args[0])):
            sign = make("le", t.ZERO, value)
            if proof := self.search.condition(context.showing(sign)):
                step = Step("arithmetic", (sign,), "linear")
                return Rewrite(term, value, (Step("have", (sign,)), *silent(proof), step))
        return None

    def _reordered(self, context: Goal, total: Term, k: Term) -> Rewrite | None:
        """Sum over k first, if the inner sums can be made to keep k out of their sequences."""
        summand = t.body_at(total, k)
        terms = _outer_sums(summand, k, context)
        if terms is None:
            return None
        step = self.search.restated(context, total, t.plus(*(_over(total, k, x) for x in terms)))

        def each(place: Goal, term: Term) -> Rewrite | None:
            if term.op != "sum":
                return in_arguments(place, term, each)
            if term.args[2].op != "sum" and not _has_sum(term.args[2], term.bound[0]):
                return self._single(place, term)
            return self._exchanged(place, term)

        changed = each(context, step.after)
        return changed and step.then(changed)

    def _exchanged(self, context: Goal, total: Term) -> Rewrite | None:
        def at_anchors(place: Goal, term: Term) -> Rewrite | None:
            if term.op != "sum":
                return None
            return chained(anchored(self.search, place, term, False), cancelled, place, term)

        def each(place: Goal, term: Term) -> Rewrite | None:
            return self._swap(place, term) if term.op == "sum" else in_arguments(place, term, each)

        step = in_arguments(context, total, at_anchors)
        now = step.after if step else total
        k = new_variable(now.bound[0], context, now)
        step = chained(step, lambda place, x: self._distributed(place, x, k), context, total)
        changed = each(context, step.after if step else total)
        return step.then(changed) if step and changed else changed

    def _swap(self, context: Goal, total: Term) -> Rewrite | None:
        k = new_variable(total.bound[0], context, total)
        inner = t.body_at(total, k)
        if inner.op != "sum":
            return None
        index = new_variable(inner.bound[0], context, total, k)
        summand = t.body_at(inner, index)
        anchors = [x for x in t.subterms(summand) if is_anchor(x)]
        if any(k in x.free for x in anchors) or not any(index in x.free for x in anchors):
            return None
        (a, b), (low, high) = total.args[:2], inner.args[:2]
        c = tidy(t.substitute(low, {k: a if slope_of(low, k) > 0 else b}))
        d = tidy(t.substitute(high, {k: b if slope_of(high, k) > 0 else a}))
        lower, upper = (make("lambda", x, bound=(k,)) for x in (low, high))
        f = make("lambda", summand, bound=(k, index))
        values = {"f": f, "lower": lower, "upper": upper, "a": a, "b": b, "c": c, "d": d}
        step = self.search.lemma(context, "sum_exchanged_in_region", **values)
        return chained(step._replace(before=total), self, context, total)


def _in_turns(ratio: Polynomial) -> tuple[Term, Term] | None:
    """Integers a and n, the latter not a numeral, such that the ratio is exp(2πi·a/n)."""
    if len(ratio) != 1:
        return None
    ((part, c),) = ratio.items()
    if c != 1 or part.factors or part.turn or not part.exponent:
        return None
    angle = p.written(p.multiply(dict(part.exponent), p.inverse(p.scaled(p.PI_I, 2)), p.atom(t.PI)))
    turn = in_half_turns(angle) if angle.sort.kind != "complex" else None
    return turn if turn and turn[1].free else None


def _outer_sums(term: Term, k: Term, context: Goal) -> list[Term] | None:
    """Terms that add up to this one, each a sum or free of sums that depend on k."""
    if term.op == "sum" or not _has_sum(term, k):
        return [term]
    op, args = term.op, term.args
    if op == "pow" and args[1] is t.number(2):
        op, args = "mul", (args[0], args[0])
    if op == "add":
        parts = [_outer_sums(arg, k, context) for arg in args]
        return None if None in parts else [x for part in parts for x in part or ()]
    place = next(place for place, arg in enumerate(args) if _has_sum(arg, k))
    inner = _outer_sums(args[place], k, context) if op in ("mul", "conj", "re") else None
    if inner is None:
        return None
    found: list[Term] = []
    for x in inner:
        index = new_variable(t.variable("l"), context, term, k)
        body = make(
            op, *args[:place], t.body_at(x, index) if x.op == "sum" else x, *args[place + 1 :]
        )
        more = [_over(x, index, body)] if x.op == "sum" else _outer_sums(body, k, context)
        if more is None:
            return None
        found += more
    return found
