"""Inputs for the semidefinite problems, and plain ways to measure their answers."""

import json
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
from hypothesis import strategies as st


def recorded(problem):
    """The cases of one problem: the matrix, the bandwidth, the leading rows and the distance."""
    for case in json.loads((Path(__file__).parent / "cases" / "solve.json").read_text()):
        name, _, *options = case["args"].split()
        if name == problem:
            rows = [line.split(",") for line in case["files"]["M.csv"].split()]
            arguments = {"bandwidth": int(options[1])} if options else {}
            yield rows, arguments, case["leading_rows"], case["distance"]


@st.composite
def square_matrices(draw, most=6, *, real=False):
    """Small integers make degenerate cases common, and the diagonal makes zero answers rare."""
    n = draw(st.integers(1, most))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = draw(st.sampled_from([1, 9]))
    matrix = random.integers(-size, size + 1, (n, n)) + draw(st.integers(0, size)) * np.eye(n)
    if not real and draw(st.booleans()):
        return matrix + 1j * random.integers(-size, size + 1, (n, n))
    return matrix


def precise(value):
    """Any real or complex number or text, at mpmath's current precision."""
    if isinstance(value, Fraction):
        return mpmath.mpf(value.numerator) / value.denominator
    if hasattr(value, "evalf"):
        return mpmath.mpc(*(str(part) for part in value.evalf(mpmath.mp.dps).as_real_imag()))
    return mpmath.mpmathify(value.item() if isinstance(value, np.generic) else value)


def assert_digits(result, rows, distance, digits, scale):
    """The promise: entries within 10^-digits of `scale`, and that many digits of the distance."""
    with mpmath.workdps(digits + 30):
        tolerance = mpmath.mpf(10) ** -digits
        for ours, theirs in zip(result.matrix.tolist(), rows, strict=False):
            for a, b in zip(ours, theirs, strict=True):
                assert abs(precise(a) - precise(b)) <= tolerance * precise(scale)
        distance = abs(precise(distance))
        assert abs(precise(result.distance) - distance) <= tolerance * distance


def assert_float_answer(result, reference, matrix, units=100):
    """Within `units` of rounding of the reference, and with no negative eigenvalue."""
    answer, tolerance = np.asarray(result.matrix), units * 2.3e-16 * np.linalg.norm(matrix, 2)
    assert abs(answer - np.array(reference.matrix.tolist(), complex)).max() <= tolerance
    assert abs(result.distance - float(reference.distance)) <= tolerance
    assert (answer == answer.conj().T).all()
    assert np.linalg.eigvalsh(answer)[0] >= 0


def cvxpy_distance(matrix, bandwidth=None):
    """From a program in all the entries. With a bandwidth, they are tied to a Toeplitz band."""
    import cvxpy

    n = len(matrix)
    x = cvxpy.Variable((n, n), hermitian=True) if n > 1 else cvxpy.Variable((1, 1))
    constraints = [x >> 0]
    if bandwidth is not None and n > 1:
        constraints.append(x[1:, 1:] == x[:-1, :-1])
        constraints += [x[0, k] == 0 for k in range(bandwidth + 1, n)]
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.norm(x - matrix, "fro")), constraints)
    return problem.solve("SCS", eps_abs=1e-9, eps_rel=1e-9)
