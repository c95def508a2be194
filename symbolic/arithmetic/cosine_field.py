"""Exact arithmetic in ℚ(cos(2π/n)). Its numbers are reduced polynomials in t = 2cos(2π/n)."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy
from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from .flint_precision import working_precision


class CosineField:
    """Sums need no help, but a product must be taken `% modulus`.

    >>> field = CosineField(5)
    >>> field.expression(field.cosine(2)), field.approximate(field.cosine(2)) < 0
    (-sqrt(5)/4 - 1/4, True)
    """

    def __init__(self, n: int) -> None:
        self.n = n
        self.modulus = fmpq_poly(fmpz_poly.cos_minpoly(n))
        t = fmpq_poly([0, 1])
        self._cosines = [fmpq_poly([1]), t / 2 % self.modulus]
        while len(self._cosines) <= n // 2:
            self._cosines.append((t * self._cosines[-1] - self._cosines[-2]) % self.modulus)

    def cosine(self, k: int) -> fmpq_poly:
        """cos(2πk/n)."""
        return self._cosines[min(k % self.n, -k % self.n)]

    def dot(self, left: Sequence[fmpq_poly], right: Sequence[fmpq_poly]) -> fmpq_poly:
        return sum((a * b for a, b in zip(left, right, strict=True)), fmpq_poly()) % self.modulus

    def inverse(self, number: fmpq_poly) -> fmpq_poly:
        if number.is_zero():
            raise ZeroDivisionError("zero has no inverse")
        inverse: fmpq_poly = number.xgcd(self.modulus)[1]
        return inverse

    def solve_definite(
        self, matrix: Sequence[Sequence[fmpq_poly]], right_side: Sequence[fmpq_poly]
    ) -> list[fmpq_poly]:
        """Solve a symmetric positive definite system."""
        rows = [[*row, value] for row, value in zip(matrix, right_side, strict=True)]
        size = len(rows)
        if all(number.degree() < 1 for row in rows for number in row):
            reduced = fmpq_mat([[number[0] for number in row] for row in rows]).rref()[0]
            return [fmpq_poly([reduced[i, size]]) for i in range(size)]
        # LDLᵀ, by rows: `upper` is DLᵀ and `unit` is Lᵀ, each with the right side attached.
        upper: list[list[fmpq_poly]] = []
        unit: list[list[fmpq_poly]] = []
        for i, row in enumerate(rows):
            factors = [above[i] for above in unit]
            for j in range(i, size + 1):
                row[j] -= self.dot(factors, [above[j] for above in upper])
            inverse = self.inverse(row[i])
            upper.append(row)
            unit.append(row[:i] + [number * inverse % self.modulus for number in row[i:]])
        solution: list[fmpq_poly] = []
        for i in reversed(range(size)):
            solution.insert(0, unit[i][size] - self.dot(unit[i][i + 1 : size], solution))
        return solution

    def approximate(self, number: fmpq_poly) -> arb:
        """A ball around the number that excludes zero, unless the number is zero."""
        bits = 128 + 2 * self.modulus.degree()
        while True:
            with working_precision(bits):
                ball: arb = arb_poly(number)(2 * arb.cos_pi_fmpq(fmpq(2, self.n)))
            if number.is_zero() or ball.rel_accuracy_bits() > 53:
                return ball
            bits *= 2

    def expression(self, number: fmpq_poly) -> Any:
        """The number as a polynomial in cos(2π/n), or as a quotient of two much shorter ones."""
        if number.degree() > 2:
            quotient, remainder = divmod(self.modulus, number)
            if quotient.degree() + remainder.degree() < number.degree() - 1:
                top, bottom = self._polynomial(-remainder), self._polynomial(quotient)
                return sympy.factor_terms(top / bottom)
        return self._polynomial(number)

    def _polynomial(self, number: fmpq_poly) -> Any:
        in_cosine = number(fmpq_poly([0, 2])).coeffs()
        # SymPy would spend most of a large solve on finding that long sums have no like terms.
        short = len(in_cosine) <= 16
        terms = [
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), power, evaluate=short or power == 1)
            for c, power in zip(in_cosine, self._powers, strict=False)
            if c
        ]
        return sympy.Add(*terms, evaluate=short)

    @cached_property
    def _powers(self) -> list[Any]:
        degree = self.modulus.degree()
        # Beyond a single square root, SymPy's nested radicals are longer than the cosine.
        cosine = sympy.cos(2 * sympy.pi / self.n, evaluate=degree <= 2)
        return [cosine**power for power in range(degree)]
