"""GF(p)[x], with matrices stored as arrays of coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from random import Random
from typing import Any, Self, cast

import numpy as np
from flint import fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from exalift.core.element import F
from exalift.core.factorization import RankProfile
from exalift.core.matrix import Matrix, Shape
from exalift.core.modular import Adic, Images
from exalift.core.prices import Prices
from exalift.core.profile import Profile
from exalift.core.runtime.limits import check_limit
from exalift.domains.array_blocks import PlaneBlocks, planes_of
from exalift.domains.finite_fields import ExtensionField, PrimeField, Residue
from exalift.domains.integers import ZZ
from exalift.domains.polynomials import Poly, PolynomialRing
from exalift.domains.prices import PrimePolynomialPrices
from exalift.domains.residue_fields import Place
from exalift.domains.values import Value
from exalift.kernels import euclid
from exalift.kernels.arrays import Array, trim
from exalift.kernels.backend import NATIVE
from exalift.kernels.convolution import Scaler
from exalift.kernels.moduli import Narrow, Word
from exalift.kernels.polynomials import Divisor

#: From so many coefficients on, converting a polynomial costs more than a call on arrays.
_LONG = 200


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
        return self.domain._is_narrow and self._held("rep") is None and len(self.array) > _LONG

    def _times(self, other: Value) -> Self:
        assert isinstance(other, PrimePoly)
        is_at_hand = all(a._held("array") is not None or a.degree() < _LONG for a in (self, other))
        if not (is_at_hand and (self.prefers_array() or other.prefers_array())):
            return super()._times(other)
        product = Scaler(self.domain.base.arithmetic, self.array)(other.array)
        return cast(Self, self.domain.from_array(product))

    def __eq__(self, other: object) -> bool:
        if other in self.domain and self.degree() != cast(Poly, other).degree():
            return False
        return super().__eq__(other)

    __hash__ = Poly.__hash__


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
        return self.from_integers(A.data) if A.blocks is ZZ.blocks else super().convert(A)

    def _divisor(self, d: Poly) -> tuple[Divisor, Array | None]:
        """Return d made monic, and the factor that made it so if one was needed."""
        coefficients = self.coefficients(d)
        unit = (
            None if coefficients[-1] == 1 else self.domain.base.arithmetic.invert(coefficients[-1:])
        )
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
        if exponent < 2 or a.degree() * exponent < 4 * _LONG or a == self.x or not self._is_narrow:
            return super().power(a, exponent)
        half = self.from_array(cast(PrimePoly, self.power(a, exponent // 2)).array)
        return half * half * a if exponent % 2 else half * half

    def from_array(self, coefficients: Array) -> Poly:
        return self.blocks.element(trim(coefficients[:, None])[:, 0])

    @cached_property
    def _quadratic_limit(self) -> int:
        """The length up to which the compiled Euclidean algorithm beats a half-gcd."""
        arithmetic = self.base.arithmetic
        return NATIVE * (
            16384 if isinstance(arithmetic, Narrow) else 600 * isinstance(arithmetic, Word)
        )

    def gcd(self, a: Poly, b: Poly) -> Poly:
        if (
            not 100
            < min(a.degree(), b.degree())
            <= max(a.degree(), b.degree())
            < 2 * self._quadratic_limit
        ):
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
        from exalift.domains.point_lifting import PrimePolynomialAdic

        return PrimePolynomialAdic(self, self)

    @cached_property
    def images(self) -> Images[Poly]:
        from exalift.domains.point_images import PrimePolynomialImages

        return PrimePolynomialImages(self, self)

    def prices(self, profile: Profile) -> Prices:
        return PrimePolynomialPrices(profile, self.base.p)
