"""Principal blocks whose entries are all pinned.

One that is not semidefinite makes the constraints infeasible. A null vector of one is a null
vector of every feasible X − floor·I, so the solvers work on that face of the cone.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ....symbolic.errors import InputError
from ....symbolic.matrices.entries import Array
from ...arithmetic.many_digits import add_to_diagonal
from .problem import INFEASIBLE, Problem

_MOST_BLOCKS = 5000
_ROWS_NAMED = 12


def null_vectors(problem: Problem, null_space: Callable[[Array], Array | None]) -> Array:
    """The blocks' null vectors, as columns. `null_space` gives None for an indefinite block."""
    order = problem.size // problem.copies
    found = [np.zeros((problem.size, 0), problem.pinned.dtype)]
    for rows in islice(_blocks(problem), _MOST_BLOCKS):
        index = np.concatenate([rows + order * copy for copy in range(problem.copies)])
        basis = null_space(add_to_diagonal(problem.pinned[np.ix_(index, index)], -problem.floor))
        if basis is None:
            named = ", ".join(map(str, rows[:_ROWS_NAMED] + 1)) + ", …" * (len(rows) > _ROWS_NAMED)
            fault = (
                "has an eigenvalue below the floor"
                if problem.floor
                else "is not positive semidefinite"
            )
            raise InputError(f"{INFEASIBLE}: the fixed block in rows and columns {named} {fault}")
        found.append(np.zeros((problem.size, basis.shape[1]), basis.dtype))
        found[-1][index] = basis
    return np.hstack(found)


def _blocks(problem: Problem) -> Iterator[Array]:
    """The rows of each largest block that does not fall apart into a block diagonal."""
    order = problem.size // problem.copies
    is_pinned = (problem.sign[:, :order] == 0).reshape(-1, order, order).all(axis=0)
    has_diagonal = is_pinned.diagonal()
    is_pinned = is_pinned & has_diagonal & has_diagonal[:, None]
    is_linked = is_pinned & (problem.pinned[:, :order] != 0).reshape(-1, order, order).any(axis=0)
    np.fill_diagonal(is_linked, False)
    room = problem.pinned.diagonal()[:order] - problem.floor
    yield from np.flatnonzero(has_diagonal & (room <= 0))[:, None]
    if not is_linked.any():
        return
    from scipy.sparse.csgraph import connected_components

    component = connected_components(is_linked, directed=False)[1]
    for number in np.flatnonzero(np.bincount(component) > 1):
        rows = np.flatnonzero(component == number)
        for clique in _cliques(is_pinned[np.ix_(rows, rows)]):
            yield rows[clique]


def _cliques(is_joined: Array) -> Iterator[Array]:
    """The maximal cliques of a graph, by Bron and Kerbosch's search with a pivot."""
    is_joined = is_joined & ~np.eye(len(is_joined), dtype=bool)
    nobody = np.zeros(len(is_joined), bool)
    stack = [(nobody, ~nobody, nobody)]
    while stack:
        chosen, open_, tried = stack.pop()
        degrees = (is_joined & open_).sum(axis=1)
        if (degrees[open_] == open_.sum() - 1).all():
            if not (degrees[tried] == open_.sum()).any():
                yield np.flatnonzero(chosen | open_)
            continue
        pivot = np.where(open_ | tried, degrees, -1).argmax()
        for vertex in np.flatnonzero(open_ & ~is_joined[pivot]):
            alone = np.arange(len(nobody)) == vertex
            stack.append((chosen | alone, open_ & is_joined[vertex], tried & is_joined[vertex]))
            open_, tried = open_ & ~alone, tried | alone
