"""Lifting over a number field with a monic f, whatever its factors modulo p."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING

from flint import fmpz

from exalift.core import Adic, Bounds, Cost, Lifting, Matrix, Modular, Profile, Quotient
from exalift.core.matrix import Shape
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.prices import algebra_lifting
from exalift.domains.polynomials.rational.blocks import planes
from exalift.domains.residues.prices import residue_lifting
from exalift.domains.storage.sparse import laid_out
from exalift.kernels import hadamard, integers
from exalift.kernels.algebra import Algebra, flattened
from exalift.kernels.arrays import pad
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.primes import prime_stream

if TYPE_CHECKING:
    from exalift.domains.number_fields.generic.ring import AlgebraicField

#: Up to this order, lifting runs on an integer matrix with a row for each coordinate.
_FLAT_ORDER = 4096


class NumberFieldBounds(Modular[AlgebraicNumber, fmpz]):
    ring: AlgebraicField

    def bounds(self, A: Matrix[AlgebraicNumber], B: Matrix[AlgebraicNumber]) -> Bounds:
        layout, stored = laid_out(A)
        sizes = (hadamard.magnitudes(planes(M), self.ring.root_bound) for M in (stored, B))
        return Bounds(*(bits + self.ring.embedding_bits for bits in layout.cramer_bits(*sizes)))

    def expected(self, profile: Profile) -> Bounds:
        spread = profile.n * (self.ring.degree - 1) * math.log2(self.ring.root_bound)
        det = math.ceil(profile.prices.minor_size(profile.n) + spread)
        return Bounds(max(1, round(det - profile.mean_size)) + profile.rhs_size, det)

    def reduced(self, bounds: Bounds) -> Bounds:
        """The denominator divides the norm of det A, a product of `degree` conjugates."""
        others = (self.ring.degree - 1) * bounds.denominator
        return Bounds(bounds.numerator + others, bounds.denominator + others)

    def growth(self, A: Matrix[AlgebraicNumber], B: Matrix[AlgebraicNumber]) -> int:
        return ZZ.carry(A.shape[1]) + self.ring.product_bits

    def assemble(
        self, Y: Matrix[fmpz], denominator: fmpz, shape: Shape
    ) -> Quotient[AlgebraicNumber]:
        coefficients = Y.data.reshape(Y.data.size // max(1, math.prod(shape)), *shape)
        return Quotient(self.ring.blocks.from_planes(coefficients), self.ring(denominator))


def algebra_modulo(field: AlgebraicField, F: Modulus) -> Algebra:
    return Algebra(F, F.array(field.polynomial.coeffs()))


class _FlatLifting:
    """The lifting of the integer matrix by which A acts on coordinates."""

    def __init__(self, adic: NumberFieldAdic, inner: Lifting[fmpz, fmpz]) -> None:
        self._adic, self._inner, self.modulus = adic, inner, inner.modulus
        self.digit, self.advance = inner.digit, inner.advance
        self.join, self.probe = inner.join, inner.probe

    def residue(self, B: Matrix[AlgebraicNumber]) -> object:
        return self._inner.residue(self._adic.coordinates(B))


class NumberFieldAdic(NumberFieldBounds, Adic[AlgebraicNumber, fmpz]):
    def primes(self, rng: Random) -> Iterator[fmpz]:
        return (fmpz(prime_stream().at(i)) for i in itertools.count())

    def inverse(self, A: Matrix[AlgebraicNumber], prime: fmpz) -> Matrix[AlgebraicNumber] | None:
        F = modulus(int(prime))
        if (inverse := algebra_modulo(self.ring, F).inverse(F.from_integers(planes(A)))) is None:
            return None
        return self.reduce(self.ring.blocks.from_planes(F.to_integers(inverse)), prime)

    def liftings(
        self, A: Matrix[AlgebraicNumber], columns: int, precision: int
    ) -> Iterator[Lifting[AlgebraicNumber, fmpz] | None]:
        if A.shape[0] * self.ring.degree <= _FLAT_ORDER:
            flat = ZZ.blocks.wrap(flattened(INTEGERS, planes(A), self.ring.divisor.coefficients))
            for lifting in ZZ.adic.liftings(flat, columns, precision):
                yield None if lifting is None else _FlatLifting(self, lifting)

    def reduce(self, A: Matrix[AlgebraicNumber], modulus: fmpz) -> Matrix[AlgebraicNumber]:
        return self.ring.blocks.from_planes(integers.symmetric(planes(A), modulus))

    def divide(self, A: Matrix[AlgebraicNumber], modulus: fmpz) -> Matrix[AlgebraicNumber]:
        return self.ring.blocks.from_planes(integers.floor_divide(planes(A), modulus)[0])

    def coordinates(self, A: Matrix[AlgebraicNumber]) -> Matrix[fmpz]:
        degree, (rows, columns) = self.ring.degree, A.shape
        return ZZ.blocks.wrap(pad(planes(A), degree).reshape(degree * rows, columns))

    def price(self, profile: Profile, precision: int) -> Cost:
        if (order := profile.n * self.ring.degree) > _FLAT_ORDER:
            return algebra_lifting(profile, self.ring.degree, precision)
        size = profile.size + self.ring.product_bits
        return residue_lifting(order, 1, size, profile.rhs_columns, precision)[1]
