"""Matrices of integer polynomials over integers, for QQ[x] and number fields."""

from __future__ import annotations

from random import Random
from typing import TYPE_CHECKING, Any

from flint import fmpq_poly

from exalift.core import IntegralDomain, Matrix, RankProfile
from exalift.core.element import F
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.integer import NUMERATORS, IntegerPolynomialBlocks
from exalift.domains.polynomials.rational.quotients import quotients_modulo, resultant_bits
from exalift.domains.rationals.blocks import RationalBlocks
from exalift.kernels.arrays import Array

if TYPE_CHECKING:
    from exalift.domains.polynomials.rational.ring import RationalPolynomials

#: An inverse with coefficients this short is cheap. Else this share of its length is tried first.
_SHORT_BITS, _TRIAL_SHARE = 1000, 1 / 16


class RationalPlaneBlocks(RationalBlocks[Any]):
    """Matrices of Values whose representation is an fmpq_poly."""

    def __init__(self, domain: IntegralDomain) -> None:
        super().__init__(domain, NUMERATORS.blocks)
        self._kind = type(domain.one)

    def split(self, a: Any) -> tuple[Poly, int]:
        return Poly(NUMERATORS, a.rep.numer()), int(a.rep.denom())

    def merge(self, top: Poly, bottom: int) -> Any:
        return self._kind(self.domain, fmpq_poly(top.rep, bottom))

    def from_planes(self, planes: Array) -> Matrix:
        return self.wrap(self.inner.wrap(planes))

    def clear_rows(self, A: Matrix) -> tuple[Matrix, Matrix | None]:
        top, common = self.cleared(A.dense())
        return self.wrap(top), None if common is None else self.from_integers(common)


def planes(A: Matrix) -> Array:
    """Return the integer coefficients of a matrix whose rows are cleared."""
    top, bottom = A.dense().data
    assert bottom is None
    coefficients: Array = top.data
    return coefficients


class RationalPolynomialBlocks(RationalPlaneBlocks):
    domain: RationalPolynomials

    def convert(self, A: Matrix[F]) -> Matrix[Poly]:
        source, symbol = A.blocks, self.domain.symbol
        if isinstance(source, IntegerPolynomialBlocks) and source.domain.symbol == symbol:
            return self.from_planes(A.data)
        return super().convert(A)

    def divide_modulo(self, A: Matrix[Poly], b: Poly, modulus: Poly) -> Matrix[Poly]:
        """Spend a little on finding short quotients, before the inverse of b swells."""
        if modulus.degree() > 0 and (bits := resultant_bits(b.rep, modulus.rep)) > _SHORT_BITS:
            values = [a.rep for a in A.entries()]
            if found := quotients_modulo(values, b.rep, modulus.rep, bits * _TRIAL_SHARE):
                return self.pack([Poly(self.domain, t) for t in found], A.shape)
        return super().divide_modulo(A, b, modulus)

    def height(self, A: Matrix[Poly]) -> int:
        return self.inner.height(A.data.top)

    def rank_profile(self, A: Matrix[Poly], rng: Random) -> RankProfile | None:
        return self.inner.rank_profile(self.cleared(A)[0], rng)
