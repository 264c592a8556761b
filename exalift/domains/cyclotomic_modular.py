"""Lifting and images over QQ(zeta), where a prime p = 1 (mod k) gives scalar systems."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np
from flint import fmpz

from exalift.core.matrix import Matrix
from exalift.core.modular import Lifting
from exalift.core.prices import Cost
from exalift.core.profile import Profile
from exalift.domains import costs
from exalift.domains.cyclotomic import Cyclotomic
from exalift.domains.number_field_modular import (
    NumberFieldAdic,
    NumberFieldImages,
    NumberFieldSystem,
)
from exalift.domains.number_fields import AlgebraicNumber
from exalift.domains.prime_images import PrimeSystem, Residues, lucky_part
from exalift.domains.rational_polynomials import planes
from exalift.domains.residue_lifting import primes_in_modulus, residue_liftings
from exalift.domains.sparse_blocks import laid_out
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus, Narrow, modulus
from exalift.kernels.primes import prime_stream, root_of_unity
from exalift.kernels.remainders import Reducible
from exalift.kernels.roots import exponents, for_each_root, roots

#: From this degree on, looking for a rational answer costs little beside one full image.
_SHORTCUT_DEGREE = 24


def _at_roots(field: Cyclotomic, F: Modulus, A: Reducible) -> Array:
    """Return the stack of a matrix at each root modulo each prime."""
    length, rows, columns = A.integers.shape
    residues = A.shared_residues(F)
    flat = residues.reshape(len(residues), length, rows * columns)
    values = roots(F, field.k).evaluate(np.broadcast_to(flat, (len(F.primes), *flat.shape[1:])))
    return values.reshape(len(values) * field.degree, rows, columns)


class _Operators:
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
            stack = _at_roots(self._field, G, self._integers)
            lucky, inverse = self._layout.invert_stack(for_each_root(G, degree), stack)
            whole = np.bincount(lucky // degree, minlength=len(kept)) == degree
            if whole.all() or not whole.any():
                return kept[whole], self._through_roots(G, inverse)
            kept = kept[whole]
            G = F.slices(kept)

    def accumulator(self, F: Narrow) -> Callable[[Array, Array], Array]:
        stack = _at_roots(self._field, F, self._integers)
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
        return costs.integer_lifting(profile, self.ring.degree, size, precision)


class _System(NumberFieldSystem):
    field: Cyclotomic

    def solve_modulo(self, F: Modulus) -> Residues | None:
        field, count = self.field, len(F.primes)
        stacks = (_at_roots(field, F, part) for part in self.parts)
        dets, X = self.layout.solve_stack(for_each_root(F, field.degree), *stacks)
        dets, X = dets.reshape(count, field.degree, 1), X.reshape(count, field.degree, X[0].size)
        both = roots(F, field.k).interpolate(np.concatenate([X, F.multiply(X, dets), dets], axis=2))
        solution, ratio = (part.reshape(count, -1) for part in np.split(both, [X.shape[2]], axis=2))
        return lucky_part(F, (dets != 0).all(axis=(1, 2)), solution, ratio)


class _RationalSystem(NumberFieldSystem):
    """The same system at one root modulo each prime, which determines a rational answer."""

    def at(self, F: Modulus, powers: list[int]) -> tuple[Array, Array]:
        """Solve modulo one prime, at these powers of its root."""
        root, blocks = root_of_unity(F.p, self.order), []
        table = F.powers(F.array([pow(root, e, F.p) for e in powers]), self.field.degree)
        for part in self.parts:
            length, rows, columns = part.integers.shape
            flat = part.shared_residues(F).reshape(length, rows * columns)
            blocks.append(F.matmul(table[:, :length], flat).reshape(len(powers), rows, columns))
        return self.layout.solve_stack(F, *blocks)

    def solve_modulo(self, F: Modulus) -> Residues | None:
        images = [self.at(F.slices([s]), [1]) for s in range(len(F.primes))]
        dets, X = (np.concatenate(parts) for parts in zip(*images, strict=True))
        return lucky_part(F, dets != 0, X.reshape(len(X), math.prod(self.shape)), dets[:, None])


class CyclotomicImages(NumberFieldImages):
    ring: Cyclotomic

    def system(self, A: Matrix, B: Matrix) -> PrimeSystem[AlgebraicNumber]:
        return _System(A, B, self.ring, self.ring.k)

    def shortcut(self, A: Matrix, B: Matrix) -> _RationalSystem | None:
        """A character table has a rational answer in a huge field. Then all roots agree on it."""
        if self.ring.degree < _SHORTCUT_DEGREE:
            return None
        guess, choices = _RationalSystem(A, B, self.ring, self.ring.k), exponents(self.ring.k)
        sample = [choices[0], choices[1], choices[len(choices) // 3], choices[-1]]
        dets, X = guess.at(modulus(prime_stream(self.ring.k).at(0)), sample)
        return guess if dets.all() and (X == X[0]).all() else None

    def price(self, profile: Profile, precision: int) -> Cost:
        return costs.prime_images(profile, self.ring.degree, precision)
