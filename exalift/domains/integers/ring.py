"""ZZ, the integers."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from random import Random

from flint import fmpq, fmpz

from exalift.core import Adic, Images, IntegralDomain, Prices, Profile, Reconstruction, Ring, hooks
from exalift.core.element import F, Polynomial
from exalift.core.matrix import Matrix
from exalift.domains.integers.blocks import IntegerBlocks
from exalift.domains.integers.prices import IntegerPrices
from exalift.domains.values import BuiltIn
from exalift.kernels import lattice
from exalift.kernels.backend import NATIVE
from exalift.kernels.euclid import integer_steps
from exalift.kernels.integers import INTEGERS

#: Lehmer's method is quadratic, and beats the half-gcd's recursion up to this many bits.
_LEHMER_BITS = 3000
#: From so many products a digit on, lattice reduction costs less than the digits that it saves.
_JOINT_WORK = 150_000


class IntegerRing(BuiltIn[fmpz], Reconstruction[fmpz]):
    margin = 8

    def __str__(self) -> str:
        return "ZZ"

    def recipe(self) -> tuple[object, ...]:
        return ("integers",)

    def __getitem__(self, symbols: Hashable) -> IntegralDomain[Polynomial[fmpz]]:
        return hooks.provider.polynomial_ring(self, symbols)

    def from_int(self, n: int) -> fmpz:
        return fmpz(n)

    def to_rational(self, a: fmpz) -> fmpq:
        return fmpq(a)

    def express(self, a: fmpz, target: Ring[F]) -> F:
        return target.from_int(int(a))

    def size(self, a: fmpz) -> int:
        return a.bit_length()

    def power(self, a: fmpz, exponent: int) -> fmpz:
        return a**exponent

    def divmod(self, a: fmpz, b: fmpz) -> tuple[fmpz, fmpz]:
        return divmod(a, b)

    def exact_quo(self, a: fmpz, b: fmpz) -> fmpz:
        return a // b

    def gcd(self, a: fmpz, b: fmpz) -> fmpz:
        return a.gcd(b)

    def lowest_terms(self, N: Matrix[fmpz], d: fmpz) -> tuple[Matrix[fmpz], fmpz]:
        """The gcd soon stops shrinking, and mostly in a word, by which entries divide quickly."""
        common: int | fmpz = abs(d)
        for a in N.data.ravel().tolist() if common != 1 else ():
            if a % common:
                common = fmpz(common).gcd(a)
                if common == 1:
                    break
                common = common if common.bit_length() > 64 else int(common)
        divisor = fmpz(common) * self.unit(d)
        return (N, d) if divisor == 1 else (N.blocks.exact_quo(N, divisor), d // divisor)

    def unit(self, a: fmpz) -> fmpz:
        return fmpz(-1) if a < 0 else self.one

    def shift(self, a: fmpz, places: int) -> fmpz:
        return a << places if places >= 0 else a >> -places

    def carry(self, terms: int) -> int:
        return math.ceil(math.log2(max(terms, 1)))

    def random_weight(self, rng: Random) -> fmpz:
        return fmpz(rng.getrandbits(8) + 1)

    def residue(self, a: fmpz, modulus: fmpz) -> fmpz:
        r = a % abs(modulus)
        return r - abs(modulus) if 2 * r > abs(modulus) else r

    def euclid_steps(
        self, a: fmpz, b: fmpz, size: int
    ) -> tuple[fmpz, fmpz, fmpz, fmpz, fmpz, fmpz] | None:
        if a.bit_length() > _LEHMER_BITS:
            return None
        r0, r1, s0, t0, s1, t1 = map(fmpz, integer_steps(int(a), int(b), size))
        return r0, r1, s0, t0, s1, t1

    def joint_count(self, work: int) -> int:
        count = int((work / (_JOINT_WORK if NATIVE else 100 * _JOINT_WORK)) ** 0.4)
        return min(8, count + 2) if count else 1

    def common_denominator(self, residues: Sequence[fmpz], modulus: fmpz, lead: int) -> fmpz:
        return lattice.common_denominator(residues, modulus, lead)

    @cached_property
    def blocks(self) -> IntegerBlocks:
        return IntegerBlocks(self, INTEGERS)

    @cached_property
    def adic(self) -> Adic[fmpz]:
        from exalift.domains.integers.lifting import IntegerAdic

        return IntegerAdic(self, self)

    @cached_property
    def images(self) -> Images[fmpz]:
        from exalift.domains.integers.images import IntegerImages

        return IntegerImages(self, self)

    def prices(self, profile: Profile) -> Prices:
        return IntegerPrices(profile)


ZZ = IntegerRing()
