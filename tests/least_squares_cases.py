"""Random least-squares problems, and their exact answers from the independent solvers."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import mpmath
import numpy as np
import sympy
from hypothesis import strategies as st

from frobenius.numeric.independent import least_squares as independent
from frobenius.symbolic.matrices.structures import STRUCTURES

KINDS = [*STRUCTURES, "pattern"]


@dataclass
class Case:
    """`residual(X)` is the matrix whose norm is minimised."""

    problem: str
    arguments: tuple
    options: dict
    residual: Callable

    def solve(self, package, **more):
        return getattr(package, self.problem)(*self.arguments, **self.options, **more)

    def oracle(self):
        solver = getattr(independent, f"dense_{self.problem}")
        return solver(*self.arguments, **self.options, exact=True)


def integers(random, shape, is_complex, rank=None):
    if rank is not None:
        left, right = (shape[0], rank), (rank, shape[1])
        return integers(random, left, is_complex) @ integers(random, right, is_complex)
    values = random.integers(-4, 5, shape)
    return values + 1j * random.integers(-4, 5, shape) if is_complex else values


def generators():
    return st.integers(0, 2**32).map(np.random.default_rng)


def _structure(random, kind):
    n, p = random.integers(1, 6, 2).tolist()
    if kind == "pattern":
        return random.integers(0, 5, (n, p)), (n, p), None
    bandwidth = int(random.integers(0, 4)) if random.random() < 0.3 else None
    return kind, (n, n if STRUCTURES[kind].square else p), bandwidth


def _flags(random):
    return (random.random(3) < 0.3).tolist()


def nearest_case(random, kind):
    structure, shape, bandwidth = _structure(random, kind)
    m = integers(random, shape, random.random() < 0.5)
    return Case("nearest", (m, structure), {"bandwidth": bandwidth}, lambda x: x - m)


def procrustes_case(random, kind):
    structure, (n, p), bandwidth = _structure(random, kind)
    rows, flags = int(random.integers(1, 7)), _flags(random)
    rank = int(random.integers(0, n)) if random.random() < 0.4 else None
    a, b = integers(random, (rows, n), flags[0], rank), integers(random, (rows, p), flags[1])
    if random.random() < 0.2:
        a[:, random.integers(n)] = 0
    near = integers(random, (n, p), flags[2]) if random.random() < 0.5 else None
    options = {"bandwidth": bandwidth, "near": near}
    return Case("procrustes", (a, b, structure), options, lambda x: a @ x - b)


def block_circulant_case(random, kind=None):
    k, flags = int(random.integers(1, 7)), _flags(random)
    alpha = int(random.integers(-k, 2 * k))
    height, width, columns = random.integers(1, [3, 3, 5]).tolist()
    z = integers(random, (k * width, columns), flags[0], 1 if random.random() < 0.3 else None)
    if random.random() < 0.3:  # equal blocks leave all frequencies but one empty
        z = np.tile(z[:width], (k, 1))
    w = integers(random, (k * height, columns), flags[1])
    near = integers(random, (k * height, k * width), flags[2]) if random.random() < 0.5 else None
    return Case("block_circulant", (z, w, k, alpha), {"near": near}, lambda x: x @ z - w)


FAMILIES = {
    **{f"nearest {kind}": (nearest_case, kind) for kind in KINDS},
    **{f"procrustes {kind}": (procrustes_case, kind) for kind in KINDS},
    "block-circulant": (block_circulant_case, None),
}


def draw_case(family, random):
    make, kind = FAMILIES[family]
    return make(random, kind)


def as_complex(matrix):
    return np.array(matrix.tolist(), dtype=complex)


def exact_value(number):
    """An mpmath number as a SymPy complex rational, with no rounding."""
    parts = (mpmath.libmp.to_rational(part._mpf_) for part in (number.real, number.imag))
    real, imag = (sympy.Rational(Fraction(int(p), int(q))) for p, q in parts)
    return real + sympy.I * imag


def assert_certified(result, matrix, squared_distance, digits):
    """The promise of certified digits, against an exact answer."""
    allowed = sympy.Rational(1, 10**digits)

    def size(value):
        return max(abs(part) for part in sympy.N(value, 20, maxn=10 * digits + 500).as_real_imag())

    largest = max(map(size, set(matrix)))
    assert result.digits == digits
    assert result.matrix.shape == matrix.shape
    for ours, true in set(zip(result.matrix, matrix, strict=True)):
        assert size(exact_value(ours) - true) <= allowed * largest / 2
    error = exact_value(result.distance) ** 2 - squared_distance
    assert size(error) <= allowed * size(squared_distance)
