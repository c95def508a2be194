"""`nearest`, `procrustes` and `block-circulant` beside NumPy, mpmath and SymPy."""

import numpy as np

from frobenius import numeric, symbolic

from .harness import Comparison, Contest, Scale, Work

DIGITS = 50


def _normal(*shapes: tuple[int, int]) -> list[np.ndarray]:
    random = np.random.default_rng(0)
    return [random.normal(size=shape) for shape in shapes]


def _relative_gap(ours, peers) -> float:
    ours, peers = np.ravel(ours), np.ravel(peers)
    return abs(ours - peers).max() / abs(peers).max()


def _float_procrustes() -> Contest:
    m, n = 400, 200
    a, b = _normal((m, n), (m, n))
    # The peer gets its vectorised system for free, in the order that LAPACK wants.
    design = np.zeros((m * n, 2 * n - 1), order="F")
    for j in range(n):
        design[j * m : (j + 1) * m, j : j + n] = a[:, ::-1]
    target = b.ravel("F")
    return Contest(
        lambda: numeric.procrustes(a, b, "toeplitz").generators,
        lambda: np.linalg.lstsq(design, target)[0],
        _relative_gap,
    )


def _mpmath_procrustes(a: np.ndarray, b: np.ndarray) -> list:
    """Our algorithm with mpmath's fastest parts, `fdot` and Cholesky, and no error bound."""
    import mpmath

    n = a.shape[1]
    with mpmath.workdps(DIGITS + 10):
        left = [list(map(mpmath.mpf, column)) for column in a.T[::-1].tolist()]
        right = [list(map(mpmath.mpf, column)) for column in b.T.tolist()]
        h = {(i, j): mpmath.fdot(left[i], left[j]) for i in range(n) for j in range(i + 1)}
        gram, moments = mpmath.zeros(2 * n - 1), mpmath.zeros(2 * n - 1, 1)
        for offset in range(n):  # running sums along the diagonals of AᵀA
            running = 0
            for j in range(2 * n - 1 - offset):
                running += h.get((j + offset, j), 0) - h.get((j + offset - n, j - n), 0)
                gram[j + offset, j] = gram[j, j + offset] = running
        for i in range(n):
            for j in range(n):
                moments[i + j] += mpmath.fdot(left[i], right[j])
        x = list(mpmath.cholesky_solve(gram, moments))
        squared = mpmath.fsum(mpmath.fdot(c, c) for c in right) - mpmath.fdot(x, moments)
        return [*x, mpmath.sqrt(squared)]


def _certified_procrustes() -> Contest:
    a, b = _normal((100, 50), (100, 50))

    def ours() -> list:
        result = numeric.procrustes(a, b, "toeplitz", digits=DIGITS)
        return [*result.generators, result.distance]

    return Contest(ours, lambda: _mpmath_procrustes(a, b), _relative_gap)


def _exact_block_circulant() -> Contest:
    import sympy

    k, alpha, side, columns = 16, 3, 2, 3
    z, w = np.random.default_rng(0).integers(-9, 10, (2, k * side, columns))
    # One unknown for each entry of C(0), …, C(k − 1), and one equation for each entry of W.
    design = np.zeros((k, side, columns, k, side, side), int)
    for r, m, i in np.ndindex(k, k, side):
        design[r, i, :, m, i, :] = z.reshape(k, side, columns)[(m + alpha * r) % k].T
    system, target = sympy.Matrix(design.reshape(w.size, -1)), sympy.Matrix(w.ravel())
    return Contest(
        lambda: symbolic.block_circulant(z, w, k, alpha).generators,
        lambda: list(system.pinv() * target),
        _relative_gap,
    )


def _nearest(structure: str) -> Contest:
    import scipy.linalg

    (m,) = _normal((4000, 4000))

    def gap(result, _total) -> float:
        if structure != "toeplitz":
            image = m.T if structure == "symmetric" else m[::-1, ::-1].T
            return _relative_gap(np.asarray(result.matrix), (m + image) / 2)
        means = np.array([m.diagonal(d).mean() for d in range(1 - len(m), len(m))])
        dense = scipy.linalg.toeplitz(means[len(m) - 1 :: -1], means[len(m) - 1 :])
        distance = np.linalg.norm(m - dense)
        return max(
            _relative_gap(result.generators, means), _relative_gap(result.distance, distance)
        )

    return Contest(lambda: numeric.nearest(m, structure), m.sum, gap)


def _long_block_circulant(k: int) -> Work:
    z, w = _normal((4 * k, 8), (4 * k, 8))
    return lambda: (numeric.block_circulant(z, w, k, 7), z, w)


def _block_circulant_is_optimal(answer) -> bool:
    """The residual has the norm claimed, and is orthogonal to another member's product with Z."""
    result, z, w = answer
    residual, other = result.matrix @ z - w, numeric.block_circulant(z, w[::-1], len(z) // 4, 7)
    image = other.matrix @ z
    return _is_orthogonal(residual, image, result.distance)


def _large_procrustes(n: int) -> Work:
    a, b = _normal((2 * n, n), (2 * n, n))
    return lambda: (numeric.procrustes(a, b, "toeplitz"), a, b)


def _procrustes_is_optimal(answer) -> bool:
    result, a, b = answer
    other = numeric.nearest(b[: a.shape[1]], "toeplitz")
    return _is_orthogonal(a @ result.matrix - b, a @ other.matrix, result.distance)


def _is_orthogonal(residual: np.ndarray, image: np.ndarray, distance: float) -> bool:
    cosine = np.vdot(residual, image) / (distance * np.linalg.norm(image))
    return abs(cosine) < 1e-13 and _relative_gap(np.linalg.norm(residual), distance) < 1e-12


def _large_nearest(n: int) -> Work:
    (m,) = _normal((n, n))
    return lambda: (numeric.nearest(m, "circulant"), m)


def _nearest_is_optimal(answer) -> bool:
    result, m = answer
    other = numeric.nearest(m[::-1], "circulant")
    return _is_orthogonal(result.matrix - m, np.asarray(other.matrix), result.distance)


COMPARISONS = [
    Comparison(
        "Toeplitz Procrustes, A 400×200, float64",
        "`lstsq` on the vectorised system",
        _float_procrustes,
        tolerance=1e-13,
        at_least=100,
        aim=500,
    ),
    Comparison(
        f"Toeplitz Procrustes, A 100×50, {DIGITS} certified digits",
        "the same algorithm in mpmath",
        _certified_procrustes,
        tolerance=10.0**-DIGITS,
        at_least=20,
        aim=100,
    ),
    Comparison(
        "exact `block-circulant`, k = 16, 2×2 blocks, 3 columns",
        "SymPy `pinv` on the vectorised system",
        _exact_block_circulant,
        tolerance=0,
        at_least=20,
        aim=100,
    ),
    *(
        Comparison(
            f"`nearest` {structure}, 4,000×4,000",
            "one `M.sum()`",
            lambda structure=structure: _nearest(structure),
            tolerance=1e-13,
            at_least=1 / 5,
            aim=1 / 5,
        )
        for structure in ("toeplitz", "symmetric", "persymmetric")
    ),
]

SCALES = [
    Scale(
        "`block-circulant`, k blocks of 4×4, 8 columns",
        65_536,
        _long_block_circulant,
        _block_circulant_is_optimal,
    ),
    Scale("Toeplitz Procrustes, A 2n×n", 2_000, _large_procrustes, _procrustes_is_optimal),
    Scale("`nearest` circulant, n×n", 4_000, _large_nearest, _nearest_is_optimal),
]
