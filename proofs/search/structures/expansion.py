"""Entries, traces and norms of matrix expressions, written out as sums of their formulas."""

from __future__ import annotations

from ...kernel.rules import Goal, Step
from ...language import terms as t
from ...language.terms import Term, make
from ..steps.attempt import Attempt, raised
from ..steps.drafts import ASSUMPTION, Draft, new_variable, required
from ..steps.identities import Rewrite, in_arguments
from .pieces import chained

_BY_ENTRIES = ("add", "mul", "transpose", "conj", "hadamard", "beside", "above")


class Placeholders:
    """Variables in place of subterms. An identity in them is quick, and has no side conditions."""

    def __init__(self, context: Goal, *around: Term) -> None:
        self.context, self.around = context, around
        self.variables: dict[Term, Term] = {}

    def __call__(self, term: Term) -> Term:
        if term not in self.variables:
            like = t.variable("part", term.sort)
            taken = (*self.around, *self.variables.values())
            self.variables[term] = new_variable(like, self.context, *taken)
        return self.variables[term]

    def identity(self, search: Attempt, before: Term, after: Term) -> Rewrite:
        equation = t.equal(before, after)
        general = t.for_all(self.variables.values(), equation)
        draft = Draft(self.context.showing(general))
        for v in self.variables.values():
            draft.apply("fix", v)
        proof = (Step("have", (general,)), *draft.steps, *required(search.identity, draft.goal))
        values = {v: term for term, v in self.variables.items()}
        left, right = t.substitute(equation, values).args
        return Rewrite(
            left, right, (*proof, Step("specialise", (general, *self.variables)), *ASSUMPTION)
        )


def _skeleton(matrix: Term, hidden: Placeholders) -> Term:
    if matrix.op == "number":
        return matrix
    if matrix.op == "matrix":
        formula = hidden(make("lambda", matrix.args[2], bound=matrix.bound))
        return make("matrix", *matrix.shape, make("at", formula, *matrix.bound), bound=matrix.bound)
    if matrix.sort.shape and matrix.op in _BY_ENTRIES:
        return make(matrix.op, *(_skeleton(arg, hidden) for arg in matrix.args))
    return hidden(matrix)


def _total(index: Term, size: Term, summand: Term) -> Term:
    if size is t.ONE:
        return t.substitute(summand, {index: t.ZERO})
    return make("sum", t.ZERO, t.minus(size, t.ONE), summand, bound=(index,))


def entry(matrix: Term, i: Term, j: Term) -> Term:
    """The formula of an entry, without proof."""
    op, args = matrix.op, matrix.args
    if op == "matrix":
        return t.body_at(matrix, i, j)
    if op in ("eye", "zeros"):
        return make("if", t.equal(i, j), t.ONE, t.ZERO) if op == "eye" else t.ZERO
    if op == "transpose":
        return entry(args[0], j, i)
    if op in ("add", "conj", "hadamard"):
        return make("mul" if op == "hadamard" else op, *(entry(x, i, j) for x in args))
    if op == "beside":
        size = args[0].shape[1]
        sides = entry(args[0], i, j), entry(args[1], i, t.minus(j, size))
        return make("if", make("lt", j, size), *sides)
    if op == "above":
        size = args[0].shape[0]
        sides = entry(args[0], i, j), entry(args[1], t.minus(i, size), j)
        return make("if", make("lt", i, size), *sides)
    if op != "mul":
        return make("entry", matrix, i, j)
    numbers = [x for x in args if not x.sort.shape]
    first, *others = (x for x in args if x.sort.shape)
    if not others:
        return t.times(*numbers, entry(first, i, j))
    k = t.fresh(t.variable("k"), matrix, i, j)
    summand = t.times(entry(first, i, k), entry(t.times(*others), k, j))
    return t.times(*numbers, _total(k, first.shape[1], summand))


def is_compound(matrix: Term) -> bool:
    return matrix.op in ("matrix", "eye", "zeros", *_BY_ENTRIES)


def written_out(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    """Everywhere but inside the matrices that have no formula, such as inverses."""

    def change(place: Goal, inner: Term) -> Rewrite | None:
        if not inner.args or inner.sort.shape or inner.sort.arity:
            return None
        if first := _one_level(search, place, inner):
            return chained(first, change, place, inner)
        return in_arguments(place, inner, change)

    return change(context, term)


def _one_level(search: Attempt, context: Goal, term: Term) -> Rewrite | None:
    op, args = term.op, term.args
    if op == "trace":
        return search.lemma(context, "trace_diagonal", A=args[0])
    if op == "pow" and args[0].op == "norm" and args[1] is t.number(2):
        return search.lemma(context, "norm_entries", A=args[0].args[0])
    if op == "pow" and args[0].op == "abs" and args[1] is t.number(2):
        hidden = Placeholders(context, term)
        z = hidden(args[0].args[0])
        square = t.times(make("conj", z), z) if z.sort.kind == "complex" else raised(z, 2)
        square = t.real_part(square)
        return hidden.identity(search, raised(make("abs", z), 2), square)
    if op != "entry":
        return None
    matrix, i, j = args
    hidden = Placeholders(context, term)
    if matrix.op == "sum":
        k = new_variable(matrix.bound[0], context, term)
        each = make("at", hidden(make("lambda", matrix.args[2], bound=matrix.bound)), k)
        whole = make("sum", *matrix.args[:2], each, bound=(k,))
        parts = make("sum", *matrix.args[:2], make("entry", each, i, j), bound=(k,))
        return hidden.identity(search, make("entry", whole, i, j), parts)
    if not is_compound(matrix):
        return None
    if matrix.op in ("eye", "zeros"):
        return search.restated(context, term, entry(matrix, i, j))
    skeleton = _skeleton(matrix, hidden)
    return hidden.identity(search, make("entry", skeleton, i, j), entry(skeleton, i, j))
