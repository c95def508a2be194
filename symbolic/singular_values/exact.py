"""Orthogonal, rotation and low rank in radicals, where the squared singular values are rational or
quadratic."""

from collections.abc import Iterator
from functools import cmp_to_key
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq_mat

from ..arithmetic.enclosure import is_zero, sign
from ..arithmetic.sympy_numbers import from_parts, rational, root
from ..errors import USE_DIGITS, NoExactFormError
from ..matrices.entries import convert_all, rational_entry
from ..matrices.labels import keeps_labels
from ..matrices.result import Result
from .problems import Alignment, correlate, dense_result, pose_low_rank
from .real_forms import RealForm, real_forms


class _Eigenspace(NamedTuple):
    value: Any
    projector: Any
    dimension: int


@keeps_labels
def low_rank(M: Any, rank: int) -> Result:
    """The X of at most that rank that minimises ‖X − M‖, in SymPy.

    The entries are complex rationals. Unless M has that rank already, its squared singular values
    must be rational or quadratic.

    >>> result = low_rank([[2, 1], [1, 2]], 1)
    >>> result.matrix.tolist(), result.distance
    ([[3/2, 3/2], [3/2, 3/2]], 1)
    """
    layout, table, left = pose_low_rank(M, rank)
    (m,) = real_forms([convert_all(rational_entry, table, "M")])
    x, squared, unique = _in_sympy(m.tall), sympy.S.Zero, True
    if not left:
        x, squared = 0 * x, rational(m.squared_norm())
    elif m.matrix.rank() > left * (1 + m.is_complex):
        kept = sympy.zeros(x.cols)
        for value, projector, dimension in _eigenspaces(m.tall):
            count = min(left, dimension)
            if count < dimension:
                pieces = islice(_orthogonal_basis(projector), count)
                projector = sum((v * v.H * weight for v, weight in pieces), 0 * kept)
                unique = unique and not count
            kept, left, squared = (
                kept + projector,
                left - count,
                squared + value * (dimension - count),
            )
        x = x * kept
    return _result(layout, x, distance=_root(squared), unique=unique)


def exact_alignment(problem: Alignment) -> Result:
    tables = [convert_all(rational_entry, table, name) for name, table in problem.tables.items()]
    form, constant, congruent = correlate(problem, tables)
    c, spaces = _in_sympy(form.tall), _eigenspaces(form.tall)
    least, x, trace = spaces[-1], 0 * c, 0
    inverse = sympy.zeros(c.cols)
    for value, projector, dimension in spaces[: -1 if least.value == 0 else None]:
        inverse += projector * _reciprocal(value)
        x += (c * projector).expand() * _reciprocal(_root(value))
        trace += dimension * _root(value)
    if least.value == 0:  # Any orthonormal vectors outside the range of C will do.
        outside = (sympy.eye(c.rows) - c * inverse.expand() * c.H).expand()
        bases = map(_orthogonal_basis, (least.projector, outside))
        for (v, v_weight), (u, u_weight) in zip(*bases, strict=False):
            x += u * v.H * root(u_weight * v_weight)
    # The determinant is ±1, so floats cannot mistake its sign.
    flipped = problem.is_rotation and np.linalg.det(np.array(x.evalf(20), float)) < 0
    if flipped:
        v, weight = next(_orthogonal_basis(least.projector))
        x, trace = x - 2 * weight * (x * v) * v.H, trace - 2 * _root(least.value)
    singular, repeated = least.value == 0, least.dimension > 1
    is_met = congruent and (singular or not flipped)
    return _result(
        problem.layout,
        x,
        distance=sympy.S.Zero if is_met else _root(rational(constant) - 2 * trace),
        unique=problem.is_unique(singular=singular, repeated=repeated, flipped=flipped),
    )


def _result(layout: Any, tall: Any, **fields: Any) -> Result:
    x = (tall if tall.shape == layout.shape else tall.H).expand()
    return dense_result(layout, np.array(x.tolist(), object), exact=True, **fields)


def _in_sympy(form: RealForm) -> Any:
    return sympy.Matrix(np.frompyfunc(from_parts, len(form.parts), 1)(*form.parts))


def _root(square: Any) -> Any:
    square = sympy.expand(square)
    return sympy.sqrtdenest(root(square)) if 0 < len(square.args) <= 2 else root(square)


def _reciprocal(number: Any) -> Any:
    return sympy.radsimp(1 / number)


def _eigenspaces(c: RealForm) -> list[_Eigenspace]:
    """Those of CᴴC, from the largest eigenvalue down."""
    gram = c.H @ c
    identity = fmpq_mat(np.eye(gram.matrix.nrows(), dtype=int).tolist())
    minimal, spaces = gram.matrix.minpoly(), []
    factors = [factor / factor[factor.degree()] for factor, _ in minimal.factor()[1]]
    if (degree := max(factor.degree() for factor in factors)) > 2:
        raise NoExactFormError(f"a squared singular value has degree {degree}; {USE_DIGITS}")
    for factor in factors:
        # The polynomial that is 1 at the roots of this factor and 0 at all others.
        others, value = minimal // factor, 0 * identity
        for coefficient in reversed((others * others.xgcd(factor)[1]).coeffs()):
            value = value * gram.matrix + identity * coefficient
        projector = _in_sympy(RealForm(value, c.is_complex))
        dimension = int(projector.trace()) // factor.degree()
        if factor.degree() == 1:
            spaces.append(_Eigenspace(-rational(factor[0]), projector, dimension))
            continue
        middle = -rational(factor[1]) / 2
        spread = root(middle**2 - rational(factor[0]))
        odd = (_in_sympy(gram) * projector - middle * projector) / spread
        for side in (1, -1):
            half = ((projector + side * odd) / 2).expand()
            spaces.append(_Eigenspace(middle + side * spread, half, dimension))
    return sorted(spaces, key=cmp_to_key(_larger_first))


def _larger_first(first: _Eigenspace, second: _Eigenspace) -> int:
    return sign(second.value - first.value)


def _orthogonal_basis(projector: Any) -> Iterator[tuple[Any, Any]]:
    """Orthogonal columns v that span a projector's range, each with 1/‖v‖²."""
    for j in range(projector.cols):
        if not is_zero(projector[j, j]):
            v, weight = projector[:, j], _reciprocal(projector[j, j])
            yield v, weight
            projector = (projector - v * v.H * weight).expand()
