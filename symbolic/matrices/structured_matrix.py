"""A matrix that stores only its generators, and becomes dense on request."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.lib.stride_tricks import sliding_window_view

from ..errors import InputError
from .entries import Array, check_dense, is_mpmath
from .products import block_circulant_product, toeplitz_product
from .structures import BlockCirculant, Entry, Layout, Structure

# Attributes of NumPy's arrays that the dense matrix answers for.
_DENSE_ATTRIBUTES = frozenset(
    {"all", "any", "astype", "copy", "diagonal", "flat", "flatten", "imag", "item", "max", "mean"}
    | {"min", "ravel", "real", "reshape", "round", "squeeze", "sum", "tobytes", "trace"}
)


class StructuredMatrix(NDArrayOperatorsMixin):
    """Generators in a structure. It acts as a read-only NumPy array, and SciPy takes it as an
    operator. Generators are floats, or SymPy or mpmath numbers, which are never rounded.

    >>> from frobenius.symbolic.structures import STRUCTURES
    >>> m = StructuredMatrix(STRUCTURES["skew-circulant"], (2, 2), [1.0, 2.0])
    >>> m.tolist(), (m @ [1, 1]).tolist()
    ([[1.0, 2.0], [-2.0, 1.0]], [3.0, -1.0])
    """

    ndim = 2

    def __init__(
        self,
        structure: Structure | Layout,
        shape: tuple[int, ...],
        generators: Any,
        *,
        copy: bool = True,
    ) -> None:
        self.layout = structure if isinstance(structure, Layout) else structure.at(shape)
        self.structure, self.shape = self.layout.structure, self.layout.shape
        values = np.array(generators, copy=copy or None)
        if values.dtype.kind in "biu":
            values = values.astype(float)
        if values.shape != (self.layout.count,):
            raise InputError(
                f"a {shape[0]}×{shape[1]} {self.structure.name} matrix has "
                f"{self.layout.count} generators, not {values.size}"
            )
        values.flags.writeable = False
        self.generators: Array = values
        self.dtype = values.dtype
        self.size = self.shape[0] * self.shape[1]

    def values(self, entry: Entry) -> Array:
        """The numbers that stand at the given entries of the layout."""
        generator, sign, imaginary_sign = entry
        if self.dtype == object:
            values = np.append(self.generators, 0)[generator.ravel()]
            for n in np.flatnonzero((sign != 0) & ((sign != 1) | (imaginary_sign != 1))):
                values[n] = _signed(values[n], sign.flat[n], imaginary_sign.flat[n])
            return np.asarray(values.reshape(generator.shape))
        if not self.layout.count:
            return np.zeros(generator.shape, self.dtype)
        values = np.asarray(self.generators.take(generator, mode="clip"))
        values.real *= sign
        if self.dtype.kind == "c":
            values.imag *= imaginary_sign
        values += 0.0  # no negative zeros
        return values

    def lines(self) -> Array:
        """The value on each diagonal (or antidiagonal) of a structure that is constant on them."""
        return self.values(self.layout.cells[0])

    def toarray(self) -> Array:
        """The dense matrix."""
        check_dense(self.shape, "the matrix")
        if self.structure.is_full:
            values = self.generators.reshape(self.shape)
            return values.copy() if self.dtype == object else values + 0.0  # no −0
        if self.structure.mirror and self.structure.bandwidth is None:
            dense, half = np.empty(self.shape, self.dtype), np.tri(len(self), dtype=bool)
            half = half.T if self.structure.mirror == "diagonal" else half[::-1]
            values = self.generators if self.dtype == object else self.generators + 0.0  # no −0
            dense[half] = self.structure.reflected(dense)[half] = values
            return dense
        if self.structure.constant_along is None:
            return self.values(self.layout.grid())
        windows = sliding_window_view(self.lines(), self.shape[1])
        return (windows[::-1] if self.structure.constant_along == "diagonals" else windows).copy()

    def tolist(self) -> Any:
        """The rows, as lists."""
        return self.toarray().tolist()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.toarray(), dtype)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Array]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        i, j = (np.broadcast_to(x, self.shape)[key] for x in np.indices(self.shape, sparse=True))
        return self.values(self.layout.entries(i, j))[()]

    def __getattr__(self, name: str) -> Any:
        if name not in _DENSE_ATTRIBUTES:
            raise AttributeError(f"a StructuredMatrix has no {name!r}; np.asarray makes it dense")
        return getattr(self.toarray(), name)

    def __repr__(self) -> str:
        rows, columns = self.shape
        values = np.array2string(self.generators, separator=", ", threshold=20)
        return f"<{rows}×{columns} {self.structure.name} matrix with generators {values}>"

    def __str__(self) -> str:
        return str(self.toarray()) if self.size <= 1000 else repr(self)

    @property
    def T(self) -> Array:
        """The dense transpose. `x @ m` and `rmatvec` need none."""
        return self.toarray().T

    def transpose(self) -> Array:
        """The dense transpose."""
        return self.T

    def conj(self) -> "StructuredMatrix":
        """The entrywise conjugate."""
        values = [_signed(g, 1, -1) for g in self.generators] if self.dtype == object else None
        return StructuredMatrix(self.layout, self.shape, values or self.generators.conj())

    conjugate = conj

    def matvec(self, x: Any) -> Any:
        """The product with a vector or a matrix, by FFT or by bands where the structure allows."""
        return self._product(x, transposed=False)

    dot = matmat = matvec

    def rmatvec(self, x: Any) -> Any:
        """The same for the conjugate transpose."""
        return self._product(np.conj(x), transposed=True).conj()

    def _product(self, other: Any, *, transposed: bool) -> Any:
        x, structure = np.asarray(other), self.structure
        fast = structure.constant_along is not None or isinstance(structure, BlockCirculant)
        if not fast or object in (self.dtype, x.dtype) or x.ndim not in (1, 2) or not x.size:
            return (self.T if transposed else self.toarray()) @ x
        if len(x) != self.shape[not transposed]:
            raise InputError(f"a matrix of shape {self.shape} cannot multiply one of {x.shape}")
        columns = x.reshape(len(x), -1)
        if isinstance(structure, BlockCirculant):
            blocks = self.generators.reshape(structure.k, *structure.block)
            y = block_circulant_product(blocks, structure.alpha, columns, transposed=transposed)
        elif structure.constant_along == "antidiagonals":
            y = toeplitz_product(self.lines(), columns)[::-1]
        else:
            y = toeplitz_product(self.lines()[:: -1 if transposed else 1], columns)
        return y if x.ndim == 2 else y[:, 0]

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(target, StructuredMatrix) for target in options.get("out", ())):
            raise TypeError("a StructuredMatrix is read-only; np.array makes a dense copy")
        if ufunc is np.matmul and not options:
            left, right = (x.toarray() if hasattr(x, "tocoo") else x for x in inputs)
            if left is self:
                return self.matvec(right)
            if np.ndim(left) <= 2:
                return self._product(np.transpose(left), transposed=True).T
        dense = (x.toarray() if isinstance(x, StructuredMatrix) else x for x in inputs)
        return getattr(ufunc, method)(*dense, **options)


def _signed(value: Any, sign: int, imaginary_sign: int) -> Any:
    """sign·Re + i·imaginary_sign·Im. mpmath's own minus would round to the global precision."""
    if is_mpmath(value):
        import mpmath
        from mpmath.libmp import from_int, mpf_mul

        if hasattr(value, "_mpf_"):
            return mpmath.mp.make_mpf(mpf_mul(value._mpf_, from_int(int(sign))))
        parts = zip(value._mpc_, (sign, imaginary_sign), strict=True)
        return mpmath.mp.make_mpc(tuple(mpf_mul(part, from_int(int(s))) for part, s in parts))
    if imaginary_sign == -sign:
        value = value.conjugate()
    # A generator that stands as its own real part is real.
    return -value if sign < 0 else value
