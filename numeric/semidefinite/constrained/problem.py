"""The Hermitian matrices that meet the linear constraints, by their free parameters.

A + Bi stands as the real [[A, −B], [B, A]]. The structure and symmetry tie its entries into
classes, up to sign. A class is pinned to a value or is a parameter, so the weighted distance is
diagonal in the parameters. The same code runs on float64 and on object arrays of gmpy2's numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....symbolic.errors import InputError
from ....symbolic.matrices.entries import Array
from ....symbolic.matrices.structures import Entry, Layout, Structure
from ...arithmetic.float_rounding import EPSILON
from ...arithmetic.many_digits import add_to_diagonal, each, length

INFEASIBLE = "the constraints cannot be met"


@dataclass(frozen=True)
class Constraints:
    """What is asked of X, checked, with its numbers all in float64 or all rational."""

    layout: Layout
    floor: Any
    trace: Any
    diagonal: Array | None
    fixed: Array | None
    weights: Array | None

    @property
    def least_weight(self) -> Any:
        return 1 if self.weights is None else self.weights.min()


@dataclass(frozen=True)
class Problem:
    """Minimise ½Σ weights·(x − target)², where matrix(x) ⪰ floor·I and has that trace.

    Entry (i, j) is pinned[i, j] + sign[i, j]·x[label[i, j]]. A pinned entry has the sign 0.
    """

    label: Array
    sign: Array
    pinned: Array
    target: Array
    weights: Array
    counts: Array
    floor: Any
    trace: Any
    copies: int  # of each eigenvalue: 2 for a complex matrix

    @property
    def size(self) -> int:
        return len(self.label)

    @cached_property
    def on_diagonal(self) -> Array:
        """The trace that a unit of each parameter adds."""
        label, sign = self.label.diagonal(), self.sign.diagonal()
        return np.bincount(label, sign, len(self.target) + 1)[:-1].astype(int)

    @cached_property
    def offset(self) -> Any:
        """The norm of what the parameters are added to."""
        return length(self.pinned) + abs(self.floor) * self.size**0.5

    @property
    def is_cone(self) -> bool:
        return not (self.floor or self.trace or self.pinned.any())

    def spread(self, x: Array) -> Array:
        entries: Array = np.append(x, 0)[self.label]
        entries *= self.sign
        return entries

    def sums(self, matrix: Array) -> Array:
        """The adjoint of `spread`."""
        return _class_sums(self.label, matrix * self.sign, len(self.target) + 1)[:-1]

    def matrix(self, x: Array) -> Array:
        entries = self.spread(x)
        entries += self.pinned
        return entries

    def slack(self, x: Array) -> Array:
        """What has to be semidefinite."""
        return add_to_diagonal(self.matrix(x), -self.floor)

    def with_trace(self, x: Array) -> Array:
        """The parameters nearest to x that have the right trace."""
        if self.trace is None:
            return x
        pull = self.on_diagonal / self.weights
        missing = self.trace - self.pinned.trace() - self.on_diagonal @ x
        return np.asarray(x + pull * (missing / (pull @ self.on_diagonal)))

    def infeasibility(self) -> InputError:
        bound = "the floor" if self.floor else "zero"
        return InputError(f"{INFEASIBLE}: the linear ones force an eigenvalue below {bound}")

    def converted(self, convert: Callable[[Any], Any]) -> "Problem":
        """The same in another arithmetic."""
        return replace(
            self,
            pinned=each(convert, self.pinned),
            target=each(convert, self.target),
            weights=each(convert, self.weights),
            floor=convert(self.floor),
            trace=None if self.trace is None else convert(self.trace),
        )


def embedded(real: Array, imaginary: Array | None) -> Array:
    return real if imaginary is None else np.block([[real, -imaginary], [imaginary, real]])


def generator_parts(layout: Layout, matrix: Array) -> list[Array]:
    """The real and any imaginary parts of the generators of an embedded member."""
    n = layout.shape[0]
    parts = [matrix[start : start + n, :n] for start in range(0, len(matrix), n)]
    if _is_unstructured(layout.structure):
        return [part[~np.tri(n, k=-1, dtype=bool)] for part in parts]
    generator, *signs = layout.grid()
    rows = [np.zeros(layout.count, matrix.dtype) for _ in parts]
    for row, part, sign in zip(rows, parts, signs, strict=False):
        row[generator[sign != 0]] = (part * sign)[sign != 0]
    return rows


def pose(matrix: Array, constraints: Constraints, unit: Any) -> Problem:
    """The problem for M = unit·matrix, which is embedded. Constraints that clash are refused.

    It is in terms of X/unit, and of weights whose least is 1.
    """
    order = constraints.layout.shape[0]
    classes = _Classes(constraints.layout.structure, order, matrix, unit)
    copies, floor = len(matrix) // order, constraints.floor / unit
    trace = None if constraints.trace is None else copies * constraints.trace / unit
    diagonal = np.diag_indices(len(matrix))
    if constraints.diagonal is not None:
        classes.pin(diagonal, np.tile(constraints.diagonal, copies) / unit, "the diagonal")
    if constraints.fixed is not None:
        places = np.nonzero(np.tile(constraints.fixed, (copies, copies)))
        classes.pin(places, matrix[places], "a fixed entry")
    while classes.pin_what_follows(floor, trace):
        pass
    label, sign, pinned, count = classes.parameters()
    counts = np.bincount(label.ravel(), minlength=count + 1)[:-1]
    squares = squared_weights(constraints, copies)
    weights = each(type(unit), counts)
    if constraints.weights is not None:
        weights = _class_sums(label, squares, count + 1)[:-1]
    problem = Problem(label, sign, pinned, 0 * weights, weights, counts, floor, trace, copies)
    target = problem.sums(matrix if constraints.weights is None else squares * matrix) / weights
    if matrix.dtype != object and (constraints.weights is not None or counts.max(initial=0) > 2):
        # A second pass leaves a member of the space exactly as it is.
        target += problem.sums(squares * (matrix - problem.spread(target))) / weights
    return replace(problem, target=target, trace=trace if problem.on_diagonal.any() else None)


def squared_weights(constraints: Constraints, copies: int) -> Any:
    if constraints.weights is None:
        return 1
    return np.tile((constraints.weights / constraints.least_weight) ** 2, (copies, copies))


def _class_sums(label: Array, values: Array, count: int) -> Array:
    if values.dtype != object:
        return np.bincount(label.ravel(), values.ravel(), count)
    sums = np.zeros(count, object)
    np.add.at(sums, label.ravel(), values.ravel())
    return sums


def _is_unstructured(structure: Structure) -> bool:
    return structure.name in ("symmetric", "hermitian") and structure.bandwidth is None


def _grid(structure: Structure, order: int) -> Entry:
    """`Layout.grid`, without the cost of numbering where that is plain."""
    if not _is_unstructured(structure):
        return structure.at((order, order)).grid()
    index = np.arange(order)
    upper = (index * (2 * order - 1 - index) // 2)[:, None] + index
    _, *signs = (
        structure.formula(index[:, None], index, order) if structure.mirror is None else (0, 1, 1)
    )
    shaped = (np.broadcast_to(np.asarray(sign, np.int8), upper.shape) for sign in signs)
    return Entry(np.where(index[:, None] <= index, upper, upper.T), *shaped)


def _tied(structure: Structure, order: int, is_complex: bool) -> tuple[Array, Array]:
    """The class and the sign of each entry of a symmetric member. Class 0 holds the zeros."""
    generator, sign, imaginary_sign = _grid(structure, order)
    count = int(generator.max()) + 1
    imaginary = (generator + count + 1) * imaginary_sign if is_complex else None
    signed = embedded((generator + 1) * sign, imaginary)
    if not np.array_equal(signed, signed.T):
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        # A node for each generator and one for its negative; what meets its negative is zero.
        middle = 2 * count
        ends = (middle + np.append(side, -side) for side in (signed, signed.T))
        graph = coo_array((np.ones(2 * signed.size), tuple(ends)), shape=(2 * middle + 1,) * 2)
        component = connected_components(graph, directed=False)[1]
        own, opposite = component[middle + signed], component[middle - signed]
        signed = (np.minimum(own, opposite) + 1) * np.sign(opposite - own)
    return abs(signed).astype(np.intp, copy=False), np.sign(signed).astype(np.int8)


class _Classes:
    """The classes of entries, while they are being pinned."""

    def __init__(self, structure: Structure, order: int, matrix: Array, unit: Any) -> None:
        self._label, self._sign = _tied(structure, order, len(matrix) > order)
        self._order, self._unit = order, unit
        self._rounding = 0 if matrix.dtype == object else 4 * EPSILON
        self._value = np.full(self._label.max() + 1, 0 * unit, matrix.dtype)
        # For each class, 0 if it is free, or else a number for what pinned it.
        self._reason = np.zeros(len(self._value), np.int32)
        self._reason[0], self._reasons = 1, ["", "the structure of a Hermitian X"]
        self._zero_rows = np.zeros(len(matrix), bool)

    def pin(self, places: tuple[Array, ...], values: Array, reason: str) -> None:
        label, sign = self._label[places], self._sign[places]
        is_new = self._reason[label] == 0
        self._value[label[is_new][::-1]] = (values * sign)[is_new][::-1]
        self._reason[label[is_new]] = len(self._reasons)
        self._reasons.append(reason)
        held = self._value[label] * sign
        for k in np.flatnonzero(abs(held - values) > self._rounding * abs(values))[:1]:
            i, j = (int(index[k]) for index in places)
            # Above the diagonal blocks stands minus the imaginary part.
            part = "" if (i < self._order) == (j < self._order) else "the imaginary part of "
            flip = -1 if i < self._order <= j else 1
            other = self._reasons[self._reason[label[k]]]
            if other == reason:
                other = "another, to which symmetry or the structure ties it,"
            raise InputError(
                f"{INFEASIBLE}: {reason} makes {part}row {i % self._order + 1}, column "
                f"{j % self._order + 1} of X {self._text(flip * values[k])}, but {other} makes it "
                f"{self._text(flip * held[k])}"
            )

    def pin_what_follows(self, floor: Any, trace: Any) -> bool:
        """Pin the rows whose diagonal entry can only be the floor. False if there are no more."""
        label = self._label.diagonal()
        is_pinned = self._reason[label] > 0
        room = np.where(is_pinned, self._value[label] * self._sign.diagonal() - floor, 0)
        for i in np.flatnonzero(room < -self._rounding * abs(floor))[:1]:
            bound = f"the floor {self._text(floor)} is above it" if floor else "it is negative"
            raise InputError(
                f"{INFEASIBLE}: {self._reasons[self._reason[label[i]]]} makes diagonal entry "
                f"{i + 1} of X {self._text(room[i] + floor)}, and {bound}"
            )
        if trace is not None:
            least = room.sum() + len(room) * floor
            doubt = self._rounding * (abs(room).sum() + len(room) * abs(floor))
            if trace < least - doubt or (is_pinned.all() and trace > least + doubt):
                copies = len(room) // self._order
                raise InputError(
                    f"{INFEASIBLE}: the trace is to be {self._text(trace / copies)}, but the floor "
                    f"and the diagonal make it {'' if is_pinned.all() else 'at least '}"
                    f"{self._text(least / copies)}"
                )
            if trace <= least + doubt and (free := np.flatnonzero(~is_pinned)).size:
                self.pin((free, free), np.full(len(free), floor), "the trace")
                return True
        new = is_pinned & (room <= self._rounding * abs(floor)) & ~self._zero_rows
        if new.any():
            self._zero_rows |= new
            places = np.nonzero(new[:, None] & ~np.eye(len(new), dtype=bool))
            reason = f"a diagonal entry of {self._text(floor)}{', the floor,' if floor else ''}"
            self.pin(places, np.full(len(places[0]), 0 * floor), reason)
        return bool(new.any())

    def parameters(self) -> tuple[Array, Array, Array, int]:
        """The labels, signs and pinned entries of a `Problem`, and how many parameters it has."""
        is_free = np.zeros(len(self._value), bool)
        is_free[self._label] = True
        is_free &= self._reason == 0
        count = int(is_free.sum())
        label = np.where(is_free, np.cumsum(is_free) - 1, count)[self._label]
        pinned = self._value[self._label]
        pinned *= self._sign
        return label, self._sign * (label < count), pinned, count

    def _text(self, value: Any) -> str:
        from gmpy2 import mpfr

        return f"{mpfr(value * self._unit + 0, 64):.16g}".removesuffix(".0")
