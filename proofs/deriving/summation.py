"""Sums in closed form by symbolic methods: the prover's antidifferences, and SymPy's summation."""

from collections.abc import Iterator
from contextlib import suppress

import sympy

from ...symbolic.errors import NoExactFormError
from ..kernel.polynomials import TooLargeError
from ..language import terms as t
from ..language.terms import Term
from ..search.sums.antidifferences import geometric_antidifferences
from ..values.translation import to_sympy
from .guessing.families import Guess


def by_antidifference(total: Term) -> Iterator[Guess]:
    if total.op != "sum":
        return
    (first, last, summand), (k,) = total.args, total.bound
    with suppress(NoExactFormError, TooLargeError, ZeroDivisionError):
        if parts := geometric_antidifferences(summand, k):
            found = t.plus(*(antidifference for _, antidifference in parts))
            upper, lower = (t.substitute(found, {k: x}) for x in (t.plus(last, t.ONE), first))
            words = f"The sum telescopes, with the antidifference {to_sympy(found)}."
            yield Guess(to_sympy(t.minus(upper, lower)), words)


def by_sympy(term: Term) -> Iterator[Guess]:
    """It cannot be interrupted, and may take minutes over what guessing does better."""
    if any(x.op in ("binomial", "factorial", "cfactorial") for x in t.subterms(term)):
        return
    with suppress(NoExactFormError, NotImplementedError, sympy.PolynomialError):
        closed = to_sympy(term).doit()
        if not closed.has(sympy.Sum, sympy.Product):
            yield Guess(closed, "SymPy's summation gives the formula.")
