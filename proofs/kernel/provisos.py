"""Side conditions: where a term equals its normal form."""

from collections.abc import Iterator

from ..language import terms as t
from ..language.domains import is_natural, positive, requirements, throughout, whole
from ..language.sorts import INTEGER
from ..language.terms import Term
from . import polynomials as p
from .normal_form import conjugate, multiplicands, normalise


def _laws_need(term: Term) -> Iterator[Term]:
    """What `normalise` takes for granted at this operator."""
    match term.op, term.args:
        case ("recip", (x,)) | ("mod", (_, x)):
            yield from (t.nonzero(part) for part, _ in multiplicands(x))
        case "sqrt" | "log", _:
            yield from requirements(term)
        case "pow" | "rpow" | "cpow", (base, exponent) if not is_natural(exponent):
            # With an index put in, a base that cancelled to a constant may no longer do so.
            indexed = any(v.sort == INTEGER for v in base.free)
            literal = None if indexed else p.rational(normalise(base))
            if term.op == "rpow":
                yield whole(exponent) if literal and literal < 0 else positive(base)
            elif literal != 0 or term.op == "cpow":
                yield t.nonzero(base)
        case "entry", (matrix, _, _) if matrix.op not in ("var", "at"):
            yield from requirements(term)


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
        found += [throughout(term, t.all_of(indexed))] if indexed else []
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
