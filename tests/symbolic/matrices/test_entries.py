from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy

from frobenius.numeric.arithmetic.inputs import float_matrix, float_sparse
from frobenius.symbolic.matrices.entries import (
    GaussianRational,
    SparseEntries,
    exact_entry,
    exact_matrix,
    exact_sparse,
)

TENTH, BINARY_TENTH = Fraction(1, 10), Fraction(3602879701896397, 2**55)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["0.1", " 1/10", "1e-1", Decimal("0.1"), sympy.Rational(1, 10), "(0.1+0j)"], TENTH),
        ([gmpy2.mpq(1, 10), flint.fmpq(1, 10), GaussianRational(TENTH, Fraction(0))], TENTH),
        ([0.1, np.float64(0.1), mpmath.mpf(0.1), sympy.Float(0.1), 0.1 + 0j], BINARY_TENTH),
        ([1 - 2j, "1-2j", "1 − 2*I", mpmath.mpc(1, -2), 1 - 2 * sympy.I], GaussianRational(1, -2)),
        (["-i", "-1j", -sympy.I], GaussianRational(0, -1)),
        (["1" + "0" * 5000, "1e5000"], Fraction(10) ** 5000),
    ],
    ids=range(6),
)
def test_numbers_mean_their_exact_value(values, expected):
    assert all(exact_entry(value) == expected for value in values)


TABLE = [[1, 0], [2, 3]]
CONTAINERS = [
    TABLE,
    tuple(map(tuple, TABLE)),
    [np.array(row) for row in TABLE],
    *(np.array(TABLE, dtype) for dtype in (np.int8, np.float32, np.longdouble, object, str)),
    sympy.Matrix(TABLE),
    mpmath.matrix(TABLE),
    flint.fmpz_mat(TABLE),
    scipy.sparse.csr_matrix(TABLE),
    scipy.sparse.coo_array(([1, 2, 1, 2], ([0, 1, 1, 1], [0, 0, 1, 1]))),
    SparseEntries((2, 2), {(0, 0): 1, (1, 0): "2", (1, 1): 3}),
]


@pytest.mark.parametrize("data", CONTAINERS, ids=lambda data: type(data).__name__)
def test_every_container_reads_alike(data):
    assert exact_matrix(data, "M").tolist() == float_matrix(data, "M").tolist() == TABLE
    assert float_sparse(data, "M").toarray().tolist() == TABLE
    assert exact_sparse(data, "M").entries == {(0, 0): 1, (1, 0): 2, (1, 1): 3}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "M is empty"),
        (np.zeros((2, 0)), "M is empty"),
        (3, "must be a matrix"),
        ("1 2", "must be a matrix"),
        ([1, 2], "must be a matrix"),
        (np.zeros((2, 2, 2)), "must be a matrix"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "masked"),
        ([[1, 2], [3, 4, 5]], "row 2, column 3"),
        *(
            ([[1, bad]], "M, row 1, column 2")
            for bad in (None, "", "1/0", "1 2", "9**9**9", "1e999999999", "nan", np.nan, -np.inf)
        ),
        *(([[bad]], "not a finite") for bad in (mpmath.inf, sympy.nan, Decimal("NaN"))),
        (scipy.sparse.csr_array([[0, 0], [0, np.nan]]), "row 2, column 2"),
    ],
)
@pytest.mark.parametrize("read", [exact_matrix, exact_sparse, float_matrix, float_sparse])
def test_bad_input_is_named(read, data, message):
    with pytest.raises(ValueError, match=message):
        read(data, "M")


@pytest.mark.parametrize("data", [[[1, "1e310"]], [[10**400]], [["1e-400", 0]]])
def test_float64_refuses_what_it_cannot_hold(data):
    with pytest.raises(ValueError, match="digits="):
        float_matrix(data, "M")
