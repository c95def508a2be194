"""`correlation` beside CVXPY with SCS, and beside statsmodels."""

import warnings
from functools import partial

import numpy as np

from frobenius import numeric

from .harness import Comparison, Contest, Scale, Work

ORDER = 500


def _invalid_correlations(n: int) -> np.ndarray:
    """Symmetric, with a unit diagonal and entries uniform in (−1, 1)."""
    upper = np.triu(np.random.default_rng(0).uniform(-1, 1, (n, n)), 1)
    return upper + upper.T + np.eye(n)


def _by_scs(matrix: np.ndarray) -> np.ndarray:
    import cvxpy

    x = cvxpy.Variable(matrix.shape, symmetric=True)
    objective = cvxpy.Minimize(cvxpy.sum_squares(x - matrix))
    cvxpy.Problem(objective, [x >> 0, cvxpy.diag(x) == 1]).solve("SCS", eps_abs=1e-8, eps_rel=1e-8)
    return x.value


def _by_statsmodels(matrix: np.ndarray) -> np.ndarray:
    """It runs to its limit, by default 100·n projections. This one gives about eight digits."""
    from statsmodels.stats.correlation_tools import corr_nearest

    with warnings.catch_warnings(action="ignore"):
        return corr_nearest(matrix, n_fact=0.3)


def _error(x: np.ndarray, matrix: np.ndarray) -> float:
    """How far X is from the conditions for an optimum: X ⪰ 0, Z ⪰ 0, XZ = 0, a unit diagonal."""
    z = x - matrix
    z -= np.diag((x @ z).diagonal())
    least = min(np.linalg.eigvalsh(part)[0] for part in (x, z))
    return max(abs(x @ z).max(), abs(x.diagonal() - 1).max(), -least)


def _contest(peer) -> Contest:
    matrix = _invalid_correlations(ORDER)

    def difference(ours, peers: np.ndarray) -> float:
        """Of the entries; infinite if ours is the less accurate."""
        x = np.asarray(ours.matrix)
        return abs(x - peers).max() if _error(x, matrix) <= _error(peers, matrix) else np.inf

    return Contest(partial(numeric.correlation, matrix), partial(peer, matrix), difference)


def _large(n: int) -> Work:
    matrix = _invalid_correlations(n)
    return lambda: (numeric.correlation(matrix), matrix)


def _is_optimal(answer) -> bool:
    result, matrix = answer
    return _error(np.asarray(result.matrix), matrix) < 1e-8


COMPARISONS = [
    Comparison(
        f"`correlation` n = {ORDER}",
        "CVXPY + SCS at 1e-8",
        partial(_contest, _by_scs),
        tolerance=1e-6,
        at_least=75,
        aim=150,
    ),
    Comparison(
        f"`correlation` n = {ORDER}",
        "statsmodels, 150 projections",
        partial(_contest, _by_statsmodels),
        tolerance=1e-6,
        at_least=10,
        aim=50,
    ),
]

SCALES = [Scale("`correlation`", 2000, _large, _is_optimal)]
