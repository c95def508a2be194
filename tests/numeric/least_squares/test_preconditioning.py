import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import cg

from frobenius import numeric


def neumann(n):
    diagonal = np.r_[1, np.full(n - 2, 2.0), 1]
    return scipy.sparse.diags_array(
        [-np.ones(n - 1), diagonal, -np.ones(n - 1)], offsets=[-1, 0, 1]
    )


@pytest.mark.parametrize(
    ("structure", "bandwidth"),
    [("circulant", None), ("skew-circulant", 2), ("toeplitz", 2), ("hermitian-toeplitz", None)],
)
@pytest.mark.parametrize("factor", [1, -1, 1 + 0.25j])
@pytest.mark.parametrize("n", [1, 9])
def test_it_applies_the_inverse(structure, bandwidth, factor, n):
    random = np.random.default_rng(0)
    m = factor * (random.normal(size=(n, n)) + 9 * np.eye(n))
    result = numeric.nearest(m, structure, bandwidth=bandwidth)
    operator, inverse = numeric.preconditioner(result), np.linalg.inv(result.matrix)
    x = random.normal(size=n) + 1j * random.normal(size=n)
    assert np.allclose(operator @ x, inverse @ x)
    assert np.allclose(operator.H @ x, inverse.conj().T @ x)
    assert (operator @ np.eye(n)).dtype == inverse.dtype
    certified = numeric.nearest(m, structure, bandwidth=bandwidth, digits=20)
    assert np.allclose(numeric.preconditioner(certified) @ np.eye(n), inverse)


def test_a_banded_toeplitz_matrix_solves_the_neumann_problem_in_a_few_steps():
    n, steps = 20_000, []
    a, b = neumann(n), np.diff(np.r_[0, np.random.default_rng(1).normal(size=n - 1), 0])
    inverse = numeric.preconditioner(
        numeric.nearest(a + 2 / n * scipy.sparse.eye_array(n), "toeplitz")
    )
    x, failed = cg(a, b, M=inverse, rtol=1e-8, maxiter=20, callback=steps.append)
    assert not failed
    assert np.linalg.norm(a @ x - b) <= 1e-7 * np.linalg.norm(b)


@pytest.mark.parametrize(
    ("m", "structure", "message"),
    [
        (neumann(10), "circulant", "singular"),
        (np.ones((2, 2)), "toeplitz", "singular"),
        (np.zeros((3, 3)), "toeplitz", "singular"),
        ([[1, 2], [2, 1]], "symmetric-toeplitz", "indefinite"),
        (np.eye(2), "hankel", "circulant or Toeplitz"),
        (np.eye(2, 3), "toeplitz", "square"),
    ],
)
def test_it_refuses_what_it_cannot_invert(m, structure, message):
    with pytest.raises(ValueError, match=message):
        numeric.preconditioner(numeric.nearest(m, structure))
