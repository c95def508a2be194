"""Sums, products, powers and blocks. A 1 × 1 matrix becomes a number where one is needed."""

from collections.abc import Sequence

from ..language import terms as t
from ..language.printing import show
from ..language.sorts import INTEGER, Sort, SortError, describe
from ..language.terms import Term
from .values import ATOM, POWER, PRODUCT, SUM, Sizes, Value, call, widest

Signed = tuple[str, Value]  # an operand, after its operator


class Algebra(Sizes):
    def is_scalar(self, value: Value) -> bool:
        return value.sort.is_number or (value.is_matrix and all(map(self.is_one, value.shape)))

    def is_column(self, value: Value) -> bool:
        return value.is_matrix and self.is_one(value.shape[1])

    def is_vector(self, value: Value) -> bool:
        return value.is_matrix and any(map(self.is_one, value.shape))

    def number(self, value: Value) -> Value:
        if value.sort.is_number:
            return value
        if not self.is_scalar(value):
            shown = self.filled(f"{value.text} is {describe(self.sort(value.sort))}")
            raise SortError(f"a number is needed, but {shown}")
        return call("trace", Sort(value.sort.kind), value)

    def square(self, value: Value) -> Term:
        self.require(*value.shape, f"{value.text} must be square")
        return value.shape[0]

    def alike(self, values: Sequence[Value]) -> tuple[list[Value], Sort]:
        """Values that are added or compared, and their common sort."""
        kind = widest(values)
        sized = [x for x in values if x.text != "0"]
        if not sized or not all(x.is_matrix for x in sized):
            return list(map(self.number, values)), Sort(kind)
        for other in sized[1:]:
            for pair in zip(sized[0].shape, other.shape, strict=True):
                self.require(*pair, "the sizes of the matrices differ")
        return list(values), Sort(kind, sized[0].shape)

    def sum(self, terms: Sequence[Signed]) -> Value:
        if len(terms) == 1 and terms[0][0] == "+":
            return terms[0][1]
        (first, *rest), sort = self.alike([value for _, value in terms])
        text = "-" + first.at(PRODUCT) if terms[0][0] == "-" else first.at(SUM)
        for (sign, _), value in zip(terms[1:], rest, strict=True):
            text += f" {sign} {value.at(PRODUCT)}"
        return Value(text, sort, SUM)

    def product(self, factors: Sequence[Signed]) -> Value:
        """Each factor comes after "*" or "/"."""
        if len(factors) == 1:
            return factors[0][1]
        done: list[Signed] = []
        runs: list[tuple[int, Term, Term]] = []  # matrices that multiply: the start, and the shape

        def close() -> None:
            start = runs.pop()[0]
            done[start:] = [("*", self.number(_multiplied(done[start:], (t.ONE, t.ONE))))]

        for operator, value in factors:
            if operator == "/":
                value = self.number(value)
            elif value.is_matrix:
                rows, columns = value.shape
                if runs and not self.is_one(rows) and all(map(self.is_one, runs[-1][1:])):
                    close()
                if runs and self.is_one(rows) and not self.is_one(runs[-1][2]):
                    runs.append((len(done), rows, columns))
                elif runs:
                    self.require(runs[-1][2], rows, "the sizes do not allow this product")
                    runs[-1] = (*runs[-1][:2], columns)
                else:
                    runs.append((len(done), rows, columns))
            done.append((operator, value))
            if len(runs) > 1 and all(map(self.is_one, runs[-1][1:])):
                close()
        if len(runs) > 1:
            raise SortError("the sizes do not allow this product")
        return _multiplied(done, runs[0][1:] if runs else None)

    def times(self, *factors: Value) -> Value:
        return self.product([("*", x) for x in factors])

    def transpose(self, matrix: Value, mark: str) -> Value:
        return Value(f"{matrix.at(ATOM)}.{mark}", Sort(matrix.sort.kind, matrix.shape[::-1]))

    def inverse(self, matrix: Value) -> Value:
        self.square(matrix)
        return call("inv", matrix.sort, matrix)

    def power(self, base: Value, exponent: Value) -> Value:
        exponent = self.number(exponent)
        if base.is_matrix and not (self.is_scalar(base) and exponent.sort != INTEGER):
            self.square(base)
            if exponent.text == "-1":
                return self.inverse(base)
            return Value(f"{base.at(ATOM)}**{exponent.at(ATOM)}", base.sort, POWER)
        base = self.number(base)
        whole = exponent.sort == INTEGER and not exponent.text.startswith("-")
        kind = widest([base, exponent], "integer" if whole else "real")
        return Value(f"{base.at(ATOM)}**{exponent.at(ATOM)}", Sort(kind), POWER)

    def kronecker(self, left: Value, right: Value) -> Value:
        rows, columns = map(t.times, left.shape, right.shape)
        return call("kron", Sort(widest([left, right]), (rows, columns)), left, right)

    def table(self, rows: Sequence[Sequence[Value]]) -> Value:
        """A matrix of numbers, or of blocks."""
        if len({len(row) for row in rows}) != 1:
            raise SortError("a matrix needs rows of one length")
        cells = [cell for row in rows for cell in row]
        kind = widest(cells, "real")
        if not any(cell.is_matrix for cell in cells):
            shape = t.number(len(rows)), t.number(len(rows[0]))
            return Value(_listed([[x.text for x in row] for row in rows]), Sort(kind, shape))
        heights, widths = [self.new() for _ in rows], [self.new() for _ in rows[0]]
        texts = [[cell.text for cell in row] for row in rows]
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell.text != "0":
                    height, width = cell.sort.shape or (t.ONE, t.ONE)
                    self.require(heights[i], height, "the blocks of a row differ in height")
                    self.require(widths[j], width, "the blocks of a column differ in width")
                elif any({x.text for x in line} == {"0"} for line in (row, [x[j] for x in rows])):
                    texts[i][j] = f"zeros({show(heights[i])}, {show(widths[j])})"
        return call("block", Sort(kind, (t.plus(*heights), t.plus(*widths))), _listed(texts))


def _listed(rows: Sequence[Sequence[str]]) -> str:
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"


def _multiplied(factors: Sequence[Signed], shape: tuple[Term, Term] | None) -> Value:
    if len(factors) == 1:
        return factors[0][1]
    text = factors[0][1].at(PRODUCT)
    for operator, value in factors[1:]:
        text += operator + value.at(PRODUCT if operator == "*" else POWER)
    divided = any(operator == "/" for operator, _ in factors)
    kind = widest((value for _, value in factors), "real" if divided else "integer")
    return Value(text, Sort(kind, shape), PRODUCT)
