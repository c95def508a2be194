"""The Toeplitz X that minimises ‖AX − B‖: the true form of Eberle and Maciel's theorems."""

from functools import cache, partial
from typing import Any

import sympy
from sympy import Adjoint, KroneckerDelta, MatAdd, MatMul, MatrixSymbol

from .forms.formula import ClosedForm, Derivation, positive
from .forms.generators import SymbolicLayout, column, row, vector
from .forms.matrix_terms import FrobeniusNorm, PseudoInverse
from .forms.parameters import Parameter

_m, _n, _w = sympy.symbols("m n w", integer=True, positive=True)
_p, _q = sympy.symbols("p q", integer=True, nonnegative=True)


def _normal_equations(layout: SymbolicLayout, AHA: Any, AHB: Any) -> tuple[Any, Any]:
    """Entry (p, q) of their matrix, and entry p of their right side.

    ‖AX − B‖² is a sum over columns x of x*(A*A)x − x*(A*B) − (B*A)x + constant. The equation for
    generator p sets the derivative in its conjugate to zero; terms free of that are left out.
    """
    x, x_conjugate = sympy.symbols("x x_conjugate")
    gram = 0
    for r, has_p in layout.places(_p):
        for s, has_q in layout.places(_q):
            quadratic = x_conjugate * AHA[r, s] * x
            gram += layout.over_columns(quadratic.diff(x_conjugate, x), has_p & has_q)
    linear = -x_conjugate * AHB[row, column]
    return gram, layout.total(-linear.diff(x_conjugate), _p)


@cache
def toeplitz_procrustes(structure: str) -> Derivation:
    width = _n if structure == "symmetric-toeplitz" else _w
    layout = SymbolicLayout(structure, _n, width)
    count = layout.count
    A, B = MatrixSymbol("A", _m, _n), MatrixSymbol("B", _m, width)
    gram, right_side = _normal_equations(
        layout, MatrixSymbol("AHA", _n, _n), MatrixSymbol("AHB", _n, width)
    )
    weights = KroneckerDelta(_p, _q) / layout.total(sympy.S.One, _p)
    G, N = (MatrixSymbol(key, count, count) for key in ("gram", "weights"))
    # ‖X‖² is x*N⁻¹x. At its least subject to Gx = b, x = NGy for the multipliers y: GNGy = b.
    least = MatMul(N, G, PseudoInverse(MatMul(G, N, G)), MatrixSymbol("right_side", count, 1))
    values = {
        "AHA": MatMul(Adjoint(A), A),
        "AHB": MatMul(Adjoint(A), B),
        "gram": sympy.FunctionMatrix(count, count, sympy.Lambda((_p, _q), gram)),
        "right_side": vector(right_side, _p, count),
        "weights": sympy.FunctionMatrix(count, count, sympy.Lambda((_p, _q), weights)),
        "generators": least,
        "matrix": layout.matrix(MatrixSymbol("generators", count, 1)),
        "distance": FrobeniusNorm(MatAdd(MatMul(A, MatrixSymbol("matrix", _n, width)), -B)),
    }
    return Derivation(values, positive(_m, _n, width))


def _form(structure: str, kind: str, source: str) -> ClosedForm:
    square = structure == "symmetric-toeplitz"
    parameters = (
        Parameter("A", "complex", "the matrix that multiplies X", ("m", "n")),
        Parameter("B", "complex", "the target", ("m", "n" if square else "w")),
        Parameter("m", "integer", "the number of rows of A and B"),
        Parameter("n", "integer", "the number of columns of A"),
        *(() if square else (Parameter("w", "integer", "the number of columns of B"),)),
    )
    return ClosedForm(
        f"procrustes-{structure}",
        f"The {kind} X of least ‖AX − B‖, from the normal equations",
        f"Eberle and Maciel, {source}",
        parameters,
        partial(toeplitz_procrustes, structure),
    )


FORMS = (
    _form("toeplitz", "Toeplitz", "Theorem 2.1, corrected"),
    _form("upper-toeplitz", "upper triangular Toeplitz", "Theorem 3.1, corrected"),
    _form("lower-toeplitz", "lower triangular Toeplitz", "Theorem 3.2, corrected"),
    _form("symmetric-toeplitz", "symmetric Toeplitz", "§4, in closed form"),
)
