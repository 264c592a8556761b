"""GF(p) for a prime of any size, and GF(p^k)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property, partial
from random import Random
from typing import Any, cast

import numpy as np
from flint import fmpq, fmpz_mod_ctx, fmpz_mod_poly_ctx, fq_default_ctx, nmod

from exalift.core.blocks import Blocks
from exalift.core.element import E, F
from exalift.core.errors import NotInDomain, excerpt
from exalift.core.factorization import Factorization, RankProfile
from exalift.core.matrix import Matrix, Shape
from exalift.core.prices import Prices
from exalift.core.profile import Profile
from exalift.core.rings import Field, Ring
from exalift.core.sparse import is_worth_eliminating, triplets
from exalift.domains.array_blocks import ArrayBlocks, ArrayFactorization, PlaneBlocks, planes_of
from exalift.domains.integers import ZZ
from exalift.domains.prices import FiniteFieldPrices
from exalift.domains.sparse_blocks import EliminatingBlocks, pattern
from exalift.domains.values import Value, ValueDomain, horner, show_polynomial
from exalift.kernels.algebra import Algebra
from exalift.kernels.arrays import Array, pad
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus, modulus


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


class _OwnImage(Blocks[E]):
    """Over a finite field the rank profile is found in the matrix itself, so it needs no proof."""

    def doubtful_columns(self, A: Matrix[E], pivots: Sequence[int], leftmost: bool) -> list[int]:
        return []


class PrimeFieldBlocks(_OwnImage[Residue], ArrayBlocks[Residue]):
    domain: PrimeField

    def pack(self, entries: Sequence[Residue], shape: Shape) -> Matrix[Residue]:
        return self.wrap(self.F.array([int(a.rep) for a in entries]).reshape(shape))

    def unpack(self, A: Matrix[Residue]) -> list[Residue]:
        return list(map(self.domain.from_int, self.F.to_integers(A.data).ravel().tolist()))

    def entry(self, A: Matrix[Residue], i: int, j: int) -> Residue:
        return self.domain.from_int(int(A.data[i, j]))

    def convert(self, A: Matrix[F]) -> Matrix[Residue]:
        return self.from_integers(A.data) if A.blocks is ZZ.blocks else super().convert(A)

    def scale(self, A: Matrix[Residue], c: Residue) -> Matrix[Residue]:
        return self.wrap(self.F.multiply(A.data, self.F.array([int(c)])))

    def factor(self, A: Matrix[Residue]) -> Factorization[Residue]:
        echelon = Echelon(self.domain.arithmetic, A.data.copy())
        return ArrayFactorization(echelon, self, lambda det: self.domain.from_int(int(det[0])))

    def scale_rows(self, A: Matrix[Residue], factors: Matrix[Residue]) -> Matrix[Residue]:
        return self.wrap(self.F.multiply(A.data, factors.data))

    @cached_property
    def sparse(self) -> _SparseResidues:
        return _SparseResidues(self)


class _SparseResidues(_OwnImage[Residue], EliminatingBlocks[Residue]):
    domain: PrimeField

    def image(self, values: Matrix[Residue], rng: Random) -> tuple[Modulus, Array]:
        return self.domain.arithmetic, values.data

    def factor(self, A: Matrix[Residue]) -> Factorization[Residue]:
        if A.shape[0] == A.shape[1] and is_worth_eliminating(A):
            return _SparseFactorization(self.domain, A)
        return super().factor(A)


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
        return PrimeFieldBlocks(self, self.arithmetic)

    def prices(self, profile: Profile) -> Prices:
        return FiniteFieldPrices(profile, self.p, 1)


class FieldElement(Value):
    """An element of GF(p^k)."""

    __slots__ = ()

    def coeffs(self) -> list[Residue]:
        """Return its coefficients in the powers of the generator, without trailing zeros."""
        field = cast(ExtensionField, self.domain)
        return [field.prime_field.from_int(c) for c in field.to_plain(self)]


class ExtensionFieldBlocks(_OwnImage[FieldElement], PlaneBlocks[FieldElement]):
    domain: ExtensionField

    def coefficients(self, a: FieldElement) -> Array:
        return self.F.array(self.domain.to_plain(a))

    def element(self, coefficients: Array) -> FieldElement:
        return self.domain.from_plain(self.F.to_integers(coefficients).tolist())

    def pack(self, entries: Sequence[FieldElement], shape: Shape) -> Matrix[FieldElement]:
        return self.wrap(planes_of([a.rep.to_list() for a in entries], self.F, shape))

    def convert(self, A: Matrix[F]) -> Matrix[FieldElement]:
        return self.from_integers(A.data) if A.blocks is ZZ.blocks else super().convert(A)

    def reduced(self, product: Array) -> Matrix[FieldElement]:
        return self.wrap(self.domain.algebra.reduce(product))

    def sizes(self, A: Matrix[FieldElement]) -> Array:
        return np.asarray((A.data != 0).any(axis=0), np.int64)

    def size(self, A: Matrix[FieldElement]) -> int:
        return min(1, len(A.data))

    def factor(self, A: Matrix[FieldElement]) -> Factorization[FieldElement]:
        padded = partial(pad, length=self.domain.degree)
        echelon = Echelon(self.domain.algebra, padded(A.data).copy())
        return ArrayFactorization(echelon, self, self.element, padded)


class ExtensionField(ValueDomain[FieldElement], Field[FieldElement]):
    """GF(p)[name] modulo a monic irreducible polynomial, given by its coefficients."""

    def __init__(
        self, prime_field: PrimeField, f: tuple[int, ...], name: str, is_default: bool = False
    ) -> None:
        self.prime_field, self.f, self.name, self.degree = prime_field, f, name, len(f) - 1
        self._is_default = is_default

    def __str__(self) -> str:
        if self._is_default and self.name == "a":
            return f"GF({self.prime_field.p}^{self.degree})"
        return f"{self.prime_field}[{self.name}]/({show_polynomial(list(self.f), self.name)})"

    def recipe(self) -> tuple[object, ...]:
        return "extension_field", self.prime_field.p, self.f, self.name

    @property
    def characteristic(self) -> int:
        return self.prime_field.p

    @property
    def order(self) -> int:
        return int(self.prime_field.p**self.degree)

    @cached_property
    def context(self) -> Any:
        f = fmpz_mod_poly_ctx(self.prime_field.p)(list(self.f))
        return fq_default_ctx(modulus=f, check_prime=False, check_modulus=False)

    @cached_property
    def algebra(self) -> Algebra:
        arithmetic = self.prime_field.arithmetic
        return Algebra(arithmetic, arithmetic.array(self.f))

    @cached_property
    def generators(self) -> Mapping[Hashable, FieldElement]:
        return {self.name: self.from_plain([0, 1])}

    def from_int(self, n: int) -> FieldElement:
        return self.from_plain([n % self.prime_field.p])

    def element(self, i: int) -> FieldElement:
        p = self.prime_field.p
        return self.from_plain([i // p**j % p for j in range(self.degree)])

    def inverse(self, a: FieldElement) -> FieldElement:
        return FieldElement(self, a.rep.inverse())

    def to_rational(self, a: FieldElement) -> fmpq | None:
        coefficients = self.to_plain(a)
        return fmpq(sum(coefficients)) if len(coefficients) <= 1 else None

    def express(self, a: FieldElement, target: Ring[F]) -> F:
        if (constant := self.to_rational(a)) is not None:
            return self.prime_field.express(self.prime_field.from_rational(constant), target)
        if characteristic_of(target) != self.characteristic or self.name not in target.generators:
            return target.embed(a, self)
        image = target.generators[self.name]
        if not target.is_zero(horner([target.from_int(c) for c in self.f], image, target)):
            raise NotInDomain(f"{excerpt(a)} of {self} is not in {target}")
        return horner([target.from_int(c) for c in self.to_plain(a)], image, target)

    def show(self, a: FieldElement) -> str:
        return show_polynomial([ZZ(c) for c in self.to_plain(a)], self.name)

    def to_plain(self, a: FieldElement) -> tuple[int, ...]:
        coefficients = [int(c) for c in a.rep.to_list()]
        while coefficients and not coefficients[-1]:
            coefficients.pop()
        return tuple(coefficients)

    def from_plain(self, data: Sequence[int]) -> FieldElement:
        return FieldElement(self, self.context(list(data)))

    @cached_property
    def blocks(self) -> ExtensionFieldBlocks:
        return ExtensionFieldBlocks(self, self.prime_field.arithmetic)

    def prices(self, profile: Profile) -> Prices:
        return FiniteFieldPrices(profile, self.prime_field.p, self.degree)
