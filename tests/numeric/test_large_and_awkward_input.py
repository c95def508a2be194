"""Input that once ran out of memory, took a slow route or tripped SymPy."""

import subprocess
import sys

import numpy as np
import pytest
import sympy
from scipy.sparse import coo_array

from frobenius import numeric, symbolic
from frobenius.symbolic.errors import InputError


def lone_entry(rows, columns):
    return coo_array(([2.5], ([0], [0])), shape=(rows, columns))


HUGE, LARGE, WIDE = (
    lone_entry(9_000_000, 9_000_000),
    lone_entry(14_000, 14_000),
    np.ones((1, 10**5)),
)


@pytest.mark.parametrize("digits", [None, 5, "exact"])
@pytest.mark.parametrize(
    ("problem", "arguments"),
    [
        ("nearest", (HUGE, "symmetric")),
        ("nearest", (LARGE, "persymmetric")),
        ("nearest", ([[1]], LARGE)),
        ("procrustes", (LARGE, LARGE, "toeplitz")),
        ("procrustes", (WIDE, WIDE, "toeplitz")),
        ("block_circulant", (WIDE.T, WIDE.T, 1, 1)),
        ("psd", (LARGE,)),
        ("psd_toeplitz", (HUGE,)),
        ("normal_toeplitz", (HUGE,)),
    ],
)
def test_small_input_for_a_vast_problem_meets_a_limit(problem, arguments, digits):
    package, options = (symbolic, {}) if digits == "exact" else (numeric, {"digits": digits})
    with pytest.raises(InputError, match="past the limit"):
        getattr(package, problem)(*arguments, **options)


@pytest.mark.parametrize("bandwidth", [None, 0, 1, 2, 40, 10**30])
@pytest.mark.parametrize("order", [1, 2, 5, 32, 70])
@pytest.mark.parametrize("structure", ["symmetric", "persymmetric"])
def test_mirror_means_in_any_band_and_memory_order(structure, order, bandwidth):
    m = np.random.default_rng(order).normal(size=(order, order, 2)) @ [1, 1j]
    flip = np.eye(order)[::-1]
    expected = (m + (m.T if structure == "symmetric" else flip @ m.T @ flip)) / 2
    if bandwidth is not None:
        expected = np.tril(np.triu(expected, -min(bandwidth, order)), min(bandwidth, order))
    for given in (m, np.asfortranarray(m), coo_array(m)):
        result = numeric.nearest(given, structure, bandwidth=bandwidth)
        assert np.array_equal(result.matrix, expected)
        assert np.array_equal(result.matrix[:, :], expected)
        assert result.distance == pytest.approx(np.linalg.norm(m - expected), rel=1e-14)


@pytest.mark.parametrize("bandwidth", [None, 1])
def test_mirror_means_at_the_top_of_the_range(bandwidth):
    result = numeric.nearest([[1.7e308, 1.6e308], [1.4e308, 0]], "symmetric", bandwidth=bandwidth)
    assert result.generators == pytest.approx([1.7e308, 1.5e308, 0])
    with pytest.raises(InputError, match="row 2, column 2"):
        numeric.nearest(np.diag([1, np.inf]), "persymmetric", bandwidth=bandwidth)


@pytest.mark.parametrize("label", [float("nan"), None, {}])
def test_a_bad_label_is_named(label):
    with pytest.raises(InputError, match="row 2, column 1"):
        numeric.nearest(np.eye(2), [[1, 2], [label, 1]])


def test_a_radicand_that_trips_sympys_factor_cache():
    # In a new process, since one repair lasts.
    radicand = 988879021417302770968443753202049788673333675235085717
    command = ["solve", "nearest", "-", "--structure", "upper-toeplitz", "--exact"]
    run = subprocess.run(
        [sys.executable, "-m", "frobenius.cli", *command],
        input=f"0,0\n2*sqrt({radicand}),0",
        capture_output=True,
        text=True,
        check=True,
    )
    assert f"= 2*sqrt({radicand})" in run.stdout
    assert symbolic.min_norm(4, 1).exact
    assert (3 * sympy.sqrt(radicand)) ** 2 == 9 * radicand


def test_jupyter_shows_long_numbers_and_what_is_assumed():
    assert 5000 * "0" in symbolic.nearest([[10**5000]], "toeplitz")._repr_latex_()
    t = sympy.Symbol("t", real=True)
    assert r"t \ne 0" in symbolic.procrustes([[t]], [[1]], "toeplitz")._repr_latex_()
