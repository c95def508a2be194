"""Least squares with symbols and irrational numbers in the entries.

Let M be the Gram matrix divided by the weights, of rank r. The Faddeev–LeVerrier recurrence
B(k) = M·B(k − 1) + c(k)·I, with c(k) = −tr(M·B(k − 1))/k, divides by integers only. B(r)/c(r)
projects onto the free directions and −B(r − 1)/c(r) inverts M on the rest (Decell's formula), so
the answer holds exactly where c(r) ≠ 0: wherever the rank does not drop.
"""

from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import acb_mat, fmpq

from ..arithmetic.flint_precision import working_precision
from ..errors import NoExactFormError
from ..matrices.entries import Array, exact_entry
from .atoms import SAMPLE_BITS, AtomRing, boxed, conjugate
from .normal_equations import Coordinates, Parts, check_exact_size
from .problems import Procrustes
from .rational import StoredEntries

# Products of terms in one step, and terms in the answer.
MOST_WORK = 30_000_000
MOST_TERMS = 50_000
_MOST_TERMS_TO_CANCEL = 200_000
_MOST_TERMS_TO_EXPAND = 2_000


class GenericSolution(NamedTuple):
    """The unknowns and null vectors in SymPy, and what they assume."""

    coordinates: Coordinates
    x: Array
    null: Array
    squared_distance: Any
    assumes_nonzero: tuple[Any, ...]


def sympy_table(table: Array) -> Array:
    convert = np.frompyfunc(lambda value: sympy.S.One * exact_entry(value), 1, 1)
    return np.asarray(convert(table))


def generic_nearest(problem: StoredEntries) -> tuple[list[Any], Any]:
    """The class means and the squared distance, in SymPy."""
    layout, entry, values = problem
    classes: list[list[Any]] = [[] for _ in range(layout.count + 1)]
    squares = []
    for m, generator, *pair in zip(sympy_table(values).flat, *(x.flat for x in entry), strict=True):
        sign, imaginary_sign = map(int, pair)
        member = ((sign + imaginary_sign) * m + (sign - imaginary_sign) * conjugate(m)) / 2
        classes[generator].append(member)
        if not imaginary_sign:
            squares.append(_squared_modulus(m - member))
    means = []
    for members, weight in zip(classes, layout.weights.tolist(), strict=False):
        means.append(sympy.Add(*members) / weight)
        squares += [_squared_modulus(member - means[-1]) for member in members]
        squares.append((weight - len(members)) * _squared_modulus(means[-1]))
    return means, sympy.Add(*squares)


def _squared_modulus(value: Any) -> Any:
    value = -value if value.could_extract_minus_sign() else value  # so that like terms collect
    mirrored = conjugate(value)
    square = -(value**2) if mirrored == -value else value * mirrored
    return square if value.free_symbols or len(value.args) > 8 else sympy.expand(square)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise NoExactFormError(
            "the exact answer is too large to write down; use fewer symbols and radicals, "
            "or give numbers and ask for certified digits (digits=, --digits)"
        )


def _lengths(polynomials: Array) -> Array:
    return np.reshape([len(p) for p in polynomials.flat], polynomials.shape)


def _product(ring: AtomRing, left: Array, right: Array) -> Array:
    _check_size(_lengths(left).sum(axis=0) @ _lengths(right).sum(axis=1), MOST_WORK)
    return ring.product(left, right)


def _cancelled(above: Array, below: Any) -> tuple[Array, Any]:
    """Fractions over one denominator without their common factor, unless too long to write."""
    _check_size(_lengths(above).sum() + above.size * len(below), _MOST_TERMS_TO_CANCEL)
    common = _gcd([below, *above.flat])
    above, below = above / boxed(common), below / common
    _check_size(_lengths(above).sum() + above.size * len(below), MOST_TERMS)
    return above, below


def _gcd(polynomials: Iterable[Any]) -> Any:
    return reduce(lambda p, q: p.gcd(q), polynomials)


def _faddeev_leverrier(ring: AtomRing, m: Array) -> tuple[Array, Array, Any, int]:
    """B(r − 1), B(r), c(r) and r. M's eigenvalues are not negative, so c(k) ≠ 0 up to k = r."""
    identity = ring.reduced(np.eye(len(m), dtype=int).astype(object))
    previous, current, coefficient = 0 * identity, identity, ring.one
    for k in range(1, len(m) + 1):
        product = _product(ring, m, current)
        following = -np.trace(product) / k
        _check_size(len(following), _MOST_TERMS_TO_CANCEL)
        if ring.vanishes(following):
            return previous, current, coefficient, k - 1
        previous, current, coefficient = current, product + identity * boxed(following), following
    return previous, current, coefficient, len(m)


def _independent_columns(ring: AtomRing, projector: Array, rank: int) -> list[int]:
    """As many columns as the rank, independent at the generic point."""
    if not rank:
        return []
    balls = np.frompyfunc(ring.at_sample, 1, 1)(projector)
    chosen: list[int] = []
    with working_precision(SAMPLE_BITS):
        for j in range(len(balls)):
            # The projector is self-adjoint, so its principal minors tell.
            minor = acb_mat(balls[np.ix_([*chosen, j], [*chosen, j])].tolist())
            if not minor.det().contains(0):
                chosen.append(j)
    if len(chosen) != rank:
        raise NoExactFormError("no basis of the free directions could be told apart")
    return chosen


def generic_solve(problem: Procrustes) -> GenericSolution:
    """Solve a problem whose tables are exact. A symbol is complex unless it is declared real."""
    check_exact_size(problem)
    coordinates = Coordinates(problem, problem.layout.conjugates)
    conjugated = np.frompyfunc(conjugate, 1, 1)
    pairs = [np.stack([t, conjugated(t)]) for t in map(sympy_table, problem.matrices)]
    ring = AtomRing([sympy.I, *(value for pair in pairs for value in pair.flat)])
    (a, a_below), (b, b_below), *near = map(ring.numerators, pairs)
    (a, b), (a_bar, b_bar) = map(problem.unfolded, a, b)

    def parts(value: Array, bar: Array) -> Parts:
        if not coordinates.split:
            return (value,)
        return (value + bar) / 2, (bar - value) * boxed(ring.quotient(sympy.I / 2)[0])

    h, c, c_bar = (_product(ring, x.T, y) for x, y in ((a_bar, a), (a_bar, b), (a, b_bar)))
    moments = ring.reduced(coordinates.moments(parts(c, c_bar)))
    moments_bar = moments if coordinates.split else ring.reduced(coordinates.moments((c_bar,)))
    inverse_weights = fmpq(1) / coordinates.weights.astype(object)[:, None]
    m = ring.reduced(coordinates.gram(parts(h, h.T)) * inverse_weights)
    _check_size(len(m) ** 4, MOST_WORK)
    adjugate, projector, determinant, rank = _faddeev_leverrier(ring, m)

    y = -_product(ring, adjugate, moments * inverse_weights)
    above, below = y * boxed(a_below), determinant * b_below
    if near and rank < len(m):
        centre, centre_below = near[0]
        start = ring.reduced(coordinates.sums(parts(*centre)) * inverse_weights)
        above = above * boxed(centre_below) + _product(ring, projector, start) * boxed(b_below)
        below *= centre_below
    above, below = _cancelled(above, below)
    fractions = np.frompyfunc(ring.fraction, 2, 1)
    x = fractions(above, boxed(below))

    squared_norm = b_bar.ravel() @ b.ravel()
    excess = ring.normal(squared_norm * determinant - moments_bar.ravel() @ y.ravel())
    if ring.vanishes(excess):
        squared_distance = sympy.S.Zero
    elif len(excess) <= _MOST_TERMS_TO_EXPAND:
        squared_distance = ring.fraction(excess, determinant * b_below**2)
    else:
        explained = fractions(moments_bar, boxed(a_below * b_below)) * x
        squared_distance = ring.fraction(squared_norm, b_below**2) - sympy.Add(*explained.flat)

    columns = _independent_columns(ring, projector, len(m) - rank)
    # With no common factor and no denominator, a null vector is defined wherever the answer is.
    divisors = [_gcd(projector[:, j]) for j in columns]
    null = fractions(projector[:, columns], np.fromiter(divisors, object))
    return GenericSolution(coordinates, x, null, squared_distance, ring.assumptions(determinant))
