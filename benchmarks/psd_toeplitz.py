"""`psd-toeplitz` beside CVXPY with Clarabel and with SCS."""

from functools import partial

import numpy as np
import scipy.linalg
import scipy.sparse

from frobenius import numeric

from .harness import Comparison, Contest, Scale, Work

BANDWIDTH = 5


def _noisy_band(n: int, bandwidth: int) -> scipy.sparse.csr_array:
    """An indefinite symmetric Toeplitz band with noise on each entry, so no longer either."""
    random = np.random.default_rng(0)
    row = np.append(0.5, random.normal(size=bandwidth))
    offsets = range(-bandwidth, bandwidth + 1)
    diagonals = [row[abs(k)] + 0.1 * random.normal(size=n - abs(k)) for k in offsets]
    return scipy.sparse.diags_array(diagonals, offsets=offsets, format="csr")


def _means(matrix, bandwidth: int) -> tuple[np.ndarray, np.ndarray]:
    """The means of the diagonals ±k, and how many entries each is taken over."""
    k = np.arange(bandwidth + 1)
    means = np.array([(matrix.diagonal(j).mean() + matrix.diagonal(-j).mean()) / 2 for j in k])
    return means, np.where(k, 2, 1) * (matrix.shape[0] - k)


def _peer(n: int, means: np.ndarray, counts: np.ndarray, **solver) -> np.ndarray:
    """The program in the generators alone, with the cone split into its even and odd halves.

    The split nearly halves the time of either solver. The halves are sparse, so that Clarabel's
    chordal decomposition sees the band.
    """
    import cvxpy

    half = n // 2
    i, j = np.indices((half, half)).reshape(2, -1)

    def placed(offsets: np.ndarray) -> scipy.sparse.csr_array:
        (kept,) = np.nonzero(offsets < len(means))
        entries = np.ones(len(kept)), (kept, offsets[kept])
        return scipy.sparse.csr_array(entries, shape=(half * half, len(means)))

    x = cvxpy.Variable(len(means))
    toeplitz, hankel = placed(abs(i - j)), placed(n - 1 - i - j)
    cones = [cvxpy.reshape((toeplitz + s * hankel) @ x, (half, half), "C") >> 0 for s in (1, -1)]
    objective = cvxpy.sum_squares(cvxpy.multiply(np.sqrt(counts / n), x - means))
    cvxpy.Problem(cvxpy.Minimize(objective), cones).solve(**solver)
    return x.value


def _contest(n: int, bandwidth: int, **solver) -> Contest:
    sparse = _noisy_band(n, bandwidth)
    dense = sparse.toarray()

    def difference(ours, peers: np.ndarray) -> float:
        answer = scipy.linalg.toeplitz(np.pad(peers, (0, n - len(peers))))
        return abs(np.linalg.norm(answer - dense) / ours.distance - 1)

    # The peer gets the means of the diagonals for free.
    return Contest(
        partial(numeric.psd_toeplitz, dense if bandwidth == n - 1 else sparse, bandwidth),
        partial(_peer, n, *_means(dense, bandwidth), **solver),
        difference,
    )


def _long_band(n: int) -> Work:
    matrix = _noisy_band(n, BANDWIDTH)
    return lambda: (numeric.psd_toeplitz(matrix, BANDWIDTH), matrix)


def _is_optimal(answer) -> bool:
    """X is definite, and within 10⁻⁷ of a lower bound on the squared distance.

    Any windowed wave v gives a valid constraint vᴴXv ≥ 0. Nonnegative least squares finds the
    nearest matrix under those at many frequencies, which is no further away than the optimum.
    """
    from scipy.optimize import nnls

    result, matrix = answer
    n, x = matrix.shape[0], result.generators
    if scipy.linalg.lapack.dpbtrf(np.tile(x, (n, 1)).T, lower=1)[1]:
        return False
    means, counts = _means(matrix, BANDWIDTH)
    k, window = np.arange(BANDWIDTH + 1), np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    overlaps = np.array([window[j:] @ window[: n - j] for j in k]) * np.where(k, 2, 1)
    waves = (overlaps / np.sqrt(counts))[:, None] * np.cos(
        np.outer(k, np.linspace(0, np.pi, 10**5))
    )
    bound = np.linalg.norm(waves @ nnls(waves, -np.sqrt(counts) * means)[0])
    return abs(counts @ (x - means) ** 2 / bound**2 - 1) < 1e-7


COMPARISONS = [
    Comparison(
        f"`psd-toeplitz` n = 1000, K = {BANDWIDTH}",
        "CVXPY + Clarabel",
        partial(_contest, 1000, BANDWIDTH, solver="CLARABEL"),
        tolerance=1e-7,
        at_least=10,
        aim=100,
    ),
    Comparison(
        "`psd-toeplitz` n = 100, full",
        "CVXPY + SCS, to 9 digits of distance",
        partial(_contest, 100, 99, solver="SCS", eps_abs=1e-7, eps_rel=1e-7),
        tolerance=1e-9,
        at_least=5,
        aim=30,
    ),
]

SCALES = [
    Scale(f"`psd-toeplitz` from sparse input, K = {BANDWIDTH}", 100_000, _long_band, _is_optimal)
]
