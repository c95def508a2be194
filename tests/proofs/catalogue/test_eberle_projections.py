from itertools import repeat

import pytest

from frobenius.numeric.independent.least_squares import (
    alternating_projections,
    dense_nearest,
    dense_procrustes,
)
from frobenius.proofs.catalogue.eberle.projections import reach_the_minimiser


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
