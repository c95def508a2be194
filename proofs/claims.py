"""A claim is data: where it comes from, typed variables, hypotheses and a statement."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from .language.parser import Scope
from .language.sorts import Sort
from .language.statement import Statement, declare, parse_statement
from .language.terms import TRUE, Term, for_all, implies, make


def _row_by_row(condition: Term) -> Term:
    """∀i ∀j (rows and columns ⇒ c) as ∀i (rows ⇒ ∀j (columns ⇒ c)), which can be evaluated."""
    match condition.op, condition.args:
        case "forall", (inner,) if inner.op == "forall" and inner.args[0].op == "implies":
            ranges, body = inner.args[0].args
            match ranges.op, ranges.args:
                case "and", (rows, columns) if inner.bound[0] not in rows.free:
                    row = for_all(inner.bound, implies(columns, _row_by_row(body)))
                    return for_all(condition.bound, implies(rows, row))
    if condition.op in ("and", "implies", "forall"):
        return make(condition.op, *map(_row_by_row, condition.args), bound=condition.bound)
    return condition


@dataclass(frozen=True)
class Claim:
    """The texts of a claim. `statement` is the one term that is sampled and proved."""

    text: str
    declarations: tuple[str, ...] = ()
    given: tuple[str, ...] = ()
    definitions: tuple[str, ...] = ()
    id: str = "claim"
    about: str = ""
    place: str = ""
    note: str = ""
    expected: str | None = None  # the verdict on record
    fault: str | None = None
    correction: str | None = None
    points: tuple[Mapping[str, str], ...] = field(default=(), hash=False)  # tried before any search
    script: str | None = None
    computation: str | None = None  # catalogues only: "module.function", in place of a statement
    follows: str | None = None  # the id of the claim whose slip makes this one false too

    def __getstate__(self) -> dict[str, object]:
        """Only the texts travel between processes."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def scope(self) -> Scope:
        return declare(self.declarations, Scope().defining(self.definitions))

    @cached_property
    def statement(self) -> Statement:
        """A point where a hypothesis is undefined is not allowed: that is a hypothesis too."""
        from .kernel.provisos import definedness  # only judging needs the kernel loaded

        parsed = parse_statement(self.scope, self.given, self.text)
        guarded = (part for h in parsed.hypotheses for part in (_row_by_row(definedness(h)), h))
        return replace(parsed, hypotheses=tuple(dict.fromkeys(h for h in guarded if h is not TRUE)))

    @property
    def variables(self) -> dict[str, Sort]:
        return {v.name: v.sort for v in self.statement.variables}


def parse_claim(statement: str, variables: Sequence[str] = (), given: Sequence[str] = ()) -> Claim:
    """Read a claim, with `variables` like "n, p: integer". Raises InputError at the first fault."""
    claim = Claim(statement, tuple(variables), tuple(given))
    _ = claim.statement
    return claim
