"""Lifting and images over ZZ."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from random import Random

import numpy as np
from flint import fmpz

from exalift.core.matrix import Matrix
from exalift.core.modular import Adic, Bounds, Images, Lifting, Modular
from exalift.core.prices import Cost
from exalift.core.problem import Quotient
from exalift.core.profile import Profile
from exalift.core.sparse import is_worth_eliminating
from exalift.domains import costs
from exalift.domains.integers import ZZ
from exalift.domains.prime_images import PrimeSystem, Residues, lucky_part
from exalift.domains.residue_lifting import primes_in_modulus, residue_liftings
from exalift.domains.sparse_blocks import laid_out
from exalift.kernels import hadamard
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus, Narrow, modulus
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import Reducible

#: Tightening the determinant's bound costs about as much as this many bits of images.
_TIGHTENING_BITS = 120


class _IntegerBounds(Modular[fmpz, fmpz]):
    def bounds(self, A: Matrix[fmpz], B: Matrix[fmpz]) -> Bounds:
        layout, stored = laid_out(A)
        return Bounds(*layout.cramer_bits(stored.data, B.data))

    def expected(self, profile: Profile) -> Bounds:
        det = math.ceil(profile.prices.minor_size(profile.n))
        return Bounds(max(1, round(det - profile.mean_size)) + profile.rhs_size, det)


class _Operators:
    order = 1

    def __init__(self, A: Matrix[fmpz]) -> None:
        self._layout, stored = laid_out(A)
        self._integers = Reducible(stored.data, A.entry_size)
        self.norm = self._layout.longest_row << A.entry_size

    def coordinates(self, B: Matrix[fmpz]) -> Array:
        return np.asarray(B.dense().data)

    def inverse(self, F: Narrow) -> tuple[Array, Callable[[Array], Array]]:
        return self._layout.invert_stack(F, self._integers.residues(F))

    def accumulator(self, F: Narrow) -> Callable[[Array, Array], Array]:
        return self._layout.accumulator(F, self._integers.shared_residues(F))


class IntegerAdic(_IntegerBounds, Adic[fmpz, fmpz]):
    def primes(self, rng: Random) -> Iterator[fmpz]:
        return (fmpz(prime_stream().at(i)) for i in itertools.count())

    def inverse(self, A: Matrix[fmpz], prime: fmpz) -> Matrix[fmpz] | None:
        F, n = modulus(abs(int(prime))), A.shape[0]
        echelon = Echelon(F, F.from_integers(A.dense().data), panel=max(1, n))
        if not echelon.is_invertible:
            return None
        return self.reduce(ZZ.blocks.wrap(F.to_integers(echelon.inverse())), prime)

    def liftings(
        self, A: Matrix[fmpz], columns: int, precision: int
    ) -> Iterator[Lifting[fmpz, fmpz] | None]:
        count = primes_in_modulus(A, 1, A.entry_size, columns, precision)
        return residue_liftings(_Operators(A), count)

    def price(self, profile: Profile, precision: int) -> Cost:
        return costs.integer_lifting(profile, 1, profile.size, precision)


class _System(PrimeSystem[fmpz]):
    def __init__(self, A: Matrix[fmpz], B: Matrix[fmpz]) -> None:
        (self._layout, stored), self._shape = laid_out(A), B.shape
        self._parts = [Reducible(M.data, M.entry_size) for M in (stored, B)]
        super().__init__(1, math.prod(stored.shape) + math.prod(B.shape))

    def solve_modulo(self, F: Modulus) -> Residues | None:
        dets, X = self._layout.solve_stack(F, *(part.residues(F) for part in self._parts))
        X, dets = X.reshape(len(X), -1), dets[:, None]
        return lucky_part(F, dets[:, 0] != 0, X, np.hstack([F.multiply(X, dets), dets]))

    def quotient(self, coordinates: Array) -> Quotient[fmpz]:
        numerator = ZZ.blocks.from_integers(coordinates[:-1].reshape(self._shape))
        return Quotient(numerator, fmpz(coordinates.item(-1)))


class IntegerImages(_IntegerBounds, Images[fmpz, fmpz]):
    def system(self, A: Matrix[fmpz], B: Matrix[fmpz]) -> PrimeSystem[fmpz]:
        return _System(A, B)

    def price(self, profile: Profile, precision: int) -> Cost:
        return costs.prime_images(profile, 1, precision)

    def det_size(self, A: Matrix[fmpz], known: int) -> int:
        size = super().det_size(A, known)
        if size - known > _TIGHTENING_BITS and A.shape[0] > 32 and not is_worth_eliminating(A):
            return min(size, hadamard.tight_det_bits(A.dense().data) or size)
        return size
