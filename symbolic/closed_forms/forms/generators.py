"""Where a generator stands in a matrix of symbolic size, solved from the entry formula."""

from typing import Any

import sympy
from sympy import Abs, Mod, Piecewise

from ...matrices.structures import STRUCTURES

row, column = sympy.symbols("r c", integer=True)


class SymbolicLayout:
    """A structure that is constant along diagonals or antidiagonals, with generators from 0."""

    def __init__(self, structure: str, height: Any, width: Any) -> None:
        self.height, self.width = height, width
        number, self.kept, _ = STRUCTURES[structure].formula(row, column, width)
        if isinstance(number, Mod | Abs):
            least, self.count = 0, width
        else:
            # A linear formula is extreme at the corners; a triangle ends at the main diagonal.
            spans = [number.coeff(row) * (height - 1), number.coeff(column) * (width - 1)]
            least = sum(span for span in spans if span.is_nonpositive) if self.kept == 1 else 0
            self.count = sum(span for span in spans if span.is_nonnegative) - least + 1
        self.label = number - least

    def places(self, generator: Any) -> list[tuple[Any, Any]]:
        """Each row in which `generator` may stand in `column`, and the condition that it does."""
        inner = self.label.args[0] if isinstance(self.label, Mod | Abs) else self.label
        (first,) = sympy.solve(inner - generator, row)
        if isinstance(self.label, Mod):
            return [(Mod(first, self.height), sympy.true)]
        found = [(first, sympy.true)]
        if isinstance(self.label, Abs):
            # The two signs meet on the main diagonal, which counts once.
            found.append((first.subs(generator, -generator), generator > 0))
        return [(r, (r >= 0) & (self.height - 1 - r >= 0) & new) for r, new in found]

    def total(self, term: Any, generator: Any) -> Any:
        """The sum of a term in `row` and `column` over the positions of `generator`."""
        places = self.places(generator)
        return sum(self.over_columns(term.subs(row, r), there) for r, there in places)

    def over_columns(self, term: Any, condition: Any) -> Any:
        summand = Piecewise((term, condition), (0, True))
        if not summand.has(column):
            return self.width * summand
        return sympy.Sum(summand, (column, 0, self.width - 1))

    def matrix(self, generators: Any) -> Any:
        entry = Piecewise((generators[self.label, 0], sympy.Or(self.kept)), (0, True))
        return sympy.FunctionMatrix(self.height, self.width, sympy.Lambda((row, column), entry))


def vector(entry: Any, index: Any, count: Any) -> Any:
    """The column of `entry` for 0 ≤ index < count."""
    return sympy.FunctionMatrix(count, 1, sympy.Lambda((index, sympy.Symbol("q")), entry))
