"""ZZ[x] and QQ[x], with matrices stored as arrays of integer coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_poly

from exalift.core.element import F
from exalift.core.factorization import RankProfile
from exalift.core.matrix import Matrix, Shape
from exalift.core.modular import Images
from exalift.core.prices import Prices
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain
from exalift.domains.array_blocks import PlaneBlocks, planes_of, rank_profile
from exalift.domains.integers import ZZ
from exalift.domains.polynomials import Poly, PolynomialRing, Univariate
from exalift.domains.prices import RationalPolynomialPrices
from exalift.domains.rational_blocks import RationalBlocks
from exalift.domains.rationals import QQ
from exalift.kernels import limbs
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.primes import random_prime


def values_at(planes: Array, p: int, point: int) -> tuple[Modulus, Array]:
    """Evaluate an integer polynomial matrix at a point modulo p."""
    arithmetic, (length, rows, columns) = modulus(p), planes.shape
    powers = arithmetic.powers(arithmetic.array([point]), length)
    flat = arithmetic.from_integers(planes.reshape(length, rows * columns))
    return arithmetic, arithmetic.matmul(powers, flat).reshape(rows, columns)


def profile_at(planes: Array, p: int, point: int) -> RankProfile:
    return rank_profile(Echelon(*values_at(planes, p, point)))


class IntegerPolynomialBlocks(PlaneBlocks[Poly]):
    domain: IntegerPolynomials

    def coefficients(self, a: Poly) -> Array:
        return INTEGERS.array(a.rep.coeffs())

    def element(self, coefficients: Array) -> Poly:
        return Poly(self.domain, fmpz_poly(coefficients.tolist()))

    def pack(self, entries: Sequence[Poly], shape: Shape) -> Matrix[Poly]:
        return self.wrap(planes_of([a.rep.coeffs() for a in entries], INTEGERS, shape))

    def convert(self, A: Matrix[F]) -> Matrix[Poly]:
        return self.from_integers(A.data) if A.blocks is ZZ.blocks else super().convert(A)

    def height(self, A: Matrix[Poly]) -> int:
        return limbs.bit_length(A.data)

    def scale(self, A: Matrix[Poly], c: Poly) -> Matrix[Poly]:
        if A.data.dtype == object and c.degree() > 0:  # FLINT is faster on long coefficients
            return self.pack([c * a for a in A.entries()], A.shape)
        return super().scale(A, c)

    def rank_profile(self, A: Matrix[Poly], rng: Random) -> RankProfile:
        p = random_prime(rng)
        return profile_at(A.data, p, rng.randrange(p))


class IntegerPolynomials(Univariate):
    """ZZ[x]. It is not Euclidean, so its systems are solved over QQ[x]."""

    def from_coefficients(self, coefficients: Sequence[fmpz]) -> Poly:
        return Poly(self, fmpz_poly(list(coefficients)))

    def exact_quo(self, a: Poly, b: Poly) -> Poly:
        return Poly(self, a.rep // b.rep)

    def gcd(self, a: Poly, b: Poly) -> Poly:
        return Poly(self, a.rep.gcd(b.rep))

    def unit(self, a: Poly) -> Poly:
        return self.constant(ZZ.unit(self.leading(a)))

    @cached_property
    def blocks(self) -> IntegerPolynomialBlocks:
        return IntegerPolynomialBlocks(self, INTEGERS)

    @cached_property
    def working_ring(self) -> IntegralDomain:
        return QQ[self.symbols]

    def lowest_terms(self, N: Matrix, d: Poly) -> tuple[Matrix, Poly]:
        N, d = self.working_ring.lowest_terms(N, d)
        whole = N.reshape(1, N.shape[0] * N.shape[1]).hstack(N.blocks.pack([d], (1, 1)))
        # d is monic, so the least multiple with integer coefficients has no content.
        cleared = self.blocks.wrap(self.working_ring.clear_rows(whole)[0].data.top.data)
        return cleared[:, :-1].reshape(*N.shape), cleared[0, -1]


#: The numerators of every QQ[x] and number field, whatever its symbol.
NUMERATORS = IntegerPolynomials(ZZ, "x")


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
        source = A.blocks
        if (
            isinstance(source, IntegerPolynomialBlocks)
            and source.domain.symbol == self.domain.symbol
        ):
            return self.from_planes(A.data)
        return super().convert(A)

    def height(self, A: Matrix[Poly]) -> int:
        return self.inner.height(A.data.top)

    def rank_profile(self, A: Matrix[Poly], rng: Random) -> RankProfile | None:
        return self.inner.rank_profile(self.cleared(A)[0], rng)


class RationalPolynomials(PolynomialRing):
    def from_coefficients(self, coefficients: Sequence[Any]) -> Poly:
        return Poly(self, fmpq_poly(list(coefficients)))

    def xgcd(self, a: Poly, b: Poly) -> tuple[Poly, Poly, Poly]:
        g, s, t = (Poly(self, rep) for rep in a.rep.xgcd(b.rep))
        return g, s, t

    @cached_property
    def blocks(self) -> RationalPolynomialBlocks:
        return RationalPolynomialBlocks(self)

    def clear_rows(self, A: Matrix[Poly]) -> tuple[Matrix, Matrix[Poly] | None]:
        return self.blocks.clear_rows(A)

    @cached_property
    def images(self) -> Images[Poly]:
        from exalift.domains.rational_polynomial_images import RationalPolynomialImages

        return RationalPolynomialImages(self, ZZ)

    def prices(self, profile: Profile) -> Prices:
        return RationalPolynomialPrices(profile)
