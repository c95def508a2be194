"""How a claim was typed, which its term forgets: a > b is stored as b < a, and argmin as ForAll."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ...symbolic.errors import InputError
from ..claims import Claim
from ..language import terms as t
from ..language.printing import show
from ..language.terms import Term

_ORDERS = ("le", "lt")


def _typed_with(signs: str, claim: Claim) -> set[Term]:
    """The comparisons that are orders no longer once these signs are replaced by `==`."""

    def marked(text: str) -> str:
        return re.sub(f"[{signs}]=?", "==", text)

    def changed(term: Term, other: Term) -> Iterator[Term]:
        if term.op in _ORDERS and other.op == "eq":
            yield term
        elif term is not other and term.op == other.op:
            for pair in zip(term.args, other.args, strict=False):
                yield from changed(*pair)

    with suppress(InputError):
        definitions = tuple(map(marked, claim.definitions))
        other = replace(claim, text=marked(claim.text), given=(), definitions=definitions)
        return set(changed(claim.statement.conclusion, other.statement.conclusion))
    return set()


class Wording:
    def __init__(self, claim: Claim) -> None:
        self._conclusion = claim.statement.conclusion
        ascending = _typed_with("<≤⩽", claim)
        self._descending = _typed_with(">≥⩾", claim) - ascending
        self._typed = ascending | self._descending

    def sides(self, comparison: Term) -> tuple[Term, ...]:
        return comparison.args[:: -1 if comparison in self._descending else 1]

    def text(self, formula: Term) -> str:
        """The formula, with each comparison the way round that it was typed."""
        text = show(formula)
        for part in t.subterms(formula):
            if part in self._descending:
                relation = "<=" if part.op == "le" else "<"
                turned = show(t.make(part.op, *self.sides(part)))
                if turned.count(f" {relation} ") == 1:
                    alone = rf"(?<![\w.*/+-])(?<![-+%] ){re.escape(show(part))}(?=$|[,)]| [a-z])"
                    text = re.sub(alone, turned.replace(" <", " >"), text)
        return text

    def of_rivals(self, comparison: Term) -> tuple[str, str] | None:
        """Captions for the sides, if argmin or minimum made the comparison and not the author."""
        for part in t.subterms(self._conclusion):
            if part.op != "forall" or t.quantified_range(part):
                continue
            body, name = part.args[0], part.bound[0].name
            least, *unique = t.conjuncts(body.args[1] if body.op == "implies" else body)
            if least.op != "le" or least in self._typed:
                continue
            if any(comparison is x.args[1] for x in unique if x.op == "implies"):
                return f"{name}, which is as good,", "the claimed minimiser"
            if comparison is least:
                attained = t.equal(*least.args[::-1])
                if any(x is attained for x in t.subterms(self._conclusion)):
                    return "the claimed minimum", f"the objective at {name}"
                return "the objective at the claimed minimiser", f"the objective at {name}"
        return None
