"""Side conditions: where a term is defined, and where its normal form equals it."""

from collections.abc import Iterator

from ..language import terms as t
from ..language.sorts import INTEGER
from ..language.terms import Term, make
from . import polynomials as p
from .normal_form import conjugate, multiplicands, normalise


def _nonnegative(term: Term) -> Term:
    return make("le", t.ZERO, term)


def _positive(term: Term) -> Term:
    return make("lt", t.ZERO, term)


def _whole(term: Term) -> Term:
    return t.equal(make("floor", term), term)


def _is_natural(term: Term) -> bool:
    return term.op == "number" and term.data >= 0 and term.sort.kind == "integer"


def _domain(term: Term) -> list[Term]:
    """When an operator is defined, given that its arguments are."""
    match term.op, term.args:
        case ("recip" | "clog", (x,)) | ("mod", (_, x)):
            return [] if x.op == "number" and x.data else [t.nonzero(x)]
        case "sqrt" | "factorial", (x,):
            return [_nonnegative(x)]
        case "log", (x,):
            return [_positive(x)]
        case "asin" | "acos", (x,):
            return [t.between(t.MINUS_ONE, x, t.ONE)]
        case "int", (x,):
            return [_whole(x)]
        case "real", (x,):
            return [t.equal(make("im", x), t.ZERO)]
        case "pow" | "rpow" | "cpow", (base, exponent) if not _is_natural(exponent):
            real = [t.equal(make("im", exponent), t.ZERO)] if term.op == "cpow" else []
            at_zero = t.all_of([*real, _nonnegative(t.real_part(exponent))])
            signed = [make("or", _nonnegative(base), _whole(exponent))] if term.op == "rpow" else []
            return [make("or", t.nonzero(base), at_zero), *signed]
        case "entry", (matrix, i, j):
            return [t.inside(matrix, i, j)]
        case "eigenvalue", (matrix, i):
            return [t.equal(t.adjoint(matrix), matrix), t.inside(matrix, i, i)]
        case "singular_value", (matrix, i):
            return [] if i is t.ZERO else [t.inside(matrix, i, i)]
        case "inv", (matrix,):
            return [t.nonzero(make("det", matrix))]
        case "mpow", (matrix, exponent) if not _is_natural(exponent):
            return [make("or", _nonnegative(exponent), t.nonzero(make("det", matrix)))]
        case "eye" | "zeros" | "matrix", _:
            return [_positive(size) for size in term.shape]
        case "forall" | "exists", _:
            return [_positive(size) for size in term.bound[0].sort.shape or ()]
    return []


@t.remembered
def definedness(term: Term) -> Term:
    """The condition that a term has a value. `and`, `or`, `implies` and `if` read left to right."""
    guards = [t.TRUE] * len(term.args)
    if term.op in ("and", "or", "implies"):
        passed = [make("not", arg) if term.op == "or" else arg for arg in term.args]
        guards = [t.all_of(passed[:k]) for k in range(len(passed))]
    elif term.op == "if":
        guards = [t.TRUE, term.args[0], make("not", term.args[0])]
    sizes = [size for v in term.bound for size in v.sort.shape or ()]
    parts = [
        t.implies(guard, definedness(arg)) for guard, arg in zip(guards, term.args, strict=True)
    ]
    if term.bound and parts[-1] is not t.TRUE:
        parts[-1] = _throughout(term, parts[-1])
    return t.all_of([*map(definedness, sizes), *parts, *_domain(term)])


def _throughout(binder: Term, condition: Term) -> Term:
    """The condition on the body of a binder, at every point of its range."""
    indices: list[Term] = []
    for bound in binder.bound:
        indices.append(t.fresh(bound, binder, *indices))
    renamed = t.substitute(condition, dict(zip(binder.bound, indices, strict=True)))
    return t.for_all(indices, t.implies(t.index_range(binder, *indices), renamed))


def _laws_need(term: Term) -> Iterator[Term]:
    """What `normalise` takes for granted at this operator."""
    match term.op, term.args:
        case ("recip", (x,)) | ("mod", (_, x)):
            yield from (t.nonzero(part) for part, _ in multiplicands(x))
        case "sqrt" | "log", _:
            yield from _domain(term)
        case "pow" | "rpow" | "cpow", (base, exponent) if not _is_natural(exponent):
            # With an index put in, a base that cancelled to a constant may no longer do so.
            indexed = any(v.sort == INTEGER for v in base.free)
            literal = None if indexed else p.rational(normalise(base))
            if term.op == "rpow":
                yield _whole(exponent) if literal and literal < 0 else _positive(base)
            elif literal != 0 or term.op == "cpow":
                yield t.nonzero(base)
        case "entry", (matrix, _, _) if matrix.op not in ("var", "at"):
            yield from _domain(term)


@t.remembered
def provisos(term: Term) -> tuple[Term, ...]:
    """Conditions under which a term equals its normal form.

    They bind in both branches of an `if`, and, unless they mention an index, in empty sums too.
    One that does mention an index holds only in its range. What is moved out of that range stays
    multiplied by an indicator or a sum that is 0 wherever the proviso fails. The ring never
    cancels those two, so it can cancel all else.
    """
    if term.op in ("forall", "exists"):
        return ()
    sizes = term.sort.shape or () if term.op == "var" else ()
    outside = term.args[: -1 if term.bound else None]
    found = [condition for part in (*sizes, *outside) for condition in provisos(part)]
    if term.bound:
        inner = provisos(term.args[-1])
        found += [c for c in inner if c.free.isdisjoint(term.bound)]
        indexed = [c for c in inner if not c.free.isdisjoint(term.bound)]
        found += [_throughout(term, t.all_of(indexed))] if indexed else []
    return tuple(dict.fromkeys([*found, *_laws_need(term)]))


def is_identity(left: Term, right: Term) -> bool:
    """Whether two numbers or matrices are equal wherever their provisos hold."""
    difference = t.minus(left, right)
    if not normalise(difference):
        return True
    nonzero = [normalise(c.args[0].args[0]) for c in provisos(difference) if c.op == "not"]
    inverses = [p.inverse(value) for value in (*nonzero, *map(conjugate, nonzero))]
    # A product that is not zero has no zero factor. Of the terms of a sum nothing is known.
    products = [part for inverse in inverses if len(inverse) == 1 for part in inverse]
    safe = {base for part in products for base, _ in part.factors}
    return p.vanishes(normalise(difference), safe.__contains__)
