"""A claim is data: where it comes from, typed variables, hypotheses and a statement."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from ..symbolic.errors import InputError
from .kernel.readings import admit_the_same
from .language.domains import with_domains
from .language.parser import Scope
from .language.sorts import Sort
from .language.statement import Statement, declare, parse_statement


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
    principal: bool = False  # insist on that reading: see `Scope`
    follows: str | None = None  # the id of the claim whose slip makes this one false too
    latex: str | None = None  # the text as it was written, if any of the claim was LaTeX

    def __getstate__(self) -> dict[str, object]:
        """Only the texts travel between processes."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def scope(self) -> Scope:
        return declare(
            self.declarations, Scope(principal=self.principal).defining(self.definitions)
        )

    @cached_property
    def statement(self) -> Statement:
        """A point where a hypothesis is undefined is not allowed: that is a hypothesis too."""
        parsed = parse_statement(self.scope, self.given, self.text)
        if not self.principal:
            meant = replace(self, principal=True)
            given = parse_statement(meant.scope, self.given, "True").hypotheses
            if not admit_the_same(parsed.hypotheses, given):
                return meant.statement
        return replace(parsed, hypotheses=with_domains(parsed.hypotheses))

    @cached_property
    def widened(self) -> Claim | None:
        """The claim as it is meant, if `statement` is narrower: undefined in more places.

        So a point at which `statement` is undefined refutes only a claim that cannot be widened.
        """
        meant = replace(self, principal=True)
        return None if self.principal or meant.statement == self.statement else meant

    @property
    def variables(self) -> dict[str, Sort]:
        return {v.name: v.sort for v in self.statement.variables}


def texts(given: str | Iterable[str], what: str) -> tuple[str, ...]:
    """One text or several, as a caller may pass them."""
    found = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(text, str) for text in found):
        raise InputError(f"{what} must be text in the claim language")
    return found


def parse_claim(statement: str, variables: Sequence[str] = (), given: Sequence[str] = ()) -> Claim:
    """Read a claim, with `variables` like "n, p: integer". Raises InputError at the first fault."""
    claim = Claim(statement, tuple(variables), tuple(given))
    _ = claim.statement
    return claim
