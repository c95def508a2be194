"""What a claim says at one point."""

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum
from fractions import Fraction

from ..symbolic.errors import InputError
from .claims import Claim
from .kernel.evaluator import Truth, decide
from .kernel.grids import NOT_HERMITIAN
from .kernel.numbers import UndefinedError
from .language import terms as t
from .language.domains import domain
from .language.parser import Scope
from .language.sorts import describe
from .language.terms import Term


class Status(Enum):
    HOLDS = "holds"  # exactly, or for equations that stay open, to hundreds of digits in balls
    FAILS = "fails"
    UNDEFINED = "undefined"  # a counterexample too
    EXCLUDED = "excluded"  # the hypotheses fail here
    UNKNOWN = "unknown"  # never a pass


def as_terms(claim: Claim, point: Mapping[str, int | Fraction | str | Term]) -> dict[Term, Term]:
    """A point given by names, with numbers or text in the claim language as values."""
    variables = {v.name: v for v in claim.statement.variables}
    if unknown := sorted(point.keys() - variables.keys()):
        raise InputError(f"{', '.join(unknown)}: not among the variables of the claim")
    scope = Scope(definitions=claim.scope.definitions)
    values = {}
    for name, x in point.items():
        value = x if isinstance(x, Term) else scope.term(x) if isinstance(x, str) else t.number(x)
        wanted, found = variables[name].sort, value.sort
        alike = replace(found, shape=None).fits(replace(wanted, shape=None))
        if not alike or bool(found.shape) != bool(wanted.shape):
            raise InputError(f"{name} is {describe(wanted)}, and cannot be {value!r:.80}")
        values[variables[name]] = value
    return values


def status_at(claim: Claim, point: Mapping[str, int | Fraction | str | Term]) -> Status:
    """Evaluate a claim, in exact and ball arithmetic, with a value for every variable."""
    if missing := sorted(claim.variables.keys() - point.keys()):
        raise InputError(f"{', '.join(missing)}: a value is needed")
    values = as_terms(claim, point)
    try:
        allowed = decide(t.all_of(claim.statement.hypotheses), values)
    except UndefinedError:
        return Status.EXCLUDED
    if allowed is not Truth.TRUE:
        return Status.EXCLUDED if allowed is Truth.FALSE else Status.UNKNOWN
    try:
        truth = decide(claim.statement.conclusion, values)
    except UndefinedError as error:
        if claim.widened:
            return status_at(claim.widened, point)
        return Status.UNKNOWN if str(error) == NOT_HERMITIAN else Status.UNDEFINED
    if truth >= Truth.LIKELY:  # a part that stayed open may hide one that is undefined
        defined = decide(domain(claim.statement.conclusion), values)
        return Status.HOLDS if defined >= Truth.LIKELY else Status.UNKNOWN
    return Status.FAILS if truth is Truth.FALSE else Status.UNKNOWN
