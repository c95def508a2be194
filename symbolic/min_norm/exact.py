"""Travaglia's semidefinite banded matrix of least norm, exactly."""

from functools import partial
from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly, fmpz

from ..arithmetic.cosine_field import CosineField
from ..arithmetic.sympy_numbers import root
from ..errors import NoExactFormError
from .constraints import Indices
from .problem import MinNormResult, check_beta, check_size, min_norm_result
from .support import optimal_face, optimal_float_face

# Limits on the field's degree times n, and times the number of equations. Near either, a solve
# takes about a minute and the answer runs to megabytes.
_MOST_COEFFICIENTS = 1_000_000
_MOST_UNKNOWNS = 1_200


def min_norm(n: int, r: int, beta: Any = 1) -> MinNormResult:
    """The n×n positive semidefinite X of least ‖X‖ with periodic band r, Xe = 0 and Xf = βf.

    Here n is even, 1 ≤ r ≤ n/2, e = (1, …, 1) and f = (1, −1, …, 1, −1). β is positive, and may
    hold symbols. X is a circulant; `generators` is its first row and `distance` is ‖X‖. They are
    exact in terms of cos(2π/n), and the conditions for a minimum are checked exactly.

    >>> result = min_norm(12, 3)
    >>> result.generators[:5], result.distance, result.active
    ([1/4, -1/8, 1/8, -1/8, 0], sqrt(30)/4, (3, 4))
    """
    n, r = check_size(n, r)
    scale = sympy.sympify(check_beta(beta), strict=True)
    degree = max(1, int(fmpz(n).euler_phi()) // 2)
    _require_modest(n * degree <= _MOST_COEFFICIENTS, n, degree)
    support = optimal_float_face(n, r).support
    rational_equations = r >= n // 2 - 1
    _require_modest(rational_equations or len(support) * degree <= _MOST_UNKNOWNS, n, degree)
    field = CosineField(n)
    weights = [1 if 2 * j % n == 0 else 2 for j in range(r + 1)]
    # Dirichlet's kernel: the sum of cos(2πjm/n) over the diagonals j of the band.
    kernel = [
        sum((w * field.cosine(j * m) for j, w in enumerate(weights)), fmpq_poly())
        for m in range(n // 2 + 1)
    ]
    face = optimal_face(partial(_ExactFace, field, kernel + kernel[-2::-1]), r, support)
    if not face.is_optimal:
        raise NoExactFormError(f"the active set at n = {n}, r = {r} was not found; try --digits")

    nodes, multipliers = list(face.dual_point), list(face.dual_point.values())
    entries = [field.dot(multipliers, [field.cosine(j * k) for k in nodes]) for j in range(r + 1)]
    row = [scale * field.expression(entry) for entry in entries]

    def eigenvalue(k: int, value: fmpq_poly) -> Any:
        if r <= 2 and value.degree() > 4:  # The definition is then much the shorter.
            angle = 2 * sympy.pi * k / n
            return sympy.Add(*(weights[j] * x * sympy.cos(j * angle) for j, x in enumerate(row)))
        return scale * field.expression(value)

    spectrum = [eigenvalue(k, value) for k, value in enumerate(face.eigenvalues)]
    # ‖X‖² = n Σ ν_k λ_k, of which only the term at n/2 is left.
    distance = scale * root(field.expression(n * face.dual_point[n // 2]))
    return min_norm_result(row, spectrum, sympy.S.Zero, distance=distance, exact=True)


def _require_modest(modest: bool, n: int, degree: int) -> None:
    if not modest:
        raise NoExactFormError(
            f"the exact answer is too large to write out: cos(2π/{n}) has degree {degree}. "
            "Ask for certified digits (digits=, --digits)"
        )


class _ExactFace:
    """A face in the field, scaled to λ_{n/2} = 1, with entries x_j = Σ ν_k cos(2πjk/n)."""

    def __init__(self, field: CosineField, kernel: list[fmpq_poly], support: Indices) -> None:
        self.support = support
        half, indices = field.n // 2, support.tolist()

        def gram(k: int, columns: list[int]) -> list[fmpq_poly]:
            return [(kernel[abs(k - m)] + kernel[k + m]) / 2 for m in columns]

        nodes = [*indices, half]
        solution = field.solve_definite([gram(k, indices) for k in indices], gram(half, indices))
        weights = [-value for value in solution] + [fmpq_poly([1])]
        self.multipliers = np.array([float(field.approximate(w)) for w in weights[:-1]])
        # With r + 1 constraints the face is the zero matrix, and only its multipliers count.
        top = field.dot(gram(half, nodes), weights)
        scale = fmpq_poly([1]) if top.is_zero() else field.inverse(top)
        weights = [weight * scale % field.modulus for weight in weights]
        self.dual_point = dict(zip(nodes, weights, strict=True))
        self.eigenvalues = [field.dot(gram(k, nodes), weights) for k in range(half + 1)]
        balls = [field.approximate(value) for value in self.eigenvalues]
        self.spectrum = np.array([float(ball) for ball in balls])
        # Karush, Kuhn and Tucker's conditions. Stationarity is the form of the entries.
        self.is_optimal = (
            indices[0] == 0
            and self.eigenvalues[half].is_one()
            and all(self.eigenvalues[k].is_zero() for k in indices)
            and all(ball >= 0 for ball in balls)
            and all(field.approximate(weight) >= 0 for weight in weights[1:-1])
        )
