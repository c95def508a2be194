"""Matrices and sequences of the kinds that hypotheses ask for and that claims fail on."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache, partial, reduce
from itertools import accumulate
from typing import Any

from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.grids import Grid
from ...kernel.numbers import Value
from ..values import Choose, Table, numbers_in, refilled
from .scalars import magnitude
from .sketching import is_rational, times

Kind = Callable[[Any], Any]
_MAX_FACTORED = 12  # beyond this order, an exact factorisation takes longer than a whole search


def combination(left: Any, factor: Value, right: Any) -> Any:
    """left + factor·right, for two values of one form."""
    pairs = zip(numbers_in(left), numbers_in(right), strict=True)
    if is_rational([factor, *numbers_in(left), *numbers_in(right)]):
        return refilled(left, (a + factor * b for a, b in pairs))
    return refilled(left, (n.total([a, n.product(factor, b)]) for a, b in pairs))


def scaled(value: Any, factor: Value) -> Any:
    return refilled(value, (n.product(factor, x) for x in numbers_in(value)))


def truncated(g: Grid, rank: int) -> Grid:
    """Of this rank at most, with the first rows and columns of g. It stays Hermitian, or psd."""
    columns = Grid([row[:rank] for row in g.rows])
    return columns @ Grid(columns.rows[:rank]).pseudoinverse() @ Grid(g.rows[:rank])


def with_diagonal_of(g: Grid, other: Grid) -> Grid:
    return Grid.build(*g.shape, lambda i, j: (other if i == j else g).rows[i][j])


def in_two_blocks(g: Grid) -> Grid:
    """Most kinds keep this form, and so give reducible matrices."""
    return Grid.build(*g.shape, lambda i, j: g.rows[i][j] if (i < 2) == (j < 2) else mpq(0))


def _rearranged(entry: Callable[[list[list[Value]], int, int], Value]) -> Kind:
    return lambda g: Grid.build(g.shape[0], g.shape[1], partial(entry, g.rows))


_identity = _rearranged(lambda _, i, j: mpq(i == j))
_diagonal = _rearranged(lambda a, i, j: a[i][j] if i == j else mpq(0))
_rank_one = _rearranged(lambda a, i, j: n.product(a[i][0], a[-1][j]))
_singular = _rearranged(lambda a, i, j: a[i][j] if j + 1 < len(a[0]) else a[i][0] if j else mpq(0))


def _gram(g: Grid) -> Grid:
    return times(g, g.adjoint())


def _reflection(vector: list[Value]) -> Grid:
    column = Grid([[x] for x in vector])
    projection = column @ column.pseudoinverse()
    reflection: Grid = combination(_identity(projection), mpq(-2), projection)
    return reflection


def _isometry(g: Grid) -> Grid:
    """Orthonormal columns or rows: the corner of a product of rational reflections."""
    lines = g.rows if g.shape[0] <= g.shape[1] else g.transposed().rows
    unitary = _reflection(lines[0])
    if len(lines) > 1:
        unitary = unitary @ _reflection(lines[1])
    return Grid.build(*g.shape, lambda i, j: unitary.rows[i][j])


def _projection(g: Grid) -> Grid:
    narrow: Grid = _singular(g)
    return narrow @ narrow.pseudoinverse()


def _oblique_projection(g: Grid) -> Grid:
    return Grid.build(*g.shape, lambda i, j: mpq(0) if i else g.rows[0][j] if j else mpq(1))


_upper = _rearranged(lambda a, i, j: a[i][j] if i < j else mpq(0))


@lru_cache(maxsize=8)
def _rotation(g: Grid, order: int) -> Grid:
    """A unitary matrix, the Cayley transform of what lies above the diagonal of g."""
    height, width = g.shape
    upper = _upper(Grid.build(order, order, lambda i, j: g.rows[i % height][j % width]))
    skew, identity = combination(upper, mpq(-1), upper.adjoint()), _identity(upper)
    return times(
        combination(identity, mpq(-1), skew), combination(identity, mpq(1), skew).inverse()
    )


def _spectrum(function: Callable[[Value], Value]) -> Kind:
    return _rearranged(lambda a, i, j: function(a[i][i]) if i == j else mpq(0))


def _real(x: Value) -> Any:
    return (n.rational_parts(x) or [mpq(1)])[0]


def _phase(x: Value) -> Value:
    return (
        n.product(x, n.reciprocal(n.conjugate(x))) if n.rational_parts(x) and _real(x) else mpq(-1)
    )


# Such kinds take a basis from the entries off the diagonal, and a spectrum from those on it.
def _unitarily_similar(core: Kind) -> Kind:
    def kind(g: Grid) -> Any:
        basis = _rotation(g, len(g.rows))
        return times(times(basis, core(g)), basis.adjoint())

    return kind


@lru_cache(maxsize=8)
def _shear(g: Grid) -> tuple[Grid, Grid]:
    """A matrix of determinant 1, and its inverse."""
    upper, lower = (combination(_identity(g), mpq(1), _upper(x)) for x in (g, g.transposed()))
    basis = times(upper, lower.transposed())
    return basis, basis.inverse()


def _similar(core: Kind) -> Kind:
    return lambda g: times(times(_shear(g)[0], core(g)), _shear(g)[1])


def _with_singular_values(core: Kind) -> Kind:
    return lambda g: reduce(
        times, [_rotation(g, g.shape[0]), core(g), _rotation(g.transposed(), g.shape[1])]
    )


_magnitudes = _spectrum(lambda x: abs(_real(x)))
_zero_or_one = _spectrum(lambda x: mpq(_real(x) > 0))
_signs = _spectrum(lambda x: mpq(1 if _real(x) > 0 else -1))
_below_one = _spectrum(lambda x: 1 / (2 + magnitude(x)))
_quarter_turns = _rearranged(lambda _, i, j: mpq(j - i if i // 2 == j // 2 else 0))
_shift = _rearranged(lambda _, i, j: mpq(j == i + 1))


def _stochastic(g: Grid) -> Grid:
    rows = [list(map(magnitude, row)) for row in g.rows]
    return Grid([[x / sum(row) if any(row) else mpq(1, len(row)) for x in row] for row in rows])


def _permutation(g: Grid) -> Grid:
    order = sorted(range(len(g.rows)), key=lambda i: _real(g.rows[i][0]))
    return Grid.build(*g.shape, lambda i, j: mpq(j == order[i]))


def _doubly_stochastic(g: Grid) -> Any:
    return scaled(combination(_permutation(g), mpq(2), _permutation(g.transposed())), mpq(1, 3))


def _correlation(g: Grid) -> Grid:
    """The Gram matrix of unit vectors."""
    return _gram(Grid([_reflection(row).rows[0] for row in g.rows]))


def _laplacian(g: Grid) -> Grid:
    """Positive semidefinite, with zero row sums."""
    order = len(g.rows)
    weights = [
        [magnitude(g.rows[min(i, j)][max(i, j)]) for j in range(order)] for i in range(order)
    ]
    return Grid.build(order, order, lambda i, j: (i == j) * sum(weights[i]) - weights[i][j])


_ANY_SHAPE: list[Kind] = [
    _singular,
    _rank_one,
    _isometry,
    _diagonal,
    _spectrum(lambda x: magnitude(x) + 1),
    lambda g: truncated(g, 2),
    *map(_with_singular_values, (_magnitudes, _zero_or_one, _identity)),
    _stochastic,
    lambda g: _stochastic(g.transposed()).transposed(),
    lambda g: g.mapped(lambda x: mpq(_real(x) > 0)),
    lambda g: g.mapped(lambda x: mpq(1 if _real(x) >= 0 else -1)),
    lambda g: g.mapped(magnitude),
    lambda g: g.mapped(lambda x: magnitude(x) + 1),
    lambda g: g.mapped(lambda x: n.product(mpq(1, 100), x)),
    _rearranged(lambda a, i, j: a[i][j] if i <= j else mpq(0)),
    _rearranged(lambda a, i, j: a[i][j] if i >= j else mpq(0)),
    _rearranged(lambda a, i, j: a[0][j - i] if i <= j else a[i - j][0]),
]
_SQUARE: list[Kind] = [
    lambda g: combination(g, mpq(1), g.adjoint()),
    lambda g: combination(g, mpq(-1), g.adjoint()),
    lambda g: combination(g, mpq(1), g.transposed()),
    _gram,
    lambda g: _gram(_singular(g)),
    lambda g: combination(_gram(g), mpq(1), _identity(g)),
    _projection,
    _oblique_projection,
    lambda g: _gram(Grid([row[:2] for row in g.rows])),
    lambda g: _gram(Grid([row[:1] for row in g.rows])),
    lambda g: combination(_identity(g), mpq(10), _gram(_singular(g))),
    _correlation,
    *map(_unitarily_similar, (_diagonal, _spectrum(_real), _magnitudes, _zero_or_one, _signs)),
    *map(_unitarily_similar, (_below_one, _spectrum(_phase), _quarter_turns)),
    *map(_similar, (_diagonal, _zero_or_one, _signs, _below_one, _quarter_turns, _shift)),
    _rearranged(lambda a, i, j: a[0][0] if i == j else mpq(j == i + 1)),
    _rearranged(lambda a, i, j: a[0][0] if i == j else mpq(0)),
    _rearranged(lambda a, i, j: mpq(-1, 2) if i == j else a[i][j] if i < j else mpq(0)),
    _rearranged(lambda a, i, j: mpq((j - i) // (len(a) // 2 or 1) * (2 * abs(j - i) == len(a)))),
    _rearranged(lambda _, i, j: mpq((-1) ** (i & j).bit_count())),  # Sylvester's Hadamard matrix
    _permutation,
    _doubly_stochastic,
    lambda g: _reflection(g.rows[0]),
    _laplacian,
    _rearranged(lambda a, i, j: a[0][(j - i) % len(a)]),
    _rearranged(lambda a, i, j: a[0][abs(j - i)]),
    _rearranged(lambda a, i, j: mpq(j == (i + 1) % len(a))),
    _upper,
    _rearranged(lambda a, i, j: a[i][j] if 2 * i < len(a) <= 2 * j else mpq(0)),
]
_TRIVIAL: list[Kind] = [
    _identity,
    lambda g: g.mapped(lambda _: mpq(0)),
    lambda g: g.mapped(lambda _: mpq(1)),
    _rearranged(lambda _, i, j: mpq(i == j + 1)),
]


def _entrywise(function: Callable[[list[Any]], Any]) -> Kind:
    return lambda table: refilled(table, map(mpq, function([*map(magnitude, numbers_in(table))])))


@cache
def _elementwise(kind: Kind) -> Kind:
    return lambda table: Table({k: kind(x) for k, x in table.entries.items()}, table.default)


def _stacked(kind: Kind) -> Kind:
    """Of the matrices of a sequence, one above the other."""

    def reshaped(table: Table) -> Any:
        rows = [row for grid in table.entries.values() for row in grid.rows]
        return refilled(table, numbers_in(kind(Grid(rows)))) if 0 < len(rows) < 20 else table

    return reshaped


_STACKED = [_stacked(_isometry), _stacked(_identity)]
_SEQUENCES: list[Kind] = [
    _entrywise(list),
    _entrywise(lambda xs: [x + 1 for x in xs]),
    _entrywise(lambda xs: [int(x) % 2 for x in xs]),
    _entrywise(lambda xs: [int(x) % 3 for x in xs]),
    _entrywise(lambda xs: accumulate(x + 1 for x in xs)),
    _entrywise(lambda xs: sorted(xs, reverse=True)),
    _entrywise(lambda xs: range(len(xs))),
    _entrywise(lambda xs: sorted(range(len(xs)), key=xs.__getitem__)),
]
_FRACTIONAL_SEQUENCES: list[Kind] = [
    _entrywise(lambda xs: [x / (1 + x) for x in xs]),
    _entrywise(lambda xs: [x / (sum(xs) or 1) for x in xs]),
]
_CONSTANT_SEQUENCES: list[Kind] = [
    _entrywise(lambda xs: [1] * len(xs)),
    _entrywise(lambda xs: [0] * len(xs)),
]


def _kinds(value: Any, whole: bool) -> tuple[list[Kind], list[Kind]]:
    """The kinds that fit the form of a value, and the trivial ones among them apart."""
    if isinstance(value, Grid) and max(value.shape) > _MAX_FACTORED:
        return [_singular, _rank_one, _diagonal], _TRIVIAL
    if isinstance(value, Grid):
        return _ANY_SHAPE + _SQUARE * (value.shape[0] == value.shape[1]), _TRIVIAL
    if isinstance(value.default, Grid):
        kinds, trivial = _kinds(value.default, whole)
        return [*map(_elementwise, kinds), *_STACKED], list(map(_elementwise, trivial))
    return _SEQUENCES + _FRACTIONAL_SEQUENCES * (not whole), _CONSTANT_SEQUENCES


def _unchanged(value: Any) -> Any:
    return value


def reshapings(choose: Choose, value: Any, whole: bool) -> list[Kind]:
    """A drawn kind, and then, for hypotheses that it does not meet, each of the others."""
    kinds, trivial = _kinds(value, whole)
    special = choose(5) > 1
    start = choose(len(kinds) + len(trivial))
    drawn = [(kinds + trivial)[start]] if special else []
    return list(dict.fromkeys([*drawn, _unchanged, *kinds[start:], *kinds[:start], *trivial]))
