from itertools import islice, repeat

import numpy as np
import pytest

from frobenius.numeric.independent.least_squares import (
    alternating_projections,
    dense_nearest,
    dense_procrustes,
)
from frobenius.proofs.catalogue.eberle.projections import (
    printed_iterates,
    reach_the_minimiser,
    vanish_as_printed,
)


def test_true_projections_reach_the_minimiser():
    computed = reach_the_minimiser()
    assert computed.held
    assert "Example 5.2" in computed.instances


def in_the_wrong_norm(a, b):
    x = dense_procrustes(a, b, "symmetric", exact=True).matrix
    while True:
        for structure in ("symmetric", "toeplitz"):
            x = dense_nearest(x, structure, exact=True).matrix
        yield x


def without_symmetry(a, b):
    return repeat(dense_procrustes(a, b, "toeplitz", exact=True).matrix)


def towards_a_nearby_matrix(a, b):
    return (x * 101 / 100 for x in alternating_projections(a, b, exact=True))


@pytest.mark.parametrize("wrong", [in_the_wrong_norm, without_symmetry, towards_a_nearby_matrix])
def test_a_wrong_algorithm_fails(wrong):
    assert not reach_the_minimiser(wrong).held


def test_the_printed_algorithm_tends_to_zero_and_the_true_one_does_not():
    assert vanish_as_printed().held
    assert not vanish_as_printed(alternating_projections).held


def test_the_printed_algorithm_is_the_true_one_where_its_two_errors_vanish():
    """With orthonormal columns every σ is 1 and the Hessian is diagonal."""
    random = np.random.default_rng(0)
    a, b = np.linalg.qr(random.normal(size=(5, 3)))[0], random.normal(size=(5, 3))
    *_, last = islice(printed_iterates(a, b), 5)
    assert np.allclose(last, dense_procrustes(a, b, "symmetric-toeplitz").matrix)
