"""Positive semidefinite matrices of rationals whose entries meet linear equations.

An interior point method finds one of the greatest rank in floating point. Its range is rounded
first, then its entries, and the result is checked exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

Vector = dict[Any, Any]
# For i <= j in one block, what the entry (i, j) adds to each equation, with its mirror image.
Entries = dict[tuple[int, int], Vector]
Square = tuple[Any, dict[int, Any]]  # a positive weight, and a combination of rows

_MAX_ENTRIES = 600
_MAX_ITERATIONS = 50
_CENTRING = 0.25


def squares(entries: Entries, target: Vector) -> list[Square] | None:
    """A Gram matrix whose entries add up to the target, as a sum of matrices of rank one."""
    entries = _without_idle_rows(entries, target)
    if not target.keys() <= {key for value in entries.values() for key in value}:
        return None
    if not entries or len(entries) > _MAX_ENTRIES:
        return None if target else []
    rows = sorted({i for i, _ in entries})
    gram = _approximate(
        {(rows.index(i), rows.index(j)): x for (i, j), x in entries.items()}, target
    )
    blocks = {tuple(j for j in rows if (min(i, j), max(i, j)) in entries) for i in rows}
    for least in (1e-3, 1e-6) if gram is not None else ():
        assert gram is not None
        spans = [_range(gram, [rows.index(i) for i in x], least) for x in sorted(blocks)]
        directions = {
            rows[k]: {rows[i]: c for i, c in x.items()} for span in spans for k, x in span.items()
        }
        pairs = [
            (a, b)
            for a, b in combinations_with_replacement(sorted(directions), 2)
            if (a, b) in entries
        ]
        near = [gram[rows.index(a), rows.index(b)] for a, b in pairs]
        columns = [_between(entries, directions[a], directions[b], a == b) for a, b in pairs]
        for values in _solutions(columns, target, near):
            if (found := _factored(dict(zip(pairs, values, strict=True)))) is not None:
                return [
                    (weight, _mixed((directions[a], c) for a, c in x.items()))
                    for weight, x in found
                ]
    return None


def _mixed(parts: Iterator[tuple[Vector, Any]]) -> Vector:
    total: Vector = defaultdict(mpq)
    for vector, factor in parts:
        for key, c in vector.items():
            total[key] += factor * c
    return {key: c for key, c in total.items() if c}


def _between(entries: Entries, one: Vector, other: Vector, diagonal: bool) -> Vector:
    """What an entry adds, once rows are replaced by these combinations of them."""
    pairs = product(one.items(), other.items())
    share = mpq(1, 2) if diagonal else 1
    return _mixed(
        (entries[min(i, j), max(i, j)], share * c * d * (1 + (i == j))) for (i, c), (j, d) in pairs
    )


def _without_idle_rows(entries: Entries, target: Vector) -> Entries:
    """Where only diagonal entries of one sign meet in an equation with 0, their rows are 0."""
    while True:
        uses: dict[Hashable, list[tuple[int, int, bool]]] = defaultdict(list)
        for (i, j), value in entries.items():
            for key in value.keys() - target.keys():
                uses[key].append((i, j, value[key] > 0))
        alike = (x for x in uses.values() if all(i == j and up == x[0][2] for i, j, up in x))
        idle = {i for x in alike for i, _, _ in x}
        idle |= {i for (i, j), value in entries.items() if i == j and not value}
        if not idle:
            return entries
        entries = {pair: value for pair, value in entries.items() if idle.isdisjoint(pair)}


def _approximate(entries: Entries, target: Vector) -> Any:
    keys = {key: k for k, key in enumerate(dict.fromkeys(x for v in entries.values() for x in v))}
    system = np.zeros((len(keys), len(entries) + 1))
    for column, value in enumerate((*entries.values(), target)):
        system[[keys[key] for key in value], column] = [float(c) for c in value.values()]
    left, singular, right = np.linalg.svd(system[:, :-1], full_matrices=False)
    kept = singular > 1e-9 * singular[0]
    a, b = right[kept], left[:, kept].T @ system[:, -1] / singular[kept]
    if np.abs(system[:, :-1] @ (a.T @ b) - system[:, -1]).max() > 1e-7:
        return None
    i, j = np.array(list(entries)).T
    gram = _centre(a, b, i, j)
    return gram if np.abs(a @ gram[i, j] - b).max() < 1e-6 else None


def _centre(a: Any, b: Any, i: Any, j: Any) -> Any:
    """Helmberg's direction towards a·X[i, j] = b, with no objective, from a multiple of I."""
    n = j.max() + 1
    x, z, y = np.eye(n) * max(1, 2 * np.abs(b).max()), np.eye(n), np.zeros(len(b))

    def spread(weights: Any) -> Any:
        matrix = np.zeros((n, n))
        matrix[i, j] = a.T @ weights / 2
        return matrix + matrix.T

    def reach(point: Any, step: Any) -> float:
        lower = np.linalg.inv(np.linalg.cholesky(point))
        return float(0.9 / max(0.9, -np.linalg.eigvalsh(lower @ step @ lower.T)[0]))

    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        for _ in range(_MAX_ITERATIONS):
            inverse, gap = np.linalg.inv(z), b - a @ x[i, j]
            if np.abs(gap).max() < 1e-10:
                break
            orders = ((i, j), (j, i))
            kernel = sum(
                x[np.ix_(p, r)] * inverse[np.ix_(q, s)]
                for (p, q), (r, s) in product(orders, orders)
            )
            residual = (_CENTRING - 1) * (z + spread(y))
            pull = _CENTRING * np.trace(x @ z) / n * inverse - x
            known = pull - x @ residual @ inverse
            wanted = (1 - _CENTRING) * gap - a @ (known + known.T)[i, j] / 2
            dy = np.linalg.solve(a @ kernel @ a.T / 4, wanted)
            dz = residual - spread(dy)
            dx = pull - x @ dz @ inverse
            dx = (dx + dx.T) / 2
            if not (step := min(reach(x, dx), reach(z, dz))) > 1e-3:
                break
            x, y, z = x + step * dx, y + step * dy, z + step * dz
    return x


def _range(gram: Any, rows: list[int], least: float) -> dict[int, Vector]:
    """A rational basis of the range of a block, in reduced echelon form."""
    values, vectors = np.linalg.eigh(gram[np.ix_(rows, rows)])
    basis, pivots = vectors[:, values > least].T.copy(), []
    for k in range(len(basis)):
        pivots.append(int(np.argmax(np.abs(basis[k]) > 0.9 * np.abs(basis[k]).max())))
        basis[k] /= basis[k, pivots[-1]]
        others = np.arange(len(basis)) != k
        basis[others] -= np.outer(basis[others, pivots[-1]], basis[k])
    return {
        rows[pivot]: {row: c for row, x in zip(rows, vector, strict=True) if (c := _simplest(x))}
        for pivot, vector in zip(pivots, basis, strict=True)
    }


def _simplest(value: float) -> Any:
    guesses = (Fraction(value).limit_denominator(k) for k in (1, 2, 4, 12, 60, 1000))
    return mpq(next(x for x in guesses if abs(x - value) < 3e-3))


def _solutions(columns: list[Vector], target: Vector, near: list[float]) -> Iterator[list[Any]]:
    """Exact combinations of the columns that give the target, ever closer to `near`."""
    keys = list(dict.fromkeys(key for column in (*columns, target) for key in column))
    cells = (mpq(column.get(key, 0)) for key in keys for column in (*columns, target))
    entries = [fmpq(int(c.numerator), int(c.denominator)) for c in cells]
    echelon, rank = fmpq_mat(len(keys), len(columns) + 1, entries).rref()
    rows = [[mpq(int(c.p), int(c.q)) for c in row] for row in echelon.tolist()[:rank]]
    pivots = [next(k for k, c in enumerate(row) if c) for row in rows]
    for grid in () if len(columns) in pivots else (1, 2, 12, 240, 10_000):
        values = [0 if k in pivots else mpq(round(x * grid), grid) for k, x in enumerate(near)]
        for pivot, row in zip(pivots, rows, strict=True):
            values[pivot] = row[-1] - sum(c * x for c, x in zip(row, values, strict=False))
        yield values


def _factored(gram: dict[tuple[int, int], Any]) -> list[Square] | None:
    """LDLᵀ, or None if the matrix is not positive semidefinite."""
    found: list[Square] = []
    for k in sorted({i for i, _ in gram}):
        pivot, row = gram[k, k], {j: c for (i, j), c in gram.items() if i == k and c}
        if pivot < 0 or (row and not pivot):
            return None
        for i, j in combinations_with_replacement(sorted(row), 2):
            gram[i, j] -= row[i] * row[j] / pivot
        found += [(pivot, {j: c / pivot for j, c in row.items()})] if row else []
    return found
