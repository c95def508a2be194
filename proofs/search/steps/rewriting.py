"""Known equations as rules that rewrite a factor or subword of a monomial."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from gmpy2 import mpq

from ...kernel import polynomials as p
from ...kernel.normal_form import normalise
from ...kernel.polynomials import Monomial, Polynomial
from ...kernel.rules import Goal
from ...language import terms as t
from ...language.sorts import SortError
from ...language.terms import Term, make
from ..outline import NoProofError
from .deciding import at_a_glance
from .drafts import ASSUMPTION, Draft, Proof, Tactic, from_hypotheses
from .identities import Rewrite, combined, restated, side_condition
from .instances import Clause, clauses, try_citing
from .substitution import fixed_variables, substituted

_MATRIX_VIEWS = ((), ("transpose",), ("conj",), ("transpose", "conj"))
_NUMBER_VIEWS = ((), ("conj",))


@dataclass(frozen=True)
class Rule:
    """An equation inside a known formula. `origin` holds the steps that make the formula known."""

    clause: Clause
    backwards: bool = False
    asked_for: bool = True  # otherwise it is used only where it plainly makes progress
    origin: Proof = ()

    @property
    def sides(self) -> tuple[Term, Term]:
        left, right = self.clause.conclusion.args
        return (right, left) if self.backwards else (left, right)

    def instance(self, context: Goal, values: tuple[Term, ...], premises: Tactic) -> Rewrite:
        draft = Draft(context.assuming(self.clause.formula))
        left, right = self.clause.derive(draft, values, premises).args
        forwards = Rewrite(left, right, (*self.origin, *draft.steps, *ASSUMPTION))
        return forwards.reversed() if self.backwards else forwards


def rules_from(
    formula: Term, backwards: bool = False, asked_for: bool = True, origin: Proof = ()
) -> list[Rule]:
    equations = (c for c in clauses(formula) if c.conclusion.op == "eq")
    usable = (c for c in equations if c.conclusion.args[0].sort.kind != "boolean")
    return [Rule(clause, backwards, asked_for, origin) for clause in usable]


def penrose_rules(context: Goal, pseudoinverse: Term) -> list[Rule]:
    draft = Draft(context.showing(t.FALSE))
    known = try_citing(draft, "penrose_rules", side_condition, A=pseudoinverse.args[0])
    return rules_from(known, origin=tuple(draft.steps)) if known else []


def settled(context: Goal, term: Term) -> Rewrite:
    """The term with fixed variables replaced, also where only its normal form shows them."""
    total = Rewrite(term, term, ASSUMPTION)
    for _ in range(8):
        plain = p.written(normalise(total.after), term.sort.shape)
        if change := substituted(context, total.after):
            total = total.then(change)
        elif change := substituted(context, plain):
            total = total.then(restated(context, total.after, plain)).then(change)
        else:
            break
    return total


def _viewed(term: Term, view: tuple[str, ...]) -> Term:
    for op in view:
        term = make(op, term)
    return term


def _pattern(left: Polynomial, right: Polynomial) -> Monomial | None:
    """The monomial of the left side that the equation is solved for."""
    surviving = [m for m in left if left[m] != right.get(m) and (m.factors or m.word or m.exponent)]
    return max(surviving, key=p.order, default=None)


def _makes_progress(pattern: Monomial, rest: Polynomial) -> bool:
    """Each new monomial is smaller, or is free of something that the pattern speaks of."""
    subjects = {v for v in p.written_monomial(pattern).free if not v.sort.is_number}
    return all(p.order(m) < p.order(pattern) or subjects - p.written_monomial(m).free for m in rest)


def _cofactors(part: Monomial, pattern: Monomial) -> tuple[Term, Term] | None:
    """What stands to the left and right of the pattern in the monomial."""
    powers = dict(part.factors)
    for base, k in pattern.factors:
        if powers.get(base, 0) * k < k * k:
            return None
        powers[base] -= k
    size = len(pattern.word)
    start = next(
        (k for k in range(len(part.word) + 1) if part.word[k : k + size] == pattern.word), None
    )
    if start is None or not pattern.exponent <= part.exponent:
        return None
    scalars = p.monomial(part.turn - pattern.turn, dict(part.exponent - pattern.exponent), powers)
    before = p.multiply(scalars, {Monomial(word=part.word[:start]): mpq(1)})
    return p.written(before), p.written_monomial(Monomial(word=part.word[start + size :]))


def _quickly(goal: Goal) -> Proof | None:
    return (
        from_hypotheses(goal)
        or at_a_glance(goal)
        or (side_condition(goal) if goal.conclusion.op == "not" else None)
    )


def rewritten(context: Goal, part: Monomial, rules: list[Rule]) -> Rewrite | None:
    """Apply the first rule that fits. `before` is the monomial, rearranged."""
    target = p.written_monomial(part)
    fixed = fixed_variables(context)
    for rule in rules:
        left, right = rule.sides
        subjects = {v for v in left.free if not v.sort.is_number} - {*rule.clause.variables, *fixed}
        if subjects and subjects.isdisjoint(target.free):
            continue
        for values in rule.clause.candidates(left, target):
            try:
                chosen = dict(zip(rule.clause.variables, values, strict=True))
                sides = t.substitute(left, chosen), t.substitute(right, chosen)
                for found in _uses(context, part, rule, values, *sides):
                    return found
            except (NoProofError, SortError):
                continue
    return None


def _uses(
    context: Goal, part: Monomial, rule: Rule, values: tuple[Term, ...], left: Term, right: Term
) -> Iterator[Rewrite]:
    is_fixed = not left.free.isdisjoint(fixed_variables(context))
    prepared = settled(context, left) if is_fixed else Rewrite(left, left, ASSUMPTION)
    images: list[Polynomial] = []
    for view in _MATRIX_VIEWS if left.sort.shape else _NUMBER_VIEWS:
        source, image = _viewed(prepared.after, view), _viewed(right, view)
        pattern = _pattern(normalise(source), normalise(image))
        # The adjoint of A.H == A would undo it.
        if not pattern or any(pattern in earlier for earlier in images):
            continue
        gap = normalise(t.minus(source, image))
        rest = {m: c for m, c in gap.items() if m != pattern}
        if not (rule.asked_for or _makes_progress(pattern, rest)):
            continue
        images.append(rest)
        around = _cofactors(part, pattern)
        if not around or bool(pattern.word) != bool(left.sort.shape):
            continue
        equation = rule.instance(context, values, _quickly)
        equation = prepared.reversed().then(equation) if is_fixed else equation
        for op in view:
            equation = combined(op, equation)
        # pattern = pattern + (image − source)/c, and on the right the pattern cancels.
        scale = t.number(1 / gap[pattern])
        others = t.minus(p.written_monomial(pattern), t.times(scale, source))
        solved = combined("add", others, combined("mul", scale, equation))
        yield combined("mul", around[0], solved, around[1])
