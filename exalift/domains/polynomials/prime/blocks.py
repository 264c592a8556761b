"""Matrices over GF(p)[x], as arrays of coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from random import Random
from typing import TYPE_CHECKING, cast

import numpy as np

from exalift.core import Matrix, RankProfile
from exalift.core.element import F
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.prime.element import PrimePoly
from exalift.domains.storage.arrays import PlaneBlocks, planes_of
from exalift.kernels.arrays import Array
from exalift.kernels.polynomials import Divisor

if TYPE_CHECKING:
    from exalift.domains.polynomials.prime.ring import PrimePolynomials


class PrimePolynomialBlocks(PlaneBlocks[Poly]):
    domain: PrimePolynomials

    def coefficients(self, a: Poly) -> Array:
        return cast(PrimePoly, a).array

    def element(self, coefficients: Array) -> Poly:
        a = PrimePoly.__new__(PrimePoly)
        a.domain, a.array = self.domain, coefficients
        return a

    def pack(self, entries: Sequence[Poly], shape: Shape) -> Matrix[Poly]:
        polys = cast("Sequence[PrimePoly]", entries)
        if len(polys) > 1 and all(a._held("array") is None for a in polys[:8]):
            return self.wrap(planes_of([a.integers() for a in polys], self.F, shape))
        length = max((len(a.array) for a in polys), default=0)
        check_limit("entries", length * len(polys), "the number of coefficients in a dense matrix")
        planes = self.F.zeros((length, len(polys)))
        for j, a in enumerate(polys):
            planes[: len(a.array), j] = a.array
        return self.wrap(planes.reshape(length, *shape))

    def convert(self, A: Matrix[F]) -> Matrix[Poly]:
        if A.blocks is self.domain.base.blocks:
            return self.wrap(A.data[None])
        return super().convert(A)

    def _divisor(self, d: Poly) -> tuple[Divisor, Array | None]:
        """Return d made monic, and the factor that made it so if one was needed."""
        coefficients, F = self.coefficients(d), self.domain.base.arithmetic
        unit = None if coefficients[-1] == 1 else F.invert(coefficients[-1:])
        monic = coefficients if unit is None else self.F.multiply(coefficients, unit)
        return _divisor(self.domain, tuple(monic.tolist())), unit

    def exact_quo(self, A: Matrix[Poly], d: Poly) -> Matrix[Poly]:
        divisor, unit = self._divisor(d)
        quotient = divisor.quotient(A.data)
        return self.wrap(quotient if unit is None else self.F.multiply(quotient, unit))

    def divmod(self, A: Matrix[Poly], d: Poly) -> tuple[Matrix[Poly], Matrix[Poly]]:
        divisor, unit = self._divisor(d)
        quotient, remainder = divisor.divmod(A.data)
        quotient = quotient if unit is None else self.F.multiply(quotient, unit)
        return self.wrap(quotient), self.wrap(remainder)

    def residue(self, A: Matrix[Poly], modulus: Poly) -> Matrix[Poly]:
        return A if len(A.data) <= modulus.degree() else self.divmod(A, modulus)[1]

    def rank_profile(self, A: Matrix[Poly], rng: Random) -> RankProfile | None:
        return self.domain.rank_profile(A, rng)


@lru_cache(maxsize=16)
def _divisor(ring: PrimePolynomials, coefficients: tuple[float, ...]) -> Divisor:
    arithmetic = ring.base.arithmetic
    return Divisor(arithmetic, np.array(coefficients, arithmetic.dtype))
