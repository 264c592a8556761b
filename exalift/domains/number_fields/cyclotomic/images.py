"""Images over QQ(zeta), at each root of unity modulo each prime."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from exalift.core import Cost, Matrix, Profile
from exalift.domains.number_fields.cyclotomic.lifting import at_roots
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.images import NumberFieldImages, NumberFieldSystem
from exalift.domains.residues.images import PrimeSystem, Residues, lucky_part
from exalift.domains.residues.prices import prime_images
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.primes import prime_stream, root_of_unity
from exalift.kernels.roots import exponents, for_each_root, roots

if TYPE_CHECKING:
    from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic

#: From this degree on, looking for a rational answer costs little beside one full image.
_SHORTCUT_DEGREE = 24


class _System(NumberFieldSystem):
    field: Cyclotomic

    def solve_modulo(self, F: Modulus) -> Residues | None:
        field, count = self.field, len(F.primes)
        stacks = (at_roots(field, F, part) for part in self.parts)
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
        return prime_images(profile, self.ring.degree, precision)
