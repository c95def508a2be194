"""What `derive` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy

from ...symbolic.errors import InputError
from ...symbolic.printing.expressions import check_format, render, render_definitions
from ..values.translation import claim_text, written_out
from ..verdicts import Verdict


@dataclass(frozen=True, repr=False)
class Derivation:
    """A closed form with its verdict. It is true, as a Python value, only when `proved`.

    `formula` is a SymPy expression, or None if none was found, and `claim` is its equation in the
    claim language. `verdict` is "proved", "checked" or, with no formula, "undecided"; `reason` says
    why it is no better. `steps` tell how the formula was found, and `proof` is the `Verdict` that
    proves it. `values` are the first ones, each with its point. With no formula, `recurrence` may
    be an expression in f(n), f(n + 1), … that is zero at all the values computed.
    """

    expression: str
    formula: Any = None
    claim: str | None = None
    verdict: str = "undecided"
    reason: str = ""
    steps: tuple[str, ...] = ()
    proof: Verdict | None = None
    values: tuple[tuple[str, Any], ...] = ()
    recurrence: Any = None

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def render(self, format: str = "text") -> str:
        """The formula in the claim language, in LaTeX, or as a function in code."""
        check_format(format)
        if self.formula is None:
            return ""
        formula = written_out(self.formula)
        if format in ("text", "latex"):
            return claim_text(formula) if format == "text" else render(formula, format)
        if any(len(x.indices) == 1 for x in formula.atoms(sympy.Indexed)):
            raise InputError("a sequence over all integers cannot be written in code")
        return render_definitions({"value": formula}, format, "closed_form")

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.claim or self.reason}"

    def _repr_latex_(self) -> str | None:
        shown = self.render("latex")
        return rf"$\displaystyle {shown} \qquad \textbf{{{self.verdict}}}$" if shown else None
