"""Images over K[x1..xk]: a grid of points for each prime, with the coefficients as coordinates.

A finite field with enough points needs only its own prime. Any other is extended to the integers,
where a few primes in the lanes cost less than one extension field.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, cast

import numpy as np
from flint import fmpq, fmpz

from exalift.core import Bounds, Cost, Images, Matrix, Profile, Quotient
from exalift.core.matrix import Shape
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.black_box import SparseInterpolation
from exalift.domains.multivariate.bulk import Ground, integer_terms, quotient, rational_terms
from exalift.domains.multivariate.prices import MultivariatePrices, has_enough_points
from exalift.domains.residues.grids import GridImage, GridSystem
from exalift.kernels.arrays import Array
from exalift.kernels.grids import Grid
from exalift.kernels.integers import INTEGERS, symmetric
from exalift.kernels.limbs import bit_length
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.polynomial_systems import PolynomialSystem

if TYPE_CHECKING:
    from exalift.domains.multivariate.generic import MultiPoly, Multivariate

#: A growth beyond every modulus, so that only a product proves an answer that was found early.
_UNBOUNDED = 1 << 30


class Lifted:
    """A system over the integers, whose rows were multiplied by `scale` in all, and its grid."""

    def __init__(self, system: PolynomialSystem, scale: int, ground: Ground) -> None:
        self.system, self.scale, self.ground = system, scale, ground
        counted = system.symbols - bool(ground.f)
        self.grid = Grid(*system.degrees(counted), counted)
        #: It reduces a polynomial in the root, if there is one, modulo f.
        self.reduction = ground.powers(self.grid.degrees[-1] + 1).T if ground.f else None
        self.is_in_own_field = has_enough_points(ground.p, max(self.grid.degrees))

    @staticmethod
    def of(A: Matrix[MultiPoly], B: Matrix[MultiPoly], ground: Ground) -> Lifted:
        terms, scale = integer_terms(A, B)
        return Lifted(PolynomialSystem(terms, *B.shape), scale, ground)

    @property
    def is_faithful(self) -> bool:
        """Whether the matrix is nonsingular if the lifted one is so at a point."""
        return not self.ground.f and (self.is_in_own_field or not self.ground.p)

    @property
    def bounds(self) -> Bounds:
        if self.is_in_own_field:
            return Bounds(*[self.ground.p.bit_length()] * 2)
        table = self.reduction
        more = 0 if table is None else bit_length(table) + table.shape[1].bit_length()
        return Bounds(*(bits + more for bits in self.system.bits))

    def images(self, ring: Multivariate, A: Matrix[MultiPoly] | None) -> GridSystem[MultiPoly]:
        """If A is given, a round is lucky only once an image of A itself is nonsingular."""
        return (_OwnFieldSystem if self.is_in_own_field else _System)(ring, self, A)


class _System(GridSystem["MultiPoly"]):
    def __init__(self, ring: Multivariate, lifted: Lifted, A: Matrix[MultiPoly] | None) -> None:
        self._ring, self._ground, self._lifted, self._A = ring, lifted.ground, lifted, A
        self._luck: dict[int, bool] = {}
        super().__init__(ZZ, lifted.system, lifted.grid)

    def is_lucky(self, round: int) -> bool:
        if self._A is None:
            return super().is_lucky(round)
        for earlier in range(round + 1):
            if earlier not in self._luck:
                self._luck[earlier] = _shows_nonsingular(self._A, Random(earlier))
            if self._luck[earlier]:
                return True
        return False

    def coefficients(self, round: int, values: Array) -> Array:
        rows = super().coefficients(round, values)
        if (table := self._lifted.reduction) is None:
            return rows
        F, outputs = self.arithmetic(round), rows.shape[1]
        reduced = F.matmul(F.from_integers(table), rows.reshape(-1, table.shape[1], outputs))
        return reduced.reshape(-1, outputs)

    @cached_property
    def _monomials(self) -> Grid:
        grid = self.grid
        return Grid(grid.degrees[:-1], grid.total) if self._ground.f else grid

    def quotient(self, coefficients: Array) -> Quotient[MultiPoly]:
        shape, ring, scale = (self.system.n, self.system.sides), self._ring, self._lifted.scale
        x = quotient(ring, self._monomials.exponents, coefficients, shape)
        if scale == 1:
            return x
        factor = ring.from_rational(fmpq(1, scale))
        return Quotient(x.numerator * factor, x.denominator * factor)

    def solution(self, images: Sequence[GridImage]) -> tuple[Matrix[fmpz], fmpz]:
        """The first coordinates are the degrees of the monomials that the others belong to."""
        (U, M), grid = super().solution(images), self._monomials
        return ZZ.blocks.wrap(np.array([*grid.degrees, grid.total])[:, None]).vstack(U), M


class _OwnFieldSystem(_System):
    """One round gives the answer itself, which is then known modulo as high a power as is asked."""

    def __init__(self, ring: Multivariate, lifted: Lifted, A: Matrix[MultiPoly] | None) -> None:
        self.round_size = 2 * lifted.ground.p.bit_length() + 128
        super().__init__(ring, lifted, A)
        self.batch_length = 1

    def arithmetic(self, round: int) -> Modulus:
        return modulus(self._ground.p)

    def size(self, images: Sequence[GridImage]) -> int:
        return 1 + int(self.round_size) * len(self.whole_rounds(images))

    def combined(self, residues: list[tuple[Modulus, Array]]) -> tuple[Array, fmpz]:
        F, row = residues[0]
        return symmetric(F.to_integers(row[0]), F.p), fmpz(1) << int(self.round_size) * len(
            residues
        )


def _shows_nonsingular(A: Matrix[MultiPoly], rng: Random) -> bool:
    profile = A.blocks.any_profile(A, rng)
    return profile is not None and len(profile.columns) == A.shape[0]


class MultivariateImages(Images["MultiPoly", fmpz]):
    ring: Multivariate

    def __init__(self, ring: Multivariate, ground: Ground) -> None:
        super().__init__(ring, ZZ)
        self.ground, self.interpolation = ground, SparseInterpolation.of(ring, ground)

    def system(self, A: Matrix[MultiPoly], B: Matrix[MultiPoly]) -> GridSystem[MultiPoly]:
        lifted = Lifted.of(A, B, self.ground)
        return lifted.images(self.ring, None if lifted.is_faithful else A)

    def bounds(self, A: Matrix[MultiPoly], B: Matrix[MultiPoly]) -> Bounds:
        return Lifted.of(A, B, self.ground).bounds

    def expected(self, profile: Profile) -> Bounds:
        return Bounds(*[cast(MultivariatePrices, profile.prices).image_bits(self.ground)] * 2)

    def price(self, profile: Profile, precision: int) -> Cost:
        return cast(MultivariatePrices, profile.prices).images(self.ground, precision)

    def height(self, A: Matrix[MultiPoly]) -> int:
        """Measure the coefficients once they are over one denominator."""
        if self.ring.base is ZZ:  # spares the exponents of a long answer
            coefficients = (c for _, _, a in A.nonzeros() for c in a.rep.coeffs())
            return max((int(c.bit_length()) for c in coefficients), default=0)
        terms, bottoms = rational_terms(A)
        if bottoms is None:
            return bit_length(terms.coefficients)
        factors = math.lcm(*set(bottoms.tolist())) // bottoms.astype(object)
        return bit_length(INTEGERS.multiply(terms.coefficients, factors))

    def growth(self, A: Matrix[MultiPoly], B: Matrix[MultiPoly]) -> int:
        """A congruence bounds A N - d B only where the coordinates are the coefficients."""
        if self.ground.p or self.ground.f or any(rational_terms(M)[1] is not None for M in (A, B)):
            return _UNBOUNDED
        return ZZ.carry(A.shape[1] * max(A.entry_size, B.entry_size))

    def assemble(self, Y: Matrix[fmpz], denominator: fmpz, shape: Shape) -> Quotient[MultiPoly]:
        """The coordinates are integers, so a denominator marks a guess that is wrong."""
        ring, first = self.ring, len(self.ring.symbols) + 1
        if denominator != 1:
            return Quotient(ring.blocks.zeros(shape), ring.zero)
        *degrees, total = map(int, Y.data[:first, 0])
        coefficients = Y.data[first:].reshape(-1, math.prod(shape) + 1)
        return quotient(ring, Grid(degrees, total).exponents, coefficients, shape)
