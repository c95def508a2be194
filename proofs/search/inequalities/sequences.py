"""Inequalities over sequences: sums are unknowns of arithmetic, tied by classical inequalities.

Most ties are the sum of a term that is not negative. One is taken only if that sum expands into
those of the goal and its hypotheses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations, combinations_with_replacement, islice, permutations, product

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel import sums
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.terms import Term, make
from ..algebra.recurrences import summand_of, with_terms
from ..library import result
from ..outline import NoProofError
from ..steps.attempt import Attempt, everywhere, occurring, raised, rewrite_goal, tidy
from ..steps.deciding import by_everything_known, unknowns
from ..steps.drafts import ASSUMPTION, Draft, Proof, Tactic, new_variable
from ..steps.identities import Rewrite, add_instances
from ..steps.instances import cite, clauses, specialise
from ..steps.knowledge import Knowledge
from ..steps.plain import by_routine_algebra
from .estimates import by_estimates
from .exponentials import exponentiate_logarithms, relate_exponentials
from .sum_bounds import signs_of_sums

_TERMS = ("at", "entry")  # of a sequence, or of a vector
_MAX_SUMMANDS = 12
_MAX_TIES = 8  # of one kind
_FOR_FUNCTIONS = ((relate_exponentials,), (exponentiate_logarithms, relate_exponentials))

Tie = Callable[[Knowledge], object]


def _totals(*terms: Term) -> list[Term]:
    found = (x for term in terms for x in unknowns(term))
    return [x for x in dict.fromkeys(found) if x.op == "sum" and x.sort.is_number]


def has_sequences(goal: Goal) -> bool:
    """Whether a sum or product over a sequence stands in the goal, or in a plain hypothesis."""
    formulas = (goal.conclusion, *(h for h in goal.hypotheses if not h.bound))
    totals = (x for f in formulas for x in unknowns(f) if x.op in ("sum", "product"))
    return any(x.op in _TERMS for x in t.subterms(*totals))


def _atoms(term: Term) -> set[Term]:
    return set(_totals(p.written(normalise(term))))


def _is_real(term: Term) -> bool:
    return term.sort.kind != "complex"


class _Range:
    """The sums in sight that are as long as a given one, with their terms at a common index."""

    def __init__(self, known: Knowledge, total: Term) -> None:
        self.search, self.goal = known.search, known.start
        self.first, self.last = total.args[:2]
        self.k = new_variable(t.variable("k"), known.goal)
        self.inside = self.goal.assuming(t.between(self.first, self.k, self.last))
        self.written = written = _totals(known.goal.conclusion, *known.relevant())
        self.atoms = set().union(*map(_atoms, written))
        length = normalise(t.minus(self.last, self.first))
        found: dict[object, Term] = {}
        for x in (x for x in written if normalise(t.minus(x.args[1], x.args[0])) == length):
            shift = tidy(t.minus(x.args[0], self.first))
            term = t.body_at(x, t.plus(self.k, shift))
            if _is_real(term) and not any(self.k in y.free for y in _totals(term)):
                found.setdefault(_key(normalise(term)), term)
        self.summands = list(found.values())[:_MAX_SUMMANDS]
        parts = (sums.split(part, {self.k})[0] for x in self.summands for part in normalise(x))
        self.monomials = sorted(set(parts), key=p.order)
        self.outside = list(unknowns(self.goal.conclusion))

    def values(self, **terms: Term) -> dict[str, Term]:
        sequences = {name: make("lambda", x, bound=(self.k,)) for name, x in terms.items()}
        return {"a": self.first, "b": self.last, **sequences}

    def summed(self, term: Term) -> Term:
        return make("sum", self.first, self.last, term, bound=(self.k,))

    def is_closed(self, term: Term) -> bool:
        return _atoms(self.summed(term)) <= self.atoms

    def is_nonnegative(self, term: Term) -> bool:
        return self.search.holds(self.inside, make("le", t.ZERO, term))

    def citing(self, name: str, values: dict[str, Term], premises: Tactic | None = None) -> Tie:
        def tie(known: Knowledge) -> None:
            tactic = premises or self.search.need
            fact = cite(
                known.draft, name, values, lambda g: tactic(self.goal.showing(g.conclusion))
            )
            _expand(known, fact)

        return tie

    def slack(self, term: Term, tactic: Tactic) -> Iterator[Tie]:
        """The sum of a term that the tactic shows not to be negative."""
        if self.is_closed(term):
            values = self.values(f=term)
            yield self.citing(
                "sum_nonnegative", values, lambda g: Draft(g).introduce().finish(tactic)
            )

    def tangent(self, name: str, **values: Term) -> Iterator[Tie]:
        """The sum of the right side of a lemma 0 ≤ ..."""
        statement = result(name).statement
        chosen = {v: values[v.name] for v in statement.variables}
        term = t.substitute(statement.conclusion.args[1], chosen)

        def premises(goal: Goal) -> Proof | None:
            draft = Draft(goal).apply("fix", self.k).apply("assume")
            cite(draft, name, values, self.search.need)
            return draft.finish(by_everything_known)

        if self.is_closed(term):
            yield self.citing("sum_nonnegative", self.values(f=term), premises)

    def bounds(self) -> list[tuple[Term, Term]]:
        """What the hypotheses say of each term: low ≤ high."""
        found = []
        for clause in (c for h in self.goal.hypotheses for c in clauses(h)):
            if len(clause.variables) == 1 and clause.conclusion.op in ("le", "lt"):
                low, high = t.substitute(clause.conclusion, {clause.variables[0]: self.k}).args
                found.append((low, high))
        return found


def _key(polynomial: Polynomial) -> object:
    return frozenset(polynomial.items())


def _expand(known: Knowledge, formula: Term) -> None:
    for total in _totals(formula):
        known.link(total, tidy(total))


def _triples(span: _Range) -> Iterator[tuple[Term, Term, object]]:
    for f, g in combinations_with_replacement([*span.summands, t.ONE], 2):
        yield f, g, _key(normalise(t.times(f, g)))


def _cauchy_schwarz(span: _Range) -> Iterator[Tie]:
    roots = {_key(normalise(t.times(h, h))): h for h in (*span.summands, t.ONE)}
    for f, g, key in _triples(span):
        if f is not g and key in roots and span.is_nonnegative(f) and span.is_nonnegative(g):
            yield span.citing("sum_of_geometric_means", span.values(f=f, g=g, h=roots[key]))


def _products(span: _Range) -> Iterator[Tie]:
    """A sum of products against the product of the sums."""
    present = {_key(normalise(h)) for h in span.summands}
    compared = (c.conclusion for h in span.goal.hypotheses for c in clauses(h) if c.variables)
    heads = ([x.args[0] for x in occurring(("at",), formula)] for formula in compared)
    ordered = any(len(set(x)) < len(x) for x in heads)
    for f, g, key in _triples(span):
        if g is t.ONE or key not in present:
            continue
        if span.is_nonnegative(f) and span.is_nonnegative(g):
            yield span.citing("sum_of_products_bounded", span.values(f=f, g=g))
        for x, y in product((f, t.negative(f)), (g, t.negative(g))) if ordered else ():
            yield span.citing("chebyshev_ascending", span.values(f=x, g=y))
        for y in (g, t.negative(g)) if ordered else ():
            yield span.citing("chebyshev_sum_inequality", span.values(f=f, g=y))


def _from_hypotheses(span: _Range) -> Iterator[Tie]:
    """One or two bounds multiplied, with a weight that makes the terms those in sight."""
    gaps = [t.minus(high, low) for low, high in span.bounds()]
    gaps = [x for x in gaps if len(normalise(x)) > 1 and span.k in x.free]
    seen = set()
    for chosen in (*combinations(gaps, 1), *combinations(gaps, 2)):
        value = normalise(t.times(*chosen))
        parts = {sums.split(part, {span.k})[0] for part in value}
        for part, target in product(sorted(parts, key=p.order), span.monomials):
            weight = p.written(p.multiply({target: mpq(1)}, p.inverse({part: mpq(1)})))
            term = t.times(weight, *chosen)
            if term not in seen and _is_real(term) and span.is_closed(term):
                seen.add(term)
                if span.is_nonnegative(weight):
                    yield from span.slack(term, span.search.condition)


def _at_their_bounds(span: _Range) -> Iterator[Tie]:
    """A term against its value at a bound of the sequence in it."""
    tactic = partial(by_estimates, span.search)
    for term, (low, high) in product(span.summands, span.bounds()):
        for old, new, sign in ((low, high, t.ONE), (high, low, t.MINUS_ONE)):
            moved = (
                with_terms(term, {old: new}) if span.k in old.free and new is not t.ZERO else term
            )
            if term not in (moved, old):
                rise = t.times(sign, t.minus(moved, term))
                for x in (rise, t.negative(rise)):
                    if not span.search.samples.refute(span.inside.showing(make("le", t.ZERO, x))):
                        yield from span.slack(x, tactic)


def _below_their_sum(span: _Range) -> Iterator[Tie]:
    """The sign of a term, where a known sum bounds each of its own terms, as probabilities do."""
    given = [h for h in span.goal.hypotheses if not h.bound and _totals(h)]

    def tactic(goal: Goal) -> Proof | None:
        draft = Draft(goal).apply("fix", span.k).apply("assume")
        for x in filter(_is_real, _totals(*given)):
            values = {"f": summand_of(x), "a": x.args[0], "b": x.args[1], "u": span.k}
            cite(draft, "sum_above_term", values, span.search.need)
        return draft.finish(partial(by_estimates, span.search))

    for term in span.summands if given else ():
        if any(x.op == "log" for x in unknowns(term)):
            yield span.citing("sum_nonnegative", span.values(f=t.negative(term)), tactic)


def _single_terms(span: _Range) -> Iterator[Tie]:
    places = dict.fromkeys(x.args[1] for x in span.outside if x.op in _TERMS)
    for term, u in product(span.summands, places):
        if span.is_nonnegative(term):
            yield span.citing("sum_above_term", {"u": u, **span.values(f=term)})


def _moduli(span: _Range) -> Iterator[Tie]:
    """The triangle inequality in each term."""
    for term in span.summands:
        for size in (x for x in occurring(("abs",), term) if x.args[0].op == "add"):
            parts = [
                next(filter(span.is_nonnegative, (x, t.negative(x))), make("abs", x))
                for x in filter(_is_real, size.args[0].args)
            ]
            bound = with_terms(term, {size: t.plus(*parts)})
            yield from span.slack(t.minus(bound, term), span.search.condition)


def _overlaps(span: _Range) -> Iterator[Tie]:
    """A sequence against its own shift: 2|u·v| ≤ u² + v², and the squares are parts of a sum."""
    pairs = [[x for x, _ in part.factors] for part in span.monomials]
    pairs = [x for x in pairs if len(x) == 2 and all(y.op == "at" and _is_real(y) for y in x)]
    for u, v in (sorted(x, key=lambda y: y.rank) for x in pairs if x[0].args[0] is x[1].args[0]):
        yield partial(_overlap, span, u, v)


def _overlap(span: _Range, u: Term, v: Term, known: Knowledge) -> None:
    for other in (v, t.negative(v)):
        span.citing("sum_nonnegative", span.values(f=raised(t.plus(u, other), 2)))(known)
    f = make("lambda", raised(make("at", u.args[0], span.k), 2), bound=(span.k,))
    for whole, x in product(span.written, (u, v)):
        if t.same(summand_of(whole), f):
            if x.args[1].op == "mod":
                rotated = t.equal(span.summed(raised(x, 2)), whole)
                known.draft.attempt(rotated, partial(by_routine_algebra, span.search))
                _expand(known, rotated)
                continue
            c, d = (t.substitute(x.args[1], {span.k: end}) for end in (span.first, span.last))
            values = {"f": f, "a": whole.args[0], "b": whole.args[1], "c": c, "d": d}
            with suppress(NoProofError):
                span.citing("sum_over_subrange", values)(known)


def _tangents_of_exponentials(span: _Range) -> Iterator[Tie]:
    """Jensen's inequality: the tangent is at a point that the goal speaks of."""
    logarithms = [x for x in span.outside if x.op == "log"]
    points = [x.args[0] for x in span.outside if x.op == "exp" and _is_real(x)]
    points += [*logarithms, *(t.minus(*pair) for pair in permutations(logarithms, 2)), t.ZERO]
    for part in span.monomials:
        x, w = (
            p.written(dict(part.exponent)),
            p.written_monomial(part._replace(exponent=frozenset())),
        )
        for m in points if part.exponent and _is_real(x) and _is_real(w) else ():
            yield from span.tangent("exp_above_weighted_tangent", w=w, x=x, m=m)


def _tangents_of_logarithms(span: _Range) -> Iterator[Tie]:
    """Jensen's, Gibbs's and the log-sum inequality: logarithms with one weight are joined."""
    weighted: dict[Monomial, list[Term]] = {}
    for part in span.monomials:
        for base, k in sorted(part.factors, key=lambda pair: pair[0].rank):
            if base.op == "log" and k == 1:
                weight = part._replace(factors=part.factors - {(base, 1)})
                weighted.setdefault(weight, []).append(base.args[0])
    levels = [x.args[0] for x in span.outside if x.op == "log"]
    levels += [x for x in span.outside if x.op == "exp" and _is_real(x)]
    outer = [(t.ONE, t.ONE), *permutations([*levels, t.ONE], 2)]
    exponentials = [p.written_monomial(x) for x in span.monomials if x.exponent and not x.factors]
    for weight, own in weighted.items():
        inner = [*own, *filter(_is_real, exponentials)]
        for (x, u), (y, v) in product(permutations([*inner, t.ONE], 2), outer):
            w = p.written_monomial(weight)
            yield from span.tangent("log_below_weighted_tangent", w=w, x=x, y=y, u=u, v=v)


_KINDS = (
    _cauchy_schwarz,
    _tangents_of_logarithms,
    _tangents_of_exponentials,
    _from_hypotheses,
    _single_terms,
    _moduli,
    _overlaps,
    _products,
    _at_their_bounds,
    _below_their_sum,
)


def _bound_products(known: Knowledge) -> None:
    """By the exponential of a sum, and by a power of the mean."""
    for total in filter(_is_real, known.terms("product")):
        first, last = total.args[:2]
        values = {"f": summand_of(total), "a": first, "b": last}
        for power in known.terms("pow"):
            m, n = power.args
            if m.op == "sum":
                m = t.times(m, make("recip", n))
                known.link(power, t.times(make("pow", n, n), make("pow", m, n)))
            if _is_real(m) and normalise(t.minus(n, t.minus(last, first))) == p.constant(1):
                known.cite("power_positive", x=n, k=n)
                known.cite("product_below_power", m=m, n=n, **values)
        if known.cite("product_below_exp_of_sum", **values):
            excess = make("sum", first, last, t.minus(total.args[2], t.ONE), bound=total.bound)
            known.cite("exp_sign", x=excess)
            for x in filter(_is_real, occurring(("exp",), known.start.conclusion)):
                known.cite("exp_order", x=excess, y=x.args[0])


def _prepared(search: Attempt, goal: Goal) -> Knowledge:
    known = Knowledge(search, goal)
    add_instances(known.draft, [h for h in goal.hypotheses if h.op == "forall"], goal.conclusion)
    for size in occurring(("abs",), goal.conclusion):
        if (total := size.args[0]).op == "sum":
            first, last, term = total.args
            known.cite("sum_triangle", f=summand_of(total), a=first, b=last)
            if term.op == "mul":
                parts = (t.times(*term.args[:-1]), term.args[-1])
                f, g = (make("lambda", x, bound=total.bound) for x in parts)
                known.cite("sum_triangle_of_products", f=f, g=g, a=first, b=last)
    _bound_products(known)
    _expand(known, t.all_of([goal.conclusion, *known.relevant()]))
    signs_of_sums(known)
    return known


def _concluded(known: Knowledge) -> Proof | None:
    if proof := known.conclude():
        return proof
    functions = {x.op for x in unknowns(known.goal.conclusion)} & {"exp", "log"}
    for lessons in _FOR_FUNCTIONS[: bool(functions) + ("log" in functions)]:
        related = known.fork()
        for lesson in lessons:
            lesson(related)
        if proof := related.conclude():
            return proof
    return None


def by_classical_inequalities(search: Attempt, goal: Goal) -> Proof | None:
    draft = Draft(goal)
    for x in occurring(("log",), goal.conclusion):
        if not search.holds(goal, positive := make("lt", t.ZERO, x.args[0])):
            draft.attempt(positive, partial(_by_ties, search))
    return draft.finish(partial(_by_ties, search))


def _by_ties(search: Attempt, goal: Goal) -> Proof | None:
    """Each is tried alone, since many stall z3, and then with those before it."""
    known = _prepared(search, goal)
    if proof := _concluded(known):
        return proof
    totals = _totals(goal.conclusion, *known.relevant())
    if not totals:
        return None
    span, together, count = _Range(known, totals[0]), known.fork(), 0
    for kind in _KINDS:
        before = count
        for tie in islice(kind(span), _MAX_TIES):
            with suppress(NoProofError):
                tie(alone := known.fork())
                if proof := _concluded(alone):
                    return proof
                tie(together)
                count += 1
        if count > max(before, 1) and (proof := _concluded(together)):
            return proof
    return None


def with_products_as_exponentials(search: Attempt, goal: Goal) -> Proof | None:
    """A product of positive factors is the exponential of a sum."""

    def rule(context: Goal, term: Term) -> Rewrite | None:
        if term.op in ("log", "rpow", "pow") and term.args[0].op == "exp":
            plain = tidy(term)
            return search.restated(context, term, plain) if plain.op != term.op else None
        if term.op != "product" or not _is_real(term):
            return None
        draft = Draft(context.showing(t.FALSE))
        values = {"f": summand_of(term), "a": term.args[0], "b": term.args[1]}
        left, right = cite(draft, "log_of_product", values, search.need).args[0].args
        return Rewrite(left, right, (*draft.steps, *ASSUMPTION))

    draft = Draft(goal).note("Write each product as the exponential of a sum.")
    known = [h for h in goal.hypotheses if not h.bound and occurring(("product",), h)]
    return draft.finish(search.prove) if rewrite_goal(draft, everywhere(rule), known) else None


def by_a_first_term(search: Attempt, goal: Goal) -> Proof | None:
    """What bounds every term of a sequence bounds its first, and that may order the bounds."""
    draft = Draft(goal)
    for known in goal.hypotheses:
        span = known.op == "forall" and t.quantified_range(known)
        if span and known.free & goal.conclusion.free:
            specialise(draft, known, [span[0]], search.need)
    return draft.finish(lambda g: Knowledge(search, g).conclude()) if draft.goal != goal else None
