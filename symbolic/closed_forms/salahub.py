"""Salahub and Uhlmann: the matrix nearest to M among those whose entries are tied in classes."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import sympy
from sympy import Abs, Eq, MatrixSymbol, Piecewise, Sum

from .forms.formula import ClosedForm, Derivation, positive, radical
from .forms.generators import SymbolicLayout, column, row, vector
from .forms.lagrange import root
from .forms.matrix_terms import FrobeniusNorm
from .forms.parameters import Parameter

_m, _n, _K = sympy.symbols("m n K", integer=True, positive=True)
_p, _j = sympy.symbols("p j", integer=True, nonnegative=True)

_HEIGHT = Parameter("m", "integer", "the number of rows")
_WIDTH = Parameter("n", "integer", "the number of columns")
_ANY = (Parameter("M", "complex", "the matrix to approximate", ("m", "n")), _HEIGHT, _WIDTH)
_SQUARE = (Parameter("M", "complex", "the matrix to approximate", ("n", "n")), _WIDTH)


def _minimiser(entry: Any, total: Callable[[Any], Any]) -> Any:
    """The x of least Σ|x − entry|², where the derivative in the conjugate of x vanishes."""
    x, x_conjugate, constant, slope = sympy.symbols("x x_conjugate constant slope")
    derivative = ((x - entry) * (x_conjugate - sympy.conjugate(entry))).diff(x_conjugate)
    sums = {slope: total(derivative.diff(x)), constant: total(-derivative.subs(x, 0))}
    return root(slope * x - constant, x).xreplace(sums)


def _means(M: Any, count: Any, total: Callable[[Any], Any], fixed: Any = 0) -> dict[str, Any]:
    """`total` sums over class p; `fixed` is the squared norm of M where X must be zero."""
    size, mean, variance = (
        MatrixSymbol(key, count, 1)[_p, 0] for key in ("sizes", "generators", "variances")
    )
    entry = M[row, column]
    return {
        "sizes": vector(total(sympy.S.One), _p, count),
        "generators": vector(_minimiser(entry, total), _p, count),
        "variances": vector(total(Abs(entry - mean, evaluate=False) ** 2) / size, _p, count),
        "distance": radical(Sum(size * variance, (_p, 0, count - 1)) + fixed),
    }


@cache
def named_structure(structure: str) -> Derivation:
    height = _n if structure == "circulant" else _m
    layout = SymbolicLayout(structure, height, _n)
    values = _means(
        MatrixSymbol("M", height, _n), layout.count, partial(layout.total, generator=_p)
    )
    values["matrix"] = layout.matrix(MatrixSymbol("generators", layout.count, 1))
    return Derivation(values, positive(height, _n))


@cache
def any_pattern() -> Derivation:
    M, label = MatrixSymbol("M", _m, _n), MatrixSymbol("P", _m, _n)[row, column]

    def labelled(wanted: Any, term: Any) -> Any:
        member = Piecewise((term, Eq(label, wanted)), (0, True))
        return Sum(member, (column, 0, _n - 1), (row, 0, _m - 1))

    fixed = labelled(0, Abs(M[row, column], evaluate=False) ** 2)
    values = _means(M, _K, partial(labelled, _p + 1), fixed)
    entry = Piecewise((0, Eq(label, 0)), (MatrixSymbol("generators", _K, 1)[label - 1, 0], True))
    values["matrix"] = sympy.FunctionMatrix(_m, _n, sympy.Lambda((row, column), entry))
    return Derivation(values, positive(_m, _n, _K))


@cache
def through_the_dft() -> Derivation:
    """Circulants are F*DF for diagonal D, and ‖F*DF − M‖ = ‖D − FMF*‖: classes of one entry."""

    def dft(i: Any, j: Any) -> Any:
        return sympy.exp(2 * sympy.pi * sympy.I * i * j / _n) / sympy.sqrt(_n)

    def total(term: Any, *indices: Any) -> Any:
        scale, rest = sympy.powsimp(term).as_independent(*indices, as_Add=False)
        rest = rest.replace(sympy.exp, lambda power: sympy.exp(sympy.factor(power)))
        return scale * Sum(rest, *((index, 0, _n - 1) for index in indices))

    M, d = MatrixSymbol("M", _n, _n), MatrixSymbol("eigenvalues", _n, 1)
    transformed = total(dft(_j, row) * M[row, column] * dft(_j, column).conjugate(), column, row)
    values = {
        "eigenvalues": vector(_minimiser(transformed, lambda term: term), _j, _n),
        "generators": vector(total(dft(_j, 0).conjugate() * d[_j, 0] * dft(_j, _p), _j), _p, _n),
        # What D leaves of FMF*. Rounding may take the difference below zero.
        "distance": radical(Abs(FrobeniusNorm(M) ** 2 - FrobeniusNorm(d) ** 2, evaluate=False)),
    }
    return Derivation(values, positive(_n))


FORMS = (
    ClosedForm(
        "nearest-pattern",
        "Nearest matrix of any pattern: class means, and the distance from class variances",
        "Salahub and Uhlmann, (26) to (28)",
        (
            *_ANY,
            Parameter("P", "label", "the class, 1 to K, of each entry; 0 for a zero", ("m", "n")),
            Parameter("K", "integer", "the number of classes"),
        ),
        any_pattern,
    ),
    ClosedForm(
        "nearest-circulant",
        "Nearest circulant: the means of the wrapped diagonals are its first row",
        "Salahub and Uhlmann, (9) and (17)",
        _SQUARE,
        partial(named_structure, "circulant"),
    ),
    ClosedForm(
        "nearest-circulant-dft",
        "Nearest circulant, by keeping the diagonal of FMF*",
        "Salahub and Uhlmann, Theorem 1",
        _SQUARE,
        through_the_dft,
    ),
    ClosedForm(
        "nearest-toeplitz",
        "Nearest Toeplitz matrix: the means of the diagonals",
        "Salahub and Uhlmann, §3",
        _ANY,
        partial(named_structure, "toeplitz"),
    ),
    ClosedForm(
        "nearest-hankel",
        "Nearest Hankel matrix: the means of the antidiagonals",
        "Salahub and Uhlmann, §3",
        _ANY,
        partial(named_structure, "hankel"),
    ),
)
