"""Instances of cited results and of universal hypotheses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product

from ...kernel.normal_form import normalise
from ...kernel.polynomials import rational
from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.sorts import INTEGER, SortError
from ...language.terms import Term
from ..library import is_available, result
from ..outline import NoProofError
from .deciding import at_a_glance, is_simple
from .drafts import Draft, Proof, Tactic, from_hypotheses, new_variable

_MAX_CANDIDATES = 64


def cite(
    draft: Draft,
    name: str,
    values: Mapping[str, Term],
    premises: Tactic | None,
    asked_for: bool = False,
) -> Term:
    """Add an instance of a result, and return it.

    Sizes are read off the matrices given. Variables without a value stay universal. `premises`
    proves the hypotheses that do not mention those; without it all hypotheses are kept.
    """
    if not (asked_for or is_available(name)):
        raise NoProofError(f"{name} comes later in the library")
    cited = result(name)
    statement = cited.statement
    chosen = {v: values[v.name] for v in statement.variables if v.name in values}
    for v, value in list(chosen.items()):
        for size, actual in zip(v.sort.shape or (), value.sort.shape or (), strict=False):
            if size.op == "var":
                chosen.setdefault(size, actual)
    universal: list[Term] = []
    for v in statement.variables:
        if v not in chosen:
            like = t.variable(v.name, t.resized(v.sort, chosen))
            chosen[v] = new_variable(like, draft.goal, *chosen.values())
            universal.append(chosen[v])
    hypotheses = [
        part for h in statement.hypotheses for part in t.conjuncts(t.substitute(h, chosen))
    ]
    kept = [h for h in hypotheses if premises is None or not h.free.isdisjoint(universal)]
    instance = t.for_all(
        universal, t.implies(t.all_of(kept), t.substitute(statement.conclusion, chosen))
    )

    def from_result(goal: Goal) -> Proof | None:
        inner = Draft(goal)
        if premises:
            due = [h for h in hypotheses if h not in kept]
            plain = [h for h in due if is_simple(h) and inner.attempt(h, at_a_glance)]
            inner.have(t.all_of(h for h in due if h not in plain), premises)
        for v in universal:
            inner.apply("fix", v)
        if kept and instance is not t.TRUE:
            inner.apply("assume")
        inner.steps.append(Step("cite", label=name))
        inner.goal = inner.goal.assuming(cited.formula)
        formula = cited.formula
        if statement.variables:
            inner.apply("specialise", formula, *map(chosen.__getitem__, statement.variables))
        for v in statement.variables:
            formula = t.body_at(formula, chosen[v])
        if t.all_of(statement.hypotheses) is not t.TRUE:
            inner.apply("detach", formula, by=[from_hypotheses])
        return inner.finish(from_hypotheses)

    draft.have(instance, from_result)
    return instance


def try_citing(draft: Draft, name: str, premises: Tactic | None, **values: Term) -> Term | None:
    """`cite` for the search's own use: None when the result does not apply."""
    try:
        return cite(draft, name, values, premises)
    except (NoProofError, SortError):
        return None


def specialise(draft: Draft, formula: Term, values: Sequence[Term], guards: Tactic) -> Term:
    """Add a known formula at `values`, proving the premises that stand before a quantifier."""
    for value in values:
        while formula.op == "implies":
            formula = detach(draft, formula, guards)
        draft.apply("specialise", formula, value)
        formula = t.body_at(formula, value)
    return formula


def detach(draft: Draft, implication: Term, premise: Tactic) -> Term:
    draft.apply("detach", implication, by=[premise])
    return implication.args[1]


@dataclass(frozen=True)
class Clause:
    """A conclusion inside a formula, below quantifiers, premises and conjunctions."""

    formula: Term
    path: tuple[int, ...]
    variables: tuple[Term, ...]
    premises: tuple[Term, ...]
    conclusion: Term

    def derive(
        self, draft: Draft, values: Sequence[Term], premises: Tactic, eager: bool = True
    ) -> Term:
        """Add the clause at `values`. Unless `eager`, premises after the last quantifier stay."""
        formula, remaining = self.formula, list(values)
        for turn in self.path:
            if not (eager or remaining):
                break
            if formula.op == "forall":
                formula = specialise(draft, formula, [remaining.pop(0)], premises)
            elif formula.op == "implies":
                formula = detach(draft, formula, premises)
            else:
                formula = formula.args[turn]
        return formula

    def candidates(self, pattern: Term, *targets: Term) -> Iterator[tuple[Term, ...]]:
        """Values for the variables at which `pattern` might speak of something in the targets."""
        in_sight = frozenset().union(*(target.free for target in targets))
        present = [x for x in t.subterms(*targets) if x.op in ("at", "entry")]
        choices = [_choices(v, pattern, present, in_sight) for v in self.variables]
        return islice(product(*choices), _MAX_CANDIDATES)


def _head(term: Term) -> Term:
    return _head(term.args[0]) if term.op in ("at", "entry", "transpose", "conj") else term


def _choices(v: Term, pattern: Term, present: list[Term], in_sight: frozenset[Term]) -> list[Term]:
    variables = sorted((x for x in in_sight if x.sort.fits(v.sort)), key=lambda x: x.name)
    if v.sort != INTEGER:
        return variables
    found: list[Term] = []
    for use in (x for x in t.subterms(pattern) if x.op in ("at", "entry")):
        alike = [x for x in present if x.op == use.op and _head(x) is _head(use)]
        for place, index in enumerate(use.args[1:], 1):
            offset = rational(normalise(t.minus(index, v)))
            if offset is not None:
                places = slice(1, 3) if use.args[0].op == "transpose" else slice(place, place + 1)
                indices = (i for x in alike for i in x.args[places] if i.free <= in_sight)
                found += [t.minus(i, t.number(offset)) for i in indices]
    guesses = [*variables, *(t.plus(x, t.ONE) for x in variables), t.ZERO]
    return list(dict.fromkeys(found or guesses))


@t.remembered
def clauses(formula: Term) -> tuple[Clause, ...]:
    if formula.op == "and":
        return tuple(clause for part in formula.args for clause in clauses(part))

    def walk(so_far: Clause) -> Iterator[Clause]:
        inner = so_far.conclusion
        variables, premises = so_far.variables, so_far.premises
        if inner.op == "forall":
            variables += inner.bound
        elif inner.op == "implies":
            premises += inner.args[:1]
        elif inner.op != "and":
            yield from [so_far] if len(set(variables)) == len(variables) else []
            return
        for k in (1,) if inner.op == "implies" else range(len(inner.args)):
            yield from walk(Clause(formula, (*so_far.path, k), variables, premises, inner.args[k]))

    return tuple(walk(Clause(formula, (), (), (), formula)))
