"""Lifting over QQ(zeta), where a prime p = 1 (mod k) gives scalar systems."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, cast

import numpy as np
from flint import fmpz

from exalift.core import Cost, Lifting, Matrix, Profile
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.lifting import NumberFieldAdic
from exalift.domains.polynomials.rational.blocks import planes
from exalift.domains.residues.lifting import primes_in_modulus, residue_liftings
from exalift.domains.residues.prices import integer_lifting
from exalift.domains.storage.sparse import laid_out
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.remainders import Reducible
from exalift.kernels.roots import for_each_root, roots

if TYPE_CHECKING:
    from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic


def at_roots(field: Cyclotomic, F: Modulus, A: Reducible) -> Array:
    """Return the stack of a matrix at each root modulo each prime."""
    length, rows, columns = A.integers.shape
    residues = A.shared_residues(F)
    flat = residues.reshape(len(residues), length, rows * columns)
    values = roots(F, field.k).evaluate(np.broadcast_to(flat, (len(F.primes), *flat.shape[1:])))
    return values.reshape(len(values) * field.degree, rows, columns)


class _Operators:
    base = ZZ

    def __init__(self, A: Matrix[AlgebraicNumber], field: Cyclotomic) -> None:
        self._layout, stored = laid_out(A)
        self._field, self._integers, self.order = field, Reducible(planes(stored)), field.k
        self.norm = self._layout.longest_row << A.entry_size + field.product_bits

    def coordinates(self, B: Matrix[AlgebraicNumber]) -> Array:
        return np.asarray(self._field.adic.coordinates(B).data)

    def _through_roots(self, F: Modulus, act: Callable[[Array], Array]) -> Callable[[Array], Array]:
        split, degree = roots(F, self.order), self._field.degree

        def apply(V: Array) -> Array:
            values = split.evaluate(V.reshape(len(V), degree, -1))
            images = act(values.reshape(len(V) * degree, -1, V.shape[2]))
            return split.interpolate(images.reshape(values.shape)).reshape(V.shape)

        return apply

    def inverse(self, F: Narrow) -> tuple[Array, Callable[[Array], Array]]:
        degree, everything = self._field.degree, np.arange(len(F.primes))
        kept, G = everything, F.slices(everything)
        while True:
            stack = at_roots(self._field, G, self._integers)
            lucky, inverse = self._layout.invert_stack(for_each_root(G, degree), stack)
            whole = np.bincount(lucky // degree, minlength=len(kept)) == degree
            if whole.all() or not whole.any():
                return kept[whole], self._through_roots(G, inverse)
            kept = kept[whole]
            G = F.slices(kept)

    def accumulator(self, F: Narrow) -> Callable[[Array, Array], Array]:
        stack = at_roots(self._field, F, self._integers)
        add_to = self._layout.accumulator(cast(Narrow, for_each_root(F, self._field.degree)), stack)
        times = self._through_roots(F, lambda V: add_to(np.zeros(V.shape), V))
        return lambda out, D: F.add(out, times(D))


class CyclotomicAdic(NumberFieldAdic):
    ring: Cyclotomic

    def liftings(
        self, A: Matrix[AlgebraicNumber], columns: int, precision: int
    ) -> Iterator[Lifting[AlgebraicNumber, fmpz] | None]:
        size = A.entry_size + self.ring.product_bits
        count = primes_in_modulus(A, self.ring.degree, size, columns, precision)
        return residue_liftings(_Operators(A, self.ring), count)

    def price(self, profile: Profile, precision: int) -> Cost:
        size = profile.size + self.ring.product_bits
        return integer_lifting(profile, self.ring.degree, size, precision)
