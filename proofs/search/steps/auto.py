"""The search that closes a goal unaided, given at most the hypotheses to lean on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.functions import reciprocal
from ...language.sorts import INTEGER, same_shape
from ...language.terms import Term, make
from ..outline import NoProofError
from .analogy import by_congruence, like_a_known_equation, like_a_quantified_hypothesis
from .deciding import (
    at_a_glance,
    by_arithmetic,
    by_computation,
    by_everything_known,
    by_z3,
    is_simple,
    related,
    unknowns,
)
from .drafts import Draft, Proof, Tactic, each_part, from_hypotheses, new_variable, required
from .identities import Rewrite, by_identity, from_difference, have_provisos
from .linking import by_linked_arithmetic
from .reductions import entrywise, termwise
from .rewriting import Rule, rules_from
from .simplifier import Simplifier, with_cases_decided
from .substitution import restate_signs

_MAX_SETBACKS = 400


@dataclass(frozen=True)
class Auto:
    """A tactic. `hints` are the hypotheses to use, `rules` the equations among them,
    and `hidden` the hypotheses to keep from nonlinear arithmetic.

    `stuck` collects the goals that stayed open, most telling first.
    """

    hints: tuple[Term, ...] = ()
    hidden: frozenset[Term] = frozenset()
    rules: tuple[Rule, ...] = ()
    entries: bool = False
    depth: int = 8
    stuck: list[Goal] | None = None

    def __call__(self, goal: Goal) -> Proof | None:
        shown = goal.conclusion
        if proof := from_hypotheses(goal):
            return proof
        if self.stuck is not None and len(self.stuck) > _MAX_SETBACKS:
            return None
        if shown.op == "and":
            return each_part(goal, self)
        if shown.bound and (proof := _by_logic(goal) or like_a_quantified_hypothesis(goal)):
            return proof
        if not shown.free and (proof := by_everything_known(goal) or by_computation(goal)):
            return proof
        if shown.op in ("forall", "implies"):
            return Draft(goal).introduce().finish(self)
        for tactic in self._tactics(goal):
            try:
                if proof := tactic(goal):
                    return proof
            except NoProofError as error:
                self._record(*error.leads)
        self._record(goal)
        return None

    def _record(self, *goals: Goal) -> None:
        if self.stuck is not None:
            self.stuck.extend(goals)

    @property
    def deeper(self) -> Auto:
        return replace(self, depth=self.depth - 1)

    def _tactics(self, goal: Goal) -> Iterator[Tactic]:
        shown = goal.conclusion
        equation = shown.op == "eq" and shown.args[0].sort.kind != "boolean"
        if equation:
            yield from (by_identity, self._from_hints_alone)
        yield by_everything_known
        if equation and self.depth > 0:
            yield like_a_known_equation
            yield self.equation
        if is_simple(shown) and not self.hints:
            yield by_arithmetic
        if self.depth <= 0:
            return
        if shown.op == "exists":
            yield self._witness
        elif shown.op == "eq" and not equation:
            yield lambda g: in_both_directions(g, self.deeper)
        elif shown.op == "psd":
            yield self._like_a_hypothesis
        yield lambda g: by_linked_arithmetic(g, self.hints, self.hidden, self._simplifier())
        if equation and not self.hints:
            known = (rule for h in goal.hypotheses for rule in rules_from(h, asked_for=False))
            if rules := tuple(rule for rule in known if not is_simple(rule.clause.conclusion)):
                yield replace(self, hints=goal.hypotheses, rules=self.rules + rules).equation
        if shown.op in ("eq", "le"):
            yield self._termwise
        if equation:
            yield self._congruence
        if shown.op == "or":
            yield lambda g: either(g, self.deeper)

    def _from_hints_alone(self, goal: Goal) -> Proof | None:
        """Where the hints speak of every unknown in the goal, nothing need be expanded."""
        shown = goal.conclusion
        spoken = {x for hint in self.hints for x in unknowns(hint)}
        if not self.hidden or not spoken >= {x for x in unknowns(shown) if x.op != "var"}:
            return None
        return by_z3(
            related((h for h in goal.hypotheses if h not in self.hidden), shown), shown, "real"
        )

    def _simplifier(self) -> Simplifier:
        return Simplifier(self.rules, self.entries)

    def equation(self, goal: Goal) -> Proof | None:
        left, right = goal.conclusion.args
        draft = Draft(goal)
        if cases := with_cases_decided(goal, goal.conclusion):
            draft.have(cases.equation, cases.proof)
            draft.suffices(
                cases.after, lambda _: by_z3((cases.equation, cases.after), cases.before)
            )
            return draft.finish(self.equation)
        have_provisos(draft, left, right)
        restate_signs(draft, left, right)
        gap, zero = t.minus(left, right), t.zero_like(left)
        change = self._simplifier().simplify(draft.goal, gap)
        rest = change.after if change else gap
        proof = self._vanishes(draft.goal.showing(t.equal(rest, zero)))
        if proof is None:
            return None
        vanishing = Rewrite(rest, zero, proof)
        return draft.finish(
            from_difference(
                draft.goal, left, right, change.then(vanishing) if change else vanishing
            )
        )

    def _vanishes(self, goal: Goal) -> Proof | None:
        """A simplified term is zero: outright, in each case, or entry by entry."""
        rest, zero = goal.conclusion.args
        if proof := by_identity(goal):
            return proof
        polynomial = normalise(rest)
        plain = goal.showing(t.equal(p.written(polynomial, rest.sort.shape), zero))
        self._record(plain)
        atoms = sorted(
            {base for part in polynomial for base, _ in part.factors}, key=lambda x: x.rank
        )
        inside = list(t.subterms(plain.conclusion))
        concrete = any(
            x.op in ("matrix", "table", "entry") for x in (*inside, *t.subterms(*self.hints))
        )
        draft = Draft(goal).suffices(
            plain.conclusion,
            lambda g: (
                Draft(g)
                .apply("via", plain.conclusion.args[0], by=[by_identity])
                .finish(from_hypotheses)
            ),
        )
        if not rest.sort.shape and (proof := by_everything_known(plain)):
            return draft.finish(proof)
        if self.depth <= 0:
            return None
        condition = next(filter(None, map(_branching, (*atoms, *inside))), None)
        if condition and condition.free <= plain.conclusion.free and _is_open(goal, condition):
            return draft.apply("cases", condition, by=[self.deeper._case]).finish(self.deeper._case)
        if rest.sort.shape and concrete:
            row = new_variable(t.variable("i"), goal)
            entrywise(draft, row, new_variable(t.variable("j"), goal, row))
            return draft.finish(self.deeper.equation)
        if concrete and not self.entries and any(x.op == "trace" for x in inside):
            return draft.finish(replace(self, entries=True).equation)
        return None

    def _case(self, goal: Goal) -> Proof | None:
        if proof := by_everything_known(goal):
            return proof
        # At the edge of a range, an inequality leaves one value.
        draft, case = Draft(goal), goal.hypotheses[-1]
        bound = case.args[0] if case.op == "not" else case
        if bound.op == "le" and is_simple(bound):
            low, high = bound.args
            draft.attempt(
                t.equal(t.plus(high, t.ONE) if case.op == "not" else high, low), at_a_glance
            )
        return draft.finish(self.equation)

    def _termwise(self, goal: Goal) -> Proof | None:
        draft = Draft(goal)
        try:
            termwise(draft, new_variable(t.variable("k"), goal))
        except NoProofError:
            return None
        return draft.finish(self.deeper)

    def _congruence(self, goal: Goal) -> Proof | None:
        if goal.conclusion.args[0].op in ("add", "mul"):
            return None
        return by_congruence(goal, self.deeper)

    def _like_a_hypothesis(self, goal: Goal) -> Proof | None:
        shown = goal.conclusion
        for known in reversed(goal.hypotheses):
            if known.op == shown.op and same_shape(
                known.args[0].sort.shape, shown.args[0].sort.shape
            ):
                draft, link = Draft(goal), t.equal(shown.args[0], known.args[0])
                if draft.attempt(link, self.deeper):
                    return draft.finish(by_everything_known)
        return None

    def _witness(self, goal: Goal) -> Proof | None:
        bound, body = goal.conclusion.bound[0], goal.conclusion.args[0]
        in_sight = frozenset().union(goal.conclusion.free, *(h.free for h in goal.hypotheses))
        for value in (
            *_solutions(bound, body),
            *sorted((v for v in in_sight if v.sort == bound.sort), key=lambda v: v.name),
        ):
            if value.sort.fits(bound.sort):
                draft = Draft(goal).apply("witness", value)
                # Where a quotient is the witness, its remainder says what it is.
                for quotient in (
                    x
                    for x in t.subterms(*goal.hypotheses)
                    if value.op == "floor" and x.op == "mod" and x.free <= in_sight
                ):
                    a, b = quotient.args
                    draft.attempt(t.equal(quotient, t.minus(a, t.times(b, value))), by_identity)
                if proof := draft.finish(self.deeper):
                    return proof
        return None


def in_both_directions(goal: Goal, tactic: Tactic, narrated: bool = False) -> Proof | None:
    sides, draft = goal.conclusion.args, Draft(goal)
    directions = (make("implies", *sides), make("implies", *sides[::-1]))
    for direction in directions:
        if narrated:
            draft.note("Show {}:", direction)
        draft.have(direction, required(tactic, goal.showing(direction)))
    return draft.finish(by_z3(directions, goal.conclusion) or by_everything_known)


def either(goal: Goal, tactic: Tactic) -> Proof | None:
    """Where the first of some alternatives fails, one of the others holds."""
    first, *others = goal.conclusion.args
    draft = Draft(goal).apply("cases", first, by=[by_everything_known])
    rest = others[0] if len(others) == 1 else make("or", *others)
    return draft.have(rest, tactic).finish(by_everything_known)


def _by_logic(goal: Goal) -> Proof | None:
    """A quantified conclusion that stands inside a hypothesis, such as an equivalence."""
    wanted = t.anonymous(goal.conclusion)
    inside = (x for h in goal.hypotheses if not h.bound for x in unknowns(h) if x.bound)
    return by_everything_known(goal) if wanted in map(t.anonymous, inside) else None


def _is_open(goal: Goal, condition: Term) -> bool:
    return condition not in goal.hypotheses and make("not", condition) not in goal.hypotheses


def _branching(term: Term) -> Term | None:
    """The condition that a term by cases turns on."""
    x, y = (term.args[0], term.args[-1]) if term.args else (term, term)
    if term.op == "abs" and x.sort.kind != "complex":
        return make("le", t.ZERO, x)
    return x if term.op == "if" else make("le", x, y) if term.op in ("min", "max") else None


def _solutions(unknown: Term, formula: Term) -> Iterator[Term]:
    """Values that equations in the formula suggest for the unknown."""
    for equation in (part for part in t.conjuncts(formula) if part.op == "eq"):
        for side, other in (equation.args, equation.args[::-1]):
            if side is unknown and unknown not in other.free:
                yield other
        if unknown.sort == INTEGER and equation.args[0].sort.is_number:
            gap = t.minus(*equation.args)
            at_zero, at_one = (normalise(t.substitute(gap, {unknown: x})) for x in (t.ZERO, t.ONE))
            if slope := p.subtract(at_zero, at_one):
                yield make(
                    "floor", t.real_part(t.times(p.written(at_zero), reciprocal(p.written(slope))))
                )
