"""Images over a number field with a monic f, whatever its factors modulo p."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from exalift.core import Cost, Images, Matrix, Profile, Quotient
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.lifting import NumberFieldBounds, algebra_modulo
from exalift.domains.number_fields.generic.prices import algebra_images
from exalift.domains.polynomials.rational.blocks import planes
from exalift.domains.residues.images import PrimeSystem, Residues
from exalift.domains.storage.sparse import laid_out
from exalift.kernels.algebra import Algebra, ZeroDivisor
from exalift.kernels.arrays import Array, pad
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus
from exalift.kernels.remainders import Reducible

if TYPE_CHECKING:
    from exalift.domains.number_fields.generic.ring import AlgebraicField


def _eliminate(field: AlgebraicField, F: Modulus, W: Array) -> tuple[Algebra, Echelon] | None:
    """Eliminate modulo p and f, or give up on p. Only finitely many primes fail if det A != 0."""
    algebra = algebra_modulo(field, F)
    try:
        echelon = Echelon(algebra, pad(W, field.degree).copy())
    except ZeroDivisor:
        return None
    return (algebra, echelon) if echelon.is_invertible else None


class NumberFieldSystem(PrimeSystem[AlgebraicNumber]):
    def __init__(self, A: Matrix, B: Matrix, field: AlgebraicField, order: int = 1) -> None:
        self.field, self.shape, (self.layout, stored) = field, B.shape, laid_out(A)
        self.parts = [Reducible(planes(M), M.entry_size) for M in (stored, B)]
        super().__init__(ZZ, order, math.prod(stored.shape) + math.prod(B.shape), field.degree)

    def solve_modulo(self, F: Modulus) -> Residues | None:
        left, right = (part.residues(F) for part in self.parts)
        lucky, solutions, ratios = [], [], []
        for s in range(len(F.primes)):
            if found := _eliminate(self.field, F.slices([s]), left[s]):
                algebra, echelon = found
                det, X = echelon.det(), echelon.solve(pad(right[s], self.field.degree))
                X = X.reshape(len(X), math.prod(self.shape))
                lucky.append(s)
                solutions.append(X.ravel())
                ratios.append(np.hstack([algebra.scale(det, X), det[:, None]]).ravel())
        return Residues(F.slices(lucky), np.array(solutions), np.array(ratios)) if lucky else None

    def quotient(self, coordinates: Array) -> Quotient[AlgebraicNumber]:
        rows = coordinates.reshape(self.field.degree, -1)
        numerator = self.field.blocks.from_planes(rows[:, :-1].reshape(len(rows), *self.shape))
        return Quotient(numerator, self.field.from_coefficients(rows[:, -1].tolist()))


class NumberFieldImages(NumberFieldBounds, Images[AlgebraicNumber, fmpz]):
    def system(self, A: Matrix, B: Matrix) -> PrimeSystem[AlgebraicNumber]:
        return NumberFieldSystem(A, B, self.ring)

    def price(self, profile: Profile, precision: int) -> Cost:
        return algebra_images(profile, self.ring.degree, precision)
