"""Images of integer systems modulo primes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from exalift.core import Cost, Images, Matrix, Profile, Quotient, triplets
from exalift.core.sparse import is_worth_eliminating
from exalift.domains.integers.lifting import IntegerBounds
from exalift.domains.residues.images import PrimeSystem, Residues, lucky_part
from exalift.domains.residues.prices import prime_images
from exalift.domains.storage.sparse import laid_out
from exalift.kernels import hadamard, sparse_dets
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.remainders import Reducible

if TYPE_CHECKING:
    from exalift.domains.integers.ring import IntegerRing

#: Tightening the determinant's bound costs about as much as this many bits of images.
_TIGHTENING_BITS = 120


def _schedule(A: Matrix[fmpz]) -> sparse_dets.Schedule | None:
    rows, columns, values = triplets(A)
    return sparse_dets.schedule(rows, columns, values.data, A.shape[0])


class _System(PrimeSystem[fmpz]):
    def __init__(self, A: Matrix[fmpz], B: Matrix[fmpz], base: IntegerRing) -> None:
        (self._layout, stored), self._shape = laid_out(A), B.shape
        self._parts = [Reducible(M.data, M.entry_size) for M in (stored, B)]
        super().__init__(base, 1, math.prod(stored.shape) + math.prod(B.shape))
        is_sparse_det = not B.shape[1] and is_worth_eliminating(A)
        self._schedule = A.derived(_schedule) if is_sparse_det else None
        if self._schedule:
            groups = max(1, self.batch_length // sparse_dets.PRIMES_AT_ONCE)
            self.batch_length = groups * sparse_dets.PRIMES_AT_ONCE

    def solve_modulo(self, F: Modulus) -> Residues | None:
        if self._schedule and isinstance(F, Narrow):
            dets = self._schedule.dets(F, self._parts[0].shared_residues(F))
            X = F.zeros((len(dets), 0))
        else:
            dets, X = self._layout.solve_stack(F, *(part.residues(F) for part in self._parts))
        X, dets = X.reshape(len(X), -1), dets[:, None]
        return lucky_part(F, dets[:, 0] != 0, X, np.hstack([F.multiply(X, dets), dets]))

    def quotient(self, coordinates: Array) -> Quotient[fmpz]:
        numerator = self.base.blocks.from_integers(coordinates[:-1].reshape(self._shape))
        return Quotient(numerator, fmpz(coordinates.item(-1)))


class IntegerImages(IntegerBounds, Images[fmpz, fmpz]):
    def system(self, A: Matrix[fmpz], B: Matrix[fmpz]) -> PrimeSystem[fmpz]:
        return _System(A, B, self.base)

    def price(self, profile: Profile, precision: int) -> Cost:
        return prime_images(profile, 1, precision)

    def det_size(self, A: Matrix[fmpz], known: int) -> int:
        size = super().det_size(A, known)
        if size - known > _TIGHTENING_BITS and A.shape[0] > 32 and not is_worth_eliminating(A):
            return min(size, hadamard.tight_det_bits(A.dense().data) or size)
        return size
