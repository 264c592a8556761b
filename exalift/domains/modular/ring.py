"""Z/n, for an n that is not prime. It is never factored."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

from flint import fmpq, fmpz, fmpz_mod_ctx, nmod

from exalift.core import Matrix, Prices, Profile, ResidueRing, Ring
from exalift.core.errors import InputError, excerpt
from exalift.domains.finite.prime import Residue, prime_field
from exalift.domains.integers.ring import ZZ
from exalift.domains.modular.blocks import ModularBlocks
from exalift.domains.values import ValueDomain, ValueRing, once


class IntegersModulo(ValueRing[Residue], ResidueRing[Residue]):
    cover = ZZ

    def __init__(self, n: int) -> None:
        self.n, self.modulus = n, fmpz(n)
        self._make: Any = (lambda a: nmod(a, n)) if n < 1 << 64 else fmpz_mod_ctx(n)

    def __str__(self) -> str:
        return f"ZZ/{self.modulus}"

    def recipe(self) -> tuple[object, ...]:
        return "integers_modulo", self.n

    def from_int(self, n: int) -> Residue:
        return Residue(cast("ValueDomain[Residue]", self), self._make(n))

    def is_zero(self, a: Residue) -> bool:
        return not int(a)

    def divide(self, a: Residue, b: Residue) -> Residue:
        if self.modulus.gcd(int(b)) != 1:
            raise InputError(f"division by {excerpt(b)}, which is no unit of {self}")
        return a * self.from_int(pow(int(b), -1, self.n))

    def to_rational(self, a: Residue) -> fmpq:
        return fmpq(int(a))

    def show(self, a: Residue) -> str:
        return str(fmpz(int(a)))

    def to_plain(self, a: Residue) -> int:
        return int(a)

    def from_plain(self, data: int) -> Residue:
        return self.from_int(data)

    def lift(self, A: Matrix[Residue]) -> Matrix[fmpz]:
        return ZZ.blocks.wrap(A.dense().data)

    def reduce(self, A: Matrix[fmpz]) -> Matrix[Residue]:
        return self.blocks.convert(A.dense())

    @cached_property
    def blocks(self) -> ModularBlocks:
        return ModularBlocks(self)

    def prices(self, profile: Profile) -> Prices:
        return _Prices(profile, self.n.bit_length())


class _Prices(Prices):
    """Those of the integers of the modulus's length."""

    def __init__(self, profile: Profile, bits: int) -> None:
        super().__init__(profile)
        self._bits, self._integers = bits, ZZ.prices(profile)

    def element(self, size: float) -> float:
        return super().element(1) + self._integers.element(self._bits)

    def element_bytes(self, size: float) -> float:
        return self._integers.element_bytes(self._bits)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        return self._integers.product(rows, inner, columns, self._bits)


@once
def integers_modulo(n: int) -> Ring[Residue]:
    if n < 2:
        raise InputError(f"the modulus must be at least 2, not {excerpt(fmpz(n))}")
    return prime_field(n) if fmpz(n).is_probable_prime() else IntegersModulo(n)
