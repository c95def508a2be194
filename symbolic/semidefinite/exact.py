"""The nearest positive semidefinite matrix, in algebraic numbers."""

from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
import sympy
from flint import fmpq_mat, fmpq_poly, fmpz_mat
from gmpy2 import gcd, lcm, mpq

from ..arithmetic.sympy_numbers import from_parts, rational, root
from ..errors import USE_DIGITS, NoExactFormError
from ..matrices.entries import Array, rational_entry
from ..matrices.labels import keeps_labels
from ..matrices.result import Result
from .hermitian_part import HermitianPart, is_semidefinite
from .inputs import square_entries

# SymPy takes milliseconds over each CRootOf that it prints.
_MOST_DEGREE = 8
_MOST_ROOT_TERMS = 4000
_MOST_COEFFICIENT_BITS = 5000
# Of order⁴ × bits in an entry, which is how the characteristic polynomial's cost grows.
_MOST_WORK = 2e9


@keeps_labels
def psd(M: Any) -> Result:
    """The Hermitian positive semidefinite X nearest to a rational n×n matrix M, exactly.

    Its generators are the rows of its upper triangle. They are polynomials in the negative
    eigenvalues of (M + Mᴴ)/2, which stand as radicals if quadratic and otherwise as `CRootOf`.
    Raises NoExactFormError if an irreducible factor of the characteristic polynomial with roots of
    both signs has degree above 8, or if the answer would run to thousands of terms or digits.

    >>> result = psd([[1, 1], [1, -1]])
    >>> result.generators, result.distance
    ([1/2 + sqrt(2)/2, 1/2, -1/2 + sqrt(2)/2], sqrt(2))
    """
    part = HermitianPart.of(square_entries(M, rational_entry))
    generators, distance = exact_projection(part)
    return Result(structured=part.structured(generators), distance=distance, exact=True)


def exact_projection(part: HermitianPart) -> tuple[list[Any], Any]:
    """The upper triangle of the projection, and its distance from M."""
    target = np.frompyfunc(rational, 1, 1)(part.symmetric)
    if is_semidefinite(part.symmetric):
        negative, squares = 0 * target, sympy.S.Zero
    elif is_semidefinite(-part.symmetric):
        negative, squares = target, (target * target).sum()
    else:
        negative, squares = _negative_part(part.symmetric)
    generators = list(map(from_parts, *part.upper_parts(target - negative)))
    distance = root(rational(part.outside) + squares / part.copies)
    roots = {symbol: symbol.root for symbol in squares.atoms(_Eigenvalue)}
    with sympy.evaluate(False):
        return [entry.xreplace(roots) for entry in generators], distance.xreplace(roots)


class _Eigenvalue(sympy.Dummy):  # type: ignore[misc]
    """Stands in for a CRootOf, whose signs SymPy would otherwise spend minutes on in each sum."""

    def __new__(cls, root: Any) -> Any:
        symbol = super().__new__(cls)
        symbol.root = root
        return symbol


def _negative_part(symmetric: Array) -> tuple[Array, Any]:
    """Σ λ·P(λ) and Σ λ², over the negative eigenvalues λ and their projectors P(λ)."""
    unit = mpq(
        gcd(*(x.numerator for x in symmetric.flat)), lcm(*(x.denominator for x in symmetric.flat))
    )
    integers = [[int(x) for x in row] for row in symmetric / unit]
    if len(integers) ** 4 * int(abs(symmetric).max() / unit).bit_length() > _MOST_WORK:
        raise NoExactFormError(f"psd: this matrix is too large for an exact answer; {USE_DIGITS}")
    matrix = fmpz_mat(integers)
    _, factors = matrix.charpoly().factor()
    minimal = fmpq_poly(prod(factor for factor, _ in factors))
    height = minimal.numer().height_bits()
    sums = [_negative_power_sums(factor, height) for factor, _ in factors]
    # Collect one polynomial in the matrix for each irrational number, so that few are evaluated.
    polynomials: dict[Any, Any] = {}
    squares = sympy.S.Zero
    for (factor, multiplicity), power_sums in zip(factors, sums, strict=True):
        if power_sums:
            squares += multiplicity * power_sums[2]
            for power_sum, polynomial in zip(
                power_sums, _weighted_projector(minimal, factor), strict=False
            ):
                for number, coefficient in power_sum.as_coefficients_dict().items():
                    term = polynomial * int(coefficient.p) / int(coefficient.q)
                    polynomials[number] = polynomials.get(number, 0) + term
    values = _evaluated(list(polynomials.values()), matrix)
    terms = sum(
        sum(map(bool, column))
        for number, column in zip(polynomials, values, strict=True)
        if number.has(_Eigenvalue)
    )
    if terms > _MOST_ROOT_TERMS:
        raise NoExactFormError(f"psd: the answer has {terms:,} irrational terms; {USE_DIGITS}")
    entries = [
        sympy.Add(
            *(rational(unit) * rational(c) * x for c, x in zip(column, polynomials, strict=True))
        )
        for column in zip(*values, strict=True)
    ]
    negative = np.array(entries, dtype=object).reshape(symmetric.shape)
    return negative, squares * rational(unit) ** 2


def _negative_power_sums(factor: Any, height: int) -> list[Any]:
    """Σ λᵏ over the negative roots of a monic irreducible factor, for k up to max(2, degree − 1).

    The list is empty if no root is negative. `height` is the bits in the minimal polynomial.
    """
    degree, coefficients = factor.degree(), [int(c) for c in factor.coeffs()]
    # All roots are real, so Descartes' rule of signs counts the negative ones exactly.
    signs = [(c > 0) ^ (k % 2 == 1) for k, c in enumerate(coefficients) if c]
    count = sum(a != b for a, b in pairwise(signs))
    powers = range(max(3, degree))
    if count == 0:
        return []
    if count == degree:
        sums = [degree]  # by Newton's identities
        for k in powers[1:]:
            known = sum(
                coefficients[degree - i] * sums[k - i] for i in range(1, min(k, degree + 1))
            )
            sums.append(-known - (k * coefficients[degree - k] if k <= degree else 0))
        return [sympy.Integer(value) for value in sums]
    if degree > _MOST_DEGREE:
        raise NoExactFormError(
            f"psd: the answer needs eigenvalues of algebraic degree {degree}, "
            f"past the limit of {_MOST_DEGREE}; {USE_DIGITS}"
        )
    if degree > 2 and degree * height > _MOST_COEFFICIENT_BITS:
        raise NoExactFormError(
            f"psd: the answer is of degree {degree} with coefficients of some "
            f"{degree * height * 3 // 10:,} digits; {USE_DIGITS}"
        )
    if degree == 2:
        constant, linear, _ = coefficients
        roots = [(-linear - sympy.sqrt(linear**2 - 4 * constant)) / 2]
    else:
        polynomial = sympy.Poly(coefficients[::-1], sympy.Symbol("x"))
        roots = [_Eigenvalue(sympy.CRootOf(polynomial, index)) for index in range(count)]
    return [sympy.Add(*(sympy.expand(x**k) for x in roots)) for k in powers]


def _weighted_projector(minimal: Any, factor: Any) -> list[Any]:
    """Polynomials Rₖ with λ·P(λ) = Σ λᵏ·Rₖ(B) at each root λ of a factor of B's minimal polynomial.

    P(λ) is m(B)/(B − λ) over m′(λ), and its coefficients are reduced modulo the factor.
    """
    modulus, x = fmpq_poly(factor), fmpq_poly([0, 1])
    _, inverse, _ = (minimal.derivative() % modulus).xgcd(modulus)
    weight = inverse * x % modulus
    quotient, coefficients = fmpq_poly(0), []
    for coefficient in minimal.coeffs()[:0:-1]:
        quotient = (quotient * x + coefficient) % modulus
        coefficients.append(quotient * weight % modulus)
    return [fmpq_poly([c[k] for c in coefficients[::-1]]) for k in range(factor.degree())]


def _evaluated(polynomials: list[Any], matrix: Any) -> list[list[Any]]:
    """The entries of each polynomial at the matrix."""
    order = matrix.nrows()
    power = fmpz_mat(np.eye(order, dtype=int).tolist())
    numerators = [polynomial.numer() for polynomial in polynomials]
    totals = [0 * power for _ in polynomials]
    for k in range(max(numerator.length() for numerator in numerators)):
        totals = [total + power * p[k] for total, p in zip(totals, numerators, strict=True)]
        power *= matrix
    return [
        (fmpq_mat(total) / polynomial.denom()).entries()
        for total, polynomial in zip(totals, polynomials, strict=True)
    ]
