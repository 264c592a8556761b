"""GF(p^k)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any, cast

import numpy as np
from flint import fmpq, fmpz_mod_poly_ctx, fq_default_ctx

from exalift.core import (
    Factorization,
    Field,
    Matrix,
    NotInDomain,
    Prices,
    Profile,
    RankProfile,
    Ring,
)
from exalift.core.element import F
from exalift.core.errors import excerpt
from exalift.core.matrix import Shape
from exalift.domains.finite.packed import CodeBlocks
from exalift.domains.finite.prices import BinaryPrices, FiniteFieldPrices
from exalift.domains.finite.prime import (
    OwnImage,
    PrimeField,
    Residue,
    characteristic_of,
    prime_field,
)
from exalift.domains.integers.ring import ZZ
from exalift.domains.storage.arrays import ArrayFactorization, PlaneBlocks, planes_of, rank_profile
from exalift.domains.values import Value, ValueDomain, horner, once, show_polynomial
from exalift.kernels.algebra import Algebra
from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import Array, pad
from exalift.kernels.binary import MAX_DEGREE, Binary
from exalift.kernels.elimination import Echelon


class FieldElement(Value):
    """An element of GF(p^k)."""

    __slots__ = ()

    def coeffs(self) -> list[Residue]:
        """Return its coefficients in the powers of the generator, without trailing zeros."""
        field = cast(ExtensionField, self.domain)
        return [field.prime_field.from_int(c) for c in field.to_plain(self)]


class ExtensionFieldBlocks(OwnImage[FieldElement], PlaneBlocks[FieldElement]):
    domain: ExtensionField

    def coefficients(self, a: FieldElement) -> Array:
        return self.F.array(self.domain.to_plain(a))

    def element(self, coefficients: Array) -> FieldElement:
        return self.domain.from_plain(self.F.to_integers(coefficients).tolist())

    def pack(self, entries: Sequence[FieldElement], shape: Shape) -> Matrix[FieldElement]:
        return self.wrap(planes_of([a.rep.to_list() for a in entries], self.F, shape))

    def from_digits(self, integers: Array) -> Matrix[FieldElement]:
        """Make a matrix of integers in [0, p^k), whose base-p digits are the coefficients."""
        p, planes = self.domain.characteristic, []
        rest: Array = integers.astype(self._integer_type)
        for _ in range(self.domain.degree):
            planes.append(self.F.from_integers(rest % p))
            rest //= p
        return self.wrap(np.stack(planes))

    def to_digits(self, A: Matrix[FieldElement]) -> Array:
        """Return the integers whose base-p digits are the coefficients."""
        integers: Array = np.zeros(A.shape, self._integer_type)
        for plane in A.data[::-1]:
            digits: Array = self.F.to_integers(plane).astype(self._integer_type)
            integers = integers * self.domain.characteristic + digits
        return integers

    @property
    def _integer_type(self) -> type:
        return np.int64 if self.domain.order <= 1 << 63 else object

    def reduced(self, product: Array) -> Matrix[FieldElement]:
        return self.wrap(self.domain.algebra.reduce(product))

    def matmul(self, A: Matrix[FieldElement], B: Matrix[FieldElement]) -> Matrix[FieldElement]:
        return self.wrap(self.domain.algebra.matmul(A.data, B.data))

    def sizes(self, A: Matrix[FieldElement]) -> Array:
        return np.asarray((A.data != 0).any(axis=0), np.int64)

    def size(self, A: Matrix[FieldElement]) -> int:
        return min(1, len(A.data))

    def factor(self, A: Matrix[FieldElement]) -> Factorization[FieldElement]:
        padded = partial(pad, length=self.domain.degree)
        echelon = Echelon(self.domain.algebra, padded(A.data).copy())
        return ArrayFactorization(echelon, self, self.element, padded)

    def dependence(
        self, A: Matrix[FieldElement]
    ) -> tuple[RankProfile, Matrix[FieldElement]] | None:
        echelon = Echelon(self.domain.algebra, pad(A.data, self.domain.degree).copy())
        return rank_profile(echelon), self.wrap(echelon.dependence())


class _BinaryBlocks(CodeBlocks[FieldElement], ExtensionFieldBlocks):
    def __init__(self, domain: ExtensionField, F: Arithmetic) -> None:
        super().__init__(domain, F)
        self.K = Binary(sum(c << i for i, c in enumerate(domain.f)))

    def code(self, a: FieldElement) -> int:
        return sum(1 << i for i, c in enumerate(a.rep.to_list()) if c)

    def decoded(self, code: int) -> FieldElement:
        return self.domain.element(code)


class ExtensionField(ValueDomain[FieldElement], Field[FieldElement]):
    """GF(p)[name] modulo a monic irreducible polynomial, given by its coefficients."""

    def __init__(
        self, prime_field: PrimeField, f: tuple[int, ...], name: str, is_default: bool = False
    ) -> None:
        self.prime_field, self.f, self.name, self.degree = prime_field, f, name, len(f) - 1
        self._is_default = is_default
        self._is_packed = prime_field.p == 2 and 2 <= self.degree <= MAX_DEGREE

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
        kind = _BinaryBlocks if self._is_packed else ExtensionFieldBlocks
        return kind(self, self.prime_field.arithmetic)

    def prices(self, profile: Profile) -> Prices:
        kind = BinaryPrices if self._is_packed else FiniteFieldPrices
        return kind(profile, self.prime_field.p, self.degree)


@cache
def default_modulus(p: int, k: int) -> tuple[int, ...]:
    """Return Conway's polynomial where it is known, and else FLINT's sparse irreducible one."""
    return tuple(int(c) for c in fq_default_ctx(p, k).modulus().coeffs())


@once
def extension_field(p: int, f: tuple[int, ...], name: str) -> ExtensionField:
    return ExtensionField(prime_field(p), f, name, f == default_modulus(p, len(f) - 1))
