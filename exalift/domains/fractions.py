"""The field of fractions of an integral domain, such as K(x)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property
from random import Random
from typing import Any, Generic, NamedTuple, cast

from flint import fmpq

from exalift.core import Blocks, Field, IntegralDomain, Matrix, RankProfile, Ring
from exalift.core.element import E, F
from exalift.core.sampled import Presented
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.values import Value, ValueDomain, bracketed


class _Pair(NamedTuple):
    """A fraction in lowest terms, with a normalized denominator, as far as the ring can tell."""

    ring: IntegralDomain
    top: Any
    bottom: Any

    def is_zero(self) -> bool:
        return self.ring.is_zero(self.top)

    def __eq__(self, other: Any) -> bool:
        if self.bottom == other.bottom:
            return bool(self.top == other.top)
        return bool(self.top * other.bottom == other.top * self.bottom)

    def __neg__(self) -> _Pair:
        return _Pair(self.ring, self.ring.zero - self.top, self.bottom)

    def __add__(self, other: Any) -> _Pair:
        if self.bottom == other.bottom:
            return _reduced(self.ring, self.top + other.top, self.bottom)
        top = self.top * other.bottom + other.top * self.bottom
        return _reduced(self.ring, top, self.bottom * other.bottom)

    def __sub__(self, other: _Pair) -> _Pair:
        return self + -other

    def __mul__(self, other: Any) -> _Pair:
        return _reduced(self.ring, self.top * other.top, self.bottom * other.bottom)


def _reduced(ring: IntegralDomain, top: Any, bottom: Any) -> _Pair:
    if bottom == ring.one or ring.is_zero(top):
        return _Pair(ring, top, ring.one)
    if isinstance(ring, Presented):
        (top,), bottom = ring.cancelled([top], bottom)
        return _Pair(ring, top, bottom)
    common = ring.gcd(top, bottom)
    common = common * ring.unit(ring.exact_quo(bottom, common))
    return _Pair(ring, ring.exact_quo(top, common), ring.exact_quo(bottom, common))


class Ratio(Value, Generic[E]):
    """A fraction of two elements of a ring."""

    __slots__ = ()

    @property
    def numerator(self) -> E:
        return cast(E, self.rep.top)

    @property
    def denominator(self) -> E:
        return cast(E, self.rep.bottom)

    def __hash__(self) -> int:
        ring, top, bottom = self.rep
        if type(ring).gcd is IntegralDomain.gcd:
            return 0  # without lowest terms, equal fractions share nothing else
        return hash(top if bottom == ring.one else (top, bottom))


class _Blocks(Blocks[Ratio]):
    domain: FractionField

    def rank_profile(self, A: Matrix[Ratio], rng: Random) -> RankProfile | None:
        cleared = self.domain.clear_rows(A)[0]
        return cleared.blocks.rank_profile(cleared, rng)


class FractionField(ValueDomain[Ratio], Field[Ratio]):
    order = None
    element_type: type[Ratio] = Ratio

    def __init__(self, ring: IntegralDomain) -> None:
        self.ring = ring

    def __str__(self) -> str:
        if isinstance(self.ring, WithSymbols):
            return f"{self.ring.base}({','.join(map(str, self.ring.symbols))})"
        return f"Frac({self.ring})"

    def recipe(self) -> tuple[object, ...]:
        return "fraction_field", self.ring

    @property
    def characteristic(self) -> int:
        return characteristic_of(self.ring) or 0

    def fraction(self, top: Any, bottom: Any = None) -> Ratio:
        pair = _reduced(self.ring, top, self.ring.one if bottom is None else bottom)
        return self.element_type(self, pair)

    def from_int(self, n: int) -> Ratio:
        return self.fraction(self.ring.from_int(n))

    def root_of_unity(self, order: int) -> Ratio:
        return self.fraction(self.ring.root_of_unity(order))

    @cached_property
    def generators(self) -> Mapping[Hashable, Ratio]:
        return {key: self.fraction(value) for key, value in self.ring.generators.items()}

    def element(self, i: int) -> Ratio:
        if not (p := self.characteristic):
            return self.from_int(i)
        x, value = [*self.generators.values()][-1], self.zero
        for place in range(i.bit_length()):
            value += self.from_int(i // p**place % p) * x**place
        return value

    def inverse(self, a: Ratio) -> Ratio:
        return self.fraction(a.denominator, a.numerator)

    def size(self, a: Ratio) -> int:
        top = self.ring.size(a.numerator)
        return top and top + self.ring.size(a.denominator)

    def to_rational(self, a: Ratio) -> fmpq | None:
        return self.ring.to_rational(a.numerator) if a.denominator == self.ring.one else None

    def express(self, a: Ratio, target: Ring[F]) -> F:
        top = self.ring.express(a.numerator, target)
        if a.denominator == self.ring.one:
            return top
        return target.divide(top, self.ring.express(a.denominator, target))

    def embed(self, a: F, source: Ring[F]) -> Ratio:
        return self.fraction(source.express(a, self.ring))

    def show(self, a: Ratio) -> str:
        if a.denominator == self.ring.one:
            return str(a.numerator)
        return f"{bracketed(str(a.numerator), '+-/')}/{bracketed(str(a.denominator), '+-*/')}"

    def to_plain(self, a: Ratio) -> tuple[Any, Any]:
        return a.numerator, a.denominator

    def from_plain(self, data: tuple[Any, Any]) -> Ratio:
        return self.fraction(*data)

    @cached_property
    def blocks(self) -> Blocks[Ratio]:
        return _Blocks(self)

    @property
    def working_ring(self) -> IntegralDomain:
        return self.ring.working_ring

    def clear_rows(self, A: Matrix[Ratio]) -> tuple[Matrix, Matrix[Ratio] | None]:
        ring, entries, multipliers = self.ring, [], []
        for row in A.tolist():
            common = ring.one
            for a in row:
                if a.denominator != ring.one and a.denominator != common:
                    common = common * ring.exact_quo(a.denominator, ring.gcd(common, a.denominator))
            entries += [a.numerator * ring.exact_quo(common, a.denominator) for a in row]
            multipliers.append(common)
        cleared, more = ring.clear_rows(ring.blocks.pack(entries, A.shape))
        column = ring.blocks.pack(multipliers, (len(multipliers), 1))
        column = column if more is None else column.blocks.scale_rows(column, more)
        return cleared, column.to(self)

    def from_working(self, A: Matrix) -> Matrix[Ratio]:
        return self.ring.from_working(A).to(self)

    def lowest_terms(self, N: Matrix, d: Any) -> tuple[Matrix, Any]:
        return self.ring.lowest_terms(N, d)


def is_fraction_field(field: Ring, of: Ring) -> bool:
    return isinstance(field, FractionField) and field.ring is of
