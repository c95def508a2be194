"""Slow solvers that share no formula with the fast ones or with the closed forms.

Each writes X in a real basis of its structure and solves the vectorised problem densely. Answers
are NumPy's in floats. With `exact`, entries must be complex rationals and answers are SymPy's.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from ...symbolic.matrices.entries import Array, as_table, rational_parts
from ...symbolic.matrices.structures import as_structure
from ..arithmetic.inputs import float_matrix

# The real and the imaginary part.
Pair = tuple[Array, Array]


class DenseAnswer(NamedTuple):
    """The minimiser nearest to `near` (or to 0), and the dimension of the set of minimisers.

    That dimension is over the field of the data, or over the reals for a Hermitian structure.
    """

    matrix: Any
    squared_distance: Any
    nullity: int


def dense_procrustes(
    a: Any,
    b: Any,
    structure: Any,
    *,
    bandwidth: int | None = None,
    near: Any = None,
    exact: bool = False,
) -> DenseAnswer:
    """Minimise ‖AX − B‖ over a structure.

    >>> dense_procrustes([[1, 1], [0, 1]], [[1, 2], [0, 1]], "toeplitz", exact=True)
    DenseAnswer(matrix=Matrix([
    [1, 1],
    [0, 1]]), squared_distance=0, nullity=0)
    """
    left, target = _read(a, "A", exact), _read(b, "B", exact)
    layout = as_structure(structure, bandwidth).at((left[0].shape[1], target[0].shape[1]))
    generator, sign, imaginary_sign = layout.grid()
    units = [(generator == p).astype(int) for p in range(layout.count)]
    basis = [(unit * sign, 0 * unit) for unit in units]
    basis += [(0 * unit, unit * imaginary_sign) for unit in units if (unit * imaginary_sign).any()]
    answer = _fit(partial(_times, left), left, target, basis, layout.shape, near, exact)
    return answer if layout.conjugates else answer._replace(nullity=answer.nullity // 2)


def dense_nearest(
    m: Any, structure: Any, *, bandwidth: int | None = None, exact: bool = False
) -> DenseAnswer:
    """Minimise ‖X − M‖ over a structure."""
    identity = np.eye(len(as_table(m, "M")), dtype=int)
    return dense_procrustes(identity, m, structure, bandwidth=bandwidth, exact=exact)


def dense_block_circulant(
    z: Any, w: Any, k: int, alpha: int, *, near: Any = None, exact: bool = False
) -> DenseAnswer:
    """Minimise ‖CZ − W‖ over the block matrices C = [C(s − αr mod k)]."""
    right, target = _read(z, "Z", exact), _read(w, "W", exact)
    shape = (len(target[0]), len(right[0]))
    height, width = shape[0] // k, shape[1] // k
    first = np.eye(k, dtype=int)[0]
    units = [
        np.kron([np.roll(first, m + alpha * r) for r in range(k)], unit.reshape(height, width))
        for m in range(k)
        for unit in np.eye(height * width, dtype=int)
    ]
    basis = [(unit, 0 * unit) for unit in units] + [(0 * unit, unit) for unit in units]
    answer = _fit(partial(_times, y=right), right, target, basis, shape, near, exact)
    return answer._replace(nullity=answer.nullity // 2)


def alternating_projections(a: Any, b: Any, *, exact: bool = False) -> Iterator[Any]:
    """The Toeplitz iterates of Eberle and Maciel's Algorithm 4.1, with true projections.

    The paper iterates on Z = ΣQᵀXQ, whose norm is ‖AX‖. Projecting X itself in that norm is the
    same iteration without the SVD, so it stays rational. A must have full column rank.
    """
    left = _joined(*_read(a, "A", exact), exact)
    n = left.shape[1]
    x = dense_procrustes(a, b, np.arange(1, n * n + 1).reshape(n, n), exact=exact).matrix
    while True:
        for structure in ("symmetric", "toeplitz"):
            image = left @ x
            x = dense_procrustes(a, image.expand() if exact else image, structure, exact=exact)[0]
        yield x


def _read(data: Any, name: str, exact: bool) -> Pair:
    if not exact:
        matrix = float_matrix(data, name, vector=True)
        return matrix.real, matrix.imag
    real, imag = rational_parts(as_table(data, name, vector=True), name)
    to_flint = np.frompyfunc(lambda x: fmpq(x.numerator, x.denominator), 1, 1)
    return to_flint(real), to_flint(0 * real if imag is None else imag)


def _times(x: Pair, y: Pair) -> Pair:
    return x[0] @ y[0] - x[1] @ y[1], x[0] @ y[1] + x[1] @ y[0]


def _vectorised(pairs: list[Pair], size: int) -> Array:
    return np.reshape([np.ravel(pair) for pair in pairs], (len(pairs), 2 * size)).T


def _fit(
    apply: Callable[[Pair], Pair],
    factor: Pair,
    target: Pair,
    basis: list[Pair],
    shape: tuple[int, int],
    near: Any,
    exact: bool,
) -> DenseAnswer:
    span = _vectorised(basis, shape[0] * shape[1])
    design = _vectorised([apply(element) for element in basis], target[0].size)
    centre = np.ravel(_read(np.zeros(shape, int) if near is None else near, "near", exact))
    solve = _exact_least_squares if exact else _float_least_squares
    x, squared_distance, rank = solve(span, design, np.ravel(target), centre)
    real, imag = x.reshape(2, *shape)
    if not any(part.any() for part in (factor[1], target[1], centre[real.size :])):
        imag = 0 * imag  # real data have a real answer, but for rounding
    return DenseAnswer(_joined(real, imag, exact), squared_distance, len(basis) - rank)


def _joined(real: Array, imag: Array, exact: bool) -> Any:
    if not exact:
        return real + 1j * imag if imag.any() else real
    import sympy

    to_sympy = np.frompyfunc(_to_sympy, 1, 1)
    return sympy.Matrix(to_sympy(real)) + sympy.I * sympy.Matrix(to_sympy(imag))


def _to_sympy(value: Any) -> Any:
    import sympy

    return sympy.Rational(Fraction(int(value.numerator), int(value.denominator)))


def _float_least_squares(
    span: Array, design: Array, target: Array, centre: Array
) -> tuple[Array, Any, int]:
    # In an orthonormal basis, the shortest solution is the one of least ‖X − near‖.
    lengths = np.linalg.norm(span, axis=0)
    span, design = span / lengths, design / lengths
    start = span.T @ centre
    step, _, rank, _ = np.linalg.lstsq(design, target - design @ start)
    residual = design @ (start + step) - target
    return span @ (start + step), float(residual @ residual), int(rank)


def _exact_least_squares(
    span: Array, design: Array, target: Array, centre: Array
) -> tuple[Array, Any, int]:
    e, d, t, c = (
        fmpq_mat(len(x), x.shape[1], x.ravel().tolist())
        for x in (span, design, target[:, None], centre[:, None])
    )
    metric = e.transpose() * e
    x = metric.solve(e.transpose() * c)
    echelon, rank = d.rref()
    if rank:
        # The shortest step lies in the design's row space, where the design is injective.
        steps = metric.solve(fmpq_mat(echelon.tolist()[:rank]).transpose())
        image = d * steps
        x += steps * (image.transpose() * image).solve(image.transpose() * (t - d * x))
    squared_distance = sum(entry**2 for entry in (d * x - t).entries())
    return np.array((e * x).entries(), dtype=object), _to_sympy(squared_distance), rank
