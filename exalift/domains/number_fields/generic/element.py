"""Algebraic numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from flint import fmpq

from exalift.domains.values import Value

if TYPE_CHECKING:
    from exalift.domains.number_fields.generic.ring import AlgebraicField


class AlgebraicNumber(Value):
    """An element of a number field: a polynomial in its generator, of degree below the field's."""

    __slots__ = ()
    domain: AlgebraicField

    def _times(self, other: Value) -> Self:
        return type(self)(self.domain, self.domain.remainder(self.rep * other.rep))

    def coeffs(self) -> list[fmpq]:
        """Return the coefficients, lowest degree first, without trailing zeros."""
        return list(self.rep.coeffs())

    def degree(self) -> int:
        return int(self.rep.degree())
