"""The dense matrix that a certified solver returns."""

from typing import Any

import mpmath
import numpy as np

from .entries import Array


class CertifiedMatrix(mpmath.matrix):  # type: ignore[misc]
    """An mpmath matrix that also has NumPy's `shape`, negative indices and conversion.

    Its entries keep all their digits, whatever mpmath's precision is.
    """

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

    def __getitem__(self, key: Any) -> Any:
        # mpmath answers 0 for a negative index.
        if isinstance(key, tuple):
            key = tuple(
                index + size if isinstance(index, int) and index < 0 else index
                for index, size in zip(key, self.shape, strict=True)
            )
        return super().__getitem__(key)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.tolist(), dtype=dtype or object)

    def __reduce__(self) -> tuple[Any, ...]:
        return CertifiedMatrix, (self.tolist(),)
