"""Where a term is defined."""

from collections.abc import Callable, Iterable
from functools import partial

from . import terms as t
from .terms import Term, make


def nonnegative(term: Term) -> Term:
    return make("le", t.ZERO, term)


def positive(term: Term) -> Term:
    return make("lt", t.ZERO, term)


def whole(term: Term) -> Term:
    return t.equal(make("floor", t.real_part(term)), term)


def is_natural(term: Term) -> bool:
    return term.op == "number" and term.data >= 0 and term.sort.kind == "integer"


def requirements(term: Term) -> list[Term]:
    """When an operator is defined, given that its arguments are."""
    match term.op, term.args:
        case ("recip" | "clog", (x,)) | ("mod", (_, x)):
            return [] if x.op == "number" and x.data else [t.nonzero(x)]
        case "sqrt" | "factorial", (x,):
            return [nonnegative(x)]
        case "cfactorial", (x,):
            return [make("or", nonnegative(t.real_part(x)), make("not", whole(x)))]
        case "log", (x,):
            return [positive(x)]
        case "asin" | "acos", (x,):
            return [t.between(t.MINUS_ONE, x, t.ONE)]
        case "int", (x,):
            return [whole(x)]
        case "real", (x,):
            return [t.equal(make("im", x), t.ZERO)]
        case "pow" | "rpow" | "cpow", (base, exponent) if not is_natural(exponent):
            real = [t.equal(make("im", exponent), t.ZERO)] if term.op == "cpow" else []
            at_zero = t.all_of([*real, nonnegative(t.real_part(exponent))])
            signed = [make("or", nonnegative(base), whole(exponent))] if term.op == "rpow" else []
            return [make("or", t.nonzero(base), at_zero), *signed]
        case "entry", (matrix, i, j):
            return [t.inside(matrix, i, j)]
        case "eigenvalue", (matrix, i):
            return [t.equal(t.adjoint(matrix), matrix), t.inside(matrix, i, i)]
        case "singular_value", (matrix, i):
            return [] if i is t.ZERO else [t.inside(matrix, i, i)]
        case "inv", (matrix,):
            return [t.nonzero(make("det", matrix))]
        case "mpow", (matrix, exponent) if not is_natural(exponent):
            return [make("or", nonnegative(exponent), t.nonzero(make("det", matrix)))]
        case "eye" | "zeros" | "matrix", _:
            return [positive(size) for size in term.shape]
        case "forall" | "exists", _:
            return [positive(size) for size in term.bound[0].sort.shape or ()]
    return []


@t.remembered
def definedness(term: Term) -> Term:
    """The condition that a term has a value. Stored certificates prove it in just this form."""
    return _from_parts(term, definedness, requirements(term))


@t.remembered
def domain(term: Term, in_language: bool = True) -> Term:
    """The same condition, in a form that is easier to read and to evaluate.

    Without `in_language` it lets pass what has a value that the language cannot name: an
    eigenvalue of a matrix that is not Hermitian.
    """
    defined = partial(domain, in_language=in_language)
    if term.op == "and" and len(term.args) == 2 and term.args[0] is defined(term.args[1]):
        return t.TRUE
    if term.op in ("forall", "exists") and (ranged := t.quantified_range(term)):
        first, last, body = ranged
        inner = t.implies(t.between(first, term.bound[0], last), defined(body))
        everywhere = inner if inner is t.TRUE else t.for_all(term.bound, inner)
        return t.all_of([defined(first), defined(last), everywhere])
    own = requirements(term)[term.op == "eigenvalue" and not in_language :]
    return _row_by_row(_from_parts(term, defined, own))


def _from_parts(term: Term, defined: Callable[[Term], Term], own: list[Term]) -> Term:
    """`and`, `or`, `implies` and `if` read left to right."""
    reached = [t.TRUE] * len(term.args)
    if term.op in ("and", "or", "implies"):
        passed = [make("not", arg) if term.op == "or" else arg for arg in term.args]
        reached = [t.all_of(passed[:k]) for k in range(len(passed))]
    elif term.op == "if":
        reached = [t.TRUE, term.args[0], make("not", term.args[0])]
    sizes = [size for v in term.bound for size in v.sort.shape or ()]
    parts = [t.implies(when, defined(arg)) for when, arg in zip(reached, term.args, strict=True)]
    if term.bound and parts[-1] is not t.TRUE:
        parts[-1] = throughout(term, parts[-1])
    return t.all_of([*map(defined, sizes), *parts, *own])


def throughout(binder: Term, condition: Term) -> Term:
    """The condition on the body of a binder, at every point of its range."""
    indices: list[Term] = []
    for bound in binder.bound:
        indices.append(t.fresh(bound, binder, *indices))
    renamed = t.substitute(condition, dict(zip(binder.bound, indices, strict=True)))
    return t.for_all(indices, t.implies(t.index_range(binder, *indices), renamed))


@t.remembered
def _row_by_row(condition: Term) -> Term:
    """∀i ∀j (rows and columns ⇒ c) as ∀i (rows ⇒ ∀j (columns ⇒ c)), which can be evaluated."""
    match condition.op, condition.args:
        case "forall", (inner,) if inner.op == "forall" and inner.args[0].op == "implies":
            ranges, body = inner.args[0].args
            match ranges.op, ranges.args:
                case "and", (rows, columns) if inner.bound[0] not in rows.free:
                    row = t.for_all(inner.bound, t.implies(columns, _row_by_row(body)))
                    return t.for_all(condition.bound, t.implies(rows, row))
    if condition.op in ("and", "implies", "forall"):
        return make(condition.op, *map(_row_by_row, condition.args), bound=condition.bound)
    return condition


def guarded(formula: Term) -> Term:
    """A formula that is false where this one is undefined, and otherwise says the same.

    Where this one is merely beyond the language, it is so too.
    """
    condition = domain(formula, in_language=False)
    return formula if condition is t.TRUE else make("and", condition, formula)


def witnessed(formula: Term, holds: bool = True) -> Term:
    """A hypothesis in which an `Exists` asks only its witness to make a matrix Hermitian."""
    if formula.op not in ("and", "or", "not", "implies", "forall", "exists"):
        return formula
    denied = formula.op in ("not", "implies")
    args = [witnessed(x, holds != (denied and k == 0)) for k, x in enumerate(formula.args)]
    if formula.op == "exists" and holds:
        ranged = t.quantified_range(formula)
        body = args[0].args[1] if ranged else args[0]
        if (condition := domain(body)) is not domain(body, in_language=False):
            body = make("and", condition, body)
            args = [make("and", args[0].args[0], body) if ranged else body]
    return make(formula.op, *args, bound=formula.bound)


def with_domains(hypotheses: Iterable[Term]) -> tuple[Term, ...]:
    """Each hypothesis, after the condition that it is defined."""
    parts = (part for hypothesis in hypotheses for part in (domain(hypothesis), hypothesis))
    return tuple(dict.fromkeys(part for part in parts if part is not t.TRUE))


def guards(hypothesis: Term) -> tuple[Term, Term]:
    """The forms in which a certificate may say that a hypothesis is defined."""
    return domain(hypothesis), _row_by_row(definedness(hypothesis))


def probe(part: Term) -> Term:
    """A formula that is true where `part` is defined, and undefined elsewhere."""
    return t.TRUE if domain(part) is t.TRUE else t.equal(part, part)


def probed(condition: Term, value: Term) -> Term:
    """The value, made undefined where a probe is."""
    if condition is t.TRUE:
        return value
    if value.sort.arity:
        indices = t.standard_variables([t.variable("k")] * value.sort.arity, value, condition)
        return make("lambda", probed(condition, make("at", value, *indices)), bound=indices)
    if value.sort.kind == "boolean":
        return make("and", condition, value)
    return make("if", condition, value, value)


def parts_read(term: Term, always: bool) -> set[Term]:
    """The parts that a term may read or, if `always`, those without whose values it has none.

    A part that speaks of a variable bound within the term is none of them, whatever its name.
    """
    seen, pending = set(), [(term, frozenset[Term]())]
    while pending:
        if (place := pending.pop()) not in seen:
            seen.add(place)
            part, bound = place
            args = [(arg, bound) for arg in part.args]
            if part.bound:
                args[-1] = (part.args[-1], bound.union(part.bound))
            if always and part.op in ("and", "or", "implies", "if"):
                del args[1:]
            elif always and part.bound and part.op != "matrix":
                del args[-1]
            pending += args
    return {part for part, bound in seen if bound.isdisjoint(part.free)}
