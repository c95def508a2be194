"""A result as laws: each has premises and one conclusion, for all values of its variables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.sorts import INTEGER, SortError
from ...language.terms import Term, make
from ..library import result
from ..outline import Line
from ..steps.attempt import following, is_equation
from ..steps.deciding import is_simple, unknowns
from ..steps.drafts import Draft, Proof, from_hypotheses, indented, required, silent
from ..steps.instances import Clause, clauses
from .forms import words
from .matching import Matcher, Values

_MAX_COMPLETIONS = 12
_READABLE = 240


@dataclass(frozen=True, eq=False)
class Law:
    """`name` is that of a result, or empty for a hypothesis.

    Of an equivalence, `route` has the clause that holds it and one of its implication in the
    `direction` 1 or −1. A premise that only names a term, as in X == A*B, is one of the
    `definitions`, and the term stands for X in the rest.
    """

    name: str
    route: tuple[Clause, ...]
    direction: int
    definitions: tuple[tuple[Term, Term], ...]
    premises: tuple[Term, ...]
    conclusion: Term

    @cached_property
    def variables(self) -> tuple[Term, ...]:
        return tuple(v for x in self.route for v in x.variables if v not in dict(self.definitions))

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """The compound terms of the conclusion that neither a ring nor z3 looks into."""
        return atoms(self.conclusion)

    @cached_property
    def leading(self) -> tuple[Term, ...]:
        """Those terms that settle all matrices and sequences, but for those of the premises."""
        given = frozenset().union(*(x.free for x in self.premises if not is_simple(x)))
        subjects = {v for v in self.conclusion.free if v in self.variables and not v.sort.is_number}
        whole = tuple(x for x in self.terms if subjects <= x.free)
        return whole or tuple(x for x in self.terms if subjects - given <= x.free)

    @cached_property
    def needs(self) -> frozenset[str]:
        """The words of the premises that the conclusion lacks."""
        return frozenset().union(*map(words, self.premises)) - words(self.conclusion)

    @property
    def is_about_matrices(self) -> bool:
        return is_matrix_equation(self.conclusion)

    def completed(
        self,
        matcher: Matcher,
        values: Values,
        known: Sequence[Term],
        present: Sequence[Term] = (),
        joining: bool = False,
    ) -> Iterator[Values]:
        """With values for the other variables: from the `known` formulas that premises match,
        and the `present` terms that those of the conclusion match. Unless `joining`, those give
        only indices."""
        patterns = [(x, known) for x in self.premises if not is_simple(x)]
        patterns += [(x, present) for x in self.terms if present]
        found: set[frozenset[tuple[Term, Term]]] = set()

        def extended(values: Values, start: int) -> Iterator[Values]:
            if not matcher.is_open(self._essential, values):
                yield values
                return
            for k, (pattern, targets) in list(enumerate(patterns))[start:]:
                missing = (pattern.free & matcher.variables) - values.keys()
                if targets is present and not joining and any(v.sort != INTEGER for v in missing):
                    continue
                for target in targets if missing else ():
                    if target.op == pattern.op and words(pattern) <= words(target):
                        for more in matcher.matches(pattern, target, values):
                            yield from extended(more, k + 1)

        for complete in extended(values, 0):
            if (key := frozenset(complete.items())) not in found:
                found.add(key)
                yield complete
            if len(found) > _MAX_COMPLETIONS:
                return

    @cached_property
    def _essential(self) -> Term:
        return t.all_of([self.conclusion, *(x for x in self.premises if not is_simple(x))])

    def at(self, values: Values) -> Instance | None:
        """Variables that only other parts of the result speak of get any value."""
        values = dict(values)
        try:
            for v in self.variables:
                if v not in values:
                    values[v] = _any_value(v, values, self.premises)
            premises = tuple(t.substitute(x, values) for x in self.premises)
            conclusion = t.substitute(self.conclusion, values)
            values |= {v: t.substitute(term, values) for v, term in self.definitions}
        except SortError:
            return None
        return Instance(self, values, premises, conclusion)


def _any_value(v: Term, values: Values, premises: Sequence[Term]) -> Term:
    sort = t.resized(v.sort, values)
    value = make("zeros", *sort.shape) if sort.shape else t.ZERO
    if make("le", t.ONE, v) in premises:
        value = t.ONE
    indices = tuple(t.variable(f"_k{k}") for k in range(sort.arity))
    return make("lambda", value, bound=indices) if indices else value


@dataclass(frozen=True, eq=False)
class Instance:
    law: Law
    values: Values
    premises: tuple[Term, ...]
    conclusion: Term

    def proof(self, context: Goal, reasons: Sequence[Proof]) -> Proof:
        """Of the conclusion, given the `reasons` for the premises. A line leads it."""
        law, draft = self.law, Draft(context.showing(self.conclusion))
        for premise, reason in zip(self.premises, reasons, strict=True):
            draft.have(premise, silent(reason) if is_simple(premise) else indented(reason))
        formula = law.route[0].formula
        if law.name:
            draft.steps.append(Step("cite", label=law.name))
            draft.goal = draft.goal.assuming(formula)
        for clause in law.route:
            if clause is not law.route[0]:
                equivalence, formula = formula, make("implies", *formula.args[:: law.direction])
                draft.have(formula, following(equivalence))
            values = [self.values[v] for v in clause.variables]
            formula = replace(clause, formula=formula).derive(draft, values, from_hypotheses)
        return (self._line(), *required(lambda _: draft.finish(from_hypotheses), draft.goal))

    def _line(self) -> Line:
        name, text = self.law.name, str(self.conclusion)
        title = result(name).claim.about.replace("{", "(").replace("}", ")") if name else ""
        reason = f"By “{title or name}”" if name else "By a hypothesis"
        cites = (name,) if name else ()
        if len(text) > _READABLE:
            return Line(0, f"{reason}.", (), cites)
        return Line(0, reason + ", {}.", (text,), cites)


@dataclass(frozen=True, eq=False)
class Fact:
    """A consequence of a goal's hypotheses. Its proof is built only if it is used."""

    formula: Term
    proof: Callable[[], Proof]


def is_matrix_equation(formula: Term) -> bool:
    return formula.op == "eq" and formula.args[0].sort.shape is not None


@t.remembered
def atoms(formula: Term) -> tuple[Term, ...]:
    """Of an equation of matrices its compound factors, and otherwise its compound quantities."""
    if is_matrix_equation(formula):
        return tuple(compound_factors(formula))
    return tuple(x for x in unknowns(formula) if not x.sort.shape and x.op in words(x))


def compound_factors(*terms: Term) -> list[Term]:
    """The matrices that are letters of a word but no variables, outer ones first."""
    inside = (x for term in terms for x in _outside_binders(term))
    return [x for x in dict.fromkeys(inside) if x.sort.shape and x.op in words(x)]


@t.remembered
def _outside_binders(term: Term) -> list[Term]:
    inner = () if term.bound else term.args
    return list(dict.fromkeys([term, *(x for arg in inner for x in _outside_binders(arg))]))


@t.remembered
def laws_of(formula: Term, name: str = "") -> tuple[Law, ...]:
    found = []
    for clause in clauses(formula):
        found.append(_law(name, (clause,), 1))
        shown = clause.conclusion
        for direction in (1, -1) if shown.op == "eq" and not is_equation(shown) else ():
            for inner in clauses(make("implies", *shown.args[::direction])):
                if set(inner.variables).isdisjoint(clause.variables):
                    found.append(_law(name, (clause, inner), direction))
    return tuple(found)


def _law(name: str, route: tuple[Clause, ...], direction: int) -> Law:
    variables = {v for clause in route for v in clause.variables}
    premises = [x for clause in route for premise in clause.premises for x in t.conjuncts(premise)]
    conclusion, definitions = route[-1].conclusion, dict[Term, Term]()
    while named := next((x for x in premises if _defines(x, variables)), None):
        change = {named.args[0]: named.args[1]}
        premises = [t.substitute(x, change) for x in premises if x is not named]
        conclusion = t.substitute(conclusion, change)
        definitions = {v: t.substitute(x, change) for v, x in definitions.items()} | change
    return Law(name, route, direction, tuple(definitions.items()), tuple(premises), conclusion)


def _defines(premise: Term, variables: set[Term]) -> bool:
    if not is_equation(premise):
        return False
    v, value = premise.args
    compound = value.op in ("add", "mul", "matrix", "sum", "above", "beside", "inv", "pinv")
    fits = v.sort.kind != "integer" and value.sort.fits(v.sort)
    return v in variables and compound and fits and v not in value.free
