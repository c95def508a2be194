"""Traces, determinants, ranks, norms, eigenvalues and sums as unknowns of arithmetic.

z3 is told what the library says of them: first what speaks only of those in sight, then what
brings in smaller ones, and last what brings in larger ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import permutations, product
from typing import NamedTuple

from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import SortError, same_shape
from ...language.terms import Term, make
from ..inequalities.products import selected
from ..retrieval.forms import gist, has_matrices, size, words
from ..retrieval.index import is_property, speaking_of
from ..retrieval.laws import (
    Fact,
    Instance,
    Law,
    atoms,
    compound_factors,
    is_matrix_equation,
    laws_of,
)
from ..steps.attempt import (
    Attempt,
    as_rewrite,
    forget,
    is_equation,
    is_inequation,
    occurring,
    raised,
    replacing,
    rewrite_goal,
)
from ..steps.deciding import is_linear, is_simple, needed, related, unknowns
from ..steps.drafts import ASSUMPTION, Draft, Proof, from_hypotheses
from ..steps.identities import Link
from .theory import is_half_adjoint, theory_of

_MAX_FACTS = 220
_MAX_QUANTITIES = 90
_MAX_PARTNERS = 8  # that a law with several quantities may take the others from
_INVARIANTS = ("det", "rank", "singular_value", "eigenvalue", "nuclear")
_MAX_MATCHES = 3  # a long sum splits in many ways, and the first are those written
_FEW = 24  # facts that the complete method for real arithmetic is asked about


class _Offer(NamedTuple):
    """An instance that is not taken yet, and the quantity that it was found for."""

    instance: Instance
    origin: Term


class Quantities:
    def __init__(self, search: Attempt, goal: Goal) -> None:
        self.search, self.goal = search, goal
        self.given = [h for h in goal.hypotheses if not h.bound]
        numeric = [h for h in self.given if not is_matrix_equation(h) and not is_property(h)]
        self.theory = theory_of(search, goal, *numeric)
        self.universal = [law for h in goal.hypotheses if h.op == "forall" for law in laws_of(h)]
        self.ops = {x.op for formula in (goal.conclusion, *numeric) for x in atoms(formula)}
        self.words = frozenset().union(*map(words, (goal.conclusion, *goal.hypotheses)))
        self.words |= {"abs", "sqrt"} | ({"norm"} if "trace" in self.words else set())
        self.levels: dict[Term, int] = {}  # how far each quantity is from those of the goal
        self.unread: list[Term] = []
        self.offers: list[_Offer] = []
        self.offered: set[tuple[object, ...]] = set()
        self.alike: dict[object, Term] = {}
        self.expansions: set[Term] = set()  # of norms in traces: they make z3 slow
        self.mentioned = set(t.subterms(goal.conclusion, *self.given))
        self.facts: dict[Term, Fact] = {}
        self.has_denials = any(map(_hides_an_equation, (goal.conclusion, *self.given)))
        self.links: set[Term] = set()  # the facts that only restate a quantity
        self.asked_plainly = False
        self.asked = 0, 0  # about how many facts z3 was last asked, and with what effort
        if "det" in self.ops or "rank" in self.ops:
            numeric += (h for h in self.given if h.op == "not")
        for formula in (goal.conclusion, *numeric):
            self._meet_all(formula, 0)
        if goal.conclusion.op in ("eq", "le", "lt") and goal.conclusion.args[0].sort.is_number:
            link = self.theory.expanded(t.minus(*goal.conclusion.args))
            if "sqrt" not in words(link.after) - words(link.before):
                self._link(link, 1)
        for term in self._suggested():
            self._meet(term, 1)

    def _suggested(self) -> Iterator[Term]:
        """The quantities through which the hypotheses on matrices may bear on the goal."""
        measures = dict.fromkeys((x.op, x.args[1:]) for x in self.levels if x.args[0].sort.shape)
        in_sight = sorted(self.goal.conclusion.free, key=lambda v: v.name)
        columns = [v for v in in_sight if v.sort.shape and not v.sort.arity and v.shape[1] is t.ONE]
        for known in self.given:
            if known.op in ("psd", "pd") and self.ops & {"trace", "norm"}:
                (matrix,) = known.args
                fitting = (v for v in columns if same_shape(v.shape[:1], matrix.shape[:1]))
                yield make("trace", matrix)
                yield from (make("trace", t.times(t.adjoint(v), matrix, v)) for v in fitting)
            elif known.op == "not" and is_matrix_equation(known.args[0]):
                left, right = known.args[0].args
                yield make("norm", left if right.op == "zeros" else t.minus(left, right))
            elif is_matrix_equation(known):
                for side in known.args:
                    extra = [("norm", ())] if side.shape[1] is t.ONE else []
                    for op, rest in (*measures, *extra):
                        try:
                            yield from [make(op, side, *rest)] if op != "entry" else []
                        except SortError:
                            continue

    def _meet_all(self, term: Term, level: int) -> None:
        for quantity in atoms(term):
            self._meet(quantity, level)
        for modulus in occurring(("abs", "sqrt", "log"), term):
            if has_matrices(modulus) and modulus not in self.alike:
                self.alike[modulus] = modulus
                self._link(self.theory.simplified(modulus), level)

    def _meet(self, quantity: Term, level: int) -> None:
        if quantity in self.levels or not quantity.sort.is_number:
            return
        theory = self.theory
        theory.learn(quantity, depth=1)
        self.levels[quantity], key = level, ("read", quantity.op, gist(quantity))
        turned = quantity.op == "det" and is_half_adjoint(quantity.args[0])
        if quantity in self.mentioned or not (turned or key in self.alike):
            self.alike[key] = quantity
            self.unread.append(quantity)
        if quantity.op in ("sum", "product", "entry"):
            self._link(theory.tidied(quantity), level + 1)
        else:
            self._link(theory.simplified(quantity), level)
        if quantity.op == "norm":
            self._link(
                theory.restatement(quantity, self.alike.setdefault(gist(quantity), quantity)),
                level,
            )
            link = theory.expanded(raised(quantity, 2))
            known = len(self.facts)
            self._link(link, level + 1 + 2 * ("trace" not in self.ops))
            self.expansions.update(list(self.facts)[known:] if link.after.op != "number" else ())
        if quantity.op in ("trace", "det") and quantity.sort.kind == "complex":
            self._link(theory.expanded(make("conj", quantity)), level + 1)
        if quantity.op == "trace" and len(self.levels) < _MAX_QUANTITIES:
            for link in theory.trace_relations(quantity):
                self._link(link, level + 1)

    def _link(self, link: Link, level: int) -> None:
        if not t.same(link.before, link.after):
            self.links.add(link.equation)
            self.facts.setdefault(link.equation, Fact(link.equation, link.proof))
            self._meet_all(link.after, level)

    def _read(self, quantity: Term, far: bool = False, outright: bool = False) -> None:
        """Note the instances of laws that speak of the quantity.

        If `far`, also those that lead to larger quantities, as from det(A) and det(B) to det(A*B).
        If `outright`, only such ones, and of laws that ask nothing of their matrices.
        """
        near = [x for x, level in self.levels.items() if level <= (not far) and x is not quantity]
        own = ((law, x) for law in self.universal for x in law.terms if x.op == quantity.op)
        for law, pattern in (*speaking_of(quantity, self.words, far), *own):
            joining = pattern not in law.leading
            if joining and not words(law.conclusion) <= self.words:
                continue
            if sum(v.sort.arity > 0 for v in law.variables) > 1 and not has_matrices(quantity):
                continue  # the methods for sums choose better among the ways to match these
            if outright and not (joining and all(map(is_simple, law.premises))):
                continue
            if _speaks_of_zero(law) and not self.has_denials:
                continue
            self.search.check_time()
            matcher = self.theory.matcher(law)
            for partly in matcher.matches(pattern, quantity)[: None if far else _MAX_MATCHES]:
                partners = near[:_MAX_PARTNERS]
                for values in law.completed(matcher, partly, self.given, partners, joining):
                    self._offer(law.at(values), quantity)

    def _offer(self, instance: Instance | None, origin: Term) -> None:
        if instance is None or not self._is_understood(instance.conclusion):
            return
        if (key := tuple(map(gist, (instance.conclusion, *instance.premises)))) not in self.offered:
            self.offered.add(key)
            self.offers.append(_Offer(instance, origin))

    def _is_understood(self, formula: Term) -> bool:
        """To z3, an equation of matrices says nothing unless a hypothesis has it too."""
        if is_matrix_equation(formula) or formula.op in ("psd", "pd") or formula.bound:
            return formula in self.mentioned
        return all(self._is_understood(x) for x in formula.args if x.sort.kind == "boolean")

    def join(self) -> None:
        own = [x for x, level in self.levels.items() if level == 0][:_MAX_PARTNERS]
        for quantity in own:
            if quantity.op != "trace" and sum(x.op == quantity.op for x in own) > 2:
                self._read(quantity, far=True, outright=True)
        for term in self._carried_over(own):
            self._meet(term, 0)
        self._join_traces()

    def widen(self) -> None:
        for quantity in [x for x, level in self.levels.items() if level == 0][:_MAX_PARTNERS]:
            self._read(quantity, far=True)

    def _carried_over(self, own: list[Term]) -> Iterator[Term]:
        """For det(X) and det(Y), the det(U*X*V) that is one of them up to its sign; and alike."""
        in_sight = sorted(frozenset().union(*(h.free for h in self.given)), key=lambda v: v.name)
        factors = [v for v in in_sight if v.sort.shape and not v.sort.arity]
        factors += compound_factors(self.goal.conclusion)
        factors = list(dict.fromkeys(x for v in factors[:_MAX_PARTNERS] for x in (v, t.adjoint(v))))
        for one, other in permutations((x for x in own if x.op in _INVARIANTS), 2):
            x, y = one.args[0], other.args[0]
            lefts = [
                u
                for u in (make("eye", x.shape[0]), *factors)
                if same_shape(u.shape, (y.shape[0], x.shape[0]))
            ]
            rights = [
                v
                for v in (make("eye", x.shape[1]), *factors)
                if same_shape(v.shape, (x.shape[1], y.shape[1]))
            ]
            for left, right in product(lefts, rights) if one.op == other.op else ():
                moved = t.times(*(u for u in (left, x, right) if u is x or u.op != "eye"))
                if moved is not x and any(
                    self.theory.vanishes(f(moved, y)) for f in (t.minus, t.plus)
                ):
                    yield from (make(one.op, z, *other.args[1:]) for z in (moved, t.negative(y)))
                    break

    def _join_traces(self) -> None:
        """A product of two numbers like u.H*A*v is a word, to which the equations may apply."""
        shown = self.goal.conclusion
        compared = shown.op in ("eq", "le", "lt") and shown.args[0].sort.is_number
        for part in normalise(self.theory.expanded(t.minus(*shown.args)).after) if compared else ():
            traces = [
                x
                for x, k in sorted(part.factors, key=lambda pair: pair[0].rank)
                for _ in range(k)
                if x.op == "trace"
            ]
            for one, other in permutations(traces[:3], 2):
                for link in self.theory.product_relations(one, other):
                    self._link(link, 1)

    def _is_new(self, quantity: Term) -> bool:
        if quantity in self.levels or not quantity.sort.is_number or gist(quantity) in self.alike:
            return False
        return not all(x in self.levels for x in atoms(self.theory.simplified(quantity).after))

    def _level(self, offer: _Offer) -> int:
        def distance(new: Term) -> int:
            growth = min(size(new), size(self.theory.simplified(new).after)) - size(offer.origin)
            return (1 if growth < 0 else 2 if growth == 0 else 3) + (
                new.op not in self.words and growth != 0
            )

        instance = offer.instance
        quantities = (x for f in (instance.conclusion, *_conditions(instance)) for x in atoms(f))
        steps = max(map(distance, filter(self._is_new, quantities)), default=0)
        return self.levels[offer.origin] + steps

    def _take(self, instance: Instance, level: int) -> None:
        conditions = _conditions(instance)
        formula = t.implies(t.all_of(conditions), instance.conclusion)
        if formula in self.facts or from_hypotheses(self.goal.showing(formula)):
            return
        due = [x for x in instance.premises if x not in conditions]
        if (found := self.search.conditions_for(self.goal, due)) is None:
            return
        reasons = dict(zip(due, found, strict=True))

        def proof() -> Proof:
            draft = Draft(self.goal.showing(formula))
            if conditions:
                draft.apply("assume")
            steps = [reasons.get(x, ASSUMPTION) for x in instance.premises]
            return (*draft.steps, *instance.proof(draft.goal, steps))

        self.facts[formula] = Fact(formula, proof)
        for part in (instance.conclusion, *conditions):
            self._meet_all(part, level)

    @property
    def _has_room(self) -> bool:
        return len(self.facts) < _MAX_FACTS and len(self.levels) < _MAX_QUANTITIES

    def _is_at_hand(self, offer: _Offer) -> bool:
        due = (x for x in offer.instance.premises if x not in _conditions(offer.instance))
        return all(is_simple(x) or self.goal.knows(x) for x in due)

    def grow(self, level: int, at_hand: bool) -> None:
        """Take the instances that lead no further than this; if `at_hand`, with known premises."""
        while True:
            for quantity in [x for x in self.unread if self.levels[x] <= level and self._has_room]:
                self._read(quantity)
                self.unread.remove(quantity)
            rated = sorted(
                ((self._level(x), x) for x in self.offers if not at_hand or self._is_at_hand(x)),
                key=lambda pair: pair[0],
            )
            if not (due := [pair for pair in rated if pair[0] <= level]):
                return
            for own, offer in due:
                if self._has_room or not own:
                    self._take(offer.instance, own)
                self.offers.remove(offer)

    def _selections(self) -> Iterator[tuple[Term, ...] | None]:
        """Few facts that may give the goal: z3 fails on a nonlinear question among many."""
        shown, budget = self.goal.conclusion, self.search.effort.z3
        offered = (*self.given, *self.facts)
        yield needed(offered, shown, budget)
        if all(map(is_linear, (shown, *self.given))) and self.search.routine:
            return
        stated = set(atoms(shown))
        among = [x for x in offered if x not in self.links and set() < set(atoms(x)) <= stated]
        if is_equation(shown) and any(is_equation(x) and len(atoms(x)) > 1 for x in among):
            signs = (x for x in among if is_equation(x) or (x.op == "lt" and len(atoms(x)) == 1))
            yield (*filter(is_simple, self.given), *signs)[:_FEW]
        # Most numbers that are not zero are positive.
        sides = shown.args[0].args if is_inequation(shown) else ()
        aim = make("lt", *map(t.real_part, sides[::-1])) if sides else shown
        if (core := selected(offered, aim, 4 * budget)) is not None:
            inside = {x for formula in (shown, *core) for x in unknowns(formula)}
            yield core
            yield tuple(x for x in offered if x in core or _says_little(x, inside))
        fewer = related((x for x in offered if x not in self.expansions), shown)
        if len(self.facts.keys() & fewer) <= _FEW and not self.search.routine:
            yield fewer
        if self.asked_plainly or self.search.routine:
            return
        self.asked_plainly = True
        own = [x for x, level in self.levels.items() if not level]
        plain = (
            x
            for x in offered
            if x in self.links or (set(atoms(x)) <= set(own) and len(atoms(x)) <= 1)
        )
        if len(meanings := related(plain, shown)) <= 2 * _FEW:
            yield meanings

    def conclusion(self) -> Proof | None:
        self.search.check_time()
        if self.asked == (len(self.facts), self.search.effort.z3):
            return None
        self.asked = len(self.facts), self.search.effort.z3
        for used in (x for x in self._selections() if x is not None):
            last = self.search.tried(partial(_by_elimination, used), self.goal)
            if last := last or self.search.z3(used, self.goal.conclusion, whole="rank" in self.ops):
                draft = Draft(self.goal)
                for fact in (self.facts[x] for x in used if x in self.facts):
                    draft.have(fact.formula, fact.proof())
                return draft.note("The rest is arithmetic.").finish(last)
        return None


def _by_elimination(used: tuple[Term, ...], search: Attempt, goal: Goal) -> Proof | None:
    """Equations that give a quantity are substituted: z3 is slow on products of complex numbers."""
    if not all(map(is_equation, (goal.conclusion, *used))) or is_linear(goal.conclusion):
        return None
    draft = Draft(Goal((*used, *filter(is_simple, goal.hypotheses)), goal.conclusion))
    for _ in used:
        known = [as_rewrite(h) for h in draft.goal.hypotheses if is_equation(h) and atoms(h)]
        both = (x for one in known for x in (one, one.reversed()))
        usable = [x for x in both if x.before in atoms(x.before) and x.before not in atoms(x.after)]
        if not usable:
            break
        chosen = max(usable, key=lambda x: size(x.before))
        spent = (chosen.equation, chosen.reversed().equation)
        rewrite_goal(draft, replacing(chosen), [h for h in draft.goal.hypotheses if h not in spent])
        forget(draft, *spent)
    return draft.finish(search.identity)


def _says_little(formula: Term, inside: set[Term]) -> bool:
    """Whether it only gives the sign or the conjugate of some of these unknowns."""
    own = [x for x in unknowns(formula) if x.sort.is_number and (x.op == "var" or x.op in words(x))]
    is_conjugate = formula.op == "eq" and formula.args[0].op == "conj"
    return bool(own) and inside.issuperset(own) and (is_conjugate or len(atoms(formula)) <= 1)


@t.remembered
def _hides_an_equation(formula: Term) -> bool:
    """Whether an equation of matrices is denied, or is one side of an equivalence or the like."""
    parts = (x for x in formula.args if x.sort.kind == "boolean")
    return any(is_matrix_equation(x) or _hides_an_equation(x) for x in parts)


def _speaks_of_zero(law: Law) -> bool:
    return any(map(_hides_an_equation, (law.conclusion, *law.premises)))


def _conditions(instance: Instance) -> list[Term]:
    """The premises that compare quantities: z3 is left to see whether they hold."""
    comparisons = (
        x for x in instance.premises if x.op in ("le", "lt", "eq") and not is_matrix_equation(x)
    )
    return [x for x in comparisons if has_matrices(x) and not is_simple(x)]


def by_quantities(search: Attempt, goal: Goal, levels: int = 2, far: bool = False) -> Proof | None:
    """Unless `far`, only with quantities that are smaller than those in sight."""
    if search.routine and not search.chain:
        return None
    key = ("quantities", goal, search.routine, search.chain > 1)
    if key not in search.memory:
        search.memory[key] = Quantities(search, goal)
    known: Quantities = search.memory[key]
    if far:
        known.widen()
    elif search.routine and (proof := known.conclusion()):
        return proof
    stages = [(0, True), (0, False), (1, True), (1, False)][: 2 * levels]
    if is_equation(goal.conclusion) and levels == 1:
        stages.insert(1, (1, True))
    for level, at_hand in [(k, False) for k in range(2, search.chain + 2)] if far else stages:
        if (level, at_hand) == (1, False) and not search.routine:
            known.join()
        with search.limited(chain=max(0, search.chain - 1)):
            known.grow(level, at_hand)
        if proof := known.conclusion():
            return proof
    search.ran_short |= far and bool(known.offers)
    return None
