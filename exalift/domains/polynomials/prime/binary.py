"""Images over GF(2)[x], which has only two points: modulo the irreducibles of degree 16."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exalift.core import Cost, ImageSystem, Matrix, Profile, Quotient
from exalift.domains.finite.prices import packed_elimination, packed_product
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.images import (
    Congruence,
    PolynomialImages,
    chinese_remainder,
    solve_modulo,
    split_ratio,
)
from exalift.domains.pricing.rates import RATES
from exalift.domains.residues.prices import BATCH_ENTRIES
from exalift.kernels import binary_places as places
from exalift.kernels.arrays import Array

if TYPE_CHECKING:
    from exalift.domains.polynomials.prime.ring import PrimePolynomials

#: So many moduli are recombined by one solve, whose cost grows with the cube.
RECOMBINED = 256
#: The number of irreducibles over GF(2) of degree 2 to 16, which the ring lists before longer ones.
_SHORT_IRREDUCIBLES = 8798


class BinaryImage(NamedTuple):
    """det A and a row of A^-1 B for each lucky modulus; past the last one, other congruences."""

    moduli: Array
    dets: Array
    solutions: Array
    congruences: list[Congruence]
    unlucky: int


class _System(ImageSystem[Poly, Poly, BinaryImage]):
    modulus_size = places.DEGREE

    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], owner: BinaryPolynomialImages) -> None:
        self._A, self._B, self._ring, self._solver = A.dense(), B.dense(), owner.ring, owner.solver
        self._bits = [places.coefficient_bits(M.data) for M in (self._A, self._B)]
        entries = max(1, A.shape[0] * sum(B.shape), A.entry_size, B.entry_size)
        self.batch_length = max(4, min(RECOMBINED, BATCH_ENTRIES // entries))

    def solve(self, batch: range) -> BinaryImage:
        moduli = places.irreducibles()[batch.start : batch.stop]
        A, B = (
            places.reduce(bits, M.entry_size, moduli).reshape(len(moduli), *M.shape)
            for bits, M in zip(self._bits, (self._A, self._B), strict=True)
        )
        dets, X = places.solve_stack(moduli, A, B)
        lucky, X = np.flatnonzero(dets), X.reshape(len(X), math.prod(self._B.shape))
        numbers = (_SHORT_IRREDUCIBLES + i - places.COUNT for i in batch[len(moduli) :])
        longer = [self._ring.irreducibles.nonlinear(i) for i in numbers]
        rest = solve_modulo(self._A, self._B, longer, self._solver)
        unlucky = len(moduli) - len(lucky) + rest.unlucky
        return BinaryImage(moduli[lucky], dets[lucky], X[lucky], rest.congruences, unlucky)

    def size(self, images: Sequence[BinaryImage]) -> int:
        longer = sum(c.modulus.degree() for image in images for c in image.congruences)
        return 1 + places.DEGREE * sum(len(image.moduli) for image in images) + longer

    def _combine(
        self,
        images: Sequence[BinaryImage],
        rows: Callable[[BinaryImage], Array],
        beyond: Callable[[Congruence], Matrix[Poly]],
    ) -> tuple[Matrix[Poly], Poly]:
        ring, moduli = self._ring, np.concatenate([image.moduli for image in images])
        values, parts = np.concatenate([rows(image) for image in images]), []
        for first in range(0, len(moduli), RECOMBINED):
            part = slice(first, first + RECOMBINED)
            U, M = (a.astype(np.float64) for a in places.recombine(values[part], moduli[part]))
            parts.append((ring.blocks.wrap(U[:, None]), ring.from_array(M)))
        rest = [(beyond(c), c.modulus) for image in images for c in image.congruences]
        return chinese_remainder([*parts, *rest])

    def ratio(self, images: Sequence[BinaryImage]) -> tuple[Quotient[Poly], Poly]:
        def rows(image: BinaryImage) -> Array:
            adjugate = places.multiply(image.solutions.T, image.dets, image.moduli).T
            return np.hstack([adjugate, image.dets[:, None]])

        row, M = self._combine(images, rows, lambda c: c.ratio)
        return split_ratio(row, self._B), M

    def solution(self, images: Sequence[BinaryImage]) -> tuple[Matrix[Poly], Poly]:
        return self._combine(images, lambda image: image.solutions, lambda c: c.solution)

    def probe(self, images: Sequence[BinaryImage], rng: Random) -> tuple[Poly, Poly]:
        if any(image.congruences for image in images):
            return super().probe(images, rng)
        weights = np.random.default_rng(rng.getrandbits(64)).integers(
            0, 1 << 8, (math.prod(self._B.shape), 1), np.uint32
        )

        def sums(image: BinaryImage) -> Array:
            terms = places.multiply(image.solutions.T, weights, image.moduli)
            return np.asarray(np.bitwise_xor.reduce(terms, axis=0)[:, None])

        u, M = self._combine(images, sums, lambda c: c.solution)
        return u[0, 0], M


class BinaryPolynomialImages(PolynomialImages):
    ring: PrimePolynomials

    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> ImageSystem[Poly, Poly]:
        return _System(A, B, self)

    def price(self, profile: Profile, precision: int) -> Cost:
        n, columns, length = profile.n, profile.rhs_columns, profile.size
        entries, values, count = n * (n + columns), n * columns + 1, precision / places.DEGREE + 1
        packed = min(count, places.COUNT)
        each = packed_elimination(n, columns, places.DEGREE) + 2 * entries * RATES.stream
        seconds = packed * each + packed_product(entries, length, precision, 1) + 600 * RATES.call
        parts = math.ceil(packed / RECOMBINED)
        seconds += parts * packed_elimination(precision / parts, values, 1)
        seconds += precision * (4 * values + 2 * precision / parts / places.DEGREE) * RATES.stream
        seconds += precision * (length + profile.rhs_size) * RATES.stream
        joining = 3 * RATES.convolution(1, 1, values, precision / 2, 2)
        seconds += math.log2(parts) * (joining + 4 * profile.prices.gcd(precision / 2))
        if count > packed:
            seconds += 2e6 * RATES.call  # to list the irreducibles
            seconds += (count - packed) * RATES.algebra_elimination(n, columns, 17, 2)
        return Cost(seconds, 10 * entries * length + 2**24 + 40 * precision * values)
