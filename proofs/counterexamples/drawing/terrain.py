"""What is worked out once for a statement: its landmarks, and an order for its variables."""

from functools import lru_cache
from typing import Any

from ...language import terms as t
from ...language.statement import Statement
from ...language.terms import Term
from . import landmarks

Formulas = tuple[Term, ...]


class Terrain:
    """What all draws for one statement share."""

    def __init__(self, statement: Statement) -> None:
        self.formulas = (*statement.hypotheses, statement.conclusion)
        self.sizes = landmarks.sizes(self.formulas, statement.variables)
        self.constants = landmarks.constants(self.formulas)
        self.integers = landmarks.suggested_integers(self.constants)
        terms = list(t.subterms(*self.formulas))
        self.has_angles = any(term.op in ("sin", "cos", "pi", "exp") for term in terms)
        self.quantifiers = [
            x for x in terms if x.op in ("forall", "exists") and not t.quantified_range(x)
        ]
        self.asks_for_witness = any(
            x.op == "exists" and x in self.quantifiers for x in t.subterms(statement.conclusion)
        )
        self.remembered: dict[tuple[Any, ...], Any] = {}


def definition(condition: Term) -> tuple[Term, Term] | None:
    """The variable and the value of a condition `X == value`."""
    for unknown, value in (condition.args, condition.args[::-1]) if condition.op == "eq" else ():
        if unknown.op == "var" and unknown not in value.free:
            return unknown, value
    return None


@lru_cache(maxsize=1024)
def schedule(unknowns: Formulas, conditions: Formulas) -> list[tuple[Term, Formulas]]:
    """An order for the variables, each with the conditions that its value settles."""
    waiting = sorted(
        unknowns, key=lambda v: (v.sort.kind != "integer", not v.sort.is_number, v.sort.arity < 1)
    )
    definitions: list[tuple[Term, Term]] = []
    needs: dict[Term, set[Term]] = {}  # however indirectly; a circular definition is only a test
    for v, x in filter(None, map(definition, conditions)):
        used = set(x.free).union(*(needs.get(other, ()) for other in x.free))
        if v not in used:
            definitions.append((v, x))
            needs = {key: old | used if v in old else old for key, old in needs.items()}
            needs[v] = used | needs.get(v, set())
    order = []
    while waiting:
        ready = [v for v in waiting if v.free.intersection(waiting) == {v}]
        determined = [v for v, x in definitions if v in ready and x.free.isdisjoint(waiting)]
        chosen = (determined or [v for v in ready if v not in needs] or ready)[0]
        waiting.remove(chosen)
        settled = (c for c in conditions if chosen in c.free and c.free.isdisjoint(waiting))
        order.append((chosen, tuple(settled)))
    return order
