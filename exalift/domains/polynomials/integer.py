"""ZZ[x], with matrices stored as arrays of integer coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from flint import fmpz, fmpz_poly

from exalift.core import IntegralDomain, Matrix, RankProfile, hooks
from exalift.core.matrix import Shape
from exalift.domains.integers.ring import ZZ
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.ring import Univariate
from exalift.domains.rationals.ring import QQ
from exalift.domains.storage.arrays import PlaneBlocks, planes_of, rank_profile
from exalift.kernels import limbs
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.primes import random_prime

if TYPE_CHECKING:
    pass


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
        return hooks.provider.free_polynomials(QQ, self.symbols)

    def lowest_terms(self, N: Matrix, d: Poly) -> tuple[Matrix, Poly]:
        N, d = self.working_ring.lowest_terms(N, d)
        whole = N.reshape(1, N.shape[0] * N.shape[1]).hstack(N.blocks.pack([d], (1, 1)))
        # d is monic, so the least multiple with integer coefficients has no content.
        cleared = self.blocks.wrap(self.working_ring.clear_rows(whole)[0].data.top.data)
        return cleared[:, :-1].reshape(*N.shape), cleared[0, -1]


#: The numerators of every QQ[x] and number field, whatever its symbol.
NUMERATORS = IntegerPolynomials(ZZ, "x")
