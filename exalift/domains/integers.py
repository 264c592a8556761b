"""ZZ, the integers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq, fmpz

from exalift.core import hooks
from exalift.core.element import F, Polynomial
from exalift.core.factorization import RankProfile
from exalift.core.matrix import Matrix, Shape
from exalift.core.modular import Adic, Images
from exalift.core.prices import Prices
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain, Reconstruction, Ring
from exalift.domains.array_blocks import ArrayBlocks, rank_profile
from exalift.domains.prices import IntegerPrices
from exalift.domains.sparse_blocks import EliminatingBlocks
from exalift.domains.values import BuiltIn
from exalift.kernels import integers, lattice, limbs
from exalift.kernels.arrays import Array, objects
from exalift.kernels.backend import NATIVE
from exalift.kernels.elimination import Echelon
from exalift.kernels.euclid import integer_steps
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.primes import random_prime

if TYPE_CHECKING:
    from collections.abc import Hashable

#: Lehmer's method is quadratic, and beats the half-gcd's recursion up to this many bits.
_LEHMER_BITS = 3000
#: From so many products a digit on, lattice reduction costs less than the digits that it saves.
_JOINT_WORK = 150_000


class IntegerBlocks(ArrayBlocks[fmpz]):
    def pack(self, entries: Sequence[fmpz], shape: Shape) -> Matrix[fmpz]:
        return self.from_integers(objects(list(entries), shape))

    def unpack(self, A: Matrix[fmpz]) -> list[fmpz]:
        return [a if type(a) is fmpz else fmpz(a) for a in A.data.ravel().tolist()]

    def entry(self, A: Matrix[fmpz], i: int, j: int) -> fmpz:
        return fmpz(A.data.item(i, j))

    def iterate(self, A: Matrix[fmpz]) -> Iterator[fmpz]:
        return map(fmpz, A.data.ravel().tolist())

    def sizes(self, A: Matrix[fmpz]) -> Array:
        return limbs.bit_lengths(A.data)

    def size(self, A: Matrix[fmpz]) -> int:
        return limbs.bit_length(A.data)

    def line_sizes(self, A: Matrix[fmpz]) -> tuple[Array, Array]:
        if A.data.dtype == object:
            return super().line_sizes(A)
        magnitudes = np.abs(A.data).view(np.uint64)  # right for -2^63 too
        rows, columns = (magnitudes.max(axis=axis, initial=0) for axis in (1, 0))
        return limbs.bit_lengths(rows), limbs.bit_lengths(columns)

    def scale(self, A: Matrix[fmpz], c: fmpz) -> Matrix[fmpz]:
        return self.wrap(INTEGERS.multiply(A.data, integers.scalar(c)))

    def scale_rows(self, A: Matrix[fmpz], factors: Matrix[fmpz]) -> Matrix[fmpz]:
        return self.wrap(INTEGERS.multiply(A.data, factors.data))

    def exact_quo(self, A: Matrix[fmpz], d: fmpz) -> Matrix[fmpz]:
        return self.divmod(A, d)[0]

    def divmod(self, A: Matrix[fmpz], d: fmpz) -> tuple[Matrix[fmpz], Matrix[fmpz]]:
        quotients, remainders = integers.floor_divide(A.data, d)
        return self.wrap(quotients), self.wrap(remainders)

    def residue(self, A: Matrix[fmpz], modulus: fmpz) -> Matrix[fmpz]:
        return self.wrap(integers.symmetric(A.data, abs(modulus)))

    def rank_profile(self, A: Matrix[fmpz], rng: Random) -> RankProfile:
        arithmetic = modulus(random_prime(rng))
        return rank_profile(Echelon(arithmetic, arithmetic.from_integers(A.data)))

    @cached_property
    def sparse(self) -> _SparseIntegers:
        return _SparseIntegers(self)


class _SparseIntegers(EliminatingBlocks[fmpz]):
    def image(self, values: Matrix[fmpz], rng: Random) -> tuple[Modulus, Array]:
        arithmetic = modulus(random_prime(rng))
        return arithmetic, arithmetic.from_integers(values.data)

    def sum_runs(self, A: Matrix[fmpz], is_first: Array) -> Matrix[fmpz]:
        fits = A.entry_size + len(is_first).bit_length() <= 63  # then so does every partial sum
        terms = A.data if fits else A.data.astype(object, copy=False)
        return self.from_integers(np.add.reduceat(terms, np.flatnonzero(is_first)))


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
        from exalift.domains.integer_modular import IntegerAdic

        return IntegerAdic(self, self)

    @cached_property
    def images(self) -> Images[fmpz]:
        from exalift.domains.integer_modular import IntegerImages

        return IntegerImages(self, self)

    def prices(self, profile: Profile) -> Prices:
        return IntegerPrices(profile)


ZZ = IntegerRing()
