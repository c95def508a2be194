"""`min-norm` beside CVXPY and Clarabel."""

from functools import partial

import numpy as np

from frobenius import numeric

from .harness import Comparison, Contest

N, R = 1000, 250
PEER = "CVXPY + Clarabel, float64"


def _peer():
    """The dual quadratic program, whose only constraints are signs, with the `faer` factorisation.

    It was the fastest of four formulations under either factorisation. The others were the paper's
    (3.7), the program in the entries, and that one split into even and odd diagonals.
    """
    import cvxpy

    offsets = np.arange(R + 1)
    cosines = np.cos(2 * np.pi / N * np.outer(np.arange(N // 2 + 1), offsets))
    gram = (cosines * np.where(offsets, 2, 1)) @ cosines.T / N
    dual = cvxpy.Variable(N // 2 + 1)
    objective = cvxpy.Minimize(cvxpy.quad_form(dual, cvxpy.psd_wrap(gram)) - 2 * dual[-1])
    cvxpy.Problem(objective, [dual[1:-1] >= 0]).solve("CLARABEL", direct_solve_method="faer")
    return dual.value @ cosines / N


def _difference(ours, peers):
    entries = np.array(ours.generators[: R + 1], dtype=float)
    return np.abs(entries - peers).max() / entries[0]


def _contest(digits):
    return Contest(partial(numeric.min_norm, N, R, digits=digits), _peer, _difference)


COMPARISONS = [
    Comparison(
        f"`min-norm` n = {N}, r = {R}, {work}", PEER, partial(_contest, digits), 1e-5, *goals
    )
    for work, digits, goals in [("float64", None, (20, 100)), ("50 certified digits", 50, (1, 5))]
]
