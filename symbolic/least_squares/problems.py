"""The Procrustes and block-circulant problems as posed, whatever the arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, cast

import numpy as np

from ..errors import InputError
from ..matrices.class_sums import class_sums, gram_matrix
from ..matrices.entries import Array, as_table, check_dense, whole_number
from ..matrices.result import Result
from ..matrices.structures import (
    CURVED,
    BlockCirculant,
    Layout,
    as_structure,
    block_alpha_circulant,
)
from ..singular_values.problems import Alignment


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BlockCirculantResult(Result):
    """A Result that also says whether CZ = W is `solvable`."""

    solvable: bool

    @property
    def blocks(self) -> Array:
        """C(0), …, C(k − 1), the first block row, as an array with three axes."""
        block = cast(BlockCirculant, self.structured.structure).block
        return self.structured.generators.reshape(-1, *block).copy()


@dataclass(frozen=True)
class Procrustes:
    """Minimise ‖aX − b‖ over a layout, and among the minimisers ‖X − near‖."""

    layout: Layout
    a: Array
    b: Array
    near: Array | None

    names: ClassVar[tuple[str, str]] = ("A", "B")

    def converted(self, convert: Callable[[Array, str], Array]) -> Self:
        """The problem with `convert(matrix, name)` for each matrix."""
        a, b = map(convert, (self.a, self.b), self.names)
        return replace(
            self, a=a, b=b, near=None if self.near is None else convert(self.near, "near")
        )

    @property
    def matrices(self) -> list[Array]:
        return [self.a, self.b] if self.near is None else [self.a, self.b, self.near]

    @property
    def slots(self) -> Array:
        """The generators as a table whose columns all have the same Gram matrix."""
        return np.arange(self.layout.count)[:, None]

    @property
    def unfolded_size(self) -> int:
        return self.a.size + self.b.size

    def unfolded(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Arrays shaped like `a` and `b`, rearranged so that the unknown stands on the right."""
        return a, b

    def residual(self, x: Array) -> Array:
        return np.asarray(self.a @ x - self.b)

    def gram(self, h: Array, left: int, right: int) -> Array:
        """The normal equations' matrix, from AᴴA."""
        return gram_matrix(self.layout, h, left, right)

    def moments(self, c: Array, part: int) -> Array:
        """Their right-hand sides, from AᴴB."""
        return class_sums(self.layout, c, part)[:, None]

    def result(self, *, solvable: bool, **fields: Any) -> Result:
        return Result(**fields)


class Unconstrained(Procrustes):
    """Each column of the unknown is a problem of its own."""

    @property
    def slots(self) -> Array:
        return np.arange(self.layout.count).reshape(self.layout.shape)

    def gram(self, h: Array, left: int, right: int) -> Array:
        return h

    def moments(self, c: Array, part: int) -> Array:
        return c


@dataclass(frozen=True)
class BlockCirculantProblem(Unconstrained):
    """Minimise ‖Ca − b‖. Block r of CZ is Σ C(m)·Z(m + αr), which is linear in C's first rows."""

    k: int
    alpha: int

    names = ("Z", "W")

    @property
    def slots(self) -> Array:
        height, width = len(self.b) // self.k, len(self.a) // self.k
        return np.arange(self.layout.count).reshape(-1, height, width).mT.reshape(-1, height)

    @property
    def unfolded_size(self) -> int:
        return self.k * self.a.size + self.b.size

    def unfolded(self, a: Array, b: Array) -> tuple[Array, Array]:
        z, w = (x.reshape(self.k, -1, x.shape[1]) for x in (a, b))
        r, m = np.indices((self.k, self.k), sparse=True)
        shifted = z[(m + self.alpha * r) % self.k].transpose(0, 3, 1, 2)
        return shifted.reshape(-1, len(a)), w.mT.reshape(-1, w.shape[1])

    def residual(self, x: Array) -> Array:
        return np.asarray(x @ self.a - self.b)

    def result(self, *, solvable: bool, **fields: Any) -> Result:
        return BlockCirculantResult(solvable=solvable, **fields)


def pose_procrustes(
    a: Any, b: Any, structure: Any, bandwidth: int | None, near: Any
) -> Procrustes | Alignment:
    """The problem with its shapes checked and its entries still as they came."""
    structure = as_structure(structure, bandwidth, curved=True)
    a, b = as_table(a, "A"), as_table(b, "B", vector=True)
    if len(a) != len(b):
        raise InputError(
            f"A has {len(a)} rows and B has {len(b)}, but AX − B needs as many in each"
        )
    layout = structure.at((a.shape[1], b.shape[1]))
    check_dense(layout.shape, "X")
    if structure not in CURVED:
        kind = Unconstrained if structure.is_full else Procrustes
        return kind(layout, a, b, _near(near, layout))
    if near is not None:
        raise InputError(f"the {structure.name} structure takes no `near`")
    return Alignment(layout, a, b)


def pose_block_circulant(z: Any, w: Any, k: int, alpha: int, near: Any) -> BlockCirculantProblem:
    """The same for ‖CZ − W‖."""
    k, alpha = whole_number(k, "k", 1), whole_number(alpha, "alpha")
    z, w = as_table(z, "Z", vector=True), as_table(w, "W", vector=True)
    for name, table in (("Z", z), ("W", w)):
        if len(table) % k:
            raise InputError(
                f"{name} has {len(table)} rows, which do not split into k = {k} blocks"
            )
    if z.shape[1] != w.shape[1]:
        raise InputError(
            f"Z has {z.shape[1]} columns and W has {w.shape[1]}, but CZ − W needs as many in each"
        )
    check_dense((len(w) // k, len(z)), "the first block row of X")
    layout = block_alpha_circulant(k, alpha, (len(w) // k, len(z) // k)).at((len(w), len(z)))
    return BlockCirculantProblem(layout, z, w, _near(near, layout), k, alpha % k)


def _near(near: Any, layout: Layout) -> Array | None:
    if near is None:
        return None
    table = as_table(near, "near", vector=True)
    if table.shape != layout.shape:
        given, needed = ("×".join(map(str, shape)) for shape in (table.shape, layout.shape))
        raise InputError(f"near is {given}, but the answer is {needed}")
    return table
