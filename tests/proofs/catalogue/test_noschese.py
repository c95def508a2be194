"""The statements on Noschese and Reichel's paper, against oracles that share nothing with them."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.linalg import toeplitz

from frobenius.proofs.catalogue import find_claim
from frobenius.proofs.evaluation import Status, status_at
from frobenius.symbolic.closed_forms.noschese.tridiagonal import nearest_psd

quarters = st.integers(-20, 20).map(lambda k: Fraction(k, 4))


def holds(claim_id, text, point):
    """Whether another statement holds, with the variables and definitions of a claim."""
    return status_at(replace(find_claim(claim_id), text=text), point) is Status.HOLDS


def banded(n, below, diagonal, above):
    padding = [0] * (n - 1 - len(below))
    return toeplitz([diagonal, *below, *padding], [diagonal, *above, *padding])


@given(st.integers(2, 40), quarters, quarters, quarters)
@example(5, 1, 3, 2)  # inside the wedge
@example(5, 1, -4, 2)  # at its apex
@example(5, 1, 1, 2)  # on one edge
@example(5, 1, -1, -4)  # on the other
def test_the_proved_nearest_psd_tridiagonal_is_the_derived_one(n, sigma, delta, tau):
    point = {"n": n, "sigma": sigma, "delta": delta, "tau": tau}
    stated = {
        "diagonal": "diagonal",
        "off_diagonal": "off_diagonal",
        "distance": "sqrt(squared_distance)",
        "upper_bound": "sqrt(tridiagonal_bound)",
    }
    for key, term in stated.items():
        formula = nearest_psd().values[key]
        exact = formula.subs({x: sympy.Rational(point[x.name]) for x in formula.free_symbols})
        derived = sympy.Rational(exact.evalf(40))
        assert holds("beyond:psd-tridiagonal", f"Abs({term} - ({derived})) < 10**-30", point), key


@pytest.mark.parametrize(
    ("n", "k", "other_kinds"), [(2, 1, False), (4, 2, False), (6, 3, False), (3, 2, True)]
)
def test_normal_matrices_are_of_two_kinds_up_to_half_the_order(n, k, other_kinds):
    found = False
    for entries in product((-1, 0, 1, 2), repeat=2 * k):
        matrix = banded(n, entries[:k], 0, entries[k:])
        normal = np.array_equal(matrix @ matrix.T, matrix.T @ matrix)
        listed = np.array_equal(matrix.T, matrix) or np.array_equal(matrix.T, -matrix)
        found |= normal != listed
    assert found == other_kinds


@given(st.lists(quarters, min_size=1, max_size=6), st.integers(7, 300))
def test_the_count_of_eigenvalues_follows_the_symbol_at_large_orders(diagonals, n):
    k, sigma = len(diagonals), np.array(diagonals, dtype=float)
    eigenvalues = np.linalg.eigvalsh(banded(n, sigma, 0, sigma))
    angles = np.arange(1, n + 1) * np.pi / (n + 2)
    values = np.sort(2 * np.cos(np.outer(angles, np.arange(1, k + 1))) @ sigma)
    # The counts below every x differ by at most k exactly when the lists interlace at distance k.
    assert np.all(eigenvalues[:-k] <= values[k:] + 1e-9)
    assert np.all(values[:-k] <= eigenvalues[k:] + 1e-9)
