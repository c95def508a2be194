"""Terms that matrix formulas need and SymPy lacks. They stay unevaluated."""

from typing import Any

from sympy import Expr, MatrixExpr, sympify


class PseudoInverse(MatrixExpr):  # type: ignore[misc]
    """The Moore–Penrose inverse of its one argument."""

    @property
    def shape(self) -> tuple[Any, Any]:
        rows, columns = self.args[0].shape
        return columns, rows


class FrobeniusNorm(Expr):  # type: ignore[misc]
    """The Frobenius norm of its one argument."""

    is_commutative = True
    is_nonnegative = True


class Block(MatrixExpr):  # type: ignore[misc]
    """Block(name, index, rows, columns): one of a list of matrices, counted from 0."""

    @property
    def shape(self) -> tuple[Any, Any]:
        return self.args[2], self.args[3]


class BlockList(Expr):  # type: ignore[misc]
    """BlockList(term, index, count): the list of the matrices `term`, for 0 ≤ index < count."""

    def __new__(cls, term: Any, index: Any, count: Any) -> Any:
        return super().__new__(cls, term, index, sympify(count, strict=True))

    @property
    def free_symbols(self) -> set[Any]:
        term, index, count = self.args
        return set(term.free_symbols - {index} | count.free_symbols)
