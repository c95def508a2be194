"""What is worked out once for a statement, and what earlier draws have taught."""

from collections import Counter
from typing import Any

from ...language import terms as t
from ...language.statement import Statement
from . import landmarks


class Terrain:
    """What all draws for one statement share."""

    def __init__(self, statement: Statement) -> None:
        self.formulas = (*statement.hypotheses, statement.conclusion)
        self.sizes = landmarks.sizes(self.formulas, statement.variables)
        self.constants = landmarks.constants(self.formulas)
        self.integers = landmarks.suggested_integers(self.constants)
        terms = list(t.subterms(*self.formulas))
        self.has_angles = any(term.op in ("sin", "cos", "pi", "exp") for term in terms)
        self.has_arrays = not all(v.sort.is_number for v in statement.variables)
        self.quantifiers = [
            x for x in terms if x.op in ("forall", "exists") and not t.quantified_range(x)
        ]
        self.asks_for_witness = any(
            x.op == "exists" and x in self.quantifiers for x in t.subterms(statement.conclusion)
        )
        # How often a kind of matrix was tried for a variable, and how often to no end.
        self.tried: Counter[tuple[Any, ...]] = Counter()
        self.wasted: Counter[tuple[Any, ...]] = Counter()
        # The patience spent on each plan, and the points that it reached.
        self.spent: Counter[tuple[Any, ...]] = Counter()
        self.reached: Counter[tuple[Any, ...]] = Counter()
        self.remembered: dict[tuple[Any, ...], Any] = {}
