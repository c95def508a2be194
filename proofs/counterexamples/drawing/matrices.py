"""Matrices and sequences of the kinds that hypotheses ask for and that claims fail on."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any

from gmpy2 import mpq

from ...kernel import numbers as n
from ...kernel.grids import Grid
from ...kernel.numbers import Value
from ..values import Choose, Table, numbers_in, refilled
from .scalars import magnitude

Kind = Callable[[Any], Any]


def combination(left: Any, factor: Value, right: Any) -> Any:
    """left + factor·right, for two values of one form."""
    pairs = zip(numbers_in(left), numbers_in(right), strict=True)
    return refilled(left, (n.total([a, n.product(factor, b)]) for a, b in pairs))


def _rearranged(entry: Callable[[list[list[Value]], int, int], Value]) -> Kind:
    return lambda g: Grid.build(g.shape[0], g.shape[1], partial(entry, g.rows))


_identity = _rearranged(lambda _, i, j: mpq(i == j))
_diagonal = _rearranged(lambda a, i, j: a[i][j] if i == j else mpq(0))
_rank_one = _rearranged(lambda a, i, j: n.product(a[i][0], a[-1][j]))
_singular = _rearranged(lambda a, i, j: a[i][j] if j + 1 < len(a[0]) else a[i][0] if j else mpq(0))


def _gram(g: Grid) -> Grid:
    return g @ g.adjoint()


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
    narrow = _singular(g)
    return narrow @ narrow.pseudoinverse()


def _oblique_projection(g: Grid) -> Grid:
    return Grid.build(*g.shape, lambda i, j: mpq(0) if i else g.rows[0][j] if j else mpq(1))


def _normal(g: Grid) -> Grid:
    unitary = _isometry(g)
    return unitary @ _diagonal(g) @ unitary.adjoint()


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
    _normal,
    lambda g: _reflection(g.rows[0]),
    _laplacian,
    _rearranged(lambda a, i, j: a[0][(j - i) % len(a)]),
    _rearranged(lambda a, i, j: a[0][abs(j - i)]),
    _rearranged(lambda a, i, j: mpq(j == (i + 1) % len(a))),
    _rearranged(lambda a, i, j: a[i][j] if i < j else mpq(0)),
    _rearranged(lambda a, i, j: a[i][j] if 2 * i < len(a) <= 2 * j else mpq(0)),
]
_TRIVIAL: list[Kind] = [_identity, lambda g: g.mapped(lambda _: mpq(0))]


def _entrywise(function: Callable[[list[Any]], Any]) -> Kind:
    return lambda table: refilled(table, map(mpq, function([*map(magnitude, numbers_in(table))])))


def _elementwise(kind: Kind) -> Kind:
    return lambda table: Table({k: kind(x) for k, x in table.entries.items()}, table.default)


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
    if isinstance(value, Grid):
        return _ANY_SHAPE + _SQUARE * (value.shape[0] == value.shape[1]), _TRIVIAL
    if isinstance(value.default, Grid):
        kinds, trivial = _kinds(value.default, whole)
        return list(map(_elementwise, kinds)), list(map(_elementwise, trivial))
    return _SEQUENCES + _FRACTIONAL_SEQUENCES * (not whole), _CONSTANT_SEQUENCES


def reshapings(choose: Choose, value: Any, whole: bool) -> Iterator[Kind]:
    """A drawn kind, and then, for hypotheses that it does not meet, each of the others."""
    kinds, trivial = _kinds(value, whole)
    plain: Kind = lambda same: same  # noqa: E731
    special = choose(5) > 2
    start = choose(len(kinds) + len(trivial))
    drawn = [(kinds + trivial)[start]] if special else []
    yield from dict.fromkeys([*drawn, plain, *kinds[start:], *kinds[:start], *trivial])
