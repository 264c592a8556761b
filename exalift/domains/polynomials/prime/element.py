"""Polynomials over GF(p)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np

from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.values import Value
from exalift.kernels.arrays import Array
from exalift.kernels.convolution import Scaler

if TYPE_CHECKING:
    from exalift.domains.polynomials.prime.ring import PrimePolynomials

#: From so many coefficients on, converting a polynomial costs more than a call on arrays.
LONG = 200


class PrimePoly(Poly):
    """A polynomial held as a FLINT polynomial, as an array of coefficients, or as both.

    Converting costs more than most operations, so each form is made when it is first needed.
    """

    __slots__ = ("array",)
    domain: PrimePolynomials
    array: Array

    def __getattr__(self, name: str) -> Any:
        """Python calls this only for a slot that is still empty."""
        arithmetic = self.domain.base.arithmetic
        if name == "rep":
            self.rep = self.domain.make(arithmetic.to_integers(self.array).tolist())
            return self.rep
        if name == "array":
            self.array = arithmetic.from_integers(np.array(self.integers(), object))
            return self.array
        raise AttributeError(f"a polynomial has no attribute {name!r}")

    def _held(self, name: str) -> Any:
        try:
            return object.__getattribute__(self, name)
        except AttributeError:
            return None

    def integers(self) -> list[int]:
        if (array := self._held("array")) is None:
            return list(map(int, self.rep.coeffs()))
        return cast("list[int]", self.domain.base.arithmetic.to_integers(array).tolist())

    def degree(self) -> int:
        rep = self._held("rep")
        return len(self.array) - 1 if rep is None else int(rep.degree())

    def prefers_array(self) -> bool:
        """Tell whether it is long and not yet FLINT's, so that arrays spare two conversions."""
        return self.domain._is_narrow and self._held("rep") is None and len(self.array) > LONG

    def _times(self, other: Value) -> Self:
        assert isinstance(other, PrimePoly)
        is_at_hand = all(a._held("array") is not None or a.degree() < LONG for a in (self, other))
        if not (is_at_hand and (self.prefers_array() or other.prefers_array())):
            return super()._times(other)
        product = Scaler(self.domain.base.arithmetic, self.array)(other.array)
        return cast(Self, self.domain.from_array(product))

    def __eq__(self, other: object) -> bool:
        if other in self.domain and self.degree() != cast(Poly, other).degree():
            return False
        return super().__eq__(other)

    __hash__ = Poly.__hash__
