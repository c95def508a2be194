"""The computation behind `travaglia:dykstra` passes the method, and fails wrong variants of it."""

from functools import partial

import numpy as np
import pytest

from frobenius.numeric.independent.min_norm import dykstra
from frobenius.proofs.catalogue import find_claim
from frobenius.proofs.catalogue.travaglia.dykstra import reaches_the_minimiser
from frobenius.proofs.computations import compute


def test_the_method_reaches_the_minimiser():
    held, instances = compute(find_claim("travaglia:dykstra").computation)
    assert held
    assert "n = 12, r = 3" in instances


def with_last_row_changed(change):
    def method(n, r):
        iterate = dykstra(n, r)
        iterate[-1, n // 2 - 1] += change
        return iterate

    return method


@pytest.mark.parametrize(
    "method",
    [
        pytest.param(lambda n, r: dykstra(n, 1), id="feasible but not least"),
        pytest.param(lambda n, r: dykstra(n, r + 1), id="band too wide"),
        pytest.param(partial(dykstra, tolerance=1e-6), id="stopped early"),
        pytest.param(partial(dykstra, max_cycles=3), id="does not settle"),
        pytest.param(with_last_row_changed(1e-9), id="one entry off"),
        pytest.param(with_last_row_changed(np.nan), id="one entry lost"),
    ],
)
def test_a_wrong_variant_fails(method):
    assert not reaches_the_minimiser(method).held
