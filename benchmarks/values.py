"""All eigenvalues of a dense symmetric matrix to 50 digits, beside mpmath."""

import mpmath
import numpy as np
from flint import arb_mat

from frobenius.numeric.arithmetic.eigenvalues import eigenvalues
from frobenius.numeric.arithmetic.precision import has_digits, raise_precision, to_mpmath

from .harness import Comparison, Contest, Scale

DIGITS = 50


def _symmetric(n):
    entries = np.random.default_rng(0).standard_normal((n, n))
    return (entries + entries.T).tolist()


def _certified(rows):
    def attempt(_):
        spectrum = eigenvalues(arb_mat(rows))
        narrow = all(has_digits(x, DIGITS) for x in spectrum)
        return [to_mpmath(x, DIGITS) for x in spectrum] if narrow else None

    return raise_precision(attempt, DIGITS)


def _contest():
    rows = _symmetric(100)

    @mpmath.workdps(DIGITS)
    def peer():
        return list(mpmath.eigsy(mpmath.matrix(rows), eigvals_only=True))

    @mpmath.workdps(2 * DIGITS)
    def difference(ours, peers):
        return max(abs(x / y - 1) for x, y in zip(ours, peers, strict=True))

    return Contest(lambda: _certified(rows), peer, difference)


def _at_size(n):
    rows = _symmetric(n)
    return lambda: _certified(rows)


COMPARISONS = [
    Comparison(
        f"all eigenvalues, symmetric 100 × 100, {DIGITS} certified digits",
        "mpmath `eigsy`, eigenvalues only, uncertified",
        _contest,
        1e-45,
        25,
        50,
    )
]
SCALES = [Scale(f"all eigenvalues, {DIGITS} certified digits", 400, _at_size)]
