"""Matrices over a number field: polynomial matrices, reduced after each product."""

from __future__ import annotations

from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np

from exalift.core import Blocks, Matrix, RankProfile
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.polynomials.integer import profile_at
from exalift.domains.polynomials.rational.blocks import RationalPlaneBlocks, planes
from exalift.kernels import limbs
from exalift.kernels.algebra import flattened
from exalift.kernels.arrays import Array
from exalift.kernels.integers import INTEGERS

if TYPE_CHECKING:
    from exalift.domains.number_fields.generic.ring import AlgebraicField

#: From so many long entries for each degree on, a factor is applied as its matrix.
_LEAST_ENTRIES = 30


class NumberFieldBlocks(RationalPlaneBlocks):
    domain: AlgebraicField

    def reduced(self, product: Matrix) -> Matrix:
        return self.inner.wrap(self.domain.divisor.remainder(product.data))

    def scale(self, A: Matrix[AlgebraicNumber], c: AlgebraicNumber) -> Matrix[AlgebraicNumber]:
        by_arrays = c.degree() < 1 or (self.domain.is_monic and A.data.top.data.dtype != object)
        if by_arrays:
            return super().scale(A, c)
        field, (top, bottom), count = self.domain, A.data, A.shape[0] * A.shape[1]
        is_integral = field.is_monic and bottom is None and c.rep.denom() == 1
        if not is_integral or count < _LEAST_ENTRIES * field.degree:
            return Blocks.scale(self, A, c)
        times_c = flattened(INTEGERS, planes(self.pack([c], (1, 1))), field.divisor.coefficients)
        product = INTEGERS.matmul(times_c[:, : len(top.data)], top.data.reshape(-1, count))
        return self.from_planes(product.reshape(-1, *A.shape))

    def scale_rows(self, A: Matrix[AlgebraicNumber], factors: Matrix[AlgebraicNumber]) -> Matrix:
        if self.domain.is_monic:
            return super().scale_rows(A, factors)
        return Blocks.scale_rows(self, A, factors)

    def matmul(self, A: Matrix[AlgebraicNumber], B: Matrix[AlgebraicNumber]) -> Matrix:
        return super().matmul(A, B) if self.domain.is_monic else Blocks.matmul(self, A, B)

    def multiplier(self, A: Matrix[AlgebraicNumber]) -> Any:
        return super().multiplier(A) if self.domain.is_monic else A.__matmul__

    def sizes(self, A: Matrix[AlgebraicNumber]) -> Array:
        coefficients = A.data.top.data
        if coefficients.dtype == object:
            return np.asarray(limbs.bit_lengths(coefficients).max(axis=0, initial=0))
        high, low = (coefficients.max(axis=0, initial=0), coefficients.min(axis=0, initial=0))
        return np.maximum(limbs.bit_lengths(high), limbs.bit_lengths(low))

    def size(self, A: Matrix[AlgebraicNumber]) -> int:
        return limbs.bit_length(A.data.top.data)

    def line_sizes(self, A: Matrix[AlgebraicNumber]) -> tuple[Array, Array]:
        return Blocks.line_sizes(self, A)

    def rank_profile(self, A: Matrix[AlgebraicNumber], rng: Random) -> RankProfile:
        return profile_at(self.cleared(A)[0].data, *self.domain.random_root(rng))
