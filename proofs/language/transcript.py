"""A statement as the texts of a claim that says the same."""

from dataclasses import replace
from functools import cache

from . import terms as t
from .domains import domain, guards
from .names import RESERVED, told_apart
from .printing import show, show_sort
from .statement import Statement
from .syntax import python_name
from .terms import Term, make


class MisreadError(ValueError):
    """No text says what this statement does."""


def transcript(statement: Statement) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """The conclusion, declarations and hypotheses of a statement that was proved.

    Wherever a term is defined, its text has its value. The proof shows that the conclusion is.
    """
    parts = list(t.subterms(statement.closed(), *statement.hypotheses))
    for part in parts:  # the sizes of variables are printed too
        parts += t.subterms(*(size for v in part.bound for size in v.sort.shape or ()))
    if any(part.op == "root" for part in parts):  # the kernel would take any for a real number
        raise MisreadError("it has a root of a polynomial, which only a value may have")
    spellings = told_apart(v.name for part in parts for v in part.bound)

    @cache
    def spelled(term: Term) -> Term:
        if term.op == "var":
            rows, columns = map(spelled, term.sort.shape or (t.ONE, t.ONE))
            sort = replace(term.sort, shape=term.sort.shape and (rows, columns))
            return t.variable(spellings[term.name], sort)
        bound = tuple(map(spelled, term.bound))
        return make(term.op, *map(spelled, term.args), data=term.data, bound=bound)

    if not all(_binds_one_way(spelled(part)) for part in parts if part.bound):
        raise MisreadError("it uses one name for two things")
    return (
        show(spelled(statement.conclusion)),
        tuple(f"{v.name}: {show_sort(v.sort)}" for v in map(spelled, statement.variables)),
        tuple(show(spelled(x)) for x in _defined(statement.hypotheses)),
    )


def _binds_one_way(binder: Term) -> bool:
    """Whether no variable in sight has the name of a constant, or of another one."""
    names = [python_name(v.name) for v in binder.args[-1].free.union(binder.bound)]
    return len(set(names)) == len(names) and set(names).isdisjoint(RESERVED)


def _defined(hypotheses: tuple[Term, ...]) -> list[Term]:
    """The kernel gives an undefined hypothesis a value, and a reader would not."""
    given = {t.TRUE, *map(t.anonymous, hypotheses)}
    conditions = {x: set(map(t.anonymous, guards(x))) for x in hypotheses}
    shown = []
    for hypothesis, forms in conditions.items():
        is_guard = any(t.anonymous(hypothesis) in others for others in conditions.values())
        if is_guard or forms & given:
            shown.append(hypothesis)
        elif domain(rounded := t.without_coercions(hypothesis)) is t.TRUE:
            shown.append(rounded)
        else:
            raise MisreadError(f"it does not say where {show(hypothesis):.200} is defined")
    return shown
