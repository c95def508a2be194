"""The words of matrix analysis mean what NumPy and SciPy compute."""

import numpy as np
import pytest
from numpy import linalg
from scipy import linalg as special

from frobenius.proofs.claims import Claim
from frobenius.proofs.kernel.evaluator import Evaluator, Truth, decide
from frobenius.proofs.kernel.grids import Grid
from frobenius.proofs.kernel.numbers import UndefinedError, enclosure
from frobenius.proofs.language.parser import Scope
from frobenius.proofs.language.printing import show
from frobenius.symbolic.errors import InputError

A = np.array([[1, 2j, 0], [3, 1, 1 - 1j], [0, -2, 4]])
B = np.array([[1, 2], [2, 4], [1j, 2j]])
W = np.array([[1, -2, 3], [0, 5j, 1]])
SCOPE = Scope().defining(
    [
        "A = [[1, 2*I, 0], [3, 1, 1 - I], [0, -2, 4]]",
        "B = [[1, 2], [2, 4], [I, 2*I]]",
        "W = [[1, -2, 3], [0, 5*I, 1]]",
        "c = Lambda(k, k**3 + 2)",
    ]
)
VALUES = {
    "det(A)": linalg.det(A),
    "det(pi*A + exchange(3))": linalg.det(np.pi * A + np.eye(3)[::-1]),
    "rank(B)": linalg.matrix_rank(B),
    "inv(A)": linalg.inv(A),
    "A**-2": linalg.matrix_power(A, -2),
    "A**0": np.eye(3),
    "A**(rank(B) - 4)": linalg.matrix_power(A, -3),
    "(A/5)**70": linalg.matrix_power(A / 5, 70),
    "kron(B, W)": np.kron(B, W),
    "hadamard(B.T, W)": B.T * W,
    "vec(W)": W.reshape(-1, 1, order="F"),
    "block([[A, B], [W, 0]])": np.block([[A, B], [W, np.zeros((2, 2))]]),
    "block([[2, [[1, 3]]], [[4, 5], eye(2)]])": [[2, 1, 3], [4, 1, 0], [5, 0, 1]],
    "diag([1, 2])": np.diag([1, 2]),
    "singular_value(W, 1)": linalg.svdvals(W)[1],
    "singular_value(pi*B, 1)": 0,
    "norm(W, 1)": linalg.norm(W, 1),
    "norm(W, 2)": linalg.norm(W, 2),
    "norm(W, oo)": linalg.norm(W, np.inf),
    "norm(B, 'nuc')": linalg.norm(B, "nuc"),
    'norm(W, "fro")': linalg.norm(W, "fro"),
    "cond(A)": linalg.cond(A),
    "cond(W)": linalg.cond(W),
    "circulant(c, 3)": special.circulant([2, 3, 10]).T,
    "toeplitz(c, 3)": special.toeplitz([2, 1, -6], [2, 3, 10]),
    "hankel(c, 2)": special.hankel([2, 3], [3, 10]),
    "fourier(5)": special.dft(5, "sqrtn"),
}


@pytest.mark.parametrize("text", VALUES)
def test_values(text):
    term = SCOPE.term(text)
    value = Evaluator().value(term, {})
    found = value.rows if isinstance(value, Grid) else [[value]]
    numbers = [[complex(enclosure(x).mid()) for x in row] for row in found]
    np.testing.assert_allclose(numbers, np.atleast_2d(VALUES[text]), rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize(
    ("word", "holds", "fails"),
    [
        ("pd", "A.H*A", "B*B.H"),
        ("hermitian", "A + A.H", "A + A.T"),
        ("unitary", "fourier(3)", "2*fourier(3)"),
        ("normal", "circulant(c, 3)", "A"),
        ("is_toeplitz", "toeplitz(c, 3)", "hankel(c, 3)"),
        ("is_hankel", "hankel(c, 3)", "toeplitz(c, 3)"),
        ("is_circulant", "circulant(c, 3)", "toeplitz(c, 3)"),
    ],
)
def test_properties(word, holds, fails):
    assert decide(SCOPE.term(f"{word}({holds})"), {}) is Truth.TRUE
    assert decide(SCOPE.term(f"{word}({fails})"), {}) is Truth.FALSE


@pytest.mark.parametrize(
    "text", ["inv(B*W)", "(B*W)**-1", "(B*W)**(rank(B) - 2)", "cond(B)", "singular_value(W, 2)"]
)
def test_undefined(text):
    with pytest.raises(UndefinedError):
        Evaluator().value(SCOPE.term(text), {})


VARIABLES = ("A: matrix(n, n)", "B: matrix(m, n)", "k: integer", "x: real")


@pytest.mark.parametrize(
    "text",
    [
        "det(inv(A)*A**k) == rank(B)",
        "block([[A, B.H], [B, 0]]) == block([[block([[A], [B]]), block([[B.H], [B*B.H]])]])",
        "norm(B, 1) + norm(B, 2) + norm(B, oo) <= norm(B, 'nuc') + singular_value(B, k)",
        "pd(hadamard(A, A)) and vec(kron(A, B)) == 0",
    ],
)
def test_printed_words_read_back(text):
    scope = Claim(text, VARIABLES).scope
    assert scope.term(show(scope.term(text))) is scope.term(text)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("det(B) == 0", "det needs a square matrix"),
        ("unitary(B)", "unitary needs a square matrix"),
        ("diag(A) == A", "diag needs a column"),
        ("circulant(x, n) == A", "in circulant"),
        ("norm(A, 3) == 0", "the norms of a matrix are"),
        ("A**(1/2) == A", "whole exponent"),
        ("block([[A, B]]) == 0", "cannot put"),
        ("block(A) == 0", "write block"),
        ("Sum(1/j**2, (j, 1, oo)) == 0", "not in the language yet"),
        ("Integral(y, (y, 0, 1)) == 0", "not in the language yet"),
    ],
)
def test_bad_input(text, complaint):
    with pytest.raises(InputError, match=complaint):
        _ = Claim(text, VARIABLES).statement


def test_a_users_name_hides_a_word():
    claim = Claim("det(rank) == 7", ("rank: integer",), definitions=("det(x) = x + 1",))
    assert show(claim.statement.conclusion) == "rank + 1 == 7"


def test_no_name_of_the_users_reaches_into_a_word():
    scope = Claim("True", ("i, j, n, rows: integer", "c: sequence(real)")).scope
    entry = scope.term("toeplitz(Lambda(k, k + 10*i + 100*j), 2)[0, 1] == 321")
    assert decide(entry, {scope.variables[x]: Scope().term(v) for x, v in ("i2", "j3")}) > 0
