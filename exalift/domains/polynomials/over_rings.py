"""R[x] for a ring R that is neither ZZ nor a field. Characteristic polynomials lie in it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

from exalift.core import Field, IntegralDomain, hooks
from exalift.core.errors import InputError
from exalift.domains.polynomials.generic.element import DensePolynomial, Poly
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols


class RingPolynomials(Univariate):
    """Its coefficients may be polynomials themselves, or residues modulo any integer."""

    def recipe(self) -> tuple[object, ...]:
        return "polynomials_over", self.base, self.symbol

    def from_coefficients(self, coefficients: Sequence[Any]) -> Poly:
        return Poly(self, DensePolynomial(cast(Field, self.base), coefficients))

    def exact_quo(self, a: Poly, b: Poly) -> Poly:
        quotient = self.zero
        while a.degree() >= b.degree():
            c = self.base.divide(self.leading(a), self.leading(b))
            term = self.shift(self.constant(c), a.degree() - b.degree())
            quotient, a = quotient + term, a - term * b
        return quotient

    @cached_property
    def working_ring(self) -> IntegralDomain:
        """Polynomials in all the symbols at once, where the base has some."""
        if not isinstance(self.base, IntegralDomain):
            raise InputError(f"{self} may have zero divisors, so it has no elimination")
        if isinstance(self.base, WithSymbols) and not isinstance(self.base, RingPolynomials):
            return hooks.provider.polynomial_ring(self.base.base, (*self.base.symbols, self.symbol))
        return self

    @cached_property
    def fraction_field(self) -> Field:
        if self.working_ring is self:
            return hooks.provider.fraction_field(self)
        return self.working_ring.fraction_field
