"""Linear structures, each given by one entry formula.

A formula sends a position (i, j) to a generator g, which stands there as
`sign`·Re g + i·`imaginary_sign`·Im g. So (1, 1) is g, (−1, −1) is −g, (1, −1) is its conjugate,
(1, 0) its real part and (0, 0) a fixed zero. Generators are ordered by the formula's numbers, and
those that stand nowhere, such as the ones outside a band, are left out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import look_up
from .entries import Array, as_table, check_dense, convert_all, exact_entry, whole_number


class Entry(NamedTuple):
    """What stands at a position, or at each of an array of positions."""

    generator: Any
    sign: Any = 1
    imaginary_sign: Any = None  # None: the same as `sign`


@dataclass(frozen=True)
class Structure:
    """A space of matrices. `formula(i, j, n)` takes index arrays and the number of columns.

    `band(i, j, n)` is how far a position lies from the middle of the band. Two promises open fast
    paths: that members are `constant_along` lines, or are all matrices of the band that equal
    their `mirror` image in a line.
    """

    name: str
    formula: Callable[[Array, Array, int], Entry]
    constant_along: Literal["diagonals", "antidiagonals"] | None = None
    square: bool = False
    band: Callable[[Array, Array, int], Array] | None = None
    bandwidth: int | None = None
    shape: tuple[int, int] | None = None  # set where only one shape makes sense
    mirror: Literal["diagonal", "antidiagonal"] | None = None

    def banded(self, bandwidth: int | None) -> "Structure":
        """The members that vanish beyond `bandwidth` off-diagonals a side."""
        if bandwidth is None:
            return self
        if self.band is None:
            advice = "; put zeros in the pattern" * (self.name == "pattern")
            raise InputError(f"the {self.name} structure takes no bandwidth{advice}")
        return replace(self, bandwidth=whole_number(bandwidth, "bandwidth", 0))

    @property
    def is_full(self) -> bool:
        """Whether the generators are all the entries, row by row."""
        return self.formula is _general and self.bandwidth is None

    def reflected(self, matrix: Array) -> Array:
        """A view of a square matrix in the structure's mirror."""
        return matrix.T if self.mirror == "diagonal" else matrix[::-1, ::-1].T

    def at(self, shape: tuple[int, ...]) -> "Layout":
        """The structure at one shape."""
        rows, columns = shape
        if self.square and rows != columns:
            raise InputError(f"a {self.name} matrix is square, but X would be {rows}×{columns}")
        if self.shape is not None and self.shape != shape:
            own = "×".join(map(str, self.shape))
            raise InputError(f"the {self.name} is {own}, but X must be {rows}×{columns}")
        return Layout(self, (int(rows), int(columns)))

    def cells(self, rows: int, columns: int) -> tuple[Array, Array, Array]:
        """Positions (i, j) that stand for all others, and for how many each stands.

        Diagonals run from the bottom left corner, antidiagonals from the top left.
        """
        if self.constant_along is None:
            check_dense((rows, columns), f"the {self.name} matrix")
            i, j = np.divmod(np.arange(rows * columns), columns)
            return i, j, np.ones_like(i)
        offset = np.arange(1 - rows, columns)
        i, j = np.maximum(-offset, 0), np.maximum(offset, 0)
        lengths = np.minimum(rows - i, columns - j)
        return (i if self.constant_along == "diagonals" else rows - 1 - i), j, lengths


@dataclass(frozen=True)
class Layout:
    """A structure at one shape, with its generators numbered from 0.

    >>> layout = STRUCTURES["toeplitz"].at((2, 3))
    >>> layout.grid().generator.tolist(), layout.weights.tolist()
    ([[1, 2, 3], [0, 1, 2]], [1, 2, 2, 1])
    """

    structure: Structure
    shape: tuple[int, int]

    def _formula(self, i: Array, j: Array) -> Entry:
        structure, columns = self.structure, self.shape[1]
        number, sign, imaginary_sign = structure.formula(i, j, columns)
        kept: Any = np.int8(1)
        if structure.band is not None and structure.bandwidth is not None:
            kept = structure.band(i, j, columns) <= min(structure.bandwidth, sum(self.shape))
        signs = (sign, sign if imaginary_sign is None else imaginary_sign)
        return Entry(*np.broadcast_arrays(number, *(np.asarray(s, np.int8) * kept for s in signs)))

    @cached_property
    def _numbering(self) -> tuple[int, Array]:
        """A bound below the formula's numbers, and the generator of each number from there on."""
        number, sign, _ = self._formula(*self.structure.cells(*self.shape)[:2])
        used = number[sign != 0]
        least = int(used.min(initial=0))
        return least, np.cumsum(np.bincount(used - least, minlength=1) > 0) - 1

    @property
    def count(self) -> int:
        """The number of generators."""
        if self.structure.is_full:
            return self.shape[0] * self.shape[1]
        if self.structure.mirror:
            n, bandwidth = self.shape[0], self.structure.bandwidth
            k = n - 1 if bandwidth is None else min(bandwidth, n - 1)
            # Positions pair off, but for those on the mirror.
            on_antidiagonal = k + (k + n) % 2
            unpaired = n if self.structure.mirror == "diagonal" else on_antidiagonal
            return (n * (2 * k + 1) - k * (k + 1) + unpaired) // 2
        return int(self._numbering[1][-1]) + 1

    def entries(self, i: Any, j: Any) -> Entry:
        """The entries at index arrays that broadcast. A fixed zero has the generator `count`."""
        number, sign, imaginary_sign = self._formula(np.asarray(i), np.asarray(j))
        least, numbering = self._numbering
        generator = np.where(sign != 0, numbering.take(number - least, mode="clip"), self.count)
        return Entry(generator, sign, imaginary_sign)

    def grid(self) -> Entry:
        """The entries at all positions."""
        return self.entries(*np.indices(self.shape, sparse=True))

    @cached_property
    def cells(self) -> tuple[Entry, Array]:
        """The entries at `Structure.cells`, and how many positions each stands for."""
        i, j, multiplicity = self.structure.cells(*self.shape)
        return self.entries(i, j), multiplicity

    @cached_property
    def weights(self) -> Array:
        """How often each generator stands in the matrix: ‖X‖² = Σ weight·|g|²."""
        entry, multiplicity = self.cells
        return np.bincount(entry.generator, multiplicity)[: self.count].astype(np.int64)

    @cached_property
    def conjugates(self) -> bool:
        """Whether the structure is linear over the reals only."""
        entry, _ = self.cells
        return bool((entry.sign != entry.imaginary_sign).any())


def _circulant(i: Array, j: Array, n: int) -> Entry:
    return Entry((j - i) % n)


def _skew_circulant(i: Array, j: Array, n: int) -> Entry:
    return Entry((j - i) % n, np.where(j < i, -1, 1))


def _toeplitz(i: Array, j: Array, n: int) -> Entry:
    return Entry(j - i)


def _symmetric_toeplitz(i: Array, j: Array, n: int) -> Entry:
    return Entry(abs(j - i))


def _hermitian_toeplitz(i: Array, j: Array, n: int) -> Entry:
    return Entry(abs(j - i), 1, np.sign(j - i))


def _upper_toeplitz(i: Array, j: Array, n: int) -> Entry:
    return Entry(j - i, j >= i)


def _lower_toeplitz(i: Array, j: Array, n: int) -> Entry:
    return Entry(i - j, i >= j)


def _hankel(i: Array, j: Array, n: int) -> Entry:
    return Entry(i + j)


def _symmetric(i: Array, j: Array, n: int) -> Entry:
    return Entry(np.minimum(i, j) * n + np.maximum(i, j))


def _hermitian(i: Array, j: Array, n: int) -> Entry:
    return Entry(_symmetric(i, j, n).generator, 1, np.sign(j - i))


def _persymmetric(i: Array, j: Array, n: int) -> Entry:
    return Entry(np.where(i + j < n, i * n + j, (n - 1 - j) * n + n - 1 - i))


def _general(i: Array, j: Array, n: int) -> Entry:
    return Entry(i * n + j)


def _skew_symmetric(i: Array, j: Array, n: int) -> Entry:
    return Entry(_symmetric(i, j, n).generator, np.sign(j - i))


def _centrosymmetric(i: Array, j: Array, n: int) -> Entry:
    return Entry(np.minimum(i * n + j, n * n - 1 - i * n - j))


def _plain_band(i: Array, j: Array, n: int) -> Array:
    return np.asarray(abs(j - i))


def _periodic_band(i: Array, j: Array, n: int) -> Array:
    return np.asarray(np.minimum((j - i) % n, (i - j) % n))


def _mirrored_band(i: Array, j: Array, n: int) -> Array:
    return _plain_band(i, n - 1 - j, n)


STRUCTURES = {
    structure.name: structure
    for structure in (
        Structure("circulant", _circulant, "diagonals", True, _periodic_band),
        Structure("skew-circulant", _skew_circulant, "diagonals", True, _periodic_band),
        Structure("toeplitz", _toeplitz, "diagonals", False, _plain_band),
        Structure("symmetric-toeplitz", _symmetric_toeplitz, "diagonals", True, _plain_band),
        Structure("hermitian-toeplitz", _hermitian_toeplitz, "diagonals", True, _plain_band),
        Structure("upper-toeplitz", _upper_toeplitz, "diagonals", False, _plain_band),
        Structure("lower-toeplitz", _lower_toeplitz, "diagonals", False, _plain_band),
        Structure("hankel", _hankel, "antidiagonals", False, _mirrored_band),
        Structure("symmetric", _symmetric, None, True, _plain_band, mirror="diagonal"),
        Structure("persymmetric", _persymmetric, None, True, _plain_band, mirror="antidiagonal"),
        Structure("general", _general, None, False, _plain_band),
        Structure("skew-symmetric", _skew_symmetric, None, True, _plain_band),
        Structure("hermitian", _hermitian, None, True, _plain_band),
        Structure("centrosymmetric", _centrosymmetric, None, True, _plain_band),
    )
}
HERMITIAN = STRUCTURES["hermitian"]
# These are no linear spaces. Their formula only says how an answer is stored.
ORTHOGONAL = Structure("orthogonal", _general)
ROTATION = Structure("rotation", _general, square=True)
CURVED = (ORTHOGONAL, ROTATION)
_NAMED = STRUCTURES | {structure.name: structure for structure in CURVED}


def _labelled(numbers: Array, i: Array, j: Array, n: int) -> Entry:
    number = numbers[i, j]
    return Entry(number, number > 0)


def _label(value: Any) -> Any:
    """Numbers are compared by value, so that 0, 0.0 and "0" are one label."""
    try:
        return exact_entry(value)
    except InputError:
        if isinstance(value, str) and value.strip():
            return value.strip()
        raise


def pattern(labels: Any) -> Structure:
    """Equal labels tie entries together, and 0 fixes an entry at zero.

    Generators come in the order in which their labels first appear, row by row.

    >>> pattern([["b", "a"], [0, "b"]]).at((2, 2)).weights.tolist()
    [2, 1]
    """
    table = as_table(labels, "pattern", vector=True)
    written, seen = table.ravel().tolist(), {0: 0}
    try:
        number = {text: seen.setdefault(_label(text), len(seen)) for text in dict.fromkeys(written)}
    except (InputError, TypeError):
        convert_all(_label, table, "pattern")  # to name the place
        raise
    numbers = np.fromiter(map(number.__getitem__, written), int).reshape(table.shape)
    return Structure("pattern", partial(_labelled, numbers), shape=table.shape)


@dataclass(frozen=True, kw_only=True)
class BlockCirculant(Structure):
    """The k×k block matrices [C(s − αr mod k)]. Generators are C(0), C(1), …, each row by row."""

    k: int
    alpha: int
    block: tuple[int, int]

    def cells(self, rows: int, columns: int) -> tuple[Array, Array, Array]:
        i, j, ones = super().cells(rows // self.k, columns)
        return i, j, self.k * ones


def _block_entry(k: int, alpha: int, height: int, i: Array, j: Array, n: int) -> Entry:
    width = n // k
    block = (j // width - alpha * (i // height)) % k
    return Entry((block * height + i % height) * width + j % width)


def block_alpha_circulant(k: int, alpha: int, block: tuple[int, int]) -> BlockCirculant:
    """Block α-circulants with k×k blocks of the shape `block`."""
    formula = partial(_block_entry, k, alpha % k, block[0])
    shape = (k * block[0], k * block[1])
    return BlockCirculant(
        "block-circulant", formula, shape=shape, k=k, alpha=alpha % k, block=block
    )


def as_structure(
    structure: Any, bandwidth: int | None = None, *, curved: bool = False
) -> Structure:
    """The structure that a name, a pattern matrix or a Structure stands for.

    It must be linear, unless `curved` allows those of CURVED too.
    """
    if isinstance(structure, str):
        structure = look_up("structure", structure, _NAMED)
    found = structure if isinstance(structure, Structure) else pattern(structure)
    if found in CURVED and not curved:
        raise InputError(f"{found.name} is no linear structure; it is for nearest and procrustes")
    return found.banded(bandwidth)
