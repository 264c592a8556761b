"""The cyclotomic fields QQ(zeta)."""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from random import Random
from typing import cast

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from exalift.core import Adic, Images, Matrix, NotInDomain, Prices, Profile, RankProfile, Ring
from exalift.core.element import F
from exalift.core.errors import excerpt
from exalift.core.sparse import with_values
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.generic.blocks import NumberFieldBlocks
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.prices import NumberFieldPrices
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.integer import values_at
from exalift.domains.polynomials.rational.blocks import planes
from exalift.domains.storage.sparse import EliminatingBlocks, cleared_rows
from exalift.domains.values import once, show_polynomial
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus
from exalift.kernels.primes import prime_factors, random_prime, root_of_unity

#: Up to this order the growth under reduction is computed exactly.
_TABLE_ORDER = 256


class _Blocks(NumberFieldBlocks):
    @cached_property
    def sparse(self) -> _SparseBlocks:
        return _SparseBlocks(self)


class _SparseBlocks(EliminatingBlocks[AlgebraicNumber]):
    domain: Cyclotomic

    def clear_rows(self, A: Matrix[AlgebraicNumber]) -> tuple[Matrix, Matrix | None]:
        top, common = cleared_rows(A)
        return A if common is None else with_values(A, self.domain.blocks.wrap(top)), common

    def image(self, values: Matrix[AlgebraicNumber], rng: Random) -> tuple[Modulus, Array]:
        return values_at(planes(values), *self.domain.random_root(rng))

    def rank_profile(self, A: Matrix[AlgebraicNumber], rng: Random) -> RankProfile | None:
        return super().rank_profile(self.clear_rows(A)[0], rng)

    def any_profile(self, A: Matrix[AlgebraicNumber], rng: Random) -> RankProfile | None:
        return super().any_profile(self.clear_rows(A)[0], rng)


class Cyclotomic(AlgebraicField):
    """The field of the k-th roots of unity, in the powers of zeta = exp(2 pi i / k)."""

    is_embedded = True
    root_bound = 1

    def __init__(self, k: int) -> None:
        super().__init__(fmpz_poly.cyclotomic(k), f"zeta{k}")
        self.k = k

    def __str__(self) -> str:
        return f"QQ(zeta{self.k})"

    def recipe(self) -> tuple[object, ...]:
        return "cyclotomic_field", self.k

    def show(self, a: AlgebraicNumber) -> str:
        return show_polynomial(a.coeffs(), "I" if self.k == 4 else self.symbol)

    def has_roots(self, order: int) -> bool:
        return math.lcm(2, self.k) % order == 0

    def zeta_power(self, exponent: int) -> AlgebraicNumber:
        return _zeta_power(self, exponent % self.k)

    def root_power(self, order: int, exponent: int) -> AlgebraicNumber:
        """Return exp(2 pi i exponent / order)."""
        turn = fmpq(exponent, order) * self.k
        if turn.q == 1:
            return self.zeta_power(int(turn.p))
        if turn.q == 2 and self.k % 2:
            return -self.zeta_power(int(turn.p + self.k) // 2)
        raise NotInDomain(f"E({order}) is not in {self}")

    def root_of_unity(self, order: int) -> AlgebraicNumber:
        return self.root_power(order, 1)

    def _substitute(self, a: AlgebraicNumber, step: int, sign: int = 1) -> AlgebraicNumber:
        """Replace the generator of a's field by sign * zeta^step."""
        spread = [0] * self.k
        for j, c in enumerate(a.rep.numer().coeffs()):
            if c:
                spread[j * step % self.k] += -c if sign < 0 and j % 2 else c
        return AlgebraicNumber(self, self.remainder(fmpq_poly(fmpz_poly(spread), a.rep.denom())))

    def embed(self, a: F, source: Ring[F]) -> AlgebraicNumber:
        if not isinstance(source, Cyclotomic):
            return super().embed(a, source)
        number = cast(AlgebraicNumber, a)
        if self.k % source.k == 0:
            return self._substitute(number, self.k // source.k)
        if self.has_roots(source.k):
            return self._substitute(number, (2 * self.k // source.k + self.k) // 2, -1)
        return self._descend(number, source)

    def _descend(self, a: AlgebraicNumber, source: Cyclotomic) -> AlgebraicNumber:
        """Write `a` in the powers of a generator of the subfield that both fields share."""
        order = math.gcd(self.k, source.k)
        count = int(ZZ(order).euler_phi())
        columns = [*(source.root_power(order, j) for j in range(count)), a]
        rows = fmpq_mat([[c.rep[i] for c in columns] for i in range(source.degree)])
        reduced, rank = rows.rref()
        if rank > count:
            raise NotInDomain(f"{excerpt(a)} is not in {self}")
        terms = (self.root_power(order, j) * self(reduced[j, count]) for j in range(count))
        return sum(terms, self.zero)

    @cached_property
    def _galois_tower(self) -> list[tuple[int, int]]:
        """Automorphisms z -> z^g, each of prime order modulo the group of those before it."""
        tower: list[tuple[int, int]] = []
        group = {1 % self.k}
        for g in range(2, self.k):
            while g not in group and math.gcd(g, self.k) == 1:
                order = next(e for e in range(2, self.k) if pow(g, e, self.k) in group)
                prime = prime_factors(order)[0]
                step = pow(g, order // prime, self.k)
                tower.append((step, prime))
                group = {h * pow(step, e, self.k) % self.k for h in group for e in range(prime)}
        return tower

    def inverse(self, a: AlgebraicNumber) -> AlgebraicNumber:
        """Multiply by conjugates until the product is rational, one subfield at a time."""
        cofactor = self.one
        for step, prime in self._galois_tower:
            if a.degree() < 1:
                break
            if (conjugate := self._substitute(a, step)) != a:
                others = self._orbit_product(conjugate, step, prime - 1)
                cofactor, a = cofactor * others, a * others
        return AlgebraicNumber(self, cofactor.rep / a.rep[0])

    def _orbit_product(self, a: AlgebraicNumber, step: int, count: int) -> AlgebraicNumber:
        """Multiply the first `count` images of `a` under the powers of z -> z^step."""
        if count == 1:
            return a
        half = self._orbit_product(a, step, count // 2)
        even = half * self._substitute(half, pow(step, count // 2, self.k))
        return even * self._substitute(a, pow(step, count - 1, self.k)) if count % 2 else even

    def random_root(self, rng: Random) -> tuple[int, int]:
        p = random_prime(rng, self.k)
        return p, root_of_unity(p, self.k)

    @cached_property
    def blocks(self) -> _Blocks:
        return _Blocks(self)

    @cached_property
    def embedding_bits(self) -> int:
        """Bound G, the growth of coefficients from modulo z^k - 1 to modulo the polynomial.

        A polynomial at most H on the whole unit circle has coefficients of at most H modulo
        z^k - 1. For large k, each z^j is q f + r with q a part of (z^k - 1) / f, which bounds r.
        """
        f = self.polynomial
        if self.k <= _TABLE_ORDER:
            powers = [self.zeta_power(j).rep.numer() for j in range(self.k)]
            growth = max(sum(abs(int(z[i])) for z in powers) for i in range(self.degree))
        else:
            cofactor = (fmpz_poly([1]).left_shift(self.k) - 1) // f
            growth = self.k * (1 + int(sum(map(abs, cofactor.coeffs()))) * 2 ** f.height_bits())
        return (growth - 1).bit_length()

    @cached_property
    def product_bits(self) -> int:
        return self.embedding_bits + (self.degree - 1).bit_length()

    @cached_property
    def adic(self) -> Adic[AlgebraicNumber]:
        from exalift.domains.number_fields.cyclotomic.lifting import CyclotomicAdic

        return CyclotomicAdic(self, ZZ)

    @cached_property
    def images(self) -> Images[AlgebraicNumber]:
        from exalift.domains.number_fields.cyclotomic.images import CyclotomicImages

        return CyclotomicImages(self, ZZ)

    def prices(self, profile: Profile) -> Prices:
        return NumberFieldPrices(profile, self.degree, splits=True)


@lru_cache(maxsize=1024)
def _zeta_power(field: Cyclotomic, exponent: int) -> AlgebraicNumber:
    return AlgebraicNumber(field, field.remainder(fmpq_poly([1]).left_shift(exponent)))


cyclotomic_field = once(Cyclotomic)
