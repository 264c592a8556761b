"""GF(p), for a prime of any size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from random import Random
from typing import Any

import numpy as np
from flint import fmpq, fmpz, fmpz_mod_ctx, nmod

from exalift.core import Blocks, Factorization, Field, Matrix, Prices, Profile, RankProfile, Ring
from exalift.core.element import E, F
from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Shape
from exalift.core.sparse import is_worth_eliminating, triplets
from exalift.domains.finite.packed import BitBlocks
from exalift.domains.finite.prices import (
    BinaryPrices,
    FiniteFieldPrices,
    packed_kernel_pays,
    sparse_bit_weight,
)
from exalift.domains.integers.ring import ZZ
from exalift.domains.storage.arrays import ArrayBlocks, ArrayFactorization, rank_profile
from exalift.domains.storage.sparse import EliminatingBlocks, pattern
from exalift.domains.values import Value, ValueDomain, once
from exalift.kernels.arrays import Array, objects
from exalift.kernels.elimination import eliminated
from exalift.kernels.moduli import Modulus, modulus

#: Proving a longer number prime takes minutes; it gets the Baillie-PSW test instead.
_PROVED_PRIME_BITS = 600


def characteristic_of(ring: Ring) -> int | None:
    """Return the characteristic, where the ring or its ground field tells it."""
    while not isinstance(ring, Field) and hasattr(ring, "base"):
        ring = ring.base
    return 0 if ring is ZZ else ring.characteristic if isinstance(ring, Field) else None


class Residue(Value):
    """An element of GF(p). `int` gives its representative in [0, p)."""

    __slots__ = ()

    def __int__(self) -> int:
        return int(self.rep)


class OwnImage(Blocks[E]):
    """Over a finite field the rank profile is found in the matrix itself, so it needs no proof."""

    def doubtful_columns(self, A: Matrix[E], pivots: Sequence[int], leftmost: bool) -> list[int]:
        return []


class PrimeFieldBlocks(OwnImage[Residue], ArrayBlocks[Residue]):
    domain: PrimeField

    def pack(self, entries: Sequence[Residue], shape: Shape) -> Matrix[Residue]:
        return self.wrap(self.F.array([int(a.rep) for a in entries]).reshape(shape))

    def unpack(self, A: Matrix[Residue]) -> list[Residue]:
        return list(map(self.domain.from_int, self.F.to_integers(A.data).ravel().tolist()))

    def to_digits(self, A: Matrix[Residue]) -> Array:
        """Return the representatives in [0, p)."""
        integers = self.F.to_integers(A.data)
        return objects(list(map(int, integers.flat)), A.shape) if self.domain.p >> 63 else integers

    def size(self, A: Matrix[Residue]) -> int:
        return int(A.data[:1].any() or A.data.any())

    def line_sizes(self, A: Matrix[Residue]) -> tuple[Array, Array]:
        is_used = A.data != 0
        return is_used.any(axis=1).astype(np.int64), is_used.any(axis=0).astype(np.int64)

    def nonzeros(self, A: Matrix[Residue]) -> int:
        return int(np.count_nonzero(A.data != 0))  # NumPy counts booleans far faster than floats

    def entry(self, A: Matrix[Residue], i: int, j: int) -> Residue:
        return self.domain.from_int(int(A.data[i, j]))

    def scale(self, A: Matrix[Residue], c: Residue) -> Matrix[Residue]:
        return self.wrap(self.F.multiply(A.data, self.F.array([int(c)])))

    def factor(self, A: Matrix[Residue]) -> Factorization[Residue]:
        echelon = eliminated(self.domain.arithmetic, A.data)
        return ArrayFactorization(echelon, self, lambda det: self.domain.from_int(int(det[0])))

    def dependence(self, A: Matrix[Residue]) -> tuple[RankProfile, Matrix[Residue]] | None:
        echelon = eliminated(self.domain.arithmetic, A.data)
        return rank_profile(echelon), self.wrap(echelon.dependence())

    @cached_property
    def sparse(self) -> _SparseResidues:
        return _SparseResidues(self)


class _SparseResidues(OwnImage[Residue], EliminatingBlocks[Residue]):
    domain: PrimeField

    def image(self, values: Matrix[Residue], rng: Random) -> tuple[Modulus, Array]:
        return self.domain.arithmetic, values.data

    def factor(self, A: Matrix[Residue]) -> Factorization[Residue]:
        if A.shape[0] == A.shape[1] and is_worth_eliminating(A):
            return _SparseFactorization(self.domain, A)
        return super().factor(A)


class _BitResidues(BitBlocks[Residue], PrimeFieldBlocks):
    @cached_property
    def sparse(self) -> _SparseResidues:
        return _SparseBits(self)


class _SparseBits(_SparseResidues):
    def entry_weight(self, shape: Shape) -> float:
        return sparse_bit_weight(shape)

    def dependence(self, A: Matrix[Residue]) -> tuple[RankProfile, Matrix[Residue]] | None:
        pays = packed_kernel_pays(A.shape, self.nonzeros(A))
        return self._dense.dependence(A.dense()) if pays else None


class _SparseFactorization:
    def __init__(self, field: PrimeField, A: Matrix[Residue]) -> None:
        self._field, self._pattern = field, pattern(A)
        self._residues = triplets(A).values.data.ravel()
        self._factors = self._pattern.factor(field.arithmetic, self._residues)

    @cached_property
    def profile(self) -> RankProfile:
        if self._factors:
            return RankProfile(*[list(range(self._pattern.shape[0]))] * 2)
        return RankProfile(*self._pattern.profile(self._field.arithmetic, self._residues, True))

    @cached_property
    def _solver(self) -> Callable[[Array], Array]:
        assert self._factors is not None
        return self._factors.solver()

    def det(self) -> Residue:
        return self._field.from_int(int(self._factors.det()[0]) if self._factors else 0)

    def solve(self, B: Matrix[Residue]) -> Matrix[Residue]:
        return self._field.blocks.wrap(self._solver(np.ascontiguousarray(B.data)))


class PrimeField(ValueDomain[Residue], Field[Residue]):
    def __init__(self, p: int) -> None:
        self.p, self.arithmetic = p, modulus(p)
        self._make: Any = (lambda n: nmod(n, p)) if p < 1 << 64 else fmpz_mod_ctx(p)

    def __str__(self) -> str:
        return f"GF({ZZ(self.p)})"

    def recipe(self) -> tuple[object, ...]:
        return "prime_field", self.p

    @property
    def characteristic(self) -> int:
        return self.p

    @property
    def order(self) -> int:
        return self.p

    def from_int(self, n: int) -> Residue:
        return Residue(self, self._make(n))

    def is_zero(self, a: Residue) -> bool:
        return bool(a.rep == 0)  # nmod.is_zero is false for 0 in python-flint 0.9

    def inverse(self, a: Residue) -> Residue:
        return self.from_int(pow(int(a), -1, self.p))

    def to_rational(self, a: Residue) -> fmpq:
        return fmpq(int(a))

    def express(self, a: Residue, target: Ring[F]) -> F:
        if characteristic_of(target) != self.p:
            return target.embed(a, self)
        return target.from_int(int(a))

    def show(self, a: Residue) -> str:
        return str(a.rep)

    def to_plain(self, a: Residue) -> int:
        return int(a)

    def from_plain(self, data: int) -> Residue:
        return self.from_int(data)

    @cached_property
    def blocks(self) -> PrimeFieldBlocks:
        return (_BitResidues if self.p == 2 else PrimeFieldBlocks)(self, self.arithmetic)

    def prices(self, profile: Profile) -> Prices:
        return (BinaryPrices if self.p == 2 else FiniteFieldPrices)(profile, self.p, 1)


@once
def prime_field(p: int) -> PrimeField:
    n = fmpz(p)
    is_prime = n.is_prime if p.bit_length() < _PROVED_PRIME_BITS else n.is_probable_prime
    if p < 2 or not is_prime():
        advice = "; a field of order p^k is GF(p, k)" if p > 2 and n.is_perfect_power() else ""
        raise InputError(f"the modulus {excerpt(n)} is not a prime{advice}")
    return PrimeField(p)
