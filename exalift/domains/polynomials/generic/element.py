"""Polynomials in one symbol, and their coefficient lists where FLINT has no type."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, Generic

from exalift.core import Field
from exalift.core.element import E
from exalift.domains.values import Value

if TYPE_CHECKING:
    from exalift.domains.polynomials.generic.ring import Univariate


class Poly(Value):
    """A polynomial in one symbol."""

    __slots__ = ()
    domain: Univariate

    def coeffs(self) -> list[Any]:
        """Return the coefficients, lowest degree first, without trailing zeros."""
        return self.domain.coefficients(self)

    def degree(self) -> int:
        return int(self.rep.degree())

    def __hash__(self) -> int:
        coefficients = self.coeffs() or [0]
        return hash(coefficients[0] if len(coefficients) == 1 else tuple(coefficients))


class DensePolynomial(Generic[E]):
    __slots__ = ("_coefficients", "_field")

    def __init__(self, field: Field[E], coefficients: Iterable[E]) -> None:
        values = list(coefficients)
        while values and field.is_zero(values[-1]):
            values.pop()
        self._field, self._coefficients = field, values

    def _like(self, coefficients: Iterable[E]) -> DensePolynomial[E]:
        return DensePolynomial(self._field, coefficients)

    def _pairs(self, other: DensePolynomial[E]) -> Iterable[tuple[E, E]]:
        return zip_longest(self._coefficients, other._coefficients, fillvalue=self._field.zero)

    def coeffs(self) -> list[E]:
        return list(self._coefficients)

    def degree(self) -> int:
        return len(self._coefficients) - 1

    def leading_coefficient(self) -> E:
        return self._coefficients[-1]

    def is_zero(self) -> bool:
        return not self._coefficients

    def left_shift(self, places: int) -> DensePolynomial[E]:
        return self._like([self._field.zero] * places + self._coefficients)

    def right_shift(self, places: int) -> DensePolynomial[E]:
        return self._like(self._coefficients[places:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DensePolynomial) and self._coefficients == other._coefficients

    def __neg__(self) -> DensePolynomial[E]:
        return self._like([]) - self

    def __add__(self, other: DensePolynomial[E]) -> DensePolynomial[E]:
        return self._like(a + b for a, b in self._pairs(other))

    def __sub__(self, other: DensePolynomial[E]) -> DensePolynomial[E]:
        return self._like(a - b for a, b in self._pairs(other))

    def _terms(self) -> list[tuple[int, E]]:
        return [(i, c) for i, c in enumerate(self._coefficients) if not self._field.is_zero(c)]

    def __mul__(self, other: DensePolynomial[E]) -> DensePolynomial[E]:
        product, right = [self._field.zero] * (self.degree() + other.degree() + 1), other._terms()
        for i, a in self._terms():
            for j, b in right:
                product[i + j] = product[i + j] + a * b
        return self._like(product)

    def __divmod__(
        self, other: DensePolynomial[E]
    ) -> tuple[DensePolynomial[E], DensePolynomial[E]]:
        field, rest, degree = self._field, self.coeffs(), other.degree()
        inverse, lower = field.inverse(other.leading_coefficient()), other._terms()[:-1]
        for top in range(len(rest) - 1, degree - 1, -1):  # the quotient replaces the top of `rest`
            if not field.is_zero(rest[top]):
                rest[top] = q = rest[top] * inverse
                for j, b in lower:
                    rest[top - degree + j] = rest[top - degree + j] - q * b
        return self._like(rest[degree:]), self._like(rest[:degree])
