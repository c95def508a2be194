"""Between NumPy's arrays of objects and FLINT's matrices, and from any rational to FLINT's."""

from typing import Any

import numpy as np
from flint import acb_mat, fmpq
from numpy.typing import NDArray


def to_flint(table: NDArray[Any], matrix_type: Any) -> Any:
    return matrix_type(*table.shape, table.ravel().tolist())


def from_flint(matrix: Any) -> NDArray[Any]:
    shape = matrix.nrows(), matrix.ncols()
    return np.fromiter(matrix.entries(), object, shape[0] * shape[1]).reshape(shape)


def adjoint(matrix: Any) -> Any:
    return (matrix.conjugate() if isinstance(matrix, acb_mat) else matrix).transpose()


def to_fmpq(rational: Any) -> fmpq:
    return fmpq(int(rational.numerator), int(rational.denominator))
