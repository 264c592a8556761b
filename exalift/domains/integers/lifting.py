"""Lifting over ZZ."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from random import Random
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from exalift.core import Adic, Bounds, Cost, Lifting, Matrix, Modular, Profile
from exalift.domains.residues.lifting import primes_in_modulus, residue_liftings
from exalift.domains.residues.prices import integer_lifting
from exalift.domains.storage.sparse import laid_out
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Narrow, modulus
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import Reducible

if TYPE_CHECKING:
    from exalift.domains.integers.ring import IntegerRing


class IntegerBounds(Modular[fmpz, fmpz]):
    base: IntegerRing

    def bounds(self, A: Matrix[fmpz], B: Matrix[fmpz]) -> Bounds:
        layout, stored = laid_out(A)
        return Bounds(*layout.cramer_bits(stored.data, B.data))

    def expected(self, profile: Profile) -> Bounds:
        det = math.ceil(profile.prices.minor_size(profile.n))
        return Bounds(max(1, round(det - profile.mean_size)) + profile.rhs_size, det)


class _Operators:
    order = 1

    def __init__(self, A: Matrix[fmpz], base: IntegerRing) -> None:
        self.base, (self._layout, stored) = base, laid_out(A)
        self._integers = Reducible(stored.data, A.entry_size)
        self.norm = self._layout.longest_row << A.entry_size

    def coordinates(self, B: Matrix[fmpz]) -> Array:
        return np.asarray(B.dense().data)

    def inverse(self, F: Narrow) -> tuple[Array, Callable[[Array], Array]]:
        return self._layout.invert_stack(F, self._integers.residues(F))

    def accumulator(self, F: Narrow) -> Callable[[Array, Array], Array]:
        return self._layout.accumulator(F, self._integers.shared_residues(F))


class IntegerAdic(IntegerBounds, Adic[fmpz, fmpz]):
    def primes(self, rng: Random) -> Iterator[fmpz]:
        return (fmpz(prime_stream().at(i)) for i in itertools.count())

    def inverse(self, A: Matrix[fmpz], prime: fmpz) -> Matrix[fmpz] | None:
        F, n = modulus(abs(int(prime))), A.shape[0]
        echelon = Echelon(F, F.from_integers(A.dense().data), panel=max(1, n))
        if not echelon.is_invertible:
            return None
        return self.reduce(self.base.blocks.wrap(F.to_integers(echelon.inverse())), prime)

    def liftings(
        self, A: Matrix[fmpz], columns: int, precision: int
    ) -> Iterator[Lifting[fmpz, fmpz] | None]:
        count = primes_in_modulus(A, 1, A.entry_size, columns, precision)
        return residue_liftings(_Operators(A, self.base), count)

    def price(self, profile: Profile, precision: int) -> Cost:
        return integer_lifting(profile, 1, profile.size, precision)
