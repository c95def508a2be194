"""The words of matrix analysis. A user's variable or definition hides the word of its name."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from . import terms as t
from .functions import as_integer
from .sorts import SortError, same_shape
from .terms import Term, make

# Words that only abbreviate. A parameter named S is a square matrix, A any matrix, v a column;
# each has m rows and n columns.
ABBREVIATIONS = (
    "hermitian(S) = S.H == S",
    "unitary(S) = S.H*S == eye(n)",
    "normal(S) = S.H*S == S*S.H",
    "is_toeplitz(A) = ForAll(A[i + 1, j + 1] == A[i, j], (i, 0, m - 2), (j, 0, n - 2))",
    "is_hankel(A) = ForAll(A[i + 1, j] == A[i, j + 1], (i, 0, m - 2), (j, 0, n - 2))",
    "is_circulant(S) = ForAll(S[(i + 1) % n, (j + 1) % n] == S[i, j], (i, 0, n-1), (j, 0, n-1))",
    "diag(v) = Matrix(v[i, 0] if i == j else 0, (i, m), (j, m))",
    "circulant(c, n) = Matrix(c[(j - i) % n], (i, n), (j, n))",
    "toeplitz(t, n) = Matrix(t[j - i], (i, n), (j, n))",
    "hankel(h, n) = Matrix(h[i + j], (i, n), (j, n))",
    "fourier(n) = Matrix(exp(-2*pi*I*j*k/n)/sqrt(n), (j, n), (k, n))",
    "exchange(n) = Matrix(1 if i + j == n - 1 else 0, (i, n), (j, n))",
)


def check_parameter(word: str, parameter: str, value: Term) -> None:
    if parameter in "ASv":
        shape = None if value.sort.arity else value.sort.shape
        width = shape and {"A": shape[1], "S": shape[0], "v": t.ONE}[parameter]
        if not (shape and width and same_shape(shape[1:], (width,))):
            wanted = {"A": "a matrix", "S": "a square matrix", "v": "a column"}[parameter]
            raise SortError(f"{word} needs {wanted}")


def _two_norm(matrix: Term) -> Term:
    return make("singular_value", matrix, t.ZERO)


def _condition_number(matrix: Term) -> Term:
    rows, columns = matrix.shape
    if same_shape((rows,), (columns,)):
        return t.times(_two_norm(matrix), _two_norm(make("inv", matrix)))
    least = make("singular_value", matrix, t.minus(make("min", rows, columns), t.ONE))
    return t.times(_two_norm(matrix), make("recip", least))


# By the second argument of `norm`, as it is typed.
NORMS: dict[str, Callable[[Term], Term]] = {
    "1": partial(make, "norm1"),
    "2": _two_norm,
    "oo": lambda matrix: make("norm1", make("transpose", matrix)),
    "nuc": partial(make, "nuclear"),
    "fro": partial(make, "norm"),
}

WORDS: dict[str, Callable[..., Term]] = {
    **{op: partial(make, op) for op in ("det", "rank", "inv", "pd", "kron", "hadamard", "vec")},
    "singular_value": lambda matrix, index: make("singular_value", matrix, as_integer(index)),
    "cond": _condition_number,
}


def block(rows: Sequence[Sequence[Term]]) -> Term:
    """Blocks side by side, and their rows stacked. `0` fills its place; other numbers are 1 × 1."""

    def size(line: Sequence[Term], axis: int) -> Term:
        sizes = (x.shape[axis] if x.sort.shape else t.ONE for x in line if x is not t.ZERO)
        return next(sizes, t.ONE)

    def filled(row: Sequence[Term], j: int) -> Term:
        if row[j] is not t.ZERO:
            return row[j] if row[j].sort.shape else make("table", t.ONE, t.ONE, row[j])
        if len({len(other) for other in rows}) > 1:
            raise SortError("the size of this 0 is not known: write zeros(m, n)")
        return make("zeros", size(row, 0), size([other[j] for other in rows], 1))

    if not rows or not all(rows):
        raise SortError("write block([[A, B], [C, D]])")
    joined = (
        reduce(partial(make, "beside"), [filled(row, j) for j in range(len(row))]) for row in rows
    )
    return reduce(partial(make, "above"), joined)
