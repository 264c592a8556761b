"""QQ, the rational numbers."""

from __future__ import annotations

from functools import cached_property
from random import Random

from flint import fmpq, fmpz

from exalift.core import Field, IntegralDomain, Matrix, RankProfile, Ring
from exalift.core.element import F
from exalift.domains.integers.ring import ZZ
from exalift.domains.rationals.blocks import RationalBlocks
from exalift.domains.storage.sparse import FractionBlocks
from exalift.domains.values import BuiltIn
from exalift.kernels.fractions import lowest_terms


class _Blocks(RationalBlocks[fmpq]):
    def split(self, a: fmpq) -> tuple[fmpz, int]:
        return a.p, int(a.q)

    def merge(self, top: fmpz, bottom: int) -> fmpq:
        return fmpq(top, bottom)

    def exact_quo(self, A: Matrix[fmpq], d: fmpq) -> Matrix[fmpq]:
        """Integers over one denominator, as solutions are, come to lowest terms all together."""
        top, bottom = A.data
        if bottom is not None or d.q != 1:
            return super().exact_quo(A, d)
        tops, bottoms = lowest_terms((top if d > 0 else -top).data, abs(d.p))
        return self.wrap(ZZ.blocks.wrap(tops), bottoms)

    def rank_profile(self, A: Matrix[fmpq], rng: Random) -> RankProfile:
        return ZZ.blocks.rank_profile(self.cleared(A)[0], rng)

    @cached_property
    def sparse(self) -> FractionBlocks[fmpq]:
        return FractionBlocks(self)


class RationalField(BuiltIn[fmpq], Field[fmpq]):
    characteristic = 0
    order = None

    def __str__(self) -> str:
        return "QQ"

    def recipe(self) -> tuple[object, ...]:
        return ("rationals",)

    def from_int(self, n: int) -> fmpq:
        return fmpq(n)

    def from_rational(self, q: fmpq) -> fmpq:
        return q

    def to_rational(self, a: fmpq) -> fmpq:
        return a

    def express(self, a: fmpq, target: Ring[F]) -> F:
        return target.from_rational(a)

    def inverse(self, a: fmpq) -> fmpq:
        return 1 / a

    def power(self, a: fmpq, exponent: int) -> fmpq:
        return a**exponent

    def size(self, a: fmpq) -> int:
        return a.p.bit_length()

    def element(self, i: int) -> fmpq:
        return fmpq(-i // 2 if i % 2 else i // 2)

    @cached_property
    def blocks(self) -> _Blocks:
        return _Blocks(self, ZZ.blocks)

    @property
    def working_ring(self) -> IntegralDomain:
        return ZZ

    def clear_rows(self, A: Matrix[fmpq]) -> tuple[Matrix, Matrix[fmpq] | None]:
        top, common = self.blocks.cleared(A.dense())
        return top, None if common is None else self.blocks.from_integers(common)


QQ = RationalField()
