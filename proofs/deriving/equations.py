"""The claim that an expression equals a formula."""

from __future__ import annotations

import ast
from dataclasses import replace
from typing import Any

from ..claims import Claim
from ..language.printing import show, show_sort
from ..language.syntax import read
from ..values.expressions import Expression
from ..values.translation import claim_text


def _side(text: str) -> str:
    return f"({text})" if isinstance(read(text).tree, ast.IfExp) else text


def equation(asked: Claim, expression: Expression, formula: Any) -> Claim:
    """The language has optima only on the right of `==`, so one within a term gets a name."""
    asked = replace(asked, latex=None)
    right, optima = _side(claim_text(formula)), expression.optima
    if not optima:
        return replace(asked, text=f"{_side(asked.text.strip())} == {right}")
    if expression.term is optima[0].result:
        return replace(asked, text=f"{right} == {optima[0].text}")
    plain = expression.definitions == asked.definitions
    text = f"{_side(expression.text if plain else show(expression.term))} == {right}"
    for optimum in reversed(optima):
        name, sort = optimum.result.name, show_sort(optimum.result.sort)
        text = f"Exists({name} == {optimum.text} and {text}, ({name}, {sort}))"
    return replace(asked, text=text)
