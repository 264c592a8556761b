"""Gaussian elimination over the field of fractions."""

from __future__ import annotations

from typing import Generic

from exalift.core import Field, IntegralDomain, Matrix, Quotient
from exalift.core.element import E
from exalift.core.errors import SingularMatrix


class LU(Generic[E]):
    """A factorization P A = L U, by the field's Blocks.

    Requires: A is n x n. Raises SingularMatrix if it is singular.
    Cost: n^3 / 3 field operations, and then n^2 for each right-hand side.
    """

    def __init__(self, ring: IntegralDomain[E], A: Matrix[E]) -> None:
        self._ring, self._field = ring, ring.fraction_field
        over_field = A.to(self._field)
        self._factors = over_field.blocks.factor(over_field)
        if len(self._factors.profile.columns) < A.shape[0]:
            raise SingularMatrix("the matrix is singular")

    def det(self) -> E:
        return self._field.express(self._factors.det(), self._ring)

    def solve(self, B: Matrix[E]) -> Quotient[E]:
        """Return A^-1 B: over 1 in a field, and else over det A."""
        if isinstance(self._ring, Field):
            return Quotient(self._factors.solve(B), self._ring.one)
        return self.cramer(B)

    def cramer(self, B: Matrix[E]) -> Quotient[E]:
        """Return adj(A) B over det A."""
        X = self._factors.solve(B.to(self._field))
        return Quotient((X * self._factors.det()).to(self._ring), self.det())
