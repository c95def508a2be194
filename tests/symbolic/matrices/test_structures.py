import pickle

import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy
from scipy.sparse.linalg import aslinearoperator

from frobenius import numeric, symbolic
from frobenius.symbolic.matrices.structured_matrix import StructuredMatrix
from frobenius.symbolic.matrices.structures import STRUCTURES, as_structure, block_alpha_circulant

# With generators 1, 2, 3, …: this is the order that the docs promise.
LAYOUTS = [
    ("circulant", None, [[1, 2, 3], [3, 1, 2], [2, 3, 1]]),
    ("circulant", 1, [[1, 2, 0, 3], [3, 1, 2, 0], [0, 3, 1, 2], [2, 0, 3, 1]]),
    ("skew-circulant", None, [[1, 2, 3], [-3, 1, 2], [-2, -3, 1]]),
    ("toeplitz", None, [[2, 3, 4], [1, 2, 3]]),
    ("toeplitz", 1, [[2, 3, 0], [1, 2, 3], [0, 1, 2]]),
    ("toeplitz", 10**30, [[2, 3], [1, 2]]),
    ("symmetric-toeplitz", None, [[1, 2, 3], [2, 1, 2], [3, 2, 1]]),
    ("upper-toeplitz", None, [[1, 2], [0, 1], [0, 0]]),
    ("lower-toeplitz", 1, [[1, 0], [2, 1], [0, 2]]),
    ("hankel", None, [[1, 2, 3], [2, 3, 4]]),
    ("hankel", 1, [[0, 1, 2], [1, 2, 3], [2, 3, 0]]),
    ("symmetric", None, [[1, 2, 3], [2, 4, 5], [3, 5, 6]]),
    ("symmetric", 1, [[1, 2, 0], [2, 3, 4], [0, 4, 5]]),
    ("persymmetric", None, [[1, 2, 3], [4, 5, 2], [6, 4, 1]]),
    ([["b", "0.0", 7], ["7", -7, "b"]], None, [[1, 0, 2], [2, 3, 1]]),
]


@pytest.mark.parametrize(("name", "bandwidth", "expected"), LAYOUTS)
def test_generators_stand_where_the_docs_say(name, bandwidth, expected):
    generators = list(range(1, np.max(expected) + 1))
    matrix = StructuredMatrix(as_structure(name, bandwidth), np.shape(expected), generators)
    assert matrix.tolist() == expected
    assert matrix.layout.weights.tolist() == np.bincount(np.abs(expected).ravel())[1:].tolist()
    assert numeric.nearest(expected, name, bandwidth=bandwidth).generators.tolist() == generators


def test_complex_and_block_layouts():
    row = np.array([1, 2 + 1j, 3j])
    hermitian = StructuredMatrix(STRUCTURES["hermitian-toeplitz"], (3, 3), row)
    assert np.array_equal(hermitian, scipy.linalg.toeplitz(row.conj(), row))
    blocks = StructuredMatrix(block_alpha_circulant(3, 2, (1, 2)), (3, 6), range(6))
    assert blocks.tolist() == [[0, 1, 2, 3, 4, 5], [2, 3, 4, 5, 0, 1], [4, 5, 0, 1, 2, 3]]
    with pytest.raises(ValueError, match="has 3 generators, not 2"):
        StructuredMatrix(STRUCTURES["circulant"], (3, 3), [1, 2])


SHAPED = [
    (structure.banded(bandwidth), (n, n if structure.square else n + 3))
    for structure in STRUCTURES.values()
    for n, bandwidth in ((1, None), (90, None), (90, 2))
] + [(block_alpha_circulant(6, alpha, (2, 3)), (12, 18)) for alpha in (0, 4, 5)]


@pytest.mark.parametrize(("structure", "shape"), SHAPED)
@pytest.mark.parametrize("unit", [0, 1j])
def test_fast_paths_agree_with_the_entry_formula(structure, shape, unit):
    random, count = np.random.default_rng(0), structure.at(shape).count
    m = StructuredMatrix(structure, shape, random.normal(size=count) * (1 + unit))
    dense = m[:, :]
    x, y = random.normal(size=shape[1]), random.normal(size=(2, shape[0])) * 1j
    assert np.array_equal(np.asarray(m), dense)
    assert m[-1, 0] == dense[-1, 0]
    assert (m @ x).dtype == dense.dtype
    assert np.allclose(m @ x, dense @ x)
    assert np.allclose(y @ m, y @ dense)
    assert np.allclose(aslinearoperator(m).H @ y[0], dense.conj().T @ y[0])
    assert np.array_equal(2 * m - dense, m.T.T)
    assert np.array_equal(m.conj(), dense.conj())


def test_a_huge_matrix_works_without_becoming_dense():
    n = 10**6
    m = StructuredMatrix(STRUCTURES["toeplitz"].banded(1), (n, n), [-1, 2, -1])
    assert np.flatnonzero(m @ np.ones(n)).tolist() == [0, n - 1]
    assert m[5, 4:8].tolist() == [-1, 2, -1, 0]
    with pytest.raises(ValueError, match="past the limit"):
        np.asarray(m)


def test_results_are_at_home_in_their_own_library():
    m = [[1, 2], [sympy.Rational(1, 3), 5]]
    expected = sympy.Matrix([[3, sympy.Rational(5, 6)], [-sympy.Rational(5, 6), 3]])
    exact, rounded = symbolic.nearest(m, "skew-circulant"), numeric.nearest(m, "skew-circulant")
    certified = numeric.nearest(m, "skew-circulant", digits=60)
    assert sympy.eye(2) * exact.matrix == expected
    assert np.allclose(rounded.matrix, np.array(expected, float))
    assert np.allclose(np.asarray(certified.matrix, float), rounded.matrix)
    copy = mpmath.matrix(certified.matrix)
    with mpmath.workdps(80):
        # The entry with a minus sign must not have been rounded to the global precision.
        assert abs(copy[1, 0] + mpmath.mpf(5) / 6) < 1e-60
    assert certified.matrix[-1, -1] == 3
    for result in (exact, rounded, certified):
        assert pickle.loads(pickle.dumps(result)).matrix.tolist() == result.matrix.tolist()
        assert "skew-circulant" in repr(result)
        assert r"\begin{bmatrix}" in result._repr_latex_()


def test_free_directions_survive_pickling():
    result = numeric.procrustes([[1, 1]], [[1, 2]], "toeplitz")
    assert np.array_equal(pickle.loads(pickle.dumps(result)).directions, result.directions)
