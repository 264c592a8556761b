"""GF(p)[x]."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

from flint import fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from exalift.core import Adic, Images, Matrix, Prices, Profile
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import PrimeField, Residue
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.places import Place
from exalift.domains.polynomials.generic.ring import PolynomialRing
from exalift.domains.polynomials.prime.blocks import PrimePolynomialBlocks
from exalift.domains.polynomials.prime.element import LONG, PrimePoly
from exalift.domains.polynomials.prime.prices import PrimePolynomialPrices
from exalift.kernels import euclid
from exalift.kernels.arrays import Array, trim
from exalift.kernels.backend import NATIVE
from exalift.kernels.moduli import Narrow, Word


class _ArrayPlace:
    def __init__(self, ring: PrimePolynomials, f: PrimePoly) -> None:
        self._ring, self._f = ring, f

    def reduce(self, A: Matrix[Poly]) -> Matrix:
        K, planes = self._ring.base, A.data
        if self._f.degree() > 1:
            return ExtensionField(K, tuple(self._f.integers()), "a").blocks.reduced(planes)
        powers = K.arithmetic.powers(K.arithmetic.negate(self._f.array[:1]), len(planes))
        flat = planes.reshape(len(planes), A.shape[0] * A.shape[1])
        return K.blocks.wrap(K.arithmetic.matmul(powers, flat).reshape(A.shape))

    def lift(self, A: Matrix) -> Matrix[Poly]:
        return self._ring.blocks.wrap(A.data if A.data.ndim == 3 else A.data[None])


class PrimePolynomials(PolynomialRing):
    base: PrimeField

    @cached_property
    def make(self) -> Any:
        """The function from integer coefficients to a FLINT polynomial."""
        p = self.base.p
        if p < 1 << 64:
            return lambda integers: nmod_poly(fmpz_poly(integers), p)
        return fmpz_mod_poly_ctx(p)

    def from_coefficients(self, coefficients: Sequence[Residue | int]) -> Poly:
        return PrimePoly(self, self.make([int(c) for c in coefficients]))

    def coefficients(self, a: Poly) -> list[Residue]:
        return list(map(self.base.from_int, cast(PrimePoly, a).integers()))

    def leading(self, a: Poly) -> Residue:
        array = cast(PrimePoly, a)._held("array")
        return self.base.from_int(int(a.rep.leading_coefficient() if array is None else array[-1]))

    def is_zero(self, a: Poly) -> bool:
        return a.degree() < 0

    @cached_property
    def _is_narrow(self) -> bool:
        return NATIVE and isinstance(self.base.arithmetic, Narrow)

    def divmod(self, a: Poly, b: Poly) -> tuple[Poly, Poly]:
        if a.degree() < b.degree():
            return self.zero, a
        if b.degree() == 0 and cast(PrimePoly, a).prefers_array():
            return a * self.constant(self.base.inverse(self.leading(b))), self.zero
        return super().divmod(a, b)

    def power(self, a: Poly, exponent: int) -> Poly:
        """Square in FLINT while that is short, and then in arrays."""
        if exponent < 2 or a.degree() * exponent < 4 * LONG or a == self.x or not self._is_narrow:
            return super().power(a, exponent)
        half = self.from_array(cast(PrimePoly, self.power(a, exponent // 2)).array)
        return half * half * a if exponent % 2 else half * half

    def from_array(self, coefficients: Array) -> Poly:
        return self.blocks.element(trim(coefficients[:, None])[:, 0])

    @cached_property
    def _quadratic_limit(self) -> int:
        """The length up to which the compiled Euclidean algorithm beats a half-gcd."""
        F = self.base.arithmetic
        return NATIVE * (16384 if isinstance(F, Narrow) else 600 * isinstance(F, Word))

    def gcd(self, a: Poly, b: Poly) -> Poly:
        degrees = a.degree(), b.degree()
        if min(degrees) <= 100 or max(degrees) >= 2 * self._quadratic_limit:
            return super().gcd(a, b)
        arrays = (self.blocks.coefficients(c) for c in (a, b))
        return self.normalize(self.from_array(euclid.polynomial_gcd(self.base.arithmetic, *arrays)))

    def euclid_steps(
        self, a: Poly, b: Poly, size: int
    ) -> tuple[Poly, Poly, Poly, Poly, Poly, Poly] | None:
        if a.degree() >= self._quadratic_limit:
            return None
        left, right = self.blocks.coefficients(a), self.blocks.coefficients(b)
        steps = euclid.polynomial_steps(self.base.arithmetic, left, right, size)
        r0, r1, s0, t0, s1, t1 = map(self.blocks.element, steps)
        return r0, r1, s0, t0, s1, t1

    def place(self, f: Poly) -> Place:
        return _ArrayPlace(self, cast(PrimePoly, f))

    @cached_property
    def blocks(self) -> PrimePolynomialBlocks:
        return PrimePolynomialBlocks(self, self.base.arithmetic)

    @cached_property
    def adic(self) -> Adic[Poly]:
        from exalift.domains.polynomials.prime.lifting import PrimePolynomialAdic

        return PrimePolynomialAdic(self, self)

    @cached_property
    def images(self) -> Images[Poly]:
        from exalift.domains.polynomials.prime.binary import BinaryPolynomialImages
        from exalift.domains.polynomials.prime.images import PrimePolynomialImages

        return (BinaryPolynomialImages if self.base.p == 2 else PrimePolynomialImages)(self, self)

    def prices(self, profile: Profile) -> Prices:
        return PrimePolynomialPrices(profile, self.base.p)
