"""Number fields QQ[a]/(f)."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from exalift.core import Adic, Field, Images, Matrix, NotInDomain, Prices, Profile, Ring
from exalift.core.element import F
from exalift.core.errors import excerpt
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.generic.blocks import NumberFieldBlocks
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.prices import NumberFieldPrices
from exalift.domains.values import OverBase, ValueDomain, horner, once, show_polynomial
from exalift.kernels import integers
from exalift.kernels.integers import INTEGERS
from exalift.kernels.polynomials import Divisor
from exalift.kernels.primes import random_prime


class AlgebraicField(ValueDomain[AlgebraicNumber], Field[AlgebraicNumber]):
    """QQ[symbol]/(f), for an irreducible f with coprime integer coefficients."""

    characteristic = 0
    order = None
    #: Whether its generators are known as complex numbers, so that it can join another such field.
    is_embedded = False

    def __init__(self, f: fmpz_poly, symbol: Hashable) -> None:
        self._f, self.symbol, self._modulus = f, symbol, fmpq_poly(f)
        self.degree: int = f.degree()
        self.is_monic = bool(f.leading_coefficient() == 1)
        self._last_inverse = self.one, self.one

    @property
    def polynomial(self) -> fmpz_poly:
        """The defining polynomial, which for a cyclotomic field is the cyclotomic one."""
        return fmpz_poly(self._f.coeffs())

    def __str__(self) -> str:
        return f"QQ[{self.symbol}]/({show_polynomial(self._f.coeffs(), self.symbol)})"

    def recipe(self) -> tuple[object, ...]:
        return "algebraic_field", tuple(map(int, self._f.coeffs())), self.symbol

    def remainder(self, rep: fmpq_poly) -> fmpq_poly:
        if rep.degree() < self.degree:
            return rep
        if self.is_monic:  # several times faster than division over QQ
            return fmpq_poly(rep.numer() % self._f, rep.denom())
        return rep % self._modulus

    @cached_property
    def divisor(self) -> Divisor:
        return Divisor(INTEGERS, INTEGERS.array(self._f.coeffs()))

    def from_coefficients(self, coefficients: Sequence[Any]) -> AlgebraicNumber:
        return AlgebraicNumber(self, self.remainder(fmpq_poly(list(coefficients))))

    def from_int(self, n: int) -> AlgebraicNumber:
        return AlgebraicNumber(self, fmpq_poly([n]))

    def from_rational(self, q: fmpq) -> AlgebraicNumber:
        return AlgebraicNumber(self, fmpq_poly([q]))

    @cached_property
    def generators(self) -> Mapping[Hashable, AlgebraicNumber]:
        return {self.symbol: self.from_coefficients([0, 1])}

    def inverse(self, a: AlgebraicNumber) -> AlgebraicNumber:
        return AlgebraicNumber(self, a.rep.xgcd(self._modulus)[1])

    def exact_quotients(
        self, values: list[AlgebraicNumber], b: AlgebraicNumber
    ) -> list[AlgebraicNumber]:
        """Elimination divides row after row by one pivot, so its inverse is kept."""
        known, inverse = self._last_inverse
        if known is not b:
            self._last_inverse = b, (inverse := self.inverse(b))
        return [a * inverse for a in values]

    def divide(self, a: AlgebraicNumber, b: AlgebraicNumber) -> AlgebraicNumber:
        return a * self.inverse(b) if b else super().divide(a, b)

    def size(self, a: AlgebraicNumber) -> int:
        return int(a.rep.numer().height_bits())

    def to_rational(self, a: AlgebraicNumber) -> fmpq | None:
        return a.rep[0] if a.degree() < 1 else None

    def express(self, a: AlgebraicNumber, target: Ring[F]) -> F:
        if a.degree() < 1:
            return target.from_rational(a.rep[0])
        if target is self or isinstance(target, OverBase) or self.symbol not in target.generators:
            return super().express(a, target)
        image = target.generators[self.symbol]
        if not target.is_zero(horner([target(c) for c in self._f.coeffs()], image, target)):
            raise NotInDomain(f"{excerpt(a)} of {self} is not in {target}")
        return horner([target.from_rational(c) for c in a.coeffs()], image, target)

    def show(self, a: AlgebraicNumber) -> str:
        return show_polynomial(a.coeffs(), self.symbol)

    def to_plain(self, a: AlgebraicNumber) -> tuple[fmpq, ...]:
        return tuple(a.coeffs())

    def from_plain(self, data: Sequence[fmpq]) -> AlgebraicNumber:
        return self.from_coefficients(data)

    def random_root(self, rng: Random) -> tuple[int, int]:
        """Return a prime and a simple root of f modulo it. About `degree` tries suffice."""
        while True:
            f = nmod_poly(self._f, p := random_prime(rng))
            roots = [int(root) for root, count in f.roots() if count == 1]
            if roots and f.degree() == self.degree:
                return p, roots[0]

    @cached_property
    def blocks(self) -> NumberFieldBlocks:
        return NumberFieldBlocks(self)

    @cached_property
    def working_ring(self) -> AlgebraicField:
        """The same field in the generator c a, for the leading coefficient c, which is integral."""
        if self.is_monic:
            return self
        *lower, c = self._f.coeffs()
        f = [a * c ** (self.degree - 1 - i) for i, a in enumerate(lower)]
        return algebraic_field((*map(int, f), 1), f"{self.symbol}_")

    def _rescaled(self, A: Matrix, target: AlgebraicField, ratio: fmpq) -> Matrix:
        step = fmpq_poly([0, ratio])
        entries = [AlgebraicNumber(target, a.rep(step)) for a in A.entries()]
        return target.blocks.pack(entries, A.shape)

    def clear_rows(self, A: Matrix[AlgebraicNumber]) -> tuple[Matrix, Matrix | None]:
        if self.is_monic:
            return self.blocks.clear_rows(A)
        moved = self._rescaled(A, self.working_ring, fmpq(1, self._f.leading_coefficient()))
        cleared, multipliers = self.working_ring.clear_rows(moved)
        return cleared, None if multipliers is None else multipliers.to(self)

    def from_working(self, A: Matrix) -> Matrix[AlgebraicNumber]:
        return A if self.is_monic else self._rescaled(A, self, fmpq(self._f.leading_coefficient()))

    def lowest_terms(self, N: Matrix, d: AlgebraicNumber) -> tuple[Matrix, AlgebraicNumber]:
        """Make the denominator a positive integer, with one inversion in the field."""
        # 1/d is scale / denominator, where scale has integer coefficients.
        inverse = d.domain.inverse(d).rep if d.degree() > 0 else 1 / d.rep
        scale, denominator = AlgebraicNumber(d.domain, fmpq_poly(inverse.numer())), inverse.denom()
        N = self.from_working(N if scale == 1 else N * scale)
        row, common = self.blocks.cleared(N.reshape(1, N.shape[0] * N.shape[1]))
        denominator = denominator * (1 if common is None else common.item(0))
        coefficients, divisor = row.data.reshape(len(row.data), *N.shape), denominator
        for value in coefficients.ravel().tolist():
            if divisor == 1:
                break
            divisor = divisor.gcd(value)
        if divisor != 1:
            coefficients = integers.floor_divide(coefficients, divisor)[0]
        reduced = self.from_rational(fmpq(denominator // divisor))
        return self.blocks.from_planes(coefficients), reduced

    @cached_property
    def root_bound(self) -> int:
        """No root of the monic f is larger in absolute value (Fujiwara)."""
        lower = enumerate(reversed(self._f.coeffs()[:-1]), 1)
        return 2 * max(int(abs(c).root(i)) + 1 for i, c in lower)

    @cached_property
    def embedding_bits(self) -> int:
        """An element at most H in every embedding has coefficients below H * 2^embedding_bits.

        In Lagrange's formula, f / (z - root) has coefficients of at most |f|_1, and |f'(root)| is
        at least the discriminant over the values of f' at the other roots.
        """
        f = self._f.coeffs()
        slope = sum(j * abs(c) * fmpz(self.root_bound) ** (j - 1) for j, c in enumerate(f) if j)
        top = self.degree * sum(map(abs, f)) * fmpz(slope) ** (self.degree - 1)
        discriminant = abs(self._f.resultant(self._f.derivative()))
        return int((top // discriminant + 1).bit_length())

    @cached_property
    def product_bits(self) -> int:
        """A product's coefficients are at most 2^product_bits times those of its factors."""
        total, power = [0] * self.degree, fmpz_poly([1])
        for _ in range(2 * self.degree - 1):
            total = [t + abs(int(power[i])) for i, t in enumerate(total)]
            power = power.left_shift(1) % self._f
        return math.ceil(math.log2(self.degree * max(total)))

    @cached_property
    def adic(self) -> Adic[AlgebraicNumber]:
        from exalift.domains.number_fields.generic.lifting import NumberFieldAdic

        return NumberFieldAdic(self, ZZ)

    @cached_property
    def images(self) -> Images[AlgebraicNumber]:
        from exalift.domains.number_fields.generic.images import NumberFieldImages

        return NumberFieldImages(self, ZZ)

    def prices(self, profile: Profile) -> Prices:
        return NumberFieldPrices(profile, self.degree, splits=False)


@once
def algebraic_field(f: tuple[int, ...], symbol: Hashable) -> AlgebraicField:
    return AlgebraicField(fmpz_poly(list(f)), symbol)
